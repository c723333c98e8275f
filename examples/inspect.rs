//! Opens a geometry of any format, and prints its grid, its electrodes and what is at one point.
//!
//!     cargo run --example inspect -- geometry/einzel_lens.gem

use std::collections::BTreeMap;
use std::process::ExitCode;

use geomf::{ArrayOptions, Error, Geometry, Severity};

fn main() -> ExitCode {
    let path = std::env::args().nth(1).unwrap_or("geometry/einzel_lens.gem".to_owned());
    let Err(error) = inspect(&path) else { return ExitCode::SUCCESS };
    // Each diagnostic also displays as one line. This loop shows its parts.
    for problem in
        error.diagnostics().iter().filter(|problem| problem.severity() == Severity::Error)
    {
        eprintln!("{} ({})", problem.message(), problem.code());
        if let (Some(file), Some(line), Some(column)) =
            (problem.file(), problem.line(), problem.column())
        {
            eprintln!("  in {}, line {line}, column {column}", file.display());
        }
        if let Some(hint) = problem.hint() {
            eprintln!("  {hint}");
        }
    }
    ExitCode::FAILURE
}

fn inspect(path: &str) -> Result<(), Error> {
    let geometry = Geometry::open(path)?;
    let array = geometry.build(&ArrayOptions::default())?;
    println!(
        "{:?} points, {:?} mm apart, from {:?} mm",
        array.size(),
        array.spacing(),
        array.origin()
    );
    println!("{:?}, {:?}, mirror {:?}", array.field_type(), array.symmetry(), array.mirror());

    let mut counts: BTreeMap<String, u64> = BTreeMap::new();
    for point in array.points().filter(|point| point.electrode) {
        *counts.entry(point.potential.to_string()).or_default() += 1;
    }
    for (potential, count) in counts {
        println!("electrode {potential}: {count} points");
    }

    // The geometry answers from its exact shapes, and the array from its nearest point.
    let position = [[10.0, 20.0, 0.0]];
    for (source, found) in
        [("shapes", geometry.probe(&position)?), ("array", array.probe(&position)?)]
    {
        match &found[0] {
            Some(region) => {
                println!(
                    "{source}: {}, {:?}, {:?}",
                    region.name, region.material, region.potential
                );
            }
            None => println!("{source}: empty space"),
        }
    }
    Ok(())
}
