//! A closed outline in the xy plane: GEM's `polyline`.
//!
//! The margin is a band along each edge, which is added to the polygon or taken from it. So a
//! polygon with no area, such as one of two vertices, is a line about one cell thick.

use std::collections::HashMap;

use nalgebra::Vector2;

use super::{FLAT_DEPTH, Margin, Shape, ShapeForm, Surface, flat_bounds, mark_flat_ends, odd};
use crate::geometry::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// How much wider a band is for each unit of slope. The value is fitted to SIMION's arrays, which
/// confine it to between 0.414 and 0.444.
const WIDENING: f64 = 0.42;

/// A 2D shape of one or more outlines, which may cross themselves.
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

/// The band that the margin draws along an edge. `u` is the axis along which the edge spans more
/// cells, and `w` is the other axis.
struct Band {
    u: usize,
    w: usize,
    from: Vector2<f64>,
    /// The change in `w` for each unit of `u`.
    slope: f64,
    u_min: f64,
    u_max: f64,
    /// How far the band reaches to either side of the edge, along `w`.
    half_width: f64,
}

impl Edge {
    fn band(&self, margin: &Margin) -> Band {
        let run = self.to - self.from;
        let lengths = margin.axis_lengths;
        let is_steep = (run.y * lengths.y).abs() > (run.x * lengths.x).abs();
        let (u, w) = if is_steep { (1, 0) } else { (0, 1) };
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

    /// A cheap test of whether the band may overlap the range from `low` to `high` along an axis.
    /// It relies on the band reaching less than three margins beyond the ends of the edge.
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
    /// Returns the signed distance of a point from the edge, along `w`.
    fn offset(&self, point: Vector) -> f64 {
        point[self.w] - (self.from[self.w] + self.slope * (point[self.u] - self.from[self.u]))
    }

    /// Unlike a box, a band does not hold its boundary. So an edge that lies halfway between two
    /// rows of points takes neither row.
    fn contains(&self, point: Vector) -> bool {
        self.u_min < point[self.u]
            && point[self.u] < self.u_max
            && self.offset(point).abs() < self.half_width
    }

    /// Returns the part of a line that is in the band, after the band is grown by `slack`.
    fn cross(&self, line: &Line, slack: Vector) -> Stretch {
        let Self { u, w, .. } = *self;
        let half_width = self.half_width + slack[w] + self.slope.abs() * slack[u];
        let rate = line.direction[w] - self.slope * line.direction[u];
        let between_ends =
            line.between(line.stretch, u, self.u_min - slack[u], self.u_max + slack[u]);
        between_ends.clip(self.offset(line.origin), rate, -half_width, half_width)
    }
}

/// The bits of a vertex's coordinates, which can be sorted and hashed.
type VertexKey = [u64; 2];

fn vertex_key(vertex: Vector2<f64>) -> VertexKey {
    // Adding 0 turns -0 into 0.
    [vertex.x, vertex.y].map(|coordinate| (coordinate + 0.0).to_bits())
}

/// Orders and directs the segments so that each starts where the one before it ends, as far as
/// that is possible.
fn chain_segments(segments: Vec<[Vector2<f64>; 2]>) -> Vec<Edge> {
    let mut segments_at: HashMap<VertexKey, Vec<usize>> = HashMap::new();
    for (index, ends) in segments.iter().enumerate() {
        for end in ends {
            segments_at.entry(vertex_key(*end)).or_default().push(index);
        }
    }
    let mut unused: Vec<Option<[Vector2<f64>; 2]>> = segments.into_iter().map(Some).collect();
    let mut edges = Vec::new();
    for first in 0..unused.len() {
        let mut next = unused[first].take();
        while let Some([from, to]) = next {
            edges.push(Edge { from, to });
            let candidates = segments_at.entry(vertex_key(to)).or_default();
            next = None;
            while let Some(index) = candidates.pop() {
                if let Some([a, b]) = unused[index].take() {
                    next = Some(if a == to { [a, b] } else { [b, a] });
                    break;
                }
            }
        }
    }
    edges
}

impl Polygon {
    /// Makes a polygon of at least one vertex. The last vertex is joined to the first.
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

    /// Makes a polygon of any number of outlines, from their edges in any order.
    ///
    /// A point is inside if an odd number of outlines surround it. Loose ends are joined in pairs,
    /// because otherwise the number of crossings would depend on the direction of the ray.
    pub fn of_edges(edges: impl Iterator<Item = [Vector2<f64>; 2]>) -> Self {
        let mut segments: Vec<[Vector2<f64>; 2]> = edges.filter(|[from, to]| from != to).collect();
        let loose_ends = odd(segments.iter().flatten().copied().map(vertex_key).collect());
        for pair in loose_ends.as_chunks::<2>().0 {
            segments.push(pair.map(|end| end.map(f64::from_bits).into()));
        }
        let edges = chain_segments(segments);
        if edges.is_empty() {
            return Self { edges, extent: Bounds::EMPTY };
        }
        let ends = edges.iter().flat_map(|edge| [edge.from, edge.to]);
        let Bounds { min, max } = Bounds::around(ends.map(|end| end.push(0.0)));
        Self { edges, extent: flat_bounds([min.x, min.y], [max.x, max.y]) }
    }

    /// Whether a point is inside the outline by the even-odd rule. The margin plays no part.
    pub fn encloses(&self, point: Vector) -> bool {
        self.edges.iter().filter(|edge| edge.passes_right_of(point)).count() % 2 == 1
    }

    /// Returns the box at which `surface=auto` cuts off the corners of the bands. Returns `None`
    /// for the other kinds of surface.
    fn clip_bounds(&self, margin: &Margin) -> Option<Bounds> {
        (margin.surface == Surface::Auto).then(|| self.extent.grown(margin.by))
    }

    /// Marks the polygon without its bands. Rounding can matter only near an edge, where the marks
    /// of the bands override these marks.
    fn mark_enclosed(&self, line: &Line, crossing: &mut Crossing) {
        let origin = line.origin.xy();
        let direction = line.direction.xy();
        let speed_squared = direction.norm_squared();
        if speed_squared < 1e-200 {
            // The line runs along z.
            if self.encloses(line.origin) {
                crossing.mark(line.stretch, Cover::Inside);
            }
            return;
        }
        // The values of the line's parameter at which it crosses an edge.
        let mut hits: Vec<f64> = Vec::new();
        for edge in &self.edges {
            let from = edge.from - origin;
            let to = edge.to - origin;
            // These are positive for an end that lies to the left of the line.
            let side_of_from = direction.perp(&from);
            let side_of_to = direction.perp(&to);
            if (side_of_from > 0.0) != (side_of_to > 0.0) {
                let hit = from + (to - from) * (side_of_from / (side_of_from - side_of_to));
                hits.push(hit.dot(&direction) / speed_squared);
            }
        }
        hits.sort_unstable_by(f64::total_cmp);
        for pair in hits.chunks_exact(2) {
            crossing.mark(line.stretch.limit(pair[0], pair[1]), Cover::Inside);
        }
    }
}

impl Shape for Polygon {
    /// Returns one outline. Several outlines are joined into one by bridges. The outline runs along
    /// each bridge once in each direction, so a bridge encloses no area.
    fn form(&self) -> ShapeForm<'_> {
        let outlines: Vec<&[Edge]> = self.edges.chunk_by(|a, b| a.to == b.from).collect();
        let mut corners = Vec::new();
        for outline in &outlines {
            corners.extend(outline.iter().map(|edge| edge.from));
            if outlines.len() > 1 {
                corners.push(outline[0].from);
            }
        }
        // The way back passes the start of every outline between the last and the first.
        corners.extend(outlines.iter().skip(1).rev().skip(1).map(|outline| outline[0].from));
        ShapeForm::Polygon(corners)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        if point.z.abs() > FLAT_DEPTH
            || self.clip_bounds(margin).is_some_and(|bounds| !bounds.contains(point))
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
        // The line meets edges at any angle, so the rounding errors of x and y are added up.
        // Vertices that are far from the origin round more coarsely.
        let rounding = 1e-14 * (self.extent.magnitude().xy().sum() + line.origin.xy().abs().sum());
        let line = Line { slack: line.slack.add_scalar(rounding), ..*line };
        let Bounds { min, max } = line.bounds(line.stretch);
        let mut surely_in_bands: Vec<Stretch> = Vec::new();
        for edge in &self.edges {
            if edge.may_reach(1, min.y, max.y, margin) && edge.may_reach(0, min.x, max.x, margin) {
                let band = edge.band(margin);
                let possibly = band.cross(&line, line.slack);
                if !possibly.is_empty() {
                    crossing.mark(possibly, Cover::InDoubt);
                    surely_in_bands.push(band.cross(&line, -line.slack));
                }
            }
        }
        // These marks come last, so that they override the doubt of a neighbouring band.
        let band_cover = if margin.amount > 0.0 { Cover::Inside } else { Cover::Outside };
        for stretch in surely_in_bands {
            crossing.mark(stretch, band_cover);
        }
        if let Some(clip_bounds) = self.clip_bounds(margin) {
            mark_beyond(&line, &clip_bounds, crossing);
        }
        mark_flat_ends(&line, crossing);
    }
}

/// Marks the parts of a line that are not surely within `clip_bounds` along x and y.
fn mark_beyond(line: &Line, clip_bounds: &Bounds, crossing: &mut Crossing) {
    for (slack, cover) in [(-line.slack, Cover::InDoubt), (line.slack, Cover::Outside)] {
        let Bounds { min, max } = clip_bounds.grown(slack);
        for axis in 0..2 {
            crossing.mark(line.between(line.stretch, axis, f64::NEG_INFINITY, min[axis]), cover);
            crossing.mark(line.between(line.stretch, axis, max[axis], f64::INFINITY), cover);
        }
    }
}
