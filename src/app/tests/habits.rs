//! What people expect of any program.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use eframe::egui::accesskit::Role;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::commands::{Command, MENUS};

#[derive(Debug)]
struct Dropped(PathBuf);

impl eframe::egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

fn editor_width(window: &Window) -> f32 {
    window.place("3D view", 0.0, 0.0).x
}

#[test]
fn a_first_start_shows_an_example_and_a_hint_and_the_next_only_the_example() {
    let window = Window::with(&[]);
    assert!(window.metal() > 0 && window.shows("This is an example"));
    let window = window.restarted();
    assert!(window.metal() > 0 && !window.shows("This is an example"));
}

#[test]
fn layout_theme_scale_and_recent_files_are_remembered() {
    let mut window = Window::on(BALLS);
    let (metal, first_width) = (window.metal(), editor_width(&window));
    let edge = window.place("3D view", 0.0, 0.2) - vec2(3.0, 0.0);
    window.drag_by(edge, vec2(100.0, 0.0), PointerButton::Primary, Modifiers::NONE);
    window.menu("Window", "Light Theme");
    assert_eq!(window.colour_in(Plane::Xy, 1.0, 1.0), [248, 249, 251]);
    window.press(Modifiers::NONE, Key::F9);
    assert!(
        window.harness.query_by_label("Editor").is_none()
            && window.place("3D view", 0.0, 0.0).x < 10.0
    );

    let mut window = window.restarted();
    window.menu("Window", "Show Editor");
    assert!((editor_width(&window) - first_width - 100.0).abs() < 5.0);
    assert_eq!(window.colour_at("Editor", 0.95, 0.6), [255; 3]);
    window.menu("Window", "Reset Layout");
    assert_eq!(editor_width(&window), first_width);
    window.menu("File", "Open Recent");
    window.click("a.gem");
    assert_eq!(window.metal(), metal);
    (0..2).for_each(|_| window.press(Modifiers::COMMAND, Key::Equals));
    assert_eq!(window.restarted().harness.ctx.zoom_factor(), 1.2);
}

#[test]
fn a_dropped_file_is_opened() {
    let mut window =
        Window::with(&[("a.gem", BALLS), ("b.GEM", "pa_define(9,3,1,p) e(1){box(0,0,2,0)}")]);
    let file = Arc::new(Dropped(window.path("b.GEM")));
    window.harness.input_mut().dropped_files.push(file);
    window.settle();
    assert_eq!(window.metal(), 3);
    window.click("Tab a.gem");
    window.click("Show It");
    assert!(window.metal() > 3 && !window.shows("not part of the picture"));
}

#[test]
fn finer_grid_is_the_manuals_recipe_in_one_step() {
    let text = "pa_define(12,9,1,p) e(1){circle(3,4,2.2)}";
    let (mut ours, mut manuals) = (Window::on(text), Window::on(text));
    ours.enter("x", "3");
    let coarse = ours.metal();
    ours.click("Finer Grid");
    for button in ["Double", "Erase Entire PA"] {
        manuals.click(button);
    }
    manuals.enter("x", "6");
    manuals.enter("scale", "2");
    manuals.click("Insert into PA");
    let points = |window: &Window| {
        let array = &window.app().workspace.array.snapshot().unwrap().array();
        assert_eq!(array.grid().size, [23, 17, 1]);
        (0..23 * 17).map(|at| array.point([at % 23, at / 23, 0])).collect::<Vec<_>>()
    };
    assert!(points(&ours) == points(&manuals) && ours.metal() > 3 * coarse);
    assert!(ours.shows("The array has a different grid."));
    ours.menu("Array", "Undo Array Change");
    assert_eq!(ours.metal(), coarse);
}

#[test]
fn every_control_has_a_name_and_a_tooltip() {
    let mut window = Window::on("# local r = 3\npa_define(9,9,9,p,x) e(1){sphere(,,,$(r))}");
    let check = |window: &Window| {
        let controls = [
            Role::Button,
            Role::CheckBox,
            Role::RadioButton,
            Role::Slider,
            Role::SpinButton,
            Role::TextInput,
        ];
        let is_menu = |label: &str| {
            MENUS.iter().any(|(title, _)| *title == label)
                || ["Examples", "Help", "Open Recent"].contains(&label)
        };
        let nodes = window.harness.root().children_recursive().map(|node| node.accesskit_node());
        let nodes: Vec<_> = nodes.filter(|node| controls.contains(&node.role())).collect();
        assert!(nodes.len() > 50);
        for node in nodes {
            let label = node.label().unwrap_or_default();
            assert!(
                !label.is_empty() && (is_menu(&label) || node.description().is_some()),
                "`{label}`"
            );
        }
    };
    window.press(Modifiers::COMMAND, Key::H);
    for (menu, _) in MENUS {
        window.click(menu);
        check(&window);
        window.click(menu);
    }
    window.click("New Array…");
    check(&window);
    window.click("Cancel");
    window.send(Event::PointerMoved(window.place("Finer Grid", 0.5, 0.5)));
    assert!(
        window.shows(
            "Halve the cell size and insert again. The instrument keeps its size in mm (F7)"
        )
    );
}

#[test]
fn no_two_commands_share_a_name_or_keys() {
    let (mut labels, mut keys) = (HashSet::new(), HashSet::new());
    for command in Command::all() {
        assert!(
            labels.insert(command.label()) && command.keys().is_none_or(|one| keys.insert(one))
        );
    }
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut window = Window::on("pa_define(201,201,201) e(1){sphere(99,99,99,70)}");
    window.click("Both");
    window.menu("XY menu", "Shapes in XY");
    window.click("Measure");
    window.go_to("1:30");
    assert_is_idle(&mut window);
    window.menu("Examples", "Drift Chamber (GDML)");
    window.harness.hover_at(window.place("3D view", 0.5, 0.5));
    window.send(Event::Zoom(4.0));
    assert!(window.shows("for display only"));
    assert_is_idle(&mut window);
}

#[track_caller]
fn assert_is_idle(window: &mut Window) {
    window.harness.remove_cursor();
    window.harness.run_steps(8);
    window.settle();
    let delay = window.harness.output().viewport_output.values().map(|one| one.repaint_delay).min();
    assert_eq!(delay, Some(Duration::MAX), "{:?}", window.harness.ctx.repaint_causes());
}
