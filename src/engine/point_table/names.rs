//! Understands the names of columns.

use super::AXES;
use super::units::is_unit;

const POSITION_WORDS: [&str; 10] = [
    "pos",
    "position",
    "coord",
    "coordinate",
    "coordinates",
    "koordinate",
    "point",
    "points",
    "loc",
    "location",
];
const LABEL_WORDS: [&str; 12] =
    ["", "id", "index", "idx", "no", "nr", "row", "name", "label", "point", "unnamed", "number"];

/// How surely a name means a coordinate. The surest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    /// The letter alone or with a unit, as in `x` and `X (mm)`.
    Exact,
    /// The letter with a word for a position, as in `pos_x`.
    Position,
    /// The letter with anything else, as in `start_x`, `x0` and `E_x`.
    Loose,
}

/// Splits a name into words in lower case. `PosX_mm2` gives `pos`, `x`, `mm` and `2`.
pub fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for character in name.chars() {
        let starts_word = (previous.is_lowercase() && character.is_uppercase())
            || previous.is_numeric() != character.is_numeric();
        if starts_word {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphanumeric() { character } else { ' ' });
        previous = character;
    }
    spaced.to_lowercase().split_whitespace().flat_map(split_off_axis).collect()
}

/// Splits `xpos`, `posx` and `xcm` in two.
fn split_off_axis(word: &str) -> Vec<String> {
    for axis in AXES {
        let unit = word.strip_prefix(axis).filter(|rest| ["mm", "cm", "um", "nm"].contains(rest));
        let rest = word.strip_prefix(axis).or(word.strip_suffix(axis));
        if let Some(rest) = unit.or(rest.filter(|rest| POSITION_WORDS.contains(rest))) {
            return vec![axis.to_owned(), rest.to_owned()];
        }
    }
    vec![word.to_owned()]
}

/// Returns the axis that a name stands for.
pub fn axis_of(name: &str) -> Option<(usize, Match)> {
    let mut words = words_of(name);
    // ParaView calls the coordinates `Points:0`, `Points:1` and `Points:2`.
    if let [first, index] = &words[..]
        && first == "points"
    {
        let axis = ["0", "1", "2"].iter().position(|digit| digit == index);
        if let Some(axis) = axis {
            return Some((axis, Match::Position));
        }
    }
    let is_axis = |word: &String| AXES.contains(&word.as_str());
    let letter = words.remove(words.iter().position(is_axis)?);
    if words.iter().any(is_axis) {
        return None;
    }
    let axis = AXES.iter().position(|axis| *axis == letter)?;
    words.retain(|word| !is_unit(word));
    let quality = if words.is_empty() {
        Match::Exact
    } else if words.iter().all(|word| POSITION_WORDS.contains(&word.as_str())) {
        Match::Position
    } else {
        Match::Loose
    };
    Some((axis, quality))
}

/// Returns the column whose name matches each axis best. Of equal ones, the first is taken.
pub fn axis_columns(names: &[&str]) -> Option<[usize; 3]> {
    let best = |axis: usize| {
        let matches = names.iter().enumerate().filter_map(|(column, name)| {
            axis_of(name).filter(|(own, _)| *own == axis).map(|(_, quality)| (quality, column))
        });
        matches.min().map(|(_, column)| column)
    };
    Some([best(0)?, best(1)?, best(2)?])
}

/// Whether a name is one for a column of row numbers or labels. pandas leaves that name empty.
pub fn is_label(name: &str) -> bool {
    let words = words_of(name);
    let is_pandas_default = words == ["unnamed", "0"];
    is_pandas_default || words.iter().all(|word| LABEL_WORDS.contains(&word.as_str()))
}
