//! The background job of Save PA.

use std::path::PathBuf;
use std::sync::Arc;

use super::build::{Order, Picture, build_array};
use crate::formats::{Format, is_fast_adjust, write_array};
use crate::progress::Progress;
use crate::source::Diagnostic;
use crate::voxel::{Numbered, Voxelizer, numbering, with_surface};
use crate::wording::counted;

pub struct Save {
    pub path: PathBuf,
    pub content: Content,
}

pub enum Content {
    /// With the reason why it is stale, if it is.
    Shown(Arc<Picture>, Option<String>),
    /// The picture had not caught up, so the job makes the array itself.
    Ordered(Box<Order>),
}

impl Save {
    /// Gives the lines for the log.
    pub fn run(self, progress: &Progress) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (array, stale) = match &self.content {
            Content::Shown(picture, stale) => (
                with_surface(&picture.array, &picture.plans, Voxelizer::Fast, progress)?,
                stale.clone(),
            ),
            Content::Ordered(order) => {
                let (array, plans, stale) = build_array(order, progress)?;
                (with_surface(&array, &plans, Voxelizer::Fast, progress)?, stale)
            }
        };
        let stale = stale.map(|cause| {
            Diagnostic::warning(format!(
                "this is the last good array, not that of the present text ({cause})"
            ))
        });
        let numbered = if is_fast_adjust(&self.path) { Numbered::Yes } else { Numbered::No };
        let mut messages = numbering(array.inks(), &array.ink_extents(), numbered);
        messages.extend(write_array(&array, &self.path, progress)?);
        let metal = counted(array.summary().electrode_points(), "electrode point");
        let surface = if array.has_surface() && Format::of_output(&self.path)? == Format::Pa {
            ", and its .pa-surf"
        } else {
            ""
        };
        let saved = format!(
            "saved {}: {}, {metal}{surface}",
            self.path.display(),
            array.grid().size_name()
        );
        Ok(messages.into_iter().chain([Diagnostic::note(saved)]).chain(stale).collect())
    }
}
