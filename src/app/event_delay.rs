//! Spreads a burst of input over several frames.
//!
//! egui aims all events of a frame at the pointer's last position and at the widget that had the
//! focus. After a slow frame, that would lose a click, or the typing that follows a click or a
//! shortcut. So the events that follow such an event wait for the next frame.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{self, Event, Key};

/// A new dialog or menu is first measured, then shown, and only then can it take the focus.
const FRAMES_TO_MOVE_FOCUS: u8 = 3;

#[derive(Default)]
pub struct EventDelay {
    held: Vec<Event>,
    /// The number of frames for which all typing must still wait.
    paused_frames: u8,
}

impl EventDelay {
    #[cfg(test)]
    pub fn is_holding_events(&self) -> bool {
        !self.held.is_empty() || self.paused_frames > 0
    }

    /// Holds all typing back while the focus moves to or from a dialog, a menu or a panel.
    pub fn wait_for_focus(&mut self, context: &egui::Context) {
        self.paused_frames = FRAMES_TO_MOVE_FOCUS;
        context.request_repaint();
    }

    /// Puts the held events back in front of the new ones, and holds the ones that must wait.
    pub fn split(
        &mut self,
        input: &mut egui::RawInput,
        is_in_editor: bool,
        context: &egui::Context,
    ) {
        if context.os() != OperatingSystem::Mac {
            drop_text_of_alt_letters(&mut input.events);
        }
        input.events.splice(..0, self.held.drain(..));
        if let Some(first) = self.first_to_wait(&input.events, is_in_editor) {
            self.held = input.events.split_off(first);
        }
        if !self.held.is_empty() || self.paused_frames > 0 {
            context.request_repaint();
        }
        self.paused_frames = self.paused_frames.saturating_sub(1);
    }

    fn first_to_wait(&self, events: &[Event], is_in_editor: bool) -> Option<usize> {
        let mut has_acted = false;
        let mut has_steered = false;
        let mut has_clicked = false;
        for (index, event) in events.iter().enumerate() {
            let is_button = matches!(event, Event::PointerButton { .. });
            let is_release = matches!(event, Event::Key { pressed: false, .. });
            // egui moves the focus before it reads the frame's typing, so a key that steers is alone in its frame.
            let must_wait = (has_clicked && !is_button)
                || (has_steered && !is_release)
                || (has_acted && steers(event, is_in_editor))
                || (self.paused_frames > 0 && is_typing(event));
            if must_wait {
                return Some(index);
            }
            has_acted |= is_button || is_typing(event);
            has_steered |= steers(event, is_in_editor);
            has_clicked = matches!(event, Event::PointerButton { pressed: false, .. });
        }
        None
    }
}

fn is_typing(event: &Event) -> bool {
    use Event::{Copy, Cut, Ime, Paste, Text};
    matches!(event, Event::Key { pressed: true, .. } | Text(_) | Paste(_) | Ime(_) | Cut | Copy)
}

/// Whether an event is a key that may change where the next keys go.
fn steers(event: &Event, is_in_editor: bool) -> bool {
    use Key::*;
    let Event::Key { pressed: true, key, modifiers, .. } = event else { return false };
    match key {
        _ if modifiers.command || modifiers.ctrl || modifiers.alt => true,
        F1 | F2 | F3 | F4 | F5 | F6 | F7 | F8 | F9 | F10 | F11 | F12 => true,
        Enter | Escape | Tab | ArrowUp | ArrowDown | ArrowLeft | ArrowRight => !is_in_editor,
        _ => false,
    }
}

/// Alt with a letter is a shortcut, but the system sends the letter as text too. AltGr is reported
/// either as no modifier or as Ctrl with Alt, so its characters stay.
fn drop_text_of_alt_letters(events: &mut Vec<Event>) {
    let mut follows_shortcut = false;
    events.retain(|event| {
        let is_dropped = follows_shortcut && matches!(event, Event::Text(_));
        follows_shortcut = matches!(event, Event::Key { pressed: true, key, modifiers, .. }
            if modifiers.alt && !modifiers.ctrl && (Key::A..=Key::Z).contains(key));
        !is_dropped
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use egui::Modifiers;

    #[test]
    fn only_plain_alt_keeps_a_letter_from_being_typed() {
        for (system, modifiers, is_typed) in [
            (OperatingSystem::Nix, Modifiers::ALT, false),
            (OperatingSystem::Nix, Modifiers::NONE, true),
            (OperatingSystem::Windows, Modifiers::ALT | Modifiers::CTRL, true),
            (OperatingSystem::Mac, Modifiers::ALT, true),
        ] {
            let context = egui::Context::default();
            context.set_os(system);
            let key = Event::Key {
                key: Key::E,
                physical_key: None,
                pressed: true,
                repeat: false,
                modifiers,
            };
            let text = Event::Text("€".to_owned());
            let mut input =
                egui::RawInput { events: vec![key, text.clone()], ..Default::default() };
            let mut delay = EventDelay::default();
            delay.split(&mut input, true, &context);
            assert_eq!(input.events.contains(&text) || delay.held.contains(&text), is_typed);
        }
    }
}
