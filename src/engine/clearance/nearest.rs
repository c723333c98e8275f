//! A tree of boxes that is searched by distance, the nearest branch first.

use std::ops::Range;

use crate::base::{Cancelled, Progress};
use crate::geometry::{Bounds, Vector};

const ITEMS_IN_A_LEAF: usize = 4;

/// Items, each with a box around it. There must be at least one.
pub struct NearestTree<T> {
    items: Vec<(Bounds, T)>,
    /// The root comes first.
    nodes: Vec<Node>,
}

struct Node {
    bounds: Bounds,
    items: Range<usize>,
    children: Option<[usize; 2]>,
}

/// Returns the least distance between two boxes.
pub fn distance_between(a: &Bounds, b: &Bounds) -> f64 {
    let gap = |axis: usize| (a.min[axis] - b.max[axis]).max(b.min[axis] - a.max[axis]).max(0.0);
    let [x, y, z] = [gap(0), gap(1), gap(2)];
    (x * x + y * y + z * z).sqrt()
}

/// Returns the box that holds only one point.
pub fn box_at(point: Vector) -> Bounds {
    Bounds { min: point, max: point }
}

impl<T> NearestTree<T> {
    pub fn new(items: Vec<(Bounds, T)>) -> Self {
        let mut tree = Self { items, nodes: Vec::new() };
        tree.add_node(0..tree.items.len());
        tree
    }

    fn add_node(&mut self, range: Range<usize>) -> usize {
        let items = &mut self.items[range.clone()];
        let bounds = items.iter().fold(Bounds::EMPTY, |all, (bounds, _)| all.union(bounds));
        let node = self.nodes.len();
        self.nodes.push(Node { bounds, items: range.clone(), children: None });
        if items.len() > ITEMS_IN_A_LEAF {
            let axis =
                Bounds::around(items.iter().map(|(bounds, _)| bounds.centre())).size().imax();
            let position = |(bounds, _): &(Bounds, T)| bounds.min[axis] + bounds.max[axis];
            let half = items.len() / 2;
            items.select_nth_unstable_by(half, |a, b| position(a).total_cmp(&position(b)));
            let lower = self.add_node(range.start..range.start + half);
            let upper = self.add_node(range.start + half..range.end);
            self.nodes[node].children = Some([lower, upper]);
        }
        node
    }

    pub fn bounds(&self) -> &Bounds {
        &self.nodes[0].bounds
    }

    /// The items, in an order in which neighbours tend to follow each other.
    pub fn items(&self) -> &[(Bounds, T)] {
        &self.items
    }

    /// Visits each item whose box is nearer to a point than `limit`. `visit` gets that distance and
    /// the item, and returns the limit for the rest of the search.
    pub fn search<'a>(
        &'a self,
        point: Vector,
        mut limit: f64,
        mut visit: impl FnMut(f64, &'a T) -> f64,
    ) {
        let point = box_at(point);
        let measured = |node: usize| (distance_between(&self.nodes[node].bounds, &point), node);
        let mut pending = vec![measured(0)];
        while let Some((distance, node)) = pending.pop() {
            if distance >= limit {
                continue;
            }
            let node = &self.nodes[node];
            if let Some(children) = node.children {
                pending.extend(farther_first(children.map(measured)));
                continue;
            }
            for (bounds, item) in &self.items[node.items.clone()] {
                let distance = distance_between(bounds, &point);
                if distance < limit {
                    limit = visit(distance, item);
                }
            }
        }
    }

    /// As [`Self::search`], but visits pairs of an item of this tree and an item of another.
    pub fn search_pairs<'a>(
        &'a self,
        other: &'a Self,
        mut limit: f64,
        progress: &Progress,
        mut visit: impl FnMut(f64, [&'a (Bounds, T); 2]) -> f64,
    ) -> Result<(), Cancelled> {
        let measured = |[ours, theirs]: [usize; 2]| {
            let distance = distance_between(&self.nodes[ours].bounds, &other.nodes[theirs].bounds);
            (distance, [ours, theirs])
        };
        let mut pending = vec![measured([0, 0])];
        while let Some((distance, [ours, theirs])) = pending.pop() {
            if distance >= limit {
                continue;
            }
            progress.check_cancelled()?;
            let our_node = &self.nodes[ours];
            let their_node = &other.nodes[theirs];
            let is_ours_larger = || our_node.bounds.size().max() >= their_node.bounds.size().max();
            match (our_node.children, their_node.children) {
                (Some(children), others) if others.is_none() || is_ours_larger() => {
                    pending.extend(farther_first(children.map(|child| measured([child, theirs]))));
                }
                (_, Some(children)) => {
                    pending.extend(farther_first(children.map(|child| measured([ours, child]))));
                }
                (_, None) => {
                    for first in &self.items[our_node.items.clone()] {
                        for second in &other.items[their_node.items.clone()] {
                            let distance = distance_between(&first.0, &second.0);
                            if distance < limit {
                                limit = visit(distance, [first, second]);
                            }
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// Orders two branches for a stack, from which the nearer one is then taken first.
fn farther_first<N>([a, b]: [(f64, N); 2]) -> [(f64, N); 2] {
    if a.0 > b.0 { [a, b] } else { [b, a] }
}
