//! Tests that gzipped files open, that nothing in GEANT3, SET or DF-ISE is skipped in silence, and
//! that a fault in an unused definition does not stop the file.

use std::io::Read;

use crate::dfise::fixture;
use crate::geant3::calls;
use crate::support::Folder;

/// Places the volume V, a cube of 20 mm, at the centre of HALL.
const CUBE: &str = "GSVOLU V BOX 2 3 1 1 1; GSPOS V 1 HALL 0 0 0 0 ONLY";

fn gzipped(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = Vec::new();
    let level = flate2::Compression::fast();
    flate2::read::GzEncoder::new(content.as_ref(), level).read_to_end(&mut packed).unwrap();
    packed
}

/// Returns GDML whose world is a cube of `size` mm, with this content.
fn gdml_world(name: &str, size: u32, content: &str) -> String {
    format!(
        r#"<gdml><solids><box name="{name}_box" x="{size}" y="{size}" z="{size}"/></solids>
        <structure><volume name="{name}"><materialref ref="G4_Fe"/><solidref ref="{name}_box"/>
        {content}</volume></structure>
        <setup name="Default" version="1"><world ref="{name}"/></setup></gdml>"#
    )
}

#[test]
fn gzipped_gdml_and_its_module_open_under_any_name() {
    for (file, named, stored) in [
        ("a.gdml.gz", "m.gdml.gz", "m.gdml.gz"),
        ("a.gdml", "m.gdml", "m.gdml"),
        ("a.xml.GZ", "m.gdml", "m.gdml.gz"),
        ("a.gz", "m.gdml", "m.gdml"),
    ] {
        let folder = Folder::with(&[]);
        let placement = format!(r#"<physvol><file name="{named}"/></physvol>"#);
        folder.write(file, gzipped(gdml_world("outer", 100, &placement)));
        folder.write(stored, gzipped(gdml_world("inner", 10, "")));
        folder.assert_names(file, &[([4.0; 3], "inner"), ([6.0; 3], "outer")]);
    }
}

#[test]
fn a_gzipped_dataset_finds_its_gzipped_grid() {
    let points = [[0.005, 0.001, 0.0], [0.006, 0.005, 0.0]];
    let plain = Folder::with(&[("a.dat", &fixture("plate.dat")), ("a.grd", &fixture("plate.grd"))]);
    let packed = Folder::with(&[]);
    packed.write("a.dat.gz", gzipped(fixture("plate.dat")));
    packed.write("a.grd.gz", gzipped(fixture("plate.grd")));
    assert_eq!(packed.probe(&["a.dat.gz"], &points), plain.probe(&["a.dat"], &points));
    assert_eq!(packed.probe(&["a.grd.gz"], &points), plain.probe(&["a.grd"], &points));
}

#[test]
fn other_gzipped_input_is_called_gzipped() {
    let folder = Folder::with(&[("a.dat", &calls(CUBE)), ("b.gem", "pa_define(3,3,3) include(c)")]);
    for name in ["c.gem", "c.gem.gz", "c.stl", "c.pa", "c.patxt.gz", "c.dat", "c.tar.gz"] {
        folder.write(name, gzipped("pa_define(3,3,3)"));
        folder.run(&format!("info {name}")).expect(1, &["is gzipped"]);
    }
    folder.run("check b.gem").expect(1, &["is gzipped"]);
    folder.write("points.gz", gzipped("0 0 0"));
    folder.run("probe a.dat --points points.gz").expect(1, &["is gzipped"]);

    let packed = gzipped(gdml_world("world", 10, ""));
    folder.write("cut.gdml.gz", &packed[..packed.len() - 20]);
    folder.run("check cut.gdml.gz").expect(1, &["gzipped", "cut short"]);
}

#[test]
fn the_limit_on_a_file_applies_to_its_unpacked_size() {
    let folder = Folder::with(&[]);
    folder.write("a.gdml.gz", gzipped(vec![b' '; 1 << 20]).repeat(300));
    folder.run("check a.gdml.gz").expect(1, &["limit of 256 MB", "unpacked size"]);
}

#[test]
fn a_geant3_fault_stops_the_file_only_if_the_top_volume_uses_it() {
    let placed = "GSPOS W 1 HALL 5 0 0 0 ONLY";
    let of_medium_3 = "GSVOLU W BOX 3 3 1 1 1; GSPOS W 1 HALL 5 0 0 0 ONLY";
    for (fault, usage, phrase) in [
        ("GSVOLU W TUEB 2 3 1 2 3", placed, "no shape `TUEB`"),
        ("GSVOLU W BOX 2 2 1 1; GSPOS V 1 W 0 0 0 0 ONLY", placed, "needs 3 parameters"),
        ("GSVOLU W BOX 2 3 1 1 1; GSPOS X 1 W 0 0 0 0 ONLY", placed, "no volume `X`"),
        ("GSVOLU W BOX 2 3 1 1 1; GSPOS V 1 W 0 0 0 7 ONLY", placed, "no rotation 7"),
        ("GSVOLU W BOX 2 3 1 1 1; GSDVN C W 2 4", placed, "axis must be"),
        ("GSROTM 1 90 0 90 0 0 0", "GSPOS V 2 HALL 5 0 0 1 ONLY", "not perpendicular"),
        ("GSTMED 3 \"a\" x", of_medium_3, "`x` is not"),
        ("GSTMED 3 \"a\" 3 0; GSMATE 3 \"B\" NaN", of_medium_3, "`NaN` is not"),
    ] {
        let folder = Folder::with(&[
            ("unused.dat", &calls(&format!("{CUBE}; {fault}"))),
            ("used.dat", &calls(&format!("{CUBE}; {fault}; {usage}"))),
        ]);
        let run = folder.run("check unused.dat").expect(0, &[phrase, "does not affect"]);
        assert_eq!((run.out + &run.err).matches("does not affect").count(), 1, "{fault}");
        folder.assert_names("unused.dat", &[([0.0; 3], "V"), ([50.0, 0.0, 0.0], "HALL")]);
        folder.run("check used.dat").expect(1, &[phrase]);
    }
}

#[test]
fn doubtful_geant3_calls_are_read_with_a_warning() {
    for (lines, phrase) in [
        ("GSPOS V 1 HALL 5 0 0 0 ONLY", "GEANT3 keeps only the later"),
        ("GSPOS V 2 HALL 5 0 0 -1 MAYN", "read as MANY"),
        ("GSPOS V 2 HALL 5 0 0 0 ONLY 3 2 2 2", "the rest are ignored"),
        ("GSROTM 1 90 0 90 90.3 0 0; GSPOS V 2 HALL 5 0 0 1 ONLY", "0.30° from perpendicular"),
        ("GPHYSI; GSPOS V 2 HALL 5 0 0 0 ONLY", "this line is skipped"),
    ] {
        let folder = Folder::with(&[("a.dat", &calls(&format!("{CUBE}; {lines}")))]);
        folder.run("check a.dat").expect(0, &[phrase]);
        folder.assert_names("a.dat", &[([0.0; 3], "V"), ([50.0, 0.0, 0.0], "V")]);
    }
}

#[test]
fn a_redefined_geant3_volume_keeps_its_places_and_loses_its_daughters() {
    let lines = format!(
        "{CUBE}; GSVOLU D BOX 2 3 .5 .5 .5; GSPOS D 1 V 0 0 0 0 ONLY; GSVOLU V BOX 2 3 2 2 2"
    );
    let folder = Folder::with(&[("a.dat", &calls(&lines))]);
    folder.run("check a.dat").expect(0, &["`V` is defined again"]);
    folder.assert_names("a.dat", &[([0.0; 3], "V"), ([15.0; 3], "V"), ([25.0; 3], "HALL")]);
}

#[test]
fn a_copy_number_does_not_wrap() {
    let lines = format!("{CUBE}; GSPOS V 4294967298 HALL 5 0 0 0 ONLY");
    Folder::with(&[("a.dat", &calls(&lines))])
        .run("check a.dat")
        .expect(1, &["a.dat:8:", "32 bits"]);
}

#[test]
fn a_replaced_material_does_not_lend_its_name() {
    let lines = format!("{CUBE}; GSMATE 2 \"LEAD\" 207 82 11 1 0; GSMATE 3 \"IRON\" 56 26 7 1 0");
    let folder = Folder::with(&[("a.dat", &calls(&lines))]);
    folder.run("convert a.dat b.gdml").expect(0, &[]);
    let text = String::from_utf8(folder.read("b.gdml")).unwrap();
    assert!(text.matches("name=\"IRON\"").count() <= 1, "{text}");
}

#[test]
fn set_blocks_that_are_left_out_are_named() {
    for (blocks, phrase) in [
        ("@510,2#510,!1 @100,3#101,!1,!9", "refers to block 9"),
        ("@510,2#510,!1 #510,!1", "only the first sub-block"),
        ("@50#60,5,5,5", "has no number"),
    ] {
        let folder = Folder::with(&[("a.set", &format!("@9900 @50,1#60,1,2,3 {blocks} @9999,9"))]);
        folder.run("check a.set").expect(0, &[phrase]);
        folder.assert_names("a.set", &[([5.0; 3], "solid_1"), ([15.0; 3], "-")]);
    }
}

/// A triangle in one region. `DATA` and `REGION` mark the ends of those blocks.
const TRIANGLE: &str = "DF-ISE text Info { type = grid dimension = 2 } Data {
    Vertices (3) { 0 0 1 0 0 1 } Edges (3) { 0 1 1 2 2 0 } Elements (2) { 2 0 1 2  1 0 1 }
    Region (\"a\") { material = Silicon Elements (1) { 0 } REGION } DATA }";

fn triangle(in_region: &str, in_data: &str) -> String {
    TRIANGLE.replace("REGION", in_region).replace("DATA", in_data)
}

#[test]
fn misplaced_and_repeated_dfise_blocks_are_named() {
    for (in_region, in_data, phrase) in [
        ("", "translate = [ 1 0 0 ]", "`translate` does not belong in `Data`"),
        ("Edges (1) { 0 }", "", "`Edges` does not belong in `Region`"),
        ("Elements (1) { 1 }", "", "`Region` has `Elements` already"),
        ("", "CoordSystem { } CordSystem { }", "`Data` has `CoordSystem` already"),
    ] {
        let folder = Folder::with(&[("a.grd", &triangle(in_region, in_data))]);
        folder.run("check a.grd").expect(0, &[phrase]);
    }
}

#[test]
fn interfaces_and_voronoi_data_give_no_message() {
    let interface = "Region (\"a/b\") { material = Interface Elements (1) { 1 } }";
    let datasets = "DF-ISE text Info { type = dataset nb_vertices = 3 } Data {
        Dataset (\"box\") { location = vertex_element Values (3) { 1 1 1 } }
        Dataset (\"d\") { location = vertex Values (3) { 7 7 7 } } }";
    let folder = Folder::with(&[("a.grd", &triangle("", interface)), ("a.dat", datasets)]);
    let run = folder.run("check a.dat").expect(0, &[]);
    assert!(!(run.out + &run.err).contains("-->"));
    assert_eq!(folder.probe(&["a.dat"], &[[0.0002, 0.0002, 0.0]]), ["a 7"]);
    folder.run("check a.dat --dataset box").expect(1, &["not supported"]);
}

#[test]
fn a_faulty_cell_dataset_matters_only_if_it_is_shown() {
    let text = "DF-ISE text
        Info { type = cell dimension = 1 block_size = 1 nb_xblocks = 1 nb_xsplits = 1 }
        Data { Dataset (\"good\") { Blocks (1) { 0 5 } } Dataset (\"bad\") { Blocks (1) { 0 x } } }";
    let folder = Folder::with(&[("a.cel", text)]);
    folder.run("check a.cel").expect(0, &["`x` is not a number"]);
    folder.run("check a.cel --dataset bad").expect(1, &["`x` is not a number"]);
}

#[test]
fn the_plot_of_a_failed_simulation_opens() {
    for (values, rows, phrase) in [
        ("1 2 3 4\n", 2, "only its whole rows"),
        ("1 2 3 4 5\n", 2, "only its whole rows"),
        ("1 2 3 4.5e", 1, "only its whole rows"),
        ("1 -nan 3 inf }", 2, "has a gap"),
    ] {
        let text =
            format!("DF-ISE text Info {{ type = xyplot datasets = [ t v ] }} Data {{ {values}");
        let folder = Folder::with(&[("a.plt", &text)]);
        folder.run("check a.plt").expect(0, &[phrase]);
        folder.run("info a.plt --json").expect(0, &[&format!("\"rows\": {rows}")]);
    }
}
