//! Checks the solver against a direct solution of the equations, and against SIMION's arrays.

use std::path::{Path, PathBuf};

use proptest::prelude::*;

use super::voxelizers::config;
use crate::array::{Array, ArrayBuilder, Grid, Link, Point, SurfaceLinks, Symmetry};
use crate::base::Progress;
use crate::engine::{read_array, refined};
use crate::solve::{MAX_ERROR, Solver};

fn array_of(grid: Grid, electrode_at: impl Fn([u32; 3]) -> Option<f64>) -> Array {
    let mut builder = ArrayBuilder::new(grid.clone(), Array::DEFAULT_MAX_VOLTAGE);
    for index in 0..grid.point_count() {
        let potential = electrode_at(grid.indices_of(index));
        builder
            .push(Point { electrode: potential.is_some(), potential: potential.unwrap_or(0.0) }, 1);
    }
    builder.finish()
}

/// Gives a fraction to each link between metal and empty space.
fn with_fractions(array: &Array, mut fraction_of: impl FnMut(bool) -> f64) -> Array {
    let grid = array.grid();
    let mut surface = SurfaceLinks::default();
    for (axis, links) in surface.iter_mut().enumerate() {
        for point in 0..grid.point_count() {
            let Some(ends) = grid.ends_of_link(point, axis) else { continue };
            let [lower, upper] = ends.map(|end| array.point(end).electrode);
            if lower != upper {
                links.push(Link { point, fraction: fraction_of(lower) });
            }
        }
    }
    array.with_surface(surface)
}

/// Returns each neighbour of a free point with its weight, as `docs/refine.md` states them.
fn weights_at(array: &Array, point: [u32; 3]) -> Vec<(usize, f64)> {
    let grid = array.grid();
    let mut weights = Vec::new();
    for axis in (0..3).filter(|axis| grid.size[*axis] > 1) {
        for side in [-1, 1] {
            let index = point[axis] as i32;
            let is_inside = (0..grid.size[axis] as i32).contains(&(index + side));
            let mut neighbour = point;
            neighbour[axis] = (index + if is_inside { side } else { -side }) as u32;
            let is_radial = axis == 1 && grid.symmetry == Symmetry::Cylindrical;
            let factor = match index {
                0 if is_radial => 2.0,
                _ if is_radial && point[1] + 1 < grid.size[1] => {
                    1.0 + f64::from(side) / f64::from(2 * index)
                }
                _ => 1.0,
            };
            let lower = grid.index_of(point.min(neighbour));
            let link = array.surface()[axis].iter().find(|link| link.point == lower);
            let gap = link.map_or(1.0, |link| {
                if point < neighbour { link.fraction } else { 1.0 - link.fraction }
            });
            weights.push((
                grid.index_of(neighbour) as usize,
                factor / grid.spacing[axis].powi(2) / gap,
            ));
        }
    }
    weights
}

/// Solves the equations by Gaussian elimination within the band of the matrix.
fn solve_directly(array: &Array) -> Vec<f64> {
    let grid = array.grid();
    let count = grid.point_count() as usize;
    let band = (grid.size[0] * if grid.is_flat() { 1 } else { grid.size[1] }) as usize;
    // Entry `band` of each row is on the diagonal.
    let mut rows = vec![vec![0.0; 2 * band + 1]; count];
    let mut values = vec![0.0; count];
    for (index, row) in rows.iter_mut().enumerate() {
        let point = grid.indices_of(index as u64);
        let is_held = (0..3).any(|axis| grid.changes_sign(axis) && point[axis] == 0);
        row[band] = 1.0;
        if array.point(point).electrode || is_held {
            values[index] = array.point(point).potential;
            continue;
        }
        let weights = weights_at(array, point);
        let sum: f64 = weights.iter().map(|(_, weight)| weight).sum();
        for (neighbour, weight) in weights {
            row[band + neighbour - index] -= weight / sum;
        }
    }
    for pivot in 0..count {
        let (upper, lower) = rows.split_at_mut(pivot + 1);
        let pivot_row = &upper[pivot][band..];
        for (below, row) in lower.iter_mut().take(band).enumerate() {
            let factor = row[band - 1 - below] / pivot_row[0];
            for (entry, above) in row[band - 1 - below..].iter_mut().zip(pivot_row) {
                *entry -= factor * above;
            }
            values[pivot + 1 + below] -= factor * values[pivot];
        }
    }
    for (index, row) in rows.iter().enumerate().rev() {
        let known: f64 = row[band + 1..]
            .iter()
            .zip(&values[index + 1..])
            .map(|(entry, value)| entry * value)
            .sum();
        values[index] = (values[index] - known) / row[band];
    }
    values
}

fn potentials_of(array: &Array) -> Vec<f64> {
    let mut potentials = vec![0.0; array.grid().point_count() as usize];
    array.for_each_point_in(&mut potentials, |point, potential| *potential = point.potential);
    potentials
}

fn solved(array: &Array) -> Vec<f64> {
    potentials_of(&refined(array, None, &Progress::default()).unwrap())
}

/// Returns the largest error of the solver, as a share of the range of the exact solution.
fn error_of_solver(array: &Array) -> f64 {
    let exact = solve_directly(array);
    let low = exact.iter().copied().fold(f64::INFINITY, f64::min);
    let high = exact.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let errors = solved(array).into_iter().zip(&exact).map(|(ours, exact)| (ours - exact).abs());
    errors.fold(0.0, f64::max) / (high - low).max(1.0)
}

#[test]
fn the_cases_that_break_multigrid_converge() {
    let maze = |[x, y, _]: [u32; 3]| (x % 7 == 3 && (x + y) % 40 > 2).then_some(f64::from(x % 3));
    let pocket = |[x, y, _]: [u32; 3]| match x.abs_diff(20).max(y.abs_diff(20)) {
        9 => Some(if x < 15 { 5.0 } else { 0.0 }),
        _ => (x == 50).then_some(-3.0),
    };
    let channel = |[x, y, _]: [u32; 3]| (y == 0).then_some(1.0).or((x % 3 == 0).then_some(0.0));
    let ends = |[_, y, _]: [u32; 3]| (y % 2999 == 0).then_some(f64::from(y));
    let specks = |point: [u32; 3]| {
        [[1, 2, 3], [9, 8, 22]].iter().position(|speck| *speck == point).map(|index| index as f64)
    };
    let flat = Grid::planar([62, 47, 1]);
    let cylindrical =
        Grid { symmetry: Symmetry::Cylindrical, mirror: [false, true, false], ..flat.clone() };
    let near_surface =
        |is_lower_metal: bool| if is_lower_metal { 1023.0 / 1024.0 } else { 1.0 / 1024.0 };
    for (name, array) in [
        ("thin plates", array_of(flat.clone(), maze)),
        ("thin plates about an axis", array_of(cylindrical, maze)),
        ("a closed pocket", array_of(flat.clone(), pocket)),
        ("a narrow channel", array_of(Grid::planar([4, 3000, 1]), channel)),
        ("an open channel", array_of(Grid::planar([3, 3000, 1]), ends)),
        ("long cells", array_of(Grid { spacing: [10.0, 1.0, 1.0], ..flat.clone() }, pocket)),
        ("tall cells", array_of(Grid { spacing: [0.01, 1.0, 1.0], ..flat.clone() }, maze)),
        ("near surfaces", with_fractions(&array_of(flat, maze), near_surface)),
        (
            "two points",
            array_of(Grid { spacing: [1.0, 0.1, 3.0], ..Grid::planar([11, 10, 26]) }, specks),
        ),
    ] {
        let error = error_of_solver(&array);
        assert!(error <= MAX_ERROR, "{name}: {error}");
    }
}

#[test]
fn the_result_does_not_depend_on_the_number_of_threads() {
    let ball_and_plate = |[x, y, z]: [u32; 3]| {
        let is_in_ball = x.abs_diff(20).pow(2) + y.abs_diff(15).pow(2) + z.abs_diff(20).pow(2) < 50;
        is_in_ball.then_some(7.0).or((z == 3).then_some(0.0))
    };
    let array = array_of(Grid::planar([43, 38, 41]), ball_and_plate);
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| solved(&array))
    });
    assert!(one == three);
}

#[test]
fn a_cancelled_solution_gives_no_field() {
    let progress = Progress::default();
    progress.cancel();
    let array = array_of(Grid::planar([9, 9, 1]), |[x, ..]| (x % 8 == 0).then_some(x.into()));
    assert!(matches!(refined(&array, None, &progress), Err(crate::base::Failure::Cancelled)));
}

fn random_array() -> impl Strategy<Value = Array> {
    let size = prop_oneof![[3..40u32, 3..40, 1..2], [3..13u32, 3..10, 2..14]];
    let cell = || prop::sample::select(vec![1.0, 1.0, 0.1, 0.7, 2.5]);
    let metal = ([0..40u32, 0..40, 0..40], [0..12u32, 0..12, 0..12], -50.0..50.0);
    let fractions = prop::collection::vec(1..1024u32, 0..9);
    (size, [cell(), cell(), cell()], 0..8u32, prop::collection::vec(metal, 1..7), fractions)
        .prop_map(|(size, spacing, kind, boxes, fractions)| {
            let mut grid = Grid { spacing, ..Grid::planar(size) };
            if grid.is_flat() && kind % 2 == 1 {
                grid.symmetry = Symmetry::Cylindrical;
            }
            if kind >= 6 {
                grid.other_flags = Grid::sign_change_flag(0);
            }
            let array = array_of(grid, |point| {
                let is_inside = |(low, extent, _): &&([u32; 3], [u32; 3], f64)| {
                    (0..3).all(|axis| {
                        point[axis]
                            .checked_sub(low[axis] % size[axis])
                            .is_some_and(|into| into <= extent[axis] / 2)
                    })
                };
                boxes.iter().rfind(is_inside).map(|(.., potential)| *potential)
            });
            let mut cycle = fractions.iter().cycle();
            if fractions.is_empty() {
                array
            } else {
                with_fractions(&array, |_| f64::from(*cycle.next().unwrap()) / 1024.0)
            }
        })
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn random_scenes_agree_with_a_direct_solution(array in random_array()) {
        let error = error_of_solver(&array);
        prop_assert!(error <= MAX_ERROR, "{error}");
    }
}

/// Unpacks the refined arrays of the corpus into a folder, and returns their paths.
fn unpack_refined_corpus(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for source in std::fs::read_dir(crate::gem::tests::corpus_folder().join("refined"))
        .expect("the corpus is missing")
    {
        for entry in std::fs::read_dir(source.unwrap().path()).into_iter().flatten() {
            let packed = entry.unwrap().path();
            if crate::base::extension(&packed) == "xz" {
                let mut bytes = Vec::new();
                lzma_rs::xz_decompress(&mut &std::fs::read(&packed).unwrap()[..], &mut bytes)
                    .unwrap();
                paths.push(folder.join(packed.file_stem().unwrap()));
                std::fs::write(&paths[paths.len() - 1], bytes).unwrap();
            }
        }
    }
    paths
}

#[test]
#[ignore = "needs the corpus"]
fn simions_arrays_satisfy_our_equations() {
    let folder = tempfile::tempdir().unwrap();
    let mut paths = unpack_refined_corpus(folder.path());
    paths.retain(|path| !matches!(crate::base::extension(path).as_str(), "pa#" | "pa-surf"));
    assert!(paths.len() >= 19);
    for path in paths {
        let array = read_array(&path, &Progress::default()).unwrap();
        let residual = Solver::new(&array).unwrap().largest_residual(&potentials_of(&array));
        assert!(residual <= 0.005, "{}: {residual} V", path.display());
    }
}
