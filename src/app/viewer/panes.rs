//! Divides the viewer's area among the views.

use eframe::egui::{Rect, vec2};

use crate::array::ArrayView;
use crate::geometry::Vector;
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

/// How the four views of a 3D array share the area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrangement {
    /// Two by two.
    Square,
    /// This slice has the whole width, below the others.
    Wide(Plane),
    /// This slice has the whole height, to the right of the others.
    Tall(Plane),
}

impl Arrangement {
    /// Gives a long model's slice the whole width or height. `size` is the size of the model.
    pub fn around(main: Plane, size: Vector) -> Self {
        const LONG: f64 = 2.2;
        // If the main slice runs across the model, the long slice is one that holds its axis.
        let planes = [main, Plane::Xy, Plane::Zy];
        let long = planes.into_iter().find_map(|plane| {
            let [right, up, _] = plane.axes();
            if size[right] > LONG * size[up] && right == size.imax() {
                Some(Self::Wide(plane))
            } else {
                (size[up] > LONG * size[right] && up == size.imax()).then_some(Self::Tall(plane))
            }
        });
        // A plate is as wide as it is long, and its own plane needs the room most.
        let is_rod = size.iter().filter(|side| **side * LONG > size.max()).count() == 1;
        long.filter(|_| is_rod).unwrap_or(Self::Square)
    }

    fn tiles(self, area: Rect) -> Vec<(Pane, Rect)> {
        let (long, long_tile, solid_tile, rest) = match self {
            Self::Square => {
                let (top, bottom) = area.split_top_bottom_at_fraction(0.56);
                let (top_left, top_right) = top.split_left_right_at_fraction(0.5);
                let (bottom_left, bottom_right) = bottom.split_left_right_at_fraction(0.5);
                return vec![
                    (Pane::Solid, top_left),
                    (Pane::Slice(Plane::Xy), top_right),
                    (Pane::Slice(Plane::Zy), bottom_left),
                    (Pane::Slice(Plane::Xz), bottom_right),
                ];
            }
            Self::Wide(plane) => {
                let (top, bottom) = area.split_top_bottom_at_fraction(0.62);
                let (left, right) = top.split_left_right_at_fraction(0.55);
                (plane, bottom, left, right)
            }
            Self::Tall(plane) => {
                let (left, right) = area.split_left_right_at_fraction(0.56);
                let (top, bottom) = left.split_top_bottom_at_fraction(0.42);
                (plane, right, top, bottom)
            }
        };
        let others = [Plane::Xy, Plane::Zy, Plane::Xz].into_iter().filter(|plane| *plane != long);
        let (upper, lower) = rest.split_top_bottom_at_fraction(0.5);
        let mut tiles = vec![(Pane::Solid, solid_tile), (Pane::Slice(long), long_tile)];
        tiles.extend(others.map(Pane::Slice).zip([upper, lower]));
        tiles
    }
}

/// Returns each pane that is shown, with its area. That area includes the pane's header.
pub fn arrange(
    area: Rect,
    array_view: ArrayView<'_>,
    arrangement: Arrangement,
    maximised: Option<Pane>,
) -> Vec<(Pane, Rect)> {
    let mut tiles = if let Some(pane) = maximised {
        vec![(pane, area)]
    } else if array_view.array.grid().is_flat() {
        // Of the other slices of a 2D array, only the one across a revolution shows anything new.
        let (top, bottom) = area.split_top_bottom_at_fraction(0.55);
        let (left, right) = bottom.split_left_right_at_fraction(0.55);
        if array_view.is_revolved() {
            vec![
                (Pane::Slice(Plane::Xy), top),
                (Pane::Solid, left),
                (Pane::Slice(Plane::Zy), right),
            ]
        } else {
            vec![(Pane::Slice(Plane::Xy), top), (Pane::Solid, bottom)]
        }
    } else {
        arrangement.tiles(area)
    };
    for (_, tile) in &mut tiles {
        *tile = tile.shrink2(vec2(2.0, 0.0));
    }
    tiles.retain(|(_, tile)| tile.height() > MIN_SIDE && tile.width() > MIN_SIDE);
    tiles
}
