//! Writes bodies as binary STL.

use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::HEADER_BYTES;
use crate::formats::{head_of, write_whole};
use crate::meshing::{Bodies, Triangle};
use crate::progress::Progress;
use crate::source::Diagnostic;

const TITLE: &str = "Binary STL from geomf, in millimetres";

pub fn is_ours(path: &Path) -> bool {
    head_of(path).is_ok_and(|head| head.starts_with(TITLE.as_bytes()))
}

/// Each file, and the bodies in it. Split, `lens.stl` becomes `lens_1.stl`, `lens_2.stl` and so on.
pub fn files(bodies: &dyn Bodies, path: &Path, split: bool) -> Vec<(PathBuf, Range<usize>)> {
    let names = bodies.names();
    if !split || names.is_empty() {
        return vec![(path.to_owned(), 0..names.len())];
    }
    let mut taken = std::collections::HashSet::new();
    let file = |(at, name): (usize, &String)| {
        let mut name =
            name.replace(|letter: char| !letter.is_alphanumeric() && !"-+.".contains(letter), "_");
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        let mut file = path.file_stem().unwrap_or_default().to_owned();
        file.push(format!("_{name}."));
        file.push(path.extension().unwrap_or_default());
        (path.with_file_name(file), at..at + 1)
    };
    names.iter().enumerate().map(file).collect()
}

pub fn nothing_to_mesh() -> Diagnostic {
    Diagnostic::error("there is no electrode, and no solid matter, to mesh")
}

/// Gives what the user should know of the meshes, and whether there were any to write.
pub fn write(
    bodies: &dyn Bodies,
    which: Range<usize>,
    path: &Path,
    progress: &Progress,
) -> Result<(Vec<Diagnostic>, bool), Diagnostic> {
    let (mut messages, mut count, mut is_empty) = (Vec::new(), 0u32, false);
    let written = write_whole(path, |file| {
        file.write_all(format!("{TITLE:HEADER_BYTES$}").as_bytes())?;
        for body in which {
            messages.extend(bodies.mesh(body, progress, &mut |triangles| {
                let more =
                    u32::try_from(triangles.len()).ok().and_then(|more| count.checked_add(more));
                count = more.ok_or_else(|| {
                    Diagnostic::error("the mesh has more triangles than STL can count")
                })?;
                Ok(file.write_all(&triangles.iter().flat_map(record).collect::<Vec<u8>>())?)
            })?);
        }
        if count == 0 {
            is_empty = true;
            return Err(nothing_to_mesh());
        }
        file.seek(SeekFrom::Start(HEADER_BYTES as u64 - 4))?;
        Ok(file.write_all(&count.to_le_bytes())?)
    });
    if is_empty { Ok((messages, false)) } else { written.map(|()| (messages, true)) }
}

fn record(&[a, b, c]: &Triangle) -> impl Iterator<Item = u8> {
    let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
    let numbers = [normal, a, b, c].into_iter().flat_map(<[f64; 3]>::from);
    numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0; 2])
}
