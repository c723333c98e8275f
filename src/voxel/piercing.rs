//! Finds where the middle of each shape passes through a plane. A wire that pierces a slice can
//! fall between all its rows and columns, and is found at such a place.

use super::plan::{Node, NodeKind};
use crate::geometry::{Affine, Bounds, Fold, Vector};

/// The points whose dot product with `normal` is `height`.
pub(super) struct CuttingPlane {
    pub normal: Vector,
    pub height: f64,
}

impl CuttingPlane {
    /// Returns the plane that a map takes to this one.
    pub fn before(&self, map: &Affine) -> Self {
        let height = self.height - self.normal.dot(&map.offset);
        Self { normal: map.linear.tr_mul(&self.normal), height }
    }

    /// Returns the centre of the cut through the ellipsoid that fits a box. For a long box, that
    /// point is on the long axis.
    fn middle_of(&self, bounds: &Bounds) -> Vector {
        let size = bounds.size();
        let direction = size.component_mul(&size).component_mul(&self.normal);
        let rise = self.height - self.normal.dot(&bounds.centre());
        let rate = self.normal.dot(&direction);
        if rate > 0.0 { bounds.centre() + direction * (rise / rate) } else { bounds.centre() }
    }

    /// Visits the points at which the plane cuts the x axis, and a circle about that axis.
    fn for_each_cut_of_ring(&self, x: f64, radius: f64, mut visit: impl FnMut(Vector)) {
        if self.normal.x != 0.0 {
            visit(Vector::x() * (self.height / self.normal.x));
        }
        let across = Vector::new(0.0, self.normal.y, self.normal.z);
        let distance = (self.height - self.normal.x * x) / across.norm();
        if distance.abs() <= radius {
            let across = across.normalize();
            let nearest = Vector::x() * x + across * distance;
            let along = Vector::x().cross(&across) * (radius * radius - distance * distance).sqrt();
            visit(nearest - along);
            visit(nearest + along);
        }
    }
}

/// Visits the place of each shape of a node that reaches into `region`. The second argument of
/// `visit` says whether the shape is cut out of the solid.
pub(super) fn for_each_piercing(
    node: &Node,
    plane: &CuttingPlane,
    region: &Bounds,
    visit: &mut dyn FnMut(Vector, bool),
) {
    if !node.bounds.meets(region) {
        return;
    }
    match &node.kind {
        NodeKind::Leaf(leaf) => {
            let (transform, fold, bounds) = leaf.outermost_frame();
            let plane = plane.before(&transform.forward);
            let mut visit_outside = |point: Vector| visit(transform.forward.apply(point), false);
            let centre = bounds.centre();
            match fold {
                Some(Fold::Revolve) => {
                    plane.for_each_cut_of_ring(centre.x, centre.y, visit_outside);
                }
                Some(Fold::Flatten) => {
                    let prism = Fold::Flatten.preimage(&bounds).intersection(&Bounds::UNIVERSE);
                    visit_outside(plane.middle_of(&prism));
                }
                None => visit_outside(plane.middle_of(&bounds)),
            }
        }
        NodeKind::Union(parts) | NodeKind::Intersection(parts) => {
            // Wide shapes may have only a wire in common.
            if matches!(node.kind, NodeKind::Intersection(_)) {
                visit(plane.middle_of(&node.bounds), false);
            }
            for part in parts {
                for_each_piercing(part, plane, region, visit);
            }
        }
        NodeKind::Complement(inner) => {
            for_each_piercing(inner, plane, region, &mut |point, is_hole| visit(point, !is_hole));
        }
    }
}
