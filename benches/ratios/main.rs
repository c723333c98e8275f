//! Measures the ratios of `docs/performance.md`.
//!
//! The benchmarks come in groups. Arguments name the groups to run, and with no argument every
//! group runs. `scripts/bench` runs each group with the features that it needs.

mod detectors;
mod in_process;
mod measure;
mod models;
#[cfg(feature = "bench-peer")]
mod peer;
mod refine;
mod whole_program;
#[cfg(feature = "bench-frames")]
mod window;

/// Stands in for `window.rs`, which cannot be compiled without its feature.
#[cfg(not(feature = "bench-frames"))]
mod window {
    use std::path::Path;

    pub fn frames(_: &Path) {
        println!("frames: not measured without the feature `bench-frames`");
    }

    pub fn editor(_: &Path) {
        println!("editor: not measured without the feature `bench-frames`");
    }
}

use std::path::Path;

/// Runs a group of benchmarks and prints its results. The argument is a folder for temporary files.
type Group = fn(&Path);

/// Each group, with the command-line word that selects it.
const GROUPS: [(&str, Group); 14] = [
    ("plain", in_process::against_plain),
    ("peer", in_process::against_peer),
    ("fill", in_process::against_filling_memory),
    ("threads", in_process::threads),
    ("disk", whole_program::against_the_disk),
    ("growth", in_process::growth),
    ("memory", whole_program::memory),
    ("geant4", detectors::against_geant4),
    ("slices", detectors::slices_from_shapes),
    ("placements", detectors::a_million_placements),
    ("refine-peers", refine::against_peers),
    ("refine", refine::scaling),
    ("frames", window::frames),
    ("editor", window::editor),
];

fn main() {
    // Cargo adds the flag `--bench`, which is not the name of a group.
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let folder = tempfile::tempdir().unwrap();
    for (name, run) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            run(folder.path());
        }
    }
}
