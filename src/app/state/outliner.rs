//! A tree of volumes as the side panel lists it: by name, with all placements of one name as one row.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use crate::array::Summary;
use crate::scene::tree::Tree;

pub struct Outliner {
    pub tree: Arc<Tree>,
    pub entries: Vec<Entry>,
    /// The root, or all that the file offers if that is several.
    pub tops: Vec<usize>,
}

pub struct Entry {
    /// The first of that name.
    pub volume: usize,
    /// Each with how often it is placed here.
    pub daughters: Vec<(usize, u64)>,
    pub points: u64,
    /// Among those of the summary.
    pub region: Option<usize>,
}

impl Outliner {
    pub fn new(tree: Arc<Tree>, summary: &Summary) -> Self {
        let (volumes, library) = (&tree.library.volumes, &tree.library);
        let (mut entries, mut by_name) = (Vec::<Entry>::new(), HashMap::<&str, usize>::new());
        let tops = if library.tops.len() > 1 { library.tops.clone() } else { vec![tree.root] };
        let mut entry_of = vec![0; volumes.len()];
        for id in tree.reached().into_iter().chain(tops.iter().copied()) {
            entry_of[id] = *by_name.entry(&volumes[id].name).or_insert_with(|| {
                entries.push(Entry { volume: id, daughters: Vec::new(), points: 0, region: None });
                entries.len() - 1
            });
        }
        // Namesakes mostly hold the same. Where they do not, each daughter is counted where it is most.
        let mut places = HashMap::<[usize; 2], usize>::new();
        for id in tree.reached() {
            let (own, mut counts) = (entry_of[id], HashMap::<usize, u64>::new());
            for run in volumes[id].placements.chunk_by(|a, b| a.volume == b.volume) {
                let (daughter, listed) =
                    (entry_of[run[0].volume as usize], &mut entries[own].daughters);
                let count = counts.entry(daughter).or_default();
                *count += run.len() as u64;
                let at = *places.entry([own, daughter]).or_insert_with(|| {
                    listed.push((daughter, 0));
                    listed.len() - 1
                });
                listed[at].1 = listed[at].1.max(*count);
            }
        }
        for (at, region) in summary.regions.iter().enumerate() {
            if let Some(entry) = region.part.as_ref().and_then(|part| by_name.get(&*part.name)) {
                entries[*entry].points += region.extent.points;
                entries[*entry].region = Some(at);
            }
        }
        let tops = tops.into_iter().map(|id| entry_of[id]).collect();
        Self { tree, entries, tops }
    }

    pub fn name(&self, entry: usize) -> &Arc<str> {
        &self.tree.library.volumes[self.entries[entry].volume].name
    }

    /// Its own name, and those of all that is in it.
    pub fn family(&self, entry: usize) -> BTreeSet<Arc<str>> {
        let (mut names, mut pending) = (BTreeSet::new(), vec![entry]);
        while let Some(next) = pending.pop() {
            if names.insert(self.name(next).clone()) {
                pending.extend(self.entries[next].daughters.iter().map(|(daughter, _)| *daughter));
            }
        }
        names
    }
}
