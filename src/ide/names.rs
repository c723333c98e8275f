//! Finds what each Lua name in a file refers to, by the scopes of Lua 5.1.

use std::ops::Range;

use super::parsed_file::{ParsedFile, Ranged, child, closer, is_code, own_token};
use crate::gem::syntax::SyntaxKind as Kind;
use crate::gem::syntax::{SyntaxNode, SyntaxToken};

/// A longer chain of fields is not followed.
const MAX_FIELDS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// The indexes of a file in its project, and of a local in that file's [`Names`].
    Local {
        file: usize,
        index: usize,
    },
    Global(String),
}

/// A variable, or a field that is reached from one, such as `var.gap`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub variable: Variable,
    pub fields: Vec<String>,
}

impl Target {
    pub fn global(name: &str) -> Self {
        Self { variable: Variable::Global(name.to_owned()), fields: Vec::new() }
    }

    /// Returns the name, if this is a global and not a field of one.
    pub fn global_name(&self) -> Option<&str> {
        match &self.variable {
            Variable::Global(name) if self.fields.is_empty() => Some(name),
            _ => None,
        }
    }

    /// Returns a field of this table. A field of `_G` is a global.
    pub fn field(&self, name: &str) -> Self {
        if self.global_name() == Some("_G") {
            return Self::global(name);
        }
        let mut field = self.clone();
        field.fields.push(name.to_owned());
        field
    }
}

/// One name in the text.
pub struct Occurrence {
    pub token: SyntaxToken,
    pub target: Target,
    /// Whether the name is declared or assigned to here.
    pub defines: bool,
    /// The function that the name is given here, if it is given one.
    pub function: Option<SyntaxNode>,
}

pub struct Local {
    pub name: String,
    /// The offsets at which the name can be written.
    pub visible: Range<usize>,
    pub is_parameter: bool,
    /// Whether the name still means this variable at the end of the file.
    pub lasts_to_end: bool,
}

#[derive(Default)]
pub struct Names {
    /// The names in reading order.
    pub occurrences: Vec<Occurrence>,
    pub locals: Vec<Local>,
}

impl Names {
    /// `file_index` is the file's index in its project.
    pub fn of(file: &ParsedFile, file_index: usize) -> Self {
        let mut resolver =
            Resolver { file, file_index, names: Self::default(), in_scope: Vec::new() };
        resolver.visit_children(&file.tree.root);
        for index in resolver.in_scope.clone() {
            let innermost = resolver.look_up(&resolver.names.locals[index].name);
            resolver.names.locals[index].lasts_to_end = innermost == Some(index);
        }
        resolver.names.occurrences.sort_by_key(|occurrence| occurrence.token.range().start);
        resolver.names
    }

    /// Returns the name that an offset is in or just after.
    pub fn at(&self, offset: usize) -> Option<&Occurrence> {
        let begun = self.occurrences.partition_point(|name| name.token.range().start <= offset);
        self.occurrences[..begun].last().filter(|name| offset <= name.token.range().end)
    }
}

/// One expression of a list. A literal has no node.
pub struct Expression<'a> {
    pub node: Option<&'a SyntaxNode>,
    pub range: Range<usize>,
}

/// Returns the targets before the `=` of a statement or a table's entry, and the values after it.
pub fn targets_and_values(node: &SyntaxNode) -> (Vec<&SyntaxNode>, Vec<Expression<'_>>) {
    let mut targets = Vec::new();
    let mut values = Vec::new();
    let mut is_after_equals = false;
    for element in node.children_with_tokens() {
        if let Some(&node) = element.as_node() {
            if is_after_equals {
                values.push(Expression { node: Some(node), range: node.range() });
            } else {
                targets.push(node);
            }
        } else if let Some(&token) = element.as_token() {
            let is_separator = matches!(token.kind(), Kind::Comma | Kind::Semicolon);
            if is_after_equals && is_code(token) && !is_separator {
                values.push(Expression { node: None, range: token.range() });
            }
            is_after_equals |= token.kind() == Kind::Equals;
        }
    }
    (targets, values)
}

/// Returns the table that an expression makes, as `{…}` and `t or {…}` do.
pub fn table_in(value: &SyntaxNode) -> Option<&SyntaxNode> {
    let last = if value.kind() == Kind::Operation { value.last_child()? } else { value };
    (last.kind() == Kind::Table).then_some(last)
}

struct Resolver<'a> {
    file: &'a ParsedFile,
    file_index: usize,
    names: Names,
    /// The indexes of the locals that are in scope, innermost last.
    in_scope: Vec<usize>,
}

impl Resolver<'_> {
    fn visit(&mut self, node: &SyntaxNode) {
        match node.kind() {
            Kind::Block => self.scoped(node, |this| this.visit_children(node)),
            Kind::Scope | Kind::ValueList if self.file.is_script() => {
                self.scoped(node, |this| this.visit_children(node));
            }
            Kind::LocalStatement | Kind::Assignment => self.visit_assignment(node),
            Kind::LocalFunction | Kind::FunctionStatement | Kind::FunctionExpression => {
                self.visit_function(node);
            }
            Kind::ForStatement => self.visit_for(node),
            Kind::RepeatStatement => self.visit_repeat(node),
            Kind::NameRef | Kind::Suffixed => {
                self.visit_path(node);
            }
            _ => self.visit_children(node),
        }
    }

    fn visit_children(&mut self, node: &SyntaxNode) {
        for child in node.children() {
            self.visit(child);
        }
    }

    /// Runs `visit`, and then ends the locals that it declared at the end of `node`.
    fn scoped(&mut self, node: &SyntaxNode, visit: impl FnOnce(&mut Self)) {
        let outer_count = self.in_scope.len();
        visit(self);
        let closer = closer(node).filter(|_| node.kind() != Kind::Block);
        let last = closer.or_else(|| self.file.code_from(node.range().end));
        let end = last.map_or(self.file.text().len(), |token| token.range().start);
        for index in self.in_scope.split_off(outer_count) {
            self.names.locals[index].visible.end = end + 1;
        }
    }

    fn look_up(&self, name: &str) -> Option<usize> {
        self.in_scope.iter().copied().rfind(|index| self.names.locals[*index].name == name)
    }

    fn local_target(&self, index: usize) -> Target {
        Target { variable: Variable::Local { file: self.file_index, index }, fields: Vec::new() }
    }

    /// Records a name, and returns the index of its occurrence.
    fn record(&mut self, token: &SyntaxToken, target: Target) -> usize {
        let token = token.clone();
        self.names.occurrences.push(Occurrence { token, target, defines: false, function: None });
        self.names.occurrences.len() - 1
    }

    fn add_local(&mut self, name: &str, visible_from: usize, is_parameter: bool) -> usize {
        let index = self.names.locals.len();
        let visible = visible_from..usize::MAX;
        self.names.locals.push(Local {
            name: name.to_owned(),
            visible,
            is_parameter,
            lasts_to_end: false,
        });
        self.in_scope.push(index);
        index
    }

    /// Declares the local of a `NameDef`, and returns the index of its occurrence.
    fn declare(&mut self, node: &SyntaxNode, visible_from: usize) -> Option<usize> {
        let token = own_token(node, Kind::Name)?;
        let is_parameter = node.parent().is_some_and(|list| list.kind() == Kind::ParameterList);
        let index = self.add_local(token.text(), visible_from, is_parameter);
        let occurrence = self.record(token, self.local_target(index));
        self.names.occurrences[occurrence].defines = true;
        Some(occurrence)
    }

    /// Visits a name and its suffixes. If the whole is a variable or a chain of fields, returns the
    /// index of its last occurrence.
    fn visit_path(&mut self, node: &SyntaxNode) -> Option<usize> {
        if node.kind() == Kind::Suffixed {
            let mut last = None;
            for part in node.children() {
                last = self.visit_path_part(last, part);
            }
            return last;
        }
        self.visit_path_part(None, node)
    }

    /// `table` is the occurrence before this part.
    fn visit_path_part(&mut self, table: Option<usize>, part: &SyntaxNode) -> Option<usize> {
        match part.kind() {
            Kind::NameRef => {
                let token = own_token(part, Kind::Name)?;
                let target = match self.look_up(token.text()) {
                    Some(index) => self.local_target(index),
                    None => Target::global(token.text()),
                };
                Some(self.record(token, target))
            }
            Kind::Field | Kind::TableKey => {
                let token = own_token(part, Kind::Name)?;
                let table = &self.names.occurrences[table?].target;
                let field = (table.fields.len() < MAX_FIELDS).then(|| table.field(token.text()))?;
                Some(self.record(token, field))
            }
            _ => {
                self.visit(part);
                None
            }
        }
    }

    /// The values are visited first, because the second `x` of `local x = x` is the outer one.
    fn visit_assignment(&mut self, node: &SyntaxNode) {
        let (targets, values) = targets_and_values(node);
        for value in values.iter().filter_map(|value| value.node) {
            self.visit(value);
        }
        for (index, target) in targets.into_iter().enumerate() {
            let occurrence = match target.kind() {
                Kind::NameDef => self.declare(target, node.range().end + 1),
                _ => self.visit_path(target),
            };
            if let Some(occurrence) = occurrence {
                self.define(occurrence, values.get(index).and_then(|value| value.node));
            }
        }
    }

    /// Marks a name as set to a value. The keys of a table define its fields.
    fn define(&mut self, occurrence: usize, value: Option<&SyntaxNode>) {
        let name = &mut self.names.occurrences[occurrence];
        name.defines = true;
        name.function = value.filter(|value| value.kind() == Kind::FunctionExpression).cloned();
        let Some(table) = value.and_then(table_in) else { return };
        for entry in table.children() {
            if let Some(key) = child(entry, Kind::TableKey)
                && let Some(field) = self.visit_path_part(Some(occurrence), key)
            {
                self.define(field, entry.last_child());
            }
        }
    }

    fn visit_function(&mut self, node: &SyntaxNode) {
        let is_name =
            |part: &&SyntaxNode| matches!(part.kind(), Kind::NameDef | Kind::NameRef | Kind::Field);
        let mut name = None;
        let mut is_method = false;
        for part in node.children().filter(is_name) {
            is_method = own_token(part, Kind::Colon).is_some();
            name = match part.kind() {
                Kind::NameDef => self.declare(part, part.range().end + 1),
                _ => self.visit_path_part(name, part),
            };
        }
        if let Some(name) = name {
            self.names.occurrences[name].defines = true;
            self.names.occurrences[name].function = Some(node.clone());
        }
        self.scoped(node, |this| {
            if is_method {
                this.add_local("self", node.range().start, true);
            }
            for part in node.children().filter(|part| !is_name(part)) {
                if part.kind() != Kind::ParameterList {
                    this.visit(part);
                    continue;
                }
                for parameter in part.children() {
                    this.declare(parameter, part.range().end);
                }
            }
        });
    }

    /// The variables of a loop are in scope in its block, and not in the expressions of its head.
    fn visit_for(&mut self, node: &SyntaxNode) {
        let mut head_end = node.range().start;
        for part in node.children().filter(|part| part.kind() != Kind::Block) {
            self.visit(part);
            head_end = part.range().end;
        }
        self.scoped(node, |this| {
            for name in node.children().filter(|part| part.kind() == Kind::NameDef) {
                this.declare(name, head_end + 1);
            }
            if let Some(block) = child(node, Kind::Block) {
                this.visit(block);
            }
        });
    }

    /// The condition after `until` sees the locals of the block.
    fn visit_repeat(&mut self, node: &SyntaxNode) {
        self.scoped(node, |this| {
            for part in node.children() {
                match part.kind() {
                    Kind::Block => this.visit_children(part),
                    _ => this.visit(part),
                }
            }
        });
    }
}
