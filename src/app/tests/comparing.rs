//! Compare: the array against the file as last saved, or against another file.

use super::*;
use crate::render::changes::PointChange;

const BARS: &str = "pa_define(21,9,1,p,n)\ne(1){box(1,1,4,2)}\ne(2){box(10,1,11,2)}\n";
/// The first bar has moved by one point, the second has another number, and there is a third.
const EDITED: &str =
    "pa_define(21,9,1,p,n)\ne(1){box(2,1,5,2)}\ne(3){box(10,1,11,2)}\ne(2){box(15,4,17,6)}\n";
const ADDED: [u8; 3] = [40, 120, 200];
const REMOVED: [u8; 3] = [213, 94, 0];
const CHANGED: [u8; 3] = [240, 228, 66];

fn retype(window: &mut Window, text: &str) {
    window.click("Editor");
    window.press(Modifiers::COMMAND, Key::A);
    window.send(Event::Paste(text.to_owned()));
}

fn compare_with_saved(window: &mut Window) {
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::K);
}

fn compare_with(window: &mut Window, name: &str) {
    window.menu("Modify", "Compare with File…");
    window.enter("Path", window.path(name).to_str().unwrap());
}

fn save_pa(window: &mut Window, name: &str) {
    window.click("Save PA…");
    window.enter("Path", window.path(name).to_str().unwrap());
}

/// Returns the numbers of added, removed and changed points.
#[track_caller]
fn counts(window: &Window) -> [u64; 3] {
    let comparison = window.app().workspace.comparison.as_ref().unwrap();
    let compared = comparison.compared().unwrap_or_else(|| panic!("{:?}", comparison.error()));
    PointChange::DIFFERING.map(|change| compared.changes.count(change))
}

#[test]
fn the_comparison_follows_typing_and_saving_and_can_be_stopped() {
    let mut window = Window::on(BARS);
    compare_with_saved(&mut window);
    assert!(window.shows("Comparing with a.gem as last saved") && window.shows("no point differs"));
    retype(&mut window, EDITED);
    assert_eq!(counts(&window), [2 + 9, 2, 4]);
    assert!(
        window.shows("17 points differ")
            && window.shows("9 added at 16, 5")
            && window.shows("4 places")
    );
    let colours = [5.0, 1.0, 10.0].map(|x| window.colour_in(Plane::Xy, x, 1.0));
    assert_eq!(colours, [ADDED, REMOVED, CHANGED]);
    assert_ne!(window.colour_in(Plane::Xy, 3.0, 1.0), EMPTY);
    window.click("Hide unchanged");
    assert_eq!(window.colour_in(Plane::Xy, 3.0, 1.0), EMPTY);
    window.send(Event::PointerMoved(window.in_slice(Plane::Xy, 10.0, 1.0)));
    assert!(window.shows("changed: was electrode 2, is electrode 3 · a.gem:3"));

    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(counts(&window), [0; 3]);
    window.click("Stop Comparing");
    assert!(!window.shows("Comparing with") && window.shows("Electrodes section"));
}

#[test]
fn the_keys_go_through_the_places_from_the_largest() {
    let mut window = Window::with(&[("a.gem", EDITED), ("b.gem", BARS)]);
    compare_with(&mut window, "b.gem");
    window.press(Modifiers::NONE, Key::F11);
    assert!(window.crosshair() == [16, 5, 0] && window.shows("Place 1 of 4"));
    window.press(Modifiers::NONE, Key::F11);
    assert_eq!(window.crosshair(), [10, 1, 0]);
    window.press(Modifiers::SHIFT, Key::F11);
    assert_eq!(window.crosshair(), [16, 5, 0]);
    window.click("2 removed at 1, 1");
    let probe = window.app().workspace.inspection.probe().unwrap();
    assert!(probe.description.ends_with("removed: was electrode 1, is non-electrode 0 V"));
}

#[test]
fn save_pa_during_a_comparison_writes_the_real_array() {
    let mut window = Window::with(&[("a.gem", EDITED), ("b.gem", BARS)]);
    save_pa(&mut window, "plain.pa#");
    compare_with(&mut window, "b.gem");
    window.click("Hide unchanged");
    save_pa(&mut window, "compared.pa#");
    let bytes = |name: &str| fs::read(window.path(name)).unwrap();
    assert_eq!(bytes("compared.pa#"), bytes("plain.pa#"));
    let saved = crate::PotentialArray::open(window.path("compared.pa#")).unwrap();
    assert_eq!(saved.electrode_points(), 8 + 4 + 9);
}

#[test]
fn an_inner_difference_shows_in_3d() {
    let mut window = Window::on(BALLS);
    retype(&mut window, &BALLS.replace("e(1)", "e(3)"));
    compare_with_saved(&mut window);
    window.click("Hide unchanged");
    // This many whole-numbered points lie within 8.5 of the origin: the radius and its margin.
    assert_eq!(counts(&window), [0, 0, 2553]);
    assert!(window.point_at("3D view", 0.5, 0.5).contains("changed: was electrode 1"));
    let [red, green, blue] = window.colour_at("3D view", 0.47, 0.47);
    assert!(red / 2 > blue && green / 2 > blue);
}

#[test]
fn the_saved_version_has_the_includes_on_the_disk_and_the_present_transform() {
    let main = "pa_define(21,9,1,p,n)\ninclude(bar.gem)\n";
    let mut window = Window::with(&[("a.gem", main), ("bar.gem", "e(1){box(1,1,4,2)}\n")]);
    compare_with_saved(&mut window);
    window.enter("x", "5");
    assert_eq!(counts(&window), [0; 3]);
    let include = window.path("bar.gem");
    window.harness.state_mut().workspace.show(&include);
    window.settle();
    retype(&mut window, "e(1){box(1,1,4,3)}\n");
    assert_eq!(counts(&window), [4, 0, 0]);
}

#[test]
fn a_loaded_array_is_compared_with_its_file_until_it_is_saved_again() {
    let mut window = Window::on(BARS);
    save_pa(&mut window, "bars.pa#");
    retype(&mut window, "e(4){box(15,4,17,6)}\n");
    window.click("Open PA…");
    window.enter("Path", window.path("bars.pa#").to_str().unwrap());
    window.click("Insert into PA");
    compare_with_saved(&mut window);
    assert!(window.shows("bars.pa# as last saved") && counts(&window) == [9, 0, 0]);
    save_pa(&mut window, "more.pa#");
    assert!(window.shows("more.pa# as last saved") && counts(&window) == [0; 3]);
    window.click("Finer Grid");
    window.click("Keep Them");
    assert!(window.shows("Cannot compare") && window.shows("the other has cells of 1 mm"));
}

#[test]
fn grids_that_differ_are_lined_up_or_refused() {
    let mut window = Window::with(&[("a.gem", BARS), ("balls.gem", BALLS)]);
    compare_with_saved(&mut window);
    retype(&mut window, &BARS.replace("21,9,1", "11,12,1"));
    assert!(counts(&window) == [0; 3] && window.shows("2 filled points beyond this array"));
    retype(&mut window, &BARS.replace("p,n", "p,y"));
    assert!(counts(&window) == [0; 3] && window.shows("The mirroring differs: y here"));
    retype(&mut window, BARS);
    compare_with(&mut window, "a.gem");
    window.click("Finer Grid");
    assert!(counts(&window) == [0; 3] && window.shows("Its shapes were put on this grid"));
    compare_with(&mut window, "balls.gem");
    assert!(window.shows("This array is 2D, and the other is 3D"));
    assert!(window.shows("Electrodes section"));
}

#[test]
fn a_fitted_grid_that_grows_moves_no_point() {
    let text = "e(1){box3d(0,0,0,10,10,10)}\n";
    let mut window = Window::on(text);
    compare_with_saved(&mut window);
    retype(&mut window, &format!("{text}e(2){{box3d(-9,0,0,-5,10,10)}}\n"));
    let summary = &window.app().workspace.array.snapshot().unwrap().summary;
    assert_eq!(counts(&window), [summary.regions[1].extent.points, 0, 0]);
    retype(&mut window, "e(1){box3d(0,0,0,4,10,10)}\n");
    assert!(window.shows("The other reaches beyond this array"));
}

#[test]
fn an_error_in_the_other_file_is_named_until_it_is_mended() {
    let mut window = Window::with(&[("a.gem", BARS), ("b.gem", "\ne(1){bxo(1,1,4,2)}")]);
    compare_with(&mut window, "b.gem");
    assert!(window.shows("b.gem:2 has an error: unknown instruction `bxo`"));
    fs::write(window.path("b.gem"), "e(1){box(1,1,4,2)}").unwrap();
    let start = Instant::now();
    while window.shows("Cannot compare") && start.elapsed() < Duration::from_secs(60) {
        window.settle();
    }
    assert_eq!(counts(&window), [4, 0, 0]);
}

#[test]
fn an_example_is_compared_with_its_first_text_and_a_new_model_ends_that() {
    let mut window = Window::with(&[]);
    compare_with_saved(&mut window);
    assert!(window.shows("as it was opened") && counts(&window) == [0; 3]);
    window.press(Modifiers::COMMAND, Key::N);
    assert!(!window.shows("Comparing with"));
}

#[test]
fn a_saved_figure_names_the_kinds_of_change() {
    let mut window = Window::with(&[("a.gem", EDITED), ("b.gem", BARS)]);
    compare_with(&mut window, "b.gem");
    let path = window.path("figure.svg");
    let views = &mut window.harness.state_mut().panels.views;
    views.save_image(path.clone(), views.image_options());
    window.settle();
    let figure = fs::read_to_string(path).unwrap();
    assert!(PointChange::ALL.iter().all(|change| figure.contains(&format!(">{}<", change.name()))));
}
