//! Asks for a file: with the desktop's own dialog, or as a typed path where there is none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use eframe::egui::{self, Key, Ui};

use super::{Dialog, answer, heading};
use crate::app::widgets::Explained;
use crate::app::{App, theme};
use crate::export::Export;
use crate::formats::Format;
use crate::language::Language;
use crate::source::{Diagnostic, extension, file_name};

/// A desktop with no dialog service answers as Cancel does, only faster than any person.
const TOO_FAST_FOR_A_PERSON: Duration = Duration::from_millis(400);

#[derive(Clone)]
pub enum Purpose {
    Open,
    Select,
    SaveText(PathBuf, Then),
    OpenArray,
    SaveArray,
    SaveImage,
    Export,
    ExportParts,
}

/// What a save was a step toward.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    Nothing,
    EditOutside,
    Close,
    Quit,
}

impl Purpose {
    fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open a geometry",
            Self::Select => "Select a geometry",
            Self::SaveText(..) => "Save the geometry",
            Self::OpenArray => "Open a potential array",
            Self::SaveArray => "Save the potential array",
            Self::Export => "Export the geometry",
            Self::ExportParts => "Export each part, under this name and its own",
            Self::SaveImage => "Save a picture of the views",
        }
    }

    /// The first is added to a saved name that has none.
    fn extensions(&self) -> Vec<String> {
        let usual: &[&str] = match self {
            Self::SaveText(tab, _) if Language::EXTENSIONS.contains(&&*extension(tab)) => {
                &[&extension(tab)]
            }
            Self::Open | Self::Select | Self::SaveText(..) => &Language::EXTENSIONS,
            Self::OpenArray => &["pa#", "pa", "pa0", "patxt"],
            Self::SaveArray => &["pa#", "pa", "patxt"],
            Self::SaveImage => &["png"],
            Self::Export => &Export::extensions(),
            Self::ExportParts => &["stl"],
        };
        let capitals = usual.iter().filter(|_| !self.saves()).map(|one| one.to_uppercase());
        usual.iter().map(|one| (*one).to_owned()).chain(capitals).collect()
    }

    fn saves(&self) -> bool {
        !matches!(self, Self::Open | Self::Select | Self::OpenArray)
    }

    fn completed(&self, path: PathBuf) -> PathBuf {
        let bare = self.saves() && path.extension().is_none() && !path.is_dir();
        if bare { path.with_extension(&self.extensions()[0]) } else { path }
    }
}

pub struct SystemChooser {
    purpose: Purpose,
    /// The choice, and how long it took.
    answer: Receiver<(Option<PathBuf>, Duration)>,
}

pub struct TypedPath {
    purpose: Purpose,
    text: String,
    /// Focus the field, with the cursor at its end.
    fresh: bool,
}

impl TypedPath {
    fn dialog(purpose: Purpose, start: &Path) -> Dialog {
        Dialog::TypedPath(Self { purpose, text: start.display().to_string(), fresh: true })
    }
}

impl App {
    /// A folder, with a name after it when saving.
    fn suggested_path(&self, purpose: &Purpose) -> PathBuf {
        let subject = match purpose {
            Purpose::SaveText(path, _) => Some(self.workspace.tabs.saved_with(path)),
            _ => self.workspace.active().cloned(),
        };
        let folder = subject.as_deref().and_then(Path::parent).filter(|folder| folder.is_dir());
        let folder =
            folder.map(Path::to_owned).or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let name = subject.as_deref().map_or("array".to_owned(), file_name);
        match purpose {
            Purpose::SaveText(..) => folder.join(name),
            Purpose::SaveArray | Purpose::SaveImage | Purpose::Export | Purpose::ExportParts => {
                let own = subject.as_deref().map(extension);
                let kinds = purpose.extensions();
                folder.join(name).with_extension(
                    kinds.iter().find(|kind| Some(*kind) != own.as_ref()).unwrap_or(&kinds[0]),
                )
            }
            _ => folder.join(""),
        }
    }

    pub fn choose_file(&mut self, purpose: Purpose, context: &egui::Context) {
        let start = self.suggested_path(&purpose);
        if !self.system_dialogs {
            self.dialog = Some(TypedPath::dialog(purpose, &start));
            return;
        }
        let kinds = match purpose {
            Purpose::OpenArray | Purpose::SaveArray => "Potential arrays",
            Purpose::SaveImage => "Pictures",
            _ => "Geometry files",
        };
        let chooser = rfd::AsyncFileDialog::new()
            .set_title(purpose.title())
            .add_filter(kinds, &purpose.extensions());
        // Made on this thread, as macOS demands, and awaited on another.
        let choice: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> =
            if purpose.saves() {
                Box::pin(
                    chooser
                        .set_directory(start.parent().unwrap_or(&start))
                        .set_file_name(file_name(&start))
                        .save_file(),
                )
            } else {
                Box::pin(chooser.add_filter("All files", &["*"]).set_directory(&start).pick_file())
            };
        let ((sender, answer), context, asked) = (channel(), context.clone(), Instant::now());
        std::thread::spawn(move || {
            let path = pollster::block_on(choice).map(|file| file.path().to_owned());
            // The user may have given up on it.
            let _ = sender.send((path, asked.elapsed()));
            context.request_repaint();
        });
        self.dialog = Some(Dialog::SystemChooser(SystemChooser { purpose, answer }));
    }

    pub(super) fn await_chooser(
        &mut self,
        ui: &mut Ui,
        SystemChooser { purpose, answer: reply }: &SystemChooser,
    ) {
        heading(ui, purpose.title());
        ui.label("Choose the file in the desktop's dialog.");
        let mut typed = (answer(ui, &["Type a Path", "Cancel"]) == Some("Type a Path"))
            .then(|| self.suggested_path(purpose));
        match reply.try_recv() {
            Err(TryRecvError::Empty) => {}
            Ok((Some(chosen), _)) => {
                ui.close();
                let path = purpose.completed(chosen.clone());
                // The desktop has not asked about replacing a name that we completed.
                if path != chosen && path.exists() {
                    typed = Some(path);
                } else {
                    self.use_file(purpose, &path, ui.ctx());
                }
            }
            Ok((None, took)) if took > TOO_FAST_FOR_A_PERSON => ui.close(),
            Ok((None, _)) | Err(TryRecvError::Disconnected) => {
                self.system_dialogs = false;
                typed = Some(self.suggested_path(purpose));
            }
        }
        if let Some(start) = typed {
            self.dialog = Some(TypedPath::dialog(purpose.clone(), &start));
        }
    }

    pub(super) fn ask_for_path(&mut self, ui: &mut Ui, typed: &mut TypedPath) {
        heading(ui, typed.purpose.title());
        let mut field =
            egui::TextEdit::singleline(&mut typed.text).desired_width(f32::INFINITY).show(ui);
        field.response.response.clone().explained("Path", "A folder lists its files below");
        let entered =
            field.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut typed.fresh) || entered {
            let end = egui::text::CCursor::end_of_str(&typed.text);
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::one(end)));
            field.state.store(ui.ctx(), field.response.id);
            field.response.request_focus();
        }
        let path = typed.purpose.completed(PathBuf::from(typed.text.trim().trim_matches('"')));
        if let Some(clicked) = folder_listing(ui, &typed.text, &typed.purpose) {
            (typed.text, typed.fresh) = (clicked.display().to_string(), true);
        }
        let (action, usable) = match (typed.purpose.saves(), path.is_file()) {
            // The name itself is not written.
            (_, true) if matches!(typed.purpose, Purpose::ExportParts) => ("Save", true),
            (true, true) => ("Replace", true),
            (true, false) => ("Save", !path.is_dir() && path.file_name().is_some()),
            (false, exists) => ("Open", exists),
        };
        let refusal = match typed.purpose {
            Purpose::SaveArray => Format::of_output(&path).err(),
            Purpose::Export => Export::of(&path).err(),
            _ => None,
        };
        ui.horizontal(|ui| {
            let usable = usable && refusal.is_none();
            if ui
                .add_enabled(usable, egui::Button::new(action))
                .explained(action, typed.purpose.title())
                .clicked()
                || (entered && usable)
            {
                ui.close();
                self.use_file(&typed.purpose, &path, ui.ctx());
            }
            answer(ui, &["Cancel"]);
            let remark = refusal
                .and_then(|error| error.hint)
                .or((action == "Replace").then(|| "This file exists.".to_owned()));
            ui.colored_label(theme::of(ui).warning, remark.unwrap_or_default());
        });
    }

    fn use_file(&mut self, purpose: &Purpose, path: &Path, context: &egui::Context) {
        match purpose {
            Purpose::Open => self.workspace.open(path),
            Purpose::Select => self.workspace.select(path),
            Purpose::SaveText(tab, then) => self.save_under(tab, path, *then, context),
            Purpose::OpenArray => self.workspace.open_array(path),
            Purpose::SaveArray | Purpose::Export => self.workspace.save_array(path.to_owned()),
            Purpose::ExportParts if extension(path) == "stl" => {
                self.workspace.export_parts(path.to_owned())
            }
            Purpose::ExportParts => {
                self.workspace.say(Diagnostic::error("not saved: the name must end in .stl"))
            }
            Purpose::SaveImage if extension(path) == "png" => self.viewer.photograph(path),
            Purpose::SaveImage => self
                .workspace
                .say(Diagnostic::error("not saved: the picture's name must end in .png")),
        }
    }

    /// Asks for a name if the tab has none.
    pub fn save(&mut self, tab: &Path, then: Then, context: &egui::Context) {
        let tabs = &self.workspace.tabs;
        match tabs.index_of(tab).map(|index| &tabs.documents[index]) {
            Some(document)
                if then == Then::EditOutside && document.on_disk && !document.is_unsaved() =>
            {
                self.workspace.edit_outside(tab);
            }
            Some(document) if document.on_disk => self.save_under(tab, tab, then, context),
            Some(_) => self.choose_file(Purpose::SaveText(tab.to_owned(), then), context),
            None => {}
        }
    }

    fn save_under(&mut self, tab: &Path, target: &Path, then: Then, context: &egui::Context) {
        let Some(saved) = self.workspace.save(tab, target) else { return };
        let documents = &self.workspace.tabs.documents;
        match (then, documents.iter().find(|document| document.is_unsaved())) {
            (Then::Nothing, _) => {}
            (Then::EditOutside, _) => self.workspace.edit_outside(&saved),
            (Then::Close, _) => self.workspace.close(&saved),
            (Then::Quit, Some(next)) => self.save(&next.path.clone(), then, context),
            (Then::Quit, None) => self.begin_quitting(false),
        }
    }
}

/// The folders and fitting files that the typed text could go on to. Gives the one that is clicked.
fn folder_listing(ui: &mut Ui, typed: &str, purpose: &Purpose) -> Option<PathBuf> {
    let (folder, start) =
        typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let (folder, start) =
        (Path::new(folder), if purpose.saves() { String::new() } else { start.to_lowercase() });
    let fits = |path: &Path| purpose.extensions().contains(&extension(path));
    let mut entries: Vec<(bool, String)> =
        (std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten())
            .map(|entry| (!entry.path().is_dir(), file_name(&entry.path())))
            .filter(|(is_file, name)| {
                (!is_file || fits(Path::new(name)))
                    && !name.starts_with('.')
                    && name.to_lowercase().starts_with(&start)
            })
            .collect();
    entries.sort();
    let mut clicked = None;
    egui::ScrollArea::vertical()
        .max_height(200.0)
        .min_scrolled_height(200.0)
        .auto_shrink(false)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if let Some(parent) =
                folder.parent().filter(|_| ui.selectable_label(false, "../").clicked())
            {
                clicked = Some(parent.join(""));
            }
            for (is_file, name) in entries {
                let shown = if is_file { name } else { name + std::path::MAIN_SEPARATOR_STR };
                if ui.selectable_label(false, &shown).clicked() {
                    clicked = Some(folder.join(shown));
                }
            }
        });
    clicked
}
