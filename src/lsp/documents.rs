//! The texts that the client has open.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::positions::{ClientText, ColumnUnit};
use super::uris;
use crate::base::{Files, Source, Span, canonical_path, extension};
use crate::engine::language_of;
use crate::model::Language;

/// One open text.
pub struct Document {
    /// The URI as the client spells it.
    pub uri: Uri,
    pub version: i32,
    pub text: ClientText,
    /// The canonical path, which is the same for every spelling of the file.
    pub key: PathBuf,
}

impl Document {
    pub fn path(&self) -> &Path {
        &self.text.source.path
    }

    /// Whether this is a helper file of Lua, which is compiled only as part of a geometry.
    pub fn is_lua(&self) -> bool {
        extension(self.path()) == "lua"
    }

    pub fn is_gem(&self) -> bool {
        let language = language_of(self.path(), self.text.as_str());
        !self.is_lua() && matches!(language, None | Some(Language::Gem))
    }
}

/// The open texts, in the order in which they were opened.
#[derive(Default)]
pub struct Documents {
    open: Vec<Document>,
    pub unit: ColumnUnit,
}

fn path_of(uri: &Uri) -> PathBuf {
    uris::file_path(uri).unwrap_or_else(|| uris::stand_in_path(uri))
}

impl Documents {
    /// Adds a text, and returns its key.
    pub fn open(&mut self, item: TextDocumentItem) -> PathBuf {
        self.close(&item.uri);
        let path = path_of(&item.uri);
        let key = canonical_path(&path);
        let text = ClientText::new(path, &item.text, self.unit);
        self.open.push(Document { uri: item.uri, version: item.version, text, key: key.clone() });
        key
    }

    /// Applies changes in order, and returns the key of the text. Returns `None` if it is not open.
    pub fn change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
    ) -> Option<PathBuf> {
        let index = self.index_of(uri)?;
        let document = &mut self.open[index];
        for change in changes {
            document.text = document.text.changed(change.range, &change.text);
        }
        document.version = version;
        Some(document.key.clone())
    }

    /// Removes a text, and returns its key. Returns `None` if it is not open.
    pub fn close(&mut self, uri: &Uri) -> Option<PathBuf> {
        let index = self.index_of(uri)?;
        Some(self.open.remove(index).key)
    }

    fn index_of(&self, uri: &Uri) -> Option<usize> {
        let path = path_of(uri);
        self.open.iter().position(|document| document.path() == path)
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.index_of(uri).map(|index| &self.open[index])
    }

    /// Returns the text with this canonical path. If a link lets one file be open twice, the later
    /// text counts.
    pub fn with_key(&self, key: &Path) -> Option<&Document> {
        self.open.iter().rfind(|document| document.key == key)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Document> {
        self.open.iter()
    }

    /// Returns a reader of files in which each open text replaces the file on the disk.
    pub fn files(&self) -> Files {
        let mut files = Files::default();
        for document in &self.open {
            files.hold(&document.key, document.text.source.text.clone());
        }
        files
    }

    /// Returns the name by which the client knows a source, and its text with the client's columns.
    /// Returns `None` for a source that is no file, such as Lua from the command line.
    pub fn view_of(&self, source: &Arc<Source>) -> Option<FileView> {
        let document = self.with_key(&canonical_path(&source.path));
        let uri = match document {
            Some(document) => document.uri.clone(),
            None => uris::of_path(&source.path)?,
        };
        let has_mark = document.is_some_and(|document| document.text.has_mark);
        let text = ClientText { source: source.clone(), has_mark, unit: self.unit };
        Some(FileView { uri, version: document.map(|document| document.version), text })
    }

    pub fn location_of(&self, span: &Span) -> Option<Location> {
        let view = self.view_of(&span.source)?;
        Some(Location::new(view.uri, view.text.range(&span.range)))
    }
}

/// A file as the client sees it, whether it is open or on the disk.
pub struct FileView {
    pub uri: Uri,
    /// This is `None` if the file is not open.
    pub version: Option<i32>,
    pub text: ClientText,
}
