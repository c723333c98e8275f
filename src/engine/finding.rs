//! Finds where an electrode, a volume or the subject of a warning lies in a built array.

use std::path::Path;

use super::BuiltArray;
use crate::array::{PointClass, Region, Summary, Symmetry};
use crate::base::{Diagnostic, Failure, Position, Progress};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Affine, Bounds, Scene, Vector};
use crate::voxel::{self, InnerPoint, InsertPlan, PlacedFill};

/// A region with fewer points than this is found by its shapes.
const FEW_POINTS: u64 = 64;
/// A point of a volume that is fewer cells thick than this may lie on the volume's surface.
const FEW_CELLS: f64 = 3.0;
/// A fill is looked for this far beyond the array, in sizes of the array, one reach after another.
const REACHES: [f64; 4] = [0.0, 1.0, 30.0, 1000.0];

/// Where something lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    /// A point well inside the thing.
    pub position: Vector,
    /// A box around the thing.
    pub bounds: Bounds,
}

impl Site {
    fn at(position: Vector) -> Self {
        Self { position, bounds: Bounds::between(position, position) }
    }

    fn mapped(&self, map: &Affine) -> Self {
        Self { position: map.apply(self.position), bounds: self.bounds.mapped(map) }
    }
}

/// The public methods answer in millimetres, and the others in grid indices.
impl BuiltArray {
    /// Finds a region of this array. A region with few points or none is found by its shapes.
    pub fn find_region(
        &self,
        region: &Region,
        progress: &Progress,
    ) -> Result<Option<Site>, Failure> {
        Ok(self.region_site(region, progress)?.map(|site| self.in_millimetres(site)))
    }

    /// Finds the subject of a diagnostic. `file` is the file that was compiled, which serves if the
    /// diagnostic names no insert. Returns `None` if the subject is not in this array.
    pub fn find_subject(
        &self,
        diagnostic: &Diagnostic,
        file: Option<&Path>,
        progress: &Progress,
    ) -> Result<Option<Site>, Failure> {
        let insert = self.insert_of(diagnostic, file);
        let site = match diagnostic.position() {
            None => None,
            Some(Position::Point(point)) => insert
                .map(|insert| Site::at((*point).into()).mapped(&self.plans[insert].outer.forward)),
            Some(Position::InVolume { id, name, point }) => insert.and_then(|insert| {
                let plan = &self.plans[insert];
                let tree = plan.tree.as_ref()?;
                tree.library.volumes.get(*id).filter(|volume| volume.name == *name)?;
                let (_, to_indices) = placement_of(plan, tree, |other| other == *id)?;
                Some(Site::at(to_indices.apply((*point).into())))
            }),
            Some(Position::Volume(name)) => {
                let plans = insert.map_or(&self.plans[..], |insert| &self.plans[insert..=insert]);
                volume_site(plans, name, progress)
            }
            Some(Position::Fill(index)) => insert.and_then(|insert| {
                // The array may have been built from an earlier text.
                let line = self.plans[insert].steps().get(*index)?.location.span.line();
                diagnostic.line_and_column().filter(|(written, _)| *written == line)?;
                self.fills_site(insert, |other, _| other == *index, false)
            }),
            Some(Position::Electrode(potential)) => {
                let all = self.array.with_empty_regions(&self.array.summary());
                let regions =
                    all.electrodes().filter(|region| region.potential == Some(*potential));
                match regions.max_by_key(|region| region.extent.points) {
                    Some(region) => self.region_site(region, progress)?,
                    None => None,
                }
            }
        };
        Ok(site.map(|site| self.in_millimetres(site)))
    }

    /// Returns the index of the insert that a diagnostic is about.
    fn insert_of(&self, diagnostic: &Diagnostic, file: Option<&Path>) -> Option<usize> {
        let Some(index) = diagnostic.insert() else {
            return self.inserts.iter().rposition(|insert| Some(&*insert.model.path) == file);
        };
        // The warnings of a save outlive the array that was saved.
        let model = &self.inserts.get(index)?.model;
        let path = diagnostic.path()?;
        let is_read = model.path == path || model.sources.iter().any(|source| source.path == path);
        is_read.then_some(index)
    }

    fn in_millimetres(&self, mut site: Site) -> Site {
        let grid = self.array.grid();
        let mut cell = Vector::from(grid.spacing);
        if grid.is_flat() {
            // A box gets a depth like its height, so that a view across z can zoom to it too.
            let is_revolved = grid.symmetry == Symmetry::Cylindrical;
            let half_depth = if is_revolved { site.bounds.size().y / 2.0 } else { 0.5 };
            cell.z = if is_revolved { cell.y } else { cell.z };
            site.position.z = 0.0;
            site.bounds.min.z = -half_depth;
            site.bounds.max.z = half_depth;
        }
        let linear = nalgebra::Matrix3::from_diagonal(&cell);
        site.mapped(&Affine { linear, offset: self.origin() })
    }

    fn region_site(&self, region: &Region, progress: &Progress) -> Result<Option<Site>, Failure> {
        let alone = Summary { regions: vec![region.clone()] };
        let is_own = |class: &PointClass| alone.region_of(class).is_some();
        let own_classes: Vec<bool> = self.array.classes().iter().map(is_own).collect();
        let is_wanted = |class| own_classes[class as usize];
        let inner = voxel::inside_points(&self.array, &region.extent, is_wanted, progress)?;
        let of_points = inner.map(|inner| self.site_of_points(region, inner));
        let has_few_points = region.extent.points < FEW_POINTS;
        if let Some(part) = &region.part {
            let is_thin = inner.is_none_or(|inner| inner.thickness < FEW_CELLS);
            let needs_shapes = has_few_points || is_thin;
            let of_shapes = needs_shapes.then(|| volume_site(&self.plans, &part.name, progress));
            return Ok(of_shapes.flatten().or(of_points));
        }
        if !has_few_points {
            return Ok(of_points);
        }
        let of_shapes = self.shapes_site(region);
        let Some((of_points, of_shapes)) = of_points.zip(of_shapes) else {
            return Ok(of_points.or(of_shapes));
        };
        // The crosshair must be on the electrode, whether a slice shows the shapes or the points.
        let nearest = <[f64; 3]>::from(of_shapes.position).map(|index| index.abs().round() as u32);
        let is_on_point = self.array.grid().holds(nearest) && is_own(self.array.class_at(nearest));
        let position = if is_on_point { of_shapes.position } else { of_points.position };
        Ok(Some(Site { position, bounds: of_points.bounds.union(&of_shapes.bounds) }))
    }

    fn site_of_points(&self, region: &Region, inner: InnerPoint) -> Site {
        let [mut min, max] = [region.extent.min, region.extent.max]
            .map(|corner| Vector::from(corner.map(f64::from)));
        for axis in 0..3 {
            // A region that reaches a mirror plane is one piece with its image.
            if self.array.grid().mirror[axis] && min[axis] == 0.0 {
                min[axis] = -max[axis];
            }
        }
        Site { position: inner.point, bounds: Bounds { min, max }.grown(Vector::repeat(0.5)) }
    }

    /// Finds the fills of a region. It prefers a place that no later fill covers.
    fn shapes_site(&self, region: &Region) -> Option<Site> {
        let is_own = |_, fill: &PlacedFill| {
            fill.properties.electrode == region.electrode
                && fill.properties.potential.fixed() == region.potential
        };
        [true, false].into_iter().find_map(|avoids_later_fills| {
            let mut inserts = (0..self.plans.len()).rev();
            inserts.find_map(|insert| self.fills_site(insert, is_own, avoids_later_fills))
        })
    }

    /// Finds those fills of an insert that `is_wanted` accepts, given their index. They may lie
    /// outside the array.
    fn fills_site(
        &self,
        insert: usize,
        is_wanted: impl Fn(usize, &PlacedFill) -> bool,
        avoids_later_fills: bool,
    ) -> Option<Site> {
        let Scene::Fills(scene) = &self.inserts[insert].model.scene else { return None };
        let plan = &self.plans[insert];
        let wanted: Vec<usize> =
            (0..plan.fills.len()).filter(|index| is_wanted(*index, &plan.fills[*index])).collect();
        let axes = if plan.grid.is_flat() { 2 } else { 3 };
        let array = plan.grid.index_bounds();
        let mut empty_box = None;
        for reach in REACHES {
            let margin = Vector::from_fn(|axis, _| if axis < axes { reach } else { 0.0 });
            let window = array.grown(margin * array.size().max());
            let fills = voxel::place_fills(scene, &plan.outer, &window).ok()?;
            let boxes = wanted.iter().map(|index| fills[*index].body.bounds);
            let bounds = boxes.fold(Bounds::EMPTY, |all, one| all.union(&one));
            for &index in wanted.iter().rev() {
                let later = (index + 1..fills.len()).filter(|later| {
                    avoids_later_fills
                        && !fills[*later].edge_only
                        && wanted.binary_search(later).is_err()
                });
                let covers: Vec<_> = later.map(|later| &fills[later].body).collect();
                if let Some(inner) = voxel::inside_node(&fills[index].body, &covers, axes) {
                    return Some(Site { position: inner.point, bounds });
                }
            }
            if empty_box.is_none() {
                empty_box = wanted.iter().find_map(|index| fills[*index].body.intended_bounds());
            }
        }
        // Nothing is left of the fills, so the place where they were meant to be must do.
        let bounds = empty_box.filter(|_| !avoids_later_fills)?;
        Some(Site { position: bounds.centre(), bounds })
    }
}

/// Finds one placement of the volumes that have a name, in the last plan that has any.
fn volume_site(plans: &[InsertPlan], name: &str, progress: &Progress) -> Option<Site> {
    plans.iter().rev().find_map(|plan| {
        let tree = plan.tree.as_ref()?;
        let volumes = &tree.library.volumes;
        let (id, to_indices) = placement_of(plan, tree, |id| *volumes[id].name == *name)?;
        let bounds = Some(volumes[id].view_bounds()).filter(|bounds| !bounds.is_empty())?;
        let position = voxel::inside_volume(tree, id, progress).unwrap_or(bounds.centre());
        Some(Site { position, bounds }.mapped(&to_indices))
    })
}

/// Chooses one placement of a volume whose id `is_wanted`, in the array if that is possible.
/// Returns the id, and the map from that volume's coordinates to grid indices.
fn placement_of(
    plan: &InsertPlan,
    tree: &VolumeTree,
    is_wanted: impl Fn(usize) -> bool,
) -> Option<(usize, Affine)> {
    let volumes = &tree.library.volumes;
    // Each volume comes after its daughters.
    let mut leads_there = Vec::new();
    for (id, volume) in volumes[..=tree.root].iter().enumerate() {
        let mut daughters = volume.placements.iter().map(|placement| placement.volume as usize);
        let has_it = is_wanted(id) || daughters.any(|daughter| leads_there[daughter]);
        leads_there.push(has_it);
    }
    let array = plan.grid.index_bounds();
    let mut id = tree.root;
    let mut to_indices = plan.outer.forward;
    while !is_wanted(id) {
        let placements = volumes[id].placements.iter();
        let mut ways = placements
            .map(|placement| (placement.volume as usize, to_indices.after(&placement.forward)))
            .filter(|(daughter, _)| leads_there[*daughter]);
        let in_array = ways.clone().find(|(daughter, map)| {
            array.contains(map.apply(volumes[*daughter].view_bounds().centre()))
        });
        (id, to_indices) = in_array.or_else(|| ways.next())?;
    }
    Some((id, to_indices))
}
