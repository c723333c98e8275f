//! Edit, compile, insert, look and save.

use super::*;

#[test]
fn a_typing_error_is_marked_and_its_problem_jumps_there() {
    let mut window = Window::on(BALLS);
    window.click("Editor");
    window.press(Modifiers::COMMAND, Key::End);
    window.type_text("e(3){fill{within{cirlce(0,0,1)}}}");
    assert!(window.shows("The array is: Last good"));
    assert_eq!(window.colour_in(Plane::Xy, 22.0, 22.0), ORANGE);

    window.press(Modifiers::COMMAND, Key::Home);
    window.click("Problems tab");
    window.click("a.gem:6:18  unknown instruction `cirlce`: did you mean `circle`?");
    assert!(window.shows("Line 6, column 18"));
    window.press(Modifiers::CTRL | Modifiers::SHIFT, Key::ArrowRight);
    window.type_text("circle");
    assert!(!window.shows("The array is: Last good") && window.shows("Go to 3"));
}

#[test]
fn clipboard_input_method_undo_and_save() {
    let mut window = Window::on("; one\n");
    window.click("Editor");
    window.press(Modifiers::COMMAND, Key::A);
    window.send(Event::Cut);
    assert_eq!(window.text(), "");
    window.send(Event::Paste("; two ".to_owned()));
    window.send(Event::Ime(ImeEvent::Preedit { text: "u".to_owned(), active_range_chars: None }));
    assert_eq!(window.text(), "; two ");
    window.send(Event::Ime(ImeEvent::Commit("ü".to_owned())));
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(fs::read_to_string(window.path("a.gem")).unwrap(), "; two ü");
    (0..3).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert_eq!(window.text(), "; one\n");
}

#[test]
fn unsaved_text_is_not_closed_unasked() {
    let mut window = Window::on(BALLS);
    window.click("Editor");
    window.type_text("; mine");
    window.click("Close a.gem");
    window.click("Cancel");
    assert!(window.text().contains("; mine"));
    window.click("Close a.gem");
    window.click("Save");
    assert!(
        fs::read_to_string(window.path("a.gem")).unwrap().contains("; mine")
            && !window.shows("Editor")
    );
}

#[test]
fn a_cut_shows_the_core_and_the_camera_outlasts_an_edit() {
    let mut window = Window::on(BALLS);
    assert_eq!(window.colour_at("3D view", 0.52, 0.52), ORANGE);
    assert!(window.point_at("3D view", 0.5, 0.5).ends_with("electrode 1 · a.gem:4"));
    window.click("Cut above z");
    let [red, _, blue] = window.colour_at("3D view", 0.52, 0.52);
    assert!(blue > red + 40);
    window.click("Cut above z");
    window.enter("z cut", "32");
    assert_eq!(window.colour_at("3D view", 0.46, 0.57), BLUE);

    let start = window.app().panels.views.viewer.solid.camera;
    window.drag("3D view", PointerButton::Primary);
    window.drag("3D view", PointerButton::Secondary);
    let moved = window.app().panels.views.viewer.solid.camera;
    assert!(moved.yaw < start.yaw && moved.target != start.target);
    window.click("Editor");
    window.type_text("n(0){fill{within{box(0,0,20,20)}}}");
    assert_eq!(window.app().panels.views.viewer.solid.camera, moved);
}

#[test]
fn each_slice_has_its_axes_the_right_way_round() {
    let mut window =
        Window::on("pa_define(3,3,3) e(1){fill{within{points3d(0,2,1, 1,0,2, 2,1,0)}}}");
    for (view, right, down, position) in [
        ("XY slice", 0.2, 0.2, "x 0  y 2  z 1"),
        ("ZY slice", 0.75, 0.8, "x 1  y 0  z 2"),
        ("XZ slice", 0.75, 0.8, "x 2  y 1  z 0"),
    ] {
        assert!(window.point_at(view, right, down).starts_with(position), "{view}");
        assert_eq!(window.colour_at(view, right, down), ORANGE, "{view}");
        assert_ne!(window.colour_at(view, 1.0 - right, down), ORANGE, "{view}");
    }
}

#[test]
fn a_cylindrical_array_is_shown_revolved_or_as_stored() {
    let mut window = Window::on("pa_define(21,11,1,c) e(1){fill{within{box(0,6,20,9)}}}");
    assert!(
        !window.shows("3D view") && window.harness.get_by_label("XY slice").rect().height() > 500.0
    );
    window.click("All Views");
    // Below the axis and off the stored plane.
    assert_eq!(window.colour_at("ZY slice", 0.31, 0.76), ORANGE);
    assert!(window.point_at("3D view", 0.5, 0.5).contains("electrode 1 ·"));
    window.click("Show whole");
    assert!(!window.shows("ZY slice"));
}

#[test]
fn the_finer_grid_recipe_ends_in_a_saved_array() {
    let mut window = Window::on("pa_define(9,5,1,p) e(1){fill{within{box(1,1,3,2)}}}");
    window.click("Double");
    window.click("Erase Entire PA");
    assert_eq!(window.metal(), 0);
    window.enter("scale", "2");
    window.click("Insert into PA");
    window.click("Save PA…");
    window.enter("Path", window.path("fine").to_str().unwrap());
    let saved = crate::PotentialArray::open(window.path("fine.pa#")).unwrap();
    assert_eq!((saved.size(), saved.electrode_points()), ([17, 9, 1], 5 * 3));
    window.click("Default Position");
    assert_eq!(window.metal(), 5 * 3 + 3 * 2 - 2);
}

#[test]
fn a_new_array_takes_an_insert() {
    let mut window = Window::on("e(1){fill{within{box(0,0,1,1)}}}");
    window.click("New Array…");
    window.enter("nz", "4");
    window.click("Magnetic");
    window.click("Create");
    assert_eq!(window.metal(), 0);
    window.click("Insert into PA");
    assert!(window.metal() > 0 && window.metal().is_multiple_of(4) && window.shows("Hide 1"));
}

#[test]
fn the_listing_is_shown_and_written() {
    let mut window = Window::on(BALLS);
    window.click("Xref");
    assert!(
        window.shows("locate(x=20, y=20, z=20, scale=1, az=0, el=0, rt=0")
            && !window.path("a.ger").exists()
    );
    window.click("Compile");
    window.click("View .GER");
    assert!(window.shows("compile of a.gem") && window.path("a.ger").exists());
}

#[test]
fn the_template_and_every_example_open() {
    let mut window = Window::on(BALLS);
    for (menu, item) in
        EXAMPLES.iter().map(|example| ("Examples", example.title)).chain([("File", "New GEM File")])
    {
        let before = window.metal();
        window.click(menu);
        window.click(item);
        assert!(
            window.metal() != before && window.metal() > 0 && window.shows(", no errors"),
            "{item}"
        );
    }
    window.press(Modifiers::COMMAND, Key::S);
    window.enter("Path", window.path("new").to_str().unwrap());
    assert!(window.path("new.gem").exists() && window.shows("Tab new.gem"));
}

#[test]
fn a_missing_value_is_typed_in_and_the_lua_shows_its_work() {
    let mut window = Window::on(
        "pa_define(9,3,1,p)\n# print('width', _G.bench.width)\ne(1){box(0,0,$(_G.bench.width),0)}",
    );
    assert!(window.shows("type its value under Parameters") && !window.shows("-D"));
    window.enter("Parameter bench.width", "4");
    assert_eq!(window.metal(), 5);
    window.click("Expanded tab");
    assert!(window.shows("e(1){box(0,0,4,0)}"));
    window.click("Printed tab");
    assert!(window.shows("width\t4"));
    window.send(Event::PointerMoved(window.in_slice(Plane::Xy, 2.0, 0.0)));
    assert!(window.shows("electrode 1 · a.gem:3"));
}

#[test]
fn cancel_stops_an_endless_macro_and_keeps_the_picture() {
    let mut window = Window::on(BALLS);
    let before = window.metal();
    window.click("Editor");
    window.harness.event(Event::Text("# while true do end".to_owned()));
    while !window.shows("Cancel") {
        window.harness.step();
        assert!(window.app().workspace.activity().is_some());
    }
    window.click("Cancel");
    assert!(window.metal() == before && window.shows("The array is: Out of date"));
}
