//! Tests the reading of GEANT3 call lists. GEANT3 itself was not run, so the expected results come
//! from the definitions of its shapes and routines.

use crate::gdml::{at, gdml, volume};
use crate::support::{Folder, scattered};

/// Returns a whole call list that ends with `lines`, which are calls separated by `;`.
///
/// The top volume, HALL, is a cube of 200 mm. Medium 1 is air, and medium 2 is iron.
pub fn calls(lines: &str) -> String {
    let mut text = String::from(
        "---- GSMATE 1 \"AIR\" 14.6 7.3 0.0012 30000 0\n\
         ---- GSMATE 2 \"IRON\" 55.85 26 7.87 1.76 0\n\
         ---- GSTMED 1 \"air\" 1 0 0 0 0 0 0 0 0 0\n\
         ---- GSTMED 2 \"iron\" 2 0 0 0 0 0 0 0 0 0\n\
         ---- GSVOLU HALL BOX 1 3 10 10 10\n",
    );
    for line in lines.split(';') {
        text += &format!("---- {}\n", line.trim());
    }
    text
}

/// Returns the calls that place a shape, such as `BOX 1 2 3`, at the origin as the volume V.
pub fn shape(definition: &str) -> String {
    let (name, values) = definition.split_once(' ').unwrap();
    let count = values.split(' ').count();
    format!("GSVOLU V {name} 2 {count} {values}; GSPOS V 1 HALL 0 0 0 0 ONLY")
}

/// Returns the name of the volume at each point. GDML's `world` counts as HALL.
pub fn names(folder: &Folder, file: &str, points: &[[f64; 3]]) -> Vec<String> {
    folder
        .probe(&[file], points)
        .iter()
        .map(|line| line.split(' ').next().unwrap().replace("world", "HALL"))
        .collect()
}

/// Checks the volume at many points, in the call list and in its exports to GDML and SET.
///
/// `name_at` takes a point in centimetres, and returns the name that is expected there.
#[track_caller]
fn assert_volumes(lines: &str, name_at: impl Fn(f64, f64, f64) -> &'static str) {
    let folder = Folder::with(&[("a.dat", &calls(lines))]);
    let points = scattered(6000, [-70.0; 3], [70.0; 3]);
    let expected: Vec<&str> =
        points.iter().map(|[x, y, z]| name_at(x / 10.0, y / 10.0, z / 10.0)).collect();
    assert!(expected.iter().filter(|name| **name != "HALL").count() > 50);
    for file in ["a.dat", "b.gdml", "c.set"] {
        if file != "a.dat" {
            folder.run(&format!("convert a.dat {file}")).expect(0, &[]);
        }
        let check = folder.run(&format!("check {file}")).expect(0, &[]);
        assert!(!check.err.contains("warning"), "{file}");
        let found = names(&folder, file, &points);
        for ((point, found), expected) in points.iter().zip(found).zip(&expected) {
            assert_eq!(found, *expected, "{file} at {point:?}");
        }
    }
}

/// Each GEANT3 shape, and the same solid in GDML, in centimetres and degrees.
pub const TWINS: [(&str, &str); 16] = [
    ("BOX 2 3 4", "box x='4' y='6' z='8'"),
    ("TRD1 2 5 3 4", "trd x1='4' x2='10' y1='6' y2='6' z='8'"),
    ("TRD2 2 5 3 1 4", "trd x1='4' x2='10' y1='6' y2='2' z='8'"),
    (
        "TRAP 4 15 40 2 2 3 10 3 3 4.5 10",
        "trap z='8' theta='15' phi='40' y1='4' x1='4' x2='6' alpha1='10' y2='6' x3='6' x4='9' \
         alpha2='10'",
    ),
    ("TUBE 2 5 3", "tube rmin='2' rmax='5' z='6' deltaphi='360'"),
    ("TUBS 2 6 3 300 60", "tube rmin='2' rmax='6' z='6' startphi='300' deltaphi='120'"),
    ("CONE 4 1 3 2 6", "cone z='8' rmin1='1' rmax1='3' rmin2='2' rmax2='6' deltaphi='360'"),
    (
        "CONS 4 1 3 2 6 20 250",
        "cone z='8' rmin1='1' rmax1='3' rmin2='2' rmax2='6' startphi='20' deltaphi='230'",
    ),
    (
        "SPHE 2 6 30 120 45 270",
        "sphere rmin='2' rmax='6' starttheta='30' deltatheta='90' startphi='45' deltaphi='225'",
    ),
    ("PARA 2 3 4 20 25 60", "para x='4' y='6' z='8' alpha='20' theta='25' phi='60'"),
    (
        "PGON 10 270 3 3 -4 1 3 0 2 5 3 1 2",
        "polyhedra startphi='10' deltaphi='270' numsides='3'><zplane z='-4' rmin='1' \
         rmax='3'/><zplane z='0' rmin='2' rmax='5'/><zplane z='3' rmin='1' \
         rmax='2'/></polyhedra",
    ),
    (
        "PCON 10 270 3 -4 1 3 0 2 6 3 1 2",
        "polycone startphi='10' deltaphi='270'><zplane z='-4' rmin='1' rmax='3'/><zplane z='0' \
         rmin='2' rmax='6'/><zplane z='3' rmin='1' rmax='2'/></polycone",
    ),
    ("ELTU 6 3 2", "eltube dx='6' dy='3' dz='2'"),
    ("HYPE 2 4 5 30", "hype rmin='2' rmax='4' z='10' inst='30' outst='30'"),
    (
        "CTUB 2 5 3 0 300 0 -0.6 -0.8 0.28 0 0.96",
        "cutTube rmin='2' rmax='5' z='6' deltaphi='300' lowX='0' lowY='-0.6' lowZ='-0.8' \
         highX='0.28' highY='0' highZ='0.96'",
    ),
    // The twist is the angle whose sine is 0.6. It rotates the corner (5, 2.5) to (2.5, 5).
    (
        "GTRA 4 0 0 36.86989764584402 2.5 5 5 0 2.5 5 5 0",
        "arb8 dz='4' v1x='-5.5' v1y='1' v2x='-2.5' v2y='5' v3x='5.5' v3y='-1' v4x='2.5' \
         v4y='-5' v5x='-2.5' v5y='-5' v6x='-5.5' v6y='-1' v7x='2.5' v7y='5' v8x='5.5' v8y='1'",
    ),
];

#[test]
fn each_shape_agrees_with_its_gdml_twin() {
    let points = scattered(8000, [-70.0; 3], [70.0; 3]);
    for (definition, twin) in TWINS {
        let element = twin.replacen(' ', " name='s' lunit='cm' aunit='deg' ", 1);
        let has_children = twin.contains('>');
        let solid = if has_children { format!("<{element}>") } else { format!("<{element}/>") };
        let twin = gdml("", &solid, &volume("V", "s", ""), &at("V", ""));
        let folder = Folder::with(&[("a.dat", &calls(&shape(definition))), ("b.gdml", &twin)]);
        let found = names(&folder, "a.dat", &points);
        assert!(found == names(&folder, "b.gdml", &points), "{definition}");
        assert!(found.iter().filter(|name| *name == "V").count() > 200, "{definition}");
    }
}

/// Whether a point is inside the box that has this centre and these half lengths.
fn in_box(point: [f64; 3], centre: [f64; 3], half: [f64; 3]) -> bool {
    (0..3).all(|axis| (point[axis] - centre[axis]).abs() < half[axis])
}

#[test]
fn a_rotation_gives_the_daughters_axes_and_may_mirror_them() {
    // The daughter's x is along y, its y along x, and its z along z.
    let lines = "GSVOLU V BOX 2 3 5 3 2;
        GSVOLU DOT BOX 2 3 1 1 1;
        GSPOS DOT 1 V 3 1.5 1 0 ONLY;
        GSROTM 7 90 90 90 0 0 0;
        GSPOS V 1 HALL 1 0 -2 7 ONLY";
    assert_volumes(lines, |x, y, z| match [x, y, z] {
        point if in_box(point, [2.5, 3.0, -1.0], [1.0; 3]) => "DOT",
        point if in_box(point, [1.0, 0.0, -2.0], [3.0, 5.0, 2.0]) => "V",
        _ => "HALL",
    });
}

#[test]
fn dimensions_come_with_the_placement_or_from_the_mother() {
    let lines = "GSVOLU V BOX 2 0;
        GSPOSP V 1 HALL -4 0 0 0 ONLY 3 2 6 3;
        GSPOSP V 2 HALL 3 0 0 0 ONLY 3 3 2 5;
        GSVOLU SLAB BOX 2 3 1 -1 -1;
        GSPOS SLAB 1 V 0.5 0 0 0 ONLY";
    assert_volumes(lines, |x, y, z| match [x, y, z] {
        point
            if in_box(point, [-3.5, 0.0, 0.0], [1.0, 6.0, 3.0])
                || in_box(point, [3.5, 0.0, 0.0], [1.0, 2.0, 5.0]) =>
        {
            "SLAB"
        }
        point
            if in_box(point, [-4.0, 0.0, 0.0], [2.0, 6.0, 3.0])
                || in_box(point, [3.0, 0.0, 0.0], [3.0, 2.0, 5.0]) =>
        {
            "V"
        }
        _ => "HALL",
    });
}

#[test]
fn every_routine_of_division_puts_its_cells_where_it_says() {
    for (division, start, step, count) in [
        ("GSDVN CELL V 4 1", -6.0, 3.0, 4.0),
        ("GSDVN2 CELL V 4 1 -2 2", -2.0, 2.0, 4.0),
        ("GSDVT CELL V 5 1 2 0", -5.0, 5.0, 2.0),
        ("GSDVT2 CELL V 2.5 1 -3 2 0", -3.0, 2.5, 3.0),
        ("GSDVX CELL V 2 1 3 -4 2 0", -4.0, 3.0, 2.0),
    ] {
        let lines = format!(
            "{}; {division}; GSVOLU PIN BOX 2 3 0.5 -1 2; GSPOS PIN 1 CELL 0 0 0 0 ONLY",
            shape("BOX 6 4 4")
        );
        assert_volumes(&lines, |x, y, z| match (x - start) / step {
            _ if !in_box([x, y, z], [0.0; 3], [6.0, 4.0, 4.0]) => "HALL",
            cells if cells < 0.0 || cells > count => "V",
            cells if (cells.fract() - 0.5).abs() * step < 0.5 && z.abs() < 2.0 => "PIN",
            _ => "CELL",
        });
    }
}

#[test]
fn a_cone_is_divided_along_each_axis() {
    let lines = format!(
        "{};
         GSDVN RING V 3 3;
         GSDVN2 SECT RING 4 2 0 2;
         GSDVN WALL SECT 2 1;
         GSVOLU PIN CONS 2 7 -1 -1 -1 -1 -1 -10 30;
         GSPOS PIN 1 WALL 0 0 0 0 ONLY",
        shape("CONE 6 1 4 2 7")
    );
    assert_volumes(&lines, |x, y, z| {
        let radius = x.hypot(y);
        // This runs from 0 at the low end of the cone to 1 at the high end.
        let up = (z + 6.0) / 12.0;
        let angle = y.atan2(x).to_degrees().rem_euclid(90.0);
        match z.abs() < 6.0 && 1.0 + up < radius && radius < 4.0 + 3.0 * up {
            true if (35.0..75.0).contains(&angle) => "PIN",
            true => "WALL",
            false => "HALL",
        }
    });
}

#[test]
fn a_many_volume_gives_way_whichever_comes_first() {
    let only = "GSPOS BAR 1 HALL 0 0 0 0 ONLY";
    let many = "GSPOS BALL 1 HALL 1 0 0 0 MANY";
    for placed in [format!("{only}; {many}"), format!("{many}; {only}")] {
        assert_volumes(
            &format!("GSVOLU BAR BOX 2 3 6 2 2; GSVOLU BALL SPHE 2 6 0 5 0 180 0 360; {placed}"),
            |x, y, z| match [x, y, z] {
                point if in_box(point, [0.0; 3], [6.0, 2.0, 2.0]) => "BAR",
                _ if (x - 1.0).hypot(y).hypot(z) < 5.0 => "BALL",
                _ => "HALL",
            },
        );
    }
}

#[test]
fn an_only_volume_within_a_many_one_wins_over_the_cells_of_another() {
    let lines = "GSVOLU A BOX 2 3 6 2 2;
        GSVOLU PIN BOX 2 3 1 1.5 1.5;
        GSPOS PIN 1 A 1 0 0 0 ONLY;
        GSPOS A 1 HALL 0 0 0 0 MANY;
        GSVOLU B BOX 2 3 3 6 3;
        GSDVN CELL B 3 2;
        GSPOS B 1 HALL 0 0 0 0 MANY";
    assert_volumes(lines, |x, y, z| match [x, y, z] {
        point if in_box(point, [1.0, 0.0, 0.0], [1.0, 1.5, 1.5]) => "PIN",
        point if in_box(point, [0.0; 3], [3.0, 6.0, 3.0]) => "CELL",
        point if in_box(point, [0.0; 3], [6.0, 2.0, 2.0]) => "A",
        _ => "HALL",
    });
}

#[test]
fn forty_many_volumes_may_all_overlap() {
    let crossing = (0..40)
        .map(|copy| format!("GSPOS BAR {copy} HALL 0.0{copy} 0 0 0 MANY"))
        .collect::<Vec<_>>()
        .join(";");
    Folder::with(&[("a.dat", &calls(&format!("GSVOLU BAR BOX 2 3 5 1 1; {crossing}")))])
        .run("check a.dat")
        .expect(0, &[]);
}

#[test]
fn an_inherited_dimension_is_what_fits_where_the_daughter_is() {
    let lines = format!(
        "{}; GSVOLU D TRD1 2 4 -1 -1 -1 2; GSPOS D 1 V 0 1 3 0 ONLY",
        shape("TRD1 2 7 5 6")
    );
    assert_volumes(&lines, |x, y, z| {
        match x.abs() < 4.5 + z * 2.5 / 6.0 && y.abs() < 5.0 && z.abs() < 6.0 {
            true if y > -3.0 && (1.0..5.0).contains(&z) => "D",
            true => "V",
            false => "HALL",
        }
    });
}

#[test]
fn divisions_follow_geant3s_own_routines() {
    for (mother, division, cells) in [
        ("BOX 1.5 1 1", "GSDVT C V 0.30000001E+00 1 2 0", 10),
        ("TUBE 0 5 5", "GSDVT C V 0.72000003E+01 2 2 0", 50),
        ("PGON 0 360 6 2 -5 2 8 5 2 8", "GSDVN C V 3 2", 6),
        ("BOX 6 1 1", "GSDVX C V -1 1 3 -6 2 0", 4),
        ("BOX 6 1 1", "GSDVX C V 9 1 3 -6 2 0", 4),
    ] {
        let folder = Folder::with(&[("a.dat", &calls(&format!("{}; {division}", shape(mother))))]);
        assert_eq!(
            folder.run("info a.dat --json --size 3,3,3").json()["placements"],
            cells + 1,
            "{division}"
        );
    }
}

#[test]
fn the_cells_of_a_trap_lean_with_it() {
    let lines = format!(
        "{}; GSDVN C V 2 2; GSVOLU D BOX 2 3 1 1 3; GSPOS D 1 C 0 0 0 0 ONLY",
        shape("TRAP 4 0 0 4 3 3 45 4 3 3 45")
    );
    assert_volumes(&lines, |x, y, z| match [x, y, z] {
        point if [-2.0, 2.0].iter().any(|at| in_box(point, [*at, *at, 0.0], [1.0, 1.0, 3.0])) => {
            "D"
        }
        _ if in_box([x - y, y, z], [0.0; 3], [3.0, 4.0, 4.0]) => "C",
        _ => "HALL",
    });
}

#[test]
fn what_geant4_would_refuse_is_written_in_pieces() {
    let points = scattered(4000, [-70.0; 3], [70.0; 3]);
    for (definition, tag) in [
        ("TRAP 4 0 0 2 2 3 0 3 3 4.5001 0", "<arb8"),
        ("TRAP 4 0 0 2 2 3 0 3 3 4.500001 0", "<trap"),
        ("GTRA 4 0 0 60 2 5 5 0 2 5 5 0", "<multiUnion"),
        ("PCON 0 360 4 -5 1 2 0 1 2 0 4 6 5 4 6", "<multiUnion"),
    ] {
        let folder = Folder::with(&[("a.dat", &calls(&shape(definition)))]);
        folder.run("convert a.dat b.gdml").expect(0, &[]);
        assert!(String::from_utf8(folder.read("b.gdml")).unwrap().contains(tag), "{definition}");
        assert!(
            names(&folder, "a.dat", &points) == names(&folder, "b.gdml", &points),
            "{definition}"
        );
    }
}

#[test]
fn a_mixture_given_by_atoms_is_exported_by_weight() {
    let lines = "GSMIXT 3 \"WATER\" 1 -2 1 16 1 8 2 1;
        GSTMED 3 \"wet\" 3 1 0 0 0 0 0 0 0 0;
        GSVOLU V BOX 3 3 1 1 1;
        GSPOS V 1 HALL 0 0 0 0 ONLY";
    let folder = Folder::with(&[("a.dat", &calls(lines))]);
    assert_eq!(folder.probe(&["a.dat"], &[[0.0; 3], [50.0; 3]]), ["V WATER", "HALL AIR"]);
    folder.run("convert a.dat b.gdml").expect(0, &[]);
    let text = String::from_utf8(folder.read("b.gdml")).unwrap();
    assert!(
        ["n=\"0.11111", "n=\"0.88888", "SensDet"].iter().all(|part| text.contains(part)),
        "{text}"
    );
}

#[test]
fn errors_give_their_line_and_column() {
    for (lines, phrases) in [
        (
            "GSVOLU V TUEB 2 3 1 2 3; GSPOS V 1 HALL 0 0 0 0 ONLY",
            ["a.dat:6:15", "did you mean `TUBE`"],
        ),
        (
            "GSVOLU V BOX 2 3 1 2; GSPOS V 1 HALL 0 0 0 0 ONLY",
            ["a.dat:6:6", "ends before its parameters"],
        ),
        (
            "GSVOLU V BOX 2 99999999999 1; GSPOS V 1 HALL 0 0 0 0 ONLY",
            ["a.dat:6:6", "ends before its parameters"],
        ),
        (
            "GSVOLU V BOX 2 3 1 2 x; GSPOS V 1 HALL 0 0 0 0 ONLY",
            ["a.dat:6:27", "`x` is not a number"],
        ),
        (
            "GSVOLU V BOX 2 3 1 1 1; GSPOS V 1 HAL 0 0 0 0 ONLY",
            ["a.dat:7:16", "did you mean `HALL`"],
        ),
        ("GSVOLU V BOX 2 3 1 1 1; GSPOS V 1 HALL 0 0 0 4 ONLY", ["a.dat:7:27", "no rotation 4"]),
        (
            "GSVOLU V BOX 2 3 1 1 1; GSPOS V 1 HALL 0 0 0 0 ONLY; GSPOS V 2 V 0 0 0 0 ONLY",
            ["a.dat:6:13", "holds itself"],
        ),
        (
            "GSROTM 1 90 0 90 0 0 0; GSVOLU V BOX 2 3 1 1 1; GSPOS V 1 HALL 0 0 0 1 ONLY",
            ["a.dat:6:6", "not perpendicular"],
        ),
        ("GSDVN C HALL 4000000000 1", ["a.dat:6:12", "limit of 5,000,000 placements"]),
        ("GSPOZ V", ["a.dat:6:6", "did you mean `GSPOS`"]),
    ] {
        Folder::with(&[("a.dat", &calls(lines))]).run("check a.dat").expect(1, &phrases);
    }
}
