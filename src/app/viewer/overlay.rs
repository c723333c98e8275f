//! Draws the exact outline of the shapes over a slice.
//!
//! The outline is computed in the background. Until a new one is ready, the old one moves with the
//! picture.

use eframe::egui::{
    Align2, Color32, ColorImage, FontId, Rect, TextureHandle, TextureOptions, Ui, vec2,
};

use super::DrawContext;
use super::canvas::WHOLE_TEXTURE;
use super::slice_mapping::SliceMapping;
use crate::app::state::background_value::BackgroundValue;
use crate::app::theme;
use crate::array::ArrayView;
use crate::base::{Diagnostic, Progress};
use crate::render::Plane;
use crate::render::gpu::SliceFraming;
use crate::render::outline::outline;
use crate::render::shape_slice::{PixelPlane, Shapes};

struct Outline {
    framing: SliceFraming,
    size: [usize; 2],
    coverage: Vec<u8>,
}

#[derive(Clone, PartialEq)]
struct OutlineRequest {
    plane: Plane,
    layer: i32,
    framing: SliceFraming,
    size: [usize; 2],
}

#[derive(Default)]
pub struct OutlineOverlay {
    job: BackgroundValue<OutlineKey, Outline>,
    /// The result of the last job that finished.
    latest: Option<Result<UploadedOutline, Diagnostic>>,
}

/// Everything that an outline depends on.
#[derive(PartialEq)]
struct OutlineKey {
    display_id: u64,
    shows_whole: bool,
    request: OutlineRequest,
}

struct UploadedOutline {
    /// The part of the slice that the texture covers.
    framing: SliceFraming,
    texture: TextureHandle,
}

impl OutlineOverlay {
    /// Uploads the outline if its job has finished. Call this in every frame.
    pub fn take_finished(&mut self, ui: &Ui) {
        match self.job.finished() {
            Some(Ok(outline)) => self.latest = Some(Ok(upload(ui, outline))),
            Some(Err(failure)) => self.latest = Some(Err(failure.into_diagnostic())),
            None => {}
        }
    }

    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }

    /// Paints the latest outline, and starts a job if that outline is out of date.
    pub fn show(
        &mut self,
        ui: &Ui,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        plane: Plane,
        layer: i32,
    ) {
        if !context.shows_outline {
            *self = Self::default();
            return;
        }
        let size = [0, 1].map(|side| {
            let pixels = (mapping.area.size()[side] * ui.pixels_per_point()).round() as usize;
            pixels.max(2)
        });
        let framing = mapping.framing.clone();
        self.request(context, OutlineRequest { plane, layer, framing, size });
        self.paint(ui, context, mapping);
    }

    fn request(&mut self, context: &DrawContext<'_>, request: OutlineRequest) {
        let display = context.display.clone();
        let shows_whole = context.array_view.whole;
        let key = OutlineKey { display_id: display.id, shows_whole, request: request.clone() };
        self.job.request(key, context.wake, || {
            move |progress: &Progress| {
                let array_view = ArrayView { array: &display.array, whole: shows_whole };
                let inserts: Vec<_> = display.inserts().collect();
                let shapes =
                    Shapes { array_view, base: &display.snapshot.built.base.array, inserts };
                let OutlineRequest { plane, layer, framing, size } = request;
                let pixels = PixelPlane {
                    plane,
                    layer: layer.into(),
                    centre: framing.centre,
                    half_span: framing.half_span,
                    size: size.map(|count| count as u32),
                };
                let is_visible = |class| !display.hides(display.array.class(class));
                let coverage = outline(&shapes, &pixels, &is_visible, progress)?;
                Ok(Outline { framing, size, coverage })
            }
        });
    }

    fn paint(&self, ui: &Ui, context: &DrawContext<'_>, mapping: &SliceMapping) {
        let painter = ui.painter_at(mapping.area);
        let colours = theme::of(ui);
        match &self.latest {
            Some(Ok(outline)) => {
                let [x, y] = outline.framing.centre;
                let [half_width, half_height] = outline.framing.half_span;
                let top_left = mapping.to_screen([x - half_width, y + half_height]);
                let bottom_right = mapping.to_screen([x + half_width, y - half_height]);
                let area = Rect::from_min_max(top_left, bottom_right);
                let has_colour_map = context.display.field.is_some();
                let colour = if has_colour_map { Color32::WHITE } else { colours.strong };
                painter.image(outline.texture.id(), area, WHOLE_TEXTURE, colour);
            }
            Some(Err(error)) => {
                let anchor = mapping.area.left_top() + vec2(4.0, 4.0);
                let text = format!("no outline: {}", error.message);
                let font = FontId::proportional(11.5);
                painter.text(anchor, Align2::LEFT_TOP, text, font, colours.warning);
            }
            None => {}
        }
    }
}

fn upload(ui: &Ui, outline: Outline) -> UploadedOutline {
    let pixels = outline.coverage.into_iter().map(Color32::from_white_alpha).collect();
    let image = ColorImage::new(outline.size, pixels);
    let texture = ui.ctx().load_texture("outline", image, TextureOptions::LINEAR);
    UploadedOutline { framing: outline.framing, texture }
}
