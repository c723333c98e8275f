//! The tree of volumes in the side panel. The user can go to each volume, hide it, isolate it, or
//! open it as the root.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use eframe::egui::{self, Align, Layout, RichText, Ui, vec2};

use super::legend::{
    GO_TO_HELP, SCROLL_BAR_ROOM, VisibilityAction, go_on_click, mark_row, region_colour, swatch,
    visibility_buttons,
};
use super::volume_details::show_details;
use crate::app::state::Workspace;
use crate::app::state::display::{DisplayData, DisplayOptions};
use crate::app::state::volume_list::VolumeList;
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, button, icon_button};
use crate::base::wording::with_commas;
use crate::geometry::Part;
use crate::render::palette::{Colouring, Visibility};

const ROW_HEIGHT: f32 = 19.0;
const FOLD_BUTTON_WIDTH: f32 = 19.0;
/// The indentation for each level of the tree.
const INDENT: f32 = 9.0;
/// A longer list is scrolled, so that the rest of the side panel stays in view.
const ROWS_IN_VIEW: f32 = 10.5;
/// The rows are listed anew in every frame, so more than this would slow the window down.
const MAX_ROWS: usize = 50_000;

#[derive(Default)]
pub struct VolumePanel {
    /// The keys of the rows that the user has changed from open to closed, or from closed to open.
    toggled: HashSet<u64>,
    /// The name of the volume whose details are shown.
    selected: Option<Arc<str>>,
    /// The text in the search field.
    filter: String,
    /// The name of the volume of the selected point.
    marked: Option<Arc<str>>,
    /// The keys of the rows that are open only to show the marked volume.
    revealed: HashSet<u64>,
}

/// One line of the tree. An entry that is placed in several mothers has a row under each of them.
struct Row {
    /// An index into the entries of the volume list.
    entry: usize,
    /// A hash of the names from the root down to this row. It stays the same when the file is
    /// edited.
    key: u64,
    depth: u16,
    /// How many times the volume is placed in its mother.
    count: u64,
    /// Whether the row's daughters are listed.
    is_open: bool,
    starts_open: bool,
}

impl VolumePanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        display: &DisplayData,
        list: &VolumeList,
        workspace: &mut Workspace,
    ) {
        let colouring = &mut workspace.inspection.display_options.colouring;
        ui.horizontal(|ui| colouring_buttons(ui, colouring));
        if !fits_in_view(list) || !self.filter.is_empty() {
            let field =
                egui::TextEdit::singleline(&mut self.filter).hint_text("Find a name or material");
            let tooltip = "List only the volumes whose name or material contains this text";
            ui.add(field.desired_width(f32::INFINITY)).explained("Find volumes", tooltip);
        }
        ui.scope(|ui| self.show_rows(ui, display, list, workspace));
        let selected =
            (0..list.entries.len()).find(|entry| Some(list.name(*entry)) == self.selected.as_ref());
        if let Some(entry) = selected {
            show_details(ui, list, entry, display.snapshot.has_electrode_numbers());
        }
        let selected_name = selected.map(|entry| &**list.name(entry));
        let possible_root = selected_name.filter(|name| **name != *list.tree.root().name);
        bottom_buttons(ui, possible_root, list, workspace);
    }

    /// Returns the rows of the tree, or a flat list of the matches if the user is searching.
    fn rows(&self, list: &VolumeList) -> Vec<Row> {
        let wanted = self.filter.trim().to_lowercase();
        if wanted.is_empty() { self.tree_rows(list) } else { self.matching_rows(list, &wanted) }
    }

    fn tree_rows(&self, list: &VolumeList) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut pending: Vec<Row> =
            list.roots.iter().rev().map(|root| self.new_row(list, *root, 1, None)).collect();
        while rows.len() < MAX_ROWS
            && let Some(row) = pending.pop()
        {
            if row.is_open {
                for daughter in list.entries[row.entry].daughters.iter().rev() {
                    pending.push(self.new_row(list, daughter.entry, daughter.count, Some(&row)));
                }
            }
            rows.push(row);
        }
        rows
    }

    /// Returns a row for each entry whose name or material contains `wanted`, which is in lower
    /// case.
    fn matching_rows(&self, list: &VolumeList, wanted: &str) -> Vec<Row> {
        let matches = |name: &str| name.to_lowercase().contains(wanted);
        let mut rows = Vec::new();
        for entry in (0..list.entries.len()).rev() {
            let volume = list.volume(entry);
            if matches(&volume.name) || volume.material_name().is_some_and(matches) {
                rows.push(self.new_row(list, entry, 1, None));
            }
        }
        rows
    }

    fn new_row(&self, list: &VolumeList, entry: usize, count: u64, mother: Option<&Row>) -> Row {
        let key = row_key(mother.map(|mother| mother.key), list.name(entry));
        let depth = mother.map_or(0, |mother| mother.depth + 1);
        let is_root_or_only_daughter =
            mother.is_none_or(|mother| list.entries[mother.entry].daughters.len() == 1);
        let starts_open = (is_root_or_only_daughter || fits_in_view(list)) && depth < 4;
        let is_open = self.revealed.contains(&key) || starts_open != self.toggled.contains(&key);
        Row { entry, key, depth, count, is_open, starts_open }
    }

    /// Marks the volume of the selected point, and opens the rows above it. Returns whether the
    /// list must scroll to it.
    fn follow_probe(&mut self, ui: &Ui, list: &VolumeList, workspace: &Workspace) -> bool {
        let part = workspace.inspection.probe().and_then(|probe| probe.part.as_ref());
        let name = part.map(|part| part.name.clone());
        // During a drag, a list that grows would move the controls under the pointer.
        if name == self.marked || ui.input(|input| input.pointer.any_down()) {
            return false;
        }
        self.marked = name;
        let Some(part) = part.filter(|part| !part.is_background && !self.is_selected(part)) else {
            return false;
        };
        self.revealed.clear();
        if !self.rows(list).iter().any(|row| *list.name(row.entry) == part.name) {
            let path = list.path_to(&part.name).unwrap_or_default();
            let mut key = None;
            for mother in &path[..path.len().saturating_sub(1)] {
                key = Some(row_key(key, list.name(*mother)));
                self.revealed.extend(key);
            }
        }
        true
    }

    fn show_rows(
        &mut self,
        ui: &mut Ui,
        display: &DisplayData,
        list: &VolumeList,
        workspace: &mut Workspace,
    ) {
        let must_scroll = self.follow_probe(ui, list, workspace);
        let rows = self.rows(list);
        let marked = self.marked.clone();
        let is_marked = |row: &Row| Some(list.name(row.entry)) == marked.as_ref();
        ui.spacing_mut().item_spacing.y = 1.0;
        let height = ROWS_IN_VIEW * (ROW_HEIGHT + 1.0);
        let scroll_area = egui::ScrollArea::vertical()
            .id_salt("volumes")
            .max_height(height)
            .min_scrolled_height(height);
        scroll_area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, in_view| {
            if must_scroll && let Some(index) = rows.iter().position(is_marked) {
                let rows_down = index as f32 - in_view.start as f32;
                let corner = ui.cursor().min + vec2(0.0, rows_down * (ROW_HEIGHT + 1.0));
                ui.scroll_to_rect(egui::Rect::from_min_size(corner, vec2(1.0, ROW_HEIGHT)), None);
            }
            for row in &rows[in_view] {
                let (_, area) =
                    ui.allocate_space(vec2(ui.available_width() - SCROLL_BAR_ROOM, ROW_HEIGHT));
                if is_marked(row) {
                    mark_row(ui, area);
                }
                let builder = egui::UiBuilder::new()
                    .id_salt(row.key)
                    .max_rect(area)
                    .layout(Layout::right_to_left(Align::Center));
                self.show_row(&mut ui.new_child(builder), row, display, list, workspace);
            }
        });
    }

    /// Fills a row that is laid out from the right.
    fn show_row(
        &mut self,
        ui: &mut Ui,
        row: &Row,
        display: &DisplayData,
        list: &VolumeList,
        workspace: &mut Workspace,
    ) {
        let entry = &list.entries[row.entry];
        let Some(part) = &list.tree.volume_properties[entry.volume].part else { return };
        let options = &mut workspace.inspection.display_options;
        let visibility = options.part_visibility(part);
        if list.roots.len() == 1 {
            self.row_buttons(ui, row, part, list, options);
        }
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.add_space(3.0);
        if row.count > 1 {
            ui.label(RichText::new(format!("×{}", with_commas(row.count))).small().weak());
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.add_space(INDENT * f32::from(row.depth.min(8)));
            self.fold_button(ui, row, list, &part.name);
            ui.spacing_mut().item_spacing.x = 5.0;
            let region = entry.region.as_ref().filter(|_| list.volume(row.entry).solid.is_some());
            swatch(ui, region.map(|region| region_colour(ui, region, display)), visibility);
            self.name_button(ui, row, part, visibility, list, workspace);
        });
    }

    fn is_selected(&self, part: &Part) -> bool {
        self.selected.as_ref() == Some(&part.name)
    }

    /// Shows the buttons that hide and isolate a volume. A long name gets their space, unless the
    /// row is selected or under the pointer, or one of the buttons is on.
    fn row_buttons(
        &self,
        ui: &mut Ui,
        row: &Row,
        part: &Part,
        list: &VolumeList,
        options: &mut DisplayOptions,
    ) {
        let visibility = options.part_visibility(part);
        let is_isolated = options.isolates_part(part);
        let shows_buttons = self.is_selected(part)
            || ui.rect_contains_pointer(ui.max_rect())
            || visibility != Visibility::Solid
            || is_isolated
            || part.name.len() < 12;
        if !shows_buttons {
            return;
        }
        let has_solid = list.volume(row.entry).solid.is_some();
        match visibility_buttons(ui, &part.name, has_solid.then_some(visibility), is_isolated) {
            Some(VisibilityAction::Toggle(wanted)) => options.toggle_part(part, wanted),
            Some(VisibilityAction::Isolate) => {
                options.isolate_part(part, list.subtree_names(row.entry));
            }
            None => {}
        }
    }

    /// Shows the button that lists a row's daughters or hides them. A row without that button gets
    /// a gap in its place, if any volume has daughters.
    fn fold_button(&mut self, ui: &mut Ui, row: &Row, list: &VolumeList, name: &str) {
        let is_searching = !self.filter.trim().is_empty();
        if list.entries[row.entry].daughters.is_empty() || is_searching {
            let is_nested = list.entries.len() > list.roots.len();
            ui.add_space(if is_nested { FOLD_BUTTON_WIDTH } else { 0.0 });
            return;
        }
        let (icon, verb) =
            if row.is_open { (Icon::Unfolded, "Fold") } else { (Icon::Next, "Unfold") };
        let tooltip = "List the volumes inside this one, or stop listing them";
        if icon_button(ui, icon, false).explained(&format!("{verb} {name}"), tooltip).clicked() {
            self.revealed.remove(&row.key);
            self.toggled.remove(&row.key);
            if row.is_open == row.starts_open {
                self.toggled.insert(row.key);
            }
        }
    }

    /// Shows a volume's name. A click selects the volume, and goes to it and to its text. If the
    /// file offers several types, the click shows that type.
    fn name_button(
        &mut self,
        ui: &mut Ui,
        row: &Row,
        part: &Part,
        visibility: Visibility,
        list: &VolumeList,
        workspace: &mut Workspace,
    ) {
        let lists_types = list.roots.len() > 1;
        let is_root = list.entries[row.entry].volume == list.tree.root;
        let is_other_type = lists_types && !is_root;
        let colours = theme::of(ui);
        let colour = if self.is_selected(part) || (lists_types && is_root) {
            colours.accent
        } else if visibility == Visibility::Hidden {
            colours.faint
        } else {
            colours.text
        };
        let tooltip = if is_other_type {
            "Show this type".to_owned()
        } else {
            format!("{}\n{GO_TO_HELP}", part.title())
        };
        ui.spacing_mut().button_padding = vec2(0.0, 0.0);
        let name = egui::Button::new(RichText::new(&*part.name).color(colour));
        let response = ui.add(name.frame(false).small().truncate());
        let response = response.explained(&format!("Volume {}", part.name), &tooltip);
        if let Some(region) = list.entries[row.entry].region.as_ref().filter(|_| !is_other_type) {
            go_on_click(&response, region, workspace);
        }
        if response.clicked() {
            self.selected = Some(part.name.clone());
            workspace.show_span(&list.volume(row.entry).attributes.location.span);
            if is_other_type {
                workspace.open_as_root(Some(&part.name));
            }
        }
    }
}

/// Returns the key of a row, given the key of its mother's row.
fn row_key(mother: Option<u64>, name: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    (mother, name).hash(&mut hasher);
    hasher.finish()
}

/// Whether there are so few entries that one row for each needs no scrolling.
fn fits_in_view(list: &VolumeList) -> bool {
    list.entries.len() as f32 <= ROWS_IN_VIEW
}

fn colouring_buttons(ui: &mut Ui, current: &mut Colouring) {
    ui.weak("Colour");
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.spacing_mut().button_padding.x = 4.0;
    let choices = [
        (Colouring::Volume, "volume"),
        (Colouring::Material, "material"),
        (Colouring::Potential, "potential"),
    ];
    for (colouring, word) in choices {
        let button = ui.selectable_value(current, colouring, RichText::new(word).size(12.0));
        button.explained(&format!("Colour by {word}"), &format!("Give each {word} one colour"));
    }
}

/// Shows the buttons that change the root, and the one that resets what is hidden. `possible_root`
/// is the name of the selected volume, unless that volume is the root already.
fn bottom_buttons(
    ui: &mut Ui,
    possible_root: Option<&str>,
    list: &VolumeList,
    workspace: &mut Workspace,
) {
    let can_go_back = workspace.active.file_options().part.is_some() && list.roots.len() == 1;
    let shows_all = workspace.inspection.display_options.shows_all();
    if possible_root.is_none() && !can_go_back && shows_all {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        let tooltip = "Show this volume by itself, in its own frame and on its own grid";
        if possible_root.is_some() && button(ui, "Open as Root", tooltip).clicked() {
            workspace.open_as_root(possible_root);
        }
        if can_go_back && button(ui, "Back to World", "Show the whole geometry again").clicked() {
            workspace.open_as_root(None);
        }
        let tooltip = "Show every volume except the world and the gases";
        if !shows_all && button(ui, "Show as at First", tooltip).clicked() {
            workspace.inspection.display_options.show_all();
        }
    });
}
