//! Where the panels lie, and keeping that and the other settings.

use eframe::egui::{self, Panel, Theme, Ui};

use super::App;

/// What the views keep, however wide the panels are asked to be.
const LEAST_VIEWS: f32 = 340.0;

impl App {
    pub fn panels(&mut self, ui: &mut Ui) {
        let (size, old) = (ui.available_size().round(), self.settings.layout);
        // Named anew, a panel that a small window had squeezed gets its own size back.
        let reset = (self.layouts, size.x as u32, size.y as u32);
        Panel::top("menus").show(ui, |ui| {
            self.menu_bar(ui);
            self.toolbar(ui);
        });
        if self.shows_hint {
            let frame =
                egui::Frame::side_top_panel(ui.style()).fill(super::theme::of(ui).selection);
            Panel::top("hint").frame(frame).show(ui, |ui| self.hint(ui));
        }
        Panel::bottom("footer").show(ui, |ui| self.footer(ui));
        let side = Panel::right(("array", reset))
            .resizable(true)
            .default_size(old.side_width)
            .size_range(224.0..=(0.35 * size.x).clamp(224.0, 480.0))
            .show(ui, |ui| self.array_panel(ui));
        let status = Panel::bottom(("status", reset))
            .resizable(true)
            .default_size(old.status_height)
            .size_range(34.0..=(0.6 * size.y).max(34.0))
            .show(ui, |ui| self.status_panel(ui));
        let text = self.shows_editor().then(|| {
            Panel::left(("text", reset))
                .frame(egui::Frame::NONE.fill(ui.visuals().panel_fill))
                .resizable(true)
                .default_size(old.editor_width.unwrap_or(0.37 * size.x))
                .size_range(200.0..=(ui.available_width() - LEAST_VIEWS).max(200.0))
                .show(ui, |ui| self.text_panel(ui))
        });
        egui::CentralPanel::no_frame().show(ui, |ui| self.view_panel(ui));

        let now = [
            Some(side.response.rect.width()),
            Some(status.response.rect.height()),
            text.map(|text| text.response.rect.width()),
        ];
        let (old_size, before) = std::mem::replace(&mut self.measured, (size, now));
        // Only what the user has dragged is a choice.
        let is_dragging = old_size == size
            && ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        let dragged = |panel: usize| {
            now[panel]
                .filter(|_| is_dragging && before[panel].is_some_and(|was| Some(was) != now[panel]))
                .map(f32::round)
        };
        let layout = &mut self.settings.layout;
        layout.side_width = dragged(0).unwrap_or(old.side_width);
        layout.status_height = dragged(1).unwrap_or(old.status_height);
        layout.editor_width = dragged(2).or(old.editor_width);
    }

    /// With only an array open, the views have its room.
    pub fn shows_editor(&self) -> bool {
        self.settings.layout.editor_shown && self.workspace.tabs.current().is_some()
    }

    pub fn apply_settings(&mut self, context: &egui::Context) {
        context.set_theme(if self.settings.light_theme { Theme::Light } else { Theme::Dark });
        context.set_zoom_factor(self.settings.scale);
        self.workspace.inspection.lights_off = !(self.settings.light_up && self.shows_editor());
    }

    pub fn keep_settings(&mut self, context: &egui::Context) {
        self.workspace.opened.drain(..).for_each(|path| self.settings.note_recent(&path));
        let window = (context.content_rect().size() * context.zoom_factor()).round();
        // While a size is changing, the file would be written on every frame.
        let is_resizing =
            std::mem::replace(&mut self.settings.window, window.into()) != [window.x, window.y];
        if is_resizing {
            context.request_repaint_after_secs(0.3);
        } else if !context.input(|input| input.pointer.any_down()) {
            let stored = self.settings_file.store(&self.settings);
            self.workspace.succeeded(stored);
        }
    }
}
