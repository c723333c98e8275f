//! A bounding volume hierarchy. Among many boxes, it finds those near a point or a line.

use super::{Bounds, Vector};

/// A node with no more items than this is a leaf.
const LEAF_SIZE: usize = 4;

/// A search keeps at most one node waiting for each level, and items are counted in a `u32`.
const MAX_PENDING_NODES: usize = 34;

/// A balanced binary tree in an array. Node `n` has the children `2n + 1` and `2n + 2`, and each
/// child takes half of the node's items. An item is the index of a box that was given to `new`.
#[derive(Debug)]
pub struct BoxTree {
    /// For each node, a box around all its items.
    nodes: Vec<Bounds>,
    /// The items, ordered so that those of any one node are next to each other.
    items: Vec<u32>,
}

impl BoxTree {
    /// Builds the tree. Empty boxes are left out.
    pub fn new(boxes: &[Bounds]) -> Self {
        let kept = boxes.iter().zip(0..).filter(|(bounds, _)| !bounds.is_empty());
        // Only the order of the centres matters, so they are not divided by 2.
        let mut centres: Vec<(Vector, u32)> =
            kept.map(|(bounds, item)| (bounds.min + bounds.max, item)).collect();
        let leaves = centres.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree = Self { nodes: vec![Bounds::EMPTY; 2 * leaves], items: Vec::new() };
        sort_into_halves(&mut centres);
        tree.items = centres.into_iter().map(|(_, item)| item).collect();
        tree.fit_node(0, 0, tree.items.len(), boxes);
        tree
    }

    /// Sets the box of a node and of all nodes below it. The node has `count` items from `first`.
    fn fit_node(&mut self, node: usize, first: usize, count: usize, boxes: &[Bounds]) -> Bounds {
        self.nodes[node] = if count <= LEAF_SIZE {
            let items = &self.items[first..][..count];
            items.iter().fold(Bounds::EMPTY, |all, item| all.union(&boxes[*item as usize]))
        } else {
            let half = count / 2;
            let left = self.fit_node(2 * node + 1, first, half, boxes);
            let right = self.fit_node(2 * node + 2, first + half, count - half, boxes);
            left.union(&right)
        };
        self.nodes[node]
    }

    /// Returns a box around all the items.
    pub fn bounds(&self) -> Bounds {
        self.nodes[0]
    }

    /// Calls `accept` with one item after another, and returns true as soon as it accepts one.
    ///
    /// The search skips every node whose box fails `near`. It does not test an item's own box.
    #[inline]
    pub fn any(
        &self,
        near: impl Fn(&Bounds) -> bool,
        mut accept: impl FnMut(usize) -> bool,
    ) -> bool {
        // The right children that are still to be searched, each as `(node, first, count)`.
        let mut pending = [(0u32, 0u32, 0u32); MAX_PENDING_NODES];
        let mut pending_count = 0;
        let mut node = 0;
        let mut first = 0;
        let mut count = self.items.len() as u32;
        loop {
            if near(&self.nodes[node as usize]) {
                if count as usize > LEAF_SIZE {
                    let half = count / 2;
                    pending[pending_count] = (2 * node + 2, first + half, count - half);
                    pending_count += 1;
                    node = 2 * node + 1;
                    count = half;
                    continue;
                }
                let items = &self.items[first as usize..][..count as usize];
                if items.iter().any(|item| accept(*item as usize)) {
                    return true;
                }
            }
            if pending_count == 0 {
                return false;
            }
            pending_count -= 1;
            (node, first, count) = pending[pending_count];
        }
    }

    /// Visits every item that [`Self::any`] would offer.
    #[inline]
    pub fn for_each(&self, near: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.any(near, |item| {
            visit(item);
            false
        });
    }
}

/// Splits the centres at the median of the axis along which they spread most, and then splits each
/// half in the same way.
fn sort_into_halves(centres: &mut [(Vector, u32)]) {
    /// Halves with more items than this are sorted on two threads.
    const PARALLEL_THRESHOLD: usize = 20_000;
    /// The spread is estimated from about this many centres.
    const SAMPLES: usize = 64;
    if centres.len() <= LEAF_SIZE {
        return;
    }
    let samples = centres.iter().step_by(centres.len().div_ceil(SAMPLES));
    let spread = Bounds::around(samples.map(|(centre, _)| *centre));
    let axis = spread.size().imax();
    let middle = centres.len() / 2;
    centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (left, right) = centres.split_at_mut(middle);
    if middle > PARALLEL_THRESHOLD {
        rayon::join(|| sort_into_halves(left), || sort_into_halves(right));
    } else {
        sort_into_halves(left);
        sort_into_halves(right);
    }
}
