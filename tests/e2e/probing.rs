//! `probe` and `trace`.

use crate::gdml::{at, gdml, volume};
use crate::support::Folder;

const LENS: &str = "pa_define(61,21,1,c,y,e,,0.5)
e(100) { ; Entrance
  fill { within { box(5,2,7,10) } } }
e(-2.5) { fill { within { box(15,0,15,10) } } }
n(0) { fill { within { box(0,6,30,7) } } }";

#[test]
fn a_gem_file_is_probed_as_written_and_whole() {
    let folder = Folder::with(&[("a.gem", LENS)]);
    let points = [
        [5.0, 2.0, 0.0],
        [4.999, 3.0, 0.0],
        [6.0, -1.5, -1.5],
        [6.0, 1.4, 1.4],
        [15.24, 0.0, 0.0],
        [15.26, 0.0, 0.0],
        [6.0, 0.0, 6.5],
    ];
    assert_eq!(
        folder.probe(&["a.gem"], &points),
        ["Entrance 100", "- -", "Entrance 100", "- -", "electrode_-2.5 -2.5", "- -", "- -"]
    );
    folder
        .run("probe a.gem --points points.tsv")
        .expect(0, &["a.gem:4:11", "one cell thick (0.5 mm)"]);
    folder.write(
        "b.gem",
        "pa_define(9,9,9,p,x) e(function(x, y) return x * y end) { box3d(-9,0,0,4,4,4) }",
    );
    assert_eq!(
        folder.probe(&["b.gem"], &[[-2.0, 3.0, 1.0], [-5.0, 3.0, 1.0]]),
        ["electrode_varying 6", "- -"]
    );
}

#[test]
fn a_table_of_points_may_have_a_header_and_more_columns_but_no_slips() {
    let folder = Folder::with(&[
        ("a.gem", LENS),
        ("p.tsv", "\u{FEFF}x\ty\tz\r\n6\t3\t0\tanything\r\n\r\n1e2\t0\t0\r\n"),
    ]);
    assert_eq!(folder.run("probe a.gem --points p.tsv").out, "Entrance\t100\n-\t-\n");
    folder.write("p.tsv", "6\t3,5,1\t0\n");
    assert_eq!(
        folder
            .run("probe a.gem --points p.tsv")
            .expect(1, &["p.tsv:1:3", "`3,5,1` is not a number"])
            .out,
        ""
    );
    #[cfg(target_os = "linux")]
    folder.shell("echo 6 3 0 | geomf probe a.gem --points -").expect(0, &["Entrance\t100"]);
}

#[test]
fn a_ray_says_whether_the_beam_line_is_clear() {
    let folder = Folder::with(&[("a.gem", LENS)]);
    let trace = |words: &str| folder.run(&format!("trace {words}")).expect(0, &[]).out;
    assert_eq!(
        trace("a.gem --from -10,0,3 --dir 2,0,0"),
        "Entrance\t100\t15\t17\t5,0,3\t7,0,3\nelectrode_-2.5\t-2.5\t24.75\t25.25\t14.75,0,3\t15.25,0,3\n"
    );
    assert_eq!(
        trace("a.gem --from 6,0,3 --dir 0,0,1"),
        "Entrance\t100\t0\t3\t6,0,3\t6,0,6\nEntrance\t100\t4\t7\t6,0,7\t6,0,10\n"
    );
    folder.run("trace a.gem --from 0,6.5,0 --dir 1,0,0").expect(0, &["the ray meets nothing"]);
    folder.run("trace a.gem --from 0,0,0 --dir 0,0,0").expect(2, &["direction"]);
    // Each point of an array stands for its cell.
    folder.run("gem2pa a.gem").expect(0, &[]);
    assert!(
        trace("a.pa --from -10,0,3 --dir 1,0,0").starts_with("electrode_100\t100\t14.75\t17.25\t")
    );
    assert_eq!(
        folder.probe(&["a.pa"], &[[6.0, 0.0, -3.0], [6.0, 0.0, 1.0]]),
        ["electrode_100 100", "- -"]
    );
}

#[test]
fn crossings_of_curved_and_thin_volumes_are_exact() {
    let solids = "<torus name='t' rmax='5' rtor='20'/><twistedbox name='w' x='20' y='10' z='10' PhiTwist='1'/><box name='f' x='0.0001' y='50' z='50'/>";
    let volumes = [volume("torus", "t", ""), volume("twisted", "w", ""), volume("foil", "f", "")];
    let placed = [at("torus", ""), at("twisted", ""), at("foil", "x='60'")];
    let folder =
        Folder::with(&[("a.gdml", &gdml("", solids, &volumes.concat(), &placed.concat()))]);
    let regions =
        folder.run("trace a.gdml --from -150,0,3 --dir 1,0,0 --json").json()["regions"].clone();
    let half = 10.0 / 0.3f64.cos();
    let borders = [-100.0, -24.0, -16.0, -half, half, 16.0, 24.0, 59.99995, 60.00005, 100.0];
    let names = ["world", "torus", "world", "twisted", "world", "torus", "world", "foil", "world"];
    assert_eq!(regions.as_array().unwrap().len(), names.len());
    for (at, name) in names.into_iter().enumerate() {
        assert_eq!(regions[at]["name"], name);
        for (field, x) in [("enter_mm", borders[at]), ("leave_mm", borders[at + 1])] {
            assert!(
                (regions[at][field].as_f64().unwrap() - 150.0 - x).abs() < 1e-6,
                "{}",
                regions[at]
            );
        }
    }
}
