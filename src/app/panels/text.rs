//! The tabs, and the editor under them.

use eframe::egui::{self, Align, Layout, RichText, Ui};

use crate::app::commands::Command;
use crate::app::widgets::{Explained, button, close_button};
use crate::app::{App, theme};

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
            self.aside_notice(ui);
            self.find_bar(ui);
        });
        self.editor.show(ui, &mut self.workspace, self.finder.marked(), self.dialog.is_none());
    }

    fn tab_row(&mut self, ui: &mut Ui) {
        let (mut chosen, mut closed, mut activated) = (None, None, None);
        ui.spacing_mut().item_spacing.x = 0.0;
        for (index, document) in self.workspace.tabs.documents.iter().enumerate() {
            let (active, in_front) = (
                self.workspace.active() == Some(&document.path),
                index == self.workspace.tabs.focused,
            );
            let title = format!(
                "{}{}",
                shortened(&document.name()),
                if document.is_unsaved() { " *" } else { "" }
            );
            let title = RichText::new(title).color(if active {
                theme::of(ui).strong
            } else {
                theme::of(ui).text
            });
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
                .explained(&format!("Tab {}", document.name()), &format!("{place}\n{role}"));
            if active {
                ui.painter().hline(
                    tab.rect.x_range(),
                    tab.rect.bottom() - 1.0,
                    (2.0, theme::of(ui).accent),
                );
            }
            if in_front && document.reveal_cursor {
                tab.scroll_to_me(None);
            }
            tab.context_menu(|ui| {
                if button(ui, "Make Active", "Compile this file, and keep the array").clicked() {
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
            self.workspace.tabs.documents[index].wants_focus = true;
        }
        closed.into_iter().for_each(|path| self.close_tab(&path));
        activated.into_iter().for_each(|path| self.workspace.select(&path));
    }

    fn aside_notice(&mut self, ui: &mut Ui) {
        let path = self.workspace.tabs.current().map(|document| document.path.clone());
        let Some(path) = path.filter(|path| self.workspace.is_aside(path)) else { return };
        ui.horizontal_wrapped(|ui| {
            ui.weak("This file is not part of the picture.");
            if button(ui, "Show It", "Open this file, in a new array from its pa_define").clicked()
            {
                self.workspace.open(&path);
            }
        });
    }

    fn conflict_notice(&mut self, ui: &mut Ui) {
        let Some(document) = self.workspace.tabs.current_mut().filter(|document| document.conflict)
        else {
            return;
        };
        ui.horizontal_wrapped(|ui| {
            ui.colored_label(theme::of(ui).warning, "This file has changed on disk.");
            if button(ui, "Reload", "Take the text on disk; Undo brings yours back").clicked() {
                document.reload(true);
            }
            if button(ui, "Keep Mine", "Saving will replace the text on disk").clicked() {
                document.keep_own_text();
            }
        });
    }
}

/// Keeps both ends, since revisions of a file often differ only at the last.
fn shortened(name: &str) -> String {
    const END: usize = 13;
    let characters: Vec<char> = name.chars().collect();
    match characters.len().checked_sub(END).filter(|tail| *tail > END + 2) {
        Some(tail) => characters[..END].iter().chain(&['…']).chain(&characters[tail..]).collect(),
        None => name.to_owned(),
    }
}
