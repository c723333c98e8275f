//! The commands that change the points of the array.

use eframe::egui::{self, KeyboardShortcut};

use super::{Command, CommandState};
use crate::app::App;
use crate::app::dialogs::{CropDialog, Dialog, RenumberDialog};
use crate::app::state::array_editor::Freshness;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayCommand {
    Renumber,
    Crop,
    OpenNumberedFiles,
}

/// The group of these commands in the Modify menu.
pub const MENU_GROUP: &[Command] = &[
    Command::EditArray(ArrayCommand::Renumber),
    Command::EditArray(ArrayCommand::Crop),
    Command::EditArray(ArrayCommand::OpenNumberedFiles),
];

impl ArrayCommand {
    /// The label and the tooltip.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Renumber => (
                "Renumber or Remove Electrodes…",
                "Give electrodes other numbers or potentials, swap them, or make them empty space",
            ),
            Self::Crop => (
                "Crop or Extend Array…",
                "Keep only a box of the array's points, or add empty space around them",
            ),
            Self::OpenNumberedFiles => (
                "Open All Numbered STL Files",
                "Open this STL file and the others that differ from it by a number, each as the electrode of its number",
            ),
        }
    }

    pub(super) fn keys(self) -> Option<KeyboardShortcut> {
        None
    }

    pub(super) fn state(self, app: &App) -> CommandState {
        let array = &app.workspace.array;
        // The dialogs describe the array that is shown, so no other one may be on its way.
        let is_building = matches!(array.freshness(), Freshness::Building);
        let editable =
            array.snapshot().filter(|snapshot| !is_building && snapshot.plot_or_table().is_none());
        let is_enabled = match self {
            Self::Renumber => {
                editable.is_some_and(|snapshot| snapshot.summary.electrode_points() > 0)
            }
            Self::Crop => editable.is_some(),
            Self::OpenNumberedFiles => app.workspace.active.numbered_set().is_some(),
        };
        CommandState { is_enabled, is_on: None }
    }

    pub(super) fn run(self, app: &mut App, _context: &egui::Context) {
        let App { workspace, dialogs, .. } = app;
        match (self, workspace.array.snapshot()) {
            (Self::Renumber, Some(snapshot)) => {
                dialogs.open(Dialog::Renumber(RenumberDialog::for_array(snapshot)));
            }
            (Self::Crop, Some(snapshot)) => {
                dialogs.open(Dialog::Crop(CropDialog::for_array(snapshot)));
            }
            (Self::Renumber | Self::Crop, None) => {}
            (Self::OpenNumberedFiles, _) => workspace.open_numbered_set(),
        }
    }
}
