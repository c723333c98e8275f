//! Checks the electrode numbers of a fast adjust array (`.pa#`), whose potentials are those
//! numbers.

use crate::array::{Extent, PointClass, is_electrode_number, look_like_electrode_numbers};
use crate::base::wording::{first_few, number};
use crate::base::{Diagnostic, Position, codes};

/// When to check an array's potentials as electrode numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NumberingCheck {
    /// The array is being written as a `.pa#`.
    Always,
    /// The potentials are not meant as electrode numbers.
    Never,
    /// The purpose of the array is not known, so it is checked only if it looks numbered.
    IfLikelyNumbered,
}

/// A potential that the array uses, with the first class that has it.
struct Electrode<'a> {
    potential: f64,
    class: &'a PointClass,
}

impl Electrode<'_> {
    fn is_numbered(&self) -> bool {
        is_electrode_number(self.potential)
    }

    /// Points a warning at the electrode, and at its fill if it has one.
    fn locate(&self, warning: Diagnostic) -> Diagnostic {
        let warning = warning.with_position(Position::Electrode(self.potential));
        match &self.class.location {
            Some(location) => warning.at(location),
            None => warning,
        }
    }
}

/// Warns of gaps in the electrode numbers, and of potentials that are not electrode numbers.
/// `extents` has the extent of each class.
pub fn numbering(
    classes: &[PointClass],
    extents: &[Extent],
    check: NumberingCheck,
) -> Vec<Diagnostic> {
    let electrodes = used_electrodes(classes, extents);
    let should_check = match check {
        NumberingCheck::Always => true,
        NumberingCheck::Never => false,
        NumberingCheck::IfLikelyNumbered => {
            look_like_electrode_numbers(electrodes.iter().map(|electrode| electrode.potential))
        }
    };
    if !should_check {
        return Vec::new();
    }
    let (numbered, unnumbered): (Vec<_>, Vec<_>) =
        electrodes.into_iter().partition(Electrode::is_numbered);
    let mut warnings = Vec::from_iter(gap_warning(&numbered));
    for electrode in &unnumbered {
        warnings.push(electrode.locate(not_a_number_warning(electrode.potential)));
    }
    warnings
}

/// Returns one electrode for each fixed potential other than 0, in rising order.
fn used_electrodes<'a>(classes: &'a [PointClass], extents: &[Extent]) -> Vec<Electrode<'a>> {
    let mut electrodes = Vec::new();
    for (class, extent) in classes.iter().zip(extents) {
        let Some(potential) = class.potential else { continue };
        if class.electrode && extent.points > 0 && potential != 0.0 {
            electrodes.push(Electrode { potential, class });
        }
    }
    electrodes.sort_by(|a, b| a.potential.total_cmp(&b.potential));
    electrodes.dedup_by_key(|electrode| electrode.potential);
    electrodes
}

/// Returns one warning for all the missing numbers, at the first electrode that follows a gap.
fn gap_warning(numbered: &[Electrode<'_>]) -> Option<Diagnostic> {
    // Each gap is given by its first number, and the electrode that follows it.
    let mut gaps = Vec::new();
    let mut expected = 1.0;
    for electrode in numbered {
        if electrode.potential > expected {
            gaps.push((expected, electrode));
        }
        expected = electrode.potential + 1.0;
    }
    let count: f64 = gaps.iter().map(|(first, next)| next.potential - first).sum();
    let list = first_few(gaps.iter().map(|(first, next)| match next.potential - 1.0 {
        last if last == *first => format!("{first}"),
        last => format!("{first} to {last}"),
    }));
    let next = gaps.first()?.1;
    let message = match (gaps.len(), count == 1.0) {
        (1, true) => format!("electrode {list} is missing before electrode {}", next.potential),
        (1, false) => format!("electrodes {list} are missing before electrode {}", next.potential),
        _ => format!("{count} electrode numbers are missing: {list}"),
    };
    let warning = Diagnostic::warning(codes::ELECTRODE_NUMBER_GAP, message);
    Some(next.locate(warning.with_hint("a .pa# is usually numbered without gaps")))
}

fn not_a_number_warning(potential: f64) -> Diagnostic {
    let message =
        format!("{} is not an electrode number, a whole number from 1 to 1000", number(potential));
    Diagnostic::warning(codes::NOT_AN_ELECTRODE_NUMBER, message).with_hint(
        "in a .pa#, SIMION cannot adjust such electrodes one by one; \
         it can only scale them together",
    )
}
