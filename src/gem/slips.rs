//! Values of `locate` that are legal, but more likely a comma too few or too many.

use crate::wording::number;

const FORM: &str = "the slots are locate(x, y, z, scale, az, el, rt)";

/// The slot, the warning and its hint.
pub fn in_locate(values: &[f64], scale_given: bool) -> Option<(usize, String, &'static str)> {
    let is_turn = |value: f64| value.abs() >= 45.0 && value.abs() <= 360.0 && value % 45.0 == 0.0;
    let scale = values[3];
    // No one mirrors and enlarges in one number, but -30 is a usual angle.
    if is_turn(scale) || (scale <= -15.0 && scale % 5.0 == 0.0) {
        return Some((
            3,
            format!("this scales by {}, which looks like an angle", number(scale)),
            FORM,
        ));
    }
    if let Some(slot) = (7..values.len()).find(|slot| is_turn(values[*slot])) {
        return Some((
            slot,
            format!(
                "this stretches one axis by {}, which looks like an angle",
                number(values[slot])
            ),
            FORM,
        ));
    }
    if !scale_given && values[4] == 1.0 {
        return Some((4, "this turns by 1 degree, which looks like a scale".to_owned(), FORM));
    }
    let quarter_turns = |value: f64| value.abs() / std::f64::consts::FRAC_PI_2;
    let in_radians = |value: f64| {
        (0.5..4.5).contains(&quarter_turns(value))
            && (quarter_turns(value) - quarter_turns(value).round()).abs() < 2e-5
    };
    let slot = (4..7).find(|slot| in_radians(values[*slot]))?;
    Some((
        slot,
        format!("this turns by {} degrees, which looks like radians", number(values[slot])),
        "angles are in degrees",
    ))
}
