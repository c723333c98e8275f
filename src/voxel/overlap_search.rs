//! Looks for a point that proves that two volumes overlap, or that a daughter sticks out of its
//! mother. Only some lines are searched, so a fault that lies between them is not found.

use super::leaf::LeafContext;
use super::locate::Locator;
use super::plan::Node;
use super::scanner::{Bundle, Scanner};
use crate::geometry::{Bounds, Transform, Vector};

/// The least depth of a fault, in the locator's cells. A shallower one is only the rounding of an
/// exported file.
pub const MIN_DEPTH: f64 = 1e-4;
/// Along each axis, a square of `LINES` by `LINES` lines is searched.
const LINES: i32 = 8;
/// The number of positions on each line.
const POSITIONS: i32 = 2048;

/// The solid of a volume, placed in the coordinates of a mother.
pub struct PlacedVolume {
    pub volume: usize,
    pub transform: Transform,
    pub bounds: Bounds,
}

/// Whether the point that is sought lies inside or outside the other volume.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Inside,
    Outside,
}

impl PlacedVolume {
    pub fn new(locator: &Locator<'_>, volume: usize, transform: Transform) -> Self {
        let bounds = locator.volume(volume).bounds.mapped(&transform.forward);
        Self { volume, transform, bounds }
    }

    fn contains(&self, locator: &Locator<'_>, point: Vector) -> bool {
        locator.contains(self.volume, self.transform.inverse.apply(point))
    }

    /// Whether a point is inside this volume and on the given side of `other`, and so are its six
    /// neighbours at [`MIN_DEPTH`].
    fn is_deep(&self, locator: &Locator<'_>, side: Side, other: &Self, point: Vector) -> bool {
        let depth = MIN_DEPTH * locator.cell;
        let steps = (0..6).map(|index| Vector::ith(index / 2, depth * [-1.0, 1.0][index % 2]));
        steps.chain([Vector::zeros()]).all(|step| {
            self.contains(locator, point + step)
                && other.contains(locator, point + step) == (side == Side::Inside)
        })
    }

    /// Looks for a point that is inside this volume, and on the given side of `other`.
    pub fn find_point(&self, locator: &Locator<'_>, side: Side, other: &Self) -> Option<Vector> {
        (0..3).find_map(|axis| self.find_point_along(locator, axis, side, other))
    }

    /// Rounds a point to as few digits as still prove the fault, because the user will read it.
    /// Returns `None` if the point does not prove the fault.
    pub fn rounded_proof(
        &self,
        locator: &Locator<'_>,
        side: Side,
        other: &Self,
        point: Vector,
    ) -> Option<Vector> {
        let rounded = |digits: i32| {
            point.map(|coordinate| (coordinate * 10f64.powi(digits)).round() / 10f64.powi(digits))
        };
        (0..12).map(rounded).chain([point]).find(|point| self.is_deep(locator, side, other, *point))
    }

    /// Searches the lines along one axis for a point that [`Self::is_deep`] accepts.
    fn find_point_along(
        &self,
        locator: &Locator<'_>,
        axis: usize,
        side: Side,
        other: &Self,
    ) -> Option<Vector> {
        let searched = match side {
            Side::Inside => self.bounds.intersection(&other.bounds),
            Side::Outside => self.bounds,
        };
        // The lines are the rows of a grid that fills the searched box, with its x along `axis`.
        let counts = Vector::from([POSITIONS, LINES, LINES].map(f64::from));
        let sides = Transform::cycled(axis).inverse.apply(searched.size());
        // The irregular offsets keep the lines off the planes of symmetry, where faces tend to
        // meet.
        let from_indices = Transform::moved_by(searched.min)
            .around(&Transform::cycled(axis))
            .around(&Transform::dividing_by(sides.component_div(&counts)).inverted())
            .around(&Transform::moved_by(Vector::new(0.5, 0.4142, 0.618)));
        let place_on_grid = |placed: &Self| {
            let context = LeafContext::new(&from_indices.inverted().around(&placed.transform));
            let solid = locator.volume(placed.volume).solid.as_ref()?;
            Node::place(solid, &context, &Bounds::between(Vector::zeros(), counts))
        };

        let mut scanner = Scanner::default();
        let other_node = place_on_grid(other);
        // This scan leaves the positions that are on the wanted side of the other volume.
        let scan_other = |scanner: &mut Scanner, bundle: &Bundle| {
            scanner.sets.spans.clear();
            if let Some(node) = &other_node {
                scanner.scan(node, bundle, 0..POSITIONS)?;
            }
            if side == Side::Outside {
                scanner.sets.complement(0, 0..POSITIONS);
            }
            Some(())
        };
        // Most daughters lie well inside their mother, and one scan of all the lines shows that.
        let all_lines = Bundle::rows(&(0..LINES), &(0..LINES));
        if scan_other(&mut scanner, &all_lines).is_some() && scanner.sets.spans.is_empty() {
            return None;
        }

        let own_node = place_on_grid(self)?;
        for z in 0..LINES {
            for y in 0..LINES {
                let line = Bundle::row([y, z]);
                scan_other(&mut scanner, &line);
                scanner.narrow(0, &own_node, &line);
                for span in &scanner.sets.spans {
                    let middle = [span.start.midpoint(span.end - 1), y, z];
                    let point = from_indices.forward.apply(middle.map(f64::from).into());
                    if self.is_deep(locator, side, other, point) {
                        return Some(point);
                    }
                }
            }
        }
        None
    }
}
