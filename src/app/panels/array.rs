//! The panel at the right: the array, the initial transform, the cuts and the legend.

use eframe::egui::{self, Align, DragValue, Label, Layout, RichText, Sense, Ui, vec2};

use super::{close_button, name};
use crate::app::commands::Command;
use crate::app::state::Picture;
use crate::app::state::recipe::Base;
use crate::app::{App, theme};
use crate::scene::Locate;
use crate::source::file_name;
use crate::wording::{grouped, number, numbers};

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
            let picture = self.workspace.picture.clone();
            section(ui, "Array");
            if let Some(grid) = picture.as_ref().map(|picture| picture.array.grid()) {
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
            self.parameters(ui);
            section(ui, "Initial transform");
            self.transform_controls(ui);
            section(ui, "Inserts");
            self.insert_list(ui);
            if let Some(picture) = picture {
                section(ui, "Cut away");
                self.viewer.cut_controls(ui, &picture);
                section(ui, "Electrodes");
                legend(ui, &picture);
            }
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
            name(&ui.add_sized([width, 21.0], value).on_hover_text(SLOT_HELP[slot]), label);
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
                theme::ACCENT
            } else {
                theme::TEXT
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

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(7.0);
    ui.label(
        RichText::new(title.to_uppercase()).small().color(theme::FAINT).extra_letter_spacing(0.8),
    );
}

fn legend(ui: &mut Ui, picture: &Picture) {
    const ROW_HEIGHT: f32 = 18.0;
    if picture.summary.regions.is_empty() {
        ui.weak("The array is empty.");
    }
    for (region, colour) in picture.summary.regions.iter().zip(&picture.palette.by_region) {
        let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        if !ui.is_rect_visible(row) {
            continue;
        }
        let ui = &mut ui.new_child(
            egui::UiBuilder::new().max_rect(row).layout(Layout::left_to_right(Align::Center)),
        );
        let (swatch, _) = ui.allocate_exact_size(vec2(13.0, 13.0), Sense::hover());
        ui.painter().rect_filled(swatch, 2.0, theme::region(*colour));
        let unit = picture.array.grid().field.unit();
        let potential = region
            .potential
            .map_or("varying".to_owned(), |value| format!("{} {unit}", number(value)));
        ui.label(if region.electrode { potential } else { format!("space, {potential}") })
            .on_hover_text(region.extent.ranges());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.weak(grouped(region.extent.points)).on_hover_text("Stored points");
        });
    }
}
