//! The list of electrodes, from which each can be hidden, made see-through or isolated.

use eframe::egui::{self, Align, Color32, Label, Layout, Rect, RichText, Sense, Ui, vec2};

use crate::app::state::scenery::{Look, Scenery};
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, button, icon_button};
use crate::array::Region;
use crate::picture::field::map_colour;
use crate::picture::palette::Visibility;
use crate::wording::{grouped, number};

const ROW_HEIGHT: f32 = 19.0;
const NAME_HEIGHT: f32 = 14.0;
const SWATCH: f32 = 13.0;

pub fn legend(ui: &mut Ui, scenery: &Scenery, look: &mut Look) {
    if scenery.summary.regions.is_empty() {
        ui.weak("The array is empty.");
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    for region in scenery.summary.regions.iter().filter(|region| region.part.is_none()) {
        let height = ROW_HEIGHT + if region.name.is_some() { NAME_HEIGHT } else { 0.0 };
        let (id, area) = ui.allocate_space(vec2(ui.available_width(), height));
        if !ui.is_rect_visible(area) {
            continue;
        }
        let mut part = |area: Rect, layout: Layout| {
            ui.new_child(egui::UiBuilder::new().id_salt(id).max_rect(area).layout(layout))
        };
        let (first, second) = area.split_top_bottom_at_y(area.top() + ROW_HEIGHT);
        row(&mut part(first, Layout::right_to_left(Align::Center)), region, scenery, look);
        if let Some(name) = &region.name {
            let indented = second.with_min_x(area.left() + SWATCH + 6.0).translate(vec2(0.0, -2.0));
            part(indented, Layout::left_to_right(Align::Min))
                .add(Label::new(RichText::new(&**name).small().weak()).truncate());
        }
    }
    if !look.shows_all() && button(ui, "Show All", "Make every electrode solid again").clicked() {
        look.show_all();
    }
}

fn row(ui: &mut Ui, region: &Region, scenery: &Scenery, look: &mut Look) {
    let (unit, all) = (scenery.array.grid().field.unit(), &scenery.summary.regions);
    let potential =
        region.potential.map_or("varying".to_owned(), |value| format!("{} {unit}", number(value)));
    let title = if region.electrode { potential } else { format!("space, {potential}") };
    let visibility = look.visibility(region);
    match visibility_buttons(ui, &title, Some(visibility), look.isolates(region, all)) {
        Some(Some(wanted)) => look.toggle(region, wanted),
        Some(None) => look.isolate(region, all),
        None => {}
    }
    ui.spacing_mut().item_spacing.x = 6.0;
    ui.add_space(4.0);
    ui.label(RichText::new(grouped(region.extent.points)).small().weak())
        .on_hover_text(format!("Stored points, in {}", region.extent.ranges()));
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        let colours = theme::of(ui);
        swatch(ui, Some(colour_of(ui, region, scenery)), visibility);
        let colour = if visibility == Visibility::Hidden { colours.faint } else { colours.text };
        ui.add(Label::new(RichText::new(title).color(colour)).truncate());
    });
}

/// From the right. Gives the visibility whose button was clicked, or nothing within for Isolate.
pub fn visibility_buttons(
    ui: &mut Ui,
    title: &str,
    present: Option<Visibility>,
    isolated: bool,
) -> Option<Option<Visibility>> {
    ui.spacing_mut().item_spacing.x = 0.0;
    let isolate = icon_button(ui, Icon::Isolate, isolated);
    let mut clicked =
        isolate.explained(&format!("Isolate {title}"), "Show only this").clicked().then_some(None);
    let buttons = [
        (Icon::SeeThrough, Visibility::SeeThrough, "See through", "Make this see-through"),
        (Icon::Hide, Visibility::Hidden, "Hide", "Hide this in the views; it is still saved"),
    ];
    for (icon, wanted, verb, tooltip) in buttons.into_iter().filter(|_| present.is_some()) {
        let response = icon_button(ui, icon, present == Some(wanted));
        if response.explained(&format!("{verb} {title}"), tooltip).clicked() {
            clicked = Some(Some(wanted));
        }
    }
    clicked
}

/// Only an outline for what has no point, and so no colour.
pub fn swatch(ui: &mut Ui, colour: Option<Color32>, visibility: Visibility) {
    let (area, _) = ui.allocate_exact_size(vec2(SWATCH, SWATCH), Sense::hover());
    let opacity = if visibility == Visibility::Solid { 1.0 } else { 0.35 };
    match colour {
        Some(colour) => ui.painter().rect_filled(area, 2.0, colour.gamma_multiply(opacity)),
        None => ui.painter().rect_stroke(
            area,
            2.0,
            (1.0, theme::of(ui).faint.gamma_multiply(0.5)),
            egui::StrokeKind::Inside,
        ),
    };
}

/// As the slices show it.
pub fn colour_of(ui: &Ui, region: &Region, scenery: &Scenery) -> Color32 {
    let id = scenery.hues.colour(region, Visibility::Solid);
    let [red, green, blue, _] = theme::of(ui).scheme.colours()[usize::from(id)];
    let mapped = scenery
        .field
        .filter(|_| !region.electrode && region.part.is_none())
        .map(|scale| map_colour(region.potential.map_or(0.5, |potential| scale.share(potential))));
    let [red, green, blue] = mapped.unwrap_or([red, green, blue]);
    Color32::from_rgb(red, green, blue)
}
