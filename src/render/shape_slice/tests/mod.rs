//! Slices that are drawn from the exact shapes.

mod centres;
mod thin_parts;

use std::path::Path;

use crate::array::{ArrayView, ClassId};
use crate::base::{Files, Progress};
use crate::engine::{BuiltArray, Fallback, GridOptions, Input, PlacedModel, ProbeTarget, compile};
use crate::geometry::{PointProperties, Potential, Vector};
use crate::model::CompileOptions;
use crate::render::Plane;
use crate::render::shape_slice::{OUTSIDE, PixelPlane, ShapeSlice, Shapes};

/// A geometry that is placed on a blank array, and the same geometry as `probe` has it. A slice
/// needs no points, so the geometry is not inserted.
struct Subject {
    built: BuiltArray,
    probe: ProbeTarget,
}

impl Subject {
    /// Returns `None` if the file has errors, or cannot be given a grid.
    fn open(path: &Path, files: &Files, options: &GridOptions) -> Option<Self> {
        let progress = Progress::default();
        let model = compile(path, files, &CompileOptions::default(), &progress).ok()?;
        if model.has_errors() {
            return None;
        }
        let base = options.base_for(&model, Fallback::Fit, &progress, &mut Vec::new()).ok()?;
        let placed =
            PlacedModel { model: model.into(), transform: options.locate.unwrap_or_default() };
        let input = Input::Geometry(placed.model.clone());
        let mut built = BuiltArray::on(base);
        built.plans.push(built.base.plan(&placed.model.scene, &placed.transform).ok()?);
        built.inserts.push(placed);
        Some(Self { built, probe: ProbeTarget::new(&input, options, &mut Vec::new()).ok()? })
    }

    fn try_text(text: &str, options: &GridOptions) -> Option<Self> {
        let name = if text.starts_with('<') { "test.xml" } else { "test.gem" };
        let mut files = Files::default();
        files.hold(Path::new(name), text.into());
        Self::open(Path::new(name), &files, options)
    }

    fn of(text: &str) -> Self {
        Self::try_text(text, &GridOptions::default()).unwrap()
    }

    fn shapes(&self, whole: bool) -> Shapes<'_> {
        let BuiltArray { array, base, inserts, plans, .. } = &self.built;
        let inserts = inserts.iter().map(|insert| &insert.model.scene).zip(plans).collect();
        Shapes { array_view: ArrayView { array, whole }, base: &base.array, inserts }
    }

    /// Returns pixels that show a little more than the whole view.
    fn overview(&self, whole: bool, plane: Plane, layer: f64, size: [u32; 2]) -> PixelPlane {
        let view = ArrayView { array: &self.built.array, whole };
        let ends = [0, 1].map(|side| view.range(plane.axes()[side]).into_inner());
        let centre = ends.map(|(first, last)| f64::from(first + last) / 2.0);
        let half_span = ends.map(|(first, last)| f64::from(last - first) / 2.0 + 1.25);
        PixelPlane { plane, layer, centre, half_span, size }
    }

    fn slice(&self, whole: bool, pixels: &PixelPlane, shows_thin_parts: bool) -> ShapeSlice {
        self.shapes(whole).slice(pixels, &|_| shows_thin_parts, &Progress::default()).unwrap()
    }

    /// Returns the position that `probe` takes for a position in the view.
    fn in_millimetres(&self, position: Vector) -> Vector {
        let view = ArrayView { array: &self.built.array, whole: true };
        Vector::from_fn(|axis, _| position[axis] * view.spacing(axis)) + self.built.origin()
    }

    /// Returns a description of each pixel whose class is not what `probe` finds at its centre.
    fn disagreements(&self, pixels: &PixelPlane) -> Vec<String> {
        let classes = self.slice(true, pixels, false).classes;
        let positions: Vec<Vector> = centres(pixels).map(|it| self.in_millimetres(it)).collect();
        let occupants = self.probe.probe(&positions, &Progress::default()).unwrap();
        let empty = PointProperties::new(false, Potential::Fixed(0.0));
        let mut found = Vec::new();
        for ((id, position), occupant) in classes.into_iter().zip(positions).zip(occupants) {
            if id == OUTSIDE {
                continue;
            }
            let fill = id.checked_sub(1).map(|index| &self.built.plans[0].fills[index as usize]);
            let class = fill.map_or(&empty, |fill| &fill.properties);
            let potential = class.potential.fixed();
            let agrees = match (&occupant, &class.part) {
                (Some(occupant), Some(part)) => *occupant.name == *part.name,
                (Some(occupant), None) if occupant.varies => potential.is_none(),
                (Some(occupant), None) => occupant.potential == potential,
                (None, part) => part.is_none() && !class.electrode && potential == Some(0.0),
            };
            if !agrees {
                found.push(format!("class {id} at {position:?}, where probe finds {occupant:?}"));
            }
        }
        found
    }

    /// Returns the class of the volume with a name.
    fn class_named(&self, name: &str) -> ClassId {
        let mut parts = self.built.plans[0].fills.iter().map(|fill| fill.properties.part.as_ref());
        parts.position(|part| part.is_some_and(|part| &*part.name == name)).unwrap() as ClassId + 1
    }
}

/// Returns the centre of each pixel, from the bottom row up.
fn centres(pixels: &PixelPlane) -> impl Iterator<Item = Vector> {
    let [width, height] = pixels.size.map(|count| count as usize);
    (0..width * height).map(move |index| pixels.position([index % width, index / width]))
}
