//! Generates the models that the benchmarks use. `docs/performance.md` lists them.

use std::f64::consts::TAU;
use std::fmt::Write;

/// Returns a generator of pseudo-random numbers from 0 to 1, which are the same on every run.
fn random_numbers() -> impl FnMut() -> f64 {
    let mut state: u64 = 12345;
    move || {
        state = state * 48271 % 2_147_483_647;
        state as f64 / 2_147_483_647.0
    }
}

#[derive(Clone, Copy)]
pub enum PrimitiveKind {
    Sphere,
    Box,
    Cylinder,
}

/// One shape of the CSG (constructive solid geometry) model.
pub struct Primitive {
    pub kind: PrimitiveKind,
    pub centre: [f64; 3],
    /// Half of each side of a box. The first value is also the radius of a sphere or a cylinder,
    /// and the last is half the length of a cylinder.
    pub half_size: [f64; 3],
    /// The angle `az` of the shape's `locate`, in degrees.
    pub azimuth: f64,
    /// The angle `el` of the shape's `locate`, in degrees.
    pub elevation: f64,
    /// Whether the shape is removed from the model, instead of added to it.
    pub is_cut_out: bool,
}

/// The number of points along each axis of the CSG model's array.
pub const CSG_SIDE: u32 = 256;

/// Returns the shapes of the CSG model: 14 that are united, then 6 that are cut out of them.
pub fn primitives() -> Vec<Primitive> {
    let kinds = [PrimitiveKind::Sphere, PrimitiveKind::Box, PrimitiveKind::Cylinder];
    let mut random = random_numbers();
    let primitive = |index: usize| Primitive {
        kind: kinds[index % 3],
        centre: std::array::from_fn(|_| 56.0 + 144.0 * random()),
        half_size: std::array::from_fn(|_| 18.0 + 26.0 * random()),
        azimuth: 180.0 * random(),
        elevation: 180.0 * random(),
        is_cut_out: index >= 14,
    };
    (0..20).map(primitive).collect()
}

/// Returns the CSG model as GEM text.
pub fn csg() -> String {
    let mut text = format!("pa_define({CSG_SIDE},{CSG_SIDE},{CSG_SIDE}) e(1) {{ fill {{\n");
    for Primitive { kind, centre, half_size, azimuth, elevation, is_cut_out } in primitives() {
        let [x, y, z] = centre;
        let [a, b, c] = half_size;
        let shape = match kind {
            PrimitiveKind::Sphere => format!("sphere(0,0,0,{a})"),
            PrimitiveKind::Box => format!("box3d(-{a},-{b},-{c},{a},{b},{c})"),
            PrimitiveKind::Cylinder => format!("cylinder(0,0,{c},{a},,{})", 2.0 * c),
        };
        let test = if is_cut_out { "notin" } else { "within" };
        let _ = writeln!(
            text,
            "{test}_inside_or_on {{ locate({x},{y},{z},1,{azimuth},{elevation}) {{ {shape} }} }}"
        );
    }
    text + "} }"
}

/// The label of each direction in which the ion guide is measured, and the `along_z` that gives it.
pub const GUIDE_DIRECTIONS: [(&str, bool); 2] = [("along x", false), ("along z", true)];

/// Returns GEM text for 100 rings, four rods, a revolved cone and a tilted plate.
///
/// The array has 80 million points at a `resolution` of 1, and 64 times as many at 4. The guide
/// lies along x unless `along_z` is set. `surface` is the value of that option of `pa_define`.
pub fn ion_guide(resolution: f64, along_z: bool, surface: &str) -> String {
    let long = 2000.0 * resolution;
    let wide = 200.0 * resolution;
    let cell = 0.1 / resolution;
    let size =
        if along_z { format!("{wide},{wide},{long}") } else { format!("{long},{wide},{wide}") };
    let locate = if along_z { "locate(10,10,0,1,-90)" } else { "locate(0,10,10)" };
    format!(
        "pa_define({size},p,n,e,,{cell},surface={surface})
{locate} {{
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

/// Returns GEM text for `count` balls, pads and pins that are scattered over 8 million points.
pub fn small_electrodes(count: usize) -> String {
    let shapes = ["sphere(0,0,0,3)", "centered_box3d(0,0,0,6,6,2)", "cylinder(0,0,4,2,,8)"];
    let mut text = "pa_define(200,200,200)\n".to_owned();
    let mut random = random_numbers();
    for index in 0..count {
        let [x, y, z] = std::array::from_fn(|_| (500.0 + 19_000.0 * random()).round() / 100.0);
        let shape = shapes[index % 3];
        let potential = 1 + index % 1000;
        let _ = writeln!(
            text,
            "locate({x},{y},{z}) {{ e({potential}) {{ fill {{ within {{ {shape} }} }} }} }}"
        );
    }
    text
}

/// Returns GEM text for 16 toothed outlines of 60 vertices each, on 25 million points.
pub fn polylines() -> String {
    let vertex = |index: i32| {
        let radius = f64::from(480 + 90 * (index % 2));
        let angle = TAU * f64::from(index) / 60.0;
        format!("{:.2},{:.2}", radius * angle.cos(), radius * angle.sin())
    };
    let vertices: Vec<String> = (0..60).map(vertex).collect();
    let shape = format!("polyline({})", vertices.join(", "));

    let mut text = "pa_define(5000,5000,1,cylindrical)\n".to_owned();
    for index in 0..16 {
        let x = 625 + 1250 * (index % 4);
        let y = 625 + 1250 * (index / 4);
        let potential = index + 1;
        let _ = writeln!(
            text,
            "locate({x},{y}) {{ e({potential}) {{ fill {{ within {{ {shape} }} }} }} }}"
        );
    }
    text
}

/// GEM text that makes an electrode of the mesh `torus.stl` in the same folder.
pub const TORUS_GEM: &str =
    "pa_define(200,200,100) locate(100,100,50,1,10,0,15) { e(1) { stl('torus.stl') } }";

/// Returns a binary STL file of a torus that has about this many triangles.
pub fn torus_stl(triangles: usize) -> Vec<u8> {
    // Both circles of the torus are cut into `steps` pieces, and each patch is two triangles.
    let steps = ((triangles / 2) as f64).sqrt().round() as usize;
    let angle = |step: usize| TAU * (step % steps) as f64 / steps as f64;
    let vertex = |i: usize, j: usize| {
        let around_axis = angle(i);
        let around_tube = angle(j);
        let radius = 65.0 + 22.0 * around_tube.cos();
        [radius * around_axis.cos(), radius * around_axis.sin(), 22.0 * around_tube.sin()]
    };

    // The file starts with a header of 80 bytes and the number of triangles.
    let mut bytes = vec![0; 80];
    let triangle_count = 2 * (steps * steps) as u32;
    bytes.extend(triangle_count.to_le_bytes());
    for i in 0..steps {
        for j in 0..steps {
            push_triangle(&mut bytes, [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1)]);
            push_triangle(&mut bytes, [vertex(i, j), vertex(i + 1, j + 1), vertex(i, j + 1)]);
        }
    }
    bytes
}

/// Appends a triangle to a binary STL file. Its normal and its attribute bytes are left at zero.
fn push_triangle(bytes: &mut Vec<u8>, vertices: [[f64; 3]; 3]) {
    bytes.extend([0; 12]);
    for coordinate in vertices.into_iter().flatten() {
        bytes.extend((coordinate as f32).to_le_bytes());
    }
    bytes.extend([0; 2]);
}

/// Returns GEM text of this many lines. All but three of them hold one small ball.
#[cfg(feature = "bench-frames")]
pub fn long_file(lines: usize) -> String {
    let ball = |line: usize| {
        let x = 2 + line % 28 * 4;
        let y = 2 + line / 28 % 28 * 4;
        let z = 2 + line / 784 * 4;
        let potential = 1 + line % 7;
        let shape = format!("sphere({x}, {y}, {z}, 1)");
        format!("  e({potential}) {{ fill {{ within {{ {shape} }} }} }} ; ball {line}\n")
    };
    let balls: String = (3..lines).map(ball).collect();
    format!("pa_define(113, 113, 113)\nlocate(0, 0, 0) {{\n{balls}}}")
}
