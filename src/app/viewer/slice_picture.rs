//! Draws what a slice shows: the array's points, the exact shapes, or the points with the outline
//! of the shapes.
//!
//! The shapes are computed in the background. Until a new picture of them is ready, the old one
//! moves with the view, and the points show where it does not reach.

use eframe::egui::{Color32, ColorImage, Id, Rect, TextureHandle, TextureOptions, Ui};

use super::canvas::{Canvas, WHOLE_TEXTURE};
use super::field_layer::{FieldKey, FieldLayer};
use super::slice_mapping::SliceMapping;
use super::{DrawContext, marks};
use crate::app::state::probe::Source;
use crate::app::state::shape_picture::{
    PictureData, PictureRequest, ShapePainter, ShapePicture, SliceContent,
};
use crate::app::theme;
use crate::array::ArrayView;
use crate::base::Diagnostic;
use crate::render::SliceWindow;
use crate::render::gpu::{SliceFraming, SliceRasters, Target};
use crate::render::palette::Scheme;
use crate::render::shape_slice::PixelPlane;

#[derive(Default)]
pub struct SlicePicture {
    points: Canvas<PointsKey>,
    painter: ShapePainter,
    /// The key starts with the id of a picture of the shapes.
    shapes: Canvas<(u64, Scheme, Option<FieldKey>)>,
    /// The id of a picture of the outline, and its texture.
    outline: Option<(u64, TextureHandle)>,
}

/// Everything that the picture of the points depends on.
#[derive(PartialEq)]
struct PointsKey {
    display_id: u64,
    highlight_id: Option<u64>,
    field: Option<FieldKey>,
    shows_whole: bool,
    scheme: Scheme,
    layer: i32,
    framing: SliceFraming,
}

impl SlicePicture {
    pub fn take_finished(&mut self) {
        self.painter.take_finished();
    }

    pub fn is_working(&self) -> bool {
        self.painter.is_working()
    }

    /// Says why the shapes are missing, if they could not be computed.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.painter.latest()?.as_ref().err()
    }

    /// Returns what the picture of the shapes shows at a place in a layer.
    pub fn source_at(&self, indices: [f64; 2], layer: f64) -> Source {
        let picture = self.painter.latest().and_then(|latest| latest.as_ref().ok());
        let picture = picture.filter(|picture| picture.request.pixels.layer == layer);
        picture.and_then(|picture| picture.source_at(indices)).unwrap_or(Source::Shapes)
    }

    /// Paints the slice, and starts a job if the picture of the shapes is out of date.
    pub fn show(
        &mut self,
        ui: &Ui,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        content: SliceContent,
        pixels: PixelPlane,
    ) {
        if content == SliceContent::Points {
            self.painter = ShapePainter::default();
            self.paint_points(ui, context, mapping, &pixels);
            caption_comparison(ui, context, mapping.area);
            return;
        }
        let is_outline = content == SliceContent::Both;
        let shows_whole = context.array_view.whole;
        let highlight = context.highlight.filter(|_| !is_outline).cloned();
        let display = context.display.clone();
        let request =
            PictureRequest { display, highlight, shows_whole, is_outline, pixels: pixels.clone() };
        self.painter.request(request, context.wake);

        let picture = self.painter.latest().and_then(|latest| latest.clone().ok()).filter(|old| {
            let old = &old.request;
            old.is_outline == is_outline
                && old.shows_whole == shows_whole
                && old.display.has_grid_of(context.display)
                // After a large zoom, the old picture would be a smear.
                && area_of(&old.pixels, mapping).width() < 100.0 * mapping.area.width()
        });
        let covers_view = picture.as_ref().is_some_and(|picture| {
            area_of(&picture.request.pixels, mapping).expand(0.5).contains_rect(mapping.area)
        });
        if is_outline || !covers_view {
            self.paint_points(ui, context, mapping, &pixels);
        }
        if let Some(picture) = picture {
            self.paint_shapes(ui, context, mapping, &picture);
        }
    }

    fn paint_points(
        &mut self,
        ui: &Ui,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        pixels: &PixelPlane,
    ) {
        let layer = pixels.layer.round() as i32;
        let key = PointsKey {
            display_id: context.display.id,
            highlight_id: context.highlight.map(|highlight| highlight.id),
            field: context.field.map(FieldLayer::key),
            shows_whole: context.array_view.whole,
            scheme: context.scheme,
            layer,
            framing: mapping.framing.clone(),
        };
        self.points.show(ui, context.graphics, mapping.area, 1.0, key, |target, _| {
            draw_points(target, context, mapping, pixels, layer);
        });
    }

    fn paint_shapes(
        &mut self,
        ui: &Ui,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        picture: &ShapePicture,
    ) {
        let pixels = &picture.request.pixels;
        let (texture, colour) = match &picture.data {
            PictureData::Filled(_, rasters) => {
                let key = (picture.id, context.scheme, context.field.map(FieldLayer::key));
                let texture =
                    self.shapes.update(context.graphics, pixels.size, 1.0, key, |target, _| {
                        draw_shapes(target, context, &mapping.framing, pixels, rasters);
                    });
                (texture, Color32::WHITE)
            }
            PictureData::Outline(coverage) => {
                self.outline.take_if(|(id, _)| *id != picture.id);
                let upload = || (picture.id, upload_outline(ui, pixels, coverage));
                let (_, texture) = self.outline.get_or_insert_with(upload);
                let has_colour_map = context.display.field.is_some() || context.field.is_some();
                (texture.id(), if has_colour_map { Color32::WHITE } else { theme::of(ui).strong })
            }
        };
        let area = area_of(pixels, mapping);
        ui.painter_at(mapping.area).image(texture, area, WHOLE_TEXTURE, colour);
    }
}

/// Explains the colours of a comparison in a saved image, which has no bar and no side panel.
/// Only the view that is drawn first gets the caption.
pub(super) fn caption_comparison(ui: &Ui, context: &DrawContext<'_>, area: Rect) {
    /// The caption lies at the top of the view, and has room for two lines.
    const HEIGHT: f32 = 28.0;
    let Some(compared) = context.display.compared.as_ref().filter(|_| context.is_for_image) else {
        return;
    };
    let pass = Some(ui.ctx().cumulative_pass_nr());
    let captioned_pass = ui.data_mut(|data| {
        std::mem::replace(data.get_temp_mut_or_default(Id::unique("comparison caption")), pass)
    });
    if captioned_pass != pass {
        let text = format!("against {}\nblue added, red removed, yellow changed", compared.title);
        marks::note(ui, area.with_max_y(area.top() + HEIGHT), &text);
    }
}

/// Returns where some pixels lie on the screen now.
fn area_of(pixels: &PixelPlane, mapping: &SliceMapping) -> Rect {
    let [x, y] = pixels.centre;
    let [half_width, half_height] = pixels.half_span;
    let top_left = mapping.to_screen([x - half_width, y + half_height]);
    let bottom_right = mapping.to_screen([x + half_width, y - half_height]);
    Rect::from_min_max(top_left, bottom_right)
}

/// Draws a layer into `target`. Only the part in view is read, with at most one cell for each
/// pixel, so an array of any size can be sliced.
fn draw_points(
    target: &Target,
    context: &DrawContext<'_>,
    mapping: &SliceMapping,
    pixels: &PixelPlane,
    layer: i32,
) {
    let DrawContext { display, array_view, .. } = *context;
    let step = [0, 1].map(|side| {
        let cells_per_pixel = 2.0 * mapping.framing.half_span[side] / f64::from(target.size[side]);
        cells_per_pixel.ceil() as u32
    });
    let points = [0, 1].map(|side| mapping.visible(side));
    let window = SliceWindow { plane: pixels.plane, layer, points, step };
    let colours = window.raster(array_view, &display.palette);
    let marks = context.highlight.map(|highlight| {
        window.raster(ArrayView { array: &highlight.marks, ..array_view }, &highlight.palette)
    });
    let solved = context.field.map(|field| field.slice_texture(context, pixels));
    let scale = display.field.filter(|_| solved.is_none());
    let field = scale.map(|scale| (scale, scale.raster(array_view, &display.palette, &window)));
    let rasters = SliceRasters { colours, marks, field };
    context.graphics.gpu.draw_slice(target, &mapping.framing, &window, &rasters, solved.as_ref());
}

/// Draws a picture of the shapes into a target of the same size. The shader takes each pixel for a
/// grid point. `array` gives the first and the last index of the real array.
fn draw_shapes(
    target: &Target,
    context: &DrawContext<'_>,
    array: &SliceFraming,
    pixels: &PixelPlane,
    rasters: &SliceRasters,
) {
    let pixel_at = |side: usize, index: f64| {
        (index - pixels.centre[side] + pixels.half_span[side]) / pixels.step(side) - 0.5
    };
    let size = pixels.size.map(f64::from);
    let framing = SliceFraming {
        centre: size.map(|pixels| pixels / 2.0 - 0.5),
        half_span: size.map(|pixels| pixels / 2.0),
        first: [0, 1].map(|side| pixel_at(side, f64::from(array.first[side]) - 0.5).ceil() as i32),
        last: [0, 1].map(|side| pixel_at(side, f64::from(array.last[side]) + 0.5).floor() as i32),
    };
    let points = pixels.size.map(|count| 0..count as i32);
    let window = SliceWindow { plane: pixels.plane, layer: 0, points, step: [1; 2] };
    let solved = context.field.map(|field| {
        let mut texture = field.slice_texture(context, pixels);
        for side in 0..2 {
            texture.first[side] = pixel_at(side, texture.first[side]);
            texture.step[side] /= pixels.step(side);
        }
        texture
    });
    context.graphics.gpu.draw_slice(target, &framing, &window, rasters, solved.as_ref());
}

fn upload_outline(ui: &Ui, pixels: &PixelPlane, coverage: &[u8]) -> TextureHandle {
    let colours = coverage.iter().copied().map(Color32::from_white_alpha).collect();
    let image = ColorImage::new(pixels.size.map(|count| count as usize), colours);
    ui.ctx().load_texture("outline", image, TextureOptions::LINEAR)
}
