//! Writes the values of the equipotentials on a slice. Their places are found in the background.

use eframe::egui::{Align2, FontId, Ui, vec2};

use super::DrawContext;
use super::slice_mapping::SliceMapping;
use crate::app::state::background_value::BackgroundValue;
use crate::app::state::field::FieldPicture;
use crate::app::theme;
use crate::array::ArrayView;
use crate::base::wording::number;
use crate::base::{Failure, Progress};
use crate::render::contours::{contours_in, multiples_between, place_labels};
use crate::render::field::FieldScale;
use crate::render::figure::Area;
use crate::render::shape_slice::PixelPlane;

const FONT_SIZE: f32 = 10.0;

#[derive(Default)]
pub struct FieldLabels {
    job: BackgroundValue<(Subject, PixelPlane), (Subject, Vec<ValueLabel>)>,
    latest: Option<(Subject, Vec<ValueLabel>)>,
}

/// What the labels belong to. After a pan or a zoom they are still true, so the old ones stay until
/// new ones are ready.
#[derive(Clone, Copy, PartialEq)]
struct Subject {
    field_id: u64,
    shows_whole: bool,
    layer: f64,
}

struct ValueLabel {
    text: String,
    /// The middle of the label, in the indices of the slice.
    position: [f64; 2],
}

impl FieldLabels {
    pub fn take_finished(&mut self) {
        if let Some(result) = self.job.finished() {
            self.latest = result.ok();
        }
    }

    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        pixels: &PixelPlane,
    ) {
        let Some(field) = context.field else { return };
        let subject = Subject {
            field_id: field.picture.id,
            shows_whole: context.array_view.whole,
            layer: pixels.layer.round(),
        };
        self.job.request((subject, pixels.clone()), context.wake, || {
            let picture = field.picture.clone();
            let mapping = mapping.clone();
            let pixels = pixels.clone();
            move |progress: &Progress| {
                Ok((subject, find_labels(&picture, subject, &mapping, &pixels, progress)?))
            }
        });
        let Some((_, labels)) = self.latest.as_ref().filter(|(known, _)| *known == subject) else {
            return;
        };
        let painter = ui.painter_at(mapping.area);
        let colours = theme::of(ui);
        for ValueLabel { text, position } in labels {
            let font = FontId::proportional(FONT_SIZE);
            let galley = painter.layout_no_wrap(text.clone(), font, colours.strong);
            let area =
                Align2::CENTER_CENTER.anchor_size(mapping.to_screen(*position), galley.size());
            painter.rect_filled(area.expand2(vec2(2.0, 0.0)), 3.0, colours.overlay_background());
            painter.galley(area.min, galley, colours.strong);
        }
    }
}

/// Labels every second equipotential, which keeps the picture calm.
fn find_labels(
    picture: &FieldPicture,
    subject: Subject,
    mapping: &SliceMapping,
    pixels: &PixelPlane,
    progress: &Progress,
) -> Result<Vec<ValueLabel>, Failure> {
    let FieldScale { least, most, interval, .. } = picture.map.potential_scale;
    let levels = multiples_between(least, most, 2.0 * interval).unwrap_or_default();
    let step = f64::from(picture.step);
    let array_view = ArrayView { array: &picture.array, whole: subject.shows_whole };
    let contours = contours_in(array_view, pixels.plane, subject.layer / step, &levels, progress)?;
    let to_screen = |position: [f64; 2]| {
        let place = mapping.to_screen(position.map(|index| index * step));
        [place.x, place.y].map(f64::from)
    };
    let area = Area {
        left: mapping.area.left().into(),
        top: mapping.area.top().into(),
        width: mapping.area.width().into(),
        height: mapping.area.height().into(),
    };
    let longest_text = levels.iter().map(|level| number(*level).len()).max().unwrap_or(1);
    let size = [0.6 * FONT_SIZE * longest_text as f32 + 4.0, FONT_SIZE + 2.0].map(f64::from);
    let labels = place_labels(&contours, to_screen, area, size).into_iter().map(|label| {
        let centre = label.centre.map(|coordinate| coordinate as f32);
        ValueLabel { text: number(label.level), position: mapping.to_indices(centre.into()) }
    });
    Ok(labels.collect())
}
