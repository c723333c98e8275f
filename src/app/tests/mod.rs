//! The window, driven through its real widgets and drawn through wgpu.

mod devices;
mod habits;
mod linking;
mod looking;
mod safety;
mod the_loop;
mod volumes;
mod writing;

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::{Event, ImeEvent, Key, Modifiers, PointerButton, Pos2, Vec2, pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::App;
use super::state::examples::EXAMPLES;
use super::state::settings::Home;
use crate::picture::Plane;

/// A ball of electrode 1 inside one of electrode 2.
const BALLS: &str = "pa_define(41,41,41)\nlocate(20,20,20) {\n  e(2){fill{within{sphere(,,,18)}}}\n  e(1){fill{within{sphere(,,,8)}}}\n}\n";
const ORANGE: [u8; 3] = [230, 159, 0];
const BLUE: [u8; 3] = [86, 180, 233];
const EMPTY: [u8; 3] = [30, 34, 42];

struct Window {
    harness: Harness<'static, App>,
    folder: tempfile::TempDir,
    device: eframe::wgpu::Device,
}

impl Window {
    fn on(text: &str) -> Self {
        Self::with(&[("a.gem", text)])
    }

    /// Opens the first file.
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self::start(folder, files.first().map(|(name, _)| *name))
    }

    /// With no file, and the settings that this one leaves.
    fn restarted(self) -> Self {
        drop(self.harness);
        Self::start(self.folder, None)
    }

    fn start(folder: tempfile::TempDir, file: Option<&str>) -> Self {
        let path = file.map(|name| folder.path().join(name));
        let (home, mut device) = (Home::in_folder(&folder.path().join("home")), None);
        let builder = Harness::builder()
            .with_size(vec2(1280.0, 800.0))
            .with_render_cursor(false)
            .with_step_dt(0.5)
            .wgpu();
        let harness = builder.build_eframe(|context| {
            device = context.wgpu_render_state.as_ref().map(|state| state.device.clone());
            let app =
                App::new(context, path.as_deref(), Default::default(), home, Default::default());
            App { system_dialogs: false, ..app.unwrap() }
        });
        let mut window = Self { folder, harness, device: device.unwrap() };
        window.settle();
        window
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn app(&self) -> &App {
        self.harness.state()
    }

    fn settle(&mut self) {
        let start = Instant::now();
        let mut quiet_frames = 0;
        while quiet_frames < 4 {
            assert!(start.elapsed() < Duration::from_secs(120), "it never came to rest");
            // The harness does not call this, as the real window does.
            let (mut input, context) =
                (std::mem::take(self.harness.input_mut()), self.harness.ctx.clone());
            eframe::App::raw_input_hook(self.harness.state_mut(), &context, &mut input);
            *self.harness.input_mut() = input;
            self.harness.step();
            quiet_frames += 1;
            if self.app().is_working() {
                quiet_frames = 0;
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.harness
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| panic!("no `{label}`"))
            .click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.settle();
    }

    fn type_text(&mut self, text: &str) {
        self.send(Event::Text(text.to_owned()));
    }

    /// Types over what a field holds.
    fn enter(&mut self, label: &str, text: &str) {
        self.click(label);
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn menu(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.click(item);
    }

    fn click_at(&mut self, place: Pos2, modifiers: Modifiers) {
        self.drag_by(place, Vec2::ZERO, PointerButton::Primary, modifiers);
    }

    fn drag_by(&mut self, start: Pos2, by: Vec2, button: PointerButton, modifiers: Modifiers) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.harness.hover_at(start);
        self.harness.event(Event::PointerButton { pos: start, button, pressed: true, modifiers });
        for share in [0.5, 1.0].into_iter().filter(|_| by != Vec2::ZERO) {
            self.harness.hover_at(start + by * share);
        }
        self.harness.event(Event::PointerButton {
            pos: start + by,
            button,
            pressed: false,
            modifiers,
        });
        self.send(Event::ModifiersChanged(Modifiers::NONE));
    }

    fn drag(&mut self, label: &str, button: PointerButton) {
        self.drag_by(self.place(label, 0.5, 0.5), vec2(60.0, 0.0), button, Modifiers::NONE);
    }

    /// By Go to Line.
    fn go_to(&mut self, place: &str) {
        self.press(Modifiers::COMMAND, Key::G);
        self.type_text(place);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Both counted from 1, in a text that is not scrolled.
    fn character(&self, line: u8, column: u8) -> Pos2 {
        let corner = self.harness.get_by_label("Editor").rect().min;
        corner + vec2(34.0 + 7.53 * f32::from(column), 18.0 * f32::from(line) - 6.0)
    }

    /// Where a slice shows a point, by its indices to the right and upward.
    fn in_slice(&self, plane: Plane, right: f64, up: f64) -> Pos2 {
        self.app().viewer.slices[plane.axes()[2]].mapping.as_ref().unwrap().to_screen([right, up])
    }

    fn pixel(&mut self, place: Pos2) -> [u8; 3] {
        let [red, green, blue, _] =
            self.harness.render().unwrap().get_pixel(place.x as u32, place.y as u32).0;
        [red, green, blue]
    }

    /// Beside the point's dot and the crosshair.
    fn colour_in(&mut self, plane: Plane, right: f64, up: f64) -> [u8; 3] {
        self.pixel(self.in_slice(plane, right + 0.28, up + 0.28))
    }

    fn pixels_in(&mut self, view: &str) -> Vec<[u8; 3]> {
        let (area, image) =
            (self.harness.get_by_label(view).rect(), self.harness.render().unwrap());
        let inside =
            image.enumerate_pixels().filter(|(x, y, _)| area.contains(pos2(*x as f32, *y as f32)));
        inside.map(|(_, _, pixel)| [pixel[0], pixel[1], pixel[2]]).collect()
    }

    fn crosshair(&self) -> [i32; 3] {
        self.app().viewer.cuts.layers
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn text(&self) -> String {
        self.harness.get_by_label("Editor").value().unwrap()
    }

    fn metal(&self) -> u64 {
        self.app().workspace.picture.as_ref().unwrap().summary.electrode_points()
    }

    /// At a share of a view's width and height, from its top left.
    fn place(&self, view: &str, right: f32, down: f32) -> Pos2 {
        self.harness.get_by_label(view).rect().lerp_inside([right, down])
    }

    fn colour_at(&mut self, view: &str, right: f32, down: f32) -> [u8; 3] {
        self.pixel(self.place(view, right, down))
    }

    fn point_at(&mut self, view: &str, right: f32, down: f32) -> String {
        self.send(Event::PointerMoved(self.place(view, right, down)));
        self.app().viewer.under_pointer.clone().unwrap_or_default()
    }
}
