use std::path::{Path, PathBuf};
use std::process::Command;

use geomf::{Geometry, InsertOptions, Point, PotentialArray, Voxelizer};

/// Found when the test runs, not when it is built: clones can share one build cache.
pub fn in_package(path: &str) -> PathBuf {
    std::env::current_dir().unwrap().join(path)
}

/// The array of a whole GEM file, on which both voxelizers must agree.
#[track_caller]
pub fn array(text: &str) -> PotentialArray {
    array_of(&Geometry::from_text("test.gem", text).unwrap_or_else(|error| panic!("{error}")))
}

#[track_caller]
pub fn array_of(geometry: &Geometry) -> PotentialArray {
    let mut options = InsertOptions::default();
    let fast = geometry.to_array(&options).unwrap();
    options.voxelizer = Voxelizer::Plain;
    assert_eq!(fast.differing_points(&geometry.to_array(&options).unwrap()), Some(0));
    fast
}

/// Checks every point against a formula that gives an electrode's potential, or nothing.
#[track_caller]
pub fn assert_potentials(array: &PotentialArray, expected: impl Fn(f64, f64, f64) -> Option<f64>) {
    let [nx, ny, nz] = array.size();
    for (x, y, z) in
        (0..nz).flat_map(|z| (0..ny).flat_map(move |y| (0..nx).map(move |x| (x, y, z))))
    {
        let Point { electrode, potential } = array.point([x, y, z]).unwrap();
        assert_eq!(
            electrode.then_some(potential),
            expected(x.into(), y.into(), z.into()),
            "at {x}, {y}, {z}"
        );
    }
    assert!(array.electrode_points() > 0, "an empty array proves little");
}

/// A layer as text, top row first: a digit for an electrode, a dot for space.
pub fn drawing(array: &PotentialArray, z: u32) -> Vec<String> {
    let [nx, ny, _] = array.size();
    let mark =
        |point: Point| if point.electrode { point.potential.to_string() } else { ".".to_owned() };
    (0..ny)
        .rev()
        .map(|y| (0..nx).map(|x| mark(array.point([x, y, z]).unwrap())).collect())
        .collect()
}

/// Points that spread evenly through a box, and lie on no round number.
pub fn scattered(count: u32, low: [f64; 3], high: [f64; 3]) -> Vec<[f64; 3]> {
    const STRIDES: [f64; 3] = [0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902];
    let point = |at: u32| {
        [0, 1, 2].map(|k| low[k] + (high[k] - low[k]) * (STRIDES[k] * f64::from(at)).fract())
    };
    (1..=count).map(point).collect()
}

/// A temporary folder in which the program runs.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn array(&self, name: &str) -> PotentialArray {
        PotentialArray::open(self.path(name)).unwrap()
    }

    /// The words are separated by blanks.
    pub fn run(&self, words: &str) -> Run {
        self.run_words(&words.split_whitespace().collect::<Vec<_>>())
    }

    pub fn run_words(&self, words: &[&str]) -> Run {
        Run::of(self.command(env!("CARGO_BIN_EXE_geomf")).args(words))
    }

    /// What `probe` prints for each point, with a blank for its tab. `words` are the file and any options.
    #[track_caller]
    pub fn probe(&self, words: &[&str], points: &[[f64; 3]]) -> Vec<String> {
        let rows: String = points.iter().map(|[x, y, z]| format!("{x}\t{y}\t{z}\n")).collect();
        self.write("points.tsv", rows);
        let run =
            self.run_words(&[&["probe", "--points", "points.tsv"], words].concat()).expect(0, &[]);
        assert_eq!(run.out.lines().count(), points.len());
        run.out.lines().map(|line| line.replace('\t', " ")).collect()
    }

    /// Checks the name that `probe` gives at each point.
    #[track_caller]
    pub fn assert_names(&self, words: &str, expected: &[([f64; 3], &str)]) {
        let points: Vec<_> = expected.iter().map(|(point, _)| *point).collect();
        let found = self.probe(&words.split_whitespace().collect::<Vec<_>>(), &points);
        for ((point, name), line) in expected.iter().zip(found) {
            assert_eq!(line.rsplit_once(' ').unwrap().0, *name, "at {point:?}");
        }
    }

    /// A line of the shell, in which `geomf` is the program.
    #[cfg(target_os = "linux")]
    pub fn shell(&self, line: &str) -> Run {
        let script = format!("geomf() {{ \"$0\" \"$@\"; }}; {line}");
        Run::of(self.command("bash").args(["-c", &script, env!("CARGO_BIN_EXE_geomf")]))
    }

    /// It has no display, and keeps its settings here.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.env("GEOMF_HOME", self.path("home"));
        command
    }

    #[cfg(target_os = "linux")]
    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Checks the status, and that each phrase was printed.
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        let all = format!("{}{}", self.out, self.err);
        assert_eq!(self.status, status, "{all}");
        phrases.iter().for_each(|phrase| assert!(all.contains(phrase), "no `{phrase}` in:\n{all}"));
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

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

/// Ends its process when dropped, also if the test fails.
#[cfg(target_os = "linux")]
pub struct Process(pub std::process::Child);

#[cfg(target_os = "linux")]
impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
