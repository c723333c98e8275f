//! The tag and the attributes of each GDML primitive. The reader and the writer share these tables.

use crate::geometry::tree::Kind;

/// A list of attribute names, separated by spaces, in the order of the primitive's values. A name
/// that starts with `@` is an angle, one that starts with `#` has no unit, and any other is a length.
#[derive(Clone, Copy)]
pub struct AttributeNames(pub &'static str);

/// The kind of unit that an attribute has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnitKind {
    Length,
    Angle,
    Unitless,
}

impl AttributeNames {
    /// Returns the name of each attribute, without its `@` or `#`, and its kind of unit.
    pub fn iter(self) -> impl Iterator<Item = (&'static str, UnitKind)> {
        self.0.split_whitespace().map(|word| match word.split_at(1) {
            ("@", name) => (name, UnitKind::Angle),
            ("#", name) => (name, UnitKind::Unitless),
            _ => (word, UnitKind::Length),
        })
    }
}

/// How GDML writes one kind of primitive.
pub struct PrimitiveSyntax {
    pub tag: &'static str,
    pub kind: Kind,
    pub attributes: AttributeNames,
    /// The tag and the attributes of the child elements that fill each of the primitive's lists.
    pub rows: &'static [(&'static str, AttributeNames)],
}

/// Describes a primitive that has no rows.
const fn syntax(tag: &'static str, kind: Kind, attributes: &'static str) -> PrimitiveSyntax {
    PrimitiveSyntax { tag, kind, attributes: AttributeNames(attributes), rows: &[] }
}

const PLANES: &[(&str, AttributeNames)] = &[("zplane", AttributeNames("rmin rmax z"))];
const POINTS: &[(&str, AttributeNames)] = &[("rzpoint", AttributeNames("r z"))];
const OUTLINE: &[(&str, AttributeNames)] = &[
    ("twoDimVertex", AttributeNames("x y")),
    ("section", AttributeNames("zPosition xOffset yOffset #scalingFactor")),
];

const TRAP: &str = "z @theta @phi y1 x1 x2 @alpha1 y2 x3 x4 @alpha2";
const CONE: &str = "rmin1 rmax1 rmin2 rmax2 z @startphi @deltaphi";
const SPHERE: &str = "rmin rmax @startphi @deltaphi @starttheta @deltatheta";
const SIDES: &str = "@startphi @deltaphi #numsides";

/// The primitives of `<solids>`. A `tet` and a `tessellated` list no attributes here, because their
/// vertices are references to positions.
pub const SOLIDS: &[PrimitiveSyntax] = &[
    syntax("box", Kind::Box, "x y z"),
    syntax("tube", Kind::Tube, "rmin rmax z @startphi @deltaphi"),
    syntax(
        "cutTube",
        Kind::CutTube,
        "rmin rmax z @startphi @deltaphi #lowX #lowY #lowZ #highX #highY #highZ",
    ),
    syntax("cone", Kind::Cone, CONE),
    syntax("sphere", Kind::Sphere, SPHERE),
    syntax("orb", Kind::Orb, "r"),
    syntax("torus", Kind::Torus, "rmin rmax rtor @startphi @deltaphi"),
    syntax("para", Kind::Para, "x y z @alpha @theta @phi"),
    syntax("trd", Kind::Trd, "x1 x2 y1 y2 z"),
    syntax("trap", Kind::Trap, TRAP),
    syntax(
        "arb8",
        Kind::Arb8,
        "v1x v1y v2x v2y v3x v3y v4x v4y v5x v5y v6x v6y v7x v7y v8x v8y dz",
    ),
    syntax("tet", Kind::Tet, ""),
    syntax("ellipsoid", Kind::Ellipsoid, "ax by cz zcut1 zcut2"),
    syntax("eltube", Kind::EllipticalTube, "dx dy dz"),
    syntax("elcone", Kind::EllipticalCone, "#dx #dy zmax zcut"),
    syntax("paraboloid", Kind::Paraboloid, "rlo rhi dz"),
    syntax("hype", Kind::Hype, "rmin rmax @inst @outst z"),
    PrimitiveSyntax { rows: PLANES, ..syntax("polycone", Kind::Polycone, "@startphi @deltaphi") },
    PrimitiveSyntax {
        rows: POINTS,
        ..syntax("genericPolycone", Kind::GenericPolycone, "@startphi @deltaphi")
    },
    PrimitiveSyntax { rows: PLANES, ..syntax("polyhedra", Kind::Polyhedra, SIDES) },
    PrimitiveSyntax { rows: POINTS, ..syntax("genericPolyhedra", Kind::GenericPolyhedra, SIDES) },
    PrimitiveSyntax { rows: OUTLINE, ..syntax("xtru", Kind::Extruded, "") },
    syntax("twistedbox", Kind::TwistedBox, "@PhiTwist x y z"),
    syntax("twistedtrd", Kind::TwistedTrd, "@PhiTwist x1 x2 y1 y2 z"),
    syntax("twistedtrap", Kind::TwistedTrap, "@PhiTwist z @Theta @Phi y1 x1 x2 y2 x3 x4 @Alph"),
    syntax(
        "twistedtubs",
        Kind::TwistedTube,
        "@twistedangle midinnerrad midouterrad negativeEndz positiveEndz @phi",
    ),
    syntax("tessellated", Kind::Tessellated, ""),
];

/// The elements that give the dimensions of one copy in a `<paramvol>`.
pub const DIMENSIONS: &[PrimitiveSyntax] = &[
    syntax("box_dimensions", Kind::Box, "x y z"),
    syntax("tube_dimensions", Kind::Tube, "InR OutR hz @StartPhi @DeltaPhi"),
    syntax("cone_dimensions", Kind::Cone, CONE),
    syntax("orb_dimensions", Kind::Orb, "r"),
    syntax("sphere_dimensions", Kind::Sphere, SPHERE),
    syntax("torus_dimensions", Kind::Torus, "rmin rmax rtor @startphi @deltaphi"),
    syntax("hype_dimensions", Kind::Hype, "rmin rmax @inst @outst z"),
    syntax("para_dimensions", Kind::Para, "x y z @alpha @theta @phi"),
    syntax("trd_dimensions", Kind::Trd, "x1 x2 y1 y2 z"),
    syntax("trap_dimensions", Kind::Trap, TRAP),
    syntax("ellipsoid_dimensions", Kind::Ellipsoid, "ax by cz zcut1 zcut2"),
    PrimitiveSyntax {
        rows: PLANES,
        ..syntax("polycone_dimensions", Kind::Polycone, "@startPhi @openPhi")
    },
    PrimitiveSyntax {
        rows: PLANES,
        ..syntax("polyhedra_dimensions", Kind::Polyhedra, "@startPhi @openPhi #numSide")
    },
];

/// Returns the value that an attribute has if the file leaves it out.
pub fn default_value(attribute: &str) -> f64 {
    match attribute {
        "deltaphi" | "DeltaPhi" | "openPhi" => std::f64::consts::TAU,
        "deltatheta" => std::f64::consts::PI,
        "zcut1" => f64::NEG_INFINITY,
        "zcut2" => f64::INFINITY,
        "scalingFactor" => 1.0,
        _ => 0.0,
    }
}
