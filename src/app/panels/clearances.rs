//! The list of the least distances between electrodes. A click on one shows it in the views.

use std::sync::Arc;

use eframe::egui::{self, Align, Layout, RichText, Ui};

use crate::app::state::background_value::BackgroundValue;
use crate::app::state::display::DisplayData;
use crate::app::state::{ArraySnapshot, Waker};
use crate::app::theme;
use crate::app::viewer::Viewer;
use crate::app::widgets::Explained;
use crate::base::wording::{brief, number};
use crate::base::{Diagnostic, Progress};
use crate::engine::{Clearance, Clearances, MeasuredOn, clearances};

const ROW_HEIGHT: f32 = 19.0;
/// A longer list is scrolled.
const ROWS_IN_VIEW: f32 = 8.5;

/// The clearances of one array, with the notes about them.
struct Measured {
    snapshot_id: u64,
    clearances: Clearances,
    notes: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct ClearanceList {
    job: BackgroundValue<u64, Measured>,
    latest: Option<Result<Measured, Diagnostic>>,
}

impl ClearanceList {
    #[cfg(test)]
    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }

    /// Call this in every frame, also while the list is closed.
    pub fn take_finished(&mut self) {
        if let Some(result) = self.job.finished() {
            self.latest = Some(result.map_err(|failure| failure.into_diagnostic()));
        }
    }

    /// Shows the list. The clearances are measured only while it is shown.
    pub fn show(&mut self, ui: &mut Ui, display: &DisplayData, viewer: &mut Viewer, wake: &Waker) {
        self.request(&display.snapshot, wake);
        let measured = match &self.latest {
            Some(Ok(measured)) => measured,
            Some(Err(error)) if !self.job.is_working() => {
                ui.colored_label(theme::of(ui).error, &error.message);
                return;
            }
            _ => {
                ui.weak("Measuring…");
                return;
            }
        };
        let Clearances { measured_on, pairs } = &measured.clearances;
        let is_current = measured.snapshot_id == display.snapshot.id;
        let heading = match measured_on {
            _ if !is_current => "Measuring again…",
            _ if pairs.is_empty() => "No two electrodes face each other.",
            MeasuredOn::Shapes => "Between the exact shapes:",
            MeasuredOn::Points => "Between the grid points:",
        };
        ui.label(RichText::new(heading).small().weak());
        let unit =
            (!display.snapshot.has_electrode_numbers()).then(|| display.array.grid().field.unit());
        ui.add_enabled_ui(is_current, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let height = ROWS_IN_VIEW * (ROW_HEIGHT + 1.0);
            let list = egui::ScrollArea::vertical().id_salt("clearances");
            let list = list.max_height(height).min_scrolled_height(height);
            list.show_rows(ui, ROW_HEIGHT, pairs.len(), |ui, in_view| {
                for clearance in &pairs[in_view] {
                    if row(ui, clearance, unit) {
                        viewer.show_clearance(clearance, *measured_on);
                    }
                }
            });
        });
        for note in &measured.notes {
            ui.label(RichText::new(&note.message).small().weak());
        }
    }

    fn request(&mut self, snapshot: &Arc<ArraySnapshot>, wake: &Waker) {
        self.job.request(snapshot.id, wake, || {
            let snapshot = snapshot.clone();
            move |progress: &Progress| {
                let mut notes = Vec::new();
                let clearances = clearances(&snapshot.built, progress, &mut notes)?;
                Ok(Measured { snapshot_id: snapshot.id, clearances, notes })
            }
        });
    }
}

/// Returns whether the row was clicked. `unit` is `None` for electrode numbers.
fn row(ui: &mut Ui, clearance: &Clearance, unit: Option<&str>) -> bool {
    let [first, second] = clearance.between.map(number);
    let pair = format!("{first} and {second} {}", unit.unwrap_or_default());
    let distance = match clearance.distance {
        0.0 => "touching".to_owned(),
        distance => format!("{} mm", brief(distance, 5)),
    };
    let size = egui::vec2(ui.available_width() - 8.0, ROW_HEIGHT);
    let button =
        egui::Button::new(pair.trim_end()).right_text(&distance).frame_when_inactive(false);
    let response = ui.with_layout(Layout::top_down(Align::Min), |ui| {
        ui.add(button.small().truncate().min_size(size))
    });
    let label = format!("{}: {distance}", pair.trim_end());
    response.inner.explained(&label, "Go to the narrowest place, and draw it").clicked()
}
