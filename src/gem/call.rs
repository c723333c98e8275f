//! A file as a tree of instructions, before any meaning is given to it.

use std::path::Path;
use std::sync::Arc;

use super::instructions::{Class, Fallback, Instruction, Slot};
use super::lexer::{Kind, Lexer};
use crate::scene::PointFunction;
use crate::source::{Diagnostic, Origin, Span};
use crate::wording::{counted, number};

/// Squares and products of numbers up to this size cannot overflow.
const LARGEST_NUMBER: f64 = 1e30;

#[derive(Debug)]
pub struct Call {
    /// Nothing if the name is unknown, which has been reported.
    pub instruction: Option<&'static Instruction>,
    /// Of the name.
    pub origin: Origin,
    pub arguments: Vec<Argument>,
    /// What its scope holds. For an include, what the file holds.
    pub body: Vec<Call>,
    /// An error in it has been reported, and more would only be echoes of that one.
    pub damaged: bool,
    /// Its values are in braces, as in `pa_define{…}`.
    pub as_table: bool,
}

#[derive(Clone, Debug)]
pub struct Argument {
    /// The `surface` of `surface=fractional`.
    pub key: Option<String>,
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Value {
    Skipped,
    Number(f64),
    /// A number that was multiplied by `mm`.
    Length(f64),
    Word(String),
    /// A bare name in a script, with its value if it is a variable that holds a number. Where a
    /// word is wanted, it stands for itself.
    Name(Option<f64>),
    Function(Arc<dyn PointFunction>),
}

impl Call {
    pub fn new(instruction: Option<&'static Instruction>, origin: Origin) -> Self {
        Self {
            instruction,
            origin,
            arguments: Vec::new(),
            body: Vec::new(),
            damaged: false,
            as_table: false,
        }
    }

    /// Where the files that it names are looked for.
    pub fn folder(&self) -> &Path {
        self.origin.span.path().parent().unwrap_or(Path::new(""))
    }

    /// The comment at the end of its line, or else of the nearest line that led to it.
    pub fn comment(&self) -> Option<Arc<str>> {
        /// A generated file may be one line, which must not be read again for each instruction.
        const LONGEST_LINE: usize = 1000;
        self.origin.spans().find_map(|span| {
            let end = span.source.line_range(span.line()).end;
            let rest = span.source.text.get(span.range.start..end)?;
            let tokens = (rest.len() <= LONGEST_LINE).then(|| Lexer::new(rest))?;
            let comment = tokens.last().filter(|token| token.kind == Kind::Comment)?;
            let text = &rest[comment.range];
            let bracketed = text.strip_prefix("--[[").map(|text| text.trim_end_matches(']'));
            let words = bracketed.or(text.strip_prefix("--")).unwrap_or(text);
            let words = words.trim_start_matches(';').trim();
            (!words.is_empty()).then(|| words.into())
        })
    }

    pub fn class(&self) -> Option<Class> {
        self.instruction.map(|instruction| instruction.class)
    }

    pub fn name(&self) -> &'static str {
        self.instruction.map_or("?", Instruction::name)
    }

    pub fn error(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::error(cause).at(&self.origin)
    }

    pub fn origin_of(&self, argument: &Argument) -> Origin {
        Origin { span: argument.span.clone(), via: self.origin.via.clone() }
    }

    /// The arguments without the skipped ones at the end, which a final comma leaves.
    pub fn given(&self) -> &[Argument] {
        let last =
            self.arguments.iter().rposition(|argument| !matches!(argument.value, Value::Skipped));
        &self.arguments[..last.map_or(0, |last| last + 1)]
    }

    /// A number for each slot, with the defaults filled in.
    pub fn numbers(&self, instruction: &Instruction) -> Result<Vec<f64>, Vec<Diagnostic>> {
        let (slots, given) = (instruction.slots, self.given());
        let repeats = matches!(instruction.class, Class::List(_));
        let (mut values, mut errors): (Vec<f64>, Vec<Diagnostic>) = Default::default();
        for index in 0..if repeats { given.len() } else { slots.len() } {
            let slot = &slots[index % slots.len()];
            let fallback = match slot.default {
                Fallback::Number(value) => Some(value),
                Fallback::Previous => values.last().copied(),
                Fallback::First => values.first().copied(),
                Fallback::Word(_) | Fallback::Required => None,
            };
            let value = given.get(index).map_or(Ok(fallback.unwrap_or_default()), |argument| {
                argument.in_slot(slot, fallback).map_err(|cause| {
                    let cause = format!("`{}` of `{}` {cause}", slot.name, instruction.name());
                    Diagnostic::error(cause).at(&self.origin_of(argument))
                })
            });
            values.push(value.map_err(|error| errors.push(error)).unwrap_or_default());
        }
        errors.extend(self.miscount(instruction, repeats));
        if errors.is_empty() { Ok(values) } else { Err(errors) }
    }

    /// For an instruction whose first value is a word.
    pub fn numbers_after_first(
        &self,
        defaults: &[f64],
        instruction: &Instruction,
    ) -> Result<Vec<f64>, Diagnostic> {
        let refuse = |argument: &Argument, cause: &str| {
            Diagnostic::error(format!("this value of `{}` {cause}", instruction.name()))
                .at(&self.origin_of(argument))
        };
        if let Some(extra) = self.given().get(1 + defaults.len()) {
            return Err(refuse(extra, "is one too many"));
        }
        let number = |(default, index): (&f64, usize)| {
            self.given().get(index).map_or(Ok(*default), |argument| {
                argument.number(Some(*default)).map_err(|cause| refuse(argument, &cause))
            })
        };
        defaults.iter().zip(1..).map(number).collect()
    }

    fn miscount(&self, instruction: &Instruction, repeats: bool) -> Option<Diagnostic> {
        let (name, slots, given) = (instruction.name(), instruction.slots.len(), self.given());
        let found = counted(given.len() as u64, "value");
        let error = if !repeats {
            let cause =
                format!("`{name}` takes {}, but has {found}", counted(slots as u64, "value"));
            Diagnostic::error(cause).at(&self.origin_of(given.get(slots)?))
        } else if given.is_empty() || !given.len().is_multiple_of(slots) {
            self.error(format!("`{name}` needs {slots} values for each point, but has {found}"))
        } else {
            return None;
        };
        Some(error.with_hint(format!("the form is {}", instruction.signature())))
    }
}

impl Argument {
    pub fn word(&self) -> Option<&str> {
        match &self.value {
            Value::Word(word) => Some(word),
            Value::Name(_) => Some(self.span.text()),
            _ => None,
        }
    }

    /// The error reads on from the slot's name.
    pub fn number(&self, fallback: Option<f64>) -> Result<f64, String> {
        match &self.value {
            Value::Skipped => fallback.ok_or_else(|| "cannot be skipped".to_owned()),
            Value::Number(value) | Value::Length(value) | Value::Name(Some(value)) => {
                let usable = value.abs() <= LARGEST_NUMBER;
                usable.then_some(*value).ok_or_else(|| {
                    format!("is {}, but must be a number within ±1e30", number(*value))
                })
            }
            Value::Word(_) | Value::Name(None) => {
                Err(format!("must be a number, not `{}`", self.word().unwrap_or_default()))
            }
            Value::Function(_) => Err("must be a number, not a function".to_owned()),
        }
    }

    fn in_slot(&self, slot: &Slot, fallback: Option<f64>) -> Result<f64, String> {
        match (&self.key, &self.value) {
            (Some(key), _) => Err(format!("goes by its position, not by a name such as `{key}`")),
            (_, Value::Number(value)) if slot.may_be_infinite && value.is_infinite() => Ok(*value),
            _ => self.number(fallback),
        }
    }
}
