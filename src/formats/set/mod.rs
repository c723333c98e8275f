//! SET, the French exchange format, as far as GEANT3's converter used it. `docs/geant3.md` has the
//! blocks, and says how little of it could be checked.

mod blocks;
mod read;
mod solids;
mod sweeps;
mod write;

pub use read::read;
pub use write::write;

/// Lengths in the file are centimetres.
const CENTIMETRE: f64 = 10.0;

/// The kinds of block.
mod block {
    pub const PRIMITIVE: u32 = 50;
    pub const CONSTRUCTED: u32 = 100;
    pub const FACE: u32 = 103;
    pub const MOVED_FACE: u32 = 113;
    pub const TRANSFORM: u32 = 302;
    pub const GROUP: u32 = 510;
    /// Our own, in the class that the standard leaves to users: a volume's material and potential.
    pub const TRAITS: u32 = 8001;
    pub const END_OF_ASSEMBLY: u32 = 9998;
    pub const END_OF_FILE: u32 = 9999;
}

/// The kinds of sub-block. A group's and the traits' have the number of their block.
mod part {
    pub const POLYGON: u32 = 3;
    pub const ELLIPSE: u32 = 11;
    pub const TUBE: u32 = 32;
    pub const SPHERE: u32 = 34;
    pub const BOX: u32 = 60;
    pub const BOOLEAN: u32 = 100;
    pub const TRANSFORMED: u32 = 101;
    pub const EXTRUDED: u32 = 143;
    pub const REVOLVED: u32 = 144;
    pub const RULED: u32 = 145;
    pub const MATRIX: u32 = 301;
    pub const TRANSLATION: u32 = 317;
}

const UNION: f64 = 2.0;
const SUBTRACTION: f64 = 3.0;
