//! Draws the exact outline of the shapes in a slice, which the window lays over the array's points.
//!
//! The shapes are sampled more finely than the screen's pixels, and the outline runs between
//! samples that differ.

use std::collections::HashMap;

use rayon::prelude::*;

use super::shape_slice::{OUTSIDE, PixelPlane, Shapes};
use crate::array::ClassId;
use crate::base::{Failure, Progress};

/// The number of samples along each side of a pixel.
const SAMPLES: usize = 2;

/// Samples that have the same label have no line between them.
type Label = u32;

/// The label of empty space.
const EMPTY: Label = 0;

/// Draws the line between electrodes and non-electrodes, between different potentials, and between
/// different volumes. A class that is not visible counts as empty space, and so does the base.
///
/// Returns how much of each pixel the line covers, from 0 to 255, row by row from the top.
pub fn outline(
    shapes: &Shapes<'_>,
    pixels: &PixelPlane,
    is_visible: &(dyn Fn(ClassId) -> bool + Sync),
    progress: &Progress,
) -> Result<Vec<u8>, Failure> {
    let class_labels = class_labels(shapes, is_visible);
    let samples = PixelPlane { size: pixels.size.map(|count| count * SAMPLES as u32), ..*pixels };
    let has_outline = |class: ClassId| class_labels[class as usize] != EMPTY;
    let mut labels = shapes.slice(&samples, &has_outline, progress)?.classes;
    for label in labels.iter_mut().filter(|class| **class != OUTSIDE) {
        *label = class_labels[*label as usize];
    }
    Ok(coverage(&labels, pixels.size.map(|count| count as usize)))
}

/// Returns the label of each class.
fn class_labels(shapes: &Shapes<'_>, is_visible: &dyn Fn(ClassId) -> bool) -> Vec<Label> {
    let mut labels = vec![EMPTY; shapes.base.classes().len()];
    // The label for each kind of point: whether it is an electrode, and the bits of its potential.
    let mut label_of_kind = HashMap::from([((false, Some(0)), EMPTY)]);
    for fill in shapes.inserts.iter().flat_map(|(_, plan)| &plan.fills) {
        let class = labels.len() as ClassId;
        let properties = &fill.properties;
        // Adding zero makes -0 into 0.
        let potential = properties.potential.fixed().map(|value| (value + 0.0).to_bits());
        labels.push(if !is_visible(class) {
            EMPTY
        } else if properties.part.is_some() {
            class
        } else {
            *label_of_kind.entry((properties.electrode, potential)).or_insert(class)
        });
    }
    labels
}

/// Returns how much of each pixel the line covers. A sample is on the line if one of its four
/// neighbours has another label. The border of the array has no line.
fn coverage(labels: &[Label], [width, height]: [usize; 2]) -> Vec<u8> {
    let stride = width * SAMPLES;
    let is_on_line = |x: usize, y: usize| {
        let label = labels[y * stride + x];
        let differs = |x: usize, y: usize| ![label, OUTSIDE].contains(&labels[y * stride + x]);
        label != OUTSIDE
            && (differs(x.saturating_sub(1), y)
                || differs((x + 1).min(stride - 1), y)
                || differs(x, y.saturating_sub(1))
                || differs(x, (y + 1).min(height * SAMPLES - 1)))
    };
    let pixel_coverage = move |x: usize, y: usize| {
        let on_line = (0..SAMPLES * SAMPLES).filter(|index| {
            is_on_line(x * SAMPLES + index % SAMPLES, y * SAMPLES + index / SAMPLES)
        });
        (on_line.count() * 100).min(255) as u8
    };
    let rows = (0..height).into_par_iter().rev();
    rows.flat_map_iter(|y| (0..width).map(move |x| pixel_coverage(x, y))).collect()
}
