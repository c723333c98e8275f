//! Chooses where the values of contours are written.
//!
//! A label is level text on its contour. It goes where it hides the least of the other contours.
//! All lengths here are those of the screen.

use super::Contour;
use crate::render::figure::Area;

const MAX_LABELS_OF_A_LEVEL: usize = 3;
/// Two labels of one level are at least this share of the area's longer side apart.
const LEAST_DISTANCE: f64 = 0.35;
/// The first label of a level may have other contours in this share of its box. Later ones have none.
const MAX_CLUTTER: f64 = 0.25;
/// A label is as high as this many squares of the [`LineMap`].
const SQUARES_IN_A_LABEL: f64 = 4.0;
const MAX_SQUARES_IN_A_SIDE: f64 = 1024.0;

/// The place for the value of a contour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub level: f64,
    /// The middle of the label on the screen. It lies on the contour.
    pub centre: [f64; 2],
}

/// Returns at most three labels for each level. They lie wholly inside `area` and do not overlap.
/// A level gets none if its contours are too close to others everywhere.
///
/// `to_screen` converts a position of a contour. `size` is the width and the height of a label.
pub fn place_labels(
    contours: &[Contour],
    to_screen: impl Fn([f64; 2]) -> [f64; 2],
    area: Area,
    size: [f64; 2],
) -> Vec<Label> {
    place_labels_where(contours, to_screen, area, size, |_| true)
}

/// Does what [`place_labels`] does, but uses only the boxes that `is_allowed` accepts.
pub fn place_labels_where(
    contours: &[Contour],
    to_screen: impl Fn([f64; 2]) -> [f64; 2],
    area: Area,
    size: [f64; 2],
    is_allowed: impl Fn(Area) -> bool,
) -> Vec<Label> {
    let fits = |label: f64, room: f64| label > 0.0 && label <= room && room.is_finite();
    if !fits(size[0], area.width) || !fits(size[1], area.height) {
        return Vec::new();
    }
    let mut map = LineMap::new(area, size[1] / SQUARES_IN_A_LABEL);
    let mut candidates: Vec<Vec<Label>> = Vec::new();
    for of_level in contours.chunk_by(|first, second| first.level == second.level) {
        let mut labels = Vec::new();
        for contour in of_level {
            let line: Vec<[f64; 2]> = contour.points.iter().copied().map(&to_screen).collect();
            let centres = map.trace(&line, contour.level);
            // A label would hide all of a very short line.
            if centres.len() as f64 * map.square > 1.5 * size[0] {
                let centres = centres.into_iter().step_by(2);
                labels.extend(centres.map(|centre| Label { level: contour.level, centre }));
            }
        }
        labels.retain(|label| {
            let padded = label.area(size).grown(0.2 * size[1]);
            area.holds(&padded) && is_allowed(label.area(size))
        });
        candidates.push(labels);
    }
    let mut ranked: Vec<_> = candidates.iter().map(|labels| map.rank(labels, size)).collect();
    // The levels that have the fewest places choose first.
    ranked.sort_by_key(Vec::len);
    choose(&ranked, size, LEAST_DISTANCE * area.width.max(area.height))
}

/// Gives each level its best free place, then its second one, and so on.
fn choose(ranked: &[Vec<Candidate>], size: [f64; 2], least_distance: f64) -> Vec<Label> {
    let mut chosen: Vec<Label> = Vec::new();
    for round in 0..MAX_LABELS_OF_A_LEVEL {
        for candidates in ranked {
            let is_free = |candidate: &&Candidate| {
                let label = candidate.label;
                let is_apart = |other: &Label| {
                    let [x, y] = [0, 1].map(|side| (label.centre[side] - other.centre[side]).abs());
                    let overlaps = x < size[0] + 0.5 * size[1] && y < 1.3 * size[1];
                    !overlaps && (other.level != label.level || x.hypot(y) >= least_distance)
                };
                let siblings = chosen.iter().filter(|other| other.level == label.level);
                (round == 0 || candidate.clutter == 0.0)
                    && siblings.count() == round
                    && chosen.iter().all(is_apart)
            };
            let best = candidates.iter().find(is_free);
            chosen.extend(best.map(|candidate| candidate.label));
        }
    }
    chosen
}

impl Label {
    /// Returns the box of a label that has this width and height.
    pub fn area(&self, [width, height]: [f64; 2]) -> Area {
        Area {
            left: self.centre[0] - width / 2.0,
            top: self.centre[1] - height / 2.0,
            width,
            height,
        }
    }
}

struct Candidate {
    label: Label,
    /// The share of the label's box that other contours pass through.
    clutter: f64,
    /// A place with a lower cost is better.
    cost: f64,
}

/// Divides the area into squares, and knows which contours pass through each.
struct LineMap {
    area: Area,
    /// The length of a square's side.
    square: f64,
    columns: usize,
    squares: Vec<Lines>,
}

#[derive(Clone, Copy, PartialEq)]
enum Lines {
    None,
    OfLevel(f64),
    OfSeveralLevels,
}

impl LineMap {
    fn new(area: Area, square: f64) -> Self {
        let square = square.max(area.width.max(area.height) / MAX_SQUARES_IN_A_SIDE);
        let [columns, rows] = [area.width, area.height].map(|side| (side / square) as usize + 1);
        Self { area, square, columns, squares: vec![Lines::None; columns * rows] }
    }

    /// Returns the column and the row of the square that is nearest to a position.
    fn square_at(&self, [x, y]: [f64; 2]) -> [usize; 2] {
        let rightward = (x - self.area.left).clamp(0.0, self.area.width);
        let downward = (y - self.area.top).clamp(0.0, self.area.height);
        [rightward, downward].map(|distance| (distance / self.square) as usize)
    }

    /// Enters a line into the map. Returns one position on it in each square that it passes through.
    fn trace(&mut self, line: &[[f64; 2]], level: f64) -> Vec<[f64; 2]> {
        let mut positions = Vec::new();
        let mut last_square = None;
        for pair in line.windows(2) {
            let Some([from, to]) = self.area.clip([pair[0], pair[1]]) else { continue };
            let steps = ((to[0] - from[0]).hypot(to[1] - from[1]) / self.square).ceil();
            for step in 0..steps as u32 {
                let share = f64::from(step) / steps;
                let position = [0, 1].map(|side| from[side] + share * (to[side] - from[side]));
                let [column, row] = self.square_at(position);
                if last_square.replace([column, row]) == Some([column, row]) {
                    continue;
                }
                let lines = &mut self.squares[row * self.columns + column];
                let is_alone = [Lines::None, Lines::OfLevel(level)].contains(lines);
                *lines = if is_alone { Lines::OfLevel(level) } else { Lines::OfSeveralLevels };
                positions.push(position);
            }
        }
        positions
    }

    /// Returns the share of a box that the contours of other levels pass through.
    fn clutter_in(&self, area: Area, level: f64) -> f64 {
        let [left, top] = self.square_at([area.left, area.top]);
        let [right, bottom] = self.square_at([area.right(), area.bottom()]);
        let rows = (top..=bottom).map(|row| &self.squares[row * self.columns..][left..=right]);
        let is_other = |lines: &&Lines| ![Lines::None, Lines::OfLevel(level)].contains(lines);
        let cluttered = rows.flatten().filter(is_other).count();
        cluttered as f64 / ((right - left + 1) * (bottom - top + 1)) as f64
    }

    /// Returns the usable places, the best first. Room around a label counts a little too.
    fn rank(&self, labels: &[Label], size: [f64; 2]) -> Vec<Candidate> {
        const MAX_CANDIDATES: usize = 400;
        let mut candidates = Vec::new();
        for &label in labels.iter().step_by(labels.len() / MAX_CANDIDATES + 1) {
            let area = label.area(size);
            let clutter = self.clutter_in(area, label.level);
            if clutter <= MAX_CLUTTER {
                let around = self.clutter_in(area.grown(size[1]), label.level);
                let cost = clutter + 0.2 * around + 0.01 * self.distance_from_middle(label.centre);
                candidates.push(Candidate { label, clutter, cost });
            }
        }
        candidates.sort_by(|first, second| first.cost.total_cmp(&second.cost));
        candidates
    }

    /// Returns the distance in shares of the area's sides.
    fn distance_from_middle(&self, [x, y]: [f64; 2]) -> f64 {
        let [middle_x, middle_y] = self.area.at([0.5, 0.5]);
        ((x - middle_x) / self.area.width).hypot((y - middle_y) / self.area.height)
    }
}
