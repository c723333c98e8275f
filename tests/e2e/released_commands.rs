//! The commands still do what each release did. `tests/released/README.md` describes the records.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Folder, Output, in_package};

const COMMANDS: [&str; 8] =
    ["check", "convert", "gem2pa", "info", "diff", "render", "probe", "trace"];

/// The wording of a diagnostic may change. Its other fields may not.
const FREE_TEXT: [&str; 2] = ["message", "hint"];

/// The 64-bit FNV-1a hash. A picture is hashed by its size and pixels, and not by its compression.
fn hash(path: &Path) -> String {
    let mut bytes = fs::read(path).unwrap();
    if path.extension() == Some("png".as_ref()) {
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        bytes.extend(frame.width.to_le_bytes());
    }
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01B3);
    format!("{:016x}", bytes.iter().fold(0xCBF2_9CE4_8422_2325, mix))
}

fn hashes(folder: &Folder) -> BTreeMap<String, String> {
    let paths = folder.path("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), hash(&path)))
        .collect()
}

/// Runs a release's command lines with a program, and returns what they did.
fn results_of(program: &OsStr, release: &Path) -> Value {
    let folder = Folder::with(&[]);
    for entry in release.join("inputs").read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path(entry.file_name())).unwrap();
    }
    let mut results = json!({});
    for line in fs::read_to_string(release.join("commands.txt")).unwrap().lines() {
        let before = hashes(&folder);
        let run = Output::of(folder.command(program).args(line.split(' ')));
        let mut written = hashes(&folder);
        written.retain(|name, hash| before.get(name) != Some(hash));
        let output = if line.contains("--json") && !run.out.is_empty() {
            run.json()
        } else {
            run.out.lines().collect()
        };
        results[line] =
            json!({"status": run.status, "output": output, "files": Vec::from_iter(written)});
    }
    for command in COMMANDS {
        let help = Output::of(folder.command(program).args([command, "--help"])).out;
        let option_lines = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let flags = option_lines
            .flat_map(|line| line.split([' ', ',']).take(3))
            .filter(|word| word.starts_with('-') && word.len() > 1);
        results[format!("{command} --help")] =
            flags.map(|flag| (flag.to_owned(), Value::Bool(true))).collect();
    }
    results
}

/// A later version may add fields to an object. Everything else must be as it was.
fn assert_kept(released: &Value, present: &Value, place: &str) {
    match (released, present) {
        (Value::Object(fields), Value::Object(present)) => {
            for (name, value) in fields {
                let place = format!("{place} > {name}");
                let now = present.get(name).unwrap_or_else(|| panic!("{place} is gone"));
                if !FREE_TEXT.contains(&name.as_str()) {
                    assert_kept(value, now, &place);
                }
            }
        }
        (Value::Array(items), Value::Array(present)) if items.len() == present.len() => {
            for (index, (item, now)) in items.iter().zip(present).enumerate() {
                assert_kept(item, now, &format!("{place} > {index}"));
            }
        }
        _ => assert_eq!(present, released, "{place}"),
    }
}

#[test]
fn outputs_statuses_files_and_flags_are_those_of_every_release() {
    let folders =
        in_package("tests/released").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<_> = folders.filter(|path| path.is_dir()).collect();
    assert!(!releases.is_empty());
    for release in releases {
        let record = release.join("results.json");
        if let Some(program) = std::env::var_os("GEOMF_RECORD").filter(|_| !record.exists()) {
            fs::write(&record, format!("{:#}\n", results_of(&program, &release))).unwrap();
        }
        let released = serde_json::from_slice(&fs::read(record).unwrap()).unwrap();
        assert_kept(
            &released,
            &results_of(env!("CARGO_BIN_EXE_geomf").as_ref(), &release),
            "geomf",
        );
    }
}
