//! Finds the pieces of the contours in each cell of a sheet, by marching squares.

use rayon::prelude::*;

use super::sheet::Sheet;
use crate::array::Point;
use crate::base::{Failure, Progress};

/// One thread takes this many lines of cells at a time.
const LINES_IN_A_TASK: usize = 64;
/// If the potential changes across a cell by less than this share of the range of the levels, the
/// change is only the error of the solver. That happens inside a closed electrode.
const NOISE: f64 = 1e-8;

/// A node of a sheet, with its indices.
#[derive(Clone, Copy)]
pub struct Node {
    pub indices: [i32; 2],
    pub point: Point,
}

/// The place where a contour crosses the edge between two nodes.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// The sum of the indices of the two nodes, which no other edge has.
    pub edge: [i32; 2],
    pub position: [f64; 2],
    pub touches_metal: bool,
}

/// The start and the end of a contour in one cell. The higher potential is on its left.
pub type Piece = [Crossing; 2];

impl Crossing {
    /// The level must lie between the potentials of the two nodes, and they must differ.
    pub fn between(sheet: &Sheet<'_>, ends: [Node; 2], level: f64) -> Self {
        let [from, to] = if ends[0].point.electrode { [ends[1], ends[0]] } else { ends };
        let meets_surface = to.point.electrode && !from.point.electrode;
        let gap = if meets_surface { sheet.gap(from.indices, to.indices) } else { 1.0 };
        let share = (level - from.point.potential) / (to.point.potential - from.point.potential);
        let along = |side: usize| {
            let step = f64::from(to.indices[side] - from.indices[side]);
            f64::from(from.indices[side]) + step * share * gap
        };
        Self {
            edge: [0, 1].map(|side| from.indices[side] + to.indices[side]),
            position: [0, 1].map(along),
            touches_metal: from.point.electrode || (meets_surface && share > 1.0 - 1e-9),
        }
    }
}

/// Returns the pieces of each level. The levels must be in rising order.
pub fn pieces(
    sheet: &Sheet<'_>,
    levels: &[f64],
    progress: &Progress,
) -> Result<Vec<Vec<Piece>>, Failure> {
    let (first, last) = sheet.lines().into_inner();
    let lower_lines: Vec<i32> = (first..last).collect();
    let tasks = lower_lines.par_chunks(LINES_IN_A_TASK);
    let found: Result<Vec<_>, Failure> =
        tasks.map(|lines| pieces_above(sheet, lines, levels, progress)).collect();
    let mut pieces = vec![Vec::new(); levels.len()];
    for (level_index, piece) in found?.into_iter().flatten() {
        pieces[level_index].push(piece);
    }
    Ok(pieces)
}

/// Returns the pieces in the cells above some consecutive lines, each with the index of its level.
fn pieces_above(
    sheet: &Sheet<'_>,
    lines: &[i32],
    levels: &[f64],
    progress: &Progress,
) -> Result<Vec<(usize, Piece)>, Failure> {
    let noise = levels.last().map_or(0.0, |highest| NOISE * (highest - levels[0]));
    let first_column = *sheet.columns().start();
    let mut pieces = Vec::new();
    let mut lower = Line::read(sheet, lines[0], levels);
    for &up in lines {
        progress.check()?;
        let upper = Line::read(sheet, up + 1, levels);
        for (column, (below, above)) in
            lower.bands.windows(2).zip(upper.bands.windows(2)).enumerate()
        {
            let lowest_band = below[0].min(below[1]).min(above[0].min(above[1]));
            let highest_band = below[0].max(below[1]).max(above[0].max(above[1]));
            if lowest_band == highest_band {
                continue;
            }
            let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[right, rise]| Node {
                indices: [first_column + (column + right) as i32, up + rise as i32],
                point: [&lower, &upper][rise].points[column + right],
            });
            if !has_field(&corners, noise) {
                continue;
            }
            for (index, level) in levels.iter().enumerate().take(highest_band).skip(lowest_band) {
                pieces.extend(pieces_in_cell(sheet, corners, *level).map(|piece| (index, piece)));
            }
        }
        lower = upper;
    }
    Ok(pieces)
}

struct Line {
    points: Vec<Point>,
    /// For each point, the number of levels that are not above its potential.
    bands: Vec<usize>,
}

impl Line {
    fn read(sheet: &Sheet<'_>, up: i32, levels: &[f64]) -> Self {
        let points = sheet.line(up);
        let band_of = |point: &Point| levels.partition_point(|level| *level <= point.potential);
        Self { bands: points.iter().map(band_of).collect(), points }
    }
}

fn has_field(corners: &[Node; 4], noise: f64) -> bool {
    let points = corners.map(|corner| corner.point);
    points.iter().all(|point| point.potential.is_finite())
        && points.iter().any(|point| !point.electrode)
        && points.iter().any(|point| (point.potential - points[0].potential).abs() > noise)
}

/// The corners go round the cell anticlockwise. Edge `n` runs from corner `n` to the next one.
fn pieces_in_cell(
    sheet: &Sheet<'_>,
    corners: [Node; 4],
    level: f64,
) -> impl Iterator<Item = Piece> {
    let is_high = corners.map(|corner| corner.point.potential >= level);
    let falls = move |edge: &usize| is_high[*edge] && !is_high[(edge + 1) % 4];
    let rises = move |edge: &usize| !is_high[*edge] && is_high[(edge + 1) % 4];
    let crossing = move |edge: usize| {
        Crossing::between(sheet, [corners[edge], corners[(edge + 1) % 4]], level)
    };
    let turns = if is_middle_high(&corners, level) { [1, 2, 3] } else { [3, 2, 1] };
    let pieces = (0..4).filter(falls).filter_map(move |start| {
        let end = turns.into_iter().map(|turn| (start + turn) % 4).find(rises)?;
        Some([crossing(start), crossing(end)])
    });
    pieces.filter(|[start, end]| !(start.touches_metal && end.touches_metal))
}

/// Decides which corners of a saddle are connected. Metal in two opposite corners is a slanted
/// wall, which no contour may cross.
fn is_middle_high(corners: &[Node; 4], level: f64) -> bool {
    let points = corners.map(|corner| corner.point);
    match (0..2).find(|corner| points[*corner].electrode && points[corner + 2].electrode) {
        Some(wall) => points[wall].potential >= level,
        None => points.iter().map(|point| point.potential).sum::<f64>() / 4.0 >= level,
    }
}
