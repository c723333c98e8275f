//! The panels of the window, and where each one lies.

use eframe::egui::{self, FocusDirection, Panel, Rect, Ui, Vec2};

use super::commands::CommandQueue;
use super::editor::Editor;
use super::panels::{
    MenuBar, SidePanel, StatusPanel, StatusTab, TextPanel, ViewPanel, bars, comparison,
};
use super::state::Workspace;
use super::state::settings::{Layout, Settings};
use super::theme;
use super::viewer::Viewer;

/// The views keep this width, however wide the user drags the panels.
const MIN_VIEWS_WIDTH: f32 = 400.0;
const MIN_SIDE_WIDTH: f32 = 224.0;

pub struct Panels {
    pub menus: MenuBar,
    pub text: TextPanel,
    pub views: ViewPanel,
    pub status: StatusPanel,
    pub side: SidePanel,
    shows_hint: bool,
    /// Counts Reset Layout. It is part of each panel's id, because egui keeps a size for each id.
    reset_count: u32,
    last_frame: Sizes,
    /// Where each panel was in the last frame, in the order in which the keyboard visits them.
    areas: Vec<(Part, Rect)>,
    /// The panel that must take the focus when it is drawn next.
    wants_focus: Option<Part>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Editor,
    Side,
    Status,
    Views,
}

/// The sizes that egui gave in one frame.
#[derive(Clone, Copy, Default)]
struct Sizes {
    window: Vec2,
    side_width: Option<f32>,
    status_height: Option<f32>,
    /// `None` while the editor is hidden.
    editor_width: Option<f32>,
}

impl Panels {
    pub fn new(viewer: Viewer, shows_hint: bool) -> Self {
        Self {
            menus: MenuBar::default(),
            text: TextPanel::default(),
            views: ViewPanel::new(viewer),
            status: StatusPanel::default(),
            side: SidePanel::default(),
            shows_hint,
            reset_count: 0,
            last_frame: Sizes::default(),
            areas: Vec::new(),
            wants_focus: None,
        }
    }

    pub fn reset_layout(&mut self, layout: &mut Layout) {
        *layout = Layout::default();
        self.reset_count += 1;
    }

    /// Moves the keyboard to the next panel, or to the previous one.
    pub fn focus_next(&mut self, backward: bool, context: &egui::Context) {
        let focused =
            context.memory(egui::Memory::focused).and_then(|id| context.read_response(id));
        let centre = focused.map(|control| control.interact_rect.center());
        let holds_focus = |(_, area): &(Part, Rect)| centre.is_some_and(|at| area.contains(at));
        let present = self.areas.iter().position(holds_focus).unwrap_or_default();
        let count = self.areas.len().max(1);
        let next = (present + if backward { count - 1 } else { 1 }) % count;
        self.wants_focus = self.areas.get(next).map(|(part, _)| *part);
        context.memory_mut(egui::Memory::stop_text_input);
    }

    /// Call this before a panel's controls are drawn. If the panel wants the focus, its first control gets it.
    fn offer_focus(&mut self, ui: &Ui, part: Part) {
        if self.wants_focus.take_if(|wanted| *wanted == part).is_some() {
            ui.memory_mut(|memory| match part {
                Part::Editor => memory.request_focus(Editor::id()),
                _ => memory.move_focus(FocusDirection::Next),
            });
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        commands: &mut CommandQueue,
        settings: &mut Settings,
        shows_editor: bool,
    ) {
        let window = ui.available_size().round();
        let layout = settings.layout;
        // With a new id, a panel that a small window had squeezed gets its own size back.
        let id_salt = (self.reset_count, window.x as u32, window.y as u32);
        Panel::top("menus").show(ui, |ui| {
            self.menus.show(ui, commands, &settings.recent);
            bars::toolbar(ui, commands);
        });
        if self.shows_hint {
            let frame = egui::Frame::side_top_panel(ui.style()).fill(theme::of(ui).selection);
            self.shows_hint = Panel::top("hint")
                .frame(frame)
                .show(ui, |ui| bars::first_hint(ui, workspace))
                .inner;
        }
        Panel::bottom("footer")
            .show(ui, |ui| bars::footer(ui, workspace, &self.views.viewer, shows_editor));
        // In a narrow window, the side panel gives way to the views, unless the user has sized it.
        let is_side_dragged = layout.side_width != Layout::default().side_width;
        let side_width = if is_side_dragged {
            layout.side_width
        } else {
            layout.side_width.min(0.25 * window.x)
        };
        let side = Panel::right(("array", id_salt))
            .resizable(true)
            .default_size(side_width)
            .size_range(MIN_SIDE_WIDTH..=(0.35 * window.x).clamp(MIN_SIDE_WIDTH, 480.0))
            .show(ui, |ui| {
                self.offer_focus(ui, Part::Side);
                self.side.show(ui, workspace, commands, &mut self.views);
            });
        let status = Panel::bottom(("status", id_salt))
            .resizable(true)
            .default_size(layout.status_height)
            .size_range(34.0..=(0.6 * window.y).max(34.0))
            .show(ui, |ui| {
                self.offer_focus(ui, Part::Status);
                self.status.show(ui, workspace);
            });
        let text = shows_editor.then(|| {
            Panel::left(("text", id_salt))
                .frame(egui::Frame::NONE.fill(ui.visuals().panel_fill))
                .resizable(true)
                .default_size(layout.editor_width.unwrap_or(0.37 * window.x))
                .size_range(200.0..=(ui.available_width() - MIN_VIEWS_WIDTH).max(200.0))
                .show(ui, |ui| {
                    self.offer_focus(ui, Part::Editor);
                    self.text.show(ui, workspace, commands);
                })
        });
        let views = egui::CentralPanel::no_frame().show(ui, |ui| {
            self.offer_focus(ui, Part::Views);
            if let Some(shown) = &workspace.comparison {
                comparison::bar(ui, shown, commands);
            }
            self.views.show(ui, workspace, commands, settings)
        });
        let was_point_clicked = views.inner;
        if was_point_clicked {
            self.status.tab = StatusTab::Probe;
        }
        self.areas = Vec::from_iter(text.as_ref().map(|text| (Part::Editor, text.response.rect)));
        self.areas.push((Part::Side, side.response.rect));
        self.areas.push((Part::Status, status.response.rect));
        self.areas.push((Part::Views, views.response.rect));
        let sizes = Sizes {
            window,
            side_width: Some(side.response.rect.width()),
            status_height: Some(status.response.rect.height()),
            editor_width: text.map(|text| text.response.rect.width()),
        };
        self.keep_dragged_sizes(ui, sizes, &mut settings.layout);
    }

    /// Stores a size only if the user has dragged it. A size that a small window forced is not a choice.
    fn keep_dragged_sizes(&mut self, ui: &Ui, now: Sizes, layout: &mut Layout) {
        let before = std::mem::replace(&mut self.last_frame, now);
        let is_dragging =
            ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        if !is_dragging || before.window != now.window {
            return;
        }
        let changed =
            |before: Option<f32>, now: Option<f32>| (before? != now?).then_some(now?.round());
        layout.side_width = changed(before.side_width, now.side_width).unwrap_or(layout.side_width);
        layout.status_height =
            changed(before.status_height, now.status_height).unwrap_or(layout.status_height);
        layout.editor_width =
            changed(before.editor_width, now.editor_width).or(layout.editor_width);
    }
}
