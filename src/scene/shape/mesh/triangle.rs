//! What a mesh asks of one triangle.

use crate::scene::{Bounds, Line, Stretch, Vector};

#[derive(Debug)]
pub struct Triangle {
    pub corners: [Vector; 3],
    /// Whether it has a margin. A triangle that only seals a crack has none.
    pub is_surface: bool,
}

impl Triangle {
    pub fn of_surface(corners: [Vector; 3]) -> Self {
        Self { corners, is_surface: true }
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        let [a, b, c] = self.corners;
        Bounds { min: a.inf(&b).inf(&c), max: a.sup(&b).sup(&c) }
    }

    /// With lengths multiplied by `scale` along each axis.
    pub fn distance_squared(&self, point: Vector, scale: Vector) -> f64 {
        let [a, b, c] = self.corners.map(|corner| (corner - point).component_mul(&scale));
        let (edges, normal) = ([(a, b), (b, c), (c, a)], (b - a).cross(&(c - a)));
        // The normal of a sliver is mostly rounding, and its edges are all there is of it.
        let has_area =
            normal.norm_squared() > 1e-16 * (b - a).norm_squared() * (c - a).norm_squared();
        if has_area && edges.iter().all(|(from, to)| from.cross(&(to - from)).dot(&normal) >= 0.0) {
            return a.dot(&normal).powi(2) / normal.norm_squared();
        }
        let to_edge = |(from, to): (Vector, Vector)| {
            let along = -from.dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
            (from + (to - from) * along.clamp(0.0, 1.0)).norm_squared()
        };
        edges.into_iter().map(to_edge).fold(f64::INFINITY, f64::min)
    }

    /// 0 if the ray from `point` toward +x misses, and otherwise 1 or -1 by the side that it meets.
    ///
    /// A ray that meets an edge or a corner exactly must count once, not twice or never. So the
    /// triangle is first cut at the ray's z, each edge in a way that depends on that edge alone.
    /// Both triangles at an edge then get the same bits, and the cuts join up into closed outlines.
    #[inline]
    pub fn hit_from(&self, point: Vector) -> i32 {
        let [a, b, c] = self.corners;
        let edges = [(a, b), (b, c), (c, a)];
        let cut = |rising: bool| {
            edges
                .into_iter()
                .filter(|(from, to)| (from.z < to.z) == rising)
                .find_map(|edge| cut_at(edge, 2, point.z))
        };
        match cut(true).zip(cut(false)) {
            Some((from, to))
                if cut_at((from, to), 1, point.y).is_some_and(|hit| hit.x > point.x) =>
            {
                if from.y < to.y { 1 } else { -1 }
            }
            _ => 0,
        }
    }

    /// A stretch that holds every point of the line within `reach` of the triangle, along each axis.
    #[inline]
    pub fn stretch_near(&self, line: &Line, reach: Vector) -> Stretch {
        let mut near = line.inside(&self.bounds().grown(reach));
        let [a, b, c] = self.corners;
        // Any direction gives a valid slab. These four give tight ones.
        let across_edges = [b - a, c - b, a - c].map(|edge| edge.cross(&line.direction));
        for direction in across_edges.into_iter().chain([(b - a).cross(&(c - a))]) {
            if near.is_empty() {
                break;
            }
            let (of_b, of_c, spare) =
                ((b - a).dot(&direction), (c - a).dot(&direction), reach.dot(&direction.abs()));
            let (low, high) = (of_b.min(of_c).min(0.0) - spare, of_b.max(of_c).max(0.0) + spare);
            near = near.clip(
                (line.origin - a).dot(&direction),
                line.direction.dot(&direction),
                low,
                high,
            );
        }
        near
    }
}

/// Where a segment passes from at or below a level to above it.
#[inline]
fn cut_at((a, b): (Vector, Vector), axis: usize, level: f64) -> Option<Vector> {
    let (low, high) = if a[axis] <= b[axis] { (a, b) } else { (b, a) };
    (low[axis] <= level && level < high[axis]).then(|| {
        let cut = low + (high - low) * ((level - low[axis]) / (high[axis] - low[axis]));
        cut.sup(&low.inf(&high)).inf(&low.sup(&high))
    })
}
