//! What a file's Lua needs from the user: values, and leave to read a folder.

use std::collections::BTreeSet;

use eframe::egui::{self, Align, Layout, RichText, Ui};

use super::array::section;
use super::{close_button, name};
use crate::app::{App, theme};
use crate::source::{Remedy, Severity, file_name};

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
        if names.is_empty() && folders.is_empty() {
            return;
        }
        section(ui, "Parameters");
        for parameter in names {
            ui.push_id(&parameter, |ui| ui.horizontal(|ui| self.parameter(ui, &parameter)));
        }
        for folder in folders {
            let button = ui
                .add(egui::Button::new(format!("Allow reading {}", file_name(&folder))).truncate());
            if button
                .on_hover_text(format!(
                    "Let Lua read in {}, until the window is closed",
                    folder.display()
                ))
                .clicked()
            {
                self.workspace.allow_reading(&folder);
            }
        }
    }

    fn parameter(&mut self, ui: &mut Ui, parameter: &str) {
        let value = self.workspace.defines().get(parameter).cloned();
        let colour = if value.is_some() { theme::TEXT } else { theme::severity(Severity::Error) };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let unset = close_button(ui, &format!("Unset {parameter}")).clicked();
            let draft = self
                .drafts
                .entry(parameter.to_owned())
                .or_insert_with(|| value.clone().unwrap_or_default());
            let field =
                ui.add(egui::TextEdit::singleline(draft).hint_text("value").desired_width(84.0));
            name(&field, &format!("Parameter {parameter}"));
            if unset {
                draft.clear();
            }
            let typed = Some(draft.trim().to_owned()).filter(|typed| !typed.is_empty());
            if (unset
                || field
                    .on_hover_text("A number, true, false or a word. Enter applies it.")
                    .lost_focus())
                && typed != value
            {
                self.workspace.define(parameter, typed.as_deref());
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(
                    egui::Label::new(RichText::new(parameter).monospace().color(colour)).truncate(),
                );
            });
        });
    }
}
