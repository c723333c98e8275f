//! Chooses and starts the program for Edit Outside.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::base::{Diagnostic, codes, extension};

/// An application that the desktop opens files with.
#[derive(Clone, Debug, PartialEq)]
struct Application {
    /// The program and its arguments, without the file.
    command: Vec<String>,
    needs_terminal: bool,
}

#[derive(Debug, PartialEq)]
enum Editor {
    /// A program and its arguments. The file is added after them.
    Command(Vec<String>),
    DesktopChoice,
}

/// Opens a file with the command in `GEOMF_EDITOR`, or else in the desktop's choice. If that is
/// geomf, the desktop's editor for plain text is used.
pub fn start(path: &Path) -> Result<(), Diagnostic> {
    let setting = std::env::var("GEOMF_EDITOR").unwrap_or_default();
    let editor = if setting.trim().is_empty() {
        choose_from_desktop(application_for_file(path), application_for_text)
    } else {
        split_command(&setting, Path::new(&setting).is_file(), cfg!(windows)).map(Editor::Command)
    };
    let started = editor.and_then(|editor| match editor {
        Editor::Command(words) => {
            run(&words, path).map_err(|error| format!("`{}`: {error}", words[0]))
        }
        Editor::DesktopChoice => open::that(path).map_err(|error| error.to_string()),
    });
    started.map_err(|reason| {
        let message = format!("no editor could be started for {}: {reason}", path.display());
        let hint = "set GEOMF_EDITOR to your editor's command, such as `code -w`, or open the file \
            in it yourself; geomf follows what you save there";
        Diagnostic::error(codes::EDITOR_NOT_STARTED, message).with_hint(hint)
    })
}

/// Splits a command as a shell does. The path of an existing file needs no quotes, and on Windows
/// a backslash is an ordinary character.
fn split_command(text: &str, is_file: bool, is_windows: bool) -> Result<Vec<String>, String> {
    if is_file {
        return Ok(vec![text.to_owned()]);
    }
    // No environment variable can hold a zero byte, so it can stand in for the backslash.
    let protected = if is_windows { text.replace('\\', "\0") } else { text.to_owned() };
    let words = shlex::split(&protected).ok_or("GEOMF_EDITOR has a quote that is not closed")?;
    if words.is_empty() {
        return Err("GEOMF_EDITOR names no program".to_owned());
    }
    Ok(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

fn choose_from_desktop(
    for_file: Option<Application>,
    for_text: impl FnOnce() -> Option<Application>,
) -> Result<Editor, String> {
    if !for_file.is_some_and(|application| application.is_geomf()) {
        return Ok(Editor::DesktopChoice);
    }
    let usable = for_text().filter(|editor| !editor.is_geomf() && !editor.needs_terminal);
    let reason = "the desktop opens it in geomf, and has no editor with a window for plain text";
    usable.map(|editor| Editor::Command(editor.command)).ok_or_else(|| reason.to_owned())
}

impl Application {
    /// Reads the text of a `.desktop` file.
    fn from_desktop_entry(text: &str) -> Option<Self> {
        let (_, entry) = text.split_once("[Desktop Entry]")?;
        let value_of = |key: &str| {
            let lines = entry.lines().take_while(|line| !line.starts_with('['));
            let mut pairs = lines.filter_map(|line| line.split_once('='));
            pairs.find(|(own, _)| own.trim() == key).map(|(_, value)| value.trim())
        };
        let mut command = shlex::split(value_of("Exec")?)?;
        // `%f` and the like stand for the file, and Flatpak puts `@@` around them.
        command.retain(|word| !word.starts_with(['%', '@']) && word != "--file-forwarding");
        let needs_terminal = value_of("Terminal") == Some("true");
        (!command.is_empty()).then_some(Self { command, needs_terminal })
    }

    fn named(program: &str) -> Self {
        Self { command: vec![program.to_owned()], needs_terminal: false }
    }

    /// Any word may be the program, as in `env GEOMF_LOG=info /opt/bin/geomf`.
    fn is_geomf(&self) -> bool {
        self.command.iter().any(|word| Path::new(word).file_stem() == Some("geomf".as_ref()))
    }
}

fn run(words: &[String], path: &Path) -> io::Result<()> {
    let spawn = |program: &str| {
        let mut command = Command::new(program);
        command.args(&words[1..]).arg(path);
        // In a group of its own, the editor outlives a Ctrl+C that ends geomf.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
    };
    let mut spawned = spawn(&words[0]);
    if cfg!(windows) {
        // VS Code's `code`, for one, is a batch file.
        spawned = spawned.or_else(|_| spawn(&format!("{}.cmd", words[0])));
    }
    match spawned {
        Ok(mut child) => std::thread::Builder::new().spawn(move || child.wait()).map(drop),
        // These systems also know applications by name, such as `Sublime Text`.
        Err(_) if cfg!(any(windows, target_os = "macos")) => {
            open::with_detached(path, words.join(" "))
        }
        Err(error) => Err(error),
    }
}

/// Returns the desktop's choice for a file, if it can be found out.
fn application_for_file(path: &Path) -> Option<Application> {
    if cfg!(windows) {
        return windows_opens_with_geomf(&extension(path)).then(|| Application::named("geomf"));
    }
    let mime_type = first_line(Command::new("xdg-mime").args(["query", "filetype"]).arg(path));
    let mime_type = mime_type.or_else(|| {
        let info =
            output(Command::new("gio").args(["info", "-a", "standard::content-type"]).arg(path))?;
        Some(info.split_once("standard::content-type:")?.1.trim().to_owned())
    })?;
    application_for_type(&mime_type)
}

fn application_for_text() -> Option<Application> {
    if cfg!(windows) {
        Some(Application::named("notepad"))
    } else {
        application_for_type("text/plain")
    }
}

fn application_for_type(mime_type: &str) -> Option<Application> {
    let name = first_line(Command::new("xdg-mime").args(["query", "default", mime_type]));
    let name = name.or_else(|| {
        let line = first_line(Command::new("gio").args(["mime", mime_type]))?;
        Some(line.rsplit_once(": ")?.1.to_owned())
    })?;
    let mut files =
        data_folders().into_iter().map(|folder| folder.join("applications").join(&name));
    match files.find_map(|file| std::fs::read_to_string(file).ok()) {
        Some(entry) => Application::from_desktop_entry(&entry),
        None => (name == "geomf.desktop").then(|| Application::named("geomf")),
    }
}

fn data_folders() -> Vec<PathBuf> {
    let shared = std::env::var_os("XDG_DATA_DIRS").filter(|folders| !folders.is_empty());
    let shared = shared.unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    dirs::data_dir().into_iter().chain(std::env::split_paths(&shared)).collect()
}

/// Looks at the two places in the registry where Explorer's "Open with" stores a choice.
fn windows_opens_with_geomf(extension: &str) -> bool {
    let explorer = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Explorer";
    let keys = [
        format!(r"{explorer}\FileExts\.{extension}\UserChoice"),
        format!(r"HKCR\{extension}_auto_file\shell\open\command"),
    ];
    let mut values = keys.iter().filter_map(|key| output(Command::new("reg").args(["query", key])));
    values.any(|value| value.to_lowercase().contains("geomf.exe"))
}

fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn first_line(command: &mut Command) -> Option<String> {
    Some(output(command)?.trim().lines().next()?.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(lines: &str) -> Option<Application> {
        Application::from_desktop_entry(&format!("[Desktop Entry]\n{lines}"))
    }

    #[test]
    fn a_command_may_have_arguments_and_quotes() {
        let split = |text| split_command(text, false, false);
        assert_eq!(split("code -w").unwrap(), ["code", "-w"]);
        assert_eq!(split(r#""/my apps/ed" -n 'a b'"#).unwrap(), ["/my apps/ed", "-n", "a b"]);
        assert_eq!(split(r"/my\ apps/ed").unwrap(), ["/my apps/ed"]);
        assert!(split("\"code -w").unwrap_err().contains("not closed"));
        assert!(split("# nothing").is_err());
        assert_eq!(split_command("/my apps/ed", true, false).unwrap(), ["/my apps/ed"]);
    }

    #[test]
    fn backslashes_stay_on_windows() {
        let split = |text| split_command(text, false, true).unwrap();
        assert_eq!(split(r#""C:\My Apps\ed.exe" -n"#), [r"C:\My Apps\ed.exe", "-n"]);
        assert_eq!(split(r"\\server\ed.exe C:\"), [r"\\server\ed.exe", r"C:\"]);
    }

    #[test]
    fn the_desktops_choice_is_used_unless_it_is_geomf() {
        let geomf =
            Application::from_desktop_entry(include_str!("../../../packaging/geomf.desktop"));
        let kate = || entry("Exec=kate -b %U\n[Desktop Action new]\nTerminal=true");
        let by_command = Ok(Editor::Command(vec!["kate".to_owned(), "-b".to_owned()]));
        assert_eq!(choose_from_desktop(None, kate), Ok(Editor::DesktopChoice));
        assert_eq!(choose_from_desktop(kate(), || None), Ok(Editor::DesktopChoice));
        assert_eq!(choose_from_desktop(geomf.clone(), kate), by_command);
        assert_eq!(choose_from_desktop(entry("Exec=env A=1 /opt/geomf %f"), kate), by_command);
        for for_text in [None, geomf.clone(), entry("Exec=vim %F\nTerminal=true")] {
            assert!(choose_from_desktop(geomf.clone(), || for_text).is_err());
        }
    }

    #[cfg(unix)]
    #[test]
    fn the_file_comes_after_the_arguments() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("my lens.gem");
        run(&split_command("mkdir -p", false, false).unwrap(), &path.join("made")).unwrap();
        let appears = (0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            path.join("made").is_dir()
        });
        assert!(appears);
    }
}
