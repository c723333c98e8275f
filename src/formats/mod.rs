//! One module for each file format. GEM is only written here, because `gem` reads it.
//! `engine::formats` decides which module gets a file.

mod array_files;
pub mod array_gem;
mod columns;
pub mod dfise;
pub mod fast_adjust;
pub mod gdml;
pub mod geant3;
pub mod mantid;
pub mod numpy;
mod pa;
mod pa_surf;
mod patxt;
mod read_context;
pub mod set;
pub mod stl;
pub mod vti;
mod xml;

pub use array_files::{ArrayFormat, ArrayWriter, is_fast_adjust, read_array, write_array};
pub use columns::Columns;
pub use pa_surf::path_beside as surface_path;
pub use read_context::ReadContext;
