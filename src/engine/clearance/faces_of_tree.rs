//! Lists every face that may bound an electrode of a tree of volumes.

use std::collections::HashMap;
use std::sync::Arc;

use super::face::{Chain, Face, Form, forms_of, sides_of};
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, Progress, SourceLocation, codes};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Bounds, BoxTree, ExactShapes, Fold, Solid, Transform, Vector};

/// The limit on the faces, and on the placements, in and around the electrodes.
const MAX_FACES: usize = 500_000;

/// The reason why a geometry cannot be measured on its shapes.
pub enum Obstacle {
    SeveralTrees,
    UnknownFaces(SourceLocation),
    TooManyFaces,
    CrowdedFaces,
}

impl Obstacle {
    pub fn note(&self) -> Diagnostic {
        let reason = match self {
            Self::SeveralTrees => {
                "a tree of volumes cannot be joined with other inserts".to_owned()
            }
            Self::UnknownFaces(_) => {
                "this shape is a function, a twisted solid or a surface with no inside".to_owned()
            }
            Self::TooManyFaces => {
                format!("the shapes have more than {} faces", with_commas(MAX_FACES as u64))
            }
            Self::CrowdedFaces => "too many faces of the shapes lie close together".to_owned(),
        };
        let message = format!("clearances are measured between grid points, because {reason}");
        let note = Diagnostic::note(codes::CLEARANCE_FROM_POINTS, message);
        match self {
            Self::UnknownFaces(location) => note.at(location),
            _ => note,
        }
    }
}

/// The part of a face that one shape uses.
pub struct FacePart {
    pub face: Face,
    /// The number of the surface in [`Faces::surfaces`].
    pub surface: u32,
    /// A box around the part in the coordinates of its shape, and one in the user's coordinates.
    pub used: Bounds,
    pub bounds: Bounds,
}

pub struct Faces {
    /// One face for each surface. Many shapes may share a surface, as boxes on one plane do.
    pub surfaces: Vec<Face>,
    pub parts: Vec<FacePart>,
    /// Boxes that hold all the metal.
    pub metal: BoxTree,
    region: Bounds,
    /// Surfaces are told apart by their distances from a few points.
    surface_by_distances: HashMap<[i64; 4], u32>,
}

/// One placement of a volume, in the user's coordinates.
struct PlacedVolume {
    volume: usize,
    transform: Transform,
    bounds: Bounds,
}

/// Returns the potential of a volume that is an electrode, unless that potential varies.
pub fn potential_of_volume(tree: &VolumeTree, volume: usize) -> Option<f64> {
    let properties = &tree.volume_properties[volume];
    let is_metal = properties.electrode && tree.library.volumes[volume].solid.is_some();
    properties.potential.fixed().filter(|_| is_metal)
}

impl Faces {
    /// Lists the faces within a region, and the sides of that region, which cut the metal off.
    /// `padding` is more than the tolerance of any shape. A cancelled job leaves the list incomplete.
    pub fn new(
        shapes: &ExactShapes,
        region: Bounds,
        padding: f64,
        progress: &Progress,
    ) -> Result<Self, Obstacle> {
        let tree = &shapes.tree;
        let window = region.grown(Vector::repeat(padding));
        let is_metal = |volume: usize| potential_of_volume(tree, volume).is_some();
        let mut holds_metal = vec![false; tree.root + 1];
        for id in tree.reached() {
            let placements = &tree.library.volumes[id].placements;
            holds_metal[id] =
                is_metal(id) || placements.iter().any(|inner| holds_metal[inner.volume as usize]);
        }
        let mut electrodes = copies(shapes, &window, padding, |copy| holds_metal[copy.volume])?;
        electrodes.retain(|copy| is_metal(copy.volume));
        let boxes: Vec<Bounds> = electrodes.iter().map(|copy| copy.bounds).collect();
        let metal = BoxTree::new(&boxes);
        let near_metal = copies(shapes, &window, padding, |copy| {
            metal.any(|bounds| bounds.meets(&copy.bounds), |index| boxes[index].meets(&copy.bounds))
        })?;

        let mut faces = Self {
            surfaces: Vec::new(),
            parts: Vec::new(),
            metal,
            region,
            surface_by_distances: HashMap::new(),
        };
        faces.add(sides_of(&region), Chain::new(Transform::identity()), &window, padding)?;
        for copy in near_metal.iter().take_while(|_| progress.check().is_ok()) {
            let volume = &tree.library.volumes[copy.volume];
            let location = &volume.attributes.location;
            if volume.attributes.is_thin {
                return Err(Obstacle::UnknownFaces(location.clone()));
            }
            if let Some(solid) = &volume.solid {
                let chain = Chain::new(copy.transform);
                faces.add_solid(solid, &chain, &copy.bounds, padding, location)?;
            }
        }
        Ok(faces)
    }

    fn add_solid(
        &mut self,
        solid: &Solid,
        chain: &Chain,
        window: &Bounds,
        padding: f64,
        location: &SourceLocation,
    ) -> Result<(), Obstacle> {
        let mut add_inner = |inner: &Solid, chain: &Chain, window: &Bounds| {
            self.add_solid(inner, chain, window, padding, location)
        };
        match solid {
            Solid::Union(parts) => parts.iter().try_for_each(|part| add_inner(part, chain, window)),
            Solid::Intersection(parts) => {
                let bounds = chain.outward(&solid.bounds_within(&chain.inward(window)), window);
                if bounds.is_empty() {
                    return Ok(());
                }
                let bounds = bounds.grown(Vector::repeat(padding));
                parts.iter().try_for_each(|part| add_inner(part, chain, &bounds))
            }
            Solid::Complement(inner) | Solid::Margin(_, _, inner) => {
                add_inner(inner, chain, window)
            }
            Solid::Sourced(sourced) => add_inner(&sourced.solid, chain, window),
            Solid::Transformed(transform, inner) => {
                add_inner(inner, &chain.around(transform), window)
            }
            Solid::Folded(fold, inner) => {
                add_inner(inner, &chain.folded(*fold), window)?;
                if *fold == Fold::Revolve {
                    self.add(planes_of_axis(), chain.clone(), window, padding)?;
                }
                Ok(())
            }
            Solid::Shape(shape) => match forms_of(shape.form()) {
                Some(forms) => self.add(forms, chain.clone(), window, padding),
                None => Err(Obstacle::UnknownFaces(location.clone())),
            },
        }
    }

    fn add(
        &mut self,
        forms: Vec<(Form, Bounds)>,
        chain: Chain,
        window: &Bounds,
        padding: f64,
    ) -> Result<(), Obstacle> {
        let chain = Arc::new(chain);
        for (form, used) in forms {
            let face = Face { form, chain: chain.clone(), is_flat: self.region.size().z == 0.0 };
            if !face.is_axis()
                && face.meets(&used, window)
                && let Some(surface) = self.surface_of(&face)
            {
                let bounds = chain.outward(&used, window).grown(Vector::repeat(padding));
                self.parts.push(FacePart { face, surface, used, bounds });
            }
        }
        if self.parts.len() > MAX_FACES { Err(Obstacle::TooManyFaces) } else { Ok(()) }
    }

    /// Returns the number of a face's surface, or `None` for a face that has no normal.
    fn surface_of(&mut self, face: &Face) -> Option<u32> {
        /// Points that are unlikely to lie on a plane of symmetry, as fractions of the region.
        const LANDMARKS: [[f64; 3]; 4] = [
            [0.113, 0.237, 0.171],
            [0.871, 0.319, 0.283],
            [0.397, 0.907, 0.359],
            [0.593, 0.431, 0.929],
        ];
        let size = self.region.size();
        let mut key = [0; 4];
        for (entry, fractions) in key.iter_mut().zip(LANDMARKS) {
            let landmark = self.region.min + size.component_mul(&Vector::from(fractions));
            let slope = face.slope_at(landmark);
            let distance = slope.value.abs() / slope.gradient.norm();
            if !distance.is_finite() {
                return None;
            }
            *entry = (1e11 * distance / size.max()).round() as i64;
        }
        Some(*self.surface_by_distances.entry(key).or_insert_with(|| {
            self.surfaces.push(face.clone());
            self.surfaces.len() as u32 - 1
        }))
    }
}

/// Returns two planes that cross in the axis of a revolution. They make the tip of a cone a corner.
fn planes_of_axis() -> Vec<(Form, Bounds)> {
    let far_end = Vector::new(f64::INFINITY, 0.0, 0.0);
    let plane = |normal: Vector| Form::Plane { point: Vector::zeros(), normal };
    [Vector::y(), Vector::z()]
        .map(|normal| (plane(normal), Bounds::between(-far_end, far_end)))
        .into()
}

/// Returns the placements in a window that are wanted, and whose mothers are all wanted too.
fn copies(
    shapes: &ExactShapes,
    window: &Bounds,
    padding: f64,
    is_wanted: impl Fn(&PlacedVolume) -> bool,
) -> Result<Vec<PlacedVolume>, Obstacle> {
    let volumes = &shapes.tree.library.volumes;
    let wanted_copy = |volume: usize, transform: Transform, within: &Bounds| {
        let own = volumes[volume].bounds;
        if own.is_empty() {
            return None;
        }
        let own = Chain::new(transform).outward(&own, within);
        if own.is_empty() {
            return None;
        }
        Some(PlacedVolume { volume, transform, bounds: own.grown(Vector::repeat(padding)) })
            .filter(&is_wanted)
    };
    let mut found = Vec::from_iter(wanted_copy(shapes.tree.root, shapes.frame, window));
    let mut next = 0;
    while let Some(&PlacedVolume { volume, transform, bounds }) = found.get(next) {
        next += 1;
        for placement in &volumes[volume].placements {
            let inner = transform.around(&placement.transform());
            found.extend(wanted_copy(placement.volume as usize, inner, &bounds));
        }
        if found.len() > MAX_FACES {
            return Err(Obstacle::TooManyFaces);
        }
    }
    Ok(found)
}
