use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::array::{ArrayBuilder, Grid, Point};

/// A `.` is empty, a digit is that electrode, and `~` is a non-electrode point at 5 V.
fn point_of(symbol: char) -> Point {
    match symbol.to_digit(10) {
        Some(number) => Point { electrode: true, potential: number.into() },
        None => Point { electrode: false, potential: if symbol == '~' { 5.0 } else { 0.0 } },
    }
}

fn array_of(size: [u32; 3], points: impl IntoIterator<Item = Point>) -> Array {
    let mut builder = ArrayBuilder::new(Grid::planar(size), Array::DEFAULT_MAX_VOLTAGE);
    for point in points {
        builder.push(point, 1);
    }
    builder.finish()
}

/// The first row has y = 0.
fn drawn(rows: &[&str]) -> Array {
    array_of([rows[0].len() as u32, rows.len() as u32, 1], rows.concat().chars().map(point_of))
}

fn changes(now: &Array, before: &Array) -> Changes {
    Changes::between(now, before, Leniency::default(), &Progress::default()).unwrap()
}

fn all_points([nx, ny, nz]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..nx * ny * nz).map(move |index| [index % nx, index / nx % ny, index / nx / ny])
}

#[test]
fn each_point_is_added_removed_changed_or_unchanged() {
    let was = drawn(&["11..22..", "11......", "......33"]);
    let now = drawn(&["111.44..", "11.....~", ".......3"]);
    let found = changes(&now, &was);
    assert_eq!(PointChange::ALL.map(|change| found.count(change)), [1, 1, 3, 5]);
    assert_eq!(found.at([2, 0, 0]), Some(PointChange::Added));
    assert_eq!(found.at([6, 2, 0]), Some(PointChange::Removed));
    assert_eq!(found.at([7, 1, 0]), Some(PointChange::Changed));
    assert_eq!(found.at([0, 0, 0]), None);
    let places: Vec<_> = found.places.listed.iter().map(|place| place.counts).collect();
    assert_eq!(places, [[0, 0, 2], [0, 1, 1], [1, 0, 0]]);

    let leniency = Leniency { electrodes_only: true, ..Leniency::default() };
    assert_eq!(Changes::between(&now, &was, leniency, &Progress::default()).unwrap().total(), 4);
}

#[test]
fn the_point_of_a_hollow_place_is_one_of_its_own() {
    let now = drawn(&["11111", "1...1", "11111"]);
    let found = changes(&now, &Array::blank(now.grid().clone()));
    let [place] = &found.places.listed[..] else { panic!("{:?}", found.places) };
    assert_eq!((place.extent.points, place.point), (12, [2, 0, 0]));
}

#[test]
fn of_thousands_of_places_the_largest_are_listed() {
    let size = [200, 100, 1];
    let is_metal = |[x, y, _]: [u32; 3]| (x % 2 == 0 && y % 2 == 0) || [x, y] == [197, 98];
    let symbols = all_points(size).map(|point| if is_metal(point) { '1' } else { '.' });
    let now = array_of(size, symbols.map(point_of));
    let places = changes(&now, &Array::blank(now.grid().clone())).places;
    assert_eq!((places.count, places.listed.len()), (Some(100 * 50 - 1), Places::MAX_LISTED));
    assert_eq!((places.listed[0].extent.points, places.listed[0].point), (3, [197, 98, 0]));
}

#[test]
fn a_field_keeps_its_values_when_it_is_overlaid_and_is_compared_point_by_point() {
    let ramp =
        |[x, y, _]: [u32; 3]| Point { electrode: false, potential: (1 + x + 100 * y).into() };
    let field = array_of([100, 60, 1], all_points([100, 60, 1]).map(ramp));
    let grid = Grid::planar([101, 60, 1]);
    let moved = field.overlaid_on(&grid, [3, -2, 0], &Progress::default()).unwrap();
    assert_eq!(moved.point([100, 57, 0]).potential, 1.0 + 97.0 + 5900.0);
    assert_eq!(changes(&moved, &Array::blank(grid)).count(PointChange::Changed), 98 * 58);
    assert_eq!(changes(&moved, &moved).total(), 0);
}

/// Returns the size of each group of touching points, largest first.
fn group_sizes(mut points: BTreeSet<[u32; 3]>) -> Vec<u64> {
    let mut sizes = Vec::new();
    while let Some(first) = points.pop_first() {
        let mut pending = vec![first];
        let mut size = 0;
        while let Some(point) = pending.pop() {
            size += 1;
            let touches =
                |other: &[u32; 3]| (0..3).all(|axis| other[axis].abs_diff(point[axis]) <= 1);
            pending.extend(points.extract_if(.., touches));
        }
        sizes.push(size);
    }
    sizes.sort_by(|a, b| b.cmp(a));
    sizes
}

/// Most points are empty, so that there are several places and equal rows.
fn random_array(size: [u32; 3]) -> impl Strategy<Value = Array> {
    let symbol = prop_oneof![40 => Just('.'), 2 => Just('1'), 1 => Just('2'), 1 => Just('~')];
    let count = size.iter().product::<u32>() as usize;
    vec(symbol, count).prop_map(move |symbols| array_of(size, symbols.into_iter().map(point_of)))
}

fn any_array() -> impl Strategy<Value = Array> {
    [3..9u32, 3..7u32, 1..6u32].prop_flat_map(random_array)
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::default() })]

    #[test]
    fn counts_and_places_equal_a_point_by_point_search(
        now in any_array(),
        other in any_array(),
        first in [-3..4i64, -2..3i64, -1..2i64],
    ) {
        let before = other.overlaid_on(now.grid(), first, &Progress::default()).unwrap();
        let found = changes(&now, &before);
        let mut differing = BTreeSet::new();
        for point in all_points(now.grid().size) {
            // A negative index wraps around, and so lies outside the grid.
            let source = [0, 1, 2].map(|axis| (i64::from(point[axis]) - first[axis]) as u32);
            let was = if other.grid().holds(source) { other.point(source) } else { Point::default() };
            let is = now.point(point);
            let expected = (is != was).then_some(match (is.electrode, was.electrode) {
                (true, false) => PointChange::Added,
                (false, true) => PointChange::Removed,
                _ => PointChange::Changed,
            });
            prop_assert_eq!(found.at(point), expected);
            differing.extend(expected.map(|_| point));
        }
        prop_assert_eq!(found.total(), differing.len() as u64);
        prop_assert_eq!(found.total(), now.difference(&before, Leniency::default()).extent.points);
        let places = &found.places.listed;
        prop_assert!(places.iter().all(|place| differing.contains(&place.point)));
        let sizes: Vec<u64> = places.iter().map(|place| place.extent.points).collect();
        prop_assert_eq!(sizes, group_sizes(differing));
    }
}
