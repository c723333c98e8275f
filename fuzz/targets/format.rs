//! Formatting changes only spaces and tabs, keeps the array, and changes nothing the second time.
#![no_main]

use geomf::{Geometry, InsertOptions, PotentialArray};

fn array(text: &str) -> Option<PotentialArray> {
    // In a folder that does not exist, so that it finds nothing to include.
    let geometry = Geometry::from_text("/no folder/fuzz.gem", text).ok()?;
    let base = PotentialArray::planar([9, 7, 5]).unwrap();
    geometry.insert_into(&base, &InsertOptions::default()).ok()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let tidy = match geomf::format(text) {
        Ok(tidy) => tidy,
        Err(error) => return assert!(text.get(error.range).is_some()),
    };
    assert_eq!(tidy.replace([' ', '\t'], ""), text.replace([' ', '\t'], ""));
    assert_eq!(geomf::format(&tidy).as_ref(), Ok(&tidy));
    // The clock gives another number on each run.
    if tidy != text
        && !text.contains("os")
        && let Some(before) = array(text)
    {
        assert_eq!(array(&tidy).and_then(|after| after.differing_points(&before)), Some(0));
    }
});
