//! The Parameters section: the file's numeric variables, and what its Lua needs from the user.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use eframe::egui::{self, Align, Color32, Layout, RichText, Ui};

use crate::app::state::Workspace;
use crate::app::theme;
use crate::app::widgets::{Explained, close_button, section};
use crate::base::{Remedy, file_name};
use crate::ide::Parameter;

/// A longer list scrolls, so that the rest of the panel stays in view.
const ROWS_IN_VIEW: f32 = 5.5;

#[derive(Default)]
pub struct ParameterFields {
    /// The text in each value's field, by the parameter's name.
    drafts: BTreeMap<String, String>,
}

impl ParameterFields {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        // These parameters get their values from the user, and not from the text.
        let mut supplied: BTreeSet<String> =
            workspace.active.parameters().keys().cloned().collect();
        let mut folders = BTreeSet::new();
        for diagnostic in workspace.active.model().iter().flat_map(|model| &model.diagnostics) {
            match diagnostic.remedy() {
                Some(Remedy::Define(name)) => _ = supplied.insert(name.clone()),
                Some(Remedy::AllowReading(folder)) => _ = folders.insert(folder.clone()),
                Some(Remedy::UseSpacing(_)) | None => {}
            }
        }
        // A supplied value overrides the one in the text.
        let in_text = workspace
            .parameters
            .list()
            .iter()
            .filter(|parameter| !supplied.contains(&parameter.name));
        let in_text: Vec<Parameter> = in_text.cloned().collect();
        if supplied.is_empty() && folders.is_empty() && in_text.is_empty() {
            return;
        }
        section(ui, "Parameters", |ui| {
            for name in &supplied {
                row(ui, name, |ui| self.supplied_value(ui, name, workspace));
            }
            for folder in &folders {
                folder_permission(ui, folder, workspace);
            }
            let row_height = ui.spacing().interact_size.y;
            let height = ROWS_IN_VIEW * (row_height + ui.spacing().item_spacing.y);
            let area = egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            area.show_rows(ui, row_height, in_text.len(), |ui, rows| {
                for parameter in &in_text[rows] {
                    row(ui, &parameter.name, |ui| value_in_text(ui, parameter, workspace));
                }
            });
        });
    }

    fn supplied_value(&mut self, ui: &mut Ui, name: &str, workspace: &mut Workspace) {
        let value = workspace.active.parameters().get(name).cloned();
        let is_unset = close_button(ui, &format!("Unset {name}")).clicked();
        let draft =
            self.drafts.entry(name.to_owned()).or_insert_with(|| value.clone().unwrap_or_default());
        let field =
            ui.add(egui::TextEdit::singleline(draft).hint_text("value").desired_width(84.0));
        let field = field.explained(
            &format!("Parameter {name}"),
            "Type a number, true, false or a word, and press Enter",
        );
        if is_unset {
            draft.clear();
        }
        let typed = Some(draft.trim()).filter(|typed| !typed.is_empty());
        if (is_unset || field.lost_focus()) && typed != value.as_deref() {
            workspace.active.set_parameter(name, typed);
        }
        name_label(
            ui,
            name,
            if value.is_some() { theme::of(ui).text } else { theme::of(ui).error },
        );
    }
}

/// A row that is filled from the right.
fn row(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    ui.push_id(name, |ui| {
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), contents))
    });
}

fn value_in_text(ui: &mut Ui, parameter: &Parameter, workspace: &mut Workspace) {
    let name = &parameter.name;
    let decimals = parameter.decimals.min(15);
    // A dragged value keeps the number of decimals that the text has. A typed value may have more.
    let as_text = |value: f64| {
        let padded = format!("{value:.decimals$}");
        if padded.parse() == Ok(value) { padded } else { value.to_string() }
    };
    let mut value = parameter.value;
    let field = egui::DragValue::new(&mut value)
        .speed(0.1f64.powi(decimals as i32) / 5.0)
        .max_decimals(decimals)
        .custom_formatter(|value, _| as_text(value))
        .update_while_editing(false);
    let tooltip = "Drag, or click and type, to change this number in the text";
    let field = ui.add_sized([76.0, 21.0], field).explained(&format!("Parameter {name}"), tooltip);
    name_label(ui, name, theme::of(ui).text);

    let is_changed = value != parameter.value && value.is_finite();
    let starts_undo_step = field.drag_started() || (is_changed && !field.dragged());
    if (is_changed || starts_undo_step)
        && let Some(document) =
            workspace.active.path().and_then(|path| workspace.tabs.get_mut(path))
    {
        if starts_undo_step {
            document.buffer.end_step();
        }
        if is_changed {
            // Adding zero turns -0 into 0.
            workspace.parameters.set(&mut document.buffer, name, &as_text(value + 0.0));
        }
    }
}

fn folder_permission(ui: &mut Ui, folder: &Path, workspace: &mut Workspace) {
    let label = format!("Allow reading {}", file_name(folder));
    let tooltip = format!("Let Lua read in {}, until the window is closed", folder.display());
    if ui.add(egui::Button::new(&label).truncate()).explained(&label, &tooltip).clicked() {
        workspace.active.allow_reading(folder);
    }
}

fn name_label(ui: &mut Ui, name: &str, colour: Color32) {
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(egui::Label::new(RichText::new(name).monospace().color(colour)).truncate());
    });
}
