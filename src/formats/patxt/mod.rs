//! Reads and writes PATXT, the text form of SIMION's array. `docs/arrays.md` lists its keys.

mod header;
mod lines;
mod points;
mod write;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

pub use write::{write_end, write_header, write_rows};

use crate::array::Array;
use crate::base::{Failure, Progress};
use header::Header;
use lines::Lines;

/// Reads an array. `path` is used only to give each error its place.
pub fn read(file: File, path: &Path, progress: &Progress) -> Result<Array, Failure> {
    progress.begin_stage(file.metadata()?.len() as usize);
    let input = encoding_rs_io::DecodeReaderBytes::new(file);
    let mut lines = Lines::new(BufReader::new(input), path, progress);
    lines.expect("begin_potential_array")?;
    let header = Header::read(&mut lines)?;
    let stretches = points::read(&mut lines, &header)?;
    let array = points::assemble(&header, stretches).map_err(|error| lines.at_word(0, error))?;
    lines.expect("end_potential_array")?;
    Ok(array)
}
