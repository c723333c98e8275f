//! The cross-reference listing: how the compiler understood each instruction.

use super::call::{Argument, Call, Value};
use super::instructions::Class;
use super::pa_define::Definition;
use crate::model::XrefLine;
use crate::scene::{Paint, Transform, Unit, Vector};
use crate::wording::{number, numbers};

/// Collects nothing unless it was asked for.
pub struct Listing {
    pub lines: Option<Vec<XrefLine>>,
}

impl Listing {
    fn push(&mut self, call: &Call, depth: usize, text: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            lines.push(XrefLine {
                origin: call.origin.clone(),
                depth,
                text: text(),
                remark: String::new(),
            });
        }
    }

    /// Adds to the last line.
    fn explain(&mut self, remark: impl FnOnce() -> String) {
        if let Some(line) = self.lines.as_mut().and_then(|lines| lines.last_mut()) {
            line.remark = remark();
        }
    }

    pub fn add(&mut self, call: &Call, depth: usize, values: &[f64]) {
        let Some(instruction) = call.instruction else { return };
        self.push(call, depth, || {
            let shown: Vec<String> = if matches!(instruction.class, Class::List(_)) {
                values
                    .chunks(instruction.slots.len())
                    .map(|point| numbers(point.iter().copied(), " "))
                    .collect()
            } else {
                instruction
                    .slots
                    .iter()
                    .zip(values)
                    .map(|(slot, value)| format!("{}={}", slot.name, number(*value)))
                    .collect()
            };
            if shown.is_empty() {
                call.name().to_owned()
            } else {
                format!("{}({})", call.name(), shown.join(", "))
            }
        });
    }

    /// For an instruction whose values are not all numbers.
    pub fn add_written(&mut self, call: &Call, depth: usize) {
        self.push(call, depth, || head(call, false));
    }

    pub fn add_definition(
        &mut self,
        call: &Call,
        depth: usize,
        definition: &Definition,
        counts: bool,
    ) {
        let Definition { grid, unit, surface } = definition;
        self.push(call, depth, || {
            let ([nx, ny, nz], [dx, dy, dz]) = (grid.size, grid.spacing.map(number));
            format!(
                "pa_define(nx={nx}, ny={ny}, nz={nz}, symmetry={}, mirror={}, type={}, ng={}, \
                 dx={dx}, dy={dy}, dz={dz}, unit={}, surface={})",
                grid.symmetry.name(),
                grid.mirror_name(),
                grid.field.name(),
                grid.ng,
                if *unit == Unit::GridUnit { "gu" } else { "mm" },
                format!("{surface:?}").to_lowercase(),
            )
        });
        if !counts {
            self.explain(|| "ignored in an included file".to_owned());
        }
    }

    pub fn explain_transform(&mut self, transform: &Transform) {
        self.explain(|| format!("in force: {}", describe(transform)));
    }

    pub fn explain_fill(&mut self, paint: &Paint, transform: &Transform) {
        self.explain(|| {
            let kind = if paint.electrode { "electrode" } else { "non-electrode" };
            let potential =
                paint.potential.fixed().map_or("a function's values".to_owned(), number);
            format!("writes {kind} points at {potential}; {}", describe(transform))
        });
    }

    pub fn explain_margin(&mut self, margin: f64) {
        self.explain(|| {
            let side = if margin > 0.0 { "beyond" } else { "short of" };
            format!("to {} gu {side} the surface", number(margin.abs()))
        });
    }
}

/// A call's name and values, as they would be written.
fn head(call: &Call, quoted: bool) -> String {
    let value = |argument: &Argument| {
        let text = match &argument.value {
            Value::Skipped => String::new(),
            Value::Number(value) | Value::Length(value) => number(*value),
            Value::Name(Some(value)) => number(*value),
            Value::Word(word) if quoted => format!("{word:?}"),
            Value::Word(word) => word.clone(),
            Value::Name(None) => argument.span.text().to_owned(),
            Value::Function(function) => format!("<{function:?}>"),
        };
        argument.key.iter().fold(text, |text, key| format!("{key}={text}"))
    };
    let values = call.given().iter().map(value).collect::<Vec<_>>().join(", ");
    match call.instruction {
        Some(instruction) if instruction.slots.is_empty() => call.name().to_owned(),
        _ if call.as_table => format!("{}{{{values}}}", call.name()),
        _ => format!("{}({values})", call.name()),
    }
}

/// What a script came to: its loops unrolled and its values worked out.
pub fn as_text(calls: &[Call]) -> String {
    fn write(calls: &[Call], depth: usize, text: &mut String) {
        for call in calls {
            let indent = "  ".repeat(depth);
            *text += &format!("{indent}{}", head(call, true));
            if call.instruction.is_some_and(|instruction| instruction.has_scope()) {
                *text += " {\n";
                write(&call.body, depth + 1, text);
                *text += &format!("{indent}}}");
            }
            text.push('\n');
        }
    }
    let mut text = String::new();
    write(calls, 0, &mut text);
    text
}

/// Where the origin lands, and where each axis points if that has changed.
fn describe(transform: &Transform) -> String {
    let triple = |vector: Vector| {
        let noise = 1e-12 * vector.amax().max(transform.forward.linear.amax());
        format!(
            "({})",
            numbers(vector.iter().map(|part| if part.abs() < noise { 0.0 } else { *part }), ", ")
        )
    };
    let mut text = format!("origin at {}", triple(transform.forward.offset));
    if !transform.forward.linear.is_identity(1e-12) {
        let [x, y, z] = [0, 1, 2].map(|axis| triple(transform.forward.linear.column(axis).into()));
        text += &format!(", x along {x}, y along {y}, z along {z}");
    }
    text
}
