//! One module a file format, and how a file's format is told.

mod array_writer;
mod columns;
pub mod dfise;
pub mod gdml;
pub mod geant3;
pub mod mantid;
pub mod numpy;
mod pa;
mod pa_surf;
mod patxt;
mod reading;
pub mod set;
pub mod stl;
pub mod vti;
mod whole_file;
mod xml;

use std::io::Read;
use std::path::Path;

pub use array_writer::{ArrayWriter, write_array};
pub use columns::Columns;
pub use pa_surf::path_beside as surface_path;
pub use reading::Reading;
pub use whole_file::{flush, write_whole};

use crate::array::Array;
use crate::language::Language;
use crate::progress::Progress;
use crate::source::{Diagnostic, extension, file_name, open_ordinary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// In any [`Language`].
    Geometry,
    /// `.pa`, `.pa#`, `.pa0` and the rest share one layout.
    Pa,
    Patxt,
}

impl Format {
    fn by_extension(path: &Path) -> Option<Self> {
        match extension(path).as_bytes() {
            b"dat" => None,
            name if Language::EXTENSIONS.iter().any(|known| known.as_bytes() == name) => {
                Some(Self::Geometry)
            }
            b"patxt" => Some(Self::Patxt),
            // SIMION 7 names the arrays of electrodes 10 to 30 by letter.
            [b'p', b'a'] | [b'p', b'a', b'#' | b'_' | b'a'..=b'u'] => Some(Self::Pa),
            [b'p', b'a'..=b'z', number @ ..] if !number.is_empty() => {
                number.iter().all(u8::is_ascii_digit).then_some(Self::Pa)
            }
            _ => None,
        }
    }

    /// By extension, and then by content.
    pub fn of_input(path: &Path) -> Result<Self, Diagnostic> {
        if let Some(format) = Self::by_extension(path) {
            return Ok(format);
        }
        let refuse = |cause: &str| Err(Diagnostic::error(cause).in_file(path));
        if extension(path) == "wgem" {
            return refuse("a .wgem file describes a whole workbench, which geomf does not read");
        }
        if ["vti", "npy", "npz"].contains(&&*extension(path)) {
            return refuse("geomf writes this format, but does not read it");
        }
        let head = head_of(path)?;
        let words = String::from_utf8_lossy(&head).replace(['\0', '\u{FEFF}', '\u{FFFD}'], "");
        if head.starts_with(&(-1i32).to_le_bytes()) || head.starts_with(&(-2i32).to_le_bytes()) {
            Ok(Self::Pa)
        } else if dfise::is_binary(&head) {
            Err(dfise::binary_refusal().in_file(path))
        } else if words.to_lowercase().contains("begin_potential_array") {
            Ok(Self::Patxt)
        } else if Language::of(path, &words).is_some() {
            Ok(Self::Geometry)
        } else {
            refuse(
                "this is not a geometry (GEM, GDML, Mantid, GEANT3, SET, DF-ISE, STL) or an array (.pa, .pa#, .pa0, .patxt)",
            )
        }
    }

    /// Why a file that cannot be read as text is not read at all, if there is more to say than that.
    pub fn refusal_of(path: &Path) -> Option<Diagnostic> {
        let is_binary = dfise::is_binary(&head_of(path).ok()?);
        is_binary.then(|| dfise::binary_refusal().in_file(path)).or(Self::of_input(path).err())
    }

    pub fn of_output(path: &Path) -> Result<Self, Diagnostic> {
        match extension(path).as_str() {
            "pa" | "pa#" => Ok(Self::Pa),
            "patxt" => Ok(Self::Patxt),
            _ => Err(Diagnostic::error(format!("cannot write `{}`", file_name(path)))
                .with_hint("the name must end in .pa, .pa# or .patxt")),
        }
    }
}

fn head_of(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut head = Vec::new();
    open_ordinary(path)?.take(1 << 16).read_to_end(&mut head)?;
    Ok(head)
}

pub fn read_array(path: &Path, progress: &Progress) -> Result<Array, Diagnostic> {
    let result = match Format::of_input(path)? {
        Format::Pa => pa::read(open_ordinary(path)?, progress).and_then(|array| {
            match pa_surf::path_beside(path) {
                beside if beside.exists() => {
                    Ok(array.with_surface(pa_surf::read(&beside, array.grid())?))
                }
                _ => Ok(array),
            }
        }),
        Format::Patxt => patxt::read(open_ordinary(path)?, path, progress),
        Format::Geometry => Err(Diagnostic::error("this is a geometry file, not an array")),
    };
    result.map_err(|error| error.in_file(path))
}

pub fn is_fast_adjust(path: &Path) -> bool {
    extension(path) == "pa#"
}
