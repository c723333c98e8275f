//! `geomf render`: a picture, with no display.

use std::path::PathBuf;

use super::grid::{GridOptions, Undefined};
use super::input::{Input, protect};
use super::{Failure, Outcome};
use crate::array::{AXIS_NAMES, Shown, Symmetry};
use crate::curves::Curves;
use crate::picture::field::FieldScale;
use crate::picture::palette::Palette;
use crate::picture::plot::{Choice, Plot};
use crate::picture::{Image, Plane, SliceWindow};
use crate::source::{Diagnostic, extension};
use crate::wording::nearest;

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    /// Draw this layer flat [default: the z layer through the middle of the metal]
    #[arg(long, value_name = "AXIS=INDEX", value_parser = parse_layer, conflicts_with = "cut")]
    slice: Option<Layer>,
    /// Draw the whole solid in 3D, without what lies above this layer; give it once for each axis to cut
    #[arg(long, value_name = "AXIS=INDEX", value_parser = parse_layer)]
    cut: Vec<Layer>,
    /// Show a slice with its mirror images
    #[arg(long)]
    whole: bool,
    /// For a plot, the column on the x axis; --dataset names the one on the y axis
    #[arg(long, value_name = "NAME")]
    against: Option<String>,
    /// For a plot, a logarithmic y axis
    #[arg(long)]
    log: bool,
    #[command(flatten)]
    grid: GridOptions,
}

#[derive(Clone, Copy)]
struct Layer {
    axis: usize,
    index: i32,
}

fn parse_layer(text: &str) -> Result<Layer, String> {
    let layer = text.split_once('=').and_then(|(axis, index)| {
        let axis = AXIS_NAMES.iter().position(|name| name.eq_ignore_ascii_case(axis.trim()))?;
        Some(Layer { axis, index: index.trim().parse().ok()? })
    });
    layer.ok_or_else(|| "expected an axis and a whole number, such as z=50".to_owned())
}

pub fn run(arguments: &Arguments) -> Outcome {
    if extension(&arguments.output) != "png" {
        return Err(Failure::Usage(Diagnostic::error("the picture's name must end in .png")));
    }
    protect(&arguments.output, [&arguments.file])?;
    let input = Input::open_any(&arguments.file, &arguments.grid)?;
    if let Some(model) = input.model() {
        protect(&arguments.output, model.inputs.iter().chain(arguments.grid.base_path()))?;
        if let Some(curves) = &model.findings.curves {
            input.check_options(&arguments.file, &arguments.grid)?;
            if arguments.whole || arguments.slice.is_some() || !arguments.cut.is_empty() {
                return Err(Failure::Usage(Diagnostic::error(
                    "a plot has no layers to slice or cut",
                )));
            }
            return Ok(plot(curves, arguments)?.save(&arguments.output)?);
        }
    }
    if arguments.log || arguments.against.is_some() {
        return Err(Failure::Usage(Diagnostic::error("--against and --log are only for a plot")));
    }
    input.check_alone(&arguments.file, &arguments.grid)?;
    let array = input.array(&arguments.grid, Undefined::Propose)?;
    let summary = array.summary();
    let palette = Palette::plain(&array, &summary);
    // The stored half plane of a cylindrical array would be a mere line from the side.
    let from_the_side = array.grid().symmetry == Symmetry::Cylindrical
        && arguments.slice.is_some_and(|layer| layer.axis != 2);
    let shown = Shown {
        array: &array,
        whole: arguments.whole || from_the_side || !arguments.cut.is_empty(),
    };
    for Layer { axis, index } in arguments.cut.iter().chain(&arguments.slice) {
        let (range, name) = (shown.range(*axis), AXIS_NAMES[*axis]);
        if !range.contains(index) {
            let cause = format!(
                "{name}={index} is outside the array, where {name} is {} to {}",
                range.start(),
                range.end()
            );
            return Err(Failure::Usage(Diagnostic::error(cause)));
        }
    }
    let image = if arguments.cut.is_empty() {
        let Layer { axis, index } =
            arguments.slice.unwrap_or(Layer { axis: 2, index: shown.middle(&summary)[2] });
        let datasets = input.model().and_then(|model| model.findings.datasets.as_ref());
        let scale = datasets.and_then(|shown| {
            let scale = FieldScale::of_dataset(&array, shown.is_wide, |_| true)?;
            let [least, most] = scale.ends(&shown.unit);
            let note = format!("{} runs from {least} in violet to {most} in yellow", shown.shown);
            super::terminal::report([&Diagnostic::note(note)]);
            Some(scale)
        });
        SliceWindow::image(shown, &palette, scale, Plane::ACROSS[axis], index)
    } else {
        cutaway(shown, &palette, &arguments.cut)?
    };
    Ok(image.save(&arguments.output)?)
}

fn plot(curves: &Curves, arguments: &Arguments) -> Result<Image, Failure> {
    let names = || curves.columns.iter().map(|column| column.name.as_str());
    let column = |name: &Option<String>, usual: usize| {
        let Some(name) = name else { return Ok(usual) };
        names().position(|known| known == name).ok_or_else(|| {
            let error = Diagnostic::error(format!("the plot has no column `{name}`"));
            Failure::Usage(
                error.with_hint("`geomf info` lists them").suggesting(nearest(name, names())),
            )
        })
    };
    let [x, y] = curves.usual_pair();
    let (x, y) = (column(&arguments.against, x)?, column(&arguments.grid.reading.dataset, y)?);
    Ok(Plot::new(curves, &Choice { x, ys: vec![y], is_log: arguments.log }).image(curves, x))
}

#[cfg(feature = "gui")]
fn cutaway(shown: Shown<'_>, palette: &Palette, layers: &[Layer]) -> Result<Image, Failure> {
    use crate::picture::camera::{Camera, Cut, Cuts, View};
    use crate::picture::{gpu::Gpu, volume::Volume};

    const SIZE: [u32; 2] = [1200, 900];
    let mut cuts = Cuts::default();
    for layer in layers {
        (cuts.sides[layer.axis], cuts.layers[layer.axis]) = (Cut::KeepBelow, layer.index);
    }
    let gpu = Gpu::headless()?;
    let volume = Volume::new(shown.array, palette, gpu.max_volume_side(), &Default::default())?;
    super::terminal::report(&volume.reduction().map(Diagnostic::note));
    let view = View::new(shown, Camera::default(), cuts, f64::from(SIZE[0]) / f64::from(SIZE[1]));
    let target = gpu.target(SIZE);
    gpu.draw_volume(&target, &view, &gpu.upload_volume(&volume), None);
    Ok(gpu.read(&target)?)
}

#[cfg(not(feature = "gui"))]
fn cutaway(_shown: Shown<'_>, _palette: &Palette, _layers: &[Layer]) -> Result<Image, Failure> {
    Err(super::needs_gui("--cut"))
}
