//! Brings the tokens that the author aligned back into their columns.
//!
//! Tokens of one sort that stood under each other form a column. A column was meant if some of its
//! tokens have padding before them. Lines with such a column are a table, and keep all their
//! columns.

use std::collections::{HashMap, HashSet};

use super::lines::{Freedom, Line, Piece};
use crate::gem::syntax::SyntaxKind;

/// Rows that begin with the same word may be this many lines of code apart.
const MAX_ROW_DISTANCE: usize = 6;

/// A point of a token by which it can be aligned. Equal marks in two lines are aligned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mark<'a> {
    column: usize,
    sort: Sort<'a>,
    /// The position of a value in its list.
    slot: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sort<'a> {
    /// The start of an instruction's name.
    Instruction,
    /// The start of a value.
    Value,
    /// The place of a number's decimal point, whether or not it has one.
    DecimalPoint,
    /// The start of this sign or keyword.
    Fixed(&'a str),
}

/// A token in a column.
struct Cell {
    line: usize,
    index: usize,
    /// The distance of the mark from the start of the token.
    offset: usize,
    /// The index of the nearest token, up to this one, before which padding can go.
    padded: Option<usize>,
}

struct Column {
    /// The old column, as it would be if only the indentation had changed.
    position: usize,
    cells: Vec<Cell>,
    /// The number of lines of code before the last cell.
    last_row: usize,
}

/// Returns the marks of a token, as it was written.
fn marks<'a>(piece: &Piece<'a>) -> impl Iterator<Item = Mark<'a>> + use<'a> {
    use SyntaxKind::{InstructionName, MacroOpen, Name, Number, String, Word};
    let sort = match piece.kind {
        InstructionName => Sort::Instruction,
        Number | Name | Word | String | MacroOpen => Sort::Value,
        _ if matches!(piece.text, "-" | "+") => Sort::Value,
        _ => Sort::Fixed(piece.text),
    };
    let is_in_slot = sort == Sort::Value || piece.kind == SyntaxKind::Comma;
    let slot = if is_in_slot { piece.slot } else { 0 };
    let start = Mark { column: piece.old_column, sort, slot };
    let decimal_point = (piece.kind == Number).then(|| {
        let whole_part = piece.text.split('.').next().unwrap_or_default();
        Mark { column: start.column + whole_part.chars().count(), sort: Sort::DecimalPoint, slot }
    });
    std::iter::once(start).chain(decimal_point)
}

/// Whether two lines were written with a value, a comma or an `=` in the same column.
pub fn share_a_column(first: &Line<'_>, second: &Line<'_>) -> bool {
    let counts = |mark: &Mark<'_>| {
        matches!(mark.sort, Sort::Value | Sort::DecimalPoint | Sort::Fixed("," | "="))
    };
    let first_marks: HashSet<Mark<'_>> = first.code().flat_map(marks).filter(counts).collect();
    second.code().flat_map(marks).any(|mark| first_marks.contains(&mark))
}

/// Widens gaps until each column that was meant is aligned again.
pub fn restore(lines: &mut [Line<'_>]) {
    let mut columns = find_columns(lines);
    columns.retain(|column| column.cells.len() > 1);
    columns.sort_by_key(|column| column.position);
    let mut is_in_table = vec![false; lines.len()];
    for column in columns.iter().filter(|column| is_meant(column, lines)) {
        for cell in &column.cells {
            is_in_table[cell.line] = true;
        }
    }
    for column in &mut columns {
        column.cells.retain(|cell| is_in_table[cell.line]);
        if column.cells.len() > 1 {
            align(&column.cells, lines);
        }
    }
}

fn find_columns(lines: &[Line<'_>]) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    let mut latest: HashMap<Mark<'_>, usize> = HashMap::new();
    let mut above: Option<&Line<'_>> = None;
    let mut shift = 0;
    let code_lines = lines.iter().enumerate().filter(|(_, line)| line.has_code());
    for (row, (number, line)) in code_lines.enumerate() {
        if !above.is_some_and(|above| is_aligned_despite_indentation(above, line)) {
            shift = line.indent() as isize - line.old_indent() as isize;
        }
        above = Some(line);
        let mut padded = None;
        for (index, piece) in line.pieces.iter().enumerate().skip(line.start() + 1) {
            if piece.freedom != Freedom::Free || piece.kind == SyntaxKind::Comment {
                continue;
            }
            let follows_opening = line.pieces[index - 1].kind == SyntaxKind::LeftParen;
            let follows_comma =
                line.pieces[index - 1].kind == SyntaxKind::Comma && piece.kind != SyntaxKind::Comma;
            if piece.gap > 0 || piece.old_gap > 0 || follows_opening || follows_comma {
                padded = Some(index);
            }
            for mark in marks(piece) {
                let offset = mark.column - piece.old_column;
                let cell = Cell { line: number, index, offset, padded };
                let mark = Mark { column: mark.column.saturating_add_signed(shift), ..mark };
                match latest.get(&mark).map(|at| &mut columns[*at]) {
                    Some(column) if reaches(column, &cell, row, lines) => {
                        column.cells.push(cell);
                        column.last_row = row;
                    }
                    _ => {
                        latest.insert(mark, columns.len());
                        columns.push(Column {
                            position: mark.column,
                            cells: vec![cell],
                            last_row: row,
                        });
                    }
                }
            }
        }
    }
    columns
}

/// Whether two lines of equal depth have a padded column, although they were indented unevenly.
fn is_aligned_despite_indentation(above: &Line<'_>, line: &Line<'_>) -> bool {
    if above.indent() != line.indent() {
        return false;
    }
    let gaps_above: HashMap<_, _> =
        above.code().skip(1).map(|piece| ((piece.old_column, piece.kind), piece.old_gap)).collect();
    line.code().skip(1).any(|piece| {
        let gap_above = gaps_above.get(&(piece.old_column, piece.kind));
        gap_above.is_some_and(|gap| piece.old_gap.max(*gap) > 1 || piece.kind == SyntaxKind::Equals)
    })
}

/// Whether a cell is near enough to the last cell of a column to continue it.
fn reaches(column: &Column, cell: &Cell, row: usize, lines: &[Line<'_>]) -> bool {
    let Some(last) = column.cells.last() else { return false };
    let first_word = |cell: &Cell| lines[cell.line].first().map(|piece| piece.text);
    let is_alike = first_word(last) == first_word(cell) && last.index == cell.index;
    let distance = row - column.last_row;
    distance == 1 || (is_alike && distance <= MAX_ROW_DISTANCE)
}

/// Returns the width that the gap which pads a cell had.
fn old_padding(cell: &Cell, lines: &[Line<'_>]) -> usize {
    cell.padded.map_or(0, |index| lines[cell.line].pieces[index].old_gap)
}

/// Whether the author typed blanks to make this column, so that it is not there by chance.
fn is_meant(column: &Column, lines: &[Line<'_>]) -> bool {
    column.cells.windows(2).any(|pair| {
        let [upper, lower] = [&pair[0], &pair[1]].map(|cell| old_padding(cell, lines));
        let piece = |cell: &Cell| &lines[cell.line].pieces[cell.index];
        let correspond = pair[0].index == pair[1].index
            || (piece(&pair[0]).kind == SyntaxKind::Number
                && piece(&pair[1]).kind == SyntaxKind::Number);
        upper.max(lower) > 1 || (upper != lower && correspond)
    })
}

/// Whether a token ends what is before it, and so has no reason to stand apart from it.
fn ends_something(piece: &Piece<'_>) -> bool {
    use SyntaxKind::{Comma, MacroClose, RightBrace, RightParen};
    matches!(piece.kind, Comma | MacroClose | RightBrace | RightParen)
}

/// Pads the cells so that their marks are in one column.
fn align(cells: &[Cell], lines: &mut [Line<'_>]) {
    // If every row had a wide gap here, the author wanted the column to stand apart.
    let least_padding = cells.iter().map(|cell| old_padding(cell, lines)).min().unwrap_or(0);
    let position =
        |cell: &Cell, lines: &[Line<'_>]| lines[cell.line].pieces[cell.index].column + cell.offset;
    for cell in cells.iter().filter(|_| least_padding > 1) {
        let line = &mut lines[cell.line];
        if let Some(index) = cell.padded.filter(|index| !ends_something(&line.pieces[*index])) {
            line.pieces[index].gap = line.pieces[index].gap.max(least_padding);
            line.update_columns();
        }
    }
    let target = cells.iter().map(|cell| position(cell, lines)).max().unwrap_or(0);
    for cell in cells {
        let missing = target - position(cell, lines);
        let line = &mut lines[cell.line];
        let Some(mut index) = cell.padded.filter(|_| missing > 0) else { continue };
        // `notin  { box` reads better than `notin {  box`.
        let before = &line.pieces[index - 1];
        let is_first_in_scope = before.is_scope_brace(SyntaxKind::LeftBrace)
            && before.freedom == Freedom::Free
            && index - 1 > line.start();
        if is_first_in_scope && line.pieces[index].old_gap <= 1 {
            index -= 1;
        }
        line.pieces[index].gap += missing;
        line.update_columns();
    }
}
