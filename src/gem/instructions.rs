//! The table of GEM instructions. The compiler, the editor and `docs/instructions.md` all use it.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::build::{self, ShapeResult, TransformResult};

/// One instruction of the language.
#[derive(Debug)]
pub struct Instruction {
    /// The usual name and then its synonyms, all in lower case.
    pub names: &'static [&'static str],
    pub kind: InstructionKind,
    pub slots: &'static [Slot],
    /// The text for the editor's tooltips and for the docs.
    pub help: &'static str,
}

/// What an instruction does. A function in a variant builds the result from the instruction's
/// values.
#[derive(Clone, Copy, Debug)]
pub enum InstructionKind {
    PaDefine,
    Include,
    /// `electrode` or `non_electrode`, which says what the fills inside it write.
    PointKind {
        electrode: bool,
    },
    /// `fill` or one of its variants, which write points.
    Fill {
        edge_only: bool,
        revolved: bool,
    },
    /// `within` or `notin`, which tests whether a point belongs to a fill. Only `notin` cuts.
    Test {
        cuts: bool,
        boundary: Boundary,
    },
    /// A shape with a fixed number of values.
    Shape(fn(&[f64]) -> ShapeResult),
    /// A shape that is a list of points. Its slots repeat for each point.
    List(fn(&[f64]) -> ShapeResult),
    Transform(fn(&[f64]) -> TransformResult),
    /// `shape`, whose points a Lua function chooses.
    Predicate,
    /// `stl`, which reads a triangle mesh from a file.
    Mesh,
    /// Extends a flat drawing in a straight line. The drawing's x axis is put along `axis`.
    Extrusion {
        axis: usize,
    },
    /// Turns a flat drawing about its x axis, which is put along `axis`.
    Revolution {
        axis: usize,
    },
}

/// How a `within` or a `notin` treats the points on and near the surface of its shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// The name has no ending. The `surface` of `pa_define` decides.
    Plain,
    /// The name ends in `_inside`. A point on the surface is not in the shape.
    Inside,
    /// The name ends in `_inside_or_on`. A point on the surface is in the shape.
    InsideOrOn,
}

/// One position in an instruction's list of values.
#[derive(Debug)]
pub struct Slot {
    pub name: &'static str,
    pub default: SlotDefault,
    /// Whether the value can be `inf` or `-inf`.
    pub may_be_infinite: bool,
}

/// The value that a slot has if the file skips it.
#[derive(Clone, Copy, Debug)]
pub enum SlotDefault {
    Number(f64),
    /// The value of the slot before this one.
    Previous,
    /// The value of the first slot.
    First,
    Word(&'static str),
    /// There is no default, so the value cannot be skipped.
    Required,
}

impl Instruction {
    /// Returns the usual name.
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// Whether the instruction is followed by other instructions in `{ }`.
    pub fn has_scope(&self) -> bool {
        matches!(
            self.kind,
            InstructionKind::PointKind { .. }
                | InstructionKind::Fill { .. }
                | InstructionKind::Test { .. }
                | InstructionKind::Transform(_)
                | InstructionKind::Extrusion { .. }
                | InstructionKind::Revolution { .. }
        )
    }

    /// Whether the instruction is a shape, which has no scope.
    pub fn is_shape(&self) -> bool {
        use InstructionKind::{List, Mesh, Predicate, Shape};
        matches!(self.kind, Shape(_) | List(_) | Predicate | Mesh)
    }

    /// Whether the instruction is allowed only outside every fill.
    pub fn is_base_level(&self) -> bool {
        matches!(
            self.kind,
            InstructionKind::PaDefine
                | InstructionKind::PointKind { .. }
                | InstructionKind::Fill { .. }
        )
    }

    /// Returns a slot's default as text: a number, a word, or the name of the slot that it copies.
    /// Returns `None` if the value is required.
    pub fn default_of(&self, slot: usize) -> Option<String> {
        match self.slots[slot].default {
            SlotDefault::Number(value) => Some(value.to_string()),
            SlotDefault::Previous => Some(self.slots[slot - 1].name.to_owned()),
            SlotDefault::First => Some(self.slots[0].name.to_owned()),
            SlotDefault::Word(word) => Some(word.to_owned()),
            SlotDefault::Required => None,
        }
    }

    /// Returns the instruction's form with its defaults, such as
    /// `circle(xc=0, yc=0, rx=10, ry=rx)`.
    pub fn signature(&self) -> String {
        let mut text = self.name().to_owned();
        if !self.slots.is_empty() {
            let slots: Vec<String> =
                (0..self.slots.len()).map(|slot| self.slot_with_default(slot)).collect();
            let more = if matches!(self.kind, InstructionKind::List(_)) { ", …" } else { "" };
            text += &format!("({}{more})", slots.join(", "));
        }
        if self.has_scope() {
            text += " { }";
        }
        text
    }

    fn slot_with_default(&self, slot: usize) -> String {
        let name = self.slots[slot].name;
        match self.default_of(slot) {
            Some(default) => format!("{name}={default}"),
            None => name.to_owned(),
        }
    }

    /// Finds an instruction by its name or a synonym, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<&str, &Instruction>> = LazyLock::new(|| {
            let mut by_name = HashMap::new();
            for instruction in INSTRUCTIONS {
                for name in instruction.names {
                    by_name.insert(*name, instruction);
                }
            }
            by_name
        });
        BY_NAME.get(name).or_else(|| BY_NAME.get(name.to_ascii_lowercase().as_str())).copied()
    }

    /// Returns the names and synonyms of all instructions.
    pub fn all_names() -> impl Iterator<Item = &'static str> {
        INSTRUCTIONS.iter().flat_map(|instruction| instruction.names.iter().copied())
    }
}

// The functions below make the slots of the table. Most are named after the slot's default.

const fn slot(name: &'static str, default: f64) -> Slot {
    Slot { name, default: SlotDefault::Number(default), may_be_infinite: false }
}

const fn zero(name: &'static str) -> Slot {
    slot(name, 0.0)
}

const fn ten(name: &'static str) -> Slot {
    slot(name, 10.0)
}

const fn previous(name: &'static str) -> Slot {
    Slot { default: SlotDefault::Previous, ..zero(name) }
}

const fn first(name: &'static str) -> Slot {
    Slot { default: SlotDefault::First, ..zero(name) }
}

const fn word(name: &'static str, default: &'static str) -> Slot {
    Slot { default: SlotDefault::Word(default), ..zero(name) }
}

const fn required(name: &'static str) -> Slot {
    Slot { default: SlotDefault::Required, ..zero(name) }
}

/// Makes a slot accept `inf` and `-inf` too.
const fn or_infinite(slot: Slot) -> Slot {
    Slot { may_be_infinite: true, ..slot }
}

const ANGLE: &[Slot] = &[zero("angle")];
const ANGLE_RANGE: &[Slot] = &[zero("from"), slot("to", 360.0)];
const LENGTH_RANGE: &[Slot] =
    &[or_infinite(slot("from", f64::NEG_INFINITY)), or_infinite(slot("to", f64::INFINITY))];

/// Every instruction, in the order in which the docs list them.
pub static INSTRUCTIONS: &[Instruction] = &[
    Instruction {
        names: &["pa_define"],
        kind: InstructionKind::PaDefine,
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
        kind: InstructionKind::Include,
        slots: &[required("file")],
        help: "Reads another GEM file here. The enclosing transforms and potential apply to it.",
    },
    Instruction {
        names: &["electrode", "e", "p", "elect", "pole", "electrode_points", "pole_points"],
        kind: InstructionKind::PointKind { electrode: true },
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
        kind: InstructionKind::PointKind { electrode: false },
        slots: &[zero("potential")],
        help: "The fills inside write non-electrode points. This erases earlier electrode points.",
    },
    Instruction {
        names: &["fill", "fill_volume"],
        kind: InstructionKind::Fill { edge_only: false, revolved: false },
        slots: &[],
        help: "Writes each point that is in at least one `within` and is not in any `notin`.",
    },
    Instruction {
        names: &["edge_fill", "edge_fill_volume"],
        kind: InstructionKind::Fill { edge_only: true, revolved: false },
        slots: &[],
        help: "Like `fill`, but writes only the points that have a neighbour outside the solid.",
    },
    Instruction {
        names: &["rotate_fill", "rotate_fill_volume"],
        kind: InstructionKind::Fill { edge_only: false, revolved: true },
        slots: &[slot("angle", 360.0)],
        help: "Like `fill`, but revolves the upper half of the xy plane about the x axis, \
               from +y toward +z.",
    },
    Instruction {
        names: &["rotate_edge_fill", "rotate_edge_fill_volume"],
        kind: InstructionKind::Fill { edge_only: true, revolved: true },
        slots: &[slot("angle", 360.0)],
        help: "Like `rotate_fill`, but writes only the points that have a neighbour \
               outside the solid.",
    },
    Instruction {
        names: &["within", "intersect"],
        kind: InstructionKind::Test { cuts: false, boundary: Boundary::Plain },
        slots: &[],
        help: "Adds the intersection of its shapes, with up to half a cell beyond their surfaces.",
    },
    Instruction {
        names: &["within_inside"],
        kind: InstructionKind::Test { cuts: false, boundary: Boundary::Inside },
        slots: &[],
        help: "Adds the intersection of its shapes, but not the points on their surfaces.",
    },
    Instruction {
        names: &["within_inside_or_on"],
        kind: InstructionKind::Test { cuts: false, boundary: Boundary::InsideOrOn },
        slots: &[],
        help: "Adds the intersection of its shapes, including the points on their surfaces.",
    },
    Instruction {
        names: &["notin"],
        kind: InstructionKind::Test { cuts: true, boundary: Boundary::Plain },
        slots: &[],
        help: "Cuts out the intersection of its shapes, \
               with up to half a cell beyond their surfaces.",
    },
    Instruction {
        names: &["notin_inside"],
        kind: InstructionKind::Test { cuts: true, boundary: Boundary::Inside },
        slots: &[],
        help: "Cuts out the intersection of its shapes, but not the points on their surfaces.",
    },
    Instruction {
        names: &["notin_inside_or_on"],
        kind: InstructionKind::Test { cuts: true, boundary: Boundary::InsideOrOn },
        slots: &[],
        help: "Cuts out the intersection of its shapes, including the points on their surfaces.",
    },
    Instruction {
        names: &["box", "box2d"],
        kind: InstructionKind::Shape(build::box2d),
        slots: &[
            or_infinite(zero("xmin")),
            or_infinite(zero("ymin")),
            or_infinite(ten("xmax")),
            or_infinite(ten("ymax")),
        ],
        help: "A rectangle between two corners.",
    },
    Instruction {
        names: &["centered_box", "centered_box2d", "cent_box", "cent_box2d"],
        kind: InstructionKind::Shape(build::centered_box2d),
        slots: &[zero("xc"), zero("yc"), or_infinite(ten("xw")), or_infinite(ten("yw"))],
        help: "A rectangle, given by its centre and its widths.",
    },
    Instruction {
        names: &["corner_box", "corner_box2d", "corn_box", "corn_box2d"],
        kind: InstructionKind::Shape(build::corner_box2d),
        slots: &[zero("xmin"), zero("ymin"), or_infinite(ten("xw")), or_infinite(ten("yw"))],
        help: "A rectangle, given by one corner and its widths.",
    },
    Instruction {
        names: &["box3d"],
        kind: InstructionKind::Shape(build::box3d),
        slots: &[
            or_infinite(zero("xmin")),
            or_infinite(zero("ymin")),
            or_infinite(zero("zmin")),
            or_infinite(ten("xmax")),
            or_infinite(ten("ymax")),
            or_infinite(ten("zmax")),
        ],
        help: "A box between two corners.",
    },
    Instruction {
        names: &["centered_box3d", "cent_box3d"],
        kind: InstructionKind::Shape(build::centered_box3d),
        slots: &[
            zero("xc"),
            zero("yc"),
            zero("zc"),
            or_infinite(ten("xw")),
            or_infinite(ten("yw")),
            or_infinite(ten("zw")),
        ],
        help: "A box, given by its centre and its widths.",
    },
    Instruction {
        names: &["corner_box3d", "corn_box3d"],
        kind: InstructionKind::Shape(build::corner_box3d),
        slots: &[
            zero("xmin"),
            zero("ymin"),
            zero("zmin"),
            or_infinite(ten("xw")),
            or_infinite(ten("yw")),
            or_infinite(ten("zw")),
        ],
        help: "A box, given by one corner and its widths.",
    },
    Instruction {
        names: &["circle", "ellipse"],
        kind: InstructionKind::Shape(build::circle),
        slots: &[zero("xc"), zero("yc"), ten("rx"), previous("ry")],
        help: "A circle or an ellipse. In a 3D array it is a rod along z.",
    },
    Instruction {
        names: &["cylinder"],
        kind: InstructionKind::Shape(build::cylinder),
        slots: &[
            zero("xc"),
            zero("yc"),
            zero("zc"),
            ten("rx"),
            previous("ry"),
            or_infinite(ten("length")),
        ],
        help: "A round or elliptical cylinder that runs from `zc` down to `zc - length`.",
    },
    Instruction {
        names: &["sphere", "ellipsoid"],
        kind: InstructionKind::Shape(build::sphere),
        slots: &[zero("xc"), zero("yc"), zero("zc"), ten("rx"), previous("ry"), previous("rz")],
        help: "A sphere or an ellipsoid.",
    },
    Instruction {
        names: &["parabola"],
        kind: InstructionKind::Shape(build::parabola),
        slots: &[zero("xv"), zero("yv"), ten("focus_offset")],
        help: "The inside of a parabola, where its focus is. The parabola opens along y.",
    },
    Instruction {
        names: &["hyperbola"],
        kind: InstructionKind::Shape(build::hyperbola),
        slots: &[zero("xc"), zero("yc"), ten("rx"), ten("ry")],
        help: "The two regions beyond the branches of a hyperbola whose vertices are at `yc ± ry`.",
    },
    Instruction {
        names: &["polyline"],
        kind: InstructionKind::List(build::polyline),
        slots: &[or_infinite(required("x")), or_infinite(required("y"))],
        help: "A polygon, which is closed automatically. \
               Two vertices give a line about one cell thick.",
    },
    Instruction {
        names: &["points", "points2d"],
        kind: InstructionKind::List(build::points2d),
        slots: &[required("x"), required("y")],
        help: "Single points. In a 3D array each is a line along z.",
    },
    Instruction {
        names: &["points3d"],
        kind: InstructionKind::List(build::points3d),
        slots: &[required("x"), required("y"), required("z")],
        help: "Single points in space.",
    },
    Instruction {
        names: &["cylinder3d"],
        kind: InstructionKind::Shape(build::cylinder3d),
        slots: &[
            or_infinite(zero("x1")),
            or_infinite(zero("y1")),
            or_infinite(zero("z1")),
            or_infinite(zero("x2")),
            or_infinite(zero("y2")),
            or_infinite(ten("z2")),
            ten("r"),
        ],
        help: "A round cylinder with flat ends, from one point to another.",
    },
    Instruction {
        names: &["half_space"],
        kind: InstructionKind::Shape(build::half_space),
        slots: &[zero("x"), zero("y"), zero("z"), slot("nx", 1.0), zero("ny"), zero("nz")],
        help: "Everything on one side of a plane. The normal points away from that side. \
               `half_space('-x', a)` is x ≤ a, and `'+x'` is x ≥ a.",
    },
    Instruction {
        names: &["shape"],
        kind: InstructionKind::Predicate,
        slots: &[required("f")],
        help: "The points where the Lua function `f(x, y, z)` is true. \
               No margin is added at its surface.",
    },
    Instruction {
        names: &["stl"],
        kind: InstructionKind::Mesh,
        slots: &[required("file"), zero("x"), zero("y"), zero("z")],
        help: "The inside of a triangle mesh. If a point is given, \
               only the body nearest to it is used.",
    },
    Instruction {
        names: &["extrude_xy"],
        kind: InstructionKind::Extrusion { axis: 0 },
        slots: LENGTH_RANGE,
        help: "Puts the flat shapes inside on the (x, y) plane, and extends them along z.",
    },
    Instruction {
        names: &["extrude_yz"],
        kind: InstructionKind::Extrusion { axis: 1 },
        slots: LENGTH_RANGE,
        help: "Puts the flat shapes inside on the (y, z) plane, and extends them along x.",
    },
    Instruction {
        names: &["extrude_zx"],
        kind: InstructionKind::Extrusion { axis: 2 },
        slots: LENGTH_RANGE,
        help: "Puts the flat shapes inside on the (z, x) plane, and extends them along y.",
    },
    Instruction {
        names: &["revolve_xy"],
        kind: InstructionKind::Revolution { axis: 0 },
        slots: ANGLE_RANGE,
        help: "Revolves the flat shapes inside about x, from +y toward +z. \
               A single angle means `to`.",
    },
    Instruction {
        names: &["revolve_yz"],
        kind: InstructionKind::Revolution { axis: 1 },
        slots: ANGLE_RANGE,
        help: "Revolves the flat shapes inside about y, from +z toward +x. \
               A single angle means `to`.",
    },
    Instruction {
        names: &["revolve_zx"],
        kind: InstructionKind::Revolution { axis: 2 },
        slots: ANGLE_RANGE,
        help: "Revolves the flat shapes inside about z, from +x toward +y. \
               A single angle means `to`.",
    },
    Instruction {
        names: &["locate", "project", "project_it", "transform"],
        kind: InstructionKind::Transform(build::locate),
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
        help: "Turns its contents by `rt` about x, `el` about z and `az` about y. \
               Then scales them by `scale` and by `sx`, `sy` and `sz`, and moves them.",
    },
    Instruction {
        names: &["rotate_x"],
        kind: InstructionKind::Transform(build::rotate::<6>),
        slots: ANGLE,
        help: "Turns its contents counter-clockwise about x, in degrees.",
    },
    Instruction {
        names: &["rotate_y"],
        kind: InstructionKind::Transform(build::rotate::<4>),
        slots: ANGLE,
        help: "Turns its contents counter-clockwise about y, in degrees.",
    },
    Instruction {
        names: &["rotate_z"],
        kind: InstructionKind::Transform(build::rotate::<5>),
        slots: ANGLE,
        help: "Turns its contents counter-clockwise about z, in degrees.",
    },
    Instruction {
        names: &["scale"],
        kind: InstructionKind::Transform(build::scale),
        slots: &[slot("sx", 1.0), first("sy"), first("sz")],
        help: "Scales its contents about the origin.",
    },
];
