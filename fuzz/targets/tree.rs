//! Any bytes are read or refused, and both voxelizers make the same of what is read.

use std::sync::LazyLock;

use geomf::{Geometry, InsertOptions, PotentialArray, Voxelizer};

/// It holds a grid, for a dataset to find.
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let grid = include_str!("../../tests/fixtures/dfise/plate.grd");
    std::fs::write(folder.path().join("plate.grd"), grid).unwrap();
    folder
});

/// `scale` brings the seeds to the size of a few cells.
pub fn check(extension: &str, scale: f64, bytes: &[u8]) {
    let path = FOLDER.path().join(format!("fuzz.{extension}"));
    std::fs::write(&path, bytes).unwrap();
    let Ok(geometry) = Geometry::open(&path) else { return };
    let (base, mut options) = (PotentialArray::planar([9, 7, 5]).unwrap(), InsertOptions::default());
    options.locate = [4.0, 3.0, 2.0, scale, 0.0, 0.0, 0.0];
    let fast = geometry.insert_into(&base, &options);
    options.voxelizer = Voxelizer::Plain;
    if let (Ok(fast), Ok(plain)) = (fast, geometry.insert_into(&base, &options)) {
        assert_eq!(fast.differing_points(&plain), Some(0));
    }
}
