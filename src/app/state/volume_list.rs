//! A tree of volumes as the side panel lists it. All the volumes that have one name share one
//! entry.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use crate::array::{Region, Summary};
use crate::geometry::tree::{Volume, VolumeTree};

pub struct VolumeList {
    pub tree: Arc<VolumeTree>,
    pub entries: Vec<VolumeEntry>,
    /// The entries at the top of the list. That is the tree's root, unless the file offers several
    /// roots, as the types of a Mantid file do. Then it is all of them.
    pub roots: Vec<usize>,
}

/// The volumes that have one name.
pub struct VolumeEntry {
    /// The index in the tree's library of the first volume that has the name.
    pub volume: usize,
    pub daughters: Vec<Daughter>,
    /// The number of stored points.
    pub points: u64,
    /// The region of that name that has the most points.
    pub region: Option<Region>,
}

/// An entry that is placed in another one.
pub struct Daughter {
    pub entry: usize,
    /// How many times it is placed there.
    pub count: u64,
}

impl VolumeList {
    pub fn new(tree: Arc<VolumeTree>, summary: &Summary) -> Self {
        let library = &tree.library;
        let roots = if library.roots.len() > 1 { library.roots.clone() } else { vec![tree.root] };
        let mut entries = Vec::new();
        let mut entry_of_name = HashMap::<&str, usize>::new();
        let mut entry_of_volume = vec![0; library.volumes.len()];
        for volume in tree.reached().into_iter().chain(roots.iter().copied()) {
            let name = &library.volumes[volume].name;
            entry_of_volume[volume] = *entry_of_name.entry(name).or_insert_with(|| {
                entries.push(VolumeEntry {
                    volume,
                    daughters: Vec::new(),
                    points: 0,
                    region: None,
                });
                entries.len() - 1
            });
        }
        add_daughters(&mut entries, &tree, &entry_of_volume);
        for region in &summary.regions {
            if let Some(part) = &region.part
                && let Some(&entry) = entry_of_name.get(&*part.name)
            {
                let entry = &mut entries[entry];
                entry.points += region.extent.points;
                if entry
                    .region
                    .as_ref()
                    .is_none_or(|kept| kept.extent.points < region.extent.points)
                {
                    entry.region = Some(region.clone());
                }
            }
        }
        let roots = roots.into_iter().map(|volume| entry_of_volume[volume]).collect();
        Self { tree, entries, roots }
    }

    /// Returns the first volume that has an entry's name.
    pub fn volume(&self, entry: usize) -> &Volume {
        &self.tree.library.volumes[self.entries[entry].volume]
    }

    pub fn name(&self, entry: usize) -> &Arc<str> {
        &self.volume(entry).name
    }

    /// Returns the entries from a root down to the one that has this name, by a shortest way.
    pub fn path_to(&self, name: &str) -> Option<Vec<usize>> {
        let mut mothers: HashMap<usize, Option<usize>> =
            self.roots.iter().map(|root| (*root, None)).collect();
        let mut pending = VecDeque::from(self.roots.clone());
        while let Some(entry) = pending.pop_front() {
            if **self.name(entry) == *name {
                let mut path: Vec<usize> =
                    std::iter::successors(Some(entry), |entry| mothers[entry]).collect();
                path.reverse();
                return Some(path);
            }
            for daughter in &self.entries[entry].daughters {
                mothers.entry(daughter.entry).or_insert_with(|| {
                    pending.push_back(daughter.entry);
                    Some(entry)
                });
            }
        }
        None
    }

    /// Returns the name of an entry, and the names of everything in it at any depth.
    pub fn subtree_names(&self, entry: usize) -> BTreeSet<Arc<str>> {
        let mut names = BTreeSet::new();
        let mut pending = vec![entry];
        while let Some(next) = pending.pop() {
            if names.insert(self.name(next).clone()) {
                pending.extend(self.entries[next].daughters.iter().map(|daughter| daughter.entry));
            }
        }
        names
    }
}

/// Lists the daughters of each entry. Volumes with one name usually have the same daughters. Where
/// they do not, each daughter gets the highest count that it has in any of them.
fn add_daughters(entries: &mut [VolumeEntry], tree: &VolumeTree, entry_of_volume: &[usize]) {
    // For the entries of a mother and a daughter, the daughter's index in the mother's list.
    let mut index_in_list = HashMap::<[usize; 2], usize>::new();
    for volume in tree.reached() {
        let mother = entry_of_volume[volume];
        let list = &mut entries[mother].daughters;
        let mut counts = HashMap::<usize, u64>::new();
        for run in tree.library.volumes[volume].placements.chunk_by(|a, b| a.volume == b.volume) {
            let daughter = entry_of_volume[run[0].volume as usize];
            let count = counts.entry(daughter).or_default();
            *count += run.len() as u64;
            let index = *index_in_list.entry([mother, daughter]).or_insert_with(|| {
                list.push(Daughter { entry: daughter, count: 0 });
                list.len() - 1
            });
            list[index].count = list[index].count.max(*count);
        }
    }
}
