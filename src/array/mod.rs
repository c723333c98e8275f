//! A potential array: a grid, and what each of its points is.
//!
//! Points are runs of small ids into a table of inks, so memory follows the surface of the
//! geometry and not the volume of the grid. Only rows whose potential varies from point to point
//! keep a number for each.

mod builder;
mod compare;
mod double;
mod grid;
mod rows;
mod shown;
mod summary;

use std::sync::Arc;

pub use builder::ArrayBuilder;
pub use grid::{AXIS_NAMES, Field, Grid, Symmetry};
pub use rows::{BLANK, InkId, Row, RowBuilder, Run, Slab};
pub use shown::{Shown, nearest_radius};
pub use summary::{Extent, Region, Summary};

use crate::part::Part;
use crate::source::Origin;

/// One point of an array.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub electrode: bool,
    /// In volts, or in Mags in a magnetic array.
    pub potential: f64,
}

/// What one fill wrote, or one kind of point in a loaded array.
#[derive(Clone, Debug)]
pub struct Ink {
    pub electrode: bool,
    /// Nothing if each point has its own.
    pub potential: Option<f64>,
    /// It is one of the many values of a smooth field, and no region by itself.
    pub in_field: bool,
    pub origin: Option<Origin>,
    pub name: Option<Arc<str>>,
    pub part: Option<Arc<Part>>,
}

impl Ink {
    const BLANK: Self = Self::new(false, Some(0.0));

    pub const fn new(electrode: bool, potential: Option<f64>) -> Self {
        Self { electrode, potential, in_field: false, origin: None, name: None, part: None }
    }

    /// The potential under which it is listed: nothing for "varying".
    pub fn listed_potential(&self) -> Option<f64> {
        self.potential.filter(|_| !self.in_field)
    }
}

/// Where a surface crosses the link from a point to the next one along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// `x + nx * (y + ny * z)`
    pub point: u64,
    /// From that point, in grid units.
    pub fraction: f64,
}

/// For each axis, in the order of the points.
pub type SurfaceLinks = [Vec<Link>; 3];

/// Cheap to clone: the points are shared.
#[derive(Clone, Debug)]
pub struct Array {
    grid: Grid,
    inks: Arc<[Ink]>,
    /// None at all if every point is blank.
    slabs: Arc<[Arc<Slab>]>,
    /// Not 0 only in a part of an array that is being streamed.
    first_slab: usize,
    surface: Arc<SurfaceLinks>,
    rows_in_slab: usize,
    blank_row: [Run; 1],
    /// The threshold that marks electrodes in a file, unless a potential needs a higher one.
    least_max_voltage: f64,
}

impl Array {
    pub const DEFAULT_MAX_VOLTAGE: f64 = 100_000.0;

    /// Those in rows whose potential varies, which cost 8 bytes each.
    pub const MAX_VARYING_POINTS: u64 = 1_000_000_000;

    pub fn blank(grid: Grid) -> Self {
        Self {
            inks: Arc::new([Ink::BLANK]),
            slabs: Arc::new([]),
            first_slab: 0,
            surface: Arc::default(),
            rows_in_slab: Slab::rows_in(&grid),
            blank_row: [Run { end: grid.size[0], ink: BLANK }],
            least_max_voltage: Self::DEFAULT_MAX_VOLTAGE,
            grid,
        }
    }

    /// The same grid with other points. The slabs follow [`Slab::ranges`].
    pub fn with_points(&self, inks: Arc<[Ink]>, slabs: Vec<Arc<Slab>>) -> Self {
        self.with_some_points(inks, 0, slabs)
    }

    pub fn with_some_points(
        &self,
        inks: Arc<[Ink]>,
        first_slab: usize,
        slabs: Vec<Arc<Slab>>,
    ) -> Self {
        Self { inks, slabs: slabs.into(), first_slab, ..self.clone() }
    }

    pub fn with_surface(&self, links: SurfaceLinks) -> Self {
        Self { surface: Arc::new(links), ..self.clone() }
    }

    /// An insert leaves these as the base had them, until `voxel::with_surface` renews them.
    pub fn surface(&self) -> &SurfaceLinks {
        &self.surface
    }

    pub fn has_surface(&self) -> bool {
        !self.surface.iter().all(Vec::is_empty)
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn inks(&self) -> &[Ink] {
        &self.inks
    }

    pub fn ink(&self, id: InkId) -> &Ink {
        &self.inks[id as usize]
    }

    /// Whether nothing was ever put into the array.
    pub fn is_blank(&self) -> bool {
        self.slabs.is_empty()
    }

    /// Row number `y + ny * z`.
    #[inline]
    pub fn row(&self, index: usize) -> Row<'_> {
        match self.slabs.get(index / self.rows_in_slab - self.first_slab) {
            Some(slab) => slab.row(index % self.rows_in_slab),
            None => Row { runs: &self.blank_row, values: &[] },
        }
    }

    /// Quicker than asking for each.
    #[inline]
    pub fn rows(&self, range: std::ops::Range<usize>) -> impl Iterator<Item = Row<'_>> {
        let (mut slab, mut within) =
            (range.start / self.rows_in_slab - self.first_slab, range.start % self.rows_in_slab);
        range.map(move |_| {
            if within == self.rows_in_slab {
                (slab, within) = (slab + 1, 0);
            }
            within += 1;
            self.slabs
                .get(slab)
                .map_or(Row { runs: &self.blank_row, values: &[] }, |slab| slab.row(within - 1))
        })
    }

    pub fn row_at(&self, y: u32, z: u32) -> Row<'_> {
        self.row(y as usize + self.grid.size[1] as usize * z as usize)
    }

    pub fn ink_at(&self, [x, y, z]: [u32; 3]) -> &Ink {
        self.ink(self.row_at(y, z).ink_at(x))
    }

    pub fn point(&self, [x, y, z]: [u32; 3]) -> Point {
        let row = self.row_at(y, z);
        self.point_in(&row, row.ink_at(x), x)
    }

    #[inline]
    pub fn point_in(&self, row: &Row<'_>, ink: InkId, x: u32) -> Point {
        let ink = self.ink(ink);
        let potential = ink.potential.unwrap_or_else(|| row.values[x as usize]);
        Point { electrode: ink.electrode, potential }
    }

    /// The threshold for a file's header: above every potential, or points would change kind.
    pub fn max_voltage(&self) -> f64 {
        self.max_voltage_with([])
    }

    /// The threshold once these potentials are in the array too.
    pub fn max_voltage_with(&self, more: impl IntoIterator<Item = f64>) -> f64 {
        let fixed = self.inks.iter().filter_map(|ink| ink.potential);
        let varying = self.slabs.iter().flat_map(|slab| slab.values());
        let largest = fixed.chain(varying).chain(more).map(f64::abs).fold(0.0, f64::max);
        if largest < self.least_max_voltage { self.least_max_voltage } else { 2.0 * largest }
    }
}
