//! A tree of volumes, the form in which particle detectors are described. Each volume has a solid,
//! and is the mother of the volumes that are placed in it, its daughters.
//!
//! A point belongs to the deepest volume that holds it. A daughter counts only inside its mother,
//! and where two siblings overlap the later one wins. A volume is stored once, however often it is
//! placed. Its id is its index in [`VolumeLibrary::volumes`].

mod body;
mod builder;
mod cells;
mod from_fills;
mod material;
mod primitive;
mod roles;
mod slicer;
pub mod solids;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use body::{Body, BodyKind, Operation};
pub use builder::{Content, LibraryBuilder, VolumeDraft, with_tolerance};
pub use cells::{Axis, Cells, Layout};
pub use from_fills::ArrayContext;
pub use material::{Component, Material, MaterialKind, is_known_gas};
pub use primitive::{Kind, Primitive};
pub use roles::ElectrodeRule;

use super::{Affine, Bounds, BoxTree, PointProperties, Solid, Transform};
use crate::base::SourceLocation;

/// A point within this many cells of a solid counts as inside it. Without this tolerance, rounding
/// would drop some points of a face that lies exactly on the grid.
pub const ON_SURFACE: f64 = 1e-8;

/// A library of volumes, with a choice of the root and of the potentials.
#[derive(Clone, Debug)]
pub struct VolumeTree {
    pub library: Arc<VolumeLibrary>,
    pub root: usize,
    /// What each volume writes to its points, by the id of the volume.
    pub volume_properties: Vec<PointProperties>,
    /// No volume was given a potential, so all solid matter is treated as an electrode at 0.
    pub has_no_potentials: bool,
    /// A grid point within this many cells of a thin volume counts as inside it.
    pub thin_margin: f64,
}

/// All the volumes and materials that a file defines.
#[derive(Debug, Default)]
pub struct VolumeLibrary {
    /// Each volume comes after all the volumes that it places.
    pub volumes: Vec<Volume>,
    /// The volumes that the file offers as roots. The first is the default.
    pub roots: Vec<usize>,
    /// GDML's setups, each as its name and its root volume.
    pub setups: Vec<(String, usize)>,
    pub materials: Vec<Material>,
    /// The entries of GDML's `<userinfo>`.
    pub user_info: Vec<Auxiliary>,
    /// The kinds of thing in the file that have no bearing on its geometry, and were not kept.
    pub skipped_kinds: BTreeSet<String>,
    /// The daughters of the root are known to share no more than their surfaces.
    pub is_disjoint: bool,
}

/// A named solid with its daughters. Geant4 calls this a logical volume.
#[derive(Debug)]
pub struct Volume {
    pub name: Arc<str>,
    /// `None` for an assembly, which only groups its daughters and holds no point itself.
    pub solid: Option<Arc<Solid>>,
    /// The solid in terms of primitives, if the file describes it in that way.
    pub body: Option<Arc<Body>>,
    pub attributes: VolumeAttributes,
    pub placements: Vec<Placement>,
    /// Finds placements by their bounds. Its items are indices into `placements`.
    pub index: BoxTree,
    /// A box around the solid, or around the daughters of an assembly.
    pub bounds: Bounds,
    /// The number of placements at every depth below this volume.
    pub descendants: u64,
}

/// What a volume has besides its shape and its contents.
#[derive(Clone, Debug)]
pub struct VolumeAttributes {
    pub location: SourceLocation,
    /// The name by which the file refers to the material.
    pub material: Option<Arc<str>>,
    pub is_gas: bool,
    pub auxiliary: Vec<Auxiliary>,
    /// `None` unless the file gives the volume a potential.
    pub properties: Option<PointProperties>,
    /// The box to show in place of the bounds, as for an infinite solid.
    pub view: Option<Bounds>,
    /// The volume is a surface, a line or a point.
    pub is_thin: bool,
    /// The colour that the file gives to the volume's material.
    pub colour: Option<[u8; 3]>,
}

/// A free-form property, as GDML's `<auxiliary>` gives it.
#[derive(Clone, Debug)]
pub struct Auxiliary {
    pub kind: String,
    pub value: String,
    pub unit: Option<String>,
    pub inner: Vec<Auxiliary>,
}

/// One copy of a volume inside its mother. Geant4 calls this a physical volume.
#[derive(Clone, Debug)]
pub struct Placement {
    /// The id of the daughter.
    pub volume: u32,
    /// The copy number, which tells placements of the same volume apart.
    pub copy: i32,
    /// The map from the daughter's coordinates to the mother's. It always has an inverse.
    pub forward: Affine,
    pub name: Option<Arc<str>>,
    pub location: Arc<SourceLocation>,
    /// The overlap check skips this placement, because it is meant to overlap its siblings or is
    /// known not to.
    pub skips_overlap_check: bool,
}

impl VolumeAttributes {
    /// Returns the attributes of a volume that has only a place in a file.
    pub fn at(location: SourceLocation) -> Self {
        Self {
            location,
            material: None,
            is_gas: false,
            auxiliary: Vec::new(),
            properties: None,
            view: None,
            is_thin: false,
            colour: None,
        }
    }
}

impl Placement {
    pub fn new(volume: usize, transform: &Transform, location: Arc<SourceLocation>) -> Self {
        Self {
            volume: volume as u32,
            copy: 0,
            forward: transform.forward,
            name: None,
            location,
            skips_overlap_check: false,
        }
    }

    pub fn transform(&self) -> Transform {
        Transform { forward: self.forward, inverse: self.forward.inverted() }
    }
}

impl VolumeTree {
    pub fn root(&self) -> &Volume {
        &self.library.volumes[self.root]
    }

    /// Returns the ids of the root and of all volumes below it, in rising order.
    pub fn reached(&self) -> Vec<usize> {
        self.library.reached_from(self.root)
    }

    /// Returns a box around what there is to see. A background volume does not count, but the
    /// volumes inside it do.
    pub fn view(&self) -> Bounds {
        let visible = self.bounds_of(&|id| {
            let volume = &self.library.volumes[id];
            let part = self.volume_properties[id].part.as_ref();
            let is_background = part.is_some_and(|part| part.is_background);
            (volume.solid.is_some() && !is_background).then(|| volume.view_bounds())
        });
        if visible.is_empty() { self.root().view_bounds() } else { visible }
    }

    /// Returns a box around all placements of some volumes. `own_bounds` gives the box of each
    /// volume that counts. Where it gives `None`, the volume's daughters are looked at instead.
    pub fn bounds_of(&self, own_bounds: &dyn Fn(usize) -> Option<Bounds>) -> Bounds {
        let mut bounds = vec![Bounds::EMPTY; self.root + 1];
        for id in self.reached() {
            let volume = &self.library.volumes[id];
            bounds[id] = own_bounds(id).unwrap_or_else(|| {
                let mut all = Bounds::EMPTY;
                for placement in &volume.placements {
                    all = all.union(&bounds[placement.volume as usize].mapped(&placement.forward));
                }
                all.intersection(&volume.bounds)
            });
        }
        bounds[self.root]
    }
}

impl Volume {
    /// Returns the box to show, which is finite even if the solid is not.
    pub fn view_bounds(&self) -> Bounds {
        self.attributes.view.unwrap_or(self.bounds)
    }
}

impl VolumeLibrary {
    /// Returns the ids of `root` and of all volumes below it, in rising order.
    pub fn reached_from(&self, root: usize) -> Vec<usize> {
        let mut is_reached = vec![false; root + 1];
        is_reached[root] = true;
        for id in (0..=root).rev() {
            if is_reached[id] {
                for placement in &self.volumes[id].placements {
                    is_reached[placement.volume as usize] = true;
                }
            }
        }
        (0..=root).filter(|id| is_reached[*id]).collect()
    }

    /// Returns the volume that a placement places.
    pub fn placed(&self, placement: &Placement) -> &Volume {
        &self.volumes[placement.volume as usize]
    }
}

/// Returns a name without the suffixes that Geant4 and ROOT add when they export it: a memory
/// address, and `_refl` for a mirror image.
pub fn plain_name(name: &str) -> &str {
    const MIN_ADDRESS_DIGITS: usize = 5;
    /// A name of this length is left as it is, which limits the depth of the recursion.
    const MAX_LENGTH: usize = 10_000;
    let is_address = |digits: &str| {
        digits.len() >= MIN_ADDRESS_DIGITS && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    let stem = match name.rsplit_once("0x") {
        Some((stem, digits)) if is_address(digits) => Some(stem),
        _ => name.strip_suffix("_refl"),
    };
    match stem {
        Some(stem) if !stem.is_empty() && name.len() < MAX_LENGTH => plain_name(stem),
        _ => name,
    }
}
