//! Parses the values of options.

use std::time::Duration;

use crate::array::{Crop, ElectrodeChange, Grid, GridError};
use crate::gem::lexer::is_word_character;
use crate::geometry::{Bounds, Locate, TransformError, Vector};

/// Why the value of an option is refused. clap prints it after the option's name.
#[derive(Debug, thiserror::Error)]
pub enum ValueError {
    #[error("`{0}` is not a number")]
    NotANumber(String),
    #[error("expected {0} numbers with commas between them")]
    WrongCount(usize),
    #[error("expected {0}")]
    Expected(&'static str),
    #[error(transparent)]
    Grid(#[from] GridError),
    #[error(transparent)]
    Transform(#[from] TransformError),
}

pub fn parse_number(text: &str) -> Result<f64, ValueError> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| ValueError::NotANumber(text.to_owned()))
}

pub fn parse_numbers<const N: usize>(text: &str) -> Result<[f64; N], ValueError> {
    let values: Vec<f64> = text.split(',').map(parse_number).collect::<Result<_, _>>()?;
    values.try_into().map_err(|_| ValueError::WrongCount(N))
}

pub fn parse_size(text: &str) -> Result<[u32; 3], ValueError> {
    let size = parse_numbers::<3>(text)?;
    if size.iter().any(|points| points.fract() != 0.0) {
        return Err(ValueError::Expected("whole numbers of points"));
    }
    let size = size.map(|points| points as u32);
    Grid::planar(size).validate()?;
    Ok(size)
}

pub fn parse_spacing(text: &str) -> Result<f64, ValueError> {
    let cell = parse_number(text)?;
    Grid { spacing: [cell; 3], ..Grid::planar([3; 3]) }.validate_at_any_scale()?;
    Ok(cell)
}

pub fn parse_bounds(text: &str) -> Result<Bounds, ValueError> {
    let [x0, y0, z0, x1, y1, z1] = parse_numbers(text)?;
    if x0 > x1 || y0 > y1 || z0 > z1 {
        return Err(ValueError::Expected("the low corner first, and then the high corner"));
    }
    Ok(Bounds { min: Vector::new(x0, y0, z0), max: Vector::new(x1, y1, z1) })
}

pub fn parse_crop(text: &str) -> Result<Crop, ValueError> {
    let indices = parse_numbers::<6>(text)?;
    if indices.iter().any(|index| index.fract() != 0.0 || index.abs() > 1e9) {
        return Err(ValueError::Expected("the indices of grid points, which are whole numbers"));
    }
    let [x0, y0, z0, x1, y1, z1] = indices.map(|index| index as i32);
    if x0 > x1 || y0 > y1 || z0 > z1 {
        return Err(ValueError::Expected("the low corner first, and then the high corner"));
    }
    Ok(Crop { first: [x0, y0, z0], last: [x1, y1, z1] })
}

pub fn parse_electrode_change(text: &str) -> Result<ElectrodeChange, ValueError> {
    let Some((old, new)) = text.split_once('=').filter(|(_, new)| !new.contains('=')) else {
        return Err(ValueError::Expected("one OLD=NEW, such as 3=1 or 3=none"));
    };
    let is_removed = new.trim().eq_ignore_ascii_case("none");
    let new = if is_removed { None } else { Some(parse_number(new)?) };
    Ok(ElectrodeChange { old: parse_number(old)?, new })
}

/// Parses the values of a `locate`. As in GEM, an empty or missing value has its default.
pub fn parse_locate(text: &str) -> Result<Locate, ValueError> {
    let mut slots = Locate::default().slots();
    for (index, value) in text.split(',').enumerate() {
        if !value.trim().is_empty() {
            let slot = slots.get_mut(index).ok_or(ValueError::Expected("at most 7 numbers"))?;
            *slot = parse_number(value)?;
        }
    }
    let locate = Locate::from_slots(slots);
    locate.transform()?;
    Ok(locate)
}

pub fn parse_define(text: &str) -> Result<(String, String), ValueError> {
    let is_name = |part: &str| {
        part.chars().all(is_word_character)
            && part.starts_with(|first: char| !first.is_ascii_digit())
    };
    match text.split_once('=') {
        Some((name, value)) if name.trim().split('.').all(is_name) => {
            Ok((name.trim().to_owned(), value.trim().to_owned()))
        }
        _ => Err(ValueError::Expected("NAME=VALUE, such as gap=2.5 or shared.gap=2.5")),
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, ValueError> {
    let seconds = parse_number(text)?;
    if seconds <= 0.0 || seconds > 1e6 {
        return Err(ValueError::Expected("a positive number of seconds"));
    }
    Ok(Duration::from_secs_f64(seconds))
}
