//! The real program in a real window, on a display of its own.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{Folder, Process, Run, eventually};

const LINE: &str = "e(2){fill{within{box(0,0,8,8)}}}";
const EMPTY_SPACE: [u8; 3] = [30, 34, 42];
const SECOND_ELECTRODE: [u8; 3] = [86, 180, 233];

struct Desktop {
    _server: Process,
    display: String,
    folder: Folder,
}

impl Desktop {
    fn new() -> Self {
        let folder = Folder::with(&[("a.gem", "pa_define(9,9,9)\n")]);
        // By default the server restarts whenever its last client leaves, as each `xdotool` does,
        // and that drops a program which is just connecting.
        let server = Command::new("Xvfb")
            .args([
                "-noreset",
                "-displayfd",
                "1",
                "-nolisten",
                "tcp",
                "-screen",
                "0",
                "1280x800x24",
                "-fbdir",
            ])
            .arg(folder.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server =
            Process(server.expect("this test needs the packages that scripts/test installs: xvfb"));
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { _server: server, display: format!(":{number}"), folder }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = self.folder.command(program);
        command.env("DISPLAY", &self.display).env("XDG_RUNTIME_DIR", self.folder.path(""));
        command
    }

    fn xdotool(&self, words: &[&str]) -> String {
        Run::of(self.command("xdotool").args(words)).out
    }

    fn pixels_of(&self, [red, green, blue]: [u8; 3]) -> usize {
        self.folder
            .read("Xvfb_screen0")
            .windows(3)
            .filter(|pixel| *pixel == [blue, green, red])
            .count()
    }

    /// Opens `a.gem`, and gives the window the keyboard.
    fn start(&self) -> Process {
        let mut program =
            Process(self.command(env!("CARGO_BIN_EXE_geomf")).arg("a.gem").spawn().unwrap());
        let id = program.0.id().to_string();
        let window = eventually(|| {
            assert_eq!(program.0.try_wait().unwrap(), None, "geomf has ended");
            let found = self.xdotool(&[
                "search",
                "--all",
                "--onlyvisible",
                "--pid",
                &id,
                "--name",
                "a.gem - geomf",
            ]);
            found.lines().next().map(str::to_owned)
        });
        self.xdotool(&["windowfocus", "--sync", &window]);
        program
    }

    fn type_the_line(&self) {
        eventually(|| (self.pixels_of(EMPTY_SPACE) > 50_000).then_some(()));
        assert_eq!(self.pixels_of(SECOND_ELECTRODE), 0);
        // The pointer leaves at once: neither the click nor the typing may be lost to a slow frame.
        self.xdotool(&[
            "mousemove",
            "200",
            "400",
            "sleep",
            "0.5",
            "click",
            "1",
            "mousemove",
            "9",
            "790",
        ]);
        self.xdotool(&["type", LINE]);
    }

    fn await_the_line(&self, saved: bool) {
        let expected = format!("pa_define(9,9,9)\n{}", if saved { LINE } else { "" });
        eventually(|| (self.pixels_of(SECOND_ELECTRODE) > 50_000).then_some(()));
        eventually(|| (self.folder.read("a.gem") == expected.as_bytes()).then_some(()));
    }

    fn recovery_files(&self) -> Vec<String> {
        let entries = self.folder.path("home/recovery").read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| std::fs::read_to_string(entry.path()).ok()).collect()
    }
}

#[test]
fn typing_changes_the_picture_and_is_saved() {
    let desktop = Desktop::new();
    desktop.folder.write("home/settings.json", "{\"damaged");
    let _program = desktop.start();
    desktop.type_the_line();
    desktop.xdotool(&["key", "ctrl+s"]);
    desktop.await_the_line(true);
}

#[test]
fn unsaved_text_outlasts_a_kill() {
    let desktop = Desktop::new();
    let killed = desktop.start();
    desktop.type_the_line();
    eventually(|| desktop.recovery_files().iter().any(|kept| kept.contains(LINE)).then_some(()));
    drop(killed);
    eventually(|| (desktop.pixels_of(SECOND_ELECTRODE) == 0).then_some(()));

    let _program = desktop.start();
    // The question's first button has the keyboard.
    eventually(|| {
        desktop.xdotool(&["key", "Return", "sleep", "0.3"]);
        (desktop.pixels_of(SECOND_ELECTRODE) > 0).then_some(())
    });
    desktop.await_the_line(false);
    desktop.xdotool(&["key", "ctrl+s"]);
    eventually(|| {
        String::from_utf8(desktop.folder.read("a.gem")).unwrap().contains(LINE).then_some(())
    });
    eventually(|| desktop.recovery_files().is_empty().then_some(()));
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
    command
        .env("WGPU_BACKEND", "vulkan")
        .env("VK_ICD_FILENAMES", "none.json")
        .env("VK_DRIVER_FILES", "none.json");
    Run::of(&mut command).expect(1, &["no usable graphics adapter", "mesa-vulkan-drivers"]);
}

#[test]
fn a_missing_library_is_a_clear_error() {
    let desktop = Desktop::new();
    // The loader finds these first, and gives up.
    ["so", "so.0"]
        .iter()
        .for_each(|ending| desktop.folder.write(&format!("libxkbcommon-x11.{ending}"), ""));
    let mut command = desktop.command(env!("CARGO_BIN_EXE_geomf"));
    command.env("LD_LIBRARY_PATH", desktop.folder.path("")).env_remove("RUST_BACKTRACE");
    let run =
        Run::of(&mut command).expect(1, &["the window cannot be opened", "libxkbcommon-x11-0"]);
    assert!(!run.err.contains("panicked"), "{}", run.err);
}
