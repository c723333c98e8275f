//! What compiling a geometry file gives, and the report of it: the `.GER` file.

mod findings;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use findings::{Datasets, Findings};

use crate::array::Grid;
use crate::formats::write_whole;
use crate::scene::Scene;
use crate::scene::tree::Electrode;
use crate::source::{Diagnostic, Origin, Severity, Source, Span, file_name, identity};
use crate::wording::{counted, stranger_in};

/// Past this, a file is not the kind that it was taken for.
const MAX_DIAGNOSTICS: usize = 500;

#[derive(Clone, Debug, PartialEq)]
pub struct CompileOptions {
    /// Make the cross-reference listing.
    pub xref: bool,
    /// Keep the text that macros expand to.
    pub expanded: bool,
    /// Parameters for macros: each name, and its value as it was typed.
    pub defines: BTreeMap<String, String>,
    /// Lua that runs before the file.
    pub preambles: Vec<Preamble>,
    /// Folders besides the model's own in which its Lua may read.
    pub readable: Vec<PathBuf>,
    pub lua_time: Duration,
    /// The volume to take as the root.
    pub part: Option<String>,
    pub electrodes: Vec<Electrode>,
    /// The one to show, of a file that has several.
    pub dataset: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Preamble {
    Code(String),
    File(PathBuf),
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            xref: false,
            expanded: false,
            defines: BTreeMap::new(),
            preambles: Vec::new(),
            readable: Vec::new(),
            lua_time: Duration::from_secs(10),
            part: None,
            electrodes: Vec::new(),
            dataset: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    pub path: PathBuf,
    /// Not to be used if there are errors.
    pub scene: Scene,
    pub fill_count: u64,
    /// The array that the file asks for.
    pub grid: Option<Grid>,
    pub diagnostics: Vec<Diagnostic>,
    pub xref: Option<Vec<XrefLine>>,
    /// The file, then each text that it reads.
    pub sources: Vec<Arc<Source>>,
    /// Each include, and the file that it found.
    pub includes: Vec<(Span, PathBuf)>,
    /// What each file with Lua in it came to, if that was asked for.
    pub expanded: Vec<(PathBuf, String)>,
    /// Every file that it was made from, meshes too.
    pub inputs: BTreeSet<PathBuf>,
    /// It also depends on files that are not among the sources.
    pub has_meshes: bool,
    /// What its Lua printed.
    pub printed: String,
    pub findings: Findings,
}

/// One instruction as it was understood.
#[derive(Clone, Debug)]
pub struct XrefLine {
    pub origin: Origin,
    pub depth: usize,
    pub text: String,
    pub remark: String,
}

impl XrefLine {
    /// The line without its place.
    pub fn indented(&self) -> String {
        let separator = if self.remark.is_empty() { "" } else { "   ; " };
        format!("{}{}{separator}{}", "  ".repeat(self.depth), self.text, self.remark)
    }
}

impl Model {
    pub fn count(&self, severity: Severity) -> u64 {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count() as u64
    }

    pub fn add_diagnostics(&mut self, more: impl IntoIterator<Item = Diagnostic>) {
        self.diagnostics = tidy(self.diagnostics.drain(..).chain(more).collect());
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// `lens.gem: 3 fills in 1 file, no errors`
    pub fn verdict(&self) -> String {
        let mut text = format!("{}: ", file_name(&self.path));
        text += &match self.count(Severity::Error) {
            0 => {
                format!(
                    "{} in {}, no errors",
                    self.contents(),
                    counted(self.sources.len() as u64, "file")
                )
            }
            errors => counted(errors, "error"),
        };
        match self.count(Severity::Warning) {
            0 => text,
            warnings => format!("{text}, {}", counted(warnings, "warning")),
        }
    }

    fn contents(&self) -> String {
        if let Some(what) = self.findings.instead_of_geometry() {
            return what;
        }
        let Some(tree) = &self.scene.tree else { return counted(self.fill_count, "fill") };
        let names: HashSet<&str> =
            tree.reached().into_iter().map(|id| &*tree.library.volumes[id].name).collect();
        let volumes = counted(names.len() as u64, "volume");
        match tree.root().descendants {
            0 => volumes,
            placed => format!("{volumes} and {}", counted(placed, "placement")),
        }
    }

    /// An error for a file that holds something else.
    pub fn require_geometry(&self) -> Result<(), Diagnostic> {
        self.findings.instead_of_geometry().map_or(Ok(()), |what| {
            let error = Diagnostic::error(format!("this file holds {what}, and no geometry"));
            Err(error.with_hint("a plot can be drawn, and written as .npz").in_file(&self.path))
        })
    }

    pub fn expanded_text(&self) -> String {
        let parts = self
            .expanded
            .iter()
            .map(|(path, text)| format!("; {}, expanded\n{}\n", file_name(path), text.trim_end()));
        parts.collect()
    }

    pub fn xref_text(&self) -> String {
        let lines = self.xref.as_deref().unwrap_or_default();
        let places: Vec<String> = lines.iter().map(|line| line.origin.span.short_name()).collect();
        let width = places.iter().map(|place| place.chars().count()).max().unwrap_or_default();
        lines.iter().zip(places).fold(String::new(), |mut text, (line, place)| {
            let _ = writeln!(text, "{place:width$}  {}", line.indented());
            text
        })
    }

    /// `TEST.GER` for `TEST.GEM`, and `test.ger` for `test.gem`.
    pub fn ger_path(&self) -> PathBuf {
        let capitals = self.path.extension().is_some_and(|extension| extension == "GEM");
        self.path.with_extension(if capitals { "GER" } else { "ger" })
    }

    pub fn ger_text(&self) -> String {
        let mut text = format!(
            "geomf {}: compile of {}\n\n",
            env!("CARGO_PKG_VERSION"),
            file_name(&self.path)
        );
        if self.xref.is_some() {
            text += &(self.xref_text() + "\n");
        }
        for diagnostic in &self.diagnostics {
            text += &(diagnostic.render(false) + "\n\n");
        }
        text + &self.verdict() + "\n"
    }

    pub fn write_ger(&self) -> Result<(), Diagnostic> {
        if self.inputs.contains(&identity(&self.ger_path())) {
            return Err(
                Diagnostic::error("the .GER file would replace its own source").in_file(&self.path)
            );
        }
        write_whole(&self.ger_path(), |file| Ok(file.write_all(self.ger_text().as_bytes())?))
    }
}

/// Puts diagnostics in reading order, and drops the repeats that a file included twice gives.
pub fn tidy(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_cached_key(|diagnostic| {
        let chain = diagnostic.origin().into_iter().flat_map(Origin::spans);
        let mut offsets: Vec<usize> = chain.map(|span| span.range.start).collect();
        offsets.reverse();
        (diagnostic.severity, offsets)
    });
    for problem in diagnostics.iter_mut().filter(|one| one.is_error() && one.hint.is_none()) {
        let written = problem.origin().map(|origin| origin.span.text());
        problem.hint = written.filter(|text| problem.message.contains(text)).and_then(stranger_in);
    }
    let mut seen = HashSet::new();
    diagnostics.retain(|one| {
        let offset = one.origin().map(|origin| origin.span.range.start);
        seen.insert((one.path().map(PathBuf::from), offset, one.message.clone()))
    });
    if diagnostics.len() > MAX_DIAGNOSTICS {
        let more = counted((diagnostics.len() - MAX_DIAGNOSTICS) as u64, "more problem");
        diagnostics.truncate(MAX_DIAGNOSTICS);
        diagnostics.push(Diagnostic::note(format!("{more} not shown")));
    }
    diagnostics
}
