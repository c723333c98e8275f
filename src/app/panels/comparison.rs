//! The bar that says that a comparison is shown, and the side panel's counts and places.

use eframe::egui::{self, Align, Color32, Label, Layout, Panel, RichText, Ui};

use super::legend::{SCROLL_BAR_ROOM, swatch};
use crate::app::commands::{Command, CommandQueue, CompareCommand};
use crate::app::state::Workspace;
use crate::app::state::comparison::{Compared, Comparison};
use crate::app::state::display::DisplayOptions;
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, icon_button};
use crate::base::Diagnostic;
use crate::base::wording::{counted, numbers, with_commas};
use crate::render::changes::{ChangedPlace, Places, PointChange};
use crate::render::palette::Visibility;

const ROW_HEIGHT: f32 = 19.0;
/// A longer list of places is scrolled.
const ROWS_IN_VIEW: f32 = 7.5;

/// Shows the bar above the views.
pub fn bar(ui: &mut Ui, comparison: &Comparison, commands: &mut CommandQueue) {
    let fill = ui.visuals().panel_fill.blend(theme::of(ui).selection.gamma_multiply(0.6));
    let margin = egui::Margin::symmetric(6, 3);
    let frame = egui::Frame::side_top_panel(ui.style()).inner_margin(margin).fill(fill);
    Panel::top("comparison").frame(frame).show(ui, |ui| {
        row(ui, |ui| {
            commands.offer(ui, Command::Compare(CompareCommand::Stop), egui::Button::new("Stop"));
            let verb = if comparison.error().is_some() { "Cannot compare" } else { "Comparing" };
            let title = format!("{verb} with {}", comparison.title());
            if comparison.error().is_none() {
                total(ui, comparison);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(title).strong()).truncate());
            });
        });
        if let Some(error) = comparison.error() {
            ui.add(Label::new(RichText::new(reason(error)).color(theme::of(ui).warning)).wrap());
        }
    });
}

/// Shows a row that is laid out from the right.
fn row(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), contents));
}

/// Shows the number of differing points. It is faint while a newer number is on its way.
fn total(ui: &mut Ui, comparison: &Comparison) {
    let text = match comparison.compared().map(|compared| compared.changes.total()) {
        None => "working…".to_owned(),
        Some(0) => "no point differs".to_owned(),
        Some(1) => "1 point differs".to_owned(),
        Some(count) => format!("{} points differ", with_commas(count)),
    };
    let colours = theme::of(ui);
    ui.colored_label(if comparison.is_current() { colours.text } else { colours.faint }, text);
}

/// Says in a sentence why the two cannot be compared.
fn reason(error: &Diagnostic) -> String {
    if let Some(location) = error.location() {
        let place = location.span.short_name();
        return format!("On the disk, {place} has an error: {}", error.message);
    }
    let mut letters = error.message.chars();
    let capital: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{capital}{}.", letters.as_str())
}

/// The side panel's section, which stands in for the legend.
#[derive(Default)]
pub struct ComparisonSection {
    /// The place that was marked when the list was last shown.
    marked: Option<usize>,
}

impl ComparisonSection {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
        let Some(comparison) = &mut workspace.comparison else { return };
        let Some(compared) = comparison.compared().cloned() else { return };
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for change in PointChange::ALL {
                let count = compared.changes.count(change);
                row(ui, |ui| count_row(ui, change, count, &mut comparison.options));
            }
        });
        if comparison.electrodes_only || compared.has_more_than_electrodes() {
            let tooltip = "Ignore parts and the potentials of non-electrode points, \
                           so that a refined array can equal an unrefined one";
            let checkbox = ui.checkbox(&mut comparison.electrodes_only, "Electrodes only");
            checkbox.explained("Electrodes only", tooltip);
        }
        for note in &compared.notes {
            ui.label(RichText::new(note).small().color(theme::of(ui).warning));
        }
        if compared.changes.total() == 0 {
            return;
        }
        let visited = comparison.visited_place();
        row(ui, |ui| places_heading(ui, &compared.changes.places, visited, commands));
        if let Some(index) = self.place_list(ui, &compared, visited) {
            workspace.go_to_place(index);
        }
    }

    /// Returns the index of the place that was clicked.
    fn place_list(
        &mut self,
        ui: &mut Ui,
        compared: &Compared,
        visited: Option<usize>,
    ) -> Option<usize> {
        let places = &compared.changes.places.listed;
        let pitch = ROW_HEIGHT + 1.0;
        let height = ROWS_IN_VIEW.min(places.len() as f32) * pitch;
        let mut list = egui::ScrollArea::vertical().id_salt("places");
        list = list.max_height(height).min_scrolled_height(height);
        let is_newly_marked = std::mem::replace(&mut self.marked, visited) != visited;
        if let Some(index) = visited.filter(|_| is_newly_marked) {
            let middle = (index as f32 + 0.5) * pitch;
            let end = places.len() as f32 * pitch - height;
            list = list.vertical_scroll_offset((middle - height / 2.0).min(end).max(0.0));
        }
        let mut clicked = None;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            list.show_rows(ui, ROW_HEIGHT, places.len(), |ui, in_view| {
                for index in in_view {
                    if place_row(ui, &places[index], visited == Some(index), compared) {
                        clicked = Some(index);
                    }
                }
            });
        });
        // A place that was clicked is in view already, so the list must not move under the pointer.
        self.marked = clicked.or(visited);
        clicked
    }
}

fn count_row(ui: &mut Ui, change: PointChange, count: u64, options: &mut DisplayOptions) {
    let part = change.part();
    let name = change.name();
    let visibility = options.part_visibility(&part);
    let toggles = [
        (Icon::SeeThrough, Visibility::SeeThrough, "See through", "Make these points see-through"),
        (Icon::Hide, Visibility::Hidden, "Hide", "Hide these points in the views"),
    ];
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.add_space(SCROLL_BAR_ROOM);
    for (icon, wanted, verb, tooltip) in toggles {
        let toggle = icon_button(ui, icon, visibility == wanted);
        if toggle.explained(&format!("{verb} {name}"), tooltip).clicked() {
            options.toggle_part(&part, wanted);
        }
    }
    ui.spacing_mut().item_spacing.x = 6.0;
    ui.add_space(4.0);
    ui.label(with_commas(count)).on_hover_text("The number of stored points");
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        swatch(ui, Some(colour_of(ui, change)), visibility);
        ui.add(Label::new(name).truncate());
    });
}

fn colour_of(ui: &Ui, change: PointChange) -> Color32 {
    let id = change.colour(Visibility::Solid);
    let [red, green, blue, _] = theme::of(ui).scheme.colours()[usize::from(id)];
    Color32::from_rgb(red, green, blue)
}

fn places_heading(
    ui: &mut Ui,
    places: &Places,
    visited: Option<usize>,
    commands: &mut CommandQueue,
) {
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.add_space(SCROLL_BAR_ROOM);
    let steps =
        [(CompareCommand::NextPlace, Icon::Next), (CompareCommand::PreviousPlace, Icon::Previous)];
    for (command, icon) in steps {
        commands.offer(ui, Command::Compare(command), |ui: &mut Ui| icon_button(ui, icon, false));
    }
    let listed = places.listed.len() as u64;
    let text = match (places.count.map(|count| count as u64), visited) {
        (None, _) => "The points are too scattered to list.".to_owned(),
        (Some(all), Some(index)) => format!("Place {} of {}", index + 1, with_commas(all)),
        (Some(all), None) if all > listed => {
            format!("The largest {} of {}", with_commas(listed), counted(all, "place"))
        }
        (Some(all), None) => counted(all, "place"),
    };
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(RichText::new(text).small().weak()).truncate());
    });
}

/// Returns whether the row was clicked.
fn place_row(ui: &mut Ui, place: &ChangedPlace, is_visited: bool, compared: &Compared) -> bool {
    let mut kinds = Vec::new();
    for (change, count) in PointChange::DIFFERING.into_iter().zip(place.counts) {
        if count > 0 {
            kinds.push(format!("{} {}", with_commas(count), change.name()));
        }
    }
    let size = match &kinds[..] {
        [only] => only.clone(),
        _ => format!("{} mixed", with_commas(place.extent.points)),
    };
    let axis_count = if compared.plain.array.grid().is_flat() { 2 } else { 3 };
    let point = numbers(place.point.into_iter().take(axis_count).map(f64::from), ", ");
    let position = RichText::new(format!("at {point}")).small().weak();
    let room = egui::vec2(ui.available_width() - SCROLL_BAR_ROOM, ROW_HEIGHT);
    let button = egui::Button::selectable(is_visited, &size).right_text(position);
    let response = ui.add(button.small().truncate().min_size(room));
    let tooltip =
        format!("{}, within {}. Click to go there", kinds.join(", "), place.extent.ranges());
    response.explained(&format!("{size} at {point}"), &tooltip).clicked()
}
