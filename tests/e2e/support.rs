//! Helpers that the end-to-end tests share.

use std::path::{Path, PathBuf};
use std::process::Command;

use geomf::{Geometry, InsertOptions, Point, PotentialArray, Voxelizer};

/// Returns the full path of a file in this package. The package's folder is found when the test
/// runs, not when it is built, because several clones can share one build cache.
pub fn in_package(path: &str) -> PathBuf {
    std::env::current_dir().unwrap().join(path)
}

/// Returns the array of a GEM text, after checking that both voxelizers agree on it.
#[track_caller]
pub fn array(text: &str) -> PotentialArray {
    let geometry = Geometry::from_text("test.gem", text).unwrap_or_else(|error| panic!("{error}"));
    array_of(&geometry)
}

/// Returns the array of a geometry, after checking that both voxelizers agree on it.
#[track_caller]
pub fn array_of(geometry: &Geometry) -> PotentialArray {
    let mut options = InsertOptions::default();
    let fast = geometry.to_array(&options).unwrap();
    options.voxelizer = Voxelizer::Plain;
    let plain = geometry.to_array(&options).unwrap();
    assert_eq!(fast.differing_points(&plain), Some(0));
    fast
}

/// Checks every point of an array against a formula. `expected` gets the indices of a point, and
/// returns its potential if it should be an electrode, or `None` if it should not.
#[track_caller]
pub fn assert_potentials(array: &PotentialArray, expected: impl Fn(f64, f64, f64) -> Option<f64>) {
    let [nx, ny, nz] = array.size();
    for z in 0..nz {
        for y in 0..ny {
            for x in 0..nx {
                let Point { electrode, potential } = array.point([x, y, z]).unwrap();
                let actual = electrode.then_some(potential);
                assert_eq!(actual, expected(x.into(), y.into(), z.into()), "at {x}, {y}, {z}");
            }
        }
    }
    assert!(array.electrode_points() > 0, "an empty array proves little");
}

/// Draws one layer of an array as text, with the top row first. An electrode point is shown as its
/// potential, and any other point as a dot.
pub fn drawing(array: &PotentialArray, z: u32) -> Vec<String> {
    let [nx, ny, _] = array.size();
    let symbol =
        |point: Point| if point.electrode { point.potential.to_string() } else { ".".to_owned() };
    let row = |y: u32| (0..nx).map(|x| symbol(array.point([x, y, z]).unwrap())).collect();
    (0..ny).rev().map(row).collect()
}

/// Returns positions that are spread evenly through a box. Their coordinates are not round numbers,
/// so they are unlikely to lie on a surface.
pub fn scattered(count: u32, low: [f64; 3], high: [f64; 3]) -> Vec<[f64; 3]> {
    const STRIDES: [f64; 3] = [0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902];
    let position = |index: u32| {
        [0, 1, 2].map(|axis| {
            let fraction = (STRIDES[axis] * f64::from(index)).fract();
            low[axis] + (high[axis] - low[axis]) * fraction
        })
    };
    (1..=count).map(position).collect()
}

/// A temporary folder in which the program runs.
pub struct Folder(tempfile::TempDir);

/// The exit status and the output of a process that has ended.
pub struct Output {
    /// The exit status, or -1 if a signal ended the process.
    pub status: i32,
    /// The text of standard output.
    pub out: String,
    /// The text of standard error.
    pub err: String,
}

impl Folder {
    /// Creates a folder that holds these files. Each is given as its name and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and creates any folders that its name needs.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Opens an array file in this folder.
    pub fn array(&self, name: &str) -> PotentialArray {
        PotentialArray::open(self.path(name)).unwrap()
    }

    /// Runs `geomf` with arguments that are separated by spaces.
    pub fn run(&self, words: &str) -> Output {
        self.run_words(&words.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs `geomf` with a list of arguments, which may contain spaces.
    pub fn run_words(&self, words: &[&str]) -> Output {
        Output::of(self.command(env!("CARGO_BIN_EXE_geomf")).args(words))
    }

    /// Returns the line that `geomf probe` prints for each point, with a space in place of the tab.
    /// `words` are the geometry file and any options.
    #[track_caller]
    pub fn probe(&self, words: &[&str], points: &[[f64; 3]]) -> Vec<String> {
        let rows: String = points.iter().map(|[x, y, z]| format!("{x}\t{y}\t{z}\n")).collect();
        self.write("points.tsv", rows);
        let arguments = [&["probe", "--points", "points.tsv"], words].concat();
        let run = self.run_words(&arguments).expect(0, &[]);
        assert_eq!(run.out.lines().count(), points.len());
        run.out.lines().map(|line| line.replace('\t', " ")).collect()
    }

    /// Checks the name that `geomf probe` gives at each point. The material after it is not
    /// checked.
    #[track_caller]
    pub fn assert_names(&self, words: &str, expected: &[([f64; 3], &str)]) {
        let points: Vec<_> = expected.iter().map(|(point, _)| *point).collect();
        let words: Vec<&str> = words.split_whitespace().collect();
        let lines = self.probe(&words, &points);
        for ((point, expected_name), line) in expected.iter().zip(lines) {
            let (name, _material) = line.rsplit_once(' ').unwrap();
            assert_eq!(name, *expected_name, "at {point:?}");
        }
    }

    /// Runs a line of Bash, in which `geomf` stands for the program under test.
    #[cfg(target_os = "linux")]
    pub fn shell(&self, line: &str) -> Output {
        let script = format!("geomf() {{ \"$0\" \"$@\"; }}; {line}");
        Output::of(self.command("bash").args(["-c", &script, env!("CARGO_BIN_EXE_geomf")]))
    }

    /// Returns a command that runs in this folder. It has no display, and geomf keeps its settings
    /// in the subfolder `home`.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.env("GEOMF_HOME", self.path("home"));
        command
    }

    /// Returns the sorted names of everything in this folder.
    #[cfg(target_os = "linux")]
    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Output {
    /// Runs a command and waits for it to end.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Checks the exit status, and that each phrase is in standard output or standard error.
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        let printed = format!("{}{}", self.out, self.err);
        assert_eq!(self.status, status, "{printed}");
        for phrase in phrases {
            assert!(has_phrase(&printed, phrase), "no `{phrase}` in:\n{printed}");
        }
        self
    }

    /// Parses standard output as JSON.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

/// Repeats `attempt` until it returns a value, and returns that value. Panics after 90 seconds.
#[cfg(target_os = "linux")]
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = std::time::Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed().as_secs() < 90, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
}

/// A child process that is killed when this is dropped, so that a failed test leaves none behind.
#[cfg(target_os = "linux")]
pub struct Process(pub std::process::Child);

#[cfg(target_os = "linux")]
impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Whether a text holds a phrase. A number at either end of the phrase must be whole, so that
/// "0 points differ" is not found in "10 points differ".
fn has_phrase(text: &str, phrase: &str) -> bool {
    let is_digit = |character: char| character.is_ascii_digit();
    text.match_indices(phrase).any(|(start, _)| {
        let (before, after) = (&text[..start], &text[start + phrase.len()..]);
        let starts_inside_number = phrase.starts_with(is_digit) && before.ends_with(is_digit);
        let ends_inside_number = phrase.ends_with(is_digit) && after.starts_with(is_digit);
        !starts_inside_number && !ends_inside_number
    })
}
