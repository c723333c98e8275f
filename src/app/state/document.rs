//! One open file.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::buffer::Buffer;
use crate::formats::write_whole;
use crate::source::{Diagnostic, Encoding, file_name, read_text};

pub struct Document {
    /// For a text that was never saved, this lies in a made-up folder that its includes share.
    pub path: PathBuf,
    pub on_disk: bool,
    pub buffer: Buffer,
    /// The file changed on disk while there was unsaved text here.
    pub conflict: bool,
    /// The view should scroll to the cursor.
    pub reveal_cursor: bool,
    encoding: Encoding,
    /// As it was opened or last saved.
    saved: Arc<str>,
    /// The buffer's text at `revision`, in one piece.
    text: Arc<str>,
    revision: u64,
}

impl Document {
    pub fn unsaved(path: PathBuf, text: Arc<str>) -> Self {
        Self {
            path,
            on_disk: false,
            buffer: Buffer::new(&text),
            conflict: false,
            reveal_cursor: false,
            encoding: Encoding::default(),
            saved: text.clone(),
            text,
            revision: 0,
        }
    }

    pub fn open(path: PathBuf) -> Result<Self, Diagnostic> {
        let (text, encoding) = read_text(&path)?;
        Ok(Self { on_disk: true, encoding, ..Self::unsaved(path, text.into()) })
    }

    pub fn name(&self) -> String {
        file_name(&self.path)
    }

    /// As of the last [`Self::take_edit`].
    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn is_modified(&self) -> bool {
        self.revision != self.buffer.revision()
            || (!Arc::ptr_eq(&self.text, &self.saved) && self.text != self.saved)
    }

    /// Whether the buffer was edited since the last call.
    pub fn take_edit(&mut self) -> bool {
        let edited = self.revision != self.buffer.revision();
        if edited {
            (self.text, self.revision) =
                (self.buffer.text().to_string().into(), self.buffer.revision());
        }
        edited
    }

    /// Also gives a note if the encoding had to change.
    pub fn write_to(&mut self, path: &Path) -> Result<Option<Diagnostic>, Diagnostic> {
        let text = self.buffer.text().to_string();
        let kept = self.encoding.encode(&text);
        let bytes = kept.as_deref().unwrap_or(text.as_bytes());
        write_whole(path, |file| {
            file.write_all(bytes)?;
            Ok(file.sync_all()?)
        })?;
        let note = kept.is_none().then(|| {
            self.encoding = Encoding::Utf8;
            Diagnostic::warning("saved as UTF-8, since its old code page lacks a character in it")
                .in_file(path)
        });
        Ok(note)
    }

    pub fn mark_saved(&mut self, path: &Path) {
        self.saved = self.buffer.text().to_string().into();
        (self.path, self.on_disk, self.conflict) = (path.to_owned(), true, false);
    }

    /// Takes what is on disk now, unless that would replace unsaved text and `discard` is not set.
    pub fn reload(&mut self, discard: bool) {
        // A file that is gone, perhaps for a moment, leaves its text here.
        let Ok((text, encoding)) = read_text(&self.path) else { return };
        if *text == *self.saved && !discard {
            self.conflict = false;
            return;
        }
        let differs = *self.buffer.text() != text;
        self.conflict = differs && self.is_modified() && !discard;
        if !self.conflict {
            if differs {
                self.buffer.replace_all(&text);
            }
            (self.saved, self.encoding) = (text.into(), encoding);
        }
    }
}
