//! The exact shapes, sampled on a lattice that is fine enough for each body. Every vertex is then
//! found on the true surface by halving.

use std::ops::Range;
use std::sync::Arc;

use super::cubes::{CLEARANCE, Hit, Samples, surface};
use super::{Bodies, Taker, chosen_spans};
use crate::array::{Array, Grid};
use crate::exact::Exact;
use crate::progress::Progress;
use crate::scene::tree::Tree;
use crate::scene::{Bounds, Locate, Paint, Potential, Scene, Vector};
use crate::source::Diagnostic;
use crate::voxel::{self, Locator, Plan, Voxelizer};
use crate::wording::number;

/// Along a body's longest side, before it is seen to need more.
const STEPS: f64 = 80.0;
/// A lattice is not refined past so many crossings, each of which comes to two or three triangles.
const MOST_CROSSINGS: u64 = 1_500_000;
const MOST_POINTS: u64 = 2_000_000_000;
/// A finer lattice that finds this much more surface has found something thin.
const MORE_SURFACE: f64 = 1.03;

pub struct Shapes<'a> {
    exact: &'a Exact,
    /// With nothing to work out at its points, and no thickness for what has none.
    tree: Arc<Tree>,
    step: Option<f64>,
    /// Each one's name, and whether each volume is in it.
    bodies: Vec<(String, Vec<bool>)>,
}

impl<'a> Shapes<'a> {
    /// A body is an electrode. Where there are none, it is all matter, or if `split` each part.
    pub fn new(exact: &'a Exact, step: Option<f64>, split: bool) -> Self {
        let (mut tree, mut bodies) = (exact.tree.clone(), Vec::<(String, Vec<bool>)>::new());
        let mut solid = tree.reached();
        solid.retain(|id| {
            tree.library.volumes[*id].solid.is_some() && !tree.library.volumes[*id].traits.is_thin
        });
        let has_electrodes =
            !tree.lacks_potentials && solid.iter().any(|id| tree.paints[*id].electrode);
        for id in solid {
            let (paint, count) = (&tree.paints[id], tree.paints.len());
            let name = match paint.part.as_ref().filter(|part| !part.is_backdrop) {
                _ if has_electrodes => paint
                    .electrode
                    .then(|| paint.potential.fixed().map_or("varying".to_owned(), number)),
                part => {
                    part.map(|part| if split { part.name.to_string() } else { "all".to_owned() })
                }
            };
            let Some(name) = name else { continue };
            let at = bodies.iter().position(|(known, _)| *known == name).unwrap_or(bodies.len());
            bodies.extend((at == bodies.len()).then(|| (name, vec![false; count])));
            bodies[at].1[id] = true;
        }
        tree.paints.fill(Paint::new(true, Potential::Fixed(0.0)));
        tree.thin_margin = 0.0;
        Self { exact, tree: tree.into(), step, bodies }
    }

    /// `shift` is a share of a step. Nothing if there would be too many points.
    fn sampled(
        &self,
        body: usize,
        bounds: &Bounds,
        step: Vector,
        progress: &Progress,
    ) -> Result<Option<Lattice<'_>>, Diagnostic> {
        // No face lies on the lattice, and no two bodies have the same one.
        let shift = Vector::new(0.819_172_513, 0.671_043_607, 0.549_700_478)
            .map(|stride| 0.3 + 0.4 * (stride * (body + 1) as f64).fract());
        let (origin, size) =
            (bounds.min - step.component_mul(&shift), bounds.size().component_div(&step));
        let grid = Grid {
            spacing: step.into(),
            ..Grid::planar(size.map(|steps| (steps + 3.0) as u32).into())
        };
        if grid.validate_at_any_scale().is_err() || grid.point_count() > MOST_POINTS {
            return Ok(None);
        }
        let scene = Scene { tree: Some(self.tree.clone()), ..Scene::default() };
        let plan =
            Plan::new(&scene, &grid, &Locate { offset: (-origin).into(), ..Locate::default() })?;
        let array = voxel::insert(&plan, &Array::blank(grid), Voxelizer::Fast, progress)?;
        let room = self.exact.room.intersection(&bounds.grown(step));
        let within = [0, 1, 2].map(|axis| {
            let [first, last] =
                [room.min[axis], room.max[axis]].map(|at| (at - origin[axis]) / step[axis]);
            first.ceil().max(0.0) as i32
                ..(last.floor() as i32 + 1).min(array.grid().size[axis] as i32)
        });
        let (volumes, locator) = (&self.bodies[body].1, Locator::new(&self.tree));
        let inks = [false].into_iter().chain(volumes.iter().copied()).collect();
        Ok(Some(Lattice { array, origin, step, room, within, inks, volumes, locator }))
    }

    /// Also says whether it is fine enough for all that could be seen.
    fn fine_enough(
        &self,
        body: usize,
        bounds: &Bounds,
        progress: &Progress,
    ) -> Result<(Lattice<'_>, bool), Diagnostic> {
        let usual =
            bounds.size().max() / (STEPS * (8.0 / self.bodies.len() as f64).sqrt().clamp(0.4, 1.0));
        let step = bounds.size().map(|side| self.step.unwrap_or(usual).min(side / 3.0));
        let too_fine = || {
            Diagnostic::error("with this spacing, the mesh would need more than 2 billion samples")
        };
        let mut lattice = self.sampled(body, bounds, step, progress)?.ok_or_else(too_fine)?;
        let mut area = lattice.area();
        while self.step.is_none() {
            let Some(finer) = self.sampled(body, bounds, lattice.step / 2.0, progress)? else {
                return Ok((lattice, area.1 == 0));
            };
            let more = finer.area();
            let is_enough = more.1 > 0 && more.0 <= MORE_SURFACE * area.0;
            if is_enough || more.1 > MOST_CROSSINGS {
                return Ok((lattice, is_enough));
            }
            (lattice, area) = (finer, more);
        }
        Ok((lattice, true))
    }
}

impl Bodies for Shapes<'_> {
    fn names(&self) -> Vec<String> {
        self.bodies.iter().map(|(name, _)| name.clone()).collect()
    }

    fn mesh(
        &self,
        body: usize,
        progress: &Progress,
        take: Taker<'_>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (name, volumes) = &self.bodies[body];
        let (whole, frame) = (
            self.tree.bounds_of(&|id| volumes[id].then_some(self.tree.library.volumes[id].bounds)),
            self.exact.frame.forward,
        );
        let bounds = whole.intersection(&self.exact.room);
        let origin = volumes
            .iter()
            .position(|chosen| *chosen)
            .map(|id| &self.tree.library.volumes[id].traits.origin);
        let say = |message: Diagnostic| origin.into_iter().fold(message, Diagnostic::at);
        let nothing =
            say(Diagnostic::warning(format!("`{name}` has no volume that could be meshed")));
        if bounds.is_empty() || bounds.size().min() <= 0.0 {
            return Ok(vec![nothing]);
        }
        let ((lattice, is_fine), mut is_empty) = (self.fine_enough(body, &bounds, progress)?, true);
        surface(&lattice, progress, &mut |triangles| {
            is_empty &= triangles.is_empty();
            let placed = triangles
                .iter()
                .map(|corners| corners.map(|corner| frame.apply(lattice.position(corner))));
            take(
                &placed
                    .map(
                        |[a, b, c]| {
                            if frame.linear.determinant() < 0.0 { [a, c, b] } else { [a, b, c] }
                        },
                    )
                    .collect::<Vec<_>>(),
            )
        })?;
        let coarse = Diagnostic::warning(format!(
            "`{name}` has parts thinner than {:.3} mm, which may be missing from its mesh",
            lattice.step.max()
        ));
        let is_cut = !self.exact.room.grown(lattice.step * 1e-3).holds(&whole);
        let messages = [
            is_empty.then_some(nothing),
            (!is_fine).then(|| {
                say(coarse
                    .with_hint("--spacing sets a finer step, and --bounds or --part takes less"))
            }),
            is_cut.then(|| {
                say(Diagnostic::note(format!(
                    "`{name}` is cut off at the box from {}",
                    self.exact.room.description()
                ))
                .with_hint("--bounds gives another box"))
            }),
        ];
        Ok(messages.into_iter().flatten().collect())
    }
}

struct Lattice<'a> {
    array: Array,
    origin: Vector,
    step: Vector,
    /// Nothing beyond it is inside.
    room: Bounds,
    within: [Range<i32>; 3],
    inks: Vec<bool>,
    volumes: &'a [bool],
    locator: Locator<'a>,
}

impl Lattice<'_> {
    fn position(&self, indices: Vector) -> Vector {
        self.origin + indices.component_mul(&self.step)
    }

    fn holds(&self, indices: Vector) -> bool {
        let point = self.position(indices);
        self.room.contains(point)
            && self.locator.at(point).is_some_and(|found| self.volumes[found.volume])
    }

    /// The surface as seen along the three axes, and how many edges it crosses.
    fn area(&self) -> (f64, u64) {
        let length = |spans: &[Range<i32>]| spans.iter().map(ExactSizeIterator::len).sum::<usize>();
        let differing = |a: &[Range<i32>], b: &[Range<i32>]| {
            let mut ends: Vec<i32> =
                a.iter().chain(b).flat_map(|span| [span.start, span.end]).collect();
            ends.sort_unstable();
            ends.chunks_exact(2).map(|pair| (pair[1] - pair[0]) as usize).sum::<usize>()
        };
        let ([ys, zs], mut crossings) = (self.rows(), [0; 3]);
        for (y, z) in
            (zs.start - 1..zs.end).flat_map(|z| (ys.start - 1..ys.end).map(move |y| (y, z)))
        {
            let row = self.row(y, z);
            crossings[0] += 2 * row.len();
            for (axis, next) in [(1, self.row(y + 1, z)), (2, self.row(y, z + 1))] {
                crossings[axis] +=
                    if row.is_empty() { length(&next) } else { differing(&row, &next) };
            }
        }
        let area =
            (0..3).map(|axis| crossings[axis] as f64 * self.step.product() / self.step[axis]).sum();
        (area, crossings.iter().sum::<usize>() as u64)
    }

    /// Between two places on a line along an axis, of which the first is on the side that is given.
    fn halved(
        &self,
        start: Vector,
        axis: usize,
        [mut from, mut to]: [f64; 2],
        from_inside: bool,
    ) -> f64 {
        while to - from > 1e-7 {
            let middle = from.midpoint(to);
            *(if self.holds(start + Vector::ith(axis, middle)) == from_inside {
                &mut from
            } else {
                &mut to
            }) = middle;
        }
        from.midpoint(to)
    }
}

impl Samples for Lattice<'_> {
    fn rows(&self) -> [Range<i32>; 2] {
        [1, 2].map(|axis| self.within[axis].clone())
    }

    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>> {
        if !(self.within[1].contains(&y) && self.within[2].contains(&z)) {
            return Vec::new();
        }
        let mut spans = chosen_spans(self.array.row_at(y as u32, z as u32), &self.inks);
        spans.retain_mut(|span| {
            *span = span.start.max(self.within[0].start)..span.end.min(self.within[0].end);
            span.start < span.end
        });
        spans
    }

    /// The normal comes from where two lines just beside the edge are crossed.
    fn hit(&self, from: [i32; 3], axis: usize, from_inside: bool) -> Hit {
        const BESIDE: f64 = 1e-3;
        let start = Vector::from(from.map(f64::from));
        let along = self.halved(start, axis, [0.0, 1.0], from_inside);
        let slope = |other: usize| {
            // First for a face that is square to the edge, then for any that does not graze it.
            [(1e-7, BESIDE), (2e-3, BESIDE), (0.05, BESIDE), (0.05, -BESIDE)].into_iter().find_map(
                |(reach, aside)| {
                    let (beside, ends) =
                        (start + Vector::ith(other, aside), [along - reach, along + reach]);
                    let crosses = |end: usize| {
                        self.holds(beside + Vector::ith(axis, ends[end]))
                            == (from_inside == (end == 0))
                    };
                    (crosses(0) && crosses(1))
                        .then(|| (self.halved(beside, axis, ends, from_inside) - along) / aside)
                },
            )
        };
        let normal = || {
            let tilts = [1, 2]
                .map(|next| (axis + next) % 3)
                .map(|other| Some(Vector::ith(other, slope(other)?)));
            Some(
                (Vector::ith(axis, 1.0) - tilts[0]? - tilts[1]?).normalize()
                    * if from_inside { 1.0 } else { -1.0 },
            )
        };
        Hit {
            point: start + Vector::ith(axis, along.clamp(CLEARANCE, 1.0 - CLEARANCE)),
            normal: normal(),
        }
    }
}
