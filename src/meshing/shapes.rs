//! The bodies of the exact shapes, and a lattice that is fine enough for each.

use std::sync::Arc;

use super::cubes::surface;
use super::lattice::Lattice;
use super::{Bodies, Taker};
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

    /// Nothing if there would be too many points.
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
        let mut census = lattice.census();
        loop {
            let is_thin = census.thin_axes();
            let any_thin = is_thin.contains(&true);
            let halved =
                Vector::from_fn(|axis, _| if is_thin[axis] || !any_thin { 0.5 } else { 1.0 });
            if any_thin && self.step.is_some() {
                return Ok((lattice, false));
            }
            let Some(finer) =
                self.sampled(body, bounds, lattice.step.component_mul(&halved), progress)?
            else {
                return Ok((lattice, census.crossings == 0 || self.step.is_some()));
            };
            let more = finer.census();
            let is_enough =
                !any_thin && more.crossings > 0 && more.area <= MORE_SURFACE * census.area;
            if is_enough || more.crossings > MOST_CROSSINGS || self.step.is_some() {
                return Ok((lattice, is_enough));
            }
            (lattice, census) = (finer, more);
        }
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
