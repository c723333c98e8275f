//! The public Rust API. Its types are thin wrappers, so that the inside stays free to change.

mod array;
mod diagnostic;
#[cfg(feature = "bench-frames")]
pub mod frame_timer;
mod geometry;
mod options;
mod probe;
mod refine;
#[cfg(feature = "bench-slices")]
pub mod slice_timer;

pub use array::{FieldType, PotentialArray, Symmetry};
pub use diagnostic::{Diagnostic, Error, Severity};
pub use geometry::Geometry;
pub use options::{ArrayOptions, InsertOptions, OpenOptions, Progress};
pub use probe::ProbedRegion;
pub use refine::{Field, fast_adjust, refine};
