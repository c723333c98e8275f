//! Benchmarks of Refine. The peers are hypre's PFMG and PyAMG, which `scripts/peers` drives.

use std::path::Path;
use std::process::Command;

use geomf::{PotentialArray, Progress};

use crate::in_process::compile_and_insert;
use crate::measure::{compare, peak_megabytes, seconds, thread_pool};
use crate::whole_program::geomf_command;

/// A hyperbolic ion trap in a cube with this many points along each side.
fn trap(side: u32) -> String {
    let middle = f64::from(side - 1) / 2.0;
    let scale = f64::from(side) / 128.0;
    format!(
        "pa_define({side}, {side}, {side}, planar, none)
        locate({middle}, {middle}, {middle}, {scale}) {{
          e(1) {{ rotate_fill() {{ within {{ hyperbola(0, 0, 21.21, 30) box(-30, 0, 30, 60) }} }} }}
          e(0) {{ rotate_fill() {{
            within {{ locate(,,,,, 90) {{ hyperbola(,, 30, 21.21) }} box(-54, 3, 54, 54) }}
          }} }}
        }}"
    )
}

/// An einzel lens in a shield, on a million points.
const LENS: &str = "pa_define(2001, 501, 1, cylindrical)
    e(0) { box(0, 490, 2000, 500) box(0, 200, 800, 230) box(1200, 200, 2000, 230) }
    e(1) { box(840, 200, 1160, 230) }";

/// An ion guide of 40 rings that are one point thick, on 1.3 million points.
const GUIDE: &str = "pa_define(330, 63, 63, planar, none)
# for ring = 0, 39 do
    e($(ring % 2)) { locate($(8 * ring + 9), 31, 31) { rotate_fill() { within { box(0, 12, 0, 26) } } } }
# end";

fn time_solver(array: &PotentialArray, threads: usize) -> f64 {
    thread_pool(threads).install(|| seconds(|| array.refined(&Progress::default()).unwrap()))
}

/// Writes an array as `model.pa`, and its solution to the limit of rounding as `exact.pa`.
fn write_problem(folder: &Path, array: &PotentialArray) {
    for name in ["model.pa", "exact.pa"] {
        array.save(folder.join(name)).unwrap();
    }
    let mut refine = geomf_command(folder, &["refine", "exact.pa", "--convergence=1e-13"]);
    assert!(refine.status().unwrap().success());
}

/// Runs a peer on the files of [`write_problem`], and returns the seconds that it prints.
fn time_peer(folder: &Path, mut peer: Command) -> f64 {
    peer.args(["model.pa", "exact.pa"]).current_dir(folder);
    let output =
        peer.env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().parse().unwrap()
}

pub fn against_peers(folder: &Path) {
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts");
    let mut compiler = Command::new("mpicc");
    compiler.arg(scripts.join("peers/pfmg.c")).current_dir(folder);
    compiler.args(["-O2", "-o", "pfmg", "-I/usr/include/hypre", "-lHYPRE", "-lm"]);
    assert!(compiler.status().is_ok_and(|status| status.success()), "install libhypre-dev");
    for (name, text, target) in
        [("3D, 2 M", &*trap(128), ">= 3"), ("cylindrical, 1 M", LENS, ">= 1.2")]
    {
        let array = compile_and_insert(text);
        write_problem(folder, &array);
        let pfmg = || time_peer(folder, Command::new(folder.join("pfmg")));
        let ours = || time_solver(&array, 1).min(time_solver(&array, 1));
        compare(&format!("PFMG / Refine, one thread: {name}"), target, 2, pfmg, ours);
    }

    let guide = compile_and_insert(GUIDE);
    write_problem(folder, &guide);
    let pyamg = || {
        let mut python = Command::new(scripts.join("python"));
        python.arg(scripts.join("peers/time_pyamg.py"));
        time_peer(folder, python)
    };
    let command = || {
        guide.save(folder.join("run.pa")).unwrap();
        let mut refine = geomf_command(folder, &["refine", "run.pa", "--threads", "1"]);
        seconds(|| assert!(refine.status().unwrap().success()))
    };
    compare("PyAMG / the whole command, one thread: 40 rings", ">= 12", 2, pyamg, command);
}

pub fn scaling(folder: &Path) {
    let [small, large] = [128, 256].map(|side| compile_and_insert(&trap(side)));
    let on_one_thread = || time_solver(&small, 1);
    compare("Refine: one thread / two", ">= 1.5", 5, on_one_thread, || time_solver(&small, 2));
    compare("Refine: 16.8 M points / 2.1 M", "<= 11", 2, || time_solver(&large, 1), on_one_thread);
    let wide_lens = LENS.replace("2001, 501", "4001, 2001");
    for (name, array) in [("3D", large), ("cylindrical", compile_and_insert(&wide_lens))] {
        array.save(folder.join("run.pa")).unwrap();
        let points: f64 = array.size().map(f64::from).iter().product();
        if let Some(megabytes) = peak_megabytes(geomf_command(folder, &["refine", "run.pa"])) {
            let bytes = (megabytes << 20) as f64 / points;
            println!("Refine: bytes a point, {name}: {bytes:.0}   target <= 80");
        }
    }
}
