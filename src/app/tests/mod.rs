//! Tests of the window. They operate its real widgets and draw it with wgpu, but need no display.
//!
//! This file holds the `Window` helper that they share.

mod aids;
mod array_edits;
mod comparing;
mod devices;
mod drawing;
mod editing;
mod field;
mod finding;
mod first_pictures;
mod habits;
mod keyboard;
mod linking;
mod looking;
mod measuring;
mod problems;
mod promises;
mod safety;
#[cfg(target_os = "linux")]
mod screens;
mod shading;
mod shapes;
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
use crate::render::Plane;

/// A ball of electrode 1 inside a larger ball of electrode 2.
const BALLS: &str = "\
pa_define(41,41,41)
locate(20,20,20) {
  e(2){fill{within{sphere(,,,18)}}}
  e(1){fill{within{sphere(,,,8)}}}
}
";
/// The colour of electrode 1.
const ORANGE: [u8; 3] = [230, 159, 0];
/// The colour of electrode 2.
const BLUE: [u8; 3] = [86, 180, 233];
/// The colour of empty space in a slice.
const EMPTY: [u8; 3] = [30, 34, 42];

/// The application under test, and a temporary folder for its files and settings.
///
/// Each method that sends input also waits until the window has finished the work that it causes.
struct Window {
    harness: Harness<'static, App>,
    folder: tempfile::TempDir,
    device: eframe::wgpu::Device,
}

impl Window {
    /// Opens a window on a file `a.gem` that holds this text.
    fn on(text: &str) -> Self {
        Self::with(&[("a.gem", text)])
    }

    /// Writes these files, each given as its name and its text, and opens a window on the first.
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self::start(folder, files.first().map(|(name, _)| *name))
    }

    /// Closes the window and opens a new one. The new window is given no file, and finds the
    /// settings that the old one left.
    fn restarted(self) -> Self {
        drop(self.harness);
        Self::start(self.folder, None)
    }

    /// Opens a window that keeps its settings in `folder`, on a file of that folder if one is
    /// named.
    fn start(folder: tempfile::TempDir, file: Option<&str>) -> Self {
        let path = file.map(|name| folder.path().join(name));
        let home = Home::in_folder(&folder.path().join("home"));
        let mut device = None;
        let builder = Harness::builder()
            .with_size(vec2(1280.0, 800.0))
            .with_render_cursor(false)
            .with_step_dt(0.5)
            .wgpu();
        let harness = builder.build_eframe(|context| {
            device = context.wgpu_render_state.as_ref().map(|state| state.device.clone());
            let mut app =
                App::new(context, path.as_deref(), Default::default(), home, Default::default())
                    .unwrap();
            app.dialogs.use_typed_paths();
            app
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

    /// Runs frames until the application has been idle for four frames in a row.
    fn settle(&mut self) {
        let start = Instant::now();
        let mut idle_frames = 0;
        while idle_frames < 4 {
            assert!(start.elapsed() < Duration::from_secs(120), "it never came to rest");
            self.run_input_hook();
            self.harness.step();
            if self.app().is_working() {
                idle_frames = 0;
                std::thread::sleep(Duration::from_millis(2));
            } else {
                idle_frames += 1;
            }
        }
    }

    /// Passes the pending input through `raw_input_hook`. The real window does this before each
    /// frame, but the harness does not.
    fn run_input_hook(&mut self) {
        let mut input = std::mem::take(self.harness.input_mut());
        let context = self.harness.ctx.clone();
        eframe::App::raw_input_hook(self.harness.state_mut(), &context, &mut input);
        *self.harness.input_mut() = input;
    }

    /// Clicks the last widget that has this label.
    #[track_caller]
    fn click(&mut self, label: &str) {
        let widget = self.harness.query_all_by_label(label).last();
        widget.unwrap_or_else(|| panic!("no `{label}`")).click();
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

    /// Replaces the text of the field that has this label, and presses Enter.
    fn enter(&mut self, label: &str, text: &str) {
        self.click(label);
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Opens a menu and clicks one of its items.
    fn menu(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.click(item);
    }

    fn click_at(&mut self, position: Pos2, modifiers: Modifiers) {
        self.drag_by(position, Vec2::ZERO, PointerButton::Primary, modifiers);
    }

    /// Sends both clicks in one frame, because a frame of the harness takes half a second.
    fn double_click_at(&mut self, pos: Pos2) {
        self.harness.hover_at(pos);
        self.settle();
        for pressed in [true, false, true, false] {
            let button = PointerButton::Primary;
            let event = Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
            self.harness.input_mut().events.push(event);
        }
        self.settle();
    }

    /// Presses a button at `start`, moves the pointer by `offset` in two steps, and releases the
    /// button.
    fn drag_by(&mut self, start: Pos2, offset: Vec2, button: PointerButton, modifiers: Modifiers) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.harness.hover_at(start);
        self.harness.event(Event::PointerButton { pos: start, button, pressed: true, modifiers });
        let end = start + offset;
        if offset != Vec2::ZERO {
            self.harness.hover_at(start + offset * 0.5);
            self.harness.hover_at(end);
        }
        self.harness.event(Event::PointerButton { pos: end, button, pressed: false, modifiers });
        self.send(Event::ModifiersChanged(Modifiers::NONE));
    }

    /// Drags 60 pixels to the right from the centre of the widget that has this label.
    fn drag(&mut self, label: &str, button: PointerButton) {
        let centre = self.place(label, 0.5, 0.5);
        self.drag_by(centre, vec2(60.0, 0.0), button, Modifiers::NONE);
    }

    /// Moves the cursor by typing a location into Go to Line.
    fn go_to(&mut self, location: &str) {
        self.press(Modifiers::COMMAND, Key::G);
        self.type_text(location);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Returns the screen position of a character in the editor, which must not be scrolled. The
    /// line and the column are counted from 1.
    fn character(&self, line: u8, column: u8) -> Pos2 {
        let corner = self.harness.get_by_label("Editor").rect().min;
        corner + vec2(34.0 + 7.53 * f32::from(column), 18.0 * f32::from(line) - 6.0)
    }

    /// Returns the screen position at which a slice shows a grid point. `right` and `up` are the
    /// indices of the point along the horizontal and vertical axes of the slice.
    fn in_slice(&self, plane: Plane, right: f64, up: f64) -> Pos2 {
        let normal_axis = plane.axes()[2];
        let slice = &self.app().panels.views.viewer.slices[normal_axis];
        slice.mapping.as_ref().unwrap().to_screen([right, up])
    }

    /// Draws the window and returns the colour at a screen position.
    fn pixel(&mut self, position: Pos2) -> [u8; 3] {
        let image = self.harness.render().unwrap();
        let [red, green, blue, _] = image.get_pixel(position.x as u32, position.y as u32).0;
        [red, green, blue]
    }

    /// Returns the colour that a slice gives to a grid point. It is read a little off centre, to
    /// miss the point's dot and the crosshair.
    fn colour_in(&mut self, plane: Plane, right: f64, up: f64) -> [u8; 3] {
        self.pixel(self.in_slice(plane, right + 0.28, up + 0.28))
    }

    /// Draws the window and returns the colour of every pixel in the view that has this label.
    fn pixels_in(&mut self, view: &str) -> Vec<[u8; 3]> {
        let area = self.harness.get_by_label(view).rect();
        let image = self.harness.render().unwrap();
        let inside =
            image.enumerate_pixels().filter(|(x, y, _)| area.contains(pos2(*x as f32, *y as f32)));
        inside.map(|(_, _, pixel)| [pixel[0], pixel[1], pixel[2]]).collect()
    }

    /// Returns the indices of the point at which the three slices cross.
    fn crosshair(&self) -> [i32; 3] {
        self.app().panels.views.viewer.crosshair.map(|index| index.round() as i32).into()
    }

    /// Whether the label of any widget contains this text.
    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Returns the text in the editor.
    fn text(&self) -> String {
        self.harness.get_by_label("Editor").value().unwrap()
    }

    /// Returns the number of electrode points in the array.
    fn metal(&self) -> u64 {
        self.app().workspace.array.snapshot().unwrap().summary.electrode_points()
    }

    /// Returns a screen position in the view that has this label. `right` and `down` are fractions
    /// of the view's width and height, measured from its top left corner.
    fn place(&self, view: &str, right: f32, down: f32) -> Pos2 {
        self.harness.get_by_label(view).rect().lerp_inside([right, down])
    }

    /// Returns the colour at a position in a view, which is given as for `place`.
    fn colour_at(&mut self, view: &str, right: f32, down: f32) -> [u8; 3] {
        self.pixel(self.place(view, right, down))
    }

    /// Moves the pointer to a position in a view, which is given as for `place`. Returns the
    /// window's description of what is under the pointer, or an empty string if there is none.
    fn point_at(&mut self, view: &str, right: f32, down: f32) -> String {
        self.send(Event::PointerMoved(self.place(view, right, down)));
        self.app().panels.views.viewer.under_pointer.clone().unwrap_or_default()
    }
}
