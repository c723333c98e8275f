//! Chooses the scope that a drawn shape goes into, and adds the shape at its end.
//!
//! The last fill that holds a point sets it. So a new shape must come last to be visible, and a cut
//! must come last to remove the earlier shapes.

use super::calls::{calls_around, has_fill_or_electrode, is_cut, is_transform, kind_of};
use super::style::{NewCall, Style};
use super::{Picture, PictureError, TextChange};
use crate::base::{Span, canonical_path};
use crate::gem::instructions::InstructionKind;
use crate::gem::placement::Surroundings;
use crate::gem::syntax::{ErrorKind, SyntaxKind as Kind, SyntaxNode};
use crate::ide::parsed_file::{ParsedFile, Ranged, child, closer};

/// A place where a fill can be written.
pub struct Level<'a> {
    /// The `Scope` of a call, or the `Root`.
    scope: &'a SyntaxNode,
    pub surroundings: Surroundings,
}

impl<'a> Level<'a> {
    /// Returns the innermost level at the cursor that suits a shape of this electrode.
    pub fn at(
        picture: &Picture<'_>,
        file: &'a ParsedFile,
        cursor: usize,
        electrode: Option<f64>,
    ) -> Result<Self, PictureError> {
        let mut level = Self::of_file(picture, file)?;
        for call in calls_around(file, cursor).into_iter().rev() {
            let Some(scope) = child(call, Kind::Scope) else { break };
            if cursor >= scope.range().end || closer(scope).is_none() || may_repeat(call) {
                break;
            }
            let Some(run) = picture.runs_of(file, call, 1).pop() else { break };
            let is_suitable = match kind_of(call) {
                Some(InstructionKind::PointKind { .. }) => {
                    electrode.is_some()
                        && run.inside.electrode == electrode
                        && !file.is_one_line(scope.range())
                }
                _ => is_transform(call) && can_hold_fill(scope) && !places_one_fill(scope),
            };
            if !is_suitable {
                break;
            }
            level = Self { scope, surroundings: run.inside };
        }
        Ok(level)
    }

    /// Returns the outermost level of a file. If the file is included more than once, its first
    /// include gives the coordinates.
    fn of_file(picture: &Picture<'_>, file: &'a ParsedFile) -> Result<Self, PictureError> {
        if file.tree.errors.iter().any(|error| matches!(error.kind, ErrorKind::Unclosed { .. })) {
            return Err(PictureError::UnclosedBracket);
        }
        let scope = &file.tree.root;
        let path = canonical_path(&file.source.path);
        if path == canonical_path(picture.main_file()) {
            return Ok(Self { scope, surroundings: Surroundings::of_main_file() });
        }
        let mut includes = picture.model.includes.iter();
        let (place, _) = (includes.find(|(_, included)| canonical_path(included) == path))
            .ok_or(PictureError::FileNotInPicture)?;
        let is_there = |name: &Span| name.range == place.range && name.path() == place.path();
        let include = picture.calls.find(1, &|_, name| is_there(name)).pop();
        let surroundings = include.ok_or(PictureError::FileNotInPicture)?.inside;
        if surroundings.is_in_solid {
            return Err(PictureError::IncludedInFill);
        }
        Ok(Self { scope, surroundings })
    }

    /// Adds calls at the end of the scope. The cursor goes to the first shape among them.
    pub fn append(&self, file: &ParsedFile, style: &Style, calls: &[NewCall]) -> TextChange {
        let line_break = file.line_break();
        let end = self.end(file);
        let indentation = self.inner_indentation(file, style);
        let mut lines = String::new();
        if self.wants_blank_line(file) {
            lines += line_break;
        }
        for line in calls.iter().flat_map(|call| style.lines(call)) {
            lines += &format!("{indentation}{line}{line_break}");
        }
        let (offset, text) = if file.begins_line(end) {
            (self.start_of_closing_lines(file, end), lines)
        } else if end == file.text().len() {
            (end, format!("{line_break}{lines}"))
        } else {
            let outer = file.indentation(self.owner().range().start);
            (end, format!("{line_break}{lines}{outer}"))
        };
        let name = NewCall::first_shape(calls).map(|shape| format!("{}(", style.name_of(shape)));
        let cursor = offset + name.and_then(|name| text.find(&name)).unwrap_or_default();
        TextChange { edits: vec![(offset..offset, text)], cursor }
    }

    /// Returns the call that has the scope, or the root.
    fn owner(&self) -> &'a SyntaxNode {
        self.scope.parent().unwrap_or(self.scope)
    }

    /// Returns the offset of what ends the scope: a `return`, a `}`, or the end of the file.
    fn end(&self, file: &ParsedFile) -> usize {
        if let Some(last) =
            self.scope.last_child().filter(|last| last.kind() == Kind::ReturnStatement)
        {
            return last.range().start;
        }
        let brace = closer(self.scope).filter(|_| self.scope.kind() == Kind::Scope);
        brace.map_or(file.text().len(), |brace| brace.range().start)
    }

    /// Returns the start of the line of `end`, or of the blank lines just above it.
    fn start_of_closing_lines(&self, file: &ParsedFile, end: usize) -> usize {
        let source = &file.source;
        let mut line = source.line_at(end);
        while line > 1 && file.text()[source.line_range(line - 1)].trim().is_empty() {
            line -= 1;
        }
        source.line_range(line).start
    }

    fn inner_indentation(&self, file: &ParsedFile, style: &Style) -> String {
        let starts = self.scope.children().map(|node| node.range().start);
        let last =
            starts.filter(|start| file.begins_line(*start) && !file.is_on_macro_line(*start));
        match last.last() {
            Some(start) => file.indentation(start).to_owned(),
            None if self.scope.kind() == Kind::Root => String::new(),
            None => format!("{}{}", file.indentation(self.owner().range().start), style.indent),
        }
    }

    /// Whether the author leaves a blank line between the parts of this scope. At the outermost
    /// level, there is always one after the file's heading.
    fn wants_blank_line(&self, file: &ParsedFile) -> bool {
        let last = self.scope.last_child();
        let is_heading =
            last.is_none_or(|last| matches!(kind_of(last), Some(InstructionKind::PaDefine)));
        if is_heading {
            return self.scope.kind() == Kind::Root && !file.text().trim().is_empty();
        }
        let Some((before, last)) = last.and_then(|last| last.prev_sibling()).zip(last) else {
            return false;
        };
        let lines =
            file.source.line_at(before.range().end) + 1..file.source.line_at(last.range().start);
        lines.into_iter().any(|line| file.text()[file.source.line_range(line)].trim().is_empty())
    }
}

/// Whether a call is in a loop or a function, where a new shape would be made many times or never.
fn may_repeat(call: &SyntaxNode) -> bool {
    use Kind::{Block, Call, DoStatement, IfStatement, Root, Scope};
    !call
        .ancestors()
        .all(|node| matches!(node.kind(), Call | Scope | Block | IfStatement | DoStatement | Root))
}

/// Whether a transform only places one fill of an electrode, as those around a drawn shape do. The
/// next shape must not move with that fill.
fn places_one_fill(scope: &SyntaxNode) -> bool {
    let mut children = scope.children();
    let Some(only) = children.next().filter(|_| children.next().is_none()) else { return false };
    match kind_of(only) {
        Some(InstructionKind::Fill { .. }) => true,
        _ => is_transform(only) && child(only, Kind::Scope).is_some_and(places_one_fill),
    }
}

/// Whether a fill can be added to a transform without changing what is there. If the transform has
/// only shapes, they may belong to one fill with the shapes around it.
fn can_hold_fill(scope: &SyntaxNode) -> bool {
    let is_include = |node: &SyntaxNode| matches!(kind_of(node), Some(InstructionKind::Include));
    let has_no_shape = scope
        .descendants()
        .all(|node| kind_of(node).is_none() || is_include(node) || is_transform(node));
    let outer_scope = scope.parent().and_then(|call| call.parent());
    let has_cut_beside = outer_scope.is_some_and(|outer| outer.children().any(is_cut));
    has_fill_or_electrode(scope) || (has_no_shape && !has_cut_beside)
}
