//! Tests of the text that gestures give. A `|` in a text marks the cursor.

mod corpus;
mod dragging;
mod drawing;
mod restructuring;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::*;
use crate::engine::BaseArray;
use crate::gem::tests::{compile_with, problems};
use crate::geometry::Locate;
use crate::model::CompileOptions;
use crate::voxel::Voxelizer;

/// A geometry on its own grid, and a cursor in one of its files.
struct Case {
    built: BuiltArray,
    path: PathBuf,
    text: String,
    cursor: usize,
}

fn options() -> CompileOptions {
    CompileOptions { keeps_calls: true, ..Default::default() }
}

fn insert(model: Model) -> BuiltArray {
    let base = BaseArray::blank(model.grid.clone().unwrap());
    BuiltArray::on(base)
        .with_insert(&Arc::new(model), Locate::default(), Voxelizer::Fast, &Default::default())
        .unwrap()
}

fn edited(text: &str, edits: &[(Range<usize>, String)]) -> String {
    let mut text = text.to_owned();
    for (range, new) in edits.iter().rev() {
        text.replace_range(range.clone(), new);
    }
    text
}

impl Case {
    fn of(text: &str) -> Self {
        Self::with(&[("a.gem", text)])
    }

    /// The first file is the main one. If no text has a cursor, it is at the start of that file.
    fn with(files: &[(&str, &str)]) -> Self {
        let plain: Vec<String> = files.iter().map(|(_, text)| text.replace('|', "")).collect();
        let texts: Vec<(&str, &str)> =
            files.iter().zip(&plain).map(|((name, _), text)| (*name, text.as_str())).collect();
        let model = compile_with(&texts, options());
        assert!(!model.has_errors(), "{:?}", problems(&model));
        let index = files.iter().position(|(_, text)| text.contains('|')).unwrap_or_default();
        Self {
            built: insert(model),
            path: Path::new("held").join(files[index].0),
            text: plain[index].clone(),
            cursor: files[index].1.find('|').unwrap_or_default(),
        }
    }

    fn picture(&self) -> Picture<'_> {
        Picture::of_insert(&self.built, 0).unwrap()
    }

    /// Returns the changed text, with a `|` at the new cursor.
    fn after(&self, change: &TextChange) -> String {
        let mut text = edited(&self.text, &change.edits);
        text.insert(change.cursor, '|');
        text
    }
}

/// Makes a sketch of electrode 2 in the plane z = 0.
fn sketch(form: Form, points: &[[f64; 2]]) -> Sketch {
    let points = points.iter().map(|[x, y]| Vector::new(*x, *y, 0.0)).collect();
    Sketch { form, points, across: 2, reach: Reach::Through, electrode: Some(2.0), precision: 1.0 }
}
