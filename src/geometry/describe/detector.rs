//! Converts any tree to the form that Geant4 needs: it has a world volume, its solids are made of
//! primitives, and no siblings overlap.

use std::sync::Arc;

use super::point_set::PointSet;
use super::{PIECES, body_of, split_scale};
use crate::base::{Diagnostic, Failure, Position, Progress, codes};
use crate::geometry::tree::{
    Body, BodyKind, Content, Kind, LibraryBuilder, Placement, Primitive, Volume, VolumeAttributes,
    VolumeDraft, VolumeLibrary, VolumeTree,
};
use crate::geometry::{Bounds, ShapeError, Transform, Vector};

/// The material of the world, and of any other empty space that has no material.
const VACUUM: &str = "G4_Galactic";
/// The stand-in for an electrode that has no material.
const METAL: &str = "G4_STAINLESS-STEEL";

/// Returns the converted tree, and warnings about what was lost on the way. Solids that are not yet
/// made of primitives are cut off at `clip_bounds`.
pub fn as_detector(
    tree: &VolumeTree,
    clip_bounds: &Bounds,
    progress: &Progress,
) -> Result<(VolumeTree, Vec<Diagnostic>), Failure> {
    let reached = tree.reached();
    let has_only_primitives = reached.iter().all(|id| {
        let volume = &tree.library.volumes[*id];
        volume.solid.is_none() || volume.body.is_some()
    });
    if has_only_primitives && tree.root().solid.is_some() {
        return Ok((tree.clone(), Vec::new()));
    }
    let mut converter =
        Converter { tree, builder: LibraryBuilder::default(), warnings: Vec::new() };
    let (placements, world_bounds) = if has_only_primitives && reached.len() > 1 {
        (converter.copy_volumes(&reached)?, tree.root().bounds)
    } else {
        (converter.describe_volumes(clip_bounds, progress)?, *clip_bounds)
    };
    Ok(converter.finish(placements, &world_bounds)?)
}

/// Builds the new tree from the old one.
struct Converter<'a> {
    tree: &'a VolumeTree,
    builder: LibraryBuilder,
    warnings: Vec<Diagnostic>,
}

impl Converter<'_> {
    /// Puts the placements in a world that is centred on the origin and holds `bounds`.
    fn finish(
        mut self,
        placements: Vec<Placement>,
        bounds: &Bounds,
    ) -> Result<(VolumeTree, Vec<Diagnostic>), Diagnostic> {
        let world = Primitive::new(Kind::Box, (bounds.magnitude() * 2.0).as_slice());
        let location = &self.tree.root().attributes.location;
        let body = Body::primitive(world).map_err(|_| {
            Diagnostic::error(codes::NO_SOLID_TO_WRITE, "there is no geometry to write")
                .at(location)
        })?;
        let attributes = VolumeAttributes {
            material: Some(VACUUM.into()),
            is_gas: true,
            ..VolumeAttributes::at(location.clone())
        };
        let root = self.builder.add(VolumeDraft {
            name: "world".into(),
            body: Some(body.into()),
            attributes,
            contents: placements.into_iter().map(Content::Placed).collect(),
        })?;
        let old = &self.tree.library;
        let library = VolumeLibrary {
            roots: vec![root],
            materials: old.materials.clone(),
            user_info: old.user_info.clone(),
            skipped_kinds: old.skipped_kinds.clone(),
            ..self.builder.library
        };
        let (tree, _) = VolumeTree::new(library.into(), root, &[]);
        Ok((tree, self.warnings))
    }

    /// Returns the attributes of a volume, with the potential that the old tree gives to it.
    fn attributes_of(&self, id: usize) -> VolumeAttributes {
        let properties = &self.tree.volume_properties[id];
        let has_potential = !self.tree.has_no_potentials
            && (properties.electrode || properties.potential.fixed() != Some(0.0));
        VolumeAttributes {
            properties: has_potential.then(|| properties.clone()),
            ..self.tree.library.volumes[id].attributes.clone()
        }
    }

    /// Copies all volumes below the root, and returns the root's placements. This is for a tree
    /// that lacks only a world, because its root is an assembly.
    fn copy_volumes(&mut self, reached: &[usize]) -> Result<Vec<Placement>, Diagnostic> {
        // The new id of a volume is its index in `reached`, in which the root comes last.
        let renumbered = |placement: &Placement| Placement {
            volume: reached.partition_point(|id| *id < placement.volume as usize) as u32,
            ..placement.clone()
        };
        for id in &reached[..reached.len() - 1] {
            let Volume { name, body, placements, .. } = &self.tree.library.volumes[*id];
            let contents = placements.iter().map(renumbered).map(Content::Placed).collect();
            self.builder.add(VolumeDraft {
                name: name.clone(),
                body: body.clone(),
                attributes: self.attributes_of(*id),
                contents,
            })?;
        }
        Ok(self.tree.root().placements.iter().map(renumbered).collect())
    }

    /// Rewrites each solid as primitives, and returns the placements for the world.
    ///
    /// The root must be one solid, or an assembly of solids that share one system of coordinates.
    /// Each of those is placed as it is, and perhaps also as mirror images.
    fn describe_volumes(
        &mut self,
        clip_bounds: &Bounds,
        progress: &Progress,
    ) -> Result<Vec<Placement>, Failure> {
        let tree = self.tree;
        let root_location = tree.root().attributes.location.clone().into();
        let root_alone = [Placement::new(tree.root, &Transform::identity(), root_location)];
        let old_placements =
            if tree.root().solid.is_some() { &root_alone[..] } else { &tree.root().placements };
        // A later volume wins, so the work goes backward and cuts later bodies out of earlier ones.
        let mut later_bodies: Vec<(Arc<Body>, Bounds)> = Vec::new();
        let mut placements = Vec::new();
        for images in old_placements.chunk_by(|a, b| a.volume == b.volume).rev() {
            progress.check()?;
            let id = images[0].volume as usize;
            let volume = tree.library.placed(&images[0]);
            let Some(body) = self.body(volume, clip_bounds)? else { continue };
            let bounds = body.solid().bounds().intersection(&volume.bounds);
            let remainder = subtract_overlapping(&body, &bounds, &later_bodies)
                .map_err(|error| no_equivalent_solid(volume, error))?;
            if !tree.library.is_disjoint {
                later_bodies.push((body, bounds));
            }
            // A volume that is not a part only erases earlier volumes.
            if let PointSet::Inside(remainder) = remainder
                && tree.volume_properties[id].part.is_some()
            {
                let (body, motion) = split_rigid_motion(remainder);
                let new_id = self.add_volume(id, body)?;
                for image in images {
                    let transform = image.transform().around(&motion);
                    placements.push(Placement::new(new_id, &transform, image.location.clone()));
                }
            }
        }
        placements.reverse();
        Ok(placements)
    }

    /// Adds the old volume `id` with a new body, and returns its new id.
    fn add_volume(&mut self, id: usize, body: Arc<Body>) -> Result<usize, Diagnostic> {
        let mut attributes = self.attributes_of(id);
        if attributes.material.is_none() {
            attributes.is_gas |= !self.tree.volume_properties[id].electrode;
            let material = if attributes.is_gas { VACUUM } else { METAL };
            attributes.material = Some(material.into());
        }
        self.builder.add(VolumeDraft {
            name: self.tree.library.volumes[id].name.clone(),
            body: Some(body),
            attributes,
            contents: Vec::new(),
        })
    }

    /// Rewrites the solid of a volume as primitives, and warns of what that changes. Returns `None`
    /// if there is nothing to write.
    fn body(
        &mut self,
        volume: &Volume,
        clip_bounds: &Bounds,
    ) -> Result<Option<Arc<Body>>, Diagnostic> {
        let name = &volume.name;
        let location = &volume.attributes.location;
        if volume.attributes.is_thin {
            let message = format!("`{name}` has no volume, so it is not written");
            let warning = Diagnostic::warning(codes::THIN_VOLUME_NOT_WRITTEN, message);
            self.warnings.push(warning.at(location).with_position(Position::Volume(name.clone())));
            return Ok(None);
        }
        let Some(solid) = &volume.solid else { return Ok(None) };
        let (body, tessellated) =
            body_of(solid, clip_bounds).map_err(|error| no_equivalent_solid(volume, error))?;
        for curve in tessellated {
            let message = format!(
                "Geant4 has no solid for this {curve}, \
                 so it is tessellated into {PIECES} straight pieces"
            );
            self.warnings.push(Diagnostic::warning(codes::CURVE_TESSELLATED, message).at(location));
        }
        let tolerant_bounds = clip_bounds.grown(Vector::repeat(1e-6 * clip_bounds.size().max()));
        if body.is_some() && !tolerant_bounds.holds(&volume.bounds) {
            let message =
                format!("`{name}` is cut off at the box from {}", clip_bounds.description());
            let note = Diagnostic::note(codes::SOLID_CUT_OFF, message).at(location);
            self.warnings.push(note.with_command_hint("--bounds gives another box"));
        }
        Ok(body)
    }
}

fn no_equivalent_solid(volume: &Volume, error: ShapeError) -> Diagnostic {
    let message = format!("`{}` cannot be made of Geant4's solids: {error}", volume.name);
    Diagnostic::error(codes::NO_EQUIVALENT_SOLID, message).at(&volume.attributes.location)
}

/// Cuts out of a body each of the `others` whose box overlaps the body's `bounds`.
fn subtract_overlapping(
    body: &Arc<Body>,
    bounds: &Bounds,
    others: &[(Arc<Body>, Bounds)],
) -> Result<PointSet, ShapeError> {
    let mut remainder = PointSet::Inside(body.clone());
    for (other, other_bounds) in others {
        if other_bounds.intersection(bounds).size().min() > 0.0 {
            remainder = remainder.intersection(PointSet::Outside(other.clone()))?;
        }
    }
    Ok(remainder)
}

/// If a body is another body under a rigid motion, returns that body and the motion, which can then
/// go into a placement. Otherwise returns the body itself and the identity.
fn split_rigid_motion(body: Arc<Body>) -> (Arc<Body>, Transform) {
    if let BodyKind::Placed(transform, inner) = &body.make
        && split_scale(transform).is_some_and(|(_, scale)| scale == Vector::repeat(1.0))
    {
        return (inner.clone(), **transform);
    }
    (body, Transform::identity())
}
