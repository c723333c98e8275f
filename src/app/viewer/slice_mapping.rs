//! Converts between the indices of a slice and places on the screen.
//!
//! A *side* is a direction in the slice: 0 is rightward, and 1 is upward.

use std::ops::Range;

use eframe::egui::{Pos2, Rect, vec2};

use crate::render::Plane;
use crate::render::gpu::SliceFraming;
use crate::render::shape_slice::PixelPlane;

/// The part of a slice that is in view, and its place on the screen.
#[derive(Clone)]
pub struct SliceMapping {
    pub area: Rect,
    pub framing: SliceFraming,
}

impl SliceMapping {
    pub fn to_screen(&self, indices: [f64; 2]) -> Pos2 {
        let SliceFraming { centre, half_span, .. } = &self.framing;
        let [right, up] =
            [0, 1].map(|side| ((indices[side] - centre[side]) / half_span[side]) as f32);
        self.area.center() + vec2(right, -up) * self.area.size() / 2.0
    }

    pub fn to_indices(&self, pointer: Pos2) -> [f64; 2] {
        let SliceFraming { centre, half_span, .. } = &self.framing;
        let from_centre = (pointer - self.area.center()) / (self.area.size() / 2.0);
        let right_and_up = [from_centre.x, -from_centre.y];
        [0, 1].map(|side| centre[side] + f64::from(right_and_up[side]) * half_span[side])
    }

    /// Returns the size of one cell, in screen points.
    pub fn scale(&self, side: usize) -> f64 {
        f64::from(self.area.size()[side]) / (2.0 * self.framing.half_span[side])
    }

    /// Returns the pixels that the view has in a plane.
    pub fn pixel_plane(&self, plane: Plane, layer: f64, pixels_per_point: f32) -> PixelPlane {
        let SliceFraming { centre, half_span, .. } = self.framing;
        let size = [0, 1].map(|side| (self.area.size()[side] * pixels_per_point).round() as u32);
        PixelPlane { plane, layer, centre, half_span, size: size.map(|pixels| pixels.max(1)) }
    }

    /// Returns the number of points that the whole layer has along a side.
    pub fn point_count(&self, side: usize) -> f64 {
        f64::from(self.framing.last[side] - self.framing.first[side] + 1)
    }

    /// Returns the indices that are in view along a side. The range is never empty.
    pub fn visible(&self, side: usize) -> Range<i32> {
        let SliceFraming { centre, half_span, first, last } = &self.framing;
        let nearest_index = |index: f64| (index.round() as i32).clamp(first[side], last[side]);
        let from = nearest_index(centre[side] - half_span[side]);
        let to = nearest_index(centre[side] + half_span[side]);
        from..to + 1
    }
}
