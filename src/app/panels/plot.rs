//! What a file holds besides geometry: its datasets, or in place of the views its plot or its facts.

use eframe::egui::{
    self, Align2, Color32, FontId, Label, Pos2, Rect, RichText, Sense, Ui, pos2, vec2,
};

use crate::app::widgets::{Explained, monospace_text, name, section};
use crate::app::{App, theme};
use crate::curves::Curves;
use crate::model::{Datasets, Model};
use crate::picture::plot::{Choice, Plot, Trace};
use crate::wording::brief;

/// By the names of the columns, so that it outlasts an edit.
#[derive(Default)]
pub struct PlotChoice {
    x: String,
    ys: Vec<String>,
    is_log: bool,
}

impl PlotChoice {
    pub fn of(&mut self, curves: &Curves) -> Choice {
        let column = |name: &String| curves.columns.iter().position(|column| column.name == *name);
        if column(&self.x).is_none() || self.ys.iter().any(|name| column(name).is_none()) {
            let [x, y] = curves.usual_pair().map(|at| curves.columns[at].name.clone());
            (self.x, self.ys) = (x, vec![y]);
        }
        Choice {
            x: column(&self.x).unwrap_or_default(),
            ys: self.ys.iter().filter_map(column).collect(),
            is_log: self.is_log,
        }
    }
}

impl App {
    pub(super) fn dataset_picker(&mut self, ui: &mut Ui, datasets: &Datasets) {
        let mut chosen = &datasets.shown;
        let list = egui::ComboBox::from_id_salt("dataset")
            .width(ui.available_width())
            .height(400.0)
            .truncate();
        let list = list.selected_text(&datasets.title).show_ui(ui, |ui| {
            datasets
                .names
                .iter()
                .for_each(|name| drop(ui.selectable_value(&mut chosen, name, name)));
        });
        list.response.explained(
            "Shown dataset",
            "The values that the slices show as colours, and that are saved as potentials",
        );
        if *chosen != datasets.shown {
            self.workspace.show_dataset(chosen);
        }
    }

    pub(super) fn plot_controls(&mut self, ui: &mut Ui, curves: &Curves) {
        let chosen = &mut self.plot;
        section(ui, "Plot", |ui| {
            ui.checkbox(&mut chosen.is_log, "Log scale")
                .explained("Log scale", "Plot the size of each value, by decades");
            ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
            for column in &curves.columns {
                ui.horizontal(|ui| {
                    let (name, is_drawn) = (&column.name, chosen.ys.contains(&column.name));
                    if ui
                        .selectable_label(chosen.x == *name, "x")
                        .explained(&format!("Plot against {name}"), "Put this on the x axis")
                        .clicked()
                    {
                        chosen.x.clone_from(name);
                    }
                    if ui
                        .selectable_label(is_drawn, "y")
                        .explained(&format!("Plot {name}"), "Draw this, or stop drawing it")
                        .clicked()
                    {
                        chosen.ys.retain(|other| other != name);
                        chosen.ys.extend((!is_drawn).then(|| name.clone()));
                    }
                    ui.add(Label::new(RichText::new(name).size(12.0)).truncate());
                });
            }
        });
    }

    pub(super) fn sheet(&mut self, ui: &mut Ui, model: &Model) {
        self.viewer.photograph_other(ui, &mut self.workspace);
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0.0, theme::of(ui).editor);
        match &model.findings.curves {
            Some(curves) => show_plot(ui, curves, &self.plot.of(curves)),
            None => drop(egui::Frame::NONE.inner_margin(10).show(ui, |ui| {
                monospace_text(ui, egui::ScrollArea::vertical(), &model.findings.facts_text(), "")
            })),
        }
    }
}

fn show_plot(ui: &mut Ui, curves: &Curves, choice: &Choice) {
    let (whole, colours, plot) =
        (ui.available_rect_before_wrap(), theme::of(ui), Plot::new(curves, choice));
    let area = Rect::from_min_max(
        whole.min + vec2(72.0, 14.0 + 17.0 * plot.curves.len().min(8) as f32),
        whole.max - vec2(24.0, 48.0),
    );
    let (response, painter, font) =
        (ui.allocate_rect(whole, Sense::click()), ui.painter_at(whole), FontId::proportional(12.0));
    name(&response, "Plot area");
    let at = |[x, y]: [f64; 2]| area.lerp_inside([x as f32, 1.0 - y as f32]);
    let text = |place: Pos2, anchor: Align2, words: &str, colour: Color32| {
        painter.text(place, anchor, words, font.clone(), colour)
    };
    let (rule, mut taken) = ((1.0, colours.faint.gamma_multiply(0.25)), f32::MIN);
    for (share, label) in &plot.ticks[0] {
        let foot = at([*share, 0.0]);
        painter.vline(foot.x, area.y_range(), rule);
        if foot.x - 4.0 * label.len() as f32 > taken {
            taken = text(foot + vec2(0.0, 4.0), Align2::CENTER_TOP, label, colours.faint).right();
        }
    }
    for (share, label) in &plot.ticks[1] {
        painter.hline(area.x_range(), at([0.0, *share]).y, rule);
        text(at([0.0, *share]) - vec2(6.0, 0.0), Align2::RIGHT_CENTER, label, colours.faint);
    }
    text(
        pos2(area.center().x, whole.bottom() - 8.0),
        Align2::CENTER_BOTTOM,
        &curves.columns[choice.x].title,
        colours.text,
    );
    let mut nearest: Option<(f32, Pos2, usize, usize)> = None;
    for (order, Trace { column, colour: [red, green, blue], points }) in
        plot.curves.iter().enumerate()
    {
        let colour = Color32::from_rgb(*red, *green, *blue);
        text(
            pos2(area.left(), whole.top() + 8.0 + 17.0 * order as f32),
            Align2::LEFT_TOP,
            &curves.columns[*column].title,
            colour,
        );
        for run in points.split(Option::is_none) {
            let mut places: Vec<Pos2> = run.iter().flatten().map(|place| at(*place)).collect();
            places.dedup_by(|next, kept| next.distance_sq(*kept) < 0.5);
            places
                .iter()
                .filter(|_| points.len() <= 100 || run.len() == 1)
                .for_each(|place| _ = painter.circle_filled(*place, 2.2, colour));
            painter.line(places, (1.6, colour));
        }
        let pointed = response.hover_pos().into_iter().flat_map(|pointer| {
            points.iter().enumerate().filter_map(move |(row, place)| {
                Some((pointer.distance(at((*place)?)), at((*place)?), *column, row))
            })
        });
        nearest = pointed.chain(nearest).min_by(|a, b| a.0.total_cmp(&b.0));
    }
    if let Some((_, place, column, row)) = nearest.filter(|(distance, ..)| *distance < 40.0) {
        painter.circle_stroke(place, 5.0, (1.5, colours.strong));
        let [x, y] = [choice.x, column].map(|column| brief(curves.columns[column].values[row], 6));
        text(
            pos2(area.right(), whole.top() + 8.0),
            Align2::RIGHT_TOP,
            &format!("{x}, {y}"),
            colours.strong,
        );
    }
}
