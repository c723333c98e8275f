//! The menu that a right click or Shift+F10 opens in the editor.

use eframe::egui::containers::menu::menu_style;
use eframe::egui::{self, Event, Key, Popup, Pos2, SetOpenCommand, Ui};

use super::Editor;
use crate::app::commands::Command::{self, *};
use crate::app::commands::CommandQueue;

/// The menu's commands, in groups.
const GROUPS: &[&[Command]] = &[
    &[Cut, Copy, Paste],
    &[ToggleComment, Format],
    &[GoToDefinition, FindUses, Rename, QuickFix],
    &[Fold, Unfold, FoldAll, UnfoldAll],
];

#[derive(Default)]
pub struct ContextMenu {
    /// The top left corner of the menu, while it is open.
    corner: Option<Pos2>,
    is_opening: bool,
}

impl ContextMenu {
    fn id() -> egui::Id {
        egui::Id::unique("editor menu")
    }

    pub fn is_open(&self) -> bool {
        self.corner.is_some()
    }

    pub fn open_at(&mut self, corner: Pos2) {
        self.corner = Some(corner);
        self.is_opening = true;
    }

    /// Closes the menu if the user types on, so that the text reaches the editor.
    pub fn yield_to_typing(&mut self, ui: &Ui) {
        // The space bar chooses the marked entry.
        let is_text = |event: &Event| matches!(event, Event::Text(text) if text != " ");
        if self.is_open() && ui.input(|input| input.events.iter().any(is_text)) {
            self.close(ui);
        }
    }

    fn close(&mut self, ui: &Ui) {
        self.corner = None;
        Popup::close_id(ui.ctx(), Self::id());
        // A click may have given the focus to a field.
        if !ui.ctx().text_edit_focused() {
            ui.memory_mut(|memory| memory.request_focus(Editor::id()));
        }
    }

    pub fn show(&mut self, ui: &Ui, commands: &mut CommandQueue) {
        let Some(corner) = self.corner else { return };
        let is_opening = std::mem::take(&mut self.is_opening);
        if is_opening {
            // The arrow keys then move in the menu.
            ui.memory_mut(|memory| memory.surrender_focus(Editor::id()));
        }
        Popup::new(Self::id(), ui.ctx().clone(), corner, ui.layer_id())
            .kind(egui::PopupKind::Menu)
            .layout(egui::Layout::top_down_justified(egui::Align::Min))
            .style(menu_style)
            .open_memory(is_opening.then_some(SetOpenCommand::Bool(true)))
            .show(|ui| {
                for (index, group) in GROUPS.iter().enumerate() {
                    if index > 0 {
                        ui.separator();
                    }
                    for command in *group {
                        commands.menu_item(ui, *command);
                    }
                }
            });
        let has_chosen =
            ui.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Space));
        if has_chosen || !Popup::is_id_open(ui.ctx(), Self::id()) {
            self.close(ui);
        }
    }
}
