//! Faces, edges and corners: the sets in which one, two or three surfaces meet.

use nalgebra::Matrix3;

use super::face::Face;
use super::faces_of_tree::potential_of_volume;
use crate::geometry::{Bounds, ExactShapes, Vector};
use crate::voxel::Locator;

/// The points that lie on all of up to three surfaces. A feature has no border, so it may go on
/// beyond the metal. A feature of no surfaces stands for one fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Feature {
    surfaces: [u32; 3],
    count: u8,
}

impl Feature {
    pub const POINT: Self = Self { surfaces: [0; 3], count: 0 };

    pub fn of(surfaces: &[u32]) -> Self {
        let mut feature = Self { count: surfaces.len() as u8, ..Self::POINT };
        feature.surfaces[..surfaces.len()].copy_from_slice(surfaces);
        feature
    }

    pub fn surfaces(&self) -> &[u32] {
        &self.surfaces[..self.count.into()]
    }

    /// Returns the features of one surface less, which all hold this one.
    pub fn wider(&self) -> Vec<Self> {
        match *self.surfaces() {
            [a, b, c] => vec![Self::of(&[a, b]), Self::of(&[a, c]), Self::of(&[b, c])],
            [a, b] => vec![Self::of(&[a]), Self::of(&[b])],
            _ => Vec::new(),
        }
    }
}

/// A point on a feature, with the directions there.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub feature: Feature,
    pub point: Vector,
    /// For each surface, the step that moves one unit away from it, and along the other surfaces.
    pub steps: [Vector; 3],
    /// Takes from a vector the part that runs along the feature.
    pub along: Matrix3<f64>,
}

impl Spot {
    pub fn fixed(point: Vector) -> Self {
        Self {
            feature: Feature::POINT,
            point,
            steps: [Vector::zeros(); 3],
            along: Matrix3::zeros(),
        }
    }
}

/// The surfaces of a geometry, and its test for metal.
pub struct Surfaces<'a> {
    pub faces: Vec<Face>,
    /// The part of space that the array stores.
    pub region: Bounds,
    /// A length in millimetres that is just above the tolerance of the shapes.
    pub nudge: f64,
    shapes: &'a ExactShapes,
    locator: Locator<'a>,
}

impl<'a> Surfaces<'a> {
    /// The list of faces starts empty.
    pub fn new(shapes: &'a ExactShapes, region: Bounds) -> Self {
        let locator = Locator::new(&shapes.tree);
        let nudge = 2e-7 * locator.cell * shapes.frame.axis_lengths().max();
        Self { faces: Vec::new(), region, nudge, shapes, locator }
    }

    /// The number of surfaces that meet in a corner.
    pub fn dimensions(&self) -> usize {
        if self.region.size().z == 0.0 { 2 } else { 3 }
    }

    pub fn is_corner(&self, feature: Feature) -> bool {
        feature.surfaces().len() == self.dimensions()
    }

    /// Whether a feature is made of planes alone.
    pub fn is_straight(&self, feature: Feature) -> bool {
        feature.surfaces().iter().all(|surface| self.faces[*surface as usize].is_plane())
    }

    /// Moves a point onto a feature, by Newton's method. Returns `None` if the surfaces do not
    /// cross near it.
    pub fn settle(&self, feature: Feature, mut point: Vector) -> Option<Spot> {
        const MAX_STEPS: u32 = 24;
        let count = feature.surfaces().len();
        let face = |surface: &u32| &self.faces[*surface as usize];
        let is_straight = self.is_straight(feature);
        for _ in 0..MAX_STEPS {
            let mut normals = [Vector::zeros(); 3];
            let mut heights = [0.0; 3];
            for (index, face) in feature.surfaces().iter().map(face).enumerate() {
                let slope = face.slope_at(point);
                let steepness = slope.gradient.norm();
                normals[index] = slope.gradient / steepness;
                heights[index] = slope.value / steepness;
            }
            let steps = steps_from(&normals[..count])?;
            for index in 0..count {
                point -= steps[index] * heights[index];
            }
            let tolerance = 1e-3 * self.nudge + 1e-14 * point.amax();
            if is_straight || heights.iter().all(|height| height.abs() <= tolerance) {
                let mut along = Matrix3::identity();
                if self.dimensions() == 2 {
                    along[(2, 2)] = 0.0;
                }
                for index in 0..count {
                    along -= steps[index] * normals[index].transpose();
                }
                return Some(Spot { feature, point, steps, along });
            }
        }
        None
    }

    /// Returns the potential of each electrode that reaches a spot, with a point that is in it.
    ///
    /// It looks at the spot itself, where a foil of no thickness is, and then just beside it, on
    /// each side of each surface.
    pub fn metal_at(&self, spot: &Spot) -> impl Iterator<Item = (f64, Vector)> {
        let count = spot.feature.surfaces().len();
        let beside = (0..1 << count).map(move |sides: usize| {
            let mut point = spot.point;
            for (index, step) in spot.steps[..count].iter().enumerate() {
                point += step * if sides >> index & 1 == 1 { self.nudge } else { -self.nudge };
            }
            point
        });
        let rounded = Some(rounded(spot.point, self.nudge)).filter(|point| *point != spot.point);
        let points = rounded.into_iter().chain([spot.point]).chain(beside);
        points.filter_map(|point| Some((self.potential_at(point)?, point)))
    }

    fn potential_at(&self, point: Vector) -> Option<f64> {
        if !self.region.grown(Vector::repeat(0.01 * self.nudge)).contains(point) {
            return None;
        }
        let found = self.locator.at(self.shapes.frame.inverse.apply(point))?;
        potential_of_volume(&self.shapes.tree, found.volume)
    }
}

/// Rounds off the digits that are far below the tolerance of the shapes, so that 2 reads as 2.
fn rounded(point: Vector, nudge: f64) -> Vector {
    let scale = libm::exp10((1e3 / nudge).log10().ceil());
    point.map(|coordinate| (coordinate * scale).round() / scale + 0.0)
}

/// Returns [`Spot::steps`] for some unit normals, or `None` if they are not independent.
fn steps_from(normals: &[Vector]) -> Option<[Vector; 3]> {
    /// Surfaces that meet at a smaller angle than this, in radians, count as parallel.
    const MIN_ANGLE: f64 = 1e-6;
    let [a, b, c] = match *normals {
        [a] => return a.x.is_finite().then_some([a, Vector::zeros(), Vector::zeros()]),
        [a, b] => [a, b, a.cross(&b).try_normalize(MIN_ANGLE)?],
        [a, b, c] => [a, b, c],
        _ => return None,
    };
    let volume = a.dot(&b.cross(&c));
    (volume.abs() > MIN_ANGLE).then(|| [b.cross(&c), c.cross(&a), a.cross(&b)].map(|v| v / volume))
}
