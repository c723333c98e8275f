//! Rewrites instructions as calls to the recorder. `e(1 +2) { … }` becomes
//!
//! ```lua
//! __gem_begin(site) do __gem_add(site, 1) __gem_add(site, 2) end __gem_open() do … end __gem_close(1)
//! ```

use std::ops::Range;

use super::rewrite::{Outcome, Rewriter, Surroundings};
use super::tokens::{Kind, Token};
use crate::gem::dialect::LUA_STATEMENTS;
use crate::gem::instructions::{Class, Instruction};
use crate::wording::nearest;

impl Rewriter<'_> {
    /// Users also name their variables `n`, `scale` or `box`, so the name alone does not decide.
    pub fn instruction_here(&mut self) -> Option<&'static Instruction> {
        let name = self.peek(0).clone();
        let (parenthesis, brace) = (self.peek(1).is("("), self.peek(1).is("{"));
        if name.kind != Kind::Name || !(parenthesis || brace || self.peek(1).kind == Kind::Text) {
            return None;
        }
        let is_users = self.declared.contains(name.text);
        let known = Instruction::named(name.text);
        if known.is_some() && !is_users {
            return known;
        }
        let scope_follows = brace || (parenthesis && self.peek(self.matching(1) + 1).is("{"));
        let may_be_foreign = self.reads_other_files || LUA_STATEMENTS.contains(&name.text);
        if known.is_some() || is_users || (may_be_foreign && !scope_follows) {
            return known.filter(|instruction| instruction.has_scope() && scope_follows);
        }
        let near = nearest(name.text, Instruction::all_names())?;
        let error = self
            .error(name.range, format!("unknown instruction `{}`", name.text))
            .suggesting(Some(near));
        self.state.ledger.report(error);
        Instruction::named(near)
    }

    fn site(&mut self, range: Range<usize>, around: Surroundings) -> usize {
        self.state.add_site(self.lua.source.span(range), around.in_function)
    }

    pub fn instruction(
        &mut self,
        instruction: &'static Instruction,
        around: Surroundings,
    ) -> Outcome {
        let name = self.skip();
        let in_definition = matches!(instruction.class, Class::PaDefine);
        let as_table = !instruction.has_scope() && self.peek(0).is("{");
        let site = self.site(name.range.clone(), around);
        self.write(&format!("__gem_begin({site}, '{}', {as_table}) do", instruction.name()));
        let values = Surroundings { in_values: true, in_definition, ..around };
        if self.peek(0).kind == Kind::Text {
            self.value(values)?;
        } else if as_table || self.peek(0).is("(") {
            let opening = self.skip();
            if matches!(instruction.class, Class::Include) {
                self.bare_file_name(values);
            }
            self.block(values)?;
            self.close(&opening, if as_table { "}" } else { ")" })?;
        }
        self.lua.line_for(name.range.clone());
        if !instruction.has_scope() {
            self.write("end __gem_call();");
            return Ok(());
        }
        if !self.peek(0).is("{") {
            return Err(self.error(name.range, format!("`{}` needs a scope in `{{ }}`", name.text)));
        }
        let opening = self.skip();
        self.write("end __gem_open() do");
        let (scopes_in_loop, scopes_in_function) =
            (around.scopes_in_loop + 1, around.scopes_in_function + 1);
        self.block(Surroundings { scopes_in_loop, scopes_in_function, ..around })?;
        self.close(&opening, "}").map(|()| self.write("end __gem_close(1);"))
    }

    /// One comma, or one value.
    pub fn value(&mut self, around: Surroundings) -> Outcome {
        let first = self.peek(0).clone();
        if first.is(",") {
            let site = self.site(first.range, around);
            self.skip();
            self.write(&format!("__gem_comma({site});"));
            return Ok(());
        }
        if first.kind == Kind::Name && self.peek(1).is("=") {
            self.write(&format!("__gem_key('{}')", first.text));
            self.next += 2;
        }
        let start = self.peek(0).range.start;
        let site = self.site(start..start, around);
        if let Some(names) = self.bare_word().filter(|_| around.in_definition) {
            // `non-mirrored` is a word unless both are variables, and `planar` unless it is one.
            let (all_set, difference) = (names.join(" and "), names.join(" - "));
            self.write(&format!("__gem_word({site}, {all_set} and {difference});"));
            self.next += 2 * names.len() - 1;
        } else {
            self.write(&format!("__gem_add({site},"));
            let ends = |after: &Token<'_>| after.is(",") || after.is(")");
            if self.peek(0).is("$(") && ends(self.peek(self.matching(0) + 1)) {
                // Without Lua's parentheses, which would keep only the first of several values.
                let opening = self.skip();
                self.expression(false)?;
                self.close(&opening, ")")?;
            } else {
                self.expression(true)?;
            }
            self.write(");");
        }
        self.state.sites[site].span.range.end = self.previous().range.end;
        Ok(())
    }

    /// The names of a value that is one name, or several joined by touching hyphens.
    fn bare_word(&self) -> Option<Vec<String>> {
        let touches = |ahead: usize| self.peek(ahead).range.end == self.peek(ahead + 1).range.start;
        let mut names = Vec::new();
        loop {
            let ahead = 2 * names.len();
            let (name, after) = (self.peek(ahead), self.peek(ahead + 1));
            names.push((name.kind == Kind::Name).then(|| name.text.to_owned())?);
            if !(after.is("-") && touches(ahead) && touches(ahead + 1)) {
                let ends =
                    after.kind != Kind::Fixed || [",", ")", "}"].iter().any(|sign| after.is(sign));
                return ends.then_some(names);
            }
        }
    }

    /// `include(parts/rod.gem)`, as against `include("rod" .. i)`. A lone name may be a variable.
    fn bare_file_name(&mut self, around: Surroundings) {
        let ends = |token: &Token<'_>| token.kind == Kind::End || token.is(")") || token.is(",");
        let count = (0..).take_while(|ahead| !ends(self.peek(*ahead))).count();
        let is_code = |ahead: usize| {
            let token = self.peek(ahead);
            let joins =
                token.is("..") && !self.peek(ahead + 1).is("/") && !self.peek(ahead + 1).is("\\");
            token.kind == Kind::Text || joins || ["(", "$(", "["].iter().any(|sign| token.is(sign))
        };
        if count == 0 || (0..count).any(is_code) {
            return;
        }
        let (first, end) = (self.peek(0).clone(), self.peek(count - 1).range.end);
        let is_field = count == 3 && self.peek(1).is(".") && self.peek(2).kind == Kind::Name;
        let variable = match count {
            1 if first.kind == Kind::Name => first.text.to_owned(),
            _ if is_field
                && self.declared.contains(first.text)
                && !self.peek(2).text.eq_ignore_ascii_case("gem") =>
            {
                format!("{}.{}", first.text, self.peek(2).text)
            }
            _ => "nil".to_owned(),
        };
        let site = self.site(first.range.start..end, around);
        self.write(&format!("__gem_word({site}, {variable});"));
        self.next += count;
    }
}
