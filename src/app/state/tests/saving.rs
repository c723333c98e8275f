//! Save PA and the exports write what the picture shows, and ask first if that may not be meant.

use super::*;
use crate::app::state::saves::SaveQuestion;
use crate::geometry::Bounds;

const CUBE: &str = "pa_define(30,9,9) e(1){box3d(1,2,3, 3,4,5)}";

impl TestWorkspace {
    fn has_question(&self) -> bool {
        self.workspace.saves.question().is_some()
    }

    fn confirm(&mut self) {
        self.workspace.saves.confirm(&self.workspace.array);
        self.row();
    }

    /// The corners of the box around a mesh, rounded to a thousandth of a millimetre.
    fn mesh_corners(&self, name: &str) -> [[f64; 3]; 2] {
        let triangles = crate::formats::stl::read(&self.path(name)).unwrap();
        let bounds = Bounds::around(triangles.into_iter().flatten());
        [bounds.min, bounds.max]
            .map(|corner| corner.map(|value| (value * 1e3).round() / 1e3).into())
    }

    /// The potential that an exported geometry has at some points along the line through the cubes.
    fn probe_along_x(&self, name: &str, xs: &[f64]) -> Vec<bool> {
        let points: Vec<[f64; 3]> = xs.iter().map(|x| [*x, 3.0, 4.0]).collect();
        let found = crate::Geometry::open(self.path(name)).unwrap().probe(&points).unwrap();
        found
            .iter()
            .map(|region| {
                region.as_ref().is_some_and(|region| region.name.starts_with("electrode"))
            })
            .collect()
    }
}

#[test]
fn exports_of_shapes_hold_every_insert_under_its_transform() {
    let mut desk = TestWorkspace::with(&[("a.gem", CUBE), ("b.gem", "e(2){box3d(0,2,3, 1,4,5)}")]);
    desk.set_transform(10.0, 1.0);
    desk.insert();
    desk.workspace.select(&desk.path("b.gem"));
    desk.set_transform(20.0, 1.0);
    for name in ["both.stl", "both.gdml", "both.set"] {
        desk.save(name);
    }
    assert_eq!(desk.mesh_corners("both.stl"), [[11.0, 2.0, 3.0], [21.0, 4.0, 5.0]]);
    for name in ["both.gdml", "both.set"] {
        assert_eq!(
            desk.probe_along_x(name, &[0.5, 2.0, 12.0, 16.0, 20.5]),
            [false, false, true, false, true]
        );
    }
}

#[test]
fn loaded_points_are_meshed_as_cells_and_refused_by_formats_of_shapes() {
    let mut desk = TestWorkspace::with(&[("a.gem", CUBE)]);
    desk.save("cube.pa");
    desk.workspace.open(&desk.path("cube.pa"));
    desk.set_transform(10.0, 1.0);
    desk.insert();
    desk.save("all.stl");
    assert_eq!(desk.mesh_corners("all.stl"), [[0.5, 1.5, 2.5], [13.5, 4.5, 5.5]]);
    desk.save("all.gdml");
    assert!(
        desk.shows("loaded or doubled array are not shapes") && !desk.path("all.gdml").exists()
    );
}

#[test]
fn an_array_that_is_out_of_date_is_not_written_before_the_user_has_answered() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.set_live(false);
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    desk.save("declined.pa");
    assert!(desk.has_question());
    desk.workspace.saves.decline();
    desk.save("old.pa");
    desk.confirm();
    desk.save("new.pa");
    assert!(!desk.path("new.pa").exists());
    desk.workspace.array.update();
    desk.row();
    assert!(!desk.has_question() && !desk.path("declined.pa").exists());
    let potentials =
        ["old.pa", "new.pa"].map(|name| desk.saved_array(name).point([1, 0, 0]).potential);
    assert_eq!(potentials, [1.0, 2.0]);
}

#[test]
fn with_errors_in_the_text_every_format_asks_first() {
    let mut desk = TestWorkspace::with(&[("a.gem", CUBE)]);
    desk.type_over("nonsense(");
    for (extension, _) in crate::engine::OutputFormat::ALL {
        let name = format!("out.{extension}");
        desk.save(&name);
        assert!(desk.has_question() && !desk.path(&name).exists(), "{name}");
        desk.confirm();
        assert!(desk.path(&name).exists(), "{name}");
    }
    assert_eq!(desk.mesh_corners("out.stl"), [[1.0, 2.0, 3.0], [3.0, 4.0, 5.0]]);
}

#[test]
fn a_save_during_a_build_waits_for_the_new_array() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.double();
    desk.workspace.save_array(&desk.path("doubled.pa"), false);
    assert!(desk.has_question());
    desk.row();
    assert_eq!(desk.saved_array("doubled.pa").summary().electrode_points(), 3);
}

#[test]
fn a_split_export_asks_before_it_replaces_a_foreign_mesh() {
    let two = format!("{CUBE} e(2){{box3d(6,2,3, 7,4,5)}}");
    let mut desk = TestWorkspace::with(&[("a.gem", &two), ("part_2.stl", "solid from CAD")]);
    let export = |desk: &mut TestWorkspace| {
        desk.workspace.save_array(&desk.path("part.stl"), true);
        desk.row();
    };
    export(&mut desk);
    let Some(SaveQuestion::ReplaceFiles(files)) = desk.workspace.saves.question() else {
        panic!("no question")
    };
    assert_eq!(files, [desk.path("part_2.stl")]);
    assert!(!desk.path("part_1.stl").exists());
    desk.confirm();
    assert_eq!(desk.mesh_corners("part_2.stl"), [[6.0, 2.0, 3.0], [7.0, 4.0, 5.0]]);
    export(&mut desk);
    assert!(!desk.has_question(), "geomf's own meshes are replaced without a question");
}

#[test]
fn a_split_export_that_fails_names_the_files_that_it_has_written() {
    let two = format!("{CUBE} e(2){{box3d(6,2,3, 7,4,5)}}");
    let mut desk = TestWorkspace::with(&[("a.gem", &two)]);
    fs::create_dir(desk.path("part_2.stl")).unwrap();
    desk.workspace.save_array(&desk.path("part.stl"), true);
    desk.row();
    desk.confirm();
    assert!(desk.shows("part_1.stl") && desk.shows("cannot write `part_2.stl`"));
}
