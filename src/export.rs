//! What a file that is to be written is, by its name, and writing those that hold shapes.

use std::path::Path;

use crate::exact::Exact;
use crate::formats::{Format, gdml};
use crate::model::tidy;
use crate::progress::Progress;
use crate::scene::describe::as_detector;
use crate::source::{Diagnostic, extension, file_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    /// For SIMION.
    Array(Format),
    Gdml,
}

impl Export {
    pub const EXTENSIONS: [&str; 1] = ["gdml"];

    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        match extension(path).as_str() {
            "gdml" => Ok(Self::Gdml),
            _ => Format::of_output(path).map(Self::Array).map_err(|_| {
                let others = Self::EXTENSIONS.map(|extension| format!(".{extension}")).join(", ");
                Diagnostic::error(format!("cannot write `{}`", file_name(path)))
                    .with_hint(format!("the name must end in .pa, .pa#, .patxt, {others}"))
            }),
        }
    }
}

/// Gives what the user should know of it.
pub fn write_shapes(
    exact: &Exact,
    path: &Path,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (tree, mut messages) = as_detector(&exact.tree, &exact.room, progress)?;
    messages.extend(gdml::write(&tree, path, progress)?);
    Ok(tidy([exact.notes.clone(), messages].concat()))
}
