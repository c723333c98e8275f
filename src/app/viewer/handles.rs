//! What is drawn over the 3D view: the handles of the cuts, and the axis gizmo.

use std::ops::RangeInclusive;

use eframe::egui::{
    self, Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Response, Sense, Ui, Vec2, vec2,
};

use crate::app::theme;
use crate::app::widgets::Explained;
use crate::array::{AXIS_NAMES, ArrayView};
use crate::geometry::Vector;
use crate::render::Plane;
use crate::render::camera::{Camera, Cut, Cuts, GridPlacement, View};

/// A 3D view, and its place on the screen.
pub struct Viewport<'a> {
    pub view: &'a View,
    pub area: Rect,
    /// Where the grid that is drawn lies in the saved array.
    pub placement: GridPlacement,
}

impl Viewport<'_> {
    pub fn to_screen(&self, position: Vector) -> Pos2 {
        let projected = self.view.project(position);
        self.area.center() + vec2(projected.x as f32, -projected.y as f32) * self.area.size() / 2.0
    }

    /// Shows a handle for each cut. It slides along an edge of the array's box.
    pub fn cut_handles(&self, ui: &Ui, array_view: ArrayView<'_>, cuts: &mut Cuts) {
        let axis_count = if array_view.array.grid().is_flat() { 2 } else { 3 };
        for axis in 0..axis_count {
            self.cut_handle(ui, axis, array_view.range(axis), cuts);
        }
    }

    fn cut_handle(&self, ui: &Ui, axis: usize, layers: RangeInclusive<i32>, cuts: &mut Cuts) {
        let layer = f64::from(cuts.layers[axis]);
        // A handle that is out of view waits at the border, above the note in the corner.
        let border = self.area.shrink(9.0).with_max_y(self.area.bottom() - 23.0);
        let centre = border.clamp(self.on_handle_edge(axis, layer));
        let grip = Rect::from_center_size(centre, Vec2::splat(16.0));
        let tooltip = "Drag to move this cut. Click to flip it; right-click to turn it off.";
        let response = ui
            .interact(grip, egui::Id::unique(("cut handle", axis)), Sense::click_and_drag())
            .on_hover_cursor(CursorIcon::Grab)
            .explained(&format!("{} cut handle", AXIS_NAMES[axis]), tooltip);
        cuts.sides[axis] = match cuts.sides[axis] {
            _ if response.secondary_clicked() => Cut::None,
            Cut::KeepBelow if response.clicked() => Cut::KeepAbove,
            Cut::KeepAbove if response.clicked() => Cut::KeepBelow,
            Cut::None if response.clicked() || response.dragged() => Cut::KeepBelow,
            unchanged => unchanged,
        };
        if let Some(dragged_to) = self.dragged_layer(ui, &response, axis, layer, layers) {
            cuts.layers[axis] = dragged_to;
        }

        let painter = ui.painter_at(self.area);
        let colour = theme::of(ui).axes[axis];
        let is_cut = cuts.sides[axis] != Cut::None;
        let is_active = response.hovered() || response.dragged();
        if is_cut || is_active {
            let opacity = if is_active { 0.9 } else { 0.4 };
            self.paint_plane(&painter, axis, layer, colour.gamma_multiply(opacity));
        }
        let radius = if is_active { 6.0 } else { 4.5 };
        let fill = if is_cut { colour } else { theme::of(ui).overlay_background() };
        painter.circle(centre, radius, fill, (1.3, colour));
    }

    /// Returns the place on the screen at which a layer meets the edge that carries an axis's
    /// handle. That edge is at the high end of the next axis, and at the low end of the third.
    fn on_handle_edge(&self, axis: usize, layer: f64) -> Pos2 {
        let next_axis = (axis + 1) % 3;
        let mut position = self.view.frame.min;
        position[axis] = layer;
        position[next_axis] = self.view.frame.max[next_axis];
        self.to_screen(position)
    }

    /// Returns the layer that a handle has been dragged to, or `None` if it is not being dragged.
    fn dragged_layer(
        &self,
        ui: &Ui,
        response: &Response,
        axis: usize,
        layer: f64,
        layers: RangeInclusive<i32>,
    ) -> Option<i32> {
        let drag = response.total_drag_delta()?;
        // The view may change to another grid during the drag, so the start is kept in the indices
        // of the saved array.
        if response.drag_started() {
            let start = self.placement.outward(Vector::repeat(layer));
            ui.data_mut(|data| data.insert_temp(response.id, start));
        }
        let start: Option<Vector> = ui.data(|data| data.get_temp(response.id));
        let start = start.map_or(layer, |start| self.placement.inward(start)[axis]);
        let step_count = (layers.end() - layers.start()) as f32;
        let mut one_layer =
            self.on_handle_edge(axis, start + 0.5) - self.on_handle_edge(axis, start - 0.5);
        // An axis that points at the viewer has no direction on the screen, so upward is used.
        if one_layer.length() * step_count < 12.0 {
            one_layer = vec2(0.0, -150.0 / step_count);
        }
        let layer = start + f64::from(drag.dot(one_layer) / one_layer.length_sq());
        Some((layer.round() as i32).clamp(*layers.start(), *layers.end()))
    }

    /// Paints the rectangle in which a layer meets the array's box.
    fn paint_plane(&self, painter: &Painter, axis: usize, layer: f64, colour: Color32) {
        let ends = [self.view.frame.min, self.view.frame.max];
        let third_axis = (axis + 2) % 3;
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)].map(|(next_end, third_end)| {
            let mut corner = ends[next_end];
            corner[axis] = layer;
            corner[third_axis] = ends[third_end][third_axis];
            self.to_screen(corner)
        });
        for pair in corners.windows(2) {
            painter.line_segment([pair[0], pair[1]], (1.0, colour));
        }
    }
}

/// Shows the directions of the three axes in a corner of the view. A click on an axis turns the
/// camera to look along it.
pub fn axis_gizmo(ui: &Ui, area: Rect, camera: &mut Camera) {
    const LENGTH: f32 = 22.0;
    let painter = ui.painter_at(area);
    let centre = area.left_bottom() + vec2(36.0, -36.0);
    let to_viewer = camera.orientation().inverse();
    for (axis, letter) in AXIS_NAMES.into_iter().enumerate() {
        let colour = theme::of(ui).axes[axis];
        let as_seen = to_viewer * Vector::ith(axis, 1.0);
        let direction = vec2(as_seen.x as f32, -as_seen.y as f32);
        painter.line_segment([centre, centre + direction * LENGTH], (2.0, colour));
        let tip = centre + direction * (LENGTH + 7.0);
        let grip = Rect::from_center_size(tip, Vec2::splat(15.0));
        let response = ui.interact(grip, egui::Id::unique(("gizmo", axis)), Sense::click());
        let response = response.explained(&format!("Look along {letter}"), "Look along this axis");
        let ring_width = if response.hovered() { 1.0 } else { 0.0 };
        painter.circle(tip, 7.5, theme::of(ui).overlay_background(), (ring_width, colour));
        let font = FontId::monospace(12.0);
        painter.text(tip - vec2(0.0, 1.0), Align2::CENTER_CENTER, letter, font, colour);
        if response.clicked() {
            camera.face(Plane::ACROSS[axis]);
        }
    }
}
