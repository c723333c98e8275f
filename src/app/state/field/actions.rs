//! The workspace's actions on the field.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::{FieldLine, FieldPicture};
use crate::app::state::array_editor::Freshness;
use crate::app::state::status_log::Lifetime;
use crate::app::state::{Destination, Workspace};
use crate::base::{Diagnostic, Failure, codes, write_whole};

impl Workspace {
    /// Returns the field that the views draw.
    pub fn field_picture(&self) -> Option<&Arc<FieldPicture>> {
        self.field.picture_on(self.inspection.display()?)
    }

    /// Returns the field that the views draw, if it is that of the present array and voltages.
    pub fn current_field(&self) -> Option<&Arc<FieldPicture>> {
        self.field.current_picture_on(self.inspection.display()?)
    }

    pub fn go_to_strongest_field(&mut self) {
        if let Some((picture, display)) = self.field_picture().zip(self.inspection.display()) {
            let position = display.to_millimetres(picture.strongest);
            self.inspection.destination = Some(Destination { position, zoom_to: None });
        }
    }

    /// Returns the plot's line and field, unless the field is coarse or is not that of the present text.
    fn field_for_table(&self) -> Option<(&FieldLine, &Arc<FieldPicture>)> {
        let is_current = matches!(self.array.freshness(), Freshness::Current);
        let picture = self.current_field().filter(|picture| is_current && !picture.is_coarse());
        self.field.line.as_ref().zip(picture)
    }

    pub fn can_save_field_plot(&self) -> bool {
        self.field_for_table().is_some()
    }

    pub fn save_field_plot(&mut self, path: &Path) {
        self.status.expire(Lifetime::UntilNextSave);
        let result = match self.field_for_table() {
            Some((line, picture)) => {
                write_whole(path, |file| Ok(file.write_all(line.to_csv(picture).as_bytes())?))
            }
            None => {
                let message = "the plot was not saved, because its field is no longer current";
                Err(Diagnostic::error(codes::NOT_REFINED, message).into())
            }
        };
        match result.map_err(Failure::into_diagnostic) {
            Ok(()) => {
                let message = format!("saved {}", path.display());
                self.status.report(Diagnostic::note(codes::FILE_WRITTEN, message));
            }
            Err(error) => self.status.add(error, Lifetime::UntilNextSave),
        }
    }

    /// Saves the array with its field. If the array is not current, a question comes first.
    pub fn refine_and_save(&mut self, path: &Path) {
        self.request_save(path, false, Some(self.field.voltages.chosen().clone()));
    }
}
