//! The panel at the right: the array, the initial transform, the cuts and the legend.

use eframe::egui::{self, DragValue, Label, RichText, Ui};

use super::legend::legend;
use crate::app::commands::Command;
use crate::app::state::recipe::Base;
use crate::app::widgets::{Explained, close_button, section, section_starting};
use crate::app::{App, theme};
use crate::scene::Locate;
use crate::source::file_name;
use crate::wording::{number, numbers};

const SLOT_HELP: [&str; 7] = [
    "Move along x, in the file's units",
    "Move along y",
    "Move along z",
    "Scale about the origin",
    "Azimuth: degrees about y, applied third",
    "Elevation: degrees about z, applied second",
    "Rotation: degrees about x, applied first",
];

impl App {
    pub fn array_panel(&mut self, ui: &mut Ui) {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if let Some(model) = self.workspace.sheet() {
                return model
                    .findings
                    .curves
                    .iter()
                    .for_each(|curves| self.plot_controls(ui, curves));
            }
            section(ui, "Array", |ui| self.array_facts(ui));
            if let Some(datasets) =
                self.workspace.picture.as_ref().and_then(|one| one.datasets().cloned())
            {
                section(ui, "Dataset", |ui| self.dataset_picker(ui, &datasets));
            }
            self.parameters(ui);
            let scenery = self.workspace.inspection.scenery.clone();
            let outlined = scenery
                .as_deref()
                .and_then(|scenery| Some((scenery, scenery.picture.outliner.as_ref()?)));
            if let Some((scenery, outliner)) = outlined {
                let title = if outliner.tops.len() > 1 { "Types" } else { "Volumes" };
                section(ui, title, |ui| self.volumes(ui, scenery, outliner));
                section(ui, "Potentials", |ui| {
                    self.electrode_rules(ui, outliner.tree.lacks_potentials)
                });
            }
            section_starting(ui, "Initial transform", outlined.is_none(), |ui| {
                self.transform_controls(ui);
                self.insert_list(ui);
            });
            if let Some(scenery) = &scenery {
                section(ui, "Crosshair and cuts", |ui| self.viewer.cut_controls(ui, scenery));
                if outlined.is_none()
                    || scenery.summary.regions.iter().any(|region| region.part.is_none())
                {
                    let look = &mut self.workspace.inspection.look;
                    section(ui, "Electrodes", |ui| legend(ui, scenery, look));
                }
            }
        });
    }

    fn array_facts(&mut self, ui: &mut Ui) {
        if let Some(grid) = self.workspace.picture.as_ref().map(|picture| picture.array.grid()) {
            ui.label(format!("{} {}", grid.size_name(), grid.symmetry.name()));
            ui.weak(format!(
                "{}, mirror {}, {}",
                grid.spacing_name(),
                grid.mirror_name(),
                grid.field.name()
            ));
        }
        ui.horizontal(|ui| {
            [Command::NewArray, Command::OpenArray].map(|command| self.button(ui, command))
        });
    }

    fn transform_controls(&mut self, ui: &mut Ui) {
        let mut slots = self.workspace.recipe().transform.slots();
        let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
        let mut field = |ui: &mut Ui, slot: usize| {
            let label = Locate::SLOT_NAMES[slot];
            let value = DragValue::new(&mut slots[slot])
                .speed(if label == "scale" { 0.01 } else { 0.25 })
                .custom_formatter(|value, _| number(value))
                .update_while_editing(false)
                .prefix(format!("{label}  "));
            ui.add_sized([width, 21.0], value).explained(label, SLOT_HELP[slot]);
        };
        ui.horizontal(|ui| (0..3).for_each(|slot| field(ui, slot)));
        ui.horizontal(|ui| (4..7).for_each(|slot| field(ui, slot)));
        let before = self.workspace.recipe().transform;
        ui.horizontal(|ui| {
            field(ui, 3);
            self.button(ui, Command::DefaultPosition);
        });
        if slots != before.slots() {
            self.workspace.set_transform(Locate::from_slots(slots));
        }
    }

    fn insert_list(&mut self, ui: &mut Ui) {
        let (recipe, mut removed) = (self.workspace.recipe(), None);
        let base = match &recipe.base {
            Base::Following { fitted: None, .. } => "blank, from pa_define",
            Base::Following { .. } => "blank, fitted to the geometry",
            Base::Fixed { title, .. } => title,
            Base::Load(_) | Base::Double(_) | Base::Erase(_) => "…",
        };
        ui.add(Label::new(RichText::new(format!("Base: {base}")).weak()).truncate());
        for (index, insert) in recipe.inserts.iter().enumerate() {
            let changed = Locate::SLOT_NAMES
                .iter()
                .zip(insert.transform.slots())
                .zip(Locate::default().slots());
            let changed = changed.filter(|((_, value), usual)| value != usual);
            let place: String =
                changed.map(|((slot, value), _)| format!(", {slot} {}", number(value))).collect();
            let follows = !insert.pinned && self.workspace.is_live();
            let state = if follows {
                "It follows the controls until Insert into PA pins it."
            } else {
                "It stays in place."
            };
            let tooltip = format!("locate({})\n{state}", numbers(insert.transform.slots(), ", "));
            let text = RichText::new(file_name(&insert.path) + &place).color(if follows {
                theme::of(ui).accent
            } else {
                theme::of(ui).text
            });
            ui.horizontal(|ui| {
                if close_button(ui, &format!("Remove insert {}", index + 1)).clicked() {
                    removed = Some(index);
                }
                ui.add(Label::new(text).wrap()).on_hover_text(tooltip);
            });
        }
        removed.into_iter().for_each(|index| self.workspace.remove_insert(index));
    }
}
