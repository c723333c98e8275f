//! Finds out which pass of which loop produced an instruction or a piece of text.
//!
//! Code is added to each loop, so that it stores its pass number and its first variable in a table
//! `T`. The loop with the id 7 becomes:
//!
//! ```lua
//! do local p, v = T[7], T[-7] T[7] = 0
//!   for i = … do T[7], T[-7] = (T[7] or 0) + 1, i; … end
//! T[7], T[-7] = p, v end
//! ```
//!
//! This needs no function call. The old values are restored after the loop, so that they are still
//! right when a recursive call has run the same loop.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use mlua::{Lua, Table, Value};

use super::as_number;
use super::chunks::{GeneratedCode, called_from};
use crate::base::wording::number;
use crate::base::{ChainStep, Source, SourceLocation, Span};
use crate::gem::syntax::tokens::{Kind, Token, plain_lua_tokens};

/// The name of the table `T`, both as a global and in Lua's registry.
const PASS_TABLE: &str = "__gem_passes";

/// One `for`, `while` or `repeat` loop in a file.
struct Loop {
    /// The loop's key in the pass table. No other loop of the compile has the same id.
    id: i64,
    /// The first line of the loop.
    header: Span,
    /// The source range of the whole loop.
    range: Range<usize>,
    /// The index of the enclosing loop among the loops of the same file.
    parent: Option<usize>,
    /// The first variable of a `for` loop, unless it is `_`.
    variable: Option<String>,
    /// A `repeat` loop cannot restore the old values, because the end of its condition is not
    /// known.
    is_repeat: bool,
    /// A loop without a call cannot produce anything.
    contains_call: bool,
    /// The step for the latest pass. Everything that one pass produces shares the same step.
    cached_step: Option<Arc<ChainStep>>,
}

/// The loops of every file in a compile.
#[derive(Default)]
pub struct Loops {
    /// The loops of each file, in the order in which they begin. The key is the address of the
    /// source, which stays unique because each loop keeps its source alive.
    by_source: HashMap<usize, Vec<Loop>>,
    last_id: i64,
}

/// Creates the pass table.
pub fn install(lua: &Lua) -> mlua::Result<()> {
    let table = lua.create_table()?;
    lua.set_named_registry_value(PASS_TABLE, &table)?;
    lua.globals().raw_set(PASS_TABLE, table)
}

fn address(source: &Arc<Source>) -> usize {
    Arc::as_ptr(source).addr()
}

impl Loops {
    /// Returns the code with a counter added to each loop. Every line keeps its number.
    ///
    /// Returns `None` if no loop needs a counter, or if the blocks of the code are not balanced.
    pub fn instrument(&mut self, generated: &GeneratedCode) -> Option<String> {
        let code = &generated.code;
        if !["for", "while", "repeat"].iter().any(|keyword| code.contains(keyword)) {
            return None;
        }
        let mut scanner = LoopScanner {
            generated,
            last_id: &mut self.last_id,
            loops: Vec::new(),
            open_blocks: Vec::new(),
            insertions: Vec::new(),
        };
        scanner.scan()?;
        let LoopScanner { loops, open_blocks, mut insertions, .. } = scanner;
        // A loop of pure arithmetic produces nothing, and a counter would make it several times
        // slower.
        insertions.retain(|insertion| loops[insertion.loop_index].contains_call);
        if insertions.is_empty() || !open_blocks.is_empty() {
            return None;
        }
        self.by_source.insert(address(&generated.source), loops);

        let mut result = format!("local {PASS_TABLE} = {PASS_TABLE};");
        let mut copied_to = 0;
        for insertion in insertions {
            result.extend([&code[copied_to..insertion.offset], " ", &insertion.code, " "]);
            copied_to = insertion.offset;
        }
        Some(result + &code[copied_to..])
    }

    /// Returns the location of `span`. Its chain is `via`, extended by a step for each of `callers`
    /// (innermost first) and for each loop around the span or a caller.
    pub fn location(
        &mut self,
        lua: &Lua,
        span: Span,
        callers: &[Span],
        mut via: Option<Arc<ChainStep>>,
    ) -> SourceLocation {
        let outermost_first: Vec<&Span> = callers.iter().rev().chain([&span]).collect();
        for (depth, &frame) in outermost_first.iter().enumerate() {
            let inner_frames = &outermost_first[depth + 1..];
            via = self.add_loop_steps(lua, frame, inner_frames, via);
            let is_caller = !inner_frames.is_empty();
            if is_caller {
                via = Some(called_from(frame.clone(), via));
            }
        }
        SourceLocation { span, via }
    }

    /// Extends a chain by the current pass of each loop around `frame`, from the outermost inward.
    fn add_loop_steps(
        &mut self,
        lua: &Lua,
        frame: &Span,
        inner_frames: &[&Span],
        mut via: Option<Arc<ChainStep>>,
    ) -> Option<Arc<ChainStep>> {
        let Some(loops) = self.by_source.get_mut(&address(&frame.source)) else { return via };
        // Only the last loop that begins before the frame, and its parents, can contain the frame.
        let begun = loops.partition_point(|other| other.range.start <= frame.range.start);
        let candidates: Vec<usize> =
            std::iter::successors(begun.checked_sub(1), |index| loops[*index].parent).collect();
        for index in candidates.into_iter().rev() {
            let candidate = &mut loops[index];
            // If a recursive call has entered the loop again, only the innermost pass is known.
            if candidate.contains(frame)
                && !inner_frames.iter().any(|inner| candidate.contains(inner))
            {
                via = candidate.add_step(lua, via);
            }
        }
        via
    }
}

/// Goes through the tokens of a file to find its loops, and the code to insert for each.
struct LoopScanner<'a> {
    generated: &'a GeneratedCode,
    last_id: &'a mut i64,
    loops: Vec<Loop>,
    /// The blocks around the current token, innermost last.
    open_blocks: Vec<Block>,
    /// The insertions, in the order of their offsets.
    insertions: Vec<Insertion>,
}

/// A block of Lua code. The numbers are indexes into [`LoopScanner::loops`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    /// The part of a `for` or `while` loop before its `do`.
    LoopHeader(usize),
    LoopBody(usize),
    Function,
    Other,
}

impl Block {
    fn loop_index(&self) -> Option<usize> {
        if let Self::LoopBody(index) = self { Some(*index) } else { None }
    }
}

/// Code to insert at an offset of the generated code, on behalf of one loop.
struct Insertion {
    offset: usize,
    loop_index: usize,
    code: String,
}

impl LoopScanner<'_> {
    /// Scans the whole code. Returns `None` if it is malformed, which Lua will report.
    fn scan(&mut self) -> Option<()> {
        let code = &self.generated.code;
        let tokens: Vec<Token<'_>> = plain_lua_tokens(code).collect();
        let mut line = 0;
        let mut previous_start = 0;
        for (position, token) in tokens.iter().enumerate() {
            line += code[previous_start..token.range.start].matches('\n').count();
            previous_start = token.range.start;
            match token.text {
                "for" | "while" | "repeat" => {
                    self.begin_loop(token, tokens.get(position + 1), line)?;
                }
                "do" => self.begin_do_block(token),
                "if" => self.open_blocks.push(Block::Other),
                "function" => self.open_blocks.push(Block::Function),
                "end" | "until" => self.end_block(token, line)?,
                "return" => {
                    for loop_index in loops_in_current_function(&self.open_blocks) {
                        let code = self.loops[loop_index].exit_code();
                        let offset = token.range.start;
                        self.insertions.push(Insertion { offset, loop_index, code });
                    }
                }
                _ if ends_with_call(&tokens[..=position]) => {
                    for index in loops_in_current_function(&self.open_blocks) {
                        self.loops[index].contains_call = true;
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    fn begin_loop(
        &mut self,
        keyword: &Token<'_>,
        next: Option<&Token<'_>>,
        line: usize,
    ) -> Option<()> {
        let range = self.generated.source_range(line)?;
        let variable = match next {
            Some(name) if keyword.is("for") && name.text != "_" => Some(name.text.to_owned()),
            _ => None,
        };
        *self.last_id += 1;
        let new_loop = Loop {
            id: *self.last_id,
            header: self.generated.source.span(range.clone()),
            range,
            parent: self.open_blocks.iter().rev().find_map(Block::loop_index),
            variable,
            is_repeat: keyword.is("repeat"),
            contains_call: false,
            cached_step: None,
        };
        let index = self.loops.len();
        self.insert(keyword.range.start, index, new_loop.entry_code());
        if new_loop.is_repeat {
            self.insert(keyword.range.end, index, new_loop.counter_code());
            self.open_blocks.push(Block::LoopBody(index));
        } else {
            self.open_blocks.push(Block::LoopHeader(index));
        }
        self.loops.push(new_loop);
        Some(())
    }

    /// Handles a `do`, which begins either the body of a loop or a plain block.
    fn begin_do_block(&mut self, keyword: &Token<'_>) {
        if let Some(&Block::LoopHeader(index)) = self.open_blocks.last() {
            self.open_blocks.pop();
            self.open_blocks.push(Block::LoopBody(index));
            self.insert(keyword.range.end, index, self.loops[index].counter_code());
        } else {
            self.open_blocks.push(Block::Other);
        }
    }

    fn end_block(&mut self, keyword: &Token<'_>, line: usize) -> Option<()> {
        if let Block::LoopBody(index) = self.open_blocks.pop()? {
            self.loops[index].range.end = self.generated.source_range(line)?.end;
            if keyword.is("end") {
                self.insert(keyword.range.end, index, self.loops[index].exit_code() + " end");
            }
        }
        Some(())
    }

    fn insert(&mut self, offset: usize, loop_index: usize, code: String) {
        self.insertions.push(Insertion { offset, loop_index, code });
    }
}

/// Returns the index of each loop that is open in the innermost function, innermost first.
fn loops_in_current_function(open_blocks: &[Block]) -> impl Iterator<Item = usize> {
    let blocks = open_blocks.iter().rev().take_while(|block| **block != Block::Function);
    blocks.filter_map(Block::loop_index)
}

/// Whether the last token begins the arguments of a call. Calls into `math` do not count.
fn ends_with_call(tokens: &[Token<'_>]) -> bool {
    let [earlier @ .., callee, last] = tokens else { return false };
    let begins_arguments = last.is("(") || last.is("{") || last.kind == Kind::Text;
    let is_math = matches!(earlier, [.., table, dot] if table.text == "math" && dot.is("."));
    let is_callable = callee.is(")") || callee.is("]") || (callee.kind == Kind::Name && !is_math);
    begins_arguments && is_callable
}

impl Loop {
    /// Returns the code that goes before the loop. It saves the old values and resets the counter.
    fn entry_code(&self) -> String {
        let id = self.id;
        let save = if self.is_repeat {
            String::new()
        } else {
            format!("do local __gem_p{id}, __gem_v{id} = {}", self.table_entries())
        };
        format!("{save} {PASS_TABLE}[{id}] = 0")
    }

    /// Returns the code that begins each pass. It counts the pass and stores the loop variable.
    fn counter_code(&self) -> String {
        let variable = self.variable.as_deref().unwrap_or("nil");
        format!("{} = ({PASS_TABLE}[{}] or 0) + 1, {variable};", self.table_entries(), self.id)
    }

    /// Returns the code that restores the old values, after the loop or before a `return` in it.
    fn exit_code(&self) -> String {
        if self.is_repeat {
            return String::new();
        }
        let id = self.id;
        format!("{} = __gem_p{id}, __gem_v{id}", self.table_entries())
    }

    /// Returns the code that names the loop's pass number and its variable, `T[7], T[-7]`.
    fn table_entries(&self) -> String {
        format!("{PASS_TABLE}[{0}], {PASS_TABLE}[-{0}]", self.id)
    }

    fn contains(&self, span: &Span) -> bool {
        Arc::ptr_eq(&self.header.source, &span.source) && self.range.contains(&span.range.start)
    }

    /// Extends a chain by the pass that is running.
    fn add_step(&mut self, lua: &Lua, via: Option<Arc<ChainStep>>) -> Option<Arc<ChainStep>> {
        let Some(relation) = self.describe_pass(lua) else { return via };
        let is_same = |step: &Arc<ChainStep>| {
            step.relation == relation
                && step.location.via.as_ref().map(Arc::as_ptr) == via.as_ref().map(Arc::as_ptr)
        };
        if !self.cached_step.as_ref().is_some_and(is_same) {
            let location = SourceLocation { span: self.header.clone(), via };
            self.cached_step = Some(Arc::new(ChainStep { relation, location }));
        }
        self.cached_step.clone()
    }

    /// Returns text such as "in pass 2 (i = 6) of the loop at", or `None` if the loop has no
    /// counter.
    fn describe_pass(&self, lua: &Lua) -> Option<String> {
        const MAX_SHOWN_BYTES: usize = 40;
        let table: Table = lua.named_registry_value(PASS_TABLE).ok()?;
        let pass = as_number(&table.raw_get(self.id).ok()?)?;
        let value = match table.raw_get(-self.id).ok()? {
            Value::String(text) if text.as_bytes().len() <= MAX_SHOWN_BYTES => {
                Some(text.to_string_lossy())
            }
            other => as_number(&other).map(number),
        };
        Some(match (&self.variable, value) {
            (Some(name), Some(value)) => {
                format!("in pass {pass} ({name} = {value}) of the loop at")
            }
            _ => format!("in pass {pass} of the loop at"),
        })
    }
}
