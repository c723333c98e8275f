//! Benchmarks of the time that one frame of the window takes, in the 3D view and in the editor.

use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use geomf::{EditorTimer, FrameTimer};

use crate::in_process::compile_and_insert;
use crate::measure::{compare, seconds};
use crate::models;

/// Compares the shader of the 3D view with a plain ray march.
pub fn frames(_: &Path) {
    let array = compile_and_insert(&models::csg());
    let ours = FrameTimer::new(&array, str::to_owned).unwrap();
    let plain = FrameTimer::new(&array, with_plain_march).unwrap();
    compare(
        "plain march / our frame, both at 800 x 600",
        "-",
        4,
        || time_3d_frame(&plain, 1.0),
        || time_3d_frame(&ours, 1.0),
    );
    compare(
        "plain march / our frame as drawn while orbiting",
        ">= 5",
        4,
        || time_3d_frame(&plain, 1.0),
        || time_3d_frame(&ours, FrameTimer::DRAG_DETAIL),
    );
}

/// Replaces the fragment stage at the end of the window's shader with the plain ray march.
fn with_plain_march(shader: &str) -> String {
    let fragment_start = shader.find("@fragment").unwrap();
    shader[..fragment_start].to_owned() + include_str!("plain_march.wgsl")
}

/// Returns the mean seconds of a frame while the camera goes once around the model.
fn time_3d_frame(timer: &FrameTimer, detail: f32) -> f64 {
    const FRAMES: u32 = 8;

    let total = seconds(|| {
        for frame in 0..FRAMES {
            let yaw = 0.55 + 0.8 * f64::from(frame);
            timer.draw([800, 600], detail, yaw);
        }
    });
    total / f64::from(FRAMES)
}

/// Compares a frame of the editor in a long file with one in a short file.
pub fn editor(folder: &Path) {
    let mut long = open_editor(folder, 20_000);
    let mut short = open_editor(folder, 200);
    for (name, typed) in [("at rest", None), ("with a key", Some(" "))] {
        compare(
            &format!("editor frame {name}: 20,000 / 200 lines"),
            "<= 2",
            3,
            || time_editor_frame(&mut long, typed),
            || time_editor_frame(&mut short, typed),
        );
    }
}

/// Opens a file of this many lines, with the cursor on the middle line.
fn open_editor(folder: &Path, lines: usize) -> EditorTimer {
    let path = folder.join(format!("{lines}.gem"));
    std::fs::write(&path, models::long_file(lines)).unwrap();
    EditorTimer::new(&path, lines / 2)
}

/// Returns the median seconds of a frame in which `typed` is typed. The mean would mislead, because
/// the compile in the background sometimes takes the core away from a frame.
fn time_editor_frame(timer: &mut EditorTimer, typed: Option<&str>) -> f64 {
    const FRAMES: usize = 40;

    while timer.is_working() {
        timer.frame(None);
        sleep(Duration::from_millis(5));
    }
    let characters_before = timer.characters();
    let mut times = Vec::with_capacity(FRAMES);
    for _ in 0..FRAMES {
        sleep(Duration::from_millis(30));
        times.push(seconds(|| timer.frame(typed)));
    }
    let characters_added = timer.characters() - characters_before;
    assert_eq!(characters_added, typed.map_or(0, |text| FRAMES * text.len()));
    times.sort_by(f64::total_cmp);
    times[FRAMES / 2]
}
