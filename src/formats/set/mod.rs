//! Reads and writes SET, the French exchange format for CAD, as far as GEANT3's converter used it.
//!
//! The only source is a thesis on that converter. `docs/geant3.md` lists the blocks, and says how
//! little of the format could be checked.

mod read;
mod syntax;
mod write;

pub use read::read;
pub use write::write;

/// A centimetre in millimetres. Lengths in the file are centimetres.
const CENTIMETRE: f64 = 10.0;

/// The types of block, which follow `@`.
mod block {
    pub const PRIMITIVE: u32 = 50;
    /// A solid that is made from other solids, or from faces.
    pub const CONSTRUCTED: u32 = 100;
    pub const FACE: u32 = 103;
    pub const MOVED_FACE: u32 = 113;
    /// The types below this one describe geometry.
    pub const FIRST_NON_GEOMETRY: u32 = 300;
    pub const TRANSFORM: u32 = 302;
    pub const GROUP: u32 = 510;
    /// A volume's material and potential. This is geomf's own type, in the range that the standard
    /// leaves to users.
    pub const ATTRIBUTES: u32 = 8001;
    /// This type and those above it mark the start and the end of the file and of its assemblies.
    pub const START_OF_FILE: u32 = 9900;
    pub const END_OF_ASSEMBLY: u32 = 9998;
    pub const END_OF_FILE: u32 = 9999;
}

/// The types of sub-block, which follow `#`.
mod sub_block {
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
    pub const GROUP: u32 = 510;
    pub const ATTRIBUTES: u32 = 8001;
}

// The first value of a boolean sub-block names its operation.
const UNION: f64 = 2.0;
const SUBTRACTION: f64 = 3.0;
