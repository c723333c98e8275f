//! The 3D view.

use eframe::egui::{self, PointerButton, Rect, Response, Sense, Ui};
use nalgebra::Vector2;

use super::handles::{Viewport, axis_gizmo};
use super::slice_picture::caption_comparison;
use super::solid_grid::SolidGrid;
use super::solid_picture::{SolidPicture, is_dragging_a_view};
use super::{DrawContext, Gesture, Pointing, field_layer, marks, wheel};
use crate::app::state::display::DisplayData;
use crate::app::state::probe::{ProbeRequest, Source, Spot};
use crate::app::state::snapping::{Aim, End, EndKind};
use crate::app::state::view_grid::{Sight, ViewGrid};
use crate::app::widgets::name;
use crate::array::ArrayView;
use crate::base::wording::{number, numbers};
use crate::geometry::{Bounds, Vector};
use crate::render::camera::{Camera, Cuts, GridPlacement, View};
use crate::render::palette::EMPTY;

pub struct SolidView {
    pub camera: Camera,
    /// The direction that the model was first seen from.
    pub first_direction: Camera,
    /// The view's width divided by its height, when it was last drawn.
    pub aspect: f64,
    /// The box that the camera was fitted to, until the user zooms or pans.
    subject: Option<Bounds>,
    needs_fit: bool,
    pub grid: SolidGrid,
    picture: SolidPicture,
}

/// The points that the view draws: those of the saved array, or of the view's own grid.
struct Drawn<'a> {
    display: &'a DisplayData,
    array_view: ArrayView<'a>,
    placement: GridPlacement,
}

impl Default for SolidView {
    fn default() -> Self {
        Self {
            camera: Camera::default(),
            first_direction: Camera::default(),
            aspect: 1.0,
            subject: None,
            needs_fit: false,
            grid: SolidGrid::default(),
            picture: SolidPicture::default(),
        }
    }
}

impl SolidView {
    /// Returns a view that shows the same, and has no textures yet.
    pub fn copy(&self) -> Self {
        Self { grid: self.grid.copy(), picture: SolidPicture::default(), ..*self }
    }

    /// Shows the whole array from the first direction. The kind of projection stays.
    pub fn reset(&mut self) {
        self.camera = Camera { orthographic: self.camera.orthographic, ..self.first_direction };
        self.keep_fitted_to(Bounds::EVERYWHERE);
    }

    /// Fits the camera to a box, and does so again whenever the view changes its shape.
    pub fn keep_fitted_to(&mut self, subject: Bounds) {
        self.subject = Some(subject);
        self.needs_fit = true;
    }

    pub fn set_camera(&mut self, camera: Camera) {
        self.camera = camera;
        self.subject = None;
    }

    pub fn is_fitted(&self) -> bool {
        self.subject.is_some()
    }

    pub fn is_zoomed_in(&self) -> bool {
        !self.is_fitted() && self.camera.zoom > 1.5
    }

    /// Pans to a position if it is out of view.
    pub fn bring_into_view(&mut self, position: Vector, array_view: ArrayView<'_>) {
        let view = View::new(array_view, self.camera, Cuts::default(), self.aspect);
        if view.project(position).amax() > 1.0 {
            self.set_camera(view.looking_at(position, view.height()));
        }
    }

    /// Draws the view and its handles.
    pub(super) fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        context: &DrawContext<'_>,
        cuts: &mut Cuts,
        crosshair: &mut Vector,
    ) -> Option<Pointing> {
        let response = ui.interact(area, egui::Id::unique("3D view"), Sense::click_and_drag());
        name(&response, "3D view");
        let whole_view = self.move_camera(ui, &response, context.array_view, *cuts);
        let sight = Sight { view: whole_view.clone(), cuts: *cuts, crosshair: *crosshair };
        let grid = self.grid.update(context, &sight, is_dragging_a_view(ui));
        let drawn = Drawn::new(grid.as_deref(), context);
        let layers = drawn.array_view.nearest_point(drawn.placement.inward(*crosshair));
        let mut drawn_cuts = Cuts { layers, ..*cuts };
        let (view, volume, highlight) = match &grid {
            Some(grid) => {
                let view = whole_view.of_grid(drawn.array_view, drawn.placement, drawn_cuts);
                (view, &grid.volume, self.grid.marks_on(grid, context))
            }
            None => {
                let highlight = context.highlight.map(|highlight| highlight.volume.clone());
                (whole_view, &context.display.volume, highlight)
            }
        };
        self.picture.set_field(context, drawn.placement);
        self.picture.show(ui, area, context, view.clone(), volume, highlight.as_ref());

        let viewport = Viewport { view: &view, area, placement: drawn.placement };
        let painter = ui.painter_at(area);
        let to_screen = |position: Vector| viewport.to_screen(drawn.placement.inward(position));
        let blocks = volume.reduction().map(|_| numbers(volume.step.map(f64::from), "×"));
        let note = blocks.map(|blocks| format!("reduced to blocks of {blocks}"));
        let note =
            self.grid.failure().or(note).or_else(|| describe_cells(grid.as_deref(), context));
        marks::note(ui, area.with_min_x(area.left() + 72.0), &note.unwrap_or_default());
        caption_comparison(ui, context, area);
        if let Some(field) = context.field {
            field_layer::mark_strongest(&painter, to_screen(field.picture.strongest));
        }
        if !context.is_for_image {
            marks::small_cross(ui, &painter, to_screen(*crosshair));
            if let Some(selected) = context.selected {
                marks::selection(ui, &painter, to_screen(selected));
            }
            viewport.cut_handles(ui, drawn.array_view, &mut drawn_cuts);
            cuts.sides = drawn_cuts.sides;
            let dragged_to = drawn.placement.outward(drawn_cuts.layers.map(f64::from).into());
            for axis in (0..3).filter(|axis| drawn_cuts.layers[*axis] != layers[*axis]) {
                crosshair[axis] = dragged_to[axis];
            }
        }
        marks::measurement(ui, &painter, context, to_screen);
        axis_gizmo(ui, area, &mut self.camera);
        drawn.pointing(&response, &viewport)
    }

    /// Applies a fit, the wheel and any drag to the camera. Returns the view of the saved array.
    fn move_camera(
        &mut self,
        ui: &Ui,
        response: &Response,
        array_view: ArrayView<'_>,
        cuts: Cuts,
    ) -> View {
        let aspect = f64::from(response.rect.aspect_ratio());
        let view_from = |camera: Camera| View::new(array_view, camera, cuts, aspect);
        let has_new_shape = std::mem::replace(&mut self.aspect, aspect) != aspect;
        if (std::mem::take(&mut self.needs_fit) || has_new_shape)
            && let Some(subject) = self.subject
        {
            let view = view_from(self.camera);
            let mut subject = subject.intersection(&view.frame);
            if view.flat {
                subject.min.z = view.frame.min.z;
                subject.max.z = view.frame.max.z;
            }
            self.camera = view.fitted_to(&subject);
        }

        let half_height = view_from(self.camera).half_height();
        let to_view = |offset: egui::Vec2| {
            let offset = offset / (response.rect.height() / 2.0);
            Vector2::new(f64::from(offset.x), f64::from(-offset.y))
        };
        let drag = to_view(response.drag_delta());
        if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            self.camera.orbit(drag);
        } else if response.dragged() {
            self.camera.pan(drag * half_height);
            self.subject = None;
        }
        if let Some(pointer) = response.hover_pos()
            && wheel::zoom_factor(ui) != 1.0
        {
            self.camera.zoom_by(wheel::zoom_factor(ui));
            // The pan keeps what is under the pointer there.
            let change = view_from(self.camera).half_height() - half_height;
            self.camera.pan(to_view(pointer - response.rect.center()) * change);
            self.subject = None;
        }
        view_from(self.camera)
    }
}

/// Says which grid the view of a tree of volumes draws.
fn describe_cells(grid: Option<&ViewGrid>, context: &DrawContext<'_>) -> Option<String> {
    let saved = context.display.snapshot.is_fitted_tree().then(|| context.array_view.spacing(0))?;
    Some(match grid {
        Some(grid) => format!("cells of {} mm, for display only", number(grid.cell())),
        None => format!("cells of {} mm", number(saved)),
    })
}

impl<'a> Drawn<'a> {
    fn new(grid: Option<&'a ViewGrid>, context: &DrawContext<'a>) -> Self {
        match grid {
            Some(grid) => Self {
                display: &grid.display,
                array_view: ArrayView { array: &grid.array, whole: context.array_view.whole },
                placement: grid.placement,
            },
            None => Self {
                display: context.display,
                array_view: context.array_view,
                placement: GridPlacement::SAME,
            },
        }
    }

    fn spot_at(&self, point: [i32; 3]) -> Option<Spot> {
        let stored @ [x, y, z] = self.array_view.stored(point)?;
        let array = self.array_view.array;
        let source = if self.placement == GridPlacement::SAME {
            Source::Points
        } else {
            let class = array.row_at(y, z).class_at(x);
            let value = Some(array.point(stored).potential);
            Source::Picture { display_id: self.display.id, class, value }
        };
        let position = self.placement.outward(point.map(f64::from).into());
        Some(Spot { position, shows_whole: self.array_view.whole, source })
    }

    /// Returns what the pointer does. Returns `None` during a drag.
    fn pointing(&self, response: &Response, viewport: &Viewport<'_>) -> Option<Pointing> {
        let Viewport { view, area, .. } = *viewport;
        let pointer = response.hover_pos().filter(|_| !response.dragged())?;
        let from_centre = (pointer - area.center()) / (area.size() / 2.0);
        let right = from_centre.x.into();
        let up = (-from_centre.y).into();
        let palette = &self.display.palette;
        // A see-through point is picked only if no solid point lies behind it.
        let solid = view.pick(self.array_view, right, up, |class| palette.is_opaque(class));
        let point = solid.or_else(|| {
            view.pick(self.array_view, right, up, |class| palette.of_class(class) != EMPTY)
        });
        let spot = point.and_then(|point| self.spot_at(point));
        let request = || match spot {
            Some(spot) => ProbeRequest::At(spot),
            None => {
                let points = view.points_in_sight(self.array_view, right, up);
                ProbeRequest::HoleAmong(points.filter_map(|point| self.spot_at(point)).collect())
            }
        };
        let gesture = if response.double_clicked() {
            Gesture::DoubleClick(request())
        } else if response.clicked() {
            Gesture::Click(request())
        } else {
            Gesture::Hover
        };
        let is_saved = self.placement == GridPlacement::SAME;
        let kind = if is_saved { EndKind::GridPoint } else { EndKind::DisplayPoint };
        let aim = spot.map(|spot| Aim::Fixed(End { position: spot.position, kind }));
        Some(Pointing { spot, aim, gesture })
    }
}
