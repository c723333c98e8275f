//! The languages that a geometry can be written in, and the one door to all their readers.

use std::path::Path;

use crate::formats::{Format, Reading, dfise, gdml, geant3, mantid, set, stl};
use crate::model::{CompileOptions, Model};
use crate::progress::Progress;
use crate::source::{Diagnostic, Files, Source, extension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Gem,
    Gdml,
    Mantid,
    Geant3,
    Set,
    DfIse,
    /// It may be binary, and so is never read as text.
    Stl,
}

impl Language {
    /// The last is also that of many other things, so it says nothing by itself.
    pub const EXTENSIONS: [&str; 13] = [
        "gem", "gdml", "xml", "stl", "set", "bnd", "grd", "lyt", "cel", "ten", "plt", "pro", "dat",
    ];

    /// By extension, and then by content.
    pub fn of(path: &Path, text: &str) -> Option<Self> {
        let head = text[..text.floor_char_boundary(1 << 16)].trim_start();
        Some(match extension(path).as_str() {
            "gem" => Self::Gem,
            "gdml" => Self::Gdml,
            "stl" => Self::Stl,
            "set" => Self::Set,
            "bnd" | "grd" | "lyt" | "cel" | "ten" | "plt" | "pro" => Self::DfIse,
            other if other == "xml" || head.starts_with('<') => {
                if gdml::is_gdml(text) {
                    Self::Gdml
                } else {
                    Self::Mantid
                }
            }
            _ if head.starts_with("DF-ISE") => Self::DfIse,
            _ if head.starts_with("@9900") => Self::Set,
            _ if geant3::is_call_list(head) => Self::Geant3,
            _ => crate::gem::looks_like_gem(&head.to_lowercase()).then_some(Self::Gem)?,
        })
    }

    pub fn is_xml(self) -> bool {
        matches!(self, Self::Gdml | Self::Mantid)
    }
}

/// Reads a geometry file and all that it refers to.
pub fn compile(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let source = match Language::of(path, "") {
        Some(Language::Gem) => return compile_gem(path, files, options, progress),
        Some(Language::Stl) => Ok(Source::new(path.to_owned(), "".into())),
        // What a file is says more than that it is not text.
        _ => files.source(path).map_err(|error| Format::refusal_of(path).unwrap_or(error)),
    };
    let mut reading = Reading::new(files, options, progress);
    let outcome = match source {
        Ok(source) => {
            let language = Language::of(path, &source.text);
            let read = match language {
                Some(Language::Gem) | None => return compile_gem(path, files, options, progress),
                Some(Language::Gdml) => gdml::read,
                Some(Language::Mantid) => mantid::read,
                Some(Language::Geant3) => geant3::read,
                Some(Language::Set) => set::read,
                Some(Language::DfIse) => dfise::read,
                Some(Language::Stl) => stl::read_alone,
            };
            let takes_parameters = matches!(language, Some(Language::Gdml | Language::DfIse));
            if !options.preambles.is_empty() || !(takes_parameters || options.defines.is_empty()) {
                let warning =
                    "the Lua or the parameters that are given mean nothing in this format";
                reading.report(Diagnostic::warning(warning).in_file(path));
            }
            reading.sources.push(source.clone());
            read(&source, &mut reading)
        }
        Err(error) => Err(error),
    };
    reading.diagnostics.extend(outcome.err());
    reading.into_model(path)
}

fn compile_gem(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let mut model = crate::gem::compile(path, files, options, progress);
    if options.part.is_some() || !options.electrodes.is_empty() || options.dataset.is_some() {
        let warning =
            "a GEM file has no named parts or datasets, so those that are given are not used";
        model.add_diagnostics([Diagnostic::warning(warning).in_file(path)]);
    }
    model
}
