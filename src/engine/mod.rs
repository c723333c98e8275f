//! Every job that a front end can ask for: open a file, choose a grid, build an array, edit it,
//! export, refine, check, compare, probe and trace.
//!
//! The window, the commands and the Rust API only turn clicks, flags or calls into a request, and
//! show the result. None of them chooses a grid, an origin or a writer, so they cannot disagree.
//!
//! A job that has warnings or notes for the user adds them to a list named `messages`. The list
//! keeps what was added even if the job fails later.

mod base_array;
mod built;
mod check;
mod clearance;
mod coarse_grid;
mod diff;
mod edit;
mod export;
mod finding;
mod formats;
mod gem_text;
mod grid;
mod input;
mod point_table;
mod probe;
mod profile;
mod recipe;
mod recipe_build;
mod refine;
mod shapes;
#[cfg(test)]
pub mod tests;
mod trace;

pub use base_array::BaseArray;
pub use built::{BuiltArray, PlacedModel};
pub use check::{insert_warnings, write_ger};
pub use clearance::{Clearance, Clearances, MeasuredOn, clearances};
pub use diff::{CompareOptions, Comparison, compare};
pub use edit::{
    ArrayEdit, cropped_field_warning, erased_field_warning, is_refined, joining_notes,
    symmetry_warnings,
};
pub use export::{
    ExportError, ExportRequest, ExportSource, Exported, ProtectedFiles, Replace, export,
};
pub use finding::Site;
pub use formats::{InputFormat, OutputFormat, geometry_extensions, language_of};
pub use gem_text::{GemText, pa_define_for};
pub use grid::{Fallback, GridOptions};
pub use input::{Input, compile, read_array};
pub use point_table::read_points;
pub use probe::{Occupant, ProbeTarget};
pub use profile::{FieldProfile, ProfileSample};
pub use recipe::{Base, Compiled, Insert, PointSource, Recipe, RecipeFile};
pub use recipe_build::{BuildReport, DEFAULT_SIZE, RecipeBuilder};
#[cfg(feature = "gui")]
pub use refine::{LiveField, SolvedField, refine_and_save};
pub use refine::{Voltages, fast_adjust, probe_field, refine_file, refined};
pub use trace::{Passage, Ray};
