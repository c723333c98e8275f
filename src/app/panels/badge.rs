//! The badge that says whether the picture is the array of the present text.

use eframe::egui::{self, Align, Color32, Layout, Rect, RichText, Ui, UiBuilder};

use crate::app::commands::{ArrayCommand, Command, CommandQueue};
use crate::app::state::Workspace;
use crate::app::state::array_editor::{Change, Freshness};
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::base::file_name;

const AMBER: Color32 = Color32::from_rgb(240, 196, 84);
const SALMON: Color32 = Color32::from_rgb(245, 150, 135);
const GREEN: Color32 = Color32::from_rgb(70, 170, 110);

/// The badge keeps one width in all states, so that the tools beside it do not move during typing.
const WIDTH: f32 = 92.0;

/// Says why the array is not current, in a whole sentence.
pub fn explanation(freshness: &Freshness) -> Option<String> {
    Some(match freshness {
        Freshness::Current | Freshness::Building => return None,
        Freshness::OutOfDate(Change::File(path)) => {
            format!("{} has changed since the array was built.", file_name(path))
        }
        Freshness::OutOfDate(Change::Options) => {
            "A parameter or an electrode rule has changed since the array was built.".to_owned()
        }
        Freshness::OutOfDate(Change::Transform) => {
            "The initial transform has changed since the array was built.".to_owned()
        }
        Freshness::OutOfDate(Change::NotBuilt(path)) => {
            format!("The array of {} has not been built.", file_name(path))
        }
        Freshness::LastGood(error) => {
            let place = match (error.location(), error.path()) {
                (Some(location), _) => format!(" in {}", location.span.short_name()),
                (None, Some(path)) if !error.message.contains(&file_name(path)) => {
                    format!(" in {}", file_name(path))
                }
                (None, _) => String::new(),
            };
            format!("Error{place}: {}", error.message)
        }
    })
}

/// Draws the badge itself, in the row of tools under the views.
pub fn badge(ui: &mut Ui, workspace: &Workspace) {
    let colours = theme::of(ui);
    let freshness = workspace.array.freshness();
    let is_current = matches!(freshness, Freshness::Current);
    let is_solving = is_current && workspace.field.is_working();
    let lacks_field = is_current && workspace.field.error().is_some();
    let label = match (is_solving, lacks_field) {
        (true, _) => "Solving",
        (false, true) => "No field",
        (false, false) => freshness.label(),
    };
    let (colour, meaning) = match freshness {
        _ if is_solving => {
            (colours.accent, "The array is current, but its field is still being solved.")
        }
        _ if lacks_field => (AMBER, "The array is current, but it has no field to show."),
        Freshness::Current => {
            (GREEN, "The picture shows the array of the present text and settings.")
        }
        Freshness::Building => {
            (colours.accent, "A new array is being built. The picture shows the one before.")
        }
        Freshness::OutOfDate(_) => {
            (AMBER, "The text or a setting has changed since this array was built.")
        }
        Freshness::LastGood(_) => {
            (SALMON, "There are errors. The picture shows the last array that could be built.")
        }
    };
    let (area, response) = ui.allocate_exact_size(egui::vec2(WIDTH, 21.0), egui::Sense::hover());
    let needs_attention = explanation(freshness).is_some();
    let font = egui::TextStyle::Button.resolve(ui.style());
    if needs_attention {
        ui.painter().rect_filled(area, 10.0, colour);
        ui.painter().text(area.center(), egui::Align2::CENTER_CENTER, label, font, Color32::BLACK);
    } else {
        ui.painter().circle_filled(area.left_center() + egui::vec2(12.0, 0.0), 4.0, colour);
        ui.painter().text(
            area.left_center() + egui::vec2(22.0, 0.0),
            egui::Align2::LEFT_CENTER,
            label,
            font,
            colours.faint,
        );
    }
    response.explained(&format!("The array is: {label}"), meaning);
}

/// Lays notices over the picture: why the array is not current or is empty, and that only some
/// fills are shown. A saved image has no `commands`, and so no buttons.
pub fn notices(
    ui: &mut Ui,
    area: Rect,
    workspace: &Workspace,
    mut commands: Option<&mut CommandQueue>,
) {
    /// The notices lie below the headers and the rulers of the views.
    const TOP_MARGIN: f32 = 45.0;
    let inner = area.with_min_y(area.top() + TOP_MARGIN).shrink2(egui::vec2(10.0, 0.0));
    let ui =
        &mut ui.new_child(UiBuilder::new().max_rect(inner).layout(Layout::top_down(Align::Center)));
    let freshness = workspace.array.freshness();
    if let Some(reason) = explanation(freshness) {
        let is_out_of_date = matches!(freshness, Freshness::OutOfDate(_));
        let colour = if is_out_of_date { AMBER } else { SALMON };
        ui.painter().rect_stroke(area, 0.0, (2.0, colour), egui::StrokeKind::Inside);
        notice(ui, &reason, Color32::BLACK, colour);
        if is_out_of_date && let Some(commands) = &mut commands {
            commands.button(ui, Command::UpdateArray);
        }
    }
    let (shown, all) = workspace.inspection.fills_shown();
    let colours = theme::of(ui);
    let is_empty =
        workspace.inspection.display().is_some_and(|display| display.summary.regions.is_empty());
    if is_empty && all > 0 && shown == all {
        notice(ui, "No fill has a point in the array", colours.strong, colours.selection);
    }
    if shown < all {
        notice(
            ui,
            &format!("Only {shown} of {all} fills are shown"),
            colours.strong,
            colours.selection,
        );
    }
    field_notice(ui, workspace, commands.is_none());
    if let Some(commands) = commands {
        offer_numbered_set(ui, workspace, commands);
    }
}

/// Says why the field is missing, or that it is only a first guess.
fn field_notice(ui: &mut Ui, workspace: &Workspace, is_for_image: bool) {
    let colours = theme::of(ui);
    if let Some(error) = workspace.field.error() {
        notice(ui, &format!("No field: {}", error.message), Color32::BLACK, AMBER);
    } else if let Some(coarse) = workspace.field_picture().filter(|field| field.is_coarse()) {
        let text = format!("Coarse field, on cells {} times as large", coarse.step);
        notice(ui, &text, colours.strong, colours.selection);
    } else if is_for_image && workspace.field.is_working() {
        notice(ui, "The field is still being solved", colours.strong, colours.selection);
    } else if workspace.field.is_on()
        && !workspace.field.is_working()
        && workspace.field_picture().is_none()
    {
        let text = "The field is hidden while comparing, or while fills are left out";
        notice(ui, text, colours.strong, colours.selection);
    }
}

/// Offers to open all the numbered meshes, while the picture shows only one of them.
fn offer_numbered_set(ui: &mut Ui, workspace: &Workspace, commands: &mut CommandQueue) {
    let is_alone = workspace.array.recipe().inserts.len() == 1
        && workspace.active.path().is_some_and(|active| workspace.array.has_grid_of(active));
    if let Some(pattern) = workspace.active.numbered_set().filter(|_| is_alone) {
        let button = egui::Button::new(format!("Open all of {}", file_name(pattern)));
        commands.offer(ui, Command::EditArray(ArrayCommand::OpenNumberedFiles), button);
    }
}

fn notice(ui: &mut Ui, text: &str, colour: Color32, background: Color32) {
    let text = RichText::new(format!("  {text}  ")).color(colour).background_color(background);
    ui.add(egui::Label::new(text).truncate());
}
