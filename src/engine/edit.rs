//! Renumbers electrodes and crops arrays, and tells the user what could not be kept.

use super::{BaseArray, BuiltArray};
use crate::array::{
    AXIS_NAMES, Array, Crop, Grid, PointClass, Renumbering, Symmetry, names_potential,
};
use crate::base::wording::{counted, first_few, number, numbers, with_commas};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::Vector;

/// A change to the points of an array.
#[derive(Clone, Debug, PartialEq)]
pub enum ArrayEdit {
    Renumber(Renumbering),
    Crop(Crop),
}

impl ArrayEdit {
    /// Whether the edit can move or remove links of a fractional surface.
    pub fn may_change_surface(&self) -> bool {
        match self {
            Self::Renumber(renumbering) => renumbering.removes_any(),
            Self::Crop(_) => true,
        }
    }
}

impl BuiltArray {
    /// Makes the edits in order. The inserts first become points, with their fractional surface.
    pub fn edited(
        &self,
        edits: &[ArrayEdit],
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BaseArray, Failure> {
        let mut base = BaseArray { array: self.with_surface(progress)?, ..self.base };
        let links_before = link_count(&base.array);
        for edit in edits {
            match edit {
                ArrayEdit::Renumber(renumbering) => {
                    base.array = renumber(&base.array, renumbering, progress, messages)?;
                }
                ArrayEdit::Crop(region) => base = crop(&base, region, progress, messages)?,
            }
        }
        messages.extend(surface_note(links_before, link_count(&base.array)));
        base.array = base.array.with_used_classes_only(progress)?;
        Ok(base)
    }
}

/// Whether an array holds a field that Refine made. An array that is marked as not to be refined
/// holds other data, such as permittivities.
pub fn is_refined(array: &Array) -> bool {
    is_refinable(array) && array.has_smooth_field()
}

fn is_refinable(array: &Array) -> bool {
    array.grid().other_flags & Grid::NOT_REFINABLE == 0
}

fn renumber(
    array: &Array,
    renumbering: &Renumbering,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Array, Failure> {
    let potentials = array.electrode_potentials();
    let rounding = array.rounding_error();
    for change in renumbering.changes() {
        if !potentials.iter().any(|potential| names_potential(change.old, *potential, rounding)) {
            messages.push(absent_electrode_warning(change.old, &potentials));
        }
    }
    let changes_potential = |potential: &f64| {
        let change = renumbering.change_of(*potential, rounding);
        change.is_some_and(|change| change.new != Some(change.old))
    };
    if !potentials.iter().any(changes_potential) {
        return Ok(array.clone());
    }
    messages.extend(joining_notes(&potentials, renumbering, rounding));
    let erases_field = is_refined(array);
    if erases_field {
        messages.push(erased_field_warning());
    } else {
        messages.extend(kept_potentials_note(array));
    }
    array.renumbered(renumbering, erases_field, progress)
}

/// A field with very few values cannot be told from potentials that were set on purpose. Those are
/// kept, so this note says what to do if they are a field after all.
fn kept_potentials_note(array: &Array) -> Option<Diagnostic> {
    let may_be_field = |class: &PointClass| {
        let is_from_file = class.location.is_none() && class.part.is_none() && !class.from_doubling;
        is_from_file && !class.electrode && class.potential.is_some_and(|value| value != 0.0)
    };
    let message = "the points between the electrodes keep their potentials; \
                   if those are a refined field, refine the array again";
    let is_needed = is_refinable(array) && array.classes().iter().any(may_be_field);
    is_needed.then(|| Diagnostic::note(codes::FIELD_NOT_KEPT, message))
}

fn absent_electrode_warning(old: f64, potentials: &[f64]) -> Diagnostic {
    let message = format!("the array has no electrode {}, so this change is skipped", number(old));
    let hint = match potentials {
        [] => "the array has no electrode points".to_owned(),
        _ => format!("its electrodes are {}", list(potentials)),
    };
    Diagnostic::warning(codes::ELECTRODE_NOT_FOUND, message).with_hint(hint)
}

/// Returns a note for each group of electrodes that a renumbering makes into one electrode.
pub fn joining_notes(
    potentials: &[f64],
    renumbering: &Renumbering,
    rounding: f64,
) -> Vec<Diagnostic> {
    let mut targets: Vec<f64> =
        renumbering.changes().iter().filter_map(|change| change.new).collect();
    targets.sort_by(f64::total_cmp);
    targets.dedup();
    let mut notes = Vec::new();
    for target in targets {
        let ends_there = |old: &f64| match renumbering.change_of(*old, rounding) {
            Some(change) => change.new == Some(target),
            None => names_potential(target, *old, rounding),
        };
        let joined: Vec<f64> = potentials.iter().copied().filter(ends_there).collect();
        if joined.len() > 1 {
            let message = format!(
                "the electrodes {} become one electrode, {}",
                list(&joined),
                number(target)
            );
            notes.push(Diagnostic::note(codes::ELECTRODES_JOINED, message));
        }
    }
    notes
}

fn crop(
    base: &BaseArray,
    region: &Crop,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<BaseArray, Failure> {
    let array = base.array.cropped(region, progress)?;
    messages.extend(symmetry_warnings(base.grid(), array.grid()));
    messages.extend(lost_electrodes_warning(&base.array, &array));
    if *region != Crop::whole(base.grid()) && is_refined(&base.array) {
        messages.push(cropped_field_warning(region.extends(base.grid())));
    }
    let first = Vector::from(region.first.map(f64::from));
    let shift = first.component_mul(&Vector::from(base.grid().spacing));
    if region.first != [0; 3] {
        let message = format!(
            "point (0, 0, 0) is now the old point ({}), which is ({}) mm from the old first point",
            numbers(first.iter().copied(), ", "),
            numbers(shift.iter().copied(), ", ")
        );
        let hint =
            "SIMION's files store no origin, so move the array by that much in the workbench";
        messages.push(Diagnostic::note(codes::ORIGIN_MOVED, message).with_hint(hint));
    }
    Ok(BaseArray { array, origin: base.origin + shift, ..*base })
}

/// Warns of each way in which the points of a cropped grid fill space differently from before.
pub fn symmetry_warnings(old: &Grid, new: &Grid) -> Vec<Diagnostic> {
    let mut messages = Vec::new();
    let loses_axis = old.symmetry == Symmetry::Cylindrical && new.symmetry == Symmetry::Planar;
    if loses_axis {
        let message = "the axis is no longer at y = 0, so the cylindrical array becomes planar, \
                       with no mirror in y, and its electrodes are no longer round";
        messages.push(message.to_owned());
    }
    for (axis, name) in AXIS_NAMES.into_iter().enumerate() {
        if !old.is_reflected(axis) || new.is_reflected(axis) || (axis == 1 && loses_axis) {
            continue;
        }
        let cause = if axis == 2 && new.is_flat() {
            "a 2D array cannot be mirrored in z".to_owned()
        } else {
            format!("the mirror plane is no longer at {name} = 0")
        };
        messages.push(format!("{cause}, so the mirror in {name} and its images are lost"));
    }
    let change_of_dimension = match (old.is_flat(), new.is_flat()) {
        (true, false) => Some(
            "the 2D array becomes 3D, so its electrodes are one layer thick, \
             and no longer endless along z",
        ),
        (false, true) => Some("one layer is a 2D array, so its electrodes are endless along z"),
        _ => None,
    };
    messages.extend(change_of_dimension.map(str::to_owned));
    let warning = |message| Diagnostic::warning(codes::SYMMETRY_NOT_KEPT, message);
    messages.into_iter().map(warning).collect()
}

fn lost_electrodes_warning(old: &Array, new: &Array) -> Option<Diagnostic> {
    let kept = new.electrode_potentials();
    let mut lost = old.electrode_potentials();
    lost.retain(|potential| kept.binary_search_by(|other| other.total_cmp(potential)).is_err());
    let message = match lost[..] {
        [] => return None,
        [only] => format!("the crop leaves no point of electrode {}", number(only)),
        _ => format!("the crop leaves no point of the electrodes {}", list(&lost)),
    };
    Some(Diagnostic::warning(codes::ELECTRODE_CROPPED_AWAY, message))
}

/// The warning for a renumbering of a refined array.
pub fn erased_field_warning() -> Diagnostic {
    let message = "the refined field belongs to the old electrodes, \
                   so it is erased, and the space between the electrodes is set to 0";
    Diagnostic::warning(codes::FIELD_NOT_KEPT, message).with_hint("refine the array again")
}

/// The warning for a crop of a refined array.
pub fn cropped_field_warning(is_extended: bool) -> Diagnostic {
    if is_extended {
        let message = "the refined field does not reach into the added points, which are at 0";
        return Diagnostic::warning(codes::FIELD_NOT_KEPT, message)
            .with_hint("refine the array again");
    }
    let message = "the points keep the field that was refined for the whole array, \
                   and Refine would give another field in the cropped one";
    Diagnostic::warning(codes::FIELD_NOT_KEPT, message)
}

fn link_count(array: &Array) -> u64 {
    array.surface().iter().map(|links| links.len() as u64).sum()
}

fn surface_note(before: u64, after: u64) -> Option<Diagnostic> {
    let message = match after {
        _ if after == before => return None,
        0 => "no part of the fractional surface is left, because its points are gone".to_owned(),
        _ => format!(
            "the fractional surface is kept on {} of its {}; the others have lost a point",
            with_commas(after),
            counted(before, "link")
        ),
    };
    Some(Diagnostic::note(codes::SURFACE_NOT_KEPT, message))
}

fn list(potentials: &[f64]) -> String {
    first_few(potentials.iter().copied().map(number))
}
