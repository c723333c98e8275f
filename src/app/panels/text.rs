//! The tabs, and the editor under them.

use eframe::egui::{self, Align, Layout, RichText, Ui};

use super::{close_button, name};
use crate::app::commands::Command;
use crate::app::{App, theme};
use crate::source::Severity;

impl App {
    pub fn text_panel(&mut self, ui: &mut Ui) {
        egui::Frame::NONE.inner_margin(4).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.button(ui, Command::EditOutside);
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        egui::ScrollArea::horizontal().show(ui, |ui| self.tab_row(ui));
                    });
                });
            });
            self.conflict_notice(ui);
        });
        let (report, live) = (self.workspace.report.clone(), self.workspace.is_live());
        match self.workspace.tabs.current_mut() {
            Some(document) => {
                self.editor.show(ui, document, report.as_deref(), live, self.dialog.is_none())
            }
            None => drop(ui.centered_and_justified(|ui| {
                ui.weak("Open a geometry, or pick one from Examples.")
            })),
        }
    }

    fn tab_row(&mut self, ui: &mut Ui) {
        let (mut chosen, mut closed, mut activated) = (None, None, None);
        ui.spacing_mut().item_spacing.x = 0.0;
        for (index, document) in self.workspace.tabs.documents.iter().enumerate() {
            let (active, in_front) = (
                self.workspace.active() == Some(&document.path),
                index == self.workspace.tabs.focused,
            );
            let title =
                format!("{}{}", document.name(), if document.is_modified() { " *" } else { "" });
            let title =
                RichText::new(title).color(if active { egui::Color32::WHITE } else { theme::TEXT });
            let place = if document.on_disk {
                document.path.display().to_string()
            } else {
                "Not saved yet".to_owned()
            };
            let role = if active {
                "This is the active file: it is what compiles."
            } else {
                "Right-click to make it the active file."
            };
            let tab = ui
                .add(egui::Button::selectable(in_front, title))
                .on_hover_text(format!("{place}\n{role}"));
            name(&tab, &format!("Tab {}", document.name()));
            if active {
                ui.painter().hline(
                    tab.rect.x_range(),
                    tab.rect.bottom() - 1.0,
                    (2.0, theme::ACCENT),
                );
            }
            if in_front && document.reveal_cursor {
                tab.scroll_to_me(None);
            }
            tab.context_menu(|ui| {
                if ui.button("Make Active").clicked() {
                    activated = Some(document.path.clone());
                }
            });
            if tab.clicked() {
                chosen = Some(index);
            }
            if close_button(ui, &format!("Close {}", document.name())).clicked()
                || tab.middle_clicked()
            {
                closed = Some(document.path.clone());
            }
        }
        if let Some(index) = chosen {
            self.workspace.tabs.focused = index;
            self.editor.take_focus();
        }
        closed.into_iter().for_each(|path| self.close_tab(&path));
        activated.into_iter().for_each(|path| self.workspace.select(&path));
    }

    fn conflict_notice(&mut self, ui: &mut Ui) {
        let Some(document) = self.workspace.tabs.current_mut().filter(|document| document.conflict)
        else {
            return;
        };
        ui.horizontal_wrapped(|ui| {
            ui.colored_label(theme::severity(Severity::Warning), "This file has changed on disk.");
            if ui
                .button("Reload")
                .on_hover_text("Take the text on disk; Undo brings yours back")
                .clicked()
            {
                document.reload(true);
            }
            if ui
                .button("Keep Mine")
                .on_hover_text("Saving will replace the text on disk")
                .clicked()
            {
                document.conflict = false;
            }
        });
    }
}
