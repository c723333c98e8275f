//! The undo history of a buffer.

use ropey::Rope;

use super::{Buffer, Cursor};
use crate::app::state::next_serial;

const MAX_UNDO_STEPS: usize = 10_000;

/// Edits of the same kind that follow each other are undone together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EditKind {
    Typing,
    Deleting,
    Adjusting,
}

/// A state of the buffer that Undo or Redo can go back to.
pub(super) struct UndoStep {
    text: Rope,
    cursors: Vec<Cursor>,
    /// When the edit was made or undone. The array's undo steps use the same clock.
    time: u64,
}

impl Buffer {
    /// Prepares the undo history for an edit. An edit whose kind is `None` is a step of its own,
    /// but all edits of a batch are one step.
    pub(super) fn begin_edit(&mut self, kind: Option<EditKind>) {
        let cursors_before = match &mut self.batch {
            Some(batch) => batch.cursors_before.take(),
            None => Some(self.cursors()),
        };
        if let Some(cursors) = cursors_before
            && (kind.is_none() || kind != self.open_step)
        {
            self.undo.push(UndoStep { cursors, ..self.current_step() });
            self.undo.drain(..self.undo.len().saturating_sub(MAX_UNDO_STEPS));
        } else if let Some(step) = self.undo.last_mut() {
            step.time = next_serial();
        }
        self.redo.clear();
        self.revision += 1;
        self.open_step = kind;
        self.wanted_cell = None;
        for cursor in &mut self.others {
            cursor.wanted_cell = None;
        }
    }

    pub fn undo(&mut self) {
        if let Some(step) = self.undo.pop() {
            let current = self.restore(step);
            self.redo.push(current);
        }
    }

    /// Takes back the last step, and leaves nothing for Redo.
    pub fn undo_for_good(&mut self) {
        if let Some(step) = self.undo.pop() {
            self.restore(step);
        }
    }

    pub fn redo(&mut self) {
        if let Some(step) = self.redo.pop() {
            let current = self.restore(step);
            self.undo.push(current);
        }
    }

    /// Returns the time of the edit that Undo would take back.
    pub fn undo_time(&self) -> Option<u64> {
        self.undo.last().map(|step| step.time)
    }

    /// Returns the time of the Undo that Redo would take back.
    pub fn redo_time(&self) -> Option<u64> {
        self.redo.last().map(|step| step.time)
    }

    fn current_step(&self) -> UndoStep {
        UndoStep { text: self.text.clone(), cursors: self.cursors(), time: next_serial() }
    }

    /// Goes to the state in `step`. Returns the step that leads back to the state before the call.
    fn restore(&mut self, step: UndoStep) -> UndoStep {
        let current = self.current_step();
        self.set_text(step.text);
        self.set_cursors(step.cursors);
        self.revision += 1;
        current
    }
}
