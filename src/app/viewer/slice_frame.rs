//! The zoom and the pan of a slice.
//!
//! They are kept as the rectangle that must be in view, in fractions of the layer's width and
//! height. So nothing is clipped when the pane changes its shape, and the picture stays when the
//! array is doubled.

use eframe::egui::Rect;

use super::slice_mapping::SliceMapping;
use crate::array::ArrayView;
use crate::geometry::Bounds;
use crate::render::Plane;
use crate::render::gpu::SliceFraming;

/// The size of the rectangle when the whole layer is in view.
const WHOLE_LAYER: f64 = 1.04;
/// The size of the rectangle when the slice is zoomed out as far as it goes.
const LARGEST: f64 = 2.0;
/// Fit makes the rectangle this much larger than its subject.
const FIT_MARGIN: f64 = 1.09;

#[derive(Clone, Copy)]
pub struct SliceFrame {
    /// The axes of the array that run rightward and upward.
    axes: [usize; 2],
    /// The rectangle's centre, from the layer's middle.
    centre: [f64; 2],
    size: [f64; 2],
    /// Each axis has its own scale, so that the rectangle fills the pane.
    pub is_stretched: bool,
}

impl SliceFrame {
    pub fn new(plane: Plane) -> Self {
        let [right, up, _] = plane.axes();
        Self { axes: [right, up], centre: [0.0; 2], size: [WHOLE_LAYER; 2], is_stretched: false }
    }

    /// Brings the whole layer into view.
    pub fn reset(&mut self) {
        self.centre = [0.0; 2];
        self.size = [WHOLE_LAYER; 2];
    }

    /// Zooms and pans so that `subject`, which is in indices, nearly fills the view.
    pub fn fit(&mut self, subject: &Bounds, array_view: ArrayView<'_>) {
        self.set_subject(subject, array_view);
        self.size = self.size.map(|size| size * FIT_MARGIN);
    }

    /// Returns the rectangle as a box in indices, which is as deep as the array.
    pub fn subject(&self, array_view: ArrayView<'_>) -> Bounds {
        let frame = array_view.frame();
        let mut subject = frame;
        for (side, axis) in self.axes.into_iter().enumerate() {
            let at = |fraction: f64| frame.centre()[axis] + fraction * frame.size()[axis];
            subject.min[axis] = at(self.centre[side] - self.size[side] / 2.0);
            subject.max[axis] = at(self.centre[side] + self.size[side] / 2.0);
        }
        subject
    }

    pub fn set_subject(&mut self, subject: &Bounds, array_view: ArrayView<'_>) {
        let frame = array_view.frame();
        for (side, axis) in self.axes.into_iter().enumerate() {
            let length = frame.size()[axis];
            self.centre[side] = (subject.centre()[axis] - frame.centre()[axis]) / length;
            self.size[side] = (subject.size()[axis] / length).max(1e-12);
        }
    }

    pub fn shows_all_of(&self, bounds: &Bounds, array_view: ArrayView<'_>) -> bool {
        self.subject(array_view).holds(bounds)
    }

    pub fn is_zoomed_in(&self) -> bool {
        self.size.iter().any(|size| *size < 0.95)
    }

    /// Returns how much of a pane the rectangle would fill along its thinner direction, if it were
    /// not stretched.
    pub fn thinness(&self, area: Rect, array_view: ArrayView<'_>) -> f64 {
        let [right, up] = self.scales_to_fill(area, array_view);
        (right / up).min(up / right)
    }

    /// Returns for each side the scale at which the rectangle just fills the pane. It is in screen
    /// points for each millimetre.
    fn scales_to_fill(&self, area: Rect, array_view: ArrayView<'_>) -> [f64; 2] {
        let lengths = array_view.to_millimetres(self.subject(array_view).size());
        [0, 1].map(|side| f64::from(area.size()[side]) / lengths[self.axes[side]])
    }

    /// Returns the mapping onto a pane. A cell is at most `max_cell` screen points wide, unless the
    /// whole layer is in view.
    pub fn mapping(&self, area: Rect, array_view: ArrayView<'_>, max_cell: f64) -> SliceMapping {
        let whole = Self { size: [WHOLE_LAYER; 2], ..*self }.scales_to_fill(area, array_view);
        let spacing = self.axes.map(|axis| array_view.spacing(axis));
        let max_scale = (max_cell / spacing[0].min(spacing[1])).max(whole[0].min(whole[1]));
        let mut scales = self.scales_to_fill(area, array_view).map(|scale| scale.min(max_scale));
        if !self.is_stretched {
            scales = [scales[0].min(scales[1]); 2];
        }
        let centre = self.subject(array_view).centre();
        let framing = SliceFraming {
            centre: self.axes.map(|axis| centre[axis]),
            half_span: [0, 1]
                .map(|side| f64::from(area.size()[side]) / (2.0 * scales[side] * spacing[side])),
            first: self.axes.map(|axis| *array_view.range(axis).start()),
            last: self.axes.map(|axis| *array_view.range(axis).end()),
        };
        SliceMapping { area, framing }
    }

    /// Zooms in by a factor, or out if the factor is below 1. `shown` is the present mapping.
    pub fn zoom_by(&mut self, factor: f64, shown: &SliceMapping, max_cell: f64) {
        let in_view =
            [0, 1].map(|side| 2.0 * shown.framing.half_span[side] / shown.point_count(side));
        let most = max_cell / shown.scale(0).min(shown.scale(1));
        let least = in_view[0].min(in_view[1]) / LARGEST;
        let factor = factor.clamp(least.min(1.0), most.max(1.0));
        self.size = in_view.map(|size| size / factor);
    }

    /// Moves the view by a number of cells along each side.
    pub fn pan_by(&mut self, cells: [f64; 2], shown: &SliceMapping) {
        for (side, centre) in self.centre.iter_mut().enumerate() {
            *centre = (*centre + cells[side] / shown.point_count(side)).clamp(-0.5, 0.5);
        }
    }
}
