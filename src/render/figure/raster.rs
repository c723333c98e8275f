//! Turns a drawing into pixels.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, Transform,
};

use super::drawing::{Anchor, Area, Drawing, Mark, Text};
use super::font;
use crate::base::{Diagnostic, codes};
use crate::render::Image;

pub fn draw(drawing: &Drawing) -> Result<Image, Diagnostic> {
    let [width, height] = drawing.size;
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| {
        let message = format!("a picture of {width} × {height} pixels cannot be drawn");
        Diagnostic::error(codes::INVALID_OPTION, message)
    })?;
    let [red, green, blue] = drawing.background;
    pixmap.fill(Color::from_rgba8(red, green, blue, u8::MAX));
    for mark in &drawing.marks {
        match mark {
            Mark::Rectangle(area, colour) => fill(&mut pixmap, area, *colour),
            Mark::Border { area, width, colour } => {
                for side in sides_around(area, *width) {
                    fill(&mut pixmap, &side, *colour);
                }
            }
            Mark::Curve { points, width, colour } => {
                draw_curve(&mut pixmap, points, *width, *colour);
            }
            Mark::Text(text) => draw_text(&mut pixmap, text),
            Mark::Image(corner, image) => copy(&mut pixmap, *corner, image),
        }
    }
    let (pixels, _) = pixmap.data().as_chunks::<4>();
    let pixels = pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    Ok(Image { size: drawing.size, pixels })
}

fn paint([red, green, blue]: [u8; 3]) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn round_stroke(width: f32) -> Stroke {
    Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() }
}

/// Fills the whole pixels that are nearest to an area.
fn fill(pixmap: &mut Pixmap, area: &Area, colour: [u8; 3]) {
    let [left, top, width, height] =
        [area.left, area.top, area.width, area.height].map(|length| length.round() as f32);
    if let Some(rectangle) = Rect::from_xywh(left, top, width, height) {
        let paint = Paint { anti_alias: false, ..paint(colour) };
        pixmap.fill_rect(rectangle, &paint, Transform::identity(), None);
    }
}

/// Returns the four strips that make up a border.
fn sides_around(area: &Area, width: f64) -> [Area; 4] {
    let outer = area.grown(width);
    [
        Area { height: width, ..outer },
        Area { top: area.bottom(), height: width, ..outer },
        Area { width, ..outer },
        Area { left: area.right(), width, ..outer },
    ]
}

fn draw_curve(pixmap: &mut Pixmap, points: &[[f64; 2]], width: f64, colour: [u8; 3]) {
    let mut path = PathBuilder::new();
    for &[x, y] in points {
        if path.is_empty() {
            path.move_to(x as f32, y as f32);
        } else {
            path.line_to(x as f32, y as f32);
        }
    }
    if let Some(path) = path.finish() {
        let stroke = round_stroke(width as f32);
        pixmap.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
    }
}

fn draw_text(pixmap: &mut Pixmap, text: &Text) {
    /// The font is too light for print, so its strokes are widened by this fraction of its size.
    const EXTRA_WEIGHT: f32 = 0.02;
    let size = text.size as f32;
    let Some((outline, width)) = font::outline(&text.text, size) else { return };
    let start = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => -width / 2.0,
        Anchor::End => -width,
    };
    let [x, y] = text.position.map(|coordinate| coordinate.round() as f32);
    let angle = if text.is_turned { -90.0 } else { 0.0 };
    let place = Transform::from_translate(x, y).pre_rotate(angle).pre_translate(start, 0.0);
    let paint = paint(text.colour);
    pixmap.fill_path(&outline, &paint, FillRule::Winding, place, None);
    pixmap.stroke_path(&outline, &paint, &round_stroke(EXTRA_WEIGHT * size), place, None);
}

fn copy(pixmap: &mut Pixmap, [left, top]: [f64; 2], image: &Image) {
    let width = pixmap.width() as usize;
    let (pixels, _) = pixmap.data_mut().as_chunks_mut::<4>();
    let rows = pixels.chunks_mut(width).skip(top as usize);
    for (row, colours) in rows.zip(image.pixels.chunks(image.size[0] as usize)) {
        for (pixel, &[red, green, blue]) in row.iter_mut().skip(left as usize).zip(colours) {
            *pixel = [red, green, blue, u8::MAX];
        }
    }
}
