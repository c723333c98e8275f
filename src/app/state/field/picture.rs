//! A solved field, ready for the views to draw and for the probe to read.

use std::sync::Arc;

use crate::app::state::display::DisplayData;
use crate::app::state::{ArraySnapshot, next_serial};
use crate::array::{Array, ArrayView};
use crate::base::wording::brief;
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::engine::SolvedField;
use crate::geometry::Vector;
use crate::render::gpu::{FieldMap, FieldSamples};
use crate::solve::{FieldSample, field_at, field_strengths};

pub struct FieldPicture {
    pub id: u64,
    /// The array whose field this is.
    pub snapshot: Arc<ArraySnapshot>,
    /// The solved array. No writer can reach it.
    pub array: Array,
    /// One cell of `array` is this many cells of the snapshot's array.
    pub step: u32,
    pub map: FieldMap,
    /// What the cut faces of the 3D view show.
    pub block: FieldSamples,
    /// Where the field is strongest, in the indices of the snapshot's array.
    pub strongest: Vector,
}

impl FieldPicture {
    pub(super) fn new(
        snapshot: &Arc<ArraySnapshot>,
        SolvedField { array, step }: SolvedField,
        max_texture_side: u32,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let strengths = field_strengths(&array);
        progress.check()?;
        let map = FieldMap::new(&array, &strengths, step).ok_or_else(|| {
            Diagnostic::note(codes::NOTHING_TO_DO, "all electrodes are at the same potential")
        })?;
        let strongest_index =
            strengths.iter().position(|strength| *strength == map.strength_scale.most);
        let strongest_point = array.grid().indices_of(strongest_index.unwrap_or_default() as u64);
        let strongest = Vector::from(strongest_point.map(|index| f64::from(index * step)));
        let block = map.block(max_texture_side);
        Ok(Self {
            id: next_serial(),
            snapshot: snapshot.clone(),
            array,
            step,
            map,
            block,
            strongest,
        })
    }

    pub fn is_coarse(&self) -> bool {
        self.step > 1
    }

    /// Whether the field can be drawn with this display data. It may be a keystroke behind, so that
    /// it does not blink during typing.
    pub(super) fn suits(&self, display: &DisplayData) -> bool {
        let shows_all_fills =
            display.options.fills.is_none_or(|count| count >= display.snapshot.fill_count());
        shows_all_fills
            && display.compared.is_none()
            && display.array.grid() == self.snapshot.array().grid()
            && display.snapshot.built.origin() == self.snapshot.built.origin()
    }

    /// The unit of the potential.
    pub fn unit(&self) -> &'static str {
        self.array.grid().field.unit()
    }

    /// Returns a text such as `12.5 V/mm`.
    pub fn describe_strength(&self, strength: f64) -> String {
        format!("{} {}/mm", brief(strength, 4), self.unit())
    }

    /// Returns the field at a position, which is in the indices of the snapshot's array.
    pub fn sample(&self, position: Vector) -> Option<FieldSample> {
        let array_view = ArrayView { array: self.snapshot.array(), whole: true };
        field_at(&self.array, array_view.to_millimetres(position))
    }

    /// Returns a text such as `43.21 V, E 2.5 V/mm`.
    pub fn describe(&self, sample: &FieldSample) -> String {
        let potential = brief(sample.potential, 5);
        let strength = self.describe_strength(sample.field.norm());
        let remark = if self.is_coarse() { " (coarse)" } else { "" };
        format!("{potential} {}, E {strength}{remark}", self.unit())
    }
}
