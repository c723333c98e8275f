//! What is remembered from one start to the next. `docs/window.md` has the file's format.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::formats::write_whole;
use crate::source::{Diagnostic, identity, read_text};

const VERSION: u32 = 1;
const MOST_RECENT: usize = 10;
pub const SCALES: RangeInclusive<f32> = 0.7..=2.5;

/// A field that a file lacks has its default, so adding one needs no new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    pub light_theme: bool,
    pub scale: f32,
    pub window: [f32; 2],
    pub layout: Layout,
    pub outline: bool,
    pub light_up: bool,
    pub hint_seen: bool,
    /// Newest first.
    pub recent: Vec<PathBuf>,
}

/// Sizes are in points of the interface.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub editor_shown: bool,
    /// Nothing leaves it to the window's width.
    pub editor_width: Option<f32>,
    pub side_width: f32,
    pub status_height: f32,
}

impl Default for Layout {
    fn default() -> Self {
        Self { editor_shown: true, editor_width: None, side_width: 244.0, status_height: 106.0 }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            light_theme: false,
            scale: 1.0,
            window: [1280.0, 800.0],
            layout: Layout::default(),
            outline: false,
            light_up: true,
            hint_seen: false,
            recent: Vec::new(),
        }
    }
}

impl Settings {
    pub fn note_recent(&mut self, path: &Path) {
        // JSON cannot hold any other.
        if let Some(path) = Some(identity(path)).filter(|path| path.to_str().is_some()) {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }
}

/// Where geomf keeps its own files.
pub struct Home {
    pub settings: SettingsFile,
    pub recovery: Option<PathBuf>,
}

impl Home {
    pub fn of_user() -> Self {
        if let Some(folder) = std::env::var_os("GEOMF_HOME").filter(|folder| !folder.is_empty()) {
            return Self::in_folder(Path::new(&folder));
        }
        let settings = dirs::config_dir()
            .map(|folder| SettingsFile::open(folder.join("geomf").join("settings.json")));
        let state = dirs::state_dir().or_else(dirs::data_local_dir);
        Self {
            settings: settings.unwrap_or_default(),
            recovery: state.map(|folder| folder.join("geomf").join("recovery")),
        }
    }

    pub fn in_folder(folder: &Path) -> Self {
        Self {
            settings: SettingsFile::open(folder.join("settings.json")),
            recovery: Some(folder.join("recovery")),
        }
    }
}

/// Where settings are kept, and what is there now.
#[derive(Default)]
pub struct SettingsFile {
    /// Nothing if they are not to be written.
    path: Option<PathBuf>,
    pub stored: Settings,
    /// Why they could not be read.
    pub problem: Option<Diagnostic>,
}

impl SettingsFile {
    pub fn open(path: PathBuf) -> Self {
        let mut file = Self { path: Some(path.clone()), ..Self::default() };
        if path.exists()
            && let Err(cause) = file.read(&path)
        {
            let message = format!("the settings were not used: {cause}");
            file.problem = Some(Diagnostic::warning(message).in_file(&path));
        }
        file
    }

    fn read(&mut self, path: &Path) -> Result<(), String> {
        let (text, _) = read_text(path).map_err(|error| error.message)?;
        let fields: serde_json::Value =
            serde_json::from_str(&text).map_err(|error| error.to_string())?;
        if fields["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
            self.path = None;
            return Err("they are a newer geomf's, and are left as they are".to_owned());
        }
        let mut read: Settings = serde_json::from_str(&text).map_err(|error| error.to_string())?;
        read.scale = read.scale.clamp(*SCALES.start(), *SCALES.end());
        read.window = read.window.map(|side| side.clamp(400.0, 8000.0));
        self.stored = read;
        Ok(())
    }

    /// After a failure it does not try again.
    pub fn store(&mut self, settings: &Settings) -> Result<(), Diagnostic> {
        let Some(path) = self.path.take_if(|_| *settings != self.stored) else { return Ok(()) };
        let text = serde_json::to_string_pretty(settings).map_err(std::io::Error::from)?;
        std::fs::create_dir_all(path.parent().unwrap_or(&path)).map_err(|error| {
            Diagnostic::error(format!("the settings cannot be kept: {error}")).in_file(&path)
        })?;
        write_whole(&path, |file| Ok(writeln!(file, "{text}")?))?;
        (self.path, self.stored) = (Some(path), settings.clone());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn opened(text: &str) -> (tempfile::TempDir, SettingsFile) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("s.json"), text).unwrap();
        let file = SettingsFile::open(folder.path().join("s.json"));
        (folder, file)
    }

    #[test]
    fn a_file_of_version_1_is_read_whole() {
        let (_folder, file) = opened(
            r#"{"version": 1, "light_theme": true, "scale": 1.5, "window": [1000, 700],
            "layout": {"editor_shown": false, "editor_width": 300, "side_width": 250, "status_height": 90},
            "outline": true, "light_up": false, "hint_seen": true, "recent": ["/a.gem"]}"#,
        );
        let layout = Layout {
            editor_shown: false,
            editor_width: Some(300.0),
            side_width: 250.0,
            status_height: 90.0,
        };
        let expected = Settings {
            version: 1,
            light_theme: true,
            scale: 1.5,
            window: [1000.0, 700.0],
            layout,
            outline: true,
            light_up: false,
            hint_seen: true,
            recent: vec!["/a.gem".into()],
        };
        assert_eq!(file.stored, expected);
    }

    #[test]
    fn a_damaged_file_is_replaced_and_a_newer_one_is_not() {
        for (text, replaced) in [("{\"scale\": ", true), ("{\"version\": 2, \"scale\": {}}", false)]
        {
            let (folder, mut file) = opened(text);
            assert!(file.problem.is_some() && file.stored == Settings::default());
            file.store(&Settings { scale: 2.0, ..Settings::default() }).unwrap();
            assert_eq!(
                std::fs::read_to_string(folder.path().join("s.json")).unwrap() != text,
                replaced
            );
        }
    }
}
