//! The Rust API is enough for a script, and agrees with the commands.

use geomf::{
    ArrayOptions, FieldType, Geometry, OpenOptions, PotentialArray, Progress, Severity, Symmetry,
};

use crate::support::{Folder, in_package};

fn detector(configure: impl FnOnce(&mut OpenOptions)) -> Geometry {
    let mut options = OpenOptions::default();
    configure(&mut options);
    Geometry::open_with_options(in_package("tests/released/bf5d214/inputs/detector.gdml"), &options)
        .unwrap()
}

fn with_spacing(spacing: f64) -> ArrayOptions {
    let mut options = ArrayOptions::default();
    options.spacing = Some(spacing);
    options
}

#[test]
fn any_format_gives_an_array_that_knows_its_place() {
    let array = detector(|options| options.electrodes.push(("G4_Fe".into(), 50.0)))
        .build(&with_spacing(1.0))
        .unwrap();
    // The matter reaches from (13, -7, -6) to (27, 7, 13), and the grid has two spare cells.
    assert_eq!((array.origin(), array.size()), ([11.0, -9.0, -8.0], [19, 19, 24]));
    assert_eq!(array.electrode_points(), 15 * 15 * 3);
    assert_eq!(array.warnings()[0].code(), "grid-fitted");
    let found = array.probe(&[[20.0, 0.0, 12.0], [20.0, 0.0, 9.0]]).unwrap();
    assert_eq!((found[0].as_ref().unwrap().potential, &found[1]), (Some(50.0), &None));
}

#[test]
fn the_grid_and_the_points_can_be_read() {
    let text = "pa_define(4,3,1,c,xy,m,100,0.5) e(2){box(0.5,1,1,1)}";
    let array =
        Geometry::from_text("a.gem", text).unwrap().build(&ArrayOptions::default()).unwrap();
    assert_eq!((array.spacing(), array.mirror()), ([0.5; 3], [true, true, false]));
    assert_eq!(
        (array.symmetry(), array.field_type()),
        (Symmetry::Cylindrical, FieldType::Magnetic)
    );
    let potentials: Vec<f64> = array.points().map(|point| point.potential).collect();
    assert_eq!(potentials, [[0.0; 4], [0.0; 4], [0.0, 2.0, 2.0, 0.0]].concat());
}

#[test]
fn warnings_and_errors_have_codes_and_places() {
    let text = "pa_define(9,9,1)\ne(1){ fill{within{box(20,20,30,30)}} }";
    let array =
        Geometry::from_text("a.gem", text).unwrap().build(&ArrayOptions::default()).unwrap();
    let [warning] = array.warnings() else { panic!("{:?}", array.warnings()) };
    assert_eq!((warning.severity(), warning.code()), (Severity::Warning, "fill-outside-array"));
    assert_eq!(
        (warning.file(), warning.line(), warning.column()),
        (Some("a.gem".as_ref()), Some(2), Some(7))
    );

    let error = Geometry::from_text("a.gem", "cirlce(1,1,2)").unwrap_err();
    assert_eq!(error.diagnostics()[0].hint(), Some("did you mean `circle`?"));
    assert!(!error.is_cancelled());
    for spacing in [0.0, -1.0, f64::NAN, 1e-9] {
        assert!(detector(|_| ()).build(&with_spacing(spacing)).is_err(), "{spacing}");
    }
}

#[test]
fn a_probe_names_volumes_and_materials() {
    let found = detector(|options| options.parameters.push(("gap".into(), "10".into())))
        .probe(&[[24.0, 0.0, 0.0], [20.0, 0.0, 16.0], [500.0, 0.0, 0.0]])
        .unwrap();
    let names: Vec<_> =
        found.iter().flatten().map(|region| (&*region.name, region.material.as_deref())).collect();
    assert_eq!(names, [("pipe", Some("G4_Cu")), ("plate", Some("G4_Fe"))]);
}

#[test]
fn exports_equal_those_of_convert() {
    let folder = Folder::with(&[(
        "a.gem",
        "pa_define(12,9,9) e(1){sphere(4,4,4,3)} e(2){box3d(9,1,1,10,3,3)}",
    )]);
    let geometry = Geometry::open(folder.path("a.gem")).unwrap();
    let options = with_spacing(0.5);
    for extension in ["pa#", "patxt", "stl", "gdml", "vti", "npz", "npy"] {
        let name = format!("out.{extension}");
        folder.run(&format!("convert a.gem {name} --spacing 0.5")).expect(0, &[]);
        let from_command = folder.read(&name);
        std::fs::remove_file(folder.path(&name)).unwrap();
        geometry.export(folder.path(&name), &options).unwrap();
        assert!(folder.read(&name) == from_command, "{name}");
    }
    geometry
        .build(&options)
        .unwrap()
        .export(folder.path("array.vti"), &Progress::default())
        .unwrap();
    assert!(folder.read("array.vti") == folder.read("out.vti"));
    let notes = geometry.export_parts(folder.path("part.stl"), &options).unwrap();
    assert_eq!(notes.iter().filter(|note| note.code() == "file-written").count(), 2);
}

#[test]
fn a_cancelled_call_says_so_and_writes_nothing() {
    let folder = Folder::with(&[("endless.gem", "# while true do end")]);
    let open = OpenOptions::default();
    let error = std::thread::scope(|scope| {
        let compile =
            scope.spawn(|| Geometry::open_with_options(folder.path("endless.gem"), &open));
        open.progress.cancel();
        compile.join().unwrap().unwrap_err()
    });
    assert!(error.is_cancelled() && error.diagnostics().is_empty());

    let options = with_spacing(1.0);
    options.progress.cancel();
    for name in ["a.pa", "a.vti", "a.stl", "a.gdml"] {
        let geometry =
            Geometry::from_text("a.gem", "pa_define(9,9,9) e(1){sphere(4,4,4,3)}").unwrap();
        assert!(geometry.export(folder.path(name), &options).unwrap_err().is_cancelled(), "{name}");
        assert!(!folder.path(name).exists());
    }
    PotentialArray::planar([3, 3, 1]).unwrap().save(folder.path("b.pa")).unwrap();
    assert!(
        PotentialArray::open_with_progress(folder.path("b.pa"), &options.progress)
            .unwrap_err()
            .is_cancelled()
    );
}
