//! Divides the viewer's area among the views.

use eframe::egui::{Rect, vec2};

use crate::array::ArrayView;
use crate::render::Plane;

/// The height of the row of controls above each view.
pub const HEADER_HEIGHT: f32 = 26.0;
/// A pane that is no wider or no higher than this is not shown.
const MIN_SIDE: f32 = 2.0 * HEADER_HEIGHT;

/// One of the four views.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pane {
    /// The 3D view.
    Solid,
    Slice(Plane),
}

/// Returns each pane that is shown, with its area. That area includes the pane's header.
pub fn arrange(
    area: Rect,
    array_view: ArrayView<'_>,
    maximised: Option<Pane>,
) -> Vec<(Pane, Rect)> {
    let mut tiles = if let Some(pane) = maximised {
        vec![(pane, area)]
    } else if array_view.range(2) == (0..=0) {
        // The array has a single layer, so the other two slices would be only lines.
        let (top, bottom) = area.split_top_bottom_at_fraction(0.6);
        vec![(Pane::Slice(Plane::Xy), top), (Pane::Solid, bottom)]
    } else {
        let (top, bottom) = area.split_top_bottom_at_fraction(0.56);
        let (top_left, top_right) = top.split_left_right_at_fraction(0.5);
        let (bottom_left, bottom_right) = bottom.split_left_right_at_fraction(0.5);
        vec![
            (Pane::Solid, top_left),
            (Pane::Slice(Plane::Xy), top_right),
            (Pane::Slice(Plane::Zy), bottom_left),
            (Pane::Slice(Plane::Xz), bottom_right),
        ]
    };
    for (_, tile) in &mut tiles {
        *tile = tile.shrink2(vec2(2.0, 0.0));
    }
    tiles.retain(|(_, tile)| tile.height() > MIN_SIDE && tile.width() > MIN_SIDE);
    tiles
}
