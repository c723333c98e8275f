//! Benchmarks that run the `geomf` program, and measure its time or its peak memory.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::measure::{compare, peak_megabytes, seconds};
use crate::models;

/// Returns a command that runs `geomf` in a folder and discards its standard output.
pub fn geomf_command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_geomf"));
    command.args(arguments).current_dir(folder).stdout(Stdio::null());
    command
}

fn write_model(folder: &Path, text: &str) {
    fs::write(folder.join("model.gem"), text).unwrap();
}

/// Removes the array and the surface file of an earlier run, if there are any.
fn remove_output(folder: &Path) {
    for name in ["out.pa", "out.pa-surf"] {
        _ = fs::remove_file(folder.join(name));
    }
}

/// Returns the seconds that `geomf gem2pa` takes for a text, from its start to its exit.
fn time_gem2pa(folder: &Path, text: &str) -> f64 {
    write_model(folder, text);
    remove_output(folder);
    seconds(|| {
        let status = geomf_command(folder, &["gem2pa", "model.gem", "out.pa"]).status().unwrap();
        assert!(status.success());
    })
}

/// Returns the seconds that it takes only to write as many bytes as the ion guide's PA file has.
fn time_writing(folder: &Path) -> f64 {
    /// The file has a header of 56 bytes, and 8 bytes for each of 80 million points.
    const FILE_BYTES: usize = 640_000_056;

    remove_output(folder);
    let block = vec![1u8; 1 << 20];
    seconds(|| {
        let mut file = File::create(folder.join("out.pa")).unwrap();
        for offset in (0..FILE_BYTES).step_by(block.len()) {
            let length = block.len().min(FILE_BYTES - offset);
            file.write_all(&block[..length]).unwrap();
        }
    })
}

/// Compares `gem2pa` with only writing a file, and measures what a fractional surface adds.
pub fn against_the_disk(folder: &Path) {
    for (name, along_z) in models::GUIDE_DIRECTIONS {
        let without_surface = models::ion_guide(1.0, along_z, "none");
        let with_surface = models::ion_guide(1.0, along_z, "fractional");
        compare(
            &format!("gem2pa / only writing: 80 M {name}"),
            "<= 1.2",
            7,
            || time_gem2pa(folder, &without_surface),
            || time_writing(folder),
        );
        compare(
            &format!("with a fractional surface / without: 80 M {name}"),
            "<= 2",
            7,
            || time_gem2pa(folder, &with_surface),
            || time_gem2pa(folder, &without_surface),
        );
    }
    remove_output(folder);
}

/// Measures the peak memory of `info` and `gem2pa` on very large arrays.
pub fn memory(folder: &Path) {
    let print_peak = |label: &str, target: &str, arguments: &[&str]| {
        let command = geomf_command(folder, arguments);
        match peak_megabytes(command) {
            Some(peak) => println!("{label:58} {peak:9} MB   target {target}"),
            None => println!("{label}: not measured on this system"),
        }
    };
    for (name, along_z) in models::GUIDE_DIRECTIONS {
        write_model(folder, &models::ion_guide(4.0, along_z, "none"));
        print_peak(&format!("info: 5 G {name}"), "< 1000", &["info", "model.gem"]);

        write_model(folder, &models::ion_guide(2.0, along_z, "fractional"));
        let label = format!("gem2pa: 640 M {name}, fractional");
        print_peak(&label, "< 100", &["gem2pa", "model.gem", "out.pa"]);

        fs::remove_file(folder.join("out.pa-surf")).unwrap();
        print_peak("info of that 5 GB array", "near the next", &["info", "out.pa"]);
        print_peak("info of its geometry", "-", &["info", "model.gem"]);
        remove_output(folder);
    }
}
