//! SIMION geometry (.GEM) files to potential arrays.
//!
//! ```no_run
//! use geomf::{Geometry, InsertOptions};
//!
//! let geometry = Geometry::open("lens.gem")?;
//! let array = geometry.to_array(&InsertOptions::default())?;
//! println!("{} points are metal", array.electrode_points());
//! array.save("lens.pa#")?;
//! # Ok::<(), geomf::Error>(())
//! ```
//!
//! Everything public here is a promise, so there is little of it. `docs/architecture.md` describes
//! what lies behind.

// Some of the core serves only the window. The default build still finds what nothing uses.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "gui")]
mod app;
mod array;
mod cli;
mod curves;
mod exact;
mod export;
mod formats;
mod gem;
mod language;
mod meshing;
mod model;
mod part;
mod picture;
mod progress;
mod scene;
mod source;
mod voxel;
mod wording;

pub use api::{Error, Geometry, InsertOptions, PotentialArray};
#[cfg(feature = "bench-frames")]
#[doc(hidden)]
pub use app::editor_timer::EditorTimer;
pub use array::Point;
pub use cli::run;
#[cfg(feature = "bench-frames")]
#[doc(hidden)]
pub use picture::frame_timer::FrameTimer;
pub use voxel::Voxelizer;
