//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::values::{
    parse_bounds, parse_define, parse_locate, parse_seconds, parse_size, parse_spacing,
};
use crate::engine::GridOptions;
use crate::geometry::tree::ElectrodeRule;
use crate::geometry::{Bounds, Locate};
use crate::model::{CompileOptions, Preamble};
use crate::voxel::Voxelizer;

/// The options of a command that makes an array.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Grid")]
pub struct GridArguments {
    /// Set the number of points along each axis, instead of using pa_define's
    #[arg(long, value_name = "NX,NY,NZ", value_parser = parse_size)]
    size: Option<[u32; 3]>,
    /// Set the cell size in mm. The geometry keeps its size, and so does the array unless --size is given
    #[arg(long, value_name = "MM", value_parser = parse_spacing)]
    spacing: Option<f64>,
    /// Make the array cover this box, given by its low and high corners in mm
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = parse_bounds, allow_hyphen_values = true)]
    bounds: Option<Bounds>,
    /// Set the initial transform, which acts like a locate around the whole file
    #[arg(long, value_name = "X,Y,Z,SCALE,AZ,EL,RT", value_parser = parse_locate, allow_hyphen_values = true)]
    locate: Option<Locate>,
    /// Add the geometry to a copy of this array
    #[arg(long, value_name = "BASE.pa", conflicts_with_all = ["size", "spacing", "bounds"])]
    into: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArguments,
    /// Choose how the geometry is turned into points. Both ways give the same array
    #[arg(long, value_enum, default_value_t)]
    voxelizer: Voxelizer,
    #[command(flatten)]
    pub reading: ReadArguments,
}

impl GridArguments {
    /// Returns the options for the engine, and applies `--threads` to this process.
    pub fn apply(&self) -> GridOptions {
        self.threads.apply();
        GridOptions {
            size: self.size,
            spacing: self.spacing,
            bounds: self.bounds,
            locate: self.locate,
            into: self.into.clone(),
            voxelizer: self.voxelizer,
            ..GridOptions::default()
        }
    }
}

#[derive(clap::Args, Clone, Default)]
pub struct ThreadArguments {
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N", alias = "num-threads")]
    threads: Option<NonZeroUsize>,
}

impl ThreadArguments {
    /// Applies `--threads` to this process.
    pub fn apply(&self) {
        const MAX_THREADS: usize = 1024;
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(MAX_THREADS));
            // This fails only if the calling program has started the pool already.
            let _ = pool.build_global();
        }
    }
}

/// The options of a command that works on the exact shapes.
#[derive(clap::Args)]
pub struct ShapeArguments {
    /// Set the initial transform, which acts like a locate around the whole file
    #[arg(long, value_name = "X,Y,Z,SCALE,AZ,EL,RT", value_parser = parse_locate, allow_hyphen_values = true)]
    locate: Option<Locate>,
    /// Set the thickness in mm that a flat GEM shape or an edge fill gets [default: one cell]
    #[arg(long, value_name = "MM", value_parser = parse_spacing)]
    spacing: Option<f64>,
    #[command(flatten)]
    pub reading: ReadArguments,
}

impl ShapeArguments {
    pub fn grid_options(&self) -> GridOptions {
        GridOptions { locate: self.locate, spacing: self.spacing, ..GridOptions::default() }
    }
}

/// The options for reading a geometry. Every command takes them, and so does the window.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Macros")]
pub struct ReadArguments {
    /// Set a parameter. In GEM this sets _G.NAME and _G.var.NAME; in GDML it sets a constant
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = parse_define)]
    defines: Vec<(String, String)>,
    /// Run this Lua code before the file. @FILE runs a Lua file
    #[arg(long, value_name = "CODE")]
    lua: Vec<String>,
    /// Let the file's Lua also read in this folder
    #[arg(long, value_name = "FOLDER")]
    allow_read: Vec<PathBuf>,
    /// Stop the file's Lua after this many seconds [default: 10]
    #[arg(long, value_name = "N", value_parser = parse_seconds)]
    lua_seconds: Option<Duration>,
    /// Use only this volume or Mantid type, in its own coordinates
    #[arg(long, value_name = "NAME", help_heading = "Named parts")]
    part: Option<String>,
    /// Make an electrode of each volume whose name or material matches. * and ? are wildcards
    #[arg(long, value_name = "PATTERN=VOLTS", help_heading = "Named parts")]
    electrode: Vec<ElectrodeRule>,
    /// Use this dataset of a DF-ISE file [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Named parts")]
    pub dataset: Option<String>,
}

impl ReadArguments {
    pub fn compile_options(&self) -> CompileOptions {
        let preamble = |given: &String| match given.strip_prefix('@') {
            Some(path) => Preamble::File(path.into()),
            None => Preamble::Code(given.clone()),
        };
        let defaults = CompileOptions::default();
        CompileOptions {
            defines: self.defines.iter().cloned().collect(),
            preambles: self.lua.iter().map(preamble).collect(),
            readable: self.allow_read.clone(),
            lua_time: self.lua_seconds.unwrap_or(defaults.lua_time),
            part: self.part.clone(),
            electrodes: self.electrode.clone(),
            dataset: self.dataset.clone(),
            ..defaults
        }
    }
}
