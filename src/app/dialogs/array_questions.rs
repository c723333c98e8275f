//! The questions that protect an array, and the files that it is written to.

use std::path::PathBuf;

use eframe::egui::{self, Ui};

use super::widgets::{Answer, CANCEL, answer, buttons, heading};
use crate::app::panels::badge::explanation;
use crate::app::state::Workspace;
use crate::app::state::array_editor::{ArrayEditor, Freshness};
use crate::app::state::saves::SaveQuestion;
use crate::base::file_name;
use crate::engine::{Base, PointSource};

const UPDATE_AND_SAVE: Answer = Answer {
    label: "Update and Save",
    tooltip: "Build the array from the present text and settings, and then save it",
};
const SAVE_AS_SHOWN: Answer = Answer {
    label: "Save as Shown",
    tooltip: "Save the array in the picture, although it differs from the text",
};
const REPLACE: Answer = Answer { label: "Replace", tooltip: "Overwrite these files" };
const KEEP_POINTS: Answer = Answer {
    label: "Keep Them",
    tooltip: "Put a new point between each pair of old ones, as Double does, but halve the cell size",
};
const ERASE_POINTS: Answer = Answer {
    label: "Erase Them",
    tooltip: "Keep only the inserted geometry. Undo brings the points back",
};

/// Asks the question that holds up a save. Closing the dialog in any other way means no.
pub fn ask_to_save(ui: &mut Ui, workspace: &mut Workspace) {
    let chosen = match workspace.saves.question() {
        Some(SaveQuestion::NotCurrent(request)) => {
            ask_about_freshness(ui, &file_name(&request.path), workspace.array.freshness())
        }
        Some(SaveQuestion::ReplaceFiles(files)) => ask_to_replace(ui, files),
        None => None,
    };
    match chosen {
        Some(UPDATE_AND_SAVE) => workspace.array.update(),
        Some(SAVE_AS_SHOWN | REPLACE) => workspace.saves.confirm(&workspace.array),
        Some(_) => workspace.saves.decline(),
        None => return,
    }
    ui.ctx().request_repaint();
}

fn ask_about_freshness(ui: &mut Ui, name: &str, freshness: &Freshness) -> Option<Answer> {
    let (title, consequence, answers): (_, _, &[Answer]) = match freshness {
        Freshness::Current | Freshness::Building => (
            "The array is still being built",
            format!("{name} will be saved as soon as the new array is ready."),
            &[SAVE_AS_SHOWN, CANCEL],
        ),
        Freshness::OutOfDate(_) => (
            "The array is out of date",
            format!("Nothing has been written to {name} yet."),
            &[UPDATE_AND_SAVE, SAVE_AS_SHOWN, CANCEL],
        ),
        Freshness::LastGood(_) => (
            "The text has errors",
            format!(
                "The picture shows the last array that could be built. Nothing has been written to {name} yet."
            ),
            &[SAVE_AS_SHOWN, CANCEL],
        ),
    };
    heading(ui, title);
    if let Some(reason) = explanation(freshness) {
        ui.label(reason);
    }
    ui.label(consequence);
    buttons(ui, answers, Some(UPDATE_AND_SAVE))
}

fn ask_to_replace(ui: &mut Ui, files: &[PathBuf]) -> Option<Answer> {
    heading(ui, if files.len() == 1 { "Replace this file?" } else { "Replace these files?" });
    ui.label(
        "The export would also replace the files below, which may hold someone else's work. \
         Nothing has been written yet.",
    );
    egui::ScrollArea::vertical().max_height(200.0).min_scrolled_height(200.0).show(ui, |ui| {
        for file in files {
            ui.monospace(file_name(file));
        }
    });
    buttons(ui, &[REPLACE, CANCEL], None)
}

pub fn ask_about_finer_grid(ui: &mut Ui, array: &mut ArrayEditor) {
    heading(ui, "Keep the points that are already in the array?");
    let points = match &array.recipe().base {
        Base::Fixed(_, PointSource::Loaded(path)) | Base::Load(path) => {
            format!("The array holds points that were loaded from {}.", file_name(path))
        }
        Base::Fixed(_, PointSource::Edited(_)) | Base::Edit { .. } => {
            "The array holds points that were renumbered or cropped.".to_owned()
        }
        _ => "The array holds points that were interpolated from an earlier array.".to_owned(),
    };
    ui.label(points + " They cannot be made again on a finer grid. They can be interpolated, but their surfaces then stay as rough as they are.");
    match answer(ui, &[KEEP_POINTS, ERASE_POINTS, CANCEL]) {
        Some(KEEP_POINTS) => array.finer_grid(true),
        Some(ERASE_POINTS) => array.finer_grid(false),
        _ => {}
    }
}
