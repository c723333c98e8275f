//! How GDML spells each primitive. The reader and the writer both go by this.

use crate::scene::tree::Kind;

/// Attribute names, in the order of the values. `@` marks an angle and `#` a plain number; all
/// others are lengths.
#[derive(Clone, Copy)]
pub struct Fields(pub &'static str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Length,
    Angle,
    Plain,
}

impl Fields {
    pub fn iter(self) -> impl Iterator<Item = (&'static str, Measure)> {
        self.0.split_whitespace().map(|field| match field.split_at(1) {
            ("@", name) => (name, Measure::Angle),
            ("#", name) => (name, Measure::Plain),
            _ => (field, Measure::Length),
        })
    }
}

pub struct Spelling {
    pub tag: &'static str,
    pub kind: Kind,
    pub fields: Fields,
    /// The child elements that make up its rows, and its second rows.
    pub rows: &'static [(&'static str, Fields)],
}

const fn plain(tag: &'static str, kind: Kind, fields: &'static str) -> Spelling {
    Spelling { tag, kind, fields: Fields(fields), rows: &[] }
}

const PLANES: &[(&str, Fields)] = &[("zplane", Fields("rmin rmax z"))];
const POINTS: &[(&str, Fields)] = &[("rzpoint", Fields("r z"))];
const OUTLINE: &[(&str, Fields)] = &[
    ("twoDimVertex", Fields("x y")),
    ("section", Fields("zPosition xOffset yOffset #scalingFactor")),
];

const TRAP: &str = "z @theta @phi y1 x1 x2 @alpha1 y2 x3 x4 @alpha2";
const CONE: &str = "rmin1 rmax1 rmin2 rmax2 z @startphi @deltaphi";
const SPHERE: &str = "rmin rmax @startphi @deltaphi @starttheta @deltatheta";
const SIDES: &str = "@startphi @deltaphi #numsides";

/// A `tet` and a `tessellated` refer to positions, and have no fields.
pub const SOLIDS: &[Spelling] = &[
    plain("box", Kind::Box, "x y z"),
    plain("tube", Kind::Tube, "rmin rmax z @startphi @deltaphi"),
    plain(
        "cutTube",
        Kind::CutTube,
        "rmin rmax z @startphi @deltaphi #lowX #lowY #lowZ #highX #highY #highZ",
    ),
    plain("cone", Kind::Cone, CONE),
    plain("sphere", Kind::Sphere, SPHERE),
    plain("orb", Kind::Orb, "r"),
    plain("torus", Kind::Torus, "rmin rmax rtor @startphi @deltaphi"),
    plain("para", Kind::Para, "x y z @alpha @theta @phi"),
    plain("trd", Kind::Trd, "x1 x2 y1 y2 z"),
    plain("trap", Kind::Trap, TRAP),
    plain("arb8", Kind::Arb8, "v1x v1y v2x v2y v3x v3y v4x v4y v5x v5y v6x v6y v7x v7y v8x v8y dz"),
    plain("tet", Kind::Tet, ""),
    plain("ellipsoid", Kind::Ellipsoid, "ax by cz zcut1 zcut2"),
    plain("eltube", Kind::EllipticalTube, "dx dy dz"),
    plain("elcone", Kind::EllipticalCone, "#dx #dy zmax zcut"),
    plain("paraboloid", Kind::Paraboloid, "rlo rhi dz"),
    plain("hype", Kind::Hype, "rmin rmax @inst @outst z"),
    Spelling { rows: PLANES, ..plain("polycone", Kind::Polycone, "@startphi @deltaphi") },
    Spelling {
        rows: POINTS,
        ..plain("genericPolycone", Kind::GenericPolycone, "@startphi @deltaphi")
    },
    Spelling { rows: PLANES, ..plain("polyhedra", Kind::Polyhedra, SIDES) },
    Spelling { rows: POINTS, ..plain("genericPolyhedra", Kind::GenericPolyhedra, SIDES) },
    Spelling { rows: OUTLINE, ..plain("xtru", Kind::Extruded, "") },
    plain("twistedbox", Kind::TwistedBox, "@PhiTwist x y z"),
    plain("twistedtrd", Kind::TwistedTrd, "@PhiTwist x1 x2 y1 y2 z"),
    plain("twistedtrap", Kind::TwistedTrap, "@PhiTwist z @Theta @Phi y1 x1 x2 y2 x3 x4 @Alph"),
    plain(
        "twistedtubs",
        Kind::TwistedTube,
        "@twistedangle midinnerrad midouterrad negativeEndz positiveEndz @phi",
    ),
    plain("tessellated", Kind::Tessellated, ""),
];

/// Those of one copy in a `paramvol`.
pub const DIMENSIONS: &[Spelling] = &[
    plain("box_dimensions", Kind::Box, "x y z"),
    plain("tube_dimensions", Kind::Tube, "InR OutR hz @StartPhi @DeltaPhi"),
    plain("cone_dimensions", Kind::Cone, CONE),
    plain("orb_dimensions", Kind::Orb, "r"),
    plain("sphere_dimensions", Kind::Sphere, SPHERE),
    plain("torus_dimensions", Kind::Torus, "rmin rmax rtor @startphi @deltaphi"),
    plain("hype_dimensions", Kind::Hype, "rmin rmax @inst @outst z"),
    plain("para_dimensions", Kind::Para, "x y z @alpha @theta @phi"),
    plain("trd_dimensions", Kind::Trd, "x1 x2 y1 y2 z"),
    plain("trap_dimensions", Kind::Trap, TRAP),
    plain("ellipsoid_dimensions", Kind::Ellipsoid, "ax by cz zcut1 zcut2"),
    Spelling { rows: PLANES, ..plain("polycone_dimensions", Kind::Polycone, "@startPhi @openPhi") },
    Spelling {
        rows: PLANES,
        ..plain("polyhedra_dimensions", Kind::Polyhedra, "@startPhi @openPhi #numSide")
    },
];

/// What a field is if it is left out, where that is not 0.
pub fn default_of(field: &str) -> Option<f64> {
    match field {
        "deltaphi" | "DeltaPhi" | "openPhi" => Some(std::f64::consts::TAU),
        "deltatheta" => Some(std::f64::consts::PI),
        "zcut1" => Some(f64::NEG_INFINITY),
        "zcut2" => Some(f64::INFINITY),
        "scalingFactor" => Some(1.0),
        _ => None,
    }
}
