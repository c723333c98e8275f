//! The messages of the status panel. Each one is removed when it may no longer be true.

use crate::base::{Diagnostic, Severity, codes};

const MAX_MESSAGES: usize = 200;

/// How long a message stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "each name reads as a phrase")]
pub enum Lifetime {
    /// Until a text, a setting or the array next changes. This suits the result of an action.
    UntilNextChange,
    /// Until the next save is asked for. The user must not miss that a save has failed.
    UntilNextSave,
    /// Until unsaved text can be written to the recovery folder again.
    UntilAutosaveWorks,
    /// Until the user removes it.
    UntilDismissed,
}

#[derive(Debug, Default)]
pub struct StatusLog {
    messages: Vec<(Diagnostic, Lifetime)>,
    /// An error or a warning has been added, and the panel has not yet been brought to the front.
    has_new_problem: bool,
}

impl StatusLog {
    /// The messages, oldest first.
    pub fn messages(&self) -> impl DoubleEndedIterator<Item = (&Diagnostic, Lifetime)> {
        self.messages.iter().map(|(message, lifetime)| (message, *lifetime))
    }

    pub fn add(&mut self, message: Diagnostic, lifetime: Lifetime) {
        log::info!("{message}");
        self.has_new_problem |= message.severity != Severity::Note;
        self.messages.push((message, lifetime));
        self.messages.drain(..self.messages.len().saturating_sub(MAX_MESSAGES));
    }

    /// Reports the result of an action.
    pub fn report(&mut self, message: Diagnostic) {
        self.add(message, Lifetime::UntilNextChange);
    }

    /// Reports that an action has been done.
    pub fn report_done(&mut self, message: impl Into<String>) {
        self.report(Diagnostic::note(codes::ACTION_DONE, message));
    }

    /// Returns the value of a result, or reports its error.
    pub fn ok_or_report<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Removes all messages that have this lifetime.
    pub fn expire(&mut self, ended: Lifetime) {
        self.messages.retain(|(_, lifetime)| *lifetime != ended);
    }

    pub fn take_has_new_problem(&mut self) -> bool {
        std::mem::take(&mut self.has_new_problem)
    }

    pub fn dismiss(&mut self, index: usize) {
        self.messages.remove(index);
    }
}
