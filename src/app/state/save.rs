//! The background job of Save PA and of Export.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::build::{Finished, Order, Picture, build_array, compile_active};
use crate::array::Array;
use crate::exact::Exact;
use crate::export::{Export, PointFormat, Written, write_meshes};
use crate::formats::{Columns, Format, is_fast_adjust, numpy, stl, write_array};
use crate::meshing::{Bodies, Shapes, Voxels};
use crate::model::tidy;
use crate::progress::Progress;
use crate::scene::Locate;
use crate::source::{Diagnostic, identity};
use crate::voxel::{Numbered, Plan, Voxelizer, numbering, with_surface};
use crate::wording::counted;

pub struct Save {
    pub path: PathBuf,
    pub export: Export,
    /// A mesh goes into one file for each body.
    pub split: bool,
    /// The files that are open, or that the geometry reads.
    pub inputs: BTreeSet<PathBuf>,
    pub content: Content,
}

pub enum Content {
    /// With the reason why it is stale, if it is.
    Shown(Arc<Picture>, Option<String>),
    /// The picture had not caught up, so the job makes the array itself.
    Ordered(Box<Order>),
    /// The active file, as it is written.
    Text(Box<Order>),
}

impl Save {
    /// Gives the lines for the log.
    pub fn run(self, progress: &Progress) -> Written {
        let Finished { array, plans, corner, stale } = match &self.content {
            Content::Text(order) => {
                return self.write_text(order, progress).map(|said| self.saved(said, ""));
            }
            Content::Shown(picture, stale) => {
                let Picture { array, plans, corner, .. } = &**picture;
                Finished {
                    array: array.clone(),
                    plans: plans.clone(),
                    corner: *corner,
                    stale: stale.clone(),
                }
            }
            Content::Ordered(order) => build_array(order, progress)?,
        };
        let lacking = plans.iter().find_map(|plan| plan.tree.as_ref()?.warning_for_arrays());
        let messages = match self.export {
            Export::Points(format) => {
                let columns = Columns::new(&array, corner.unwrap_or_default());
                self.saved(format.write(&columns, &self.path, progress)?, "")
            }
            Export::Stl => {
                let voxels = Voxels::new(&array, corner.unwrap_or_default(), self.split);
                let said = self.write_meshes(&voxels, progress)?;
                self.saved(said, ", from the array's points")
            }
            _ => self.write_array(&array, &plans, progress)?,
        };
        let stale = stale.map(|cause| {
            Diagnostic::warning(format!(
                "this is the last good array, not that of the present text ({cause})"
            ))
        });
        Ok(lacking.into_iter().chain(messages).chain(stale).collect())
    }

    fn saved(&self, mut messages: Vec<Diagnostic>, remark: &str) -> Vec<Diagnostic> {
        let what =
            if self.split { "the parts".to_owned() } else { self.path.display().to_string() };
        messages.push(Diagnostic::note(format!("saved {what}{remark}")));
        messages
    }

    pub fn protect_input(&self, output: &Path) -> Result<(), Diagnostic> {
        if self.inputs.contains(&identity(output)) {
            return Err(refusal(output, "this file is open, or is a part of the geometry"));
        }
        Ok(())
    }

    fn write_meshes(&self, bodies: &dyn Bodies, progress: &Progress) -> Written {
        for (file, _) in stl::files(bodies, &self.path, self.split) {
            self.protect_input(&file)?;
            // The user was asked only about the name that they gave.
            if file != self.path && file.exists() && !stl::is_ours(&file) {
                return Err(refusal(&file, "this file is in the way, and geomf did not write it"));
            }
        }
        write_meshes(bodies, &self.path, self.split, progress)
    }

    fn write_array(&self, array: &Array, plans: &[Plan], progress: &Progress) -> Written {
        let array = with_surface(array, plans, Voxelizer::Fast, progress)?;
        let numbered = if is_fast_adjust(&self.path) { Numbered::Yes } else { Numbered::No };
        let mut messages = numbering(array.inks(), &array.ink_extents(), numbered);
        messages.extend(write_array(&array, &self.path, progress)?);
        let metal = counted(array.summary().electrode_points(), "electrode point");
        let has_surface = array.has_surface() && self.export == Export::Array(Format::Pa);
        let surface = if has_surface { ", and its .pa-surf" } else { "" };
        Ok(self.saved(messages, &format!(": {}, {metal}{surface}", array.grid().size_name())))
    }

    fn write_text(&self, order: &Order, progress: &Progress) -> Written {
        let model = compile_active(order, progress)?;
        if let (Some(curves), Export::Points(PointFormat::Npz)) =
            (&model.findings.curves, self.export)
        {
            return numpy::write_curves(curves, &self.path).map(|()| Vec::new());
        }
        model.require_geometry()?;
        let exact = Exact::of(&model, &Locate::default(), None)?;
        if let Export::Shapes(format) = self.export {
            return format.write(&exact, &self.path, progress);
        }
        let said = self.write_meshes(&Shapes::new(&exact, None, self.split), progress)?;
        Ok([tidy(exact.notes), said].concat())
    }
}

fn refusal(output: &Path, cause: &str) -> Diagnostic {
    let error = Diagnostic::error(format!("not written: {cause}"));
    error.with_hint("give the output another name").in_file(output)
}
