//! Finds, among many boxes, those near a point or a line.

use super::{Bounds, Vector};

const LEAF_SIZE: usize = 4;

/// A balanced binary tree in an array: node `n` has the children `2n + 1` and `2n + 2`, which each
/// take half of its items.
#[derive(Debug)]
pub struct BoxTree {
    nodes: Vec<Bounds>,
    items: Vec<u32>,
}

impl BoxTree {
    /// Empty boxes are left out.
    pub fn new(boxes: &[Bounds]) -> Self {
        let kept = boxes.iter().zip(0..).filter(|(bounds, _)| !bounds.is_empty());
        let mut centres: Vec<(Vector, u32)> =
            kept.map(|(bounds, item)| (bounds.min + bounds.max, item)).collect();
        let leaves = centres.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree = Self { nodes: vec![Bounds::EMPTY; 2 * leaves], items: Vec::new() };
        sort_into_halves(&mut centres);
        tree.items = centres.into_iter().map(|(_, item)| item).collect();
        tree.measure(0, 0, tree.items.len(), boxes);
        tree
    }

    fn measure(&mut self, node: usize, first: usize, count: usize, boxes: &[Bounds]) -> Bounds {
        self.nodes[node] = if count <= LEAF_SIZE {
            self.items[first..][..count]
                .iter()
                .fold(Bounds::EMPTY, |all, item| all.union(&boxes[*item as usize]))
        } else {
            let left = self.measure(2 * node + 1, first, count / 2, boxes);
            left.union(&self.measure(2 * node + 2, first + count / 2, count - count / 2, boxes))
        };
        self.nodes[node]
    }

    pub fn bounds(&self) -> Bounds {
        self.nodes[0]
    }

    /// Offers `accept` each item whose enclosing boxes all pass `near`, until it accepts one.
    #[inline]
    pub fn any(
        &self,
        near: impl Fn(&Bounds) -> bool,
        mut accept: impl FnMut(usize) -> bool,
    ) -> bool {
        let (mut pending, mut waiting) = ([(0u32, 0u32, 0u32); 34], 0);
        let (mut node, mut first, mut count) = (0, 0, self.items.len() as u32);
        loop {
            if near(&self.nodes[node as usize]) {
                if count as usize > LEAF_SIZE {
                    pending[waiting] = (2 * node + 2, first + count / 2, count - count / 2);
                    (node, count, waiting) = (2 * node + 1, count / 2, waiting + 1);
                    continue;
                }
                if self.items[first as usize..][..count as usize]
                    .iter()
                    .any(|item| accept(*item as usize))
                {
                    return true;
                }
            }
            if waiting == 0 {
                return false;
            }
            waiting -= 1;
            (node, first, count) = pending[waiting];
        }
    }

    #[inline]
    pub fn for_each(&self, near: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.any(near, |item| {
            visit(item);
            false
        });
    }
}

/// Splits at the median of the axis along which the centres spread most, and so on in each half.
fn sort_into_halves(centres: &mut [(Vector, u32)]) {
    const WORTH_A_THREAD: usize = 20_000;
    const SAMPLES: usize = 64;
    if centres.len() <= LEAF_SIZE {
        return;
    }
    let spread = Bounds::around(
        centres.iter().step_by(centres.len().div_ceil(SAMPLES)).map(|(centre, _)| *centre),
    );
    let (axis, middle) = ((spread.max - spread.min).imax(), centres.len() / 2);
    centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (left, right) = centres.split_at_mut(middle);
    if middle > WORTH_A_THREAD {
        rayon::join(|| sort_into_halves(left), || sort_into_halves(right));
    } else {
        sort_into_halves(left);
        sort_into_halves(right);
    }
}
