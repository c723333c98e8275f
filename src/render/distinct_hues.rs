//! Changes hues so that neighbours differ, when there are more regions than hues.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::neighbours::Neighbours;
use super::palette::{
    Colouring, HUES, RegionColours, RegionKey, colour_from_file, electrode_number, squared_distance,
};
use crate::array::{Array, Region, Summary};
use crate::voxel::InsertPlan;

impl RegionColours {
    /// As [`Self::new`], but a new region also avoids the hues of the regions next to it. `plans`
    /// are those of the inserts into `array`.
    ///
    /// The array is looked at only if a new region shares its hue, so most edits cost nothing.
    pub fn with_distinct_neighbours(
        array: &Array,
        plans: &[InsertPlan],
        summary: &Summary,
        colouring: Colouring,
        previous: &Self,
    ) -> Self {
        let mut colours = Self::new(summary, colouring, previous);
        let neighbours = std::cell::LazyCell::new(|| Neighbours::find(array, plans, summary));
        let regions = &summary.regions;

        let key_of = |region: &Region| region.electrode.then(|| RegionKey::of(region));
        let keys: Vec<_> = regions.iter().map(key_of).collect();
        let numbered = regions.iter().filter(|region| electrode_number(region).is_some());
        let numbered: BTreeSet<_> = numbered.map(RegionKey::of).collect();
        let is_fixed =
            |key: &RegionKey| previous.by_potential.contains_key(key) || numbered.contains(key);
        if has_shared_hue(&colours.by_potential, &keys, is_fixed) {
            make_distinct(&mut colours.by_potential, &keys, is_fixed, &neighbours);
        }

        let names: Vec<_> =
            regions.iter().map(|region| colouring.name_of(region).cloned()).collect();
        let coloured = regions.iter().filter(|region| {
            colouring == Colouring::Material && colour_from_file(region).is_some()
        });
        let coloured: BTreeSet<_> =
            coloured.filter_map(|region| colouring.name_of(region)).collect();
        let is_fixed = |name: &Arc<str>| {
            coloured.contains(name)
                || (previous.colouring == colouring && previous.by_name.contains_key(name))
        };
        if has_shared_hue(&colours.by_name, &names, is_fixed) {
            make_distinct(&mut colours.by_name, &names, is_fixed, &neighbours);
        }
        colours
    }
}

/// Whether a key that is not fixed has the same hue as another key. The arguments are those of
/// [`make_distinct`].
fn has_shared_hue<Key: Ord>(
    hues: &BTreeMap<Key, usize>,
    keys: &[Option<Key>],
    is_fixed: impl Fn(&Key) -> bool,
) -> bool {
    let mut owners = [None; HUES.len()];
    let mut is_shared = [false; HUES.len()];
    for key in keys.iter().flatten() {
        is_shared[hues[key]] |= *owners[hues[key]].get_or_insert(key) != key;
    }
    keys.iter().flatten().any(|key| is_shared[hues[key]] && !is_fixed(key))
}

/// Gives another hue to each key that shares its hue with a neighbour, unless the key `is_fixed`.
///
/// A key is what decides a hue, such as a potential or a name. `keys` has the key of each region,
/// or `None` for a region that does not count.
fn make_distinct<Key: Ord>(
    hues: &mut BTreeMap<Key, usize>,
    keys: &[Option<Key>],
    is_fixed: impl Fn(&Key) -> bool,
    neighbours: &Neighbours,
) {
    let mut lists = BTreeMap::<&Key, Vec<(&Key, f64)>>::new();
    for (pair, weight) in &neighbours.0 {
        if let [Some(a), Some(b)] = pair.map(|region| keys[region].as_ref())
            && a != b
        {
            lists.entry(a).or_default().push((b, *weight));
            lists.entry(b).or_default().push((a, *weight));
        }
    }
    let mut settled: BTreeMap<&Key, usize> =
        lists.keys().filter(|key| is_fixed(key)).map(|key| (*key, hues[*key])).collect();
    let mut uses = [0; HUES.len()];
    // A key with many neighbours chooses first, while a hue is still free for it.
    let mut open: Vec<_> = lists.iter().filter(|(key, _)| !is_fixed(key)).collect();
    open.sort_by_key(|(_, list)| std::cmp::Reverse(list.len()));
    for (key, list) in open {
        let Some(hue) = hues.get_mut(*key) else { continue };
        let mut weights = [0.0; HUES.len()];
        for (other, weight) in list {
            if let Some(other_hue) = settled.get(other) {
                weights[*other_hue] += weight;
            }
        }
        if weights[*hue] > 0.0 {
            *hue = least_like(&weights, &uses);
        }
        uses[*hue] += 1;
        settled.insert(key, *hue);
    }
}

/// Chooses a hue, given the weight of the neighbours that have each hue, and how often each is used.
/// The hue of 0 V is never chosen.
fn least_like(weights: &[f64; HUES.len()], uses: &[u32; HUES.len()]) -> usize {
    /// Hues that are nearer than this in RGB are easy to confuse.
    const SIMILAR: u32 = 90;
    let cost = |hue: usize| {
        let is_similar = |other: &usize| squared_distance(HUES[hue], HUES[*other]) < SIMILAR.pow(2);
        let of_similar: f64 = (0..HUES.len()).filter(is_similar).map(|other| weights[other]).sum();
        // The bits of numbers that are not negative sort as the numbers do.
        (weights[hue].to_bits(), of_similar.to_bits(), uses[hue])
    };
    (1..HUES.len()).min_by_key(|hue| cost(*hue)).unwrap_or_default()
}
