//! The window: a thin skin over [`state::Workspace`].

mod commands;
mod dialogs;
mod editor;
mod panels;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod viewer;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, Event, Panel, Ui, ViewportCommand};

use crate::model::CompileOptions;
use crate::source::{Diagnostic, file_name};
use dialogs::Dialog;
use editor::Editor;
use panels::status::StatusTab;
use state::Workspace;
use state::examples::EXAMPLES;
use viewer::Viewer;

pub fn run(file: Option<PathBuf>, compile: CompileOptions) -> Result<(), Diagnostic> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("geomf")
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([900.0, 560.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create = |context: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, _> {
        Ok(Box::new(App::new(context, file.as_deref(), compile)?))
    };
    eframe::run_native("geomf", options, Box::new(create)).map_err(|error| {
        Diagnostic::error(format!("the window cannot be opened: {error}")).with_hint(
            "it needs a display and a graphics driver; the commands of `geomf --help` need neither",
        )
    })
}

struct App {
    workspace: Workspace,
    editor: Editor,
    viewer: Viewer,
    status_tab: StatusTab,
    /// Parameter values as they are being typed.
    drafts: BTreeMap<String, String>,
    dialog: Option<Dialog>,
    held_events: Vec<Event>,
    /// Commands whose keys were pressed in this frame.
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
    ) -> Result<Self, &'static str> {
        theme::apply(&context.egui_ctx);
        let viewer = Viewer::new(context.wgpu_render_state.clone().ok_or("wgpu did not start")?);
        let window = context.egui_ctx.clone();
        let mut workspace = Workspace::new(
            Arc::new(move || window.request_repaint()),
            viewer.max_volume_side(),
            options,
        );
        match file {
            Some(file) => workspace.open(file),
            None => workspace.open_example(&EXAMPLES[0]),
        }
        Ok(Self {
            workspace,
            editor: Editor::default(),
            viewer,
            status_tab: StatusTab::Status,
            drafts: BTreeMap::new(),
            dialog: None,
            held_events: Vec::new(),
            queued: Vec::new(),
            system_dialogs: true,
            may_quit: false,
            title: String::new(),
        })
    }

    fn guard_quitting(&mut self, context: &egui::Context) {
        let unsaved = self.workspace.tabs.documents.iter().any(|document| document.is_modified());
        let asked = context.input(|input| input.viewport().close_requested());
        if asked && !self.may_quit && (unsaved || self.workspace.is_saving()) {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.begin_quitting(false);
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
    /// slow frame that would lose a click, or the typing after it, so they wait for the next one.
    fn raw_input_hook(&mut self, context: &egui::Context, input: &mut egui::RawInput) {
        input.events.splice(..0, self.held_events.drain(..));
        let ends_click = |pair: &[Event]| matches!(pair, [Event::PointerButton { pressed: false, .. }, next] if !matches!(next, Event::PointerButton { .. }));
        if let Some(release) = input.events.windows(2).position(ends_click) {
            self.held_events = input.events.split_off(release + 1);
            context.request_repaint();
        }
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        self.workspace.update();
        let context = ui.ctx().clone();
        self.guard_quitting(&context);
        self.take_shortcuts(&context);
        let size = ui.available_size();
        Panel::top("menus").show(ui, |ui| {
            self.menu_bar(ui);
            self.toolbar(ui);
        });
        Panel::bottom("footer").show(ui, |ui| self.footer(ui));
        Panel::right("array")
            .resizable(true)
            .default_size(236.0)
            .size_range(220.0..=420.0)
            .show(ui, |ui| self.array_panel(ui));
        Panel::bottom("status")
            .resizable(true)
            .default_size(128.0)
            .size_range(60.0..=0.6 * size.y)
            .show(ui, |ui| self.status_panel(ui));
        Panel::left("text")
            .frame(egui::Frame::NONE.fill(ui.visuals().panel_fill))
            .resizable(true)
            .default_size(0.36 * size.x)
            .size_range(240.0..=(size.x - 620.0).max(240.0))
            .show(ui, |ui| self.text_panel(ui));
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewer.show(ui, &self.workspace));
        // What was typed in this frame starts its build now.
        self.workspace.take_changes();
        for command in std::mem::take(&mut self.queued) {
            self.run(command, &context);
            context.request_repaint();
        }
        self.show_dialog(&context);
        self.update_title(&context);
    }
}
