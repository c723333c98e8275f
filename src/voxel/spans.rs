//! Sets of points along one row, as sorted ranges of x.

use std::ops::Range;

/// The points from `start` up to, not including, `end`, and what they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stroke<T> {
    pub start: i32,
    pub end: i32,
    pub value: T,
}

/// Paints a stroke over sorted strokes that do not overlap, and keeps them so.
#[inline]
pub fn paint<T: Copy>(strokes: &mut Vec<Stroke<T>>, new: Stroke<T>) {
    if strokes.last().is_none_or(|last| last.end <= new.start) {
        return strokes.push(new);
    }
    let first = strokes.partition_point(|old| old.end <= new.start);
    let after = first + strokes[first..].iter().take_while(|old| old.start < new.end).count();
    if first == after {
        return strokes.insert(first, new);
    }
    let (left, right) = (strokes[first], strokes[after - 1]);
    strokes[first] = new;
    strokes.drain(first + 1..after);
    if new.end < right.end {
        strokes.insert(first + 1, Stroke { start: new.end, ..right });
    }
    if left.start < new.start {
        strokes.insert(first, Stroke { end: new.start, ..left });
    }
}

/// Sets of points kept one after another in one buffer. A set is named by where it begins, and
/// runs to the next set or the end.
#[derive(Debug, Default)]
pub struct SetStack {
    pub spans: Vec<Range<i32>>,
}

impl SetStack {
    #[inline]
    pub fn top(&self) -> usize {
        self.spans.len()
    }

    /// Adds points at the right of the top set.
    #[inline]
    pub fn append(&mut self, set: usize, span: Range<i32>) {
        match self.spans[set..].last_mut() {
            _ if span.is_empty() => {}
            Some(last) if last.end == span.start => last.end = span.end,
            _ => self.spans.push(span),
        }
    }

    /// From the top set's first point to its last.
    #[inline]
    pub fn hull(&self, set: usize) -> Option<Range<i32>> {
        Some(self.spans.get(set)?.start..self.spans.last()?.end)
    }

    /// Replaces every set from `set` up by their union.
    pub fn unite(&mut self, set: usize) {
        if self.spans[set..].windows(2).all(|pair| pair[0].end < pair[1].start) {
            return;
        }
        self.spans[set..].sort_unstable_by_key(|span| span.start);
        let mut kept = set;
        for index in set + 1..self.spans.len() {
            let span = self.spans[index].clone();
            if span.start <= self.spans[kept].end {
                self.spans[kept].end = self.spans[kept].end.max(span.end);
            } else {
                kept += 1;
                self.spans[kept] = span;
            }
        }
        self.spans.truncate(kept + 1);
    }

    /// Replaces the two top sets by their intersection.
    #[inline]
    pub fn intersect(&mut self, lower: usize, upper: usize) {
        if let [ours, theirs] = &self.spans[lower..]
            && upper == lower + 1
        {
            let common = ours.start.max(theirs.start)..ours.end.min(theirs.end);
            self.spans.truncate(lower);
            return self.append(lower, common);
        }
        let (mut a, mut b, result) = (lower, upper, self.top());
        while a < upper && b < result {
            let (ours, theirs) = (self.spans[a].clone(), self.spans[b].clone());
            self.append(result, ours.start.max(theirs.start)..ours.end.min(theirs.end));
            if ours.end < theirs.end { a += 1 } else { b += 1 }
        }
        self.spans.drain(lower..result);
    }

    /// Replaces the top set, which lies in `within`, by the rest of `within`.
    pub fn complement(&mut self, set: usize, within: Range<i32>) {
        let (mut kept, mut start) = (set, within.start);
        for index in set..self.spans.len() {
            let span = self.spans[index].clone();
            if start < span.start {
                self.spans[kept] = start..span.start;
                kept += 1;
            }
            start = span.end;
        }
        self.spans.truncate(kept);
        self.append(set, start..within.end);
    }
}
