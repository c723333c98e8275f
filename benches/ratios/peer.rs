//! The CSG model in the `fidget` crate, as a peer to compare with.
//!
//! Fidget's JIT compiles the model, and interval arithmetic prunes an octree over the grid. This
//! code only counts the points inside the model, and does not store them.

use fidget::context::Tree;
use fidget::jit::JitShape;
use fidget::shape::EzShape;
use fidget::types::Interval;

use crate::models::{CSG_SIDE, Primitive, PrimitiveKind, primitives};

/// A cube of grid points, which is a node of the octree.
#[derive(Clone, Copy)]
struct Cube {
    /// The indices of the lowest point.
    corner: [u32; 3],
    /// The number of points along each edge, which is a power of two.
    side: u32,
}

impl Cube {
    /// Splits the cube into eight cubes of half the side.
    fn octants(self) -> Vec<Cube> {
        let side = self.side / 2;
        let octant = |index: u32| {
            let corner = [0, 1, 2].map(|axis| self.corner[axis] + ((index >> axis) & 1) * side);
            Cube { corner, side }
        };
        (0..8).map(octant).collect()
    }

    /// Returns the range of the cube's points along each axis.
    fn intervals(self) -> [Interval; 3] {
        self.corner.map(|low| Interval::new(low as f32, (low + self.side - 1) as f32))
    }

    /// Replaces the three lists with the x, y and z of every point in the cube.
    fn list_points(self, coordinates: &mut [Vec<f32>; 3]) {
        let Cube { corner, side } = self;
        for (axis, values) in coordinates.iter_mut().enumerate() {
            // The index of a point holds its offset along each axis in a separate group of bits.
            let shift = axis as u32 * side.ilog2();
            let coordinate = |index: u32| (corner[axis] + ((index >> shift) & (side - 1))) as f32;
            values.clear();
            values.extend((0..side.pow(3)).map(coordinate));
        }
    }
}

/// Returns the coordinates `a` and `b` in axes that are rotated from `a` toward `b`.
fn rotate(a: Tree, b: Tree, degrees: f64) -> (Tree, Tree) {
    let (sin, cos) = (degrees.to_radians() as f32).sin_cos();
    (a.clone() * cos + b.clone() * sin, b * cos - a * sin)
}

/// Returns a function of x, y and z that is negative inside the primitive and positive outside.
fn implicit_function(primitive: &Primitive) -> Tree {
    let centre = primitive.centre.map(|value| value as f32);
    let half = primitive.half_size.map(|value| value as f32);
    let x = Tree::x() - centre[0];
    let y = Tree::y() - centre[1];
    let z = Tree::z() - centre[2];
    if let PrimitiveKind::Sphere = primitive.kind {
        return x.square() + y.square() + z.square() - half[0] * half[0];
    }
    let (z, x) = rotate(z, x, primitive.azimuth);
    let (x, y) = rotate(x, y, primitive.elevation);
    match primitive.kind {
        PrimitiveKind::Box => (x.abs() - half[0]).max(y.abs() - half[1]).max(z.abs() - half[2]),
        _ => (x.square() + y.square() - half[0] * half[0]).max(z.abs() - half[2]),
    }
}

/// Returns the implicit function of the whole CSG model.
fn csg_function() -> Tree {
    let primitives = primitives();
    let mut solid = implicit_function(&primitives[0]);
    for primitive in &primitives[1..] {
        let function = implicit_function(primitive);
        solid = if primitive.is_cut_out { solid.max(-function) } else { solid.min(function) };
    }
    solid
}

/// Counts the grid points inside the CSG model.
///
/// A cube with a side of at least `min_simplified_side` gets code that is simplified and compiled
/// for that cube alone. A cube with a side of at most `leaf_side` is evaluated at every point.
pub fn count_inside(min_simplified_side: u32, leaf_side: u32) -> u64 {
    let whole_shape = JitShape::from(csg_function());
    let mut interval_evaluator = JitShape::new_interval_eval();
    let mut point_evaluator = JitShape::new_float_slice_eval();
    let mut coordinates = [Vec::new(), Vec::new(), Vec::new()];
    let mut inside = 0;

    // Each entry is a shape, and the cube for which it was simplified.
    let mut pending_shapes = vec![(whole_shape, Cube { corner: [0; 3], side: CSG_SIDE })];
    while let Some((shape, region)) = pending_shapes.pop() {
        let interval_tape = shape.ez_interval_tape();
        // The code for single points is compiled only if a leaf needs it.
        let mut point_tape = None;
        let mut pending_cubes = region.octants();
        while let Some(cube) = pending_cubes.pop() {
            let [x, y, z] = cube.intervals();
            let (range, trace) = interval_evaluator.eval(&interval_tape, x, y, z).unwrap();
            if range.upper() <= 0.0 {
                inside += u64::from(cube.side).pow(3);
            } else if range.lower() > 0.0 {
                // The whole cube is outside.
            } else if cube.side <= leaf_side {
                cube.list_points(&mut coordinates);
                let [xs, ys, zs] = &coordinates;
                let tape = point_tape.get_or_insert_with(|| shape.ez_float_slice_tape());
                let values = point_evaluator.eval(tape, xs, ys, zs).unwrap();
                inside += values.iter().filter(|value| **value <= 0.0).count() as u64;
            } else if let Some(trace) = trace
                && cube.side >= min_simplified_side
            {
                pending_shapes.push((shape.ez_simplify(trace).unwrap(), cube));
            } else {
                pending_cubes.extend(cube.octants());
            }
        }
    }
    inside
}
