//! Where two arrays differ.

use std::ops::Range;

use super::{Array, Extent, Point, PointClass, Row};

const MAX_EXAMPLES: usize = 10;

/// What a comparison may overlook.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leniency {
    /// Parts, and the potentials of non-electrode points, are not compared. So a refined array can
    /// equal an unrefined one.
    pub electrodes_only: bool,
    /// Potentials that differ by no more than this count as equal.
    pub tolerance: f64,
}

/// The result of comparing two arrays.
#[derive(Debug, Default)]
pub struct Difference {
    /// How many points differ, and where they lie.
    pub extent: Extent,
    /// The first few differing points, with what each array has there.
    pub examples: Vec<([u32; 3], Point, Point)>,
}

/// The rule that decides whether the points of two arrays differ.
pub struct Comparer<'a> {
    arrays: [&'a Array; 2],
    leniency: Leniency,
    /// A file stores an electrode as its potential plus twice the threshold, which rounds it.
    rounding: f64,
}

/// Consecutive points of a row, along which neither array changes.
pub struct ComparedStretch<'a> {
    pub xs: Range<u32>,
    pub classes: [&'a PointClass; 2],
    pub points: [Point; 2],
    pub differs: bool,
}

impl Array {
    /// Compares the points of two arrays of one size. Where both points belong to parts, the parts
    /// must also have the same name and material.
    pub fn difference(&self, other: &Self, leniency: Leniency) -> Difference {
        let comparer = self.comparer(other, leniency);
        let mut found = Difference::default();
        for index in 0..self.grid.row_count() {
            let [y, z] = self.grid.row_position(index);
            comparer.compare_rows(&self.row(index), &other.row(index), |stretch| {
                if stretch.differs {
                    let [ours, theirs] = stretch.points;
                    let listed = stretch.xs.clone().take(MAX_EXAMPLES - found.examples.len());
                    found.examples.extend(listed.map(|x| ([x, y, z], ours, theirs)));
                    found.extent.add_run(stretch.xs, [y, z]);
                }
            });
        }
        found
    }

    /// Prepares to compare the rows of two arrays of one size.
    pub fn comparer<'a>(&'a self, other: &'a Self, leniency: Leniency) -> Comparer<'a> {
        let rounding = 2.0 * self.max_voltage().max(other.max_voltage()) * f64::EPSILON;
        Comparer { arrays: [self, other], leniency, rounding }
    }
}

impl<'a> Comparer<'a> {
    /// Calls `visit` for each stretch of a row, from left to right.
    #[inline]
    pub fn compare_rows(
        &self,
        ours: &Row<'a>,
        theirs: &Row<'a>,
        mut visit: impl FnMut(ComparedStretch<'a>),
    ) {
        let [our_array, their_array] = self.arrays;
        for (xs, our_id, their_id) in ours.beside(theirs) {
            let our_class = our_array.class(our_id);
            let their_class = their_array.class(their_id);
            let same_part = self.leniency.electrodes_only || parts_agree(our_class, their_class);
            // If both potentials are fixed, one comparison serves the whole range.
            let is_uniform = our_class.potential.is_some() && their_class.potential.is_some();
            let step = if is_uniform { xs.len() } else { 1 };
            for x in xs.step_by(step) {
                let a = our_array.point_in(ours, our_id, x);
                let b = their_array.point_in(theirs, their_id, x);
                visit(ComparedStretch {
                    xs: x..x + step as u32,
                    classes: [our_class, their_class],
                    points: [a, b],
                    differs: !(same_part && self.agree(a, b)),
                });
            }
        }
    }

    #[inline]
    fn agree(&self, a: Point, b: Point) -> bool {
        let Leniency { electrodes_only, tolerance } = self.leniency;
        match (a.electrode, b.electrode) {
            (true, true) => are_close(a.potential, b.potential, tolerance + self.rounding),
            (false, false) => electrodes_only || are_close(a.potential, b.potential, tolerance),
            _ => false,
        }
    }
}

impl PointClass {
    /// Whether the points are an electrode, or a part that is not the world or a gas.
    pub fn is_matter(&self) -> bool {
        self.electrode || self.part.as_ref().is_some_and(|part| !part.is_background)
    }
}

/// Whether two potentials differ by no more than `tolerance`, apart from what is lost when SIMION
/// prints one of them with 16 digits.
fn are_close(a: f64, b: f64, tolerance: f64) -> bool {
    /// Half a unit in the 16th digit, and then the rounding to the nearest `f64`.
    const PRINTING_ERROR: f64 = 5e-16 + f64::EPSILON / 2.0;
    a == b || (a - b).abs() <= tolerance + PRINTING_ERROR * a.abs().min(b.abs())
}

/// Whether the parts of two classes have the same name and material. A part or a material that
/// only one of the classes has is not compared.
fn parts_agree(ours: &PointClass, theirs: &PointClass) -> bool {
    let (Some(ours), Some(theirs)) = (&ours.part, &theirs.part) else { return true };
    ours.name == theirs.name && ours.material.iter().zip(&theirs.material).all(|(a, b)| a == b)
}
