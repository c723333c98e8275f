//! Why a solid cannot be made.

use super::TransformError;
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, codes};

/// Why some numbers do not describe a solid, or why a solid cannot be cut into cells or rewritten
/// as primitives.
///
/// Most messages call the solid "it". The caller names the solid first, as in
/// "`ring` cannot be made: its lengths must be above 0".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ShapeError {
    // The dimensions of a primitive.
    #[error("a dimension is too large")]
    DimensionTooLarge,
    #[error("its lengths must be above 0")]
    LengthNotPositive,
    #[error("a radius cannot be below 0")]
    NegativeRadius,
    #[error("its inner radius must be at least 0, and less than its outer radius")]
    InnerRadius,
    #[error("each inner radius must be at least 0, and no more than its outer radius")]
    InnerRadiusOfPlane,
    #[error("the radius of its low end must be at least 0, and less than that of its high end")]
    ParaboloidRadii,
    #[error("its theta must lie between 0 and 180 degrees")]
    ThetaOutOfRange,
    #[error("the normals of its ends must point outward")]
    EndNormalInward,
    #[error("its cuts leave nothing of it")]
    CutAway,
    #[error("its angle must be above 0, and its twist must be less than half a turn")]
    TwistOrAngle,
    #[error("its four corners lie in one plane")]
    FlatTetrahedron,
    #[error("its number of sides must be a whole number from 1 to {}", with_commas(*limit))]
    SideCount { limit: u64 },
    #[error("it needs at least two planes")]
    TooFewPlanes,
    #[error("it needs at least three points")]
    TooFewPoints,
    #[error("it needs at least four triangles")]
    TooFewTriangles,
    #[error("it needs three vertices and two sections")]
    TooFewVerticesOrSections,
    #[error("its sections must rise along z")]
    SectionsNotRising,
    #[error("it has more than {} corners", with_commas(*limit))]
    TooManyCorners { limit: u64 },

    // Solids that are made of other solids.
    #[error("it holds no solid")]
    EmptyUnion,
    #[error("its booleans are nested more than {limit} deep")]
    NestedTooDeep { limit: u32 },
    #[error("it is made of more than {} shapes", with_commas(*limit))]
    TooManyShapes { limit: u64 },
    #[error(transparent)]
    Transform(#[from] TransformError),

    // Replicas and divisions.
    #[error("an assembly has no solid to divide")]
    DividedAssembly,
    #[error("no cell fits: check the number, the width and the offset")]
    NoCellFits,
    #[error("only a sphere can be divided along theta")]
    ThetaNeedsSphere,

    // Shapes that cannot be rewritten as primitives.
    #[error("its `shape` is a Lua function")]
    LuaFunction,
    #[error("a 2D shape is at right angles to the plane that is extruded or revolved")]
    EdgeOnToDrawing,
    #[error(
        "a revolved shape is extruded or revolved again, \
         from a plane that does not contain its axis"
    )]
    RevolvedOffAxis,
    #[error("a mesh is extruded or revolved, as every shape in a 2D array is")]
    SweptMesh,
}

impl From<ShapeError> for Diagnostic {
    fn from(error: ShapeError) -> Self {
        Self::error(codes::INVALID_SHAPE, error.to_string())
    }
}
