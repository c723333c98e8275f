//! `geomf probe`: what is at each point, from the exact shapes.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::Outcome;
use super::shapes::{Answer, ShapeOptions, Subject};
use super::terminal::{print, report, with_progress};
use crate::scene::Vector;
use crate::source::{Diagnostic, Encoding, Source};
use crate::voxel::Locator;
use crate::wording::stranger_in;

const MOST_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    /// A table with x, y and z in mm in its first three columns; - is standard input
    #[arg(long, value_name = "P.tsv")]
    points: PathBuf,
    #[command(flatten)]
    shapes: ShapeOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let subject = arguments.shapes.open(&arguments.file)?;
    let points = points_in(&read_table(&arguments.points)?)?;
    let locator;
    let answer: &(dyn Fn(Vector) -> Option<Answer> + Sync) = match &subject {
        Subject::Array(array) => &|point| Answer::in_array(array, point),
        Subject::Shapes(exact) => {
            locator = Locator::new(&exact.tree);
            &|point| Answer::of_volume(exact, locator.at(exact.frame.inverse.apply(point))?)
        }
    };
    let lines = with_progress("Probing", |progress| {
        progress.begin_stage(points.len());
        let lines = points.par_chunks(256).map(|some| {
            let lines = || {
                some.iter().map(|point| Answer::columns(answer(*point).as_ref()) + "\n").collect()
            };
            progress.advance(some.len()).and_then(|()| progress.during(lines))
        });
        lines.collect::<Result<Vec<String>, Diagnostic>>()
    })?;
    Ok(print(&lines.concat())?)
}

/// It may be a pipe, such as a shell's `<(…)`.
fn read_table(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    let (is_input, mut bytes) = (path == Path::new("-"), Vec::new());
    let name = if is_input { Path::new("standard input") } else { path };
    let read = if is_input {
        std::io::stdin().take(MOST_BYTES + 1).read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
    };
    if read.map_err(|error| {
        Diagnostic::error(format!("cannot read the points: {error}")).in_file(name)
    })? as u64
        > MOST_BYTES
    {
        return Err(
            Diagnostic::error("the table of points is larger than the limit of 1 GB").in_file(name)
        );
    }
    let (text, _) = Encoding::decode(&bytes).map_err(|error| error.in_file(name))?;
    Ok(Source::new(name.to_owned(), text.into()))
}

/// Empty lines and `#` comments are skipped, and so is a first line with no number in it.
fn points_in(table: &Arc<Source>) -> Result<Vec<Vector>, Diagnostic> {
    let error = |word: &str, cause: String| Diagnostic::error(cause).at(&table.origin_of(word));
    let number = |word: &str| word.trim().trim_matches('"').parse::<f64>().ok();
    let mut lines = table
        .text
        .split(['\n', '\r'])
        .filter(|line| {
            !line
                .trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{1A}')
                .is_empty()
                && !line.starts_with('#')
        })
        .peekable();
    let header = lines
        .next_if(|line| line.split(['\t', ' ', ',']).take(3).all(|word| number(word).is_none()));
    let words =
        header.into_iter().flat_map(|line| line.split(['\t', ' ', '_', '(', ')', '[', ']']));
    report(&words.take(9).find(|word| ["m", "cm", "um", "µm", "nm"].contains(word)).map(|unit| {
        let warning = format!("the points are read as millimetres, though the header says {unit}");
        Diagnostic::warning(warning).at(&table.origin_of(unit))
    }));
    let point = |line: &str| {
        let words: Vec<&str> = if line.trim().contains('\t') {
            line.split('\t').take(3).collect()
        } else {
            line.split_whitespace().take(3).collect()
        };
        if words.len() < 3 {
            return Err(error(line, "expected x, y and z with tabs between them".to_owned()));
        }
        let part = |word: &str| {
            number(word).filter(|value| value.is_finite()).ok_or_else(|| {
                let hint = stranger_in(word).or(word
                    .contains(',')
                    .then(|| "write a decimal point, and no other comma".to_owned()));
                let mut error = error(word, format!("`{word}` is not a number"));
                error.hint = hint;
                error
            })
        };
        Ok(Vector::new(part(words[0])?, part(words[1])?, part(words[2])?))
    };
    lines.map(point).collect()
}
