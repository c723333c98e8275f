//! Save Image: the views are drawn for a moment without their controls, and read back.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use eframe::egui::{Rect, ScreenshotCallback, Ui, ViewportCommand};

use super::Viewer;
use crate::app::state::Workspace;
use crate::picture::Image;
use crate::source::Diagnostic;

#[derive(Default)]
pub enum Photograph {
    #[default]
    None,
    Asked(PathBuf),
    Taken(PathBuf, Receiver<Image>),
}

impl Viewer {
    pub fn photograph(&mut self, path: &Path) {
        self.photograph = Photograph::Asked(path.to_owned());
    }

    /// For what is shown in place of the views.
    pub fn photograph_other(&mut self, ui: &Ui, workspace: &mut Workspace) {
        self.photograph.advance(ui, ui.available_rect_before_wrap(), workspace);
    }
}

impl Photograph {
    pub fn is_under_way(&self) -> bool {
        !matches!(self, Self::None)
    }

    /// Says whether this frame may be the one that is kept.
    pub fn advance(&mut self, ui: &Ui, area: Rect, workspace: &mut Workspace) -> bool {
        if self.is_under_way() {
            ui.ctx().request_repaint();
        }
        match std::mem::take(self) {
            Self::None => {}
            Self::Asked(path) => *self = Self::Taken(path, request(ui, area)),
            Self::Taken(path, reply) => match reply.try_recv() {
                Err(TryRecvError::Empty) => *self = Self::Taken(path, reply),
                Err(TryRecvError::Disconnected) => {
                    workspace.say(Diagnostic::error(
                        "not saved: the window's picture cannot be read back",
                    ));
                }
                Ok(image) => {
                    let saved = image
                        .save(&path)
                        .map(|()| Diagnostic::note(format!("saved {}", path.display())));
                    workspace.say(saved.unwrap_or_else(|error| error));
                }
            },
        }
        self.is_under_way()
    }
}

fn request(ui: &Ui, area: Rect) -> Receiver<Image> {
    let ((sender, reply), area) = (channel(), area * ui.pixels_per_point());
    ui.ctx().send_viewport_cmd(ViewportCommand::Screenshot(ScreenshotCallback::new(
        move |window| {
            let [columns, rows] = [0, 1].map(|side| {
                area.min[side].ceil() as usize..(area.max[side] as usize).min(window.size[side])
            });
            let size = [columns.len() as u32, rows.len() as u32];
            let pixels =
                rows.flat_map(|y| columns.clone().map(move |x| (x, y))).map(|at| window[at]);
            // The window may have been closed.
            let _ = sender.send(Image {
                size,
                pixels: pixels.map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect(),
            });
        },
    )));
    reply
}
