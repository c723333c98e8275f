//! Smooth meshes of the exact shapes. This file groups the volumes into bodies, and chooses a
//! lattice that is fine enough for each body.

use std::sync::Arc;

use super::lattice::Lattice;
use super::marching::{Triangle, triangulate};
use super::{MeshBodies, TriangleSink};
use crate::array::{Array, Grid};
use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, Position, Progress, codes};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Bounds, ExactShapes, Locate, PointProperties, Potential, Scene, Vector};
use crate::voxel::{self, InsertPlan, Locator, Voxelizer};

/// The number of steps along a body's longest side, before the lattice is refined.
const INITIAL_STEPS: f64 = 80.0;
/// A lattice is not refined beyond this many crossings. Each crossing gives two or three triangles.
const MAX_CROSSINGS: u64 = 1_500_000;
const MAX_SAMPLES: u64 = 2_000_000_000;
/// If a finer lattice finds more than this multiple of the area, the coarser one missed a thin
/// part.
const MAX_AREA_GROWTH: f64 = 1.03;

/// The bodies of a geometry's exact shapes.
pub struct ShapeBodies<'a> {
    exact: &'a ExactShapes,
    /// A copy of the tree for sampling. Its potentials are all fixed, so that no function is
    /// called, and its thin volumes are given no thickness.
    tree: Arc<VolumeTree>,
    /// The step of the lattice, if the user chose one.
    step: Option<f64>,
    bodies: Vec<VolumeGroup>,
}

/// The volumes that make up one body.
struct VolumeGroup {
    name: String,
    /// Whether each volume of the library belongs to the body.
    has_volume: Vec<bool>,
}

impl<'a> ShapeBodies<'a> {
    /// Makes one body for each electrode. If there are no electrodes, all matter is one body, or
    /// with `split` each part is a body.
    pub fn new(exact: &'a ExactShapes, step: Option<f64>, split: bool) -> Self {
        let mut tree = exact.tree.clone();
        let bodies = group_volumes(&tree, split);
        tree.volume_properties.fill(PointProperties::new(true, Potential::Fixed(0.0)));
        tree.thin_margin = 0.0;
        Self { exact, tree: tree.into(), step, bodies }
    }

    /// Samples a body on a lattice around `bounds`. Returns `None` if there would be too many
    /// samples.
    fn sample(
        &self,
        body: usize,
        bounds: &Bounds,
        step: Vector,
        progress: &Progress,
    ) -> Result<Option<Lattice<'_>>, Failure> {
        // This irregular shift keeps faces off the lattice, and gives each body a different
        // lattice.
        let shift = Vector::new(0.819_172_513, 0.671_043_607, 0.549_700_478)
            .map(|stride| 0.3 + 0.4 * (stride * (body + 1) as f64).fract());
        let origin = bounds.min - step.component_mul(&shift);
        let size = bounds.size().component_div(&step).map(|steps| (steps + 3.0) as u32);
        let grid = Grid { spacing: step.into(), ..Grid::planar(size.into()) };
        if grid.validate_at_any_scale().is_err() || grid.point_count() > MAX_SAMPLES {
            return Ok(None);
        }

        let scene = Scene::Volumes(self.tree.clone());
        let initial = Locate { offset: (-origin).into(), ..Locate::default() };
        let plan = InsertPlan::new(&scene, &grid, step, &initial)?;
        let array = voxel::insert(&plan, &Array::blank(grid), Voxelizer::Fast, progress)?;

        let clip_bounds = self.exact.clip_bounds.intersection(&bounds.grown(step));
        let clip_indices = [0, 1, 2].map(|axis| {
            let to_index = |position: f64| (position - origin[axis]) / step[axis];
            let start = to_index(clip_bounds.min[axis]).ceil().max(0.0) as i32;
            let end = to_index(clip_bounds.max[axis]).floor() as i32 + 1;
            start..end.min(array.grid().size[axis] as i32)
        });
        let has_volume = &self.bodies[body].has_volume;
        // The array has the blank class first, and then one class for each volume.
        let has_class = [false].into_iter().chain(has_volume.iter().copied()).collect();
        let locator = Locator::new(&self.tree);
        Ok(Some(Lattice {
            array,
            origin,
            step,
            clip_bounds,
            clip_indices,
            has_class,
            has_volume,
            locator,
        }))
    }

    /// Samples a body on finer and finer lattices, until a finer one finds nothing new or a limit
    /// is reached. A step that the user chose is kept. Returns the lattice, and `false` if there
    /// are signs that it misses thin parts.
    fn choose_lattice(
        &self,
        body: usize,
        bounds: &Bounds,
        progress: &Progress,
    ) -> Result<(Lattice<'_>, bool), Failure> {
        // If there are many bodies, each starts with fewer steps.
        let share = (8.0 / self.bodies.len() as f64).sqrt().clamp(0.4, 1.0);
        let default_step = bounds.size().max() / (INITIAL_STEPS * share);
        let step = bounds.size().map(|side| self.step.unwrap_or(default_step).min(side / 3.0));
        let Some(mut lattice) = self.sample(body, bounds, step, progress)? else {
            let message = "with this spacing, the mesh would need more than 2 billion samples";
            return Err(Diagnostic::error(codes::MESH_TOO_FINE, message).into());
        };
        let is_step_fixed = self.step.is_some();
        let mut statistics = lattice.statistics();
        loop {
            let is_thin = statistics.thin_axes();
            let any_thin = is_thin.contains(&true);
            if any_thin && is_step_fixed {
                return Ok((lattice, false));
            }
            // The step is halved along the thin axes, or along all axes if none is thin.
            let factors =
                Vector::from_fn(|axis, _| if is_thin[axis] || !any_thin { 0.5 } else { 1.0 });
            let finer_step = lattice.step.component_mul(&factors);
            let Some(finer) = self.sample(body, bounds, finer_step, progress)? else {
                return Ok((lattice, statistics.crossings == 0 || is_step_fixed));
            };
            let finer_statistics = finer.statistics();
            let is_fine_enough = !any_thin
                && finer_statistics.crossings > 0
                && finer_statistics.area <= MAX_AREA_GROWTH * statistics.area;
            if is_fine_enough || finer_statistics.crossings > MAX_CROSSINGS || is_step_fixed {
                return Ok((lattice, is_fine_enough));
            }
            lattice = finer;
            statistics = finer_statistics;
        }
    }

    /// Converts a triangle from a lattice's indices to the user's coordinates.
    fn to_user_coordinates(&self, lattice: &Lattice<'_>, triangle: &Triangle) -> Triangle {
        let frame = &self.exact.frame.forward;
        let [a, b, c] = triangle.map(|corner| frame.apply(lattice.position(corner)));
        // A reflection would turn the triangle inward, so two corners are swapped.
        if frame.linear.determinant() < 0.0 { [a, c, b] } else { [a, b, c] }
    }

    /// Points a diagnostic at the first volume of a body.
    fn at_body(&self, body: usize, diagnostic: Diagnostic) -> Diagnostic {
        match self.bodies[body].has_volume.iter().position(|belongs| *belongs) {
            Some(id) => diagnostic.at(&self.tree.library.volumes[id].attributes.location),
            None => diagnostic,
        }
    }
}

impl MeshBodies for ShapeBodies<'_> {
    fn names(&self) -> Vec<String> {
        self.bodies.iter().map(|body| body.name.clone()).collect()
    }

    fn mesh(
        &self,
        body: usize,
        progress: &Progress,
        sink: TriangleSink<'_>,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let VolumeGroup { name, has_volume } = &self.bodies[body];
        let volumes = &self.tree.library.volumes;
        let clip_bounds = &self.exact.clip_bounds;
        let unclipped = self.tree.bounds_of(&|id| has_volume[id].then_some(volumes[id].bounds));
        let bounds = unclipped.intersection(clip_bounds);
        if bounds.is_empty() || bounds.size().min() <= 0.0 {
            return Ok(vec![self.at_body(body, empty_warning(name))]);
        }

        let (lattice, is_fine_enough) = self.choose_lattice(body, &bounds, progress)?;
        let mut is_empty = true;
        triangulate(&lattice, progress, &mut |triangles| {
            is_empty &= triangles.is_empty();
            let converted: Vec<Triangle> = triangles
                .iter()
                .map(|triangle| self.to_user_coordinates(&lattice, triangle))
                .collect();
            sink(&converted)
        })?;

        let mut diagnostics = Vec::new();
        if is_empty {
            diagnostics.push(self.at_body(body, empty_warning(name)));
        }
        if !is_fine_enough {
            diagnostics.push(self.at_body(body, too_coarse_warning(name, lattice.step.max())));
        }
        if !clip_bounds.grown(lattice.step * 1e-3).holds(&unclipped) {
            diagnostics.push(self.at_body(body, clipped_note(name, clip_bounds)));
        }
        Ok(diagnostics)
    }
}

/// Groups the volumes that have a solid and a thickness into bodies, as [`ShapeBodies::new`]
/// describes.
fn group_volumes(tree: &VolumeTree, split: bool) -> Vec<VolumeGroup> {
    let mut ids = tree.reached();
    ids.retain(|id| {
        let volume = &tree.library.volumes[*id];
        volume.solid.is_some() && !volume.attributes.is_thin
    });
    let has_electrodes =
        !tree.has_no_potentials && ids.iter().any(|id| tree.volume_properties[*id].electrode);
    let mut groups: Vec<VolumeGroup> = Vec::new();
    for id in ids {
        let Some(name) = body_name(&tree.volume_properties[id], has_electrodes, split) else {
            continue;
        };
        if let Some(group) = groups.iter_mut().find(|group| group.name == name) {
            group.has_volume[id] = true;
        } else {
            let mut has_volume = vec![false; tree.volume_properties.len()];
            has_volume[id] = true;
            groups.push(VolumeGroup { name, has_volume });
        }
    }
    groups
}

/// Returns the name of the body that a volume belongs to, or `None` if the volume is not meshed.
fn body_name(properties: &PointProperties, has_electrodes: bool, split: bool) -> Option<String> {
    if has_electrodes {
        if !properties.electrode {
            return None;
        }
        return Some(properties.potential.fixed().map_or("varying".to_owned(), number));
    }
    let part = properties.part.as_ref().filter(|part| !part.is_background)?;
    Some(if split { part.name.to_string() } else { "all".to_owned() })
}

/// A body is named after its potential, or else after its volume.
fn position_of(name: &str) -> Position {
    name.parse().map_or_else(|_| Position::Volume(name.into()), Position::Electrode)
}

fn empty_warning(name: &str) -> Diagnostic {
    Diagnostic::warning(codes::MESH_EMPTY, format!("`{name}` has no volume that could be meshed"))
        .with_position(position_of(name))
}

fn too_coarse_warning(name: &str, step: f64) -> Diagnostic {
    let message =
        format!("`{name}` has parts thinner than {step:.3} mm, which may be missing from its mesh");
    Diagnostic::warning(codes::MESH_TOO_COARSE, message)
        .with_position(position_of(name))
        .with_command_hint(
            "set a finer step with --spacing, or mesh less of the geometry with --bounds or --part",
        )
}

fn clipped_note(name: &str, clip_bounds: &Bounds) -> Diagnostic {
    let message = format!("`{name}` is cut off at the box from {}", clip_bounds.description());
    Diagnostic::note(codes::MESH_CLIPPED, message)
        .with_command_hint("choose another box with --bounds")
}
