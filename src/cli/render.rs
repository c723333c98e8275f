//! `geomf render`: a picture, with no display.

use std::path::PathBuf;

use super::input::open_only;
use super::options::GridArguments;
use super::terminal::{report, run_job};
use super::values::{ValueError, parse_number};
use super::{Outcome, Stop};
use crate::array::{AXIS_NAMES, ArrayView, Summary};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, Failure, codes, file_name};
use crate::engine::{BuiltArray, ProtectedFiles, is_refined};
use crate::geometry::Vector;
use crate::model::Curves;
use crate::render::built_picture::{colour_bar_of, cutaway_figure, palette_for_shapes, shapes_of};
use crate::render::field::FieldScale;
use crate::render::field_overlay::{ContourChoice, FieldOverlay, with_mirror_images};
use crate::render::figure::{ColourBar, Layout, Mark, PictureFormat, PictureSize};
use crate::render::palette::{Palette, Scheme};
use crate::render::plot::{Plot, PlotColumns};
use crate::render::{
    Image, Layer, NamedPlane, Place, Plane, SlicePicture, SliceWindow, best_layer,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry, an array or a plot
    file: PathBuf,
    /// The picture to write: a .png or an .svg file
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    /// Draw this plane: a layer of grid points, as z=50, or a position, as z=12.5mm [default: the layer that shows the most electrodes or volumes]
    #[arg(long, value_name = "AXIS=PLACE", value_parser = parse_plane, conflicts_with = "cut")]
    slice: Option<NamedPlane>,
    /// Draw in 3D, and cut away what lies above this layer or position. Give it once for each axis to cut
    #[arg(long, value_name = "AXIS=PLACE", value_parser = parse_plane)]
    cut: Vec<NamedPlane>,
    /// Show a slice with its mirror images
    #[arg(long)]
    whole: bool,
    /// Draw a figure on white, with axes in mm, a title, and a legend or colour bar. An .svg always has them
    #[arg(long)]
    axes: bool,
    /// Set the width and the height of the picture
    #[arg(long, value_name = "W,H", value_parser = parse_pixels, allow_hyphen_values = true)]
    pixels: Option<[u32; 2]>,
    /// Let each axis of a slice fill the picture, instead of keeping the true aspect
    #[arg(long, conflicts_with = "cut")]
    stretch: bool,
    /// Draw each pixel of a slice from the exact shapes, instead of the grid points
    #[arg(long, conflicts_with = "cut")]
    shapes: bool,
    /// For a figure of a refined array: what the colours between the electrodes show [default: potential]
    #[arg(long, alias = "color", value_name = "QUANTITY", conflicts_with = "cut")]
    colour: Option<Quantity>,
    /// For a figure of a refined array: the volts between two equipotentials, or none [default: a round step]
    #[arg(long, value_name = "STEP", value_parser = parse_contours, allow_hyphen_values = true, conflicts_with = "cut")]
    contours: Option<ContourChoice>,
    /// For a plot: the column on the x axis. --dataset names the column on the y axis
    #[arg(long, value_name = "NAME")]
    against: Option<String>,
    /// For a plot: make the y axis logarithmic
    #[arg(long)]
    log: bool,
    #[command(flatten)]
    grid: GridArguments,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Quantity {
    Potential,
    Strength,
}

impl Arguments {
    /// Fails with this reason if an option for the field was given.
    fn refuse_field_options(&self, reason: &str, hint: &str) -> Result<(), Diagnostic> {
        if self.colour.is_none() && self.contours.is_none() {
            return Ok(());
        }
        let message = format!("--colour and --contours {reason}");
        Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).with_hint(hint))
    }

    fn is_figure(&self) -> bool {
        self.axes || matches!(PictureFormat::of(&self.output), Ok(PictureFormat::Svg))
    }

    fn scheme(&self) -> Scheme {
        if self.is_figure() { Scheme::White } else { Scheme::Dark }
    }

    fn size(&self) -> PictureSize {
        self.pixels.map_or(PictureSize::AtMost(PictureSize::USUAL), PictureSize::Exactly)
    }
}

fn parse_plane(text: &str) -> Result<NamedPlane, ValueError> {
    let text = text.to_ascii_lowercase();
    let plane = text.split_once('=').and_then(|(axis, place)| {
        let axis = AXIS_NAMES.iter().position(|name| *name == axis.trim())?;
        let place = match place.trim().strip_suffix("mm") {
            Some(position) => Place::Position(parse_number(position).ok()?),
            None => Place::Index(place.trim().parse().ok()?),
        };
        Some(NamedPlane { axis, place })
    });
    plane.ok_or(ValueError::Expected(
        "an axis and a whole number, such as z=50, or a position, such as z=12.5mm",
    ))
}

fn parse_pixels(text: &str) -> Result<[u32; 2], ValueError> {
    let size = text.split_once(',').and_then(|(width, height)| {
        Some([width.trim().parse().ok()?, height.trim().parse().ok()?])
    });
    size.ok_or(ValueError::Expected("a width and a height in whole pixels, such as 1600,900"))
}

fn parse_contours(text: &str) -> Result<ContourChoice, ValueError> {
    match parse_number(text) {
        Ok(step) if step > 0.0 => Ok(ContourChoice::Every(step)),
        _ if text.eq_ignore_ascii_case("none") => Ok(ContourChoice::None),
        _ => Err(ValueError::Expected("a step above 0, such as 10, or the word none")),
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    PictureFormat::of(&arguments.output)?;
    arguments.size().check()?;
    if !arguments.is_figure() {
        arguments
            .refuse_field_options("are only for a figure", "add --axes, or write an .svg file")?;
    }
    let options = arguments.grid.apply();
    let input = open_only(&arguments.file, &options, &arguments.grid.reading)?;
    let mut protected = ProtectedFiles::default();
    protected.add([&arguments.file]);
    protected.add(&options.into);
    protected.add(input.model().iter().flat_map(|model| &model.inputs));
    protected.check(&arguments.output)?;

    if let Some(curves) = input.model().and_then(|model| model.extras.curves.as_ref()) {
        arguments
            .refuse_field_options("are not for a plot", "they show the field of a refined array")?;
        return save_plot(curves, arguments);
    }
    if arguments.log || arguments.against.is_some() {
        let message = "--against and --log are only for a plot";
        return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).into());
    }
    let built = run_job("Inserting", |progress, messages| {
        if arguments.shapes {
            input.build_for_shapes(&options, arguments.slice.is_none(), progress, messages)
        } else {
            input.build_to_show(&options, progress, messages)
        }
    })?;
    if arguments.cut.is_empty() {
        save_slice(&built, arguments)
    } else {
        save_cutaway(&built, arguments)
    }
}

fn save_slice(built: &BuiltArray, arguments: &Arguments) -> Outcome {
    let array = &built.array;
    let summary = array.summary();
    let is_revolved = arguments.slice.is_some_and(|plane| plane.needs_revolution(array));
    let view = ArrayView { array, whole: arguments.whole || is_revolved };
    let layer = match arguments.slice {
        Some(plane) => find_layer(plane, view, built.origin(), arguments.shapes)?,
        None => chosen_layer(view, &summary, built.origin()),
    };
    let mut field = field_overlay(built, view, layer, arguments)?;
    let colour_bar = match &mut field {
        Some(field) => field_colour_bar(built, view, &summary, field, arguments),
        None => colour_bar(built, &summary),
    };
    let (regions, palette) = if arguments.shapes {
        palette_for_shapes(array, &summary)
    } else {
        let palette = Palette::plain(array, &summary);
        (summary, palette)
    };
    let size = match arguments.pixels {
        Some(pixels) => pixels,
        None if arguments.is_figure() || arguments.stretch => PictureSize::USUAL,
        None if arguments.shapes => layer.true_size(view, PictureSize::USUAL[0]),
        None => {
            let scale = colour_bar.map(|bar| bar.scale);
            let plane = Plane::ACROSS[layer.axis];
            let image = SliceWindow::image(view, &palette, scale, plane, layer.index as i32);
            return Ok(image.save(&arguments.output)?);
        }
    };
    let shapes = arguments.shapes.then(|| shapes_of(built, view));
    let picture = SlicePicture {
        array_view: view,
        palette: &palette,
        regions: &regions,
        colour_bar,
        origin: built.origin(),
        area: layer.pixels(view, size),
        shapes: shapes.as_ref(),
        title: format!("{}, {}", file_name(&arguments.file), layer.title()),
        scheme: arguments.scheme(),
        has_axes: arguments.axes,
        is_stretched: arguments.stretch,
        is_trimmed: arguments.pixels.is_none(),
    };
    Ok(run_job("Drawing", |progress, _| match &field {
        Some(field) => picture.save_with_field(field, &arguments.output, progress),
        None => picture.save(&arguments.output, progress),
    })?)
}

/// Returns `None` unless the picture is a figure of a refined array.
fn field_overlay(
    built: &BuiltArray,
    view: ArrayView<'_>,
    layer: Layer,
    arguments: &Arguments,
) -> Result<Option<FieldOverlay>, Failure> {
    if !arguments.is_figure() || built.datasets().is_some() || !is_refined(view.array) {
        let hint = "run `geomf refine`, and draw the .pa0 or the .pa that it writes";
        arguments.refuse_field_options("need a refined array", hint)?;
        return Ok(None);
    }
    let plane = Plane::ACROSS[layer.axis];
    let choice = arguments.contours.unwrap_or_default();
    run_job("Drawing", |progress, _| FieldOverlay::new(view, plane, layer.index, choice, progress))
        .map(Some)
}

fn field_colour_bar(
    built: &BuiltArray,
    view: ArrayView<'_>,
    summary: &Summary,
    field: &mut FieldOverlay,
    arguments: &Arguments,
) -> Option<ColourBar> {
    if arguments.colour == Some(Quantity::Strength) {
        return field.colour_by_strength(view.array);
    }
    let bar = colour_bar(built, summary)?;
    Some(ColourBar { scale: with_mirror_images(bar.scale, view), ..bar })
}

fn colour_bar(built: &BuiltArray, summary: &Summary) -> Option<ColourBar> {
    run_job("Drawing", |_, messages| colour_bar_of(built, summary, messages))
}

fn find_layer(
    plane: NamedPlane,
    view: ArrayView<'_>,
    origin: Vector,
    is_exact: bool,
) -> Result<Layer, Diagnostic> {
    run_job("Drawing", |_, messages| plane.find(view, origin, is_exact, messages))
}

/// Chooses a layer, and names it unless it is the z layer through the middle.
fn chosen_layer(view: ArrayView<'_>, summary: &Summary, origin: Vector) -> Layer {
    let (axis, index) = best_layer(view, summary);
    if (axis, index) != (2, view.middle(summary)[2]) {
        let message = format!("the picture shows the layer {}={index}", AXIS_NAMES[axis]);
        report([&Diagnostic::note(codes::LAYER_CHOSEN, message)]);
    }
    Layer::at(view, origin, axis, index)
}

fn save_cutaway(built: &BuiltArray, arguments: &Arguments) -> Outcome {
    /// Every graphics adapter can draw a picture with sides of this many pixels.
    const MAX_SIDE: u32 = 8192;
    let size = arguments.size();
    if size.pixels().iter().any(|side| *side > MAX_SIDE) {
        let message = format!("each side of a cutaway can have at most {MAX_SIDE} pixels");
        return Err(Diagnostic::error(codes::INVALID_OPTION, message).into());
    }
    let array = &built.array;
    let summary = array.summary();
    let palette = Palette::plain(array, &summary);
    let view = ArrayView { array, whole: true };
    let mut layers: Vec<Layer> = Vec::new();
    for plane in &arguments.cut {
        // A later cut across the same axis replaces an earlier one.
        layers.retain(|layer| layer.axis != plane.axis);
        layers.push(find_layer(*plane, view, built.origin(), false)?);
    }
    // A field would fill the space between the electrodes and hide them, so only a dataset is shown.
    let colour_bar = built.datasets().and_then(|_| colour_bar(built, &summary));
    let scale = colour_bar.as_ref().map(|bar| bar.scale);
    let draw = |pixels| draw_cutaway(view, &palette, scale, &layers, pixels, arguments.scheme());
    if !arguments.is_figure() {
        return Ok(draw(size.pixels())?.save(&arguments.output)?);
    }
    let name = file_name(&arguments.file);
    let figure = cutaway_figure(&name, view, &summary, &palette, &layers, colour_bar);
    let layout = Layout::new(&figure, size)?;
    let image = Mark::Image([layout.frame.left, layout.frame.top], draw(layout.frame.pixels())?);
    Ok(figure.draw(&layout, vec![image]).save(&arguments.output)?)
}

fn save_plot(curves: &Curves, arguments: &Arguments) -> Outcome {
    if arguments.whole || arguments.slice.is_some() || !arguments.cut.is_empty() {
        let message = "a plot has no layers to slice or cut";
        return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).into());
    }
    if arguments.shapes {
        let message = "a plot has no shapes to draw";
        return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).into());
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
    let plot = Plot::new(curves, &PlotColumns { x, ys: vec![y], is_log: arguments.log });
    if !arguments.is_figure() && arguments.pixels.is_none() {
        return Ok(plot.image(curves, x).save(&arguments.output)?);
    }
    let title = file_name(&arguments.file).to_string();
    let drawing = plot.figure(curves, x, title, arguments.size(), arguments.scheme())?;
    Ok(drawing.save(&arguments.output)?)
}

#[cfg(feature = "gui")]
fn draw_cutaway(
    view: ArrayView<'_>,
    palette: &Palette,
    scale: Option<FieldScale>,
    layers: &[Layer],
    pixels: [u32; 2],
    scheme: Scheme,
) -> Result<Image, Stop> {
    use crate::render::camera::{Camera, Cut, Cuts, View};
    use crate::render::gpu::Gpu;
    use crate::render::voxel_block::VoxelBlock;

    let mut cuts = Cuts::default();
    for layer in layers {
        cuts.sides[layer.axis] = Cut::KeepBelow;
        cuts.layers[layer.axis] = layer.index as i32;
    }
    let mut gpu = Gpu::headless()?;
    gpu.set_scheme(scheme);
    let progress = Default::default();
    let block =
        VoxelBlock::coloured(view.array, palette, scale, gpu.max_texture_side(), &progress)?;
    if let Some(message) = block.reduction() {
        report([&Diagnostic::note(codes::REDUCED_3D_VIEW, message)]);
    }
    let aspect = f64::from(pixels[0]) / f64::from(pixels[1]);
    let seen = View::new(view, Camera::default(), cuts, aspect);
    let target = gpu.target(pixels);
    gpu.draw_volume(&target, &seen, &gpu.upload_volume(&block), None);
    Ok(gpu.read(&target)?)
}

#[cfg(not(feature = "gui"))]
fn draw_cutaway(
    _view: ArrayView<'_>,
    _palette: &Palette,
    _scale: Option<FieldScale>,
    _layers: &[Layer],
    _pixels: [u32; 2],
    _scheme: Scheme,
) -> Result<Image, Stop> {
    Err(super::needs_gui("--cut"))
}
