//! Spreads a burst of input over several frames.
//!
//! egui aims all events of a frame at the pointer's last position and at the widget that had the
//! focus. After a slow frame, that would lose a click, or the typing that follows a click or a
//! shortcut. So the events that follow such an event wait for the next frame.

use eframe::egui::{self, Event, Key};

#[derive(Default)]
pub struct EventDelay {
    held: Vec<Event>,
}

impl EventDelay {
    #[cfg(test)]
    pub fn is_holding_events(&self) -> bool {
        !self.held.is_empty()
    }

    /// Puts the held events back in front of the new ones, and holds the ones that must wait.
    pub fn split(
        &mut self,
        input: &mut egui::RawInput,
        is_in_editor: bool,
        context: &egui::Context,
    ) {
        input.events.splice(..0, self.held.drain(..));
        let must_split = |pair: &[Event]| match pair {
            [Event::PointerButton { pressed: false, .. }, next] => {
                !matches!(next, Event::PointerButton { .. })
            }
            // egui moves the focus for these two keys before it reads the frame's typing.
            [_, Event::Key { pressed: true, key: Key::Tab | Key::Escape, .. }] if !is_in_editor => {
                true
            }
            [Event::Key { pressed: true, key, modifiers, .. }, _] => {
                let ends_field = matches!(key, Key::Enter | Key::Escape | Key::Tab);
                modifiers.command || modifiers.alt || (ends_field && !is_in_editor)
            }
            _ => false,
        };
        if let Some(last) = input.events.windows(2).position(must_split) {
            self.held = input.events.split_off(last + 1);
            context.request_repaint();
        }
    }
}
