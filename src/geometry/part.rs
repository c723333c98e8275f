//! The named part that a point belongs to.

use std::sync::Arc;

/// A named piece of a geometry, as the user sees it in lists and views.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub name: Arc<str>,
    pub material: Option<Arc<str>>,
    /// The colour that the file gives to the part's material.
    pub colour: Option<[u8; 3]>,
    /// The part is the world or a gas. Drawing it would hide everything inside it.
    pub is_background: bool,
}

impl Part {
    /// Returns the name with the material, such as `ring (G4_Cu)`.
    pub fn title(&self) -> String {
        match &self.material {
            Some(material) => format!("{} ({material})", self.name),
            None => self.name.to_string(),
        }
    }
}
