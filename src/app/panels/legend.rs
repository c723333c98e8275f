//! The list of electrodes. The user can go to each one, hide it, make it see-through, or isolate it.

use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{self, Align, Color32, Layout, Rect, Response, RichText, Sense, Ui, vec2};

use crate::app::state::Workspace;
use crate::app::state::display::{DisplayData, DisplayOptions};
use crate::app::state::finder::Target;
use crate::app::state::probe::Probe;
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, button, icon_button};
use crate::array::Region;
use crate::base::wording::with_commas;
use crate::render::field::map_colour;
use crate::render::palette::{RegionKey, Visibility};

const ROW_HEIGHT: f32 = 19.0;
const SWATCH_SIZE: f32 = 13.0;
/// A name is written under its electrode's title, and starts where the title does.
const NAME_INDENT: f32 = SWATCH_SIZE + 6.0;
const MAX_NAME_LINES: usize = 3;
/// A longer list gets a filter.
const MAX_UNFILTERED: usize = 10;
/// The list scrolls if it would take more than this share of the window's height.
const MAX_SHARE_OF_HEIGHT: f32 = 0.33;
/// The room that a list which scrolls leaves for its scroll bar.
pub const SCROLL_BAR_ROOM: f32 = 8.0;
/// The end of the tooltip of an entry that the user can go to.
pub const GO_TO_HELP: &str = "Click to go there, or double-click to zoom to it";

/// What the user has asked for with one of the [`visibility_buttons`].
#[derive(Clone, Copy)]
pub enum VisibilityAction {
    /// Give the item this visibility, or make it solid if it has this visibility already.
    Toggle(Visibility),
    /// Show only the item, or show the others again if it is isolated already.
    Isolate,
}

#[derive(Default)]
pub struct Legend {
    /// The text in the search field.
    filter: String,
    /// The region of the selected point, when the list was last shown.
    marked: Option<RegionKey>,
}

/// A region with what the legend calls it.
struct Entry<'a> {
    region: &'a Region,
    title: String,
}

impl Entry<'_> {
    /// Whether the title or the name contains `wanted`, which is in lower case.
    fn matches(&self, wanted: &str) -> bool {
        let texts = [Some(self.title.as_str()), self.region.name.as_deref()];
        texts.into_iter().flatten().any(|text| text.to_lowercase().contains(wanted))
    }
}

/// Returns the regions that the legend lists. Parts are listed in the panel of volumes. Of the
/// regions with no point, only electrodes are listed.
pub fn listed_regions(display: &DisplayData) -> impl Iterator<Item = &Region> {
    let regions = display.all_regions.regions.iter();
    regions.filter(|region| region.part.is_none() && (region.electrode || region.extent.points > 0))
}

impl Legend {
    pub fn show(&mut self, ui: &mut Ui, display: &DisplayData, workspace: &mut Workspace) {
        let is_numbered = display.snapshot.has_electrode_numbers();
        let unit = display.array.grid().field.unit();
        let mut entries: Vec<Entry<'_>> = listed_regions(display)
            .map(|region| Entry { region, title: region.title(is_numbered, unit) })
            .collect();
        if entries.is_empty() {
            ui.weak("The array is empty.");
        } else if entries.len() > MAX_UNFILTERED || !self.filter.is_empty() {
            self.filter_entries(ui, &mut entries);
        }
        let marked = workspace.inspection.probe().and_then(|probe| region_at(probe, display));
        let is_newly_marked = std::mem::replace(&mut self.marked, marked) != marked;

        let height = MAX_SHARE_OF_HEIGHT * ui.ctx().content_rect().height();
        let area = egui::ScrollArea::vertical().id_salt("legend").max_height(height);
        area.min_scrolled_height(height).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for entry in &entries {
                let is_marked = marked == Some(RegionKey::of(entry.region));
                let area = show_entry(ui, entry, is_marked, display, workspace);
                if is_marked && is_newly_marked {
                    ui.scroll_to_rect(area, None);
                }
            }
        });
        let options = &mut workspace.inspection.display_options;
        if !options.shows_all()
            && button(ui, "Show All", "Make every electrode solid again").clicked()
        {
            options.show_all();
        }
    }

    /// Shows the search field, and keeps the entries that match it.
    fn filter_entries(&mut self, ui: &mut Ui, entries: &mut Vec<Entry<'_>>) {
        let field = egui::TextEdit::singleline(&mut self.filter).hint_text("Find a number or name");
        let tooltip = "List only the electrodes whose number, potential or name contains this text";
        ui.add(field.desired_width(f32::INFINITY)).explained("Find electrodes", tooltip);
        let wanted = self.filter.trim().to_lowercase();
        entries.retain(|entry| entry.matches(&wanted));
        if entries.is_empty() {
            ui.weak("No electrode matches.");
        }
    }
}

/// Returns the listed region that holds a probed point.
fn region_at(probe: &Probe, display: &DisplayData) -> Option<RegionKey> {
    if probe.part.is_some() {
        return None;
    }
    let with_potential = |potential: Option<f64>| {
        listed_regions(display).find(|region| {
            region.electrode == probe.point.electrode && region.potential == potential
        })
    };
    let region = with_potential(Some(probe.point.potential)).or_else(|| with_potential(None));
    region.map(RegionKey::of)
}

/// Shows an entry's row, and its name under that. Returns the area that they take.
fn show_entry(
    ui: &mut Ui,
    entry: &Entry<'_>,
    is_marked: bool,
    display: &DisplayData,
    workspace: &mut Workspace,
) -> Rect {
    let width = ui.available_width() - SCROLL_BAR_ROOM;
    let name = entry.region.name.as_ref().map(|name| {
        let font = egui::TextStyle::Small.resolve(ui.style());
        let mut job = LayoutJob::simple_singleline(name.to_string(), font, theme::of(ui).faint);
        job.wrap =
            TextWrapping { max_width: width - NAME_INDENT, max_rows: MAX_NAME_LINES, ..job.wrap };
        ui.painter().layout_job(job)
    });
    let name_height = name.as_ref().map_or(0.0, |name| name.size().y);
    let (_, area) = ui.allocate_space(vec2(width, ROW_HEIGHT + name_height));
    if !ui.is_rect_visible(area) {
        return area;
    }
    if is_marked {
        mark_row(ui, area);
    }
    let builder = egui::UiBuilder::new()
        .id_salt(&entry.title)
        .max_rect(area.with_max_y(area.top() + ROW_HEIGHT))
        .layout(Layout::right_to_left(Align::Center));
    let mut row_ui = ui.new_child(builder);
    let options = &mut workspace.inspection.display_options;
    let mut response = region_row(&mut row_ui, entry, display, options);
    if let Some(name) = name {
        let corner = area.min + vec2(NAME_INDENT, ROW_HEIGHT - 2.0);
        let name_area = Rect::from_min_size(corner, name.size());
        let name_response = row_ui.allocate_rect(name_area, Sense::click());
        response |= name_response.explained(name.text(), &format!("{}\n{GO_TO_HELP}", name.text()));
        ui.painter().galley(corner, name, Color32::PLACEHOLDER);
    }
    go_on_click(&response, entry.region, workspace);
    area
}

/// Paints the background that marks the entry of the selected point.
pub fn mark_row(ui: &Ui, area: Rect) {
    ui.painter().rect_filled(area, 3.0, theme::of(ui).selection.gamma_multiply(0.6));
}

/// Goes to a region if its entry has been clicked. A double click also zooms to it.
pub fn go_on_click(entry: &Response, region: &Region, workspace: &mut Workspace) {
    if entry.clicked() {
        let zooms = entry.double_clicked() || entry.triple_clicked();
        workspace.go_to(Target::Region(region.clone()), zooms);
    }
}

/// Fills a row that is laid out from the right. Returns the response of its title.
fn region_row(
    ui: &mut Ui,
    Entry { region, title }: &Entry<'_>,
    display: &DisplayData,
    options: &mut DisplayOptions,
) -> Response {
    let all = &display.all_regions.regions;
    let visibility = options.region_visibility(region);
    match visibility_buttons(ui, title, Some(visibility), options.isolates_region(region, all)) {
        Some(VisibilityAction::Toggle(wanted)) => options.toggle_region(region, wanted),
        Some(VisibilityAction::Isolate) => options.isolate_region(region, all),
        None => {}
    }
    ui.spacing_mut().item_spacing.x = 6.0;
    ui.add_space(4.0);
    let has_points = region.extent.points > 0;
    let (count, tooltip) = if has_points {
        let tooltip =
            format!("The number of stored points. They lie in {}", region.extent.ranges());
        (with_commas(region.extent.points), tooltip)
    } else {
        ("no point".to_owned(), "This electrode has shapes, but no point in the array".to_owned())
    };
    ui.label(RichText::new(count).small().weak()).on_hover_text(tooltip);
    let left_part = ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        let colours = theme::of(ui);
        swatch(ui, Some(region_colour(ui, region, display)), visibility);
        let is_dim = visibility == Visibility::Hidden || !has_points;
        let text = RichText::new(title).color(if is_dim { colours.faint } else { colours.text });
        ui.spacing_mut().button_padding = vec2(0.0, 0.0);
        // A title may be one digit, so the empty room beside it takes clicks too.
        let size = vec2(ui.available_width(), ROW_HEIGHT);
        let button = egui::Button::new((text, egui::Atom::grow())).min_size(size);
        ui.add(button.frame(false).small().truncate())
    });
    let response = left_part.inner.on_hover_cursor(egui::CursorIcon::PointingHand);
    response.explained(&format!("Go to {title}"), &format!("{title}\n{GO_TO_HELP}"))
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

/// Shows a small square of colour. An item that has no matter of its own has no colour, and gets an outline.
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
