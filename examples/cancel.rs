//! Watches a long build from another thread, and cancels it after half a second.
//!
//!     cargo run --example cancel

use std::time::{Duration, Instant};

use geomf::{ArrayOptions, Error, Geometry};

/// A shape that is a Lua function is tested point by point, which is slow.
const SLOW: &str = "
pa_define(400, 400, 400)
electrode(1) { shape(function(x, y, z) return math.sin(x * y) > math.cos(z) end) }
";

fn main() -> Result<(), Error> {
    let geometry = Geometry::from_text("slow.gem", SLOW)?;
    let options = ArrayOptions::default();
    let result = std::thread::scope(|scope| {
        let build = scope.spawn(|| geometry.build(&options));
        let start = Instant::now();
        while !build.is_finished() {
            println!("{:.1}% done", 100.0 * options.progress.fraction());
            std::thread::sleep(Duration::from_millis(100));
            if start.elapsed() > Duration::from_millis(500) {
                options.progress.cancel();
            }
        }
        build.join().expect("the build panicked")
    });
    match result {
        Ok(array) => println!("finished with {} electrode points", array.electrode_points()),
        Err(error) if error.is_cancelled() => println!("cancelled"),
        Err(error) => return Err(error),
    }
    Ok(())
}
