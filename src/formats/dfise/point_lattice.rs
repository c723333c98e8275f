//! Numbers the vertices, edges, faces and bricks between an array's points, for the writer.
//!
//! They are computed when they are needed, because storing them would take far more memory than the
//! array does.

use super::lattice::{indices_of, number_of};

/// The region number of empty space.
pub const EMPTY_REGION: i32 = 0;

/// A vertex, an edge, a rectangle or a brick of the lattice.
#[derive(Clone, Copy)]
pub struct LatticeBox {
    /// The indices of its lowest point.
    pub corner: [usize; 3],
    /// One bit for each axis along which it spans a cell.
    spans: usize,
}

impl LatticeBox {
    pub fn dimension(self) -> usize {
        self.spans.count_ones() as usize
    }

    fn spans_axis(self, axis: usize) -> bool {
        bit(self.spans, axis) == 1
    }
}

fn bit(bits: usize, axis: usize) -> usize {
    (bits >> axis) & 1
}

/// An array's points, each with the number of its region.
pub struct PointLattice {
    pub size: [usize; 3],
    /// It is 2 or 3.
    pub dimension: usize,
    /// The region of each point, with x running fastest.
    pub regions: Vec<i32>,
}

impl PointLattice {
    /// Returns each value of [`LatticeBox::spans`] that a box of this dimension can have.
    fn orientations(&self, dimension: usize) -> impl Iterator<Item = usize> + use<> {
        (0..1 << self.dimension)
            .filter(move |spans: &usize| spans.count_ones() as usize == dimension)
    }

    /// Returns how many boxes of one orientation there are along each axis.
    fn counts_along_axes(&self, spans: usize) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.size[axis] - bit(spans, axis))
    }

    fn count_with_orientation(&self, spans: usize) -> usize {
        self.counts_along_axes(spans).iter().product()
    }

    /// Returns the number of boxes of one dimension.
    pub fn count(&self, dimension: usize) -> usize {
        self.orientations(dimension).map(|spans| self.count_with_orientation(spans)).sum()
    }

    /// Returns all boxes of one dimension, in the order of their numbers.
    pub fn boxes(&self, dimension: usize) -> impl Iterator<Item = LatticeBox> {
        self.orientations(dimension).flat_map(|spans| {
            let counts = self.counts_along_axes(spans);
            (0..counts.iter().product())
                .map(move |number| LatticeBox { corner: indices_of(number, counts), spans })
        })
    }

    /// Returns a box's number among the boxes of its dimension.
    fn number(&self, item: LatticeBox) -> i64 {
        let earlier = self.orientations(item.dimension()).take_while(|spans| *spans < item.spans);
        let first: usize = earlier.map(|spans| self.count_with_orientation(spans)).sum();
        (first + number_of(item.corner, self.counts_along_axes(item.spans))) as i64
    }

    /// Returns the region that all corners of a box are in, or [`EMPTY_REGION`] if they differ.
    pub fn region_of(&self, item: LatticeBox) -> i32 {
        let region_at = |steps: usize| {
            let point = [0, 1, 2].map(|axis| item.corner[axis] + bit(steps, axis));
            self.regions[number_of(point, self.size)]
        };
        let region = region_at(0);
        let is_uniform = (1..8).all(|steps| region_at(steps & item.spans) == region);
        if is_uniform { region } else { EMPTY_REGION }
    }

    /// Returns the boxes, of one dimension more, that have this box as a side.
    pub fn boxes_around(&self, side: LatticeBox) -> impl Iterator<Item = LatticeBox> {
        let other_axes = (0..self.dimension).filter(move |axis| !side.spans_axis(*axis));
        // Along each other axis, one box starts a step back, and one starts at the side itself.
        let candidates = other_axes.flat_map(|axis| [(axis, 1), (axis, 0)]);
        candidates.filter_map(move |(axis, steps_back)| {
            let mut corner = side.corner;
            corner[axis] = corner[axis].checked_sub(steps_back)?;
            let fits = corner[axis] + 1 < self.size[axis];
            fits.then_some(LatticeBox { corner, spans: side.spans | (1 << axis) })
        })
    }

    /// Returns the numbers of a box's sides. A vertex is its own side.
    ///
    /// Edges run counter-clockwise, and faces point outward. A side that has to be reversed for
    /// that is given as `-number - 1`.
    pub fn sides(&self, item: LatticeBox) -> Vec<i64> {
        let side = |axis: usize, step: usize| {
            let mut corner = item.corner;
            corner[axis] += step;
            self.number(LatticeBox { corner, spans: item.spans ^ (1 << axis) })
        };
        let low = |axis: usize| side(axis, 0);
        let high = |axis: usize| side(axis, 1);
        let reversed = |number: i64| -number - 1;
        let axes: Vec<usize> = (0..3).filter(|axis| item.spans_axis(*axis)).collect();
        match axes[..] {
            [] => vec![self.number(item)],
            [u] => vec![low(u), high(u)],
            [u, v] => vec![low(v), high(u), reversed(high(v)), reversed(low(u))],
            // A face across y spans x and then z, so it points along -y. The others point along +z
            // and +x.
            _ => vec![
                reversed(low(2)),
                high(2),
                low(1),
                reversed(high(1)),
                reversed(low(0)),
                high(0),
            ],
        }
    }
}
