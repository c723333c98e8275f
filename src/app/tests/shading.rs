//! How the 3D view shades faces and edges. Each picture is compared with the exact shapes.

use std::collections::BTreeMap;

use super::ORANGE;
use crate::array::{Array, ArrayView};
use crate::base::Progress;
use crate::geometry::{Bounds, Line, Vector};
use crate::render::camera::{Camera, Cut, Cuts, View};
use crate::render::field::{FieldScale, map_colour};
use crate::render::gpu::Gpu;
use crate::render::palette::Palette;
use crate::render::voxel_block::VoxelBlock;

const SIDE: usize = 200;
const NOT_REDUCED: u32 = 2048;

fn array_of(text: &str) -> Array {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pa");
    let geometry = crate::Geometry::from_text("a.gem", text).unwrap();
    geometry.to_array(&Default::default()).unwrap().save(&path).unwrap();
    crate::engine::read_array(&path, &Progress::default()).unwrap()
}

fn block_of(array: &Array, max_side: u32) -> VoxelBlock {
    let palette = Palette::plain(array, &array.summary());
    VoxelBlock::new(array, &palette, max_side, &Progress::default()).unwrap()
}

/// Returns a view from the usual direction, in which a cell is this many pixels high.
fn view_of(array: &Array, cuts: Cuts, pixels_per_cell: f64) -> View {
    let camera = Camera { orthographic: true, ..Camera::default() };
    let mut view = View::new(ArrayView { array, whole: true }, camera, cuts, 1.0);
    view.camera.zoom = pixels_per_cell * view.height() / SIDE as f64;
    view
}

/// Returns the line of sight and the colour of each pixel, row by row.
fn draw(gpu: &Gpu, block: &VoxelBlock, view: &View) -> Vec<(Line, [u8; 3])> {
    let target = gpu.target([SIDE as u32; 2]);
    gpu.draw_volume(&target, view, &gpu.upload_volume(block), None);
    let place = |pixel: usize| (2 * pixel + 1) as f64 / SIDE as f64 - 1.0;
    let rays = (0..SIDE * SIDE).map(|index| view.ray(place(index % SIDE), -place(index / SIDE)));
    rays.zip(gpu.read(&target).unwrap().pixels).collect()
}

/// Returns how bright electrode 1 is at a position, without the darkening by depth.
fn brightness(view: &View, position: Vector, colour: [u8; 3]) -> f64 {
    let half = (view.frame.max - view.frame.min) / 2.0;
    let to_viewer = view.camera.orientation() * Vector::z();
    let nearness = (position - view.frame.min - half).dot(&to_viewer) / half.norm();
    f64::from(colour[0]) / (0.94 + 0.14 * nearness)
}

/// Returns the brightness that the lamps give to a surface of electrode 1.
fn brightness_for(view: &View, normal: Vector) -> f64 {
    let normal = view.camera.orientation().inverse() * normal.normalize();
    let lamp = Vector::new(0.3, 0.75, 0.55).normalize();
    let gloss = normal.dot(&(lamp + Vector::z()).normalize()).max(0.0).powi(16);
    let diffuse = 0.32 + 0.38 * normal.dot(&lamp).max(0.0) + 0.28 * normal.z.max(0.0);
    f64::from(ORANGE[0]) * diffuse + 0.06 * 255.0 * gloss
}

/// Returns where a ray first meets one of the boxes, and the axis of the face there.
fn first_face(ray: &Line, boxes: &[Bounds]) -> Option<(Vector, usize)> {
    let passages = boxes.iter().map(|bounds| (ray.inside(bounds), bounds));
    let met = passages.filter(|(stretch, _)| stretch.from < stretch.to);
    let (stretch, bounds) = met.min_by(|a, b| a.0.from.total_cmp(&b.0.from))?;
    let position = ray.at(stretch.from);
    Some((position, (position - bounds.max).iamin()))
}

/// Checks that each pixel that lies two pixels or more within a face has the shade of that face.
fn assert_flat_faces(gpu: &Gpu, corners: &[[u32; 6]], max_side: u32) {
    let mut text = "pa_define(48,48,48)".to_owned();
    let mut boxes = Vec::new();
    for [x0, y0, z0, x1, y1, z1] in corners {
        text += &format!(" e(1){{fill{{within{{box3d({x0},{y0},{z0},{x1},{y1},{z1})}}}}}}");
        let low = Vector::from([*x0, *y0, *z0].map(f64::from));
        let high = Vector::from([*x1, *y1, *z1].map(f64::from));
        boxes.push(Bounds::between(low, high).grown(Vector::repeat(0.5)));
    }
    let array = array_of(&text);
    let block = block_of(&array, max_side);
    for pixels_per_cell in [0.8, 3.0, 30.0] {
        let mut view = view_of(&array, Cuts::default(), pixels_per_cell);
        // The camera looks at the nearest corner of the first box.
        view.camera.target = view.fitted_to(&Bounds::between(boxes[0].max, boxes[0].max)).target;
        let pixels = draw(gpu, &block, &view);
        let faces: Vec<_> = pixels.iter().map(|(ray, _)| first_face(ray, &boxes)).collect();
        let plane_at =
            |index: usize| faces[index].map(|(at, axis)| (axis, at[axis].floor() as i32));
        let mut counts = BTreeMap::new();
        for index in (2 * SIDE + 2)..(SIDE * (SIDE - 2) - 2) {
            let Some((position, axis)) = faces[index] else { continue };
            let mut around = (0..25).map(|near| index + near % 5 + near / 5 * SIDE - 2 * SIDE - 2);
            if around.any(|near| plane_at(near) != plane_at(index)) {
                continue;
            }
            let found = brightness(&view, position, pixels[index].1);
            let expected = brightness_for(&view, Vector::ith(axis, 1.0));
            assert!(
                (found - expected).abs() < 1.5,
                "{found} for {expected} at {position:?}, {pixels_per_cell} pixels a cell: {text}"
            );
            *counts.entry(axis).or_insert(0) += 1;
        }
        assert!(counts[&0] > 5 && (pixels_per_cell < 30.0 || counts.len() == 3), "{counts:?}");
    }
}

#[test]
fn flat_faces_have_one_shade_up_to_their_edges() {
    let gpu = Gpu::headless().unwrap();
    let block = [5, 5, 5, 12, 30, 30];
    let plate = [20, 5, 5, 20, 40, 40];
    let foot = [5, 5, 5, 40, 9, 30];
    let pad = [20, 10, 10, 32, 10, 25];
    let neighbour = [14, 14, 12, 16, 20, 22];
    for corners in [&[block][..], &[plate], &[block, foot], &[block, foot, pad, neighbour]] {
        assert_flat_faces(&gpu, corners, NOT_REDUCED);
    }
    // With 16 texels a side, a texel is 3 points wide.
    assert_flat_faces(&gpu, &[[6, 6, 6, 11, 32, 32], [6, 6, 6, 41, 11, 32]], 16);
}

/// Returns how far the brightness is from that of the true normal, for each pixel, in rising order.
/// `surface` gives the position and the normal where a ray meets the part that is checked.
fn errors(text: &str, surface: impl Fn(&Line) -> Option<(Vector, Vector)>) -> Vec<f64> {
    let array = array_of(text);
    let view = view_of(&array, Cuts::default(), 3.5);
    let mut errors = Vec::new();
    for (ray, colour) in draw(&Gpu::headless().unwrap(), &block_of(&array, NOT_REDUCED), &view) {
        let Some((position, normal)) = surface(&ray) else { continue };
        errors.push((brightness(&view, position, colour) - brightness_for(&view, normal)).abs());
    }
    errors.sort_by(f64::total_cmp);
    assert!(errors.len() > 2000);
    errors
}

#[track_caller]
fn assert_small(errors: &[f64], median: f64, nearly_all: f64) {
    let found = [50, 99].map(|percent| errors[errors.len() * percent / 100]);
    assert!(found[0] < median && found[1] < nearly_all, "{found:?}");
}

#[test]
fn a_ball_is_shaded_by_its_true_normal_whether_whole_mirrored_or_revolved() {
    let balls = [
        ("pa_define(61,61,61) e(1){fill{within{sphere(30,30,30,24)}}}", 30.0),
        ("pa_define(31,31,31,planar,xyz) e(1){fill{within{sphere(0,0,0,24)}}}", 0.0),
        ("pa_define(31,31,1,cylindrical,xy) e(1){fill{within{circle(0,0,24)}}}", 0.0),
    ];
    for (text, centre) in balls {
        let errors = errors(text, |ray| {
            let direction = ray.direction.normalize();
            let offset = ray.origin - Vector::repeat(centre);
            let nearest = offset - direction * offset.dot(&direction);
            let normal = nearest - direction * (24.5f64.powi(2) - nearest.norm_squared()).sqrt();
            (nearest.norm() < 22.0).then(|| (normal + Vector::repeat(centre), normal))
        });
        assert_small(&errors, 2.0, 8.0);
    }
}

#[test]
fn a_tilted_plane_has_no_ripples() {
    for rise in [4.0, 15.0, 37.0, 60.0] {
        let (low, high) = (30.0 - rise / 2.0, 30.0 + rise / 2.0);
        let wedge = format!("polyline(0,-1, 0,{high}, 60,{low}, 60,-1)");
        let normal = Vector::new(rise, 60.0, 0.0);
        let middle = Vector::repeat(30.0);
        let errors =
            errors(&format!("pa_define(61,61,61) e(1){{fill{{within{{{wedge}}}}}}}"), |ray| {
                let position =
                    ray.at((middle - ray.origin).dot(&normal) / ray.direction.dot(&normal));
                ((position - middle).amax() < 24.0).then_some((position, normal))
            });
        assert_small(&errors, 2.0, 4.0);
    }
}

#[test]
fn values_colour_a_cut_face_and_an_electrode_keeps_its_colour() {
    let array = array_of(
        "pa_define(41,41,41) n(function(x, y, z) return x + 1 end) { box3d(0,0,0,40,40,40) } \
         e(1) { box3d(0,30,0,40,40,40) }",
    );
    let palette = Palette::new(&array, &array.summary(), |region| {
        // These are the solid colours of electrode 1, and of a part that is not an electrode.
        if region.electrode { 50 } else { 18 }
    });
    let progress = Progress::default();
    let scale = FieldScale::spanning(&array, |class| !class.electrode).unwrap();
    let block = VoxelBlock::new(&array, &palette, NOT_REDUCED, &progress).unwrap();
    let block = block.with_field(&array, &palette, &scale, &progress).unwrap();
    let cuts =
        Cuts { sides: [Cut::None, Cut::None, Cut::KeepBelow], layers: [20; 3], corner: false };
    let mut counts = [0; 2];
    for (ray, colour) in draw(&Gpu::headless().unwrap(), &block, &view_of(&array, cuts, 3.0)) {
        let position = ray.at((20.5 - ray.origin.z) / ray.direction.z);
        let point = position.map(f64::round);
        if point.min() < 0.0 || point.max() > 40.0 || (position - point).xy().amax() > 0.4 {
            continue;
        }
        let is_electrode = point.y >= 30.0;
        let expected = if is_electrode { ORANGE } else { map_colour(point.x / 40.0) };
        assert!((0..3).all(|part| colour[part].abs_diff(expected[part]) < 12), "{point:?}");
        counts[usize::from(is_electrode)] += 1;
    }
    assert!(counts.iter().all(|count| *count > 1000));
}
