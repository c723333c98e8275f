//! Helpers that measure time and memory.

use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

/// Returns how long `work` takes. The time to drop its result is not counted.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed().as_secs_f64();
    drop(result);
    elapsed
}

/// Prints how many times as long `first` takes as `second`.
///
/// Each side does its work once and returns the seconds that it took, so it can leave its setup
/// out of the time. The sides run in turn, `rounds` times each, and the best time of each counts.
/// The `target` is only printed: a ratio that misses it is not an error.
pub fn compare(
    label: &str,
    target: &str,
    rounds: usize,
    mut first: impl FnMut() -> f64,
    mut second: impl FnMut() -> f64,
) {
    let mut best_first = f64::INFINITY;
    let mut best_second = f64::INFINITY;
    for _ in 0..rounds {
        best_first = best_first.min(first());
        best_second = best_second.min(second());
    }
    let first_ms = 1e3 * best_first;
    let second_ms = 1e3 * best_second;
    let ratio = best_first / best_second;
    println!("{label:58} {first_ms:9.2} ms / {second_ms:7.2} ms = {ratio:7.2}   target {target}");
}

/// Returns a pool that limits the work inside its `install` to this many threads.
pub fn thread_pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// Runs a command and returns its peak resident memory, which Linux reports only while the process
/// runs. Returns `None` if it could not be read, as on other systems.
pub fn peak_megabytes(mut command: Command) -> Option<u64> {
    let mut child = command.spawn().unwrap();
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        if let Some(kilobytes) = peak_kilobytes_so_far(child.id()) {
            peak = Some(kilobytes);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success());
    peak.map(|kilobytes| kilobytes / 1024)
}

/// Reads `VmHWM`, the high-water mark of a running process's resident memory.
fn peak_kilobytes_so_far(process_id: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/status")).ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    value.split_whitespace().next()?.parse().ok()
}
