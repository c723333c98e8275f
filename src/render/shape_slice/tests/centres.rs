//! Each pixel has the class that is at its centre.

use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::base::Failure;
use crate::engine::BaseArray;
use crate::engine::tests::{voxelizers, voxelizers_on_volumes};
use crate::geometry::Locate;
use crate::voxel::insert;

/// Has a face on a layer of points, an ideal grid, an edge fill, a cut and a tilted shape.
const LENS: &str = "e(1) { fill { within { box3d(0,0,0, 4,9,6) } notin { circle(0,0,2.3) } } }
    e(2) { fill { within { box3d(7,0,0, 7,8,8) } } }
    e(3) { edge_fill { within { sphere(13,0,0,5.2) } } }
    locate(12,7,1, 1, 20,35,10) { e(4) { rotate_fill(250) { within { polyline(0,1, 4,1, 2,3) } } } }
    n(0) { fill { within { sphere(3,8,0,2) } } }";

#[test]
fn centres_agree_with_probe_in_every_kind_of_array() {
    let grids =
        ["21,13,9,p,n", "21,13,9,p,xyz", "21,13,1,p,y", "21,13,1,c,xy", "41,13,9,p,z,e,,0.5,1,2"];
    let moved = Locate::from_slots([1.3, 0.4, 0.0, 0.9, 0.0, 12.0, 0.0]);
    let texts = grids.map(|grid| format!("pa_define({grid}) {LENS}"));
    for text in texts.iter().chain([&format!("pa_define(21,13,9,p,x,e,,0.5,unit=gu) {LENS}")]) {
        for locate in [None, Some(moved)] {
            let subject = Subject::try_text(text, &GridOptions { locate, ..Default::default() });
            let subject = subject.unwrap_or_else(|| panic!("{text}"));
            for (plane, layer) in
                Plane::ACROSS.into_iter().flat_map(|it| [(it, 0.0), (it, -3.3), (it, 4.0)])
            {
                let pixels = subject.overview(true, plane, layer, [47, 35]);
                assert_eq!(subject.disagreements(&pixels).first(), None, "{text} {pixels:?}");
            }
        }
    }
}

#[test]
fn a_plane_on_a_face_or_in_an_ideal_grid_shows_it() {
    let subject = Subject::of(&format!("pa_define(21,13,9) {LENS}"));
    for (layer, class) in [(4.0, 1), (4.001, 0), (7.0, 2)] {
        let (centre, half_span) = ([4.0, 4.0], [1.0, 1.0]);
        let pixels = PixelPlane { plane: Plane::Zy, layer, centre, half_span, size: [9, 9] };
        assert_eq!(subject.slice(false, &pixels, true).classes, [class; 81], "x = {layer}");
    }
}

#[test]
fn a_surface_stays_sharp_at_any_zoom() {
    let subject = Subject::of("pa_define(21,21,1) e(1) { fill { within { circle(0,0,13) } } }");
    for half in [1e-1, 1e-3, 1e-5] {
        let (centre, half_span) = ([5.0, 12.0], [half; 2]);
        let pixels = PixelPlane { plane: Plane::Xy, layer: 0.0, centre, half_span, size: [20, 20] };
        let expected: Vec<ClassId> = centres(&pixels).map(|it| (it.norm() < 13.0).into()).collect();
        assert_eq!(subject.slice(true, &pixels, true).classes, expected);
    }
}

#[test]
fn later_inserts_cover_earlier_ones_and_the_base() {
    let box_to = |x: f64| {
        Subject::of(&format!(
            "pa_define(11,3,1) e(1) {{ fill {{ within {{ box(-1,-1,{x},9) }} }} }}"
        ))
    };
    let mut subject = box_to(7.0);
    let BuiltArray { plans, array, .. } = &subject.built;
    let base = insert(&plans[0], array, Default::default(), &Progress::default()).unwrap();
    subject.built = BuiltArray::on(BaseArray::from(base));
    for x in [4.9, 2.1] {
        let model = box_to(x).built.inserts[0].model.clone();
        let built = subject.built.with_insert(
            &model,
            Locate::default(),
            Default::default(),
            &Progress::default(),
        );
        subject.built = built.unwrap();
    }
    let pixels = subject.overview(true, Plane::Xy, 0.0, [50, 1]);
    let expected = centres(&pixels).map(|centre| match centre.x {
        ..-0.5 | 10.5.. => OUTSIDE,
        ..2.1 => 3,
        ..4.9 => 2,
        ..7.5 => 1,
        _ => 0,
    });
    assert_eq!(subject.slice(true, &pixels, true).classes, expected.collect::<Vec<_>>());
}

#[test]
fn a_potential_that_varies_has_its_value_at_each_pixel() {
    let fill = "{ fill { within { box(0,0,20,20) } } }";
    let subject = Subject::of(&format!(
        "pa_define(9,9,1,c,xy,e,,2) n(function(x, y) return x + 10*y end) {fill}"
    ));
    let pixels = subject.overview(true, Plane::Xy, 3.0, [12, 12]);
    let slice = subject.slice(true, &pixels, true);
    for ((centre, value), class) in centres(&pixels).zip(slice.values.unwrap()).zip(slice.classes) {
        let expected = 2.0 * centre.x.abs() + 20.0 * centre.yz().norm();
        assert!(if class == OUTSIDE { value.is_nan() } else { (value - expected).abs() < 1e-9 });
    }
    assert_eq!(subject.shapes(true).locator().value_at(Vector::new(-1.0, 3.0, 4.0)), Some(102.0));

    let fixed = Subject::of(&format!("pa_define(9,9,1) e(1) {fill}"));
    assert_eq!(fixed.slice(true, &pixels, true).values, None);
}

#[test]
fn a_slice_can_be_cancelled_or_have_no_extent() {
    let subject = Subject::of(&format!("pa_define(21,13,9) {LENS}"));
    let pixels = subject.overview(true, Plane::Xy, 0.0, [2, 2]);
    for half_span in [[0.0, 1.0], [f64::NAN; 2], [f64::INFINITY; 2], [-1.0; 2]] {
        let pixels = PixelPlane { half_span, ..pixels };
        assert_eq!(subject.slice(true, &pixels, true).classes, [OUTSIDE; 4]);
    }
    assert!(subject.slice(true, &PixelPlane { size: [0, 5], ..pixels }, true).classes.is_empty());
    let progress = Progress::default();
    progress.cancel();
    let result = subject.shapes(true).slice(&pixels, &|_| true, &progress);
    assert!(matches!(result, Err(Failure::Cancelled)));
}

proptest! {
    #![proptest_config(voxelizers::config(400))]

    #[test]
    fn rows_find_what_the_point_test_does(
        text in prop_oneof![voxelizers::file(), voxelizers_on_volumes::file()],
        plane in select(Plane::ACROSS.to_vec()),
        layer in prop_oneof![Just(0.0), Just(4.0), -2.0..9.0],
        // The first size puts the centres on whole and half indices, where many surfaces are.
        half_span in select(vec![[8.25, 8.25], [13.1, 7.7], [0.3, 2.0]]),
        whole in any::<bool>(),
    ) {
        let options = GridOptions { size: text.starts_with('<').then_some([13; 3]), ..Default::default() };
        let subject = Subject::try_text(&text, &options);
        prop_assume!(subject.is_some());
        let subject = subject.unwrap();
        let pixels = PixelPlane { plane, layer, centre: [4.0, 4.0], half_span, size: [33, 33] };
        let shapes = subject.shapes(whole);
        let locator = shapes.locator();
        for (centre, class) in centres(&pixels).zip(subject.slice(whole, &pixels, false).classes) {
            // A row may miss a part that it meets in only one point, such as the tip of a cone.
            let step = Vector::ith(plane.axes()[0], 1e-5);
            let is_beside = || [centre - step, centre + step].map(|it| locator.class_at(it)) == [class; 2];
            prop_assert!(class == locator.class_at(centre) || is_beside(), "at {:?}", centre);
        }
        subject.slice(whole, &pixels, true);
    }
}

fn geometry_files_in(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).expect("the corpus is missing") {
        let path = entry.unwrap().path();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if path.is_dir() {
            geometry_files_in(&path, found);
        } else if ["gem", "gdml", "xml", "bnd", "grd"].iter().any(|known| extension == *known) {
            found.push(path);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn centres_agree_with_probe_in_the_corpus() {
    let reference = std::env::var_os("GEOMF_REFERENCE").map_or("../shared".into(), PathBuf::from);
    let mut paths = Vec::new();
    geometry_files_in(&reference.join("corpus"), &mut paths);
    let mut failures = Vec::new();
    let mut opened = 0;
    for path in paths {
        let Some(subject) = Subject::open(&path, &Files::default(), &GridOptions::default()) else {
            continue;
        };
        opened += 1;
        let grid = subject.built.array.grid();
        for (axis, plane) in Plane::ACROSS.into_iter().enumerate() {
            let layer = if grid.mirror[axis] { 0 } else { grid.size[axis] / 2 };
            let pixels = subject.overview(true, plane, layer.into(), [41, 33]);
            let found = subject.disagreements(&pixels);
            failures.extend(
                found
                    .first()
                    .map(|first| format!("{}: {} times: {first}", path.display(), found.len())),
            );
        }
    }
    assert!(opened > 150, "only {opened} files opened");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
