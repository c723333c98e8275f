//! The panel at the left: the tabs, and the editor under them.

use std::path::PathBuf;

use eframe::egui::{self, Align, Layout, RichText, Ui};

use super::find::FindBar;
use crate::app::commands::{Command, CommandQueue, Request};
use crate::app::editor::Editor;
use crate::app::state::Workspace;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, button, close_button, icon_button};

/// In a narrower panel, the tabs need the room of that button. The File menu has it too.
const MIN_WIDTH_FOR_EDIT_OUTSIDE: f32 = 360.0;

#[derive(Default)]
pub struct TextPanel {
    pub editor: Editor,
    pub find_bar: FindBar,
    /// The tab that was last scrolled into view, and the size that the panel had then.
    revealed: Option<(PathBuf, egui::Vec2)>,
}

enum TabAction {
    BringToFront,
    MakeActive,
    Close,
}

impl TextPanel {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
        let size = ui.available_size();
        egui::Frame::NONE.inner_margin(4).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if size.x >= MIN_WIDTH_FOR_EDIT_OUTSIDE {
                        commands.button(ui, Command::EditOutside);
                    }
                    commands.offer(ui, Command::ListTabs, |ui: &mut Ui| {
                        icon_button(ui, Icon::Unfolded, false)
                    });
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        let in_front = workspace.tabs.current();
                        let now = in_front.map(|document| (document.path.clone(), size));
                        let reveals = now != self.revealed;
                        self.revealed = now;
                        egui::ScrollArea::horizontal()
                            .animated(false)
                            .show(ui, |ui| tab_row(ui, workspace, commands, reveals));
                    });
                });
            });
            conflict_notice(ui, workspace);
            unused_file_notice(ui, workspace);
            self.find_bar.show(ui, workspace, commands);
        });
        self.editor.show(ui, workspace, self.find_bar.search(), !commands.has_dialog());
        self.editor.context_menu.show(ui, commands);
    }
}

/// If `reveals` is true, the row scrolls to the tab in front.
fn tab_row(ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue, reveals: bool) {
    ui.spacing_mut().item_spacing.x = 0.0;
    let mut chosen = None;
    for (index, document) in workspace.tabs.documents.iter().enumerate() {
        let is_active = workspace.active.path() == Some(&document.path);
        let is_in_front = index == workspace.tabs.focused;
        let shown = ui.scope(|ui| tab(ui, document, is_active, is_in_front));
        if is_in_front && (reveals || document.reveal_cursor) {
            shown.response.scroll_to_me(None);
        }
        if let Some(action) = shown.inner {
            chosen = Some((action, index, document.path.clone()));
        }
    }
    match chosen {
        Some((TabAction::BringToFront, index, _)) => workspace.tabs.bring_to_front(index),
        Some((TabAction::MakeActive, _, path)) => _ = workspace.select(&path),
        Some((TabAction::Close, _, path)) => commands.push(Request::CloseTab(path)),
        None => {}
    }
}

fn tab(ui: &mut Ui, document: &Document, is_active: bool, is_in_front: bool) -> Option<TabAction> {
    let colours = theme::of(ui);
    let name = document.name();
    let title = format!("{}{}", shortened(&name), if document.is_unsaved() { " *" } else { "" });
    let title = RichText::new(title).color(if is_active { colours.strong } else { colours.text });
    let place = document.place();
    let role = if is_active {
        "This is the active file, which is the one that is compiled."
    } else {
        "Right-click to make this the active file."
    };
    let tab = ui.add(egui::Button::selectable(is_in_front, title));
    let tab = tab.explained(&format!("Tab {name}"), &format!("{place}\n{role}"));
    if is_active {
        ui.painter().hline(tab.rect.x_range(), tab.rect.bottom() - 1.0, (2.0, colours.accent));
    }
    let mut action = tab.clicked().then_some(TabAction::BringToFront);
    tab.context_menu(|ui| {
        if button(ui, "Make Active", "Compile this file, and keep the array").clicked() {
            action = Some(TabAction::MakeActive);
        }
    });
    if close_button(ui, &format!("Close {name}")).clicked() || tab.middle_clicked() {
        action = Some(TabAction::Close);
    }
    action
}

/// Says so if typing in the tab in front would not change the picture.
fn unused_file_notice(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(path) = workspace.tabs.current().map(|document| document.path.clone()) else { return };
    if workspace.is_in_picture(&path) {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.weak("This file is not part of the picture.");
        if button(ui, "Show It", "Start a new array with only this file in it").clicked() {
            workspace.open(&path);
        }
    });
}

fn conflict_notice(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(document) = workspace.tabs.current_mut().filter(|document| document.conflict) else {
        return;
    };
    ui.horizontal_wrapped(|ui| {
        ui.colored_label(theme::of(ui).warning, "This file has changed on disk.");
        if button(ui, "Reload", "Take the text that is on disk. Undo brings yours back").clicked() {
            document.reload(true);
        }
        if button(ui, "Keep Mine", "Keep this text. Saving it will replace the text on disk")
            .clicked()
        {
            document.resolve_conflict_with_own_text();
        }
    });
}

/// Shortens a long name in the middle, because versions of a file often differ only at the end.
fn shortened(name: &str) -> String {
    const KEPT_AT_EACH_END: usize = 13;
    let characters: Vec<char> = name.chars().collect();
    if characters.len() <= 2 * KEPT_AT_EACH_END + 2 {
        return name.to_owned();
    }
    let start = &characters[..KEPT_AT_EACH_END];
    let end = &characters[characters.len() - KEPT_AT_EACH_END..];
    start.iter().chain(&['…']).chain(end).collect()
}
