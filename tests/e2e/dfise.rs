//! Reading and writing DF-ISE. The real files that we have use few of these features, so the
//! fixtures were written from the format's manual.

use std::collections::HashMap;

use crate::support::{Folder, in_package, scattered};

/// Returns the text of a file in `tests/fixtures/dfise`.
pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(in_package("tests/fixtures/dfise").join(name)).unwrap()
}

fn folder_with_fixtures(names: &[&str]) -> Folder {
    let folder = Folder::with(&[]);
    for name in names {
        folder.write(name, fixture(name));
    }
    folder
}

fn in_millimetres(micrometres: &[[f64; 3]]) -> Vec<[f64; 3]> {
    micrometres.iter().map(|point| point.map(|coordinate| coordinate / 1000.0)).collect()
}

/// Probes many points in the box from -1 to `high`, in micrometres, and checks that each lies in
/// the region that `expected_name` gives. It also checks that both voxelizers agree.
#[track_caller]
fn assert_regions(
    folder: &Folder,
    file: &str,
    high: [f64; 3],
    expected_name: impl Fn(f64, f64, f64) -> &'static str,
) {
    let points = scattered(3000, [-1.0; 3], high);
    for ([x, y, z], line) in points.iter().zip(folder.probe(&[file], &in_millimetres(&points))) {
        assert_eq!(line.split(' ').next().unwrap(), expected_name(*x, *y, *z), "at {x}, {y}, {z}");
    }
    let info = |voxelizer: &str| {
        let command = format!("info {file} --spacing 0.00025 --voxelizer {voxelizer}");
        folder.run(&command).expect(0, &[]).out
    };
    assert_eq!(info("plain"), info("fast"));
}

fn within(value: f64, low: f64, high: f64) -> bool {
    low < value && value < high
}

#[test]
fn a_1d_grid_is_put_on_the_wafer_by_its_transform() {
    let folder = folder_with_fixtures(&["line.grd"]);
    assert_regions(&folder, "line.grd", [5.0, 5.0, 20.0], |_, _, z| match z {
        10.0..13.0 => "n",
        13.0..17.0 => "cap",
        _ => "-",
    });
    folder.run("diff line.grd line.grd").expect(0, &["0 points differ"]);
    folder.run("info line.grd --size 5,5,15").expect(0, &["5 × 5 × 15"]);
    folder.assert_names("line.grd", &[([0.0, 0.0, 0.01], "low"), ([0.0, 0.0, 0.017], "high")]);
}

#[test]
fn a_2d_grid_has_holes_and_its_contacts_are_electrodes_one_point_thick() {
    let folder = folder_with_fixtures(&["plate.grd"]);
    assert_regions(&folder, "plate.grd", [9.0, 7.0, 1.0], |x, y, _| match x {
        0.0..4.0 if within(y, 0.0, 4.0) && !(within(x, 1.0, 3.0) && within(y, 1.0, 3.0)) => "frame",
        4.0..8.0 if within(y, 0.0, 6.0 - (x - 6.0).abs()) => "house",
        _ => "-",
    });
    folder
        .run("convert plate.grd a.pa# --spacing 0.001 --bounds 0,0,0,0.009,0.005,0")
        .expect(0, &[]);
    crate::support::assert_potentials(&folder.array("a.pa#"), |x, y, _| {
        (x == 8.0 && y <= 4.0).then_some(1.0)
    });
}

/// Makes a folder whose `a.grd` has one 3D element. Each face is given as a loop of corners.
fn folder_with_element(code: &str, corners: &[[u8; 3]], faces: &[&[usize]]) -> Folder {
    let mut edge_numbers: HashMap<(usize, usize), i32> = HashMap::new();
    let mut edges = String::new();
    let mut face_lines = String::new();
    for face in faces {
        face_lines += &format!("\n{}", face.len());
        for (&from, &to) in face.iter().zip(face.iter().cycle().skip(1)) {
            if let Some(opposite) = edge_numbers.get(&(to, from)) {
                face_lines += &format!(" {}", -opposite - 1);
            } else {
                let number = edge_numbers.len() as i32;
                edge_numbers.insert((from, to), number);
                edges += &format!(" {from} {to}");
                face_lines += &format!(" {number}");
            }
        }
    }
    let vertices: String = corners.iter().map(|[x, y, z]| format!(" {x} {y} {z}")).collect();
    let sides: String = (0..faces.len()).map(|face| format!(" {face}")).collect();
    let text = format!(
        "DF-ISE text Info {{ type = grid dimension = 3 }}
        Data {{ Vertices ({}) {{{vertices} }} Edges ({}) {{{edges} }} Faces ({}) {{{face_lines} }}
        Elements (1) {{ {code}{sides} }}
        Region (\"r\") {{ material = Si Elements (1) {{ 0 }} }} }}",
        corners.len(),
        edge_numbers.len(),
        faces.len()
    );
    Folder::with(&[("a.grd", &text)])
}

#[test]
fn every_3d_element_code_gives_its_shape() {
    let cube =
        [[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0], [0, 0, 4], [4, 0, 4], [4, 4, 4], [0, 4, 4]];
    let check = |code: &str, faces: &[&[usize]], holds: fn(f64, f64, f64) -> bool| {
        let in_cube = |point: [f64; 3]| point.iter().all(|value| within(*value, 0.0, 4.0));
        assert_regions(&folder_with_element(code, &cube, faces), "a.grd", [5.0; 3], |x, y, z| {
            if in_cube([x, y, z]) && holds(x, y, z) { "r" } else { "-" }
        });
    };
    let brick: [&[usize]; 6] =
        [&[3, 2, 1, 0], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]];
    let tetrahedron: [&[usize]; 4] = [&[0, 3, 1], &[0, 1, 4], &[0, 4, 3], &[1, 3, 4]];
    let pyramid: [&[usize]; 5] = [brick[0], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]];
    let prism: [&[usize]; 5] = [&[0, 3, 1], &[4, 5, 7], brick[2], &[1, 3, 7, 5], brick[5]];
    let cut_brick: [&[usize]; 7] =
        [brick[0], brick[2], brick[5], &[4, 5, 7], &[1, 2, 5], &[2, 3, 7], &[5, 2, 7]];
    check("5", &tetrahedron, |x, y, z| x + y + z < 4.0);
    check("6", &pyramid, |x, y, z| x.max(y) + z < 4.0);
    check("7", &prism, |x, y, _| x + y < 4.0);
    check("8", &brick, |_, _, _| true);
    check("9", &cut_brick, |x, y, z| x + y + z < 8.0);
    // A polyhedron gives its number of faces after its code.
    check("10 7", &cut_brick, |x, y, z| x + y + z < 8.0);
}

#[test]
fn a_layouts_polygons_may_overlap() {
    assert_regions(&folder_with_fixtures(&["mask.lyt"]), "mask.lyt", [11.0; 3], |x, y, _| {
        match [x, y] {
            [1.0..5.0, 1.0..5.0] => "gate",
            [3.0..9.0, 3.0..9.0] if x + y < 12.0 => "gate",
            [0.0..10.0, 0.0..10.0] => "domain",
            _ => "-",
        }
    });
}

#[test]
fn cells_are_split_by_their_flags() {
    let folder = folder_with_fixtures(&["blocks.cel"]);
    assert_regions(&folder, "blocks.cel", [5.0, 3.0, 3.0], |x, y, z| match [x, y, z] {
        [0.0..2.0, 0.0..2.0, 0.0..2.0] | [2.0..3.0, 0.0..2.0, 0.0..1.0] => "region_1",
        [3.0..4.0, 0.0..2.0, 0.0..1.0] => "region_2",
        [2.0..3.0, 0.0..2.0, 1.0..2.0] => "region_3",
        _ => "-",
    });
    let points = in_millimetres(&[[1.5, 0.5, 1.5], [0.5, 1.5, 0.5], [3.5, 0.5, 0.5]]);
    assert_eq!(folder.probe(&["blocks.cel"], &points), ["region_1 5", "region_1 6", "region_2 7"]);
}

#[test]
fn tensor_grids_of_every_subtype() {
    let folder = folder_with_fixtures(&["box.ten", "split.ten"]);
    assert_regions(&folder, "box.ten", [4.0, 3.0, 6.0], |x, y, z| match [x, y, z] {
        [0.0..3.0, 0.0..2.0, 0.0..1.0] => "low",
        [1.0..3.0, 0.0..2.0, 1.0..5.0] => "corner",
        _ => "-",
    });
    folder.assert_names("box.ten", &[([0.0, 0.001, 0.0005], "side"), ([0.0, 0.001, 0.002], "-")]);
    assert_regions(&folder, "split.ten", [13.0, 7.0, 1.0], |x, y, _| match [x, y] {
        [6.0..8.0, 0.0..3.0] | [10.0..12.0, 3.0..6.0] => "Oxide",
        [6.0..12.0, 0.0..6.0] => "Silicon",
        [0.0..6.0, 0.0..6.0] => "all",
        _ => "-",
    });
    let warped = "DF-ISE text
        Info { type = recursive-tensor subtype = warped dimension = 2 extents = 3 2 }
        Data { BaseGrid (12) { 0 0 2 0 4 0  1 2 3 2 5 2 }
        CellTree (6) { 1 1 4  0 0 0  0 0 0  0 0 0  0 0 0  0 0 0 }
        Region (\"r\") { Elements (2) { 0 1 } } }";
    folder.write("warped.ten", warped);
    assert_regions(&folder, "warped.ten", [6.0, 3.0, 1.0], |x, y, _| {
        if within(y, 0.0, 2.0) && within(x - y / 2.0, 0.0, 2.0) { "r" } else { "-" }
    });
}

#[test]
fn a_dataset_finds_its_grid_and_is_interpolated_as_its_property_says() {
    let folder = folder_with_fixtures(&["plate.grd", "plate.dat", "line.grd", "names.pro"]);
    let points = scattered(200, [4.0, 0.0, 0.0], [8.0, 4.0, 0.0]);
    let values = |dataset: &str, points: &[[f64; 3]]| -> Vec<f64> {
        let lines = folder.probe(&["plate.dat", "--dataset", dataset], &in_millimetres(points));
        lines.iter().map(|line| line.strip_prefix("house ").unwrap().parse().unwrap()).collect()
    };
    for ([x, y, _], value) in points.iter().zip(values("ElectrostaticPotential", &points)) {
        assert!((value - x - 10.0 * y).abs() < 1e-6);
    }
    for ([x, ..], value) in points.iter().zip(values("eDensity", &points)) {
        assert!((value.log10() - 10.0 - x).abs() < 1e-6);
    }
    assert_eq!(values("Field", &[[5.0, 1.0, 0.0], [6.0, 5.0, 0.0]]), [5.0, 13.0]);
    folder.run("render plate.dat a.png --dataset eDensity").expect(0, &["from 1e14 1/cm^3"]);
    folder
        .run("check plate.dat --dataset eDensty")
        .expect(1, &["no dataset `eDensty`", "eDensity"]);
    folder_with_fixtures(&["plate.dat", "line.grd"])
        .run("check plate.dat")
        .expect(1, &["plate.dat:3:1", "no grid beside"]);
}

#[test]
fn plots_and_properties_hold_no_geometry() {
    let folder = folder_with_fixtures(&["sweep.plt", "names.pro"]);
    folder.run("check sweep.plt names.pro").expect(0, &["3 columns and 5 rows", "properties"]);
    folder
        .run("info names.pro")
        .expect(0, &["name: eDensity, symbol: n, unit: 1/cm^3, color: #ff0000"]);
    folder.run("render sweep.plt a.png").expect(0, &[]);
    folder
        .run_words(&[
            "render",
            "sweep.plt",
            "b.png",
            "--against",
            "gate Voltage",
            "--dataset",
            "drain Current",
        ])
        .expect(0, &[]);
    folder.run("render sweep.plt c.png --log").expect(0, &[]);
    assert!(folder.read("a.png") == folder.read("b.png"));
    assert!(folder.read("a.png") != folder.read("c.png"));
    for command in [
        "convert sweep.plt a.pa",
        "trace sweep.plt --from 0,0,0 --dir 1,0,0",
        "diff sweep.plt sweep.plt",
    ] {
        folder.run(command).expect(1, &["holds a plot"]);
    }
}

#[test]
fn an_array_comes_back_from_its_grid_and_dataset() {
    for (size, top) in [("9,8,7", "8,7,6"), ("9,8,1", "8,7,0")] {
        let text = format!(
            "pa_define({size}) n(2.5){{box(0,0,3,7)}} e(7){{sphere(5,4,1,2.5)}} \
             e(-1){{box3d(0,7,0,8,7,0)}} e(3){{points(8,0)}}"
        );
        let folder = Folder::with(&[("a.gem", &text)]);
        folder.run("convert a.gem a.pa").expect(0, &[]);
        folder.run("convert a.pa a.grd").expect(0, &[]);
        folder.run(&format!("convert a.dat b.pa --spacing 1 --bounds 0,0,0,{top}")).expect(0, &[]);
        assert_eq!(folder.array("a.pa").differing_points(&folder.array("b.pa")), Some(0), "{size}");
    }
}

#[test]
fn an_element_that_lacks_a_side_is_closed_there() {
    let grid = |dimension: u32, data: &str| {
        let text = format!(
            "DF-ISE text Info {{ version = 1.0 type = boundary dimension = {dimension} }}
            Data {{ {data} Region (\"r\") {{ material = Oxide Elements (1) {{ 0 }} }} }}"
        );
        let folder = Folder::with(&[("a.bnd", &text)]);
        folder.run("check a.bnd").expect(0, &["1 open element"]);
        folder
    };
    let square =
        "Vertices (4) { 0 0 4 0 4 3 0 3 } Edges (3) { 3 0 2 3 0 1 } Elements (1) { 4 3 0 1 2 }";
    assert_regions(&grid(2, square), "a.bnd", [5.0; 3], |x, y, _| {
        if within(x, 0.0, 4.0) && within(y, 0.0, 3.0) { "r" } else { "-" }
    });
    let corner = "Vertices (4) { 0 0 0  4 0 0  0 4 0  0 0 4 } Edges (6) { 0 1 0 2 0 3 1 2 2 3 3 1 }
        Faces (3) { 3 0 3 -2  3 1 4 -3  3 2 5 -1 } Elements (1) { 10 3 0 1 2 }";
    assert_regions(&grid(3, corner), "a.bnd", [5.0; 3], |x, y, z| {
        if x.min(y).min(z) > 0.0 && x + y + z < 4.0 { "r" } else { "-" }
    });
}

#[test]
fn mistakes_that_could_make_a_region_vanish_get_a_warning() {
    let plate = fixture("plate.grd")
        .replace("dimension = 2", "dimension = 2 regions = [ \"frame\" \"house\" \"wall\" ]");
    for (from, to, phrase) in [
        ("Region (\"house", "Regoin (\"house", "did you mean `Region`"),
        ("{ 1 2 } }", "{ 1 2 } } }", "`Data` has no region `wall`"),
        ("3 8 9 10 -2", "3 8 9 10 -3", "`house` has 1 open element (the first is element 1)"),
    ] {
        Folder::with(&[("a.grd", &plate.replace(from, to))])
            .run("check a.grd")
            .expect(0, &["warning", phrase]);
    }
    let twice =
        plate.replace("(2) { 1 2 }", "(3) { 1 2 1 }").replace("= Contact", "= Contact&Gold");
    let folder = Folder::with(&[
        ("a.grd", &twice),
        ("b.dat", &fixture("plate.dat").replace("-5 12", "-5 x")),
    ]);
    folder.assert_names("a.grd", &[([0.005, 0.001, 0.0], "house"), ([0.008, 0.001, 0.0], "wall")]);
    folder.run("check b.dat").expect(0, &["1 warning", "`x` is not a number"]);
}

#[test]
fn a_dataset_on_a_tensor_grid_counts_its_dummy_elements() {
    let values = "1 2 0 0 0 0  0 3 0 0 0 0  0 0 0 0 0 0";
    let text = format!(
        "DF-ISE text Info {{ type = dataset nb_vertices = 18 nb_elements = 18 }} \
         Data {{ Dataset (\"d\") {{ location = element Values (18) {{ {values} }} }} }}"
    );
    let folder = folder_with_fixtures(&["box.ten"]);
    folder.write("a.dat", text);
    assert_eq!(
        folder.probe(&["a.dat"], &in_millimetres(&[[2.0, 1.0, 0.5], [2.0, 1.0, 3.0]])),
        ["low 2", "corner 3"]
    );
    folder.write("notes.dat", "measured on Monday");
    folder.run("convert box.ten notes.grd --spacing 0.001").expect(1, &["did not write this file"]);
    assert_eq!(folder.read("notes.dat"), b"measured on Monday");
}

#[test]
fn errors_have_a_line_and_a_column() {
    let plate = fixture("plate.grd");
    for (from, to, phrases) in [
        ("text", "binary", ["a.grd", "does not give the binary encoding"]),
        ("type = grid", "type = gird", ["a.grd:5:3", "did you mean `grid`"]),
        ("8 4  6 6", "8 4  6 x", ["a.grd:9:", "`x` is not a number"]),
        ("Vertices (11)", "Vertices (4000000000)", ["a.grd:9:3", "this block has 22 numbers"]),
        ("10 2 }", "10 11 }", ["a.grd:10:", "there is no vertex 11"]),
        ("2 -11 11 12", "5 -11 11 12", ["a.grd:12:", "no element code 5 in 2D"]),
        ("Elements (4)", "Elements (3)", ["a.grd:12:", "more values than its count"]),
        ("{ 3 } }\n}", "{ 3", ["a.grd:15:", "never closed"]),
    ] {
        Folder::with(&[("a.grd", &plate.replace(from, to))]).run("check a.grd").expect(1, &phrases);
    }
    let folder = Folder::with(&[("deep.grd", &format!("DF-ISE text {}", "a { ".repeat(100_000)))]);
    folder.run("check deep.grd").expect(1, &["nested more than 50 deep"]);
    folder.write("vast.ten", fixture("box.ten").replace("3 2 3", "9999 9999 9999"));
    folder.run("check vast.ten").expect(1, &["limited to 4,000,000 points"]);
    for name in ["a.grd", "a.dat"] {
        folder.write(name, b"DF-ISE binary\n\0\0\x01\xFF\0");
        folder.run(&format!("info {name}")).expect(1, &["does not give the binary encoding"]);
    }
}
