//! The workspace's actions on the field.

use std::path::Path;
use std::sync::Arc;

use super::FieldPicture;
use crate::app::state::{Destination, Workspace};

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

    /// Saves the array with its field. If the array is not current, a question comes first.
    pub fn refine_and_save(&mut self, path: &Path) {
        self.request_save(path, false, Some(self.field.voltages.chosen().clone()));
    }
}
