//! The tables of file formats: which reader or writer a file gets.

use std::path::Path;
use std::sync::Arc;

use crate::base::{
    Diagnostic, Source, codes, extension, file_name, gzip, read_head, read_unpacked_head,
};
use crate::formats::{ArrayFormat, ReadContext, dfise, gdml, geant3, mantid, set, stl};
use crate::model::Language;

/// Reads a file whose geometry is a tree of volumes.
pub(super) type VolumeReader = fn(&Arc<Source>, &mut ReadContext<'_>) -> Result<(), Diagnostic>;

/// A geometry format other than GEM.
pub(super) struct VolumeFormat {
    language: Language,
    /// A file with one of these extensions has this format, whatever it holds.
    extensions: &'static [&'static str],
    /// Whether a text is in this format. It is asked about files with any other extension.
    recognises: fn(&str) -> bool,
    pub read: VolumeReader,
    /// The reader uses the parameters that the user gives.
    pub takes_parameters: bool,
}

/// If several formats recognise a text, the first one gets it.
const VOLUME_FORMATS: [VolumeFormat; 6] = [
    VolumeFormat {
        language: Language::Gdml,
        extensions: &["gdml"],
        recognises: |text| text.trim_start().starts_with('<') && gdml::is_gdml(text),
        read: gdml::read,
        takes_parameters: true,
    },
    VolumeFormat {
        language: Language::Mantid,
        extensions: &[],
        recognises: |text| text.trim_start().starts_with('<'),
        read: mantid::read,
        takes_parameters: false,
    },
    VolumeFormat {
        language: Language::Stl,
        extensions: &["stl"],
        recognises: |_| false,
        read: stl::read_alone,
        takes_parameters: false,
    },
    VolumeFormat {
        language: Language::Set,
        extensions: &["set"],
        recognises: |text| start_of(text).starts_with("@9900"),
        read: set::read,
        takes_parameters: false,
    },
    VolumeFormat {
        language: Language::DfIse,
        extensions: &["bnd", "grd", "lyt", "cel", "ten", "plt", "pro"],
        recognises: |text| start_of(text).starts_with("DF-ISE"),
        read: dfise::read,
        takes_parameters: true,
    },
    VolumeFormat {
        language: Language::Geant3,
        extensions: &[],
        recognises: |text| geant3::is_call_list(start_of(text)),
        read: geant3::read,
        takes_parameters: false,
    },
];

/// The part of a text by which its format is told.
fn start_of(text: &str) -> &str {
    text[..text.floor_char_boundary(1 << 16)].trim_start()
}

/// Turns the first bytes of a file in any encoding into text from which the format can be told.
fn rough_text(head: &[u8]) -> String {
    String::from_utf8_lossy(head).replace(['\0', '\u{FEFF}', '\u{FFFD}'], "")
}

impl VolumeFormat {
    /// Returns `None` for GEM.
    pub fn of(language: Language) -> Option<&'static Self> {
        VOLUME_FORMATS.iter().find(|format| format.language == language)
    }
}

/// The extensions that a file dialog should offer for geometry files. `.xml`, `.dat` and `.gz`
/// are each used by two formats, so the content of such a file decides.
pub fn geometry_extensions() -> Vec<&'static str> {
    let others = VOLUME_FORMATS.iter().flat_map(|format| format.extensions).copied();
    ["gem"].into_iter().chain(others).chain(["xml", "dat", "gz"]).collect()
}

/// Tells the language of a geometry file: by its extension, or else by its text.
pub fn language_of(path: &Path, text: &str) -> Option<Language> {
    let extension = extension(&gzip::unpacked_path(path));
    match extension.as_str() {
        "gem" => return Some(Language::Gem),
        "xml" if gdml::is_gdml(text) => return Some(Language::Gdml),
        "xml" => return Some(Language::Mantid),
        _ => {}
    }
    let formats = || VOLUME_FORMATS.iter();
    let by_extension = formats().find(|format| format.extensions.contains(&extension.as_str()));
    match by_extension.or_else(|| formats().find(|format| (format.recognises)(text))) {
        Some(format) => Some(format.language),
        None => crate::gem::looks_like_gem(&start_of(text).to_lowercase()).then_some(Language::Gem),
    }
}

/// What kind of file an input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputFormat {
    /// A geometry in any [`Language`].
    Geometry,
    Array(ArrayFormat),
}

impl InputFormat {
    /// Tells the format of a file: by its extension, or else by its first bytes.
    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        if gzip::is_gzipped(path) {
            return Self::of_gzipped(path);
        }
        let extension = extension(path);
        if let Some(format) = Self::by_extension(&extension) {
            return Ok(format);
        }
        let refusal = |cause: &str| Diagnostic::error(codes::UNKNOWN_FORMAT, cause).in_file(path);
        if extension == "wgem" {
            return Err(refusal(
                "a .wgem file describes a whole workbench, which geomf does not read",
            ));
        }
        if ["vti", "npy", "npz"].contains(&extension.as_str()) {
            return Err(refusal("geomf writes this format, but does not read it"));
        }
        let head = read_head(path)?;
        let text = rough_text(&head);
        // A binary array starts with its mode, which is -1 or -2.
        if [-1i32, -2].iter().any(|mode| head.starts_with(&mode.to_le_bytes())) {
            Ok(Self::Array(ArrayFormat::Pa))
        } else if dfise::is_binary(&head) {
            Err(dfise::binary_file_error().in_file(path))
        } else if text.to_lowercase().contains("begin_potential_array") {
            Ok(Self::Array(ArrayFormat::Patxt))
        } else if language_of(path, &text).is_some() {
            Ok(Self::Geometry)
        } else {
            Err(refusal(
                "this is not a geometry (GEM, GDML, Mantid, GEANT3, SET, DF-ISE, STL) \
                 or an array (.pa, .pa#, .pa0, .patxt)",
            ))
        }
    }

    /// Accepts gzipped GDML and DF-ISE, which are often kept in that form, and refuses the rest.
    fn of_gzipped(path: &Path) -> Result<Self, Diagnostic> {
        let head = read_unpacked_head(path)?;
        if dfise::is_binary(&head) {
            return Err(dfise::binary_file_error().in_file(path));
        }
        match language_of(path, &rough_text(&head)) {
            Some(Language::Gdml | Language::DfIse) => Ok(Self::Geometry),
            _ => Err(gzip::refusal().in_file(path)),
        }
    }

    fn by_extension(extension: &str) -> Option<Self> {
        // All kinds of programs write `.dat` and `.gz` files.
        if !matches!(extension, "dat" | "gz") && geometry_extensions().contains(&extension) {
            return Some(Self::Geometry);
        }
        let is_binary_array = match extension.as_bytes() {
            b"patxt" => return Some(Self::Array(ArrayFormat::Patxt)),
            // SIMION 7 names the arrays of electrodes 10 to 30 by letter.
            [b'p', b'a'] | [b'p', b'a', b'#' | b'_' | b'a'..=b'u'] => true,
            [b'p', b'a'..=b'z', digits @ ..] => {
                !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
            }
            _ => false,
        };
        is_binary_array.then_some(Self::Array(ArrayFormat::Pa))
    }

    /// For a file that cannot be read as text, finds a better explanation than "it is not text".
    pub(super) fn explain_unreadable(path: &Path) -> Option<Diagnostic> {
        if dfise::is_binary(&read_head(path).ok()?) {
            return Some(dfise::binary_file_error().in_file(path));
        }
        Self::of(path).err()
    }
}

/// A format that geomf writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    /// One of SIMION's array formats.
    Array(ArrayFormat),
    /// The grid points, for other programs.
    Points(PointFormat),
    /// The exact shapes.
    Shapes(ShapeFormat),
    /// A mesh of the exact shapes if there are any, and otherwise a mesh of the grid points.
    Stl,
    /// GEM text that gives the grid points.
    Gem,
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

impl OutputFormat {
    /// Each extension that geomf writes, and its format.
    pub const ALL: [(&str, Self); 11] = [
        ("pa#", Self::Array(ArrayFormat::Pa)),
        ("pa", Self::Array(ArrayFormat::Pa)),
        ("patxt", Self::Array(ArrayFormat::Patxt)),
        ("stl", Self::Stl),
        ("gdml", Self::Shapes(ShapeFormat::Gdml)),
        ("vti", Self::Points(PointFormat::Vti)),
        ("npz", Self::Points(PointFormat::Npz)),
        ("npy", Self::Points(PointFormat::Npy)),
        ("grd", Self::Points(PointFormat::DfIse)),
        ("set", Self::Shapes(ShapeFormat::Set)),
        ("gem", Self::Gem),
    ];

    /// Tells the format of an output by its extension.
    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        Self::among(path, |_| true)
    }

    /// As [`Self::of`], but accepts only the formats that `is_allowed` passes.
    pub fn among(path: &Path, is_allowed: fn(Self) -> bool) -> Result<Self, Diagnostic> {
        let wanted = extension(path);
        let mut allowed = Self::ALL.into_iter().filter(|(_, format)| is_allowed(*format));
        match allowed.find(|(known, _)| *known == wanted) {
            Some((_, format)) => Ok(format),
            None => {
                let message = format!("cannot write `{}`", file_name(path));
                let hint =
                    format!("the name must end in .{}", Self::extensions(is_allowed).join(", ."));
                Err(Diagnostic::error(codes::UNKNOWN_OUTPUT_FORMAT, message).with_hint(hint))
            }
        }
    }

    /// The extensions of the formats that `is_allowed` passes.
    pub fn extensions(is_allowed: fn(Self) -> bool) -> Vec<&'static str> {
        let allowed = Self::ALL.into_iter().filter(|(_, format)| is_allowed(*format));
        allowed.map(|(extension, _)| extension).collect()
    }

    /// The format's name, and what a file of it holds.
    pub fn description(self) -> &'static str {
        match self {
            Self::Array(ArrayFormat::Pa) => "SIMION potential array",
            Self::Array(ArrayFormat::Patxt) => "SIMION potential array, as text",
            Self::Gem => "GEM text that gives the same points",
            Self::Stl => "STL mesh, for CAD",
            Self::Shapes(ShapeFormat::Gdml) => "GDML shapes, for Geant4",
            Self::Shapes(ShapeFormat::Set) => "SET shapes",
            Self::Points(PointFormat::Vti) => "VTK image data, for ParaView",
            Self::Points(PointFormat::Npz) => "NumPy arrays, with spacing and origin",
            Self::Points(PointFormat::Npy) => "NumPy array of records",
            Self::Points(PointFormat::DfIse) => "DF-ISE grid and dataset",
        }
    }

    /// Whether this is one of SIMION's array formats.
    pub fn is_array(self) -> bool {
        matches!(self, Self::Array(_))
    }
}
