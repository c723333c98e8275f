//! The settings that are in force: applies them to the window, and stores them.

use eframe::egui::{self, Theme};

use super::state::Workspace;
use super::state::settings::{SCALE_RANGE, Settings, SettingsFile};
use super::state::status_log::{Lifetime, StatusLog};

pub struct Preferences {
    pub settings: Settings,
    file: SettingsFile,
}

impl Preferences {
    pub fn new(mut file: SettingsFile, status: &mut StatusLog) -> Self {
        if let Some(problem) = file.problem.take() {
            status.add(problem, Lifetime::UntilDismissed);
        }
        Self { settings: file.stored.clone(), file }
    }

    /// Sets the size of the interface, rounded to a tenth.
    pub fn set_scale(&mut self, scale: f32) {
        self.settings.scale =
            ((scale * 10.0).round() / 10.0).clamp(*SCALE_RANGE.start(), *SCALE_RANGE.end());
    }

    pub fn apply(&self, context: &egui::Context) {
        context.set_theme(if self.settings.light_theme { Theme::Light } else { Theme::Dark });
        context.set_zoom_factor(self.settings.scale);
    }

    /// Notes the recent files, the voltages and the window's size, and writes the file if anything has changed.
    pub fn store(&mut self, workspace: &mut Workspace, context: &egui::Context) {
        for path in workspace.take_newly_opened() {
            self.settings.note_recent(&path);
        }
        self.settings.voltages.clone_from(&workspace.field.voltages.remembered);
        let window: [f32; 2] =
            (context.content_rect().size() * context.zoom_factor()).round().into();
        // Nothing is written while a size is changing, or the file would be written in every frame.
        if std::mem::replace(&mut self.settings.window, window) != window {
            context.request_repaint_after_secs(0.3);
        } else if !context.input(|input| input.pointer.any_down())
            && let Err(error) = self.file.store(&self.settings)
        {
            workspace.status.add(error, Lifetime::UntilDismissed);
        }
    }
}
