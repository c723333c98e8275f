//! The camera and the cut planes of the 3D view.
//!
//! ```text
//!        y          With a yaw and a pitch of 0, x runs to the right,
//!        |          y runs up, and z runs toward the viewer.
//!        +-- x
//!       /
//!      z
//! ```
//!
//! Positions are indices of an [`ArrayView`], where point i fills the space from i - 0.5 to i +
//! 0.5.
//!
//! The camera itself is measured in *radii*. One radius is half the diagonal of the array's box,
//! and the origin is the centre of that box. So the picture stays still when the array is doubled
//! or resized.

use nalgebra::{Rotation3, Vector2};

use super::Plane;
use crate::array::{ArrayView, ClassId};
use crate::geometry::{Bounds, Line, Stretch, Vector};

/// The distance from the eye to its target, in radii.
const DISTANCE: f64 = 4.0;
const QUARTER_TURN: f64 = std::f64::consts::FRAC_PI_2;
/// How far a drag of half the view's height turns the camera, in radians.
const ORBIT_SPEED: f64 = 1.6;

/// At this zoom, a detector of 100 m shows details of 1 µm.
const MAX_ZOOM: f64 = 1e6;

/// A camera that orbits around a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The angle about y, in radians.
    pub yaw: f64,
    /// The angle up from the xz plane, in radians.
    pub pitch: f64,
    /// At 1, the whole array just fits in the view.
    pub zoom: f64,
    /// The point that the camera looks at, in radii from the centre of the array's box.
    pub target: Vector,
    pub orthographic: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { yaw: 0.55, pitch: 0.4, zoom: 1.0, target: Vector::zeros(), orthographic: false }
    }
}

impl Camera {
    /// Returns the rotation from the viewer's axes (right, up and backward) to the array's axes.
    pub fn orientation(&self) -> Rotation3<f64> {
        Rotation3::from_axis_angle(&Vector::y_axis(), self.yaw)
            * Rotation3::from_axis_angle(&Vector::x_axis(), -self.pitch)
    }

    /// Turns the camera to see a plane as a slice shows it. If the camera is there already, it
    /// turns to see the plane from behind.
    pub fn face(&mut self, plane: Plane) {
        let (front, back) = match plane {
            Plane::Xy => ((0.0, 0.0), (2.0 * QUARTER_TURN, 0.0)),
            Plane::Zy => ((-QUARTER_TURN, 0.0), (QUARTER_TURN, 0.0)),
            Plane::Xz => ((0.0, -QUARTER_TURN), (0.0, QUARTER_TURN)),
        };
        (self.yaw, self.pitch) = if (self.yaw, self.pitch) == front { back } else { front };
    }

    /// Turns the camera around its target. `drag` is rightward and upward, in units of half the
    /// view's height.
    pub fn orbit(&mut self, drag: Vector2<f64>) {
        self.yaw -= ORBIT_SPEED * drag.x;
        self.pitch = (self.pitch - ORBIT_SPEED * drag.y).clamp(-QUARTER_TURN, QUARTER_TURN);
    }

    /// Moves the target so that the picture follows `drag`, which is rightward and upward in radii.
    pub fn pan(&mut self, drag: Vector2<f64>) {
        self.target -= self.orientation() * drag.push(0.0);
    }

    /// Projects a position onto the plane that passes through the target and faces the camera. The
    /// position is rightward, upward and backward of the target, in radii.
    fn onto_target_plane(&self, relative: Vector) -> Vector2<f64> {
        let distance = if self.orthographic { DISTANCE } else { DISTANCE - relative.z };
        relative.xy() * DISTANCE / distance.max(0.01)
    }

    pub fn zoom_by(&mut self, factor: f64) {
        self.zoom = (self.zoom * factor).clamp(0.2, MAX_ZOOM);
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

/// The three cut planes, one across each axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cuts {
    pub sides: [Cut; 3],
    /// The index of the layer that each plane passes through. That layer is kept.
    pub layers: [i32; 3],
    /// If true, a point is removed only if all the cuts would remove it. That cuts out a corner.
    pub corner: bool,
}

impl Cuts {
    /// Cuts `frame` across its first `axis_count` axes. Returns the box that is kept, and the
    /// corner that is removed from it if there is one.
    fn apply(&self, frame: Bounds, axis_count: usize) -> (Bounds, Option<Bounds>) {
        let mut kept = frame;
        let mut corner = frame.grown(Vector::repeat(1.0));
        let mut cut_count = 0;
        for axis in 0..axis_count {
            let layer = f64::from(self.layers[axis]);
            match self.sides[axis] {
                Cut::None => continue,
                Cut::KeepBelow => {
                    kept.max[axis] = layer + 0.5;
                    corner.min[axis] = layer + 0.5;
                }
                Cut::KeepAbove => {
                    kept.min[axis] = layer - 0.5;
                    corner.max[axis] = layer - 0.5;
                }
            }
            cut_count += 1;
        }
        if self.corner && cut_count > 1 { (frame, Some(corner)) } else { (kept, None) }
    }
}

/// Where a second grid lies among the indices of a first one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridPlacement {
    /// The position of the second grid's point (0, 0, 0).
    pub first: Vector,
    /// The size of the second grid's cells.
    pub step: f64,
}

impl GridPlacement {
    pub const SAME: Self = Self { first: Vector::new(0.0, 0.0, 0.0), step: 1.0 };

    /// Converts a position from the first grid to the second.
    pub fn inward(&self, position: Vector) -> Vector {
        (position - self.first) / self.step
    }

    /// Converts a position from the second grid to the first.
    pub fn outward(&self, position: Vector) -> Vector {
        self.first + position * self.step
    }
}

/// Everything that decides the 3D picture, apart from the array's points.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub camera: Camera,
    /// Whether a cylindrical array is shown as a solid of revolution.
    pub revolved: bool,
    /// Whether only one layer is shown.
    pub flat: bool,
    /// The distance between points along each axis, in millimetres.
    pub spacing: Vector,
    /// The box of the whole array.
    pub frame: Bounds,
    /// The part of `frame` that the cuts leave.
    pub kept: Bounds,
    /// A corner that is removed from `kept`.
    pub corner: Option<Bounds>,
    /// The view's width divided by its height.
    pub aspect: f64,
    /// The origin of the camera's coordinates, in indices.
    centre: Vector,
    /// The length of one radius, in millimetres.
    radius: f64,
    /// Half the view's height at zoom 1, in radii.
    unzoomed_half_height: f64,
    /// Lines of sight start at this fraction of the way from the eye to the target.
    start_of_sight: f64,
}

impl View {
    pub fn new(array_view: ArrayView<'_>, camera: Camera, cuts: Cuts, aspect: f64) -> Self {
        let spacing = Vector::from_fn(|axis, _| array_view.spacing(axis));
        let mut frame = array_view.frame();
        let flat = array_view.range(2) == (0..=0);
        if flat {
            // A planar 2D array stands for an endless prism, so it is drawn with some depth.
            let width = (frame.max - frame.min).component_mul(&spacing).xy().min();
            frame.max.z = (0.1 * width / spacing.z).max(0.5);
            frame.min.z = -frame.max.z;
        }
        let (kept, corner) = cuts.apply(frame, if flat { 2 } else { 3 });
        let revolved = array_view.is_revolved();
        let mut view = Self {
            camera,
            revolved,
            flat,
            spacing,
            frame,
            kept,
            corner,
            aspect,
            centre: frame.centre(),
            radius: (frame.size().component_mul(&spacing) / 2.0).norm(),
            unzoomed_half_height: 0.0,
            start_of_sight: 0.0,
        };
        // If the camera's own direction were used, the picture would grow and shrink as it turns.
        view.unzoomed_half_height = view.half_height_for(&Camera::default(), &frame);
        view
    }

    /// Returns the same view of another grid. `cuts` are in the indices of that grid.
    pub fn of_grid(&self, grid: ArrayView<'_>, placement: GridPlacement, cuts: Cuts) -> Self {
        let mut view = Self {
            centre: placement.inward(self.centre),
            radius: self.radius,
            unzoomed_half_height: self.unzoomed_half_height,
            ..Self::new(grid, self.camera, cuts, self.aspect)
        };
        // The shader has single precision, so it needs lines of sight that start near a small grid.
        let middle = view.seen_from(&view.camera, view.frame.centre());
        let half_diagonal = view.frame.size().component_mul(&view.spacing).norm() / 2.0;
        let nearest = DISTANCE - middle.z - 1.1 * half_diagonal / view.radius;
        view.start_of_sight = nearest.max(0.0) / DISTANCE;
        view
    }

    /// Converts a position from indices to radii.
    fn in_radii(&self, position: Vector) -> Vector {
        (position - self.centre).component_mul(&self.spacing) / self.radius
    }

    /// Returns how far a position is rightward, upward and backward of a camera's target, in radii.
    fn seen_from(&self, camera: &Camera, position: Vector) -> Vector {
        camera.orientation().inverse() * (self.in_radii(position) - camera.target)
    }

    /// Returns the least half height, in radii, at which a camera sees all of `subject`.
    fn half_height_for(&self, camera: &Camera, subject: &Bounds) -> f64 {
        let mut half_height: f64 = 0.0;
        // The three bits of `corner` choose the low or the high end of each axis.
        for corner in 0..8 {
            let end = |axis: usize| [subject.min, subject.max][corner >> axis & 1][axis];
            let projected = camera
                .onto_target_plane(self.seen_from(camera, Vector::from_fn(|axis, _| end(axis))));
            let needed = (projected.x.abs() / self.aspect).max(projected.y.abs());
            half_height = half_height.max(needed);
        }
        half_height
    }

    /// Returns half the view's height at the target, in radii.
    ///
    /// At zoom 1, the array just fits when it is seen from the default direction.
    pub fn half_height(&self) -> f64 {
        self.unzoomed_half_height / self.camera.zoom
    }

    /// Returns the view's height at the target, in millimetres.
    pub fn height(&self) -> f64 {
        2.0 * self.half_height() * self.radius
    }

    /// Returns the position on a line of sight that is as far from the eye as `near` is.
    pub fn beside(&self, near: Vector, right: f64, up: f64) -> Vector {
        let depth = DISTANCE - self.seen_from(&self.camera, near).z;
        let steps = (depth / DISTANCE - self.start_of_sight) * self.radius;
        self.ray(right, up).at(steps)
    }

    /// Returns a cube in the middle of the view, as high as the view and at the depth of `near`.
    pub fn cube_in_view(&self, near: Vector) -> Bounds {
        let half_size = self.spacing.map(|spacing| self.height() / 2.0 / spacing);
        Bounds::around([self.beside(near, 0.0, 0.0)]).grown(half_size)
    }

    /// Returns the position that the camera looks at.
    pub fn target(&self) -> Vector {
        self.centre + (self.camera.target * self.radius).component_div(&self.spacing)
    }

    /// Returns a camera that looks at a position, with a view of this height in millimetres.
    pub fn looking_at(&self, position: Vector, height: f64) -> Camera {
        let mut camera = Camera { target: self.in_radii(position), ..self.camera };
        camera.zoom_by(self.height() / height);
        camera
    }

    /// Returns a camera that looks in the same direction, and whose view `subject` fills.
    pub fn fitted_to(&self, subject: &Bounds) -> Camera {
        const FILLED_FRACTION: f64 = 0.92;
        let target = self.in_radii((subject.min + subject.max) / 2.0);
        let mut camera = Camera { target, ..self.camera };
        let needed = self.half_height_for(&camera, subject);
        camera.zoom_by(FILLED_FRACTION * self.half_height() / needed);
        camera
    }

    /// Returns where a position appears in the view, whose edges are at -1 and 1.
    pub fn project(&self, position: Vector) -> Vector2<f64> {
        self.projection()(position).xy()
    }

    /// Returns a function that does what [`Self::project`] does, and is quick for many positions.
    /// Its third coordinate is the depth, which grows away from the eye.
    pub fn projection(&self) -> impl Fn(Vector) -> Vector {
        let to_viewer = self.camera.orientation().inverse();
        move |position| {
            let relative = to_viewer * (self.in_radii(position) - self.camera.target);
            let projected = self.camera.onto_target_plane(relative) / self.half_height();
            Vector::new(projected.x / self.aspect, projected.y, -relative.z)
        }
    }

    /// Whether the cuts leave a position.
    pub fn keeps(&self, position: Vector) -> bool {
        self.kept.contains(position) && !self.corner.is_some_and(|corner| corner.contains(position))
    }

    /// Returns the line of sight through a place in the view, whose edges are at -1 and 1.
    ///
    /// The origin and the direction are linear in `right` and `up`, and the shader relies on that.
    pub fn ray(&self, right: f64, up: f64) -> Line {
        let sideways = Vector::new(right * self.aspect, up, 0.0) * self.half_height();
        let backward = Vector::z() * DISTANCE;
        let (eye, direction) = if self.camera.orthographic {
            (backward + sideways, -backward)
        } else {
            (backward, sideways - backward)
        };
        let eye = eye + direction * self.start_of_sight;
        let orientation = self.camera.orientation();
        let eye_in_millimetres = (self.camera.target + orientation * eye) * self.radius;
        Line {
            origin: self.centre + eye_in_millimetres.component_div(&self.spacing),
            direction: (orientation * direction).component_div(&self.spacing),
            stretch: Stretch { from: 0.0, to: f64::INFINITY },
            slack: Vector::zeros(),
        }
    }

    /// Returns the points along a line of sight that the cuts have left, nearest first.
    pub fn points_in_sight(
        &self,
        array_view: ArrayView<'_>,
        right: f64,
        up: f64,
    ) -> impl Iterator<Item = [i32; 3]> {
        const STEPS_PER_POINT: f64 = 16.0;
        let ray = self.ray(right, up);
        let line = Line { direction: ray.direction.normalize(), ..ray };
        let Stretch { from, to } = line.inside(&self.kept.grown(Vector::repeat(-1e-6)));
        // A single layer is the same at every depth, so only the movement across it counts.
        let speed = if self.flat { line.direction.xy().norm().max(1e-12) } else { 1.0 };
        let distances = (0..).map(move |step| from + f64::from(step) / (STEPS_PER_POINT * speed));
        let positions = distances
            .take_while(move |distance| *distance <= to)
            .map(move |distance| line.at(distance))
            .filter(|position| self.keeps(*position));
        let mut last = None;
        let points = positions.map(move |position| array_view.nearest_point(position));
        points.filter(move |point| last.replace(*point) != Some(*point))
    }

    /// Returns the first point along a line of sight whose class is visible.
    pub fn pick(
        &self,
        array_view: ArrayView<'_>,
        right: f64,
        up: f64,
        is_visible: impl Fn(ClassId) -> bool,
    ) -> Option<[i32; 3]> {
        self.points_in_sight(array_view, right, up).find(|point| {
            let stored = array_view.stored(*point);
            stored.is_some_and(|[x, y, z]| is_visible(array_view.array.row_at(y, z).class_at(x)))
        })
    }
}
