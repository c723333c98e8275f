//! The handles of the shape at the cursor, as each slice shows them.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::Picture;
use super::handle_layout::{HandleKind, LocalHandle, Terms, layout};
use super::style::Style;
use super::written_numbers::{CallNumbers, SlotSource};
use crate::base::Source;
use crate::gem::placement::PlacedCall;
use crate::geometry::{Locate, Transform, Vector};
use crate::ide::parsed_file::{ParsedFile, Ranged};

/// The handles of one shape or transform.
pub struct ShapeHandles {
    /// The text that the handles were found in.
    pub source: Arc<Source>,
    /// The handles in each slice, by the axis that the slice cuts across.
    pub in_slices: [Vec<Handle>; 3],
    /// The place of the call in that text.
    pub call: Range<usize>,
    /// The instruction and its line, as in "box on line 12".
    pub title: String,
    pub(super) numbers: CallNumbers,
    pub(super) values: Vec<f64>,
    pub(super) separator: &'static str,
    pub(super) smallest_cell: f64,
}

#[derive(Clone, Debug)]
pub struct Handle {
    pub kind: HandleKind,
    /// The place of the handle. For an angle, this is the origin that the transform turns about.
    pub position: Vector,
    /// Says why the handle cannot move at all, or not in every direction.
    pub lock: Option<String>,
    /// The ways in which the handle can move. There are at most two.
    pub(super) freedoms: Vec<Freedom>,
    /// For an angle, these are the two axes of the transform that turn. As the number grows, the
    /// first turns toward the second.
    pub arms: [Vector; 2],
}

/// One way in which a handle can move.
#[derive(Clone, Debug)]
pub(super) struct Freedom {
    /// The numbers that change, each with its factor. The first has the factor 1.
    pub changes: Vec<(usize, f64)>,
    /// How far the handle moves in the slice if the first number grows by 1.
    pub direction: Vector,
}

impl Handle {
    pub fn is_locked(&self) -> bool {
        self.freedoms.is_empty()
    }
}

impl Picture<'_> {
    /// Returns the handles of the shape at the cursor. If the shape has several copies or mirror
    /// images, they are on the one nearest to `near`.
    pub fn handles(&self, path: &Path, cursor: usize, near: Vector) -> Option<ShapeHandles> {
        let file = ParsedFile::new(self.source(path)?.clone());
        let focus = self.focus(&file, cursor, near)?;
        let run = &focus.run;
        let numbers = CallNumbers::of(&file, focus.call, run);
        let in_slices = [0, 1, 2].map(|across| {
            if self.is_flat && across != 2 {
                return Vec::new();
            }
            let frame = self.frame_in_slice(&run.around, across, near);
            let mut handles = SliceHandles { run, numbers: &numbers, frame, across }.all();
            handles.extend(self.handle_on_contents(run, &handles, across, near));
            handles
        });
        let line = file.source.line_at(focus.call.range().start);
        Some(ShapeHandles {
            source: file.source.clone(),
            in_slices,
            call: focus.call.range(),
            title: format!("{} on line {line}", run.instruction.name()),
            numbers,
            values: run.values.clone(),
            separator: Style::of(&file).separator(),
            smallest_cell: self.smallest_cell(),
        })
    }

    /// The origin of a `locate` is often far from its contents. So the handle of the origin gets a
    /// twin in the middle of the first shape.
    fn handle_on_contents(
        &self,
        run: &PlacedCall,
        handles: &[Handle],
        across: usize,
        near: Vector,
    ) -> Option<Handle> {
        let origin = handles.iter().find(|handle| handle.kind == HandleKind::Centre)?;
        let places = self.handle_places(run.first_shape.as_ref()?, across, near);
        let is_middle = |kind: &HandleKind| matches!(kind, HandleKind::Centre | HandleKind::Body);
        let (_, position) = places.into_iter().find(|(kind, _)| is_middle(kind))?;
        Some(Handle { kind: HandleKind::Body, position, ..origin.clone() })
    }

    /// Returns the kind and the position of each handle that a shape would have in a slice.
    pub(super) fn handle_places(
        &self,
        run: &PlacedCall,
        across: usize,
        near: Vector,
    ) -> Vec<(HandleKind, Vector)> {
        let frame = self.frame_in_slice(&run.around, across, near);
        let handles = layout(run.instruction.name(), &run.values, hidden_axis(&frame, across));
        let position = |handle: &LocalHandle| {
            frame.forward.apply(handle.position_with(|slot| run.values[slot]))
        };
        handles.iter().map(|handle| (handle.kind, position(handle))).collect()
    }
}

/// Returns the local axis that points most nearly at the viewer of a slice.
fn hidden_axis(frame: &Transform, across: usize) -> usize {
    Vector::from_fn(|axis, _| frame.forward.linear.column(axis).normalize()[across]).iamax()
}

/// Makes the handles of one run in one slice.
struct SliceHandles<'a> {
    run: &'a PlacedCall,
    numbers: &'a CallNumbers,
    /// The transform from local coordinates to millimetres.
    frame: Transform,
    across: usize,
}

impl SliceHandles<'_> {
    fn all(&self) -> Vec<Handle> {
        let hidden = hidden_axis(&self.frame, self.across);
        let local = layout(self.run.instruction.name(), &self.run.values, hidden);
        let mut handles: Vec<Handle> = local.iter().map(|handle| self.place(handle)).collect();
        handles.extend(self.angle());
        handles.retain(|handle| handle.position.iter().all(|at| at.is_finite()));
        handles.sort_by_key(|handle| handle.kind);
        handles
    }

    fn place(&self, local: &LocalHandle) -> Handle {
        let position = self.frame.forward.apply(local.position_with(|slot| self.run.values[slot]));
        let mut handle = Handle {
            kind: local.kind,
            position,
            lock: None,
            freedoms: Vec::new(),
            arms: Default::default(),
        };
        for slots in &local.moves {
            match self.freedom(local, &self.with_equal_radii(slots)) {
                // Two slots that hold one parameter can move only together.
                Ok(freedom)
                    if handle
                        .freedoms
                        .iter()
                        .any(|other| other.changes[0].0 == freedom.changes[0].0) => {}
                Ok(freedom) => handle.freedoms.push(freedom),
                Err(cause) => _ = handle.lock.get_or_insert(cause),
            }
        }
        handle
    }

    /// Adds the other radii that equal a dragged one, so that a circle stays round.
    fn with_equal_radii(&self, slots: &Terms) -> Terms {
        let instruction = self.run.instruction;
        let is_radius = |slot: &usize| {
            instruction.slots.get(*slot).is_some_and(|slot| matches!(slot.name, "rx" | "ry" | "rz"))
        };
        let mut all = slots.clone();
        if let [(dragged, factor)] = slots[..]
            && is_radius(&dragged)
        {
            let values = &self.run.values;
            let others = (0..values.len()).filter(|slot| *slot != dragged && is_radius(slot));
            let can_change =
                |slot: &usize| matches!(self.numbers.slots[*slot], SlotSource::Number { .. });
            let equal = others.filter(|slot| values[*slot] == values[dragged]).filter(can_change);
            all.extend(equal.map(|slot| (slot, factor)));
        }
        all
    }

    /// Turns a change of slots into a change of numbers. Fails with the reason if there is none.
    fn changes(&self, slots: &Terms) -> Result<Vec<(usize, f64)>, String> {
        let mut changes = Vec::new();
        let mut factors = BTreeMap::new();
        for (slot, factor) in slots {
            let (index, factor) = match &self.numbers.slots[*slot] {
                SlotSource::Number { index, sign } => (*index, sign * factor),
                SlotSource::Locked(cause) => return Err(cause.clone()),
            };
            match factors.insert(index, factor) {
                None => changes.push((index, factor)),
                Some(earlier) if earlier == factor => {}
                Some(_) => {
                    let name = &self.numbers.numbers[index].name;
                    return Err(format!(
                        "{name} gives both sides of this shape, so they cannot move the same way."
                    ));
                }
            }
        }
        let first = changes[0].1;
        Ok(changes.into_iter().map(|(index, factor)| (index, factor / first)).collect())
    }

    fn freedom(&self, local: &LocalHandle, slots: &Terms) -> Result<Freedom, String> {
        let changes = self.changes(slots)?;
        let mut slot_changes = HashMap::new();
        for (index, factor) in &changes {
            for (slot, sign) in &self.numbers.numbers[*index].slots {
                slot_changes.insert(*slot, sign * factor);
            }
        }
        let step = local.position_with(|slot| slot_changes.get(&slot).copied().unwrap_or_default());
        let mut direction = self.frame.forward.linear * step;
        direction[self.across] = 0.0;
        if direction.norm() < 1e-6 * self.frame.axis_lengths().min() {
            let name = &self.numbers.numbers[changes[0].0].name;
            return Err(format!("A change of {name} does not move this handle in this slice."));
        }
        Ok(Freedom { changes, direction })
    }

    /// Returns the handle of the angle that turns a transform in the plane of the slice. If two
    /// angles do that, it takes the one that is in use.
    fn angle(&self) -> Option<Handle> {
        let values = &self.run.values;
        let mut turns = turning_slots(self.run.instruction.name(), values)?;
        turns.sort_by_key(|turn| values[turn.slot] == 0.0);
        turns.into_iter().find_map(|turn| {
            let frame = self.frame.around(&turn.frame);
            let mut arms =
                [1, 2].map(|next| frame.forward.linear.column((turn.axis + next) % 3).into_owned());
            if let SlotSource::Number { sign, .. } = self.numbers.slots[turn.slot] {
                arms[1] *= sign;
            }
            if arms.iter().any(|arm| arm.normalize()[self.across].abs() > 1e-6) {
                return None;
            }
            let changes = self.changes(&vec![(turn.slot, 1.0)]);
            let lock = changes.clone().err();
            let freedom = changes.ok().map(|changes| Freedom { changes, direction: arms[1] });
            let freedoms = freedom.into_iter().collect();
            Some(Handle {
                kind: HandleKind::Angle,
                position: frame.forward.offset,
                lock,
                freedoms,
                arms,
            })
        })
    }
}

/// An angle of a transform.
struct Turn {
    slot: usize,
    /// The transform with this angle and those that are applied after it.
    frame: Transform,
    /// The axis of `frame` that the angle turns about.
    axis: usize,
}

fn turning_slots(instruction: &str, values: &[f64]) -> Option<Vec<Turn>> {
    let level = Locate::default();
    let turn = |slot: usize, locate: Locate, stretch: Vector, axis: usize| {
        Some(Turn { slot, frame: locate.stretched(stretch).ok()?, axis })
    };
    let alone = |locate: Locate, axis: usize| {
        turn(0, locate, Vector::repeat(1.0), axis).map(|turn| vec![turn])
    };
    let angle = *values.first()?;
    match instruction {
        "rotate_x" => alone(Locate { rt: angle, ..level }, 0),
        "rotate_y" => alone(Locate { az: angle, ..level }, 1),
        "rotate_z" => alone(Locate { el: angle, ..level }, 2),
        "locate" => {
            let whole = Locate::from_slots(std::array::from_fn(|slot| values[slot]));
            let stretch = Vector::from_column_slice(&values[7..]);
            let az = turn(4, Locate { el: 0.0, rt: 0.0, ..whole }, stretch, 1)?;
            let el = turn(5, Locate { rt: 0.0, ..whole }, stretch, 2)?;
            Some(vec![az, el, turn(6, whole, stretch, 0)?])
        }
        _ => None,
    }
}
