//! Converts between an array and a plain list of the potentials of all its points.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Array, ClassId, Point, PointClass, RowBuilder, Slab};

impl Array {
    /// Calls `visit` for each point, with its own entry of `list`. x runs fastest in that list.
    pub fn for_each_point_in<Entry: Send>(
        &self,
        list: &mut [Entry],
        visit: impl Fn(Point, &mut Entry) + Sync,
    ) {
        list.par_chunks_mut(self.grid.size[0] as usize).enumerate().for_each(|(index, entries)| {
            let row = self.row(index);
            for (stretch, class) in row.stretches() {
                let own_entries = &mut entries[stretch.start as usize..stretch.end as usize];
                let PointClass { electrode, potential, .. } = *self.class(class);
                match potential {
                    Some(potential) => {
                        for entry in own_entries {
                            visit(Point { electrode, potential }, entry);
                        }
                    }
                    None => {
                        for (entry, x) in own_entries.iter_mut().zip(stretch) {
                            visit(self.point_in(&row, class, x), entry);
                        }
                    }
                }
            }
        });
    }

    /// Does what [`Self::with_potentials`] does, where electrodes that had one potential may now
    /// have several.
    pub fn with_potentials_of_each_point(&self, potentials: &[f64]) -> Self {
        let vary = |class: &PointClass| PointClass { potential: None, ..class.clone() };
        Self { classes: self.classes.iter().map(vary).collect(), ..self.clone() }
            .with_potentials(potentials)
    }

    /// Returns the same electrodes with these potentials, of which there is one for each point.
    ///
    /// Each class keeps its id, and one class for the field is added. So a class of electrodes that
    /// has a single potential must still have a single one in `potentials`.
    pub fn with_potentials(&self, potentials: &[f64]) -> Self {
        let [width, ny, _] = self.grid.size;
        let values_of = |row: usize| &potentials[row * width as usize..][..width as usize];
        let mut classes = self.classes.to_vec();
        for (index, row) in self.rows(0..self.grid.row_count()).enumerate() {
            for (stretch, class) in row.stretches() {
                if let PointClass { electrode: true, potential: Some(potential), .. } =
                    &mut classes[class as usize]
                {
                    *potential = values_of(index)[stretch.start as usize];
                }
            }
        }
        let field_class = classes.len() as ClassId;
        classes.push(PointClass { in_field: true, ..PointClass::new(false, None) });
        let make_slab = |rows: Range<usize>| {
            let mut slab = Slab::default();
            let mut builder = RowBuilder::default();
            for (index, row) in rows.clone().zip(self.rows(rows)) {
                builder.clear();
                for run in row.runs {
                    builder.extend_to(
                        run.end,
                        if self.class(run.class).electrode { run.class } else { field_class },
                    );
                }
                builder.values.extend_from_slice(values_of(index));
                slab.push(builder.row(), ny);
            }
            Arc::new(slab)
        };
        let slabs = Slab::ranges(&self.grid).into_par_iter().map(make_slab).collect();
        self.with_points(classes.into(), slabs)
    }
}
