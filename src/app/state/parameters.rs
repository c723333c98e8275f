//! The numeric variables of the active file. Changing one edits the file's text.

use std::path::PathBuf;

use super::background_value::BackgroundValue;
use super::buffer::Buffer;
use super::document::Document;
use super::job::Waker;
use crate::base::Progress;
use crate::ide::{Parameter, parameters};
use crate::model::Language;

#[derive(Default)]
pub struct Parameters {
    list: Vec<Parameter>,
    /// The key is the file and its revision.
    job: BackgroundValue<(PathBuf, u64), Vec<Parameter>>,
}

impl Parameters {
    pub fn list(&self) -> &[Parameter] {
        &self.list
    }

    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }

    /// Writes a new value into the text. Changes in a row, as a drag makes them, are one undo step.
    pub fn set(&mut self, buffer: &mut Buffer, name: &str, value: &str) {
        // The list may be a keystroke behind the text.
        let mut list = parameters(&buffer.text().to_string());
        let Some(parameter) = list.iter_mut().find(|parameter| parameter.name == name) else {
            return;
        };
        buffer.adjust(parameter.range.clone(), value);
        parameter.value = value.parse().unwrap_or(parameter.value);
        *self = Self { list, ..Self::default() };
    }

    /// `document` is the tab of the active file, if it has one.
    pub(super) fn update(&mut self, document: Option<&Document>, wake: &Waker) {
        let Some(document) = document.filter(|document| document.syntax.language == Language::Gem)
        else {
            *self = Self::default();
            return;
        };
        if let Some(result) = self.job.finished() {
            self.list = result.unwrap_or_default();
        }
        self.job.request((document.path.clone(), document.buffer.revision()), wake, || {
            let text = document.buffer.text().clone();
            move |_: &Progress| Ok(parameters(&text.to_string()))
        });
    }
}
