//! The options of the public API. Start each from its `Default`, and then set its fields.

use std::path::PathBuf;
use std::time::Duration;

use super::PotentialArray;
use crate::base;
use crate::engine::GridOptions;
use crate::geometry::tree::ElectrodeRule;
use crate::geometry::{Bounds, Locate};
use crate::model::{CompileOptions, Preamble};
use crate::voxel::Voxelizer;

/// Lets another thread watch a long call, or cancel it. All clones refer to the same call.
///
/// ```
/// use geomf::{ArrayOptions, Geometry};
///
/// let geometry = Geometry::from_text("a.gem", "pa_define(9,9,9) e(1) { fill { within { box3d(1,1,1,2,2,2) } } }")?;
/// let options = ArrayOptions::default();
/// options.progress.cancel();
/// assert!(geometry.build(&options).unwrap_err().is_cancelled());
/// # Ok::<(), geomf::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(pub(super) base::Progress);

impl Progress {
    /// Asks the call to stop. It soon returns an error that [`is_cancelled`](crate::Error::is_cancelled),
    /// and leaves no half-written file. Every later call with the same `Progress` is cancelled too.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// The fraction of the current stage that is done, from 0 to 1. A call may have several stages.
    pub fn fraction(&self) -> f32 {
        self.0.fraction()
    }

    /// Returns the engine's handle for a new call. An error of an earlier call must not stop it.
    pub(super) fn for_call(&self) -> &base::Progress {
        self.0.resume();
        &self.0
    }
}

/// How [`Geometry::open_with_options`](crate::Geometry::open_with_options) reads a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OpenOptions {
    /// The name and the value of each parameter: a Lua variable in GEM, or a constant in GDML.
    pub parameters: Vec<(String, String)>,
    /// Lua code that runs before a GEM file.
    pub lua: Vec<String>,
    /// The folders in which the file's Lua may read, besides the file's own folder.
    pub readable_folders: Vec<PathBuf>,
    /// The longest time that the file's Lua may run. The default is 10 seconds.
    pub lua_time_limit: Duration,
    /// The name of one volume to use instead of the whole geometry, in its own coordinates.
    pub part: Option<String>,
    /// Patterns with potentials. Each volume whose name or material matches a pattern becomes an
    /// electrode. `*` and `?` are wildcards, and the last pattern that matches wins.
    pub electrodes: Vec<(String, f64)>,
    /// The dataset of a DF-ISE file to use as the potentials. The default is the first.
    pub dataset: Option<String>,
    /// Cancels the compile.
    pub progress: Progress,
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self {
            parameters: Vec::new(),
            lua: Vec::new(),
            readable_folders: Vec::new(),
            lua_time_limit: CompileOptions::default().lua_time,
            part: None,
            electrodes: Vec::new(),
            dataset: None,
            progress: Progress::default(),
        }
    }
}

impl OpenOptions {
    pub(super) fn compile_options(&self) -> CompileOptions {
        let rule = |(pattern, potential): &(String, f64)| ElectrodeRule {
            pattern: pattern.clone(),
            potential: *potential,
        };
        CompileOptions {
            defines: self.parameters.iter().cloned().collect(),
            preambles: self.lua.iter().cloned().map(Preamble::Code).collect(),
            readable: self.readable_folders.clone(),
            lua_time: self.lua_time_limit,
            part: self.part.clone(),
            electrodes: self.electrodes.iter().map(rule).collect(),
            dataset: self.dataset.clone(),
            ..CompileOptions::default()
        }
    }
}

/// How [`Geometry::to_array`](crate::Geometry::to_array) and
/// [`Geometry::insert_into`](crate::Geometry::insert_into) put a geometry into an array.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InsertOptions {
    /// The initial transform: x, y, z, scale, az, el and rt of a `locate` around the whole file.
    pub locate: [f64; 7],
    /// How the geometry is turned into points. Both ways give the same array.
    pub voxelizer: Voxelizer,
}

impl Default for InsertOptions {
    fn default() -> Self {
        Self { locate: Locate::default().slots(), voxelizer: Voxelizer::default() }
    }
}

/// The grid options of [`Geometry::build`](crate::Geometry::build) and
/// [`Geometry::export`](crate::Geometry::export). They mean the same as those of `geomf convert`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArrayOptions {
    /// The number of points along each axis, instead of the numbers in `pa_define`.
    pub size: Option<[u32; 3]>,
    /// The cell size in millimetres. The geometry keeps its size. So does the array, unless `size`
    /// is given too.
    pub spacing: Option<f64>,
    /// Two opposite corners of the box that the array covers, in millimetres.
    pub bounds: Option<[[f64; 3]; 2]>,
    /// The initial transform: x, y, z, scale, az, el and rt of a `locate` around the whole file.
    pub locate: [f64; 7],
    /// An array to add the geometry to. It cannot be combined with `size`, `spacing` or `bounds`.
    pub base: Option<PotentialArray>,
    /// How the geometry is turned into points. Both ways give the same array.
    pub voxelizer: Voxelizer,
    /// Watches or cancels the call.
    pub progress: Progress,
}

impl Default for ArrayOptions {
    fn default() -> Self {
        Self {
            size: None,
            spacing: None,
            bounds: None,
            locate: Locate::default().slots(),
            base: None,
            voxelizer: Voxelizer::default(),
            progress: Progress::default(),
        }
    }
}

impl ArrayOptions {
    pub(super) fn grid_options(&self) -> Result<GridOptions, base::Diagnostic> {
        let refusal =
            |message: &str| Err(base::Diagnostic::error(base::codes::INVALID_OPTION, message));
        if self.base.is_some()
            && (self.size.is_some() || self.spacing.is_some() || self.bounds.is_some())
        {
            return refusal(
                "a base array has its own grid, so it takes no size, spacing or bounds",
            );
        }
        if self.spacing.is_some_and(|cell| !cell.is_finite() || cell <= 0.0) {
            return refusal("the spacing must be a positive number of millimetres");
        }
        if self.bounds.iter().flatten().flatten().any(|coordinate| !coordinate.is_finite()) {
            return refusal("the bounds must be finite numbers");
        }
        let locate = Locate::from_slots(self.locate);
        Ok(GridOptions {
            size: self.size,
            spacing: self.spacing,
            bounds: self.bounds.map(|[one, other]| Bounds::between(one.into(), other.into())),
            locate: (locate != Locate::default()).then_some(locate),
            voxelizer: self.voxelizer,
            ..GridOptions::default()
        })
    }
}
