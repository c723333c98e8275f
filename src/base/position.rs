//! Where in space the subject of a diagnostic lies.

use std::sync::Arc;

/// A position, given in the terms of the geometry and not of a grid. So it stays true under another
/// grid, initial transform or root. It also costs nothing until a user asks to see it.
#[derive(Clone, Debug, PartialEq)]
pub enum Position {
    /// A point in the file's own coordinates and unit, before the initial transform.
    Point([f64; 3]),
    /// A point in the own coordinates of a volume. Several volumes may have one name, so the
    /// volume's id is given too.
    InVolume { id: usize, name: Arc<str>, point: [f64; 3] },
    /// Inside the volume that has this name.
    Volume(Arc<str>),
    /// Inside the fill that has this index in its scene.
    Fill(usize),
    /// Inside the electrode that has this potential.
    Electrode(f64),
}
