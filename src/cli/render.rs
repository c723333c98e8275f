//! `geomf render`: a picture, with no display.

use std::path::PathBuf;

use super::input::open_only;
use super::options::GridArguments;
use super::terminal::{report, run_job};
use super::values::ValueError;
use super::{Outcome, Stop};
use crate::array::{AXIS_NAMES, ArrayView, Summary, Symmetry};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes, extension};
use crate::engine::{BuiltArray, ProtectedFiles};
use crate::model::Curves;
use crate::render::field::FieldScale;
use crate::render::palette::Palette;
use crate::render::plot::{Plot, PlotColumns};
use crate::render::{Image, Plane, SliceWindow, best_layer};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry, an array or a plot
    file: PathBuf,
    /// The picture to write
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    /// Draw this layer of grid points [default: the layer that shows the most electrodes or volumes]
    #[arg(long, value_name = "AXIS=INDEX", value_parser = parse_layer, conflicts_with = "cut")]
    slice: Option<Layer>,
    /// Draw in 3D, and cut away what lies above this layer. Give it once for each axis to cut
    #[arg(long, value_name = "AXIS=INDEX", value_parser = parse_layer)]
    cut: Vec<Layer>,
    /// Show a slice with its mirror images
    #[arg(long)]
    whole: bool,
    /// For a plot: the column on the x axis. --dataset names the column on the y axis
    #[arg(long, value_name = "NAME")]
    against: Option<String>,
    /// For a plot: make the y axis logarithmic
    #[arg(long)]
    log: bool,
    #[command(flatten)]
    grid: GridArguments,
}

/// A plane of grid points across one axis.
#[derive(Clone, Copy)]
struct Layer {
    axis: usize,
    index: i32,
}

fn parse_layer(text: &str) -> Result<Layer, ValueError> {
    let layer = text.split_once('=').and_then(|(axis, index)| {
        let axis = AXIS_NAMES.iter().position(|name| name.eq_ignore_ascii_case(axis.trim()))?;
        Some(Layer { axis, index: index.trim().parse().ok()? })
    });
    layer.ok_or(ValueError::Expected("an axis and a whole number, such as z=50"))
}

pub fn run(arguments: &Arguments) -> Outcome {
    if extension(&arguments.output) != "png" {
        let message = "the picture's name must end in .png";
        return Err(Diagnostic::error(codes::UNKNOWN_OUTPUT_FORMAT, message).into());
    }
    let options = arguments.grid.apply();
    let input = open_only(&arguments.file, &options, &arguments.grid.reading)?;
    let mut protected = ProtectedFiles::default();
    protected.add([&arguments.file]);
    protected.add(&options.into);
    protected.add(input.model().iter().flat_map(|model| &model.inputs));
    protected.check(&arguments.output)?;

    let image = match input.model().and_then(|model| model.extras.curves.as_ref()) {
        Some(curves) => draw_plot(curves, arguments)?,
        None if arguments.log || arguments.against.is_some() => {
            let message = "--against and --log are only for a plot";
            return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).into());
        }
        None => {
            let built = run_job("Inserting", |progress, messages| {
                input.build_to_show(&options, progress, messages)
            })?;
            draw_array(&built, arguments)?
        }
    };
    Ok(image.save(&arguments.output)?)
}

fn draw_array(built: &BuiltArray, arguments: &Arguments) -> Result<Image, Stop> {
    let array = &built.array;
    let summary = array.summary();
    let palette = Palette::plain(array, &summary);
    // Seen from the side, the stored half plane of a cylindrical array would be only a line.
    let is_from_the_side = array.grid().symmetry == Symmetry::Cylindrical
        && arguments.slice.is_some_and(|layer| layer.axis != 2);
    let whole = arguments.whole || is_from_the_side || !arguments.cut.is_empty();
    let view = ArrayView { array, whole };
    for layer in arguments.cut.iter().chain(&arguments.slice) {
        check_layer(*layer, view)?;
    }
    if !arguments.cut.is_empty() {
        let scale = built.datasets().and_then(|_| colour_scale(built, &summary));
        return draw_cutaway(view, &palette, scale, &arguments.cut);
    }
    let layer = arguments.slice.unwrap_or_else(|| chosen_layer(view, &summary));
    let scale = colour_scale(built, &summary);
    Ok(SliceWindow::image(view, &palette, scale, Plane::ACROSS[layer.axis], layer.index))
}

/// Chooses a layer, and names it unless it is the z layer through the middle.
fn chosen_layer(view: ArrayView<'_>, summary: &Summary) -> Layer {
    let (axis, index) = best_layer(view, summary);
    if (axis, index) != (2, view.middle(summary)[2]) {
        let message = format!("the picture shows the layer {}={index}", AXIS_NAMES[axis]);
        report([&Diagnostic::note(codes::LAYER_CHOSEN, message)]);
    }
    Layer { axis, index }
}

/// Returns the scale for a dataset, or for potentials that vary between the electrodes, and prints
/// its ends. Returns `None` if the array has neither.
fn colour_scale(built: &BuiltArray, summary: &Summary) -> Option<FieldScale> {
    let array = &built.array;
    let (scale, name, unit) = match built.datasets() {
        Some(datasets) => {
            let scale = FieldScale::of_dataset(array, datasets.needs_log_scale, |_| true)?;
            (scale, &*datasets.shown, &*datasets.unit)
        }
        None if summary.has_field() => {
            let scale = FieldScale::spanning(array, |class| !class.electrode)?;
            (scale, "the potential", "")
        }
        None => return None,
    };
    let [least, most] = scale.ends(unit);
    let message = format!("{name} runs from {least} in violet to {most} in yellow");
    report([&Diagnostic::note(codes::COLOUR_SCALE, message)]);
    Some(scale)
}

fn check_layer(Layer { axis, index }: Layer, view: ArrayView<'_>) -> Result<(), Diagnostic> {
    let range = view.range(axis);
    if range.contains(&index) {
        return Ok(());
    }
    let name = AXIS_NAMES[axis];
    let (first, last) = range.into_inner();
    let message = format!("{name}={index} is outside the array, where {name} is {first} to {last}");
    Err(Diagnostic::error(codes::INVALID_OPTION, message))
}

fn draw_plot(curves: &Curves, arguments: &Arguments) -> Result<Image, Diagnostic> {
    if arguments.whole || arguments.slice.is_some() || !arguments.cut.is_empty() {
        let message = "a plot has no layers to slice or cut";
        return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message));
    }
    let names = || curves.columns.iter().map(|column| column.name.as_str());
    let column = |name: &Option<String>, usual: usize| {
        let Some(name) = name else { return Ok(usual) };
        names().position(|known| known == name).ok_or_else(|| {
            Diagnostic::error(codes::INVALID_OPTION, format!("the plot has no column `{name}`"))
                .with_hint("`geomf info` lists the columns")
                .with_suggestion(nearest(name, names()))
        })
    };
    let [usual_x, usual_y] = curves.usual_pair();
    let x = column(&arguments.against, usual_x)?;
    let y = column(&arguments.grid.reading.dataset, usual_y)?;
    Ok(Plot::new(curves, &PlotColumns { x, ys: vec![y], is_log: arguments.log }).image(curves, x))
}

#[cfg(feature = "gui")]
fn draw_cutaway(
    view: ArrayView<'_>,
    palette: &Palette,
    scale: Option<FieldScale>,
    layers: &[Layer],
) -> Result<Image, Stop> {
    use crate::render::camera::{Camera, Cut, Cuts, View};
    use crate::render::gpu::Gpu;
    use crate::render::voxel_block::VoxelBlock;

    const PIXELS: [u32; 2] = [1200, 900];
    let mut cuts = Cuts::default();
    for layer in layers {
        cuts.sides[layer.axis] = Cut::KeepBelow;
        cuts.layers[layer.axis] = layer.index;
    }
    let gpu = Gpu::headless()?;
    let progress = Default::default();
    let mut block = VoxelBlock::new(view.array, palette, gpu.max_texture_side(), &progress)?;
    if let Some(scale) = &scale {
        block = block.with_field(view.array, palette, scale, &progress)?;
    }
    if let Some(message) = block.reduction() {
        report([&Diagnostic::note(codes::REDUCED_3D_VIEW, message)]);
    }
    let aspect = f64::from(PIXELS[0]) / f64::from(PIXELS[1]);
    let seen = View::new(view, Camera::default(), cuts, aspect);
    let target = gpu.target(PIXELS);
    gpu.draw_volume(&target, &seen, &gpu.upload_volume(&block), None);
    Ok(gpu.read(&target)?)
}

#[cfg(not(feature = "gui"))]
fn draw_cutaway(
    _view: ArrayView<'_>,
    _palette: &Palette,
    _scale: Option<FieldScale>,
    _layers: &[Layer],
) -> Result<Image, Stop> {
    Err(super::needs_gui("--cut"))
}
