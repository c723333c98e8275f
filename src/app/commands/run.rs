//! What each command does, and when it can.

use eframe::egui::{self, ViewportCommand};

use super::Command::{self, *};
use crate::app::App;
use crate::app::dialogs::{Dialog, Purpose, Then};
use crate::app::panels::find::Bar;
use crate::app::panels::status::StatusTab;
use crate::app::state::DEFAULT_SIZE;
use crate::app::state::document::Document;
use crate::app::state::examples::TEMPLATE;
use crate::app::state::settings::{Layout, SCALES};
use crate::array::Grid;
use crate::picture::camera::Camera;
use crate::scene::Locate;

impl App {
    pub(super) fn can_run(&self, command: Command) -> bool {
        let workspace = &self.workspace;
        let (has_tab, sheet) = (workspace.tabs.current().is_some(), workspace.sheet());
        let has_picture = workspace.picture.is_some() && sheet.is_none();
        let has_plot = sheet.as_ref().is_some_and(|model| model.findings.curves.is_some());
        match command {
            Save | SaveAs | EditOutside | CloseTab => has_tab,
            Undo | Redo | Cut | Copy | Paste | SelectAll | Find | Replace | FindNext
            | FindPrevious | GoToLine | MatchingBrace | OpenInclude | Complete | ToggleComment
            | StepNumber(_) => self.shows_editor(),
            Compile | ViewGer => workspace.active().is_some(),
            Insert => workspace.active().is_some() && sheet.is_none(),
            SaveArray | Erase | Double => has_picture,
            FinerGrid => has_picture && workspace.active().is_some(),
            Export | SaveImage => has_picture || has_plot,
            ExportParts => has_picture,
            Regrid => workspace.can_regrid(),
            WholeGrid => workspace.is_regridded(),
            UndoArray => workspace.can_undo_array(),
            RedoArray => workspace.can_redo_array(),
            PreviousFill => workspace.step().0 > 0,
            NextFill => workspace.step().0 < workspace.step().1,
            _ => true,
        }
    }

    /// Nothing if the command is no switch.
    pub(super) fn is_on(&self, command: Command) -> Option<bool> {
        Some(match command {
            Xref => self.workspace.wants_xref(),
            Live => self.workspace.is_live(),
            Orthographic => self.viewer.solid.camera.orthographic,
            Outline => self.settings.outline,
            Measure => self.viewer.measure.is_some(),
            LightUp => self.settings.light_up,
            ShowEditor => self.settings.layout.editor_shown,
            LightTheme => self.settings.light_theme,
            _ => return None,
        })
    }

    pub fn run(&mut self, command: Command, context: &egui::Context) {
        let in_front =
            self.workspace.tabs.current().map(|document| document.path.clone()).unwrap_or_default();
        let on = self.is_on(command) == Some(false);
        let request = |command: ViewportCommand| context.send_viewport_cmd(command);
        let camera = &mut self.viewer.solid.camera;
        match command {
            NewFile => {
                self.workspace.open_example(&TEMPLATE);
                self.settings.layout.editor_shown = true;
                self.edit(|_| ());
            }
            Open => self.choose_file(Purpose::Open, context),
            Select => self.choose_file(Purpose::Select, context),
            Recent => unreachable!("it is a menu, and has no keys"),
            Save => self.save(&in_front, Then::Nothing, context),
            SaveAs => self.choose_file(Purpose::SaveText(in_front, Then::Nothing), context),
            SaveImage => self.choose_file(Purpose::SaveImage, context),
            Export => self.choose_file(Purpose::Export, context),
            ExportParts => self.choose_file(Purpose::ExportParts, context),
            EditOutside => self.save(&in_front, Then::EditOutside, context),
            CloseTab => self.close_tab(&in_front),
            Quit => request(ViewportCommand::Close),

            Undo => self.edit(|document| document.buffer.undo()),
            Redo => self.edit(|document| document.buffer.redo()),
            SelectAll => self.edit(|document| document.buffer.select_all()),
            Cut => self.edit(|_| request(ViewportCommand::RequestCut)),
            Copy => self.edit(|_| request(ViewportCommand::RequestCopy)),
            Paste => self.edit(|_| request(ViewportCommand::RequestPaste)),
            Find => self.open_bar(Bar::Find),
            Replace => self.open_bar(Bar::Replace),
            FindNext | FindPrevious => self.find_next(command == FindPrevious, false),
            GoToLine => self.open_bar(Bar::GoToLine),
            MatchingBrace => self.edit(Document::go_to_matching_bracket),
            OpenInclude => {
                let cursor = self.workspace.tabs.current().map(|one| one.buffer.selection().head);
                self.workspace.open_include(cursor.unwrap_or_default());
            }
            Complete => {
                self.edit(|_| ());
                self.editor.offer_completions();
            }
            ToggleComment => self.edit(Document::toggle_comment),
            StepNumber(steps) => self.edit(|document| {
                if let Some(mut number) = document.number_at(document.buffer.selection().head) {
                    document.step_number(&mut number, steps);
                }
            }),

            Compile => {
                self.workspace.compile();
                self.status_tab =
                    if self.workspace.wants_xref() { StatusTab::Xref } else { StatusTab::Status };
            }
            Xref => {
                self.workspace.set_xref(on);
                self.status_tab = if on { StatusTab::Xref } else { StatusTab::Status };
            }
            ViewGer => self.view_ger(),
            NewArray => {
                let present =
                    self.workspace.picture.as_ref().map(|picture| picture.array.grid().clone());
                self.dialog = Some(Dialog::NewArray(present.unwrap_or(Grid::planar(DEFAULT_SIZE))));
            }
            OpenArray => self.choose_file(Purpose::OpenArray, context),
            SaveArray => self.choose_file(Purpose::SaveArray, context),
            Erase => self.workspace.erase(),
            Insert => self.workspace.insert(),
            Double => self.workspace.double(),
            FinerGrid => {
                self.workspace.finer_grid();
                self.status_tab = StatusTab::Status;
            }
            Regrid | WholeGrid => {
                let region = self.viewer.region_in_view().filter(|_| command == Regrid);
                self.viewer.expect_new_grid();
                self.workspace.regrid(region);
            }
            DefaultPosition => self.workspace.set_transform(Locate::default()),
            Live => self.workspace.set_live(on),
            UndoArray => self.workspace.undo_array(),
            RedoArray => self.workspace.redo_array(),

            Face(plane) => camera.face(plane),
            Oblique => {
                (camera.yaw, camera.pitch) = (Camera::default().yaw, Camera::default().pitch)
            }
            Orthographic => camera.orthographic = on,
            Fit => self.viewer.fit(),
            ResetViews => self.viewer.reset_cameras(),
            Outline => self.settings.outline = on,
            Measure => self.viewer.measure = on.then(Default::default),
            LightUp => self.settings.light_up = on,
            PreviousFill => self.workspace.step_to(self.workspace.step().0.saturating_sub(1)),
            NextFill => self.workspace.step_to(self.workspace.step().0 + 1),

            ShowEditor => self.settings.layout.editor_shown = on,
            LightTheme => self.settings.light_theme = on,
            Larger => self.rescale(self.settings.scale + 0.1),
            Smaller => self.rescale(self.settings.scale - 0.1),
            NormalSize => self.rescale(1.0),
            ResetLayout => {
                (self.settings.layout, self.layouts) = (Layout::default(), self.layouts + 1)
            }
            About => self.dialog = Some(Dialog::About),
        }
    }

    fn edit(&mut self, change: impl FnOnce(&mut Document)) {
        if let Some(document) = self.workspace.tabs.current_mut() {
            change(document);
            (document.reveal_cursor, document.wants_focus) = (true, true);
        }
    }

    fn rescale(&mut self, scale: f32) {
        self.settings.scale = ((scale * 10.0).round() / 10.0).clamp(*SCALES.start(), *SCALES.end());
    }

    fn view_ger(&mut self) {
        if self.workspace.ger.is_none() {
            self.workspace.compile();
        }
        self.dialog = Some(Dialog::Ger);
    }
}
