//! The electrodes of an array, as boxes of grid points.
//!
//! Equal runs in neighbouring rows and planes are joined into one box. The least distance between
//! two such boxes is that between two of their points, so no point is looked at on its own.

use std::collections::HashMap;

use super::nearest::NearestTree;
use super::{Electrodes, Gap, Sketch, sorted_potentials};
use crate::array::PointClass;
use crate::base::{Cancelled, Failure, Progress};
use crate::engine::BuiltArray;
use crate::geometry::{Bounds, Vector};

pub struct PointElectrodes {
    potentials: Vec<f64>,
    trees: Vec<NearestTree<()>>,
    origin: Vector,
    cell: Vector,
}

/// The points of one electrode from `first` to `last`, by their indices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block {
    electrode: usize,
    first: [u32; 3],
    last: [u32; 3],
}

/// Blocks that grow along one axis, as layer after layer is added.
#[derive(Default)]
struct Stack {
    blocks: Vec<Block>,
    /// The index of the latest block that has each cross-section.
    latest: HashMap<Block, usize>,
}

impl Stack {
    /// Adds a block that is one point thick along `axis`.
    fn add(&mut self, block: Block, axis: usize) {
        let mut section = block;
        section.first[axis] = 0;
        section.last[axis] = 0;
        match self.latest.get(&section).map(|index| &mut self.blocks[*index]) {
            Some(below) if below.last[axis] + 1 == block.first[axis] => below.last[axis] += 1,
            _ => {
                self.latest.insert(section, self.blocks.len());
                self.blocks.push(block);
            }
        }
    }
}

/// Returns the potential of a class of electrode points, unless it varies.
pub fn potential_of(class: &PointClass) -> Option<f64> {
    class.listed_potential().filter(|_| class.electrode)
}

impl PointElectrodes {
    pub fn new(built: &BuiltArray, progress: &Progress) -> Result<Self, Failure> {
        let potentials = sorted_potentials(built.array.classes().iter().filter_map(potential_of));
        let origin = built.origin();
        let cell = Vector::from(built.array.grid().spacing);
        let position =
            |index: [u32; 3]| origin + Vector::from(index.map(f64::from)).component_mul(&cell);
        let mut boxes = vec![Vec::new(); potentials.len()];
        for block in blocks(built, &potentials, progress)? {
            let bounds = Bounds { min: position(block.first), max: position(block.last) };
            boxes[block.electrode].push((bounds, ()));
        }
        let mut electrodes = Self { potentials: Vec::new(), trees: Vec::new(), origin, cell };
        for (potential, boxes) in potentials.into_iter().zip(boxes) {
            progress.check()?;
            if !boxes.is_empty() {
                electrodes.potentials.push(potential);
                electrodes.trees.push(NearestTree::new(boxes));
            }
        }
        Ok(electrodes)
    }

    /// Returns the nearest points of two boxes. Where many are equally near, it takes the middle.
    fn nearest_points(&self, boxes: [&Bounds; 2]) -> [Vector; 2] {
        let middle = boxes[0].intersection(boxes[1]).centre();
        let index = (middle - self.origin).component_div(&self.cell).map(f64::round);
        let grid_point = self.origin + index.component_mul(&self.cell);
        boxes.map(|bounds| grid_point.sup(&bounds.min).inf(&bounds.max))
    }
}

fn blocks(
    built: &BuiltArray,
    potentials: &[f64],
    progress: &Progress,
) -> Result<Vec<Block>, Failure> {
    let array = &built.array;
    let number_of = |class: &PointClass| {
        let potential = potential_of(class)?;
        Some(potentials.partition_point(|other| *other < potential))
    };
    let electrode_of_class: Vec<Option<usize>> = array.classes().iter().map(number_of).collect();
    let [_, ny, nz] = array.grid().size;
    progress.begin_stage(array.grid().row_count());
    let mut all = Stack::default();
    for z in 0..nz {
        let mut plane = Stack::default();
        for y in 0..ny {
            progress.advance(1)?;
            for (xs, class) in array.row_at(y, z).stretches() {
                if let Some(electrode) = electrode_of_class[class as usize] {
                    let run =
                        Block { electrode, first: [xs.start, y, z], last: [xs.end - 1, y, z] };
                    plane.add(run, 1);
                }
            }
        }
        for rectangle in plane.blocks {
            all.add(rectangle, 2);
        }
    }
    Ok(all.blocks)
}

impl Electrodes for PointElectrodes {
    fn potentials(&self) -> &[f64] {
        &self.potentials
    }

    fn bounds(&self, electrode: usize) -> &Bounds {
        self.trees[electrode].bounds()
    }

    fn sketches(&self) -> Vec<Sketch> {
        let boxes_of = |tree: &NearestTree<()>| tree.items().iter().map(|item| item.0).collect();
        vec![self.trees.iter().map(boxes_of).collect()]
    }

    fn distance_from(&self, point: Vector, electrode: usize, limit: f64) -> Option<f64> {
        let mut least = None;
        self.trees[electrode].search(point, limit, |distance, ()| *least.insert(distance));
        least
    }

    fn gap(
        &self,
        [first, second]: [usize; 2],
        limit: f64,
        progress: &Progress,
    ) -> Result<Option<Gap>, Cancelled> {
        let mut least = None;
        self.trees[first].search_pairs(
            &self.trees[second],
            limit,
            progress,
            |distance, items| {
                let ends = self.nearest_points(items.map(|(bounds, ())| bounds));
                least = Some(Gap { distance, ends });
                distance
            },
        )?;
        Ok(least)
    }
}
