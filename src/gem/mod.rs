//! SIMION's geometry language.
//!
//! [`load`] reads a file and its includes into a tree of calls, through the [`parser`] or through
//! [`lua`], as its [`dialect`] demands. [`lower`] turns that tree into a scene. All go by the table
//! in [`instructions`].

pub mod assist;
mod build;
mod call;
mod dialect;
pub mod instructions;
pub mod lexer;
mod listing;
mod load;
mod lower;
mod lua;
mod mesh_file;
mod pa_define;
mod parser;
#[cfg(test)]
mod reference;
mod slips;
#[cfg(test)]
pub mod tests;

use std::path::Path;

pub use load::find_include;
pub use lua::script::KEYWORDS;
pub use parser::looks_like_gem;

use crate::model::{CompileOptions, Findings, Model, tidy};
use crate::progress::Progress;
use crate::source::{Diagnostic, Files, Remedy};
use call::{Call, Value};
use instructions::Class;
use load::Loader;
use lua::{Host, Reading, State};

/// Enough for a compile at the limits of nesting.
pub const STACK_BYTES: usize = 16 << 20;

pub fn compile(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let load = |options: &CompileOptions, reading: Reading| {
        let host = Host::new(path, files, options, reading);
        let loaded = progress.during(|| Loader::new(&host).load(path));
        let calls =
            loaded.map_err(|stopped| host.state().ledger.report(stopped)).unwrap_or_default();
        (calls, host.take_results())
    };
    let mut reading = Reading::default();
    let (mut calls, mut results) = load(options, reading);
    // A macro runs before the includes beside it, so it cannot see what they set. In 8.2 it can.
    let lacks_value =
        |state: &State| state.ledger.diagnostics.iter().any(|problem| problem.remedy.is_some());
    if lacks_value(&results) {
        let as_scripts = Reading { all_scripts: true, ..reading };
        let other = load(options, as_scripts);
        if !lacks_value(&other.1) && !other.1.ledger.diagnostics.iter().any(Diagnostic::is_error) {
            ((calls, results), reading) = (other, as_scripts);
        }
    }
    if results.used_millimetre {
        mark_lengths(&mut calls, || load(options, Reading { stretched: true, ..reading }).0);
    }
    if results.ledger.stopped {
        // Making a scene of what was read would only cost more memory.
        calls.clear();
        if !results.ledger.diagnostics.iter().any(Diagnostic::is_error) {
            let cause = "the geometry passed a limit on its size, though its Lua caught the error";
            results.ledger.report(Diagnostic::error(cause).in_file(path));
        }
    }
    let mut diagnostics = std::mem::take(&mut results.ledger.diagnostics);
    find_other_unset_values(&mut diagnostics, options, |options| load(options, reading).1);

    let listing = listing::Listing { lines: options.xref.then(Vec::new) };
    let mut lowering = lower::Lowering::new(&mut diagnostics, listing, files);
    let scene = lowering.scene(&calls);
    Model {
        path: path.to_owned(),
        fill_count: scene.fill_count(),
        scene,
        grid: lowering.definition.map(|definition| definition.grid),
        has_meshes: lowering.has_meshes,
        xref: lowering.listing.lines,
        diagnostics: tidy(diagnostics),
        sources: results.ledger.sources,
        inputs: files.asked().into_iter().filter(|input| input.exists()).collect(),
        includes: results.ledger.includes,
        expanded: results.ledger.expanded,
        printed: results.printed,
        findings: Findings::default(),
    }
}

/// In `pa_define`, `60*mm` is a length and not a count. Everywhere else `mm` must be the plain
/// number 1, so it cannot carry a tag. Instead the file is read again with a slightly larger `mm`:
/// the values that grow with it are the lengths.
fn mark_lengths(calls: &mut [Call], load_stretched: impl FnOnce() -> Vec<Call>) {
    fn definition(calls: &mut [Call]) -> Option<&mut Call> {
        calls.iter_mut().find_map(|call| {
            if matches!(call.class(), Some(Class::PaDefine)) {
                Some(call)
            } else {
                definition(&mut call.body)
            }
        })
    }
    let Some(ours) = definition(calls) else { return };
    let mut stretched = load_stretched();
    let theirs = definition(&mut stretched).map_or(&[][..], |call| &call.arguments);
    for (index, argument) in ours.arguments.iter_mut().enumerate() {
        let names_mm = argument
            .span
            .text()
            .split(|character| !lexer::is_word_character(character))
            .any(|word| word == "mm");
        let other = theirs.get(index).and_then(|other| other.number(None).ok());
        if let Ok(value) = argument.number(None)
            && (names_mm || other.is_some_and(|other| other != value))
        {
            argument.value = Value::Length(value);
        }
    }
}

/// Lua stops at the first value that is missing. Standing in for it brings the next to light.
fn find_other_unset_values(
    diagnostics: &mut Vec<Diagnostic>,
    options: &CompileOptions,
    load: impl Fn(&CompileOptions) -> State,
) {
    const MOST_ROUNDS: usize = 30;
    let unset = |diagnostic: &Diagnostic| match diagnostic.remedy.as_deref() {
        Some(Remedy::Define(name)) if diagnostic.is_error() => Some(name.clone()),
        _ => None,
    };
    // A made-up value may well make a loop endless.
    let mut options =
        CompileOptions { lua_time: options.lua_time / 20, expanded: false, ..options.clone() };
    for _ in 0..MOST_ROUNDS {
        let known = options.defines.len();
        for name in diagnostics.iter().filter_map(unset) {
            options.defines.entry(name).or_insert_with(|| "1".to_owned());
        }
        if options.defines.len() == known {
            return;
        }
        let found = load(&options).ledger.diagnostics.into_iter();
        diagnostics.extend(
            found.filter(|found| {
                unset(found).is_some_and(|name| !options.defines.contains_key(&name))
            }),
        );
    }
}
