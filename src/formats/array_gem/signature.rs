//! Marks a GEM file as geomf's own, so that no one's source text is ever replaced.
//!
//! The first line has a checksum of all the rest. A file may be replaced only if that line is
//! exactly the one that geomf would write for the rest.

use std::io::Write;
use std::path::Path;

use crate::base::{
    Diagnostic, DraftFile, Failure, MAX_PROGRAM_BYTES, codes, file_name, read_bytes, read_head,
};

const SIGNATURE_START: &str = "; Written by geomf from the points of an array.";
/// This changes if the checksum is ever computed in another way.
const FORMAT_VERSION: u32 = 1;

fn signature_of(text: &[u8]) -> String {
    // This is the 64-bit FNV-1a hash.
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01B3);
    let checksum = text.iter().fold(0xCBF2_9CE4_8422_2325, mix);
    format!("{SIGNATURE_START} Format {FORMAT_VERSION}, checksum {checksum:016x}.\n")
}

/// Fails if there is a file at `path`, unless geomf wrote it and no one has changed it since.
pub fn check_replaceable(path: &Path) -> Result<(), Diagnostic> {
    if !path.exists() {
        return Ok(());
    }
    let cause = if read_head(path)?.starts_with(SIGNATURE_START.as_bytes()) {
        let bytes = read_bytes(path, MAX_PROGRAM_BYTES)?;
        let first_line = bytes.split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default();
        if first_line == signature_of(&bytes[first_line.len()..]).as_bytes() {
            return Ok(());
        }
        "has been changed since geomf wrote it"
    } else {
        "was not written by geomf"
    };
    let message = format!("`{}` {cause}, so it will not be replaced", file_name(path));
    Err(Diagnostic::error(codes::OUTPUT_IS_SOURCE, message)
        .with_hint("give the output another name")
        .with_command_hint("the input comes first and the output second; or use another name"))
}

/// Writes a text under its signature, whole or not at all.
pub fn write_signed(path: &Path, text: &str) -> Result<(), Failure> {
    let mut draft = DraftFile::write(path, |file| {
        file.write_all(signature_of(text.as_bytes()).as_bytes())?;
        Ok(file.write_all(text.as_bytes())?)
    })?;
    draft.prepare()?;
    // Someone may have saved a file of this name while the text was being made.
    check_replaceable(path)?;
    Ok(draft.commit()?)
}
