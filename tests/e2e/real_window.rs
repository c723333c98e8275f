//! Runs the real program in a real window. Each test starts its own virtual X display with Xvfb,
//! and sends clicks and keys to it with `xdotool`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{Folder, Output, Process, eventually};

/// The text of `a.gem` at the start of each test. It gives an empty array.
const INITIAL_TEXT: &str = "pa_define(9,9,9)\n";
/// The line that the tests type. It fills the whole array with electrode 2.
const TYPED_LINE: &str = "e(2){fill{within{box(0,0,8,8)}}}";
const EMPTY_SPACE_COLOUR: [u8; 3] = [30, 34, 42];
const ELECTRODE_2_COLOUR: [u8; 3] = [86, 180, 233];

/// A virtual display, and a folder that holds `a.gem`, the settings and the screen's pixels.
struct Desktop {
    _server: Process,
    /// The value for the environment variable `DISPLAY`.
    display: String,
    folder: Folder,
}

impl Desktop {
    fn new() -> Self {
        let folder = Folder::with(&[("a.gem", INITIAL_TEXT)]);
        let mut command = Command::new("Xvfb");
        // By default the server restarts whenever its last client leaves, as each `xdotool` does.
        // A restart would drop a program that is just connecting.
        command.arg("-noreset");
        // The server picks a free display number, and prints it to standard output.
        command.args(["-displayfd", "1"]);
        command.args(["-nolisten", "tcp"]);
        command.args(["-screen", "0", "1280x800x24"]);
        // The server keeps the screen's pixels in the file `Xvfb_screen0` of this folder.
        command.arg("-fbdir").arg(folder.path(""));
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let child =
            command.spawn().expect("this test needs the packages that scripts/test installs: xvfb");
        let mut server = Process(child);

        let output = BufReader::new(server.0.stdout.take().unwrap());
        let number = output.lines().next().unwrap().unwrap();
        Self { _server: server, display: format!(":{number}"), folder }
    }

    /// Returns a command that runs a program on this display.
    fn command(&self, program: &str) -> Command {
        let mut command = self.folder.command(program);
        command.env("DISPLAY", &self.display).env("XDG_RUNTIME_DIR", self.folder.path(""));
        command
    }

    /// Runs `xdotool` and returns what it printed.
    fn xdotool(&self, words: &[&str]) -> String {
        Output::of(self.command("xdotool").args(words)).out
    }

    /// Counts the pixels on the screen that have this colour.
    fn count_pixels(&self, [red, green, blue]: [u8; 3]) -> usize {
        let screen = self.folder.read("Xvfb_screen0");
        screen.windows(3).filter(|pixel| *pixel == [blue, green, red]).count()
    }

    /// Starts geomf on `a.gem`, waits for its window, and gives the window the keyboard focus.
    fn start_geomf(&self) -> Process {
        let child = self.command(env!("CARGO_BIN_EXE_geomf")).arg("a.gem").spawn().unwrap();
        let mut program = Process(child);
        let pid = program.0.id().to_string();
        let search = ["search", "--all", "--onlyvisible", "--pid", &pid, "--name", "a.gem - geomf"];
        let window = eventually(|| {
            assert_eq!(program.0.try_wait().unwrap(), None, "geomf has ended");
            self.xdotool(&search).lines().next().map(str::to_owned)
        });
        self.xdotool(&["windowfocus", "--sync", &window]);
        program
    }

    /// Waits until the empty array is drawn, then clicks in the editor and types `TYPED_LINE`.
    fn type_the_line(&self) {
        wait_until(|| self.count_pixels(EMPTY_SPACE_COLOUR) > 50_000);
        assert_eq!(self.count_pixels(ELECTRODE_2_COLOUR), 0);
        // The pointer leaves the editor right after the click. Neither the click nor the typing may
        // be lost, even if a frame is slow.
        let click_in_editor = ["mousemove", "200", "400", "sleep", "0.5", "click", "1"].as_slice();
        let move_away = ["mousemove", "9", "790"].as_slice();
        self.xdotool(&[click_in_editor, move_away].concat());
        self.xdotool(&["type", TYPED_LINE]);
    }

    /// Waits until the views show the electrode of `TYPED_LINE`.
    fn wait_for_electrode(&self) {
        wait_until(|| self.count_pixels(ELECTRODE_2_COLOUR) > 50_000);
    }

    /// Waits until `a.gem` on disk holds exactly this text.
    fn wait_for_saved_text(&self, text: &str) {
        wait_until(|| self.folder.read("a.gem") == text.as_bytes());
    }

    /// Returns the content of each file in which geomf keeps unsaved text for recovery.
    fn recovery_texts(&self) -> Vec<String> {
        let Ok(entries) = self.folder.path("home/recovery").read_dir() else {
            return Vec::new();
        };
        entries.flatten().filter_map(|entry| std::fs::read_to_string(entry.path()).ok()).collect()
    }
}

#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    eventually(|| condition().then_some(()));
}

#[test]
fn typing_changes_the_picture_and_is_saved() {
    let desktop = Desktop::new();
    // Damaged settings must not keep the window from opening.
    desktop.folder.write("home/settings.json", "{\"damaged");
    let _program = desktop.start_geomf();
    desktop.type_the_line();
    desktop.xdotool(&["key", "ctrl+s"]);
    desktop.wait_for_electrode();
    desktop.wait_for_saved_text(&format!("{INITIAL_TEXT}{TYPED_LINE}"));
}

#[test]
fn unsaved_text_outlasts_a_kill() {
    let desktop = Desktop::new();
    let first_program = desktop.start_geomf();
    desktop.type_the_line();
    wait_until(|| desktop.recovery_texts().iter().any(|text| text.contains(TYPED_LINE)));
    // Dropping the process kills it.
    drop(first_program);
    wait_until(|| desktop.count_pixels(ELECTRODE_2_COLOUR) == 0);

    let _second_program = desktop.start_geomf();
    // A dialog offers to recover the text. Its first button has the focus, so Return accepts.
    wait_until(|| {
        desktop.xdotool(&["key", "Return", "sleep", "0.3"]);
        desktop.count_pixels(ELECTRODE_2_COLOUR) > 0
    });
    desktop.wait_for_electrode();
    // Recovering the text does not save it.
    desktop.wait_for_saved_text(INITIAL_TEXT);

    desktop.xdotool(&["key", "ctrl+s"]);
    wait_until(|| String::from_utf8(desktop.folder.read("a.gem")).unwrap().contains(TYPED_LINE));
    wait_until(|| desktop.recovery_texts().is_empty());
}

#[test]
fn no_display_is_a_clear_error() {
    let run =
        Folder::with(&[]).run("").expect(1, &["the window cannot be opened", "needs a display"]);
    assert!(!run.err.contains(".rs"), "{}", run.err);
}

#[test]
fn no_graphics_adapter_is_a_clear_error() {
    let desktop = Desktop::new();
    let mut command = desktop.command(env!("CARGO_BIN_EXE_geomf"));
    // Only Vulkan is allowed, and its list of drivers is a file that does not exist.
    command
        .env("WGPU_BACKEND", "vulkan")
        .env("VK_ICD_FILENAMES", "none.json")
        .env("VK_DRIVER_FILES", "none.json");
    Output::of(&mut command).expect(1, &["no usable graphics adapter", "mesa-vulkan-drivers"]);
}

#[test]
fn a_missing_library_is_a_clear_error() {
    let desktop = Desktop::new();
    // The dynamic loader finds these empty files before the real library, and gives up.
    for extension in ["so", "so.0"] {
        desktop.folder.write(&format!("libxkbcommon-x11.{extension}"), "");
    }
    let mut command = desktop.command(env!("CARGO_BIN_EXE_geomf"));
    command.env("LD_LIBRARY_PATH", desktop.folder.path("")).env_remove("RUST_BACKTRACE");
    let run =
        Output::of(&mut command).expect(1, &["the window cannot be opened", "libxkbcommon-x11-0"]);
    assert!(!run.err.contains("panicked"), "{}", run.err);
}
