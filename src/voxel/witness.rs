//! Looks for a point that proves a fault in a tree of volumes. Only some lines are tried, so a fault
//! that lies between them goes unseen.

use super::leaf::Frame;
use super::locate::Locator;
use super::plan::Node;
use super::scanner::{Bundle, Scanner};
use crate::scene::{Bounds, Transform, Vector};

/// In the locator's cells. Less is the rounding of an exported file.
pub const LEAST_DEPTH: f64 = 1e-4;
/// Along each axis, so many lines by so many, each with so many positions.
const LINES: i32 = 8;
const POSITIONS: i32 = 2048;

/// A volume's solid, somewhere in a mother's coordinates.
pub struct Posed {
    pub volume: usize,
    pub transform: Transform,
    pub bounds: Bounds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Inside,
    Outside,
}

impl Posed {
    pub fn new(locator: &Locator<'_>, volume: usize, transform: Transform) -> Self {
        let bounds = locator.volume(volume).bounds.mapped(&transform.forward);
        Self { volume, transform, bounds }
    }

    fn holds(&self, locator: &Locator<'_>, point: Vector) -> bool {
        locator.holds(self.volume, self.transform.inverse.apply(point))
    }

    /// A point in this, and on a side of another, with no more digits than it needs.
    pub fn point(&self, locator: &Locator<'_>, side: Side, other: &Self) -> Option<Vector> {
        let is_deep = |point: Vector| {
            let depth = LEAST_DEPTH * locator.cell;
            let steps = (0..6).map(|at| Vector::ith(at / 2, depth * [-1.0, 1.0][at % 2]));
            steps.chain([Vector::zeros()]).all(|step| {
                self.holds(locator, point + step)
                    && other.holds(locator, point + step) == (side == Side::Inside)
            })
        };
        let found =
            (0..3).find_map(|axis| self.point_along(locator, axis, side, other, &is_deep))?;
        let rounded = |digits: i32| {
            found.map(|part| (part * 10f64.powi(digits)).round() / 10f64.powi(digits))
        };
        Some((0..12).map(rounded).find(|point| is_deep(*point)).unwrap_or(found))
    }

    fn point_along(
        &self,
        locator: &Locator<'_>,
        axis: usize,
        side: Side,
        other: &Self,
        is_deep: &dyn Fn(Vector) -> bool,
    ) -> Option<Vector> {
        let searched = match side {
            Side::Inside => self.bounds.intersection(&other.bounds),
            Side::Outside => self.bounds,
        };
        let counts = Vector::from([POSITIONS, LINES, LINES].map(f64::from));
        let sides = Transform::cycled(axis).inverse.apply(searched.size());
        // Odd shares keep the lines off the planes of symmetry, where faces tend to meet.
        let from_indices = Transform::moved_by(searched.min)
            .around(&Transform::cycled(axis))
            .around(&Transform::into_cells(sides.component_div(&counts)).inverted())
            .around(&Transform::moved_by(Vector::new(0.5, 0.4142, 0.618)));
        let place = |one: &Self| {
            let frame = Frame::new(&from_indices.inverted().around(&one.transform));
            let solid = locator.volume(one.volume).solid.as_ref()?;
            Node::place(solid, &frame, &Bounds::between(Vector::zeros(), counts))
        };
        let (mut scanner, theirs) = (Scanner::default(), place(other));
        // This leaves the positions that are on the right side of the other.
        let scan_other = |scanner: &mut Scanner, bundle: &Bundle| {
            scanner.sets.spans.clear();
            theirs.iter().try_for_each(|node| scanner.scan(node, bundle, 0..POSITIONS))?;
            if side == Side::Outside {
                scanner.sets.complement(0, 0..POSITIONS);
            }
            Some(())
        };
        // Most daughters are well within their mother, and one thick line shows that.
        let all = Bundle::rows(&(0..LINES), &(0..LINES));
        if scan_other(&mut scanner, &all).is_some() && scanner.sets.spans.is_empty() {
            return None;
        }
        let own = place(self)?;
        (0..LINES * LINES).find_map(|line| {
            let row = [line % LINES, line / LINES];
            scan_other(&mut scanner, &Bundle::row(row));
            scanner.narrow(0, &own, &Bundle::row(row));
            let spans = scanner.sets.spans.iter();
            spans
                .map(|span| [span.start.midpoint(span.end - 1), row[0], row[1]])
                .map(|at| from_indices.forward.apply(at.map(f64::from).into()))
                .find(|point| is_deep(*point))
        })
    }
}
