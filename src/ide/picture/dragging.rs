//! Rewrites the numbers behind a handle, so that the handle comes to where it was dragged.

use std::collections::BTreeMap;
use std::ops::Range;

use super::handles::Freedom;
use super::rounding::{SLACK_IN_CELLS, decimal_sum, roundest};
use super::written_numbers::{NumberPlace, SlotSource};
use super::{Handle, HandleKind, ShapeHandles};
use crate::geometry::Vector;

/// Along a slanted direction no number puts a handle on a grid point, so a number may be rounded by
/// this many times as much.
const EXTRA_SLACK_WHEN_SLANTED: f64 = 10.0;

/// The result of dragging a handle.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dragged {
    /// The edits of the text that the handles were found in, in reading order.
    pub edits: Vec<(Range<usize>, String)>,
    /// Where the handle is now. For an angle, this is a point on its arm.
    pub position: Vector,
    /// The new values, as in "xmax = 12, ymax = 4".
    pub description: String,
}

/// The new value of each number that changes, by its index.
type NewValues = BTreeMap<usize, f64>;

impl ShapeHandles {
    /// Moves a handle as near to `target` as it can come. A number is rounded by at most `precision`
    /// millimetres.
    pub fn drag(&self, handle: &Handle, target: Vector, precision: f64) -> Dragged {
        let precision = precision.min(SLACK_IN_CELLS * self.smallest_cell);
        let directions: Vec<Vector> =
            handle.freedoms.iter().map(|freedom| freedom.direction).collect();
        let amounts = amounts_along(&directions, target - handle.position);
        let mut new_values = NewValues::new();
        let mut position = handle.position;
        for (freedom, amount) in handle.freedoms.iter().zip(amounts) {
            let length = freedom.direction.norm();
            let is_slanted = freedom.direction.amax() < length * (1.0 - 1e-9);
            let slack = if is_slanted { EXTRA_SLACK_WHEN_SLANTED } else { 1.0 };
            let tolerance = slack * precision / length;
            if amount.abs() < tolerance {
                continue;
            }
            let old = self.numbers.numbers[freedom.changes[0].0].value;
            let amount = match handle.kind {
                HandleKind::Body => roundest(amount, tolerance),
                _ => decimal_sum(roundest(old + amount, tolerance), -old),
            };
            self.change(freedom, amount, &mut new_values);
            position += amount * freedom.direction;
        }
        self.result(handle, &new_values, position)
    }

    /// Turns the arm of an angle toward `target`. The new angle is a multiple of `step` degrees.
    pub fn turn(&self, handle: &Handle, target: Vector, step: f64) -> Dragged {
        let mut new_values = NewValues::new();
        let mut degrees = 0.0;
        if let [freedom] = &handle.freedoms[..]
            && let [along, sideways] = amounts_along(&handle.arms, target - handle.position)[..]
        {
            let old = self.numbers.numbers[freedom.changes[0].0].value;
            let wanted = old + sideways.atan2(along).to_degrees();
            degrees = decimal_sum(roundest((wanted / step).round() * step, step / 10.0), -old);
            self.change(freedom, degrees, &mut new_values);
        }
        let (sin, cos) = libm::sincos(degrees.to_radians());
        self.result(
            handle,
            &new_values,
            handle.position + cos * handle.arms[0] + sin * handle.arms[1],
        )
    }

    /// Names the numbers that a handle changes, with their values.
    pub fn describe(&self, handle: &Handle) -> String {
        self.result(handle, &NewValues::new(), handle.position).description
    }

    fn change(&self, freedom: &Freedom, amount: f64, new_values: &mut NewValues) {
        for (index, factor) in &freedom.changes {
            let number = &self.numbers.numbers[*index];
            let value = decimal_sum(number.value, factor * amount);
            let value = if number.keeps_sign { value.copysign(number.value) + 0.0 } else { value };
            if value != number.value {
                new_values.insert(*index, value);
            }
        }
    }

    fn result(&self, handle: &Handle, new_values: &NewValues, position: Vector) -> Dragged {
        let describe = |freedom: &Freedom| {
            let index = freedom.changes[0].0;
            let number = &self.numbers.numbers[index];
            format!("{} = {}", number.name, new_values.get(&index).unwrap_or(&number.value))
        };
        let description = handle.freedoms.iter().map(describe).collect::<Vec<_>>().join(", ");
        Dragged { edits: self.edits(new_values), position, description }
    }

    fn edits(&self, new_values: &NewValues) -> Vec<(Range<usize>, String)> {
        let mut edits = Vec::new();
        let mut slots_needed = 0;
        for (index, value) in new_values {
            match &self.numbers.numbers[*index].place {
                NumberPlace::Written(range) => {
                    edits.push((range.clone(), self.text_for(*value, range)));
                }
                NumberPlace::LeftOut(slot) => slots_needed = slots_needed.max(slot + 1),
            }
        }
        if slots_needed > 0 {
            edits.push(self.longer_list(slots_needed, new_values));
        }
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        edits
    }

    /// In `r or-4`, only the minus sign separates the number from the word. So a new number gets a blank.
    fn text_for(&self, value: f64, range: &Range<usize>) -> String {
        let before = &self.source.text[..range.start];
        let touches_value =
            before.ends_with(|last: char| last.is_ascii_alphanumeric() || ".)".contains(last));
        if touches_value { format!(" {value}") } else { value.to_string() }
    }

    /// Writes out the values that were left out, until the list has `slot_count` slots.
    fn longer_list(&self, slot_count: usize, new_values: &NewValues) -> (Range<usize>, String) {
        let end = &self.numbers.list_end;
        let mut text = String::new();
        for slot in end.slot_count..slot_count {
            let value = match &self.numbers.slots[slot] {
                SlotSource::Number { index, sign } if let Some(new) = new_values.get(index) => {
                    sign * new
                }
                _ => self.values[slot],
            };
            if end.needs_separator || slot > end.slot_count {
                text += self.separator;
            }
            text += &value.to_string();
        }
        (end.offset..end.offset, text)
    }
}

/// Returns how far to go along each of one or two directions to come nearest to `offset`.
fn amounts_along(directions: &[Vector], offset: Vector) -> Vec<f64> {
    if let [first, second] = directions {
        let normal = first.cross(second);
        if normal.norm() > 1e-6 * first.norm() * second.norm() {
            let share = |vector: Vector| vector.dot(&normal) / normal.norm_squared();
            return vec![share(offset.cross(second)), share(first.cross(&offset))];
        }
    }
    directions.first().map(|only| offset.dot(only) / only.norm_squared()).into_iter().collect()
}
