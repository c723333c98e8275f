//! The one table of GEM instructions. The parser, the cross-reference listing and the editor all
//! read it.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::build;
use crate::scene::{Solid, Transform};

#[derive(Debug)]
pub struct Instruction {
    /// The usual name, then its synonyms, in lower case.
    pub names: &'static [&'static str],
    pub class: Class,
    pub slots: &'static [Slot],
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum Class {
    PaDefine,
    Include,
    /// `electrode` and `non_electrode`.
    Paint {
        electrode: bool,
    },
    Fill {
        edge_only: bool,
        revolved: bool,
    },
    /// `within` and `notin`.
    Test {
        cuts: bool,
        boundary: Boundary,
    },
    Shape(fn(&[f64]) -> Result<Solid, String>),
    /// A shape whose slots repeat, once for each of its points.
    List(fn(&[f64]) -> Result<Solid, String>),
    Transform(fn(&[f64]) -> Result<Transform, String>),
    /// `shape`
    Predicate,
    /// `stl`
    Mesh,
    /// `axis` is the one along which the drawing's first coordinate lies.
    Extrusion {
        axis: usize,
    },
    Revolution {
        axis: usize,
    },
}

/// What a test makes of the points on and near a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    Plain,
    Inside,
    InsideOrOn,
}

#[derive(Debug)]
pub struct Slot {
    pub name: &'static str,
    pub default: Fallback,
    pub may_be_infinite: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Fallback {
    Number(f64),
    /// The value of the slot before.
    Previous,
    /// The value of the first slot.
    First,
    Word(&'static str),
    Required,
}

impl Instruction {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn has_scope(&self) -> bool {
        matches!(
            self.class,
            Class::Paint { .. }
                | Class::Fill { .. }
                | Class::Test { .. }
                | Class::Transform(_)
                | Class::Extrusion { .. }
                | Class::Revolution { .. }
        )
    }

    /// Whether it can only stand outside every fill.
    pub fn is_base_level(&self) -> bool {
        matches!(self.class, Class::PaDefine | Class::Paint { .. } | Class::Fill { .. })
    }

    /// A number, a word, or the name of the slot whose value it takes.
    pub fn default_of(&self, slot: usize) -> Option<String> {
        match self.slots[slot].default {
            Fallback::Number(value) => Some(value.to_string()),
            Fallback::Previous => Some(self.slots[slot - 1].name.to_owned()),
            Fallback::First => Some(self.slots[0].name.to_owned()),
            Fallback::Word(word) => Some(word.to_owned()),
            Fallback::Required => None,
        }
    }

    /// `circle(xc=0, yc=0, rx=10, ry=rx)`
    pub fn signature(&self) -> String {
        let mut text = self.name().to_owned();
        if !self.slots.is_empty() {
            let with_default = |(index, Slot { name, .. }): (usize, &Slot)| {
                self.default_of(index).map_or((*name).to_owned(), |text| format!("{name}={text}"))
            };
            let names: Vec<String> = self.slots.iter().enumerate().map(with_default).collect();
            let more = if matches!(self.class, Class::List(_)) { ", …" } else { "" };
            text += &format!("({}{more})", names.join(", "));
        }
        text + if self.has_scope() { " { }" } else { "" }
    }

    /// In any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<&str, &Instruction>> = LazyLock::new(|| {
            INSTRUCTIONS
                .iter()
                .flat_map(|one| one.names.iter().map(move |name| (*name, one)))
                .collect()
        });
        BY_NAME.get(name).or_else(|| BY_NAME.get(name.to_ascii_lowercase().as_str())).copied()
    }

    pub fn all_names() -> impl Iterator<Item = &'static str> {
        INSTRUCTIONS.iter().flat_map(|instruction| instruction.names.iter().copied())
    }
}

const fn slot(name: &'static str, default: f64) -> Slot {
    Slot { name, default: Fallback::Number(default), may_be_infinite: false }
}

const fn zero(name: &'static str) -> Slot {
    slot(name, 0.0)
}

const fn ten(name: &'static str) -> Slot {
    slot(name, 10.0)
}

const fn previous(name: &'static str) -> Slot {
    Slot { default: Fallback::Previous, ..zero(name) }
}

const fn first(name: &'static str) -> Slot {
    Slot { default: Fallback::First, ..zero(name) }
}

const fn word(name: &'static str, default: &'static str) -> Slot {
    Slot { default: Fallback::Word(default), ..zero(name) }
}

const fn required(name: &'static str) -> Slot {
    Slot { default: Fallback::Required, ..zero(name) }
}

/// The same slot, which also takes `inf`.
const fn far(slot: Slot) -> Slot {
    Slot { may_be_infinite: true, ..slot }
}

const ANGLE: &[Slot] = &[zero("angle")];
const TURN: &[Slot] = &[zero("from"), slot("to", 360.0)];
const EXTENT: &[Slot] = &[far(slot("from", f64::NEG_INFINITY)), far(slot("to", f64::INFINITY))];

pub static INSTRUCTIONS: &[Instruction] = &[
    Instruction {
        names: &["pa_define"],
        class: Class::PaDefine,
        slots: &[
            slot("nx", 100.0),
            slot("ny", 20.0),
            slot("nz", 1.0),
            word("symmetry", "cylindrical"),
            word("mirror", "none"),
            word("type", "electrostatic"),
            slot("ng", 100.0),
            slot("dx", 1.0),
            previous("dy"),
            previous("dz"),
            word("unit", "mm"),
            word("surface", "none"),
        ],
        help: "Describes the array to make. It must come before any geometry.",
    },
    Instruction {
        names: &["include", "include_file"],
        class: Class::Include,
        slots: &[required("file")],
        help: "Reads another file here, inside the transforms and the potential in force.",
    },
    Instruction {
        names: &["electrode", "e", "p", "elect", "pole", "electrode_points", "pole_points"],
        class: Class::Paint { electrode: true },
        slots: &[zero("potential")],
        help: "The fills inside write electrode points at this potential.",
    },
    Instruction {
        names: &[
            "non_electrode",
            "n",
            "non_e",
            "non_p",
            "non_pole",
            "non_electrode_points",
            "non_pole_points",
        ],
        class: Class::Paint { electrode: false },
        slots: &[zero("potential")],
        help: "The fills inside write non-electrode points, which erases earlier metal.",
    },
    Instruction {
        names: &["fill", "fill_volume"],
        class: Class::Fill { edge_only: false, revolved: false },
        slots: &[],
        help: "Writes each point that is in some `within` and in no `notin`.",
    },
    Instruction {
        names: &["edge_fill", "edge_fill_volume"],
        class: Class::Fill { edge_only: true, revolved: false },
        slots: &[],
        help: "Writes only the skin of a fill: the points with a neighbour outside it.",
    },
    Instruction {
        names: &["rotate_fill", "rotate_fill_volume"],
        class: Class::Fill { edge_only: false, revolved: true },
        slots: &[slot("angle", 360.0)],
        help: "Turns the upper half of the xy plane about the x axis, from +y toward +z, and fills it.",
    },
    Instruction {
        names: &["rotate_edge_fill", "rotate_edge_fill_volume"],
        class: Class::Fill { edge_only: true, revolved: true },
        slots: &[slot("angle", 360.0)],
        help: "Writes only the skin of a `rotate_fill`.",
    },
    Instruction {
        names: &["within", "intersect"],
        class: Class::Test { cuts: false, boundary: Boundary::Plain },
        slots: &[],
        help: "Adds what lies in all the shapes inside, and up to half a cell beyond.",
    },
    Instruction {
        names: &["within_inside"],
        class: Class::Test { cuts: false, boundary: Boundary::Inside },
        slots: &[],
        help: "Adds what lies in all the shapes inside, without their surface.",
    },
    Instruction {
        names: &["within_inside_or_on"],
        class: Class::Test { cuts: false, boundary: Boundary::InsideOrOn },
        slots: &[],
        help: "Adds what lies in all the shapes inside, with their surface.",
    },
    Instruction {
        names: &["notin"],
        class: Class::Test { cuts: true, boundary: Boundary::Plain },
        slots: &[],
        help: "Cuts out what lies in all the shapes inside, and up to half a cell beyond.",
    },
    Instruction {
        names: &["notin_inside"],
        class: Class::Test { cuts: true, boundary: Boundary::Inside },
        slots: &[],
        help: "Cuts out what lies in all the shapes inside, and leaves their surface.",
    },
    Instruction {
        names: &["notin_inside_or_on"],
        class: Class::Test { cuts: true, boundary: Boundary::InsideOrOn },
        slots: &[],
        help: "Cuts out what lies in all the shapes inside, with their surface.",
    },
    Instruction {
        names: &["box", "box2d"],
        class: Class::Shape(build::flat_box),
        slots: &[far(zero("xmin")), far(zero("ymin")), far(ten("xmax")), far(ten("ymax"))],
        help: "A rectangle between two corners.",
    },
    Instruction {
        names: &["centered_box", "centered_box2d", "cent_box", "cent_box2d"],
        class: Class::Shape(build::centered_flat_box),
        slots: &[zero("xc"), zero("yc"), far(ten("xw")), far(ten("yw"))],
        help: "A rectangle by its centre and its widths.",
    },
    Instruction {
        names: &["corner_box", "corner_box2d", "corn_box", "corn_box2d"],
        class: Class::Shape(build::corner_flat_box),
        slots: &[zero("xmin"), zero("ymin"), far(ten("xw")), far(ten("yw"))],
        help: "A rectangle by one corner and its widths.",
    },
    Instruction {
        names: &["box3d"],
        class: Class::Shape(build::box3d),
        slots: &[
            far(zero("xmin")),
            far(zero("ymin")),
            far(zero("zmin")),
            far(ten("xmax")),
            far(ten("ymax")),
            far(ten("zmax")),
        ],
        help: "A box between two corners.",
    },
    Instruction {
        names: &["centered_box3d", "cent_box3d"],
        class: Class::Shape(build::centered_box3d),
        slots: &[
            zero("xc"),
            zero("yc"),
            zero("zc"),
            far(ten("xw")),
            far(ten("yw")),
            far(ten("zw")),
        ],
        help: "A box by its centre and its widths.",
    },
    Instruction {
        names: &["corner_box3d", "corn_box3d"],
        class: Class::Shape(build::corner_box3d),
        slots: &[
            zero("xmin"),
            zero("ymin"),
            zero("zmin"),
            far(ten("xw")),
            far(ten("yw")),
            far(ten("zw")),
        ],
        help: "A box by one corner and its widths.",
    },
    Instruction {
        names: &["circle", "ellipse"],
        class: Class::Shape(build::circle),
        slots: &[zero("xc"), zero("yc"), ten("rx"), previous("ry")],
        help: "A circle or an ellipse. In a 3D array it is a rod along z.",
    },
    Instruction {
        names: &["cylinder"],
        class: Class::Shape(build::cylinder),
        slots: &[zero("xc"), zero("yc"), zero("zc"), ten("rx"), previous("ry"), far(ten("length"))],
        help: "A round or elliptical cylinder that runs from `zc` down to `zc - length`.",
    },
    Instruction {
        names: &["sphere", "ellipsoid"],
        class: Class::Shape(build::sphere),
        slots: &[zero("xc"), zero("yc"), zero("zc"), ten("rx"), previous("ry"), previous("rz")],
        help: "A sphere or an ellipsoid.",
    },
    Instruction {
        names: &["parabola"],
        class: Class::Shape(build::parabola),
        slots: &[zero("xv"), zero("yv"), ten("focus_offset")],
        help: "The side of a parabola that holds its focus. It opens along y.",
    },
    Instruction {
        names: &["hyperbola"],
        class: Class::Shape(build::hyperbola),
        slots: &[zero("xc"), zero("yc"), ten("rx"), ten("ry")],
        help: "What lies beyond both branches of a hyperbola with vertices at `yc ± ry`.",
    },
    Instruction {
        names: &["polyline"],
        class: Class::List(build::polyline),
        slots: &[far(required("x")), far(required("y"))],
        help: "A polygon, closed by itself. Two vertices give a line about one cell thick.",
    },
    Instruction {
        names: &["points", "points2d"],
        class: Class::List(build::flat_points),
        slots: &[required("x"), required("y")],
        help: "Single points. In a 3D array each is a line along z.",
    },
    Instruction {
        names: &["points3d"],
        class: Class::List(build::points3d),
        slots: &[required("x"), required("y"), required("z")],
        help: "Single points in space.",
    },
    Instruction {
        names: &["cylinder3d"],
        class: Class::Shape(build::cylinder3d),
        slots: &[
            far(zero("x1")),
            far(zero("y1")),
            far(zero("z1")),
            far(zero("x2")),
            far(zero("y2")),
            far(ten("z2")),
            ten("r"),
        ],
        help: "A round cylinder with flat ends, from one point to another.",
    },
    Instruction {
        names: &["half_space"],
        class: Class::Shape(build::half_space),
        slots: &[zero("x"), zero("y"), zero("z"), slot("nx", 1.0), zero("ny"), zero("nz")],
        help: "All behind a plane whose normal points out. `half_space('-x', a)` is x ≤ a, and `'+x'` is x ≥ a.",
    },
    Instruction {
        names: &["shape"],
        class: Class::Predicate,
        slots: &[required("f")],
        help: "The points where the Lua function `f(x, y, z)` is true. It has no margin.",
    },
    Instruction {
        names: &["stl"],
        class: Class::Mesh,
        slots: &[required("file"), zero("x"), zero("y"), zero("z")],
        help: "The inside of a triangle mesh. With a point, only the body that is nearest to it.",
    },
    Instruction {
        names: &["extrude_xy"],
        class: Class::Extrusion { axis: 0 },
        slots: EXTENT,
        help: "Takes the drawing inside as (x, y), and draws it out along z.",
    },
    Instruction {
        names: &["extrude_yz"],
        class: Class::Extrusion { axis: 1 },
        slots: EXTENT,
        help: "Takes the drawing inside as (y, z), and draws it out along x.",
    },
    Instruction {
        names: &["extrude_zx"],
        class: Class::Extrusion { axis: 2 },
        slots: EXTENT,
        help: "Takes the drawing inside as (z, x), and draws it out along y.",
    },
    Instruction {
        names: &["revolve_xy"],
        class: Class::Revolution { axis: 0 },
        slots: TURN,
        help: "Turns the drawing inside about x, from +y toward +z. One angle alone is `to`.",
    },
    Instruction {
        names: &["revolve_yz"],
        class: Class::Revolution { axis: 1 },
        slots: TURN,
        help: "Turns the drawing inside about y, from +z toward +x. One angle alone is `to`.",
    },
    Instruction {
        names: &["revolve_zx"],
        class: Class::Revolution { axis: 2 },
        slots: TURN,
        help: "Turns the drawing inside about z, from +x toward +y. One angle alone is `to`.",
    },
    Instruction {
        names: &["locate", "project", "project_it", "transform"],
        class: Class::Transform(build::locate),
        slots: &[
            zero("x"),
            zero("y"),
            zero("z"),
            slot("scale", 1.0),
            zero("az"),
            zero("el"),
            zero("rt"),
            slot("sx", 1.0),
            slot("sy", 1.0),
            slot("sz", 1.0),
        ],
        help: "Turns its contents by `rt` about x, `el` about z and `az` about y, scales them (by axis too), then moves them.",
    },
    Instruction {
        names: &["rotate_x"],
        class: Class::Transform(build::rotate::<6>),
        slots: ANGLE,
        help: "Turns its contents counter-clockwise about x, in degrees.",
    },
    Instruction {
        names: &["rotate_y"],
        class: Class::Transform(build::rotate::<4>),
        slots: ANGLE,
        help: "Turns its contents counter-clockwise about y, in degrees.",
    },
    Instruction {
        names: &["rotate_z"],
        class: Class::Transform(build::rotate::<5>),
        slots: ANGLE,
        help: "Turns its contents counter-clockwise about z, in degrees.",
    },
    Instruction {
        names: &["scale"],
        class: Class::Transform(build::scale),
        slots: &[slot("sx", 1.0), first("sy"), first("sz")],
        help: "Scales its contents about the origin.",
    },
];
