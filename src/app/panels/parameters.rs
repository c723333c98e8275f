//! The file's numeric variables, and what its Lua needs from the user: values, and leave to read
//! a folder.

use std::collections::BTreeSet;
use std::path::Path;

use eframe::egui::{self, Align, Color32, Layout, RichText, Ui};

use crate::app::widgets::{Explained, close_button, section};
use crate::app::{App, theme};
use crate::gem::assist::Parameter;
use crate::source::{Remedy, file_name};

/// More are scrolled, so that the rest of the panel stays in view.
const ROWS: f32 = 5.5;

impl App {
    pub fn parameters(&mut self, ui: &mut Ui) {
        let (mut names, mut folders): (BTreeSet<String>, _) =
            (self.workspace.defines().keys().cloned().collect(), BTreeSet::new());
        for remedy in self
            .workspace
            .report
            .iter()
            .flat_map(|model| &model.diagnostics)
            .filter_map(|problem| problem.remedy.as_deref())
        {
            match remedy {
                Remedy::Define(name) => names.insert(name.clone()),
                Remedy::AllowReading(folder) => folders.insert(folder.clone()),
            };
        }
        // A value from outside overrides the one in the text.
        let written =
            self.workspace.parameters.list.iter().filter(|one| !names.contains(&one.name));
        let written: Vec<Parameter> = written.cloned().collect();
        if names.is_empty() && folders.is_empty() && written.is_empty() {
            return;
        }
        section(ui, "Parameters", |ui| {
            for parameter in names {
                ui.push_id(&parameter, |ui| ui.horizontal(|ui| self.defined(ui, &parameter)));
            }
            folders.iter().for_each(|folder| self.readable_folder(ui, folder));
            let height = ui.spacing().interact_size.y;
            let most = ROWS * (height + ui.spacing().item_spacing.y);
            let area = egui::ScrollArea::vertical().max_height(most).min_scrolled_height(most);
            area.show_rows(ui, height, written.len(), |ui, rows| {
                for parameter in &written[rows] {
                    ui.push_id(&parameter.name, |ui| {
                        ui.horizontal(|ui| self.written(ui, parameter))
                    });
                }
            });
        });
    }

    fn written(&mut self, ui: &mut Ui, parameter: &Parameter) {
        let (name, mut value) = (&parameter.name, parameter.value);
        let decimals = parameter.decimals.min(15);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // A drag keeps the digits that the number has. A typed one may have any.
            let exact = |value: f64| {
                let padded = format!("{value:.decimals$}");
                if padded.parse() == Ok(value) { padded } else { value.to_string() }
            };
            let field = egui::DragValue::new(&mut value)
                .speed(0.1f64.powi(decimals as i32) / 5.0)
                .max_decimals(decimals)
                .custom_formatter(|value, _| exact(value))
                .update_while_editing(false);
            let field = ui.add_sized([76.0, 21.0], field).explained(
                &format!("Parameter {name}"),
                "Drag, or click and type: it changes the number in the text",
            );
            let changed = value != parameter.value && value.is_finite();
            if field.drag_started() || (changed && !field.dragged()) {
                self.workspace.end_parameter_step();
            }
            if changed {
                self.workspace.set_parameter(name, &exact(value + 0.0));
            }
            name_label(ui, name, theme::of(ui).text);
        });
    }

    fn readable_folder(&mut self, ui: &mut Ui, folder: &Path) {
        let label = format!("Allow reading {}", file_name(folder));
        let tooltip = format!("Let Lua read in {}, until the window is closed", folder.display());
        if ui.add(egui::Button::new(&label).truncate()).explained(&label, &tooltip).clicked() {
            self.workspace.allow_reading(folder);
        }
    }

    fn defined(&mut self, ui: &mut Ui, parameter: &str) {
        let value = self.workspace.defines().get(parameter).cloned();
        let colour = if value.is_some() { theme::of(ui).text } else { theme::of(ui).error };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let unset = close_button(ui, &format!("Unset {parameter}")).clicked();
            let draft = self
                .drafts
                .entry(parameter.to_owned())
                .or_insert_with(|| value.clone().unwrap_or_default());
            let field = ui
                .add(egui::TextEdit::singleline(draft).hint_text("value").desired_width(84.0))
                .explained(
                    &format!("Parameter {parameter}"),
                    "A number, true, false or a word. Enter applies it.",
                );
            if unset {
                draft.clear();
            }
            let typed = Some(draft.trim().to_owned()).filter(|typed| !typed.is_empty());
            if (unset || field.lost_focus()) && typed != value {
                self.workspace.define(parameter, typed.as_deref());
            }
            name_label(ui, parameter, colour);
        });
    }
}

fn name_label(ui: &mut Ui, name: &str, colour: Color32) {
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(egui::Label::new(RichText::new(name).monospace().color(colour)).truncate());
    });
}
