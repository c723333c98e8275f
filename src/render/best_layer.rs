//! Chooses the layers of an array that show the most of it.

use std::ops::Range;

use super::palette::{EMPTY, Palette};
use super::{Plane, SliceWindow};
use crate::array::{Array, ArrayView, Summary};

/// For each axis, the layer across it that shows the most electrodes or volumes.
pub struct BestLayers {
    pub layers: [i32; 3],
    /// The number of regions that each of those layers shows.
    pub counts: [u32; 3],
    /// The axis whose layer is the best of the three.
    ///
    /// The z layer through the middle wins a tie. Among other layers, the one with the most
    /// separate pieces wins, so that several copies of one volume are all seen.
    pub axis: usize,
    middle: [i32; 3],
    /// For each axis, what each layer across it holds.
    contents: [Vec<LayerContents>; 3],
}

/// What one layer holds, apart from the background.
#[derive(Clone, Copy, Default)]
struct LayerContents {
    regions: u32,
    points: u64,
}

/// Returns the axis and the index of the layer that shows the most electrodes or volumes.
pub fn best_layer(view: ArrayView<'_>, summary: &Summary) -> (usize, i32) {
    let best = BestLayers::new(view, summary);
    let is_usual = best.axis == 2 && best.layers[2] == best.middle[2];
    (best.axis, if is_usual { best.layers[2] } else { best.full_layer(best.axis) })
}

impl BestLayers {
    pub fn new(view: ArrayView<'_>, summary: &Summary) -> Self {
        let middle = view.middle(summary);
        let contents = contents_of_layers(view.array, summary);
        let in_each_layer: [Vec<u32>; 3] =
            contents.each_ref().map(|layers| layers.iter().map(|layer| layer.regions).collect());
        let counts =
            in_each_layer.each_ref().map(|counts| counts.iter().copied().fold(0, u32::max));
        let mut layers = [0, 1, 2].map(|axis| {
            central_layer_with(counts[axis], &in_each_layer[axis], middle[axis] as usize) as i32
        });
        if view.is_revolved() {
            // The planes through the axis meet every ring.
            layers[1] = 0;
        }
        let most = counts.into_iter().fold(0, u32::max);
        if view.array.grid().is_flat() || (counts[2] == most && layers[2] == middle[2]) {
            return Self { layers, counts, axis: 2, middle, contents };
        }
        let shown = Palette::new(view.array, summary, |region| u8::from(!region.is_background()));
        let pieces_across = |axis: &usize| {
            let window = SliceWindow::whole_layer(view, Plane::ACROSS[*axis], layers[*axis]);
            count_pieces(window.raster(view, &shown), window.cells()[0] as usize)
        };
        // The last of equals wins, and a picture with y upward is easier to read.
        let axes = [1, 0, 2].into_iter().filter(|axis| counts[*axis] == most);
        let axis = axes.max_by_key(pieces_across).unwrap_or(2);
        Self { layers, counts, axis, middle, contents }
    }

    /// Returns the best layer across an axis. If that layer only grazes the metal, this returns the
    /// fullest layer that shows as many regions.
    pub fn full_layer(&self, axis: usize) -> i32 {
        let layer = self.layers[axis];
        if !self.only_grazes(axis, layer) {
            return layer;
        }
        let layers = (0..).zip(&self.contents[axis]);
        let fullest = layers.max_by_key(|(_, contents)| (contents.regions, contents.points));
        fullest.map_or(layer, |(layer, _)| layer)
    }

    /// Returns the layer through the middle, unless it only grazes the metal, or shows less than
    /// half of what the best one shows.
    pub fn central_layer(&self, axis: usize) -> i32 {
        let middle = self.middle[axis];
        let shows_enough = 2 * self.contents[axis][middle as usize].regions >= self.counts[axis];
        if shows_enough && !self.only_grazes(axis, middle) { middle } else { self.full_layer(axis) }
    }

    /// Whether a layer has far fewer points than another that shows as many regions.
    fn only_grazes(&self, axis: usize, layer: i32) -> bool {
        const FAR_FEWER: u64 = 30;
        let own = self.contents[axis][layer as usize];
        let mut layers = self.contents[axis].iter();
        layers.any(|other| other.regions >= own.regions && other.points > FAR_FEWER * own.points)
    }

    /// Returns the first and the last layer across an axis that are nearly as full as the fullest.
    /// That leaves out a thin pipe or shaft on each side of an instrument.
    pub fn bulk(&self, axis: usize) -> Option<[usize; 2]> {
        let layers = &self.contents[axis];
        let most = layers.iter().map(|layer| layer.points).max()?;
        let is_full = |layer: &LayerContents| 5 * layer.points >= most;
        Some([layers.iter().position(is_full)?, layers.iter().rposition(is_full)?])
    }
}

fn contents_of_layers(array: &Array, summary: &Summary) -> [Vec<LayerContents>; 3] {
    let mut contents =
        array.grid().size.map(|layers| vec![LayerContents::default(); layers as usize]);
    let regions = &summary.regions;
    let region_of_class: Vec<Option<usize>> = (array.classes().iter())
        .map(|class| summary.region_of(class).filter(|index| !regions[*index].is_background()))
        .collect();
    // For each region and axis: whether the region is in each layer of its own extent.
    let mut is_present: Vec<[Vec<bool>; 3]> = Vec::new();
    for region in regions {
        let layer_count = |axis: usize| region.extent.max[axis] - region.extent.min[axis] + 1;
        is_present.push([0, 1, 2].map(|axis| vec![false; layer_count(axis) as usize]));
    }
    // These count the runs that start and that end at each x.
    let mut runs_from = vec![0; contents[0].len()];
    let mut runs_until = runs_from.clone();
    for index in 0..array.grid().row_count() {
        let [y, z] = array.grid().row_position(index);
        for (xs, class) in array.row(index).stretches() {
            let Some(region) = region_of_class[class as usize] else { continue };
            runs_from[xs.start as usize] += 1;
            runs_until[xs.end as usize - 1] += 1;
            contents[1][y as usize].points += xs.len() as u64;
            contents[2][z as usize].points += xs.len() as u64;
            for (axis, layers) in [xs, y..y + 1, z..z + 1].into_iter().enumerate() {
                let first = (layers.start - regions[region].extent.min[axis]) as usize;
                is_present[region][axis][first..][..layers.len()].fill(true);
            }
        }
    }
    let mut runs = 0;
    for (x, layer) in contents[0].iter_mut().enumerate() {
        runs += runs_from[x];
        layer.points = runs;
        runs -= runs_until[x];
    }
    for (region, is_present) in regions.iter().zip(&is_present) {
        for axis in 0..3 {
            let layers = &mut contents[axis][region.extent.min[axis] as usize..];
            for (layer, is_present) in layers.iter_mut().zip(&is_present[axis]) {
                layer.regions += u32::from(*is_present);
            }
        }
    }
    contents
}

/// Returns a layer that has this count. That is `middle` if it will do. Otherwise it is the centre
/// of the longest stretch of such layers, because the ends of a stretch only graze some shape.
fn central_layer_with(count: u32, counts: &[u32], middle: usize) -> usize {
    if counts[middle] == count {
        return middle;
    }
    let mut longest: Option<Range<usize>> = None;
    let mut start = 0;
    for stretch in counts.chunk_by(|a, b| a == b) {
        if stretch[0] == count && longest.as_ref().is_none_or(|other| other.len() < stretch.len()) {
            longest = Some(start..start + stretch.len());
        }
        start += stretch.len();
    }
    longest.map_or(middle, |layers| layers.start.midpoint(layers.end - 1))
}

/// Counts the groups of neighbouring cells that are not empty.
fn count_pieces(mut raster: Vec<u8>, width: usize) -> usize {
    let mut pieces = 0;
    let mut pending = Vec::new();
    for first in 0..raster.len() {
        pieces += usize::from(raster[first] != EMPTY);
        pending.push(first);
        while let Some(cell) = pending.pop() {
            if raster.get(cell).is_none_or(|colour| *colour == EMPTY) {
                continue;
            }
            raster[cell] = EMPTY;
            pending.push(cell + width);
            pending.extend(cell.checked_sub(width));
            if cell % width > 0 {
                pending.push(cell - 1);
            }
            if cell % width < width - 1 {
                pending.push(cell + 1);
            }
        }
    }
    pieces
}
