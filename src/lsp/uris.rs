//! Converts between the protocol's URIs and paths.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;

use crate::base::canonical_path;

/// Returns the path of a `file:` URI, or `None` if the URI names no file.
pub fn file_path(uri: &Uri) -> Option<PathBuf> {
    let path = path_from_bytes(path_bytes(uri.as_str(), cfg!(windows))?);
    path.file_name().is_some().then_some(path)
}

/// Returns a path for a text that is not a file, such as `untitled:Untitled-1`. Its folder does not
/// exist, so the text's Lua can read nothing.
pub fn stand_in_path(uri: &Uri) -> PathBuf {
    let folder = format!("geomf-unsaved-{}", escaped(uri.as_str().as_bytes(), |_| false));
    std::env::temp_dir().join(folder).join("untitled.gem")
}

/// Returns the URI of a file, or `None` if the path is not absolute.
pub fn of_path(path: &Path) -> Option<Uri> {
    if !path.is_absolute() {
        return None;
    }
    let goes_up = path.components().any(|part| part == Component::ParentDir);
    let path = if goes_up { canonical_path(path) } else { path.components().collect() };
    uri_text(path.as_os_str().as_encoded_bytes(), cfg!(windows)).parse().ok()
}

/// Escapes the characters that a URI must not hold. A valid URI stays as it is.
pub fn repaired(uri: &str) -> String {
    if uri.parse::<Uri>().is_ok() {
        return uri.to_owned();
    }
    let bytes = uri.as_bytes();
    let mut text = String::new();
    for (at, byte) in bytes.iter().enumerate() {
        let begins_escape = escape_at(bytes, at).is_some();
        text += &escaped(&[*byte], |byte| begins_escape || b"/:@!$&'()*+,;=".contains(&byte));
    }
    text
}

/// Returns the decoded path of a `file:` URI. A `#` or a `?` counts as part of the name, because a
/// document has no fragment and no query.
fn path_bytes(uri: &str, is_windows: bool) -> Option<Vec<u8>> {
    let (_, rest) =
        uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    let mut bytes = match (is_local, is_windows) {
        (true, _) => decoded(path),
        (false, true) => decoded(&format!("//{host}{path}")),
        (false, false) => return None,
    };
    if !bytes.starts_with(b"/") {
        return None;
    }
    if is_windows {
        if let [b'/', drive, b':', ..] = bytes[..] {
            bytes.remove(0);
            bytes[0] = drive.to_ascii_uppercase();
        }
        bytes = replaced(&bytes, b'/', b'\\');
    }
    Some(bytes)
}

fn uri_text(path: &[u8], is_windows: bool) -> String {
    if !is_windows {
        return format!("file://{}", escaped(path, |byte| byte == b'/'));
    }
    let path = escaped(&replaced(path, b'\\', b'/'), |byte| matches!(byte, b'/' | b':'));
    if path.starts_with("//") { format!("file:{path}") } else { format!("file:///{path}") }
}

fn replaced(bytes: &[u8], old: u8, new: u8) -> Vec<u8> {
    bytes.iter().map(|byte| if *byte == old { new } else { *byte }).collect()
}

/// Escapes every byte but letters, digits, `-._~` and those that `stays` accepts.
fn escaped(bytes: &[u8], stays: impl Fn(u8) -> bool) -> String {
    let mut text = String::new();
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) || stays(byte) {
            text.push(byte.into());
        } else {
            text += &format!("%{byte:02X}");
        }
    }
    text
}

fn decoded(text: &str) -> Vec<u8> {
    let bytes = text.as_bytes();
    let mut result = Vec::new();
    let mut at = 0;
    while at < bytes.len() {
        let escape = escape_at(bytes, at);
        result.push(escape.unwrap_or(bytes[at]));
        at += if escape.is_some() { "%00".len() } else { 1 };
    }
    result
}

/// Returns the byte that the escape at this offset stands for, if an escape begins there.
fn escape_at(bytes: &[u8], at: usize) -> Option<u8> {
    let [b'%', high, low, ..] = bytes[at..] else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    Some((digit(high)? * 16 + digit(low)?) as u8)
}

#[cfg(unix)]
fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(uri: &str, is_windows: bool) -> Option<String> {
        path_bytes(uri, is_windows).map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn a_unix_path_survives_every_spelling() {
        let name = "/a b/#1+µ&100%.gem";
        let strict = "file:///a%20b/%231%2B%C2%B5%26100%25.gem";
        assert_eq!(uri_text(name.as_bytes(), false), strict);
        let sloppy = repaired("file:///a b/#1+µ&100%.gem");
        assert!(sloppy.parse::<Uri>().is_ok());
        for uri in [strict, &sloppy, "FILE://localhost/a%20b/#1+%c2%b5&100%25.gem"] {
            assert_eq!(path(uri, false).unwrap(), name);
        }
        assert_eq!(path("file:/a.gem", false).unwrap(), "/a.gem");
        for uri in ["untitled:Untitled-1", "file://", "file://host/a.gem", "git:/a.gem"] {
            assert_eq!(path(uri, false), None, "{uri}");
        }
    }

    #[test]
    fn windows_has_drives_and_shares() {
        for uri in ["file:///c%3A/My%20Lens/a.gem", "file:///C:/My%20Lens/a.gem"] {
            assert_eq!(path(uri, true).unwrap(), r"C:\My Lens\a.gem");
        }
        assert_eq!(uri_text(br"C:\My Lens\a.gem", true), "file:///C:/My%20Lens/a.gem");
        assert_eq!(path("file://host/share/a.gem", true).unwrap(), r"\\host\share\a.gem");
        assert_eq!(uri_text(br"\\host\share\a.gem", true), "file://host/share/a.gem");
    }
}
