//! Turns SIMION geometry (.GEM) files into potential arrays. It also reads GDML, Mantid, GEANT3,
//! SET, DF-ISE and STL geometry.
//!
//! ```no_run
//! use geomf::{ArrayOptions, Geometry};
//!
//! let geometry = Geometry::open("lens.gem")?;
//! let array = geometry.build(&ArrayOptions::default())?;
//! for warning in array.warnings() {
//!     eprintln!("{warning}");
//! }
//! println!("{} points are metal", array.electrode_points());
//! array.save("lens.pa#")?;
//! # Ok::<(), geomf::Error>(())
//! ```
//!
//! Start with [`Geometry`] or [`PotentialArray`]. The folder `examples/` has complete programs.
//! Every public item keeps working in later releases.

// Parts of the core serve only the window. The default build still finds code that nothing uses.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

// The layers, from the bottom up. Each one imports only from the layers that are listed before it.
// `docs/architecture.md` says what each is for.
mod base;

mod geometry;

mod array;

mod voxel;

mod mesh;

mod solve;

mod model;

mod formats;

mod gem;

mod engine;

mod ide;

mod render;

mod api;

mod lsp;

#[cfg(feature = "gui")]
mod app;

mod cli;

#[cfg(feature = "bench-frames")]
#[doc(hidden)]
pub use api::frame_timer::FrameTimer;
#[cfg(feature = "bench-slices")]
#[doc(hidden)]
pub use api::slice_timer::SliceTimer;
pub use api::{
    ArrayOptions, Diagnostic, Error, Field, FieldType, Geometry, InsertOptions, OpenOptions,
    PotentialArray, ProbedRegion, Progress, Severity, Symmetry, fast_adjust, refine,
};
#[cfg(feature = "bench-frames")]
#[doc(hidden)]
pub use app::editor_timer::EditorTimer;
pub use array::Point;
pub use cli::run;
// The fuzzer checks that the syntax tree is lossless.
#[doc(hidden)]
pub use gem::syntax::parse_and_print;
// The fuzzer and the property tests call the formatter directly.
#[doc(hidden)]
pub use ide::{FormatError, format};
pub use voxel::Voxelizer;
