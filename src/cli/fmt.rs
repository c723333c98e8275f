//! `geomf fmt`: tidies the white space of GEM files.

use std::path::{Path, PathBuf};

use super::terminal::{print, print_bytes, report};
use super::{Outcome, Stop};
use crate::base::Diagnostic;
use crate::engine::GemText;
use crate::ide;

#[derive(clap::Args)]
pub struct Arguments {
    /// The GEM files to format in place, or - to format standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write nothing, name the files that would change, and end with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut all_ok = true;
    for path in &arguments.files {
        match format_file(path, arguments.check) {
            Ok(is_tidy) => all_ok &= is_tidy,
            Err(error) => {
                report([&error]);
                all_ok = false;
            }
        }
    }
    if all_ok { Ok(()) } else { Err(Stop::AlreadyReported) }
}

/// Formats or checks one file, and returns whether it is tidy afterwards.
fn format_file(path: &Path, only_check: bool) -> Result<bool, Diagnostic> {
    let is_piped = path == Path::new("-");
    let name = if is_piped { Path::new("standard input") } else { path };
    let file = if is_piped { GemText::read(name, std::io::stdin())? } else { GemText::open(path)? };
    let tidy =
        ide::format(file.text()).map_err(|error| file.syntax_error(error.range, error.message))?;
    let changes = tidy != file.text();
    if only_check {
        if changes {
            print(&format!("{}: would be formatted\n", name.display()))?;
        }
        return Ok(!changes);
    }
    if is_piped {
        print_bytes(&file.encode(&tidy)?)?;
    } else if changes {
        file.replace(&tidy)?;
    }
    Ok(true)
}
