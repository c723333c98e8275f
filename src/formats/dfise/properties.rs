//! Reads the `property` file, which gives the symbols, units and colours of materials and
//! functions.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::parser::Block;
use crate::base::{Diagnostic, codes};
use crate::formats::ReadContext;

/// The scale on which a function's values are interpolated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Linear,
    Log,
    Arsinh,
}

impl Interpolation {
    /// Returns a weighted mean on this scale. Each term is a weight and a value.
    ///
    /// The result is exact if all the values are equal. `Log` falls back on `Arsinh` unless all the
    /// values are positive.
    pub fn blend(self, terms: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
        type Mapping = fn(f64) -> f64;
        let first = terms.clone().next().map_or(f64::NAN, |(_, value)| value);
        if terms.clone().all(|(_, value)| value == first) {
            return first;
        }
        let (to_scale, from_scale): (Mapping, Mapping) = match self {
            Self::Log if terms.clone().all(|(_, value)| value > 0.0) => (f64::ln, f64::exp),
            Self::Log | Self::Arsinh => (f64::asinh, f64::sinh),
            Self::Linear => (|value| value, |value| value),
        };
        let weighted_sum: f64 = terms.clone().map(|(weight, value)| weight * to_scale(value)).sum();
        let total_weight: f64 = terms.map(|(weight, _)| weight).sum();
        from_scale(weighted_sum / total_weight)
    }
}

/// What a property file says about one material or function.
#[derive(Clone, Debug, Default)]
pub struct Property {
    pub symbol: Option<String>,
    pub unit: Option<String>,
    pub colour: Option<[u8; 3]>,
    pub interpolation: Option<Interpolation>,
}

impl Property {
    /// Reads a `Material` or `Function` block.
    fn read(block: &Block<'_>) -> Result<Self, Diagnostic> {
        let interpolation = match block.text("interpol") {
            None => None,
            Some("linear") => Some(Interpolation::Linear),
            Some("log") => Some(Interpolation::Log),
            Some("arsinh" | "asinh") => Some(Interpolation::Arsinh),
            Some(_) => {
                let message = "the interpolation must be linear, log or arsinh";
                return Err(block.required("interpol")?.error(codes::DFISE_INVALID_VALUE, message));
            }
        };
        let text = |name: &str| block.text(name).filter(|text| !text.is_empty()).map(str::to_owned);
        Ok(Self {
            symbol: text("symbol"),
            unit: text("unit"),
            colour: block.text("color").and_then(x11_colour),
            interpolation,
        })
    }

    /// Adds the symbol and the unit to a dataset's name, as in `eDensity, n (1/cm^3)`.
    pub fn title(&self, name: &str) -> String {
        let mut title = name.to_owned();
        if let Some(symbol) = &self.symbol {
            title += &format!(", {symbol}");
        }
        if let Some(unit) = &self.unit {
            title += &format!(" ({unit})");
        }
        title
    }
}

/// The properties of materials and functions, by name.
#[derive(Default)]
pub struct Properties(BTreeMap<String, Property>);

impl Properties {
    pub fn read(data: &Block<'_>) -> Result<Self, Diagnostic> {
        let mut properties = BTreeMap::new();
        for block in data.all("Material").chain(data.all("Function")) {
            let property = Property::read(block)?;
            let Some(name) = block.argument else {
                let message = "a property needs its name, in brackets";
                return Err(block.error(codes::DFISE_MISSING_ENTRY, message));
            };
            properties.insert(name.to_owned(), property);
        }
        Ok(Self(properties))
    }

    /// Returns the property of a name, or an empty property if the name is unknown. For a list such
    /// as `Silicon&Oxide`, the first known name is used.
    pub fn get(&self, names: &str) -> Property {
        names.split('&').find_map(|name| self.0.get(name)).cloned().unwrap_or_default()
    }

    /// Lists the properties for `geomf info`.
    fn facts(&self) -> Value {
        let entry = |(name, property): (&String, &Property)| {
            let colour = property.colour.map(|[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}"));
            json!({"name": name, "symbol": property.symbol, "unit": property.unit, "color": colour})
        };
        self.0.iter().map(entry).collect()
    }
}

/// Reads a property file that is opened by itself. `context` then has facts and no geometry.
pub fn read_alone(data: &Block<'_>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let properties = Properties::read(data)?;
    context.extras.facts = Some(json!({"type": "property", "properties": properties.facts()}));
    context.extras.lacks_geometry = true;
    let first_unused =
        data.children.iter().find_map(|block| block.child("formula").or(block.child("style")));
    if let Some(entry) = first_unused {
        let message = "formulas and line styles are not used";
        let note = Diagnostic::note(codes::DFISE_PROPERTY_UNUSED, message);
        context.diagnostics.push(note.at(&entry.location()));
    }
    Ok(())
}

/// Looks up an X11 colour name, or returns `None` if it is unknown.
///
/// X11's names are nearly those of CSS. A number after a name picks a darker shade, as in `red3`.
/// After `grey`, the number is a percentage of white.
fn x11_colour(name: &str) -> Option<[u8; 3]> {
    const SHADE_BRIGHTNESS: [f64; 5] = [1.0, 1.0, 0.932, 0.804, 0.546];
    let name = name.replace(' ', "").to_lowercase();
    let base_name = if name.starts_with('#') {
        name.as_str()
    } else {
        name.trim_end_matches(|letter: char| letter.is_ascii_digit())
    };
    let number = name[base_name.len()..].parse::<usize>().ok();
    let (css_name, brightness) = match (base_name, number) {
        ("gray" | "grey", Some(percent)) => ("white", percent as f64 / 100.0),
        (_, shade) => (css_name_of(base_name), *SHADE_BRIGHTNESS.get(shade.unwrap_or(0))?),
    };
    let [red, green, blue, _] = csscolorparser::parse(css_name).ok()?.to_rgba8();
    Some([red, green, blue].map(|channel| (f64::from(channel) * brightness).round() as u8))
}

fn css_name_of(x11_name: &str) -> &str {
    match x11_name {
        "green" => "lime",
        "navyblue" => "navy",
        same => same,
    }
}
