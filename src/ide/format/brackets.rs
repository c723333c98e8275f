//! Finds the brackets and Lua blocks around each line and each token.
//!
//! This follows the tokens and not the nodes of the tree, because in a template a scope may open in
//! one Lua block and close in another.

use super::lines::{Line, Piece};
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::syntax::SyntaxKind;

/// A closing token looks for its partner among this many of the innermost open brackets.
const MAX_SEARCH: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BracketKind {
    Scope,
    /// A Lua block, such as `do … end`.
    Block,
    Parentheses,
    Square,
    Table,
    /// `$(…)`
    Macro,
}

impl BracketKind {
    /// Whether the bracket holds values, and not statements.
    pub fn is_list(self) -> bool {
        !matches!(self, Self::Scope | Self::Block)
    }
}

/// A pair of brackets, or of the keywords around a Lua block.
pub struct Bracket {
    pub kind: BracketKind,
    /// The line of the opening token.
    pub line: usize,
    /// The index of the opening token in its line.
    pub index: usize,
    /// The line on which the statement with the opening token begins.
    pub base_line: usize,
    /// The index of the bracket around this one.
    pub parent: Option<usize>,
    /// Whether it closes on the line on which it opens.
    pub is_on_one_line: bool,
    /// Whether a file name without quotes may be inside it.
    pub may_hold_file_name: bool,
    /// The lines that begin directly inside it.
    pub inner_lines: Vec<usize>,
}

/// What decides the indentation of a line.
#[derive(Clone, Copy, Default)]
pub enum Nesting {
    #[default]
    TopLevel,
    /// The line begins inside the bracket with this index.
    Inside(usize),
    /// The line begins by closing the bracket with this index.
    Closes(usize),
    /// The line continues a Lua statement that begins on this line.
    Continues(usize),
}

/// Returns all brackets in the order in which they open, and records the nesting in the lines.
pub fn find(lines: &mut [Line<'_>]) -> Vec<Bracket> {
    let mut finder = Finder::default();
    let mut last_code_line: Option<usize> = None;
    for number in 0..lines.len() {
        let is_continued =
            last_code_line.is_some_and(|last| continues(&lines[last], &lines[number]));
        finder.read_line(&mut lines[number], number, is_continued);
        if lines[number].has_code() {
            last_code_line = Some(number);
        }
    }
    finder.brackets
}

/// Whether the break between two lines is in the middle of a Lua expression or statement.
pub fn continues(above: &Line<'_>, line: &Line<'_>) -> bool {
    let (Some(last), Some(first)) = (above.code().next_back(), line.code().next()) else {
        return false;
    };
    let is_operator = |piece: &Piece<'_>| {
        piece.parent == SyntaxKind::Operation
            && (piece.kind == SyntaxKind::Operator || piece.is_keyword(&["and", "or", "not"]))
    };
    let awaits_value =
        matches!(last.kind, SyntaxKind::Comma | SyntaxKind::Equals) && is_statement(last.parent);
    awaits_value || is_operator(last) || (is_operator(first) && !first.begins_parent)
}

/// Whether a node is one of the Lua statements that have commas or an `=` of their own.
pub fn is_statement(node: SyntaxKind) -> bool {
    use SyntaxKind::{Assignment, ForStatement, LocalStatement, ReturnStatement};
    matches!(node, Assignment | ForStatement | LocalStatement | ReturnStatement)
}

#[derive(Default)]
struct Finder {
    brackets: Vec<Bracket>,
    /// The open brackets, innermost last.
    open: Vec<OpenBracket>,
    /// The line on which the current statement begins.
    base_line: usize,
    /// The number of commas on the current line that are outside every bracket.
    top_level_commas: usize,
}

struct OpenBracket {
    index: usize,
    /// The number of commas on the current line that are directly inside it.
    commas: usize,
}

impl Finder {
    fn innermost(&self) -> Option<usize> {
        self.open.last().map(|open| open.index)
    }

    fn commas(&mut self) -> &mut usize {
        self.open.last_mut().map_or(&mut self.top_level_commas, |open| &mut open.commas)
    }

    fn read_line(&mut self, line: &mut Line<'_>, number: usize, is_continued: bool) {
        let around = self.innermost();
        let is_in_list = around.is_some_and(|index| self.brackets[index].kind.is_list());
        line.nesting = around.map_or(Nesting::TopLevel, Nesting::Inside);
        if is_continued && !is_in_list {
            line.nesting = Nesting::Continues(self.base_line);
        } else if line.has_code() {
            self.base_line = number;
        }
        *self.commas() = 0;
        let mut has_only_closed = true;
        for index in line.start()..line.pieces.len() {
            line.pieces[index].bracket = self.innermost();
            line.pieces[index].slot = *self.commas();
            let piece = &line.pieces[index];
            *self.commas() += usize::from(piece.kind == SyntaxKind::Comma);
            match self.close(piece, number) {
                // The brackets of `$(end)` do not count.
                Some(closed) if has_only_closed && self.brackets[closed].line < number => {
                    line.nesting = Nesting::Closes(closed);
                }
                _ => has_only_closed &= piece.kind == SyntaxKind::MacroOpen,
            }
            if let Some(kind) = opened_by(piece) {
                let before = line.pieces[..index].last();
                self.open(kind, number, index, before);
            }
        }
        if let Nesting::Inside(index) = line.nesting {
            self.brackets[index].inner_lines.push(number);
        }
    }

    fn open(&mut self, kind: BracketKind, line: usize, index: usize, before: Option<&Piece<'_>>) {
        let parent = self.innermost();
        let may_hold_file_name = parent.is_some_and(|at| self.brackets[at].may_hold_file_name)
            || (kind == BracketKind::Parentheses && before.is_none_or(may_take_file_name));
        self.open.push(OpenBracket { index: self.brackets.len(), commas: 0 });
        self.brackets.push(Bracket {
            kind,
            line,
            index,
            base_line: self.base_line,
            parent,
            is_on_one_line: false,
            may_hold_file_name,
            inner_lines: Vec::new(),
        });
    }

    /// If a token closes a bracket, closes it and returns its index.
    fn close(&mut self, piece: &Piece<'_>, line: usize) -> Option<usize> {
        let kind = closed_by(piece)?;
        let mut innermost_first = self.open.iter().enumerate().rev().take(MAX_SEARCH);
        let (depth, _) =
            innermost_first.find(|(_, open)| self.brackets[open.index].kind == kind)?;
        let index = self.open.remove(depth).index;
        // If each branch of an `if` opens a scope, only one of those scopes comes to be.
        if piece.is_keyword(&["else", "elseif"]) {
            self.open.truncate(depth + usize::from(self.is_macro_at(depth, line)));
        }
        let bracket = &mut self.brackets[index];
        bracket.is_on_one_line = bracket.line == line;
        if !bracket.is_on_one_line {
            self.base_line = bracket.base_line;
        }
        Some(index)
    }

    /// Whether the open bracket at a depth is a `$(` on this line, as in `$(else)`.
    fn is_macro_at(&self, depth: usize, line: usize) -> bool {
        let bracket = self.open.get(depth).map(|open| &self.brackets[open.index]);
        bracket.is_some_and(|bracket| bracket.kind == BracketKind::Macro && bracket.line == line)
    }
}

/// Whether a `(` after this token may belong to `include` or `stl`. A macro can give any name.
fn may_take_file_name(name: &Piece<'_>) -> bool {
    let kind = Instruction::named(name.text).map(|instruction| instruction.kind);
    matches!(kind, Some(InstructionKind::Include | InstructionKind::Mesh))
        || matches!(name.kind, SyntaxKind::MacroClose | SyntaxKind::Comment)
}

fn opened_by(piece: &Piece<'_>) -> Option<BracketKind> {
    match piece.kind {
        SyntaxKind::LeftBrace if piece.is_scope_brace(piece.kind) => Some(BracketKind::Scope),
        SyntaxKind::LeftBrace => Some(BracketKind::Table),
        SyntaxKind::LeftParen => Some(BracketKind::Parentheses),
        SyntaxKind::LeftBracket => Some(BracketKind::Square),
        SyntaxKind::MacroOpen => Some(BracketKind::Macro),
        _ if piece.is_keyword(&["do", "then", "else", "repeat", "function"]) => {
            Some(BracketKind::Block)
        }
        _ => None,
    }
}

fn closed_by(piece: &Piece<'_>) -> Option<BracketKind> {
    match piece.kind {
        SyntaxKind::RightBrace if piece.is_scope_brace(piece.kind) => Some(BracketKind::Scope),
        SyntaxKind::RightBrace => Some(BracketKind::Table),
        SyntaxKind::RightParen => Some(BracketKind::Parentheses),
        SyntaxKind::RightBracket => Some(BracketKind::Square),
        SyntaxKind::MacroClose => Some(BracketKind::Macro),
        _ if piece.is_keyword(&["end", "else", "elseif", "until"]) => Some(BracketKind::Block),
        _ => None,
    }
}
