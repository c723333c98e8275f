//! Which colour each potential gets.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::array::{Array, InkId, Region, Summary};

/// An index into [`Scheme::colours`]. A higher one wins where several points share a pixel.
pub type ColourId = u8;

pub const EMPTY: ColourId = 0;
pub const COLOUR_COUNT: usize = 4 * HUES.len() + 1;

/// The first is for 0 V. The next seven are Okabe and Ito's, which stay apart for colour-blind
/// readers; the rest differ in lightness as well as in hue.
const HUES: [[u8; 3]; 16] = [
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

/// For things that are told apart only by their order.
pub fn hue(order: usize) -> [u8; 3] {
    HUES[1 + order % (HUES.len() - 1)]
}

fn nearest_hue(colour: [u8; 3]) -> usize {
    let distance = |hue: &usize| -> u32 {
        HUES[*hue].into_iter().zip(colour).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    (0..HUES.len()).min_by_key(distance).unwrap_or_default()
}

/// What the picture is drawn on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scheme {
    #[default]
    Dark,
    Light,
}

impl Scheme {
    /// Around the array.
    pub fn background(self) -> [u8; 3] {
        if self == Self::Dark { [17, 19, 24] } else { [224, 227, 233] }
    }

    fn empty_space(self) -> [u8; 3] {
        if self == Self::Dark { [30, 34, 42] } else { [248, 249, 251] }
    }

    /// For what the cursor is in: where it adds, and where it cuts.
    pub fn lights(self) -> [[u8; 3]; 2] {
        match self {
            Self::Dark => [[255, 255, 255], [255, 110, 200]],
            Self::Light => [[30, 40, 70], [214, 30, 140]],
        }
    }

    /// With their opacity. Empty space, then each hue four times: for non-electrodes and for
    /// electrodes, each see-through and then solid.
    pub fn colours(self) -> [[u8; 4]; COLOUR_COUNT] {
        let empty = self.empty_space();
        std::array::from_fn(|id| {
            let (kind, hue) = (id.max(1) - 1, HUES[(id.max(1) - 1) % HUES.len()]);
            let [red, green, blue] = match kind / HUES.len() {
                _ if id == 0 => empty,
                0 | 1 => [0, 1, 2].map(|part| hue[part] / 3 + empty[part] / 3 * 2),
                _ => hue,
            };
            [
                red,
                green,
                blue,
                if is_see_through(id as ColourId) { SEE_THROUGH_OPACITY } else { u8::MAX },
            ]
        })
    }
}

/// What makes a region the same one after an edit.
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

/// What the parts of one colour have in common. Regions that are no parts always go by potential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colouring {
    #[default]
    Volume,
    Material,
    Potential,
}

impl Colouring {
    /// By material, if the file gives its materials colours.
    pub fn unless_given(self, summary: &Summary) -> Self {
        if summary.regions.iter().any(|region| own_colour(region).is_some()) {
            Self::Material
        } else {
            self
        }
    }

    fn name_of(self, region: &Region) -> Option<&Arc<str>> {
        let part = region.part.as_ref()?;
        match self {
            Self::Volume => Some(&part.name),
            Self::Material => Some(part.material.as_ref().unwrap_or(&part.name)),
            Self::Potential => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Hues {
    by_potential: BTreeMap<RegionKey, usize>,
    by_name: BTreeMap<Arc<str>, usize>,
    colouring: Colouring,
}

impl Hues {
    /// A region keeps the hue that it had. A new one takes that of its electrode number, or else
    /// a free one, of the colour-blind seven if it can.
    pub fn new(summary: &Summary, colouring: Colouring, before: &Self) -> Self {
        let numbered = |region: &Region| {
            let fits = |value: &f64| value.fract() == 0.0 && (0.0..=7.0).contains(value);
            region.potential.filter(fits).map(|number| number as usize)
        };
        let mut regions: Vec<&Region> = summary.regions.iter().collect();
        regions.dedup_by_key(|region| RegionKey::of(region));
        regions.sort_by_key(|region| {
            (!before.by_potential.contains_key(&RegionKey::of(region)), numbered(region).is_none())
        });
        let mut taken = [[false; HUES.len()]; 2];
        let hue_of = |region: &Region| {
            let (key, taken) = (RegionKey::of(region), &mut taken[usize::from(region.electrode)]);
            let hue = before.by_potential.get(&key).copied().unwrap_or_else(|| {
                let from =
                    region.potential.map_or(0.0, |value| value - 1.0).rem_euclid(15.0) as usize;
                let safe = (0..7).map(|next| 1 + (from + next) % 7);
                let mut wanted = numbered(region).into_iter().chain(safe).chain(8..HUES.len());
                wanted.find(|hue| !taken[*hue]).unwrap_or(1 + from % 15)
            });
            taken[hue] = true;
            (key, hue)
        };
        let by_potential = regions.into_iter().map(hue_of).collect();
        // Names take the hues in turn, the largest first, so that what is most in view differs most.
        let mut by_name =
            if before.colouring == colouring { before.by_name.clone() } else { BTreeMap::new() };
        let mut parts: Vec<&Region> = summary.regions.iter().collect();
        parts.sort_by_key(|region| (region.is_backdrop(), std::cmp::Reverse(region.extent.points)));
        for (region, name) in
            parts.into_iter().filter_map(|one| Some((one, colouring.name_of(one)?)))
        {
            let next = 1 + by_name.len() % (HUES.len() - 1);
            let hue = by_name.entry(name.clone()).or_insert(next);
            *hue = own_colour(region)
                .filter(|_| colouring == Colouring::Material)
                .map_or(*hue, nearest_hue);
        }
        Self { by_potential, by_name, colouring }
    }

    pub fn colour(&self, region: &Region, visibility: Visibility) -> ColourId {
        // A refined field would only tint the whole picture.
        if visibility == Visibility::Hidden
            || !(region.electrode || region.potential.is_some() || region.part.is_some())
        {
            return EMPTY;
        }
        let name = self.colouring.name_of(region);
        // In a slice, a colour map lies over all that is not bright.
        let is_bright = region.electrode
            || (name.is_some() && !region.is_backdrop() && region.potential.is_some());
        let kind = 2 * usize::from(is_bright) + usize::from(visibility == Visibility::Solid);
        let hue = name
            .map_or(self.by_potential.get(&RegionKey::of(region)), |name| self.by_name.get(name));
        let hue = hue.copied().unwrap_or_default();
        (1 + kind * HUES.len() + hue) as ColourId
    }
}

/// A colour for each ink of an array.
#[derive(Clone, Debug)]
pub struct Palette(Vec<ColourId>);

impl Palette {
    pub fn new(array: &Array, summary: &Summary, colour: impl Fn(&Region) -> ColourId) -> Self {
        let by_region: Vec<ColourId> = summary.regions.iter().map(colour).collect();
        let inks = array.inks().iter();
        Self(inks.map(|ink| summary.region_of(ink).map_or(EMPTY, |at| by_region[at])).collect())
    }

    /// As the window first shows it.
    pub fn plain(array: &Array, summary: &Summary) -> Self {
        let hues = Hues::new(summary, Colouring::default().unless_given(summary), &Hues::default());
        let visibility = |region: &Region| {
            if region.is_backdrop() { Visibility::Hidden } else { Visibility::Solid }
        };
        Self::new(array, summary, |region| hues.colour(region, visibility(region)))
    }

    /// For an array whose inks are its colours.
    pub fn direct(array: &Array) -> Self {
        Self((0..=ColourId::MAX).take(array.inks().len()).collect())
    }

    #[inline]
    pub fn of_ink(&self, ink: InkId) -> ColourId {
        self.0[ink as usize]
    }

    pub fn is_opaque(&self, ink: InkId) -> bool {
        self.of_ink(ink) != EMPTY && !is_see_through(self.of_ink(ink))
    }

    pub fn has_see_through(&self) -> bool {
        self.0.iter().copied().any(is_see_through)
    }
}

fn own_colour(region: &Region) -> Option<[u8; 3]> {
    region.part.as_ref()?.colour
}

fn is_see_through(id: ColourId) -> bool {
    id.checked_sub(1).is_some_and(|id| (usize::from(id) / HUES.len()).is_multiple_of(2))
}
