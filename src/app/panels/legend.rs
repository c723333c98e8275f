//! The list of electrodes. The user can hide each one, make it see-through, or isolate it.

use eframe::egui::{self, Align, Color32, Label, Layout, Rect, RichText, Sense, Ui, vec2};

use crate::app::state::display::{DisplayData, DisplayOptions};
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, button, icon_button};
use crate::array::Region;
use crate::base::wording::{number, with_commas};
use crate::render::field::map_colour;
use crate::render::palette::Visibility;

const ROW_HEIGHT: f32 = 19.0;
/// The height of the extra line that gives an electrode's name.
const NAME_HEIGHT: f32 = 14.0;
const SWATCH_SIZE: f32 = 13.0;

/// What the user has asked for with one of the [`visibility_buttons`].
#[derive(Clone, Copy)]
pub enum VisibilityAction {
    /// Give the item this visibility, or make it solid if it has this visibility already.
    Toggle(Visibility),
    /// Show only the item, or show the others again if it is isolated already.
    Isolate,
}

/// Lists the regions that belong to no part. Parts are listed in the panel of volumes.
pub fn legend(ui: &mut Ui, display: &DisplayData, options: &mut DisplayOptions) {
    if display.summary.regions.is_empty() {
        ui.weak("The array is empty.");
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    for region in display.summary.regions.iter().filter(|region| region.part.is_none()) {
        let height = if region.name.is_some() { ROW_HEIGHT + NAME_HEIGHT } else { ROW_HEIGHT };
        let (id, area) = ui.allocate_space(vec2(ui.available_width(), height));
        if !ui.is_rect_visible(area) {
            continue;
        }
        let mut child = |area: Rect, layout: Layout| {
            ui.new_child(egui::UiBuilder::new().id_salt(id).max_rect(area).layout(layout))
        };
        let (row_area, name_area) = area.split_top_bottom_at_y(area.top() + ROW_HEIGHT);
        let mut row_ui = child(row_area, Layout::right_to_left(Align::Center));
        region_row(&mut row_ui, region, display, options);
        if let Some(name) = &region.name {
            let indented = name_area.with_min_x(area.left() + SWATCH_SIZE + 6.0);
            let mut name_ui =
                child(indented.translate(vec2(0.0, -2.0)), Layout::left_to_right(Align::Min));
            name_ui.add(Label::new(RichText::new(&**name).small().weak()).truncate());
        }
    }
    if !options.shows_all() && button(ui, "Show All", "Make every electrode solid again").clicked()
    {
        options.show_all();
    }
}

/// Fills a row that is laid out from the right.
fn region_row(ui: &mut Ui, region: &Region, display: &DisplayData, options: &mut DisplayOptions) {
    let potential = match region.potential {
        Some(value) => format!("{} {}", number(value), display.array.grid().field.unit()),
        None => "varying".to_owned(),
    };
    let title = if region.electrode { potential } else { format!("space, {potential}") };
    let all = &display.summary.regions;
    let visibility = options.region_visibility(region);
    match visibility_buttons(ui, &title, Some(visibility), options.isolates_region(region, all)) {
        Some(VisibilityAction::Toggle(wanted)) => options.toggle_region(region, wanted),
        Some(VisibilityAction::Isolate) => options.isolate_region(region, all),
        None => {}
    }
    ui.spacing_mut().item_spacing.x = 6.0;
    ui.add_space(4.0);
    let tooltip = format!("The number of stored points. They lie in {}", region.extent.ranges());
    ui.label(RichText::new(with_commas(region.extent.points)).small().weak())
        .on_hover_text(tooltip);
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        let colours = theme::of(ui);
        swatch(ui, Some(region_colour(ui, region, display)), visibility);
        let colour = if visibility == Visibility::Hidden { colours.faint } else { colours.text };
        ui.add(Label::new(RichText::new(title).color(colour)).truncate());
    });
}

/// Shows the Isolate, See through and Hide buttons, in a row that is laid out from the right.
/// Returns the action of the button that was clicked.
///
/// `visibility` is `None` for an item that has no points of its own. It gets only the Isolate
/// button.
pub fn visibility_buttons(
    ui: &mut Ui,
    title: &str,
    visibility: Option<Visibility>,
    is_isolated: bool,
) -> Option<VisibilityAction> {
    ui.spacing_mut().item_spacing.x = 0.0;
    let mut action = None;
    let isolate = icon_button(ui, Icon::Isolate, is_isolated);
    if isolate.explained(&format!("Isolate {title}"), "Show only this").clicked() {
        action = Some(VisibilityAction::Isolate);
    }
    let Some(visibility) = visibility else { return action };
    let toggles = [
        (Icon::SeeThrough, Visibility::SeeThrough, "See through", "Make this see-through"),
        (Icon::Hide, Visibility::Hidden, "Hide", "Hide this in the views; it is still saved"),
    ];
    for (icon, wanted, verb, tooltip) in toggles {
        let toggle = icon_button(ui, icon, visibility == wanted);
        if toggle.explained(&format!("{verb} {title}"), tooltip).clicked() {
            action = Some(VisibilityAction::Toggle(wanted));
        }
    }
    action
}

/// Shows a small square of colour. An item that has no points has no colour, and gets an outline.
pub fn swatch(ui: &mut Ui, colour: Option<Color32>, visibility: Visibility) {
    let (area, _) = ui.allocate_exact_size(vec2(SWATCH_SIZE, SWATCH_SIZE), Sense::hover());
    if let Some(colour) = colour {
        let opacity = if visibility == Visibility::Solid { 1.0 } else { 0.35 };
        ui.painter().rect_filled(area, 2.0, colour.gamma_multiply(opacity));
    } else {
        let stroke = (1.0, theme::of(ui).faint.gamma_multiply(0.5));
        ui.painter().rect_stroke(area, 2.0, stroke, egui::StrokeKind::Inside);
    }
}

/// Returns the colour in which the slices show a region.
pub fn region_colour(ui: &Ui, region: &Region, display: &DisplayData) -> Color32 {
    let is_space = !region.electrode && region.part.is_none();
    if is_space && let Some(scale) = display.field {
        let fraction = region.potential.map_or(0.5, |potential| scale.share(potential));
        let [red, green, blue] = map_colour(fraction);
        return Color32::from_rgb(red, green, blue);
    }
    let id = display.region_colours.colour(region, Visibility::Solid);
    let [red, green, blue, _] = theme::of(ui).scheme.colours()[usize::from(id)];
    Color32::from_rgb(red, green, blue)
}
