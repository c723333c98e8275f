//! The tree of volumes, from which each can be hidden, isolated or opened as the root.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use eframe::egui::{self, Align, Label, Layout, RichText, Ui, vec2};

use super::legend::{colour_of, swatch, visibility_buttons};
use crate::app::state::outliner::Outliner;
use crate::app::state::scenery::Scenery;
use crate::app::widgets::{Explained, Icon, button, icon_button};
use crate::app::{App, theme};
use crate::picture::palette::{Colouring, Visibility};
use crate::scene::tree::Auxiliary;
use crate::wording::{counted, grouped, number};

const ROW_HEIGHT: f32 = 19.0;
const INDENT: f32 = 9.0;
/// More are scrolled, so that the rest of the panel stays in view.
const ROWS_IN_VIEW: f32 = 10.5;
/// Listing more would slow every frame.
const MOST_ROWS: usize = 50_000;

#[derive(Default)]
pub struct VolumeList {
    /// The rows that are not as they began: the top ones open, and the others closed.
    toggled: HashSet<u64>,
    selected: Option<Arc<str>>,
    filter: String,
}

struct Row {
    entry: usize,
    /// Of the names that lead to it.
    key: u64,
    depth: u16,
    count: u64,
    is_open: bool,
}

impl VolumeList {
    fn rows(&self, outliner: &Outliner) -> Vec<Row> {
        let row = |entry: usize, count: u64, above: Option<&Row>| {
            let mut hasher = DefaultHasher::new();
            (above.map(|row| row.key), outliner.name(entry)).hash(&mut hasher);
            let (key, depth) = (hasher.finish(), above.map_or(0, |row| row.depth + 1));
            let is_only = above.is_none_or(|row| outliner.entries[row.entry].daughters.len() == 1);
            let starts_open =
                (is_only || outliner.entries.len() as f32 <= ROWS_IN_VIEW) && depth < 4;
            Row { entry, key, depth, count, is_open: starts_open != self.toggled.contains(&key) }
        };
        let wanted = self.filter.trim().to_lowercase();
        if !wanted.is_empty() {
            let fits = |entry: &usize| {
                let volume = &outliner.tree.library.volumes[outliner.entries[*entry].volume];
                [&*volume.name]
                    .into_iter()
                    .chain(volume.material_name())
                    .any(|name| name.to_lowercase().contains(&wanted))
            };
            return (0..outliner.entries.len())
                .rev()
                .filter(fits)
                .map(|entry| row(entry, 1, None))
                .collect();
        }
        let (mut rows, mut pending): (Vec<Row>, Vec<Row>) =
            (Vec::new(), outliner.tops.iter().rev().map(|top| row(*top, 1, None)).collect());
        while let Some(next) = pending.pop().filter(|_| rows.len() < MOST_ROWS) {
            let daughters =
                outliner.entries[next.entry].daughters.iter().rev().take_while(|_| next.is_open);
            pending.extend(daughters.map(|(entry, count)| row(*entry, *count, Some(&next))));
            rows.push(next);
        }
        rows
    }
}

impl App {
    pub(super) fn volumes(&mut self, ui: &mut Ui, scenery: &Scenery, outliner: &Outliner) {
        ui.horizontal(|ui| {
            ui.weak("Colour by");
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 4.0;
            for (colouring, word) in [
                (Colouring::Volume, "volume"),
                (Colouring::Material, "material"),
                (Colouring::Potential, "potential"),
            ] {
                ui.selectable_value(
                    &mut self.workspace.inspection.look.colouring,
                    colouring,
                    RichText::new(word).size(12.0),
                )
                .explained(
                    &format!("Colour by {word}"),
                    &format!("Give one colour to all of one {word}"),
                );
            }
        });
        if outliner.entries.len() as f32 > ROWS_IN_VIEW || !self.volume_list.filter.is_empty() {
            let field = egui::TextEdit::singleline(&mut self.volume_list.filter)
                .hint_text("Find a name or material");
            ui.add(field.desired_width(f32::INFINITY))
                .explained("Find volumes", "List only those with this in their name or material");
        }
        let rows = self.volume_list.rows(outliner);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let most = ROWS_IN_VIEW * (ROW_HEIGHT + 1.0);
            let area = egui::ScrollArea::vertical()
                .id_salt("volumes")
                .max_height(most)
                .min_scrolled_height(most);
            area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
                for row in &rows[shown] {
                    let (_, area) = ui.allocate_space(vec2(ui.available_width() - 8.0, ROW_HEIGHT));
                    let line = egui::UiBuilder::new().id_salt(row.key).max_rect(area);
                    self.volume_row(
                        &mut ui.new_child(line.layout(Layout::right_to_left(Align::Center))),
                        row,
                        scenery,
                        outliner,
                    );
                }
            });
        });
        let selected = (0..outliner.entries.len())
            .find(|entry| Some(outliner.name(*entry)) == self.volume_list.selected.as_ref());
        selected.into_iter().for_each(|entry| describe(ui, outliner, entry));
        let name = selected.map(|entry| outliner.name(entry));
        self.root_buttons(ui, name.filter(|name| **name != outliner.tree.root().name), outliner);
    }

    fn root_buttons(&mut self, ui: &mut Ui, selected: Option<&Arc<str>>, outliner: &Outliner) {
        let has_part = self.workspace.choices().part.is_some() && outliner.tops.len() == 1;
        let shows_all = self.workspace.inspection.look.shows_all();
        if selected.is_none() && !has_part && shows_all {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            let tooltip = "Show this volume by itself, in its own frame and on its own grid";
            if selected.is_some() && button(ui, "Open as Root", tooltip).clicked() {
                self.workspace.open_as_root(selected.map(|name| &**name));
            }
            if has_part && button(ui, "Back to World", "Show the whole geometry again").clicked() {
                self.workspace.open_as_root(None);
            }
            if !shows_all
                && button(ui, "Show as at First", "Show all but the world and the gases").clicked()
            {
                self.workspace.inspection.look.show_all();
            }
        });
    }

    fn volume_row(&mut self, ui: &mut Ui, row: &Row, scenery: &Scenery, outliner: &Outliner) {
        let (entry, tree, colours) = (&outliner.entries[row.entry], &outliner.tree, theme::of(ui));
        let (volume, Some(part)) =
            (&tree.library.volumes[entry.volume], &tree.paints[entry.volume].part)
        else {
            return;
        };
        let (look, is_other_type) = (
            &mut self.workspace.inspection.look,
            outliner.tops.len() > 1 && entry.volume != tree.root,
        );
        let visibility = look.of_part(part);
        let is_selected = self.volume_list.selected.as_ref() == Some(&part.name);
        // Names are long, so they have the buttons' room until those are wanted.
        let is_wanted = is_selected || ui.rect_contains_pointer(ui.max_rect());
        let is_special = visibility != Visibility::Solid || look.isolates_part(part);
        if outliner.tops.len() == 1 && (is_wanted || is_special || part.name.len() < 12) {
            match visibility_buttons(
                ui,
                &part.name,
                volume.solid.as_ref().map(|_| visibility),
                look.isolates_part(part),
            ) {
                Some(Some(wanted)) => look.toggle_part(part, wanted),
                Some(None) => look.isolate_part(part, outliner.family(row.entry)),
                None => {}
            }
        }
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.add_space(3.0);
        if row.count > 1 {
            ui.label(RichText::new(format!("×{}", grouped(row.count))).small().weak());
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.add_space(INDENT * f32::from(row.depth.min(8)));
            if entry.daughters.is_empty() || !self.volume_list.filter.trim().is_empty() {
                ui.add_space(if outliner.entries.len() > outliner.tops.len() { 19.0 } else { 0.0 });
            } else {
                let (icon, verb) =
                    if row.is_open { (Icon::Opened, "Fold") } else { (Icon::Next, "Unfold") };
                let fold = icon_button(ui, icon, false).explained(
                    &format!("{verb} {}", part.name),
                    "List its daughters, or stop listing them",
                );
                if fold.clicked() && !self.volume_list.toggled.remove(&row.key) {
                    self.volume_list.toggled.insert(row.key);
                }
            }
            ui.spacing_mut().item_spacing.x = 5.0;
            swatch(
                ui,
                entry.region.map(|at| colour_of(ui, &scenery.picture.summary.regions[at], scenery)),
                visibility,
            );
            let colour = match visibility {
                _ if is_selected || (outliner.tops.len() > 1 && !is_other_type) => colours.accent,
                Visibility::Hidden => colours.faint,
                _ => colours.text,
            };
            ui.spacing_mut().button_padding = vec2(0.0, 0.0);
            let name = egui::Button::new(RichText::new(&*part.name).color(colour));
            let name = ui.add(name.frame(false).small().truncate());
            let tooltip = if is_other_type {
                "Show this type"
            } else {
                part.material.as_deref().unwrap_or("Show where it is written")
            };
            if name.explained(&format!("Volume {}", part.name), tooltip).clicked() {
                self.volume_list.selected = Some(part.name.clone());
                self.workspace.show_span(&volume.traits.origin.span);
                if is_other_type {
                    self.workspace.open_as_root(Some(&part.name));
                }
            }
        });
    }
}

fn describe(ui: &mut Ui, outliner: &Outliner, entry: usize) {
    let (tree, entry) = (&outliner.tree, &outliner.entries[entry]);
    let (volume, paint) = (&tree.library.volumes[entry.volume], &tree.paints[entry.volume]);
    let potential = paint.potential.fixed().filter(|_| paint.electrode && !tree.lacks_potentials);
    let facts = [
        volume
            .material_name()
            .map(|name| format!("{name}{}", if volume.traits.is_gas { " (gas)" } else { "" })),
        potential.map(|volts| format!("electrode at {} V", number(volts))),
        Some(if volume.solid.is_some() {
            counted(entry.points, "point")
        } else {
            "assembly".to_owned()
        }),
    ];
    ui.separator();
    ui.add(Label::new(RichText::new(&*volume.name).strong()).wrap());
    ui.add(
        Label::new(
            RichText::new(facts.into_iter().flatten().collect::<Vec<_>>().join(", ")).size(12.0),
        )
        .wrap(),
    );
    list_auxiliary(ui, &volume.traits.auxiliary, 0);
}

fn list_auxiliary(ui: &mut Ui, entries: &[Auxiliary], depth: usize) {
    for Auxiliary { kind, value, unit, inner } in entries {
        let text = format!(
            "{}{kind}: {value} {}",
            "   ".repeat(depth),
            unit.as_deref().unwrap_or_default()
        );
        ui.add(Label::new(RichText::new(text.trim_end()).size(12.0).weak()).wrap());
        list_auxiliary(ui, inner, depth + 1);
    }
}
