//! Snaps the ends of a measurement to the surfaces and corners that a slice shows.

use super::display::DisplayData;
use super::shape_picture::SliceContent;
use crate::array::{Array, ArrayView, ClassId};
use crate::geometry::Vector;
use crate::render::Plane;
use crate::render::palette::EMPTY;
use crate::render::shape_slice::ShapeLocator;
use crate::render::snap::{Place, PointSurfaces, ShapeSurfaces, Snapped, Surfaces};

/// Where the user has pointed. Positions are indices of an [`ArrayView`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    InSlice(SliceAim),
    /// An end that needs no snapping.
    Fixed(End),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SliceAim {
    pub plane: Plane,
    pub position: Vector,
    /// The width and the height of a cell on the screen.
    pub cell: Place,
    pub content: SliceContent,
    /// The user holds Alt, so the end does not snap to a surface or a corner.
    pub is_free: bool,
}

/// One end of a measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub position: Vector,
    pub kind: EndKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndKind {
    ShapeCorner,
    ShapeSurface,
    PointCorner,
    PointSurface,
    GridPoint,
    /// A point of the grid that the 3D view has made for display.
    DisplayPoint,
    Free,
}

impl EndKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::ShapeCorner => "a corner of the shapes",
            Self::ShapeSurface => "a surface of the shapes",
            Self::PointCorner => "a corner of the points",
            Self::PointSurface => "a surface of the points",
            Self::GridPoint => "a grid point",
            Self::DisplayPoint => "a point of the 3D view's grid",
            Self::Free => "the pointer's place",
        }
    }
}

/// An end in a slice while it is being snapped.
struct Snapping<'a> {
    aim: SliceAim,
    surfaces: Box<dyn Surfaces + 'a>,
    is_on_shapes: bool,
    snapped: Snapped,
}

impl SliceAim {
    fn pointer(&self) -> Place {
        let [right, up, _] = self.plane.axes();
        Place::new(self.position[right], self.position[up]).component_mul(&self.cell)
    }

    fn position_of(&self, place: Place) -> Vector {
        let mut position = self.position;
        for side in 0..2 {
            position[self.plane.axes()[side]] = place[side] / self.cell[side];
        }
        position
    }

    /// Returns the end for a pointer that snaps to nothing.
    fn unsnapped(&self) -> End {
        if self.content == SliceContent::Shapes {
            End { position: self.position, kind: EndKind::Free }
        } else {
            End { position: self.position.map(f64::round), kind: EndKind::GridPoint }
        }
    }
}

impl Snapping<'_> {
    fn end(&self) -> End {
        let kind = match (self.snapped, self.is_on_shapes) {
            (Snapped::Corner(_), true) => EndKind::ShapeCorner,
            (Snapped::Surface(_), true) => EndKind::ShapeSurface,
            (Snapped::Corner(_), false) => EndKind::PointCorner,
            (Snapped::Surface(_), false) => EndKind::PointSurface,
        };
        let position = self.aim.position_of(self.snapped.place());
        End { position: if self.is_on_shapes { position } else { position.map(f64::round) }, kind }
    }

    /// Slides the end along its surface to the place that is nearest to `other`. Returns `false` if
    /// that place is not near the pointer.
    fn slide_toward(&mut self, other: Vector, array_view: ArrayView<'_>) -> bool {
        let Snapped::Surface(start) = self.snapped else { return true };
        let distance =
            |place: Place| array_view.to_millimetres(self.aim.position_of(place) - other).norm();
        let nearest = self.surfaces.slide(start, self.aim.pointer(), &distance);
        self.snapped = Snapped::Surface(nearest.unwrap_or(start));
        nearest.is_some()
    }
}

/// What the ends snap to.
struct Model<'a> {
    array_view: ArrayView<'a>,
    base: &'a Array,
    locator: ShapeLocator<'a>,
    /// For each class: 0 if it is not drawn, and otherwise a number for its region.
    labels: Vec<u32>,
}

impl Model<'_> {
    fn label(&self, class: ClassId) -> u32 {
        self.labels.get(class as usize).copied().unwrap_or_default()
    }

    /// Shapes are cut off at the array's first and last points, as they are for clearances. The
    /// points of the base are not shapes.
    fn label_of_shape_at(&self, position: Vector) -> u32 {
        let points = self.array_view.frame().grown(Vector::repeat(-0.5));
        let class = self.locator.class_at(position);
        let is_shape = points.contains(position) && class as usize >= self.base.classes().len();
        if is_shape { self.label(class) } else { 0 }
    }

    fn snap(&self, aim: SliceAim, is_on_shapes: bool) -> Option<Snapping<'_>> {
        let surfaces: Box<dyn Surfaces> = if is_on_shapes {
            let label_at = move |place| self.label_of_shape_at(aim.position_of(place));
            Box::new(ShapeSurfaces { label_at })
        } else {
            let layer = aim.position[aim.plane.axes()[2]].round() as i32;
            let label_at = move |point: nalgebra::Vector2<i32>| {
                let stored = self.array_view.stored(aim.plane.position(point.x, point.y, layer));
                let array = self.array_view.array;
                stored.map_or(0, |[x, y, z]| self.label(array.row_at(y, z).class_at(x)))
            };
            Box::new(PointSurfaces { label_at, cell: aim.cell })
        };
        let snapped = surfaces.snap(aim.pointer())?;
        Some(Snapping { aim, surfaces, is_on_shapes, snapped })
    }

    /// Snaps to what the slice shows. If it shows both, the shapes come first.
    fn snap_to_content(&self, aim: &Aim) -> Option<Snapping<'_>> {
        let aim = match aim {
            Aim::InSlice(aim) if !aim.is_free => *aim,
            _ => return None,
        };
        let shows_shapes = aim.content != SliceContent::Points;
        let shows_points = aim.content != SliceContent::Shapes || !self.base.is_blank();
        let on_shapes = shows_shapes.then(|| self.snap(aim, true)).flatten();
        on_shapes.or_else(|| shows_points.then(|| self.snap(aim, false)).flatten())
    }
}

/// Snaps one or two ends. Two ends that nearly face each other across a gap slide until they do.
pub fn snap_ends(aims: &[Aim], display: &DisplayData, shows_whole: bool) -> Vec<End> {
    let mut shapes = display.shapes(shows_whole);
    let needs_shapes =
        |aim: &Aim| matches!(aim, Aim::InSlice(aim) if aim.content != SliceContent::Points);
    if !aims.iter().any(needs_shapes) {
        shapes.inserts.clear();
    }
    let label_of = |(id, class)| match display.all_regions.region_of(class) {
        Some(region) if display.palette.of_class(id) != EMPTY => region as u32 + 1,
        _ => 0,
    };
    let labels = (0..).zip(display.array.classes()).map(label_of).collect();
    let model = Model {
        array_view: shapes.array_view,
        base: shapes.base,
        locator: shapes.locator(),
        labels,
    };

    let mut snappings: Vec<_> = aims.iter().map(|aim| model.snap_to_content(aim)).collect();
    let end_of = |(aim, snapping): (&Aim, &Option<Snapping<'_>>)| match (snapping, aim) {
        (Some(snapping), _) => snapping.end(),
        (None, Aim::InSlice(aim)) => aim.unsnapped(),
        (None, Aim::Fixed(end)) => *end,
    };
    let ends: Vec<End> = aims.iter().zip(&snappings).map(end_of).collect();
    let [from, to] = ends[..] else { return ends };
    across_gap([from, to], &mut snappings, model.array_view).unwrap_or([from, to]).into()
}

/// Slides the ends toward each other in turn. Returns `None` if they do not face each other.
fn across_gap(
    mut ends: [End; 2],
    snappings: &mut [Option<Snapping<'_>>],
    array_view: ArrayView<'_>,
) -> Option<[End; 2]> {
    const MAX_TURNS: usize = 20;
    let length =
        |[from, to]: [End; 2]| array_view.to_millimetres(to.position - from.position).norm();
    let first_length = length(ends);
    for _ in 0..MAX_TURNS {
        let before = length(ends);
        for (moving, other) in [(1, 0), (0, 1)] {
            if let Some(snapping) = &mut snappings[moving] {
                snapping.slide_toward(ends[other].position, array_view).then_some(())?;
                ends[moving] = snapping.end();
            }
        }
        if length(ends) > before * (1.0 - 1e-8) {
            break;
        }
    }
    // Two ends on one surface would slide together.
    (length(ends) > 0.2 * first_length).then_some(ends)
}
