//! Deletes or duplicates the shape at the cursor, or gives it to another electrode.

use std::ops::Range;

use super::calls::{calls_around, has_fill_or_electrode, is_transform, kind_of, shapes_in};
use super::grouping::{
    implicit_fill, is_fill, is_whole_scope, may_add, other_metal, range_of, removed_with,
    shapes_exposed_by, with_own_cuts,
};
use super::style::{NewCall, Style};
use super::{PictureError, TextChange};
use crate::base::Span;
use crate::gem::instructions::InstructionKind;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken};
use crate::ide::parsed_file::{ParsedFile, Ranged, child, is_code, is_function};

/// A shape or a transform in a text.
pub struct ShapeAtCursor {
    file: ParsedFile,
    /// The offset of the call.
    start: usize,
    /// Whether the file is included by another, which may give the shape its electrode.
    is_included: bool,
}

impl ShapeAtCursor {
    pub(super) fn new(file: ParsedFile, start: usize, is_included: bool) -> Self {
        Self { file, start, is_included }
    }

    /// Returns the place of a range in the shape's text.
    pub fn place(&self, range: Range<usize>) -> Span {
        self.file.source.span(range)
    }

    fn call(&self) -> &SyntaxNode {
        calls_around(&self.file, self.start).first().copied().unwrap_or(&self.file.tree.root)
    }

    /// Returns the piece of metal, or the hole, that the shape is part of. The shapes of one test
    /// are intersected, so they make one piece together.
    fn piece(&self) -> &SyntaxNode {
        let is_test =
            |node: &&SyntaxNode| matches!(kind_of(node), Some(InstructionKind::Test { .. }));
        self.call().ancestors().find(is_test).unwrap_or(self.call())
    }

    /// Removes the piece, and every scope around it that would be left with no metal. Comments that
    /// have their own lines in those scopes stay.
    pub fn delete(&self) -> TextChange {
        let piece = self.piece();
        let nodes = removed_with(piece);
        let range = self.with_own_lines(range_of(&nodes));
        let mut edits = Vec::new();
        if let Some(shapes) = shapes_exposed_by(nodes[0]).map(|shapes| range_of(&shapes)) {
            let fill = NewCall::new("fill", []);
            edits.push((
                shapes.clone(),
                self.wrapped(&self.file.text()[shapes.clone()], shapes.start, &fill),
            ));
        }
        let growth: usize = edits.iter().map(|(old, new)| new.len() - old.len()).sum();
        let cursor = range.start + growth;
        edits.push((range.clone(), self.comment_lines_in(range, piece)));
        TextChange { edits, cursor }
    }

    /// Returns the comments in a range that have their own lines and are outside `piece`.
    fn comment_lines_in(&self, range: Range<usize>, piece: &SyntaxNode) -> String {
        let file = &self.file;
        let indentation = file.indentation(range.start);
        let mut lines = String::new();
        for token in file.tokens_in(range).iter().filter(|token| token.kind() == Kind::Comment) {
            let start = token.range().start;
            if file.begins_line(start) && !piece.range().contains(&start) {
                let mark = if file.is_on_macro_line(start) { "# " } else { indentation };
                lines += &format!("{mark}{}{}", token.text(), file.line_break());
            }
        }
        lines
    }

    /// Puts a copy of the piece after it. A piece of metal is copied with its fill and the holes in
    /// it, so that the copy can get another electrode. A copy that one handle could not move gets a
    /// `locate` around it.
    pub fn duplicate(&self) -> TextChange {
        let file = &self.file;
        let piece = self.piece();
        let fill = piece.ancestors().find(|node| is_fill(node)).filter(|_| may_add(piece));
        let nodes = fill.map_or_else(|| with_own_cuts(piece), |fill| vec![fill]);
        let range = range_of(&nodes);
        let left_out = fill.map(|fill| other_metal(piece, fill)).unwrap_or_default();
        let mut copy = file.text()[range.clone()].to_owned();
        for other in left_out.iter().rev() {
            let lines = self.with_own_lines(other.range());
            copy.replace_range(lines.start - range.start..lines.end - range.start, "");
        }
        let is_copied =
            |shape: &&SyntaxNode| !shape.ancestors().any(|node| left_out.contains(&node));
        let shapes: Vec<&SyntaxNode> =
            nodes.iter().flat_map(|node| shapes_in(node)).filter(is_copied).collect();
        let has_lua =
            |shape: &SyntaxNode| shape.descendants().any(|node| node.kind() == Kind::NameRef);
        let cursor = match shapes[..] {
            _ if is_transform(nodes[0]) => 0,
            [only] if !has_lua(only) => copy.find(&file.text()[only.range()]).unwrap_or_default(),
            _ => {
                copy = self.wrapped(&copy, range.start, &NewCall::new("locate", [0.0; 3]));
                0
            }
        };
        let (offset, gap) = if self.has_own_lines(&range) {
            let gap = format!("{}{}", file.line_break(), file.indentation(range.start));
            (file.line_around(range.end).end, gap)
        } else {
            (range.end, " ".to_owned())
        };
        TextChange {
            cursor: offset + gap.len() + cursor,
            edits: vec![(offset..offset, gap + &copy)],
        }
    }

    /// Gives the fill of the shape to another electrode. If the enclosing `electrode` has nothing
    /// else, its number is rewritten. Otherwise the fill gets an `electrode` of its own, in its
    /// place, because the order of the fills must stay.
    pub fn with_electrode(&self, potential: f64) -> Result<TextChange, PictureError> {
        let call = self.call();
        let is_point_kind =
            |node: &&SyntaxNode| matches!(kind_of(node), Some(InstructionKind::PointKind { .. }));
        let electrode = call.ancestors().find(is_point_kind);
        if electrode.is_none() && (self.is_included || call.ancestors().any(is_function)) {
            return Err(PictureError::ElectrodeIsElsewhere);
        }
        let nodes = match call.ancestors().find(|node| is_fill(node)) {
            Some(fill) => vec![fill],
            None if has_fill_or_electrode(call) => return Err(PictureError::NoShape),
            None => implicit_fill(call),
        };
        let has_nothing_else = |electrode: &&SyntaxNode| {
            let mut around = nodes[0].ancestors().skip(1).take_while(|node| node != electrode);
            matches!(kind_of(electrode), Some(InstructionKind::PointKind { electrode: true }))
                && is_whole_scope(&nodes)
                && around.all(|node| node.kind() != Kind::Call || is_whole_scope(&[node]))
        };
        let value = (electrode.filter(has_nothing_else))
            .and_then(|electrode| child(child(electrode, Kind::ValueList)?, Kind::Value));
        let (range, text) = match value {
            Some(value) => (value.range(), potential.to_string()),
            None => {
                let wrapper = NewCall::new("electrode", [potential]);
                let range = range_of(&nodes);
                (
                    range.clone(),
                    self.wrapped(&self.file.text()[range.clone()], range.start, &wrapper),
                )
            }
        };
        Ok(TextChange { cursor: range.start, edits: vec![(range, text)] })
    }

    /// Returns a text inside the scope of a new call, which is to be written at `offset`.
    fn wrapped(&self, text: &str, offset: usize, wrapper: &NewCall) -> String {
        let file = &self.file;
        let style = Style::of(file);
        if !text.contains(['\n', '\r']) {
            let [before, after] = style.around_one_line(wrapper);
            return [&before, text, &after].concat();
        }
        let line_break = file.line_break();
        let outer = file.indentation(offset);
        let mut wrapped = format!("{}{line_break}{outer}", style.opening(wrapper));
        for line in text.split_inclusive(line_break) {
            // A macro line must keep its `#` in the first column.
            if !line.starts_with('#') && !line.trim().is_empty() {
                wrapped += &style.indent;
            }
            wrapped += line;
        }
        format!("{wrapped}{line_break}{outer}}}")
    }

    /// Whether the lines of a range have nothing else, but for a comment that ends with them.
    fn has_own_lines(&self, range: &Range<usize>) -> bool {
        let rest_of_line = range.end..self.file.line_around(range.end).end;
        let is_short_comment =
            |token: &SyntaxToken| !is_code(token) && token.range().end <= rest_of_line.end;
        let before = &self.file.text()[self.file.line_around(range.start).start..range.start];
        matches!(before.trim(), "" | "#")
            && self.file.tokens_in(rest_of_line.clone()).iter().all(is_short_comment)
    }

    /// Widens a range to its whole lines if it has them to itself, or else by the blanks before it.
    fn with_own_lines(&self, range: Range<usize>) -> Range<usize> {
        let source = &self.file.source;
        if self.has_own_lines(&range) {
            let next_line = source.line_range(source.line_at(range.end) + 1);
            return self.file.line_around(range.start).start..next_line.start;
        }
        if self.file.begins_line(range.start) {
            let after = source.text[range.end..].trim_start_matches([' ', '\t']);
            return range.start..source.text.len() - after.len();
        }
        source.text[..range.start].trim_end_matches([' ', '\t']).len()..range.end
    }
}
