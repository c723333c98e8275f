//! Sets of points along one row, as sorted ranges of x.

use std::ops::Range;

/// A value that applies to the points from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval<T> {
    pub start: i32,
    pub end: i32,
    pub value: T,
}

/// Writes `new` over a sorted list of intervals that do not overlap. The old intervals are
/// shortened, split or removed, so that the list stays sorted and without overlaps.
#[inline]
pub fn overwrite<T: Copy>(intervals: &mut Vec<Interval<T>>, new: Interval<T>) {
    if intervals.last().is_none_or(|last| last.end <= new.start) {
        intervals.push(new);
        return;
    }
    // The intervals `first..after` overlap the new one.
    let first = intervals.partition_point(|old| old.end <= new.start);
    let after = first + intervals[first..].iter().take_while(|old| old.start < new.end).count();
    if first == after {
        intervals.insert(first, new);
        return;
    }
    let left = intervals[first];
    let right = intervals[after - 1];
    intervals[first] = new;
    intervals.drain(first + 1..after);
    if new.end < right.end {
        intervals.insert(first + 1, Interval { start: new.end, ..right });
    }
    if left.start < new.start {
        intervals.insert(first, Interval { end: new.start, ..left });
    }
}

/// A stack of sets of points. All the sets share one buffer, so that a scan need not allocate.
///
/// A set is identified by the index of its first span. It continues up to the next set, or to the
/// end of the buffer. An empty set has no spans.
#[derive(Debug, Default)]
pub struct SetStack {
    pub spans: Vec<Range<i32>>,
}

impl SetStack {
    /// Returns the index at which a new set would begin.
    #[inline]
    pub fn top(&self) -> usize {
        self.spans.len()
    }

    /// Adds a span to the top set, which begins at `set`. The span must lie after all its points.
    #[inline]
    pub fn append(&mut self, set: usize, span: Range<i32>) {
        match self.spans[set..].last_mut() {
            _ if span.is_empty() => {}
            Some(last) if last.end == span.start => last.end = span.end,
            _ => self.spans.push(span),
        }
    }

    /// Returns the range from the top set's first point to its last, or `None` if the set is empty.
    #[inline]
    pub fn hull(&self, set: usize) -> Option<Range<i32>> {
        Some(self.spans.get(set)?.start..self.spans.last()?.end)
    }

    /// Replaces `set` and all the sets above it by their union.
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
        // In the usual case, each set is a single span.
        if let [ours, theirs] = &self.spans[lower..]
            && upper == lower + 1
        {
            let common = ours.start.max(theirs.start)..ours.end.min(theirs.end);
            self.spans.truncate(lower);
            self.append(lower, common);
            return;
        }
        let result = self.top();
        let mut a = lower;
        let mut b = upper;
        while a < upper && b < result {
            let ours = self.spans[a].clone();
            let theirs = self.spans[b].clone();
            self.append(result, ours.start.max(theirs.start)..ours.end.min(theirs.end));
            if ours.end < theirs.end {
                a += 1;
            } else {
                b += 1;
            }
        }
        self.spans.drain(lower..result);
    }

    /// Replaces the top set, which lies in `within`, by the rest of `within`.
    pub fn complement(&mut self, set: usize, within: Range<i32>) {
        let mut kept = set;
        let mut start = within.start;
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
