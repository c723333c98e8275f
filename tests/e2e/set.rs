//! Tests SET, which can be checked only against the thesis that describes it, and by a round trip.
//! Joke, Fede and Nils are the thesis's example models.

use crate::geant3::{TWINS, calls, names, shape};
use crate::support::{Folder, in_package, scattered};

/// Returns a folder with the call list `a.dat`, whose top volume is a cube of 2 m called `top`.
fn model(top: &str, lines: &str) -> Folder {
    let top_volume = format!("{top} BOX 1 3 100 100 100");
    let list = calls(lines).replace("HALL BOX 1 3 10 10 10", &top_volume);
    Folder::with(&[("a.dat", &list)])
}

/// Returns the number of daughters that a remark of the xref listing gives.
fn daughter_count(remark: &str) -> u32 {
    let daughters = remark.split(", ").find_map(|part| part.split_once(" daughter"));
    daughters.map_or(0, |(count, _)| count.parse().unwrap())
}

/// Converts `a.dat` to `b.set`, and checks that both files have this tree and the same points.
///
/// `volumes` lists each volume with the number of its daughters, from the top down. `placements` is
/// the number of placements at all depths.
#[track_caller]
fn assert_tree(folder: &Folder, volumes: &[(&str, u32)], placements: u32) {
    folder.run("convert a.dat b.set").expect(0, &[]);
    for file in ["a.dat", "b.set"] {
        let listing = folder.run(&format!("check {file} --xref --json")).expect(0, &[]).json();
        let mut found = Vec::new();
        for line in listing["files"][0]["xref"].as_array().unwrap().iter().rev() {
            let name = line["text"].as_str().unwrap();
            found.push((name, daughter_count(line["remark"].as_str().unwrap())));
        }
        assert_eq!(found, volumes, "{file}");
        assert_eq!(folder.run(&format!("info {file} --json")).json()["placements"], placements);
    }
    let potentials: String = volumes
        .iter()
        .zip(1..)
        .map(|((name, _), number)| format!(" --electrode {name}={number}"))
        .collect();
    folder
        .run(&format!("diff a.dat b.set --spacing 10 {potentials}"))
        .expect(0, &["0 points differ"]);
}

#[test]
fn joke_is_boxes_in_boxes() {
    let folder = model(
        "JOKE",
        "GSVOLU VOL1 BOX 2 3 90 90 90;
         GSPOS VOL1 1 JOKE 0 0 0 0 ONLY;
         GSVOLU VOL2 BOX 2 3 30 30 30;
         GSPOS VOL2 1 VOL1 50 50 50 0 ONLY;
         GSPOS VOL2 2 VOL1 -50 -50 -50 0 ONLY;
         GSVOLU VOL3 BOX 2 3 10 10 10;
         GSPOS VOL3 1 VOL2 0 0 0 0 ONLY;
         GSVOLU VOL4 BOX 2 3 1 1 1;
         GSPOS VOL4 1 VOL3 0 0 0 0 ONLY",
    );
    assert_tree(&folder, &[("JOKE", 1), ("VOL1", 2), ("VOL2", 1), ("VOL3", 1), ("VOL4", 0)], 7);
    let along =
        [(950.0, "JOKE"), (0.0, "VOL1"), (-700.0, "VOL2"), (550.0, "VOL3"), (-505.0, "VOL4")];
    folder.assert_names("b.set", &along.map(|(place, name)| ([place; 3], name)));
    // As in the thesis's listing, the mother has its daughters cut out, and a named group holds
    // them all.
    let text = String::from_utf8(folder.read("b.set")).unwrap();
    assert!(text.lines().all(|line| line.len() <= 80));
    let text = text.replace('\n', "");
    for part in [
        "@9900#9900,",
        "@9901,1,'JOKE'#9905,",
        "#60,200,200,200@",
        "#317,-100,-100,-100@",
        "#100,3,!",
        ":9,'JOKE'#510,1,0,0,0,!",
        "@9998,",
        "@9999,",
    ] {
        assert!(text.contains(part), "{part}");
    }
}

#[test]
fn fede_holds_four_other_shapes() {
    let folder = model(
        "FEDE",
        "GSVOLU VOL1 TRD2 2 5 95 80 95 80 95;
         GSPOS VOL1 1 FEDE 0 0 0 0 ONLY;
         GSVOLU VOL2 TUBE 2 3 0 40 40;
         GSPOS VOL2 1 VOL1 30 30 30 0 ONLY;
         GSPOS VOL2 2 VOL1 -30 -30 -30 0 ONLY;
         GSVOLU VOL3 CONE 2 5 35 0 35 0 30;
         GSPOS VOL3 1 VOL2 0 0 0 0 ONLY;
         GSVOLU VOL4 SPHE 2 6 0 30 0 0 0 0;
         GSPOS VOL4 1 VOL3 0 0 0 0 ONLY",
    );
    assert_tree(&folder, &[("FEDE", 1), ("VOL1", 2), ("VOL2", 1), ("VOL3", 1), ("VOL4", 0)], 7);
    let along =
        [(590.0, "VOL4"), (610.0, "VOL3"), (690.0, "VOL2"), (840.0, "VOL1"), (860.0, "FEDE")];
    folder.assert_names("b.set", &along.map(|(x, name)| ([x, 300.0, 300.0], name)));
}

#[test]
fn nils_is_divided_three_times() {
    let folder = model(
        "NILS",
        "GSVOLU VOL1 BOX 2 3 90 90 90;
         GSPOS VOL1 1 NILS 0 0 0 0 ONLY;
         GSVOLU DIV1 BOX 2 3 30 30 30;
         GSPOS DIV1 1 VOL1 50 50 50 0 ONLY;
         GSPOS DIV1 2 VOL1 -50 -50 -50 0 ONLY;
         GSDVN RES1 DIV1 3 3;
         GSDVN RES2 RES1 4 2;
         GSDVN RES3 RES2 5 1",
    );
    assert_tree(
        &folder,
        &[("NILS", 1), ("VOL1", 2), ("DIV1", 3), ("RES1", 4), ("RES2", 5), ("RES3", 0)],
        1 + 2 * (1 + 3 + 12 + 60),
    );
    folder.run("check b.set --xref").expect(0, &["(-60, -75, -100) to (60, 75, 100) mm"]);
}

#[test]
fn every_shape_survives_a_round_trip() {
    let points = scattered(8000, [-70.0; 3], [70.0; 3]);
    for (definition, _) in TWINS {
        let folder = Folder::with(&[("a.dat", &calls(&shape(definition)))]);
        let printed = folder.run("convert a.dat b.set").expect(0, &[]).err;
        assert_eq!(printed.contains("tessellated"), definition.starts_with("HYPE"));
        assert!(
            names(&folder, "a.dat", &points) == names(&folder, "b.set", &points),
            "{definition}"
        );
    }
}

#[test]
fn electrodes_keep_their_potentials_in_a_round_trip() {
    let folder = Folder::with(&[]);
    let lens = in_package("geometry/quadrupole.gem");
    for output in ["a.set", "a.gdml"] {
        folder.run_words(&["convert", lens.to_str().unwrap(), output]).expect(0, &[]);
    }
    folder.run("diff a.set a.gdml --size 83,79,71").expect(0, &["0 points differ"]);
    let info = folder.run("info a.set --json").json();
    let electrodes = info["electrodes"].as_array().unwrap();
    assert!(electrodes.iter().any(|electrode| electrode["potential"] == 2.0));
}

#[test]
fn a_plain_group_is_an_assembly_and_every_group_counts() {
    let text = "@9900@50,1#60,1,1,1@302,2#317,5,0,0@100,3#101,!1,!2@510,4#510,1,0,0,0,!1,!3\
                @50,5#34,1,,,,,0@510,6#510,1,0,0,0,!5@9999,8";
    Folder::with(&[("a.set", text)]).assert_names(
        "a.set",
        &[([9.0; 3], "solid_1"), ([55.0, 5.0, 5.0], "solid_3"), ([-2.0; 3], "solid_5")],
    );
}

#[test]
fn errors_give_their_place() {
    let valid = "@9900\n@50,1#60,1,2,3\n@302,2#317,1,1,1\n@100,3#101,!1,!2\n@9999,5";
    Folder::with(&[("a.set", valid)])
        .assert_names("a.set", &[([15.0, 25.0, 35.0], "solid_3"), ([5.0; 3], "-")]);
    for (from, to, phrases) in [
        ("\n@9999,5", "", ["a.set:4:", "cut short"]),
        ("!2", "!3", ["a.set:4:1", "refers to block 3"]),
        ("1,2,3", "1,x,3", ["a.set:2:", "`x` is not a number"]),
        ("#60", "#61", ["a.set:2:1", "`@50 #61` with these values is not a solid"]),
        ("@302,2", "@302,1", ["a.set:3:1", "the same number"]),
    ] {
        Folder::with(&[("a.set", &valid.replace(from, to))]).run("check a.set").expect(1, &phrases);
    }
}
