//! Makes a compact array from points that arrive one row at a time.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Array, BLANK, Grid, Ink, InkId, Point, RowBuilder, Slab};

/// For each kind of point. Further potentials are kept point by point.
const MAX_INKS: usize = 4096;
/// More distinct non-electrode potentials than this are a field, not a set of materials.
const MAX_MATERIALS: usize = 16;
const VARYING_SPACE: InkId = 1;
const VARYING_ELECTRODE: InkId = 2;

pub struct ArrayBuilder {
    blank: Array,
    inks: Vec<Ink>,
    /// For non-electrodes and for electrodes, by the bits of the potential.
    known: [HashMap<u64, InkId>; 2],
    slabs: Vec<Slab>,
    row: RowBuilder,
    filled: u32,
}

impl ArrayBuilder {
    pub fn new(grid: Grid, max_voltage: f64) -> Self {
        Self {
            blank: Array { least_max_voltage: max_voltage, ..Array::blank(grid) },
            inks: vec![Ink::BLANK, Ink::new(false, None), Ink::new(true, None)],
            known: Default::default(),
            slabs: Vec::new(),
            row: RowBuilder::default(),
            filled: 0,
        }
    }

    /// Adds `count` equal points. They may run on into the following rows.
    pub fn push(&mut self, point: Point, mut count: u64) {
        let [width, ny, _] = self.blank.grid.size;
        let ink = self.ink_for(point);
        while count > 0 {
            let end = self.filled + count.min(u64::from(width - self.filled)) as u32;
            self.row.extend_to(end, ink);
            if matches!(ink, VARYING_SPACE | VARYING_ELECTRODE) {
                (self.filled..end).for_each(|x| self.row.set_value(x, width, point.potential));
            }
            count -= u64::from(end - self.filled);
            self.filled = end % width;
            if end == width {
                if self.slabs.last().is_none_or(|slab| slab.len() == self.blank.rows_in_slab) {
                    self.slabs.push(Slab::default());
                }
                let last = self.slabs.len() - 1;
                self.slabs[last].push(self.row.row(), ny);
                self.row.clear();
            }
        }
    }

    fn ink_for(&mut self, Point { electrode, potential }: Point) -> InkId {
        if !electrode && potential.to_bits() == 0 {
            return BLANK;
        }
        let known = &mut self.known[usize::from(electrode)];
        if known.len() == MAX_INKS {
            let varying = if electrode { VARYING_ELECTRODE } else { VARYING_SPACE };
            // Looking up each point of a refined array would gain nothing.
            return if electrode {
                known.get(&potential.to_bits()).copied().unwrap_or(varying)
            } else {
                varying
            };
        }
        *known.entry(potential.to_bits()).or_insert_with(|| {
            self.inks.push(Ink::new(electrode, Some(potential)));
            self.inks.len() as InkId - 1
        })
    }

    /// Every point of the grid must have been pushed.
    pub fn finish(self) -> Array {
        let few = self.known[0].len() <= MAX_MATERIALS;
        self.finish_with_materials(|_| few)
    }

    /// `is_material` tells the non-electrode potentials that are regions from those of a field.
    pub fn finish_with_materials(mut self, is_material: impl Fn(f64) -> bool) -> Array {
        let smooth_electrodes = self.known[1].len() == MAX_INKS;
        for ink in &mut self.inks[1..] {
            ink.in_field = if ink.electrode {
                smooth_electrodes
            } else {
                !ink.potential.is_some_and(&is_material)
            };
        }
        debug_assert_eq!(
            self.slabs.iter().map(Slab::len).sum::<usize>(),
            self.blank.grid.row_count()
        );
        self.blank.with_points(self.inks.into(), self.slabs.into_iter().map(Arc::new).collect())
    }
}
