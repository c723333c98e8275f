//! Chooses the colour of each region of an array.
//!
//! A region gets one of 16 *hues*. Each hue has four *variants*: dim or bright, and see-through or
//! solid. A [`ColourId`] names a hue and a variant, and a [`Scheme`] turns it into RGB.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::array::{Array, ClassId, Region, Summary};

/// An index into [`Scheme::colours`]. Where several points share a pixel, the highest index wins.
pub type ColourId = u8;

/// The colour of empty space, and of what is hidden.
pub const EMPTY: ColourId = 0;
pub const COLOUR_COUNT: usize = 4 * HUES.len() + 1;

/// The first hue is for 0 V. The next seven are Okabe and Ito's, which colour-blind readers can
/// tell apart. The rest differ in lightness as well as in hue.
pub(super) const HUES: [[u8; 3]; 16] = [
    [165, 170, 178],
    [230, 159, 0],
    [86, 180, 233],
    [0, 158, 115],
    [240, 228, 66],
    [40, 120, 200],
    [213, 94, 0],
    [204, 121, 167],
    [170, 230, 200],
    [140, 100, 220],
    [255, 190, 170],
    [140, 160, 40],
    [190, 200, 255],
    [175, 50, 90],
    [20, 130, 140],
    [160, 115, 70],
];
const SEE_THROUGH_OPACITY: u8 = 84;

/// Returns the colour for an item of a list, such as a curve of a plot.
pub fn hue(order: usize) -> [u8; 3] {
    HUES[hue_in_turn(order)]
}

/// Returns the index of a hue. It cycles through all the hues but the one for 0 V.
fn hue_in_turn(order: usize) -> usize {
    1 + order % (HUES.len() - 1)
}

/// Returns the index of the hue that is most like `colour`.
fn nearest_hue(colour: [u8; 3]) -> usize {
    (0..HUES.len()).min_by_key(|hue| squared_distance(HUES[*hue], colour)).unwrap_or_default()
}

pub(super) fn squared_distance(a: [u8; 3], b: [u8; 3]) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}

/// Whether pictures are drawn on a dark or a light background.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scheme {
    #[default]
    Dark,
    Light,
    /// For paper: like `Light`, but the background and empty space are pure white.
    White,
}

impl Scheme {
    /// Returns the colour around the array.
    pub fn background(self) -> [u8; 3] {
        match self {
            Self::Dark => [17, 19, 24],
            Self::Light => [224, 227, 233],
            Self::White => [255, 255, 255],
        }
    }

    fn empty_space(self) -> [u8; 3] {
        match self {
            Self::Dark => [30, 34, 42],
            Self::Light => [248, 249, 251],
            Self::White => [255, 255, 255],
        }
    }

    /// Returns the two colours that highlight the text at the cursor: one for where that text adds
    /// metal, and one for where it cuts metal away.
    pub fn lights(self) -> [[u8; 3]; 2] {
        match self {
            Self::Dark => [[255, 255, 255], [255, 110, 200]],
            Self::Light | Self::White => [[30, 40, 70], [214, 30, 140]],
        }
    }

    /// Returns the red, green, blue and opacity of each [`ColourId`].
    ///
    /// Empty space comes first. Then all the hues follow four times: dim and see-through, dim and
    /// solid, bright and see-through, and bright and solid. Non-electrodes are dim.
    pub fn colours(self) -> [[u8; 4]; COLOUR_COUNT] {
        std::array::from_fn(|id| {
            let [red, green, blue] = self.rgb(id);
            let opacity =
                if is_see_through(id as ColourId) { SEE_THROUGH_OPACITY } else { u8::MAX };
            [red, green, blue, opacity]
        })
    }

    fn rgb(self, id: usize) -> [u8; 3] {
        let empty = self.empty_space();
        let Some(index) = id.checked_sub(1) else { return empty };
        let hue = HUES[index % HUES.len()];
        if is_bright(id as ColourId) {
            hue
        } else {
            [0, 1, 2].map(|channel| hue[channel] / 3 + empty[channel] / 3 * 2)
        }
    }
}

/// Identifies a region from one edit to the next: by whether it is an electrode, and by the bits of
/// its potential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RegionKey(bool, Option<u64>);

impl RegionKey {
    pub fn of(region: &Region) -> Self {
        // Adding zero makes -0 into 0.
        Self(region.electrode, region.potential.map(|potential| (potential + 0.0).to_bits()))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Visibility {
    #[default]
    Solid,
    SeeThrough,
    Hidden,
}

/// What decides the colour of a part. A region that is not a part is always coloured by potential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colouring {
    #[default]
    Volume,
    Material,
    Potential,
}

impl Colouring {
    /// Returns `Material` if the file gives colours to its materials, and `self` otherwise.
    pub fn or_material_if_coloured(self, summary: &Summary) -> Self {
        if summary.regions.iter().any(|region| colour_from_file(region).is_some()) {
            Self::Material
        } else {
            self
        }
    }

    /// Returns the name that decides a region's colour, or `None` if its potential decides.
    pub(super) fn name_of(self, region: &Region) -> Option<&Arc<str>> {
        let part = region.part.as_ref()?;
        match self {
            Self::Volume => Some(&part.name),
            Self::Material => Some(part.material.as_ref().unwrap_or(&part.name)),
            Self::Potential => None,
        }
    }
}

/// The hue of each region, as an index into `HUES`.
#[derive(Clone, Debug, Default)]
pub struct RegionColours {
    pub(super) by_potential: BTreeMap<RegionKey, usize>,
    /// The hues by the name of the volume or of the material, as `colouring` says.
    pub(super) by_name: BTreeMap<Arc<str>, usize>,
    pub(super) colouring: Colouring,
}

impl RegionColours {
    /// Gives each region a hue. A region keeps the hue that it has in `previous`, so that colours
    /// stay the same during editing.
    pub fn new(summary: &Summary, colouring: Colouring, previous: &Self) -> Self {
        let previous_names = if previous.colouring == colouring {
            previous.by_name.clone()
        } else {
            BTreeMap::new()
        };
        Self {
            by_potential: hues_by_potential(summary, &previous.by_potential),
            by_name: hues_by_name(summary, colouring, previous_names),
            colouring,
        }
    }

    pub fn colour(&self, region: &Region, visibility: Visibility) -> ColourId {
        // The space between the electrodes of a refined array would only tint the whole picture.
        let is_refined_space =
            !region.electrode && region.potential.is_none() && region.part.is_none();
        if is_refined_space {
            return EMPTY;
        }
        let name = self.colouring.name_of(region);
        let hue = match name {
            Some(name) => self.by_name.get(name),
            None => self.by_potential.get(&RegionKey::of(region)),
        };
        let hue = hue.copied().unwrap_or_default();
        // In a slice, the colour map of a field covers everything that is not bright.
        let is_bright = region.electrode
            || (name.is_some() && !region.is_background() && region.potential.is_some());
        colour_id(hue, is_bright, visibility)
    }
}

/// Returns the id of one variant of a hue.
pub(super) fn colour_id(hue: usize, is_bright: bool, visibility: Visibility) -> ColourId {
    if visibility == Visibility::Hidden {
        return EMPTY;
    }
    let variant = 2 * usize::from(is_bright) + usize::from(visibility == Visibility::Solid);
    (1 + variant * HUES.len() + hue) as ColourId
}

fn hues_by_potential(
    summary: &Summary,
    previous: &BTreeMap<RegionKey, usize>,
) -> BTreeMap<RegionKey, usize> {
    let mut regions: Vec<&Region> = summary.regions.iter().collect();
    regions.dedup_by_key(|region| RegionKey::of(region));
    // Regions that have a hue already choose first, and then those with an electrode number.
    // Those with no point choose last.
    regions.sort_by_key(|region| {
        let is_new = !previous.contains_key(&RegionKey::of(region));
        (is_new, electrode_number(region).is_none(), region.extent.points == 0)
    });

    // Electrodes and non-electrodes may share a hue, because they differ in brightness.
    let mut taken = [[false; HUES.len()]; 2];
    let mut hues = BTreeMap::new();
    for region in regions {
        let key = RegionKey::of(region);
        let taken = &mut taken[usize::from(region.electrode)];
        let hue = previous.get(&key).copied().unwrap_or_else(|| free_hue(region, taken));
        taken[hue] = true;
        hues.insert(key, hue);
    }
    hues
}

/// Chooses the hue for a new region.
///
/// The first choice is the hue of its electrode number. Next come the seven that are safe for
/// colour-blind readers, and then the rest. If all are taken, a hue is used again.
fn free_hue(region: &Region, taken: &[bool; HUES.len()]) -> usize {
    let start = region.potential.map_or(0.0, |potential| potential - 1.0).rem_euclid(15.0) as usize;
    let safe = (0..7).map(|offset| 1 + (start + offset) % 7);
    let mut candidates = electrode_number(region).into_iter().chain(safe).chain(8..HUES.len());
    candidates.find(|hue| !taken[*hue]).unwrap_or(hue_in_turn(start))
}

/// Returns a region's potential if it is a whole number from 0 to 7.
pub(super) fn electrode_number(region: &Region) -> Option<usize> {
    let potential = region.potential?;
    (potential.fract() == 0.0 && (0.0..=7.0).contains(&potential)).then_some(potential as usize)
}

/// Adds a hue to `hues` for each name that lacks one.
///
/// The names take the hues in turn, from the largest region to the smallest, so that the most
/// visible regions differ most. A material that has a colour in the file gets the hue nearest to
/// it.
fn hues_by_name(
    summary: &Summary,
    colouring: Colouring,
    mut hues: BTreeMap<Arc<str>, usize>,
) -> BTreeMap<Arc<str>, usize> {
    let mut regions: Vec<&Region> = summary.regions.iter().collect();
    regions.sort_by_key(|region| {
        (region.extent.points == 0, region.is_background(), Reverse(region.extent.points))
    });
    for region in regions {
        let Some(name) = colouring.name_of(region) else { continue };
        let next_hue = hue_in_turn(hues.len());
        let hue = hues.entry(name.clone()).or_insert(next_hue);
        if colouring == Colouring::Material
            && let Some(colour) = colour_from_file(region)
        {
            *hue = nearest_hue(colour);
        }
    }
    hues
}

/// A colour for each class of point in an array.
#[derive(Clone, Debug)]
pub struct Palette(Vec<ColourId>);

impl Palette {
    /// Gives each class the colour of its region. A class that is in no region is [`EMPTY`].
    pub fn new(array: &Array, summary: &Summary, colour_of: impl Fn(&Region) -> ColourId) -> Self {
        let by_region: Vec<ColourId> = summary.regions.iter().map(colour_of).collect();
        let regions = array.classes().iter().map(|class| summary.region_of(class));
        Self(regions.map(|region| region.map_or(EMPTY, |index| by_region[index])).collect())
    }

    /// Returns the colours that follow from the regions alone. The window starts with the same ones,
    /// except where two neighbours would share a hue.
    pub fn plain(array: &Array, summary: &Summary) -> Self {
        let colouring = Colouring::default().or_material_if_coloured(summary);
        let region_colours = RegionColours::new(summary, colouring, &RegionColours::default());
        Self::new(array, summary, |region| {
            let visibility =
                if region.is_background() { Visibility::Hidden } else { Visibility::Solid };
            region_colours.colour(region, visibility)
        })
    }

    /// Returns the palette in which the id of each class is also its colour.
    pub fn direct(array: &Array) -> Self {
        Self((0..=ColourId::MAX).take(array.classes().len()).collect())
    }

    #[inline]
    pub fn of_class(&self, class: ClassId) -> ColourId {
        self.0[class as usize]
    }

    pub fn is_opaque(&self, class: ClassId) -> bool {
        self.of_class(class) != EMPTY && !is_see_through(self.of_class(class))
    }

    pub fn has_see_through(&self) -> bool {
        self.0.iter().copied().any(is_see_through)
    }
}

pub(super) fn colour_from_file(region: &Region) -> Option<[u8; 3]> {
    region.part.as_ref()?.colour
}

/// Whether a colour is one of the bright variants, which a field's colour map does not cover.
pub fn is_bright(id: ColourId) -> bool {
    usize::from(id) > 2 * HUES.len()
}

pub fn is_see_through(id: ColourId) -> bool {
    let Some(index) = id.checked_sub(1) else { return false };
    let variant = usize::from(index) / HUES.len();
    variant.is_multiple_of(2)
}
