//! Puts a library together, volume by volume, within limits.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Body, Cells, Library, ON_SURFACE, Placement, Traits, Volume};
use crate::scene::shape::Surface;
use crate::scene::{Bounds, BoxTree, Solid};
use crate::source::{Diagnostic, Origin};
use crate::wording::grouped;

const MOST_VOLUMES: u64 = 500_000;
/// As stored. With those inside placed volumes there may be any number.
const MOST_PLACEMENTS: u64 = 5_000_000;
const MOST_SHAPES: u64 = 3_000_000;
/// Assemblies hold no point, so nothing else bounds the work of looking through them.
const MOST_MEMBERS: u64 = 100_000_000;
const MOST_LEVELS: u32 = 100;

/// A volume as it is written.
#[derive(Clone)]
pub struct Draft {
    pub name: Arc<str>,
    pub body: Option<Arc<Body>>,
    pub traits: Traits,
    pub contents: Vec<Content>,
}

#[derive(Clone)]
pub enum Content {
    Placed(Placement),
    /// Of a volume. What they come to depends on the mother's solid.
    Cells(usize, Box<Cells>),
}

#[derive(Default)]
pub struct Builder {
    pub library: Library,
    pub warnings: Vec<Diagnostic>,
    notes: Vec<Note>,
    solids: HashMap<*const Body, Arc<Solid>>,
    placements: u64,
    shapes: u64,
}

struct Note {
    level: u32,
    /// The volumes that it stands for as a daughter: itself, or all in an assembly.
    members: u64,
    /// What was written, if it is not just the placements.
    contents: Option<Vec<Content>>,
}

impl Builder {
    pub fn volume(&self, id: usize) -> &Volume {
        &self.library.volumes[id]
    }

    /// How many more placements there may be.
    pub fn room(&self) -> u64 {
        MOST_PLACEMENTS.saturating_sub(self.placements)
    }

    /// Refuses to go on if so many more placements would pass the limit.
    pub fn make_room(&self, more: u64, traits: &Traits) -> Result<(), Diagnostic> {
        if more > self.room() { Err(too_many_placements(&traits.origin)) } else { Ok(()) }
    }

    pub fn add(&mut self, draft: Draft) -> Result<usize, Diagnostic> {
        let Draft { name, body, traits, contents } = draft;
        let has_cells = contents.iter().any(|content| matches!(content, Content::Cells(..)));
        let (written, mut placements) = (has_cells.then(|| contents.clone()), Vec::new());
        if has_cells {
            for content in contents {
                match content {
                    Content::Placed(placement) => placements.push(placement),
                    Content::Cells(volume, cells) => {
                        let (room, resized) =
                            (self.room(), &mut |cell: Arc<Body>| self.resized(volume, cell));
                        let left_over =
                            cells.place(body.as_ref(), room, &mut placements, resized)?;
                        self.warnings.extend(cells.overreach(left_over, &name));
                    }
                }
            }
        } else {
            // Collected in place: there may be millions.
            placements = contents.into_iter().filter_map(Content::placement).collect();
        }
        let solid = body.as_ref().map(|body| self.solid_of(body, &traits)).transpose()?;
        let id = self.add_solid(name, solid.clone(), traits, placements)?;
        // The volume keeps the body alive, and so its address taken.
        self.solids.extend(body.as_ref().map(Arc::as_ptr).zip(solid));
        (self.library.volumes[id].body, self.notes[id].contents) = (body, written);
        Ok(id)
    }

    fn solid_of(&mut self, body: &Arc<Body>, traits: &Traits) -> Result<Arc<Solid>, Diagnostic> {
        if let Some(solid) = self.solids.get(&Arc::as_ptr(body)) {
            return Ok(solid.clone());
        }
        self.shapes += body.shapes;
        within(self.shapes, MOST_SHAPES, "shapes", traits)?;
        Ok(with_tolerance(body.solid()))
    }

    /// For a solid that is not made of primitives.
    pub fn add_solid(
        &mut self,
        name: Arc<str>,
        solid: Option<Arc<Solid>>,
        traits: Traits,
        placements: Vec<Placement>,
    ) -> Result<usize, Diagnostic> {
        self.make_room(placements.len() as u64, &traits)?;
        within(self.notes.len() as u64 + 1, MOST_VOLUMES, "volumes", &traits)?;
        let (mut level, mut members, mut descendants) = (0, 0, 0u64);
        for placement in &placements {
            let note = &self.notes[placement.volume as usize];
            (level, members) = (level.max(note.level + 1), members + note.members);
            descendants = descendants
                .saturating_add(self.library.placed(placement).descendants)
                .saturating_add(1);
        }
        within(level.into(), MOST_LEVELS.into(), "levels of volumes", &traits)?;
        within(
            members,
            MOST_MEMBERS,
            "daughters in one volume, with those in its assemblies",
            &traits,
        )?;
        let boxes =
            placements.iter().map(|one| self.library.placed(one).bounds.mapped(&one.forward));
        let index = BoxTree::new(&boxes.collect::<Vec<Bounds>>());
        let bounds = solid.as_ref().map_or(index.bounds(), |solid| solid.bounds());
        self.placements += placements.len() as u64;
        let members = if solid.is_some() { 1 } else { members.max(1) };
        self.notes.push(Note { level, members, contents: None });
        self.library.volumes.push(Volume {
            name,
            solid,
            body: None,
            traits,
            placements,
            index,
            bounds,
            descendants,
        });
        Ok(self.notes.len() - 1)
    }

    /// A volume with another solid, and its cells cut anew from that.
    pub fn resized(&mut self, id: usize, body: Arc<Body>) -> Result<usize, Diagnostic> {
        let (volume, new) = (self.volume(id), body.as_primitive());
        if new.is_some() && volume.body.as_ref().and_then(|old| old.as_primitive()) == new {
            return Ok(id);
        }
        let placed = || volume.placements.iter().cloned().map(Content::Placed).collect();
        self.add(Draft {
            name: volume.name.clone(),
            body: Some(body),
            traits: volume.traits.clone(),
            contents: self.notes[id].contents.clone().unwrap_or_else(placed),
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

/// As a volume has it: with its surface.
pub fn with_tolerance(solid: Solid) -> Arc<Solid> {
    Arc::new(solid.with_margin(ON_SURFACE, Surface::Fractional))
}

pub(super) fn too_many_placements(origin: &Origin) -> Diagnostic {
    beyond(MOST_PLACEMENTS, "placements written out").at(origin)
}

fn within(count: u64, limit: u64, what: &str, traits: &Traits) -> Result<(), Diagnostic> {
    if count <= limit { Ok(()) } else { Err(beyond(limit, what).at(&traits.origin)) }
}

fn beyond(limit: u64, what: &str) -> Diagnostic {
    Diagnostic::error(format!("the geometry passes the limit of {} {what}", grouped(limit)))
}
