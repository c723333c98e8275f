//! The languages that a geometry can be written in, and the one door to all their readers.

use std::path::Path;
use std::sync::Arc;

use crate::formats::{Reading, gdml, mantid};
use crate::model::{CompileOptions, Model};
use crate::progress::Progress;
use crate::source::{Diagnostic, Files, extension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Gem,
    Gdml,
    Mantid,
}

impl Language {
    pub const EXTENSIONS: [&str; 3] = ["gem", "gdml", "xml"];

    /// By extension, and then by content.
    pub fn of(path: &Path, text: &str) -> Option<Self> {
        let (extension, text) = (extension(path), &text[..text.floor_char_boundary(1 << 16)]);
        match extension.as_str() {
            "gem" => Some(Self::Gem),
            "gdml" => Some(Self::Gdml),
            _ if extension == "xml" || text.trim_start().starts_with('<') => {
                Some(if gdml::is_gdml(text) { Self::Gdml } else { Self::Mantid })
            }
            _ => crate::gem::looks_like_gem(&text.to_lowercase()).then_some(Self::Gem),
        }
    }

    pub fn is_xml(self) -> bool {
        matches!(self, Self::Gdml | Self::Mantid)
    }
}

/// Reads a geometry file and all that it refers to.
pub fn compile(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let source = (extension(path) != "gem").then(|| files.source(path));
    let language = match &source {
        Some(Ok(source)) => Language::of(path, &source.text),
        _ => None,
    };
    let read = match (language, &source) {
        (Some(Language::Gdml), _) => gdml::read,
        (Some(Language::Mantid), _) => mantid::read,
        _ => return compile_gem(path, files, options, progress),
    };
    let mut reading = Reading::new(files, options, progress);
    if let Some(Ok(source)) = source {
        reading.sources.push(Arc::clone(&source));
        let outcome = read(&source, &mut reading);
        reading.diagnostics.extend(outcome.err());
    }
    reading.into_model(path)
}

fn compile_gem(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let mut model = crate::gem::compile(path, files, options, progress);
    if options.part.is_some() || !options.electrodes.is_empty() {
        let warning =
            "a GEM file has no named parts, so the part and the electrodes given are not used";
        model.add_diagnostics([Diagnostic::warning(warning).in_file(path)]);
    }
    model
}
