//! Benchmarks that call the library to compile a geometry and insert it into an array in memory.

use std::hint::black_box;
use std::path::Path;

use geomf::{Geometry, InsertOptions, PotentialArray, Voxelizer};

use crate::measure::{compare, seconds, thread_pool};
use crate::models;

pub fn compile(text: &str) -> Geometry {
    Geometry::from_text("model.gem", text).unwrap()
}

fn insert(geometry: &Geometry, voxelizer: Voxelizer) -> PotentialArray {
    let mut options = InsertOptions::default();
    options.voxelizer = voxelizer;
    geometry.to_array(&options).unwrap()
}

pub fn compile_and_insert(text: &str) -> PotentialArray {
    insert(&compile(text), Voxelizer::Fast)
}

/// Returns the seconds that the fast voxelizer takes on the threads of a pool.
fn time_insert(pool: &rayon::ThreadPool, geometry: &Geometry) -> f64 {
    pool.install(|| seconds(|| insert(geometry, Voxelizer::Fast)))
}

fn time_compile_and_insert(text: &str) -> f64 {
    seconds(|| compile_and_insert(text))
}

/// Compares the fast voxelizer with the plain one, and checks that they give the same points.
pub fn against_plain(_: &Path) {
    let one_thread = thread_pool(1);
    for (name, text) in [
        ("CSG", models::csg()),
        ("ion guide, 10 M points", models::ion_guide(0.5, false, "none")),
        ("200 small electrodes", models::small_electrodes(200)),
        ("polylines", models::polylines()),
    ] {
        let geometry = compile(&text);
        // The plain voxelizer is slow, so it is timed only once.
        let mut plain_array = None;
        let plain_seconds = seconds(|| {
            plain_array = Some(one_thread.install(|| insert(&geometry, Voxelizer::Plain)));
        });
        let differing = plain_array.unwrap().differing_points(&insert(&geometry, Voxelizer::Fast));
        assert_eq!(differing, Some(0));

        let fast = || time_insert(&one_thread, &geometry);
        compare(&format!("plain / fast, one thread: {name}"), ">= 200", 9, || plain_seconds, fast);
    }
}

/// Compares the fast voxelizer with the `fidget` crate, at the best of several settings for it.
#[cfg(feature = "bench-peer")]
pub fn against_peer(_: &Path) {
    use crate::peer::count_inside;
    const SETTINGS: [(u32, u32); 6] = [(64, 8), (32, 8), (16, 8), (32, 4), (16, 4), (32, 16)];

    let one_thread = thread_pool(1);
    let geometry = compile(&models::csg());
    // The counts may differ a little: `fidget` works in f32, and has no tolerance for points on a
    // surface.
    let ours = insert(&geometry, Voxelizer::Fast).electrode_points();
    let theirs = count_inside(32, 8);
    assert!(ours.abs_diff(theirs) < ours / 10_000, "{ours} points against {theirs}");

    let fidget = || {
        let mut best = f64::INFINITY;
        for (min_simplified_side, leaf_side) in SETTINGS {
            best = best.min(seconds(|| count_inside(min_simplified_side, leaf_side)));
        }
        best
    };
    let fast = || time_insert(&one_thread, &geometry);
    compare("fidget / fast, one thread: CSG", ">= 5", 9, fidget, fast);
}

#[cfg(not(feature = "bench-peer"))]
pub fn against_peer(_: &Path) {
    println!("peer: not measured without the feature `bench-peer`");
}

/// Compares making an array with allocating and filling one byte for each of its points.
pub fn against_filling_memory(_: &Path) {
    for (name, along_z) in models::GUIDE_DIRECTIONS {
        let text = models::ion_guide(1.0, along_z, "none");
        let label = format!("compile and insert / a byte a point: 80 M {name}");
        let fill = || seconds(|| vec![black_box(1u8); 80_000_000]);
        compare(&label, "<= 1", 15, || time_compile_and_insert(&text), fill);
    }
}

/// Measures how much faster an insert is on two threads than on one.
pub fn threads(_: &Path) {
    let one_thread = thread_pool(1);
    let two_threads = thread_pool(2);
    for (name, text) in [
        ("along x", models::ion_guide(1.0, false, "none")),
        ("along z", models::ion_guide(1.0, true, "none")),
        ("CSG", models::csg()),
    ] {
        let geometry = compile(&text);
        let on_one = || time_insert(&one_thread, &geometry);
        let on_two = || time_insert(&two_threads, &geometry);
        compare(&format!("one thread / two: {name}"), ">= 1.7", 25, on_one, on_two);
    }
}

/// Measures how the time grows with the number of points, of fills and of triangles.
pub fn growth(folder: &Path) {
    growth_with_points();
    growth_with_fills();
    growth_with_triangles(folder);
}

fn growth_with_points() {
    for (name, along_z) in models::GUIDE_DIRECTIONS {
        let large = models::ion_guide(4.0, along_z, "none");
        let small = models::ion_guide(1.0, along_z, "none");
        compare(
            &format!("5 G points / 80 M: {name}"),
            "<= 24",
            5,
            || time_compile_and_insert(&large),
            || time_compile_and_insert(&small),
        );
    }
}

fn growth_with_fills() {
    let many = models::small_electrodes(2000);
    let few = models::small_electrodes(200);
    compare(
        "2,000 fills / 200, with the compile",
        "<= 12",
        15,
        || time_compile_and_insert(&many),
        || time_compile_and_insert(&few),
    );
}

fn growth_with_triangles(folder: &Path) {
    let time_mesh = |stl: &[u8]| {
        std::fs::write(folder.join("torus.stl"), stl).unwrap();
        seconds(|| {
            let geometry = Geometry::from_text(folder.join("model.gem"), models::TORUS_GEM);
            insert(&geometry.unwrap(), Voxelizer::Fast)
        })
    };
    let fine = models::torus_stl(1_000_000);
    let coarse = models::torus_stl(100_000);
    let label = "1,000,000 triangles / 100,000, with the compile";
    compare(label, "<= 12", 3, || time_mesh(&fine), || time_mesh(&coarse));
}
