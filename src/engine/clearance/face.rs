//! The smooth surfaces that bound a shape, each as a function that is 0 on the surface.
//!
//! Faces only suggest where to look. Whether a point is metal is always left to the shapes.

use std::sync::Arc;

use super::nearest::box_at;
use crate::geometry::shape::ShapeForm;
use crate::geometry::{Bounds, Fold, Transform, Vector};

/// A surface with no border, in the coordinates of its shape.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Plane {
        point: Vector,
        normal: Vector,
    },
    /// The inverse radius along the axis of a cylinder is 0.
    Round {
        centre: Vector,
        inverse_radii: Vector,
    },
    Parabola {
        vertex: [f64; 2],
        focus: f64,
    },
    Hyperbola {
        centre: [f64; 2],
        radii: [f64; 2],
    },
}

impl Form {
    /// Returns the function's value and its gradient.
    fn at(&self, point: Vector) -> (f64, Vector) {
        match *self {
            Self::Plane { point: on_plane, normal } => ((point - on_plane).dot(&normal), normal),
            Self::Round { centre, inverse_radii } => {
                let scaled = (point - centre).component_mul(&inverse_radii);
                let outward = scaled.try_normalize(0.0).unwrap_or(Vector::x());
                (scaled.norm() - 1.0, outward.component_mul(&inverse_radii))
            }
            Self::Parabola { vertex, focus } => {
                let x = point.x - vertex[0];
                let height = point.y - vertex[1] - x * x / (4.0 * focus);
                (height, Vector::new(-x / (2.0 * focus), 1.0, 0.0))
            }
            Self::Hyperbola { centre, radii: [rx, ry] } => {
                let x = (point.x - centre[0]) / rx;
                let y = point.y - centre[1];
                let root = (1.0 + x * x).sqrt();
                (y.abs() - ry * root, Vector::new(-ry * x / (rx * root), y.signum(), 0.0))
            }
        }
    }

    /// Whether the surface passes through a box.
    fn meets(&self, region: &Bounds) -> bool {
        // The function is monotonic along each axis on either side of this point. So its extremes
        // are among the corners, and the points of the box that are nearest to this one.
        let centre = match *self {
            Self::Plane { normal, .. } => {
                return self.at(region.centre()).0.abs() <= region.size().dot(&normal.abs()) / 2.0;
            }
            Self::Round { centre, .. } => centre,
            Self::Parabola { vertex: [x, _], focus } => {
                let (near, far) = region.distances(0, x);
                let low = Vector::new(x + if focus > 0.0 { far } else { near }, region.min.y, 0.0);
                let high = Vector::new(x + if focus > 0.0 { near } else { far }, region.max.y, 0.0);
                return self.at(low).0 <= 0.0 && self.at(high).0 >= 0.0;
            }
            Self::Hyperbola { centre: [x, y], .. } => Vector::new(x, y, 0.0),
        };
        let distances = [0, 1, 2].map(|axis| region.distances(axis, centre[axis]));
        let mut low = Vector::from(distances.map(|(near, _)| near));
        let mut high = Vector::from(distances.map(|(_, far)| far));
        if matches!(self, Self::Hyperbola { .. }) {
            std::mem::swap(&mut low.x, &mut high.x);
        }
        self.at(centre + low).0 <= 0.0 && self.at(centre + high).0 >= 0.0
    }
}

/// Returns the faces of a shape, each with a box around the part of it that the shape uses. Returns
/// `None` for a shape whose faces are not known.
pub fn forms_of(shape: ShapeForm<'_>) -> Option<Vec<(Form, Bounds)>> {
    let unlimited = |form: Form| (form, Bounds::EVERYWHERE);
    let along_z = Vector::new(0.0, 0.0, f64::INFINITY);
    Some(match shape {
        ShapeForm::Cuboid(bounds) => sides_of(&bounds),
        ShapeForm::Points(boxes) => boxes.iter().flat_map(sides_of).collect(),
        ShapeForm::Ellipsoid { centre, radii } if radii.min() == 0.0 => {
            sides_of(&box_at(centre).grown(radii))
        }
        ShapeForm::Ellipsoid { centre, radii } => {
            vec![unlimited(Form::Round { centre, inverse_radii: radii.map(f64::recip) })]
        }
        ShapeForm::Cylinder { centre, radii, ends: [bottom, top] } => {
            let bounds =
                Bounds { min: (centre - radii).push(bottom), max: (centre + radii).push(top) };
            let mut forms = sides_of(&bounds);
            if radii.min() > 0.0 {
                forms.retain(|(_, side)| side.min.z == side.max.z);
                let inverse_radii = radii.map(f64::recip).push(0.0);
                forms.push((Form::Round { centre: centre.push(0.0), inverse_radii }, bounds));
            }
            forms
        }
        ShapeForm::Polygon(corners) => {
            let mut forms = Vec::new();
            for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let [from, to] = [from.push(0.0), to.push(0.0)];
                let plane = Form::Plane { point: from, normal: (to - from).cross(&Vector::z()) };
                forms.push((plane, Bounds::between(from, to).grown(along_z)));
            }
            forms
        }
        ShapeForm::HalfSpace(side) => {
            vec![unlimited(Form::Plane { point: side.point, normal: side.normal })]
        }
        ShapeForm::Convex(bounds, sides) => {
            let planes =
                sides.iter().map(|side| Form::Plane { point: side.point, normal: side.normal });
            planes.map(|plane| (plane, bounds)).collect()
        }
        ShapeForm::Parabola(curve) => {
            vec![unlimited(Form::Parabola { vertex: curve.vertex, focus: curve.focus })]
        }
        ShapeForm::Hyperbola(curve) => {
            vec![unlimited(Form::Hyperbola { centre: curve.centre, radii: curve.radii })]
        }
        ShapeForm::Mesh(mesh) => {
            let plane_of = |[a, b, c]: [Vector; 3]| {
                let normal = (b - a).cross(&(c - a));
                (Form::Plane { point: a, normal }, Bounds::around([a, b, c]))
            };
            mesh.triangles().map(plane_of).collect()
        }
        ShapeForm::Other => return None,
    })
}

/// Returns the sides of a box, apart from those at infinity.
pub fn sides_of(bounds: &Bounds) -> Vec<(Form, Bounds)> {
    let mut sides = Vec::new();
    for axis in 0..3 {
        for position in [bounds.min[axis], bounds.max[axis]].into_iter().filter(|at| at.is_finite())
        {
            let mut side = *bounds;
            side.min[axis] = position;
            side.max[axis] = position;
            let point = Vector::ith(axis, position);
            sides.push((Form::Plane { point, normal: Vector::ith(axis, 1.0) }, side));
        }
    }
    sides
}

/// The map from the user's coordinates to those of a shape.
#[derive(Clone, Debug)]
pub struct Chain {
    /// Each fold with the transform that comes before it. The outermost is first.
    folds: Vec<(Transform, Fold)>,
    /// The transform after the last fold.
    last: Transform,
}

impl Chain {
    pub fn new(transform: Transform) -> Self {
        Self { folds: Vec::new(), last: transform }
    }

    pub fn around(&self, inner: &Transform) -> Self {
        Self { folds: self.folds.clone(), last: self.last.around(inner) }
    }

    pub fn folded(&self, fold: Fold) -> Self {
        let mut folds = self.folds.clone();
        folds.push((self.last, fold));
        Self { folds, last: Transform::identity() }
    }

    /// Returns a box around the image of a box in the shape's coordinates.
    pub fn inward(&self, region: &Bounds) -> Bounds {
        let mut region = *region;
        for (transform, fold) in &self.folds {
            region = fold.image(&region.mapped(&transform.inverse));
        }
        region.mapped(&self.last.inverse)
    }

    /// Returns a box around the points of `window` whose image is in the box `inner`.
    pub fn outward(&self, inner: &Bounds, window: &Bounds) -> Bounds {
        self.outward_from(0, inner, window)
    }

    fn outward_from(&self, depth: usize, inner: &Bounds, window: &Bounds) -> Bounds {
        let transform = self.folds.get(depth).map_or(&self.last, |(transform, _)| transform);
        let inner_window = padded(&window.mapped(&transform.inverse));
        let found = match self.folds.get(depth) {
            Some((_, fold)) => {
                fold.preimage(&self.outward_from(depth + 1, inner, &fold.image(&inner_window)))
            }
            None => *inner,
        };
        padded(&found.intersection(&inner_window).mapped(&transform.forward)).intersection(window)
    }

    fn evaluate(&self, depth: usize, form: &Form, point: Vector) -> (f64, Vector) {
        let Some((transform, fold)) = self.folds.get(depth) else {
            let (value, gradient) = form.at(self.last.inverse.apply(point));
            return (value, self.last.inverse.linear.tr_mul(&gradient));
        };
        let point = transform.inverse.apply(point);
        let (value, in_drawing) = self.evaluate(depth + 1, form, fold.apply(point));
        let up = match fold {
            Fold::Flatten => Vector::y(),
            Fold::Revolve => {
                Vector::new(0.0, point.y, point.z).try_normalize(0.0).unwrap_or(Vector::y())
            }
        };
        let gradient = Vector::x() * in_drawing.x + up * in_drawing.y;
        (value, transform.inverse.linear.tr_mul(&gradient))
    }
}

/// Grows a box by more than rounding can have moved it.
fn padded(bounds: &Bounds) -> Bounds {
    if bounds.is_empty() {
        return *bounds;
    }
    bounds.grown(Vector::repeat(1e-13 * bounds.magnitude().max()))
}

/// A surface of a shape, placed in the user's coordinates.
#[derive(Clone, Debug)]
pub struct Face {
    pub form: Form,
    pub chain: Arc<Chain>,
    /// The array is 2D, so no normal has a part along z.
    pub is_flat: bool,
}

/// A face's function near one point, as far as it is linear there.
#[derive(Clone, Copy)]
pub struct Slope {
    pub value: f64,
    pub gradient: Vector,
}

impl Face {
    pub fn is_plane(&self) -> bool {
        let is_revolved = self.chain.folds.iter().any(|(_, fold)| *fold == Fold::Revolve);
        matches!(self.form, Form::Plane { .. }) && !is_revolved
    }

    /// Whether the face is the side of a drawing that lies on its axis of revolution. Such a face
    /// is only a line.
    pub fn is_axis(&self) -> bool {
        let is_revolved = matches!(self.chain.folds.last(), Some((_, Fold::Revolve)));
        let passes_through = |point: Vector| {
            let (value, gradient) = self.form.at(self.chain.last.inverse.apply(point));
            value.abs() <= 1e-12 * gradient.norm()
        };
        let is_straight = matches!(self.form, Form::Plane { .. });
        is_revolved && is_straight && passes_through(Vector::zeros()) && passes_through(Vector::x())
    }

    pub fn slope_at(&self, point: Vector) -> Slope {
        let (value, mut gradient) = self.chain.evaluate(0, &self.form, point);
        if self.is_flat {
            let is_parallel_to_array = gradient.xy().norm() < 1e-9 * gradient.z.abs();
            gradient = if is_parallel_to_array { Vector::zeros() } else { gradient.xy().push(0.0) };
        }
        Slope { value, gradient }
    }

    /// Whether the part of the face within `used`, a box of its shape, may pass through a region.
    pub fn meets(&self, used: &Bounds, region: &Bounds) -> bool {
        let inner = padded(&self.chain.inward(region));
        inner.meets(used) && self.form.meets(&padded(&inner.intersection(used)))
    }
}
