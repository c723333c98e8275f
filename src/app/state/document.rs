//! One open file: its text, and how that text differs from the file on disk.

use std::cell::Cell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ropey::Rope;

use super::buffer::Buffer;
use super::hints::Hints;
use super::syntax::Syntax;
use crate::base::{Diagnostic, Encoding, codes, file_name, gzip, read_text, write_bytes};
use crate::engine::language_of;
use crate::model::Language;

pub struct Document {
    /// A text that was never saved has a path in a made-up folder, which its includes share.
    pub path: PathBuf,
    /// Whether `path` is the path of a real file.
    pub on_disk: bool,
    pub buffer: Buffer,
    /// The file changed on disk while the buffer had unsaved text.
    pub conflict: bool,
    /// The file has gone or cannot be read, so the buffer has the only copy of the text.
    is_only_copy: bool,
    /// The file cannot be read, and the user has chosen to replace it anyway.
    may_replace_unreadable: bool,
    /// Asks the editor to scroll to the cursor.
    pub reveal_cursor: bool,
    /// Asks the editor to show the lines around the cursor too, when it scrolls there.
    pub reveal_surroundings: bool,
    /// Asks the editor to take the keyboard focus.
    pub wants_focus: bool,
    pub syntax: Syntax,
    pub hints: Hints,
    encoding: Encoding,
    /// The text as it was opened or last saved.
    saved: Rope,
    /// The last answer of [`Self::is_modified`], with the revision that it is for.
    modified_cache: Cell<Option<(u64, bool)>>,
    /// The revision at the last call of [`Self::take_edit`].
    seen_revision: u64,
}

impl AsMut<Buffer> for Document {
    fn as_mut(&mut self) -> &mut Buffer {
        &mut self.buffer
    }
}

impl Document {
    /// Makes a document that has no file yet.
    pub fn unsaved(path: PathBuf, text: &str) -> Self {
        let buffer = Buffer::new(text);
        Self {
            syntax: Syntax::new(language_of(&path, text).unwrap_or(Language::Gem)),
            path,
            on_disk: false,
            hints: Hints::default(),
            saved: buffer.text().clone(),
            buffer,
            conflict: false,
            is_only_copy: false,
            may_replace_unreadable: false,
            reveal_cursor: false,
            reveal_surroundings: false,
            wants_focus: false,
            encoding: Encoding::default(),
            modified_cache: Cell::default(),
            seen_revision: 0,
        }
    }

    pub fn open(path: PathBuf) -> Result<Self, Diagnostic> {
        let (text, encoding) = read_text(&path)?;
        Ok(Self { on_disk: true, encoding, ..Self::unsaved(path, &text) })
    }

    pub fn name(&self) -> String {
        file_name(&self.path)
    }

    /// Says where the file is.
    pub fn place(&self) -> String {
        if self.on_disk { self.path.display().to_string() } else { "Not saved yet".to_owned() }
    }

    /// Whether the buffer differs from the text that was opened or last saved.
    pub fn is_modified(&self) -> bool {
        let revision = self.buffer.revision();
        if let Some((cached_revision, is_modified)) = self.modified_cache.get()
            && cached_revision == revision
        {
            return is_modified;
        }
        let is_modified = *self.buffer.text() != self.saved;
        self.modified_cache.set(Some((revision, is_modified)));
        is_modified
    }

    /// Whether closing the document would lose text.
    pub fn is_unsaved(&self) -> bool {
        self.is_only_copy || self.is_modified()
    }

    /// Returns the text as it was opened or last saved.
    pub fn saved(&self) -> &Rope {
        &self.saved
    }

    /// Restores unsaved text from an earlier run. `base` is what the file held before those edits.
    pub fn recover(&mut self, text: &str, base: &str) {
        self.buffer.replace_all(text);
        if self.on_disk {
            // A text without edits was kept only because its file had gone. It must count as
            // modified, or the reload would replace it.
            self.saved = if text == base { Rope::new() } else { base.into() };
            self.reload(false);
        }
    }

    /// Ends a conflict in favour of the buffer. A save may then replace what is on disk at this
    /// moment, but a later change on disk is a new conflict.
    pub fn resolve_conflict_with_own_text(&mut self) {
        match read_text(&self.path) {
            Ok((text, _)) => {
                self.saved = text.into();
                self.modified_cache.set(None);
            }
            Err(_) => self.may_replace_unreadable = true,
        }
        self.conflict = false;
    }

    /// Replaces ranges of bytes that do not overlap, as one undo step. The cursor keeps its place.
    pub fn apply_edits(&mut self, edits: &[(Range<usize>, String)]) {
        self.buffer.apply_edits(edits);
    }

    /// Returns whether the buffer was edited since the last call.
    pub fn take_edit(&mut self) -> bool {
        let was_edited = self.seen_revision != self.buffer.revision();
        self.seen_revision = self.buffer.revision();
        was_edited
    }

    /// Records that the file holds the buffer's text.
    fn mark_unmodified(&mut self) {
        self.saved = self.buffer.text().clone();
        self.is_only_copy = false;
        self.may_replace_unreadable = false;
        self.modified_cache.set(None);
    }

    /// Writes the text in the encoding that it was read in. If that encoding cannot hold the text,
    /// this writes UTF-8 and returns a warning. A gzipped file stays gzipped.
    pub fn write_to(&mut self, path: &Path) -> Result<Option<Diagnostic>, Diagnostic> {
        let text = self.buffer.text().to_string();
        if let Some(bytes) = self.encoding.encode(&text) {
            write_bytes(path, &gzip::pack_for(path, bytes)?)?;
            return Ok(None);
        }
        write_bytes(path, &gzip::pack_for(path, text.into_bytes())?)?;
        self.encoding = Encoding::Utf8;
        let message = "saved as UTF-8, because the text has a character that the file's old \
            encoding cannot hold";
        Ok(Some(Diagnostic::warning(codes::ENCODING_CHANGED, message).in_file(path)))
    }

    /// Records that the text has been written to `path`, which becomes the document's file.
    pub fn mark_saved(&mut self, path: &Path) {
        self.mark_unmodified();
        self.path = path.to_owned();
        self.on_disk = true;
        self.conflict = false;
    }

    /// Reads the file again. If that would replace unsaved text, it sets [`Self::conflict`]
    /// instead, unless `discard_edits` is true.
    pub fn reload(&mut self, discard_edits: bool) {
        let Ok((text, encoding)) = read_text(&self.path) else {
            // The buffer keeps its text. The file may be gone only for a moment.
            self.is_only_copy = true;
            // If the file exists and cannot be read, someone has changed it.
            self.conflict |= self.path.exists() && !self.may_replace_unreadable;
            return;
        };
        self.is_only_copy = false;
        if self.saved == text && !discard_edits {
            self.conflict = false;
            self.encoding = encoding;
            return;
        }
        let differs = *self.buffer.text() != text;
        self.conflict = differs && self.is_modified() && !discard_edits;
        if self.conflict {
            return;
        }
        if differs {
            self.buffer.replace_all(&text);
        }
        self.mark_unmodified();
        self.encoding = encoding;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gzipped_file_stays_gzipped_when_it_is_saved() {
        let folder = tempfile::tempdir().unwrap();
        let packed = gzip::pack_for(Path::new("a.gz"), b"<gdml/>".to_vec()).unwrap();
        for name in ["a.gdml.gz", "b.gdml"] {
            let path = folder.path().join(name);
            std::fs::write(&path, &packed).unwrap();
            let mut document = Document::open(path.clone()).unwrap();
            assert_eq!(document.buffer.text().to_string(), "<gdml/>");
            document.buffer.replace_all("<gdml></gdml>");
            document.write_to(&path).unwrap();
            assert!(gzip::is_gzipped(&path));
            assert_eq!(read_text(&path).unwrap().0, "<gdml></gdml>");

            let plain = folder.path().join("plain.gdml");
            document.write_to(&plain).unwrap();
            assert_eq!(std::fs::read(plain).unwrap(), b"<gdml></gdml>");
        }
    }
}
