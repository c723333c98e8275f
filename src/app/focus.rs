//! Gives the keyboard back to the control that had it before a dialog or a menu.

use eframe::egui::{Context, Id};

#[derive(Default)]
pub struct FocusReturn {
    /// The control that had the focus when the dialog or the menu opened.
    home: Option<Id>,
    is_away: bool,
}

impl FocusReturn {
    /// Call this at the start of each frame.
    pub fn update(&mut self, has_dialog: bool, has_menu: bool, context: &Context) {
        // egui keeps the focus from all other controls for one frame after a dialog has closed.
        let is_covered = has_dialog || context.memory(|memory| memory.top_modal_layer().is_some());
        let was_away = std::mem::replace(&mut self.is_away, is_covered || has_menu);
        if has_menu && context.input(|input| input.pointer.any_pressed()) {
            // The click may give the focus to another control.
            self.home = None;
        }
        if self.is_away {
            return;
        }
        context.memory_mut(|memory| match self.home {
            Some(home) if was_away => memory.request_focus(home),
            _ => self.home = memory.focused(),
        });
    }
}
