//! The cells of an array's electrode points, made whole by its symmetry.

use std::ops::Range;

use super::cubes::{Hit, Samples, surface};
use super::{Bodies, Taker, chosen_spans, joined};
use crate::array::{Array, Ink, Shown};
use crate::progress::Progress;
use crate::scene::Vector;
use crate::source::Diagnostic;
use crate::wording::number;

pub struct Voxels<'a> {
    shown: Shown<'a>,
    /// Where the first stored point lies.
    origin: Vector,
    /// Each one's name, and whether each ink is in it.
    bodies: Vec<(String, Vec<bool>)>,
}

impl<'a> Voxels<'a> {
    /// Unless they are `split`, all electrodes are one body, since two that touch would share faces.
    pub fn new(array: &'a Array, origin: Vector, split: bool) -> Self {
        let body = |name: String, holds: &dyn Fn(&Ink) -> bool| {
            (name, array.inks().iter().map(|ink| ink.electrode && holds(ink)).collect())
        };
        let summary = array.summary();
        let mut potentials: Vec<Option<f64>> =
            summary.electrodes().map(|region| region.potential).collect();
        potentials.dedup();
        let one = |potential: Option<f64>| {
            body(potential.map_or("varying".to_owned(), number), &|ink| {
                ink.listed_potential() == potential
            })
        };
        let bodies = if split {
            potentials.into_iter().map(one).collect()
        } else {
            vec![body("all".to_owned(), &|_| true)]
        };
        Self { shown: Shown { array, whole: true }, origin, bodies }
    }
}

impl Bodies for Voxels<'_> {
    fn names(&self) -> Vec<String> {
        self.bodies.iter().map(|(name, _)| name.clone()).collect()
    }

    fn mesh(
        &self,
        body: usize,
        progress: &Progress,
        take: Taker<'_>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let cell = Vector::from_fn(|axis, _| self.shown.spacing(axis));
        surface(
            &Cells { shown: self.shown, chosen: &self.bodies[body].1 },
            progress,
            &mut |triangles| {
                take(
                    &triangles
                        .iter()
                        .map(|corners| {
                            corners.map(|corner| self.origin + corner.component_mul(&cell))
                        })
                        .collect::<Vec<_>>(),
                )
            },
        )?;
        let is_a_layer = self.shown.range(2) == (0..=0);
        Ok(is_a_layer
            .then(|| Diagnostic::note("a planar 2D array is meshed one cell deep"))
            .into_iter()
            .collect())
    }
}

struct Cells<'a> {
    shown: Shown<'a>,
    chosen: &'a [bool],
}

impl Samples for Cells<'_> {
    fn rows(&self) -> [Range<i32>; 2] {
        [1, 2].map(|axis| *self.shown.range(axis).start()..self.shown.range(axis).end() + 1)
    }

    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>> {
        let Some([_, y, z]) = self.shown.stored([0, y, z]) else { return Vec::new() };
        let stored = chosen_spans(self.shown.array.row_at(y, z), self.chosen);
        let images = stored
            .iter()
            .rev()
            .filter(|_| *self.shown.range(0).start() < 0)
            .map(|span| 1 - span.end..1 - span.start);
        joined(images.chain(stored.iter().cloned()).collect())
    }

    fn hit(&self, from: [i32; 3], axis: usize, from_inside: bool) -> Hit {
        let point = Vector::from(from.map(f64::from)) + Vector::ith(axis, 0.5);
        Hit { point, normal: Some(Vector::ith(axis, if from_inside { 1.0 } else { -1.0 })) }
    }
}
