//! Makes electrodes of a detector's volumes, and writes them for SIMION, CAD and ParaView.
//!
//!     cargo run --example export -- FOLDER

use std::path::PathBuf;

use geomf::{ArrayOptions, Geometry, OpenOptions, PotentialArray, Progress};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give a folder to write into")?);

    let mut reading = OpenOptions::default();
    reading.electrodes.push(("G4_Cu".to_owned(), 1.0));
    let chamber = Geometry::open_with_options("geometry/drift_chamber.gdml", &reading)?;

    // One mesh for each electrode, from the exact shapes.
    for note in chamber.export_parts(folder.join("chamber.stl"), &ArrayOptions::default())? {
        println!("{note}");
    }

    // The grid points of one region, for SIMION.
    let mut region = ArrayOptions::default();
    region.bounds = Some([[-40.0, -40.0, -5.0], [40.0, 40.0, 5.0]]);
    region.spacing = Some(0.5);
    chamber.export(folder.join("chamber.pa#"), &region)?;

    // Add a plate to that array, and write the result for ParaView.
    let plate = Geometry::from_text("plate.gem", "electrode(2) { box(0, 0, 80, 1) }")?;
    let mut on_chamber = ArrayOptions::default();
    on_chamber.base = Some(PotentialArray::open(folder.join("chamber.pa#"))?);
    plate.build(&on_chamber)?.export(folder.join("both.vti"), &Progress::default())?;
    Ok(())
}
