//! Holds the two voxelizers equal on random scenes.
//!
//! Numbers are mostly halves and tenths, and angles mostly right, because those put points exactly
//! on boundaries, where the two could part.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::array::Array;
use crate::base::{Failure, Progress};
use crate::engine::BaseArray;
use crate::gem::tests::compile;
use crate::voxel::{Voxelizer, insert, with_surface};

fn length() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![
        6 => (-12..28).prop_map(|halves| f64::from(halves) / 2.0),
        2 => (-60..140).prop_map(|tenths| f64::from(tenths) / 10.0),
        2 => -6.0..14.0,
        1 => select(vec![0.0, 0.00005, 1e-9, -1000.0, 1e6, 3e9]),
    ]
}

fn angle() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![4 => Just(0.0), 4 => select(vec![90.0, -90.0, 180.0, 45.0, 270.0, 360.0, 1e-7]), 1 => -360.0..360.0]
}

fn call(name: &str, values: &[f64]) -> String {
    format!("{name}({})", values.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
}

fn primitive() -> impl Strategy<Value = String> {
    let kinds = vec![
        ("box", 4),
        ("centered_box", 4),
        ("corner_box", 4),
        ("box3d", 6),
        ("centered_box3d", 6),
        ("corner_box3d", 6),
        ("circle", 3),
        ("circle", 4),
        ("cylinder", 6),
        ("sphere", 4),
        ("sphere", 6),
        ("parabola", 3),
        ("hyperbola", 4),
        ("points", 4),
        ("points3d", 6),
        ("polyline", 2),
        ("polyline", 4),
        ("polyline", 6),
        ("polyline", 12),
        ("cylinder3d", 7),
        ("half_space", 6),
    ];
    (select(kinds), vec(length(), 12))
        .prop_map(|((name, count), values)| call(name, &values[..count]))
}

fn shape() -> impl Strategy<Value = String> {
    let sweep = (
        select(vec!["extrude", "revolve"]),
        select(vec!["xy", "yz", "zx"]),
        vec(length(), 0..3),
        vec(angle(), 0..3),
    );
    let sweep = sweep.prop_map(|(kind, axes, ends, angles)| {
        call(&format!("{kind}_{axes}"), if kind == "extrude" { &ends } else { &angles })
    });
    let endless = select(vec![
        "polyline(1,2, inf,2, 1,inf)",
        "polyline(0,0, inf,inf, -inf,3)",
        "cylinder3d(2,-inf,1, 2,inf,1, 3)",
        "box(-inf,1,inf,2.5)",
    ]);
    let function = Just("shape(function(x, y, z) return x*y > z end)");
    prop_oneof![40 => primitive(), 10 => scope(sweep, primitive(), 2), 2 => endless.prop_map(str::to_owned), 1 => function.prop_map(str::to_owned)]
}

/// Leaves some of its values as they are, and puts a transform around the rest.
fn located(inner: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let scale = select(vec![1.0, 1.0, 1.0, 2.0, 0.5, -1.0, 0.3, 1e-5]);
    let stretch = select(vec![vec![], vec![], vec![], vec![2.0, 1.0, -0.5], vec![0.1, 3.0]]);
    let values =
        proptest::option::weighted(0.4, (vec(length(), 3), scale, vec(angle(), 3), stretch));
    (values, inner).prop_map(|(values, inner)| match values {
        Some((offset, scale, angles, stretch)) => {
            format!(
                "{} {{ {inner} }}",
                call("locate", &[offset, vec![scale], angles, stretch].concat())
            )
        }
        None => inner,
    })
}

fn scope(
    head: impl Strategy<Value = String>,
    inner: impl Strategy<Value = String>,
    most: usize,
) -> impl Strategy<Value = String> {
    (head, vec(located(inner), 1..=most))
        .prop_map(|(head, inner)| format!("{head} {{ {} }}", inner.join(" ")))
}

fn fill() -> impl Strategy<Value = String> {
    let test = (
        select(vec!["within", "within", "notin"]),
        select(vec!["", "", "_inside", "_inside_or_on"]),
    );
    let test = scope(test.prop_map(|(name, ending)| format!("{name}{ending}")), shape(), 2);
    let turn = prop_oneof![Just(360.0), angle()];
    let head = (
        select(vec!["fill", "fill", "edge_fill", "rotate_fill", "rotate_fill", "rotate_edge_fill"]),
        turn,
    );
    scope(
        head.prop_map(|(name, turn)| {
            if name.starts_with("rotate") { call(name, &[turn]) } else { name.to_owned() }
        }),
        test,
        3,
    )
}

pub fn file() -> impl Strategy<Value = String> {
    let size = select(vec![
        "19,14,11,p,n",
        "9,10,66,p,n",
        "70,9,5,p,n",
        "14,130,1,p,n",
        "12,9,13,p,xyz",
        "31,23,1,p,x",
        "27,16,1,c,y",
    ]);
    let cells = select(vec!["1", "1", "0.5", "0.2", "0.5,1"]);
    let surface = select(vec!["none", "none", "auto", "fractional", "fractional"]);
    let properties = (select(vec!["e", "e", "n"]), 0..4)
        .prop_map(|(name, potential)| format!("{name}({potential})"));
    (size, cells, surface, vec(located(scope(properties, fill(), 2)), 1..4)).prop_map(
        |(size, cells, surface, body)| {
            format!("pa_define({size},e,,{cells},surface={surface})\n{}", body.join("\n"))
        },
    )
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or another run.
pub fn config(cases: u32) -> Config {
    let usual = Config { failure_persistence: None, ..Config::default() };
    Config {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { usual.cases } else { cases },
        rng_seed: if usual.rng_seed == RngSeed::Random {
            RngSeed::Fixed(7)
        } else {
            usual.rng_seed
        },
        max_global_rejects: u32::MAX,
        ..usual
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn the_fast_voxelizer_equals_the_plain_one(text in file()) {
        let model = compile(&text);
        prop_assume!(!model.has_errors());
        let blank = Array::blank(model.grid.unwrap());
        let plan = BaseArray::from(blank.clone()).plan(&model.scene, &Default::default()).unwrap();
        let [plain, fast] = [Voxelizer::Plain, Voxelizer::Fast].map(|way| insert(&plan, &blank, way, &Progress::default()).unwrap());
        let surface = |way| with_surface(&fast, std::slice::from_ref(&plan), way, &Progress::default()).unwrap().surface().clone();
        prop_assert_eq!(surface(Voxelizer::Plain), surface(Voxelizer::Fast));
        for row in 0..blank.grid().row_count() {
            prop_assert_eq!(plain.row(row).runs, fast.row(row).runs, "at y, z = {:?}", blank.grid().row_position(row));
        }
    }
}

#[test]
fn a_cancelled_insert_gives_no_array() {
    let model = compile("pa_define(9,9,9) fill { within { sphere() } }");
    let blank = Array::blank(model.grid.unwrap());
    let plan = BaseArray::from(blank.clone()).plan(&model.scene, &Default::default()).unwrap();
    let progress = Progress::default();
    progress.cancel();
    for way in [Voxelizer::Plain, Voxelizer::Fast] {
        assert!(matches!(insert(&plan, &blank, way, &progress), Err(Failure::Cancelled)));
    }
}
