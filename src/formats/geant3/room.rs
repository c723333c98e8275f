//! What a negative dimension stands for: as much as the mother has room for, where the daughter is.

use crate::scene::Vector;
use crate::scene::tree::{Body, Kind};

/// All lengths are whole ones, in millimetres.
#[derive(Clone, Copy)]
pub struct Room<'a> {
    pub mother: &'a Body,
    pub offset: Vector,
}

impl Room<'_> {
    fn size(&self) -> Vector {
        self.mother.solid().bounds().size()
    }

    fn numbers(&self) -> (Option<Kind>, &[f64]) {
        self.mother.as_primitive().map_or((None, &[]), |one| (Some(one.kind), &one.values))
    }

    pub fn length(&self) -> f64 {
        let bounds = self.mother.solid().bounds();
        let [low, high] = match self.numbers() {
            (Some(Kind::CutTube), values) => [-values[2] / 2.0, values[2] / 2.0],
            _ => [bounds.min.z, bounds.max.z],
        };
        2.0 * (high - self.offset.z).min(self.offset.z - low)
    }

    /// For a role of [`super::shapes::Shape`]. Where the mother's ends differ and the daughter's
    /// cannot, it is what fits both.
    pub fn across(&self, role: &str, length: f64) -> f64 {
        let [low, high] = [-0.5, 0.5].map(|side| match &role[..1] {
            "r" => self.radii(side * length, side < 0.0)[0],
            "R" => self.radii(side * length, side < 0.0)[1],
            _ => self.width(role, side * length),
        });
        match role.as_bytes() {
            [_, b'1', ..] => low,
            [_, b'2', ..] => high,
            b"r" => low.max(high),
            _ => low.min(high),
        }
    }

    /// Between what the mother has at its two ends, at a height in the daughter.
    fn between(&self, low: f64, high: f64, z: f64) -> f64 {
        low + (high - low) * (0.5 + (self.offset.z + z) / self.size().z).clamp(0.0, 1.0)
    }

    fn width(&self, role: &str, z: f64) -> f64 {
        let ((kind, v), axis) = (self.numbers(), usize::from(role.starts_with('y')));
        let at = |low: usize, high: usize| self.between(v[low], v[high], z);
        let whole = match kind {
            Some(Kind::Trd) => at(2 * axis, 2 * axis + 1),
            Some(Kind::Trap) if axis == 1 => at(3, 7),
            Some(Kind::Trap) if role.ends_with('-') => at(4, 8),
            Some(Kind::Trap) if role.ends_with('+') => at(5, 9),
            Some(Kind::Trap) => at(4, 8).min(at(5, 9)),
            Some(Kind::Para) => v[axis],
            _ => self.size()[axis],
        };
        // A daughter that is moved along z in a leaning mother is moved aside to follow it.
        whole
            - if matches!(kind, Some(Kind::Trap | Kind::Para)) && self.offset.z != 0.0 {
                0.0
            } else {
                2.0 * self.offset[axis].abs()
            }
    }

    /// The inner one and the outer. Where the mother has a step, `is_above` chooses the side.
    pub fn radii(&self, z: f64, is_above: bool) -> [f64; 2] {
        let height = self.offset.z + z + if is_above { 1e-9 } else { -1e-9 };
        let [inner, outer] = match self.numbers() {
            (Some(Kind::Tube | Kind::CutTube | Kind::Sphere | Kind::Hype), v) => [v[0], v[1]],
            (Some(Kind::Cone), v) => [0, 1].map(|at| self.between(v[at], v[at + 2], z)),
            (Some(Kind::Polycone | Kind::Polyhedra), _) => {
                let planes = self.mother.as_primitive().map_or(&[][..], |one| one.rows::<3>(0));
                let mut pairs = planes.windows(2).map(|pair| (pair[0], pair[1]));
                let around = pairs.find(|(low, high)| (low[2] < height) != (high[2] < height));
                around.map_or([0.0; 2], |(low, high)| {
                    let share = (self.offset.z + z - low[2]) / (high[2] - low[2]);
                    [0, 1].map(|at| low[at] + (high[at] - low[at]) * share)
                })
            }
            _ => return [0.0, self.width("x", z).min(self.width("y", z)) / 2.0],
        };
        [inner, outer - self.offset.xy().norm()]
    }
}
