//! Rewrites the syntax tree of a script as plain Lua.
//!
//! The rewriter copies the Lua in the tree, and [`instructions`] replaces each instruction. Lua's
//! errors give only a line number, so each statement and each value gets a line of its own.

mod instructions;

use std::ops::Range;
use std::sync::Arc;

use crate::base::{ChainStep, Diagnostic, Source, SourceLocation, codes};
use crate::gem::instructions::Instruction;
use crate::gem::lexer::is_minus;
use crate::gem::lua::HostState;
use crate::gem::lua::chunks::GeneratedCode;
use crate::gem::syntax::SyntaxKind;
use crate::gem::syntax::element::{Element, Meaning};
use crate::gem::syntax::lua::{Finding, parse_script};

/// What surrounds the element that is being written.
#[derive(Clone, Copy, Default)]
struct Context {
    in_function: bool,
    /// The number of scopes that a `break` has to close.
    scopes_in_loop: usize,
    /// The number of scopes that a `return` has to close.
    scopes_in_function: usize,
}

/// Writes the Lua for a tree that has no error which stops a script.
struct Rewriter<'a> {
    text: &'a str,
    generated: GeneratedCode,
    state: &'a mut HostState,
}

/// Returns the plain Lua for a script, or its first syntax error.
pub fn rewrite(
    source: &Arc<Source>,
    via: Option<Arc<ChainStep>>,
    state: &mut HostState,
) -> Result<GeneratedCode, Diagnostic> {
    let parsed = parse_script(&source.text);
    let locate =
        |range: Range<usize>| SourceLocation { span: source.span(range), via: via.clone() };
    for finding in parsed.findings {
        match finding {
            Finding::Error(error) => {
                let location = locate(error.range.clone());
                let diagnostic = error.to_diagnostic(codes::LUA_SYNTAX_ERROR).at(&location);
                if error.stops_script() {
                    return Err(diagnostic);
                }
                state.log.report(diagnostic);
            }
            Finding::IgnoredValue(range, instruction) => {
                state.log.report(ignored_value_warning(instruction).at(&locate(range)));
            }
        }
    }
    let mut rewriter =
        Rewriter { text: &source.text, generated: GeneratedCode::new(source), state };
    rewriter.statements(&parsed.root.children, Context::default());
    Ok(rewriter.generated)
}

fn ignored_value_warning(instruction: &Instruction) -> Diagnostic {
    let name = instruction.name();
    let message = format!("this is ignored, because `{name}` takes its values only by position");
    let names: Vec<&str> = instruction.slots.iter().map(|slot| slot.name).collect();
    let hint = format!("the order of the values is {name}({})", names.join(", "));
    Diagnostic::error(codes::GEM_NAMED_VALUE_IGNORED, message).into_warning().with_hint(hint)
}

impl<'a> Rewriter<'a> {
    fn text_of(&self, element: &Element) -> &'a str {
        &self.text[element.range.clone()]
    }

    /// Appends a space and some code to the output.
    fn write(&mut self, code: &str) {
        self.generated.code.push(' ');
        self.generated.code.push_str(code);
    }

    /// Begins a line of output that is mapped to the first token of an element.
    fn begin_line(&mut self, element: &Element) {
        self.generated.begin_line(element.first_token().range.clone());
    }

    /// Maps the current line up to a closing token, but not beyond the line of its opening token.
    fn reach_closing(&mut self, opening: &Element, closing: &Element) {
        let source = &self.generated.source;
        let opening_line_end = source.line_range(source.line_at(opening.range.start)).end;
        self.generated.extend_line_to(closing.range.end.min(opening_line_end));
    }

    /// Writes what is between a node's brackets with `write_inside`, and leaves the brackets out.
    fn inside_brackets(
        &mut self,
        node: &Element,
        write_inside: impl FnOnce(&mut Self, &[Element]),
    ) {
        if let [opening, inside @ .., closing] = node.children.as_slice() {
            write_inside(self, inside);
            self.reach_closing(opening, closing);
        }
    }

    fn statements(&mut self, statements: &[Element], context: Context) {
        for (index, statement) in statements.iter().enumerate() {
            if instructions::is_comma_between_numbers(statements, index) {
                continue;
            }
            if !matches!(statement.meaning, Meaning::FileName { .. }) {
                self.begin_line(statement);
            }
            self.statement(statement, context);
        }
    }

    fn statement(&mut self, statement: &Element, context: Context) {
        match statement.kind {
            SyntaxKind::Call => self.call(statement, context),
            SyntaxKind::Value => self.value(statement, context),
            SyntaxKind::Comma => self.comma(statement, context),
            SyntaxKind::InlineMacro => {
                self.inside_brackets(statement, |this, inside| this.statements(inside, context));
            }
            SyntaxKind::BreakStatement => self.jump(statement, context.scopes_in_loop),
            SyntaxKind::ReturnStatement => self.jump(statement, context.scopes_in_function),
            SyntaxKind::ForStatement | SyntaxKind::WhileStatement | SyntaxKind::RepeatStatement => {
                self.copy_children(statement, Context { scopes_in_loop: 0, ..context });
            }
            SyntaxKind::ExpressionStatement
                if statement.first_token().kind == SyntaxKind::MacroOpen =>
            {
                // The macro is evaluated for its effects, as it is in a template. Its value is not
                // used.
                self.write("do local _ =");
                self.copy_children(statement, context);
                self.write("end");
            }
            SyntaxKind::ExpressionStatement
            | SyntaxKind::Assignment
            | SyntaxKind::LocalStatement => {
                self.copy_children(statement, context);
                self.write(";");
            }
            _ => self.copy(statement, context),
        }
    }

    /// Writes a `break` or a `return`, with a call that closes the scopes which it leaves.
    fn jump(&mut self, statement: &Element, scopes: usize) {
        let Some((keyword, values)) = statement.children.split_first() else { return };
        if scopes > 0 && !values.is_empty() {
            self.write(&format!("return __gem_close({scopes},"));
            self.copy_expressions(values);
            self.write(")");
            return;
        }
        if scopes > 0 {
            self.write(&format!("__gem_close({scopes})"));
        }
        self.write(self.text_of(keyword));
        self.copy_expressions(values);
    }

    /// Copies expressions. They need no context, because their only statements are in functions.
    fn copy_expressions(&mut self, elements: &[Element]) {
        for element in elements {
            self.copy(element, Context::default());
        }
    }

    /// Copies a token, or a node of Lua's own.
    fn copy(&mut self, element: &Element, context: Context) {
        match element.kind {
            SyntaxKind::Block => self.statements(&element.children, context),
            SyntaxKind::FunctionExpression
            | SyntaxKind::FunctionStatement
            | SyntaxKind::LocalFunction => {
                self.copy_children(element, Context { in_function: true, ..Context::default() });
            }
            SyntaxKind::Parenthesised | SyntaxKind::InlineMacro => {
                self.write("(");
                self.inside_brackets(element, Self::copy_expressions);
                self.write(")");
            }
            SyntaxKind::ParameterList => self.copy_expressions(&element.children),
            SyntaxKind::Operation => self.copy_operation(element),
            SyntaxKind::Table => self.copy_table(element),
            _ if element.is_token() => self.copy_token(element),
            _ => self.copy_children(element, context),
        }
    }

    fn copy_children(&mut self, node: &Element, context: Context) {
        // The `end` of a local function closes its `function`, and not its `local`.
        let opening = &node.children[usize::from(node.kind == SyntaxKind::LocalFunction)];
        for child in &node.children {
            match (child.is_token(), self.text_of(child)) {
                (true, closer @ (")" | "]" | "end" | "until")) => {
                    self.reach_closing(opening, child);
                    self.write(closer);
                }
                (true, "if" | "elseif") => {
                    self.begin_line(child);
                    self.copy_token(child);
                }
                _ => self.copy(child, context),
            }
        }
    }

    fn copy_token(&mut self, token: &Element) {
        let text = self.text_of(token);
        if token.kind == SyntaxKind::String {
            // A string can span several lines, and each of them needs an entry in the line map.
            self.write("");
            self.generated.copy_source(token.range.clone(), str::to_owned);
        } else {
            self.write(if text.starts_with(is_minus) { "-" } else { text });
        }
        self.generated.extend_line_to(token.range.end);
    }

    /// Copies operands and operators. A unary `+` is left out, because Lua has none.
    fn copy_operation(&mut self, operation: &Element) {
        let mut follows_operand = false;
        for child in &operation.children {
            let text = self.text_of(child);
            if follows_operand || text != "+" {
                self.copy(child, Context::default());
            }
            follows_operand =
                child.kind != SyntaxKind::Operator && !matches!(text, "and" | "or" | "not");
        }
    }

    fn copy_table(&mut self, table: &Element) {
        let opening = &table.children[0];
        self.copy_token(opening);
        for pair in table.children.windows(2) {
            let (before, child) = (&pair[0], &pair[1]);
            // Lua also allows `;` between fields. There is no element for it, whether it was read
            // as a separator or as a comment, so a comma is written in its place.
            let gap = &self.text[before.range.end..child.range.start];
            let lacks_comma =
                before.kind == SyntaxKind::TableEntry && child.kind != SyntaxKind::Comma;
            if lacks_comma && gap.trim_start().starts_with(';') {
                self.write(",");
            }
            match child.kind {
                SyntaxKind::TableEntry => {
                    self.begin_line(child);
                    self.copy_expressions(&child.children);
                }
                SyntaxKind::RightBrace => {
                    self.reach_closing(opening, child);
                    self.write("}");
                }
                _ => self.copy_token(child),
            }
        }
    }
}
