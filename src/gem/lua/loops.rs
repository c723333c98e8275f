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
use super::script::tokens::{Kind, Token, plain_lua};
use crate::source::{Origin, Source, Span, Step};
use crate::wording::number;

const TABLE: &str = "__gem_passes";

struct Loop {
    index: i64,
    /// Its first line, and all of it.
    header: Span,
    extent: Range<usize>,
    /// The loop that it stands in.
    outer: Option<usize>,
    variable: Option<String>,
    /// Where its condition ends is not known, so it cannot put old values back.
    is_repeat: bool,
    makes_calls: bool,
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

/// A block of the code that is open.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    /// Of this loop, before its `do`.
    Header(usize),
    Loop(usize),
    Function,
    Other,
}

impl Block {
    fn of_loop(self) -> Option<usize> {
        if let Self::Loop(at) = self { Some(at) } else { None }
    }
}

impl Loops {
    /// The code with its loops counting, line for line. Nothing if it has none.
    pub fn instrument(&mut self, generated: &Generated) -> Option<String> {
        let code = &generated.code;
        if !["for", "while", "repeat"].iter().any(|keyword| code.contains(keyword)) {
            return None;
        }
        let (mut loops, mut blocks) = (Vec::<Loop>::new(), Vec::<Block>::new());
        // Each is a place, the loop that it serves, and its text.
        let mut additions: Vec<(usize, usize, String)> = Vec::new();
        let (tokens, mut line, mut counted) = (Vec::from_iter(plain_lua(code)), 0, 0);
        for (position, token) in tokens.iter().enumerate() {
            let Range { start, end } = token.range;
            line += code[std::mem::replace(&mut counted, start)..start].matches('\n').count();
            let own = || blocks.iter().rev().take_while(|block| **block != Block::Function);
            let around = || own().filter_map(|block| block.of_loop());
            match (token.text, blocks.last().copied()) {
                ("for" | "while" | "repeat", _) => {
                    let variable =
                        tokens.get(position + 1).filter(|name| token.is("for") && name.text != "_");
                    let (at, extent) = (loops.len(), generated.written(line)?);
                    self.count += 1;
                    let new = Loop {
                        index: self.count,
                        header: generated.source.span(extent.clone()),
                        extent,
                        outer: blocks.iter().rev().find_map(|block| block.of_loop()),
                        variable: variable.map(|name| name.text.to_owned()),
                        is_repeat: token.is("repeat"),
                        makes_calls: false,
                        last_step: None,
                    };
                    additions.push((start, at, new.entering()));
                    additions.extend(new.is_repeat.then(|| (end, at, new.counting())));
                    blocks.push(if new.is_repeat { Block::Loop(at) } else { Block::Header(at) });
                    loops.push(new);
                }
                ("do", Some(Block::Header(at))) => {
                    *blocks.last_mut()? = Block::Loop(at);
                    additions.push((end, at, loops[at].counting()));
                }
                ("do" | "if", _) => blocks.push(Block::Other),
                ("function", _) => blocks.push(Block::Function),
                ("return", _) => {
                    additions.extend(around().map(|at| (start, at, loops[at].leaving())))
                }
                ("end" | "until", _) => {
                    let Block::Loop(at) = blocks.pop()? else { continue };
                    loops[at].extent.end = generated.written(line)?.end;
                    additions
                        .extend(token.is("end").then(|| (end, at, loops[at].leaving() + " end")));
                }
                _ if is_call(&tokens[..=position]) => {
                    around().for_each(|at| loops[at].makes_calls = true)
                }
                _ => {}
            }
        }
        // A loop of pure arithmetic writes nothing, and counting would slow it severalfold.
        additions.retain(|(_, at, _)| loops[*at].makes_calls);
        if additions.is_empty() || !blocks.is_empty() {
            return None;
        }
        let (mut result, mut copied) = (format!("local {TABLE} = {TABLE};"), 0);
        for (place, _, text) in additions {
            result.extend([&code[std::mem::replace(&mut copied, place)..place], " ", &text, " "]);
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
            let loops = self
                .by_source
                .get_mut(&address(&place.source))
                .map_or(&mut [][..], Vec::as_mut_slice);
            let last =
                loops.partition_point(|one| one.extent.start <= place.range.start).checked_sub(1);
            let outward: Vec<usize> = std::iter::successors(last, |at| loops[*at].outer).collect();
            for at in outward.into_iter().rev() {
                let around = &mut loops[at];
                // Of a loop that a recursion has entered again, only the innermost run is known.
                if around.holds(place)
                    && !places[depth + 1..].iter().any(|inner| around.holds(inner))
                {
                    via = around.step(lua, via);
                }
            }
            via = called_from(callers.iter().rev().nth(depth).cloned().into_iter(), via);
        }
        Origin { span, via }
    }
}

/// Whether the last token begins the values of a call to anything but `math`.
fn is_call(tokens: &[Token<'_>]) -> bool {
    let [earlier @ .., callee, last] = tokens else { return false };
    let is_math = matches!(earlier, [.., table, dot] if table.text == "math" && dot.is("."));
    (last.is("(") || last.is("{") || last.kind == Kind::Text)
        && (callee.is(")") || callee.is("]") || (callee.kind == Kind::Name && !is_math))
}

impl Loop {
    fn entering(&self) -> String {
        let (index, slots) = (self.index, self.slots());
        let saving = if self.is_repeat {
            String::new()
        } else {
            format!("do local __gem_p{index}, __gem_v{index} = {slots}")
        };
        format!("{saving} {TABLE}[{index}] = 0")
    }

    fn leaving(&self) -> String {
        let (index, slots) = (self.index, self.slots());
        if self.is_repeat {
            String::new()
        } else {
            format!("{slots} = __gem_p{index}, __gem_v{index}")
        }
    }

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
