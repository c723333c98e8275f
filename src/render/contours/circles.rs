//! Finds the contours in a slice across the axis of a revolved array.

use std::f64::consts::TAU;

use super::Contour;
use super::cells::{Crossing, Node};
use super::sheet::Sheet;

/// A circle is drawn with this many straight pieces.
const PIECES: u32 = 360;

/// Line 0 of the sheet must be a diameter.
pub fn contours(sheet: &Sheet<'_>, levels: &[f64]) -> Vec<Contour> {
    let diameter = sheet.columns().zip(sheet.line(0));
    let outward = diameter.filter(|(right, _)| *right >= 0);
    let nodes: Vec<Node> =
        outward.map(|(right, point)| Node { indices: [right, 0], point }).collect();
    let mut contours = Vec::new();
    for &level in levels {
        for pair in nodes.windows(2) {
            if (pair[0].point.potential >= level) == (pair[1].point.potential >= level) {
                continue;
            }
            let crossing = Crossing::between(sheet, [pair[0], pair[1]], level);
            let radius = crossing.position[0];
            if !crossing.touches_metal && radius > 0.0 {
                contours.push(Contour { level, points: circle(radius) });
            }
        }
    }
    contours
}

fn circle(radius: f64) -> Vec<[f64; 2]> {
    let angles = (0..=PIECES).map(|piece| TAU * f64::from(piece % PIECES) / f64::from(PIECES));
    angles.map(|angle| [radius * angle.cos(), radius * angle.sin()]).collect()
}
