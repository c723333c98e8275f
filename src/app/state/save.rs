//! The background job of Save PA and of Export.

use std::path::PathBuf;
use std::sync::Arc;

use super::build::{Order, Picture, build_array, compile_active};
use crate::exact::Exact;
use crate::export::write_shapes;
use crate::formats::{Format, is_fast_adjust, write_array};
use crate::progress::Progress;
use crate::scene::Locate;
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
    /// Those of the active file, as it is written.
    Shapes(Box<Order>),
}

impl Save {
    /// Gives the lines for the log.
    pub fn run(self, progress: &Progress) -> Result<Vec<Diagnostic>, Diagnostic> {
        let built;
        let (array, plans, stale) = match &self.content {
            Content::Shapes(order) => return self.write_shapes(order, progress),
            Content::Shown(picture, stale) => (&picture.array, &picture.plans, stale.clone()),
            Content::Ordered(order) => {
                built = build_array(order, progress)?;
                (&built.0, &built.1, built.2.clone())
            }
        };
        let array = with_surface(array, plans, Voxelizer::Fast, progress)?;
        let stale = stale.map(|cause| {
            Diagnostic::warning(format!(
                "this is the last good array, not that of the present text ({cause})"
            ))
        });
        let numbered = if is_fast_adjust(&self.path) { Numbered::Yes } else { Numbered::No };
        let mut messages = numbering(array.inks(), &array.ink_extents(), numbered);
        messages.extend(plans.iter().find_map(|plan| plan.tree.as_ref()?.warning_for_arrays()));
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

    fn write_shapes(
        &self,
        order: &Order,
        progress: &Progress,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let model = compile_active(order, progress)?;
        let mut messages =
            write_shapes(&Exact::of(&model, &Locate::default(), None)?, &self.path, progress)?;
        messages.push(Diagnostic::note(format!("saved {}", self.path.display())));
        Ok(messages)
    }
}
