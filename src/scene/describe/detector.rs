//! Any tree as Geant4 wants one: a world, solids made of primitives, and no siblings that overlap.

use std::sync::Arc;

use super::region::Region;
use super::{PIECES, body_of, split_scale};
use crate::progress::Progress;
use crate::scene::tree::{
    Body, Builder, Content, Draft, Kind, Library, Make, Placement, Primitive, Traits, Tree, Volume,
};
use crate::scene::{Bounds, Transform, Vector};
use crate::source::Diagnostic;

const WORLD_MATERIAL: &str = "G4_Galactic";
/// For what has none. It is only a stand-in.
const METAL: &str = "G4_STAINLESS-STEEL";

/// Solids that are not made of primitives yet are cut off at `limit`. Also gives what
/// was lost on the way.
pub fn as_detector(
    tree: &Tree,
    limit: &Bounds,
    progress: &Progress,
) -> Result<(Tree, Vec<Diagnostic>), Diagnostic> {
    let (volumes, reached) = (&tree.library.volumes, tree.reached());
    let is_described = |id: &usize| volumes[*id].solid.is_none() || volumes[*id].body.is_some();
    if reached.iter().all(is_described) && tree.root().solid.is_some() {
        return Ok((tree.clone(), Vec::new()));
    }
    let mut maker = Maker { tree, builder: Builder::default(), warnings: Vec::new() };
    let (placements, room) = if reached.iter().all(is_described) && reached.len() > 1 {
        (maker.copied(&reached)?, tree.root().bounds)
    } else {
        (maker.described(limit, progress)?, *limit)
    };
    let world = Primitive::new(Kind::Box, (room.magnitude() * 2.0).as_slice());
    let origin = &tree.root().traits.origin;
    let body = Body::primitive(world)
        .map_err(|_| Diagnostic::error("there is no geometry to write").at(origin))?;
    let traits = Traits {
        material: Some(WORLD_MATERIAL.into()),
        is_gas: true,
        ..Traits::at(origin.clone())
    };
    let contents = placements.into_iter().map(Content::Placed).collect();
    let Maker { mut builder, warnings, .. } = maker;
    let root =
        builder.add(Draft { name: "world".into(), body: Some(body.into()), traits, contents })?;
    let Library { substances, user_info, left_out, .. } = &*tree.library;
    let (substances, user_info, left_out) =
        (substances.clone(), user_info.clone(), left_out.clone());
    let library = Library { tops: vec![root], substances, user_info, left_out, ..builder.library };
    Ok((Tree::new(library.into(), root, &[]).0, warnings))
}

struct Maker<'a> {
    tree: &'a Tree,
    builder: Builder,
    warnings: Vec<Diagnostic>,
}

impl Maker<'_> {
    fn traits_of(&self, id: usize) -> Traits {
        let paint = &self.tree.paints[id];
        let has_potential = !self.tree.lacks_potentials
            && (paint.electrode || paint.potential.fixed() != Some(0.0));
        Traits {
            paint: has_potential.then(|| paint.clone()),
            ..self.tree.library.volumes[id].traits.clone()
        }
    }

    /// For a root that is an assembly, and only lacks a world.
    fn copied(&mut self, reached: &[usize]) -> Result<Vec<Placement>, Diagnostic> {
        let renumbered = |one: &Placement| Placement {
            volume: reached.partition_point(|id| *id < one.volume as usize) as u32,
            ..one.clone()
        };
        for id in &reached[..reached.len() - 1] {
            let Volume { name, body, placements, .. } = &self.tree.library.volumes[*id];
            let contents = placements.iter().map(renumbered).map(Content::Placed).collect();
            self.builder.add(Draft {
                name: name.clone(),
                body: body.clone(),
                traits: self.traits_of(*id),
                contents,
            })?;
        }
        Ok(self.tree.root().placements.iter().map(renumbered).collect())
    }

    /// For one solid, or a list of them in one frame, which are placed as they are or mirrored.
    fn described(
        &mut self,
        limit: &Bounds,
        progress: &Progress,
    ) -> Result<Vec<Placement>, Diagnostic> {
        let (tree, mut later, mut placements) =
            (self.tree, Vec::<(Arc<Body>, Bounds)>::new(), Vec::new());
        let alone = [Placement::new(
            tree.root,
            &Transform::identity(),
            tree.root().traits.origin.clone().into(),
        )];
        let all = if tree.root().solid.is_some() { &alone[..] } else { &tree.root().placements };
        for images in all.chunk_by(|a, b| a.volume == b.volume).rev() {
            progress.check()?;
            let (id, volume) = (images[0].volume as usize, tree.library.placed(&images[0]));
            let refuse = |cause: String| {
                Diagnostic::error(format!(
                    "`{}` has no form among Geant4's solids: {cause}",
                    volume.name
                ))
                .at(&volume.traits.origin)
            };
            if volume.traits.is_thin {
                let warning = format!("`{}` has no volume, so it is not written", volume.name);
                self.warnings.push(Diagnostic::warning(warning).at(&volume.traits.origin));
                continue;
            }
            let Some(body) = self.body(volume, limit).map_err(refuse)? else { continue };
            let bounds = body.solid().bounds().intersection(&volume.bounds);
            let cuts =
                later.iter().filter(|(_, other)| other.intersection(&bounds).size().min() > 0.0);
            let cuts = cuts.map(|(cut, _)| Ok(Region::Out(cut.clone())));
            let left = Region::all_of([Ok(Region::In(body.clone()))].into_iter().chain(cuts))
                .map_err(refuse)?;
            later.extend((!tree.library.is_disjoint).then_some((body, bounds)));
            let (Region::In(left), Some(_)) = (left, &tree.paints[id].part) else { continue };
            let (body, frame) = match &left.make {
                Make::Placed(frame, inner)
                    if split_scale(frame)
                        .is_some_and(|(_, scale)| scale == Vector::repeat(1.0)) =>
                {
                    (inner.clone(), **frame)
                }
                _ => (left.clone(), Transform::identity()),
            };
            let mut traits = self.traits_of(id);
            traits.is_gas |= traits.material.is_none() && !tree.paints[id].electrode;
            traits
                .material
                .get_or_insert(if traits.is_gas { WORLD_MATERIAL } else { METAL }.into());
            let made = self.builder.add(Draft {
                name: volume.name.clone(),
                body: Some(body),
                traits,
                contents: Vec::new(),
            })?;
            let image = |one: &Placement| {
                Placement::new(made, &one.transform().around(&frame), one.origin.clone())
            };
            placements.extend(images.iter().map(image));
        }
        placements.reverse();
        Ok(placements)
    }

    fn body(&mut self, volume: &Volume, limit: &Bounds) -> Result<Option<Arc<Body>>, String> {
        let Some(solid) = &volume.solid else { return Ok(None) };
        let (body, faceted) = body_of(solid, limit)?;
        let mut say = |message: Diagnostic| self.warnings.push(message.at(&volume.traits.origin));
        for curve in faceted {
            say(Diagnostic::warning(format!(
                "Geant4 has no solid for this {curve}, so it is tessellated into {PIECES} straight pieces"
            )));
        }
        let room = limit.grown(Vector::repeat(1e-6 * limit.size().max()));
        if body.is_some() && !room.holds(&volume.bounds) {
            let (name, limit) = (&volume.name, limit.description());
            let note = Diagnostic::note(format!("`{name}` is cut off at the box from {limit}"));
            say(note.with_hint("--bounds gives another box"));
        }
        Ok(body)
    }
}
