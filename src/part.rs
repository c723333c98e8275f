//! What a point belongs to, in a geometry whose parts have names.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub name: Arc<str>,
    pub material: Option<Arc<str>>,
    /// If its file gives its material one.
    pub colour: Option<[u8; 3]>,
    /// The world or a gas, which would hide all that is in it.
    pub is_backdrop: bool,
}

impl Part {
    /// `ring (G4_Cu)`
    pub fn title(&self) -> String {
        self.material
            .as_ref()
            .map_or(self.name.to_string(), |material| format!("{} ({material})", self.name))
    }
}
