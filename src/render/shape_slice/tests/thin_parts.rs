//! What is thinner than a pixel still shows, and nothing else does.

use super::*;
use crate::render::outline::outline;

const SIDE: usize = 50;

/// Returns 50 by 50 pixels that show the indices from 0 to 100.
fn pixels(plane: Plane, layer: f64) -> PixelPlane {
    PixelPlane { plane, layer, centre: [50.0; 2], half_span: [50.0; 2], size: [SIDE as u32; 2] }
}

fn in_cube(fills: &str) -> Subject {
    Subject::of(&format!("pa_define(101,101,21,surface=fractional) {fills}"))
}

fn electrode(number: u32, shapes: &str) -> String {
    format!("e({number}) {{ fill {{ {shapes} }} }} ")
}

/// Returns the centres of the pixels of a class, in groups of pixels that touch.
fn patches(subject: &Subject, pixels: &PixelPlane, class: ClassId) -> Vec<Vec<Vector>> {
    let classes = subject.slice(true, pixels, true).classes;
    let mut left: Vec<usize> = (0..classes.len()).filter(|it| classes[*it] == class).collect();
    let mut patches = Vec::new();
    while let Some(first) = left.pop() {
        let mut patch = vec![first];
        let mut visited = 0;
        while let Some(&own) = patch.get(visited) {
            patch.extend(left.extract_if(.., |other| {
                (own % SIDE).abs_diff(*other % SIDE) <= 1
                    && (own / SIDE).abs_diff(*other / SIDE) <= 1
            }));
            visited += 1;
        }
        patches.push(patch.iter().map(|it| pixels.position([it % SIDE, it / SIDE])).collect());
    }
    patches
}

/// Checks that a class is one unbroken ring, within a pixel of a circle.
fn assert_ring(
    subject: &Subject,
    pixels: &PixelPlane,
    class: ClassId,
    centre: Vector,
    radius: f64,
) {
    let patches = patches(subject, pixels, class);
    assert_eq!(patches.len(), 1);
    let step = pixels.step(0);
    assert!(patches[0].iter().all(|it| ((it - centre).norm() - radius).abs() < step));
    assert!(patches[0].len() as f64 > 5.5 * radius / step);
}

fn assert_only_centres(subject: &Subject, pixels: &PixelPlane) {
    let [with, without] = [true, false].map(|shows| subject.slice(true, pixels, shows).classes);
    assert_eq!(with.iter().zip(without).filter(|(a, b)| **a != *b).count(), 0, "{pixels:?}");
}

#[test]
fn a_foil_or_a_wire_in_the_plane_is_an_unbroken_line_at_any_angle() {
    let block = electrode(1, "within { box(0,0,55,100) }");
    let shapes = [
        "centered_box(0,0,80,0.001)",
        "centered_box(0,0,80,1.3)",
        "cylinder3d(-40,0,0, 40,0,0, 0.01)",
    ];
    for shape in shapes {
        for angle in [0.0, 1.0, 7.0, 30.0, 44.0, 45.0, 63.0, 89.0, 90.0, 135.0, 170.0f64] {
            let thin = electrode(
                2,
                &format!("locate(50.2,50.1,10, 1, 0,{angle}) {{ within {{ {shape} }} }}"),
            );
            let patches = patches(&in_cube(&(block.clone() + &thin)), &pixels(Plane::Xy, 10.0), 2);
            assert_eq!(patches.len(), 1, "{shape} at {angle}");
            let (sin, cos) = angle.to_radians().sin_cos();
            let offsets = patches[0].iter().map(|it| it - Vector::new(50.2, 50.1, 10.0));
            assert!(offsets.clone().all(|it| (it.y * cos - it.x * sin).abs() < 2.0));
            assert!(offsets.clone().any(|it| it.x * cos + it.y * sin > 36.0));
            assert!(offsets.clone().any(|it| it.x * cos + it.y * sin < -36.0));
        }
    }
}

#[test]
fn a_wire_that_pierces_the_plane_is_one_dot() {
    let wires = [
        "within { circle(40.3,60.4,0.001) }",
        "within { cylinder3d(30.3,65.4,0, 70.3,45.4,40, 0.001) }",
        "within { circle(40.3,60.4,0.1) } notin { circle(40.3,60.4,0.099) }",
        "within { box(40.3,0,40.31,100) box(0,60.4,100,60.41) }",
    ];
    let fills = wires.map(|wire| electrode(2, wire));
    let ring = "locate(40.3,-10,10) { e(2) { rotate_fill { within { circle(0,70.4,0.001) } } } }";
    for fill in fills.iter().map(String::as_str).chain([ring]) {
        let subject = in_cube(&(electrode(1, "within { box(0,0,55,100) }") + fill));
        let patches = patches(&subject, &pixels(Plane::Xy, 10.0), 2);
        assert_eq!(patches, [[Vector::new(41.0, 61.0, 10.0)]], "{fill}");
    }
}

#[test]
fn a_revolved_wire_shows_in_each_of_its_images() {
    let wire = electrode(1, "within { circle(20.3,30.5,0.001) }");
    let subject = Subject::of(&format!("pa_define(51,51,1,c,xy) {wire}"));
    let around_axis = |plane, layer| PixelPlane { centre: [0.0; 2], ..pixels(plane, layer) };
    // 18.3, 24.4 and 30.5 are the sides of a right triangle.
    let dots = patches(&subject, &around_axis(Plane::Xy, 18.3), 1).concat();
    assert_eq!(
        dots.iter().map(Vector::abs).collect::<Vec<_>>(),
        [Vector::new(21.0, 25.0, 18.3); 4]
    );
    assert_ring(&subject, &around_axis(Plane::Zy, -20.3), 1, Vector::x() * -20.3, 30.5);
    assert!(patches(&subject, &around_axis(Plane::Zy, 20.31), 1).is_empty());
}

#[test]
fn a_thin_wall_shows_however_it_is_made() {
    let walls = [
        electrode(1, "within { circle(50,50,30.3) } notin { circle(50,50,30.299) }"),
        electrode(1, "within { circle(50,50,30.3) }")
            + &electrode(2, "within { circle(50,50,30.299) }"),
    ];
    let centre = Vector::new(50.0, 50.0, 10.0);
    for wall in walls {
        assert_ring(&in_cube(&wall), &pixels(Plane::Xy, 10.0), 1, centre, 30.3);
    }
    // SIMION's margins make this an ideal grid, though the two circles are the same.
    let grid = electrode(1, "within { circle(50,50,30.3) } notin_inside { circle(50,50,30.3) }");
    let subject = Subject::of(&format!("pa_define(101,101,21) {grid}"));
    assert_ring(&subject, &pixels(Plane::Xy, 10.0), 1, centre, 30.3);
}

/// Returns GDML in which the volume `mother` holds copies of `daughter`, at these places along x.
fn nested(mother: &str, daughter: &str, places: &[f64]) -> Subject {
    let copy = |x| {
        format!(r#"<physvol><volumeref ref="daughter"/><position name="at{x}" x="{x}"/></physvol>"#)
    };
    let copies: String = places.iter().map(copy).collect();
    Subject::of(&format!(
        r#"<gdml><solids><box name="hall" x="200" y="200" z="200"/><{mother} name="m"/><{daughter} name="d"/></solids>
        <structure><volume name="daughter"><materialref ref="G4_Pb"/><solidref ref="d"/></volume>
        <volume name="mother"><materialref ref="G4_Fe"/><solidref ref="m"/>{copies}</volume>
        <volume name="world"><materialref ref="G4_Si"/><solidref ref="hall"/>
        <physvol><volumeref ref="mother"/><rotation name="r" z="0.4"/></physvol></volume></structure>
        <setup name="Default" version="1"><world ref="world"/></setup></gdml>"#
    ))
}

fn through_middle(subject: &Subject) -> (PixelPlane, Vector) {
    let cell = Vector::from(subject.built.array.grid().spacing);
    let middle = -subject.built.origin().component_div(&cell);
    let pixels = subject.overview(true, Plane::Xy, middle.z, [SIDE as u32; 2]);
    (pixels, middle)
}

#[test]
fn a_mother_that_its_daughter_nearly_fills_shows() {
    let subject = nested(r#"orb r="60""#, r#"orb r="59.999""#, &[0.0]);
    let (pixels, middle) = through_middle(&subject);
    let radius = 60.0 / subject.built.array.grid().spacing[0];
    assert_ring(&subject, &pixels, subject.class_named("mother"), middle, radius);
}

#[test]
fn faces_that_touch_leave_no_sliver() {
    let third = r#"box x="33.333333" y="70.1" z="9""#;
    let subject = nested(r#"box x="100" y="70.1" z="9""#, third, &[-100.0 / 3.0, 0.0, 100.0 / 3.0]);
    let (pixels, _) = through_middle(&subject);
    assert!(patches(&subject, &pixels, subject.class_named("mother")).is_empty());

    let halves = electrode(1, "within { box(10.1,10.1,90.3,90.3) }")
        + &electrode(2, "within { corner_box(10.1,10.1,40.1,80.2) }")
        + &electrode(3, "within { box(50.2,10.1,90.3,90.3) }");
    assert!(patches(&in_cube(&halves), &self::pixels(Plane::Xy, 10.0), 1).is_empty());
}

#[test]
fn a_skin_over_a_hole_shows_only_if_the_array_has_it() {
    for (end, patch_count) in [(60.0, 1), (60.4, 2)] {
        let shapes = format!("within {{ box(20.4,10,{end},90) }} notin {{ box(0,30,{end},70) }}");
        let subject = in_cube(&electrode(1, &shapes));
        assert_eq!(patches(&subject, &pixels(Plane::Xy, 10.0), 1).len(), patch_count);
    }
}

#[test]
fn thick_shapes_do_not_grow() {
    for step in 0..20 {
        let shift = 0.1 * f64::from(step) + 0.03;
        let fills = electrode(1, &format!("within {{ circle(25,25,{}) }}", 15.0 + shift))
            + &electrode(
                2,
                &format!(
                    "locate(70,{},0, 1, 0,{}) {{ within {{ centered_box(0,0,25,20) }} }}",
                    70.0 + shift,
                    step * 9
                ),
            );
        assert_only_centres(&in_cube(&fills), &pixels(Plane::Xy, 10.0));
    }
}

#[test]
fn what_the_plane_misses_or_is_hidden_does_not_show() {
    let near_misses =
        "within { box3d(9,9,10.001, 90,90,10.002) } within { sphere(40.3,60.4,9.9,0.09) }";
    let pixels = pixels(Plane::Xy, 10.0);
    assert!(patches(&in_cube(&electrode(1, near_misses)), &pixels, 1).is_empty());

    let foil = in_cube(&electrode(1, "within { box(40.3,9,40.4,90) }"));
    assert!(!foil.slice(true, &pixels, false).classes.contains(&1));
}

#[test]
fn the_outline_runs_between_potentials_and_between_volumes() {
    let lines_in_middle_row = |subject: &Subject, pixels: &PixelPlane| {
        let coverage = outline(&subject.shapes(true), pixels, &|_| true, &Progress::default());
        let row = &coverage.unwrap()[SIDE * (SIDE / 2)..][..SIDE];
        row.windows(2).filter(|pair| pair[0] == 0 && pair[1] > 0).count()
    };
    let plate = |number, x| electrode(number, &format!("within {{ corner_box({x},9,20,80) }}"));
    let plates = in_cube(&(plate(1, 10) + &plate(1, 30) + &plate(2, 50)));
    assert_eq!(lines_in_middle_row(&plates, &pixels(Plane::Xy, 10.0)), 3);

    let balls = nested(r#"orb r="60""#, r#"orb r="30""#, &[0.0]);
    let (pixels, _) = through_middle(&balls);
    let pixels = PixelPlane { half_span: pixels.half_span.map(|half| 0.8 * half), ..pixels };
    assert_eq!(lines_in_middle_row(&balls, &pixels), 4);
}
