//! Tests of the `stl` instruction, on meshes whose interiors are given by simple formulas.

use geomf::{Geometry, PotentialArray};

use crate::support::{Folder, array_of, assert_potentials};

type Triangle = [[f64; 3]; 3];

/// Returns the mesh around the points whose |x| + |y| + |z| from `centre` is at most `size`. With
/// whole numbers, its edges and corners lie on the rows of the grid.
fn octahedron(centre: [f64; 3], size: f64) -> Vec<Triangle> {
    let corner = |octant: usize, axis: usize| {
        let mut corner = centre;
        corner[axis] += if octant >> axis & 1 == 1 { size } else { -size };
        corner
    };
    (0..8).map(|octant| [0, 1, 2].map(|axis| corner(octant, axis))).collect()
}

/// Returns the mesh of a cube, with two triangles for each face. The three low faces point inward.
fn cube(low: f64, high: f64) -> Vec<Triangle> {
    let corner =
        |axis: usize, w: f64, (u, v): (f64, f64)| [0, 1, 2].map(|k| [w, u, v][(k + 3 - axis) % 3]);
    let faces = (0..3).flat_map(|axis| [(axis, low), (axis, high)]);
    let halves = [[(low, low), (high, low), (high, high)], [(low, low), (high, high), (low, high)]];
    faces.flat_map(|(axis, w)| halves.map(|half| half.map(|uv| corner(axis, w, uv)))).collect()
}

/// Returns the bytes of a binary STL file.
fn binary_stl(triangles: &[Triangle]) -> Vec<u8> {
    // Some programs begin a binary file with `solid`, like a text file.
    let mut bytes = format!("{:80}", "solid part").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        let normal = [0.0; 3];
        for number in normal.iter().chain(triangle.as_flattened()) {
            bytes.extend((*number as f32).to_le_bytes());
        }
        bytes.extend([0; 2]);
    }
    bytes
}

/// Returns the contents of a text STL file.
fn text_stl(triangles: &[Triangle]) -> String {
    let facet = |triangle: &Triangle| {
        let vertices: String =
            triangle.iter().map(|[x, y, z]| format!("  vertex {x:e} {y} {z}\r\n")).collect();
        format!("facet normal 0 0 0\r\n outer loop\r\n{vertices} endloop\r\nendfacet\r\n")
    };
    format!("solid\r\n{}endsolid\r\n", triangles.iter().map(facet).collect::<String>())
}

/// Inserts the GEM text `body` at the centre of an array of 21³ points, with `mesh` as `Part.STL`.
fn insert_mesh(mesh: impl AsRef<[u8]>, surface: &str, body: &str) -> PotentialArray {
    let folder = Folder::with(&[(
        "a.gem",
        &format!("pa_define(21,21,21,surface={surface}) locate(10,10,10) {{ e(1) {{ {body} }} }}"),
    )]);
    folder.write("Part.STL", mesh);
    array_of(&Geometry::open(folder.path("a.gem")).unwrap())
}

/// Checks that the electrode has exactly the points that `is_inside` accepts. `is_inside` gets the
/// distance of a point from the centre along each axis.
#[track_caller]
fn assert_mesh(
    mesh: impl AsRef<[u8]>,
    surface: &str,
    body: &str,
    is_inside: impl Fn([f64; 3]) -> bool,
) {
    assert_potentials(&insert_mesh(mesh, surface, body), |x, y, z| {
        is_inside([x, y, z].map(|part| (part - 10.0).abs())).then_some(1.0)
    });
}

const PART: &str = "stl('part.stl')";

#[test]
fn nothing_leaks_where_rows_meet_edges_and_faces() {
    let solid = octahedron([0.0; 3], 7.0);
    assert_mesh(binary_stl(&solid), "fractional", PART, |[x, y, z]| x + y + z <= 7.0);
    assert_mesh(text_stl(&solid), "none", "within_inside { stl('part.stl') }", |[x, y, z]| {
        x + y + z < 7.0
    });
    assert_mesh(
        text_stl(&cube(-4.0, 4.0)),
        "fractional",
        "rotate_y(90) { scale(2, 1, 1) { stl('part.stl') } }",
        |[x, y, z]| x <= 4.0 && y <= 4.0 && z <= 8.0,
    );
}

#[test]
fn the_margin_is_a_true_offset() {
    let beyond = |part: f64| (part - 4.6).max(0.0).powi(2);
    assert_mesh(text_stl(&cube(-4.6, 4.6)), "none", PART, |[x, y, z]| {
        beyond(x) + beyond(y) + beyond(z) <= 0.25
    });
}

#[test]
fn holes_cracks_and_copies_do_no_harm() {
    let whole = cube(-4.5, 4.5);
    let jitter = |(index, triangle): (usize, &Triangle)| {
        triangle.map(|corner| corner.map(|part| part + 0.002 * (index % 5) as f64))
    };
    let cracked: Vec<Triangle> = whole.iter().enumerate().map(jitter).collect();
    let broken = [
        whole[1..].to_vec(),
        whole[2..].to_vec(),
        [&whole[..3], &whole[4..]].concat(),
        [&whole[..], &whole[..3]].concat(),
        cracked,
    ];
    for mesh in broken {
        assert_mesh(binary_stl(&mesh), "fractional", PART, |[x, y, z]| x.max(y).max(z) <= 4.0);
    }
}

#[test]
fn an_inner_shell_is_a_cavity_unless_a_point_chooses_one_body() {
    let nested = text_stl(&cube(-8.0, 8.0)) + &text_stl(&octahedron([0.0; 3], 4.0));
    assert_mesh(&nested, "fractional", PART, |[x, y, z]| {
        x.max(y).max(z) <= 8.0 && x + y + z >= 4.0
    });
    assert_mesh(&nested, "fractional", "stl('part.stl', 1, 0, 0)", |[x, y, z]| x + y + z <= 4.0);
}

#[test]
fn both_voxelizers_agree_on_a_mesh_in_any_position() {
    let mesh =
        binary_stl(&[octahedron([1.0, 0.5, 0.0], 6.5), cube(-9.0, -6.0)[1..].to_vec()].concat());
    for step in 0..24 {
        let angles = format!("{},{},{}", step * 15, step * 45, step * 7);
        let locate = format!("locate(0.5,0,0, 1, {angles}, 1,0.7,1.2)");
        let surface = ["none", "auto", "fractional"][step % 3];
        let body = [
            PART,
            "revolve_xy(200) { stl('part.stl') }",
            "extrude_yz(-3, 3) { stl('part.stl') }",
            "edge_fill { notin { stl('part.stl') } }",
        ][step % 4];
        // `array_of` runs both voxelizers, and compares their arrays.
        let array = insert_mesh(&mesh, surface, &format!("{locate} {{ {body} }}"));
        assert!(array.electrode_points() > 100);
    }
}

#[test]
fn a_mesh_that_cannot_be_read_is_named() {
    let folder =
        Folder::with(&[("a.gem", "pa_define(9,9,9)\ne(1){stl(\"D:\\\\work\\\\pin.stl\")}")]);
    folder.run("check a.gem").expect(1, &["a.gem:2:6", "D:\\work\\pin.stl"]);
    folder.write("pin.stl", binary_stl(&cube(1.0, 3.0)));
    folder.run("check a.gem").expect(0, &["warning", "`pin.stl` beside this file is used"]);
    folder.write("pin.stl", &binary_stl(&cube(1.0, 3.0))[..300]);
    folder.run("check a.gem").expect(1, &["promises 12 triangles, and holds 4"]);
    folder.write("pin.stl", text_stl(&cube(1.0, 3.0)).replacen("vertex 1e0 3", "vertex 1e0 x", 1));
    folder.run("check a.gem").expect(1, &["pin.stl:5:14", "three numbers"]);
}

#[test]
fn overlapping_bodies_that_face_outward_are_united() {
    let outward = |low: f64, high: f64| {
        let mut triangles = cube(low, high);
        for low_face in triangles.chunks_mut(2).step_by(2) {
            for triangle in low_face {
                triangle.swap(0, 1);
            }
        }
        triangles
    };
    let both = insert_mesh(
        binary_stl(&[outward(-6.0, 1.0), outward(-2.0, 5.0)].concat()),
        "fractional",
        PART,
    );
    assert_eq!(both.electrode_points(), 2 * 512 - 64);
}
