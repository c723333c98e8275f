//! The Save Image command. The views are drawn for a moment without their controls, and their
//! pixels are read back from the window.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use eframe::egui::{ColorImage, Rect, ScreenshotCallback, Ui, ViewportCommand};

use super::Viewer;
use crate::app::state::status_log::StatusLog;
use crate::base::{Diagnostic, codes};
use crate::render::Image;

/// How far a screenshot has come. The path is the file that it will be saved to.
#[derive(Default)]
pub enum Screenshot {
    #[default]
    Idle,
    /// The user has asked for a screenshot.
    Requested(PathBuf),
    /// The window has been asked for its pixels, and will send them to the receiver.
    AwaitingPixels(PathBuf, Receiver<Image>),
}

impl Viewer {
    /// Starts a screenshot, which takes a few frames.
    pub fn save_image(&mut self, path: &Path) {
        self.screenshot = Screenshot::Requested(path.to_owned());
    }

    /// Moves a screenshot on by one step. Call this in each frame that shows something else, such
    /// as a plot, in place of the views.
    pub fn advance_screenshot(&mut self, ui: &Ui, status: &mut StatusLog) {
        self.screenshot.advance(ui, ui.available_rect_before_wrap(), status);
    }
}

impl Screenshot {
    pub fn is_in_progress(&self) -> bool {
        !matches!(self, Self::Idle)
    }

    /// Takes the next step of a screenshot of `area`. Returns whether this frame may be the one
    /// that is saved.
    pub fn advance(&mut self, ui: &Ui, area: Rect, status: &mut StatusLog) -> bool {
        if self.is_in_progress() {
            ui.ctx().request_repaint();
        }
        match std::mem::take(self) {
            Self::Idle => {}
            Self::Requested(path) => *self = Self::AwaitingPixels(path, request_pixels(ui, area)),
            Self::AwaitingPixels(path, receiver) => match receiver.try_recv() {
                Ok(image) => status.report(save(&image, &path)),
                Err(TryRecvError::Empty) => *self = Self::AwaitingPixels(path, receiver),
                Err(TryRecvError::Disconnected) => {
                    let message = "the image was not saved, because the window's pixels could not \
                        be read";
                    status.report(Diagnostic::error(codes::GRAPHICS_FAILED, message));
                }
            },
        }
        self.is_in_progress()
    }
}

/// Writes the image, and returns the note or the error to show.
fn save(image: &Image, path: &Path) -> Diagnostic {
    match image.save(path) {
        Ok(()) => Diagnostic::note(codes::FILE_WRITTEN, format!("saved {}", path.display())),
        Err(failure) => failure.into_diagnostic(),
    }
}

fn request_pixels(ui: &Ui, area: Rect) -> Receiver<Image> {
    let (sender, receiver) = channel();
    let area_in_pixels = area * ui.pixels_per_point();
    let callback = ScreenshotCallback::new(move |window| {
        // This fails only if the window has been closed.
        let _ = sender.send(crop(&window, area_in_pixels));
    });
    ui.ctx().send_viewport_cmd(ViewportCommand::Screenshot(callback));
    receiver
}

/// Returns the pixels that lie wholly inside `area`.
fn crop(window: &ColorImage, area: Rect) -> Image {
    let [columns, rows] = [0, 1].map(|side| {
        let end = (area.max[side] as usize).min(window.size[side]);
        area.min[side].ceil() as usize..end
    });
    let size = [columns.len() as u32, rows.len() as u32];
    let mut pixels = Vec::with_capacity(columns.len() * rows.len());
    for y in rows {
        for x in columns.clone() {
            let pixel = window[(x, y)];
            pixels.push([pixel.r(), pixel.g(), pixel.b()]);
        }
    }
    Image { size, pixels }
}
