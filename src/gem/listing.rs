//! The cross-reference listing, which shows how the compiler understood each instruction.

use super::call::{Argument, Call, Value};
use super::instructions::{Instruction, InstructionKind};
use super::pa_define::ArrayDefinition;
use crate::base::wording::{number, numbers};
use crate::geometry::shape::Surface;
use crate::geometry::{PointProperties, Transform, Unit, Vector};
use crate::model::XrefLine;

/// Collects the lines of the listing.
pub struct Listing {
    /// This is `None` if no listing was asked for. No text is formatted then.
    pub lines: Option<Vec<XrefLine>>,
}

impl Listing {
    pub fn new(is_wanted: bool) -> Self {
        Self { lines: is_wanted.then(Vec::new) }
    }

    fn add_line(&mut self, call: &Call, depth: usize, text: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            let location = call.location.clone();
            lines.push(XrefLine { location, depth, text: text(), remark: String::new() });
        }
    }

    /// Sets the remark of the last line.
    fn set_remark(&mut self, remark: impl FnOnce() -> String) {
        if let Some(line) = self.lines.as_mut().and_then(|lines| lines.last_mut()) {
            line.remark = remark();
        }
    }

    /// Adds a call whose values are all numbers. `values` includes the defaults.
    pub fn add_with_numbers(&mut self, call: &Call, depth: usize, values: &[f64]) {
        if let Some(instruction) = call.instruction {
            self.add_line(call, depth, || format_with_numbers(instruction, values));
        }
    }

    /// Adds a call whose values are not all numbers. Only the values that were given are shown.
    pub fn add_as_written(&mut self, call: &Call, depth: usize) {
        self.add_line(call, depth, || format_call(call, Words::Bare));
    }

    /// Adds a `pa_define`. `is_used` is false for one that is only checked.
    pub fn add_definition(
        &mut self,
        call: &Call,
        depth: usize,
        definition: &ArrayDefinition,
        is_used: bool,
    ) {
        self.add_line(call, depth, || format_definition(definition));
        if !is_used {
            self.set_remark(|| "ignored in an included file".to_owned());
        }
    }

    /// Says on the last line, which is a transform, what all the transforms so far add up to.
    pub fn explain_transform(&mut self, transform: &Transform) {
        self.set_remark(|| format!("in force: {}", format_transform(transform)));
    }

    /// Says on the last line, which is a fill, what it writes and where.
    pub fn explain_fill(&mut self, properties: &PointProperties, transform: &Transform) {
        self.set_remark(|| {
            let kind = if properties.electrode { "electrode" } else { "non-electrode" };
            let potential = match properties.potential.fixed() {
                Some(potential) => number(potential),
                None => "a function's values".to_owned(),
            };
            format!("writes {kind} points at {potential}; {}", format_transform(transform))
        });
    }

    /// Says on the last line, which is a `within` or a `notin`, how far it moves the surface.
    pub fn explain_margin(&mut self, margin: f64) {
        self.set_remark(|| {
            let side = if margin > 0.0 { "beyond" } else { "short of" };
            format!("to {} gu {side} the surface", number(margin.abs()))
        });
    }
}

/// Returns text such as `circle(xc=0, yc=0, rx=4, ry=4)` or `polyline(0 0, 5 10)`.
fn format_with_numbers(instruction: &Instruction, values: &[f64]) -> String {
    let items: Vec<String> = if matches!(instruction.kind, InstructionKind::List(_)) {
        let points = values.chunks(instruction.slots.len());
        points.map(|point| numbers(point.iter().copied(), " ")).collect()
    } else {
        let slots = instruction.slots.iter().zip(values);
        slots.map(|(slot, value)| format!("{}={}", slot.name, number(*value))).collect()
    };
    let name = instruction.name();
    if items.is_empty() { name.to_owned() } else { format!("{name}({})", items.join(", ")) }
}

fn format_definition(ArrayDefinition { grid, unit, surface }: &ArrayDefinition) -> String {
    let [nx, ny, nz] = grid.size;
    let [dx, dy, dz] = grid.spacing.map(number);
    let unit = if *unit == Unit::GridUnit { "gu" } else { "mm" };
    let surface = match surface {
        Surface::None => "none",
        Surface::Auto => "auto",
        Surface::Fractional => "fractional",
    };
    format!(
        "pa_define(nx={nx}, ny={ny}, nz={nz}, symmetry={}, mirror={}, type={}, ng={}, \
         dx={dx}, dy={dy}, dz={dz}, unit={unit}, surface={surface})",
        grid.symmetry.name(),
        grid.mirror_name(),
        grid.field.name(),
        grid.ng,
    )
}

/// How the values that are words are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Words {
    Bare,
    Quoted,
}

/// Returns a call's name and values as GEM text, without its scope.
fn format_call(call: &Call, words: Words) -> String {
    let values: Vec<String> =
        call.given().iter().map(|argument| format_argument(argument, words)).collect();
    let values = values.join(", ");
    match call.instruction {
        Some(instruction) if instruction.slots.is_empty() => call.name().to_owned(),
        _ if call.as_table => format!("{}{{{values}}}", call.name()),
        _ => format!("{}({values})", call.name()),
    }
}

fn format_argument(argument: &Argument, words: Words) -> String {
    let value = match &argument.value {
        Value::Skipped => String::new(),
        Value::Number(value) | Value::Length(value) | Value::Name(Some(value)) => number(*value),
        // `Debug` adds the quotes, and escapes the quotes and backslashes inside.
        Value::Word(word) if words == Words::Quoted => format!("{word:?}"),
        Value::Word(word) => word.clone(),
        Value::Name(None) => argument.span.text().to_owned(),
        // The `Debug` text of a Lua function is a phrase such as "the function at lens.gem:4".
        Value::Function(function) => format!("<{function:?}>"),
    };
    match &argument.key {
        Some(key) => format!("{key}={value}"),
        None => value,
    }
}

/// Returns the calls that a script made as GEM text, with its loops unrolled and its values
/// computed.
pub fn as_text(calls: &[Call]) -> String {
    let mut text = String::new();
    write_calls(calls, 0, &mut text);
    text
}

fn write_calls(calls: &[Call], depth: usize, text: &mut String) {
    for call in calls {
        let indent = "  ".repeat(depth);
        *text += &format!("{indent}{}", format_call(call, Words::Quoted));
        if call.instruction.is_some_and(Instruction::has_scope) {
            *text += " {\n";
            write_calls(&call.body, depth + 1, text);
            *text += &format!("{indent}}}");
        }
        text.push('\n');
    }
}

/// Says where a transform puts the origin. If it turns or scales, also says where each axis points.
fn format_transform(transform: &Transform) -> String {
    let format_vector = |vector: Vector| {
        // A component that is only a rounding error is shown as 0.
        let noise = 1e-12 * vector.amax().max(transform.forward.linear.amax());
        let components = vector.iter().map(|value| if value.abs() < noise { 0.0 } else { *value });
        format!("({})", numbers(components, ", "))
    };
    let mut text = format!("origin at {}", format_vector(transform.forward.offset));
    if !transform.forward.linear.is_identity(1e-12) {
        let [x, y, z] =
            [0, 1, 2].map(|axis| format_vector(transform.forward.linear.column(axis).into()));
        text += &format!(", x along {x}, y along {y}, z along {z}");
    }
    text
}
