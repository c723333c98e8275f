//! The dialog that renumbers, swaps and removes electrodes.

use eframe::egui::{self, ScrollArea, TextEdit, Ui};

use super::edit_widgets::{confirm_edit, show_consequences};
use super::widgets::heading;
use crate::app::state::ArraySnapshot;
use crate::app::state::array_editor::ArrayEditor;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::array::{ElectrodeChange, Renumbering, RenumberingError, as_typed};
use crate::base::number_in;
use crate::base::wording::{number, with_commas};
use crate::engine::{ArrayEdit, erased_field_warning, is_refined, joining_notes};

const ROW_HEIGHT: f32 = 22.0;
const MAX_ROWS_IN_VIEW: usize = 10;
const COLUMN_WIDTHS: [f32; 3] = [110.0, 110.0, 110.0];

pub struct RenumberDialog {
    rows: Vec<ElectrodeRow>,
    rounding: f64,
    is_refined: bool,
    /// Some electrode points have too many potentials to be listed.
    has_varying_electrode: bool,
}

/// One electrode, and what the user has chosen for it.
struct ElectrodeRow {
    old: f64,
    points: u64,
    new_text: String,
    is_removed: bool,
}

/// The reason why the rows give no renumbering.
#[derive(Debug, thiserror::Error)]
enum RowError {
    #[error("the new value of electrode {} is not a number", number(*.0))]
    NotANumber(f64),
    #[error(transparent)]
    Refused(#[from] RenumberingError),
}

impl RenumberDialog {
    pub fn for_array(snapshot: &ArraySnapshot) -> Self {
        let array = snapshot.array();
        let max_voltage = array.max_voltage();
        let mut rows: Vec<ElectrodeRow> = Vec::new();
        let mut has_varying_electrode = false;
        for region in snapshot.summary.electrodes() {
            let Some(potential) = region.potential else {
                has_varying_electrode = true;
                continue;
            };
            let old = as_typed(potential, max_voltage);
            let points = region.extent.points;
            match rows.last_mut() {
                // Several volumes can have one potential.
                Some(last) if last.old == old => last.points += points,
                _ => rows.push(ElectrodeRow {
                    old,
                    points,
                    new_text: number(old),
                    is_removed: false,
                }),
            }
        }
        Self {
            rows,
            rounding: array.rounding_error(),
            is_refined: snapshot.summary.has_field() && is_refined(array),
            has_varying_electrode,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, array: &mut ArrayEditor) {
        heading(ui, "Renumber or Remove Electrodes");
        ui.label(
            "All changes are made at once. To swap two electrodes, give each the other's value.",
        );
        self.table(ui);
        if self.has_varying_electrode {
            ui.weak("The electrodes whose potential varies are not listed, and stay as they are.");
        }
        let edit = match self.renumbering() {
            Ok(renumbering) if renumbering.changes().is_empty() => None,
            Ok(renumbering) => {
                let potentials: Vec<f64> = self.rows.iter().map(|row| row.old).collect();
                let mut consequences = joining_notes(&potentials, &renumbering, self.rounding);
                consequences.extend(self.is_refined.then(erased_field_warning));
                show_consequences(ui, &consequences);
                Some(ArrayEdit::Renumber(renumbering))
            }
            Err(cause) => {
                ui.colored_label(theme::of(ui).error, format!("Cannot renumber: {cause}."));
                None
            }
        };
        confirm_edit(ui, edit, array);
    }

    fn table(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (title, width) in
                ["Electrode", "Points", "New value"].into_iter().zip(COLUMN_WIDTHS)
            {
                cell(ui, width, |ui| ui.weak(title));
            }
        });
        let row_pitch = ROW_HEIGHT + ui.spacing().item_spacing.y;
        let height = self.rows.len().min(MAX_ROWS_IN_VIEW) as f32 * row_pitch;
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        area.auto_shrink([false, true]).show_rows(ui, ROW_HEIGHT, self.rows.len(), |ui, shown| {
            for index in shown {
                let row = &mut self.rows[index];
                // The id keeps the focus on one electrode while the list scrolls.
                let builder =
                    egui::UiBuilder::new().scope_id(egui::Id::unique(("electrode row", index)));
                ui.scope_builder(builder, |ui| ui.horizontal(|ui| row.show(ui)));
            }
        });
    }

    fn renumbering(&self) -> Result<Renumbering, RowError> {
        let mut changes = Vec::new();
        for row in &self.rows {
            changes.extend(row.change()?);
        }
        Ok(Renumbering::new(&changes)?)
    }
}

impl ElectrodeRow {
    fn show(&mut self, ui: &mut Ui) {
        let name = number(self.old);
        cell(ui, COLUMN_WIDTHS[0], |ui| ui.strong(&name));
        cell(ui, COLUMN_WIDTHS[1], |ui| ui.label(with_commas(self.points)));
        cell(ui, COLUMN_WIDTHS[2], |ui| {
            let field = TextEdit::singleline(&mut self.new_text).desired_width(f32::INFINITY);
            ui.add_enabled(!self.is_removed, field)
                .explained(&format!("New value of {name}"), "An electrode number, or a potential")
        });
        ui.checkbox(&mut self.is_removed, "Remove")
            .explained(&format!("Remove {name}"), "Make this electrode empty space");
    }

    /// Returns `None` if the electrode stays as it is.
    fn change(&self) -> Result<Option<ElectrodeChange>, RowError> {
        let old = self.old;
        if self.is_removed {
            return Ok(Some(ElectrodeChange { old, new: None }));
        }
        let text = self.new_text.trim();
        let new = number_in(text).filter(|new: &f64| new.is_finite());
        let new = new.ok_or(RowError::NotANumber(old))?;
        let is_same = new == old || text == number(old);
        Ok((!is_same).then_some(ElectrodeChange { old, new: Some(new) }))
    }
}

/// Shows a widget at the left of a column.
fn cell(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> egui::Response) {
    let size = egui::vec2(width, ROW_HEIGHT);
    ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
        ui.set_min_size(size);
        contents(ui);
    });
}
