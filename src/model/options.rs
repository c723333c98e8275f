//! What the user can tell a reader.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use crate::geometry::tree::ElectrodeRule;

#[derive(Clone, Debug, PartialEq)]
pub struct CompileOptions {
    /// Make the cross-reference listing.
    pub xref: bool,
    /// Keep the text that macros expand to.
    pub expanded: bool,
    /// Keep the calls of a GEM file in the model, so that it can be edited from the picture.
    pub keeps_calls: bool,
    /// The name of each parameter, and its value as the user typed it.
    pub defines: BTreeMap<String, String>,
    /// Lua that runs before the file.
    pub preambles: Vec<Preamble>,
    /// The folders in which the file's Lua may read, besides the file's own folder.
    pub readable: Vec<PathBuf>,
    /// The longest time that the file's Lua may run.
    pub lua_time: Duration,
    /// The name of the volume to take as the root.
    pub part: Option<String>,
    /// The rules that make electrodes of volumes.
    pub electrodes: Vec<ElectrodeRule>,
    /// The name of the dataset to show, for a file that has several.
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
            keeps_calls: false,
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

impl CompileOptions {
    /// Whether the two differ only in what the report of a compile holds.
    pub fn gives_same_geometry_as(&self, other: &Self) -> bool {
        *self == Self { xref: self.xref, expanded: self.expanded, ..other.clone() }
    }
}
