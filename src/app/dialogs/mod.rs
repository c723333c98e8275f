//! Questions to the user, one at a time. They are drawn by us, since a desktop may have no message
//! boxes.

mod choose_file;
mod new_array;

use std::path::{Path, PathBuf};

use eframe::egui::{self, RichText, Ui, ViewportCommand};

pub use choose_file::{Purpose, Then};

use super::App;
use super::widgets::button;
use crate::array::Grid;
use crate::source::file_name;

pub enum Dialog {
    SystemChooser(choose_file::SystemChooser),
    TypedPath(choose_file::TypedPath),
    NewArray(Grid),
    CloseTab(PathBuf),
    /// `failed_saves` is their count when the question was first put.
    Quit {
        discard: bool,
        failed_saves: u64,
    },
    Recover,
    Ger,
    About,
}

impl App {
    pub fn show_dialog(&mut self, context: &egui::Context) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let modal = egui::Modal::new(egui::Id::unique("dialog"))
            .frame(egui::Frame::popup(&context.global_style()).inner_margin(16));
        let shown = modal.show(context, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(8.0, 8.0);
            ui.set_width(if matches!(dialog, Dialog::Ger) {
                context.content_rect().width() * 0.75
            } else {
                440.0
            });
            match &mut dialog {
                Dialog::SystemChooser(chooser) => self.await_chooser(ui, chooser),
                Dialog::TypedPath(typed) => self.ask_for_path(ui, typed),
                Dialog::NewArray(grid) => self.ask_for_grid(ui, grid),
                Dialog::CloseTab(path) => self.ask_to_close(ui, path),
                Dialog::Quit { discard, failed_saves } => {
                    self.ask_to_quit(ui, *discard, *failed_saves)
                }
                Dialog::Recover => self.ask_to_recover(ui),
                Dialog::Ger => self.show_ger(ui),
                Dialog::About => about(ui),
            }
        });
        // A click beside it would drop the answer of the desktop's dialog, which is still open.
        let is_stray =
            matches!(dialog, Dialog::SystemChooser(_)) && shown.backdrop_response.clicked();
        if (is_stray || !shown.should_close()) && self.dialog.is_none() {
            self.dialog = Some(dialog);
        } else {
            context.request_repaint();
        }
    }

    pub fn close_tab(&mut self, path: &Path) {
        let tabs = &self.workspace.tabs;
        if tabs.index_of(path).is_some_and(|index| tabs.documents[index].is_unsaved()) {
            self.dialog = Some(Dialog::CloseTab(path.to_owned()));
        } else {
            self.workspace.close(path);
        }
    }

    fn ask_to_close(&mut self, ui: &mut Ui, path: &Path) {
        heading(ui, &format!("Save the changes to {}?", file_name(path)));
        match answer(ui, &["Save", "Discard", "Cancel"]) {
            Some("Save") => self.save(path, Then::Close, ui.ctx()),
            Some("Discard") => self.workspace.close(path),
            _ => {}
        }
    }

    pub fn begin_quitting(&mut self, discard: bool) {
        self.dialog = Some(Dialog::Quit { discard, failed_saves: self.workspace.failed_saves });
    }

    fn ask_to_quit(&mut self, ui: &mut Ui, discard: bool, failed_saves: u64) {
        let documents = self.workspace.tabs.documents.iter();
        let unsaved: Vec<PathBuf> = documents
            .filter(|one| one.is_unsaved() && !discard)
            .map(|one| one.path.clone())
            .collect();
        let mut quit = false;
        if self.workspace.failed_saves > failed_saves {
            // The window stays, so that the error can be read.
            ui.close();
        } else if let Some(first) = unsaved.first() {
            heading(ui, "Save your changes before quitting?");
            ui.label(unsaved.iter().map(|path| file_name(path)).collect::<Vec<_>>().join(", "));
            match answer(ui, &["Save All", "Discard", "Cancel"]) {
                Some("Save All") => self.save(first, Then::Quit, ui.ctx()),
                Some("Discard") => self.begin_quitting(true),
                _ => {}
            }
        } else if self.workspace.is_saving() {
            heading(ui, "Waiting for the array to be saved");
            quit = answer(ui, &["Quit Now", "Cancel"]) == Some("Quit Now");
        } else if self.workspace.has_irreplaceable_array() {
            heading(ui, "Save the array before quitting?");
            ui.label("It was put together by hand, so opening a file would not make it again.");
            match answer(ui, &["Save PA…", "Quit Now", "Cancel"]) {
                Some("Save PA…") => self.choose_file(Purpose::SaveArray, ui.ctx()),
                chosen => quit = chosen == Some("Quit Now"),
            }
        } else {
            quit = true;
        }
        if quit {
            self.workspace.stop_keeping_texts();
            self.may_quit = true;
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        }
    }

    fn ask_to_recover(&mut self, ui: &mut Ui) {
        heading(ui, "Restore your unsaved text?");
        ui.label("A window was closed before these were saved:");
        let orphans = &mut self.workspace.safekeeping.orphans;
        egui::ScrollArea::vertical().max_height(200.0).show(ui, |ui| {
            orphans
                .iter()
                .flat_map(|orphan| &orphan.texts)
                .for_each(|kept| drop(ui.monospace(&kept.path)));
        });
        match answer(ui, &["Restore", "Discard", "Later"]) {
            Some("Restore") => self.workspace.restore_orphans(),
            Some("Discard") => orphans.drain(..).for_each(|orphan| orphan.discard()),
            Some(_) => orphans.clear(),
            None => {}
        }
    }

    fn show_ger(&self, ui: &mut Ui) {
        heading(
            ui,
            &self
                .workspace
                .report
                .as_ref()
                .map(|model| file_name(&model.ger_path()))
                .unwrap_or_default(),
        );
        let area = egui::ScrollArea::both()
            .max_height(ui.ctx().content_rect().height() * 0.65)
            .auto_shrink([false, true]);
        super::widgets::monospace_text(
            ui,
            area,
            self.workspace.ger.as_deref().unwrap_or_default(),
            "Compiling…",
        );
        answer(ui, &["Close"]);
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(16.0).strong());
}

/// A row of buttons, any of which closes the dialog.
fn answer(ui: &mut Ui, labels: &[&'static str]) -> Option<&'static str> {
    let tooltip = |label: &str| match label {
        "Save" | "Save All" => "Write the changes to disk first",
        "Discard" => "Go on, and lose the changes",
        "Restore" => "Open them as they were; nothing is written until you save",
        "Later" => "Keep them, and ask again at the next start",
        "Save PA…" => "Write the array; the window stays open",
        "Quit Now" => "Quit without the array",
        "Type a Path" => "Give the file's name here instead",
        _ => "Go back, and change nothing (Esc)",
    };
    let buttons = |ui: &mut Ui| {
        let is_chosen = |label: &&&str| {
            let response = button(ui, label, tooltip(label));
            // Enter may take the one answer that can lose nothing.
            if **label == "Restore" && ui.memory(|memory| memory.focused().is_none()) {
                response.request_focus();
            }
            response.clicked()
        };
        labels.iter().filter(is_chosen).last().copied()
    };
    let chosen = ui.horizontal(buttons).inner;
    if chosen.is_some() {
        ui.close();
    }
    chosen
}

fn about(ui: &mut Ui) {
    heading(ui, concat!("geomf ", env!("CARGO_PKG_VERSION")));
    ui.label(env!("CARGO_PKG_DESCRIPTION"));
    ui.label(super::viewer::SOLID_HELP);
    ui.label(super::viewer::SLICE_HELP);
    ui.weak("geomf is independent of SIMION and its makers. Licence: MIT OR Apache-2.0.");
    answer(ui, &["Close"]);
}
