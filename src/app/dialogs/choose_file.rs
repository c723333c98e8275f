//! Asks for a file: with the desktop's own dialog, or as a typed path if the desktop has none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use eframe::egui::{self, Key, Ui};

use super::Purpose;
use super::widgets::{Answer, CANCEL, answer, buttons, heading};
use crate::app::state::Workspace;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::base::{NumberedFiles, codes, extension, file_name};

/// A desktop with no dialog service gives the same answer as Cancel, but faster than any person.
const TOO_FAST_FOR_A_PERSON: Duration = Duration::from_millis(400);

const TYPE_A_PATH: Answer =
    Answer { label: "Type a Path", tooltip: "Give the file's name here instead" };

pub struct Chooser {
    purpose: Purpose,
    method: Method,
}

enum Method {
    /// The desktop's dialog is open. It sends the choice, and the time that the choice took.
    Desktop(Receiver<(Option<PathBuf>, Duration)>),
    Typed(TypedPath),
}

struct TypedPath {
    text: String,
    /// The field must take the focus, with the cursor at the end of the text.
    wants_focus: bool,
}

pub enum ChooserOutcome {
    Waiting,
    /// The desktop has no file dialog, so the chooser now asks for a typed path.
    NoSystemDialogs,
    Chosen(Purpose, PathBuf),
}

impl Method {
    fn typed(start: &Path) -> Self {
        Self::Typed(TypedPath { text: start.display().to_string(), wants_focus: true })
    }
}

impl Chooser {
    pub fn typed(purpose: Purpose, workspace: &Workspace) -> Self {
        Self { method: Method::typed(&purpose.suggested_path(workspace)), purpose }
    }

    pub fn of_desktop(purpose: Purpose, workspace: &Workspace, context: &egui::Context) -> Self {
        let start = purpose.suggested_path(workspace);
        let mut dialog = rfd::AsyncFileDialog::new().set_title(purpose.title());
        let formats = purpose.formats();
        if formats.is_empty() {
            dialog = dialog.add_filter(purpose.filter_name(), &purpose.extensions());
        }
        for (extension, description) in formats {
            dialog = dialog.add_filter(format!("{description} (.{extension})"), &[extension]);
        }
        // macOS demands that the dialog is made on this thread. Another thread waits for it.
        let choice: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> =
            if purpose.saves() {
                let folder = start.parent().unwrap_or(&start);
                Box::pin(dialog.set_directory(folder).set_file_name(file_name(&start)).save_file())
            } else {
                Box::pin(dialog.add_filter("All files", &["*"]).set_directory(&start).pick_file())
            };
        let (sender, receiver) = channel();
        let context = context.clone();
        let opened = Instant::now();
        std::thread::spawn(move || {
            let path = pollster::block_on(choice).map(|file| file.path().to_owned());
            // Sending fails if the user has cancelled in our own dialog meanwhile.
            let _ = sender.send((path, opened.elapsed()));
            context.request_repaint();
        });
        Self { purpose, method: Method::Desktop(receiver) }
    }

    pub fn waits_for_desktop(&self) -> bool {
        matches!(self.method, Method::Desktop(_))
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace) -> ChooserOutcome {
        heading(ui, self.purpose.title());
        let chosen = match &mut self.method {
            Method::Typed(typed) => typed.show(ui, &self.purpose),
            Method::Desktop(receiver) => {
                let reply = receiver.try_recv();
                ui.label("Choose the file in the desktop's dialog.");
                for (extension, description) in self.purpose.formats() {
                    ui.weak(format!("A name that ends in .{extension} gives: {description}"));
                }
                match buttons(ui, &[TYPE_A_PATH, CANCEL], None) {
                    Some(TYPE_A_PATH) => {
                        self.method = Method::typed(&self.purpose.suggested_path(workspace));
                    }
                    Some(_) => ui.close(),
                    None => {}
                }
                match reply {
                    Err(TryRecvError::Empty) => None,
                    Ok((Some(path), _)) => self.completed(path),
                    Ok((None, time)) if time > TOO_FAST_FOR_A_PERSON => {
                        ui.close();
                        None
                    }
                    Ok((None, _)) | Err(TryRecvError::Disconnected) => {
                        self.method = Method::typed(&self.purpose.suggested_path(workspace));
                        ui.ctx().request_repaint();
                        return ChooserOutcome::NoSystemDialogs;
                    }
                }
            }
        };
        let Some(path) = chosen else { return ChooserOutcome::Waiting };
        ui.close();
        ChooserOutcome::Chosen(self.purpose.clone(), path)
    }

    /// Adds the extension to the desktop's choice. The desktop has not asked about replacing the
    /// completed name, so if that file exists, the chooser asks for a typed path and returns `None`.
    fn completed(&mut self, chosen: PathBuf) -> Option<PathBuf> {
        let path = self.purpose.with_extension(chosen.clone());
        if path != chosen && path.exists() {
            self.method = Method::typed(&path);
            return None;
        }
        Some(path)
    }
}

impl TypedPath {
    /// Returns the path once the user has confirmed it.
    fn show(&mut self, ui: &mut Ui, purpose: &Purpose) -> Option<PathBuf> {
        let is_entered = self.field(ui);
        let path = purpose.with_extension(PathBuf::from(self.text.trim().trim_matches('"')));
        if let Some(extension) = format_choice(ui, &path, purpose) {
            let named = if path.is_dir() { path.join("array") } else { path.clone() };
            self.text = named.with_extension(extension).display().to_string();
            self.wants_focus = true;
        }
        if let Some(clicked) = folder_listing(ui, &self.text, purpose) {
            self.text = clicked.display().to_string();
            self.wants_focus = true;
        }
        let (action, is_usable) = match (purpose.saves(), path.is_file()) {
            // A split export does not write the name itself.
            (_, true) if matches!(purpose, Purpose::ExportParts) => ("Save", true),
            (true, true) => ("Replace", true),
            (true, false) => ("Save", !path.is_dir() && path.file_name().is_some()),
            (false, exists) => {
                ("Open", exists || (purpose.opens_geometry() && NumberedFiles::exist(&path)))
            }
        };
        let refusal = purpose.refusal(&path);
        let is_usable = is_usable && refusal.is_none();
        let remark = match refusal {
            Some(error) if error.code == codes::OUTPUT_IS_SOURCE => error.message,
            Some(error) => error.hint.unwrap_or(error.message),
            None if action == "Replace" => "This file exists.".to_owned(),
            None => String::new(),
        };
        let mut is_confirmed = is_entered && is_usable;
        ui.horizontal(|ui| {
            let button = ui.add_enabled(is_usable, egui::Button::new(action));
            is_confirmed |= button.explained(action, purpose.title()).clicked();
            answer(ui, &[CANCEL]);
            ui.add(
                egui::Label::new(egui::RichText::new(remark).color(theme::of(ui).warning)).wrap(),
            );
        });
        is_confirmed.then_some(path)
    }

    /// Shows the text field. Returns whether Enter was pressed in it.
    fn field(&mut self, ui: &mut Ui) -> bool {
        let mut field =
            egui::TextEdit::singleline(&mut self.text).desired_width(f32::INFINITY).show(ui);
        field
            .response
            .response
            .clone()
            .explained("Path", "Type a path. The list below shows what is in its folder");
        let is_entered =
            field.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.wants_focus) || is_entered {
            let end = egui::text::CCursor::end_of_str(&self.text);
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::one(end)));
            field.state.store(ui.ctx(), field.response.id);
            field.response.request_focus();
        }
        is_entered
    }
}

/// Lists the formats, and marks the one that the name has. Returns the extension that is clicked.
fn format_choice(ui: &mut Ui, path: &Path, purpose: &Purpose) -> Option<&'static str> {
    let formats = purpose.formats();
    if formats.is_empty() {
        return None;
    }
    let mut clicked = None;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (ending, description) in formats {
            let label = format!("{description} (.{ending})");
            let choice = ui.radio(extension(path) == ending, &label);
            if choice.explained(&label, "Give the name this extension").clicked() {
                clicked = Some(ending);
            }
        }
    });
    clicked
}

/// Lists the folders and the suitable files that could complete the typed text. Returns the one
/// that is clicked.
fn folder_listing(ui: &mut Ui, typed: &str, purpose: &Purpose) -> Option<PathBuf> {
    let (folder, partial_name) =
        typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let folder = Path::new(folder);
    let prefix = if purpose.saves() { String::new() } else { partial_name.to_lowercase() };
    let extensions = purpose.extensions();
    // Folders sort before files.
    let mut entries: Vec<(bool, String)> = Vec::new();
    for entry in std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten() {
        let path = entry.path();
        let name = file_name(&path);
        let is_file = !path.is_dir();
        let is_suitable = !is_file || extensions.contains(&extension(&path));
        if is_suitable && !name.starts_with('.') && name.to_lowercase().starts_with(&prefix) {
            entries.push((is_file, name));
        }
    }
    if purpose.opens_geometry() {
        let names = entries.iter().filter(|(is_file, _)| *is_file).map(|(_, name)| name.as_str());
        let sets = NumberedFiles::patterns_among(names);
        entries.extend(sets.into_iter().map(|pattern| (true, pattern)));
    }
    entries.sort();
    entries.dedup();
    let mut clicked = None;
    let area = egui::ScrollArea::vertical()
        .max_height(200.0)
        .min_scrolled_height(200.0)
        .auto_shrink(false);
    area.show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        // Tab passes the list by, to reach the buttons. With the keyboard, the name is typed.
        let entry = |label: &str| {
            egui::Button::selectable(false, label.to_owned()).sense(egui::Sense::CLICK)
        };
        if let Some(parent) = folder.parent()
            && ui.add(entry("../")).clicked()
        {
            clicked = Some(parent.join(""));
        }
        for (is_file, name) in entries {
            let label = if is_file { name } else { name + std::path::MAIN_SEPARATOR_STR };
            if ui.add(entry(&label)).clicked() {
                clicked = Some(folder.join(label));
            }
        }
    });
    clicked
}
