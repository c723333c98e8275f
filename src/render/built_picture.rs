//! Prepares the colours, the shapes and the legend for a picture of a built array.

use super::Layer;
use super::field::FieldScale;
use super::figure::{ColourBar, Figure, LegendEntry};
use super::palette::{Colouring, Palette, RegionColours, Scheme, Visibility};
use super::shape_slice::Shapes;
use crate::array::{Array, ArrayView, Summary};
use crate::base::{Diagnostic, codes};
use crate::engine::BuiltArray;

/// Returns all the regions of an array, including those that got no point, and their colours. The
/// regions that have points get the same colours as in [`Palette::plain`].
pub fn palette_for_shapes(array: &Array, summary: &Summary) -> (Summary, Palette) {
    let all = array.with_empty_regions(summary);
    let colouring = Colouring::default().or_material_if_coloured(summary);
    let with_points = RegionColours::new(summary, colouring, &RegionColours::default());
    let colours = RegionColours::new(&all, colouring, &with_points);
    let palette = Palette::new(array, &all, |region| {
        let is_hidden = region.is_background();
        colours.colour(region, if is_hidden { Visibility::Hidden } else { Visibility::Solid })
    });
    (all, palette)
}

/// Returns the shapes that were inserted into an array, as a view of that array shows them.
pub fn shapes_of<'a>(built: &'a BuiltArray, array_view: ArrayView<'a>) -> Shapes<'a> {
    let inserts = built.models().map(|model| &model.scene).zip(&built.plans).collect();
    Shapes { array_view, base: &built.base.array, inserts }
}

impl ColourBar {
    /// Names a scale after the array's dataset, or else after its potential.
    pub fn of(scale: FieldScale, built: &BuiltArray) -> Self {
        let title = match built.datasets() {
            Some(datasets) => datasets.title.clone(),
            None => format!("potential ({})", built.array.grid().field.unit()),
        };
        Self { scale, title }
    }
}

/// Returns the scale for a dataset, or for potentials that vary between the electrodes. A note in
/// `messages` gives its ends. Returns `None` if the array has neither.
pub fn colour_bar_of(
    built: &BuiltArray,
    summary: &Summary,
    messages: &mut Vec<Diagnostic>,
) -> Option<ColourBar> {
    let array = &built.array;
    let (bar, name, unit) = match built.datasets() {
        Some(datasets) => {
            let scale = FieldScale::of_dataset(array, datasets.needs_log_scale, |_| true)?;
            (ColourBar::of(scale, built), &*datasets.shown, &*datasets.unit)
        }
        None if summary.has_field() => {
            let scale = FieldScale::spanning(array, |class| !class.electrode)?;
            (ColourBar::of(scale, built), "the potential", "")
        }
        None => return None,
    };
    let [least, most] = bar.scale.ends(unit);
    let message = format!("{name} runs from {least} in violet to {most} in yellow");
    messages.push(Diagnostic::note(codes::COLOUR_SCALE, message));
    Some(bar)
}

/// Returns the title and the legend for a 3D view without what lies above the layers in `cuts`.
/// The legend lists what the cuts leave, apart from what a `colour_bar` stands for.
pub fn cutaway_figure(
    name: &str,
    view: ArrayView<'_>,
    summary: &Summary,
    palette: &Palette,
    cuts: &[Layer],
    colour_bar: Option<ColourBar>,
) -> Figure {
    let array = view.array;
    let mut weights = Vec::new();
    for (id, extent) in (0..).zip(array.class_extents()) {
        let bounds = view.bounds(&extent);
        let is_left = cuts.iter().all(|cut| bounds.min[cut.axis] < cut.index);
        let covers = |bar: &ColourBar| bar.scale.covers(array.class(id), palette.of_class(id));
        let is_listed = is_left && !colour_bar.as_ref().is_some_and(covers);
        weights.push(if is_listed { extent.points } else { 0 });
    }
    let planes: Vec<String> = cuts.iter().map(Layer::title).collect();
    Figure {
        title: format!("{name}, cut at {}", planes.join(" and ")),
        axes: None,
        aspect: None,
        legend: LegendEntry::of_regions(array, summary, palette, Scheme::White, &weights),
        colour_bar,
        scheme: Scheme::White,
    }
}
