//! One drag of a handle, from the press to the release. All its edits are one undo step.

use std::sync::Arc;

use super::Aim;
use crate::app::state::Workspace;
use crate::geometry::Vector;
use crate::ide::picture::{Dragged, Handle, HandleKind, Landmarks, ShapeHandles};

/// An angle snaps to a multiple of this many degrees, or of the second number if snapping is off.
const ANGLE_STEPS: [f64; 2] = [5.0, 0.1];

pub struct HandleDrag {
    shape: Arc<ShapeHandles>,
    pub handle: Handle,
    /// The axis that the slice of the drag cuts across.
    pub across: usize,
    /// The way from the pointer to the handle, when the button was pressed.
    grip: Vector,
    /// What the drag has done to the text so far.
    pub result: Dragged,
    /// The revision of the text after the drag's last edit. Any other means that the user has typed.
    revision: u64,
}

impl HandleDrag {
    pub(super) fn begin(
        shape: Arc<ShapeHandles>,
        handle: Handle,
        aim: &Aim,
        workspace: &Workspace,
    ) -> Option<Self> {
        let buffer = &workspace.tabs.get(&shape.source.path)?.buffer;
        let is_angle = handle.kind == HandleKind::Angle;
        let position = if is_angle { handle.position + handle.arms[0] } else { handle.position };
        (*buffer.text() == *shape.source.text).then(|| Self {
            result: Dragged { edits: Vec::new(), position, description: shape.describe(&handle) },
            grip: handle.position - aim.position,
            across: aim.across,
            revision: buffer.revision(),
            shape,
            handle,
        })
    }

    pub(super) fn move_to(&mut self, aim: &Aim, landmarks: &Landmarks, workspace: &mut Workspace) {
        let start = self.handle.position;
        let gripped = Aim { position: aim.position + self.grip, ..*aim };
        let dragged = match self.handle.kind {
            HandleKind::Angle => {
                self.shape.turn(&self.handle, aim.position, ANGLE_STEPS[usize::from(aim.is_free)])
            }
            HandleKind::Body => {
                self.shape.drag(&self.handle, gripped.stepped_from(start), aim.precision())
            }
            _ => {
                let target = gripped.snapped(&landmarks[self.across], Some(start));
                self.shape.drag(&self.handle, target, aim.precision())
            }
        };
        self.write(dragged, workspace);
    }

    pub(super) fn take_back(&mut self, workspace: &mut Workspace) {
        self.write(Dragged::default(), workspace);
    }

    /// Replaces the drag's earlier edits with new ones.
    fn write(&mut self, dragged: Dragged, workspace: &mut Workspace) {
        let Some(document) = workspace.tabs.get_mut(&self.shape.source.path) else { return };
        let buffer = &mut document.buffer;
        if buffer.revision() != self.revision {
            return;
        }
        if dragged.edits != self.result.edits {
            if !self.result.edits.is_empty() {
                buffer.undo_for_good();
            }
            buffer.apply_edits(&dragged.edits);
            self.revision = buffer.revision();
        }
        self.result = dragged;
    }
}
