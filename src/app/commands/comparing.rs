//! The commands that compare the array with another.

use eframe::egui::{self, KeyboardShortcut};

use super::{Command, CommandState};
use crate::app::App;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareCommand {}

/// The group of these commands in the Modify menu.
pub const MENU_GROUP: &[Command] = &[];

impl CompareCommand {
    /// The label and the tooltip.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {}
    }

    pub(super) fn keys(self) -> Option<KeyboardShortcut> {
        match self {}
    }

    pub(super) fn state(self, _app: &App) -> CommandState {
        match self {}
    }

    pub(super) fn run(self, _app: &mut App, _context: &egui::Context) {
        match self {}
    }
}
