//! Says what is at a spot of the picture, and finds the text that decided it.

use std::sync::Arc;

use super::display::DisplayData;
use super::field::FieldPicture;
use crate::array::{AXIS_NAMES, ArrayView, ClassId, Point, PointClass};
use crate::base::wording::{brief, number, numbers};
use crate::base::{Failure, Progress, SourceLocation};
use crate::geometry::{Part, Vector};
use crate::render::shape_slice::OUTSIDE;
use crate::solve::FieldSample;
use crate::voxel::{CutAway, cut_away_at, cut_from_shapes_at};

/// A position in the picture, and what was drawn there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    /// In the indices of an [`ArrayView`].
    pub position: Vector,
    /// Whether that view has the mirror images.
    pub shows_whole: bool,
    pub source: Source,
}

/// What a spot is read from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// The nearest point of the array.
    Points,
    /// The exact shapes.
    Shapes,
    /// A picture of the shapes. A thin part is drawn wider than it is, so the position may lie just
    /// beside it. The class holds only for the display data with this id.
    Picture { display_id: u64, class: ClassId, value: Option<f64> },
}

/// What the probe is asked about.
#[derive(Clone, Debug, PartialEq)]
pub enum ProbeRequest {
    At(Spot),
    /// The first hole among these spots, which lie along a line of sight that meets no metal.
    HoleAmong(Arc<[Spot]>),
}

/// What one spot holds, and why.
pub struct Probe {
    pub spot: Spot,
    /// The position and the contents in words.
    pub description: String,
    pub point: Point,
    /// The place of the fill or the volume that wrote the point.
    pub written_by: Option<SourceLocation>,
    pub part: Option<Arc<Part>>,
    /// Why a fill left the point empty. It is set only for a point that no fill wrote.
    pub cut_away: Option<CutAway>,
}

impl Spot {
    fn array_view<'a>(&self, display: &'a DisplayData) -> ArrayView<'a> {
        ArrayView { array: &display.array, whole: self.shows_whole }
    }

    fn nearest_point(&self) -> [i32; 3] {
        self.position.map(|index| index.round() as i32).into()
    }

    /// Returns the class and the potential at the spot, or `None` outside the array.
    fn contents<'a>(&self, display: &'a DisplayData) -> Option<(&'a PointClass, f64)> {
        let array = &display.array;
        let (class, value) = match self.source {
            Source::Points => {
                let stored = self.array_view(display).stored(self.nearest_point())?;
                return Some((array.class_at(stored), array.point(stored).potential));
            }
            Source::Picture { display_id, class, value } if display_id == display.id => {
                (class, value)
            }
            Source::Shapes | Source::Picture { .. } => {
                let shapes = display.shapes(self.shows_whole);
                let locator = shapes.locator();
                (locator.class_at(self.position), locator.value_at(self.position))
            }
        };
        let class = (class != OUTSIDE).then(|| array.class(class))?;
        Some((class, class.potential.or(value).unwrap_or_default()))
    }

    /// Returns the position and the contents, with the file and the line that wrote them. Returns
    /// `None` outside the array. With a `field`, it also gives the potential and the field there.
    pub fn describe_with_line(
        &self,
        display: &DisplayData,
        field: Option<&FieldPicture>,
    ) -> Option<String> {
        let (class, potential) = self.contents(display.plain())?;
        let reading = field.and_then(|field| Some(field.describe(&self.field_in(field)?)));
        let description = match reading {
            Some(reading) if !class.electrode && class.part.is_none() => {
                format!("{} · {reading}", self.describe_position(display))
            }
            Some(reading) => format!("{} · {reading}", self.describe(display, class, potential)),
            None => self.describe(display, class, potential),
        };
        Some(match &class.location {
            Some(location) => format!("{description} · {}", location.span.short_name()),
            None => description,
        })
    }

    /// Returns the solved field at the spot.
    pub fn field_in(&self, field: &FieldPicture) -> Option<FieldSample> {
        let is_point = self.source == Source::Points;
        field.sample(if is_point { self.position.map(f64::round) } else { self.position })
    }

    /// Returns a text such as `x 50  y 12  z 50 gu (12.5, 3, 12.5 mm) · electrode 1`.
    fn describe(&self, display: &DisplayData, class: &PointClass, potential: f64) -> String {
        let is_numbered = display.snapshot.has_electrode_numbers();
        let mut contents = describe_contents(display, class, potential, is_numbered);
        if let Some(change) = self.describe_change(display) {
            contents = format!("{change}, is {contents}");
        }
        format!("{} · {contents}", self.describe_position(display))
    }

    pub fn describe_position(&self, display: &DisplayData) -> String {
        let lacks_z = display.array.grid().is_flat() && self.position.z == 0.0;
        let axis_count = if lacks_z { 2 } else { 3 };
        let named = |position: Vector| {
            let along = |axis: usize| format!("{} {}", AXIS_NAMES[axis], number(position[axis]));
            (0..axis_count).map(along).collect::<Vec<_>>().join("  ")
        };
        if self.source != Source::Points {
            return format!("{} mm", named(display.to_millimetres(self.position)));
        }
        let point = self.position.map(f64::round);
        let millimetres = display.to_millimetres(point);
        let millimetres = numbers(millimetres.iter().copied().take(axis_count), ", ");
        format!("{} gu ({millimetres} mm)", named(point))
    }

    /// Returns a text such as `changed: was electrode 2`, if the point differs in a comparison.
    fn describe_change(&self, display: &DisplayData) -> Option<String> {
        let compared = display.compared.as_ref().filter(|_| self.source == Source::Points)?;
        let point = self.array_view(display).stored(self.nearest_point())?;
        let change = compared.changes.at(point)?;
        let reference = &compared.reference;
        let class = reference.array.class_at(point);
        let potential = reference.array.point(point).potential;
        let before = describe_contents(display, class, potential, reference.has_electrode_numbers);
        Some(format!("{}: was {before}", change.name()))
    }

    /// Finds the last fill that would have had metal at this spot, had it not been cut out.
    fn cut_away(&self, display: &DisplayData) -> Option<CutAway> {
        let array_view = self.array_view(display);
        let point = array_view.stored(self.nearest_point())?;
        display.inserts().rev().find_map(|(scene, plan)| match self.source {
            Source::Points => cut_away_at(scene, plan, point),
            _ => cut_from_shapes_at(scene, plan, array_view.folded(self.position)),
        })
    }
}

/// Names the part that a class belongs to, and gives the potential or the value in a dataset.
fn describe_contents(
    display: &DisplayData,
    class: &PointClass,
    value: f64,
    is_numbered: bool,
) -> String {
    let unit = display.array.grid().field.unit();
    let potential = if !class.electrode {
        format!("non-electrode {} {unit}", number(value))
    } else if is_numbered {
        format!("electrode {}", number(value))
    } else {
        format!("electrode {} {unit}", number(value))
    };
    let Some(part) = &class.part else { return potential };
    if let Some(datasets) = display.snapshot.built.datasets()
        && class.potential.is_none()
    {
        format!("{} · {} {}", part.title(), brief(value, 6), datasets.unit)
    } else if value == 0.0 {
        part.title()
    } else {
        format!("{} · {potential}", part.title())
    }
}

impl Probe {
    /// Returns `None` if the spot is outside the array, or if there is no hole.
    pub fn answer(
        request: &ProbeRequest,
        display: &DisplayData,
        progress: &Progress,
    ) -> Result<Option<Self>, Failure> {
        let spots = match request {
            ProbeRequest::At(spot) => return Ok(Self::at(*spot, display)),
            ProbeRequest::HoleAmong(spots) => spots,
        };
        for spot in spots.iter() {
            progress.check()?;
            if let Some(probe) = Self::at(*spot, display).filter(Self::is_in_hole) {
                return Ok(Some(probe));
            }
        }
        Ok(None)
    }

    fn at(spot: Spot, display: &DisplayData) -> Option<Self> {
        let (class, potential) = spot.contents(display.plain())?;
        let is_unwritten = class.location.is_none() && !class.electrode;
        Some(Self {
            spot,
            description: spot.describe(display, class, potential),
            point: Point { electrode: class.electrode, potential },
            written_by: class.location.clone(),
            part: class.part.clone(),
            cut_away: is_unwritten.then(|| spot.cut_away(display.plain())).flatten(),
        })
    }

    /// Whether a `notin` or a non-electrode fill has emptied the spot.
    fn is_in_hole(&self) -> bool {
        let is_cleared = self.written_by.is_some() && !self.point.electrode && self.part.is_none();
        is_cleared || self.cut_away.is_some()
    }

    /// Returns the place of the text that wrote the point, or else of the text that cut it out.
    pub fn cause(&self) -> Option<&SourceLocation> {
        if let Some(location) = &self.written_by {
            return Some(location);
        }
        let cut_away = self.cut_away.as_ref()?;
        Some(cut_away.cut.as_ref().unwrap_or(&cut_away.fill))
    }
}
