//! Draws and drags in real files.

use super::*;
use crate::array::Array;
use crate::base::Files;
use crate::gem::tests::corpus_gem_files;

/// This many shapes are tried in each file, spread evenly through it.
const SHAPES_IN_FILE: usize = 4;
const NEW_ELECTRODE: f64 = 987.0;

fn compile(path: &Path, text: Option<&str>) -> Model {
    let mut files = Files::default();
    if let Some(text) = text {
        files.hold(path, text.into());
    }
    crate::gem::compile(path, &files, &options(), &Default::default())
}

#[track_caller]
fn compile_changed(path: &Path, text: &str) -> Model {
    let model = compile(path, Some(text));
    assert!(!model.has_errors(), "{}: {:?}\n{text}", path.display(), problems(&model));
    model
}

/// Returns the lowest and the highest indices of the points that the drawing's fill would write.
fn drawn_extent(model: Model, like: &Array) -> [[u32; 3]; 2] {
    let base = BaseArray::blank(like.grid().clone());
    let mut plan = base.plan(&model.scene, &Locate::default()).unwrap();
    plan.fills.retain(|fill| fill.properties.potential.fixed() == Some(NEW_ELECTRODE));
    assert_eq!(plan.fills.len(), 1, "{}", model.path.display());
    let array =
        crate::voxel::insert(&plan, &base.array, Voxelizer::Fast, &Default::default()).unwrap();
    let extent = array.class_extents().pop().unwrap();
    [extent.min, extent.max]
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_files_can_be_drawn_on_and_dragged() {
    let mut counts = [0; 4];
    for path in corpus_gem_files() {
        let model = compile(&path, None);
        let is_usable = |grid: &crate::array::Grid| {
            grid.size[0] > 4 && grid.size[1] > 4 && grid.row_count() < 300_000
        };
        if model.has_errors() || !model.grid.as_ref().is_some_and(is_usable) {
            continue;
        }
        let built = insert(model);
        let picture = Picture::of_insert(&built, 0).unwrap();
        let file = ParsedFile::new(picture.source(&path).unwrap().clone());
        let shapes: Vec<usize> = calls::shapes_in(&file.tree.root)
            .map(|shape| shape.text_range().start().into())
            .collect();
        counts[0] += 1;
        for &cursor in shapes.iter().step_by(shapes.len().div_ceil(SHAPES_IN_FILE).max(1)) {
            let corners =
                [[1.0, 2.0], [3.0, 4.0]].map(|[x, y]| [x * picture.cell.x, y * picture.cell.y]);
            let sketch = Sketch { electrode: Some(NEW_ELECTRODE), ..sketch(Form::Box, &corners) };
            let change = picture.draw(&path, cursor, &sketch).unwrap();
            let model = compile_changed(&path, &edited(file.text(), &change.edits));
            let last_layer = built.array.grid().size[2] - 1;
            assert_eq!(
                drawn_extent(model, &built.array),
                [[1, 2, 0], [3, 4, last_layer]],
                "{}: {change:?}",
                path.display()
            );

            let Some(shape) = picture.handles(&path, cursor, Vector::zeros()) else { continue };
            counts[1] += 1;
            let restructured = picture.shape_at(&path, cursor, Vector::zeros()).unwrap();
            for change in [
                Some(restructured.delete()),
                Some(restructured.duplicate()),
                restructured.with_electrode(5.0).ok(),
            ]
            .iter()
            .flatten()
            {
                compile_changed(&path, &edited(file.text(), &change.edits));
            }
            let Some(handle) = shape.in_slices[2].iter().find(|handle| !handle.is_locked()) else {
                continue;
            };
            let dragged = shape.drag(
                handle,
                handle.position + Vector::new(3.0, 3.0, 0.0).component_mul(&picture.cell),
                1.0,
            );
            let model = compile_changed(&path, &edited(file.text(), &dragged.edits));
            counts[2] += 1;
            // A parameter may move the shape's frame or its other slots too.
            if dragged.edits.iter().all(|(range, _)| shape.call.contains(&range.start)) {
                let moved = BuiltArray::on(built.base.clone())
                    .with_insert(
                        &Arc::new(model),
                        Locate::default(),
                        Voxelizer::Fast,
                        &Default::default(),
                    )
                    .unwrap();
                let after = Picture::of_insert(&moved, 0)
                    .unwrap()
                    .handles(&path, cursor, Vector::zeros())
                    .unwrap();
                let is_there = |other: &Handle| {
                    (other.position - dragged.position).xy().norm() < 0.01 * picture.cell.x
                };
                assert!(after.in_slices[2].iter().any(is_there), "{}: {dragged:?}", path.display());
                counts[3] += 1;
            }
        }
    }
    let [files, shapes, dragged, arrived] = counts;
    println!(
        "{files} files, {shapes} shapes with handles, {dragged} dragged, {arrived} found at their new place"
    );
    assert!(files > 50 && dragged > shapes / 2 && arrived > dragged / 2, "{counts:?}");
}
