//! Saving texts, and the questions that keep unsaved work from being lost.

use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui, ViewportCommand};

use super::widgets::{Answer, CANCEL, answer, answer_with_default, buttons, heading};
use super::{AfterSave, Dialog, Dialogs, Purpose};
use crate::app::state::Workspace;
use crate::base::file_name;

const SAVE: Answer = Answer { label: "Save", tooltip: "Write the changes to disk first" };
const SAVE_ALL: Answer = Answer { label: "Save All", tooltip: "Write the changes to disk first" };
const DISCARD: Answer = Answer { label: "Discard", tooltip: "Go on, and lose the changes" };
const SAVE_ARRAY: Answer =
    Answer { label: "Save PA…", tooltip: "Save the array. The window stays open" };
const QUIT_NOW: Answer = Answer { label: "Quit Now", tooltip: "Quit without saving the array" };
const RESTORE: Answer = Answer {
    label: "Restore",
    tooltip: "Open the texts as they were. Nothing is written until you save",
};
const LATER: Answer =
    Answer { label: "Later", tooltip: "Keep the texts, and ask again at the next start" };

/// How far the questions before quitting have come.
#[derive(Clone, Copy)]
pub struct Quitting {
    /// The user has chosen to lose the unsaved texts.
    discards_texts: bool,
    /// The number of failed saves when the user asked to quit.
    earlier_failures: u64,
}

impl Dialogs {
    /// Saves a tab, and first asks for a name if it has none.
    pub fn save_text(
        &mut self,
        tab: &Path,
        after: AfterSave,
        workspace: &mut Workspace,
        context: &egui::Context,
    ) {
        let Some(document) = workspace.tabs.get(tab) else { return };
        if !document.on_disk {
            self.choose_file(Purpose::SaveText(tab.to_owned(), after), workspace, context);
        } else if after == AfterSave::EditOutside && !document.is_unsaved() {
            workspace.edit_outside(tab);
        } else {
            self.save_text_as(tab, tab, after, workspace, context);
        }
    }

    pub(super) fn save_text_as(
        &mut self,
        tab: &Path,
        target: &Path,
        after: AfterSave,
        workspace: &mut Workspace,
        context: &egui::Context,
    ) {
        let Some(saved) = workspace.save_text(tab, target) else { return };
        match after {
            AfterSave::Nothing => {}
            AfterSave::EditOutside => workspace.edit_outside(&saved),
            AfterSave::CloseTab => workspace.tabs.close(&saved),
            AfterSave::Quit => match unsaved_texts(workspace).first() {
                Some(next) => self.save_text(next, after, workspace, context),
                None => self.begin_quitting(false, workspace),
            },
        }
    }

    pub fn close_tab(&mut self, path: &Path, workspace: &mut Workspace) {
        if workspace.tabs.get(path).is_some_and(|document| document.is_unsaved()) {
            self.open(Dialog::CloseTab(path.to_owned()));
        } else {
            workspace.tabs.close(path);
        }
    }

    pub(super) fn ask_to_close(&mut self, ui: &mut Ui, path: &Path, workspace: &mut Workspace) {
        heading(ui, &format!("Save the changes to {}?", file_name(path)));
        match answer_with_default(ui, &[SAVE, DISCARD, CANCEL], Some(SAVE)) {
            Some(SAVE) => self.save_text(path, AfterSave::CloseTab, workspace, ui.ctx()),
            Some(DISCARD) => workspace.tabs.close(path),
            _ => {}
        }
    }

    /// Keeps the window open, and asks, if closing it now would lose work.
    pub fn guard_quitting(&mut self, workspace: &Workspace, context: &egui::Context) {
        if self.may_quit || !context.input(|input| input.viewport().close_requested()) {
            return;
        }
        let has_save_under_way =
            workspace.saves.is_saving() || workspace.saves.question().is_some();
        if has_save_under_way
            || !unsaved_texts(workspace).is_empty()
            || workspace.has_irreplaceable_array()
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
            context.send_viewport_cmd(ViewportCommand::Focus);
            self.begin_quitting(false, workspace);
        }
    }

    pub fn quit_without_asking(&mut self, context: &egui::Context) {
        self.may_quit = true;
        context.send_viewport_cmd(ViewportCommand::Close);
    }

    #[cfg(test)]
    pub fn may_quit(&self) -> bool {
        self.may_quit
    }

    fn begin_quitting(&mut self, discards_texts: bool, workspace: &Workspace) {
        self.open(Dialog::Quit(Quitting {
            discards_texts,
            earlier_failures: workspace.saves.failure_count(),
        }));
    }

    pub(super) fn ask_to_quit(
        &mut self,
        ui: &mut Ui,
        quitting: Quitting,
        workspace: &mut Workspace,
    ) {
        let unsaved = if quitting.discards_texts { Vec::new() } else { unsaved_texts(workspace) };
        if workspace.saves.failure_count() > quitting.earlier_failures {
            // The window stays open, so that the user can read the error.
            return ui.close();
        }
        let chosen = if !unsaved.is_empty() {
            heading(ui, "Save your changes before quitting?");
            ui.label(unsaved.iter().map(|path| file_name(path)).collect::<Vec<_>>().join(", "));
            answer_with_default(ui, &[SAVE_ALL, DISCARD, CANCEL], Some(SAVE_ALL))
        } else if workspace.saves.is_saving() {
            heading(ui, "Waiting for the array to be saved");
            answer(ui, &[QUIT_NOW, CANCEL])
        } else if workspace.has_irreplaceable_array() {
            heading(ui, "Save the array before quitting?");
            ui.label(
                "It was put together in several steps, so opening a file would not make it again.",
            );
            answer(ui, &[SAVE_ARRAY, QUIT_NOW, CANCEL])
        } else {
            Some(QUIT_NOW)
        };
        match chosen {
            Some(SAVE_ALL) => self.save_text(&unsaved[0], AfterSave::Quit, workspace, ui.ctx()),
            Some(DISCARD) => self.begin_quitting(true, workspace),
            Some(SAVE_ARRAY) => self.choose_file(Purpose::SaveArray, workspace, ui.ctx()),
            Some(QUIT_NOW) => {
                workspace.autosave.stop();
                self.quit_without_asking(ui.ctx());
            }
            _ => {}
        }
    }
}

fn unsaved_texts(workspace: &Workspace) -> Vec<PathBuf> {
    let unsaved = workspace.tabs.documents.iter().filter(|document| document.is_unsaved());
    unsaved.map(|document| document.path.clone()).collect()
}

pub fn ask_to_recover(ui: &mut Ui, workspace: &mut Workspace) {
    heading(ui, "Restore your unsaved text?");
    ui.label("A window was closed before these were saved:");
    egui::ScrollArea::vertical().max_height(200.0).min_scrolled_height(200.0).show(ui, |ui| {
        for name in workspace.autosave.recovered_names() {
            ui.monospace(name);
        }
    });
    match buttons(ui, &[RESTORE, DISCARD, LATER], Some(RESTORE)) {
        Some(RESTORE) => workspace.restore_recovered(),
        Some(DISCARD) => workspace.autosave.discard_recovered(),
        Some(_) => workspace.autosave.postpone_recovered(),
        None => return,
    }
    ui.close();
}
