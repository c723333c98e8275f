//! Finds the files that a file reads: its includes, and the Lua files that it loads.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::parsed_file::{ParsedFile, Ranged, child, instruction_of, is_code};
use crate::base::Files;
use crate::gem::find_include;
use crate::gem::instructions::InstructionKind;
use crate::gem::syntax::{SyntaxKind, SyntaxNode};

/// A place where a file reads another.
pub struct Include {
    /// The instruction or the call, from its name to its end.
    pub range: Range<usize>,
    /// This is true if Lua works out the file's name, which is then not known.
    pub is_computed: bool,
    pub path: Option<PathBuf>,
}

/// `main_folder` is the second place in which a Lua file is looked for.
pub fn includes(file: &ParsedFile, main_folder: &Path, files: &Files) -> Vec<Include> {
    let folder = file.source.path.parent().unwrap_or(Path::new(""));
    let mut found = Vec::new();
    for node in file.tree.root.descendants() {
        let (name, path);
        if is_include(node) {
            let Some(value) = first_value(node) else { continue };
            name = literal_name(file, value.range());
            path = name.as_ref().and_then(|name| find_include(files, folder, name));
        } else if let Some((function, arguments)) = loading_call(file, node) {
            name = first_argument(file, arguments).and_then(|range| literal_name(file, range));
            path = name.as_ref().and_then(|name| match function {
                "include" => find_include(files, folder, name),
                "require" => {
                    find_lua(files, [folder, main_folder], &(name.replace('.', "/") + ".lua"))
                }
                _ => find_lua(files, [folder, main_folder], name),
            });
        } else {
            continue;
        }
        found.push(Include { range: node.range(), is_computed: name.is_none(), path });
    }
    found
}

pub fn is_include(node: &SyntaxNode) -> bool {
    instruction_of(node).is_some_and(|named| matches!(named.kind, InstructionKind::Include))
}

pub fn first_value(call: &SyntaxNode) -> Option<&SyntaxNode> {
    child(child(call, SyntaxKind::ValueList)?, SyntaxKind::Value)
}

fn find_lua(files: &Files, folders: [&Path; 2], name: &str) -> Option<PathBuf> {
    folders.into_iter().find_map(|folder| files.find(folder, name))
}

/// If a node calls a Lua function that loads a file, returns the function's name and its arguments.
fn loading_call<'a>(
    file: &'a ParsedFile,
    node: &'a SyntaxNode,
) -> Option<(&'a str, &'a SyntaxNode)> {
    if node.kind() != SyntaxKind::Suffixed {
        return None;
    }
    let arguments = child(node, SyntaxKind::Arguments)?;
    let function = file.text()[node.range().start..arguments.range().start].trim();
    let loads = matches!(function, "dofile" | "loadfile" | "require" | "simion.import" | "include");
    loads.then_some((function, arguments))
}

fn first_argument(file: &ParsedFile, arguments: &SyntaxNode) -> Option<Range<usize>> {
    let tokens = file.tokens_in(arguments.range()).iter().filter(|token| is_code(token));
    let mut inside = tokens
        .skip_while(|token| token.kind() == SyntaxKind::LeftParen)
        .take_while(|token| !matches!(token.kind(), SyntaxKind::Comma | SyntaxKind::RightParen));
    let first = inside.next()?;
    Some(first.range().start..inside.last().unwrap_or(first).range().end)
}

/// Returns the file name in a range, unless Lua has a part in it.
fn literal_name(file: &ParsedFile, range: Range<usize>) -> Option<String> {
    let [token] = file.tokens_in(range) else { return None };
    let text = token.text();
    match token.kind() {
        SyntaxKind::FileName | SyntaxKind::Word | SyntaxKind::Number => Some(text.to_owned()),
        SyntaxKind::String => Some(text.trim_matches(['"', '\'', '[', ']']).replace("\\\\", "\\")),
        _ => None,
    }
}
