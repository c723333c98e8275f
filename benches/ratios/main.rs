//! The ratios of `docs/performance.md`. `scripts/bench` runs them all; an argument picks a group.
//!
//! The two sides of a ratio are timed in turn, several times over, and the best of each counts.

mod detectors;
mod models;
#[cfg(feature = "bench-peer")]
mod peer;

use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use geomf::{Geometry, InsertOptions, PotentialArray, Voxelizer};

/// It is given a folder for its files.
type Group = fn(&Path);
type Work<'a> = &'a mut dyn FnMut() -> f64;

fn main() {
    let groups: [(&str, Group); 11] = [
        ("plain", against_plain),
        ("peer", against_peer),
        ("fill", against_filling),
        ("threads", threads),
        ("disk", against_the_disk),
        ("growth", growth),
        ("memory", memory),
        ("geant4", detectors::against_geant4),
        ("placements", detectors::a_million_placements),
        ("frames", frames),
        ("editor", editor),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let folder = tempfile::tempdir().unwrap();
    for (_, run) in groups
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        run(folder.path());
    }
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed().as_secs_f64();
    drop(result);
    elapsed
}

/// Prints how many times as long `first` takes as `second`.
fn compare(what: &str, target: &str, rounds: usize, first: Work<'_>, second: Work<'_>) {
    let best = (0..rounds)
        .fold([f64::INFINITY; 2], |best, _| [best[0].min(first()), best[1].min(second())]);
    println!(
        "{what:58} {:9.2} ms / {:7.2} ms = {:7.2}   target {target}",
        1e3 * best[0],
        1e3 * best[1],
        best[0] / best[1]
    );
}

fn compiled(text: &str) -> Geometry {
    Geometry::from_text("model.gem", text).unwrap()
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

fn inserted(geometry: &Geometry, voxelizer: Voxelizer) -> PotentialArray {
    let mut options = InsertOptions::default();
    options.voxelizer = voxelizer;
    geometry.to_array(&options).unwrap()
}

fn from_text(text: &str) -> PotentialArray {
    inserted(&compiled(text), Voxelizer::Fast)
}

fn against_plain(_: &Path) {
    let one = pool(1);
    for (name, text) in [
        ("CSG", models::csg()),
        ("ion guide, 10 M points", models::ion_guide(0.5, false, "none")),
        ("200 small electrodes", models::small_electrodes(200)),
        ("polylines", models::polylines()),
    ] {
        let geometry = compiled(&text);
        let mut plain = None;
        let slow = seconds(|| plain = Some(one.install(|| inserted(&geometry, Voxelizer::Plain))));
        assert_eq!(plain.unwrap().differing_points(&inserted(&geometry, Voxelizer::Fast)), Some(0));
        let fast = &mut || one.install(|| seconds(|| inserted(&geometry, Voxelizer::Fast)));
        compare(&format!("plain / fast, one thread: {name}"), ">= 200", 9, &mut || slow, fast);
    }
}

#[cfg(feature = "bench-peer")]
fn against_peer(_: &Path) {
    let (one, geometry) = (pool(1), compiled(&models::csg()));
    // It works in f32, and has no tolerance for points on a surface.
    let (ours, theirs) =
        (inserted(&geometry, Voxelizer::Fast).electrode_points(), peer::count_inside(32, 8));
    assert!(ours.abs_diff(theirs) < ours / 10_000, "{ours} points against {theirs}");
    let settings = [(64, 8), (32, 8), (16, 8), (32, 4), (16, 4), (32, 16)];
    let best = &mut || {
        settings
            .map(|(simplified, leaf)| seconds(|| peer::count_inside(simplified, leaf)))
            .into_iter()
            .fold(f64::INFINITY, f64::min)
    };
    compare("fidget / fast, one thread: CSG", ">= 5", 9, best, &mut || {
        one.install(|| seconds(|| inserted(&geometry, Voxelizer::Fast)))
    });
}

#[cfg(not(feature = "bench-peer"))]
fn against_peer(_: &Path) {
    println!("peer: not measured without the feature `bench-peer`");
}

fn guides(surface: &str) -> [(&str, String); 2] {
    [
        ("along x", models::ion_guide(1.0, false, surface)),
        ("along z", models::ion_guide(1.0, true, surface)),
    ]
}

fn against_filling(_: &Path) {
    for (name, text) in guides("none") {
        let fill = &mut || seconds(|| vec![black_box(1u8); 80_000_000]);
        compare(
            &format!("compile and insert / a byte a point: 80 M {name}"),
            "<= 1",
            15,
            &mut || seconds(|| from_text(&text)),
            fill,
        );
    }
}

fn threads(_: &Path) {
    let (one, two) = (pool(1), pool(2));
    for (name, text) in guides("none").into_iter().chain([("CSG", models::csg())]) {
        let geometry = compiled(&text);
        let on = |pool: &rayon::ThreadPool| {
            pool.install(|| seconds(|| inserted(&geometry, Voxelizer::Fast)))
        };
        compare(&format!("one thread / two: {name}"), ">= 1.7", 25, &mut || on(&one), &mut || {
            on(&two)
        });
    }
}

fn program(folder: &Path, words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_geomf"));
    command.args(words).current_dir(folder).stdout(Stdio::null());
    command
}

fn remove_arrays(folder: &Path) {
    ["out.pa", "out.pa-surf"]
        .into_iter()
        .for_each(|name| drop(std::fs::remove_file(folder.join(name))));
}

fn gem2pa(folder: &Path, text: &str) -> f64 {
    std::fs::write(folder.join("model.gem"), text).unwrap();
    remove_arrays(folder);
    seconds(|| {
        assert!(program(folder, &["gem2pa", "model.gem", "out.pa"]).status().unwrap().success())
    })
}

fn against_the_disk(folder: &Path) {
    for ((name, plain), (_, fractional)) in guides("none").into_iter().zip(guides("fractional")) {
        let write = &mut || {
            remove_arrays(folder);
            let block = vec![1u8; 1 << 20];
            seconds(|| {
                let mut file = std::fs::File::create(folder.join("out.pa")).unwrap();
                (0..640_000_056).step_by(block.len()).for_each(|at| {
                    file.write_all(&block[..block.len().min(640_000_056 - at)]).unwrap()
                });
            })
        };
        compare(
            &format!("gem2pa / only writing: 80 M {name}"),
            "<= 1.2",
            7,
            &mut || gem2pa(folder, &plain),
            write,
        );
        compare(
            &format!("with a fractional surface / without: 80 M {name}"),
            "<= 2",
            7,
            &mut || gem2pa(folder, &fractional),
            &mut || gem2pa(folder, &plain),
        );
    }
    remove_arrays(folder);
}

fn growth(folder: &Path) {
    let timed = |text: &str| seconds(|| from_text(text));
    for (name, along_z) in [("along x", false), ("along z", true)] {
        let [large, small] =
            [4.0, 1.0].map(|fineness| models::ion_guide(fineness, along_z, "none"));
        compare(
            &format!("5 G points / 80 M: {name}"),
            "<= 24",
            5,
            &mut || timed(&large),
            &mut || timed(&small),
        );
    }
    let [many, few] = [2000, 200].map(models::small_electrodes);
    compare("2,000 fills / 200, with the compile", "<= 12", 15, &mut || timed(&many), &mut || {
        timed(&few)
    });
    let meshed = |mesh: &[u8]| {
        std::fs::write(folder.join("torus.stl"), mesh).unwrap();
        seconds(|| {
            inserted(
                &Geometry::from_text(folder.join("model.gem"), models::MESH_HOLDER).unwrap(),
                Voxelizer::Fast,
            )
        })
    };
    let [fine, coarse] = [1_000_000, 100_000].map(models::torus);
    compare(
        "1,000,000 triangles / 100,000, with the compile",
        "<= 12",
        3,
        &mut || meshed(&fine),
        &mut || meshed(&coarse),
    );
}

/// The peak of a process's memory, as Linux reports it while the process runs.
fn peak_megabytes(mut command: Command) -> Option<u64> {
    let (mut child, mut peak) = (command.spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak = status
            .lines()
            .find_map(|line| {
                line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok()
            })
            .or(peak);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success());
    peak.map(|kilobytes| kilobytes / 1024)
}

fn memory(folder: &Path) {
    let measure =
        |what: &str, target: &str, words: &[&str]| match peak_megabytes(program(folder, words)) {
            Some(peak) => println!("{what:58} {peak:9} MB   target {target}"),
            None => println!("{what}: not measured on this system"),
        };
    for (name, along_z) in [("along x", false), ("along z", true)] {
        let model = |fineness: f64, surface: &str| {
            std::fs::write(folder.join("model.gem"), models::ion_guide(fineness, along_z, surface))
                .unwrap()
        };
        model(4.0, "none");
        measure(&format!("info: 5 G {name}"), "< 1000", &["info", "model.gem"]);
        model(2.0, "fractional");
        measure(
            &format!("gem2pa: 640 M {name}, fractional"),
            "< 100",
            &["gem2pa", "model.gem", "out.pa"],
        );
        std::fs::remove_file(folder.join("out.pa-surf")).unwrap();
        measure("info of that 5 GB array", "near the next", &["info", "out.pa"]);
        measure("info of its geometry", "-", &["info", "model.gem"]);
        remove_arrays(folder);
    }
}

#[cfg(feature = "bench-frames")]
fn frames(_: &Path) {
    use geomf::FrameTimer;
    let array = from_text(&models::csg());
    let ours = FrameTimer::new(&array, str::to_owned).unwrap();
    let plain = FrameTimer::new(&array, |shader| {
        shader[..shader.find("@fragment").unwrap()].to_owned() + include_str!("plain_march.wgsl")
    })
    .unwrap();
    let orbit = |timer: &FrameTimer, detail: f32| {
        seconds(|| {
            (0..8).for_each(|step| timer.draw([800, 600], detail, 0.55 + 0.8 * f64::from(step)))
        }) / 8.0
    };
    compare(
        "plain march / our frame, both at 800 x 600",
        "-",
        4,
        &mut || orbit(&plain, 1.0),
        &mut || orbit(&ours, 1.0),
    );
    compare(
        "plain march / our frame as drawn while orbiting",
        ">= 5",
        4,
        &mut || orbit(&plain, 1.0),
        &mut || orbit(&ours, FrameTimer::DRAG_DETAIL),
    );
}

#[cfg(not(feature = "bench-frames"))]
fn frames(_: &Path) {
    println!("frames: not measured without the feature `bench-frames`");
}

#[cfg(feature = "bench-frames")]
fn editor(folder: &Path) {
    use geomf::EditorTimer;
    const FRAMES: usize = 40;
    // A median, since the compile in the background now and then takes the core.
    let frames = |timer: &mut EditorTimer, typed: Option<&str>| {
        while timer.is_working() {
            timer.frame(None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let before = timer.characters();
        let mut times: Vec<f64> = (0..FRAMES)
            .map(|_| {
                std::thread::sleep(std::time::Duration::from_millis(30));
                seconds(|| timer.frame(typed))
            })
            .collect();
        assert_eq!(timer.characters() - before, typed.map_or(0, |text| FRAMES * text.len()));
        times.sort_by(f64::total_cmp);
        times[FRAMES / 2]
    };
    let [mut long, mut short] = [20_000, 200].map(|lines: usize| {
        let path = folder.join(format!("{lines}.gem"));
        std::fs::write(&path, models::long_file(lines)).unwrap();
        EditorTimer::new(&path, lines / 2)
    });
    for (what, typed) in [("at rest", None), ("with a key", Some(" "))] {
        compare(
            &format!("editor frame {what}: 20,000 / 200 lines"),
            "<= 2",
            3,
            &mut || frames(&mut long, typed),
            &mut || frames(&mut short, typed),
        );
    }
}

#[cfg(not(feature = "bench-frames"))]
fn editor(_: &Path) {
    println!("editor: not measured without the feature `bench-frames`");
}
