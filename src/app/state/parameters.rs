//! The active file's numeric variables, which are changed by editing its text.

use std::path::PathBuf;

use super::Workspace;
use super::buffer::Buffer;
use super::derived::Derived;
use crate::gem::assist::{Parameter, parameters};
use crate::language::Language;
use crate::progress::Progress;

#[derive(Default)]
pub struct Parameters {
    pub list: Vec<Parameter>,
    /// By the file and its revision.
    listing: Derived<(PathBuf, u64), Vec<Parameter>>,
}

impl Parameters {
    pub fn is_working(&self) -> bool {
        self.listing.is_working()
    }
}

impl Workspace {
    pub(super) fn renew_parameters(&mut self) {
        if let Some(result) = self.parameters.listing.finished() {
            self.parameters.list = self.succeeded(result).unwrap_or_default();
        }
        let mut documents = self.tabs.documents.iter();
        let Some(document) = documents.find(|one| {
            Some(&one.path) == self.active.as_ref() && one.syntax.language == Language::Gem
        }) else {
            self.parameters = Parameters::default();
            return;
        };
        let key = (document.path.clone(), document.buffer.revision());
        self.parameters.listing.want(key, &self.wake, || {
            let text = document.buffer.text().clone();
            move |_: &Progress| Ok(parameters(&text.to_string()))
        });
    }

    fn active_buffer(&mut self) -> Option<&mut Buffer> {
        let index = self.tabs.index_of(self.active.as_ref()?)?;
        Some(&mut self.tabs.documents[index].buffer)
    }

    /// Changes in a row, as a drag makes them, are one undo step until this is called.
    pub fn end_parameter_step(&mut self) {
        self.active_buffer().into_iter().for_each(Buffer::end_step);
    }

    pub fn set_parameter(&mut self, name: &str, value: &str) {
        let Some(buffer) = self.active_buffer() else { return };
        // The list may be a keystroke behind the text.
        let mut present = parameters(&buffer.text().to_string());
        let Some(parameter) = present.iter_mut().find(|one| one.name == name) else { return };
        buffer.adjust(parameter.range.clone(), value);
        parameter.value = value.parse().unwrap_or(parameter.value);
        self.parameters = Parameters { list: present, ..Parameters::default() };
    }
}
