//! Lays the exact outline over a slice. It is worked out in the background, and until a new one is
//! ready the old one moves with the picture.

use eframe::egui::{
    Align2, Color32, ColorImage, FontId, Rect, TextureHandle, TextureOptions, Ui, pos2, vec2,
};

use super::Subject;
use super::slice_view::Mapping;
use crate::app::state::derived::Derived;
use crate::app::theme;
use crate::array::Shown;
use crate::picture::Plane;
use crate::picture::gpu::SliceFraming;
use crate::picture::outline::{Outline, OutlineOrder};
use crate::progress::Progress;

#[derive(Default)]
pub struct Overlay {
    /// By the scenery, and whether it is shown whole.
    drawing: Derived<(u64, bool, OutlineOrder), Outline>,
    /// Or why there is none.
    ready: Option<Result<(SliceFraming, TextureHandle), String>>,
}

impl Overlay {
    pub fn take_finished(&mut self, ui: &Ui) {
        if let Some(result) = self.drawing.finished() {
            self.ready =
                Some(result.map(|outline| upload(ui, outline)).map_err(|error| error.message));
        }
    }

    pub fn is_working(&self) -> bool {
        self.drawing.is_working()
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        subject: &Subject<'_>,
        mapping: &Mapping,
        plane: Plane,
        layer: i32,
    ) {
        if !subject.outline {
            *self = Self::default();
            return;
        }
        let size = [0, 1].map(|side| {
            ((mapping.area.size()[side] * ui.pixels_per_point()).round() as usize).max(2)
        });
        let order = OutlineOrder { plane, layer, framing: mapping.framing.clone(), size };
        let (scenery, whole) = (subject.scenery.clone(), subject.shown.whole);
        self.drawing.want((scenery.id, whole, order.clone()), subject.wake, || {
            move |progress: &Progress| {
                let (shown, inserts) =
                    (Shown { array: &scenery.array, whole }, Vec::from_iter(scenery.inserts()));
                order.draw(shown, &inserts, |ink| !scenery.hides(ink), progress)
            }
        });
        let (painter, colours) = (ui.painter_at(mapping.area), theme::of(ui));
        match &self.ready {
            Some(Ok((SliceFraming { centre, half_span, .. }, texture))) => {
                let corner = |way: f64| {
                    mapping
                        .to_screen([centre[0] + way * half_span[0], centre[1] - way * half_span[1]])
                };
                let all = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
                painter.image(
                    texture.id(),
                    Rect::from_min_max(corner(-1.0), corner(1.0)),
                    all,
                    if subject.scenery.field.is_some() { Color32::WHITE } else { colours.strong },
                );
            }
            Some(Err(cause)) => {
                let (place, font) =
                    (mapping.area.left_top() + vec2(4.0, 4.0), FontId::proportional(11.5));
                painter.text(
                    place,
                    Align2::LEFT_TOP,
                    format!("no outline: {cause}"),
                    font,
                    colours.warning,
                );
            }
            None => {}
        }
    }
}

fn upload(ui: &Ui, outline: Outline) -> (SliceFraming, TextureHandle) {
    let pixels = outline.coverage.into_iter().map(Color32::from_white_alpha).collect();
    let image = ColorImage::new(outline.size, pixels);
    (outline.framing, ui.ctx().load_texture("outline", image, TextureOptions::LINEAR))
}
