//! What is drawn over the 3D view and can be gripped: the cut planes and the axes.

use eframe::egui::{self, Align2, CursorIcon, FontId, Painter, Pos2, Rect, Sense, Ui, Vec2, vec2};

use crate::app::theme;
use crate::app::widgets::Explained;
use crate::array::{AXIS_NAMES, Shown};
use crate::picture::Plane;
use crate::picture::camera::{Camera, Cut, Cuts, View};
use crate::scene::Vector;

/// A view on the screen.
pub struct Stage<'a> {
    pub view: &'a View,
    pub area: Rect,
}

impl Stage<'_> {
    pub fn to_screen(&self, position: Vector) -> Pos2 {
        let place = self.view.project(position);
        self.area.center() + vec2(place.x as f32, -place.y as f32) * self.area.size() / 2.0
    }

    /// Each plane has a handle on an edge of the array's box.
    pub fn cut_handles(&self, ui: &Ui, shown: Shown<'_>, cuts: &mut Cuts) {
        const ON_HIGH_SIDE: [[bool; 3]; 3] =
            [[false, true, false], [false, false, true], [true, false, false]];
        let (painter, frame) = (ui.painter_at(self.area), self.view.frame);
        for axis in (0..3).filter(|axis| *shown.range(*axis).end() > 0) {
            let (letter, colour) = (AXIS_NAMES[axis], theme::of(ui).axes[axis]);
            let on_edge = |layer: f64| {
                self.to_screen(Vector::from_fn(|along, _| match ON_HIGH_SIDE[axis][along] {
                    _ if along == axis => layer,
                    true => frame.max[along],
                    false => frame.min[along],
                }))
            };
            let layer = f64::from(cuts.layers[axis]);
            let centre = self.area.shrink(9.0).clamp(on_edge(layer));
            let (id, grip) = (
                egui::Id::unique(("cut handle", axis)),
                Rect::from_center_size(centre, Vec2::splat(16.0)),
            );
            let tooltip = "Drag to move this cut. Click to flip it; right-click to turn it off.";
            let response =
                ui.interact(grip, id, Sense::click_and_drag()).on_hover_cursor(CursorIcon::Grab);
            let response = response.explained(&format!("{letter} cut handle"), tooltip);
            let side = &mut cuts.sides[axis];
            *side = match *side {
                _ if response.secondary_clicked() => Cut::None,
                Cut::KeepBelow if response.clicked() => Cut::KeepAbove,
                Cut::KeepAbove if response.clicked() => Cut::KeepBelow,
                Cut::None if response.clicked() || response.dragged() => Cut::KeepBelow,
                same => same,
            };
            if let Some(moved) = response.total_drag_delta() {
                if response.drag_started() {
                    ui.data_mut(|data| data.insert_temp(id, layer));
                }
                let start: f64 = ui.data(|data| data.get_temp(id)).unwrap_or(layer);
                let range = shown.range(axis);
                let along = on_edge(start + 0.5) - on_edge(start - 0.5);
                // Seen end on, an axis has no direction on the screen, so upward stands in.
                let count = (range.end() - range.start()) as f32;
                let along =
                    if along.length() * count < 12.0 { vec2(0.0, -150.0 / count) } else { along };
                let layer = start + f64::from(moved.dot(along) / along.length_sq());
                cuts.layers[axis] = (layer.round() as i32).clamp(*range.start(), *range.end());
            }
            let (is_cut, is_held) =
                (cuts.sides[axis] != Cut::None, response.hovered() || response.dragged());
            if is_cut || is_held {
                self.paint_plane(
                    &painter,
                    axis,
                    layer,
                    colour.gamma_multiply(if is_held { 0.9 } else { 0.4 }),
                );
            }
            let fill = if is_cut { colour } else { theme::of(ui).backing() };
            painter.circle(centre, if is_held { 6.0 } else { 4.5 }, fill, (1.3, colour));
        }
    }

    fn paint_plane(&self, painter: &Painter, axis: usize, layer: f64, colour: egui::Color32) {
        let ends = [self.view.frame.min, self.view.frame.max];
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)].map(|(first, second)| {
            let mut corner = ends[first];
            (corner[axis], corner[(axis + 2) % 3]) = (layer, ends[second][(axis + 2) % 3]);
            self.to_screen(corner)
        });
        corners
            .windows(2)
            .for_each(|pair| _ = painter.line_segment([pair[0], pair[1]], (1.0, colour)));
    }

    pub fn paint_crosshair(&self, ui: &Ui, layers: [i32; 3]) {
        let (painter, colours) = (ui.painter_at(self.area), theme::of(ui));
        let centre = self.to_screen(layers.map(f64::from).into());
        for toward in [Vec2::X, -Vec2::X, Vec2::Y, -Vec2::Y] {
            for (width, colour) in [(3.0, colours.backing()), (1.0, colours.strong)] {
                painter
                    .line_segment([centre + 4.0 * toward, centre + 9.0 * toward], (width, colour));
            }
        }
    }
}

/// A click on an axis looks along it.
pub fn axis_gizmo(ui: &Ui, area: Rect, camera: &mut Camera) {
    const LENGTH: f32 = 22.0;
    let (painter, origin) = (ui.painter_at(area), area.left_bottom() + vec2(36.0, -36.0));
    let to_viewer = camera.orientation().inverse();
    for (axis, letter) in AXIS_NAMES.into_iter().enumerate() {
        let (seen, colour) = (to_viewer * Vector::ith(axis, 1.0), theme::of(ui).axes[axis]);
        let toward = vec2(seen.x as f32, -seen.y as f32);
        painter.line_segment([origin, origin + toward * LENGTH], (2.0, colour));
        let tip = origin + toward * (LENGTH + 7.0);
        let grip = Rect::from_center_size(tip, Vec2::splat(15.0));
        let response = ui.interact(grip, egui::Id::unique(("gizmo", axis)), Sense::click());
        let response = response.explained(&format!("Look along {letter}"), "Look along this axis");
        painter.circle(tip, 7.5, theme::of(ui).backing(), (f32::from(response.hovered()), colour));
        painter.text(
            tip - vec2(0.0, 1.0),
            Align2::CENTER_CENTER,
            letter,
            FontId::monospace(12.0),
            colour,
        );
        if response.clicked() {
            camera.face(Plane::ACROSS[axis]);
        }
    }
}
