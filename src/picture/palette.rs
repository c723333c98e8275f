//! Which colour each potential gets.

use crate::array::{Array, InkId, Summary};

/// An index into [`colours`]. A higher one wins where several points share a pixel.
pub type ColourId = u8;

pub const EMPTY: ColourId = 0;
pub const COLOUR_COUNT: usize = 2 * HUES.len() + 1;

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
const EMPTY_SPACE: [u8; 3] = [30, 34, 42];

/// Empty space, then each hue dimmed for non-electrodes, then each hue for electrodes.
pub fn colours() -> [[u8; 3]; COLOUR_COUNT] {
    let dimmed = |hue: [u8; 3]| [0, 1, 2].map(|part| hue[part] / 3 + EMPTY_SPACE[part]);
    std::array::from_fn(|id| match id {
        0 => EMPTY_SPACE,
        _ if id <= HUES.len() => dimmed(HUES[id - 1]),
        _ => HUES[id - 1 - HUES.len()],
    })
}

#[derive(Clone, Debug)]
pub struct Palette {
    by_ink: Vec<ColourId>,
    /// In the order of the summary's regions.
    pub by_region: Vec<ColourId>,
}

impl Palette {
    /// An electrode's number alone decides its colour, so an edit elsewhere cannot change it. Any
    /// other potential takes the first free colour from one that its value points to.
    pub fn new(array: &Array, summary: &Summary) -> Self {
        let numbered = |potential: Option<f64>| {
            potential
                .filter(|value| value.fract() == 0.0 && (0.0..HUES.len() as f64).contains(value))
        };
        let mut taken = [false; HUES.len()];
        for number in summary.regions.iter().filter_map(|region| numbered(region.potential)) {
            taken[number as usize] = true;
        }
        let colour_of = |region: &crate::array::Region| {
            let hue =
                numbered(region.potential).map(|number| number as usize).unwrap_or_else(|| {
                    let wanted =
                        region.potential.map_or(0.0, |value| value - 1.0).rem_euclid(15.0) as usize;
                    let mut from_wanted = (wanted..wanted + 15).map(|hue| 1 + hue % 15);
                    from_wanted.find(|hue| !taken[*hue]).unwrap_or(1 + wanted % 15)
                });
            taken[hue] = true;
            match (region.electrode, region.potential) {
                (true, _) => (1 + HUES.len() + hue) as ColourId,
                (false, Some(_)) => (1 + hue) as ColourId,
                // A refined field, which would only tint the whole picture.
                (false, None) => EMPTY,
            }
        };
        let by_region: Vec<ColourId> = summary.regions.iter().map(colour_of).collect();
        let by_ink =
            array.inks().iter().map(|ink| summary.region_of(ink).map_or(EMPTY, |at| by_region[at]));
        Self { by_ink: by_ink.collect(), by_region }
    }

    #[inline]
    pub fn of_ink(&self, ink: InkId) -> ColourId {
        self.by_ink[ink as usize]
    }
}
