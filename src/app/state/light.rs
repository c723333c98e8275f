//! From the cursor to the points that its text stands for.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use ropey::Rope;

use super::markup;
use super::scenery::{Scenery, new_id};
use crate::array::{Array, BLANK, Ink, InkId, RowBuilder, Slab};
use crate::gem::assist::extents_around;
use crate::language::Language;
use crate::picture::palette::{EMPTY, Palette};
use crate::picture::volume::Volume;
use crate::progress::Progress;
use crate::scene::Selected;
use crate::scene::tree::Tree;
use crate::source::{Diagnostic, Origin, Source, corresponding, identity};
use crate::voxel::{self, Plan, Voxelizer};

/// The inks of [`Light::marks`]. `common.wgsl` has them too.
pub const GHOST: InkId = 1;
pub const CUT: InkId = 2;
pub const LIT: InkId = 3;

pub struct Light {
    pub id: u64,
    /// Metal that the text wrote is lit. The rest of its shapes is a ghost, or a cut.
    pub marks: Array,
    pub palette: Palette,
    pub volume: Arc<Volume>,
    pub path: PathBuf,
    /// Counted from 1.
    pub lines: RangeInclusive<usize>,
    scenery: u64,
    extent: Range<usize>,
}

pub struct Cursor {
    pub path: PathBuf,
    pub text: Rope,
    pub language: Language,
    /// In bytes.
    pub offset: usize,
}

impl Light {
    /// Of the smallest stretch of text around the cursor that stands for any geometry.
    pub fn at(
        cursor: &Cursor,
        scenery: &Scenery,
        previous: Option<Arc<Self>>,
        progress: &Progress,
    ) -> Result<Option<Arc<Self>>, Diagnostic> {
        let (models, present) = (
            &scenery.picture.models,
            Source::new(cursor.path.clone(), cursor.text.to_string().into()),
        );
        let is_cursors = |source: &&Arc<Source>| identity(&source.path) == cursor.path;
        // For each insert, the file under each name that it has there.
        let mut spellings: Vec<Vec<&Arc<Source>>> =
            models.iter().map(|model| model.sources.iter().filter(is_cursors).collect()).collect();
        let Some(source) = spellings.iter().flatten().next_back().copied() else { return Ok(None) };
        // An insert that was pinned with Live off may be of an older text.
        spellings.iter_mut().for_each(|names| names.retain(|other| other.text == source.text));
        let offset = corresponding(cursor.offset, &present, source);
        let extents = match cursor.language {
            Language::Gem => extents_around(source, offset),
            other => markup::extents_around(other, source, offset),
        };
        for extent in extents {
            let line_now = |offset: usize| present.line_at(corresponding(offset, source, &present));
            let lines =
                line_now(extent.start)..=line_now(source.text.floor_char_boundary(extent.end - 1));
            let is_same = |light: &&Arc<Self>| {
                (light.scenery, &light.path, &light.extent, &light.lines)
                    == (scenery.id, &cursor.path, &extent, &lines)
            };
            if previous.as_ref().filter(is_same).is_some() {
                return Ok(previous);
            }
            let chosen = |insert: usize, origin: &Origin| {
                origin.spans().any(|span| {
                    span.range.start < extent.end
                        && extent.start < span.range.end
                        && spellings[insert].iter().any(|spelling| spelling.path == span.path())
                })
            };
            let Some(marks) = marks(scenery, &chosen, progress)? else { continue };
            let palette = Palette::direct(&marks);
            let volume = Volume::new(&marks, &palette, scenery.max_volume_side, progress)?;
            let unchanged = previous.filter(|previous| *previous.volume == volume);
            return Ok(Some(Arc::new(Self {
                id: new_id(),
                marks,
                palette,
                volume: unchanged.map_or_else(|| Arc::new(volume), |old| old.volume.clone()),
                path: cursor.path.clone(),
                lines,
                scenery: scenery.id,
                extent,
            })));
        }
        Ok(None)
    }
}

/// Nothing if nothing is chosen.
fn marks(
    scenery: &Scenery,
    chosen: &dyn Fn(usize, &Origin) -> bool,
    progress: &Progress,
) -> Result<Option<Array>, Diagnostic> {
    let mut shapes = Array::blank(scenery.array.grid().clone());
    // For each ink of `shapes`, and for each of the array's.
    let (mut cuts, mut is_chosen) = (vec![false], vec![false; scenery.array.inks().len()]);
    let mut first_ink = scenery.picture.base.inks().len();
    let mut is_whole = is_chosen.clone();
    for (insert, (scene, plan)) in scenery.inserts().enumerate() {
        if let Some(tree) = &plan.tree {
            choose_volumes(tree, &|origin| chosen(insert, origin), &mut is_whole[first_ink..]);
        }
        let (selection, selected) = scene.select(&|origin| chosen(insert, origin));
        let count = selected.partition_point(|one| one.fill < plan.fills.len());
        if count > 0 {
            let mut part: Plan = plan.of_part(&selection)?;
            part.fills.truncate(count);
            shapes = voxel::insert(&part, &shapes, Voxelizer::Fast, progress)?;
        }
        for Selected { fill, cuts: is_cut } in &selected[..count] {
            cuts.push(*is_cut);
            is_chosen[first_ink + fill] = true;
        }
        first_ink += plan.fills.len();
    }
    let mark = |shape: InkId, ink: InkId| match shape {
        _ if is_whole[ink as usize] => {
            if scenery.palette.of_ink(ink) == EMPTY {
                GHOST
            } else {
                LIT
            }
        }
        BLANK => BLANK,
        _ if cuts[shape as usize] => CUT,
        _ if is_chosen[ink as usize] && scenery.palette.of_ink(ink) != EMPTY => LIT,
        _ => GHOST,
    };
    Ok((cuts.len() > 1 || is_whole.contains(&true)).then(|| merged(&shapes, &scenery.array, mark)))
}

/// Those that are written there, are placed there, or use a solid that is written there. Never the
/// root, which would light up all that there is.
fn choose_volumes(tree: &Tree, chosen: &dyn Fn(&Origin) -> bool, volumes: &mut [bool]) {
    for id in tree.reached().into_iter().rev() {
        let volume = &tree.library.volumes[id];
        let by_body = volume
            .body
            .as_ref()
            .is_some_and(|body| body.any(|part| part.origin.as_ref().is_some_and(chosen)));
        let is_written_there = chosen(&volume.traits.origin);
        volumes[id] = id != tree.root && (volumes[id] || by_body || is_written_there);
        for run in volume.placements.chunk_by(|a, b| Arc::ptr_eq(&a.origin, &b.origin)) {
            // An assembly is nothing but its members. A volume lights up without its daughters.
            let is_placed_there = chosen(&run[0].origin);
            let is_meant = if volume.solid.is_some() {
                is_placed_there && !is_written_there
            } else {
                is_placed_there || volumes[id]
            };
            if is_meant {
                run.iter().for_each(|placement| volumes[placement.volume as usize] = true);
            }
        }
    }
}

fn merged(shapes: &Array, array: &Array, mark: impl Fn(InkId, InkId) -> InkId + Sync) -> Array {
    let slab = |rows: Range<usize>| {
        let (mut slab, mut builder) = (Slab::default(), RowBuilder::default());
        for (ours, theirs) in shapes.rows(rows.clone()).zip(array.rows(rows)) {
            builder.clear();
            ours.beside(&theirs)
                .for_each(|(x, shape, ink)| builder.extend_to(x.end, mark(shape, ink)));
            slab.push(builder.row(), array.grid().size[1]);
        }
        Arc::new(slab)
    };
    let inks = (BLANK..=LIT).map(|mark| Ink::new(mark != BLANK, Some(mark.into())));
    shapes
        .with_points(inks.collect(), Slab::ranges(array.grid()).into_par_iter().map(slab).collect())
}
