//! Errors and warnings as data. The terminal and the editor each draw them.

use std::fmt;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::Origin;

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

#[derive(Clone, Debug)]
enum Place {
    Nowhere,
    /// A file whose text is not kept, with a line and column if it has them.
    File(PathBuf, Option<(usize, usize)>),
    Text(Origin),
}

/// Something that the user can supply to make an error go away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// A value for this macro parameter.
    Define(String),
    /// Leave for macros to read in this folder.
    AllowReading(PathBuf),
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub hint: Option<String>,
    pub remedy: Option<Box<Remedy>>,
    place: Place,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), hint: None, remedy: None, place: Place::Nowhere }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message)
    }

    pub fn at(self, origin: &Origin) -> Self {
        Self { place: Place::Text(origin.clone()), ..self }
    }

    /// Names the file, unless a more exact place is known already.
    pub fn in_file(self, path: &Path) -> Self {
        match self.place {
            Place::Nowhere => Self { place: Place::File(path.to_owned(), None), ..self },
            _ => self,
        }
    }

    pub fn on_line(self, path: &Path, line: usize, column: usize) -> Self {
        Self { place: Place::File(path.to_owned(), Some((line, column))), ..self }
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn with_remedy(self, remedy: Remedy) -> Self {
        let hint = match &remedy {
            Remedy::Define(name) => format!("supply it with -D {name}=VALUE"),
            Remedy::AllowReading(folder) => {
                format!("allow it with --allow-read \"{}\"", folder.display())
            }
        };
        Self { remedy: Some(Box::new(remedy)), ..self.with_hint(hint) }
    }

    pub fn suggesting(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.with_hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// For a fault in a part that is not needed.
    pub fn demoted(mut self) -> Self {
        self.severity = Severity::Warning;
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn origin(&self) -> Option<&Origin> {
        match &self.place {
            Place::Text(origin) => Some(origin),
            _ => None,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::Nowhere => None,
            Place::File(path, _) => Some(path),
            Place::Text(origin) => Some(origin.span.path()),
        }
    }

    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        match &self.place {
            Place::Nowhere => None,
            Place::File(_, position) => *position,
            Place::Text(origin) => Some((origin.span.line(), origin.span.column())),
        }
    }

    /// `included from lens.gem:4:9`, innermost first.
    pub fn chain(&self) -> Vec<String> {
        let steps = self.origin().into_iter().flat_map(Origin::steps);
        steps
            .map(|step| {
                let span = &step.origin.span;
                let (path, line, column) = (span.path().display(), span.line(), span.column());
                format!("{} {path}:{line}:{column}", step.relation)
            })
            .collect()
    }

    /// The whole message with an excerpt of the source, as a terminal shows it.
    pub fn render(&self, coloured: bool) -> String {
        /// A generated file may be one line, which would take long to lay out for each error.
        const LONGEST_EXCERPT: usize = 10_000;
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let path = self.path().map(|path| path.display().to_string()).unwrap_or_default();
        let mut group = annotate_snippets::Group::with_title(level.primary_title(&self.message));
        match &self.place {
            Place::Nowhere => {}
            Place::Text(Origin { span, .. })
                if let line = span.source.line_range(span.line())
                    && line.len() <= LONGEST_EXCERPT =>
            {
                let within = |offset: usize| offset.min(line.end) - line.start;
                let marked = within(span.range.start)..within(span.range.end);
                let excerpt = Snippet::source(&span.source.text[line.clone()])
                    .line_start(span.line())
                    .path(&path)
                    .annotation(AnnotationKind::Primary.span(marked));
                group = group.element(excerpt);
            }
            _ => {
                let mut place = annotate_snippets::Origin::path(&path);
                if let Some((line, column)) = self.line_and_column() {
                    place = place.line(line).char_column(column);
                }
                group = group.element(place);
            }
        }
        let chain = self.chain().into_iter().map(|link| Level::NOTE.message(link));
        group = group.elements(chain).elements(self.hint.iter().map(|h| Level::HELP.message(h)));
        let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

/// One line: `lens.gem:3:9: error: …`.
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
        self.hint.iter().try_for_each(|hint| write!(out, " ({hint})"))
    }
}

impl std::error::Error for Diagnostic {}

impl From<std::io::Error> for Diagnostic {
    fn from(error: std::io::Error) -> Self {
        Self::error(error.to_string())
    }
}
