use super::*;

fn a_box() -> Sketch {
    sketch(Form::Box, &[[14.0, 9.0], [10.0, 3.0]])
}

#[track_caller]
fn drawn(text: &str, sketch: &Sketch) -> String {
    let case = Case::of(text);
    case.after(&case.picture().draw(&case.path, case.cursor, sketch).unwrap())
}

/// Returns the lines that drawing adds at the end of a file that has only this `pa_define`.
#[track_caller]
fn added_to(definition: &str, sketch: &Sketch) -> String {
    let text = drawn(definition, sketch).replace('|', "");
    text[definition.len()..].split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_shape_goes_to_the_end_of_the_cursors_scope_with_the_locates_undone() {
    let text = "pa_define(40, 20, 1, p, none, e, 100, 0.5)\nlocate(4, 1, 0, 2) {\n\te(1) {\n\t\tfill { within { |box(0, 0, 1, 1) } }\n\t}\n\n}\n";
    let head = text.replace('|', "").replace("\t}\n\n}\n", "");
    let same = Sketch { electrode: Some(1.0), ..a_box() };
    assert_eq!(
        drawn(text, &same),
        format!("{head}\t\tfill {{ within {{ |box(3, 1, 5, 4) }} }}\n\t}}\n\n}}\n")
    );
    assert_eq!(
        drawn(text, &a_box()),
        format!(
            "{head}\t}}\n\te(2) {{\n\t\tfill {{ within {{ |box(3, 1, 5, 4) }} }}\n\t}}\n\n}}\n"
        )
    );
}

#[test]
fn the_text_follows_the_habits_of_the_file() {
    assert_eq!(
        drawn("PA_DEFINE(30,30,1,P)\r\nP(1){FILL{WITHIN{BOX2D(0,0,1,1)}}}", &a_box()),
        "PA_DEFINE(30,30,1,P)\r\nP(1){FILL{WITHIN{BOX2D(0,0,1,1)}}}\r\nP(2){\r\n  FILL{WITHIN{|BOX2D(10,3,14,9)}}\r\n}\r\n"
    );
    assert_eq!(
        drawn("local r = 3\npa_define{30, 30, 1}\ne(1) { circle(0, 0, r) }\nreturn r\n", &a_box()),
        "local r = 3\npa_define{30, 30, 1}\ne(1) { circle(0, 0, r) }\ne(2) {\n  |box(10, 3, 14, 9)\n}\nreturn r\n"
    );
    let in_grid_units = "pa_define(40, 40, 1, p, none, e, 100, 0.5, 0.25, 1, gu)";
    assert_eq!(
        added_to(in_grid_units, &a_box()),
        "electrode(2) { fill { within { box(20, 12, 28, 36) } } }"
    );
}

#[test]
fn nothing_is_drawn_inside_a_loop_or_between_a_shape_and_its_cut() {
    for text in [
        "pa_define(30, 30, 1, p)\n# for i = 1, 3 do\nlocate($(i)) {\n  e(2) { fill { within { |box(0, 0, 0, 1) } } }\n}\n# end\n",
        "pa_define(30, 30, 1, p)\ne(1) {\n  locate(1) {\n    |box(0, 0, 5, 5)\n  }\n  notin { box(0, 0, 1, 1) }\n}\n",
    ] {
        let result = drawn(text, &a_box());
        assert!(result.starts_with(&text.replace('|', "")), "{result}");
        assert!(result.contains("|box(10, 3, 14, 9)"), "{result}");
    }
}

#[test]
fn a_shape_does_not_go_into_the_locate_of_the_one_before() {
    let points = vec![Vector::new(5.0, 8.0, 9.0), Vector::new(5.0, 8.0, 12.0)];
    let rod = Sketch { points, across: 0, ..sketch(Form::Circle, &[]) };
    let text = drawn(&drawn("pa_define(30, 30, 30, planar)", &rod), &a_box());
    assert!(text.ends_with("  }\n  fill { within { |box(10, 3, 14, 9) } }\n}\n"), "{text}");
}

#[test]
fn an_included_file_has_the_coordinates_of_its_include() {
    let main =
        "pa_define(30, 30, 1, p) locate(10) { include(part) } e(1) { fill { include(hole) } }";
    let case = Case::with(&[("a.gem", main), ("part.gem", "|"), ("hole.gem", "within { box() }")]);
    let picture = case.picture();
    assert!(
        case.after(&picture.draw(&case.path, 0, &a_box()).unwrap()).contains("box(0, 3, 4, 9)")
    );
    assert_eq!(
        picture.draw(Path::new("held/hole.gem"), 0, &a_box()),
        Err(PictureError::IncludedInFill)
    );
}

#[test]
fn what_is_drawn_beyond_a_mirror_is_written_on_the_stored_side() {
    let definition = "pa_define(30, 30, 1, cylindrical)";
    let across_axis = sketch(Form::Box, &[[2.0, -6.0], [4.0, 5.0]]);
    assert!(added_to(definition, &across_axis).contains("box(2, 0, 4, 6)"));
    assert_eq!(
        added_to(definition, &Sketch { electrode: None, ..across_axis }),
        "non_electrode(0) { fill { within { box(2, -6, 4, 6) } } }"
    );
    assert!(
        added_to(definition, &sketch(Form::Circle, &[[9.0, -8.0], [12.0, -4.0]]))
            .contains("circle(9, 8, 5)")
    );
    let symmetric = sketch(Form::Polygon, &[[0.0, -5.0], [9.0, 0.0], [0.0, 5.0]]);
    assert_eq!(added_to(definition, &symmetric).matches("polyline").count(), 1);
}

#[test]
fn depths_and_revolutions_use_the_instructions_of_the_dialect() {
    let old = "pa_define(30, 30, 30, planar)";
    let script = "local n = 30 pa_define{n, n, n}";
    let circle =
        Sketch { reach: Reach::Depth(4.0), ..sketch(Form::Circle, &[[9.0, 8.0], [12.0, 8.0]]) };
    assert!(added_to(old, &circle).contains("cylinder(9, 8, 2, 3, 3, 4)"));
    let triangle = Sketch {
        reach: Reach::Depth(4.0),
        ..sketch(Form::Polygon, &[[1.0, 1.0], [5.0, 1.0], [1.0, 5.0]])
    };
    assert!(
        added_to(old, &triangle)
            .contains("within { polyline(1, 1, 5, 1, 1, 5) box3d(-1e6, -1e6, -2, 1e6, 1e6, 2) }")
    );
    assert_eq!(
        added_to(script, &triangle),
        "electrode(2) { extrude_xy(-2, 2) { polyline(1, 1, 5, 1, 1, 5) } }"
    );
    let ring = Sketch {
        reach: Reach::Revolved { axis: 0, centre: Vector::new(7.0, 15.0, 0.0) },
        ..a_box()
    };
    assert_eq!(
        added_to(old, &ring),
        "electrode(2) { locate(0, 15, 0) { rotate_fill(360) { within { box(10, 6, 14, 12) } } } }"
    );
    // The manual turns z onto x with an azimuth of 90°. So -90° turns x onto z.
    let points = vec![Vector::new(5.0, 8.0, 9.0), Vector::new(5.0, 8.0, 12.0)];
    let rod = Sketch { points, across: 0, reach: Reach::Through, ..circle };
    assert!(
        added_to(old, &rod).contains("locate(0, 0, 0, 1, -90) { fill { within { circle(9, 8, 3)")
    );
}

#[test]
fn a_line_gives_an_unbroken_row_of_points_under_every_surface() {
    for surface in ["none", "auto", "fractional"] {
        let text =
            format!("pa_define(30, 30, 1, p, surface={surface})\nlocate(0.1, 0, 0, 3) {{\n|\n}}\n");
        for (end, length) in [([4.0, 25.0], 21), ([11.0, 25.0], 21)] {
            let case = Case::of(&drawn(&text, &sketch(Form::Line, &[[4.0, 5.0], end])));
            let has_metal = |y: &u32| (0..30).any(|x| case.built.array.point([x, *y, 0]).electrode);
            assert_eq!((0..30).filter(has_metal).count(), length, "{}", case.text);
        }
    }
}
