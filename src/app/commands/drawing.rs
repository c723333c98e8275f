//! The commands that draw in the picture, and that change the shape at the cursor.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use super::{Command, CommandState, Request};
use crate::app::App;
use crate::app::dialogs::{Dialog, PickItem, Picker};
use crate::app::state::Workspace;
use crate::base::wording::number;
use crate::ide::Edit;
use crate::ide::picture::{Form, PictureError, ShapeAtCursor};

/// Change Electrode offers at most this many of the array's potentials.
const MAX_POTENTIALS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DrawCommand {
    /// Turns the drawing tool on or off.
    Toggle,
    /// Turns the drawing tool on, with this form.
    Choose(Form),
    Delete,
    Duplicate,
    ChangeElectrode,
}

use DrawCommand::*;

/// The commands that start to draw.
pub const FORM_COMMANDS: &[Command] = &[
    Command::Draw(Toggle),
    Command::Draw(Choose(Form::Box)),
    Command::Draw(Choose(Form::Circle)),
    Command::Draw(Choose(Form::Polygon)),
    Command::Draw(Choose(Form::Line)),
];

/// The commands that change the shape at the cursor.
pub const SHAPE_COMMANDS: &[Command] =
    &[Command::Draw(Duplicate), Command::Draw(ChangeElectrode), Command::Draw(Delete)];

impl DrawCommand {
    /// The label and the tooltip.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Toggle => ("Draw", "Draw shapes in a slice. They are written into the text"),
            Choose(Form::Box) => ("Draw Box", "Drag from one corner to the opposite one"),
            Choose(Form::Circle) => ("Draw Circle", "Drag outward from the centre"),
            Choose(Form::Polygon) => {
                ("Draw Polygon", "Click each vertex. To finish, click the first or the last again")
            }
            Choose(Form::Line) => {
                ("Draw Line", "Drag along an ideal grid, which is one point thick")
            }
            Delete => ("Delete Shape", "Remove the shape at the cursor from the text"),
            Duplicate => {
                ("Duplicate Shape", "Copy the shape at the cursor. Then drag the copy to its place")
            }
            ChangeElectrode => {
                ("Change Electrode…", "Give the fill at the cursor to another electrode")
            }
        }
    }

    pub(super) fn keys(self) -> Option<KeyboardShortcut> {
        (self == Toggle).then_some(KeyboardShortcut::new(Modifiers::COMMAND, Key::T))
    }

    pub(super) fn state(self, app: &App) -> CommandState {
        let modifying = &app.panels.views.viewer.modifying;
        let has_array =
            app.workspace.array.snapshot().is_some_and(|shown| shown.plot_or_table().is_none());
        let is_enabled = match self {
            Toggle | Choose(_) => has_array,
            Delete | Duplicate | ChangeElectrode => {
                app.shows_editor() && app.workspace.is_editing_gem()
            }
        };
        let is_on = match self {
            Toggle => Some(modifying.is_drawing()),
            Choose(form) => Some(modifying.is_drawing() && modifying.tool.form == form),
            Delete | Duplicate | ChangeElectrode => None,
        };
        CommandState { is_enabled, is_on }
    }

    pub(super) fn run(self, app: &mut App) {
        let viewer = &mut app.panels.views.viewer;
        let workspace = &mut app.workspace;
        let modifying = &mut viewer.modifying;
        match self {
            Toggle => modifying.set_drawing(!modifying.is_drawing()),
            Choose(form) => {
                modifying.tool.form = form;
                modifying.set_drawing(true);
            }
            Delete | Duplicate | ChangeElectrode => {
                let Some(shape) = workspace.shape_at_cursor(modifying.near) else { return };
                match self {
                    Delete => workspace.change_text(&shape.delete()),
                    Duplicate => {
                        workspace.change_text(&shape.duplicate());
                        workspace
                            .status
                            .report_done("the copy lies on the original: drag it to its place");
                    }
                    _ => match electrode_list(&shape, workspace) {
                        Ok(list) => app.dialogs.open(Dialog::Pick(list)),
                        Err(cause) => workspace.report_not_changed(cause),
                    },
                }
                // The tool would hide the handles.
                modifying.set_drawing(false);
            }
        }
        if modifying.is_drawing() {
            viewer.measurement = None;
            // Undo reaches a text only while the editor is shown.
            app.preferences.settings.layout.editor_shown = true;
        }
    }
}

/// Lists the array's electrodes, and the first number that is still free.
fn electrode_list(shape: &ShapeAtCursor, workspace: &Workspace) -> Result<Picker, PictureError> {
    let regions = workspace.array.snapshot().into_iter().flat_map(|shown| &shown.summary.regions);
    let mut used: Vec<f64> =
        regions.filter(|region| region.electrode).filter_map(|region| region.potential).collect();
    used.sort_by(f64::total_cmp);
    used.dedup();
    let free = (1..=u32::MAX).map(f64::from).find(|number| !used.contains(number));
    let mut choices: Vec<(f64, &str)> =
        used.iter().take(MAX_POTENTIALS).map(|potential| (*potential, "")).collect();
    if !used.contains(&0.0) {
        choices.push((0.0, "grounded"));
    }
    choices.extend(free.map(|number| (number, "new")));
    let mut items = Vec::new();
    for (potential, remark) in choices {
        let edits = shape.with_electrode(potential)?.edits.into_iter();
        let edits = edits.map(|(range, new_text)| Edit { place: shape.place(range), new_text });
        let label = format!("Electrode {}", number(potential));
        items.push(PickItem::new(label, remark, Request::Apply(edits.collect())));
    }
    Ok(Picker::new("Change Electrode", items))
}
