//! Attributes that Geant4 ignores without a word, though their writer surely meant them to count.

use super::catalogue::SOLIDS;
use crate::formats::xml::Element;
use crate::source::Diagnostic;

const POSES: [&str; 5] = ["position", "rotation", "scale", "firstposition", "firstrotation"];

pub fn slip_in(element: Element<'_>) -> Option<Diagnostic> {
    let is_pose = POSES.contains(&element.tag());
    let units: &[&str] = if is_pose { &["unit"] } else { &["lunit", "aunit"] };
    let wrong_unit = || {
        let name = element.attribute_names().find(|name| {
            let is_usual = matches!(element.attribute(name), Some("" | "mm" | "rad" | "radian"));
            name.to_ascii_lowercase().ends_with("unit") && !units.contains(name) && !is_usual
        })?;
        let is_angle = element.attribute(name)?.starts_with("deg");
        let meant = units[usize::from(is_angle).min(units.len() - 1)];
        // A unit of angle means nothing to a position.
        let is_meant = !is_pose || is_angle == element.tag().ends_with("rotation");
        (is_meant && element.attribute(meant).is_none()).then(|| element.ignored(name, meant))
    };
    if is_pose {
        element.miscased(&["x", "y", "z"]).or_else(wrong_unit)
    } else {
        wrong_unit().filter(|_| SOLIDS.iter().any(|spelling| spelling.tag == element.tag()))
    }
}
