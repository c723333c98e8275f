//! The report of a compile as text: its summary, its listing, and the `.GER` file.

use std::collections::HashSet;
use std::path::PathBuf;

use super::Model;
use crate::base::wording::counted;
use crate::base::{Diagnostic, Severity, SourceLocation, file_name};
use crate::geometry::Scene;

/// One line of the listing: an instruction as it was understood.
#[derive(Clone, Debug)]
pub struct XrefLine {
    pub location: SourceLocation,
    /// How many scopes enclose the instruction.
    pub depth: usize,
    pub text: String,
    pub remark: String,
}

impl Model {
    /// A summary in one line, such as `lens.gem: 3 fills in 1 file, no errors`.
    pub fn summary_line(&self) -> String {
        let outcome = match self.count(Severity::Error) {
            0 => {
                let files = counted(self.sources.len() as u64, "file");
                format!("{} in {files}, no errors", self.contents())
            }
            errors => counted(errors, "error"),
        };
        let name = file_name(&self.path);
        match self.count(Severity::Warning) {
            0 => format!("{name}: {outcome}"),
            warnings => format!("{name}: {outcome}, {}", counted(warnings, "warning")),
        }
    }

    /// What the file holds, such as `3 fills`.
    fn contents(&self) -> String {
        if let Some(content) = self.extras.instead_of_geometry() {
            return content;
        }
        let tree = match &self.scene {
            Scene::Fills(fills) => return counted(fills.fill_count(), "fill"),
            Scene::Volumes(tree) => tree,
        };
        let names: HashSet<&str> =
            tree.reached().into_iter().map(|id| &*tree.library.volumes[id].name).collect();
        let volumes = counted(names.len() as u64, "volume");
        match tree.root().descendants {
            0 => volumes,
            placements => format!("{volumes} and {}", counted(placements, "placement")),
        }
    }

    /// The text of each file after its macros have run.
    pub fn expanded_text(&self) -> String {
        let mut all = String::new();
        for (path, text) in &self.expanded {
            all += &format!("; {}, expanded\n{}\n", file_name(path), text.trim_end());
        }
        all
    }

    /// The listing, with the place of each instruction in the first column.
    pub fn xref_text(&self) -> String {
        let lines = self.xref.as_deref().unwrap_or_default();
        let places: Vec<String> =
            lines.iter().map(|line| line.location.span.short_name()).collect();
        let width = places.iter().map(|place| place.chars().count()).max().unwrap_or_default();
        let mut all = String::new();
        for (XrefLine { depth, text, remark, .. }, place) in lines.iter().zip(places) {
            let indentation = "  ".repeat(*depth);
            let separator = if remark.is_empty() { "" } else { "   ; " };
            all += &format!("{place:width$}  {indentation}{text}{separator}{remark}\n");
        }
        all
    }

    /// Returns `TEST.GER` for `TEST.GEM`, and `test.ger` for `test.gem`.
    pub fn ger_path(&self) -> PathBuf {
        let has_capitals = self.path.extension().is_some_and(|extension| extension == "GEM");
        self.path.with_extension(if has_capitals { "GER" } else { "ger" })
    }

    /// The content of the `.GER` file. `adapt` lets a front end put in its own hints.
    pub fn ger_text(&self, adapt: fn(&Diagnostic) -> Diagnostic) -> String {
        let version = env!("CARGO_PKG_VERSION");
        let mut text = format!("geomf {version}: compile of {}\n\n", file_name(&self.path));
        if self.xref.is_some() {
            text += &self.xref_text();
            text += "\n";
        }
        for diagnostic in &self.diagnostics {
            text += &adapt(diagnostic).render(None, false);
            text += "\n\n";
        }
        text + &self.summary_line() + "\n"
    }
}
