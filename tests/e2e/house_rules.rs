//! Rules for the source code that the compiler does not check.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::in_package;

/// The folders of `src/`, from the bottom up. `docs/architecture.md` says what each is for.
const LAYERS: [&str; 16] = [
    "base", "geometry", "array", "voxel", "mesh", "solve", "model", "formats", "gem", "engine",
    "ide", "render", "api", "lsp", "app", "cli",
];

/// Each Rust file in a folder of `src/`: its path from `src/`, and its code without comment lines.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let root = in_package("src");
    let mut files = Vec::new();
    let mut pending = vec![root.join(folder)];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension() == Some("rs".as_ref()) {
            let text = fs::read_to_string(&path).unwrap();
            let code: Vec<&str> =
                text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            files.push((path.strip_prefix(&root).unwrap().to_owned(), code.join("\n")));
        }
    }
    assert!(!files.is_empty(), "{folder}");
    files
}

fn is_test(path: &Path) -> bool {
    path.iter().any(|part| part == "tests" || part == "tests.rs")
}

/// The layers that some code names. A name at the crate's root, such as `crate::Geometry`, is `api`.
fn imported_layers(path: &Path, code: &str) -> Vec<String> {
    let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
    let up_to_the_root = "super::".repeat(depth.max(2));
    let mut layers = Vec::new();
    for prefix in ["crate::", &up_to_the_root] {
        for rest in code.split(prefix).skip(1) {
            let name: String =
                rest.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
            layers.push(if name.starts_with(char::is_uppercase) { "api".to_owned() } else { name });
        }
    }
    layers
}

#[test]
fn each_layer_imports_only_from_the_layers_below_it() {
    for (level, layer) in LAYERS.iter().enumerate() {
        for (path, code) in sources(layer) {
            for imported in imported_layers(&path, &code) {
                assert!(
                    LAYERS[..=level].contains(&imported.as_str()),
                    "{path:?} imports `{imported}`"
                );
            }
        }
    }
}

#[test]
fn the_search_for_imports_finds_every_way_to_write_one() {
    let code = "use crate::gem::X; use crate::{a, b}; crate::Geometry::open(); use super::super::engine::Y;";
    assert_eq!(imported_layers("voxel/fit.rs".as_ref(), code), ["gem", "", "api", "engine"]);
}

#[test]
fn every_file_is_in_a_layer() {
    for entry in in_package("src").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(
            LAYERS.contains(&name.as_str()) || ["lib.rs", "main.rs"].contains(&name.as_str()),
            "{name}"
        );
    }
}

#[test]
fn no_front_end_reads_writes_or_places_a_geometry_by_itself() {
    let jobs_of_the_engine = [
        "crate::formats",
        "crate::mesh",
        "gem::compile",
        "InsertPlan::new",
        "fitting_grid",
        "grid_around",
    ];
    for (path, code) in ["api", "lsp", "app", "cli"].into_iter().flat_map(sources) {
        for name in jobs_of_the_engine {
            assert!(is_test(&path) || !code.contains(name), "{path:?} uses `{name}`");
        }
    }
}

#[test]
fn only_the_windows_drawing_code_knows_egui() {
    for (path, code) in sources("") {
        let may_draw = path.starts_with("app") && !path.starts_with("app/state");
        assert!(may_draw || !code.contains("egui"), "{path:?}");
    }
}

#[test]
fn only_a_command_hint_names_a_flag() {
    const FLAGS: [&str; 13] = [
        "-D ",
        "--size",
        "--spacing",
        "--bounds",
        "--locate",
        "--into",
        "--part",
        "--electrode",
        "--dataset",
        "--allow-read",
        "--lua ",
        "--lua-",
        "--xref",
    ];
    for (path, code) in sources("") {
        if path.starts_with("cli") || is_test(&path) {
            continue;
        }
        for statement in code.split(";\n") {
            let (for_everyone, _) = statement.split_once("command_hint").unwrap_or((statement, ""));
            assert!(!FLAGS.iter().any(|flag| for_everyone.contains(flag)), "{path:?}: {statement}");
        }
    }
}
