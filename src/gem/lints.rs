//! Warns of values in `locate` that are legal, but are probably a mistake. The usual cause is one
//! comma too few or too many.

use super::call::{Call, Value};
use crate::base::wording::number;
use crate::base::{Code, Diagnostic, codes};

const SCALE_SLOT: usize = 3;
/// The slot of `az`, which is the first of the three angles.
const AZIMUTH_SLOT: usize = 4;
/// The slot of `sx`, which is the first of the scales along single axes.
const X_SCALE_SLOT: usize = 7;

const ORDER_HINT: &str = "the order of the values is locate(x, y, z, scale, az, el, rt)";

/// Returns a warning about the first suspicious value of a `locate`, if there is one. `spacing`
/// has the cell sizes of the file's `pa_define`.
pub fn check_locate(call: &Call, values: &[f64], spacing: Option<[f64; 3]>) -> Option<Diagnostic> {
    let warning = |slot: usize, code: Code, message: &str, hint: &str| {
        let location = match call.given().get(slot) {
            Some(argument) => call.location_of(argument),
            None => call.location.clone(),
        };
        Diagnostic::warning(code, message).with_hint(hint).at(&location)
    };
    let scale = values[SCALE_SLOT];
    if looks_like_cell_sizes([scale, values[AZIMUTH_SLOT], values[AZIMUTH_SLOT + 1]], spacing) {
        let message =
            "these look like a size for each axis, but they are one scale and then angles";
        let hint = format!("{ORDER_HINT}; to scale each axis by itself, use scale(sx, sy, sz)");
        return Some(warning(SCALE_SLOT, codes::GEM_CELL_SIZES_IN_LOCATE, message, &hint));
    }
    // No one mirrors and enlarges with one number, but -30 is a usual angle.
    if is_common_angle(scale) || (scale <= -15.0 && scale % 5.0 == 0.0) {
        let message = format!("this scales by {}, which looks like an angle", number(scale));
        return Some(warning(SCALE_SLOT, codes::GEM_SCALE_LOOKS_LIKE_ANGLE, &message, ORDER_HINT));
    }
    if let Some(slot) = (X_SCALE_SLOT..values.len()).find(|slot| is_common_angle(values[*slot])) {
        let factor = number(values[slot]);
        let message = format!("this stretches one axis by {factor}, which looks like an angle");
        return Some(warning(slot, codes::GEM_SCALE_LOOKS_LIKE_ANGLE, &message, ORDER_HINT));
    }
    let is_scale_skipped =
        call.given().get(SCALE_SLOT).is_none_or(|scale| matches!(scale.value, Value::Skipped));
    if is_scale_skipped && values[AZIMUTH_SLOT] == 1.0 {
        let message = "this turns by 1 degree, which looks like a scale";
        let code = codes::GEM_ANGLE_LOOKS_LIKE_SCALE;
        return Some(warning(AZIMUTH_SLOT, code, message, ORDER_HINT));
    }
    let slot = (AZIMUTH_SLOT..X_SCALE_SLOT).find(|slot| looks_like_radians(values[*slot]))?;
    let angle = number(values[slot]);
    let message = format!("this turns by {angle} degrees, which looks like radians");
    Some(warning(slot, codes::GEM_ANGLE_LOOKS_LIKE_RADIANS, &message, "angles are in degrees"))
}

/// Whether `scale`, `az` and `el` are the cell sizes or their reciprocals, or are one small number
/// three times. A 2D file may give only the first two.
fn looks_like_cell_sizes(values: [f64; 3], spacing: Option<[f64; 3]>) -> bool {
    let [scale, azimuth, elevation] = values;
    if scale == azimuth && scale == elevation && scale > 0.0 && scale < 15.0 && scale != 1.0 {
        return true;
    }
    let Some(spacing) = spacing else { return false };
    let count = if elevation == 0.0 { 2 } else { 3 };
    // A scale of 1 with a tilt of 1 degree is a likely thing to want.
    if values[..count].iter().all(|value| *value == 1.0) {
        return false;
    }
    [spacing, spacing.map(f64::recip)]
        .iter()
        .any(|sizes| (0..count).all(|axis| (values[axis] / sizes[axis] - 1.0).abs() < 1e-9))
}

/// Whether a value is one of ±45, ±90 and so on, up to ±360.
fn is_common_angle(value: f64) -> bool {
    value.abs() >= 45.0 && value.abs() <= 360.0 && value % 45.0 == 0.0
}

/// Whether a value is very near to one, two, three or four right angles in radians.
fn looks_like_radians(value: f64) -> bool {
    let right_angles = value.abs() / std::f64::consts::FRAC_PI_2;
    (0.5..4.5).contains(&right_angles) && (right_angles - right_angles.round()).abs() < 2e-5
}
