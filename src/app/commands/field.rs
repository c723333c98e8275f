//! The commands that show the field, plot it and save it.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};

use super::{Command, CommandState};
use crate::app::App;
use crate::app::dialogs::Purpose;
use crate::app::state::field::FieldLine;
use crate::render::gpu::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FieldCommand {
    Toggle,
    ColourByStrength,
    GoToStrongest,
    Plot,
    SavePlot,
    RefineAndSave,
}

/// The group of these commands in the View menu.
pub const MENU_GROUP: &[Command] = &[
    Command::Field(FieldCommand::Toggle),
    Command::Field(FieldCommand::ColourByStrength),
    Command::Field(FieldCommand::GoToStrongest),
    Command::Field(FieldCommand::Plot),
    Command::Field(FieldCommand::SavePlot),
];

impl FieldCommand {
    /// The label and the tooltip.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Toggle => {
                ("Field", "Solve the field between the electrodes, and keep it up to date")
            }
            Self::ColourByStrength => (
                "Colour by Field Strength",
                "Let the colours show the strength of the field, and not the potential",
            ),
            Self::GoToStrongest => {
                ("Go to Strongest Field", "Move the crosshair to where the field is strongest")
            }
            Self::Plot => (
                "Plot Field",
                "Plot the potential and the field along an axis, or along the line of Measure",
            ),
            Self::SavePlot => (
                "Save Field Plot…",
                "Write the plot's values to a CSV file. The field must be current",
            ),
            Self::RefineAndSave => (
                "Refine and Save…",
                "Write the array with its solved field at these voltages, ready for SIMION to load",
            ),
        }
    }

    pub(super) fn keys(self) -> Option<KeyboardShortcut> {
        let keys = KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, Key::F);
        (self == Self::Toggle).then_some(keys)
    }

    pub(super) fn state(self, app: &App) -> CommandState {
        let workspace = &app.workspace;
        let field = &workspace.field;
        let has_array = workspace.array.snapshot().is_some() && workspace.plot_or_table().is_none();
        let (is_enabled, is_on) = match self {
            Self::Toggle => (has_array, Some(field.is_on())),
            Self::ColourByStrength => (field.is_on(), Some(field.quantity == Quantity::Strength)),
            Self::GoToStrongest => (workspace.field_picture().is_some(), None),
            Self::Plot => (has_array, Some(field.line.is_some())),
            Self::SavePlot => (workspace.can_save_field_plot(), None),
            Self::RefineAndSave => (has_array, None),
        };
        CommandState { is_enabled, is_on }
    }

    pub(super) fn run(self, app: &mut App, context: &egui::Context) {
        let turns_on = self.state(app).is_on == Some(false);
        let workspace = &mut app.workspace;
        match self {
            Self::Toggle => workspace.field.switch(turns_on),
            Self::ColourByStrength => {
                workspace.field.quantity =
                    if turns_on { Quantity::Strength } else { Quantity::Potential };
            }
            Self::GoToStrongest => workspace.go_to_strongest_field(),
            Self::Plot => {
                workspace.field.switch(true);
                workspace.field.line = turns_on.then(FieldLine::default);
            }
            Self::SavePlot => app.dialogs.choose_file(Purpose::SaveFieldPlot, workspace, context),
            Self::RefineAndSave => {
                let is_numbered = workspace
                    .array
                    .snapshot()
                    .is_some_and(|snapshot| snapshot.has_electrode_numbers());
                app.dialogs.choose_file(Purpose::RefineAndSave { is_numbered }, workspace, context);
            }
        }
    }
}
