//! Reads the plain text of a template, which to Lua is a row of statements.
//!
//! The text need only make sense once it is expanded, and the expansion is parsed strictly. So the
//! errors here are only those that no macro could put right.

use std::ops::Range;

use super::{Context, Finding, Parser, Reading};
use crate::base::wording::nearest;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::Kind;
use crate::gem::syntax::{SyntaxError, SyntaxKind, plain, tokens};

/// A bracket whose partner is not in the same Lua block, or a value outside all parentheses.
pub struct Unmatched {
    /// The bracket, or a blank for a value.
    sign: char,
    /// The bracket that it needs.
    partner: char,
    /// The error if nothing else in the file can be that partner. Text that may not run has none.
    error: Option<SyntaxError>,
}

impl Parser<'_> {
    /// Returns the kind of `peek(ahead)` if it is a piece of plain text.
    pub(super) fn piece(&self, ahead: usize) -> Option<Kind> {
        self.pieces.get(self.position + ahead).copied().flatten()
    }

    /// Whether there is nothing between `peek(ahead)` and the token before it.
    fn touches_previous(&self, ahead: usize) -> bool {
        let index = (self.position + ahead).checked_sub(1);
        let previous = index.and_then(|index| self.tokens.get(index));
        previous.is_some_and(|previous| previous.range.end == self.peek(ahead).range.start)
    }

    /// Whether the next token is a name with a `(` or a `{` after it.
    fn at_call(&self) -> bool {
        self.piece(0) == Some(Kind::Word) && matches!(self.piece(1), Some(Kind::Sign('(' | '{')))
    }

    /// Whether the next token touches a `$(…)`, and so may be only a part of a word.
    fn touches_macro(&self) -> bool {
        let range = self.peek(0).range.clone();
        let follows_piece = self.position > 0 && self.pieces[self.position - 1].is_some();
        let follows_macro =
            self.text[..range.start].ends_with(')') && !(follows_piece && self.touches_previous(0));
        follows_macro || self.text[range.end..].starts_with("$(")
    }

    /// Reads a call, a value, a macro or a loose token.
    pub(super) fn plain_text(&mut self, context: Context) -> Reading {
        let range = self.peek(0).range.clone();
        let written = &self.text[range.clone()];
        match self.piece(0) {
            Some(Kind::Sign('{')) => return self.plain_scope(context),
            Some(Kind::Sign('(')) => return self.plain_values(context, false),
            Some(Kind::Sign(sign @ (')' | '}'))) => {
                let partner = if sign == ')' { '(' } else { '{' };
                let error = SyntaxError::closes_nothing(written, range);
                self.note_unmatched(sign, partner, error, context);
                self.add();
            }
            Some(Kind::Word) if self.at_call() && !self.touches_macro() => {
                return self.node(SyntaxKind::Call, |this| this.plain_call(context));
            }
            Some(Kind::Sign(',')) => self.add(),
            _ if context.in_values => return self.node(SyntaxKind::Value, Self::plain_value),
            Some(Kind::Macro { .. }) => return self.inline_macro(context),
            _ if self.touches_macro() => self.add(),
            Some(Kind::Word) if Instruction::named(written).is_some() => {
                return self.node(SyntaxKind::Call, |this| this.plain_call(context));
            }
            _ => self.loose_text(range, context),
        }
        Ok(())
    }

    /// Reads a token that can only be a value of a list that an earlier block has opened.
    fn loose_text(&mut self, range: Range<usize>, context: Context) {
        let is_first_in_line = self.position == 0 || self.gap_before_next().contains(['\n', '\r']);
        if is_first_in_line && let Some(kind) = self.piece(0) {
            let error = plain::stray_text_error(self.text, kind, range);
            self.note_unmatched(' ', '(', error, context);
        }
        self.add();
    }

    fn plain_call(&mut self, context: Context) -> Reading {
        let range = self.peek(0).range.clone();
        let name = &self.text[range.clone()];
        let instruction = Instruction::named(name);
        if instruction.is_none() && !context.may_not_run {
            let suggestion = nearest(name, Instruction::all_names());
            let error = SyntaxError::unknown_instruction(name, range, suggestion);
            self.findings.push(Finding::Error(error));
        }
        self.add_as(SyntaxKind::InstructionName);
        if self.piece(0) == Some(Kind::Sign('(')) {
            let kind = instruction.map(|instruction| instruction.kind);
            self.plain_values(context, matches!(kind, Some(InstructionKind::Include)))?;
        }
        if self.piece(0) == Some(Kind::Sign('{')) { self.plain_scope(context) } else { Ok(()) }
    }

    fn plain_scope(&mut self, context: Context) -> Reading {
        let opening = self.peek(0).range.clone();
        self.node(SyntaxKind::Scope, |this| {
            this.add();
            this.nested(|this| {
                while !this.at_block_end() && this.piece(0) != Some(Kind::Sign('}')) {
                    this.statement(Context { in_values: false, ..context });
                }
                Ok(())
            })?;
            this.close_plain(opening, '}', context);
            Ok(())
        })
    }

    fn plain_values(&mut self, context: Context, is_include: bool) -> Reading {
        let opening = self.peek(0).range.clone();
        self.node(SyntaxKind::ValueList, |this| {
            this.add();
            if is_include && this.piece(0) != Some(Kind::Quoted) {
                this.node(SyntaxKind::Value, Self::plain_file_name)?;
            }
            this.nested(|this| {
                while !this.at_block_end()
                    && !this.at_call()
                    && !matches!(this.piece(0), Some(Kind::Sign(')' | '{' | '}')))
                {
                    this.statement(Context { in_values: true, ..context });
                }
                Ok(())
            })?;
            this.close_plain(opening, ')', context);
            Ok(())
        })
    }

    /// Adds the bracket `closer` if it comes next. If not, the opening bracket is unmatched.
    fn close_plain(&mut self, opening: Range<usize>, closer: char, context: Context) {
        if self.piece(0) == Some(Kind::Sign(closer)) {
            self.add();
            return;
        }
        let (sign, closer_text) = if closer == ')' { ('(', ")") } else { ('{', "}") };
        let (opener, expected_at) = (&self.text[opening.clone()], self.previous().range.end);
        let error = SyntaxError::unclosed(opener, opening, closer_text, expected_at);
        self.note_unmatched(sign, closer, error, context);
    }

    /// Reads a value: pieces of text and macros with nothing between them.
    fn plain_value(&mut self) -> Reading {
        let is_text = |piece: Option<Kind>| {
            !matches!(
                piece,
                None | Some(Kind::Macro { .. } | Kind::Sign(',' | '(' | ')' | '{' | '}'))
            )
        };
        if self.piece(0) == Some(Kind::Word) && self.piece(1) == Some(Kind::Sign('=')) {
            self.add_in(SyntaxKind::Key, SyntaxKind::Word);
            self.add();
        }
        loop {
            match self.piece(0) {
                Some(Kind::Macro { .. }) => self.inline_macro(Context::default())?,
                first if is_text(first) => {
                    let continues = |ahead: &usize| {
                        is_text(self.piece(*ahead)) && self.touches_previous(*ahead)
                    };
                    let count = 1 + (1..).take_while(continues).count();
                    let kind = match first {
                        Some(Kind::Quoted) => SyntaxKind::String,
                        Some(Kind::Number(_)) if count == 1 => SyntaxKind::Number,
                        _ => SyntaxKind::Word,
                    };
                    self.add_joined(count, kind);
                }
                _ => return Ok(()),
            }
            if !self.touches_previous(0) {
                return Ok(());
            }
        }
    }

    /// Reads a file name without quotes. It may contain blanks, macros and pairs of parentheses.
    fn plain_file_name(&mut self) -> Reading {
        let mut depth = 0;
        let mut text: Option<Range<usize>> = None;
        let start = self.position;
        while let Some(piece) = self.piece(0) {
            let is_on_same_line = self.gap_before_next().chars().all(|blank| " \t".contains(blank));
            match piece {
                _ if self.position > start && !is_on_same_line => break,
                Kind::Sign('{' | '}' | ',') => break,
                Kind::Sign(')') if depth == 0 => break,
                Kind::Sign(')') => depth -= 1,
                Kind::Sign('(') => depth += 1,
                _ => {}
            }
            if matches!(piece, Kind::Macro { .. }) {
                self.add_file_name(text.take());
                self.inline_macro(Context::default())?;
            } else {
                let range = self.peek(0).range.clone();
                text = Some(text.map_or(range.start, |text| text.start)..range.end);
                self.position += 1;
            }
        }
        self.add_file_name(text);
        Ok(())
    }

    fn add_file_name(&mut self, range: Option<Range<usize>>) {
        if let Some(range) = range {
            self.builder.token(SyntaxKind::FileName, range);
        }
    }

    /// Reads a `$(…)` as an expression if it is one, and otherwise as statements.
    fn inline_macro(&mut self, context: Context) -> Reading {
        let (position, checkpoint) = (self.position, self.builder.checkpoint());
        let (finding_count, error_count) = (self.findings.len(), self.error_count);
        self.bracketed(SyntaxKind::InlineMacro, ")")?;
        if self.error_count == error_count || self.is_silent {
            return Ok(());
        }
        let errors_as_expression = self.findings.split_off(finding_count);
        self.builder.revert_to(checkpoint);
        (self.position, self.error_count) = (position, error_count);
        let has_statements = self.at_macro_with_statements();
        let result = self.macro_with_statements(context);
        if self.error_count > error_count && !has_statements {
            self.findings.truncate(finding_count);
            self.findings.extend(errors_as_expression);
        }
        result
    }

    fn note_unmatched(&mut self, sign: char, partner: char, error: SyntaxError, context: Context) {
        let error = (!context.may_not_run).then_some(error);
        self.unmatched.push(Unmatched { sign, partner, error });
    }

    /// Reports each unmatched bracket whose partner can come neither from another Lua block nor
    /// from a Lua string.
    pub(super) fn report_unmatched_brackets(&mut self) {
        let strings = || self.tokens.iter().filter(|token| token.kind == tokens::Kind::Text);
        let mut available = vec!['(', ')', '{', '}'];
        available.retain(|sign| {
            self.unmatched.iter().any(|unmatched| unmatched.sign == *sign)
                || strings().any(|string| has_unmatched(string.text, *sign))
        });
        for unmatched in std::mem::take(&mut self.unmatched) {
            if let Some(error) = unmatched.error
                && !available.contains(&unmatched.partner)
            {
                self.report(error);
            }
        }
    }
}

/// Whether a text has a bracket whose partner is not in the text.
fn has_unmatched(text: &str, sign: char) -> bool {
    let (opener, closer) = if matches!(sign, '(' | ')') { ('(', ')') } else { ('{', '}') };
    let (mut open, mut has_loose_closer) = (0, false);
    for character in text.chars() {
        if character == opener {
            open += 1;
        } else if character == closer && open > 0 {
            open -= 1;
        } else if character == closer {
            has_loose_closer = true;
        }
    }
    if sign == opener { open > 0 } else { has_loose_closer }
}
