//! Finds the points of the array that the text at the cursor draws.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use ropey::Rope;

use super::display::DisplayData;
use super::next_serial;
use super::view_grid::ViewGrid;
use crate::array::{Array, ArrayView, BLANK, ClassId, PointClass, RowBuilder, Slab};
use crate::base::{
    Failure, Progress, Source, SourceLocation, canonical_path, corresponding_offset,
};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Scene, Selected};
use crate::ide::{extents_around, markup};
use crate::model::Language;
use crate::render::palette::{EMPTY, Palette};
use crate::render::shape_slice::{OUTSIDE, PixelPlane, ShapeSlice, Shapes};
use crate::render::voxel_block::VoxelBlock;
use crate::voxel::{self, InsertPlan, Voxelizer};

// These are the classes of `Highlight::marks`. `common.wgsl` has the same numbers.

/// The point is in a highlighted shape, but that shape left no visible metal there.
pub const GHOST: ClassId = 1;
/// The point is in a highlighted shape that is cut out of a fill, as by `notin`.
pub const CUT: ClassId = 2;
/// The point is visible metal that the highlighted text wrote.
pub const LIT: ClassId = 3;

/// A piece of text, and the points that it draws.
pub struct Highlight {
    pub id: u64,
    /// An array on the displayed grid. Each point is [`LIT`], [`GHOST`], [`CUT`] or blank.
    pub marks: Array,
    pub palette: Palette,
    /// The marks for the 3D view. If they have not changed, this is the same `Arc` as in the
    /// previous highlight, so that it is not uploaded again.
    pub volume: Arc<VoxelBlock>,
    pub path: PathBuf,
    /// The highlighted lines of the editor's text, counted from 1.
    pub lines: RangeInclusive<usize>,
    display_id: u64,
    selection: Selection,
    /// The highlighted bytes of the text that was compiled.
    extent: Range<usize>,
}

/// What the highlighted text stands for.
struct Selection {
    /// The chosen shapes of each insert, as fills of their own.
    shapes: Vec<(Scene, InsertPlan)>,
    /// This is indexed by the classes of an array that holds only the chosen shapes. The first class
    /// is the blank one.
    is_cut: Vec<bool>,
    /// These two are indexed by the classes of the displayed array. That array has the classes of
    /// its base, and then one class for each fill of each insert.
    is_chosen_fill: Vec<bool>,
    is_chosen_volume: Vec<bool>,
}

/// The cursor, with a copy of its text that a background job can keep.
pub struct Cursor {
    pub path: PathBuf,
    pub text: Rope,
    pub language: Language,
    /// The cursor's byte offset in `text`.
    pub offset: usize,
}

impl Highlight {
    /// Highlights the innermost instruction or element at the cursor that draws anything. Returns
    /// `None` if there is none, and `previous` if that is still right.
    pub fn at(
        cursor: &Cursor,
        display: &DisplayData,
        previous: Option<Arc<Self>>,
        progress: &Progress,
    ) -> Result<Option<Arc<Self>>, Failure> {
        // The user may have typed since the compile, so offsets are translated between two texts.
        let edited = Source::new(cursor.path.clone(), cursor.text.to_string().into());
        let mut sources_by_insert = sources_of_file(cursor, display);
        let Some(compiled) = sources_by_insert.iter().flatten().next_back().copied() else {
            return Ok(None);
        };
        // An insert that was pinned while Live was off may come from an older text.
        for sources in &mut sources_by_insert {
            sources.retain(|source| source.text == compiled.text);
        }
        let offset = corresponding_offset(cursor.offset, &edited, compiled);
        let extents = match cursor.language {
            Language::Gem => extents_around(compiled, offset),
            other => markup::extents_around(other, compiled, offset),
        };
        let edited_line =
            |offset: usize| edited.line_at(corresponding_offset(offset, compiled, &edited));
        for extent in extents {
            let last_character = compiled.text.floor_char_boundary(extent.end - 1);
            let lines = edited_line(extent.start)..=edited_line(last_character);
            let is_unchanged = previous.as_ref().is_some_and(|previous| {
                previous.display_id == display.id
                    && previous.path == cursor.path
                    && previous.extent == extent
                    && previous.lines == lines
            });
            if is_unchanged {
                return Ok(previous);
            }
            let is_chosen = |insert: usize, location: &SourceLocation| {
                location.spans().any(|span| {
                    span.range.start < extent.end
                        && extent.start < span.range.end
                        && sources_by_insert[insert].iter().any(|source| source.path == span.path())
                })
            };
            let Some(selection) = Selection::new(display, &is_chosen)? else { continue };
            let marks = selection.mark_points(display, progress)?;
            let palette = Palette::direct(&marks);
            let block = VoxelBlock::new(&marks, &palette, display.max_texture_side, progress)?;
            let volume = match previous {
                Some(previous) if *previous.volume == block => previous.volume.clone(),
                _ => Arc::new(block),
            };
            return Ok(Some(Arc::new(Self {
                id: next_serial(),
                marks,
                palette,
                volume,
                path: cursor.path.clone(),
                lines,
                display_id: display.id,
                selection,
                extent,
            })));
        }
        Ok(None)
    }

    /// Returns the mark of each pixel in a slice from the shapes.
    pub fn marks_in_slice(
        &self,
        display: &DisplayData,
        shows_whole: bool,
        pixels: &PixelPlane,
        slice: &ShapeSlice,
        progress: &Progress,
    ) -> Result<Vec<u8>, Failure> {
        let selection = &self.selection;
        let chosen = Shapes {
            array_view: ArrayView { array: &display.array, whole: shows_whole },
            base: &Array::blank(display.array.grid().clone()),
            inserts: selection.shapes.iter().map(|(scene, plan)| (scene, plan)).collect(),
        };
        let shapes = chosen.slice(pixels, &|shape| shape != BLANK, progress)?.classes;
        let mark = |(shape, class): (ClassId, &ClassId)| {
            let is_outside = shape == OUTSIDE || *class == OUTSIDE;
            if is_outside { BLANK as u8 } else { selection.mark(shape, *class, display) as u8 }
        };
        Ok(shapes.into_iter().zip(&slice.classes).map(mark).collect())
    }

    /// Returns the marks of the chosen volumes on the 3D view's own grid.
    pub fn block_on(&self, grid: &ViewGrid, progress: &Progress) -> Result<VoxelBlock, Failure> {
        let display = &grid.display;
        let no_shapes = Array::blank(grid.array.grid().clone());
        let mark = |shape: ClassId, class: ClassId| self.selection.mark(shape, class, display);
        let marks = combine(&no_shapes, &grid.array, mark);
        VoxelBlock::new(&marks, &self.palette, display.max_texture_side, progress)
    }
}

/// Returns, for each insert, its sources that are the cursor's file. An insert has several if it
/// includes the file by different paths.
fn sources_of_file<'a>(cursor: &Cursor, display: &'a DisplayData) -> Vec<Vec<&'a Arc<Source>>> {
    let is_cursors_file = |source: &&Arc<Source>| canonical_path(&source.path) == cursor.path;
    let models = display.snapshot.built.models();
    models.map(|model| model.sources.iter().filter(is_cursors_file).collect()).collect()
}

impl Selection {
    /// Returns `None` if the chosen text draws nothing.
    ///
    /// `is_chosen` is given the index of an insert, and a place in that insert's text.
    fn new(
        display: &DisplayData,
        is_chosen: &dyn Fn(usize, &SourceLocation) -> bool,
    ) -> Result<Option<Self>, Failure> {
        let mut shapes = Vec::new();
        let mut is_cut = vec![false];
        let mut is_chosen_fill = vec![false; display.array.classes().len()];
        let mut is_chosen_volume = is_chosen_fill.clone();
        let mut first_class = display.snapshot.built.base.array.classes().len();

        for (insert, (scene, plan)) in display.inserts().enumerate() {
            let is_chosen = |location: &SourceLocation| is_chosen(insert, location);
            if let Some(tree) = &plan.tree {
                choose_volumes(tree, &is_chosen, &mut is_chosen_volume[first_class..]);
            }
            let (fills, selected) = scene.select(&is_chosen);
            // The fill slider may have left the later fills out of the plan.
            let shown_count = selected.partition_point(|shape| shape.fill < plan.fills.len());
            if shown_count > 0 {
                let mut shapes_plan = plan.for_selection(&fills)?;
                shapes_plan.fills.truncate(shown_count);
                shapes.push((Scene::Fills(fills), shapes_plan));
            }
            for Selected { fill, cuts } in &selected[..shown_count] {
                is_cut.push(*cuts);
                is_chosen_fill[first_class + fill] = true;
            }
            first_class += plan.fills.len();
        }
        let draws_anything = !shapes.is_empty() || is_chosen_volume.contains(&true);
        Ok(draws_anything.then_some(Self { shapes, is_cut, is_chosen_fill, is_chosen_volume }))
    }

    /// Builds [`Highlight::marks`].
    fn mark_points(&self, display: &DisplayData, progress: &Progress) -> Result<Array, Failure> {
        let mut shapes = Array::blank(display.array.grid().clone());
        for (_, plan) in &self.shapes {
            shapes = voxel::insert(plan, &shapes, Voxelizer::Fast, progress)?;
        }
        Ok(combine(&shapes, &display.array, |shape, class| self.mark(shape, class, display)))
    }

    /// Returns the mark of a place, from its class among the chosen shapes and in the displayed
    /// array. That array may be an edit ahead of the selection, and so may have more classes.
    fn mark(&self, shape: ClassId, class: ClassId, display: &DisplayData) -> ClassId {
        let is_among = |flags: &[bool]| flags.get(class as usize) == Some(&true);
        let is_visible = display.palette.of_class(class) != EMPTY;
        if is_among(&self.is_chosen_volume) {
            if is_visible { LIT } else { GHOST }
        } else if shape == BLANK {
            BLANK
        } else if self.is_cut[shape as usize] {
            CUT
        } else if is_among(&self.is_chosen_fill) && is_visible {
            LIT
        } else {
            GHOST
        }
    }
}

/// Sets the flag of each volume that the chosen text defines or places, or whose solid it defines.
/// The root is never chosen, because that would highlight everything.
fn choose_volumes(
    tree: &VolumeTree,
    is_chosen: &dyn Fn(&SourceLocation) -> bool,
    flags: &mut [bool],
) {
    for id in tree.reached().into_iter().rev() {
        let volume = &tree.library.volumes[id];
        let is_body_chosen = volume
            .body
            .as_ref()
            .is_some_and(|body| body.any(|part| part.location.as_ref().is_some_and(is_chosen)));
        let is_definition_chosen = is_chosen(&volume.attributes.location);
        flags[id] = id != tree.root && (flags[id] || is_body_chosen || is_definition_chosen);
        for run in volume.placements.chunk_by(|a, b| Arc::ptr_eq(&a.location, &b.location)) {
            let is_placement_chosen = is_chosen(&run[0].location);
            // A volume that has a solid is highlighted without its daughters. An assembly has no
            // points of its own, so its members are highlighted for it.
            let are_daughters_chosen = if volume.solid.is_some() {
                is_placement_chosen && !is_definition_chosen
            } else {
                is_placement_chosen || flags[id]
            };
            if are_daughters_chosen {
                for placement in run {
                    flags[placement.volume as usize] = true;
                }
            }
        }
    }
}

/// Builds an array of marks from two arrays on one grid. `mark` is given a point's class in
/// `shapes` and its class in `array`.
fn combine(
    shapes: &Array,
    array: &Array,
    mark: impl Fn(ClassId, ClassId) -> ClassId + Sync,
) -> Array {
    let combine_slab = |rows: Range<usize>| {
        let mut slab = Slab::default();
        let mut builder = RowBuilder::default();
        for (shapes_row, array_row) in shapes.rows(rows.clone()).zip(array.rows(rows)) {
            builder.clear();
            for (xs, shape, class) in shapes_row.beside(&array_row) {
                builder.extend_to(xs.end, mark(shape, class));
            }
            slab.push(builder.row(), array.grid().size[1]);
        }
        Arc::new(slab)
    };
    let classes = (BLANK..=LIT).map(|mark| PointClass::new(mark != BLANK, Some(mark.into())));
    let slabs = Slab::ranges(array.grid()).into_par_iter().map(combine_slab).collect();
    shapes.with_points(classes.collect(), slabs)
}
