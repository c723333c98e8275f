//! SIMION's geometry language.
//!
//! [`load`] reads a file and its includes through the [`parser`] into a tree of calls, and
//! [`lower`] turns that into a scene. Both go by the table in [`instructions`].

mod build;
mod call;
pub mod instructions;
pub mod lexer;
mod listing;
mod load;
mod lower;
mod pa_define;
mod parser;
#[cfg(test)]
pub mod tests;

use std::path::Path;

pub use parser::looks_like_gem;

use crate::model::{CompileOptions, Model, tidy};
use crate::progress::Progress;
use crate::source::Files;

pub fn compile(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let mut loader = load::Loader::new(files, progress);
    let calls = loader.load(path);
    let listing = listing::Listing { lines: options.xref.then(Vec::new) };
    let mut lowering = lower::Lowering::new(&mut loader.diagnostics, listing);
    let scene = lowering.scene(&calls);
    Model {
        path: path.to_owned(),
        scene,
        grid: lowering.definition.map(|definition| definition.grid),
        xref: lowering.listing.lines,
        diagnostics: tidy(loader.diagnostics),
        sources: loader.sources,
    }
}
