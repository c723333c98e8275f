//! Shows a file that holds a plot or a table of properties, in place of the views.

use eframe::egui::{
    self, Align2, Color32, FontId, Label, Painter, Pos2, Rect, RichText, Sense, Ui, pos2, vec2,
};

use crate::app::theme::{self, Colours};
use crate::app::widgets::{Explained, monospace_text, name, section};
use crate::base::wording::brief;
use crate::model::{Curves, Model};
use crate::render::plot::{Plot, PlotColumns, PlotCurve};

/// The room at the left of the plot, for the labels of the y axis.
const LEFT_MARGIN: f32 = 72.0;
const RIGHT_MARGIN: f32 = 24.0;
/// The key, which names the curves above the plot, scrolls if it needs more than this share of the
/// height.
const MAX_KEY_SHARE: f32 = 0.3;
/// A curve with more points than this is drawn without a dot at each one.
const MAX_DOTS: usize = 100;
/// The values of a point are shown if the pointer is nearer to it than this, in screen points.
const MAX_HOVER_DISTANCE: f32 = 40.0;

/// The columns that the user has chosen to plot. They are kept by name, so that the choice survives
/// an edit of the file.
#[derive(Default)]
pub struct PlotView {
    x: String,
    ys: Vec<String>,
    is_log: bool,
}

impl PlotView {
    /// Returns the indices of the chosen columns. If `curves` lacks any of them, the choice first
    /// goes back to the default.
    fn chosen_columns(&mut self, curves: &Curves) -> PlotColumns {
        let index_of =
            |name: &String| curves.columns.iter().position(|column| column.name == *name);
        if index_of(&self.x).is_none() || self.ys.iter().any(|name| index_of(name).is_none()) {
            let [x, y] = curves.usual_pair().map(|index| curves.columns[index].name.clone());
            self.x = x;
            self.ys = vec![y];
        }
        PlotColumns {
            x: index_of(&self.x).unwrap_or_default(),
            ys: self.ys.iter().filter_map(index_of).collect(),
            is_log: self.is_log,
        }
    }

    /// Shows the section of the side panel in which the user chooses the columns.
    pub fn controls(&mut self, ui: &mut Ui, curves: &Curves) {
        section(ui, "Plot", |ui| {
            ui.checkbox(&mut self.is_log, "Log scale")
                .explained("Log scale", "Plot the absolute values on a logarithmic scale");
            ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
            for column in &curves.columns {
                ui.horizontal(|ui| self.column_row(ui, &column.name));
            }
        });
    }

    fn column_row(&mut self, ui: &mut Ui, name: &String) {
        let x_button = ui.selectable_label(self.x == *name, "x");
        if x_button.explained(&format!("Plot against {name}"), "Put this on the x axis").clicked() {
            self.x.clone_from(name);
        }
        let is_drawn = self.ys.contains(name);
        let y_button = ui.selectable_label(is_drawn, "y");
        if y_button.explained(&format!("Plot {name}"), "Draw this, or stop drawing it").clicked() {
            if is_drawn {
                self.ys.retain(|other| other != name);
            } else {
                self.ys.push(name.clone());
            }
        }
        ui.add(Label::new(RichText::new(name).size(12.0)).wrap());
    }

    /// Shows the model's curves, or its table of properties if it has no curves.
    pub fn show(&mut self, ui: &mut Ui, model: &Model) {
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0.0, theme::of(ui).editor);
        if let Some(curves) = &model.extras.curves {
            show_plot(ui, curves, &self.chosen_columns(curves));
            return;
        }
        egui::Frame::NONE.inner_margin(10).show(ui, |ui| {
            monospace_text(ui, egui::ScrollArea::vertical(), &model.extras.facts_text(), "");
        });
    }
}

fn show_plot(ui: &mut Ui, curves: &Curves, choice: &PlotColumns) {
    let plot = Plot::new(curves, choice);
    show_key(ui, curves, &plot);
    let panel = ui.available_rect_before_wrap();
    // The line above the plot is for the values under the pointer.
    let area = Rect::from_min_max(
        panel.min + vec2(LEFT_MARGIN, 18.0),
        panel.max - vec2(RIGHT_MARGIN, 48.0),
    );
    let response = ui.allocate_rect(panel, Sense::click());
    name(&response, "Plot area");
    let colours = theme::of(ui);
    let painter = PlotPainter { painter: ui.painter_at(panel), area, colours };

    painter.paint_grid(&plot);
    let x_title = &curves.columns[choice.x].title;
    let bottom_centre = pos2(area.center().x, panel.bottom() - 8.0);
    painter.text(bottom_centre, Align2::CENTER_BOTTOM, x_title, colours.text);
    for curve in &plot.curves {
        painter.paint_curve(curve, colour_of(curve));
    }

    if let Some(pointer) = response.hover_pos()
        && let Some(point) = painter.point_near(&plot, pointer)
    {
        painter.paint_ring(point.place);
        let [x, y] = [choice.x, point.column]
            .map(|column| brief(curves.columns[column].values[point.row], 6));
        let top_right = pos2(area.right(), panel.top());
        painter.text(top_right, Align2::RIGHT_TOP, &format!("{x}, {y}"), colours.strong);
    }
}

/// Names each curve in its colour. The names fill one line after another.
fn show_key(ui: &mut Ui, curves: &Curves, plot: &Plot) {
    let height = MAX_KEY_SHARE * ui.available_height();
    let margin = egui::Margin { left: LEFT_MARGIN as i8, right: 4, top: 8, bottom: 0 };
    let names = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing = vec2(16.0, 2.0);
        for curve in &plot.curves {
            let title = RichText::new(&curves.columns[curve.column].title).size(12.0);
            let title = egui::WidgetText::from(title.color(colour_of(curve)));
            // A name is laid out first, so that it moves to the next line as a whole.
            let width = ui.max_rect().width();
            let wrap = Some(egui::TextWrapMode::Wrap);
            let galley = title.into_galley(ui, wrap, width, egui::TextStyle::Body);
            ui.label(galley);
        }
    };
    egui::Frame::NONE.inner_margin(margin).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 0.0;
        let area = egui::ScrollArea::vertical().max_height(height).auto_shrink([false, true]);
        area.min_scrolled_height(0.0).show(ui, |ui| ui.horizontal_wrapped(names));
    });
}

fn colour_of(curve: &PlotCurve) -> Color32 {
    let [red, green, blue] = curve.colour;
    Color32::from_rgb(red, green, blue)
}

/// One point of a curve.
struct CurvePoint {
    column: usize,
    row: usize,
    /// Where the point is on the screen.
    place: Pos2,
}

struct PlotPainter {
    painter: Painter,
    /// The area between the axes, which shows the plot's unit square.
    area: Rect,
    colours: &'static Colours,
}

impl PlotPainter {
    fn to_screen(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.area.lerp_inside([x as f32, 1.0 - y as f32])
    }

    /// Returns the area that the text takes.
    fn text(&self, place: Pos2, anchor: Align2, text: &str, colour: Color32) -> Rect {
        self.painter.text(place, anchor, text, FontId::proportional(12.0), colour)
    }

    /// Paints a line and a label at each tick.
    fn paint_grid(&self, plot: &Plot) {
        let [x_ticks, y_ticks] = &plot.ticks;
        let colour = self.colours.faint;
        let stroke = (1.0, colour.gamma_multiply(0.25));
        let mut end_of_last_label = f32::MIN;
        for (fraction, label) in x_ticks {
            let foot = self.to_screen([*fraction, 0.0]);
            self.painter.vline(foot.x, self.area.y_range(), stroke);
            // A label is left out if it would run into the one before it.
            let estimated_start = foot.x - 4.0 * label.len() as f32;
            if estimated_start > end_of_last_label {
                let taken = self.text(foot + vec2(0.0, 4.0), Align2::CENTER_TOP, label, colour);
                end_of_last_label = taken.right();
            }
        }
        for (fraction, label) in y_ticks {
            let left = self.to_screen([0.0, *fraction]);
            self.painter.hline(self.area.x_range(), left.y, stroke);
            self.text(left - vec2(6.0, 0.0), Align2::RIGHT_CENTER, label, colour);
        }
    }

    fn paint_curve(&self, curve: &PlotCurve, colour: Color32) {
        for run in curve.points.split(Option::is_none) {
            let mut places: Vec<Pos2> =
                run.iter().flatten().map(|point| self.to_screen(*point)).collect();
            places.dedup_by(|next, kept| next.distance_sq(*kept) < 0.5);
            // A point between two gaps makes no line, so it always gets a dot.
            if curve.points.len() <= MAX_DOTS || run.len() == 1 {
                for place in &places {
                    self.painter.circle_filled(*place, 2.2, colour);
                }
            }
            self.painter.line(places, (1.6, colour));
        }
    }

    fn paint_ring(&self, centre: Pos2) {
        self.painter.circle_stroke(centre, 5.0, (1.5, self.colours.strong));
    }

    /// Returns the point that is nearest to the pointer, if any is near enough. Of two curves that
    /// are equally near, the one that is drawn on top wins.
    fn point_near(&self, plot: &Plot, pointer: Pos2) -> Option<CurvePoint> {
        let mut nearest = None;
        let mut least_distance = MAX_HOVER_DISTANCE;
        for curve in plot.curves.iter().rev() {
            for (row, point) in curve.points.iter().enumerate() {
                let Some(point) = point else { continue };
                let place = self.to_screen(*point);
                let distance = pointer.distance(place);
                if distance < least_distance {
                    least_distance = distance;
                    nearest = Some(CurvePoint { column: curve.column, row, place });
                }
            }
        }
        nearest
    }
}
