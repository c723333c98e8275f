//! Replicas and divisions: copies of a volume, each of which is a slice of the mother's solid.

use std::sync::Arc;

use super::builder::too_many_placements;
use super::slicer::{Slice, Slicer};
use super::{Body, Placement};
use crate::base::{Diagnostic, Position, SourceLocation, codes};
use crate::geometry::ShapeError;

/// Cells may reach beyond their mother by this fraction of its length, without a warning.
const OVERREACH_TOLERANCE: f64 = 1e-4;

/// The coordinate along which a mother is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// x, y or z, as 0, 1 or 2.
    Straight(usize),
    /// The radius.
    Rho,
    /// The angle about z.
    Phi,
    /// The angle from +z. Only a sphere can be cut along it.
    Theta,
}

/// Where the cells begin, and how a cell along phi lies in its own coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Straight cells are centred on the mother, and other cells begin at this radius or angle.
    /// The x axis of a cell along phi runs through its middle.
    Replica(f64),
    /// The cells begin at this distance from the mother's low edge. A cell along phi has the
    /// mother's start angle.
    Division(f64),
    /// The cells begin at this coordinate. A cell along phi lies as it does in a replica.
    From(f64),
    /// As `From`, but the cells leave as much of the mother before them as after them.
    Centred,
}

/// A request to cut a mother into a row of cells.
#[derive(Clone)]
pub struct Cells {
    pub axis: Axis,
    /// The number of cells. If it is 0, it follows from the width.
    pub number: u64,
    /// The width of a cell. If it is 0, it follows from the number.
    pub width: f64,
    pub layout: Layout,
    pub location: Arc<SourceLocation>,
}

impl Cells {
    /// Adds a placement for each cell. `placements` may grow to a length of `max_placements`.
    /// `volume_for` makes the volume of a cell from its body, and returns its id.
    ///
    /// Returns the fraction of the mother that the cells leave over. The fraction is negative if
    /// the cells reach beyond the mother.
    pub fn place(
        &self,
        mother: Option<&Arc<Body>>,
        max_placements: u64,
        placements: &mut Vec<Placement>,
        volume_for: &mut dyn FnMut(Arc<Body>) -> Result<usize, Diagnostic>,
    ) -> Result<f64, Diagnostic> {
        let mother = mother.ok_or_else(|| self.error(ShapeError::DividedAssembly.to_string()))?;
        let slicer = Slicer::new(mother, self).map_err(|error| self.error(error.to_string()))?;
        if slicer.number.saturating_add(placements.len() as u64) > max_placements {
            return Err(too_many_placements(&self.location));
        }
        // Neighbouring cells that have the same solid share one volume.
        let mut previous: Option<(Slice, usize)> = None;
        for copy in 0..slicer.number {
            let (slice, transform) = slicer.slice(copy);
            if !slicer.is_worth_placing(&slice, copy) {
                continue;
            }
            let volume = match previous.take() {
                Some((previous_slice, volume)) if previous_slice == slice => volume,
                _ => {
                    let body = slice.body(mother).map_err(|error| {
                        self.error(format!("cell {} cannot be made: {error}", copy + 1))
                    })?;
                    volume_for(body)?
                }
            };
            let placement = Placement::new(volume, &transform, self.location.clone());
            placements.push(Placement {
                copy: copy as i32,
                skips_overlap_check: true,
                ..placement
            });
            previous = Some((slice, volume));
        }
        let [low, high] = slicer.range;
        let length = slicer.width * slicer.number as f64;
        let beyond = (low - slicer.start).max(slicer.start + length - high) / (high - low);
        if beyond > OVERREACH_TOLERANCE && !slicer.is_full_turn {
            return Ok(-beyond);
        }
        Ok(1.0 - length / (high - low))
    }

    /// Returns a warning if the cells reach beyond their mother. `left_over` is the result of
    /// [`Self::place`].
    pub fn overreach_warning(&self, left_over: f64, mother: &str) -> Option<Diagnostic> {
        (left_over < -OVERREACH_TOLERANCE).then(|| {
            let message = format!("these cells reach beyond `{mother}`, which cuts them off");
            Diagnostic::warning(codes::CELLS_BEYOND_MOTHER, message)
                .at(&self.location)
                .with_position(Position::Volume(mother.into()))
        })
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(codes::INVALID_DIVISION, message).at(&self.location)
    }
}
