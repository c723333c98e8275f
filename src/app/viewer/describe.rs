//! Describes one point of the array in words, for the footer and the Probe tab.

use crate::app::state::ArraySnapshot;
use crate::array::{Array, ArrayView};
use crate::base::wording::{brief, number, numbers};

/// Returns a text such as `x 50  y 12  z 50 gu (12.5, 3, 12.5 mm) · electrode 1 V`, or `None` if
/// the position is outside the array.
pub fn describe_point(
    array_view: ArrayView<'_>,
    snapshot: &ArraySnapshot,
    position: [i32; 3],
) -> Option<String> {
    let stored = array_view.stored(position)?;
    let origin = snapshot.built.origin();
    let coordinates = (0..3).map(|axis| {
        // The sum is made in cells, so that the file's origin comes out as exactly 0.
        let origin_in_cells = (origin[axis] / array_view.spacing(axis) * 1e6).round() / 1e6;
        (origin_in_cells + f64::from(position[axis])) * array_view.spacing(axis)
    });
    let millimetres = numbers(coordinates, ", ");
    let contents = describe_contents(array_view.array, snapshot, stored);
    let [x, y, z] = position;
    Some(format!("x {x}  y {y}  z {z} gu ({millimetres} mm) · {contents}"))
}

/// Does what [`describe_point`] does, and adds the file and the line that wrote the point.
pub fn describe_point_and_source(
    array_view: ArrayView<'_>,
    snapshot: &ArraySnapshot,
    position: [i32; 3],
) -> Option<String> {
    let description = describe_point(array_view, snapshot, position)?;
    let class = array_view.array.class_at(array_view.stored(position)?);
    match &class.location {
        Some(location) => Some(format!("{description} · {}", location.span.short_name())),
        None => Some(description),
    }
}

/// Names the part that a stored point is in, and gives its potential or its value in a dataset.
fn describe_contents(array: &Array, snapshot: &ArraySnapshot, stored: [u32; 3]) -> String {
    let point = array.point(stored);
    let class = array.class_at(stored);
    let kind = if point.electrode { "electrode" } else { "non-electrode" };
    let potential = format!("{kind} {} {}", number(point.potential), array.grid().field.unit());
    let Some(part) = &class.part else { return potential };
    if let Some(datasets) = snapshot.built.datasets()
        && class.potential.is_none()
    {
        format!("{} · {} {}", part.title(), brief(point.potential, 6), datasets.unit)
    } else if point.potential == 0.0 {
        part.title()
    } else {
        format!("{} · {potential}", part.title())
    }
}
