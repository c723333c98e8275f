//! Nothing is lost.

use eframe::egui::ViewportEvent;

use super::*;

impl Window {
    fn ask_to_close(&mut self) {
        let viewports = &mut self.harness.input_mut().viewports;
        for viewport in viewports.values_mut() {
            viewport.events.push(ViewportEvent::Close);
        }
        self.settle();
    }
}

#[test]
fn quitting_asks_about_text_and_then_about_an_array_made_by_hand() {
    let mut window = Window::on(BALLS);
    window.type_text("; mine\n");
    window.click("Double");
    window.ask_to_close();
    window.click("Discard");
    assert!(window.shows("Save the array before quitting?") && !window.app().dialogs.may_quit());
    window.click("Quit Now");
    assert!(window.app().dialogs.may_quit() && !window.restarted().shows("Restore"));
}

#[test]
fn a_lost_graphics_device_costs_no_text() {
    let mut window = Window::on(BALLS);
    window.type_text("; mine\n");
    window.device.destroy();
    let _ = window.device.poll(eframe::wgpu::PollType::wait_indefinitely());
    window.harness.step();
    assert!(window.app().graphics.loss().is_some() && window.app().dialogs.may_quit());

    let mut window = window.restarted();
    window.click("Later");
    let mut window = window.restarted();
    window.click("Restore");
    assert!(
        window.text() == format!("; mine\n{BALLS}")
            && fs::read(window.path("a.gem")).unwrap() == BALLS.as_bytes()
    );
    let mut window = window.restarted();
    window.click("Discard");
    assert!(!window.restarted().shows("Restore"));
}

#[test]
fn a_graphics_error_is_reported_and_the_window_goes_on() {
    let mut window = Window::on(BALLS);
    let too_large = eframe::wgpu::BufferDescriptor {
        label: None,
        size: 1 << 50,
        usage: eframe::wgpu::BufferUsages::VERTEX,
        mapped_at_creation: false,
    };
    drop(window.device.create_buffer(&too_large));
    window.settle();
    assert!(
        window.shows("the graphics adapter failed")
            && window.colour_in(Plane::Xy, 22.0, 22.0) == ORANGE
    );
}

#[test]
fn an_outside_change_keeps_the_cursor_the_scroll_and_undo() {
    let old = "; line\n".repeat(300);
    let mut window = Window::on(&old);
    window.go_to("200:3");
    window.click_at(window.character(8, 20), Modifiers::NONE);
    let cursor =
        |window: &Window| window.app().workspace.tabs.current().unwrap().buffer.selection();
    let before = cursor(&window);
    fs::write(window.path("a.gem"), old.replace("line", "LINE")).unwrap();
    let start = Instant::now();
    while window.text() == old {
        assert!(start.elapsed() < Duration::from_secs(60));
        window.settle();
    }
    assert!(before.head > 1000 && cursor(&window) == before);
    window.click_at(window.character(8, 20), Modifiers::NONE);
    assert_eq!(cursor(&window), before, "the same line is at the same place");
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.text(), old);
}
