//! The settings that geomf remembers from one start to the next. `docs/window.md` describes the
//! format of their file.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::field::FileVoltages;
use super::stored_file::{StoredFileError, parse_versioned};
use crate::base::{Diagnostic, Failure, canonical_path, codes, read_text, write_whole};

const VERSION: u32 = 1;
const MAX_RECENT_FILES: usize = 10;
/// The range of [`Settings::scale`].
pub const SCALE_RANGE: RangeInclusive<f32> = 0.7..=2.5;

/// A field that is missing from the file gets its default, so a new field needs no new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    pub light_theme: bool,
    /// The zoom factor of the whole interface.
    pub scale: f32,
    /// The window's width and height.
    pub window: [f32; 2],
    pub layout: Layout,
    /// Whether the slices of a GEM file start with the exact outline of the shapes.
    pub outline: bool,
    /// Whether a click in a view also moves the crosshair.
    pub cuts_follow_clicks: bool,
    /// Whether the views highlight the geometry of the text at the cursor.
    pub light_up: bool,
    /// Whether the editor wraps long lines.
    pub soft_wrap: bool,
    /// Whether the hint for a first start has been shown.
    pub hint_seen: bool,
    /// The files that were opened last, newest first.
    pub recent: Vec<PathBuf>,
    /// The voltages that the user has given to the electrodes of each file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub voltages: Vec<FileVoltages>,
}

/// The sizes of the panels, in points of the interface.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub editor_shown: bool,
    /// If this is `None`, the editor takes a fixed share of the window's width.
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
            cuts_follow_clicks: false,
            light_up: true,
            soft_wrap: false,
            hint_seen: false,
            recent: Vec::new(),
            voltages: Vec::new(),
        }
    }
}

impl Settings {
    /// Puts a file at the top of the recent files.
    pub fn note_recent(&mut self, path: &Path) {
        let path = canonical_path(path);
        // JSON cannot hold a path that is not valid Unicode.
        if path.to_str().is_none() {
            return;
        }
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(MAX_RECENT_FILES);
    }
}

/// The places where geomf keeps its own files.
pub struct Home {
    pub settings: SettingsFile,
    /// The folder for recovery files. `None` if the system names no suitable folder.
    pub recovery: Option<PathBuf>,
}

impl Home {
    /// Uses the folder that `GEOMF_HOME` names, or else the system's usual folders.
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

/// The file in which the settings are kept.
#[derive(Default)]
pub struct SettingsFile {
    /// `None` if the settings must not be written.
    path: Option<PathBuf>,
    /// The settings as they were read or last written.
    pub stored: Settings,
    /// The warning that says why the file could not be read.
    pub problem: Option<Diagnostic>,
}

impl SettingsFile {
    /// Reads the file. If it is missing or cannot be used, the settings are the defaults.
    pub fn open(path: PathBuf) -> Self {
        let mut file = Self { path: Some(path.clone()), ..Self::default() };
        if !path.exists() {
            return file;
        }
        match Self::read(&path) {
            Ok(settings) => file.stored = settings,
            Err(cause) => {
                let mut message = format!("the settings file was not loaded: {cause}");
                if matches!(cause, StoredFileError::NewerVersion) {
                    message += ". It will not be changed";
                    file.path = None;
                }
                let warning = Diagnostic::warning(codes::SETTINGS_NOT_USED, message);
                file.problem = Some(warning.in_file(&path));
            }
        }
        file
    }

    fn read(path: &Path) -> Result<Settings, StoredFileError> {
        let (text, _) = read_text(path)?;
        let mut settings: Settings = parse_versioned(text.as_bytes(), VERSION.into())?;
        settings.scale = settings.scale.clamp(*SCALE_RANGE.start(), *SCALE_RANGE.end());
        settings.window = settings.window.map(|side| side.clamp(400.0, 8000.0));
        Ok(settings)
    }

    /// Writes the settings if they have changed. After one failure, it never tries again.
    pub fn store(&mut self, settings: &Settings) -> Result<(), Diagnostic> {
        if *settings == self.stored {
            return Ok(());
        }
        // The path is put back only if the write succeeds.
        let Some(path) = self.path.take() else { return Ok(()) };
        let text = serde_json::to_string_pretty(settings).map_err(std::io::Error::from)?;
        std::fs::create_dir_all(path.parent().unwrap_or(&path)).map_err(|error| {
            let message = format!("the settings cannot be saved: {error}");
            Diagnostic::error(codes::FILE_UNWRITABLE, message).in_file(&path)
        })?;
        write_whole(&path, |file| Ok(writeln!(file, "{text}")?))
            .map_err(Failure::into_diagnostic)?;
        self.path = Some(path);
        self.stored = settings.clone();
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
            cuts_follow_clicks: false,
            version: 1,
            light_theme: true,
            scale: 1.5,
            window: [1000.0, 700.0],
            layout,
            outline: true,
            light_up: false,
            soft_wrap: false,
            hint_seen: true,
            recent: vec!["/a.gem".into()],
            voltages: Vec::new(),
        };
        assert_eq!(file.stored, expected);
    }

    #[test]
    fn a_damaged_file_is_replaced_and_a_newer_one_is_not() {
        let damaged = r#"{"scale": "#;
        let newer = r#"{"version": 2, "scale": {}}"#;
        for (text, is_replaced) in [(damaged, true), (newer, false)] {
            let (folder, mut file) = opened(text);
            assert!(file.problem.is_some());
            assert_eq!(file.stored, Settings::default());
            file.store(&Settings { scale: 2.0, ..Settings::default() }).unwrap();
            let text_after = std::fs::read_to_string(folder.path().join("s.json")).unwrap();
            assert_eq!(text_after != text, is_replaced);
        }
    }
}
