//! Recognises, unpacks and packs gzip files. A file is gzipped if its first bytes say so, whatever
//! its name.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;

use super::{Diagnostic, codes, extension, open_regular_file};

/// The two bytes that identify gzip, and the number of its only method of compression.
const SIGNATURE: [u8; 3] = [0x1F, 0x8B, 8];

/// Whether these are the first bytes of a gzipped file.
pub fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(&SIGNATURE)
}

/// Whether a file exists on the disk and is gzipped.
pub fn is_gzipped(path: &Path) -> bool {
    let Ok(mut file) = open_regular_file(path) else { return false };
    let mut first_bytes = [0; SIGNATURE.len()];
    file.read_exact(&mut first_bytes).is_ok() && has_signature(&first_bytes)
}

/// Returns the path without a final `.gz`. Its extension then tells the format of the content.
pub fn unpacked_path(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() }
}

/// Returns the error for gzipped input of a kind that is read only when it is plain.
pub fn refusal() -> Diagnostic {
    let message = "this file is gzipped, and only GDML and DF-ISE are read in that form";
    Diagnostic::error(codes::FILE_GZIPPED, message).with_hint("unpack it first, as with gunzip")
}

/// Unpacks the bytes of a gzipped file, and stops after `max_bytes`.
///
/// As gunzip does, this joins the members of the file, and ignores zero bytes after the last one.
pub fn unpack(mut packed: &[u8], max_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while has_signature(packed) && (bytes.len() as u64) < max_bytes {
        let room = max_bytes - bytes.len() as u64;
        GzDecoder::new(&mut packed).take(room).read_to_end(&mut bytes)?;
    }
    if (bytes.len() as u64) < max_bytes && packed.iter().any(|byte| *byte != 0) {
        let cause = "other data follows the gzipped data";
        return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
    }
    Ok(bytes)
}

/// Returns the bytes that store `content` at `path`. They are gzipped if the name ends in `.gz`, or
/// if they replace a gzipped file.
#[cfg(any(feature = "gui", test))]
pub fn pack_for(path: &Path, content: Vec<u8>) -> io::Result<Vec<u8>> {
    if extension(path) != "gz" && !is_gzipped(path) {
        return Ok(content);
    }
    let mut packed = Vec::new();
    let level = flate2::Compression::default();
    flate2::bufread::GzEncoder::new(&content[..], level).read_to_end(&mut packed)?;
    Ok(packed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(content: &[u8]) -> Vec<u8> {
        pack_for(Path::new("a.gz"), content.to_vec()).unwrap()
    }

    #[test]
    fn members_are_joined_and_padding_is_ignored() {
        let file = [packed(b"one "), packed(b"two"), vec![0; 9]].concat();
        assert_eq!(unpack(&file, 100).unwrap(), b"one two");
    }

    #[test]
    fn unpacking_stops_at_the_limit() {
        let file = packed(&[b' '; 100_000]).repeat(2);
        assert_eq!(unpack(&file, 150_000).unwrap().len(), 150_000);
    }
}
