//! Any text has a lossless syntax tree, and compiles or is refused. Both voxelizers make the same
//! of what compiles.
#![no_main]

use geomf::{Geometry, InsertOptions, PotentialArray, Voxelizer};

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert_eq!(geomf::parse_and_print(text), text);
    // In a folder that does not exist, so that it finds nothing to include.
    let Ok(geometry) = Geometry::from_text("/no folder/fuzz.gem", text) else { return };
    let (base, mut options) =
        (PotentialArray::planar([9, 7, 5]).unwrap(), InsertOptions::default());
    let fast = geometry.insert_into(&base, &options);
    options.voxelizer = Voxelizer::Plain;
    // A function may keep count, and so answer by the order in which it is asked.
    if let (Ok(fast), Ok(plain)) = (fast, geometry.insert_into(&base, &options)) {
        assert!(text.contains("function") || fast.differing_points(&plain) == Some(0));
    }
});
