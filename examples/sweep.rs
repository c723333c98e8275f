//! Builds a lens for several values of a parameter, and saves one array for each.
//!
//!     cargo run --example sweep -- FOLDER

use std::path::PathBuf;

use geomf::{ArrayOptions, Geometry, OpenOptions};

const LENS: &str = "
pa_define(81, 21, 1, cylindrical)
# local gap = _G.gap
electrode(1) { fill { within { box(0, 10, $(40 - gap / 2), 12) } } }
electrode(2) { fill { within { box($(40 + gap / 2), 10, 80, 12) } } }
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give a folder to write into")?);
    let source = folder.join("lens.gem");
    std::fs::write(&source, LENS)?;

    for gap in [0.5, 2.0, 4.0] {
        let mut reading = OpenOptions::default();
        reading.parameters.push(("gap".to_owned(), gap.to_string()));
        let lens = Geometry::open_with_options(&source, &reading)?;

        // Half the cell size of pa_define. The lens keeps its size in millimetres.
        let mut grid = ArrayOptions::default();
        grid.spacing = Some(0.5);
        let array = lens.build(&grid)?;

        // With the smallest gap, a warning says that the two tubes touch.
        for warning in lens.warnings().iter().chain(array.warnings()) {
            println!("gap {gap}: [{}] {warning}", warning.code());
        }
        println!("gap {gap}: {} electrode points", array.electrode_points());
        array.save(folder.join(format!("lens_{gap}.pa#")))?;
    }
    Ok(())
}
