//! Makes a compact array from points that arrive one row at a time.

use std::collections::HashMap;

use super::{Array, BLANK, Grid, Ink, InkId, Point, RowBuilder, Slab};

/// More distinct electrode potentials than this are a smooth function, not a set of electrodes.
const MAX_ELECTRODE_INKS: usize = 4096;
const VARYING_SPACE: InkId = 1;
const VARYING_ELECTRODE: InkId = 2;

pub struct ArrayBuilder {
    blank: Array,
    inks: Vec<Ink>,
    /// By the bits of the potential.
    electrode_inks: HashMap<u64, InkId>,
    slabs: Vec<Slab>,
    row: RowBuilder,
    filled: u32,
}

impl ArrayBuilder {
    pub fn new(grid: Grid, max_voltage: f64) -> Self {
        let varying = |electrode: bool| Ink { electrode, potential: None, origin: None };
        Self {
            blank: Array { least_max_voltage: max_voltage, ..Array::blank(grid) },
            inks: vec![Ink::BLANK, varying(false), varying(true)],
            electrode_inks: HashMap::new(),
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
        if !electrode {
            return if potential.to_bits() == 0 { BLANK } else { VARYING_SPACE };
        }
        if let Some(known) = self.electrode_inks.get(&potential.to_bits()) {
            return *known;
        }
        if self.electrode_inks.len() == MAX_ELECTRODE_INKS {
            return VARYING_ELECTRODE;
        }
        let id = self.inks.len() as InkId;
        self.inks.push(Ink { electrode, potential: Some(potential), origin: None });
        self.electrode_inks.insert(potential.to_bits(), id);
        id
    }

    /// Every point of the grid must have been pushed.
    pub fn finish(self) -> Array {
        debug_assert_eq!(
            self.slabs.iter().map(Slab::len).sum::<usize>(),
            self.blank.grid.row_count()
        );
        self.blank.with_points(self.inks, self.slabs)
    }
}
