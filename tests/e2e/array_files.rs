//! Checks the binary array and PATXT against bytes and text that each test spells out.

use geomf::Point;

use crate::support::{Folder, array, drawing};

/// Returns the 32 bytes with which a binary array begins.
fn header(mode: i32, symmetry: i32, max_voltage: f64, size: [i32; 3], flags: u32) -> Vec<u8> {
    let size = size.map(i32::to_le_bytes).concat();
    [
        &mode.to_le_bytes()[..],
        &symmetry.to_le_bytes(),
        &max_voltage.to_le_bytes(),
        &size,
        &flags.to_le_bytes(),
    ]
    .concat()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Returns the bytes of the `.pa#` that some GEM text gives.
fn array_bytes(text: &str) -> Vec<u8> {
    let folder = Folder::with(&[]);
    array(text).save(folder.path("a.pa#")).unwrap();
    folder.read("a.pa#")
}

#[test]
fn the_default_header_and_an_electrode() {
    let points = doubles(&[200_001.0, 0.0, 0.0, 0.0, 0.0, -7.0, 0.0, 0.0, 0.0]);
    let bytes = array_bytes(
        "pa_define(3,3,1,p) e(1){fill{within{points(0,0)}}} n(-7){fill{within{points(2,1)}}}",
    );
    assert_eq!(bytes, [header(-1, 1, 1e5, [3, 3, 1], 0x640), points].concat());
}

#[test]
fn cell_sizes_mirrors_and_type() {
    let flags = 0b1011 | 30 << 4 | 1 << 28;
    let expected =
        [header(-2, 0, 1e5, [3, 4, 1], flags), doubles(&[0.5, 2.0, 2.0]), doubles(&[0.0; 12])];
    assert_eq!(array_bytes("pa_define(3,4,1,c,x,magnetic_,30,0.5,2)"), expected.concat());
}

#[test]
fn a_large_potential_raises_the_threshold() {
    let expected = [header(-1, 1, 6e5, [3, 3, 1], 0x640), doubles(&[9e5; 9])];
    assert_eq!(array_bytes("pa_define(3,3,1,p) e(-3e5){fill{within{box()}}}"), expected.concat());
}

#[test]
fn a_refined_array_keeps_every_bit_and_loses_its_trailer() {
    let points =
        doubles(&[20_013.5, 0.1, 1.0 / 3.0, -0.0, 1e-300, -9999.0, 20_012.0, 0.0, 15_000.25]);
    let body = [header(-1, 1, 10_006.0, [3, 3, 1], 1 << 30), points].concat();
    let folder = Folder::with(&[]);
    folder.write("a.PA0", [body.clone(), vec![0xFF; 140]].concat());
    folder.run("convert a.PA0 b.pa").expect(0, &[]);
    assert_eq!(folder.read("b.pa"), body);
    assert_eq!(
        folder.array("a.PA0").point([0, 0, 0]),
        Some(Point { electrode: true, potential: 1.5 })
    );

    folder.run("convert a.PA0 c.patxt").expect(0, &[]);
    folder.run("convert c.patxt d.pa").expect(0, &[]);
    assert_eq!(folder.read("d.pa")[32..], body[32..]);
}

#[test]
fn the_error_for_a_damaged_array_names_the_file_and_the_cause() {
    let folder = Folder::with(&[]);
    for (bytes, cause) in [
        (header(0, 1, 1e5, [3, 3, 1], 0), "its mode is 0"),
        (header(-1, 1, 1e5, [2000, 2000, 2000], 0), "cut short"),
        (header(-1, 1, 1e5, [3, -3, 1], 0), "ny is"),
        (header(-1, 1, f64::NAN, [3, 3, 1], 0), "max_voltage is NaN"),
        // An array with so large a potential could not be written again.
        ([header(-1, 1, 1e5, [3, 3, 1], 0), doubles(&[-5e303; 9])].concat(), "holds -5e303"),
        (header(-2, 1, 1e5, [3, 3, 1], 0), "cut short in its header"),
    ] {
        folder.write("bad.pa", bytes);
        folder.run("info bad.pa").expect(1, &["bad.pa", cause]);
    }
}

/// Makes a folder whose `a.patxt` has these header lines and point lines.
fn patxt(header: &str, points: &str) -> Folder {
    let text = format!(
        "# mine\r\nbegin_potential_array\nbegin_header\n{header}\nend_header\n\
         begin_points\n{points}\nend_points\nend_potential_array"
    );
    Folder::with(&[("a.patxt", &text)])
}

#[test]
fn patxt_as_scripts_write_it() {
    let folder = patxt(
        "mode -1\ndx_mm 0.5\ndata_format potential y x is_electrode",
        "2 2 3 1\n1\t0 0 1 # first\n1 0 1 1\n1 0 2 1\n4 0 1 7",
    );
    assert_eq!(drawing(&folder.array("a.patxt"), 0), ["...2", "....", "141."]);
    assert_eq!(folder.run("info a.patxt --json").json()["grid"]["spacing_mm"][0], 0.5);

    let folder =
        patxt("nx 3\nny 3\nmax_voltage 10\ndata_format raw_value", "0\n0\n25\n25\n0\n0\n0\n0\n21");
    assert_eq!(drawing(&folder.array("a.patxt"), 0), ["..1", "5..", "..5"]);
}

#[test]
fn patxt_errors_have_a_line_and_a_column() {
    for (header, points, phrases) in [
        ("symetry planar", "", ["a.patxt:4:1", "did you mean `symmetry`"]),
        ("nx 3", "0 0 0 1 1\n 3 0 0 1 1", ["a.patxt:8:2", "outside the array"]),
        ("nx 3", "0 0 0 1 one", ["a.patxt:7:9", "expected a number"]),
        ("data_format x y z field_x", "", ["a.patxt:4:19", "not supported"]),
        ("nx 3\nny 3\ndata_format potential", "1", ["a.patxt:10:1", "9 points, but 1"]),
    ] {
        patxt(header, points).run("check a.patxt").expect(1, &phrases);
    }
}

#[test]
fn patxt_is_written_in_simions_order() {
    let folder =
        Folder::with(&[("a.gem", "pa_define(3,3,1,c,,e,,0.5) e(25){fill{within{points(0,0)}}}")]);
    folder.run("convert a.gem a.patxt").expect(0, &[]);
    let text = String::from_utf8(folder.read("a.patxt")).unwrap();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let start = "begin_potential_array begin_header mode -2 symmetry cylindrical \
                 max_voltage 100000 nx 3 ny 3 nz 1 mirror_x 0 mirror_y 1 mirror_z 0 \
                 field_type electrostatic ng 100 dx_mm 0.5 dy_mm 0.5 dz_mm 0.5 \
                 fast_adjustable 0 data_format x y z is_electrode potential end_header \
                 begin_points 0 0 0 1 25 1 0 0 0 0";
    assert!(words.starts_with(start), "{text}");
    assert!(words.ends_with("2 2 0 0 0 end_points end_potential_array"), "{text}");
}
