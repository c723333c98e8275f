//! Reads and writes the `.pa-surf` file, which says where surfaces lie between an array's points.
//! `docs/arrays.md` has the layout.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{SpooledData, SpooledTempFile};

use crate::array::{Grid, Link, SurfaceLinks};
use crate::base::{Code, Diagnostic, Failure, canonical_path, codes, read_bytes};

/// The file's signature, and then the block `FHDR`, which gives the version as 1.
const HEADER: &[u8; 24] = b"SIMEXP\xFF\x7F\x04\0\0\0FHDR\x01\0\0\0\0\0\0\0";
/// The blocks that hold the links along x, y and z.
const BLOCK_NAMES: [&[u8; 4]; 3] = [b"XOFF", b"YOFF", b"ZOFF"];
/// In place of a block's length, this says that the length follows as a `u64`.
const LONG_LENGTH_MARK: &[u8; 4] = &[0xFF; 4];
/// A link is stored as the `u64` index of its point and its `f64` fraction.
const LINK_BYTES: usize = 16;
const MAX_BYTES: u64 = 8 << 30;

/// Returns the path of an array's surface file: `lens.pa#` and `lens.pa0` share `lens.pa-surf`.
/// The extension is in capitals if only that file exists.
pub fn path_beside(array: &Path) -> PathBuf {
    let capitals = array.with_extension("PA-SURF");
    let usual = array.with_extension("pa-surf");
    if !usual.exists() && capitals.exists() { capitals } else { usual }
}

/// Collects links until the file can be written.
///
/// The links of the three axes arrive together, but the file holds one axis after another. So each
/// axis has a buffer, which moves to a temporary file when it grows large.
pub struct SurfaceWriter([AxisBuffer; 3]);

struct AxisBuffer {
    records: SpooledTempFile,
    byte_count: u64,
}

impl SurfaceWriter {
    /// Makes a writer whose temporary files go in the array's folder.
    pub fn beside(array: &Path) -> Self {
        const MAX_BYTES_IN_MEMORY: usize = 4 << 20;
        let folder = canonical_path(array).with_file_name("");
        Self(std::array::from_fn(|_| AxisBuffer {
            records: SpooledTempFile::new_in(MAX_BYTES_IN_MEMORY, &folder),
            byte_count: 0,
        }))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|buffer| buffer.byte_count == 0)
    }

    pub fn add(&mut self, links: &SurfaceLinks) -> Result<(), Failure> {
        const LINKS_PER_WRITE: usize = 1 << 13;
        for (buffer, axis_links) in self.0.iter_mut().zip(links) {
            for batch in axis_links.chunks(LINKS_PER_WRITE) {
                let records: Vec<[[u8; 8]; 2]> = batch
                    .iter()
                    .map(|link| [link.point.to_le_bytes(), link.fraction.to_le_bytes()])
                    .collect();
                buffer.records.write_all(records.as_flattened().as_flattened())?;
            }
            buffer.byte_count += LINK_BYTES as u64 * axis_links.len() as u64;
        }
        Ok(())
    }

    /// Writes the whole surface file.
    pub fn write(self, output: &mut File) -> Result<(), Failure> {
        output.write_all(HEADER)?;
        for (name, buffer) in BLOCK_NAMES.into_iter().zip(self.0) {
            let length = buffer.byte_count.to_le_bytes();
            output.write_all(&[&LONG_LENGTH_MARK[..], &length, name].concat())?;
            match buffer.records.into_inner() {
                SpooledData::InMemory(records) => output.write_all(records.get_ref())?,
                SpooledData::OnDisk(mut records) => {
                    records.rewind()?;
                    std::io::copy(&mut records, output)?;
                }
            }
            output.write_all(&[0; 4])?;
        }
        Ok(())
    }
}

/// Reads a surface file, and checks that its links fit an array with this grid.
pub fn read(path: &Path, grid: &Grid) -> Result<SurfaceLinks, Diagnostic> {
    let bytes = read_bytes(path, MAX_BYTES)?;
    let error = |code: Code, cause: &str| {
        Diagnostic::error(code, format!("the array's surface file {cause}"))
            .in_file(path)
            .with_hint("move it away to read the array without it")
    };
    let Some(mut rest) = bytes.strip_prefix(HEADER) else {
        return Err(error(codes::SURFACE_FILE_INVALID, "is not of a version that geomf knows"));
    };
    let fits =
        |link: &Link| link.point < grid.point_count() && (0.0..=1.0).contains(&link.fraction);
    let mut surface = SurfaceLinks::default();
    for (name, links) in BLOCK_NAMES.into_iter().zip(&mut surface) {
        let Some((records, after_block)) = split_block(rest, name) else {
            return Err(error(codes::SURFACE_FILE_INVALID, "is cut short or damaged"));
        };
        *links = decode_links(records);
        if !links.iter().all(fits) || !links.is_sorted_by_key(|link| link.point) {
            let cause = "does not belong to an array of this size";
            return Err(error(codes::SURFACE_FILE_MISMATCH, cause));
        }
        rest = after_block;
    }
    Ok(surface)
}

fn decode_links(records: &[u8]) -> Vec<Link> {
    let (numbers, _) = records.as_chunks::<8>();
    numbers
        .chunks_exact(2)
        .map(|pair| Link {
            point: u64::from_le_bytes(pair[0]),
            fraction: f64::from_le_bytes(pair[1]),
        })
        .collect()
}

/// Returns the data of the block at the start of `bytes`, and the bytes after that block. Returns
/// `None` if the block is damaged or has another name.
fn split_block<'a>(bytes: &'a [u8], name: &[u8; 4]) -> Option<(&'a [u8], &'a [u8])> {
    let (length, rest) = match bytes.split_first_chunk::<4>()? {
        (LONG_LENGTH_MARK, rest) => {
            let (long_length, rest) = rest.split_first_chunk()?;
            (u64::from_le_bytes(*long_length), rest)
        }
        (short_length, rest) => (u32::from_le_bytes(*short_length).into(), rest),
    };
    let (data, rest) = rest.strip_prefix(name)?.split_at_checked(length.try_into().ok()?)?;
    // Four zero bytes end the block.
    let after_block = rest.get(4..)?;
    data.len().is_multiple_of(LINK_BYTES).then_some((data, after_block))
}
