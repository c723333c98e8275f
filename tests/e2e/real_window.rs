//! The real program in a real window, on a display of its own.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::Folder;

/// Ends its process when dropped, also if the test fails.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "it never happened");
        std::thread::sleep(Duration::from_millis(200));
    }
}

#[test]
fn typing_changes_the_picture_and_is_saved() {
    let folder = Folder::with(&[("a.gem", "pa_define(9,9,9)\n")]);
    let screen = folder.path("");
    // By default the server restarts whenever its last client leaves, as each `xdotool` does, and
    // that drops a program which is just connecting.
    let server = Command::new("Xvfb")
        .arg("-noreset")
        .args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x800x24", "-fbdir"])
        .arg(&screen)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn();
    let mut server =
        Process(server.expect("this test needs the packages that scripts/test installs: xvfb"));
    let display = format!(
        ":{}",
        BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
    );
    let on_display = |program: &str| {
        let mut command = Command::new(program);
        command
            .env("DISPLAY", &display)
            .env_remove("WAYLAND_DISPLAY")
            .env("XDG_RUNTIME_DIR", &screen)
            .env("XDG_CONFIG_HOME", &screen);
        command
    };
    let xdotool = |words: &[&str]| {
        String::from_utf8(on_display("xdotool").args(words).output().unwrap().stdout).unwrap()
    };
    let pixels_of = |[red, green, blue]: [u8; 3]| {
        folder.read("Xvfb_screen0").windows(3).filter(|pixel| *pixel == [blue, green, red]).count()
    };

    let mut program =
        Process(on_display(env!("CARGO_BIN_EXE_geomf")).arg(folder.path("a.gem")).spawn().unwrap());
    let window = eventually(|| {
        assert_eq!(program.0.try_wait().unwrap(), None, "geomf has ended");
        xdotool(&["search", "--name", "a.gem - geomf"]).lines().next().map(str::to_owned)
    });
    let (empty_space, second_electrode) = ([30, 34, 42], [86, 180, 233]);
    eventually(|| (pixels_of(empty_space) > 50_000).then_some(()));
    assert_eq!(pixels_of(second_electrode), 0);

    let line = "e(2){fill{within{box(0,0,8,8)}}}";
    // The pointer leaves at once: neither the click nor the typing may be lost to a slow frame.
    xdotool(&[
        "windowfocus",
        "--sync",
        &window,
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
    xdotool(&["type", line]);
    xdotool(&["key", "ctrl+s"]);
    eventually(|| (pixels_of(second_electrode) > 50_000).then_some(()));
    eventually(|| {
        (folder.read("a.gem") == format!("pa_define(9,9,9)\n{line}").as_bytes()).then_some(())
    });
}

#[test]
fn no_display_is_a_clear_error() {
    Folder::with(&[]).run("").expect(1, &["the window cannot be opened", "needs a display"]);
}
