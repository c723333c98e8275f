//! Finds the surface or the corner that the pointer is near in a slice, for the Measure tool.
//!
//! A [`Place`] is measured in points of the screen, rightward and upward. A *label* says what is at
//! a place. It is 0 for empty space, and a surface runs between two labels that differ.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use crate::voxel::bisect_change;

pub type Place = Vector2<f64>;

/// The pointer snaps to a surface that is no farther away than this.
const REACH: f64 = 10.0;
/// The pointer snaps to a corner that is no farther away than this.
const CORNER_REACH: f64 = 7.0;
/// To measure straight across a gap, an end may slide this far along its surface.
const MAX_SLIDE: f64 = 30.0;
/// A search stops when its steps are this small.
const PRECISION: f64 = 1e-4;

/// A place on a surface.
#[derive(Clone, Copy, Debug)]
pub struct OnSurface {
    pub place: Place,
    /// The labels on the two sides, the higher one first.
    labels: [u32; 2],
    /// A direction along an axis that leads from the higher label to the lower one.
    outward: Place,
}

/// What the pointer has snapped to.
#[derive(Clone, Copy, Debug)]
pub enum Snapped {
    Corner(Place),
    Surface(OnSurface),
}

impl Snapped {
    pub fn place(&self) -> Place {
        match self {
            Self::Corner(place) => *place,
            Self::Surface(on_surface) => on_surface.place,
        }
    }
}

/// The surfaces in a slice, either of the exact shapes or of the grid points.
pub trait Surfaces {
    /// Returns places on all the surfaces within about `radius` of `centre`.
    fn near(&self, centre: Place, radius: f64) -> Vec<OnSurface>;

    fn corner_near(&self, pointer: Place) -> Option<Place>;

    /// Returns the corner or else the surface that is within reach of the pointer.
    fn snap(&self, pointer: Place) -> Option<Snapped> {
        if let Some(corner) = self.corner_near(pointer) {
            return Some(Snapped::Corner(corner));
        }
        let distance = |found: &OnSurface| (found.place - pointer).norm();
        let nearest = least(self.near(pointer, REACH), distance)?;
        let refined = self.slide(nearest, nearest.place, &|place| (place - pointer).norm());
        Some(Snapped::Surface(refined.unwrap_or(nearest)))
    }

    /// Follows a surface from `start` to where `distance` is least. Returns `None` if that place is
    /// too far from `home`, where the user pointed.
    fn slide(
        &self,
        start: OnSurface,
        home: Place,
        distance: &dyn Fn(Place) -> f64,
    ) -> Option<OnSurface> {
        const MAX_STEPS: usize = 60;
        let mut best = start;
        let mut radius = 3.0;
        for _ in 0..MAX_STEPS {
            let mut candidates = self.near(best.place, radius);
            // The far side of a thin plate has the same labels, but faces the other way.
            candidates.retain(|other| {
                other.labels == start.labels && other.outward.dot(&start.outward) >= 0.0
            });
            let nearer = least(candidates, |found| distance(found.place))
                .filter(|found| distance(found.place) < distance(best.place) * (1.0 - 1e-13));
            let moved = nearer.map_or(0.0, |found| (found.place - best.place).norm());
            best = nearer.unwrap_or(best);
            if (best.place - home).norm() > MAX_SLIDE + self.cell_size() {
                return None;
            }
            if moved < radius / 2.0 {
                radius /= 3.0;
            }
            if radius < PRECISION {
                break;
            }
        }
        Some(best)
    }

    /// Returns the longer side of a cell, or 0 if there is no grid.
    fn cell_size(&self) -> f64;
}

fn least<T>(items: Vec<T>, key: impl Fn(&T) -> f64) -> Option<T> {
    items.into_iter().min_by(|a, b| key(a).total_cmp(&key(b)))
}

/// The surfaces of the exact shapes.
pub struct ShapeSurfaces<Label> {
    pub label_at: Label,
}

impl<Label: Fn(Place) -> u32> ShapeSurfaces<Label> {
    /// Adds the surfaces that a line along an axis crosses. The line is tested at `steps` places.
    fn scan(&self, centre: Place, half: Place, steps: u32, found: &mut Vec<OnSurface>) {
        let at = |step: f64| centre + half * (2.0 * step / f64::from(steps) - 1.0);
        let label_at = |step: f64| (self.label_at)(at(step));
        let mut before = label_at(0.0);
        for step in (1..=steps).map(f64::from) {
            let after = label_at(step);
            if after != before {
                found.push(OnSurface {
                    place: at(bisect_change(step - 1.0, step, label_at)),
                    labels: [before.max(after), before.min(after)],
                    outward: if before > after { half } else { -half }.normalize(),
                });
            }
            before = after;
        }
    }

    /// Returns the places at which surfaces cross a circle.
    fn crossings_of_circle(&self, centre: Place, radius: f64) -> Vec<Place> {
        const STEPS: u32 = 48;
        let at = |step: f64| {
            // The offset keeps the tested places off the axes, along which most faces run.
            let angle = TAU * (step + 0.37) / f64::from(STEPS);
            centre + radius * Place::new(libm::cos(angle), libm::sin(angle))
        };
        let label_at = |step: f64| (self.label_at)(at(step));
        let steps = (0..STEPS).map(f64::from);
        let changes = steps.filter(|step| label_at(*step) != label_at(step + 1.0));
        changes.map(|step| at(bisect_change(step, step + 1.0, label_at))).collect()
    }

    /// Extends the surfaces that cross a circle as straight lines. Returns the place nearest to the
    /// centre at which two of them meet at a clear angle, if that is inside the circle.
    fn meeting_in_circle(&self, centre: Place, radius: f64) -> Option<Place> {
        /// This is the sine of about 10 degrees.
        const MIN_SINE: f64 = 0.17;
        let outer = self.crossings_of_circle(centre, 1.02 * radius);
        let mut lines = Vec::new();
        for start in self.crossings_of_circle(centre, radius) {
            let end = least(outer.clone(), |end| (end - start).norm())?;
            lines.push((start, (end - start).normalize()));
        }
        let mut meetings = Vec::new();
        for (index, (start, direction)) in lines.iter().enumerate() {
            for (other_start, other_direction) in &lines[..index] {
                let sine = direction.perp(other_direction);
                if sine.abs() > MIN_SINE {
                    let along = (other_start - start).perp(other_direction) / sine;
                    meetings.push(start + direction * along);
                }
            }
        }
        let distance = |meeting: &Place| (meeting - centre).norm();
        least(meetings, distance).filter(|meeting| distance(meeting) < radius)
    }
}

impl<Label: Fn(Place) -> u32> Surfaces for ShapeSurfaces<Label> {
    fn near(&self, centre: Place, radius: f64) -> Vec<OnSurface> {
        let mut found = Vec::new();
        for (along, across) in [(Place::x(), Place::y()), (Place::y(), Place::x())] {
            for line in -3..=3 {
                // The first search tests its central lines closely, so that it finds a foil.
                let steps = if line == 0 && radius >= REACH { 2000 } else { 12 };
                let middle = centre + across * radius * f64::from(line) / 3.0;
                self.scan(middle, along * radius, steps, &mut found);
            }
        }
        found
    }

    /// A corner stays a corner however closely it is looked at, while a curve becomes straight.
    fn corner_near(&self, pointer: Place) -> Option<Place> {
        let mut corner = pointer;
        let mut radius = CORNER_REACH;
        while radius > PRECISION {
            corner = self.meeting_in_circle(corner, radius)?;
            radius /= 6.0;
        }
        Some(corner)
    }

    fn cell_size(&self) -> f64 {
        0.0
    }
}

/// The surfaces of the grid points. As in SIMION, such a surface runs through an electrode's
/// outermost points, and not along the borders of their cells.
pub struct PointSurfaces<Label> {
    /// Takes the indices of a point, rightward and upward.
    pub label_at: Label,
    /// The width and the height of a cell. The point with the indices 0 is at the place 0.
    pub cell: Place,
}

type Indices = Vector2<i32>;

impl<Label: Fn(Indices) -> u32> PointSurfaces<Label> {
    fn place_of(&self, point: Indices) -> Place {
        point.cast().component_mul(&self.cell)
    }

    /// Returns the points whose cells come within `radius` of `centre` along both axes.
    fn points_near(&self, centre: Place, radius: f64) -> impl Iterator<Item = Indices> {
        const MAX_CELLS: f64 = 200.0;
        let [columns, rows] = [0, 1].map(|side| {
            let middle = centre[side] / self.cell[side];
            let half = (radius / self.cell[side]).min(MAX_CELLS);
            (middle - half).round() as i32..=(middle + half).round() as i32
        });
        rows.flat_map(move |up| columns.clone().map(move |right| Indices::new(right, up)))
    }

    /// Whether a point ends a straight row and a straight column of its metal. A step of the
    /// staircase that stands for a curve does not.
    fn is_corner(&self, point: Indices) -> bool {
        const STRAIGHT_POINTS: i32 = 4;
        let label = (self.label_at)(point);
        let is_own = |point: Indices| (self.label_at)(point) == label;
        let is_straight = |along: Indices, outward: Indices| {
            let edge = (0..STRAIGHT_POINTS).map(|step| point - along * step);
            // A plate that is thinner than that has corners too.
            let own = edge.take_while(|point| is_own(*point));
            own.clone().all(|point| !is_own(point + outward))
        };
        let is_convex_toward = |[right, up]: [i32; 2]| {
            let right = Indices::x() * right;
            let up = Indices::y() * up;
            let has_metal_beyond = (1..=2).any(|steps| {
                is_own(point + right - up * steps) || is_own(point + up - right * steps)
            });
            is_straight(right, up) && is_straight(up, right) && !has_metal_beyond
        };
        label != 0 && [[1, 1], [1, -1], [-1, 1], [-1, -1]].into_iter().any(is_convex_toward)
    }
}

impl<Label: Fn(Indices) -> u32> Surfaces for PointSurfaces<Label> {
    fn near(&self, centre: Place, radius: f64) -> Vec<OnSurface> {
        // While an end slides, it must reach the next point however large the cells are.
        let radius = if radius >= REACH { radius } else { radius + self.cell.max() };
        let mut found = Vec::new();
        for point in self.points_near(centre, radius) {
            let label = (self.label_at)(point);
            for outward in [Indices::x(), -Indices::x(), Indices::y(), -Indices::y()] {
                let beyond = (self.label_at)(point + outward);
                if label != 0 && beyond != label {
                    let place = self.place_of(point);
                    found.push(OnSurface {
                        place,
                        labels: [label, beyond],
                        outward: outward.cast(),
                    });
                }
            }
        }
        found
    }

    fn corner_near(&self, pointer: Place) -> Option<Place> {
        let corners =
            self.points_near(pointer, CORNER_REACH).filter(|point| self.is_corner(*point));
        let places = corners.map(|point| self.place_of(point)).collect();
        least(places, |place| (place - pointer).norm())
    }

    fn cell_size(&self) -> f64 {
        self.cell.max()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_between_an_arc_and_a_tilted_line_is_found_exactly() {
        // The line 3x = 4y meets the circle of radius 50 at (40, 30).
        let label_at =
            |place: Place| u32::from(place.norm() < 50.0 && 3.0 * place.x > 4.0 * place.y);
        let snapped = ShapeSurfaces { label_at }.snap(Place::new(43.0, 33.0)).unwrap();
        assert!(matches!(snapped, Snapped::Corner(_)));
        assert!((snapped.place() - Place::new(40.0, 30.0)).norm() < 1e-6);
    }

    #[test]
    fn a_small_circle_has_a_surface_but_no_corner() {
        let surfaces = ShapeSurfaces { label_at: |place: Place| u32::from(place.norm() < 10.0) };
        let snapped = surfaces.snap(Place::new(7.2, 9.6)).unwrap();
        assert!(matches!(snapped, Snapped::Surface(_)));
        assert!((snapped.place() - Place::new(6.0, 8.0)).norm() < 1e-3);
        assert!(surfaces.snap(Place::new(30.0, 0.0)).is_none());
    }

    #[test]
    fn a_foil_far_thinner_than_a_pixel_is_found() {
        let label_at = |place: Place| u32::from((3.3..3.32).contains(&place.x));
        let snapped = ShapeSurfaces { label_at }.snap(Place::zeros()).unwrap();
        assert!((snapped.place().x - 3.3).abs() < 1e-9);
    }

    #[test]
    fn a_box_of_points_has_corners_and_a_disc_has_none() {
        let cell = Place::repeat(4.0);
        let in_box = |point: Indices| u32::from(point.x.abs() <= 10 && point.y.abs() <= 1);
        let corner = PointSurfaces { label_at: in_box, cell }.corner_near(Place::new(43.0, 6.0));
        assert_eq!(corner, Some(Place::new(40.0, 4.0)));

        let in_disc = |point: Indices| u32::from(point.dot(&point) <= 420);
        let disc = PointSurfaces { label_at: in_disc, cell };
        let around = (0..90).map(|degrees| f64::from(degrees).to_radians());
        for angle in around {
            let pointer = 82.0 * Place::new(libm::cos(angle), libm::sin(angle));
            assert_eq!(disc.corner_near(pointer), None, "{angle}");
        }
    }
}
