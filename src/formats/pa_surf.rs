//! `.pa-surf`: where surfaces lie between an array's points. `docs/arrays.md` has the layout.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{SpooledData, SpooledTempFile};

use crate::array::{Grid, Link, SurfaceLinks};
use crate::source::{Diagnostic, identity, read_bytes};

/// The signature, and the block `FHDR` that gives version 1.
const HEADER: &[u8; 24] = b"SIMEXP\xFF\x7F\x04\0\0\0FHDR\x01\0\0\0\0\0\0\0";
const BLOCK_NAMES: [&[u8; 4]; 3] = [b"XOFF", b"YOFF", b"ZOFF"];
const LONG_LENGTH: &[u8; 4] = &[0xFF; 4];
const MAX_BYTES: u64 = 8 << 30;

/// `lens.pa#` and `lens.pa0` share `lens.pa-surf`. One that exists is found in any letter case.
pub fn path_beside(array: &Path) -> PathBuf {
    let capitals = array.with_extension("PA-SURF");
    let usual = array.with_extension("pa-surf");
    if !usual.exists() && capitals.exists() { capitals } else { usual }
}

/// The records of each axis so far. They come mixed and are written apart, so many wait on disk.
pub struct Spool([(SpooledTempFile, u64); 3]);

impl Spool {
    pub fn beside(array: &Path) -> Self {
        const HELD_BYTES: usize = 4 << 20;
        let folder = identity(array).with_file_name("");
        Self([(); 3].map(|()| (SpooledTempFile::new_in(HELD_BYTES, &folder), 0)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|(_, length)| *length == 0)
    }

    pub fn add(&mut self, links: &SurfaceLinks) -> Result<(), Diagnostic> {
        for ((file, length), links) in self.0.iter_mut().zip(links) {
            for some in links.chunks(1 << 13) {
                let records: Vec<[[u8; 8]; 2]> = some
                    .iter()
                    .map(|link| [link.point.to_le_bytes(), link.fraction.to_le_bytes()])
                    .collect();
                file.write_all(records.as_flattened().as_flattened())?;
            }
            *length += 16 * links.len() as u64;
        }
        Ok(())
    }

    pub fn write(self, output: &mut File) -> Result<(), Diagnostic> {
        output.write_all(HEADER)?;
        for (name, (records, length)) in BLOCK_NAMES.into_iter().zip(self.0) {
            output.write_all(&[&LONG_LENGTH[..], &length.to_le_bytes(), name].concat())?;
            match records.into_inner() {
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

pub fn read(path: &Path, grid: &Grid) -> Result<SurfaceLinks, Diagnostic> {
    let bytes = read_bytes(path, MAX_BYTES)?;
    let refuse = |cause: &str| {
        Diagnostic::error(format!("the array's surface file {cause}"))
            .in_file(path)
            .with_hint("move it away to read the array without it")
    };
    let mut rest =
        bytes.strip_prefix(HEADER).ok_or_else(|| refuse("is not of a version that geomf knows"))?;
    let mut all = SurfaceLinks::default();
    for (name, links) in BLOCK_NAMES.into_iter().zip(&mut all) {
        let (records, after) =
            block(rest, name).ok_or_else(|| refuse("is cut short or damaged"))?;
        let pairs = records.as_chunks::<8>().0.chunks_exact(2);
        *links = pairs
            .map(|pair| Link {
                point: u64::from_le_bytes(pair[0]),
                fraction: f64::from_le_bytes(pair[1]),
            })
            .collect();
        let fits =
            |link: &Link| link.point < grid.point_count() && (0.0..=1.0).contains(&link.fraction);
        if !links.iter().all(fits) || !links.is_sorted_by_key(|link| link.point) {
            return Err(refuse("does not belong to an array of this size"));
        }
        rest = after;
    }
    Ok(all)
}

/// A block's data, and what follows the block.
fn block<'a>(bytes: &'a [u8], name: &[u8; 4]) -> Option<(&'a [u8], &'a [u8])> {
    let (length, rest) = match bytes.split_first_chunk::<4>()? {
        (LONG_LENGTH, rest) => {
            rest.split_first_chunk().map(|(long, rest)| (u64::from_le_bytes(*long), rest))?
        }
        (short, rest) => (u32::from_le_bytes(*short).into(), rest),
    };
    let (data, rest) = rest.strip_prefix(name)?.split_at_checked(length.try_into().ok()?)?;
    data.len().is_multiple_of(16).then_some((data, rest.get(4..)?))
}
