//! Plots the potential and the field along a line, against the distance from its start.
//!
//! The potential has the left axis, and the field has the right one.

use eframe::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Sense, Ui, pos2, vec2};

use crate::app::theme::{self, Colours};
use crate::app::widgets::name;
use crate::base::wording::brief;
use crate::engine::{FieldProfile, ProfileSample};
use crate::render::figure::{AxisRange, Numbers};
use crate::render::plot::range_around;

const FONT_SIZE: f32 = 11.0;
/// The height of the line of titles above the plot, and of the line of distances below it.
const LINE_HEIGHT: f32 = 19.0;
/// The distance from the plot to the labels of its ticks.
const LABEL_GAP: f32 = 6.0;
/// The axis of the field spans at least this share of the field's strength. Otherwise, a line
/// across the field would show only the error of the solver, greatly enlarged.
const LEAST_FIELD_SPAN: f64 = 1e-3;

/// Fills the room that `ui` has left. The values under the pointer are shown above the plot.
pub fn show(ui: &mut Ui, profile: &FieldProfile) {
    let panel = ui.available_rect_before_wrap();
    let response = ui.allocate_rect(panel, Sense::hover());
    name(&response, "Field plot");
    let colours = theme::of(ui);
    let painter = ui.painter_at(panel);
    painter.rect_filled(panel, 0.0, colours.editor);
    let [first, .., last] = &profile.samples[..] else {
        let text = "This line is too short, or it lies outside the array.";
        painter.text(panel.center(), Align2::CENTER_CENTER, text, font(), colours.faint);
        return;
    };

    let height = panel.height() - 2.0 * LINE_HEIGHT;
    let curves = [Curve::of_potential(profile, colours), Curve::of_field(profile, colours)];
    let [left, right] = curves.each_ref().map(|curve| curve.room_for_labels(&painter, height));
    let area = Rect::from_min_max(
        panel.min + vec2(left, LINE_HEIGHT),
        panel.max - vec2(right, LINE_HEIGHT),
    );
    if !area.is_positive() {
        return;
    }
    let distances =
        AxisRange { low: first.distance, high: last.distance, numbers: Numbers::Values };
    let plot = PlotPainter { painter, panel, area, distances, colours };
    plot.paint_distances();
    let pointed = response.hover_pos().and_then(|pointer| plot.sample_near(profile, pointer));
    for curve in &curves {
        plot.paint_ticks(curve);
    }
    for curve in &curves {
        plot.paint_curve(curve, profile);
        plot.paint_title(curve, pointed);
    }
    if let Some(sample) = pointed {
        plot.paint_pointer(&curves, sample);
    }
}

fn font() -> FontId {
    FontId::proportional(FONT_SIZE)
}

/// One quantity, and its axis.
struct Curve {
    name: String,
    unit: String,
    value_of: fn(&ProfileSample) -> f64,
    range: AxisRange,
    colour: Color32,
    is_on_the_left: bool,
}

impl Curve {
    fn of_potential(profile: &FieldProfile, colours: &Colours) -> Self {
        let (unit, _) = profile.unit_and_letter();
        let potentials = profile.samples.iter().map(|sample| sample.potential);
        Self {
            name: "Potential".to_owned(),
            unit: unit.to_owned(),
            value_of: |sample| sample.potential,
            range: range_around(potentials, Numbers::Values),
            colour: colours.accent,
            is_on_the_left: true,
        }
    }

    fn of_field(profile: &FieldProfile, colours: &Colours) -> Self {
        let (unit, letter) = profile.unit_and_letter();
        let fields = profile.samples.iter().flat_map(|sample| {
            let least = LEAST_FIELD_SPAN * sample.strength;
            [sample.field_along, least, -least]
        });
        Self {
            name: format!("{letter} along the line"),
            unit: format!("{unit}/mm"),
            value_of: |sample| sample.field_along,
            range: range_around(fields, Numbers::Values),
            colour: colours.warning,
            is_on_the_left: false,
        }
    }

    fn ticks(&self, height: f32) -> Vec<(f64, String)> {
        // The plot is low, so its ticks stand closer together than those of a figure.
        self.range.ticks_along(1, height.into(), 0.6 * f64::from(FONT_SIZE))
    }

    fn room_for_labels(&self, painter: &Painter, height: f32) -> f32 {
        const LEAST_WIDTH: f32 = 24.0;
        let labels = self.ticks(height).into_iter().map(|(_, label)| label);
        let widths =
            labels.map(|label| painter.layout_no_wrap(label, font(), self.colour).size().x);
        widths.fold(LEAST_WIDTH, f32::max) + 2.0 * LABEL_GAP
    }
}

struct PlotPainter {
    painter: Painter,
    panel: Rect,
    /// The area between the axes.
    area: Rect,
    distances: AxisRange,
    colours: &'static Colours,
}

impl PlotPainter {
    fn to_screen(&self, rightward: f64, upward: f64) -> Pos2 {
        self.area.lerp_inside([rightward as f32, 1.0 - upward as f32])
    }

    fn place_of(&self, curve: &Curve, sample: &ProfileSample) -> Pos2 {
        let upward = curve.range.fraction((curve.value_of)(sample));
        self.to_screen(self.distances.fraction(sample.distance), upward)
    }

    fn grid_stroke(&self) -> (f32, Color32) {
        (1.0, self.colours.faint.gamma_multiply(0.25))
    }

    /// Paints a line and a label at each round distance. The last label has the unit.
    fn paint_distances(&self) {
        let ticks = self.distances.ticks_along(0, self.area.width().into(), FONT_SIZE.into());
        for (index, (fraction, label)) in ticks.iter().enumerate() {
            let foot = self.to_screen(*fraction, 0.0);
            self.painter.vline(foot.x, self.area.y_range(), self.grid_stroke());
            let label =
                if index + 1 == ticks.len() { format!("{label} mm") } else { label.clone() };
            let top = foot + vec2(0.0, 4.0);
            self.painter.text(top, Align2::CENTER_TOP, label, font(), self.colours.faint);
        }
    }

    /// Only the ticks on the left get lines across the plot, because two sets would be confusing.
    fn paint_ticks(&self, curve: &Curve) {
        for (fraction, label) in curve.ticks(self.area.height()) {
            let y = self.to_screen(0.0, fraction).y;
            let (x, anchor) = if curve.is_on_the_left {
                self.painter.hline(self.area.x_range(), y, self.grid_stroke());
                (self.area.left() - LABEL_GAP, Align2::RIGHT_CENTER)
            } else {
                let tick = self.area.right()..=self.area.right() + LABEL_GAP / 2.0;
                self.painter.hline(tick, y, (1.0, curve.colour));
                (self.area.right() + LABEL_GAP, Align2::LEFT_CENTER)
            };
            self.painter.text(pos2(x, y), anchor, label, font(), curve.colour);
        }
    }

    /// The curve has a gap where the line leaves the array.
    fn paint_curve(&self, curve: &Curve, profile: &FieldProfile) {
        let is_joined = |first: &ProfileSample, second: &ProfileSample| {
            second.distance - first.distance < 1.5 * profile.step
        };
        for stretch in profile.samples.chunk_by(is_joined) {
            let places = stretch.iter().map(|sample| self.place_of(curve, sample));
            let mut places: Vec<Pos2> = places.filter(|place| place.is_finite()).collect();
            places.dedup_by(|next, kept| next.distance_sq(*kept) < 0.5);
            self.painter.line(places, (1.6, curve.colour));
        }
    }

    /// Names a curve above its axis, with its value if the pointer is on a sample.
    fn paint_title(&self, curve: &Curve, pointed: Option<&ProfileSample>) {
        let Curve { name, unit, .. } = curve;
        let title = match pointed {
            Some(sample) => format!("{name}: {} {unit}", brief((curve.value_of)(sample), 5)),
            None => format!("{name} ({unit})"),
        };
        let line = self.panel.shrink2(vec2(LABEL_GAP, 2.0));
        let anchor = if curve.is_on_the_left { Align2::LEFT_TOP } else { Align2::RIGHT_TOP };
        self.painter.text(anchor.pos_in_rect(&line), anchor, title, font(), curve.colour);
    }

    /// Marks a sample on both curves, and writes its distance over the labels below.
    fn paint_pointer(&self, curves: &[Curve], sample: &ProfileSample) {
        let foot = self.to_screen(self.distances.fraction(sample.distance), 0.0);
        self.painter.vline(foot.x, self.area.y_range(), (1.0, self.colours.faint));
        for curve in curves {
            self.painter.circle_filled(self.place_of(curve, sample), 3.0, curve.colour);
        }
        let text = format!("{} mm", brief(sample.distance, 5));
        let galley = self.painter.layout_no_wrap(text, font(), self.colours.strong);
        let label = Align2::CENTER_TOP.anchor_size(foot + vec2(0.0, 4.0), galley.size());
        self.painter.rect_filled(label.expand2(vec2(12.0, 0.0)), 0.0, self.colours.editor);
        self.painter.galley(label.min, galley, self.colours.strong);
    }

    fn sample_near<'a>(
        &self,
        profile: &'a FieldProfile,
        pointer: Pos2,
    ) -> Option<&'a ProfileSample> {
        let fraction = f64::from((pointer.x - self.area.left()) / self.area.width());
        let miss =
            |sample: &ProfileSample| (self.distances.fraction(sample.distance) - fraction).abs();
        profile.samples.iter().min_by(|first, second| miss(first).total_cmp(&miss(second)))
    }
}
