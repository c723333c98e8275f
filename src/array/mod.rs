//! A potential array: a grid, and what each of its points is.
//!
//! Each point has the id of a [`PointClass`], and each row along x is stored as runs of equal ids.
//! Memory therefore grows with the surface of the geometry, and not with the volume of the grid.
//! Only a row whose potential varies from point to point stores a number for each point.

mod builder;
mod compare;
mod crop;
mod double;
mod field;
mod grid;
mod numbers;
mod potentials;
mod rebuild;
mod renumber;
mod rows;
mod summary;
mod view;

use std::ops::Range;
use std::sync::Arc;

pub use builder::ArrayBuilder;
pub use compare::{Difference, Leniency};
pub use crop::Crop;
pub use grid::{AXIS_NAMES, FieldType, Grid, GridError, Symmetry};
pub use numbers::{is_electrode_number, look_like_electrode_numbers};
pub use potentials::as_typed;
pub use renumber::{ElectrodeChange, Renumbering, RenumberingError, names_potential};
pub use rows::{BLANK, ClassId, Row, RowBuilder, Run, Slab};
pub use summary::{Extent, Region, Summary};
pub use view::{ArrayView, nearest_radius};

use crate::base::SourceLocation;
use crate::geometry::Part;

/// One point of an array.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// Whether the point is metal. In a magnetic array, such a point is a pole.
    pub electrode: bool,
    /// The potential in volts, or in Mags if the array is magnetic.
    pub potential: f64,
}

/// What a group of points has in common. An insert makes one class for each fill, and a loaded
/// array has one for each kind of point in it.
#[derive(Clone, Debug)]
pub struct PointClass {
    pub electrode: bool,
    /// `None` if each point has its own potential, which is then in [`Row::values`].
    pub potential: Option<f64>,
    /// True if the potential is one of the many values of a smooth field. Such a class is not
    /// listed as a region of its own.
    pub in_field: bool,
    /// True if Double put these points between metal and empty space, in an array that had no
    /// field. Their potential is only the mean of their neighbours, so they are counted and drawn
    /// as empty space.
    pub from_doubling: bool,
    /// Where the fill or volume that wrote the points is defined.
    pub location: Option<SourceLocation>,
    pub name: Option<Arc<str>>,
    pub part: Option<Arc<Part>>,
}

impl PointClass {
    const BLANK: Self = Self::new(false, Some(0.0));

    pub const fn new(electrode: bool, potential: Option<f64>) -> Self {
        Self {
            electrode,
            potential,
            in_field: false,
            from_doubling: false,
            location: None,
            name: None,
            part: None,
        }
    }

    /// Returns the potential under which the class is listed. `None` is listed as "varying".
    pub fn listed_potential(&self) -> Option<f64> {
        if self.in_field { None } else { self.potential }
    }
}

/// Where a surface crosses the link from a point to the next one along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The index of the point at the lower end of the link: `x + nx * (y + ny * z)`.
    pub point: u64,
    /// The distance from that point to the surface, in grid units.
    pub fraction: f64,
}

/// The crossed links along each axis, sorted by their points.
pub type SurfaceLinks = [Vec<Link>; 3];

/// A potential array. It is cheap to clone, because clones share the points.
#[derive(Clone, Debug)]
pub struct Array {
    grid: Grid,
    classes: Arc<[PointClass]>,
    /// This list is empty if nothing has been put into the array.
    slabs: Arc<[Arc<Slab>]>,
    /// The number of `slabs[0]` in the whole array. It is 0, except in a streamed part of an array.
    first_slab: usize,
    surface: Arc<SurfaceLinks>,
    rows_per_slab: usize,
    /// The runs of a row that is not stored.
    blank_row: [Run; 1],
    /// The threshold that marks electrodes in a file, unless a potential needs a higher one.
    min_threshold: f64,
}

impl Array {
    pub const DEFAULT_MAX_VOLTAGE: f64 = 100_000.0;

    /// The limit on the points in rows whose potential varies. Each such point costs 8 bytes.
    pub const MAX_VARYING_POINTS: u64 = 1_000_000_000;

    pub fn blank(grid: Grid) -> Self {
        Self {
            classes: Arc::new([PointClass::BLANK]),
            slabs: Arc::new([]),
            first_slab: 0,
            surface: Arc::default(),
            rows_per_slab: Slab::rows_per_slab(&grid),
            blank_row: [Run { end: grid.size[0], class: BLANK }],
            min_threshold: Self::DEFAULT_MAX_VOLTAGE,
            grid,
        }
    }

    /// Returns an array with the same grid and other points. The slabs must have the rows that
    /// [`Slab::ranges`] gives.
    pub fn with_points(&self, classes: Arc<[PointClass]>, slabs: Vec<Arc<Slab>>) -> Self {
        self.with_slabs_from(classes, 0, slabs)
    }

    /// As [`Self::with_points`], but makes a part of an array, which starts at slab `first_slab`.
    pub fn with_slabs_from(
        &self,
        classes: Arc<[PointClass]>,
        first_slab: usize,
        slabs: Vec<Arc<Slab>>,
    ) -> Self {
        Self { classes, slabs: slabs.into(), first_slab, ..self.clone() }
    }

    pub fn with_surface(&self, links: SurfaceLinks) -> Self {
        Self { surface: Arc::new(links), ..self.clone() }
    }

    /// Returns the links that a fractional surface crosses. After an insert they are still the
    /// links of the base array, until `voxel::with_surface` updates them.
    pub fn surface(&self) -> &SurfaceLinks {
        &self.surface
    }

    /// Returns the same points with another cell size.
    pub fn with_spacing(&self, spacing: [f64; 3]) -> Self {
        Self { grid: Grid { spacing, ..self.grid.clone() }, ..self.clone() }
    }

    pub fn has_surface(&self) -> bool {
        !self.surface.iter().all(Vec::is_empty)
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn classes(&self) -> &[PointClass] {
        &self.classes
    }

    pub fn class(&self, id: ClassId) -> &PointClass {
        &self.classes[id as usize]
    }

    /// Whether nothing was ever put into the array.
    pub fn is_blank(&self) -> bool {
        self.slabs.is_empty()
    }

    /// Returns the row whose index is `y + ny * z`.
    #[inline]
    pub fn row(&self, index: usize) -> Row<'_> {
        match self.slabs.get(index / self.rows_per_slab - self.first_slab) {
            Some(slab) => slab.row(index % self.rows_per_slab),
            None => Row { runs: &self.blank_row, values: &[] },
        }
    }

    /// Returns consecutive rows. This is faster than a call of [`Self::row`] for each.
    #[inline]
    pub fn rows(&self, range: Range<usize>) -> impl Iterator<Item = Row<'_>> {
        let mut slab_index = range.start / self.rows_per_slab - self.first_slab;
        let mut next_in_slab = range.start % self.rows_per_slab;
        range.map(move |_| {
            if next_in_slab == self.rows_per_slab {
                slab_index += 1;
                next_in_slab = 0;
            }
            let row_in_slab = next_in_slab;
            next_in_slab += 1;
            match self.slabs.get(slab_index) {
                Some(slab) => slab.row(row_in_slab),
                None => Row { runs: &self.blank_row, values: &[] },
            }
        })
    }

    pub fn row_at(&self, y: u32, z: u32) -> Row<'_> {
        self.row(y as usize + self.grid.size[1] as usize * z as usize)
    }

    pub fn class_at(&self, [x, y, z]: [u32; 3]) -> &PointClass {
        self.class(self.row_at(y, z).class_at(x))
    }

    pub fn point(&self, [x, y, z]: [u32; 3]) -> Point {
        let row = self.row_at(y, z);
        self.point_in(&row, row.class_at(x), x)
    }

    /// Returns point `x` of a row, for a caller that already knows its class.
    #[inline]
    pub fn point_in(&self, row: &Row<'_>, class: ClassId, x: u32) -> Point {
        let class = self.class(class);
        let potential = class.potential.unwrap_or_else(|| row.values[x as usize]);
        Point { electrode: class.electrode, potential }
    }

    /// Returns the electrode threshold for a file's header. It must be above every potential, or
    /// a reader would confuse electrodes and non-electrodes.
    pub fn max_voltage(&self) -> f64 {
        self.max_voltage_with([])
    }

    /// Returns the threshold that the array would need if it also held the potentials `more`.
    pub fn max_voltage_with(&self, more: impl IntoIterator<Item = f64>) -> f64 {
        let fixed = self.classes.iter().filter_map(|class| class.potential);
        let varying = self.slabs.iter().flat_map(|slab| slab.values());
        let largest = fixed.chain(varying).chain(more).map(f64::abs).fold(0.0, f64::max);
        if largest < self.min_threshold { self.min_threshold } else { 2.0 * largest }
    }
}
