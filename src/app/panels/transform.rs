//! The fields of the initial transform, and the list of what is in the array.

use eframe::egui::{DragValue, Label, RichText, Ui};

use crate::app::commands::{Command, CommandQueue};
use crate::app::state::Workspace;
use crate::app::state::array_editor::ArrayEditor;
use crate::app::theme;
use crate::app::widgets::{Explained, close_button};
use crate::base::file_name;
use crate::base::wording::{number, numbers};
use crate::engine::{Base, Insert, PointSource};
use crate::geometry::Locate;

/// The tooltips, in the order of [`Locate::SLOT_NAMES`].
const SLOT_HELP: [&str; 7] = [
    "Move the geometry along x, in the file's units",
    "Move the geometry along y, in the file's units",
    "Move the geometry along z, in the file's units",
    "Scale the geometry about its origin",
    "Azimuth: turn about y, in degrees. It is applied after rt and el",
    "Elevation: turn about z, in degrees. It is applied after rt",
    "Rotation: turn about x, in degrees. It is applied first",
];
const SCALE_SLOT: usize = 3;

pub fn fields(ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
    let before = workspace.array.recipe().transform.slots();
    let mut slots = before;
    let mut is_dragging = false;
    let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
    let mut field = |ui: &mut Ui, slot: usize| {
        let name = Locate::SLOT_NAMES[slot];
        let value = DragValue::new(&mut slots[slot])
            .speed(if slot == SCALE_SLOT { 0.01 } else { 0.25 })
            .custom_formatter(|value, _| number(value))
            .update_while_editing(false)
            .prefix(format!("{name}  "));
        is_dragging |=
            ui.add_sized([width, 21.0], value).explained(name, SLOT_HELP[slot]).dragged();
    };
    for row in [0..3, 4..7] {
        ui.horizontal(|ui| {
            for slot in row {
                field(ui, slot);
            }
        });
    }
    ui.horizontal(|ui| {
        field(ui, SCALE_SLOT);
        commands.button(ui, Command::DefaultPosition);
    });
    if slots != before {
        workspace.array.drag_transform(Locate::from_slots(slots), workspace.active.path());
    }
    if !is_dragging {
        workspace.array.end_transform_drag();
    }
}

pub fn insert_list(ui: &mut Ui, array: &mut ArrayEditor) {
    let base = format!("Base: {}", base_name(array));
    ui.add(Label::new(RichText::new(base).weak()).truncate());
    let mut removed = None;
    for (index, insert) in array.recipe().inserts.iter().enumerate() {
        let (colour, state) = if !insert.is_pinned && array.is_live() {
            (
                theme::of(ui).accent,
                "This insert follows the fields above, until Insert into PA pins it.",
            )
        } else {
            (theme::of(ui).text, "This insert stays where it is.")
        };
        let tooltip = format!("locate({})\n{state}", numbers(insert.transform.slots(), ", "));
        ui.horizontal(|ui| {
            if close_button(ui, &format!("Remove insert {}", index + 1)).clicked() {
                removed = Some(index);
            }
            ui.add(Label::new(RichText::new(insert_name(insert)).color(colour)).wrap())
                .on_hover_text(tooltip);
        });
    }
    if let Some(index) = removed {
        array.remove_insert(index);
    }
}

fn base_name(array: &ArrayEditor) -> String {
    match &array.recipe().base {
        Base::ForFile { halvings, .. } => {
            let is_fitted = array.snapshot().is_some_and(|snapshot| snapshot.built.base.is_fitted);
            match (is_fitted, halvings) {
                (true, 0) => "blank, fitted to the geometry".to_owned(),
                (false, 0) => "blank, from pa_define".to_owned(),
                (true, _) => format!("blank, {}× finer than fitted", 1u64 << halvings),
                (false, _) => format!("blank, {}× finer than pa_define", 1u64 << halvings),
            }
        }
        Base::Fixed(_, PointSource::Blank) => "blank".to_owned(),
        Base::Fixed(_, PointSource::Loaded(path)) => file_name(path),
        Base::Fixed(_, PointSource::Interpolated) => "interpolated points".to_owned(),
        Base::Fixed(_, PointSource::Edited(_)) => "edited points".to_owned(),
        Base::Load(_)
        | Base::Double { .. }
        | Base::Edit { .. }
        | Base::Erase(_)
        | Base::HalveCells(_) => "…".to_owned(),
    }
}

/// The file's name, followed by each value of the transform that is not the default.
fn insert_name(insert: &Insert) -> String {
    let mut name = file_name(&insert.file.path);
    let defaults = Locate::default().slots();
    for (slot, value) in insert.transform.slots().into_iter().enumerate() {
        if value != defaults[slot] {
            name += &format!(", {} {}", Locate::SLOT_NAMES[slot], number(value));
        }
    }
    name
}
