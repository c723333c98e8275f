//! What the views draw of a solved field: its textures, its colour bar and its strongest place.

use std::sync::Arc;

use eframe::egui::{Color32, Painter, Pos2, Rect, Shape, Ui, vec2};

use super::slice_mapping::SliceMapping;
use super::{DrawContext, rulers};
use crate::app::state::field::FieldPicture;
use crate::array::ArrayView;
use crate::geometry::Vector;
use crate::render::SliceWindow;
use crate::render::gpu::{FieldTexture, Quantity};
use crate::render::shape_slice::PixelPlane;

/// A slice has at most one sample of the field for this many pixels, along each side.
const PIXELS_PER_SAMPLE: u32 = 2;

/// The field that the views draw, and what its colours show.
#[derive(Clone, Copy)]
pub struct FieldLayer<'a> {
    pub picture: &'a Arc<FieldPicture>,
    pub quantity: Quantity,
}

/// Everything that a drawn field depends on.
pub type FieldKey = (u64, Quantity);

impl FieldLayer<'_> {
    pub fn key(self) -> FieldKey {
        (self.picture.id, self.quantity)
    }

    /// Draws the colour bar at the bottom of `area`, and returns the rest.
    pub fn colour_bar(self, ui: &mut Ui, area: Rect) -> Rect {
        let map = &self.picture.map;
        let unit = self.picture.unit();
        let ends = match self.quantity {
            Quantity::Potential => map.potential_scale.ends(unit),
            Quantity::Strength => map.strength_scale.ends(&format!("{unit}/mm")),
        };
        rulers::labelled_colour_bar(ui, area, ends, &map.potential_scale.contours(unit))
    }

    /// Uploads the part of a slice that some pixels show. The texture is placed in indices.
    pub fn slice_texture(self, context: &DrawContext<'_>, pixels: &PixelPlane) -> FieldTexture {
        let gpu = &context.graphics.gpu;
        let points = [0, 1].map(|side| {
            let (first, last) = context.array_view.range(pixels.plane.axes()[side]).into_inner();
            let from = (pixels.centre[side] - pixels.half_span[side]).floor() as i32;
            let to = (pixels.centre[side] + pixels.half_span[side]).ceil() as i32;
            from.clamp(first, last)..to.clamp(first, last) + 1
        });
        let step = [0, 1].map(|side| {
            let samples =
                (pixels.size[side] / PIXELS_PER_SAMPLE).clamp(1, gpu.max_texture_side() - 1);
            (points[side].len() as u32).div_ceil(samples)
        });
        let layer = pixels.layer.round() as i32;
        let window = SliceWindow { plane: pixels.plane, layer, points, step };
        let samples = self.picture.map.slice(context.array_view, &window);
        gpu.upload_field(&self.picture.map, &samples, self.quantity)
    }

    /// Marks the strongest field in a slice, if that place or a mirror image of it is in the layer.
    pub fn mark_in_slice(
        self,
        painter: &Painter,
        mapping: &SliceMapping,
        array_view: ArrayView<'_>,
        pixels: &PixelPlane,
    ) {
        let [right, up, across] = pixels.plane.axes();
        let strongest = self.picture.strongest;
        let mut images = vec![
            strongest,
            Vector::from_fn(
                |axis, _| if axis == across { -strongest[axis] } else { strongest[axis] },
            ),
        ];
        if array_view.is_revolved() {
            images.push(strongest.xzy());
        }
        if let Some(place) = images.iter().find(|place| (place[across] - pixels.layer).abs() <= 0.5)
        {
            mark_strongest(painter, mapping.to_screen([place[right], place[up]]));
        }
    }
}

/// Paints a red diamond. No colour of the map is like it.
pub fn mark_strongest(painter: &Painter, centre: Pos2) {
    const RADIUS: f32 = 6.0;
    let corners = [vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(-1.0, 0.0), vec2(0.0, -1.0)];
    let corners = corners.map(|corner| centre + RADIUS * corner);
    for stroke in [(3.6, Color32::WHITE), (1.8, Color32::from_rgb(225, 30, 45))] {
        painter.add(Shape::closed_line(corners.to_vec(), stroke));
    }
}
