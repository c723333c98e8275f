//! What a file that is to be written is, by its name, and writing those that are not for SIMION.

use std::path::{Path, PathBuf};

use crate::exact::Exact;
use crate::formats::{Columns, Format, dfise, gdml, numpy, set, stl, vti};
use crate::meshing::Bodies;
use crate::model::tidy;
use crate::progress::Progress;
use crate::scene::describe::as_detector;
use crate::source::{Diagnostic, extension, file_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    /// For SIMION.
    Array(Format),
    Points(PointFormat),
    Shapes(ShapeFormat),
    /// From the exact shapes if there are any, and otherwise from the points.
    Stl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointFormat {
    Vti,
    Npy,
    Npz,
    DfIse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeFormat {
    Gdml,
    Set,
}

const BY_EXTENSION: [(&str, Export); 7] = [
    ("stl", Export::Stl),
    ("gdml", Export::Shapes(ShapeFormat::Gdml)),
    ("vti", Export::Points(PointFormat::Vti)),
    ("npz", Export::Points(PointFormat::Npz)),
    ("npy", Export::Points(PointFormat::Npy)),
    ("grd", Export::Points(PointFormat::DfIse)),
    ("set", Export::Shapes(ShapeFormat::Set)),
];

impl Export {
    pub fn extensions() -> [&'static str; BY_EXTENSION.len()] {
        BY_EXTENSION.map(|(extension, _)| extension)
    }

    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        let other = BY_EXTENSION.into_iter().find(|(known, _)| *known == extension(path));
        other
            .map(|(_, export)| export)
            .or(Format::of_output(path).ok().map(Self::Array))
            .ok_or_else(|| {
                let others = Self::extensions().map(|extension| format!(".{extension}")).join(", ");
                Diagnostic::error(format!("cannot write `{}`", file_name(path)))
                    .with_hint(format!("the name must end in .pa, .pa#, .patxt, {others}"))
            })
    }

    /// The other file that is written with it, if there is one.
    pub fn companion(self, path: &Path) -> Option<PathBuf> {
        (self == Self::Points(PointFormat::DfIse)).then(|| dfise::dataset_beside(path))
    }
}

/// What the user should know of a file that has been written.
pub type Written = Result<Vec<Diagnostic>, Diagnostic>;

impl PointFormat {
    pub fn write(self, columns: &Columns<'_>, path: &Path, progress: &Progress) -> Written {
        let write = match self {
            Self::Vti => vti::write,
            Self::Npy => numpy::write_npy,
            Self::Npz => numpy::write_npz,
            Self::DfIse => dfise::write,
        };
        write(columns, path, progress)?;
        let grid = columns.array.grid();
        let note = format!(
            "only the stored points are written, without their symmetry ({}, mirror {})",
            grid.symmetry.name(),
            grid.mirror_name()
        );
        let companion = Export::Points(self).companion(path);
        let notes = [
            grid.mirror.contains(&true).then_some(note),
            companion.map(|beside| format!("the potentials are in `{}`", file_name(&beside))),
        ];
        Ok(notes.into_iter().flatten().map(|note| Diagnostic::note(note).in_file(path)).collect())
    }
}

impl ShapeFormat {
    pub fn write(self, exact: &Exact, path: &Path, progress: &Progress) -> Written {
        let (tree, messages) = as_detector(&exact.tree, &exact.room, progress)?;
        let write = if self == Self::Gdml { gdml::write } else { set::write };
        Ok(tidy([exact.notes.clone(), messages, write(&tree, path, progress)?].concat()))
    }
}

/// All bodies in one file, or split, each in one of [`stl::files`].
pub fn write_meshes(bodies: &dyn Bodies, path: &Path, split: bool, progress: &Progress) -> Written {
    let (mut said, mut is_empty) = (Vec::new(), true);
    for (file, which) in stl::files(bodies, path, split) {
        let (messages, is_written) = stl::write(bodies, which, &file, progress)?;
        said.extend(tidy(messages));
        if split && is_written {
            said.push(Diagnostic::note(format!("wrote {}", file.display())));
        }
        is_empty &= !is_written;
    }
    if is_empty { Err(stl::nothing_to_mesh()) } else { Ok(said) }
}
