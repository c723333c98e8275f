//! The user's choices of how an array looks, and the data that the views draw from.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::comparison::Compared;
use super::{ArraySnapshot, next_serial};
use crate::array::{Array, ArrayView, PointClass, Region, Summary};
use crate::base::{Failure, Progress};
use crate::geometry::{Part, Scene};
use crate::model::Datasets;
use crate::render::changes::PointChange;
use crate::render::field::FieldScale;
use crate::render::palette::{Colouring, EMPTY, Palette, RegionColours, RegionKey, Visibility};
use crate::render::shape_slice::Shapes;
use crate::render::voxel_block::VoxelBlock;
use crate::voxel::{self, InsertPlan, Voxelizer};

/// How the user has chosen to see the array. These options never change what is saved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DisplayOptions {
    /// The number of fills to show, counted from the first. `None` shows all of them.
    pub fills: Option<usize>,
    /// The regions that are not solid. A region that belongs to a part is not listed here.
    region_overrides: BTreeMap<RegionKey, Visibility>,
    pub colouring: Colouring,
    /// The parts whose visibility the user has changed, by name.
    part_overrides: BTreeMap<Arc<str>, Visibility>,
    isolated: Option<IsolatedPart>,
}

/// A part that is shown alone, together with its contents.
#[derive(Clone, Debug, PartialEq)]
struct IsolatedPart {
    name: Arc<str>,
    /// The names of the part and of everything in it.
    subtree: Arc<BTreeSet<Arc<str>>>,
}

impl DisplayOptions {
    /// Returns the default options with this colouring.
    pub fn coloured(colouring: Colouring) -> Self {
        Self { colouring, ..Self::default() }
    }

    pub fn region_visibility(&self, region: &Region) -> Visibility {
        match &region.part {
            Some(part) => self.part_visibility(part),
            None => self.region_overrides.get(&RegionKey::of(region)).copied().unwrap_or_default(),
        }
    }

    pub fn part_visibility(&self, part: &Part) -> Visibility {
        if let Some(visibility) = self.part_overrides.get(&part.name) {
            return *visibility;
        }
        let is_hidden = match &self.isolated {
            // A background part is shown only if it is all that there is to see.
            Some(IsolatedPart { subtree, .. }) => {
                !subtree.contains(&part.name) || (part.is_background && subtree.len() > 1)
            }
            None => part.is_background,
        };
        if is_hidden { Visibility::Hidden } else { Visibility::Solid }
    }

    /// Gives a part this visibility. If the part has it already, the part becomes solid.
    pub fn toggle_part(&mut self, part: &Part, visibility: Visibility) {
        let has_it = self.part_visibility(part) == visibility;
        let wanted = if has_it { Visibility::Solid } else { visibility };
        self.part_overrides.remove(&part.name);
        if self.part_visibility(part) != wanted {
            self.part_overrides.insert(part.name.clone(), wanted);
        }
    }

    pub fn isolates_part(&self, part: &Part) -> bool {
        self.isolated.as_ref().is_some_and(|isolated| isolated.name == part.name)
    }

    /// Hides everything but a part and its contents, whose names are in `subtree`. If the part is
    /// isolated already, this shows the other parts again.
    pub fn isolate_part(&mut self, part: &Part, subtree: BTreeSet<Arc<str>>) {
        self.part_overrides.retain(|name, _| subtree.contains(name) && *name != part.name);
        self.isolated = if self.isolates_part(part) {
            None
        } else {
            Some(IsolatedPart { name: part.name.clone(), subtree: subtree.into() })
        };
    }

    /// Gives a region this visibility. If the region has it already, the region becomes solid.
    pub fn toggle_region(&mut self, region: &Region, visibility: Visibility) {
        let previous = self.region_overrides.insert(RegionKey::of(region), visibility);
        if previous == Some(visibility) {
            self.region_overrides.remove(&RegionKey::of(region));
        }
    }

    /// Whether `region` is shown, and there are other regions, which are all hidden.
    pub fn isolates_region(&self, region: &Region, all: &[Region]) -> bool {
        let is_hidden = |other: &Region| self.region_visibility(other) == Visibility::Hidden;
        all.len() > 1 && all.iter().all(|other| is_hidden(other) == (other != region))
    }

    /// Hides all the other regions. If the region is isolated already, this shows them again.
    pub fn isolate_region(&mut self, region: &Region, all: &[Region]) {
        let was_isolated = self.isolates_region(region, all);
        self.region_overrides.clear();
        if was_isolated {
            return;
        }
        for other in all.iter().filter(|other| *other != region) {
            self.region_overrides.insert(RegionKey::of(other), Visibility::Hidden);
        }
    }

    /// Gives every region and every part its default visibility.
    pub fn show_all(&mut self) {
        *self = Self { fills: self.fills, ..Self::coloured(self.colouring) };
    }

    /// Whether every region and every part has its default visibility.
    pub fn shows_all(&self) -> bool {
        self.region_overrides.is_empty()
            && self.part_overrides.is_empty()
            && self.isolated.is_none()
    }
}

/// A snapshot with the display options applied to it, ready for the views to draw.
pub struct DisplayData {
    pub id: u64,
    pub snapshot: Arc<ArraySnapshot>,
    pub options: DisplayOptions,
    /// The snapshot's array, or the array after the first fills if only those are shown. In the
    /// picture of a comparison, it holds the marks of the changes.
    pub array: Array,
    pub summary: Summary,
    /// The regions of `summary`, and those that have shapes but got no point.
    pub all_regions: Summary,
    /// The plans with only the fills that are shown. `None` if all fills are shown.
    partial_plans: Option<Vec<InsertPlan>>,
    pub region_colours: RegionColours,
    pub palette: Palette,
    /// What the 3D view draws. If no point has changed its colour, this is the same `Arc` as in the
    /// previous display data, so that it is not uploaded again.
    pub volume: Arc<VoxelBlock>,
    /// The scale of the colour map. `None` if the slices show no colour map.
    pub field: Option<FieldScale>,
    pub max_texture_side: u32,
    /// The comparison that this is the picture of. `snapshot` is the real one even then.
    pub compared: Option<Arc<Compared>>,
}

impl DisplayData {
    pub fn new(
        snapshot: Arc<ArraySnapshot>,
        options: DisplayOptions,
        previous: Option<&Self>,
        max_texture_side: u32,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let partial_count = options.fills.filter(|count| *count < snapshot.fill_count());
        let partial_plans = partial_count.map(|count| first_fills(&snapshot.built.plans, count));
        let (array, summary) = match &partial_plans {
            None => (snapshot.array().clone(), snapshot.summary.clone()),
            Some(plans) => {
                let mut array = snapshot.built.base.array.clone();
                for plan in plans {
                    array = voxel::insert(plan, &array, Voxelizer::Fast, progress)?;
                }
                let summary = array.summary();
                (array, summary)
            }
        };
        let all_regions = array.with_empty_regions(&summary);
        let region_colours = snapshot.region_colours(options.colouring);
        let palette = Palette::new(&array, &all_regions, |region| {
            region_colours.colour(region, options.region_visibility(region))
        });
        let field = field_scale(&array, &summary, &options, snapshot.built.datasets());
        let dataset_scale = snapshot.built.datasets().and(field);
        let block =
            VoxelBlock::coloured(&array, &palette, dataset_scale, max_texture_side, progress)?;
        Ok(Self {
            id: next_serial(),
            snapshot,
            options,
            array,
            summary,
            all_regions,
            partial_plans,
            region_colours,
            palette,
            volume: shared_if_same(block, previous),
            field,
            max_texture_side,
            compared: None,
        })
    }

    /// Makes the picture of a comparison. `options` has the visibility of each kind of change.
    pub fn of_comparison(
        compared: Arc<Compared>,
        options: DisplayOptions,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let plain = &compared.plain;
        let array = compared.changes.marks.clone();
        let summary = array.summary();
        let palette = Palette::new(&array, &summary, |region| {
            let change = region.part.as_deref().and_then(PointChange::of_part);
            change.map_or(EMPTY, |change| change.colour(options.region_visibility(region)))
        });
        let block = VoxelBlock::new(&array, &palette, plain.max_texture_side, progress)?;
        Ok(Self {
            id: next_serial(),
            snapshot: plain.snapshot.clone(),
            options,
            array,
            all_regions: summary.clone(),
            summary,
            partial_plans: plain.partial_plans.clone(),
            region_colours: RegionColours::default(),
            palette,
            volume: shared_if_same(block, previous),
            field: None,
            max_texture_side: plain.max_texture_side,
            compared: Some(compared),
        })
    }

    /// Returns the display data of the array itself, also if this is the picture of a comparison.
    pub fn plain(&self) -> &Self {
        self.compared.as_ref().map_or(self, |compared| &compared.plain)
    }

    /// Returns the scene and the plan of each insert. If only some fills are shown, a plan has only
    /// the first fills of its scene.
    pub fn inserts(&self) -> impl DoubleEndedIterator<Item = (&Scene, &InsertPlan)> {
        let scenes = self.snapshot.built.inserts.iter().map(|insert| &insert.model.scene);
        scenes.zip(self.partial_plans.as_ref().unwrap_or(&self.snapshot.built.plans))
    }

    /// Returns the exact shapes of the fills that are shown.
    pub fn shapes(&self, shows_whole: bool) -> Shapes<'_> {
        let array_view = ArrayView { array: &self.array, whole: shows_whole };
        if self.compared.is_some() {
            return Shapes { array_view, base: &self.array, inserts: Vec::new() };
        }
        Shapes {
            array_view,
            base: &self.snapshot.built.base.array,
            inserts: self.inserts().collect(),
        }
    }

    /// Whether there are shapes to draw. An array from a file and a comparison have only points.
    pub fn has_shapes(&self) -> bool {
        !self.snapshot.built.inserts.is_empty() && self.compared.is_none()
    }

    /// Makes what the 3D view draws of another array that has the same classes.
    pub fn block_of(&self, array: &Array, progress: &Progress) -> Result<VoxelBlock, Failure> {
        let dataset_scale = self.snapshot.built.datasets().and(self.field);
        VoxelBlock::coloured(array, &self.palette, dataset_scale, self.max_texture_side, progress)
    }

    pub fn hides(&self, class: &PointClass) -> bool {
        is_hidden(class, &self.all_regions, &self.options)
    }
}

/// Returns the block of `previous` if it equals this one, so that it is not uploaded again.
fn shared_if_same(block: VoxelBlock, previous: Option<&DisplayData>) -> Arc<VoxelBlock> {
    match previous {
        Some(previous) if *previous.volume == block => previous.volume.clone(),
        _ => Arc::new(block),
    }
}

fn is_hidden(class: &PointClass, summary: &Summary, options: &DisplayOptions) -> bool {
    let region = summary.region_of(class).map(|index| &summary.regions[index]);
    region.is_some_and(|region| options.region_visibility(region) == Visibility::Hidden)
}

/// Returns the plans with only their first `count` fills, counted through all of them. A tree of
/// volumes is always kept whole.
fn first_fills(plans: &[InsertPlan], count: usize) -> Vec<InsertPlan> {
    let mut remaining = count;
    let mut partial_plans = Vec::with_capacity(plans.len());
    for plan in plans {
        let step_count = remaining.min(plan.steps().len());
        remaining -= step_count;
        let fill_count = if plan.tree.is_some() { plan.fills.len() } else { step_count };
        partial_plans.push(InsertPlan {
            grid: plan.grid.clone(),
            fills: plan.fills[..fill_count].to_vec(),
            tree: plan.tree.clone(),
            ..*plan
        });
    }
    partial_plans
}

/// Returns the scale of the colour map, which shows a dataset or the potentials between the
/// electrodes. Returns `None` if no such values are visible.
fn field_scale(
    array: &Array,
    summary: &Summary,
    options: &DisplayOptions,
    datasets: Option<&Datasets>,
) -> Option<FieldScale> {
    let is_visible = |class: &PointClass| !is_hidden(class, summary, options);
    if let Some(datasets) = datasets {
        return FieldScale::of_dataset(array, datasets.needs_log_scale, is_visible);
    }
    let has_visible_potentials = summary.regions.iter().any(|region| {
        !region.electrode
            && region.potential != Some(0.0)
            && options.region_visibility(region) != Visibility::Hidden
    });
    if !has_visible_potentials {
        return None;
    }
    FieldScale::spanning(array, |class| !class.electrode && is_visible(class))
}
