//! Compares contours with closed forms.

use super::*;
use crate::array::{Array, ArrayBuilder, Grid, Link, Point, Symmetry};
use crate::render::figure::Area;

fn array_of(grid: Grid, point_at: impl Fn([f64; 3]) -> Point) -> Array {
    let mut builder = ArrayBuilder::new(grid.clone(), Array::DEFAULT_MAX_VOLTAGE);
    for index in 0..grid.point_count() {
        builder.push(point_at(grid.indices_of(index).map(f64::from)), 1);
    }
    builder.finish()
}

fn space(potential: f64) -> Point {
    Point { electrode: false, potential }
}

fn metal(potential: f64) -> Point {
    Point { electrode: true, potential }
}

fn contours(array: &Array, plane: Plane, layer: f64, levels: &[f64]) -> Vec<Contour> {
    let view = ArrayView { array, whole: true };
    contours_in(view, plane, layer, levels, &Progress::default()).unwrap()
}

/// A ball of radius 4 at 25 V, around which the potential is 100 / r.
fn ball(grid: Grid) -> Array {
    array_of(grid, |[x, y, z]| {
        let radius = x.hypot(y).hypot(z);
        if radius <= 4.0 { metal(25.0) } else { space(100.0 / radius) }
    })
}

#[test]
fn levels_are_round_and_strictly_inside() {
    assert_eq!(levels(0.0, 100.0), (1..20).map(|step| f64::from(5 * step)).collect::<Vec<_>>());
    assert!(levels(0.0, 2.0).contains(&0.3));
    for high in 1..300 {
        assert!((10..=22).contains(&levels(-7.3, f64::from(high)).len()), "{high}");
    }
    for [low, high] in [[1.0, 1.0], [2.0, 1.0], [f64::NAN, 1.0], [f64::MIN, f64::MAX]] {
        assert!(levels(low, high).is_empty());
    }
}

#[test]
fn a_ball_has_one_closed_circle_in_every_slice() {
    let mirrored = Grid { mirror: [true; 3], ..Grid::planar([24; 3]) };
    let revolved = Grid {
        symmetry: Symmetry::Cylindrical,
        mirror: [true, true, false],
        ..Grid::planar([24, 24, 1])
    };
    for array in [ball(mirrored), ball(revolved)] {
        for plane in Plane::ACROSS {
            for layer in [0.0, 3.0, -7.4, 12.5] {
                let found = contours(&array, plane, layer, &[6.0]);
                let [Contour { points, .. }] = &found[..] else { panic!("{plane:?} {layer}") };
                assert_eq!(points.first(), points.last());
                for [right, up] in points {
                    let radius = right.hypot(*up).hypot(layer);
                    assert!((radius - 100.0 / 6.0).abs() < 0.03, "{plane:?} {layer}: {radius}");
                }
            }
            assert!(contours(&array, plane, 24.0, &[4.0]).is_empty());
            assert!(contours(&array, plane, f64::NAN, &[4.0]).is_empty());
            assert!(contours(&array, plane, 0.0, &[25.0]).is_empty(), "a surface is no contour");
        }
    }
}

#[test]
fn contours_between_plates_respect_a_fractional_surface() {
    // The plates are at x = 0 and x = 9.25, and the potential is x.
    let grid = Grid { mirror: [true, false, false], ..Grid::planar([12, 3, 1]) };
    let array = array_of(grid, |[x, ..]| if x > 9.25 { metal(9.25) } else { space(x) });
    let links = (0..3).map(|y| Link { point: 9 + 12 * y, fraction: 0.25 }).collect();
    let array = array.with_surface([links, Vec::new(), Vec::new()]);
    let found = contours(&array, Plane::Xy, 0.0, &[9.2, 4.5]);
    assert_eq!(found.len(), 4);
    for Contour { level, points } in found {
        assert_eq!(points.len(), 3);
        assert!(points.iter().all(|[x, _]| (x.abs() - level).abs() < 1e-12), "{points:?}");
    }
}

#[test]
fn a_saddle_has_hyperbolas_and_its_mirrors_change_the_sign() {
    let other_flags = Grid::sign_change_flag(0) | Grid::sign_change_flag(1);
    let grid = Grid { mirror: [true, true, false], other_flags, ..Grid::planar([80, 80, 1]) };
    let array = array_of(grid, |[x, y, _]| space(x * y));
    let found = contours(&array, Plane::Xy, 0.0, &[-30.0, 0.5]);
    assert_eq!(found.len(), 4);
    for Contour { level, points } in found {
        assert!(points.iter().all(|[x, y]| (x * y - level).abs() < 1e-9));
    }
}

#[test]
fn no_contour_crosses_a_slanted_wall() {
    let point_at = |[x, y, _]: [f64; 3]| if x == y { metal(10.0) } else { space(0.0) };
    let found = contours(&array_of(Grid::planar([9, 9, 1]), point_at), Plane::Xy, 0.0, &[8.0]);
    assert_eq!(found.len(), 2);
    for Contour { points, .. } in found {
        assert!(points.iter().all(|[x, y]| (x > y) == (points[0][0] > points[0][1])));
    }
}

#[test]
fn a_potential_that_is_not_a_number_makes_a_gap() {
    let point_at = |[x, y, _]: [f64; 3]| space(if y == 4.0 { f64::NAN } else { x });
    let found = contours(&array_of(Grid::planar([9, 9, 1]), point_at), Plane::Xy, 0.0, &[2.5]);
    assert_eq!(found.iter().map(|contour| contour.points.len()).collect::<Vec<_>>(), [4, 4]);
}

#[test]
fn labels_lie_on_their_contours_and_do_not_overlap() {
    let array = ball(Grid { mirror: [true, true, false], ..Grid::planar([40, 40, 1]) });
    let found = contours(&array, Plane::Xy, 0.0, &[3.0, 4.0, 5.0, 8.0]);
    let area = Area { left: -400.0, top: -100.0, width: 800.0, height: 500.0 };
    let size = [30.0, 12.0];
    let labels = place_labels(&found, |point| point.map(|index| 10.0 * index), area, size);
    for contour in &found {
        let count = labels.iter().filter(|label| label.level == contour.level).count();
        assert!((1..=3).contains(&count));
    }
    for (index, label) in labels.iter().enumerate() {
        let [x, y] = label.centre;
        assert!((x.hypot(y) - 1000.0 / label.level).abs() < 1.0);
        assert!(area.holds(&label.area(size)));
        for other in &labels[..index] {
            assert!((x - other.centre[0]).abs() > size[0] || (y - other.centre[1]).abs() > size[1]);
        }
    }
    assert!(place_labels(&found, |_| [f64::NAN, f64::INFINITY], area, size).is_empty());
}
