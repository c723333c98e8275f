//! The commands that compare the array with another.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};

use super::{Command, CommandState};
use crate::app::App;
use crate::app::dialogs::Purpose;
use crate::app::state::comparison::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareCommand {
    WithSaved,
    WithFile,
    NextPlace,
    PreviousPlace,
    Stop,
}

/// The group of these commands in the Modify menu.
pub const MENU_GROUP: &[Command] = &[
    Command::Compare(CompareCommand::WithSaved),
    Command::Compare(CompareCommand::WithFile),
    Command::Compare(CompareCommand::NextPlace),
    Command::Compare(CompareCommand::PreviousPlace),
    Command::Compare(CompareCommand::Stop),
];

impl CompareCommand {
    /// The label and the tooltip.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::WithSaved => (
                "Compare with Saved",
                "Show the points that were added, removed or changed since the file was last saved",
            ),
            Self::WithFile => (
                "Compare with File…",
                "Show the points that differ from another geometry file or array file",
            ),
            Self::NextPlace => ("Next Difference", "Go to the next place where points differ"),
            Self::PreviousPlace => {
                ("Previous Difference", "Go to the previous place where points differ")
            }
            Self::Stop => ("Stop Comparing", "Show the electrodes in their own colours again"),
        }
    }

    pub(super) fn keys(self) -> Option<KeyboardShortcut> {
        let (modifiers, key) = match self {
            Self::WithSaved => (Modifiers::COMMAND | Modifiers::SHIFT, Key::K),
            Self::NextPlace => (Modifiers::NONE, Key::F11),
            Self::PreviousPlace => (Modifiers::SHIFT, Key::F11),
            Self::WithFile | Self::Stop => return None,
        };
        Some(KeyboardShortcut::new(modifiers, key))
    }

    pub(super) fn state(self, app: &App) -> CommandState {
        let workspace = &app.workspace;
        let comparison = workspace.comparison.as_ref();
        let is_enabled = match self {
            Self::WithSaved | Self::WithFile => {
                workspace.array.snapshot().is_some() && workspace.plot_or_table().is_none()
            }
            Self::NextPlace | Self::PreviousPlace => {
                comparison.is_some_and(|comparison| !comparison.places().is_empty())
            }
            Self::Stop => comparison.is_some(),
        };
        let follows_saves = comparison.is_some_and(Comparison::follows_saves);
        CommandState { is_enabled, is_on: (self == Self::WithSaved).then_some(follows_saves) }
    }

    pub(super) fn run(self, app: &mut App, context: &egui::Context) {
        let is_on = self.state(app).is_on == Some(true);
        let workspace = &mut app.workspace;
        match self {
            Self::WithSaved if !is_on => workspace.compare_with_saved(),
            Self::WithSaved | Self::Stop => workspace.stop_comparing(),
            Self::WithFile => app.dialogs.choose_file(Purpose::Compare, workspace, context),
            Self::NextPlace => workspace.step_through_places(false),
            Self::PreviousPlace => workspace.step_through_places(true),
        }
    }
}
