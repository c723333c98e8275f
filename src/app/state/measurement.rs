//! The Measure tool: the two places that the user has chosen, and the distance between them.

use std::sync::Arc;

use super::background_value::BackgroundValue;
use super::display::DisplayData;
use super::job::Waker;
use super::snapping::{Aim, End, snap_ends};
use crate::array::ArrayView;
use crate::base::Progress;
use crate::base::wording::{number, numbers};
use crate::geometry::Vector;

#[derive(Default)]
pub struct Measurement {
    /// The places that the user has chosen. There are at most two.
    chosen: Vec<Aim>,
    /// Where the pointer is. It stands for the next end until the user clicks.
    pointer: Option<Aim>,
    /// The ends that the last job found.
    ends: Vec<End>,
    /// The id of the array that was measured last.
    snapshot_id: Option<u64>,
    job: BackgroundValue<(u64, bool, Vec<Aim>), Vec<End>>,
}

impl Measurement {
    /// Replaces the measurement by a finished one.
    pub fn set(&mut self, from: Aim, to: Aim) {
        self.chosen = vec![from, to];
    }

    /// Takes the place under the pointer. One click begins a measurement, and the next ends it.
    pub fn point_at(&mut self, aim: Option<Aim>, was_clicked: bool) {
        self.pointer = aim.or(self.pointer).filter(|_| aim.is_some() || !self.chosen.is_empty());
        if let Some(aim) = aim.filter(|_| was_clicked) {
            if self.chosen.len() == 2 {
                self.chosen.clear();
            }
            self.chosen.push(aim);
        }
    }

    pub fn ends(&self) -> &[End] {
        &self.ends
    }

    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }

    /// Returns the same measurement, for a picture that is saved.
    pub fn copy(&self) -> Self {
        Self { ends: self.ends.clone(), ..Self::default() }
    }

    pub fn take_finished(&mut self) {
        if let Some(result) = self.job.finished() {
            self.ends = result.unwrap_or_default();
        }
    }

    /// Snaps the ends again if they or the model have changed.
    pub fn update(&mut self, display: &Arc<DisplayData>, shows_whole: bool, wake: &Waker) {
        let snapshot_id = display.snapshot.id;
        let has_changed =
            self.snapshot_id.replace(snapshot_id).is_some_and(|old| old != snapshot_id);
        // A fixed end cannot follow its surface, so its distance would no longer be true.
        if has_changed && self.chosen.iter().any(|aim| matches!(aim, Aim::Fixed(_))) {
            self.chosen.clear();
            self.pointer = None;
        }
        let aims: Vec<Aim> = self.chosen.iter().copied().chain(self.pointer).take(2).collect();
        self.job.request((display.id, shows_whole, aims.clone()), wake, || {
            let display = display.clone();
            move |_: &Progress| Ok(snap_ends(&aims, &display, shows_whole))
        });
    }

    /// Returns the length as text, once there are two ends.
    pub fn length(&self, array_view: ArrayView<'_>) -> Option<String> {
        let millimetres = array_view.to_millimetres(self.offset()?);
        Some(format!("{} mm", number(rounded(millimetres.norm(), millimetres))))
    }

    fn offset(&self) -> Option<Vector> {
        let [from, to] = self.ends[..] else { return None };
        Some(to.position - from.position)
    }

    /// Returns two lines: the distance, and what the ends have snapped to.
    pub fn describe(&self, array_view: ArrayView<'_>) -> [String; 2] {
        let (Some(cells), Some(length)) = (self.offset(), self.length(array_view)) else {
            let advice = "Click two places, or drag in a slice. Hold Alt to turn snapping off.";
            let at = self.ends.first().map(|end| format!("at {}", end.kind.name()));
            return [advice.to_owned(), at.unwrap_or_default()];
        };
        let axis_count = if array_view.range(2) == (0..=0) { 2 } else { 3 };
        let millimetres = array_view.to_millimetres(cells);
        let parts = millimetres.iter().take(axis_count).map(|part| rounded(*part, millimetres));
        let names = ["dx", "dy", "dz"][..axis_count].join(", ");
        let in_cells = number(rounded(cells.norm(), cells));
        let [from, to] = [0, 1].map(|end| self.ends[end].kind.name());
        [
            format!("{length}, {in_cells} gu · {names} = {} mm", numbers(parts, ", ")),
            format!("from {from} to {to}"),
        ]
    }
}

/// Rounds a length to the fifth significant digit of the length of `whole`.
fn rounded(length: f64, whole: Vector) -> f64 {
    let unit = 10f64.powf(whole.norm().log10().floor() - 4.0);
    if unit > 0.0 { (length / unit).round() * unit } else { 0.0 }
}
