//! Finds, for each slot of a call, the number in the text that a drag must rewrite.

use std::collections::HashMap;
use std::ops::Range;

use super::handle_layout::is_size;
use crate::gem::instructions::SlotDefault;
use crate::gem::lexer::is_minus;
use crate::gem::placement::PlacedCall;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken};
use crate::ide::names::Names;
use crate::ide::parameters::{is_part_of_name, number_assigned_to, plain_number};
use crate::ide::parsed_file::{ParsedFile, Ranged, child, closer};

/// A number that can be rewritten.
#[derive(Clone, Debug)]
pub struct Number {
    /// The name of its parameter, or else of its slot.
    pub name: String,
    pub value: f64,
    pub place: NumberPlace,
    /// The number is a size, or has a minus sign before its macro. It must not change its sign.
    pub keeps_sign: bool,
    /// The slots that have this value, each with the sign that it is given there.
    pub slots: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NumberPlace {
    /// The range of the number. It is empty if the slot is skipped.
    Written(Range<usize>),
    /// The list of values ends before this slot.
    LeftOut(usize),
}

/// Where the value of a slot comes from.
#[derive(Clone, Debug)]
pub enum SlotSource {
    /// The value is `sign` times this entry of [`CallNumbers::numbers`].
    Number { index: usize, sign: f64 },
    /// The value cannot be dragged. The sentence says why.
    Locked(String),
}

/// The numbers of one call.
#[derive(Clone, Debug, Default)]
pub struct CallNumbers {
    pub numbers: Vec<Number>,
    pub slots: Vec<SlotSource>,
    /// How values are added after the last one that is written.
    pub list_end: ListEnd,
}

#[derive(Clone, Debug, Default)]
pub struct ListEnd {
    pub offset: usize,
    /// The number of slots before `offset`.
    pub slot_count: usize,
    pub needs_separator: bool,
}

impl CallNumbers {
    pub fn of(file: &ParsedFile, call: &SyntaxNode, run: &PlacedCall) -> Self {
        let list = child(call, Kind::ValueList);
        let before_bracket =
            list.and_then(closer).and_then(|bracket| file.code_before(bracket.range().start));
        let mut reader = Reader {
            file,
            run,
            names: Names::of(file, 0),
            values: list
                .into_iter()
                .flat_map(SyntaxNode::children)
                .filter(|node| node.kind() == Kind::Value)
                .collect(),
            can_add_values: before_bracket.is_some(),
            found: Self::default(),
            indexes: HashMap::new(),
        };
        if let Some(last) = before_bracket {
            let needs_separator =
                !matches!(last.kind(), Kind::Comma | Kind::LeftParen | Kind::LeftBrace);
            reader.found.list_end = ListEnd {
                offset: last.range().end,
                slot_count: run.written.len(),
                needs_separator,
            };
        }
        for slot in 0..run.values.len() {
            let source = reader.source_of(slot).unwrap_or_else(SlotSource::Locked);
            if let SlotSource::Number { index, sign } = source {
                let number = &mut reader.found.numbers[index];
                number.slots.push((slot, sign));
                number.keeps_sign |= is_size(run.instruction.name(), slot_name(run, slot));
            }
            reader.found.slots.push(source);
        }
        reader.found
    }
}

fn slot_name(run: &PlacedCall, slot: usize) -> &'static str {
    let slots = run.instruction.slots;
    slots[slot % slots.len()].name
}

struct Reader<'a> {
    file: &'a ParsedFile,
    run: &'a PlacedCall,
    names: Names,
    /// The `Value` nodes of the call, in reading order.
    values: Vec<&'a SyntaxNode>,
    can_add_values: bool,
    found: CallNumbers,
    /// The index in `found.numbers` of the number at each place.
    indexes: HashMap<NumberPlace, usize>,
}

impl<'a> Reader<'a> {
    /// Fails with the sentence that says why the slot is locked.
    fn source_of(&mut self, slot: usize) -> Result<SlotSource, String> {
        let name = slot_name(self.run, slot);
        let value = self.run.values[slot];
        let made_by_lua = || format!("Lua writes {name}, so there is no number to change.");
        let written = self.run.written.get(slot);
        if written.is_some_and(|written| !written.is_skipped) {
            let node = self.value_node(slot).ok_or_else(made_by_lua)?;
            return self.source_of_value(node, name, value);
        }
        let slots = self.run.instruction.slots;
        match slots[slot % slots.len()].default {
            SlotDefault::Previous => return Ok(self.found.slots[slot - 1].clone()),
            SlotDefault::First => return Ok(self.found.slots[0].clone()),
            _ => {}
        }
        let place = match written {
            Some(comma)
                if comma.span.text() == "," && comma.span.path() == self.file.source.path =>
            {
                let offset = comma.span.range.start;
                NumberPlace::Written(offset..offset)
            }
            None if self.can_add_values => NumberPlace::LeftOut(slot),
            _ => return Err(made_by_lua()),
        };
        Ok(self.add(name, value, place, 1.0))
    }

    /// Returns the node that gives a slot its value, unless that node gives other values too.
    fn value_node(&self, slot: usize) -> Option<&'a SyntaxNode> {
        let span = &self.run.written[slot].span;
        let begun = self.values.partition_point(|node| node.range().start <= span.range.start);
        let node = *self.values[..begun].last().filter(|_| span.path() == self.file.source.path)?;
        let is_in_node = |slot: usize| {
            self.run
                .written
                .get(slot)
                .is_some_and(|value| node.range().contains(&value.span.range.start))
        };
        let is_shared = is_in_node(slot + 1) || slot.checked_sub(1).is_some_and(is_in_node);
        (is_in_node(slot) && !is_shared).then_some(node)
    }

    /// Reads a number or a parameter, which may have a minus sign before it and `*mm` after it.
    fn source_of_value(
        &mut self,
        node: &SyntaxNode,
        name: &str,
        value: f64,
    ) -> Result<SlotSource, String> {
        let file = self.file;
        let all = file.code_in(node.range());
        let is_macro_bracket =
            |token: &SyntaxToken| matches!(token.kind(), Kind::MacroOpen | Kind::MacroClose);
        let tokens: Vec<&SyntaxToken> =
            all.iter().copied().filter(|token| !is_macro_bracket(token)).collect();
        if let Some((number, range)) = plain_number(&tokens)
            && number == value
            && !file.code_in(range.clone()).into_iter().any(is_macro_bracket)
        {
            return Ok(self.add(name, value, NumberPlace::Written(range), 1.0));
        }
        let is_sign = |token: &SyntaxToken| token.text().chars().all(is_minus);
        let (sign, unsigned) = match &tokens[..] {
            [minus, rest @ ..] if is_sign(minus) => (-1.0, rest),
            all => (1.0, all),
        };
        let path = match unsigned {
            [path @ .., times, unit] if times.text() == "*" && unit.text() == "mm" => path,
            path => path,
        };
        let Some(last) = path.last().filter(|_| path.iter().all(|token| is_part_of_name(token)))
        else {
            return Err(format!(
                "{name} is the formula {}. Change it in the text.",
                file.excerpt(node.range())
            ));
        };
        let parameter: String = path.iter().map(|token| token.text()).collect();
        let (number, range) = self.definition(last, &parameter)?;
        if sign * number != value {
            return Err(format!("{parameter} is given another value from outside this file."));
        }
        let source = self.add(&parameter, number, NumberPlace::Written(range), sign);
        // In `-$(r)`, a negative r would give `--`, which begins a comment.
        if let SlotSource::Number { index, .. } = source {
            self.found.numbers[index].keeps_sign |=
                sign < 0.0 && is_sign(all[0]) && is_macro_bracket(all[1]);
        }
        Ok(source)
    }

    /// Returns the number that a variable is set to, and its place.
    fn definition(
        &self,
        name: &SyntaxToken,
        parameter: &str,
    ) -> Result<(f64, Range<usize>), String> {
        let target = self.names.at(name.range().start).map(|occurrence| &occurrence.target);
        let occurrences = self.names.occurrences.iter();
        let mut definitions =
            occurrences.filter(|other| other.defines && Some(&other.target) == target);
        let Some(definition) = definitions.next() else {
            return Err(format!("{parameter} is not set in this file."));
        };
        if definitions.next().is_some() {
            return Err(format!("{parameter} is set in more than one place."));
        }
        let line = self.file.source.line_at(definition.token.range().start);
        let owner = definition.token.parent().parent().map(|owner| owner.kind());
        match owner {
            Some(Kind::ParameterList) => {
                Err(format!("{parameter} is an argument of the function on line {line}."))
            }
            Some(Kind::ForStatement) => {
                Err(format!("{parameter} is the variable of the loop on line {line}."))
            }
            _ => number_assigned_to(self.file, &definition.token).ok_or_else(|| {
                format!("{parameter} is a formula, on line {line}. Change it in the text.")
            }),
        }
    }

    /// Adds a number, unless an earlier slot has the same parameter.
    fn add(&mut self, name: &str, value: f64, place: NumberPlace, sign: f64) -> SlotSource {
        let numbers = &mut self.found.numbers;
        let index = *self.indexes.entry(place.clone()).or_insert_with(|| {
            numbers.push(Number {
                name: name.to_owned(),
                value,
                place,
                keeps_sign: false,
                slots: Vec::new(),
            });
            numbers.len() - 1
        });
        SlotSource::Number { index, sign }
    }
}
