//! What a figure shows of a refined array: its equipotentials, the place where the field is
//! strongest, and the strength of the field as colour.

use super::Plane;
use super::contours::{self, Contour, MAX_LEVELS, contours_in};
use super::field::FieldScale;
use super::figure::ColourBar;
use crate::array::{Array, ArrayView};
use crate::base::wording::{brief, number};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::solve::{field_strengths, strongest_field};

/// Which equipotentials a figure has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ContourChoice {
    /// The levels are round values that suit the range of the potential.
    #[default]
    Automatic,
    /// The levels are the multiples of this potential.
    Every(f64),
    /// The figure has no equipotentials, and no mark for the strongest field.
    None,
}

/// The field in one slice of a view.
#[derive(Default)]
pub struct FieldOverlay {
    pub contours: Vec<Contour>,
    /// This is `None` if the slice misses the strongest field of the array.
    pub strongest: Option<StrongestField>,
    /// The strength at each stored point, if the colours show that and not the potential.
    pub strengths: Option<Vec<f64>>,
}

pub struct StrongestField {
    /// The point and its mirror images in the indices of the slice, rightward and upward.
    pub places: Vec<[f64; 2]>,
    /// The strength with its unit.
    pub label: String,
}

impl FieldOverlay {
    pub fn new(
        view: ArrayView<'_>,
        plane: Plane,
        layer: f64,
        choice: ContourChoice,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let Some(scale) = FieldScale::spanning(view.array, |_| true) else {
            return Ok(Self::default());
        };
        let FieldScale { least, most, .. } = with_mirror_images(scale, view);
        let levels = match choice {
            ContourChoice::None => return Ok(Self::default()),
            ContourChoice::Automatic => contours::levels(least, most),
            ContourChoice::Every(step) => contours::multiples_between(least, most, step)
                .ok_or_else(|| too_many_levels(view.array, step, most - least))?,
        };
        Ok(Self {
            contours: contours_in(view, plane, layer, &levels, progress)?,
            strongest: StrongestField::in_slice(view, plane, layer),
            strengths: None,
        })
    }

    /// Makes the colours show the strength of the field, and returns their bar. If there is no
    /// field, this changes nothing and returns `None`.
    pub fn colour_by_strength(&mut self, array: &Array) -> Option<ColourBar> {
        let strengths = field_strengths(array);
        // Metal has a strength of 0, so the scale starts there.
        let scale = FieldScale::spanning(&array.with_potentials(&strengths), |_| true)?;
        self.strengths = Some(strengths);
        Some(ColourBar {
            scale,
            title: format!("field strength ({}/mm)", array.grid().field.unit()),
        })
    }

    /// Returns the value that gives a point of the view its colour.
    pub fn value_at(&self, view: ArrayView<'_>, position: [i32; 3]) -> Option<f64> {
        let grid = view.array.grid();
        let point = view.stored(position)?;
        if let Some(strengths) = &self.strengths {
            return strengths.get(grid.index_of(point) as usize).copied();
        }
        let sign_changes =
            (0..3).filter(|axis| position[*axis] < 0 && has_opposite_image(view, *axis));
        let potential = view.array.point(point).potential;
        Some(if sign_changes.count() % 2 == 1 { -potential } else { potential })
    }
}

/// Widens a scale of potentials, if the view has a mirror image with the opposite sign.
pub fn with_mirror_images(mut scale: FieldScale, view: ArrayView<'_>) -> FieldScale {
    if (0..3).any(|axis| has_opposite_image(view, axis)) {
        scale.most = scale.most.max(-scale.least);
        scale.least = -scale.most;
    }
    scale
}

fn has_opposite_image(view: ArrayView<'_>, axis: usize) -> bool {
    let is_radius = view.is_revolved() && axis != 0;
    *view.range(axis).start() < 0 && !is_radius && view.array.grid().changes_sign(axis)
}

fn too_many_levels(array: &Array, step: f64, range: f64) -> Diagnostic {
    let unit = array.grid().field.unit();
    let message =
        format!("a step of {} {unit} would give more than {MAX_LEVELS} contours", number(step));
    let hint = format!("the potentials of this array span {} {unit}", brief(range, 4));
    Diagnostic::error(codes::INVALID_OPTION, message).with_hint(hint)
}

impl StrongestField {
    fn in_slice(view: ArrayView<'_>, plane: Plane, layer: f64) -> Option<Self> {
        let (point, strength) = strongest_field(view.array)?;
        let [right, up, normal] = plane.axes();
        let [x, y, z] = point.map(f64::from);
        let is_in_layer = |index: f64| (layer.abs() - index).abs() <= 0.5;
        let place = match (view.is_revolved(), plane) {
            (true, Plane::Zy) => is_in_layer(x).then_some([0.0, y])?,
            (true, _) => (layer.abs() <= y).then(|| [x, (y * y - layer * layer).sqrt()])?,
            (false, _) => {
                is_in_layer([x, y, z][normal]).then(|| [right, up].map(|axis| [x, y, z][axis]))?
            }
        };
        let images = |axis: usize, index: f64| {
            if index > 0.0 && *view.range(axis).start() < 0 {
                vec![index, -index]
            } else {
                vec![index]
            }
        };
        let mut places = Vec::new();
        for rightward in images(right, place[0]) {
            places.extend(images(up, place[1]).into_iter().map(|upward| [rightward, upward]));
        }
        let label = format!("{} {}/mm", brief(strength, 3), view.array.grid().field.unit());
        Some(Self { places, label })
    }
}
