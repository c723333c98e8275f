//! What the editor shows about names without being asked: their completions and their values.
//!
//! Finding them means parsing the file and its includes, so it is done in the background.

use std::sync::Arc;

use super::Workspace;
use super::background_value::BackgroundValue;
use crate::base::Progress;
use crate::ide::{Completions, Hover, Project};

/// Each variant has a byte offset in the text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    Completions(usize),
    Hover(usize),
}

enum Answer {
    Completions(Completions),
    Hover(Option<Hover>),
}

/// The revision of the text, the address of the last compile, and the question.
type Key = (u64, usize, Question);

#[derive(Default)]
pub struct Hints {
    /// What the editor has asked in this frame.
    question: Option<Question>,
    job: BackgroundValue<Key, (Key, Answer)>,
    completions: Completions,
    hover: Option<(Key, Hover)>,
}

impl Hints {
    /// Asks for the completions at an offset. Returns the latest, which may be a key behind.
    pub fn completions(&mut self, offset: usize) -> &Completions {
        self.question = Some(Question::Completions(offset));
        &self.completions
    }

    /// Asks about the word that starts at an offset. Returns `None` until the answer has come.
    pub fn hover(&mut self, revision: u64, offset: usize) -> Option<&Hover> {
        let question = Question::Hover(offset);
        self.question.get_or_insert(question);
        let ((answered_revision, _, answered), hover) = self.hover.as_ref()?;
        (*answered_revision == revision && *answered == question).then_some(hover)
    }

    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }
}

impl Workspace {
    /// Takes the answer for the tab in front, and starts a job if the editor has a new question.
    pub(super) fn update_hints(&mut self) {
        let Some(document) = self.tabs.current_mut() else { return };
        let hints = &mut document.hints;
        if let Some(Ok((key, answer))) = hints.job.finished() {
            match answer {
                Answer::Completions(completions) => hints.completions = completions,
                Answer::Hover(hover) => hints.hover = hover.map(|hover| (key, hover)),
            }
            (self.wake)();
        }
        let Some(question) = hints.question.take() else { return };
        let model = self.active.model().cloned();
        let address = model.as_ref().map_or(0, |model| Arc::as_ptr(model).addr());
        let key = (document.buffer.revision(), address, question);
        let file = document.path.clone();
        let main = self.main_file_for(&file);
        let texts = self.tabs.texts();
        let Some(document) = self.tabs.current_mut() else { return };
        document.hints.job.request(key, &self.wake, || {
            move |_: &Progress| {
                let project = Project::new(&main, &file, &texts.files());
                let answer = match question {
                    Question::Completions(at) => {
                        Answer::Completions(project.completions(&file, at))
                    }
                    Question::Hover(at) => {
                        Answer::Hover(project.hover(&file, at, model.as_deref()))
                    }
                };
                Ok((key, answer))
            }
        });
    }
}
