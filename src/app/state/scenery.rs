//! An array as the user has chosen to see it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Picture;
use crate::array::{Array, Ink, Region, Summary};
use crate::model::Datasets;
use crate::part::Part;
use crate::picture::field::FieldScale;
use crate::picture::palette::{Colouring, Hues, Palette, RegionKey, Visibility};
use crate::picture::volume::Volume;
use crate::progress::Progress;
use crate::scene::Scene;
use crate::source::Diagnostic;
use crate::voxel::{self, Plan, Voxelizer};

type Family = BTreeSet<Arc<str>>;

/// None of it changes what is saved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    /// Only so many fills are in.
    pub fills: Option<usize>,
    /// Of the regions that are not solid.
    visibility: BTreeMap<RegionKey, Visibility>,
    pub colouring: Colouring,
    /// Of the parts that are not as they began.
    parts: BTreeMap<Arc<str>, Visibility>,
    /// A part, and the names of all that is shown with it.
    isolated: Option<(Arc<str>, Arc<Family>)>,
}

impl Look {
    pub fn coloured(colouring: Colouring) -> Self {
        Self { colouring, ..Self::default() }
    }

    pub fn visibility(&self, region: &Region) -> Visibility {
        match &region.part {
            Some(part) => self.of_part(part),
            None => self.visibility.get(&RegionKey::of(region)).copied().unwrap_or_default(),
        }
    }

    pub fn of_part(&self, part: &Part) -> Visibility {
        let is_hidden = match &self.isolated {
            Some((_, family)) => {
                !family.contains(&part.name) || (part.is_backdrop && family.len() > 1)
            }
            None => part.is_backdrop,
        };
        let usual = if is_hidden { Visibility::Hidden } else { Visibility::Solid };
        self.parts.get(&part.name).copied().unwrap_or(usual)
    }

    /// Makes the part solid if it is that way already.
    pub fn toggle_part(&mut self, part: &Part, visibility: Visibility) {
        let wanted = if self.of_part(part) == visibility { Visibility::Solid } else { visibility };
        self.parts.remove(&part.name);
        if self.of_part(part) != wanted {
            self.parts.insert(part.name.clone(), wanted);
        }
    }

    pub fn isolates_part(&self, part: &Part) -> bool {
        self.isolated.as_ref().is_some_and(|(name, _)| *name == part.name)
    }

    /// Hides all but a part and what is in it, or shows the others again.
    pub fn isolate_part(&mut self, part: &Part, family: Family) {
        self.parts.retain(|name, _| family.contains(name) && *name != part.name);
        self.isolated = (!self.isolates_part(part)).then(|| (part.name.clone(), family.into()));
    }

    /// Makes the region solid again if it is that way already.
    pub fn toggle(&mut self, region: &Region, visibility: Visibility) {
        if self.visibility.insert(RegionKey::of(region), visibility) == Some(visibility) {
            self.visibility.remove(&RegionKey::of(region));
        }
    }

    pub fn isolates(&self, region: &Region, all: &[Region]) -> bool {
        let is_hidden = |one: &Region| self.visibility(one) == Visibility::Hidden;
        all.len() > 1 && all.iter().all(|other| is_hidden(other) == (other != region))
    }

    /// Hides all others, or shows them again.
    pub fn isolate(&mut self, region: &Region, all: &[Region]) {
        let again = self.isolates(region, all);
        let others = all.iter().filter(|other| *other != region && !again);
        self.visibility = others.map(|other| (RegionKey::of(other), Visibility::Hidden)).collect();
    }

    pub fn show_all(&mut self) {
        *self = Self { fills: self.fills, ..Self::coloured(self.colouring) };
    }

    pub fn shows_all(&self) -> bool {
        self.visibility.is_empty() && self.parts.is_empty() && self.isolated.is_none()
    }
}

pub struct Scenery {
    pub id: u64,
    pub picture: Arc<Picture>,
    pub look: Look,
    /// The picture's, unless only some fills are in.
    pub array: Array,
    pub summary: Summary,
    shortened: Option<Vec<Plan>>,
    pub hues: Hues,
    pub palette: Palette,
    /// The same one as before if no point's colour has changed.
    pub volume: Arc<Volume>,
    pub field: Option<FieldScale>,
    pub max_volume_side: u32,
}

/// A number that nothing else has.
pub fn new_id() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed) + 1
}

impl Scenery {
    pub fn new(
        picture: Arc<Picture>,
        look: Look,
        previous: Option<&Self>,
        max_volume_side: u32,
        progress: &Progress,
    ) -> Result<Self, Diagnostic> {
        let shortened = look.fills.filter(|count| *count < picture.fill_count());
        let shortened = shortened.map(|count| first_fills(&picture.plans, count));
        let (array, summary) = match &shortened {
            None => (picture.array.clone(), picture.summary.clone()),
            Some(plans) => {
                let insert = |array: Array, plan: &Plan| {
                    voxel::insert(plan, &array, Voxelizer::Fast, progress)
                };
                let array = plans.iter().try_fold(picture.base.clone(), insert)?;
                let summary = array.summary();
                (array, summary)
            }
        };
        let hues = Hues::new(&summary, look.colouring, &picture.hues);
        let palette =
            Palette::new(&array, &summary, |region| hues.colour(region, look.visibility(region)));
        let volume = Volume::new(&array, &palette, max_volume_side, progress)?;
        let unchanged = previous.filter(|previous| *previous.volume == volume);
        let volume = unchanged.map_or_else(|| Arc::new(volume), |previous| previous.volume.clone());
        let field = field_scale(&array, &summary, &look, picture.datasets());
        Ok(Self {
            id: new_id(),
            picture,
            look,
            array,
            summary,
            shortened,
            hues,
            palette,
            volume,
            field,
            max_volume_side,
        })
    }

    /// The fills of a plan are the first so many of its scene.
    pub fn inserts(&self) -> impl DoubleEndedIterator<Item = (&Scene, &Plan)> {
        let scenes = self.picture.models.iter().map(|model| &model.scene);
        scenes.zip(self.shortened.as_ref().unwrap_or(&self.picture.plans))
    }

    pub fn hides(&self, ink: &Ink) -> bool {
        is_hidden(ink, &self.summary, &self.look)
    }
}

fn is_hidden(ink: &Ink, summary: &Summary, look: &Look) -> bool {
    let region = summary.region_of(ink).map(|at| &summary.regions[at]);
    region.is_some_and(|region| look.visibility(region) == Visibility::Hidden)
}

fn first_fills(plans: &[Plan], mut count: usize) -> Vec<Plan> {
    let shortened = |plan: &Plan| {
        let kept = count.min(plan.steps().len());
        count -= kept;
        let fills =
            plan.fills[..if plan.tree.is_some() { plan.fills.len() } else { kept }].to_vec();
        Plan { grid: plan.grid.clone(), fills, tree: plan.tree.clone(), ..*plan }
    };
    plans.iter().map(shortened).collect()
}

fn field_scale(
    array: &Array,
    summary: &Summary,
    look: &Look,
    datasets: Option<&Datasets>,
) -> Option<FieldScale> {
    if let Some(datasets) = datasets {
        return FieldScale::of_dataset(array, datasets.is_wide, |ink| {
            !is_hidden(ink, summary, look)
        });
    }
    let mut spaces =
        summary.regions.iter().filter(|region| !region.electrode && region.potential != Some(0.0));
    if spaces.all(|region| look.visibility(region) == Visibility::Hidden) {
        return None;
    }
    FieldScale::spanning(array, |ink| !ink.electrode && !is_hidden(ink, summary, look))
}
