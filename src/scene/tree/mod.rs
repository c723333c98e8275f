//! A tree of volumes, as detectors are described: each has a solid, and holds placements of others.
//!
//! A point belongs to the deepest volume that holds it. A daughter counts only inside its mother,
//! and of two siblings the later wins. A volume is stored once, however often it is placed.

mod body;
mod builder;
mod cells;
mod of_fills;
mod primitive;
mod roles;
pub mod solids;
mod substance;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use body::{Body, Make, Operation};
pub use builder::{Builder, Content, Draft, with_tolerance};
pub use cells::{Axis, Cells, Layout};
pub use of_fills::Setting;
pub use primitive::{Kind, Primitive};
pub use roles::Electrode;
pub use substance::{Component, Rank, Substance, is_known_gas};

use super::{Affine, Bounds, BoxTree, Paint, Solid, Transform};
use crate::source::Origin;

/// A point within so many cells of a solid is in it, so that rounding cannot fray a face that
/// lies exactly on the grid.
pub const ON_SURFACE: f64 = 1e-8;

#[derive(Clone, Debug)]
pub struct Tree {
    pub library: Arc<Library>,
    pub root: usize,
    /// What each volume of the library writes.
    pub paints: Vec<Paint>,
    /// No volume was given a potential, so all solid matter stands in as an electrode of 0.
    pub lacks_potentials: bool,
    /// In cells: how far from a thin volume a point of a grid may lie, and still be in it.
    pub thin_margin: f64,
}

/// All that a file defines.
#[derive(Debug, Default)]
pub struct Library {
    /// Each comes after those that it places.
    pub volumes: Vec<Volume>,
    /// Those that the file offers as roots. The first is the usual one.
    pub tops: Vec<usize>,
    /// Other names for roots.
    pub setups: Vec<(String, usize)>,
    pub substances: Vec<Substance>,
    pub user_info: Vec<Auxiliary>,
    /// The kinds of thing in the file that have no bearing on its geometry, and were not kept.
    pub left_out: BTreeSet<String>,
    /// Its root's daughters are known to share no more than their surfaces.
    pub is_disjoint: bool,
}

#[derive(Debug)]
pub struct Volume {
    pub name: Arc<str>,
    /// An assembly has none, and holds no point itself.
    pub solid: Option<Arc<Solid>>,
    /// The solid in terms of primitives, if it was written so.
    pub body: Option<Arc<Body>>,
    pub traits: Traits,
    pub placements: Vec<Placement>,
    /// Of the placements' bounds.
    pub index: BoxTree,
    pub bounds: Bounds,
    /// The placements at every depth below it.
    pub descendants: u64,
}

/// What a volume has besides its shape and its contents.
#[derive(Clone, Debug)]
pub struct Traits {
    pub origin: Origin,
    /// As it is referred to.
    pub material: Option<Arc<str>>,
    pub is_gas: bool,
    pub auxiliary: Vec<Auxiliary>,
    /// If its file gives it a potential.
    pub paint: Option<Paint>,
    /// Where to look at a solid that has no end.
    pub view: Option<Bounds>,
    /// It is a surface, a line or a point.
    pub is_thin: bool,
    /// If its file gives its material one.
    pub colour: Option<[u8; 3]>,
}

#[derive(Clone, Debug)]
pub struct Auxiliary {
    pub kind: String,
    pub value: String,
    pub unit: Option<String>,
    pub inner: Vec<Auxiliary>,
}

#[derive(Clone, Debug)]
pub struct Placement {
    pub volume: u32,
    pub copy: i32,
    /// To the mother's coordinates. It can be inverted.
    pub forward: Affine,
    pub name: Option<Arc<str>>,
    pub origin: Arc<Origin>,
    /// It is meant to share points with its siblings, or is known not to.
    pub is_trusted: bool,
}

impl Traits {
    pub fn at(origin: Origin) -> Self {
        Self {
            origin,
            material: None,
            is_gas: false,
            auxiliary: Vec::new(),
            paint: None,
            view: None,
            is_thin: false,
            colour: None,
        }
    }
}

impl Placement {
    pub fn new(volume: usize, transform: &Transform, origin: Arc<Origin>) -> Self {
        let (volume, forward) = (volume as u32, transform.forward);
        Self { volume, copy: 0, forward, name: None, origin, is_trusted: false }
    }

    pub fn transform(&self) -> Transform {
        Transform { forward: self.forward, inverse: self.forward.inverted() }
    }
}

impl Tree {
    pub fn root(&self) -> &Volume {
        &self.library.volumes[self.root]
    }

    /// The volumes at and below the root, in the library's order.
    pub fn reached(&self) -> Vec<usize> {
        self.library.reached_from(self.root)
    }

    /// A box around what there is to see: backdrops count only by what they hold.
    pub fn view(&self) -> Bounds {
        let seen = self.bounds_of(&|id| {
            let volume = &self.library.volumes[id];
            let is_backdrop = self.paints[id].part.as_ref().is_some_and(|part| part.is_backdrop);
            (volume.solid.is_some() && !is_backdrop)
                .then(|| volume.traits.view.unwrap_or(volume.bounds))
        });
        if seen.is_empty() { self.root().traits.view.unwrap_or(self.root().bounds) } else { seen }
    }

    /// Around the boxes that some volumes have, wherever they are placed.
    pub fn bounds_of(&self, own: &dyn Fn(usize) -> Option<Bounds>) -> Bounds {
        let mut seen = vec![Bounds::EMPTY; self.root + 1];
        for id in self.reached() {
            let volume = &self.library.volumes[id];
            seen[id] = own(id).unwrap_or_else(|| {
                let inner = |one: &Placement| seen[one.volume as usize].mapped(&one.forward);
                let all =
                    volume.placements.iter().map(inner).fold(Bounds::EMPTY, |a, b| a.union(&b));
                all.intersection(&volume.bounds)
            });
        }
        seen[self.root]
    }
}

impl Library {
    pub fn reached_from(&self, root: usize) -> Vec<usize> {
        let mut reached = vec![false; root + 1];
        reached[root] = true;
        for id in (0..=root).rev() {
            if reached[id] {
                self.volumes[id]
                    .placements
                    .iter()
                    .for_each(|one| reached[one.volume as usize] = true);
            }
        }
        (0..=root).filter(|id| reached[*id]).collect()
    }

    pub fn placed(&self, placement: &Placement) -> &Volume {
        &self.volumes[placement.volume as usize]
    }
}

/// A name without what Geant4 and ROOT add when they export it: a memory address, and `_refl` for
/// a mirror image.
pub fn plain_name(written: &str) -> &str {
    const FEWEST_DIGITS: usize = 5;
    let is_address = |digits: &str| {
        digits.len() >= FEWEST_DIGITS && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    let without_address = written.rsplit_once("0x").filter(|(_, digits)| is_address(digits));
    let shorter = without_address.map(|(name, _)| name).or(written.strip_suffix("_refl"));
    shorter.filter(|name| !name.is_empty() && written.len() < 10_000).map_or(written, plain_name)
}
