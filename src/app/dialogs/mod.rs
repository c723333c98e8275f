//! Questions to the user, one at a time. geomf draws them itself, because a desktop may have no
//! message boxes.

mod array_questions;
mod choose_file;
mod crop;
mod edit_widgets;
mod new_array;
mod picker;
mod purpose;
mod rename;
mod renumber;
mod save_image;
mod unsaved_work;
mod widgets;

use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui};

pub use crop::CropDialog;
pub use picker::{PickItem, Picker};
pub use purpose::{AfterSave, Purpose};
pub use rename::Renaming;
pub use renumber::RenumberDialog;

use super::commands::Request;
use super::help::Help;
use super::image_export::ImageOptions;
use super::state::Workspace;
use super::viewer::{SLICE_HELP, SOLID_HELP};
use super::widgets::{monospace_text, scroll_by_keys};
use crate::array::Grid;
use crate::base::{Diagnostic, codes, extension, file_name};
use choose_file::{Chooser, ChooserOutcome};
use unsaved_work::Quitting;
use widgets::{CLOSE, answer_with_default, heading};

pub enum Dialog {
    ChooseFile(Chooser),
    NewArray(Grid),
    /// Finer Grid on a base that has points of its own.
    FinerGrid,
    Renumber(RenumberDialog),
    Crop(CropDialog),
    CloseTab(PathBuf),
    Quit(Quitting),
    Recover,
    Rename(Renaming),
    SaveImage(ImageOptions),
    Pick(Picker),
    Help(Box<Help>),
    Ger,
    About,
}

pub struct Dialogs {
    open: Option<Dialog>,
    /// False once the desktop has turned out to have no file dialogs.
    has_system_dialogs: bool,
    /// The user has dealt with all unsaved work, so the window may close.
    may_quit: bool,
    /// What the user has chosen for Save Image.
    image: Option<(PathBuf, ImageOptions)>,
    /// What the user has chosen in a picker.
    picked: Option<Request>,
    /// Counts the dialogs that have been opened.
    opened_count: u64,
}

impl Dialogs {
    pub fn new(workspace: &Workspace) -> Self {
        let has_recovered_text = workspace.autosave.recovered_names().next().is_some();
        Self {
            open: has_recovered_text.then_some(Dialog::Recover),
            has_system_dialogs: true,
            may_quit: false,
            image: None,
            picked: None,
            opened_count: 0,
        }
    }

    #[cfg(test)]
    pub fn use_typed_paths(&mut self) {
        self.has_system_dialogs = false;
    }

    pub fn is_open(&self, workspace: &Workspace) -> bool {
        self.open.is_some() || workspace.saves.question().is_some()
    }

    pub fn open(&mut self, dialog: Dialog) {
        self.open = Some(dialog);
        self.opened_count += 1;
    }

    /// Returns a number that tells the open dialog from the one before, or `None` if none is open.
    pub fn number(&self, workspace: &Workspace) -> Option<u64> {
        self.is_open(workspace).then_some(self.opened_count)
    }

    /// Returns what was chosen in the picker that has just closed.
    pub fn take_picked(&mut self) -> Option<Request> {
        self.picked.take()
    }

    /// Draws the dialog that is open. Returns the choices for Save Image, once they are made.
    pub fn show(
        &mut self,
        workspace: &mut Workspace,
        context: &egui::Context,
    ) -> Option<(PathBuf, ImageOptions)> {
        if workspace.saves.question().is_some() {
            if modal(context, 440.0, |ui| array_questions::ask_to_save(ui, workspace))
                .should_close()
            {
                workspace.saves.decline();
            }
            return None;
        }
        let mut dialog = self.open.take()?;
        let width = match dialog {
            Dialog::Ger => context.content_rect().width() * 0.75,
            Dialog::Pick(_) => (context.content_rect().width() * 0.8).min(680.0),
            Dialog::Help(_) => (context.content_rect().width() - 80.0).clamp(300.0, 1040.0),
            _ => 440.0,
        };
        let shown = modal(context, width, |ui| match &mut dialog {
            Dialog::ChooseFile(chooser) => match chooser.show(ui, workspace) {
                ChooserOutcome::Waiting => {}
                ChooserOutcome::NoSystemDialogs => self.has_system_dialogs = false,
                ChooserOutcome::Chosen(purpose, path) => {
                    self.use_file(&purpose, &path, workspace, context);
                }
            },
            Dialog::NewArray(grid) => new_array::ask_for_grid(ui, grid, &mut workspace.array),
            Dialog::FinerGrid => array_questions::ask_about_finer_grid(ui, &mut workspace.array),
            Dialog::Renumber(dialog) => dialog.show(ui, &mut workspace.array),
            Dialog::Crop(dialog) => dialog.show(ui, &mut workspace.array),
            Dialog::CloseTab(path) => self.ask_to_close(ui, path, workspace),
            Dialog::Quit(quitting) => self.ask_to_quit(ui, *quitting, workspace),
            Dialog::Recover => unsaved_work::ask_to_recover(ui, workspace),
            Dialog::SaveImage(options) => {
                if save_image::ask_for_options(ui, options) {
                    self.choose_file(Purpose::SaveImage(*options), workspace, context);
                }
            }
            Dialog::Pick(picker) => self.picked = picker.show(ui),
            Dialog::Rename(renaming) => renaming.show(ui, workspace),
            Dialog::Help(help) => help.show(ui),
            Dialog::Ger => show_ger(ui, workspace),
            Dialog::About => show_about(ui),
        });
        // The desktop's dialog is still open, so a click beside ours must not drop its answer.
        let waits_for_desktop =
            matches!(&dialog, Dialog::ChooseFile(chooser) if chooser.waits_for_desktop());
        let stays_open =
            !shown.should_close() || (waits_for_desktop && shown.backdrop_response.clicked());
        if stays_open && self.open.is_none() {
            self.open = Some(dialog);
        } else {
            context.request_repaint();
        }
        self.image.take()
    }

    pub fn choose_file(
        &mut self,
        purpose: Purpose,
        workspace: &Workspace,
        context: &egui::Context,
    ) {
        let chooser = if self.has_system_dialogs {
            Chooser::of_desktop(purpose, workspace, context)
        } else {
            Chooser::typed(purpose, workspace)
        };
        self.open(Dialog::ChooseFile(chooser));
    }

    fn use_file(
        &mut self,
        purpose: &Purpose,
        path: &Path,
        workspace: &mut Workspace,
        context: &egui::Context,
    ) {
        match purpose {
            Purpose::Open => workspace.open(path),
            Purpose::Select => _ = workspace.select(path),
            Purpose::SaveText(tab, after) => {
                self.save_text_as(tab, path, *after, workspace, context);
            }
            Purpose::OpenArray => workspace.open_array(path),
            Purpose::Compare => workspace.compare_with(path),
            Purpose::SaveArray | Purpose::Export => workspace.save_array(path, false),
            Purpose::RefineAndSave { .. } => workspace.refine_and_save(path),
            Purpose::SaveFieldPlot => match purpose.refusal(path) {
                Some(error) => workspace.status.report(error),
                None => workspace.save_field_plot(path),
            },
            Purpose::ExportParts => workspace.save_array(path, true),
            Purpose::SaveImage(options) if purpose.extensions().contains(&extension(path)) => {
                self.image = Some((path.to_owned(), *options));
            }
            Purpose::SaveImage(_) => {
                let message = "not saved: the picture's name must end in .png or .svg";
                workspace.status.report(Diagnostic::error(codes::UNKNOWN_OUTPUT_FORMAT, message));
            }
        }
    }
}

fn modal(
    context: &egui::Context,
    width: f32,
    contents: impl FnOnce(&mut Ui),
) -> egui::ModalResponse<()> {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16);
    egui::Modal::new(egui::Id::unique("dialog")).frame(frame).show(context, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(8.0, 8.0);
        ui.set_width(width);
        contents(ui);
    })
}

fn show_ger(ui: &mut Ui, workspace: &Workspace) {
    let name = workspace.active.model().map(|model| file_name(&model.ger_path()));
    heading(ui, &name.unwrap_or_default());
    let max_height = ui.ctx().content_rect().height() * 0.65;
    let area = egui::ScrollArea::both()
        .max_height(max_height)
        .min_scrolled_height(max_height)
        .auto_shrink([false, true]);
    scroll_by_keys(ui, max_height, true);
    monospace_text(ui, area, workspace.active.ger().unwrap_or_default(), "Compiling…");
    answer_with_default(ui, &[CLOSE], Some(CLOSE));
}

fn show_about(ui: &mut Ui) {
    heading(ui, concat!("geomf ", env!("CARGO_PKG_VERSION")));
    ui.label(env!("CARGO_PKG_DESCRIPTION"));
    ui.label(SOLID_HELP);
    ui.label(SLICE_HELP);
    ui.weak("geomf is independent of SIMION and its makers. Licence: MIT OR Apache-2.0.");
    answer_with_default(ui, &[CLOSE], Some(CLOSE));
}
