//! A closed outline in the xy plane: GEM's `polyline`.
//!
//! The margin is a band along each edge, which is added to the polygon or taken from it. So a
//! polygon with no area, such as one of two vertices, is a line about one cell thick.

use std::collections::HashMap;

use nalgebra::Vector2;

use super::{FLAT_DEPTH, Form, Margin, Shape, Surface, flat_bounds, mark_flat_ends, odd};
use crate::scene::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// How much wider a band is for each unit of slope. Fitted to SIMION's arrays, which confine it to
/// between 0.414 and 0.444.
const WIDENING: f64 = 0.42;

#[derive(Debug)]
pub struct Polygon {
    edges: Vec<Edge>,
    extent: Bounds,
}

#[derive(Debug)]
struct Edge {
    from: Vector2<f64>,
    to: Vector2<f64>,
}

/// The band of an edge, in terms of the axis `u` along which the edge is longer and the other, `w`.
struct Band {
    u: usize,
    w: usize,
    from: Vector2<f64>,
    slope: f64,
    u_min: f64,
    u_max: f64,
    half_width: f64,
}

impl Edge {
    fn band(&self, margin: &Margin) -> Band {
        let (run, lengths) = (self.to - self.from, margin.axis_lengths);
        let steep = (run.y * lengths.y).abs() > (run.x * lengths.x).abs();
        let (u, w) = if steep { (1, 0) } else { (0, 1) };
        let slope = if run[u] == 0.0 { 0.0 } else { run[w] / run[u] };
        let slope_in_cells = slope.abs() * (lengths[w] / lengths[u]);
        Band {
            u,
            w,
            from: self.from,
            slope,
            u_min: self.from[u].min(self.to[u]) - margin.by[u].abs(),
            u_max: self.from[u].max(self.to[u]) + margin.by[u].abs(),
            half_width: margin.by[w].abs() * (1.0 + WIDENING * slope_in_cells),
        }
    }

    /// A cheap test that is true for every point within the band, which reaches less than three
    /// margins beyond the edge's ends.
    fn may_reach(&self, axis: usize, low: f64, high: f64, margin: &Margin) -> bool {
        let reach = 3.0 * margin.by[axis].abs();
        self.from[axis].min(self.to[axis]) - reach <= high
            && low <= self.from[axis].max(self.to[axis]) + reach
    }

    /// Whether the edge crosses the ray from `point` toward +x.
    fn passes_right_of(&self, point: Vector) -> bool {
        let Self { from, to } = self;
        (from.y > point.y) != (to.y > point.y)
            && point.x < from.x + (point.y - from.y) / (to.y - from.y) * (to.x - from.x)
    }
}

impl Band {
    fn offset(&self, point: Vector) -> f64 {
        point[self.w] - (self.from[self.w] + self.slope * (point[self.u] - self.from[self.u]))
    }

    /// Strict, unlike a box: an edge halfway between two rows takes neither.
    fn contains(&self, point: Vector) -> bool {
        self.u_min < point[self.u]
            && point[self.u] < self.u_max
            && self.offset(point).abs() < self.half_width
    }

    /// The part of a line in the band once that is grown by `slack`.
    fn cross(&self, line: &Line, slack: Vector) -> Stretch {
        let (u, w) = (self.u, self.w);
        let half_width = self.half_width + slack[w] + self.slope.abs() * slack[u];
        let rate = line.direction[w] - self.slope * line.direction[u];
        line.between(line.stretch, u, self.u_min - slack[u], self.u_max + slack[u]).clip(
            self.offset(line.origin),
            rate,
            -half_width,
            half_width,
        )
    }
}

impl Polygon {
    /// There must be a vertex. The last is joined to the first.
    pub fn new(vertices: &[Vector2<f64>]) -> Self {
        let following = vertices.iter().cycle().skip(1);
        let edges = vertices.iter().zip(following).map(|(&from, &to)| Edge { from, to });
        let mut edges: Vec<Edge> = edges.filter(|edge| edge.from != edge.to).collect();
        if edges.is_empty() {
            edges.push(Edge { from: vertices[0], to: vertices[0] });
        }
        let Bounds { min, max } = Bounds::around(vertices.iter().map(|vertex| vertex.push(0.0)));
        Self { edges, extent: flat_bounds([min.x, min.y], [max.x, max.y]) }
    }

    /// Any number of outlines, as their edges in any order. An odd number of them lie around a point
    /// inside. Loose ends are joined, or that number would depend on the way that one looks.
    pub fn of_edges(edges: impl Iterator<Item = [Vector2<f64>; 2]>) -> Self {
        let key = |point: Vector2<f64>| [point.x, point.y].map(|part| (part + 0.0).to_bits());
        let mut left: Vec<Option<[Vector2<f64>; 2]>> =
            edges.filter(|[from, to]| from != to).map(Some).collect();
        let loose = odd(left.iter().flatten().flatten().copied().map(key).collect());
        let join = |pair: &[[u64; 2]; 2]| Some(pair.map(|end| end.map(f64::from_bits).into()));
        left.extend(loose.as_chunks().0.iter().map(join));
        let mut meeting: HashMap<[u64; 2], Vec<usize>> = HashMap::new();
        for (at, ends) in left.iter().flatten().enumerate() {
            ends.iter().for_each(|end| meeting.entry(key(*end)).or_default().push(at));
        }
        let mut edges = Vec::new();
        for first in 0..left.len() {
            let mut next = left[first].take();
            while let Some([from, to]) = next {
                edges.push(Edge { from, to });
                let others = meeting.entry(key(to)).or_default();
                let onward = std::iter::from_fn(|| others.pop()).find_map(|at| left[at].take());
                next = onward.map(|[a, b]| if a == to { [a, b] } else { [b, a] });
            }
        }
        let Bounds { min, max } = Bounds::around(
            edges.iter().flat_map(|edge| [edge.from, edge.to]).map(|end| end.push(0.0)),
        );
        let extent = if edges.is_empty() {
            Bounds::EMPTY
        } else {
            flat_bounds([min.x, min.y], [max.x, max.y])
        };
        Self { edges, extent }
    }

    pub fn encloses(&self, point: Vector) -> bool {
        self.edges.iter().filter(|edge| edge.passes_right_of(point)).count() % 2 == 1
    }

    /// Under `auto`, the corners of the bands are cut off at this box.
    fn limit(&self, margin: &Margin) -> Option<Bounds> {
        (margin.surface == Surface::Auto).then(|| self.extent.grown(margin.by))
    }

    /// Marks the polygon without its bands. Where rounding could matter, the bands will cover it.
    fn mark_enclosed(&self, line: &Line, crossing: &mut Crossing) {
        let (origin, direction) = (line.origin.xy(), line.direction.xy());
        let speed = direction.norm_squared();
        if speed < 1e-200 {
            if self.encloses(line.origin) {
                crossing.mark(line.stretch, Cover::Inside);
            }
            return;
        }
        let mut passes: Vec<f64> = Vec::new();
        for edge in &self.edges {
            let (from, to) = (edge.from - origin, edge.to - origin);
            let (left_from, left_to) = (direction.perp(&from), direction.perp(&to));
            if (left_from > 0.0) != (left_to > 0.0) {
                let meeting = from + (to - from) * (left_from / (left_from - left_to));
                passes.push(meeting.dot(&direction) / speed);
            }
        }
        passes.sort_unstable_by(f64::total_cmp);
        for pair in passes.chunks_exact(2) {
            crossing.mark(line.stretch.limit(pair[0], pair[1]), Cover::Inside);
        }
    }
}

impl Shape for Polygon {
    /// Several outlines are joined by bridges, each of which is crossed both ways.
    fn form(&self) -> Form<'_> {
        let outlines: Vec<&[Edge]> = self.edges.chunk_by(|a, b| a.to == b.from).collect();
        let mut corners = Vec::new();
        for outline in &outlines {
            corners.extend(outline.iter().map(|edge| edge.from));
            corners.extend((outlines.len() > 1).then_some(outline[0].from));
        }
        corners.extend(outlines.iter().skip(1).rev().skip(1).map(|outline| outline[0].from));
        Form::Polygon(corners)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        if point.z.abs() > FLAT_DEPTH
            || self.limit(margin).is_some_and(|limit| !limit.contains(point))
        {
            return false;
        }
        let in_band = self.edges.iter().any(|edge| {
            edge.may_reach(1, point.y, point.y, margin) && edge.band(margin).contains(point)
        });
        if in_band { margin.amount > 0.0 } else { self.encloses(point) }
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.extent.grown(margin.by.abs() * 3.0)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        self.mark_enclosed(line, crossing);
        // Mixed, since the line meets edges at any angle; and far vertices round more coarsely.
        let rounding = 1e-14 * (self.extent.magnitude().xy().sum() + line.origin.xy().abs().sum());
        let line = Line { slack: line.slack.add_scalar(rounding), ..*line };
        let swept = line.bounds(line.stretch);
        let in_band = if margin.amount > 0.0 { Cover::Inside } else { Cover::Outside };
        let mut surely: Vec<Stretch> = Vec::new();
        for edge in &self.edges {
            if (0..2)
                .rev()
                .all(|axis| edge.may_reach(axis, swept.min[axis], swept.max[axis], margin))
            {
                let band = edge.band(margin);
                let possibly = band.cross(&line, line.slack);
                if !possibly.is_empty() {
                    crossing.mark(possibly, Cover::InDoubt);
                    surely.push(band.cross(&line, -line.slack));
                }
            }
        }
        surely.into_iter().for_each(|stretch| crossing.mark(stretch, in_band));
        if let Some(limit) = self.limit(margin) {
            mark_beyond(&line, &limit, crossing);
        }
        mark_flat_ends(&line, crossing);
    }
}

/// Marks the parts of a line that are not surely within `limit` along x and y.
fn mark_beyond(line: &Line, limit: &Bounds, crossing: &mut Crossing) {
    for (slack, cover) in [(-line.slack, Cover::InDoubt), (line.slack, Cover::Outside)] {
        let Bounds { min, max } = limit.grown(slack);
        for axis in 0..2 {
            crossing.mark(line.between(line.stretch, axis, f64::NEG_INFINITY, min[axis]), cover);
            crossing.mark(line.between(line.stretch, axis, max[axis], f64::INFINITY), cover);
        }
    }
}
