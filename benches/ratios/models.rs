//! The models, as GEM text.

use std::f64::consts::TAU;
use std::fmt::Write;

/// Numbers from 0 to 1 that are the same on every run.
fn sequence() -> impl FnMut() -> f64 {
    let mut state: u64 = 12345;
    move || {
        state = state * 48271 % 2_147_483_647;
        state as f64 / 2_147_483_647.0
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    Sphere,
    Box,
    Cylinder,
}

pub struct Primitive {
    pub kind: Kind,
    pub centre: [f64; 3],
    /// Half sides. A sphere's radius is the first; a cylinder's too, and its half length the last.
    pub half: [f64; 3],
    pub az: f64,
    pub el: f64,
    pub cuts: bool,
}

pub const CSG_SIDE: u32 = 256;

/// Fourteen that are united, and six that are cut out of them.
pub fn primitives() -> Vec<Primitive> {
    let mut next = sequence();
    let make = |index: usize| Primitive {
        kind: [Kind::Sphere, Kind::Box, Kind::Cylinder][index % 3],
        centre: [(); 3].map(|()| 56.0 + 144.0 * next()),
        half: [(); 3].map(|()| 18.0 + 26.0 * next()),
        az: 180.0 * next(),
        el: 180.0 * next(),
        cuts: index >= 14,
    };
    (0..20).map(make).collect()
}

pub fn csg() -> String {
    let mut text = format!("pa_define({CSG_SIDE},{CSG_SIDE},{CSG_SIDE}) e(1) {{ fill {{\n");
    for Primitive { kind, centre: [x, y, z], half: [a, b, c], az, el, cuts } in primitives() {
        let shape = match kind {
            Kind::Sphere => format!("sphere(0,0,0,{a})"),
            Kind::Box => format!("box3d(-{a},-{b},-{c},{a},{b},{c})"),
            Kind::Cylinder => format!("cylinder(0,0,{c},{a},,{})", 2.0 * c),
        };
        let test = if cuts { "notin" } else { "within" };
        let _ = writeln!(
            text,
            "{test}_inside_or_on {{ locate({x},{y},{z},1,{az},{el}) {{ {shape} }} }}"
        );
    }
    text + "} }"
}

/// 100 rings, four rods, a revolved cone and a tilted plate. It has 80 million points with a
/// `fineness` of 1, and 64 times as many with 4.
pub fn ion_guide(fineness: f64, along_z: bool, surface: &str) -> String {
    let (long, wide, cell) = (2000.0 * fineness, 200.0 * fineness, 0.1 / fineness);
    let (size, place) = match along_z {
        true => (format!("{wide},{wide},{long}"), "locate(10,10,0,1,-90)"),
        false => (format!("{long},{wide},{wide}"), "locate(0,10,10)"),
    };
    format!(
        "pa_define({size},p,n,e,,{cell},surface={surface})
{place} {{
# for ring = 0, 99 do
  e($(1 + ring % 2)) {{ rotate_fill {{ within {{ corner_box($(10.03 + 1.5*ring), $(4 - ring/50), 0.52, $(2 + ring/50)) }} }} }}
# end
# for rod = 0, 3 do
  locate(,,,,,,$(45 + 90*rod)) {{ locate(8,9,0,1,-90) {{ e(3) {{ fill {{ within {{ cylinder(0,0,0,1.5,,152) }} }} }} }} }}
# end
  e(4) {{ rotate_fill {{ within {{ polyline(165,0.5, 180,8, 181,8, 166,0.5) }} }} }}
  locate(190,0,0,1,20,15) {{ e(5) {{ fill {{ within {{ centered_box3d(0,0,0,0.6,16,16) }} notin {{ sphere(0,0,0,2) }} }} }} }}
}}"
    )
}

/// Balls, pads and pins scattered over 8 million points.
pub fn small_electrodes(count: usize) -> String {
    let (mut text, mut next) = ("pa_define(200,200,200)\n".to_owned(), sequence());
    for index in 0..count {
        let [x, y, z] = [(); 3].map(|()| (500.0 + 19_000.0 * next()).round() / 100.0);
        let shape =
            ["sphere(0,0,0,3)", "centered_box3d(0,0,0,6,6,2)", "cylinder(0,0,4,2,,8)"][index % 3];
        let _ = writeln!(
            text,
            "locate({x},{y},{z}) {{ e({}) {{ fill {{ within {{ {shape} }} }} }} }}",
            1 + index % 1000
        );
    }
    text
}

/// 25 million points, with 16 toothed outlines of 60 vertices.
pub fn polylines() -> String {
    let mut text = "pa_define(5000,5000,1,cylindrical)\n".to_owned();
    for index in 0..16 {
        let (x, y) = (625 + 1250 * (index % 4), 625 + 1250 * (index / 4));
        let vertex = |corner: i32| {
            let (radius, angle) =
                (f64::from(480 + 90 * (corner % 2)), TAU * f64::from(corner) / 60.0);
            format!("{:.2},{:.2}", radius * angle.cos(), radius * angle.sin())
        };
        let outline = (0..60).map(vertex).collect::<Vec<_>>().join(", ");
        let _ = writeln!(
            text,
            "locate({x},{y}) {{ e({}) {{ fill {{ within {{ polyline({outline}) }} }} }} }}",
            index + 1
        );
    }
    text
}

pub const MESH_HOLDER: &str =
    "pa_define(200,200,100) locate(100,100,50,1,10,0,15) { e(1) { stl('torus.stl') } }";

/// A torus, as a binary STL file.
pub fn torus(triangles: usize) -> Vec<u8> {
    let around = ((triangles / 2) as f64).sqrt().round() as usize;
    let corner = |i: usize, j: usize| {
        let [u, v] = [i, j].map(|step| TAU * (step % around) as f64 / around as f64);
        [(65.0 + 22.0 * v.cos()) * u.cos(), (65.0 + 22.0 * v.cos()) * u.sin(), 22.0 * v.sin()]
    };
    let mut bytes = [&[0; 80][..], &(2 * (around * around) as u32).to_le_bytes()].concat();
    for (i, j) in (0..around).flat_map(|i| (0..around).map(move |j| (i, j))) {
        for half in [[(i, j), (i + 1, j), (i + 1, j + 1)], [(i, j), (i + 1, j + 1), (i, j + 1)]] {
            let numbers = [[0.0; 3]].into_iter().chain(half.map(|(i, j)| corner(i, j))).flatten();
            bytes.extend(numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0; 2]));
        }
    }
    bytes
}

/// A small ball on each line.
#[cfg(feature = "bench-frames")]
pub fn long_file(lines: usize) -> String {
    let ball = |line: usize| {
        let (x, y, z) = (2 + line % 28 * 4, 2 + line / 28 % 28 * 4, 2 + line / 784 * 4);
        format!(
            "  e({}) {{ fill {{ within {{ sphere({x}, {y}, {z}, 1) }} }} }} ; ball {line}\n",
            1 + line % 7
        )
    };
    let balls: String = (3..lines).map(ball).collect();
    format!("pa_define(113, 113, 113)\nlocate(0, 0, 0) {{\n{balls}}}")
}
