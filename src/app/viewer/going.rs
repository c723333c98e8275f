//! Moves the crosshair and the cameras to a place, and says which place the views show.

use super::Viewer;
use super::panes::Pane;
use crate::app::state::Destination;
use crate::app::state::display::DisplayData;
use crate::app::state::measurement::Measurement;
use crate::app::state::snapping::{Aim, End, EndKind};
use crate::engine::{Clearance, MeasuredOn};
use crate::geometry::{Bounds, Vector};
use crate::render::Plane;
use crate::render::camera::{Camera, Cut, View};
use crate::render::shape_slice::PixelPlane;

impl Viewer {
    /// Brings the whole array back into every view, from the first direction.
    pub fn reset_cameras(&mut self) {
        self.solid.reset();
        for slice in &mut self.slices {
            slice.frame.reset();
        }
    }

    /// Zooms every view to the visible geometry.
    pub fn fit(&mut self) {
        if let Some(display) = self.last_display() {
            self.zoom_to(&display.visible_bounds(self.shows_whole), &display);
        }
    }

    /// Zooms every view to a box, which is in indices.
    pub(super) fn zoom_to(&mut self, subject: &Bounds, display: &DisplayData) {
        let array_view = self.array_view(display);
        self.solid.keep_fitted_to(*subject);
        for slice in &mut self.slices {
            slice.frame.fit(subject, array_view);
        }
    }

    pub(super) fn go_to(&mut self, destination: &Destination, display: &DisplayData) {
        let position = display.to_indices(destination.position);
        self.move_crosshair(position, display);
        let array_view = self.array_view(display);
        match destination.zoom_to {
            Some(Bounds { min, max }) => {
                for slice in &mut self.slices {
                    slice.frame.is_stretched = false;
                }
                let subject = Bounds::between(display.to_indices(min), display.to_indices(max));
                self.zoom_to(&subject, display);
                for slice in &mut self.slices {
                    slice.stretch_if_longer_than(10.0);
                }
            }
            None => {
                self.solid.bring_into_view(self.crosshair, array_view);
                for slice in &mut self.slices {
                    slice.bring_into_view(self.crosshair, array_view);
                }
            }
        }
    }

    /// Goes to the narrowest place between two electrodes, and draws it as a measurement.
    pub fn show_clearance(&mut self, clearance: &Clearance, measured_on: MeasuredOn) {
        /// The views show at least this many cells.
        const MIN_CELLS: f64 = 16.0;
        let Some(display) = self.last_display() else { return };
        let ends = [clearance.from, clearance.to].map(|end| display.to_indices(end));
        let gap = Bounds::around(ends);
        self.shows_whole |= !self.array_view(&display).frame().holds(&gap);
        let kind = match measured_on {
            MeasuredOn::Shapes => EndKind::ShapeSurface,
            MeasuredOn::Points => EndKind::PointSurface,
        };
        let [from, to] = ends.map(|position| Aim::Fixed(End { position, kind }));
        self.measurement.insert(Measurement::default()).set(from, to);

        self.move_crosshair(gap.centre(), &display);
        let array_view = self.array_view(&display);
        self.cut_along(array_view.to_millimetres(gap.size()), &display);
        let half_size = Vector::from_fn(|axis, _| {
            (3.0 * clearance.distance / array_view.spacing(axis)).max(MIN_CELLS / 2.0)
        });
        let surroundings = Bounds::around([gap.centre()]).grown(half_size);
        for slice in &mut self.slices {
            slice.frame.is_stretched = false;
        }
        self.zoom_to(&surroundings.intersection(&array_view.frame()), &display);
    }

    /// Replaces a cut that runs across a gap, and so hides one of its sides, by one along the gap.
    fn cut_along(&mut self, gap: Vector, display: &DisplayData) {
        if self.cuts.sides[gap.imax()] == Cut::None || display.array.grid().is_flat() {
            return;
        }
        let toward_eye = self.solid.camera.orientation() * Vector::z();
        let axes = (0..3).filter(|axis| *axis != gap.imax());
        let facing = axes.max_by(|a, b| toward_eye[*a].abs().total_cmp(&toward_eye[*b].abs()));
        self.cuts.sides = [Cut::None; 3];
        if let Some(axis) = facing {
            self.cuts.sides[axis] =
                if toward_eye[axis] > 0.0 { Cut::KeepBelow } else { Cut::KeepAbove };
        }
    }

    pub(super) fn move_crosshair(&mut self, mut position: Vector, display: &DisplayData) {
        // The crosshair of a 2D array stays in its plane, so it goes to the same ring there.
        if self.array_view(display).is_revolved() {
            position.y = position.yz().norm().copysign(position.y);
        }
        self.crosshair = position;
        self.keep_crosshair_in_array(display);
    }

    pub(super) fn keep_crosshair_in_array(&mut self, display: &DisplayData) {
        let array_view = self.array_view(display);
        for axis in 0..3 {
            let (first, last) = array_view.range(axis).into_inner();
            self.crosshair[axis] = self.crosshair[axis].clamp(first.into(), last.into());
        }
        if display.array.grid().is_flat() {
            self.crosshair.z = 0.0;
        }
        self.cuts.layers = array_view.nearest_point(self.crosshair);
    }

    pub fn is_stretched(&self) -> bool {
        self.slices.iter().any(|slice| slice.frame.is_stretched)
    }

    /// Stretches all the slices or none, and fits them to the visible geometry.
    pub fn set_stretched(&mut self, is_stretched: bool) {
        let Some(display) = self.last_display() else { return };
        let geometry = display.visible_bounds(self.shows_whole);
        let array_view = self.array_view(&display);
        for slice in &mut self.slices {
            slice.frame.is_stretched = is_stretched;
            slice.frame.fit(&geometry, array_view);
        }
    }

    /// Turns the 3D view to its first direction.
    pub fn look_obliquely(&mut self) {
        let Camera { yaw, pitch, .. } = self.solid.first_direction;
        self.solid.camera = Camera { yaw, pitch, ..self.solid.camera };
    }

    /// Returns the slice that a figure shows, as it is framed. It is the maximised slice, or else
    /// the one that shows the most.
    pub fn main_slice(&self) -> Option<(PixelPlane, &super::SliceView)> {
        let plane = match self.maximised {
            Some(Pane::Slice(plane)) => plane,
            Some(Pane::Solid) => return None,
            None => self.main_plane,
        };
        let slice = &self.slices[plane.axes()[2]];
        let layer = slice.layer(self.crosshair, &*self.last_display()?);
        Some((slice.mapping.as_ref()?.pixel_plane(plane, layer, 1.0), slice))
    }

    pub fn shows_whole(&self) -> bool {
        self.shows_whole
    }

    /// Returns a box, in the file's millimetres, around the visible geometry that is in the view
    /// with the closest zoom.
    pub fn region_in_view(&self) -> Option<Bounds> {
        let display = self.last_display()?;
        let array_view = self.array_view(&display);
        let is_shown = |pane: Pane| self.maximised.is_none_or(|maximised| maximised == pane);
        let mut regions = Vec::new();
        for (plane, slice) in Plane::ACROSS.into_iter().zip(&self.slices) {
            if is_shown(Pane::Slice(plane)) {
                regions.extend(slice.region_in_view(array_view, self.crosshair));
            }
        }
        let geometry = display.visible_bounds(self.shows_whole);
        if is_shown(Pane::Solid) && self.solid.is_zoomed_in() {
            let view = View::new(array_view, self.solid.camera, self.cuts, 1.0);
            regions.push(view.cube_in_view(self.crosshair));
        }
        let closest = regions.into_iter().min_by(|a, b| a.size().max().total_cmp(&b.size().max()));
        let region = closest.map_or(geometry, |in_view| {
            let overlap = in_view.intersection(&geometry);
            if overlap.is_empty() { in_view } else { overlap }
        });
        Some(display.bounds_in_millimetres(&region))
    }
}
