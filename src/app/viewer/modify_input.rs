//! Gives the pointer to the drawing tool and to the handles, before the slices use it to pan.

use eframe::egui::{self, CursorIcon, Key, PointerButton, Popup, Pos2, Response, Ui, Vec2};

use super::Viewer;
use super::slice_mapping::SliceMapping;
use super::slice_view::SliceView;
use crate::app::state::Workspace;
use crate::app::state::display::DisplayData;
use crate::app::state::modifying::{Aim, Lattice};
use crate::geometry::{Bounds, Vector};
use crate::ide::picture::{Handle, HandleKind, ShapeHandles};
use crate::render::Plane;

/// The pointer takes a handle from this many screen points away.
const GRAB_DISTANCE: f32 = 7.0;
/// A handle that is nearer than this to a more important one is not shown.
const MIN_HANDLE_GAP: f32 = 7.0;
/// The length on the screen of the arm that turns a transform.
const ARM_LENGTH: f32 = 44.0;

/// A slice as it is on the screen, with conversions to and from millimetres.
pub(super) struct SliceOnScreen<'a> {
    pub axes: [usize; 3],
    pub response: Response,
    mapping: SliceMapping,
    layer: f64,
    display: &'a DisplayData,
}

impl SliceOnScreen<'_> {
    pub fn across(&self) -> usize {
        self.axes[2]
    }

    pub fn to_screen(&self, millimetres: Vector) -> Pos2 {
        let indices = self.display.to_indices(millimetres);
        self.mapping.to_screen([indices[self.axes[0]], indices[self.axes[1]]])
    }

    /// Returns the end of the arm that runs from a transform's origin toward a position.
    pub fn arm_end(&self, origin: Vector, toward: Vector) -> Pos2 {
        let direction = (toward - origin).normalize();
        let [right, up] =
            [0, 1].map(|side| direction[self.axes[side]] / self.pixel()[self.axes[side]]);
        self.to_screen(origin) + ARM_LENGTH * Vec2::new(right as f32, -up as f32).normalized()
    }

    /// Returns the handles that are in view and do not cover each other, with their places.
    pub fn visible_handles<'h>(&self, shape: &'h ShapeHandles) -> Vec<(&'h Handle, Pos2)> {
        let mut visible: Vec<(&Handle, Pos2)> = Vec::new();
        for handle in &shape.in_slices[self.across()] {
            let place = match handle.kind {
                HandleKind::Angle => {
                    self.arm_end(handle.position, handle.position + handle.arms[0])
                }
                _ => self.to_screen(handle.position),
            };
            if !self.mapping.area.expand(GRAB_DISTANCE).contains(place) {
                continue;
            }
            match visible.iter_mut().find(|(_, other)| other.distance(place) < MIN_HANDLE_GAP) {
                Some(covered) if covered.0.is_locked() && !handle.is_locked() => {
                    *covered = (handle, place);
                }
                Some(_) => {}
                None => visible.push((handle, place)),
            }
        }
        visible
    }

    pub fn handle_at<'h>(
        &self,
        shape: &'h ShapeHandles,
        pointer: Pos2,
    ) -> Option<(&'h Handle, Pos2)> {
        let near = self
            .visible_handles(shape)
            .into_iter()
            .filter(|(_, place)| place.distance(pointer) <= GRAB_DISTANCE);
        near.min_by(|a, b| a.1.distance(pointer).total_cmp(&b.1.distance(pointer)))
    }

    /// Returns the length of a screen point along each axis of the slice, in millimetres.
    fn pixel(&self) -> Vector {
        let mut cells = Vector::zeros();
        for side in 0..2 {
            cells[self.axes[side]] = self.mapping.scale(side).recip();
        }
        self.display.to_millimetres(cells) - self.display.to_millimetres(Vector::zeros())
    }

    fn aim(&self, ui: &Ui, pointer: Pos2) -> Aim {
        let mut indices = Vector::repeat(self.layer);
        for (axis, index) in self.axes.into_iter().zip(self.mapping.to_indices(pointer)) {
            indices[axis] = index;
        }
        let modifiers = ui.input(|input| input.modifiers);
        Aim {
            across: self.across(),
            position: self.display.to_millimetres(indices),
            pixel: self.pixel(),
            lattice: Lattice::of(self.display),
            is_free: modifiers.command || modifiers.alt,
            is_straight: modifiers.shift,
        }
    }
}

impl Viewer {
    /// Returns the slices that were drawn last.
    pub(super) fn slices_on_screen<'a>(
        &self,
        ui: &Ui,
        display: &'a DisplayData,
    ) -> Vec<SliceOnScreen<'a>> {
        let on_screen = |plane: Plane| {
            let slice = &self.slices[plane.axes()[2]];
            Some(SliceOnScreen {
                axes: plane.axes(),
                response: ui.ctx().read_response(SliceView::id(plane))?,
                mapping: slice.mapping.clone()?,
                layer: slice.layer(self.crosshair, display),
                display,
            })
        };
        Plane::ACROSS.into_iter().filter_map(on_screen).collect()
    }

    /// Returns the views that have a context menu.
    pub fn view_responses(&self, ui: &Ui) -> Vec<Response> {
        let ids = Plane::ACROSS.map(SliceView::id).into_iter().chain([egui::Id::unique("3D view")]);
        ids.filter_map(|id| ui.ctx().read_response(id)).collect()
    }

    /// Follows a change of the grid, and keeps the same millimetres in each slice.
    pub(super) fn hold_slices(&mut self, old: &DisplayData, new: &DisplayData) {
        if old.has_grid_of(new) {
            return;
        }
        let [old_view, new_view] = [old, new].map(|display| self.array_view(display));
        let moved = |position: Vector| new.to_indices(old.to_millimetres(position));
        let subjects = self.slices.each_ref().map(|slice| slice.frame.subject(old_view));
        let crosshair = moved(self.crosshair);
        self.follow_grid(old, new);
        self.crosshair = crosshair;
        for (slice, Bounds { min, max }) in self.slices.iter_mut().zip(subjects) {
            slice.frame.set_subject(&Bounds::between(moved(min), moved(max)), new_view);
        }
    }

    /// Returns the point of the crosshair that a revolution's axis passes through, in millimetres.
    pub(super) fn revolution_centre(&self, display: &DisplayData) -> Vector {
        display.to_millimetres(Vector::from_fn(|axis, _| {
            self.slices[axis].layer(self.crosshair, display)
        }))
    }

    /// Handles the pointer and Escape. `has_keys` is false while a dialog is open.
    pub(super) fn take_modify_input(
        &mut self,
        ui: &Ui,
        display: &DisplayData,
        workspace: &mut Workspace,
        has_keys: bool,
    ) {
        let near = workspace.inspection.selected_position().unwrap_or(self.crosshair);
        self.modifying.near = display.to_millimetres(near);
        self.modifying.tool.is_flat = display.array.grid().is_flat();
        // The click or the Escape that closes a menu belongs to that menu.
        let is_menu_open = Popup::is_any_open(ui.ctx());
        let is_in_menu = std::mem::replace(&mut self.was_menu_open, is_menu_open) || is_menu_open;
        if has_keys && ui.input(|input| input.key_pressed(Key::Escape)) && !is_in_menu {
            self.modifying.cancel(workspace);
            return;
        }
        let slices = self.slices_on_screen(ui, display);
        let pointed = slices.iter().find_map(|slice| {
            let pointer = slice.response.interact_pointer_pos().or(slice.response.hover_pos())?;
            Some((slice, pointer))
        });
        match pointed {
            _ if self.measurement.is_some() || is_in_menu => {}
            Some((slice, pointer)) if self.modifying.is_drawing() => {
                self.draw_at(ui, slice, pointer);
            }
            Some((slice, pointer)) => self.drag_at(ui, slice, pointer, workspace),
            None => self.modifying.point_at(None),
        }
        if !ui.input(|input| input.pointer.primary_down()) {
            self.modifying.end_drag();
        }
    }

    /// A drag adds a point where it starts and where it ends. A click adds one.
    fn draw_at(&mut self, ui: &Ui, slice: &SliceOnScreen<'_>, pointer: Pos2) {
        let response = &slice.response;
        let centre = self.revolution_centre(slice.display);
        let modifying = &mut self.modifying;
        if response.drag_started_by(PointerButton::Primary)
            && modifying.tool.points().is_empty()
            && let Some(start) = ui.input(|input| input.pointer.press_origin())
        {
            modifying.add_point(&slice.aim(ui, start), centre);
        }
        let aim = slice.aim(ui, pointer);
        let ends_drag =
            response.drag_stopped_by(PointerButton::Primary) && !modifying.tool.points().is_empty();
        if response.clicked() || ends_drag {
            modifying.add_point(&aim, centre);
        }
        modifying.point_at(Some(&aim));
        let is_refused = modifying.tool.refusal(slice.across()).is_some();
        ui.ctx().set_cursor_icon(if is_refused {
            CursorIcon::NotAllowed
        } else {
            CursorIcon::Crosshair
        });
    }

    fn drag_at(
        &mut self,
        ui: &Ui,
        slice: &SliceOnScreen<'_>,
        pointer: Pos2,
        workspace: &mut Workspace,
    ) {
        let press = ui.input(|input| {
            input.pointer.press_origin().filter(|_| input.pointer.primary_pressed())
        });
        if let Some(start) = press
            && let Some(shape) = self.modifying.handles().cloned()
            && let Some((handle, _)) = slice.handle_at(&shape, start)
        {
            self.modifying.begin_drag(handle, &slice.aim(ui, start), workspace);
        }
        let response = &slice.response;
        let is_dragged = response.dragged_by(PointerButton::Primary)
            || response.drag_stopped_by(PointerButton::Primary);
        if is_dragged {
            self.modifying.drag_to(&slice.aim(ui, pointer), workspace);
        }
    }
}
