//! The options of `geomf render` for the field of a refined array.

use crate::array::{ArrayView, Summary};
use crate::base::{Diagnostic, Failure, codes};
use crate::cli::terminal::run_job;
use crate::cli::values::{ValueError, parse_number};
use crate::engine::{BuiltArray, is_refined};
use crate::render::field_overlay::{ContourChoice, FieldOverlay, with_mirror_images};
use crate::render::figure::ColourBar;
use crate::render::{Layer, Plane};

#[derive(clap::Args)]
pub struct FieldArguments {
    /// For a figure of a refined array: what the colours between the electrodes show [default: potential]
    #[arg(long, alias = "color", value_name = "QUANTITY", conflicts_with = "cut")]
    colour: Option<Quantity>,
    /// For a figure of a refined array: the volts between two equipotentials, or none [default: a round step]
    #[arg(long, value_name = "STEP", value_parser = parse_contours, allow_hyphen_values = true, conflicts_with = "cut")]
    contours: Option<ContourChoice>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Quantity {
    Potential,
    Strength,
}

fn parse_contours(text: &str) -> Result<ContourChoice, ValueError> {
    match parse_number(text) {
        Ok(step) if step > 0.0 => Ok(ContourChoice::Every(step)),
        _ if text.eq_ignore_ascii_case("none") => Ok(ContourChoice::None),
        _ => Err(ValueError::Expected("a step above 0, such as 10, or the word none")),
    }
}

impl FieldArguments {
    /// Fails with this reason if an option for the field was given.
    pub fn refuse(&self, reason: &str, hint: &str) -> Result<(), Diagnostic> {
        if self.colour.is_none() && self.contours.is_none() {
            return Ok(());
        }
        let message = format!("--colour and --contours {reason}");
        Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).with_hint(hint))
    }

    /// Returns `None` unless the array is refined.
    pub fn overlay(
        &self,
        built: &BuiltArray,
        view: ArrayView<'_>,
        layer: Layer,
    ) -> Result<Option<FieldOverlay>, Failure> {
        if built.datasets().is_some() || !is_refined(view.array) {
            let hint = "run `geomf refine`, and draw the .pa0 or the .pa that it writes";
            self.refuse("need a refined array", hint)?;
            return Ok(None);
        }
        let plane = Plane::ACROSS[layer.axis];
        let choice = self.contours.unwrap_or_default();
        run_job("Drawing", |progress, _| {
            FieldOverlay::new(view, plane, layer.index, choice, progress)
        })
        .map(Some)
    }

    /// Gives `field` the colours that were asked for, and returns their bar.
    pub fn colour_bar(
        &self,
        field: &mut FieldOverlay,
        built: &BuiltArray,
        view: ArrayView<'_>,
        summary: &Summary,
    ) -> Option<ColourBar> {
        if self.colour == Some(Quantity::Strength) {
            return field.colour_by_strength(view.array);
        }
        let bar = super::colour_bar(built, summary)?;
        Some(ColourBar { scale: with_mirror_images(bar.scale, view), ..bar })
    }
}
