//! What the 3D view looks at, and from where.
//!
//! ```text
//!        y          With no turn, x runs to the right, y up and z toward the viewer.
//!        |          Positions are shown indices: point i fills i - 0.5 to i + 0.5.
//!        +-- x      The camera is kept relative to the array's box, so it stays put
//!       /           when the array is doubled or resized.
//!      z
//! ```

use nalgebra::{Rotation3, Vector2};

use super::Shown;
use crate::array::InkId;
use crate::scene::{Bounds, Line, Stretch, Vector};

/// The eye's distance from its target, in radii of the array's box.
const DISTANCE: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// About y, and then up from the xz plane, in radians.
    pub yaw: f64,
    pub pitch: f64,
    pub zoom: f64,
    /// From the box's centre, in its radii.
    pub target: Vector,
}

impl Default for Camera {
    fn default() -> Self {
        Self { yaw: 0.55, pitch: 0.4, zoom: 1.0, target: Vector::zeros() }
    }
}

impl Camera {
    /// From the viewer's right, up and backward to the array's axes.
    pub fn orientation(&self) -> Rotation3<f64> {
        Rotation3::from_axis_angle(&Vector::y_axis(), self.yaw)
            * Rotation3::from_axis_angle(&Vector::x_axis(), -self.pitch)
    }

    /// Drags are in halves of the view's height, rightward and upward.
    pub fn orbit(&mut self, drag: Vector2<f64>) {
        const QUARTER_TURN: f64 = std::f64::consts::FRAC_PI_2;
        self.yaw -= 1.6 * drag.x;
        self.pitch = (self.pitch - 1.6 * drag.y).clamp(-QUARTER_TURN, QUARTER_TURN);
    }

    /// Takes how many radii the drag is long.
    pub fn pan(&mut self, drag: Vector2<f64>) {
        self.target -= self.orientation() * drag.push(0.0);
    }

    pub fn zoom_by(&mut self, factor: f64) {
        self.zoom = (self.zoom * factor).clamp(0.2, 2000.0);
    }
}

/// Which side of a cut plane is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cut {
    #[default]
    None,
    KeepBelow,
    KeepAbove,
}

/// All that decides the picture, besides the array's points.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub camera: Camera,
    pub revolved: bool,
    /// Only one layer is shown.
    pub flat: bool,
    pub spacing: Vector,
    /// The whole array, and what the cuts leave of it.
    pub frame: Bounds,
    pub kept: Bounds,
    /// Width over height.
    pub aspect: f64,
}

impl View {
    /// A cut keeps the layer that it passes through.
    pub fn new(
        shown: Shown<'_>,
        camera: Camera,
        cuts: [Cut; 3],
        layers: [i32; 3],
        aspect: f64,
    ) -> Self {
        let spacing = Vector::from_fn(|axis, _| shown.spacing(axis));
        let mut frame = Bounds {
            min: Vector::from_fn(|axis, _| f64::from(*shown.range(axis).start()) - 0.5),
            max: Vector::from_fn(|axis, _| f64::from(*shown.range(axis).end()) + 0.5),
        };
        let flat = shown.range(2) == (0..=0);
        if flat {
            // A planar 2D array stands for a prism without end; a short piece shows that.
            let width = (frame.max - frame.min).component_mul(&spacing).xy().min();
            frame.max.z = (0.1 * width / spacing.z).max(0.5);
            frame.min.z = -frame.max.z;
        }
        let mut kept = frame;
        for axis in 0..if flat { 2 } else { 3 } {
            match cuts[axis] {
                Cut::None => {}
                Cut::KeepBelow => kept.max[axis] = f64::from(layers[axis]) + 0.5,
                Cut::KeepAbove => kept.min[axis] = f64::from(layers[axis]) - 0.5,
            }
        }
        Self { camera, revolved: shown.is_revolved(), flat, spacing, frame, kept, aspect }
    }

    /// Half the box's sides, in millimetres.
    fn half_sides(&self) -> Vector {
        (self.frame.max - self.frame.min).component_mul(&self.spacing) / 2.0
    }

    /// Half the view's height at the target, in radii. At zoom 1 the box just fits from the
    /// starting direction; going by the present one would make the picture breathe as it turns.
    pub fn half_height(&self) -> f64 {
        let to_viewer = Camera::default().orientation().inverse();
        let half = self.half_sides().normalize();
        let needed = (0..8).map(|corner| {
            let signs = Vector::from_fn(|axis, _| if corner >> axis & 1 == 1 { 1.0 } else { -1.0 });
            let seen = to_viewer * half.component_mul(&signs);
            (seen.x.abs() / self.aspect).max(seen.y.abs()) * DISTANCE / (DISTANCE - seen.z)
        });
        needed.fold(0.0, f64::max) / self.camera.zoom
    }

    pub fn eye(&self) -> Vector {
        let offset = self.camera.target + self.camera.orientation() * Vector::z() * DISTANCE;
        (self.frame.min + self.frame.max) / 2.0
            + (offset * self.half_sides().norm()).component_div(&self.spacing)
    }

    /// The direction of sight at a place in the view, whose sides are at -1 and 1. It is linear
    /// in the place.
    pub fn sight(&self, right: f64, up: f64) -> Vector {
        let half = self.half_height();
        let toward = Vector::new(right * half * self.aspect, up * half, -DISTANCE);
        (self.camera.orientation() * toward).component_div(&self.spacing)
    }

    /// The first point along the line of sight whose ink is visible.
    pub fn pick(
        &self,
        shown: Shown<'_>,
        right: f64,
        up: f64,
        visible: impl Fn(InkId) -> bool,
    ) -> Option<[i32; 3]> {
        const STEP: f64 = 0.125;
        let line = Line {
            origin: self.eye(),
            direction: self.sight(right, up).normalize(),
            stretch: Stretch { from: 0.0, to: f64::INFINITY },
            slack: Vector::zeros(),
        };
        let Stretch { from, to } = line.inside(&self.kept.grown(Vector::repeat(-1e-6)));
        let steps = (0..).map(|step| from + f64::from(step) * STEP).take_while(|t| *t <= to);
        let nearest = |t: f64| {
            let point = line.at(t);
            [0, 1, 2].map(|axis| {
                (point[axis].round() as i32)
                    .clamp(*shown.range(axis).start(), *shown.range(axis).end())
            })
        };
        steps.map(nearest).find(|position| {
            shown
                .stored(*position)
                .is_some_and(|[x, y, z]| visible(shown.array.row_at(y, z).ink_at(x)))
        })
    }
}
