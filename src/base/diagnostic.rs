//! Errors and warnings as data. The terminal and the editor each display them in their own way.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::wording::{counted, non_ascii_hint, number};
use super::{Code, Position, SourceLocation, codes};

/// A file with more errors than this is probably not of the format that it was taken for.
const MAX_ERRORS: usize = 500;
/// The limit on the warnings and notes that are kept of one file.
pub const MAX_WARNINGS: usize = 10_000;
/// A longer line is not quoted. A generated file may be a single line, and laying that out for each
/// error would take a long time.
const MAX_EXCERPT_BYTES: usize = 10_000;

/// How serious a diagnostic is. The most serious sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// What a diagnostic points at.
#[derive(Clone, Debug, Default)]
enum Place {
    #[default]
    Nowhere,
    /// A file whose text is not kept, with a line and a column if they are known.
    File(PathBuf, Option<(usize, usize)>),
    /// A span of a source text, which can be quoted.
    Text(SourceLocation),
}

/// Something that the user can supply to make a diagnostic go away.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// A value for this macro parameter.
    Define(String),
    /// Permission for Lua to read the files in this folder.
    AllowReading(PathBuf),
    /// This cell size, in millimetres, for a grid that geomf fits.
    UseSpacing(f64),
}

/// An error, a warning or a note, with its place if it has one.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// What the user can do about it. Every front end shows this text, so it names no flag.
    pub hint: Option<String>,
    /// These parts are boxed, because a `Result` is as large as its error.
    extra: Box<Extra>,
}

#[derive(Clone, Debug, Default)]
struct Extra {
    place: Place,
    /// Replaces the hint on the command line.
    command_hint: Option<String>,
    remedy: Option<Remedy>,
    position: Option<Position>,
    /// The index of the insert in whose geometry the position lies.
    insert: Option<usize>,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: Code, message: impl Into<String>) -> Self {
        Self { severity, code, message: message.into(), hint: None, extra: Box::default() }
    }

    pub fn error(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    pub fn note(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message)
    }

    /// Points the diagnostic at a span of text, in place of any earlier location.
    pub fn at(mut self, location: &SourceLocation) -> Self {
        self.extra.place = Place::Text(location.clone());
        self
    }

    /// Names the file, unless a more exact place is known already.
    pub fn in_file(mut self, path: &Path) -> Self {
        if matches!(self.extra.place, Place::Nowhere) {
            self.extra.place = Place::File(path.to_owned(), None);
        }
        self
    }

    /// Gives the place in a file whose text is not kept. Lines and columns count from 1.
    pub fn on_line(mut self, path: &Path, line: usize, column: usize) -> Self {
        self.extra.place = Place::File(path.to_owned(), Some((line, column)));
        self
    }

    /// Says where in space the subject lies. No text of the diagnostic shows this.
    pub fn with_position(mut self, position: Position) -> Self {
        self.extra.position = Some(position);
        self
    }

    pub fn position(&self) -> Option<&Position> {
        self.extra.position.as_ref()
    }

    /// Says which insert of an array the diagnostic is about. One file may be inserted twice.
    pub fn set_insert(&mut self, index: usize) {
        self.extra.insert = Some(index);
    }

    pub fn insert(&self) -> Option<usize> {
        self.extra.insert
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Adds a hint that names a flag or a command. Only the command line shows it.
    pub fn with_command_hint(mut self, hint: impl Into<String>) -> Self {
        self.extra.command_hint = Some(hint.into());
        self
    }

    /// Returns the diagnostic as the command line shows it.
    pub fn for_command_line(&self) -> Self {
        let hint = self.extra.command_hint.clone().or_else(|| self.hint.clone());
        Self { hint, ..self.clone() }
    }

    /// Records what would fix the error, and sets both hints to say so.
    pub fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.extra.remedy = Some(remedy.clone());
        match remedy {
            Remedy::Define(name) => self
                .with_hint(format!("give the parameter `{name}` a value"))
                .with_command_hint(format!("supply it with -D {name}=VALUE")),
            Remedy::AllowReading(folder) => self
                .with_hint(format!("allow reading in the folder `{}`", folder.display()))
                .with_command_hint(format!("allow it with --allow-read \"{}\"", folder.display())),
            Remedy::UseSpacing(spacing) => self
                .with_hint(format!("use cells of {} mm", number(spacing)))
                .with_command_hint(format!("give --spacing {}", number(spacing))),
        }
    }

    pub fn remedy(&self) -> Option<&Remedy> {
        self.extra.remedy.as_ref()
    }

    /// Adds "did you mean" as the hint, if there is a name to suggest.
    pub fn with_suggestion(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.with_hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Turns the diagnostic into a warning. Use it for a fault in a part of a file that is not
    /// needed.
    pub fn into_warning(mut self) -> Self {
        self.severity = Severity::Warning;
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn location(&self) -> Option<&SourceLocation> {
        match &self.extra.place {
            Place::Text(location) => Some(location),
            _ => None,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.extra.place {
            Place::Nowhere => None,
            Place::File(path, _) => Some(path),
            Place::Text(location) => Some(location.span.path()),
        }
    }

    /// Returns the line and the column, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        match &self.extra.place {
            Place::Nowhere => None,
            Place::File(_, position) => *position,
            Place::Text(location) => Some((location.span.line(), location.span.column())),
        }
    }

    /// Describes each step that led to the location, innermost first, such as
    /// `included from lens.gem:4:9`.
    pub fn chain(&self) -> Vec<String> {
        let steps = self.location().into_iter().flat_map(SourceLocation::steps);
        steps
            .map(|step| {
                let span = &step.location.span;
                let path = span.path().display();
                format!("{} {path}:{}:{}", step.relation, span.line(), span.column())
            })
            .collect()
    }

    /// Returns the whole message with an excerpt of the source, as a terminal shows it.
    /// `note` is added at the end.
    pub fn render(&self, note: Option<&str>, coloured: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let path = self.path().map(|path| path.display().to_string()).unwrap_or_default();
        let mut group = annotate_snippets::Group::with_title(level.primary_title(&self.message));
        if let Some(excerpt) = self.excerpt() {
            group = group.element(excerpt.path(&path));
        } else if self.path().is_some() {
            let mut place = annotate_snippets::Origin::path(&path);
            if let Some((line, column)) = self.line_and_column() {
                place = place.line(line).char_column(column);
            }
            group = group.element(place);
        }
        for step in self.chain() {
            group = group.element(Level::NOTE.message(step));
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.message(hint));
        }
        if let Some(note) = note {
            group = group.element(Level::NOTE.message(note));
        }
        let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    /// Returns the first line of the location, with the span marked. Returns `None` if there is no
    /// source text, or if the line is too long to quote.
    fn excerpt(&self) -> Option<Snippet<'_, Annotation<'_>>> {
        let span = &self.location()?.span;
        let line = span.source.line_range(span.line());
        if line.len() > MAX_EXCERPT_BYTES {
            return None;
        }
        let offset_in_line = |offset: usize| offset.min(line.end) - line.start;
        let marked = offset_in_line(span.range.start)..offset_in_line(span.range.end);
        let excerpt = Snippet::source(&span.source.text[line]).line_start(span.line());
        Some(excerpt.annotation(AnnotationKind::Primary.span(marked)))
    }
}

/// Writes the diagnostic on one line, as in `lens.gem:3:9: error: …`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.line_and_column()) {
            (Some(path), Some((line, column))) => {
                write!(out, "{}:{line}:{column}: ", path.display())?;
            }
            (Some(path), None) => write!(out, "{}: ", path.display())?,
            (None, _) => {}
        }
        write!(out, "{}: {}", self.severity.name(), self.message)?;
        if let Some(hint) = &self.hint {
            write!(out, " ({hint})")?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}

impl From<std::io::Error> for Diagnostic {
    fn from(error: std::io::Error) -> Self {
        Self::error(codes::SYSTEM_ERROR, error.to_string())
    }
}

/// Prepares a list of diagnostics for the user.
///
/// The list is sorted by severity and then in reading order. Repeats, such as those from a file
/// that is included twice, are removed, and a very long list is cut short.
pub fn sorted_without_repeats(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_cached_key(|diagnostic| (diagnostic.severity, reading_order(diagnostic)));
    for diagnostic in &mut diagnostics {
        add_non_ascii_hint(diagnostic);
    }
    let mut seen = HashSet::new();
    diagnostics.retain(|diagnostic| {
        let path = diagnostic.path().map(PathBuf::from);
        let offset = diagnostic.location().map(|location| location.span.range.start);
        seen.insert((path, offset, diagnostic.message.clone()))
    });
    let full_count = diagnostics.len();
    let error_count = diagnostics.partition_point(Diagnostic::is_error);
    diagnostics.truncate(error_count + MAX_WARNINGS);
    diagnostics.drain(error_count.min(MAX_ERRORS)..error_count);
    if diagnostics.len() < full_count {
        let more = counted((full_count - diagnostics.len()) as u64, "more problem");
        diagnostics.push(Diagnostic::note(codes::MORE_PROBLEMS, format!("{more} not shown")));
    }
    diagnostics
}

/// Returns a key to sort by: the offset of each step that led to the diagnostic, outermost first,
/// and then the offset of the diagnostic itself.
fn reading_order(diagnostic: &Diagnostic) -> Vec<usize> {
    let spans = diagnostic.location().into_iter().flat_map(SourceLocation::spans);
    let mut offsets: Vec<usize> = spans.map(|span| span.range.start).collect();
    offsets.reverse();
    offsets
}

/// If an error without a hint quotes text that is not ASCII, adds a hint that names the character.
fn add_non_ascii_hint(diagnostic: &mut Diagnostic) {
    if diagnostic.is_error()
        && diagnostic.hint.is_none()
        && let Some(location) = diagnostic.location()
        && diagnostic.message.contains(location.span.text())
    {
        diagnostic.hint = non_ascii_hint(location.span.text());
    }
}
