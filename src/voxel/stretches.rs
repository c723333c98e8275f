//! Finds the stretches of a line that lie in a solid. Their ends may be anywhere between the grid's
//! points. Every list of stretches here is sorted, and its stretches do not overlap.

use super::leaf::Leaf;
use super::plan::{Node, NodeKind};
use super::trace::bisect_change;
use crate::geometry::{Cover, Crossing, Line, Stretch, Vector};

/// A line is followed this many cells beyond the bounds of a node, so that the shape itself says
/// where it ends.
const PADDING: f64 = 1e-3;

/// How many times a stretch that a shape leaves in doubt is offered to the shape again.
const MAX_REFINEMENTS: u32 = 3;

/// Crosses solids with lines. It keeps its lists between lines, to save allocating them.
#[derive(Default)]
pub(super) struct StretchFinder {
    /// The distance between point tests where a shape cannot tell where it is crossed.
    pub sample_step: f64,
    /// How far the end of a stretch may be from the surface.
    pub precision: f64,
    crossing: Crossing,
    /// The marks of the crossings that are being read, with no overlaps left between them.
    parts: Vec<(Stretch, Cover)>,
    spare_lists: Vec<Vec<Stretch>>,
}

impl StretchFinder {
    /// Returns an empty list, which should be given back with [`Self::recycle`].
    pub fn list(&mut self) -> Vec<Stretch> {
        self.spare_lists.pop().unwrap_or_default()
    }

    pub fn recycle(&mut self, mut list: Vec<Stretch>) {
        list.clear();
        self.spare_lists.push(list);
    }

    /// Returns the stretches of a line that lie in a node.
    pub fn in_node(&mut self, node: &Node, line: &Line) -> Vec<Stretch> {
        let mut found = self.list();
        let stretch = line.inside(&node.bounds.grown(Vector::repeat(PADDING)));
        if stretch.is_empty() || node.bounds.is_empty() {
            return found;
        }
        let line = Line { stretch, ..*line };
        match &node.kind {
            NodeKind::Leaf(leaf) => self.add_leaf(leaf, &line, 0, &mut found),
            NodeKind::Union(parts) => {
                for part in parts {
                    let in_part = self.in_node(part, &line);
                    found.extend_from_slice(&in_part);
                    self.recycle(in_part);
                }
                Stretch::sort_and_join(&mut found);
            }
            NodeKind::Intersection(parts) => {
                found.push(stretch);
                for part in parts {
                    let Some(stretch) = hull(&found) else { break };
                    let in_both = self.take_node(part, &Line { stretch, ..line }, &mut found);
                    self.recycle(std::mem::replace(&mut found, in_both));
                }
            }
            NodeKind::Complement(inner) => {
                found.push(stretch);
                let cut = self.take_node(inner, &line, &mut found);
                self.recycle(cut);
            }
        }
        found
    }

    /// Removes from `free` what lies in a node, and returns it.
    pub fn take_node(&mut self, node: &Node, line: &Line, free: &mut Vec<Stretch>) -> Vec<Stretch> {
        let in_node = self.in_node(node, line);
        let mut taken = self.list();
        for stretch in &in_node {
            take(free, *stretch, |part| taken.push(part));
        }
        self.recycle(in_node);
        taken
    }

    fn add_leaf(&mut self, leaf: &Leaf, line: &Line, refinements: u32, found: &mut Vec<Stretch>) {
        let first = self.parts.len();
        self.cross(leaf, line, refinements > 0);
        for index in first..self.parts.len() {
            let (part, cover) = self.parts[index];
            let length = part.to - part.from;
            if cover == Cover::Inside {
                push_or_extend(found, part);
            } else if length <= self.precision {
                // Such a doubt only surrounds the place where the line crosses the surface.
            } else if refinements < MAX_REFINEMENTS
                && length < (line.stretch.to - line.stretch.from) / 2.0
                && length > 1e-5 * self.sample_step
            {
                self.add_leaf(leaf, &Line { stretch: part, ..*line }, refinements + 1, found);
            } else {
                self.add_by_sampling(part, |t| leaf.contains(line.at(t)), found);
            }
        }
        self.parts.truncate(first);
    }

    /// Adds to `parts`, in order, what is inside a shape and what is in doubt.
    ///
    /// A shape works to about one unit of the line's parameter. `is_close_look` makes that unit a
    /// small part of the stretch.
    fn cross(&mut self, leaf: &Leaf, line: &Line, is_close_look: bool) {
        const CLOSE_STEPS: f64 = 1024.0;
        let Stretch { from, to } = line.stretch;
        self.crossing.marks.clear();
        if is_close_look {
            let unit = (to - from) / CLOSE_STEPS;
            let close = Line { origin: line.at(from), direction: line.direction * unit, ..*line };
            leaf.cross(&close, Stretch { from: 0.0, to: CLOSE_STEPS }, &mut self.crossing);
            let restored = |t: f64| if t < CLOSE_STEPS { from + t * unit } else { to };
            for (mark, _) in &mut self.crossing.marks {
                *mark = Stretch { from: restored(mark.from), to: restored(mark.to) };
            }
        } else {
            leaf.cross(line, line.stretch, &mut self.crossing);
        }

        let first = self.parts.len();
        let mut unmarked = self.list();
        unmarked.push(line.stretch);
        // A later mark overrides an earlier one.
        for &(mark, cover) in self.crossing.marks.iter().rev() {
            if mark.to - mark.from > self.precision {
                take(&mut unmarked, mark, |part| {
                    if cover != Cover::Outside {
                        self.parts.push((part, cover));
                    }
                });
            }
        }
        self.recycle(unmarked);
        self.parts[first..].sort_unstable_by(|a, b| a.0.from.total_cmp(&b.0.from));
    }

    /// Tests points along a stretch, and bisects between those that differ.
    fn add_by_sampling(
        &self,
        stretch: Stretch,
        is_inside: impl Fn(f64) -> bool,
        found: &mut Vec<Stretch>,
    ) {
        let length = stretch.to - stretch.from;
        // The number of steps is even, so that the middle is tested. A thin shape would be there.
        let steps = 2 * (length / self.sample_step / 2.0).ceil() as u32;
        let mut before = stretch.from;
        let mut entry = is_inside(before).then_some(before);
        for step in 1..=steps {
            let after = stretch.to - length * f64::from(steps - step) / f64::from(steps);
            if is_inside(after) != entry.is_some() {
                let change = bisect_change(before, after, &is_inside);
                match entry.take() {
                    Some(from) => push_or_extend(found, Stretch { from, to: change }),
                    None => entry = Some(change),
                }
            }
            before = after;
        }
        if let Some(from) = entry {
            push_or_extend(found, Stretch { from, ..stretch });
        }
    }
}

/// Returns the shortest stretch that holds a whole list, or `None` if the list is empty.
pub(super) fn hull(list: &[Stretch]) -> Option<Stretch> {
    Some(Stretch { from: list.first()?.from, to: list.last()?.to })
}

/// Removes a stretch from a list, and reports each part of it that was in the list.
#[inline]
fn take(list: &mut Vec<Stretch>, wanted: Stretch, mut report: impl FnMut(Stretch)) {
    if wanted.from >= wanted.to {
        return;
    }
    let mut index = list.partition_point(|old| old.to <= wanted.from);
    while let Some(&old) = list.get(index).filter(|old| old.from < wanted.to) {
        report(old.limit(wanted.from, wanted.to));
        match (old.from < wanted.from, wanted.to < old.to) {
            (false, false) => {
                list.remove(index);
                continue;
            }
            (true, false) => list[index].to = wanted.from,
            (false, true) => list[index].from = wanted.to,
            (true, true) => {
                list[index].to = wanted.from;
                list.insert(index + 1, Stretch { from: wanted.to, ..old });
            }
        }
        index += 1;
    }
}

fn push_or_extend(list: &mut Vec<Stretch>, stretch: Stretch) {
    match list.last_mut() {
        Some(last) if last.to >= stretch.from => last.to = last.to.max(stretch.to),
        _ => list.push(stretch),
    }
}
