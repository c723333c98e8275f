//! Checks the features that SIMION 8.1 and 8.2 added, by comparing arrays with exact formulas.

use crate::support::{Folder, array, assert_potentials, drawing};

/// Checks that `shapes` fill exactly the points for which `contains` is true. The array has 21
/// points on each side, and is centred on the origin. A point on the surface counts as inside.
#[track_caller]
fn assert_solid(shapes: &str, contains: impl Fn(f64, f64, f64) -> bool) {
    let text = format!(
        "pa_define{{21, 21, 21, surface='fractional'}} locate(10,10,10) {{ e(1) {{ {shapes} }} }}"
    );
    assert_potentials(&array(&text), |x, y, z| {
        contains(x - 10.0, y - 10.0, z - 10.0).then_some(1.0)
    });
}

#[test]
fn the_margin_depends_on_the_surface() {
    let count = |surface: &str, body: &str| {
        array(&format!("pa_define(12,12,1,p,surface={surface}) {body}")).electrode_points()
    };
    let frame = "e(1){fill{within{box(1,1,9,9)} notin{box(3,3,7,7)}}}";
    assert_eq!(
        ["none", "auto", "fractional"].map(|surface| count(surface, frame)),
        [81 - 25, 81 - 9, 81 - 9]
    );
    let bar = "e(1){box(0.6,0,4.7,0)}";
    assert_eq!(["none", "auto", "fractional"].map(|surface| count(surface, bar)), [5, 5, 4]);
    let erased = |hole: &str| count("auto", &format!("e(1){{box(0,0,9,9)}} n(0){{{hole}}}"));
    assert_eq!(erased("fill{within{box(3,3,7,7)}}"), 100 - 9);
    assert_eq!(erased("box(3,3,7,7)"), 100 - 25);
}

#[test]
fn a_sphere_stays_round_in_unequal_cells() {
    let text =
        "pa_define(21,11,6,p,n,e,,0.5,1,2) e(1){fill{within_inside_or_on{sphere(0,0,0,10)}}}";
    assert_potentials(&array(text), |x, y, z| {
        (x * x / 4.0 + y * y + 4.0 * z * z <= 100.0).then_some(1.0)
    });
    assert_eq!(
        drawing(&array("pa_define(5,3,1,p,n,e,,0.5,,,gu) e(1){box(0,0,1,0)}"), 0)[2],
        "11..."
    );
}

#[test]
fn a_notin_cuts_only_the_shapes_before_it_in_its_run() {
    let row = |body: &str| {
        drawing(&array(&format!("pa_define{{9, 3, surface='none'}} {body}")), 0).remove(2)
    };
    assert_eq!(row("e(1){ box(0,0,6,0) notin{box(2,0,5,0)} box(4,0,4,0) }"), "11..1.1..");
    assert_eq!(
        row("e(1){ box(0,0,6,0) locate(2){ notin{box(0,0,1,0)} } notin{box(5,0,5,0)} }"),
        "11..1.1.."
    );
    assert_eq!(
        row("e(1){ box(0,0,1,0) e(2){box(8,0,8,0)} notin{box(0,0,5,0) box(1,0,9,0)} }"),
        "11....111"
    );
    assert_eq!(
        row("e(1){ intersect{ box(0,0,6,0) notin{box(2,0,3,0)} locate(1){box(0,0,9,0)} } }"),
        ".1..111.."
    );
}

#[test]
fn cylinders_and_half_spaces() {
    assert_solid("cylinder3d(-4,0,0, 6,0,0, 3)", |x, y, z| {
        (-4.0..=6.0).contains(&x) && y * y + z * z <= 9.0
    });
    assert_solid("cylinder3d(1,inf,2, 1,-inf,2, 3)", |x, _, z| (x - 1.0).hypot(z - 2.0) <= 3.0);
    assert_solid("cylinder3d(0,0,0, 6,8,0, 2)", |x, y, z| {
        (0.0..=50.0).contains(&(3.0 * x + 4.0 * y))
            && (4.0 * x - 3.0 * y).powi(2) + 25.0 * z * z <= 100.0
    });
    assert_solid("half_space(1,0,0, 1,2,3)", |x, y, z| x - 1.0 + 2.0 * y + 3.0 * z <= 0.0);
    assert_solid("intersect { half_space('-x', 2) half_space('+z') }", |x, _, z| {
        x <= 2.0 && z >= 0.0
    });
    assert_solid("polyline(0,0, inf,0, 0,inf)", |x, y, _| x >= 0.0 && y >= 0.0);
    assert_solid("box3d(-inf,1,2, inf,3,inf)", |_, y, z| (1.0..=3.0).contains(&y) && z >= 2.0);
}

#[test]
fn rotations_and_scales() {
    // Each transform is applied to the point (1, 2, 3).
    let assert_moves_to = |transform: &str, expected: [f64; 3]| {
        assert_solid(&format!("{transform} {{ sphere(1,2,3, 0.1) }}"), |x, y, z| {
            [x, y, z] == expected
        });
    };
    assert_moves_to("rotate_x(90)", [1.0, -3.0, 2.0]);
    assert_moves_to("rotate_y(-90)", [-3.0, 2.0, 1.0]);
    assert_moves_to("rotate_z(90)", [-2.0, 1.0, 3.0]);
    assert_moves_to("scale(2, 3)", [2.0, 6.0, 6.0]);
    // The point is rotated to (-2, 1, 3), then scaled, and then moved.
    assert_moves_to("locate(1,0,0, 1, 0,90,0, 2,3,-1)", [-3.0, 3.0, -3.0]);
}

#[test]
fn extrusions_and_revolutions_on_each_axis() {
    let drawing = "{ box(1,3, 4,5) box(6,0, 7,5) notin { box(2,3.5, 3.5,4.5) } }";
    let drawn = |u: f64, v: f64| {
        let hole = 2.0 < u && u < 3.5 && 3.5 < v && v < 4.5;
        let first_box = (1.0..=4.0).contains(&u) && (3.0..=5.0).contains(&v);
        let second_box = (6.0..=7.0).contains(&u) && (0.0..=5.0).contains(&v);
        (first_box || second_box) && !hole
    };
    for (first, name) in ["xy", "yz", "zx"].into_iter().enumerate() {
        // The drawing lies in the plane of u and v, and w is perpendicular to it.
        let to_uvw = move |x, y, z| [0, 1, 2].map(|axis| [x, y, z][(first + axis) % 3]);
        let check = |head: &str, contains: &dyn Fn([f64; 3]) -> bool| {
            assert_solid(&format!("{head} {drawing}"), |x, y, z| contains(to_uvw(x, y, z)));
        };
        check(&format!("extrude_{name}(3, -2)"), &|[u, v, w]| {
            drawn(u, v) && (-2.0..=3.0).contains(&w)
        });
        check(&format!("extrude_{name}()"), &|[u, v, _]| drawn(u, v));
        check(&format!("revolve_{name}()"), &|[u, v, w]| drawn(u, v.hypot(w)));
        check(&format!("revolve_{name}(90)"), &|[u, v, w]| {
            drawn(u, v.hypot(w)) && v >= 0.0 && w >= 0.0 && v + w > 0.0
        });
        check(&format!("revolve_{name}(90, 225)"), &|[u, v, w]| {
            drawn(u, v.hypot(w)) && v <= 0.0 && w >= v && (v, w) != (0.0, 0.0)
        });
    }
}

#[test]
fn functions_give_shapes_and_potentials() {
    assert_solid("locate(2) { shape(function(x, y, z) return x*y > z and 0 end) }", |x, y, z| {
        (x - 2.0) * y > z
    });
    let text = "pa_define{9, 3, dx=0.5} locate(1) { e(function(x, y) return 8*x + y end) { \
                locate(0.5) { box(0,0, 1,0.5) } } }";
    assert_potentials(&array(text), |x, y, _| {
        ((3.0..=5.0).contains(&x) && y <= 1.0).then_some(4.0 * x - 8.0 + y / 2.0)
    });
}

#[test]
fn a_failing_function_fails_the_file() {
    let folder = Folder::with(&[
        ("shape.gem", "pa_define{5,5}\nshape(function(x)\n  return x + {} end)"),
        ("volts.gem", "pa_define{5,5}\ne(function() return 'high' end) { box() }"),
        ("slow.gem", "pa_define{5,5}\nshape(function() while true do end end)"),
    ]);
    folder.run("check shape.gem").expect(1, &["shape.gem:3:3", "arithmetic on a table"]);
    folder.run("gem2pa volts.gem").expect(1, &["volts.gem:2:3", "gave string"]);
    folder.run("gem2pa slow.gem --lua-seconds 0.1").expect(1, &["slow.gem:2:", "time limit"]);
    assert!(!folder.path("volts.pa").exists());
}

/// Returns the bytes of a `.pa-surf` file. Each axis has a block of (point index, fraction)
/// records.
fn surface_file(blocks: [&[(u64, f64)]; 3]) -> Vec<u8> {
    let mut bytes = b"SIMEXP\xFF\x7F\x04\0\0\0FHDR\x01\0\0\0\0\0\0\0".to_vec();
    for (name, records) in ["XOFF", "YOFF", "ZOFF"].into_iter().zip(blocks) {
        bytes.extend([0xFF; 4]);
        bytes.extend((16 * records.len() as u64).to_le_bytes());
        bytes.extend(name.bytes());
        for (point, fraction) in records {
            bytes.extend(point.to_le_bytes());
            bytes.extend(fraction.to_le_bytes());
        }
        bytes.extend([0; 4]);
    }
    bytes
}

#[test]
fn the_surface_is_rounded_toward_the_metal_and_travels_with_its_array() {
    let text = "pa_define(6,3,1,p,surface=fractional) e(1){box(1.3,0, 3.3,0) box(5,1.5, 5,2)}";
    let folder = Folder::with(&[
        ("a.gem", text),
        ("plain.gem", "pa_define(6,3,1,p)"),
        ("over.gem", "n(0){box(2,0,2,0)}"),
    ]);
    folder.run("gem2pa a.gem a.pa#").expect(0, &[]);
    let begins = (1, 308.0 / 1024.0);
    let ends = (3, 307.0 / 1024.0);
    let above = (11, 0.5);
    assert_eq!(folder.read("a.pa-surf"), surface_file([&[begins, ends], &[above], &[]]));

    folder.run("convert a.pa# copy.pa").expect(0, &[]);
    assert_eq!(folder.read("copy.pa-surf"), folder.read("a.pa-surf"));
    folder.run("convert over.gem more.pa --into a.pa#").expect(0, &[]);
    assert_eq!(folder.read("more.pa-surf"), surface_file([&[ends], &[above], &[]]));
    folder.run("convert a.gem a.patxt").expect(0, &["cannot hold the fractional surface"]);
    folder.run("gem2pa plain.gem a.pa#").expect(0, &[]);
    assert!(!folder.path("a.pa-surf").exists());
}

#[test]
fn simions_command_lines_work_unchanged() {
    let text = "pa_define($(_G.var.nx), $(_G.shared.ny), $(_G.nz), $(kind))";
    let folder = Folder::with(&[("my lens.gem", text), ("set.lua", "shared = {ny = 4}")]);
    let global_options = [
        "--nogui",
        "--noprompt",
        "--quiet",
        "--num-threads",
        "1",
        "--lua",
        "@set.lua",
        "--lua",
        "nz = shared.ny + 1",
    ];
    let command = ["gem2pa", "-Dnx=3", "-D", "kind=planar", "--x=0", "my lens.gem"];
    folder.run_words(&[&global_options[..], &command[..]].concat()).expect(0, &[]);
    assert_eq!(folder.array("my lens.pa").size(), [3, 4, 5]);
    folder.run("gem2pa bench.wgem").expect(1, &["workbench"]);
}

#[test]
fn lua_reads_only_at_or_below_the_model_and_writes_nothing() {
    let reader = "local sizes = require 'lib.sizes' local data = io.open('lib/n.txt') \
                  pa_define{sizes.nx, data:read('*n'), dofile('lib/z.lua')}\n\
                  local side = io.open('side.txt', 'w') side:write('x') side:close()";
    let folder = Folder::with(&[
        ("model/a.gem", reader),
        ("model/lib/sizes.lua", "return {nx = 3}"),
        ("model/lib/n.txt", " 4\r\n"),
        ("model/lib/z.lua", "return 5"),
        ("model/nosy.gem", "# print(io.open('../other/note.txt'):read())"),
        ("other/note.txt", "private"),
    ]);
    folder.run("gem2pa model/a.gem").expect(0, &["`side.txt` is not written"]);
    assert_eq!(folder.array("model/a.pa").size(), [3, 4, 5]);
    assert!(!folder.path("model/side.txt").exists() && !folder.path("side.txt").exists());
    let refused = folder.run("check model/nosy.gem");
    assert!(!refused.err.contains("private"));
    refused.expect(1, &["outside the model's folder", "--allow-read"]);
    folder.run("check model/nosy.gem --allow-read other").expect(0, &["private"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(folder.path("other"), folder.path("model/link")).unwrap();
        folder.write("model/nosy.gem", "# io.open('link/note.txt')");
        folder.run("check model/nosy.gem").expect(1, &["outside the model's folder"]);
    }
}
