//! Tests of reading GDML: the features that no real file of the corpus uses, and the errors.

use crate::support::{Folder, scattered};

/// Returns a GDML file whose world is a cube of 200 mm. `placed` is the contents of the world.
pub fn gdml(define: &str, solids: &str, volumes: &str, placed: &str) -> String {
    format!(
        "<gdml>\n<define>{define}</define>\n\
        <solids><box name='hall' x='200' y='200' z='200'/>{solids}</solids>\n\
        <structure>{volumes}\n{}</structure>\n\
        <setup name='Default' version='1'><world ref='world'/></setup></gdml>",
        volume("world", "hall", placed).replace("G4_Fe", "G4_AIR")
    )
}

/// Returns a `<volume>` of iron.
pub fn volume(name: &str, solid: &str, contents: &str) -> String {
    format!(
        "<volume name='{name}'><materialref ref='G4_Fe'/>\
        <solidref ref='{solid}'/>{contents}</volume>"
    )
}

/// Returns a `<physvol>` that places a volume. `position` holds attributes such as `x='1'`.
pub fn at(volume: &str, position: &str) -> String {
    format!("<physvol><volumeref ref='{volume}'/><position name='p' {position}/></physvol>")
}

/// Returns a folder with `a.gdml`, in which the solid `s` is placed at the origin as the volume `v`.
fn one_solid(define: &str, solids: &str) -> Folder {
    Folder::with(&[("a.gdml", &gdml(define, solids, &volume("v", "s", ""), &at("v", "")))])
}

/// Checks that the volume `name` holds exactly the points that `inside` accepts, among points that
/// are scattered from `-half` to `half` along each axis.
#[track_caller]
fn assert_holds(folder: &Folder, name: &str, half: f64, inside: impl Fn(f64, f64, f64) -> bool) {
    let points = scattered(4000, [-half; 3], [half; 3]);
    let found = folder.probe(&["a.gdml"], &points);
    for ([x, y, z], line) in points.iter().zip(&found) {
        assert_eq!(line.starts_with(&format!("{name} ")), inside(*x, *y, *z), "at {x}, {y}, {z}");
    }
    assert!(points.iter().filter(|[x, y, z]| inside(*x, *y, *z)).count() > 20);
}

const ROD: &str = "<box name='rod' x='20' y='4' z='4'/><orb name='dot' r='1'/>";

#[test]
fn a_rotation_turns_a_solid_one_way_and_a_placed_volume_the_other() {
    let along =
        |degrees: f64| [9.0 * degrees.to_radians().cos(), 9.0 * degrees.to_radians().sin(), 0.0];
    let turn = "name='r' z='30' unit='deg'/>";
    for solid in [
        format!("<union name='s'><first ref='dot'/><second ref='rod'/><rotation {turn}</union>"),
        format!(
            "<union name='s'><first ref='rod'/><second ref='dot'/><firstrotation {turn}</union>"
        ),
        format!(
            "<multiUnion name='s'><multiUnionNode><solid ref='rod'/>\
            <rotation {turn}</multiUnionNode></multiUnion>"
        ),
        "<reflectedSolid name='s' solid='rod' sz='-1' rz='30' aunit='deg'/>".to_owned(),
    ] {
        one_solid("", &(ROD.to_owned() + &solid))
            .assert_names("a.gdml", &[(along(30.0), "v"), (along(-30.0), "world")]);
    }
    let placed = format!("<physvol><volumeref ref='v'/><rotation {turn}</physvol>");
    Folder::with(&[("a.gdml", &gdml("", ROD, &volume("v", "rod", ""), &placed))]).assert_names(
        "a.gdml",
        &[(along(30.0), "world"), (along(-30.0), "v"), ([101.0, 0.0, 0.0], "-")],
    );
}

#[test]
fn solids_that_have_no_real_sample_follow_their_formulas() {
    let reflected = one_solid(
        "",
        "<cone name='c' rmax1='9' rmax2='0' z='18'/>\
        <reflectedSolid name='s' solid='c' sz='-1' dx='0.1' lunit='cm'/>",
    );
    assert_holds(&reflected, "v", 10.0, |x, y, z| z < 9.0 && (x - 1.0).hypot(y) < (z + 9.0) / 2.0);
    let corners = "<position name='o' x='-5' y='-5' z='-5'/>\
        <position name='x' x='15'/><position name='y' y='15'/><position name='z' z='15'/>\
        <position name='a' x='10' y='-5' z='-5'/><position name='b' x='-5' y='10' z='-5'/>\
        <position name='c' x='-5' y='-5' z='10'/>";
    let facets = [["y", "x"], ["x", "z"], ["z", "y"]].map(|[a, b]| {
        format!("<triangular vertex1='o' vertex2='{a}' vertex3='{b}' type='RELATIVE'/>")
    });
    let relative = one_solid(
        corners,
        &format!(
            "<tessellated name='s'>{}\
            <triangular vertex1='a' vertex2='b' vertex3='c'/></tessellated>",
            facets.concat()
        ),
    );
    assert_holds(&relative, "v", 10.0, |x, y, z| x.min(y).min(z) > -5.0 && x + y + z < 0.0);
    let twisted = one_solid(
        "",
        "<twistedtubs name='s' midinnerrad='3' midouterrad='8' negativeEndz='-4' positiveEndz='8' \
        twistedangle='90' nseg='3' totphi='360' aunit='deg'/>",
    );
    assert_holds(&twisted, "v", 10.0, |x, y, z| {
        let waist = x.hypot(y) / (z / 8.0).hypot(1.0);
        let turn = y.atan2(x) - (z / 8.0).atan();
        (-4.0..8.0).contains(&z) && (3.0..8.0).contains(&waist) && turn.abs() < 60f64.to_radians()
    });
}

#[test]
fn cells_are_slices_of_the_mother_and_carry_their_daughters() {
    let divided = |mother: &str, division: &str| {
        let volumes = [
            volume("mark", "dot", ""),
            volume("cell", "rod", &at("mark", "x='6' y='2'")),
            volume("mother", "s", division),
        ];
        Folder::with(&[(
            "a.gdml",
            &gdml("", &(ROD.to_owned() + mother), &volumes.concat(), &at("mother", "")),
        )])
    };
    let tube = "<tube name='s' rmax='10' z='10' deltaphi='360' aunit='deg'/>";
    let sectors = divided(
        tube,
        "<divisionvol axis='kPhi' number='3' width='90' unit='deg'>\
        <volumeref ref='cell'/></divisionvol>",
    );
    sectors.assert_names(
        "a.gdml",
        &[
            ([6.0, 2.0, 0.0], "mark"),
            ([-2.0, 6.0, 0.0], "mark"),
            ([-6.0, -2.0, 0.0], "mark"),
            ([2.0, -6.0, 0.0], "mother"),
        ],
    );
    assert_holds(&sectors, "mother", 10.0, |x, y, z| {
        x > 0.0 && y < 0.0 && x.hypot(y) < 10.0 && z.abs() < 5.0
    });
    // A slice of an orb is not a primitive.
    let slabs = divided(
        "<orb name='s' r='10'/>",
        "<divisionvol axis='kZAxis' width='6' offset='1'><volumeref ref='cell'/></divisionvol>",
    );
    assert_holds(&slabs, "mother", 10.0, |x, y, z| x.hypot(y).hypot(z) < 10.0 && z.abs() > 9.0);
    slabs.assert_names("a.gdml", &[([6.0, 2.0, -6.0], "mark"), ([6.0, 2.0, 3.0], "cell")]);
}

#[test]
fn each_copy_of_a_parameterised_volume_has_its_own_dimensions() {
    let copy = |x: i32, dimensions: &str| {
        format!("<parameters number='1'><position name='p' x='{x}'/>{dimensions}</parameters>")
    };
    let copies = [
        copy(-50, "<orb_dimensions r='0.5' lunit='cm'/>"),
        copy(0, "<para_dimensions x='4' y='20' z='4' alpha='45' aunit='deg'/>"),
        copy(50, "<hype_dimensions rmax='3' outst='45' z='10' aunit='deg'/>"),
    ];
    let placed = format!(
        "<paramvol ncopies='3'><volumeref ref='v'/>\
        <parameterised_position_size>{}</parameterised_position_size></paramvol>",
        copies.concat()
    );
    Folder::with(&[("a.gdml", &gdml("", ROD, &volume("v", "dot", ""), &placed))]).assert_names(
        "a.gdml",
        &[
            ([-45.1, 0.0, 0.0], "v"),
            ([-44.9, 0.0, 0.0], "world"),
            ([9.0, 9.0, 0.0], "v"),
            ([0.0, 9.0, 0.0], "world"),
            ([54.9, 0.0, 4.0], "v"),
            ([55.1, 0.0, 4.0], "world"),
        ],
    );
}

#[test]
fn modules_entities_setups_parts_and_parameters() {
    let module = gdml("", "<orb name='s' r='5'/>", &volume("ball", "s", ""), &at("ball", "x='20'"))
        .replace("'world'", "'holder'");
    let placed = "<physvol><file name='parts/module.gdml' volname='ball'/>\
        <position name='p' y='&far;'/></physvol>";
    let top = gdml(
        "<constant name='r' value='2'/>",
        "&solids;",
        &volume("v", "s", ""),
        &(at("v", "") + placed),
    )
    .replace("<setup", "<setup name='Small'><world ref='v'/></setup><setup");
    let folder = Folder::with(&[
        (
            "a.gdml",
            &format!(
                "<!DOCTYPE gdml [<!ENTITY % list SYSTEM 'parts/list.ent'> %list; \
                <!ENTITY far '5*cm'>]>{top}"
            ),
        ),
        ("parts/list.ent", "<!ENTITY solids SYSTEM 'solids.xml'>"),
        ("parts/solids.xml", "<?xml version='1.0'?>\n<orb name='s' r='r'/>"),
        ("parts/module.gdml", &module),
    ]);
    folder.run("check a.gdml").expect(0, &["3 volumes and 2 placements in 4 files, no errors"]);
    folder.assert_names("a.gdml", &[([0.0, 54.0, 0.0], "ball"), ([3.0, 0.0, 0.0], "world")]);
    folder.assert_names("a.gdml -D r=4", &[([3.0, 0.0, 0.0], "v")]);
    folder.assert_names("a.gdml --part ball", &[([4.0, 0.0, 0.0], "ball"), ([6.0, 0.0, 0.0], "-")]);
    folder.assert_names("a.gdml --part Small", &[([3.0, 0.0, 0.0], "-")]);
    folder.run("info a.gdml --part bal").expect(1, &["no part `bal`", "did you mean `ball`"]);
    folder.write("parts/solids.xml", "\n <orb name='s' r='2*q'/>");
    folder
        .run("check a.gdml")
        .expect(1, &["`q` is not defined", "solids.xml:2:16", "included from a.gdml:3:"]);
}

#[test]
fn electrodes_are_chosen_by_name_or_material_and_the_last_rule_wins() {
    let volumes = [
        volume("ring_a", "s", ""),
        volume("ring_b0x7f3a10", "s", ""),
        volume("wall", "s", "").replace("G4_Fe", "G4_Cu"),
    ];
    let placed = [at("ring_a", "x='-10'"), at("ring_b0x7f3a10", ""), at("wall", "x='10'")];
    let folder = Folder::with(&[(
        "a.gdml",
        &gdml("", "<box name='s' x='4' y='4' z='4'/>", &volumes.concat(), &placed.concat()),
    )]);
    let grid = "--bounds -12,-3,-3,12,3,3 --spacing 1";
    let run = folder.run(&format!(
        "convert a.gdml out.pa# {grid} --electrode ring*=1 --electrode *_b=2 --electrode G4_Cu=3"
    ));
    assert_eq!((run.status, &*run.err), (0, ""));
    crate::support::assert_potentials(&folder.array("out.pa#"), |x, y, z| {
        ((x % 10.0) <= 4.0 && (y - 3.0).abs() <= 2.0 && (z - 3.0).abs() <= 2.0)
            .then_some(1.0 + (x / 10.0).floor())
    });
    folder
        .run("convert a.gdml out.pa --electrode wal=1")
        .expect(0, &["no volume or material matches `wal`", "`wall`"]);
    folder.run("convert a.gdml out.pa").expect(0, &["all solid matter is one electrode at 0"]);
    folder.run("diff a.gdml out.pa").expect(0, &["0 points differ"]);
    folder.run("convert a.gdml out.pa --electrode wall").expect(2, &["PATTERN=VOLTS"]);
    let info = folder.run(&format!("info a.gdml --json {grid}")).json();
    assert_eq!(info["electrodes"][1]["name"], "ring_b");
    assert_eq!(info["electrodes"][1]["points"], 125);
}

#[test]
fn a_cut_may_lie_at_any_distance() {
    let ellipsoid = "<ellipsoid name='s' ax='3' by='4' cz='5' zcut1='-1E20' zcut2='1'/>";
    assert_holds(&one_solid("", ellipsoid), "v", 6.0, |x, y, z| {
        (x / 3.0).hypot(y / 4.0).hypot(z / 5.0) < 1.0 && z < 1.0
    });
    let cone = "<elcone name='s' dx='0.5' dy='0.25' zmax='4' zcut='1e30'/>";
    assert_holds(&one_solid("", cone), "v", 6.0, |x, y, z| {
        (x / 0.5).hypot(y / 0.25) < 4.0 - z && z > -4.0
    });
}

#[test]
fn a_detector_is_found_on_a_planet() {
    let solids =
        "<box name='space' x='2e4' y='2e4' z='2e4' lunit='km'/><orb name='dot' r='1' lunit='m'/>
        <ellipsoid name='globe' ax='6378' by='6378' cz='6357' lunit='km'/>";
    let volumes =
        volume("tank", "dot", "") + &volume("earth", "globe", &at("tank", "z='6356.99' unit='km'"));
    let text = gdml("", solids, &volumes, &at("earth", "")).replace("ref='hall'", "ref='space'");
    let folder = Folder::with(&[("a.gdml", &text)]);
    let heights = [(6356.99e6, "tank"), (6356.995e6, "earth"), (6357.001e6, "world")];
    folder.assert_names("a.gdml", &heights.map(|(z, name)| ([0.0, 0.0, z], name)));
    let ray = folder.run("trace a.gdml --from 0,0,-9e9 --dir 0,0,1 --json").json();
    let tank = &ray["regions"][2];
    assert_eq!(tank["name"], "tank");
    assert!((tank["entry"][2].as_f64().unwrap() - 6356.989e6).abs() < 0.01, "{tank}");
    let near = "--bounds=-900,-900,6356989100,900,900,6356990900 --spacing 900 --json";
    let info = folder.run(&format!("info a.gdml --electrode tank=1 {near}")).json();
    // The tank holds the centre point and its six neighbours.
    assert_eq!(info["electrode_points"], 7);
}

/// Returns the point `(x, y, z)` that a warning mentions.
fn point_in(warning: &str) -> [f64; 3] {
    let point = warning.split(['(', ')']).find(|part| part.matches(',').count() == 2).unwrap();
    point.split(", ").map(|part| part.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
}

#[test]
fn siblings_that_overlap_are_warned_of_and_those_that_touch_are_not() {
    let check = |x: &str| {
        let volumes = volume("a", "s", "")
            + &volume("b", "s", "")
            + &format!("<assembly name='kit'>{}</assembly>", at("b", x));
        let solid = "<tube name='s' rmin='9.9' rmax='10' z='10'/>";
        let folder = Folder::with(&[(
            "a.gdml",
            &gdml("", solid, &volumes, &(at("a", "") + &at("kit", ""))),
        )]);
        (folder.run("check a.gdml").expect(0, &[]).err, folder)
    };
    assert_eq!([check("x='20'").0, check("z='10'").0], ["", ""]);
    let (warning, folder) = check("x='19.9'");
    assert!(warning.contains("`b` overlaps its sibling `a`"), "{warning}");
    let [x, y, z] = point_in(&warning);
    folder.assert_names("a.gdml --part a", &[([x, y, z], "a"), ([x - 19.9, y, z], "a")]);
}

#[test]
fn a_daughter_that_sticks_out_is_warned_of_and_one_that_fits_exactly_is_not() {
    let check = |place: &str| {
        let solids =
            "<tube name='rod' rmax='2' z='10'/><tube name='pipe' rmin='1' rmax='10' z='10'/>";
        let volumes = volume("a", "rod", "") + &volume("m", "pipe", &at("a", place));
        let folder = Folder::with(&[("a.gdml", &gdml("", solids, &volumes, &at("m", "")))]);
        folder.run("check a.gdml").expect(0, &[]).err
    };
    assert_eq!([check("x='8'"), check("y='-3'")], ["", ""]);
    let point = |place: &str| {
        let warning = check(place);
        assert!(warning.contains("`a` sticks out of its mother `m`"), "{warning}");
        let [x, y, z] = point_in(&warning);
        (x.hypot(y), z)
    };
    assert!((10.0..10.2).contains(&point("x='8.2'").0));
    assert!((0.5..1.0).contains(&point("x='2.5'").0));
    assert!((5.0..5.1).contains(&point("x='5' z='0.1'").1));
    assert!((48.0..52.0).contains(&point("x='50'").0));
}

#[test]
fn cells_that_reach_beyond_their_mother_are_warned_of() {
    let check = |width: &str| {
        let cells = format!(
            "<divisionvol axis='kXAxis' number='4' width='{width}' unit='mm'>\
            <volumeref ref='a'/></divisionvol>"
        );
        let volumes = volume("a", "s", "") + &volume("m", "s", &cells);
        let text = gdml("", "<box name='s' x='20' y='5' z='5'/>", &volumes, &at("m", ""));
        Folder::with(&[("a.gdml", &text)]).run("check a.gdml").expect(0, &[]).err
    };
    assert_eq!([check("5"), check("4")], ["", ""]);
    assert_eq!(check("6").matches("these cells reach beyond `m`").count(), 1);
}

#[test]
fn each_error_is_reported_at_its_location() {
    for (solids, phrases) in [
        ("<tub name='s'/>", &["a.gdml:3:51", "did you mean `tube`"][..]),
        ("<orb name='s' r='1' lunit='deg'/>", &["a.gdml:3:71", "`deg` is not a unit of length"]),
        ("<tube name='s' rmaxx='2' z='1'/>", &["cannot be made", "should `rmaxx` be `rmax`"]),
        ("<orb name='s' r='1/0'/>", &["no finite value"]),
        ("<orb name='t' r='1'/>", &["no solid `s` is defined", "a.gdml:4:"]),
        ("<orb name='s' r='1'>", &["`<orb>` must be closed before `</solids>`"]),
        ("<orb name='s' r='1/>", &["a quote in this tag is never closed"]),
        ("<loop for='i' from='1' to='3'><orb name='s[i]' r='2-i'/></loop>", &["where i is 2"]),
        ("<loop for='i' to='3' step='0'/>", &["step must be above 0"]),
        ("<loop for='j' to='3'/>", &["`j` is not a variable"]),
        ("<loop for='i' to='1e14'/>", &["more than 40,000,000"]),
        ("&nothing;", &["the entity `nothing` is not declared"]),
        (&"<a>".repeat(100_000), &["nested more than 200 deep"]),
        (&format!("<orb name='s' r='{}1'/>", "(".repeat(100_000)), &["nested more than 100 deep"]),
    ] {
        one_solid("<variable name='i' value='0'/>", solids).run("check a.gdml").expect(1, phrases);
    }
    one_solid("", "<orb name='s' r='1'/><myThing/>")
        .run("check a.gdml")
        .expect(0, &["`<myThing>` is not standard GDML"]);
}

#[test]
fn entities_and_modules_are_local_and_bounded() {
    let laughs: String = (1..12)
        .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)))
        .collect();
    for (declarations, phrase) in [
        (format!("<!ENTITY e0 ' '>{laughs}<!ENTITY it '&e11;'>"), "expand to too much text"),
        ("<!ENTITY it '&it;'>".to_owned(), "includes itself"),
        ("<!ENTITY it SYSTEM 'a.gdml'>".to_owned(), "includes itself"),
        (
            "<!ENTITY it SYSTEM 'https://example.invalid/a.xml'>".to_owned(),
            "only local files are read",
        ),
        ("<!ENTITY it SYSTEM 'gone.xml'>".to_owned(), "cannot find the file `gone.xml`"),
    ] {
        let text = format!("<!DOCTYPE gdml [{declarations}]>{}", gdml("&it;", "", "", ""));
        Folder::with(&[("a.gdml", &text)]).run("check a.gdml").expect(1, &[phrase]);
    }
    Folder::with(&[("a.gdml", &gdml("", "", "", "<physvol><file name='a.gdml'/></physvol>"))])
        .run("check a.gdml")
        .expect(1, &["places itself"]);
}

#[test]
fn a_trillion_placements_stay_instanced() {
    let level = |number: i32, axis: &str, width: f64| {
        let along = format!(
            "<replicate_along_axis><direction {axis}='1'/>\
            <width value='{width}'/></replicate_along_axis>"
        );
        volume(
            &format!("v{number}"),
            "hall",
            &format!(
                "<replicavol number='10000'><volumeref ref='v{}'/>{along}</replicavol>",
                number - 1
            ),
        )
    };
    let volumes = [
        volume("core", "s", ""),
        volume("v0", "hall", &at("core", "")),
        level(1, "x", 0.02),
        level(2, "y", 0.02),
        level(3, "z", 0.02),
    ];
    let folder = Folder::with(&[(
        "a.gdml",
        &gdml("", "<orb name='s' r='0.005'/>", &volumes.concat(), &at("v3", "")),
    )]);
    folder.run("check a.gdml").expect(0, &["2,000,100,010,001 placements"]);
    folder.assert_names(
        "a.gdml",
        &[([50.01, -20.03, 7.054], "core"), ([50.01, -20.03, 7.056], "v0")],
    );
    let info = folder
        .run("info a.gdml --json --bounds 0.01,0.01,0.01,90.01,90.01,90.01 --size 10,10,10")
        .json();
    assert_eq!(info["electrodes"][0]["name"], "core");
    assert_eq!(info["electrodes"][0]["points"], 1000);
}

#[test]
fn a_plate_with_thousands_of_holes_is_one_long_chain() {
    let holes = "<box name='p_0' x='199' y='1' z='1'/><orb name='hole' r='0.004'/>\
        <loop for='i' from='1' to='9000'>\
        <subtraction name='p[i+1]'><first ref='p[i]'/><second ref='hole'/>\
        <position name='p' x='i/100'/></subtraction></loop>";
    let folder = Folder::with(&[(
        "a.gdml",
        &gdml("<variable name='i' value='0'/>", holes, &volume("v", "p_9000", ""), &at("v", "")),
    )]);
    folder.run("convert a.gdml b.gdml").expect(0, &[]);
    for file in ["a.gdml", "b.gdml"] {
        folder.assert_names(file, &[([77.77, 0.0, 0.0], "world"), ([77.775, 0.0, 0.0], "v")]);
    }
}

#[test]
fn any_encoding_gives_the_same_names() {
    let text = gdml("", "<orb name='s' r='1'/>", &volume("щит", "s", ""), &at("щит", ""));
    let wide = [0xFEFF]
        .into_iter()
        .chain(text.replace('\n', "\r\n").encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let declared = format!("<?xml version='1.0' encoding='windows-1251'?>{text}\u{1A}");
    let folder = Folder::with(&[]);
    for bytes in [wide, encoding_rs::WINDOWS_1251.encode(&declared).0.into_owned()] {
        folder.write("A.GDML", &bytes);
        folder.write("unnamed", &bytes);
        folder.assert_names("A.GDML", &[([0.0; 3], "щит")]);
        folder.assert_names("unnamed", &[([0.0; 3], "щит")]);
    }
}

#[test]
fn what_geant4_ignores_silently_is_warned_of() {
    let check = |solid: &str, pose: &str| {
        let placed = format!("<physvol><volumeref ref='v'/>{pose}</physvol>");
        let text = gdml("", &(ROD.to_owned() + solid), &volume("v", "s", ""), &placed);
        Folder::with(&[("a.gdml", &text)]).run("check a.gdml")
    };
    let orb = "<orb name='s' r='1'/>";
    for (solid, pose, phrase) in [
        (orb, "<rotation name='r' z='30' aunit='deg'/>", "should `aunit` be `unit`"),
        (orb, "<position name='p' x='3' lunit='cm'/>", "should `lunit` be `unit`"),
        (orb, "<position name='p' X='3'/>", "should `X` be `x`"),
        (orb, "<scale name='q' x='2'/>", "only 1 and -1"),
        ("<orb name='s' r='1' unit='cm'/>", "", "should `unit` be `lunit`"),
        ("<orb name='s' r='1' lUnit='cm'/>", "", "should `lUnit` be `lunit`"),
        ("<reflectedSolid name='s' solid='rod' sz='-1' dx='4'/>", "", "the inverse"),
    ] {
        check(solid, pose).expect(0, &["1 warning", phrase]);
    }
    let harmless = check(
        "<reflectedSolid name='s' solid='rod' sz='-1'/>",
        "<position name='p' x='0x10' lunit='mm'/><scale name='q' x='0.999999999999999'/>",
    );
    assert_eq!(harmless.expect(0, &[]).err, "");
}

/// The expected radii of the cells come from Geant4 11.4.
#[test]
fn a_cone_is_divided_along_rho_as_in_geant4() {
    let cone =
        "<cone name='s' rmin1='10' rmax1='30' rmin2='20' rmax2='60' z='20' deltaphi='twopi'/>";
    let cells = "<divisionvol axis='kRho' number='2' width='4' offset='2'>\
        <volumeref ref='cell'/></divisionvol>";
    let volumes = volume("cell", "s", "") + &volume("v", "s", cells);
    let folder = Folder::with(&[("a.gdml", &gdml("", cone, &volumes, &at("v", "")))]);
    let low = -9.999;
    let high = 9.999;
    let expected = [
        (11.9, low, "v"),
        (12.1, low, "cell"),
        (19.9, low, "cell"),
        (20.1, low, "v"),
        (21.9, high, "v"),
        (22.1, high, "cell"),
        (59.9, high, "cell"),
    ];
    folder.assert_names("a.gdml", &expected.map(|(radius, z, name)| ([radius, 0.0, z], name)));
}
