//! Drawing and dragging in the picture. Both edit the text, and the picture follows from that.

mod aim;
mod drag;
#[cfg(test)]
mod tests;
mod tool;
mod writing;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

pub use aim::{Aim, Lattice};
pub use drag::HandleDrag;
pub use tool::{DepthChoice, DrawTool};

use super::Workspace;
use super::array_editor::Freshness;
use super::background_value::BackgroundValue;
use crate::base::{Progress, Span};
use crate::geometry::Vector;
use crate::ide::picture::{Handle, Landmarks, ShapeHandles, Sketch};

#[derive(Default)]
pub struct Modifying {
    /// The tool keeps its settings while it is off.
    pub tool: DrawTool,
    is_drawing: bool,
    drag: Option<HandleDrag>,
    /// The sketches that wait for the build of the text before them.
    waiting: VecDeque<Sketch>,
    /// A gesture has changed the text, and the picture has not yet caught up.
    awaits_picture: bool,
    guides: Guides,
    guides_job: BackgroundValue<GuidesKey, Guides>,
    /// The key of the guides that are wanted now.
    wanted: Option<GuidesKey>,
    /// The place that the user last pointed at, in millimetres.
    pub near: Vector,
}

/// What the pointer can take hold of, and what it snaps to.
#[derive(Clone, Default)]
struct Guides {
    handles: Option<Arc<ShapeHandles>>,
    landmarks: Arc<Landmarks>,
}

/// Everything that the guides depend on.
#[derive(Clone, PartialEq)]
struct GuidesKey {
    snapshot_id: u64,
    /// The tab in front and its cursor. This is `None` while drawing, which needs no handles.
    cursor: Option<(PathBuf, usize)>,
    near: Vector,
}

impl Modifying {
    pub fn is_drawing(&self) -> bool {
        self.is_drawing
    }

    pub fn set_drawing(&mut self, is_drawing: bool) {
        self.is_drawing = is_drawing;
        self.tool.clear();
    }

    /// Whether a shape is being drawn, or has been drawn and is not yet in the text.
    pub fn has_new_shape(&self) -> bool {
        self.is_drawing || !self.waiting.is_empty()
    }

    /// Whether a change of the grid would be the result of a gesture. The slices must then hold still,
    /// or the pointer would no longer be where the user put it.
    pub fn holds_slices(&self) -> bool {
        self.drag.is_some() || self.awaits_picture
    }

    pub fn is_working(&self) -> bool {
        self.guides_job.is_working() || !self.waiting.is_empty()
    }

    pub fn drag(&self) -> Option<&HandleDrag> {
        self.drag.as_ref()
    }

    /// Returns the handles of the shape at the cursor. They may be a keystroke behind the text.
    pub fn handles(&self) -> Option<&Arc<ShapeHandles>> {
        self.guides.handles.as_ref().filter(|_| !self.is_drawing)
    }

    /// Whether the handles are those of the present cursor and the present picture.
    fn has_current_handles(&self) -> bool {
        self.handles().is_some()
            && self.wanted.as_ref().is_some_and(|key| self.guides_job.has_answered(key))
    }

    /// Shows where the next point of a sketch would go.
    pub fn point_at(&mut self, aim: Option<&Aim>) {
        self.tool.point_at(aim, &self.guides.landmarks);
    }

    /// Adds a point to the sketch. `crosshair` gives the axis of a revolution.
    pub fn add_point(&mut self, aim: &Aim, crosshair: Vector) {
        self.point_at(Some(aim));
        self.waiting.extend(self.tool.add_point(aim, crosshair));
    }

    /// Takes hold of a handle of [`Self::handles`], unless the text has changed since they were found.
    pub fn begin_drag(&mut self, handle: &Handle, aim: &Aim, workspace: &Workspace) {
        if self.has_current_handles()
            && let Some(shape) = self.handles()
        {
            self.drag = HandleDrag::begin(shape.clone(), handle.clone(), aim, workspace);
        }
    }

    pub fn drag_to(&mut self, aim: &Aim, workspace: &mut Workspace) {
        if let Some(drag) = &mut self.drag {
            drag.move_to(aim, &self.guides.landmarks, workspace);
        }
    }

    pub fn end_drag(&mut self) {
        if self.drag.take().is_some_and(|drag| !drag.result.edits.is_empty()) {
            self.forget_guides();
        }
    }

    /// Takes back the drag, or else drops the unfinished sketch, or else turns the tool off.
    pub fn cancel(&mut self, workspace: &mut Workspace) {
        if let Some(drag) = &mut self.drag {
            drag.take_back(workspace);
            self.end_drag();
        } else if self.tool.points().is_empty() {
            self.is_drawing = false;
        }
        self.tool.clear();
    }

    /// Writes the sketches that are due, and keeps the guides up to date. Call this in every frame.
    pub fn update(&mut self, workspace: &mut Workspace) {
        if !self.waiting.is_empty() || self.awaits_picture {
            workspace.take_changes();
        }
        let is_building = matches!(workspace.array.freshness(), Freshness::Building);
        self.awaits_picture &= is_building;
        self.awaits_picture |= self.drag.is_some() || !self.waiting.is_empty();
        if !is_building && let Some(sketch) = self.waiting.pop_front() {
            if let Some(not_yet_written) = workspace.write_sketch(sketch) {
                self.waiting.push_front(not_yet_written);
            }
            (workspace.wake)();
        }
        if let Some(result) = self.guides_job.finished() {
            self.guides = result.unwrap_or_default();
        }
        self.wanted = None;
        self.tool.obstacle = match workspace.array.freshness() {
            Freshness::Current | Freshness::Building => None,
            Freshness::OutOfDate(_) => {
                Some("The picture is out of date. Turn Live on, or choose Update Array.")
            }
            Freshness::LastGood(_) => Some("The text has errors. Fix them before you draw."),
        };
        match workspace.array.freshness() {
            _ if self.drag.is_some() => {}
            Freshness::Current => self.renew_guides(workspace),
            Freshness::Building => {}
            Freshness::OutOfDate(_) | Freshness::LastGood(_) => self.forget_guides(),
        }
    }

    fn forget_guides(&mut self) {
        self.guides = Guides::default();
        self.guides_job = BackgroundValue::default();
    }

    fn renew_guides(&mut self, workspace: &Workspace) {
        let shows_handles = !self.is_drawing && !workspace.inspection.highlight_off;
        let cursor = workspace.gem_cursor().filter(|_| shows_handles);
        let snapshot = workspace.array.snapshot().filter(|_| self.is_drawing || cursor.is_some());
        let Some(snapshot) = snapshot else { return self.forget_guides() };
        let key = GuidesKey { snapshot_id: snapshot.id, cursor, near: self.near };
        self.wanted = Some(key.clone());
        self.guides_job.request(key.clone(), &workspace.wake, || {
            let snapshot = snapshot.clone();
            move |_: &Progress| Ok(Guides::find(&snapshot, &key).unwrap_or_default())
        });
    }
}

impl Guides {
    fn find(snapshot: &super::ArraySnapshot, key: &GuidesKey) -> Option<Self> {
        let path = key.cursor.as_ref().map(|(path, _)| path.as_path());
        let picture = writing::picture_with(&snapshot.built, path)?;
        let Some((path, cursor)) = &key.cursor else {
            return Some(Self {
                handles: None,
                landmarks: Arc::new(picture.landmarks(&|_| false)),
            });
        };
        let handles = picture.handles(path, *cursor, key.near)?;
        // A shape must not snap to itself, nor a transform to the shapes that move with it.
        let is_own = |name: &Span| {
            name.path() == handles.source.path && handles.call.contains(&name.range.start)
        };
        let landmarks = Arc::new(picture.landmarks(&is_own));
        Some(Self { handles: Some(Arc::new(handles)), landmarks })
    }
}
