//! The command line's contract.

use serde_json::json;

use crate::support::{Folder, drawing};

const BLOCK: &str = "e(1){fill{within{box(0,0,1,1)}}}";
const PLATE: &str = "pa_define(5,3,1,p) e(1){fill{within{box(0,0,1,1)}}}";

fn folder() -> Folder {
    Folder::with(&[
        ("block.gem", BLOCK),
        ("plate.gem", PLATE),
        ("bad.gem", "\ninclude(sub/part)"),
        ("sub/part.gem", "fill{within{cirlce()}}"),
    ])
}

#[test]
fn check_reports_on_standard_error_with_the_chain() {
    let run = folder().run("check plate.gem bad.gem block.gem").expect(1, &[]);
    assert_eq!(
        run.out,
        "plate.gem: 1 fill in 1 file, no errors\nbad.gem: 1 error\nblock.gem: 1 fill in 1 file, no errors\n"
    );
    for phrase in ["part.gem:1:13", "included from bad.gem:2:1", "did you mean `circle`?"] {
        assert!(run.err.contains(phrase), "{}", run.err);
    }
}

#[test]
fn check_as_json() {
    let report = folder().run("check bad.gem plate.gem --json --xref").expect(1, &[]).json();
    let error = &report["files"][0]["diagnostics"][0];
    assert_eq!(
        (&error["line"], &error["column"], &error["severity"]),
        (&json!(1), &json!(13), &json!("error"))
    );
    assert_eq!(
        error["chain"],
        json!([{"file": "bad.gem", "line": 2, "column": 1, "relation": "included from"}])
    );
    assert_eq!(report["files"][1]["xref"][1]["text"], "electrode(potential=1)");
}

#[test]
fn only_ger_writes_the_ger_file() {
    let folder = folder();
    folder.write("LOUD.GEM", PLATE);
    folder.run("check bad.gem --xref").expect(1, &[]);
    assert!(!folder.path("bad.ger").exists());
    folder.run("check bad.gem LOUD.GEM --ger --xref").expect(1, &[]);
    assert!(
        String::from_utf8(folder.read("bad.ger")).unwrap().contains("unknown instruction `cirlce`")
    );
    assert!(
        String::from_utf8(folder.read("LOUD.GER"))
            .unwrap()
            .contains("box(xmin=0, ymin=0, xmax=1, ymax=1)")
    );
}

#[test]
fn gem2pa_names_its_output_and_moves_by_grid_units() {
    let folder = Folder::with(&[(
        "fine.gem",
        "pa_define(5,3,1,p,n,e,,0.5) e(1){fill{within{box(0,0,0.5,0.5)}}}",
    )]);
    folder.run("gem2pa --x=3 --y -1 fine.gem").expect(0, &[]);
    assert_eq!(drawing(&folder.array("fine.pa"), 0), [".....", ".....", "...11"]);
}

#[test]
fn a_failure_leaves_the_old_output() {
    let folder = folder();
    folder.write("out.pa", "old");
    folder.run("convert bad.gem out.pa").expect(1, &["cirlce"]);
    folder.run("convert block.gem out.pa").expect(1, &["no `pa_define`", "--size"]);
    folder.run("convert out.pa out.pa").expect(2, &["is an input"]);
    assert_eq!(folder.read("out.pa"), b"old");
}

#[test]
fn wrong_usage_is_status_two() {
    let folder = folder();
    for words in [
        "chekc",
        "check",
        "convert plate.gem a.xyz",
        "info plate.gem --size 1,2",
        "info plate.gem --locate ,,,0",
        "render plate.gem a.png --slice z=4",
    ] {
        folder.run(words).expect(2, &["error"]);
    }
    folder.run("info absent.gem").expect(1, &["absent.gem"]);
}

#[test]
fn grid_options_make_the_array() {
    let folder = folder();
    for (options, expected) in [
        ("block.gem --size 4,3,1 --locate 2,1", vec!["..11", "..11", "...."]),
        ("block.gem --bounds -1,-1,0,2,1,0", vec![".11.", ".11.", "...."]),
        ("block.gem --bounds 0,0,0,2,1,0 --size 5,3,1 --voxelizer plain", vec!["111.."; 3]),
        (
            "plate.gem --spacing 0.5 --threads 1",
            [vec!["........."; 2], vec!["111......"; 3]].concat(),
        ),
    ] {
        folder.run(&format!("convert {options} out.pa")).expect(0, &[]);
        assert_eq!(drawing(&folder.array("out.pa"), 0), expected, "{options}");
    }
}

#[test]
fn into_adds_to_an_array_and_ignores_pa_define() {
    let folder = folder();
    folder.write("other.gem", "pa_define(9,9,9) e(2){fill{within{box(1,1,3,1)}}}");
    folder.run("gem2pa plate.gem base.pa#").expect(0, &[]);
    folder.run("convert other.gem both.pa --into base.pa#").expect(0, &[]);
    assert_eq!(drawing(&folder.array("both.pa"), 0), [".....", "1222.", "11..."]);
}

#[test]
fn info_counts_each_electrode() {
    let info = folder().run("info plate.gem --json").json();
    assert_eq!(info["grid"]["size"], json!([5, 3, 1]));
    assert_eq!(
        info["electrodes"],
        json!([{"potential": 1.0, "points": 4, "min": [0, 0, 0], "max": [1, 1, 0]}])
    );
    folder().run("info block.gem").expect(0, &["no `pa_define`", "electrode", "1 V"]);
}

#[test]
fn diff_says_how_many_and_where() {
    let folder = folder();
    folder.write("wider.gem", PLATE.replace("1,1)", "2,1)"));
    folder.write("round.gem", PLATE.replace(",p)", ",c)"));
    folder.run("gem2pa plate.gem").expect(0, &[]);
    folder.run("diff block.gem plate.pa").expect(0, &["0 points differ"]);
    folder
        .run("diff plate.pa wider.gem")
        .expect(1, &["2 points differ", "x 2..2, y 0..1", "(2, 0, 0)"]);
    folder.run("diff plate.pa round.gem").expect(1, &["the symmetry differs"]);
}

#[test]
fn a_format_is_told_by_content_when_the_extension_says_nothing() {
    let folder = folder();
    folder.run("gem2pa plate.gem").expect(0, &[]);
    folder.write("array.bin", folder.read("plate.pa"));
    folder.write("plate.txt", PLATE);
    folder.write("notes.txt", "nothing to see");
    folder.run("diff array.bin plate.txt").expect(0, &[]);
    folder.run("info notes.txt").expect(1, &["not a geometry"]);
}

/// The colour at a share of the picture's width and height, from its top left.
pub fn picture(folder: &Folder, name: &str) -> impl Fn(f64, f64) -> [u8; 3] + use<> {
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(folder.read(name))).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    move |right, down| {
        let (x, y) =
            ((right * f64::from(frame.width)) as usize, (down * f64::from(frame.height)) as usize);
        bytes[y * frame.line_size + 3 * x..][..3].try_into().unwrap()
    }
}

pub const FIRST_ELECTRODE: [u8; 3] = [230, 159, 0];

#[test]
fn a_slice_has_x_to_the_right_and_y_up() {
    let folder = folder();
    folder.run("render plate.gem a.png --slice z=0").expect(0, &[]);
    let colour = picture(&folder, "a.png");
    let metal = [(0.39, 0.35), (0.41, 0.35), (0.39, 0.32), (0.0, 0.99)]
        .map(|(x, y)| colour(x, y) == FIRST_ELECTRODE);
    assert_eq!(metal, [true, false, false, true]);
}

#[cfg(feature = "gui")]
#[test]
fn a_cutaway_shows_the_core_with_no_display() {
    let text = "pa_define(41,41,41) locate(20,20,20){e(2){fill{within{sphere(,,,18)}}} e(1){fill{within{sphere(,,,8)}}}}";
    let folder = Folder::with(&[("ball.gem", text)]);
    folder.run("render ball.gem open.png --cut z=20").expect(0, &[]);
    folder.run("render ball.gem shut.png --cut z=40").expect(0, &[]);
    assert_eq!(picture(&folder, "open.png")(0.5, 0.5), FIRST_ELECTRODE);
    let [red, _, blue] = picture(&folder, "shut.png")(0.5, 0.5);
    assert!(blue > red + 40, "the shell is blue");
}

#[test]
fn a_streamed_array_equals_one_made_whole_whatever_the_threads() {
    let text = "pa_define{33, 29, 211, surface='fractional'} locate(16,14,100) { e(1) { cylinder3d(-3,2,-90, 4,0,95, 6) } \
                e(function(x, y, z) return 4000*z end) { sphere(0,0,60, 9) } n(0) { box(0,0,2.5,20) } }";
    let folder = Folder::with(&[("a.gem", text)]);
    crate::support::array(text).save(folder.path("whole.pa")).unwrap();
    for threads in [1, 2, 7] {
        folder.run(&format!("gem2pa a.gem --threads {threads}")).expect(0, &[]);
        assert!(
            folder.read("a.pa") == folder.read("whole.pa")
                && folder.read("a.pa-surf") == folder.read("whole.pa-surf")
        );
    }
    assert_eq!(folder.array("a.pa").point([15, 14, 168]).unwrap().potential, 4000.0 * 68.0);
}

#[test]
fn completions_and_man_pages_name_the_commands() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        folder.run(&format!("completions {shell}")).expect(0, &["gem2pa", "spacing"]);
    }
    folder.run("manual man").expect(0, &[]);
    let page = |name: &str| String::from_utf8(folder.read(name)).unwrap();
    assert!(
        page("man/geomf.1").contains("gem2pa") && page("man/geomf-convert.1").contains("spacing")
    );
}

#[test]
fn spacing_and_bounds_keep_the_millimetres_of_a_file_in_grid_units() {
    // The box reaches from 4 to 8 mm along each axis.
    let folder =
        Folder::with(&[("a.gem", "pa_define(7,7,7,p,n,e,100,2,unit=gu) e(1){box3d(2,2,2,4,4,4)}")]);
    for (options, size, min, max) in [
        ("--spacing 1", 13, 4, 8),
        ("--spacing 0.5 --size 21,21,21", 21, 8, 16),
        ("--spacing 1 --bounds 2,2,2,10,10,10", 9, 2, 6),
        ("--size 9,9,9 --bounds 2,2,2,10,10,10", 9, 2, 6),
    ] {
        let info = folder.run(&format!("info a.gem --json {options}")).json();
        let electrode = &info["electrodes"][0];
        let found = [&info["grid"]["size"][0], &electrode["min"][1], &electrode["max"][2]];
        assert_eq!(found.map(|value| value.as_u64().unwrap()), [size, min, max], "{options}");
    }
    folder.run("trace a.gem --from 0,6,6 --dir 1,0,0 --spacing 1").expect(0, &["\t4\t8\t"]);
}

#[test]
fn a_split_export_replaces_any_mesh_and_names_what_it_wrote_before_a_failure() {
    let text = "pa_define(12,6,6) e(1){box3d(1,1,1,3,3,3)} e(2){box3d(6,1,1,8,3,3)}";
    let folder =
        Folder::with(&[("a.gem", text), ("a_1.stl", "from CAD"), ("a_2.stl/in the way", "")]);
    folder
        .run("convert a.gem a.stl --split")
        .expect(1, &["wrote a_1.stl", "cannot write `a_2.stl`"]);
    assert!(folder.read("a_1.stl").starts_with(b"Binary STL from geomf"));
}

#[test]
fn the_moves_of_gem2pa_reach_every_format() {
    let folder =
        Folder::with(&[("a.gem", "pa_define(21,9,9,p,n,e,100,0.5) e(1){box3d(1,1,1,2,3,3)}")]);
    for extension in ["vti", "stl"] {
        folder.run(&format!("gem2pa a.gem moved.{extension} --x 6")).expect(0, &[]);
        folder.run(&format!("convert a.gem located.{extension} --locate 3")).expect(0, &[]);
        assert!(
            folder.read(&format!("moved.{extension}"))
                == folder.read(&format!("located.{extension}"))
        );
    }
}

#[test]
fn a_slice_shows_the_potentials_between_the_electrodes() {
    let text =
        "pa_define(31,11,1,p,n) n(function(x) return x end){box(0,0,30,10)} e(1){box(14,4,16,6)}";
    let folder = Folder::with(&[("a.gem", text)]);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    for command in ["render a.pa a.png", "render a.pa a.png --slice z=0"] {
        folder.run(command).expect(0, &["from 0 in violet to 30 in yellow"]);
        let pixel = picture(&folder, "a.png");
        // These are the two ends of Viridis.
        assert_eq!([pixel(0.01, 0.5), pixel(0.99, 0.5)], [[68, 1, 84], [253, 231, 37]]);
        assert_eq!(pixel(0.5, 0.5), FIRST_ELECTRODE);
    }
}

#[test]
fn with_no_layer_given_the_picture_shows_the_most_electrodes() {
    let apart = "pa_define(11,11,21) e(1){box3d(2,2,1, 8,8,3)} e(2){box3d(2,2,17, 8,8,19)}";
    let beside = "pa_define(11,11,21) e(1){box3d(1,2,5, 3,8,15)} e(2){box3d(7,2,5, 9,8,15)}";
    let copies = crate::true_warnings::plates(2.0, &[-6.0, 6.0]);
    let folder =
        Folder::with(&[("apart.gem", apart), ("beside.gem", beside), ("copies.gdml", &copies)]);
    folder.run("render apart.gem a.png").expect(0, &["the layer x=5"]);
    assert_eq!(picture(&folder, "a.png")(0.1, 0.5), FIRST_ELECTRODE);
    assert_eq!(folder.run("render beside.gem a.png").expect(0, &[]).err, "");
    folder.run("render copies.gdml a.png --spacing 1").expect(0, &["the layer x="]);
    let pixel = picture(&folder, "a.png");
    assert!(pixel(0.18, 0.5) == pixel(0.82, 0.5) && pixel(0.18, 0.5) != pixel(0.5, 0.5));
}

#[test]
fn a_mistyped_command_gets_a_suggestion_whatever_follows_it() {
    for words in ["convrt", "convrt a.gem b.pa", "convrt a.gem --spacing 1"] {
        let output = folder().run(words).expect(2, &["did you mean `convert`?"]);
        assert!(!output.err.contains("FILE"));
    }
}

#[cfg(all(target_os = "linux", feature = "gui"))]
#[test]
fn a_cutaway_needs_no_desktop_session() {
    let folder = Folder::with(&[("a.gem", "pa_define(9,9,9) sphere(4,4,4,3)")]);
    let mut command = folder.command(env!("CARGO_BIN_EXE_geomf"));
    command.args(["render", "a.gem", "a.png", "--cut", "z=4"]).env_remove("XDG_RUNTIME_DIR");
    assert_eq!(crate::support::Output::of(&mut command).expect(0, &[]).err, "");
}
