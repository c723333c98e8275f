//! The `property` file: the symbols, units and colours of materials and functions.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::parser::{Block, Read};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Linear,
    Log,
    Arsinh,
}

impl Interpolation {
    /// Each term is a weight and a value. If there is one, or all are the same, it is exact.
    pub fn blend(self, terms: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
        type Curve = fn(f64) -> f64;
        let first = terms.clone().next().map_or(f64::NAN, |(_, value)| value);
        let (there, back): (Curve, Curve) = match self {
            _ if terms.clone().all(|(_, value)| value == first) => return first,
            Self::Log if terms.clone().all(|(_, value)| value > 0.0) => (f64::ln, f64::exp),
            Self::Log | Self::Arsinh => (f64::asinh, f64::sinh),
            Self::Linear => (|value| value, |value| value),
        };
        back(
            terms.clone().map(|(weight, value)| weight * there(value)).sum::<f64>()
                / terms.map(|(weight, _)| weight).sum::<f64>(),
        )
    }
}

#[derive(Clone, Debug, Default)]
pub struct Property {
    pub symbol: Option<String>,
    pub unit: Option<String>,
    pub colour: Option<[u8; 3]>,
    pub interpolation: Option<Interpolation>,
}

#[derive(Default)]
pub struct Properties(BTreeMap<String, Property>);

/// X11's names are nearly those of CSS. A number after one is a shade, or after grey a percentage.
fn colour_named(name: &str) -> Option<[u8; 3]> {
    let name = name.replace(' ', "").to_lowercase();
    let plain =
        name.trim_end_matches(|letter: char| letter.is_ascii_digit() && !name.starts_with('#'));
    let (css, share) = match (plain, name[plain.len()..].parse::<usize>().ok()) {
        ("gray" | "grey", Some(percent)) => ("white", percent as f64 / 100.0),
        (plain, shade) => {
            let css = [("green", "lime"), ("navyblue", "navy")]
                .into_iter()
                .find(|(x11, _)| *x11 == plain);
            (
                css.map_or(plain, |(_, css)| css),
                *[1.0, 1.0, 0.932, 0.804, 0.546].get(shade.unwrap_or(0))?,
            )
        }
    };
    let [red, green, blue, _] = csscolorparser::parse(css).ok()?.to_rgba8();
    Some([red, green, blue].map(|part| (f64::from(part) * share).round() as u8))
}

impl Properties {
    pub fn read(data: &Block<'_>) -> Read<Self> {
        let property = |block: &Block<'_>| {
            let interpolation = match block.text("interpol") {
                None => None,
                Some("linear") => Some(Interpolation::Linear),
                Some("log") => Some(Interpolation::Log),
                Some("arsinh" | "asinh") => Some(Interpolation::Arsinh),
                Some(_) => {
                    return Err(block
                        .required("interpol")?
                        .error("the interpolation must be linear, log or arsinh"));
                }
            };
            let [symbol, unit] = ["symbol", "unit"]
                .map(|name| block.text(name).filter(|text| !text.is_empty()).map(str::to_owned));
            let name = block
                .argument
                .ok_or_else(|| block.error("a property needs its name, in brackets"))?;
            Ok((
                name.to_owned(),
                Property {
                    symbol,
                    unit,
                    colour: block.text("color").and_then(colour_named),
                    interpolation,
                },
            ))
        };
        data.all("Material")
            .chain(data.all("Function"))
            .map(property)
            .collect::<Read<_>>()
            .map(Self)
    }

    /// Of `Silicon&Oxide`, the first that is known.
    pub fn of(&self, names: &str) -> Property {
        names.split('&').find_map(|name| self.0.get(name)).cloned().unwrap_or_default()
    }

    pub fn facts(&self) -> Value {
        let entry = |(name, Property { symbol, unit, colour, .. }): (&String, &Property)| json!({"name": name, "symbol": symbol, "unit": unit, "color": colour.map(|[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}"))});
        self.0.iter().map(entry).collect()
    }
}

impl Property {
    /// `eDensity, n (1/cm^3)`
    pub fn title(&self, name: &str) -> String {
        let (symbol, unit) = (
            self.symbol.as_ref().map(|symbol| format!(", {symbol}")),
            self.unit.as_ref().map(|unit| format!(" ({unit})")),
        );
        format!("{name}{}{}", symbol.unwrap_or_default(), unit.unwrap_or_default())
    }
}
