//! The window. It draws the [`state::Workspace`], and turns clicks and keys into its actions.
//!
//! Each panel is a struct that owns what only it needs. A panel is given the workspace, and a
//! [`CommandQueue`] for its buttons. The queued commands run when all panels have been drawn.

mod commands;
mod dialogs;
mod editor;
#[cfg(feature = "bench-frames")]
pub mod editor_timer;
mod event_delay;
mod focus;
mod graphics_watch;
mod help;
mod image_export;
mod launch;
mod layout;
mod panels;
mod preferences;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod viewer;
mod widgets;

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{self, Ui, ViewportCommand};

pub use launch::run;
#[cfg(test)]
pub use state::Workspace as TestedWorkspace;

use crate::base::{Diagnostic, codes, file_name};
use crate::model::CompileOptions;
use commands::CommandQueue;
use dialogs::Dialogs;
use editor::Editor;
use event_delay::EventDelay;
use focus::FocusReturn;
use graphics_watch::GraphicsWatch;
use layout::Panels;
use preferences::Preferences;
use state::Workspace;
use state::examples::EXAMPLES;
use state::settings::Home;
use state::status_log::Lifetime;
use viewer::Viewer;

struct App {
    workspace: Workspace,
    panels: Panels,
    dialogs: Dialogs,
    preferences: Preferences,
    graphics: GraphicsWatch,
    event_delay: EventDelay,
    focus_return: FocusReturn,
    /// The title that the window was last given.
    title: String,
}

impl App {
    fn new(
        context: &eframe::CreationContext<'_>,
        file: Option<&Path>,
        options: CompileOptions,
        home: Home,
        graphics: GraphicsWatch,
    ) -> Result<Self, Diagnostic> {
        theme::install(&context.egui_ctx);
        context.egui_ctx.options_mut(|options| options.zoom_with_keyboard = false);
        let render_state = context.wgpu_render_state.clone();
        let render_state = render_state
            .ok_or_else(|| Diagnostic::error(codes::WINDOW_FAILED, "wgpu did not start"))?;
        graphics.watch(&render_state, &context.egui_ctx);
        let viewer = Viewer::new(render_state);

        let window = context.egui_ctx.clone();
        let wake = Arc::new(move || window.request_repaint());
        let options = CompileOptions { keeps_calls: true, ..options };
        let mut workspace = Workspace::new(wake, viewer.gpu().max_texture_side(), options);
        let mut preferences = Preferences::new(home.settings, &mut workspace.status);
        workspace.field.voltages.remembered = preferences.settings.voltages.clone();
        if let Some(folder) = &home.recovery {
            workspace.autosave.start(folder, &workspace.wake, &mut workspace.status);
        }
        match file {
            Some(file) => workspace.open(file),
            None => workspace.open_example(&EXAMPLES[0]),
        }
        let shows_hint =
            file.is_none() && !std::mem::replace(&mut preferences.settings.hint_seen, true);
        preferences.apply(&context.egui_ctx);
        Ok(Self {
            dialogs: Dialogs::new(&workspace),
            workspace,
            panels: Panels::new(viewer, shows_hint),
            preferences,
            graphics,
            event_delay: EventDelay::default(),
            focus_return: FocusReturn::default(),
            title: String::new(),
        })
    }

    #[cfg(test)]
    fn is_working(&self) -> bool {
        self.workspace.is_working()
            || self.panels.views.is_working()
            || self.panels.side.clearances.is_working()
            || self.event_delay.is_holding_events()
    }

    /// With only an array open, the views get the editor's room.
    fn shows_editor(&self) -> bool {
        self.preferences.settings.layout.editor_shown && self.workspace.tabs.current().is_some()
    }

    /// Whether the keyboard belongs to something other than the editor.
    fn others_have_keys(&self, context: &egui::Context) -> bool {
        context.memory(egui::Memory::focused).is_some_and(|id| id != Editor::id())
            || self.panels.text.find_bar.is_about_to_take_keys()
            || self.dialog_and_menu() != (None, None)
    }

    /// Identifies the dialog and the menu that are open.
    fn dialog_and_menu(&self) -> (Option<u64>, Option<usize>) {
        (self.dialogs.number(&self.workspace), self.panels.menus.open_menu())
    }

    /// Opens the first dropped file, and gives any others a tab each.
    fn take_dropped_files(&mut self, context: &egui::Context) {
        let dropped = context.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
        if let [first, others @ ..] = &dropped[..] {
            for file in others {
                self.workspace.show(file.path());
            }
            self.workspace.open(first.path());
        }
    }

    fn check_graphics(&mut self, context: &egui::Context) {
        if let Some(cause) = self.graphics.take_error() {
            let message = format!("the graphics adapter failed, so a view may be wrong: {cause}");
            let error = Diagnostic::error(codes::GRAPHICS_FAILED, message)
                .with_hint("the text and the array are not affected");
            self.workspace.status.add(error, Lifetime::UntilDismissed);
        }
        if self.graphics.loss().is_some() {
            // No question can be shown. The unsaved text stays on disk, and `launch` starts again.
            self.dialogs.quit_without_asking(context);
        }
    }

    fn update_title(&mut self, context: &egui::Context) {
        let title = match self.workspace.active.path() {
            Some(path) => format!("{} - geomf", file_name(path)),
            None => "geomf".to_owned(),
        };
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for App {
    fn raw_input_hook(&mut self, context: &egui::Context, input: &mut egui::RawInput) {
        let is_in_editor = !self.others_have_keys(context);
        self.event_delay.split(input, is_in_editor, context);
    }

    /// Unlike [`Self::ui`], this also runs while the window is minimised.
    fn logic(&mut self, context: &egui::Context, _frame: &mut eframe::Frame) {
        self.workspace.update();
        self.check_graphics(context);
        self.dialogs.guard_quitting(&self.workspace, context);
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        let context = ui.ctx().clone();
        if self.graphics.loss().is_some() {
            return;
        }
        let (dialog, menu) = self.dialog_and_menu();
        let has_dialog = dialog.is_some();
        self.focus_return.update(has_dialog, menu.is_some(), &context);
        self.panels.text.editor.others_had_keys = self.others_have_keys(&context);
        self.panels.text.editor.soft_wrap = self.preferences.settings.soft_wrap;
        let mut commands = CommandQueue::new(has_dialog, |command| self.command_state(command));
        if let Some(request) = self.dialogs.take_picked() {
            commands.push(request);
        }
        commands.take_shortcuts(&context);
        self.take_dropped_files(&context);
        let shows_editor = self.shows_editor();
        self.panels.show(
            ui,
            &mut self.workspace,
            &mut commands,
            &mut self.preferences.settings,
            shows_editor,
        );

        // A command must see what was typed earlier in the same frame.
        self.workspace.take_changes();
        for request in commands.into_requests() {
            self.carry_out(request, &context);
            context.request_repaint();
        }
        if self.dialogs.number(&self.workspace) != dialog {
            // The keys that have opened a dialog must not answer it too.
            context.input_mut(|input| input.events.clear());
        }
        if let Some((path, options)) = self.dialogs.show(&mut self.workspace, &context) {
            self.panels.views.save_image(path, options);
            context.request_repaint();
        }
        if self.dialog_and_menu() != (dialog, menu) {
            self.event_delay.wait_for_focus(&context);
        }
        self.workspace.inspection.highlight_off =
            !(self.preferences.settings.light_up && self.shows_editor());
        self.workspace.start_due_work();
        self.preferences.apply(&context);
        self.preferences.store(&mut self.workspace, &context);
        self.update_title(&context);
    }
}
