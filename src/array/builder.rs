//! Makes a compact array from points that arrive one row at a time.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Array, BLANK, ClassId, Grid, Point, PointClass, RowBuilder, Slab};

/// The limit on electrode classes, and also the limit on non-electrode classes. Any further
/// potentials are stored point by point.
const MAX_CLASSES: usize = 4096;
/// More distinct non-electrode potentials than this are a field, not a set of materials.
const MAX_MATERIALS: usize = 16;
/// The two classes of the points whose potentials are stored point by point.
const VARYING_SPACE: ClassId = 1;
const VARYING_ELECTRODE: ClassId = 2;

/// Takes points in the order of a file, with x changing fastest, and groups them into classes.
pub struct ArrayBuilder {
    blank: Array,
    classes: Vec<PointClass>,
    /// Finds a class by the bits of its potential. Map 0 has non-electrodes, and map 1 electrodes.
    class_by_potential: [HashMap<u64, ClassId>; 2],
    slabs: Vec<Slab>,
    row: RowBuilder,
    /// The number of points that `row` has so far.
    filled: u32,
}

impl ArrayBuilder {
    pub fn new(grid: Grid, max_voltage: f64) -> Self {
        Self {
            blank: Array { min_threshold: max_voltage, ..Array::blank(grid) },
            classes: vec![
                PointClass::BLANK,
                PointClass::new(false, None),
                PointClass::new(true, None),
            ],
            class_by_potential: Default::default(),
            slabs: Vec::new(),
            row: RowBuilder::default(),
            filled: 0,
        }
    }

    /// Adds `count` equal points. They may run on into the following rows.
    pub fn push(&mut self, point: Point, mut count: u64) {
        let [width, ny, _] = self.blank.grid.size;
        let class = self.class_for(point);
        while count > 0 {
            let end = self.filled + count.min(u64::from(width - self.filled)) as u32;
            self.row.extend_to(end, class);
            if matches!(class, VARYING_SPACE | VARYING_ELECTRODE) {
                for x in self.filled..end {
                    self.row.set_value(x, width, point.potential);
                }
            }
            count -= u64::from(end - self.filled);
            self.filled = end % width;
            if end == width {
                if self.slabs.last().is_none_or(|slab| slab.len() == self.blank.rows_per_slab) {
                    self.slabs.push(Slab::default());
                }
                let last = self.slabs.len() - 1;
                self.slabs[last].push(self.row.row(), ny);
                self.row.clear();
            }
        }
    }

    /// Returns the class of a point, and adds the class if it is new.
    fn class_for(&mut self, Point { electrode, potential }: Point) -> ClassId {
        if !electrode && potential.to_bits() == 0 {
            return BLANK;
        }
        let known = &mut self.class_by_potential[usize::from(electrode)];
        if known.len() == MAX_CLASSES {
            if !electrode {
                // This is a refined array, where nearly every point differs. A lookup would be
                // wasted.
                return VARYING_SPACE;
            }
            return known.get(&potential.to_bits()).copied().unwrap_or(VARYING_ELECTRODE);
        }
        *known.entry(potential.to_bits()).or_insert_with(|| {
            self.classes.push(PointClass::new(electrode, Some(potential)));
            self.classes.len() as ClassId - 1
        })
    }

    /// Returns the array. Every point of the grid must have been pushed.
    pub fn finish(self) -> Array {
        let are_materials = self.class_by_potential[0].len() <= MAX_MATERIALS;
        self.finish_with_materials(|_| are_materials)
    }

    /// As [`Self::finish`], but `is_material` decides for each non-electrode potential whether it
    /// is a region of its own, or only one value of a field.
    pub fn finish_with_materials(mut self, is_material: impl Fn(f64) -> bool) -> Array {
        let smooth_electrodes = self.class_by_potential[1].len() == MAX_CLASSES;
        for class in &mut self.classes[1..] {
            class.in_field = if class.electrode {
                smooth_electrodes
            } else {
                !class.potential.is_some_and(&is_material)
            };
        }
        debug_assert_eq!(
            self.slabs.iter().map(Slab::len).sum::<usize>(),
            self.blank.grid.row_count()
        );
        self.blank.with_points(self.classes.into(), self.slabs.into_iter().map(Arc::new).collect())
    }
}
