//! The window: a thin skin over [`state::Workspace`].

mod commands;
mod dialogs;
mod editor;
#[cfg(feature = "bench-frames")]
pub mod editor_timer;
mod graphics_watch;
mod launch;
mod layout;
mod panels;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod viewer;
mod widgets;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use eframe::egui::{self, Event, Key, Ui, ViewportCommand};

use crate::model::CompileOptions;
use crate::source::{Diagnostic, file_name};
pub use launch::run;

use dialogs::Dialog;
use editor::Editor;
use graphics_watch::GraphicsWatch;
use panels::find::Finder;
use panels::plot::PlotChoice;
use panels::status::StatusTab;
use panels::volumes::VolumeList;
use state::Workspace;
use state::examples::EXAMPLES;
use state::settings::{Home, Settings, SettingsFile};
use viewer::Viewer;

struct App {
    workspace: Workspace,
    editor: Editor,
    finder: Finder,
    volume_list: VolumeList,
    plot: PlotChoice,
    viewer: Viewer,
    status_tab: StatusTab,
    settings: Settings,
    settings_file: SettingsFile,
    /// Counts Reset Layout, since egui keeps a panel's size for as long as its name lasts.
    layouts: u32,
    /// The window's size and the panels', as they were in the last frame.
    measured: (egui::Vec2, [Option<f32>; 3]),
    shows_hint: bool,
    /// Parameter values as they are being typed.
    drafts: BTreeMap<String, String>,
    dialog: Option<Dialog>,
    graphics: GraphicsWatch,
    held_events: Vec<Event>,
    /// The commands that were asked for in this frame.
    queued: Vec<commands::Command>,
    /// Cleared once the desktop has turned out to have none.
    system_dialogs: bool,
    /// Unsaved text has been dealt with.
    may_quit: bool,
    title: String,
}

impl App {
    fn new(
        context: &eframe::CreationContext<'_>,
        file: Option<&Path>,
        options: CompileOptions,
        home: Home,
        graphics: GraphicsWatch,
    ) -> Result<Self, &'static str> {
        theme::install(&context.egui_ctx);
        context.egui_ctx.options_mut(|options| options.zoom_with_keyboard = false);
        let render_state = context.wgpu_render_state.clone().ok_or("wgpu did not start")?;
        graphics.watch(&render_state.device, &context.egui_ctx);
        let (viewer, mut settings_file) = (Viewer::new(render_state), home.settings);
        let window = context.egui_ctx.clone();
        let mut workspace = Workspace::new(
            Arc::new(move || window.request_repaint()),
            viewer.max_volume_side(),
            options,
        );
        settings_file.problem.take().into_iter().for_each(|problem| workspace.say(problem));
        home.recovery.iter().for_each(|folder| workspace.keep_texts_in(folder));
        let dialog = (!workspace.safekeeping.orphans.is_empty()).then_some(Dialog::Recover);
        match file {
            Some(file) => workspace.open(file),
            None => workspace.open_example(&EXAMPLES[0]),
        }
        let settings = settings_file.stored.clone();
        let mut app = Self {
            workspace,
            editor: Editor::default(),
            finder: Finder::default(),
            volume_list: VolumeList::default(),
            plot: PlotChoice::default(),
            viewer,
            status_tab: StatusTab::Status,
            shows_hint: file.is_none() && !settings.hint_seen,
            settings,
            settings_file,
            layouts: 0,
            measured: Default::default(),
            drafts: BTreeMap::new(),
            dialog,
            graphics,
            held_events: Vec::new(),
            queued: Vec::new(),
            system_dialogs: true,
            may_quit: false,
            title: String::new(),
        };
        app.settings.hint_seen |= app.shows_hint;
        app.apply_settings(&context.egui_ctx);
        Ok(app)
    }

    #[cfg(test)]
    fn is_working(&self) -> bool {
        self.workspace.is_working() || self.viewer.is_working() || !self.held_events.is_empty()
    }

    /// Other than the editor.
    fn others_have_keys(&self, context: &egui::Context) -> bool {
        context.memory(egui::Memory::focused).is_some_and(|id| id != Editor::id())
            || self.finder.is_about_to_take_keys()
            || self.dialog.is_some()
    }

    /// The first is opened, and any others get tabs.
    fn take_dropped_files(&mut self, context: &egui::Context) {
        let dropped = context.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
        if let [first, others @ ..] = &dropped[..] {
            others.iter().for_each(|file| drop(self.workspace.show(file.path())));
            self.workspace.open(first.path());
        }
    }

    fn guard_quitting(&mut self, context: &egui::Context) {
        if self.may_quit || !context.input(|input| input.viewport().close_requested()) {
            return;
        }
        let unsaved = self.workspace.tabs.documents.iter().any(|document| document.is_unsaved());
        if unsaved || self.workspace.is_saving() || self.workspace.has_irreplaceable_array() {
            for command in [
                ViewportCommand::CancelClose,
                ViewportCommand::Minimized(false),
                ViewportCommand::Focus,
            ] {
                context.send_viewport_cmd(command);
            }
            self.begin_quitting(false);
        }
    }

    fn check_graphics(&mut self, context: &egui::Context) {
        if let Some(cause) = self.graphics.take_error() {
            let error = Diagnostic::error(format!(
                "the graphics adapter failed, so a view may be wrong: {cause}"
            ));
            self.workspace.say(error.with_hint("the text and the array are not affected"));
        }
        if self.graphics.loss().is_some() {
            // No question could be shown. The unsaved text is kept, and `launch` starts again.
            self.may_quit = true;
            context.send_viewport_cmd(ViewportCommand::Close);
        }
    }

    fn update_title(&mut self, context: &egui::Context) {
        let title = self
            .workspace
            .active()
            .map_or("geomf".to_owned(), |path| format!("{} - geomf", file_name(path)));
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for App {
    /// egui aims all of a frame's events at the pointer's last position and the old focus. After a
    /// slow frame that would lose a click, or the typing after a click or a shortcut, so what
    /// follows one waits for the next frame.
    fn raw_input_hook(&mut self, context: &egui::Context, input: &mut egui::RawInput) {
        input.events.splice(..0, self.held_events.drain(..));
        let in_editor = !self.others_have_keys(context);
        let moves_focus = |pair: &[Event]| match pair {
            [Event::PointerButton { pressed: false, .. }, next] => {
                !matches!(next, Event::PointerButton { .. })
            }
            // These move the focus before the frame's typing is read.
            [_, Event::Key { pressed: true, key: Key::Tab | Key::Escape, .. }] if !in_editor => {
                true
            }
            [Event::Key { pressed: true, key, modifiers, .. }, _] => {
                modifiers.command
                    || modifiers.alt
                    || (!in_editor && matches!(key, Key::Enter | Key::Escape | Key::Tab))
            }
            _ => false,
        };
        if let Some(last) = input.events.windows(2).position(moves_focus) {
            self.held_events = input.events.split_off(last + 1);
            context.request_repaint();
        }
    }

    /// Unlike [`Self::ui`], this also runs while the window is minimised.
    fn logic(&mut self, context: &egui::Context, _frame: &mut eframe::Frame) {
        self.workspace.update();
        self.check_graphics(context);
        self.guard_quitting(context);
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        let context = ui.ctx().clone();
        if self.graphics.loss().is_some() {
            return;
        }
        self.editor.others_had_keys = self.others_have_keys(&context);
        self.take_shortcuts(&context);
        self.take_dropped_files(&context);
        self.panels(ui);
        // What was typed in this frame is taken in before any command acts on it.
        self.workspace.take_changes();
        for command in std::mem::take(&mut self.queued) {
            self.run(command, &context);
            context.request_repaint();
        }
        self.show_dialog(&context);
        self.apply_settings(&context);
        self.workspace.take_changes();
        self.workspace.take_choices();
        self.keep_settings(&context);
        self.update_title(&context);
    }
}
