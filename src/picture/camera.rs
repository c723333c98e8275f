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

use super::Plane;
use crate::array::{InkId, Shown};
use crate::scene::{Bounds, Line, Stretch, Vector};

/// The eye's distance from its target, in radii of the array's box.
const DISTANCE: f64 = 4.0;
const QUARTER_TURN: f64 = std::f64::consts::FRAC_PI_2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// About y, and then up from the xz plane, in radians.
    pub yaw: f64,
    pub pitch: f64,
    pub zoom: f64,
    /// From the box's centre, in its radii.
    pub target: Vector,
    pub orthographic: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { yaw: 0.55, pitch: 0.4, zoom: 1.0, target: Vector::zeros(), orthographic: false }
    }
}

impl Camera {
    /// From the viewer's right, up and backward to the array's axes.
    pub fn orientation(&self) -> Rotation3<f64> {
        Rotation3::from_axis_angle(&Vector::y_axis(), self.yaw)
            * Rotation3::from_axis_angle(&Vector::x_axis(), -self.pitch)
    }

    /// Looks at a plane as its slice does, or from the other side if it does so already.
    pub fn face(&mut self, plane: Plane) {
        let (front, back) = match plane {
            Plane::Xy => ((0.0, 0.0), (2.0 * QUARTER_TURN, 0.0)),
            Plane::Zy => ((-QUARTER_TURN, 0.0), (QUARTER_TURN, 0.0)),
            Plane::Xz => ((0.0, -QUARTER_TURN), (0.0, QUARTER_TURN)),
        };
        (self.yaw, self.pitch) = if (self.yaw, self.pitch) == front { back } else { front };
    }

    /// Drags are in halves of the view's height, rightward and upward.
    pub fn orbit(&mut self, drag: Vector2<f64>) {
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cuts {
    pub sides: [Cut; 3],
    /// The shown index that each passes through. That layer is kept.
    pub layers: [i32; 3],
    /// Only what all the cuts would take away is taken.
    pub corner: bool,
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
    /// Taken out of what is kept.
    pub corner: Option<Bounds>,
    /// Width over height.
    pub aspect: f64,
}

impl View {
    pub fn new(shown: Shown<'_>, camera: Camera, cuts: Cuts, aspect: f64) -> Self {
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
        let (mut kept, mut taken, mut count) = (frame, frame.grown(Vector::repeat(1.0)), 0);
        for axis in 0..if flat { 2 } else { 3 } {
            let (below, above) =
                (f64::from(cuts.layers[axis]) - 0.5, f64::from(cuts.layers[axis]) + 0.5);
            match cuts.sides[axis] {
                Cut::None => continue,
                Cut::KeepBelow => (kept.max[axis], taken.min[axis]) = (above, above),
                Cut::KeepAbove => (kept.min[axis], taken.max[axis]) = (below, below),
            }
            count += 1;
        }
        let corner = (cuts.corner && count > 1).then_some(taken);
        let kept = if corner.is_some() { frame } else { kept };
        Self { camera, revolved: shown.is_revolved(), flat, spacing, frame, kept, corner, aspect }
    }

    /// Half the box's sides, in millimetres.
    fn half_sides(&self) -> Vector {
        (self.frame.max - self.frame.min).component_mul(&self.spacing) / 2.0
    }

    /// From indices to the camera's measure: radii from the box's centre.
    fn in_radii(&self, position: Vector) -> Vector {
        (position - (self.frame.min + self.frame.max) / 2.0).component_mul(&self.spacing)
            / self.half_sides().norm()
    }

    /// Where a camera sees a point, in radii at the distance of its target.
    fn seen(&self, camera: &Camera, position: Vector) -> Vector2<f64> {
        let seen = camera.orientation().inverse() * (self.in_radii(position) - camera.target);
        let distance = if camera.orthographic { DISTANCE } else { DISTANCE - seen.z };
        seen.xy() * DISTANCE / distance.max(0.01)
    }

    /// The half height at which a camera just sees a box.
    fn half_height_for(&self, camera: &Camera, subject: &Bounds) -> f64 {
        let needed = (0..8).map(|corner| {
            let end = |axis: usize| [subject.min, subject.max][corner >> axis & 1][axis];
            let seen = self.seen(camera, Vector::from_fn(|axis, _| end(axis)));
            (seen.x.abs() / self.aspect).max(seen.y.abs())
        });
        needed.fold(0.0, f64::max)
    }

    /// Half the view's height at the target, in radii. At zoom 1 the box just fits from the
    /// starting direction; going by the present one would make the picture breathe as it turns.
    pub fn half_height(&self) -> f64 {
        self.half_height_for(&Camera::default(), &self.frame) / self.camera.zoom
    }

    /// In millimetres at the target.
    pub fn height(&self) -> f64 {
        2.0 * self.half_height() * self.half_sides().norm()
    }

    /// A cube as high as the view, on its middle line and as far along that as a point is. Nothing
    /// unless it is zoomed in.
    pub fn region_in_view(&self, depth_of: Vector) -> Option<Bounds> {
        let sight = self.ray(0.0, 0.0);
        let [toward, along] = [depth_of - sight.origin, sight.direction]
            .map(|part| part.component_mul(&self.spacing));
        let centre = sight.at(toward.dot(&along) / along.norm_squared());
        let half = self.spacing.map(|cell| self.height() / 2.0 / cell);
        (self.camera.zoom > 1.0).then(|| Bounds::between(centre - half, centre + half))
    }

    /// The camera that looks the same way, with a box filling its view.
    pub fn fitted_to(&self, subject: &Bounds) -> Camera {
        const FILLED: f64 = 0.92;
        let target = self.in_radii((subject.min + subject.max) / 2.0);
        let mut camera = Camera { target, ..self.camera };
        camera.zoom_by(FILLED * self.half_height() / self.half_height_for(&camera, subject));
        camera
    }

    /// The place of a point in the view, whose sides are at -1 and 1.
    pub fn project(&self, position: Vector) -> Vector2<f64> {
        let seen = self.seen(&self.camera, position) / self.half_height();
        Vector2::new(seen.x / self.aspect, seen.y)
    }

    /// The line of sight at a place in the view. Its origin and direction are linear in the place.
    pub fn ray(&self, right: f64, up: f64) -> Line {
        let aside = Vector::new(right * self.aspect, up, 0.0) * self.half_height();
        let back = Vector::z() * DISTANCE;
        let (from, toward) =
            if self.camera.orthographic { (back + aside, -back) } else { (back, aside - back) };
        let (turn, middle) = (self.camera.orientation(), (self.frame.min + self.frame.max) / 2.0);
        let offset = (self.camera.target + turn * from) * self.half_sides().norm();
        Line {
            origin: middle + offset.component_div(&self.spacing),
            direction: (turn * toward).component_div(&self.spacing),
            stretch: Stretch { from: 0.0, to: f64::INFINITY },
            slack: Vector::zeros(),
        }
    }

    /// The first point along the line of sight whose ink is visible.
    pub fn pick(
        &self,
        shown: Shown<'_>,
        right: f64,
        up: f64,
        visible: impl Fn(InkId) -> bool,
    ) -> Option<[i32; 3]> {
        let ray = self.ray(right, up);
        let line = Line { direction: ray.direction.normalize(), ..ray };
        let Stretch { from, to } = line.inside(&self.kept.grown(Vector::repeat(-1e-6)));
        // Along its depth a single layer is all the same, however many cells that is.
        let speed = if self.flat { line.direction.xy().norm().max(1e-12) } else { 1.0 };
        let steps =
            (0..).map(|step| from + f64::from(step) / (16.0 * speed)).take_while(|t| *t <= to);
        let nearest = |t: f64| {
            let point = line.at(t);
            [0, 1, 2].map(|axis| {
                (point[axis].round() as i32)
                    .clamp(*shown.range(axis).start(), *shown.range(axis).end())
            })
        };
        let is_kept = |t: &f64| self.corner.is_none_or(|corner| !corner.contains(line.at(*t)));
        steps.filter(is_kept).map(nearest).find(|position| {
            shown
                .stored(*position)
                .is_some_and(|[x, y, z]| visible(shown.array.row_at(y, z).ink_at(x)))
        })
    }
}
