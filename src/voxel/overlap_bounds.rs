//! Cheap tests that rule out an overlap from the box around each volume, so that no search is
//! needed. Each box is turned with its volume.

use std::f64::consts::TAU;

use super::locate::Locator;
use super::overlap_search::{MIN_DEPTH, PlacedVolume};
use crate::geometry::tree::Kind;
use crate::geometry::{Bounds, Vector};

impl PlacedVolume {
    /// Returns a box, in the volume's own coordinates, around the points that are deep enough to
    /// prove a fault. The boxes of two volumes that only touch do not meet.
    fn core(&self, locator: &Locator<'_>) -> Bounds {
        let depth = Vector::repeat(MIN_DEPTH * locator.cell / 2.0);
        let inward = -depth.component_div(&self.transform.axis_lengths());
        locator.volume(self.volume).bounds.grown(inward)
    }

    /// Whether a face of one volume's box separates it from the other volume.
    pub fn is_clear_of(&self, locator: &Locator<'_>, other: &Self) -> bool {
        let lies_beyond = |one: &Self, other: &Self| {
            let to_other = other.transform.inverse.after(&one.transform.forward);
            !one.core(locator).mapped(&to_other).meets(&other.core(locator))
        };
        lies_beyond(self, other) || lies_beyond(other, self)
    }

    /// Whether the corners of the volume's box show that it lies in its mother. They can show that
    /// only for a mother that is convex, or that is a whole tube.
    pub fn is_surely_in(&self, locator: &Locator<'_>, mother: usize) -> bool {
        let body = locator.volume(mother).body.as_ref();
        let Some(primitive) = body.and_then(|body| body.as_primitive()) else { return false };
        let bore = match primitive.kind {
            Kind::Box | Kind::Trd | Kind::Para => 0.0,
            Kind::Orb | Kind::Ellipsoid | Kind::EllipticalTube => 0.0,
            Kind::Tube if primitive.sector()[1] == TAU => primitive.values[0],
            _ => return false,
        };
        let core = self.core(locator);
        let outward = self.bounds.centre().xy().normalize();
        (0..8).all(|index| {
            let end = |axis: usize| if index >> axis & 1 == 0 { core.min } else { core.max };
            let corner = self.transform.forward.apply(Vector::from_fn(|axis, _| end(axis)[axis]));
            // The box misses the bore if all its corners lie beyond one plane that touches the bore.
            let is_beyond_bore = bore == 0.0 || corner.xy().dot(&outward) >= bore;
            is_beyond_bore && locator.contains(mother, corner)
        })
    }
}
