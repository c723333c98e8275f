//! One open file.

use std::cell::Cell;
use std::io::Write;
use std::path::{Path, PathBuf};

use ropey::Rope;

use super::buffer::Buffer;
use super::syntax::Syntax;
use crate::formats::{flush, write_whole};
use crate::language::Language;
use crate::source::{Diagnostic, Encoding, file_name, read_text};

pub struct Document {
    /// For a text that was never saved, this lies in a made-up folder that its includes share.
    pub path: PathBuf,
    pub on_disk: bool,
    pub buffer: Buffer,
    /// The file changed on disk while there was unsaved text here.
    pub conflict: bool,
    /// Its file has gone or cannot be read, so this is the only copy of the text.
    is_orphaned: bool,
    overrules_unreadable: bool,
    /// The view should scroll to the cursor.
    pub reveal_cursor: bool,
    pub reveal_surroundings: bool,
    /// The editor should take the keyboard.
    pub wants_focus: bool,
    pub syntax: Syntax,
    encoding: Encoding,
    /// As it was opened or last saved.
    saved: Rope,
    /// Whether the buffer differed from that, at some revision.
    differed: Cell<Option<(u64, bool)>>,
    /// The last that [`Self::take_edit`] saw.
    revision: u64,
}

impl Document {
    pub fn unsaved(path: PathBuf, text: &str) -> Self {
        let buffer = Buffer::new(text);
        Self {
            syntax: Syntax::new(Language::of(&path, text).unwrap_or(Language::Gem)),
            path,
            on_disk: false,
            saved: buffer.text().clone(),
            buffer,
            conflict: false,
            is_orphaned: false,
            overrules_unreadable: false,
            reveal_cursor: false,
            reveal_surroundings: false,
            wants_focus: false,
            encoding: Encoding::default(),
            differed: Cell::default(),
            revision: 0,
        }
    }

    pub fn open(path: PathBuf) -> Result<Self, Diagnostic> {
        let (text, encoding) = read_text(&path)?;
        Ok(Self { on_disk: true, encoding, ..Self::unsaved(path, &text) })
    }

    pub fn name(&self) -> String {
        file_name(&self.path)
    }

    pub fn is_modified(&self) -> bool {
        let revision = self.buffer.revision();
        let known = self.differed.get().filter(|(then, _)| *then == revision);
        let differs =
            known.map_or_else(|| *self.buffer.text() != self.saved, |(_, differs)| differs);
        self.differed.set(Some((revision, differs)));
        differs
    }

    /// Whether closing it would lose text.
    pub fn is_unsaved(&self) -> bool {
        self.is_orphaned || self.is_modified()
    }

    pub fn saved(&self) -> &Rope {
        &self.saved
    }

    /// Takes text that was edited from `base` in an earlier run.
    pub fn recover(&mut self, text: &str, base: &str) {
        self.buffer.replace_all(text);
        if self.on_disk {
            // An unedited text was kept because its file had gone, and must not just reload.
            self.saved = if text == base { Rope::new() } else { base.into() };
            self.reload(false);
        }
    }

    /// Saving is to replace what is on disk now, though not any later change.
    pub fn keep_own_text(&mut self) {
        match read_text(&self.path) {
            Ok((text, _)) => (self.saved, self.differed) = (text.into(), Cell::default()),
            Err(_) => self.overrules_unreadable = true,
        }
        self.conflict = false;
    }

    /// Whether the buffer was edited since the last call.
    pub fn take_edit(&mut self) -> bool {
        std::mem::replace(&mut self.revision, self.buffer.revision()) != self.buffer.revision()
    }

    fn note_saved(&mut self) {
        self.saved = self.buffer.text().clone();
        (self.is_orphaned, self.overrules_unreadable) = (false, false);
        self.differed.take();
    }

    /// Also gives a note if the encoding had to change.
    pub fn write_to(&mut self, path: &Path) -> Result<Option<Diagnostic>, Diagnostic> {
        let text = self.buffer.text().to_string();
        let kept = self.encoding.encode(&text);
        let bytes = kept.as_deref().unwrap_or(text.as_bytes());
        write_whole(path, |file| {
            file.write_all(bytes)?;
            Ok(flush(file)?)
        })?;
        let note = kept.is_none().then(|| {
            self.encoding = Encoding::Utf8;
            Diagnostic::warning("saved as UTF-8, since its old code page lacks a character in it")
                .in_file(path)
        });
        Ok(note)
    }

    pub fn mark_saved(&mut self, path: &Path) {
        self.note_saved();
        (self.path, self.on_disk, self.conflict) = (path.to_owned(), true, false);
    }

    /// Takes what is on disk now, unless that would replace unsaved text and `discard` is not set.
    pub fn reload(&mut self, discard: bool) {
        // A file that is gone, perhaps for a moment, leaves its text here.
        let read = read_text(&self.path);
        self.is_orphaned = read.is_err();
        // What is there and cannot be read is somebody's change all the same.
        self.conflict |= read.is_err() && self.path.exists() && !self.overrules_unreadable;
        let Ok((text, encoding)) = read else { return };
        if self.saved == text && !discard {
            (self.conflict, self.encoding) = (false, encoding);
            return;
        }
        let differs = *self.buffer.text() != text;
        self.conflict = differs && self.is_modified() && !discard;
        if !self.conflict {
            if differs {
                self.buffer.replace_all(&text);
            }
            self.note_saved();
            self.encoding = encoding;
        }
    }
}
