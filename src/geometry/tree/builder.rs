//! Builds a library one volume at a time, and refuses a geometry that is too large.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Body, Cells, ON_SURFACE, Placement, Volume, VolumeAttributes, VolumeLibrary};
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::geometry::shape::Surface;
use crate::geometry::{Bounds, BoxTree, Solid};

const MAX_VOLUMES: u64 = 500_000;
/// This limits the placements that are stored. A volume's daughters count once, however often the
/// volume is placed, so the expanded tree may have any number.
const MAX_PLACEMENTS: u64 = 5_000_000;
const MAX_SHAPES: u64 = 3_000_000;
/// This limits the daughters of one volume, with its assemblies expanded. An assembly holds no
/// point, so nothing else limits the work of looking through nested assemblies.
const MAX_MEMBERS: u64 = 100_000_000;
const MAX_LEVELS: u32 = 100;

/// A volume as its file describes it, before its replicas and divisions are expanded.
#[derive(Clone)]
pub struct VolumeDraft {
    pub name: Arc<str>,
    /// `None` for an assembly.
    pub body: Option<Arc<Body>>,
    pub attributes: VolumeAttributes,
    pub contents: Vec<Content>,
}

/// Something that a file puts inside a volume.
#[derive(Clone)]
pub enum Content {
    Placed(Placement),
    /// Copies of the volume with this id. Their solids are slices of the mother's solid.
    Cells(usize, Box<Cells>),
}

/// Adds volumes to a library, each after its daughters, and enforces the limits on size.
#[derive(Default)]
pub struct LibraryBuilder {
    pub library: VolumeLibrary,
    pub warnings: Vec<Diagnostic>,
    /// One record for each volume of the library.
    records: Vec<VolumeRecord>,
    /// The solid of each body, by the body's address, so that volumes can share it.
    solids: HashMap<*const Body, Arc<Solid>>,
    placement_count: u64,
    shape_count: u64,
}

/// What the builder knows about a volume, beyond what the library keeps.
struct VolumeRecord {
    /// How many levels of daughters are below the volume.
    level: u32,
    /// How many daughters the volume counts as: 1, or all the members of an assembly.
    members: u64,
    /// The contents of the draft, if it has cells. They are expanded again for a resized copy.
    contents: Option<Vec<Content>>,
}

impl LibraryBuilder {
    pub fn volume(&self, id: usize) -> &Volume {
        &self.library.volumes[id]
    }

    /// Returns how many more placements the limit allows.
    pub fn placements_left(&self) -> u64 {
        MAX_PLACEMENTS.saturating_sub(self.placement_count)
    }

    /// Fails if this many more placements would pass the limit.
    pub fn check_placement_limit(
        &self,
        more: u64,
        attributes: &VolumeAttributes,
    ) -> Result<(), Diagnostic> {
        if more > self.placements_left() {
            Err(too_many_placements(&attributes.location))
        } else {
            Ok(())
        }
    }

    /// Adds a volume, and returns its id.
    pub fn add(&mut self, draft: VolumeDraft) -> Result<usize, Diagnostic> {
        let VolumeDraft { name, body, attributes, contents } = draft;
        let has_cells = contents.iter().any(|content| matches!(content, Content::Cells(..)));
        let saved_contents = has_cells.then(|| contents.clone());
        let placements = if has_cells {
            self.expand_cells(contents, body.as_ref(), &name)?
        } else {
            // This reuses the memory of `contents`, which may have millions of entries.
            contents.into_iter().filter_map(Content::placement).collect()
        };
        let solid = body.as_ref().map(|body| self.solid_of(body, &attributes)).transpose()?;
        let id = self.add_solid(name, solid.clone(), attributes, placements)?;
        if let (Some(body), Some(solid)) = (&body, solid) {
            // The volume keeps the body alive, so no other body can get the same address.
            self.solids.insert(Arc::as_ptr(body), solid);
        }
        self.library.volumes[id].body = body;
        self.records[id].contents = saved_contents;
        Ok(id)
    }

    /// Returns the placements of a mother's contents, with one placement for each cell.
    fn expand_cells(
        &mut self,
        contents: Vec<Content>,
        mother: Option<&Arc<Body>>,
        mother_name: &str,
    ) -> Result<Vec<Placement>, Diagnostic> {
        let mut placements = Vec::new();
        for content in contents {
            match content {
                Content::Placed(placement) => placements.push(placement),
                Content::Cells(volume, cells) => {
                    let allowed = self.placements_left();
                    let volume_for = &mut |cell: Arc<Body>| self.resized(volume, cell);
                    let left_over = cells.place(mother, allowed, &mut placements, volume_for)?;
                    if let Some(warning) = cells.overreach_warning(left_over, mother_name) {
                        self.warnings.push(warning);
                    }
                }
            }
        }
        Ok(placements)
    }

    /// Returns the solid of a body. Its shapes count toward the limit only the first time.
    fn solid_of(
        &mut self,
        body: &Arc<Body>,
        attributes: &VolumeAttributes,
    ) -> Result<Arc<Solid>, Diagnostic> {
        if let Some(solid) = self.solids.get(&Arc::as_ptr(body)) {
            return Ok(solid.clone());
        }
        self.shape_count += body.shapes;
        check_limit(self.shape_count, MAX_SHAPES, "shapes", &attributes.location)?;
        Ok(with_tolerance(body.solid()))
    }

    /// Adds a volume whose solid is not made of primitives, or an assembly, and returns its id.
    pub fn add_solid(
        &mut self,
        name: Arc<str>,
        solid: Option<Arc<Solid>>,
        attributes: VolumeAttributes,
        placements: Vec<Placement>,
    ) -> Result<usize, Diagnostic> {
        let id = self.records.len();
        let location = &attributes.location;
        self.check_placement_limit(placements.len() as u64, &attributes)?;
        check_limit(id as u64 + 1, MAX_VOLUMES, "volumes", location)?;

        let mut level = 0;
        let mut members = 0;
        let mut descendants = 0u64;
        for placement in &placements {
            let daughter = &self.records[placement.volume as usize];
            level = level.max(daughter.level + 1);
            members += daughter.members;
            let below_daughter = self.library.placed(placement).descendants;
            descendants = descendants.saturating_add(below_daughter).saturating_add(1);
        }
        check_limit(level.into(), MAX_LEVELS.into(), "levels of volumes", location)?;
        let what = "daughters in one volume, counting those in its assemblies";
        check_limit(members, MAX_MEMBERS, what, location)?;

        let bounds_in_mother = |placement: &Placement| {
            self.library.placed(placement).bounds.mapped(&placement.forward)
        };
        let index = BoxTree::new(&placements.iter().map(bounds_in_mother).collect::<Vec<Bounds>>());
        let bounds = solid.as_ref().map_or(index.bounds(), |solid| solid.bounds());
        self.placement_count += placements.len() as u64;
        let members = if solid.is_some() { 1 } else { members.max(1) };
        self.records.push(VolumeRecord { level, members, contents: None });
        self.library.volumes.push(Volume {
            name,
            solid,
            body: None,
            attributes,
            placements,
            index,
            bounds,
            descendants,
        });
        Ok(id)
    }

    /// Adds a copy of a volume with another body, and returns its id. The copy's cells are cut from
    /// the new body. If both bodies are the same primitive, no copy is needed and `id` is returned.
    pub fn resized(&mut self, id: usize, body: Arc<Body>) -> Result<usize, Diagnostic> {
        let volume = self.volume(id);
        let old = volume.body.as_ref().and_then(|old| old.as_primitive());
        let new = body.as_primitive();
        if new.is_some() && old == new {
            return Ok(id);
        }
        let contents = match &self.records[id].contents {
            Some(contents) => contents.clone(),
            None => volume.placements.iter().cloned().map(Content::Placed).collect(),
        };
        self.add(VolumeDraft {
            name: volume.name.clone(),
            body: Some(body),
            attributes: volume.attributes.clone(),
            contents,
        })
    }
}

impl Content {
    fn placement(self) -> Option<Placement> {
        match self {
            Self::Placed(placement) => Some(placement),
            Self::Cells(..) => None,
        }
    }
}

/// Gives a solid the margin [`ON_SURFACE`], which the solid of every volume has.
pub fn with_tolerance(solid: Solid) -> Arc<Solid> {
    Arc::new(solid.with_margin(ON_SURFACE, Surface::Fractional))
}

pub(super) fn too_many_placements(location: &SourceLocation) -> Diagnostic {
    limit_error(MAX_PLACEMENTS, "placements").at(location)
}

fn check_limit(
    count: u64,
    limit: u64,
    what: &str,
    location: &SourceLocation,
) -> Result<(), Diagnostic> {
    if count <= limit { Ok(()) } else { Err(limit_error(limit, what).at(location)) }
}

fn limit_error(limit: u64, what: &str) -> Diagnostic {
    let message = format!("the geometry passes the limit of {} {what}", with_commas(limit));
    Diagnostic::error(codes::LIMIT_EXCEEDED, message)
}
