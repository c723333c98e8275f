//! The tree of calls: the instructions of a file with their values, before they are given a
//! meaning.

use std::path::Path;
use std::sync::Arc;

use super::instructions::{Instruction, InstructionKind, Slot, SlotDefault};
use super::lexer::{Kind, Lexer};
use crate::base::wording::{counted, number};
use crate::base::{Code, Diagnostic, SourceLocation, Span, codes};
use crate::geometry::PointFunction;

/// Squares and products of numbers up to this size cannot overflow.
const MAX_NUMBER: f64 = 1e30;

/// One use of an instruction, such as `electrode(5) { … }`.
#[derive(Debug)]
pub struct Call {
    /// This is `None` if the name is unknown. That error has been reported already.
    pub instruction: Option<&'static Instruction>,
    /// Where the instruction's name is written.
    pub location: SourceLocation,
    pub arguments: Vec<Argument>,
    /// The calls between the braces. For an include, these are the calls in the included file.
    pub body: Vec<Call>,
    /// Whether an error in this call has been reported. If so, no more are, because they would
    /// only be consequences of the first.
    pub has_error: bool,
    /// Whether the values are written in braces, as in `pa_define{…}`.
    pub as_table: bool,
}

/// One value of a call, as it was written.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The name of a value that is given by name, such as `surface` in `surface=fractional`.
    pub key: Option<String>,
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// The value is left out, as between the commas of `circle(,,5)`.
    Skipped,
    Number(f64),
    /// A number that was multiplied by `mm`.
    Length(f64),
    /// A bare word or a quoted string.
    Word(String),
    /// A bare name in a script, with its value if it is a variable that holds a number. Where a
    /// word is expected, the name itself is the word.
    Name(Option<f64>),
    /// A Lua function of position.
    Function(Arc<dyn PointFunction>),
}

/// Why an argument cannot be used as a number.
///
/// The text is the end of a sentence that begins by naming the value, as in "`rx` of `circle` …".
#[derive(Debug, thiserror::Error)]
pub enum NumberError {
    #[error("cannot be skipped")]
    Skipped,
    #[error("is {}, but must be a number within ±1e30", number(*.0))]
    OutOfRange(f64),
    #[error("must be a number, not `{0}`")]
    Word(String),
    #[error("must be a number, not a function")]
    Function,
    #[error("must be given by its position, not by a name such as `{0}`")]
    GivenByName(String),
}

impl NumberError {
    pub fn code(&self) -> Code {
        match self {
            Self::Skipped => codes::GEM_MISSING_VALUE,
            Self::OutOfRange(_) | Self::Word(_) | Self::Function => codes::GEM_INVALID_VALUE,
            Self::GivenByName(_) => codes::GEM_UNKNOWN_KEY,
        }
    }
}

impl Call {
    pub fn new(instruction: Option<&'static Instruction>, location: SourceLocation) -> Self {
        Self {
            instruction,
            location,
            arguments: Vec::new(),
            body: Vec::new(),
            has_error: false,
            as_table: false,
        }
    }

    /// Returns the folder of the call's file. The paths in the call are relative to it.
    pub fn folder(&self) -> &Path {
        self.location.span.path().parent().unwrap_or(Path::new(""))
    }

    /// Returns the comment at the end of the call's line. If there is none, returns the comment of
    /// the nearest line that led to the call, such as an include.
    pub fn comment(&self) -> Option<Arc<str>> {
        self.location.spans().find_map(comment_after)
    }

    /// Returns the kind of the instruction, or `None` if its name is unknown.
    pub fn kind(&self) -> Option<InstructionKind> {
        self.instruction.map(|instruction| instruction.kind)
    }

    /// Returns the instruction's usual name, even if the file uses a synonym.
    pub fn name(&self) -> &'static str {
        self.instruction.map_or("?", Instruction::name)
    }

    /// Makes an error at the instruction's name.
    pub fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.location)
    }

    /// Makes an error at one of the call's arguments.
    pub fn error_at(&self, argument: &Argument, code: Code, message: String) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.location_of(argument))
    }

    pub fn location_of(&self, argument: &Argument) -> SourceLocation {
        SourceLocation { span: argument.span.clone(), via: self.location.via.clone() }
    }

    /// Returns the arguments without the skipped ones at the end, which trailing commas leave.
    pub fn given(&self) -> &[Argument] {
        let last =
            self.arguments.iter().rposition(|argument| !matches!(argument.value, Value::Skipped));
        &self.arguments[..last.map_or(0, |last| last + 1)]
    }

    /// Returns one number for each slot, with the defaults filled in. The slots of a list of
    /// points repeat for as long as there are values.
    pub fn numbers(&self, instruction: &Instruction) -> Result<Vec<f64>, Vec<Diagnostic>> {
        let slots = instruction.slots;
        let given = self.given();
        let is_list = matches!(instruction.kind, InstructionKind::List(_));
        let count = if is_list { given.len() } else { slots.len() };
        let mut values: Vec<f64> = Vec::new();
        let mut errors = Vec::new();
        for index in 0..count {
            let slot = &slots[index % slots.len()];
            let default = match slot.default {
                SlotDefault::Number(value) => Some(value),
                SlotDefault::Previous => values.last().copied(),
                SlotDefault::First => values.first().copied(),
                SlotDefault::Word(_) | SlotDefault::Required => None,
            };
            let Some(argument) = given.get(index) else {
                values.push(default.unwrap_or_default());
                continue;
            };
            match argument.number_for_slot(slot, default) {
                Ok(value) => values.push(value),
                Err(error) => {
                    let message = format!("`{}` of `{}` {error}", slot.name, instruction.name());
                    errors.push(self.error_at(argument, error.code(), message));
                    // A later slot may take its default from this one.
                    values.push(0.0);
                }
            }
        }
        if let Some(error) = self.value_count_error(instruction, is_list) {
            errors.push(error);
        }
        if errors.is_empty() { Ok(values) } else { Err(errors) }
    }

    /// Returns the numbers of an instruction whose first value is a word, such as `stl(file, …)`.
    /// There is one for each of `defaults`.
    pub fn numbers_after_first(
        &self,
        defaults: &[f64],
        instruction: &Instruction,
    ) -> Result<Vec<f64>, Diagnostic> {
        let name = instruction.name();
        let given = self.given();
        if let Some(extra) = given.get(1 + defaults.len()) {
            let message = format!("this value of `{name}` is one too many");
            return Err(self.error_at(extra, codes::GEM_WRONG_VALUE_COUNT, message));
        }
        for argument in given {
            if let Some(key) = &argument.key {
                let error = NumberError::GivenByName(key.clone());
                let message = format!("this value of `{name}` {error}");
                return Err(self.error_at(argument, error.code(), message));
            }
        }
        let mut values = defaults.to_vec();
        for (value, argument) in values.iter_mut().zip(given.iter().skip(1)) {
            *value = argument.number(Some(*value)).map_err(|error| {
                self.error_at(argument, error.code(), format!("this value of `{name}` {error}"))
            })?;
        }
        Ok(values)
    }

    /// Returns an error if there are too many values, or if a list is not made of whole points.
    fn value_count_error(&self, instruction: &Instruction, is_list: bool) -> Option<Diagnostic> {
        let name = instruction.name();
        let slots = instruction.slots.len();
        let given = self.given();
        let found = counted(given.len() as u64, "value");
        let error = if is_list {
            if !given.is_empty() && given.len().is_multiple_of(slots) {
                return None;
            }
            let message = format!("`{name}` needs {slots} values for each point, but has {found}");
            self.error(codes::GEM_WRONG_VALUE_COUNT, message)
        } else {
            let first_extra = given.get(slots)?;
            let expected = counted(slots as u64, "value");
            let message = format!("`{name}` takes {expected}, but has {found}");
            self.error_at(first_extra, codes::GEM_WRONG_VALUE_COUNT, message)
        };
        Some(error.with_hint(format!("the form is {}", instruction.signature())))
    }
}

/// Returns the text of the comment that ends the line on which a span begins.
fn comment_after(span: &Span) -> Option<Arc<str>> {
    /// A generated file may be a single line, which must not be read again for each instruction.
    const MAX_LINE_LENGTH: usize = 1000;
    let line_end = span.source.line_range(span.line()).end;
    let rest = span.source.text.get(span.range.start..line_end)?;
    if rest.len() > MAX_LINE_LENGTH {
        return None;
    }
    let token = Lexer::new(rest).last().filter(|token| token.kind == Kind::Comment)?;
    let comment = &rest[token.range];
    let words = match comment.strip_prefix("--[[") {
        Some(bracketed) => bracketed.trim_end_matches(']'),
        None => comment.strip_prefix("--").unwrap_or(comment),
    };
    let words = words.trim_start_matches(';').trim();
    if words.is_empty() { None } else { Some(words.into()) }
}

impl Argument {
    /// Returns the value as a word, or `None` if it is neither a word nor a bare name.
    pub fn word(&self) -> Option<&str> {
        match &self.value {
            Value::Word(word) => Some(word),
            Value::Name(_) => Some(self.span.text()),
            _ => None,
        }
    }

    /// Returns the value as a finite number, or `default` if the value is skipped.
    pub fn number(&self, default: Option<f64>) -> Result<f64, NumberError> {
        match self.value {
            Value::Skipped => default.ok_or(NumberError::Skipped),
            Value::Number(value) | Value::Length(value) | Value::Name(Some(value)) => {
                // NaN fails this comparison too.
                if value.abs() <= MAX_NUMBER {
                    Ok(value)
                } else {
                    Err(NumberError::OutOfRange(value))
                }
            }
            Value::Word(_) | Value::Name(None) => {
                Err(NumberError::Word(self.word().unwrap_or_default().to_owned()))
            }
            Value::Function(_) => Err(NumberError::Function),
        }
    }

    /// Does what [`Self::number`] does, but refuses a named value, and allows `inf` if the slot
    /// does.
    fn number_for_slot(&self, slot: &Slot, default: Option<f64>) -> Result<f64, NumberError> {
        if let Some(key) = &self.key {
            return Err(NumberError::GivenByName(key.clone()));
        }
        match self.value {
            Value::Number(value) if slot.may_be_infinite && value.is_infinite() => Ok(value),
            _ => self.number(default),
        }
    }
}
