//! The languages that a geometry can be written in.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Gem,
    Gdml,
    Mantid,
    Geant3,
    Set,
    DfIse,
    /// An STL file may be binary, so it is never read as text.
    Stl,
}

impl Language {
    pub fn is_xml(self) -> bool {
        matches!(self, Self::Gdml | Self::Mantid)
    }
}
