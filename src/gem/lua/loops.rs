//! Which pass of which loop wrote something.
//!
//! Each loop of the generated Lua is made to note its pass and its first variable in a table:
//!
//! ```lua
//! do local p, v = T[7], T[-7] T[7] = 0
//!   for i = … do T[7] = (T[7] or 0) + 1 T[-7] = i; … end
//! T[7], T[-7] = p, v end
//! ```
//!
//! That costs no call, and putting the old values back keeps it right after a recursion.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use mlua::{Lua, Table, Value};

use super::chunks::{Generated, called_from};
use super::script::tokens::plain_lua;
use crate::source::{Origin, Source, Span, Step};
use crate::wording::number;

const TABLE: &str = "__gem_passes";

struct Loop {
    index: i64,
    /// Its first line, and all of it.
    header: Span,
    extent: Range<usize>,
    variable: Option<String>,
    /// Everything that one pass writes shares this.
    last_step: Option<Arc<Step>>,
}

#[derive(Default)]
pub struct Loops {
    /// By the address of the source, which each loop keeps alive. Outer loops come first.
    by_source: HashMap<usize, Vec<Loop>>,
    count: i64,
}

pub fn install(lua: &Lua) -> mlua::Result<()> {
    let table = lua.create_table()?;
    lua.set_named_registry_value(TABLE, &table)?;
    lua.globals().raw_set(TABLE, table)
}

fn address(source: &Arc<Source>) -> usize {
    Arc::as_ptr(source).addr()
}

impl Loops {
    /// The code with its loops counting, line for line. Nothing if it has none.
    pub fn instrument(&mut self, generated: &Generated) -> Option<String> {
        let (code, mut loops) = (&generated.code, Vec::<Loop>::new());
        if !["for", "while", "repeat"].iter().any(|keyword| code.contains(keyword)) {
            return None;
        }
        let (mut result, mut copied) = (format!("local {TABLE} = {TABLE};"), 0);
        // For each open block: its loop, and whether that still waits for its `do`.
        let mut blocks: Vec<Option<(usize, bool)>> = Vec::new();
        let (mut tokens, mut line, mut counted) = (plain_lua(code).peekable(), 0, 0);
        while let Some(token) = tokens.next() {
            line += code[counted..token.range.start].matches('\n').count();
            counted = token.range.start;
            let mut insert = |at: usize, text: String| {
                result.extend([&code[copied..at], " ", &text, " "]);
                copied = at;
            };
            match (token.text, blocks.last_mut()) {
                ("for" | "while" | "repeat", _) => {
                    self.count += 1;
                    let variable = tokens.peek().map(|name| name.text.to_owned());
                    let extent = generated.written(line)?;
                    let new = Loop {
                        index: self.count,
                        header: generated.source.span(extent.clone()),
                        extent,
                        variable: variable.filter(|name| token.is("for") && name != "_"),
                        last_step: None,
                    };
                    let (both, pass) = (new.slots(), format!("{TABLE}[{}]", new.index));
                    if token.is("repeat") {
                        insert(token.range.start, format!("{pass} = 0"));
                        insert(token.range.end, new.counting());
                    } else {
                        let saved = format!("do local __gem_p, __gem_v = {both} {pass} = 0");
                        insert(token.range.start, saved);
                    }
                    blocks.push(Some((loops.len(), !token.is("repeat"))));
                    loops.push(new);
                }
                ("do", Some(Some((at, waiting @ true)))) => {
                    *waiting = false;
                    insert(token.range.end, loops[*at].counting());
                }
                ("do" | "if" | "function", _) => blocks.push(None),
                ("end" | "until", _) => {
                    let Some((at, _)) = blocks.pop()? else { continue };
                    loops[at].extent.end = generated.written(line)?.end;
                    if token.is("end") {
                        let restored = format!("{} = __gem_p, __gem_v end", loops[at].slots());
                        insert(token.range.end, restored);
                    }
                }
                _ => {}
            }
        }
        if loops.is_empty() {
            return None;
        }
        self.by_source.insert(address(&generated.source), loops);
        Some(result + &code[copied..])
    }

    /// `span`, reached through `callers` (innermost first) and the loops around each.
    pub fn origin(
        &mut self,
        lua: &Lua,
        span: Span,
        callers: &[Span],
        mut via: Option<Arc<Step>>,
    ) -> Origin {
        let places: Vec<&Span> = callers.iter().rev().chain([&span]).collect();
        for (depth, place) in places.iter().enumerate() {
            let loops = self.by_source.get_mut(&address(&place.source)).into_iter().flatten();
            for around in loops.filter(|one| one.holds(place)) {
                // Of a loop that a recursion has entered again, only the innermost run is known.
                if !places[depth + 1..].iter().any(|inner| around.holds(inner)) {
                    via = around.step(lua, via);
                }
            }
            via = called_from(callers.iter().rev().nth(depth).cloned().into_iter(), via);
        }
        Origin { span, via }
    }
}

impl Loop {
    fn slots(&self) -> String {
        format!("{TABLE}[{0}], {TABLE}[-{0}]", self.index)
    }

    fn counting(&self) -> String {
        let variable = self.variable.as_deref().unwrap_or("nil");
        format!("{} = ({TABLE}[{}] or 0) + 1, {variable};", self.slots(), self.index)
    }

    fn holds(&self, place: &Span) -> bool {
        Arc::ptr_eq(&self.header.source, &place.source) && self.extent.contains(&place.range.start)
    }

    /// Adds the pass that is running to a chain.
    fn step(&mut self, lua: &Lua, via: Option<Arc<Step>>) -> Option<Arc<Step>> {
        let Some(relation) = self.relation(lua) else { return via };
        let is_same = |step: &Arc<Step>| {
            step.relation == relation
                && step.origin.via.as_ref().map(Arc::as_ptr) == via.as_ref().map(Arc::as_ptr)
        };
        if !self.last_step.as_ref().is_some_and(is_same) {
            let origin = Origin { span: self.header.clone(), via };
            self.last_step = Some(Arc::new(Step { relation, origin }));
        }
        self.last_step.clone()
    }

    fn relation(&self, lua: &Lua) -> Option<String> {
        const LONGEST_WORD: usize = 40;
        let table: Table = lua.named_registry_value(TABLE).ok()?;
        let pass = super::number(&table.raw_get(self.index).ok()?)?;
        let value = match table.raw_get(-self.index).ok()? {
            Value::String(word) if word.as_bytes().len() <= LONGEST_WORD => {
                Some(word.to_string_lossy())
            }
            other => super::number(&other).map(number),
        };
        let shown =
            self.variable.as_ref().zip(value).map(|(name, value)| format!(" ({name} = {value})"));
        Some(format!("in pass {pass}{} of the loop at", shown.unwrap_or_default()))
    }
}
