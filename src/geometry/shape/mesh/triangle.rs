//! The tests that a mesh makes on one triangle: distance, ray crossing and nearness to a line.

use crate::geometry::{Bounds, Line, Stretch, Vector};

#[derive(Debug)]
pub struct Triangle {
    pub corners: [Vector; 3],
    /// Whether the triangle has a margin. A triangle that only seals a crack has none.
    pub is_surface: bool,
}

impl Triangle {
    /// Makes a triangle that is a real part of the surface.
    pub fn of_surface(corners: [Vector; 3]) -> Self {
        Self { corners, is_surface: true }
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        let [a, b, c] = self.corners;
        Bounds { min: a.inf(&b).inf(&c), max: a.sup(&b).sup(&c) }
    }

    /// Returns the squared distance to a point, after lengths along each axis are multiplied by
    /// `scale`.
    pub fn distance_squared(&self, point: Vector, scale: Vector) -> f64 {
        let [a, b, c] = self.corners.map(|corner| (corner - point).component_mul(&scale));
        let edges = [(a, b), (b, c), (c, a)];
        let normal = (b - a).cross(&(c - a));
        // The normal of a sliver is mostly rounding error, so only its edges are measured.
        let has_area =
            normal.norm_squared() > 1e-16 * (b - a).norm_squared() * (c - a).norm_squared();
        if has_area && edges.iter().all(|(from, to)| from.cross(&(to - from)).dot(&normal) >= 0.0) {
            // The nearest point of the plane lies inside the triangle.
            return a.dot(&normal).powi(2) / normal.norm_squared();
        }
        let to_edge = |(from, to): (Vector, Vector)| {
            let along = -from.dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
            (from + (to - from) * along.clamp(0.0, 1.0)).norm_squared()
        };
        edges.into_iter().map(to_edge).fold(f64::INFINITY, f64::min)
    }

    /// Returns 0 if the ray from `point` toward +x misses the triangle. Otherwise returns 1 or -1,
    /// depending on the side that the ray meets.
    ///
    /// A ray that meets an edge or a corner exactly must count once, not twice or never. So the
    /// triangle is first cut at the ray's z, each edge in a way that depends on that edge alone.
    /// Both triangles at an edge then get the same bits, and the cuts join up into closed outlines.
    #[inline]
    pub fn ray_crossing(&self, point: Vector) -> i32 {
        let [a, b, c] = self.corners;
        let edges = [(a, b), (b, c), (c, a)];
        let cut = |rising: bool| {
            edges
                .into_iter()
                .filter(|(from, to)| (from.z < to.z) == rising)
                .find_map(|edge| cut_at(edge, 2, point.z))
        };
        let Some((from, to)) = cut(true).zip(cut(false)) else { return 0 };
        let is_hit = cut_at((from, to), 1, point.y).is_some_and(|hit| hit.x > point.x);
        if !is_hit {
            return 0;
        }
        if from.y < to.y { 1 } else { -1 }
    }

    /// Returns a stretch that holds every point of the line that is within `reach` of the triangle.
    /// `reach` is a distance along each axis.
    #[inline]
    pub fn stretch_near(&self, line: &Line, reach: Vector) -> Stretch {
        let mut near = line.inside(&self.bounds().grown(reach));
        let [a, b, c] = self.corners;
        // The line is clipped to slabs that hold the triangle. A slab across any direction would be
        // valid, but these four directions give thin ones.
        let across_edges = [b - a, c - b, a - c].map(|edge| edge.cross(&line.direction));
        for direction in across_edges.into_iter().chain([(b - a).cross(&(c - a))]) {
            if near.is_empty() {
                break;
            }
            // Heights along `direction` are measured from the corner `a`.
            let height_b = (b - a).dot(&direction);
            let height_c = (c - a).dot(&direction);
            let padding = reach.dot(&direction.abs());
            let low = height_b.min(height_c).min(0.0) - padding;
            let high = height_b.max(height_c).max(0.0) + padding;
            let start = (line.origin - a).dot(&direction);
            let rate = line.direction.dot(&direction);
            near = near.clip(start, rate, low, high);
        }
        near
    }
}

/// Returns the point at which a segment crosses a level along an axis. Returns `None` unless one
/// end is at or below the level, and the other end is above it.
#[inline]
fn cut_at((a, b): (Vector, Vector), axis: usize, level: f64) -> Option<Vector> {
    let (low, high) = if a[axis] <= b[axis] { (a, b) } else { (b, a) };
    (low[axis] <= level && level < high[axis]).then(|| {
        let cut = low + (high - low) * ((level - low[axis]) / (high[axis] - low[axis]));
        // Rounding must not move the cut outside the box of the segment.
        cut.sup(&low.inf(&high)).inf(&low.sup(&high))
    })
}
