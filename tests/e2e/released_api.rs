//! A program that uses every public item of release bf5d214. It must keep compiling and passing
//! as it is, so add to this file but do not change it.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

use clap::ValueEnum;
use geomf::{Error, Geometry, InsertOptions, Point, PotentialArray, Voxelizer};

#[test]
fn the_types_keep_their_traits() {
    fn is_plain_data<
        T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static,
    >() {
    }
    fn is_value<T: Copy + Default + PartialEq>() {}
    fn is_error<T: std::error::Error + Display>() {}
    fn is_shareable<T: Debug + Send + Sync + Unpin + 'static>() {}
    fn is_choice<T: Eq + ValueEnum>() {}
    is_plain_data::<Error>();
    is_plain_data::<InsertOptions>();
    is_plain_data::<Point>();
    is_plain_data::<PotentialArray>();
    is_plain_data::<Voxelizer>();
    is_value::<Point>();
    is_value::<Voxelizer>();
    is_error::<Error>();
    is_shareable::<Geometry>();
    is_choice::<Voxelizer>();
    let _: fn() -> ExitCode = geomf::run;
}

#[test]
fn every_function_and_field_works_as_it_did() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("bar.gem");
    let text = "pa_define(8,3,1,p)\ne($(_G.volts or 1)){box(1,0,2,0)}";
    std::fs::write(&path, text)?;

    let mut options: InsertOptions = InsertOptions::default();
    assert_eq!(options.locate, [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_eq!(options.voxelizer, Voxelizer::Fast);
    let bar: PotentialArray = Geometry::open(&path)?.to_array(&options)?;
    let size: [u32; 3] = bar.size();
    let metal: u64 = bar.electrode_points();
    assert_eq!((size, metal), ([8, 3, 1], 2));
    assert_eq!(bar.point([1, 0, 0]), Some(Point { electrode: true, potential: 1.0 }));
    assert_eq!(bar.point([0, 0, 0]), Some(Point::default()));
    assert_eq!(bar.point([8, 0, 0]), None);

    options.locate[0] = 4.0;
    options.voxelizer = Voxelizer::Plain;
    let two = Geometry::open_with(&path, &[("volts", "7")])?.insert_into(&bar, &options)?;
    let Point { electrode, potential } = two.point([6, 0, 0]).ok_or("no point")?;
    assert_eq!((electrode, potential, two.differing_points(&bar)), (true, 7.0, Some(2)));

    let blank = PotentialArray::planar([8, 3, 2])?;
    assert_eq!(blank.differing_points(&bar), None);
    let from_text =
        Geometry::from_text("nowhere.gem", text)?.insert_into(&blank, &InsertOptions::default())?;
    assert_eq!(from_text.electrode_points(), 4);

    let doubled = bar.doubled()?;
    assert_eq!((doubled.size(), doubled.electrode_points()), ([15, 5, 1], 3));
    assert_eq!(doubled.point([1, 0, 0]), Some(Point { electrode: false, potential: 0.5 }));

    for name in ["two.pa", "two.pa#", "two.patxt"] {
        let saved: Result<(), Error> = two.save(folder.path().join(name));
        saved?;
        assert_eq!(PotentialArray::open(folder.path().join(name))?.differing_points(&two), Some(0));
    }
    Ok(())
}

#[test]
fn what_was_an_error_is_still_an_error() {
    let error: Error = Geometry::from_text("a.gem", "\n  bxo(1)\nfil{}").unwrap_err();
    let text = error.to_string();
    let places: Vec<&str> =
        text.lines().map(|line| line.split(" error: ").next().unwrap()).collect();
    assert_eq!(places, ["a.gem:2:3:", "a.gem:3:1:"]);

    let options = InsertOptions::default();
    assert!(Geometry::from_text("a.gem", "box()").unwrap().to_array(&options).is_err());
    assert!(Geometry::open("no such file.gem").is_err());
    assert!(PotentialArray::open("no such file.pa").is_err());
    assert!(PotentialArray::planar([2, 3, 1]).is_err());
    assert!(PotentialArray::planar([3, 3, 1]).unwrap().save("no such folder/a.vti").is_err());
}
