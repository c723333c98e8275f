//! Gives electrodes other potentials, or makes them empty space.

use super::{Array, BLANK, ClassId, Link, PointClass, Row, RowBuilder};
use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, Progress, codes};

/// A larger potential would raise the threshold of a file so far that the other potentials in it
/// lose their digits.
const MAX_POTENTIAL: f64 = 1e9;

/// What becomes of one electrode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ElectrodeChange {
    pub old: f64,
    /// `None` makes the electrode empty space.
    pub new: Option<f64>,
}

/// Changes to electrodes that are all made at once, so that two electrodes can swap.
#[derive(Clone, Debug, PartialEq)]
pub struct Renumbering(Vec<ElectrodeChange>);

/// The reason why some changes cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum RenumberingError {
    #[error("electrode {} is given two different new values", number(*.0))]
    Conflict(f64),
    #[error("the new potential {} is beyond the limit of ±1 billion", number(*.0))]
    TooLarge(f64),
}

impl From<RenumberingError> for Diagnostic {
    fn from(error: RenumberingError) -> Self {
        Self::error(codes::INVALID_OPTION, format!("cannot renumber: {error}"))
    }
}

impl Renumbering {
    /// A change that is given twice counts once.
    pub fn new(given: &[ElectrodeChange]) -> Result<Self, RenumberingError> {
        let mut changes: Vec<ElectrodeChange> = Vec::new();
        for change in given {
            if let Some(new) = change.new.filter(|new| new.is_nan() || new.abs() > MAX_POTENTIAL) {
                return Err(RenumberingError::TooLarge(new));
            }
            match changes.iter().find(|earlier| earlier.old == change.old) {
                Some(earlier) if earlier.new == change.new => {}
                Some(_) => return Err(RenumberingError::Conflict(change.old)),
                None => changes.push(*change),
            }
        }
        Ok(Self(changes))
    }

    pub fn changes(&self) -> &[ElectrodeChange] {
        &self.0
    }

    pub fn removes_any(&self) -> bool {
        self.0.iter().any(|change| change.new.is_none())
    }

    /// Returns the change whose old value is nearest to a potential, if it names that potential.
    /// `rounding` is the array's [`Array::rounding_error`].
    pub fn change_of(&self, potential: f64, rounding: f64) -> Option<&ElectrodeChange> {
        let distance = |change: &&ElectrodeChange| (change.old - potential).abs();
        let nearest = self.0.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        names_potential(nearest.old, potential, rounding).then_some(nearest)
    }
}

/// Whether a number that the user gave stands for a potential of an array. The user sees twelve
/// digits of it, and a file has rounded it by up to `rounding`.
pub fn names_potential(given: f64, potential: f64, rounding: f64) -> bool {
    const HALF_OF_LAST_DIGIT: f64 = 5e-12;
    (given - potential).abs() <= rounding + HALF_OF_LAST_DIGIT * potential.abs()
}

/// A renumbering, worked out for the classes of one array.
struct ClassChanges<'a> {
    renumbering: &'a Renumbering,
    rounding: f64,
    classes: Vec<PointClass>,
    /// The id that the points of each class get. It is their old id, or [`BLANK`].
    new_ids: Vec<ClassId>,
}

impl<'a> ClassChanges<'a> {
    fn new(array: &Array, renumbering: &'a Renumbering, erases_field: bool) -> Self {
        let rounding = array.rounding_error();
        let mut classes = array.classes.to_vec();
        let mut new_ids = Vec::new();
        for (id, class) in classes.iter_mut().enumerate() {
            let potential = class.potential.filter(|_| class.electrode);
            let change = potential.and_then(|potential| renumbering.change_of(potential, rounding));
            let mut is_erased = erases_field && class.is_field();
            match change.map(|change| change.new) {
                Some(Some(new)) => class.potential = Some(new),
                Some(None) => is_erased = true,
                None => {}
            }
            new_ids.push(if is_erased { BLANK } else { id as ClassId });
        }
        Self { renumbering, rounding, classes, new_ids }
    }

    fn convert(&self, row: Row<'_>, new_row: &mut RowBuilder) {
        new_row.values.extend_from_slice(row.values);
        for (xs, id) in row.stretches() {
            let class = &self.classes[id as usize];
            if !class.electrode || class.potential.is_some() {
                new_row.extend_to(xs.end, self.new_ids[id as usize]);
                continue;
            }
            // Each point of this electrode has a potential of its own.
            for x in xs {
                let old = row.values[x as usize];
                let change = self.renumbering.change_of(old, self.rounding);
                let new = change.map_or(Some(old), |change| change.new);
                new_row.values[x as usize] = new.unwrap_or_default();
                new_row.extend_to(x + 1, if new.is_some() { id } else { BLANK });
            }
        }
    }
}

impl Array {
    /// Returns the array with its electrodes changed. The fractional surface stays, except on the
    /// links of a removed point. With `erases_field`, the points of a field get the potential 0.
    pub fn renumbered(
        &self,
        renumbering: &Renumbering,
        erases_field: bool,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let changes = ClassChanges::new(self, renumbering, erases_field);
        let convert = |row: Row<'_>, new_row: &mut RowBuilder| changes.convert(row, new_row);
        let array = self.with_converted_rows(changes.classes.clone(), progress, convert)?;
        if !renumbering.removes_any() {
            return Ok(Self { surface: self.surface.clone(), ..array });
        }
        let keeps_kind = |point| self.class_at(point).electrode == array.class_at(point).electrode;
        let links = [0, 1, 2].map(|axis| {
            let is_still_true = |link: &Link| {
                let ends = self.grid.ends_of_link(link.point, axis);
                ends.is_some_and(|ends| ends.into_iter().all(keeps_kind))
            };
            self.surface[axis].iter().copied().filter(is_still_true).collect()
        });
        Ok(array.with_surface(links))
    }
}
