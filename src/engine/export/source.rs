//! What an export is made from, and how that gives points or exact shapes.

use std::borrow::Cow;
use std::sync::Arc;

use super::ProtectedFiles;
use crate::base::{Diagnostic, Failure, Progress, codes, sorted_without_repeats};
use crate::engine::shapes::{ShapeGrid, can_join, no_shapes};
use crate::engine::{BuiltArray, Fallback, GridOptions, Input};
use crate::formats::surface_path;
use crate::geometry::{ExactShapes, Locate};
use crate::model::{Curves, Model};
use crate::voxel::NumberingCheck;

#[derive(Clone, Copy)]
pub enum ExportSource<'a> {
    /// An array that exists already. Its points are written as they are.
    Built(&'a BuiltArray),
    /// A geometry. It gets a grid only if the format holds points.
    Geometry(&'a Arc<Model>, &'a GridOptions),
}

impl<'a> ExportSource<'a> {
    fn models(self) -> Vec<&'a Arc<Model>> {
        match self {
            Self::Built(built) => built.models().collect(),
            Self::Geometry(model, _) => vec![model],
        }
    }

    pub(super) fn add_inputs_to(self, protected: &mut ProtectedFiles) {
        for model in self.models() {
            protected.add(&model.inputs);
        }
        if let Self::Geometry(_, GridOptions { into: Some(base), .. }) = self {
            protected.add([base]);
            protected.add(Some(surface_path(base)).filter(|surface| surface.exists()));
        }
    }

    /// The curves, if the source is one file that holds a plot.
    pub(super) fn plot(self) -> Option<&'a Curves> {
        match self.models()[..] {
            [only] => only.extras.curves.as_deref(),
            _ => None,
        }
    }

    pub(super) fn require_geometry(self) -> Result<(), Diagnostic> {
        self.models().into_iter().try_for_each(|model| model.require_geometry())
    }

    /// A warning if the points come from a tree in which no volume has a potential.
    pub(super) fn missing_potentials_warning(self) -> Option<Diagnostic> {
        self.models().into_iter().find_map(|model| model.scene.tree()?.warning_for_arrays())
    }

    pub(super) fn built(
        self,
        fallback: Fallback<'_>,
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<Cow<'a, BuiltArray>, Failure> {
        match self {
            Self::Built(built) => Ok(Cow::Borrowed(built)),
            Self::Geometry(model, options) => {
                let input = Input::Geometry(model.clone());
                input.build(options, fallback, progress, messages).map(Cow::Owned)
            }
        }
    }

    /// Does what [`Self::built`] does, and adds the warnings that the points give cause for.
    pub(super) fn checked_points(
        self,
        fallback: Fallback<'_>,
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<Cow<'a, BuiltArray>, Failure> {
        messages.extend(self.missing_potentials_warning());
        let built = self.built(fallback, progress, messages)?;
        let mut warnings = built.warnings_of_losses(progress)?;
        if matches!(self, Self::Geometry(..)) {
            warnings.extend(built.warnings_of_last_insert(NumberingCheck::Never, progress)?);
        }
        messages.extend(sorted_without_repeats(warnings));
        Ok(built)
    }

    /// Whether everything in the source is known as exact shapes, and not only as grid points.
    pub(super) fn has_exact_shapes(self) -> bool {
        match self {
            Self::Built(built) => built.base.array.is_blank() && can_join(&built.inserts),
            Self::Geometry(_, options) => options.size.is_none() && options.into.is_none(),
        }
    }

    /// The step that the user chose for a mesh of the exact shapes, in millimetres.
    pub(super) fn mesh_step(self) -> Option<f64> {
        match self {
            Self::Built(_) => None,
            Self::Geometry(_, options) => options.spacing,
        }
    }

    /// The exact shapes. For a geometry, `cell` replaces the cell size of its `pa_define`.
    pub(super) fn shapes(self, cell: Option<f64>) -> Result<ExactShapes, Diagnostic> {
        match self {
            Self::Built(built) if !built.base.array.is_blank() => {
                Err(no_shapes("the points of a loaded or doubled array are not shapes"))
            }
            Self::Built(built) => ShapeGrid::of_base(&built.base).exact_shapes(&built.inserts),
            Self::Geometry(..) if !self.has_exact_shapes() => {
                let message = "this format holds exact shapes, so it has no size and no base array";
                Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message)
                    .with_command_hint("leave out --size and --into"))
            }
            Self::Geometry(model, options) => {
                let grid = ShapeGrid::of_model(model, cell);
                let mut shapes = grid.exact_shapes(&[grid.place(model, options)])?;
                if let Some(bounds) = options.bounds {
                    shapes.clip_bounds = bounds.mapped(&shapes.frame.inverse);
                }
                Ok(shapes)
            }
        }
    }

    /// The exact shapes for GDML or SET. A tree of volumes keeps its own placements in those
    /// formats, so it cannot be moved or cut.
    pub(super) fn shapes_for_detector(self) -> Result<ExactShapes, Diagnostic> {
        match self {
            Self::Built(built) => {
                let shapes = self.shapes(None)?;
                let is_moved_tree = built.inserts.iter().any(|insert| {
                    insert.model.scene.tree().is_some() && insert.transform != Locate::default()
                });
                if is_moved_tree {
                    let message = "a tree of volumes cannot be written to GDML or SET under an initial transform";
                    let error = Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message);
                    return Err(error.with_hint("reset the transform, or export an STL file"));
                }
                Ok(shapes)
            }
            Self::Geometry(model, options) => {
                if let Some(tree) = model.scene.tree() {
                    // A shape that has no body may be infinite, and the bounds then cut it off.
                    let has_useless_bounds = options.bounds.is_some() && tree.root().body.is_some();
                    if options.locate.is_some() || options.spacing.is_some() || has_useless_bounds {
                        let message =
                            "grid options do not apply to GDML or SET, which hold exact shapes";
                        let error = Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message);
                        return Err(error.with_command_hint("use --part to export one volume"));
                    }
                }
                self.shapes(options.spacing)
            }
        }
    }
}
