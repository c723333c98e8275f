//! Finds the files that a name such as `lens_%.stl` stands for.

use std::path::{Path, PathBuf};

use super::{extension, file_name};

/// The STL files in one folder whose names differ only in a number.
#[derive(Clone, Debug)]
pub struct NumberedFiles {
    pattern: PathBuf,
    /// The text before the number.
    prefix: String,
    /// The text between the number and the extension.
    suffix: String,
}

/// The files of a folder that fit a pattern.
#[derive(Debug, Default)]
pub struct Listing {
    /// Each file with its number, in rising order of the numbers.
    pub members: Vec<(f64, PathBuf)>,
    /// The files that look alike, but have no number in place of the `%`, or another letter case.
    pub left_out: Vec<PathBuf>,
}

impl NumberedFiles {
    /// Returns `None` unless the path is an STL file with a `%` in its name, and no file really has
    /// that name. If the name has several, the last `%` stands for the number.
    pub fn named_by(path: &Path) -> Option<Self> {
        let (prefix, suffix) = mesh_stem(path)?.rsplit_once('%')?;
        let files =
            Self { pattern: path.to_owned(), prefix: prefix.to_owned(), suffix: suffix.to_owned() };
        (!path.exists()).then_some(files)
    }

    /// Whether a path stands for numbered files, and there is at least one of them.
    pub fn exist(path: &Path) -> bool {
        Self::named_by(path).is_some_and(|files| !files.list().members.is_empty())
    }

    /// Returns the set that a file such as `lens_1.stl` belongs to, if it has other members too.
    pub fn around(member: &Path) -> Option<Self> {
        let files = Self::named_by(&member.with_file_name(pattern_name_for(member)?))?;
        (files.list().members.len() > 1).then_some(files)
    }

    /// Returns each name with a `%` that stands for several of these file names.
    pub fn patterns_among<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
        let mut patterns: Vec<String> =
            names.filter_map(|name| pattern_name_for(Path::new(name))).collect();
        patterns.sort();
        let shared = patterns.chunk_by(|a, b| a == b).filter(|equal| equal.len() > 1);
        shared.map(|equal| equal[0].clone()).collect()
    }

    /// The path with the `%` in it.
    pub fn pattern(&self) -> &Path {
        &self.pattern
    }

    /// Whether a file would be a member if it existed. Letter case is ignored.
    pub fn may_include(&self, path: &Path) -> bool {
        path.parent() == self.pattern.parent()
            && self.text_for_percent(path).is_some_and(|text| parse_number(&text).is_some())
    }

    /// Looks for the files. Their names may be in any letter case, unless some of them have the
    /// letter case of the pattern.
    pub fn list(&self) -> Listing {
        let folder = Path::new(".").join(self.pattern.with_file_name(""));
        let mut listing = Listing::default();
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = self.pattern.with_file_name(entry.file_name());
            let Some(text) = self.text_for_percent(&path).filter(|_| !path.is_dir()) else {
                continue;
            };
            match parse_number(&text) {
                Some(number) => listing.members.push((number, path)),
                None => listing.left_out.push(path),
            }
        }
        if listing.members.iter().any(|(_, path)| self.has_same_case(path)) {
            let others = listing.members.extract_if(.., |(_, path)| !self.has_same_case(path));
            listing.left_out.extend(others.map(|(_, path)| path));
        }
        listing.members.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        listing.left_out.sort_by_key(|path| file_name(path));
        listing
    }

    /// Returns the part of a file's name that stands in place of the `%`, in lower case.
    fn text_for_percent(&self, path: &Path) -> Option<String> {
        let stem = mesh_stem(path)?.to_lowercase();
        let after_prefix = stem.strip_prefix(&self.prefix.to_lowercase())?;
        Some(after_prefix.strip_suffix(&self.suffix.to_lowercase())?.to_owned())
    }

    fn has_same_case(&self, path: &Path) -> bool {
        mesh_stem(path)
            .is_some_and(|stem| stem.starts_with(&self.prefix) && stem.ends_with(&self.suffix))
    }
}

/// Returns the name of an STL file with a `%` in place of its last number.
fn pattern_name_for(member: &Path) -> Option<String> {
    let stem = mesh_stem(member)?;
    let is_digit = |letter: char| letter.is_ascii_digit();
    let pattern = match stem.rsplit_once('_') {
        // A split export writes this form, in which the number may have a sign and a fraction.
        Some((name, ending)) if parse_number(ending).is_some() => format!("{name}_%"),
        _ => {
            let (head, suffix) = stem.split_at(stem.rfind(is_digit)? + 1);
            format!("{}%{suffix}", head.trim_end_matches(is_digit))
        }
    };
    Some(format!("{pattern}.{}", member.extension()?.to_str()?))
}

/// Returns the name of an STL file without its extension, or `None` for any other file.
fn mesh_stem(path: &Path) -> Option<&str> {
    path.file_stem()?.to_str().filter(|_| extension(path) == "stl")
}

/// Parses a number such as `7`, `007`, `-2.5` or `1e-7`. Digits must begin and end it, so that the
/// dot in `lens.5.stl` is not taken for a decimal point.
fn parse_number(text: &str) -> Option<f64> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !unsigned.starts_with(is_digit) || !unsigned.ends_with(is_digit) {
        return None;
    }
    let number: f64 = text.parse().ok()?;
    // Adding zero makes -0 into 0.
    (number.abs() <= 1e30).then_some(number + 0.0)
}
