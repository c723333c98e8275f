//! The menu bar, and the keys that open its menus. egui itself moves through an open menu.

use std::path::PathBuf;

use eframe::egui::os::OperatingSystem;
use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Color32, Event, FocusDirection, Key, Modifiers, Popup, TextFormat, Ui};

use crate::app::commands::{Command, CommandQueue, HELP_MENU, MENUS, Request};
use crate::app::state::examples::EXAMPLES;
use crate::app::widgets::{button, finish_menu_item, name};
use crate::base::file_name;

const EXAMPLES_TITLE: &str = "Examples";

type Menu = (&'static str, &'static [&'static [Command]]);

#[derive(Default)]
pub struct MenuBar {
    /// The index of the menu that is open.
    open: Option<usize>,
    /// A key has opened that menu, and its first item has not got the focus yet.
    wants_first_item: bool,
    /// An open submenu needs Left and Right for itself.
    has_submenu: bool,
}

impl MenuBar {
    pub fn open_menu(&self) -> Option<usize> {
        self.open
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut CommandQueue, recent: &[PathBuf]) {
        let menus: Vec<Menu> =
            MENUS.into_iter().chain([(EXAMPLES_TITLE, &[][..]), HELP_MENU]).collect();
        let wanted =
            if commands.has_dialog() { None } else { self.menu_wanted_by_keys(ui, &menus) };
        let was_open = self.open.take().is_some();
        self.has_submenu = false;
        egui::MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 6.0;
            for (index, menu) in menus.iter().enumerate() {
                let title = marked_title(ui, menu.0);
                let title =
                    ui.menu_button(title, |ui| self.menu(ui, *menu, commands, recent)).response;
                let popup = Popup::default_response_id(&title);
                if wanted == Some(index) {
                    Popup::open_id(ui.ctx(), popup);
                    title.request_focus();
                }
                if Popup::is_id_open(ui.ctx(), popup) {
                    self.open = Some(index);
                }
            }
        });
        self.open = wanted.or(self.open);
        self.wants_first_item = wanted.is_some() || (self.wants_first_item && self.open.is_some());
        if was_open {
            // The Escape that closes a menu must not also close the find bar.
            ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
        }
    }

    fn menu_wanted_by_keys(&self, ui: &Ui, menus: &[Menu]) -> Option<usize> {
        if let Some(open) = self.open.filter(|_| !self.has_submenu) {
            for (key, step) in [(Key::ArrowRight, 1), (Key::ArrowLeft, menus.len() - 1)] {
                if take_key(ui, Modifiers::NONE, key) {
                    ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
                    return Some((open + step) % menus.len());
                }
            }
        }
        if take_key(ui, Modifiers::NONE, Key::F10) {
            if self.open.is_none() {
                return Some(0);
            }
            Popup::close_all(ui.ctx());
        }
        menus.iter().position(|(title, _)| {
            let key = letter_index(ui, title).and_then(|at| Key::from_name(&title[at..=at]));
            key.is_some_and(|key| take_key(ui, Modifiers::ALT, key))
        })
    }

    fn menu(&mut self, ui: &mut Ui, menu: Menu, commands: &mut CommandQueue, recent: &[PathBuf]) {
        let (title, groups) = menu;
        let height = ui.ctx().content_rect().height() - 50.0;
        let area = egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        area.show(ui, |ui| {
            if title == EXAMPLES_TITLE {
                examples(ui, commands);
            }
            for (index, group) in groups.iter().enumerate() {
                if index > 0 {
                    ui.separator();
                }
                for &command in *group {
                    self.item(ui, command, commands, recent);
                }
            }
        });
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_first_item) {
            ui.memory_mut(|memory| memory.move_focus(FocusDirection::Down));
        }
    }

    fn item(
        &mut self,
        ui: &mut Ui,
        command: Command,
        commands: &mut CommandQueue,
        recent: &[PathBuf],
    ) {
        if command == Command::Recent {
            let submenu = ui.menu_button(command.label(), |ui| recent_files(ui, recent, commands));
            name(&submenu.response, command.label());
            self.has_submenu = submenu.inner.is_some();
        } else {
            commands.menu_item(ui, command);
        }
    }
}

fn examples(ui: &mut Ui, commands: &mut CommandQueue) {
    for example in EXAMPLES {
        let item = button(ui, example.title, "Open an unsaved copy of this example");
        if finish_menu_item(ui, &item) {
            commands.push(Request::OpenExample(example));
        }
    }
}

fn recent_files(ui: &mut Ui, recent: &[PathBuf], commands: &mut CommandQueue) {
    if recent.is_empty() {
        ui.weak("No files yet.");
    }
    for path in recent {
        let item = button(ui, &file_name(path), &path.display().to_string());
        if finish_menu_item(ui, &item) {
            commands.push(Request::Open(path.clone()));
        }
    }
}

/// Takes a key only if it has exactly these modifiers. AltGr may come as Ctrl with Alt.
fn take_key(ui: &Ui, wanted: Modifiers, wanted_key: Key) -> bool {
    let is_wanted = |event: &Event| {
        matches!(event, Event::Key { key, modifiers, pressed: true, .. }
            if *key == wanted_key && modifiers.matches_exact(wanted))
    };
    ui.input_mut(|input| {
        input.events.iter().any(is_wanted) && input.consume_key(wanted, wanted_key)
    })
}

/// The place in a title of the letter that opens its menu. On macOS, Option types characters instead.
fn letter_index(ui: &Ui, title: &str) -> Option<usize> {
    // The E belongs to Edit.
    (ui.ctx().os() != OperatingSystem::Mac).then_some(usize::from(title == EXAMPLES_TITLE))
}

/// Underlines the menu's letter while Alt is held.
fn marked_title(ui: &Ui, title: &str) -> egui::WidgetText {
    let Some(at) = letter_index(ui, title).filter(|_| ui.input(|input| input.modifiers.alt)) else {
        return title.into();
    };
    let plain =
        TextFormat::simple(egui::TextStyle::Button.resolve(ui.style()), Color32::PLACEHOLDER);
    let underline = egui::Stroke::new(1.0, ui.visuals().text_color());
    let mut text = LayoutJob::default();
    text.append(&title[..at], 0.0, plain.clone());
    text.append(&title[at..=at], 0.0, TextFormat { underline, ..plain.clone() });
    text.append(&title[at + 1..], 0.0, plain);
    text.into()
}
