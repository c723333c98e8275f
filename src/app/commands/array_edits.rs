//! The commands that change the points of the array.

use eframe::egui::{self, KeyboardShortcut};

use super::{Command, CommandState};
use crate::app::App;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayCommand {}

/// The group of these commands in the Modify menu.
pub const MENU_GROUP: &[Command] = &[];

impl ArrayCommand {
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
