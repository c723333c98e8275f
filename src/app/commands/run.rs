//! What each command does, and when it can be used.

use std::path::Path;

use eframe::egui::{self, ViewportCommand};

use super::Command::{self, *};
use super::{CommandState, Request, aid_lists};
use crate::app::App;
use crate::app::dialogs::{AfterSave, Dialog, Purpose, Renaming};
use crate::app::help::{Help, KEYS_PAGE, link_for_cursor};
use crate::app::panels::{FindMode, StatusTab};
use crate::app::state::array_editor::Freshness;
use crate::app::state::document::Document;
use crate::app::state::examples::TEMPLATE;
use crate::app::state::shape_picture::SliceContent;
use crate::array::Grid;
use crate::engine::DEFAULT_SIZE;
use crate::geometry::Locate;

impl App {
    pub fn command_state(&self, command: Command) -> CommandState {
        match command {
            Draw(command) => command.state(self),
            EditArray(command) => command.state(self),
            Compare(command) => command.state(self),
            Field(command) => command.state(self),
            _ => CommandState { is_enabled: self.can_run(command), is_on: self.is_on(command) },
        }
    }

    fn can_run(&self, command: Command) -> bool {
        let workspace = &self.workspace;
        let array = &workspace.array;
        let plot_or_table = array.snapshot().and_then(|snapshot| snapshot.plot_or_table());
        let has_array = array.snapshot().is_some() && plot_or_table.is_none();
        let has_active_file = workspace.active.path().is_some();
        match command {
            Save | SaveAs | EditOutside | CloseTab => workspace.tabs.current().is_some(),
            Undo => self.shows_editor() || array.can_undo(),
            Redo => self.shows_editor() || array.can_redo(),
            Cut | Copy | Paste | SelectAll | Find | Replace | FindNext | FindPrevious
            | GoToLine | MatchingBrace | OpenInclude | Complete | ToggleComment | StepNumber(_) => {
                self.shows_editor()
            }
            GoToDefinition => self.shows_editor(),
            FindUses | Outline | Rename | QuickFix | Format => {
                self.shows_editor() && workspace.is_editing_gem()
            }
            MoveLinesUp | MoveLinesDown | DuplicateLines | AddNextOccurrence | AddCursorAbove
            | AddCursorBelow | Fold | Unfold | FoldAll | UnfoldAll | SoftWrap | EditorMenu => {
                self.shows_editor()
            }
            Compile | ViewGer => has_active_file,
            Insert => has_active_file && plot_or_table.is_none(),
            SaveArray | ExportParts | Erase | Double | FinerGrid => has_array,
            Export | SaveImage => {
                has_array || plot_or_table.is_some_and(|model| model.extras.curves.is_some())
            }
            UpdateArray => {
                matches!(array.freshness(), Freshness::OutOfDate(_) | Freshness::LastGood(_))
            }
            CropToView => array.can_regrid(),
            Show(_) => workspace.inspection.display().is_some_and(|display| display.has_shapes()),
            WholeGrid => array.is_regridded(),
            UndoArray => array.can_undo(),
            RedoArray => array.can_redo(),
            PreviousFill | NextFill => {
                let (shown, all) = workspace.inspection.fills_shown();
                if command == NextFill { shown < all } else { shown > 0 }
            }
            ListTabs | NextTab | PreviousTab | MakeActive => workspace.tabs.current().is_some(),
            NextProblem | PreviousProblem => workspace.active.model().is_some(),
            StepCrosshair(..) => has_array,
            _ => true,
        }
    }

    /// Returns `None` if the command is not a switch.
    fn is_on(&self, command: Command) -> Option<bool> {
        let settings = &self.preferences.settings;
        let viewer = &self.panels.views.viewer;
        let is_comparing =
            self.workspace.inspection.display().is_some_and(|shown| shown.compared.is_some());
        Some(match command {
            Xref => self.workspace.active.wants_xref(),
            Live => self.workspace.array.is_live(),
            Orthographic => viewer.solid.camera.orthographic,
            Show(content) if is_comparing => content == SliceContent::Points,
            Show(content) => viewer.content() == Some(content),
            Stretch => viewer.is_stretched(),
            CutsFollowClicks => settings.cuts_follow_clicks,
            Measure => viewer.measurement.is_some(),
            SoftWrap => settings.soft_wrap,
            LightUp => settings.light_up,
            ShowEditor => settings.layout.editor_shown,
            LightTheme => settings.light_theme,
            _ => return None,
        })
    }

    pub fn carry_out(&mut self, request: Request, context: &egui::Context) {
        match request {
            Request::Run(command) => self.run(command, context),
            Request::GoTo(place) => self.workspace.go_to_span(&place),
            Request::Apply(edits) => _ = self.workspace.apply(&edits),
            Request::Open(path) => self.workspace.open(&path),
            Request::OpenExample(example) => self.workspace.open_example(example),
            Request::ShowTab(path) => {
                if let Some(index) = self.workspace.tabs.index_of(&path) {
                    self.workspace.tabs.bring_to_front(index);
                    self.preferences.settings.layout.editor_shown = true;
                }
            }
            Request::CloseTab(path) => self.dialogs.close_tab(&path, &mut self.workspace),
        }
    }

    fn run(&mut self, command: Command, context: &egui::Context) {
        log::debug!("command: {}", command.label());
        let turns_on = self.is_on(command) == Some(false);
        let shows_editor = self.shows_editor();
        let Self { workspace, panels, dialogs, preferences, .. } = self;
        let in_front =
            workspace.tabs.current().map(|document| document.path.clone()).unwrap_or_default();
        let active = workspace.active.path().map(Path::to_owned);
        let viewer = &mut panels.views.viewer;
        let ask_window = |command: ViewportCommand| context.send_viewport_cmd(command);
        let mut edit = |change: &dyn Fn(&mut Document)| {
            if let Some(document) = workspace.tabs.current_mut() {
                change(document);
                document.reveal_and_focus();
            }
        };
        match command {
            NewFile => {
                workspace.open_example(&TEMPLATE);
                preferences.settings.layout.editor_shown = true;
                if let Some(document) = workspace.tabs.current_mut() {
                    document.reveal_and_focus();
                }
            }
            Open => dialogs.choose_file(Purpose::Open, workspace, context),
            Select => dialogs.choose_file(Purpose::Select, workspace, context),
            Recent => unreachable!("Open Recent is a menu, and has no keys"),
            Save => dialogs.save_text(&in_front, AfterSave::Nothing, workspace, context),
            SaveAs => dialogs.choose_file(
                Purpose::SaveText(in_front, AfterSave::Nothing),
                workspace,
                context,
            ),
            SaveImage => dialogs.open(Dialog::SaveImage(panels.views.image_options())),
            Export => dialogs.choose_file(Purpose::Export, workspace, context),
            ExportParts => dialogs.choose_file(Purpose::ExportParts, workspace, context),
            EditOutside => dialogs.save_text(&in_front, AfterSave::EditOutside, workspace, context),
            CloseTab => dialogs.close_tab(&in_front, workspace),
            Quit => ask_window(ViewportCommand::Close),

            Undo => workspace.undo(shows_editor),
            Redo => workspace.redo(shows_editor),
            SelectAll => edit(&|document| document.buffer.select_all()),
            Cut => edit(&|_| ask_window(ViewportCommand::RequestCut)),
            Copy => edit(&|_| ask_window(ViewportCommand::RequestCopy)),
            Paste => edit(&|_| ask_window(ViewportCommand::RequestPaste)),
            Find => panels.text.find_bar.open(FindMode::Find, workspace),
            Replace => panels.text.find_bar.open(FindMode::Replace, workspace),
            GoToLine => panels.text.find_bar.open(FindMode::GoToLine, workspace),
            FindNext | FindPrevious => {
                panels.text.find_bar.find_next(command == FindPrevious, workspace);
            }
            MatchingBrace => edit(&Document::go_to_matching_bracket),
            OpenInclude => {
                let cursor =
                    workspace.tabs.current().map(|document| document.buffer.selection().head);
                workspace.open_include(cursor.unwrap_or_default());
            }
            GoToDefinition => {
                let cursor =
                    workspace.tabs.current().map(|document| document.buffer.selection().head);
                workspace.go_to_definition(cursor.unwrap_or_default());
            }
            FindUses | Outline | QuickFix => {
                let list = match command {
                    FindUses => aid_lists::uses(workspace),
                    Outline => aid_lists::outline(workspace),
                    _ => aid_lists::quick_fixes(workspace),
                };
                if let Some(list) = list {
                    dialogs.open(Dialog::Pick(list));
                }
            }
            Rename => {
                if let Some(name) = workspace.name_to_rename() {
                    dialogs.open(Dialog::Rename(Renaming::of(name)));
                }
            }
            Format => workspace.format(),
            Complete => {
                edit(&|_| ());
                panels.text.editor.offer_completions();
            }
            ToggleComment => edit(&Document::toggle_comment),
            StepNumber(steps) => edit(&|document| {
                if let Some(mut number) = document.number_at(document.buffer.selection().head) {
                    document.step_number(&mut number, steps);
                }
            }),

            MoveLinesUp | MoveLinesDown => {
                edit(&|document| document.buffer.move_lines(command == MoveLinesDown));
            }
            DuplicateLines => edit(&|document| document.buffer.duplicate_lines()),
            AddNextOccurrence => edit(&|document| document.buffer.add_next_occurrence()),
            AddCursorAbove | AddCursorBelow => {
                edit(&|document| document.buffer.add_cursor_in_next_row(command == AddCursorBelow));
            }
            Fold => edit(&Document::fold),
            Unfold => edit(&Document::unfold),
            FoldAll => edit(&Document::fold_all),
            UnfoldAll => edit(&|document| document.buffer.unfold_all()),
            SoftWrap => preferences.settings.soft_wrap = turns_on,
            EditorMenu => {
                edit(&|_| ());
                panels.text.editor.open_context_menu();
            }

            Compile => {
                workspace.active.test_compile();
                panels.status.tab =
                    if workspace.active.wants_xref() { StatusTab::Xref } else { StatusTab::Status };
            }
            Xref => {
                workspace.active.set_xref(turns_on);
                panels.status.tab = if turns_on { StatusTab::Xref } else { StatusTab::Status };
            }
            ViewGer => {
                if workspace.active.ger().is_none() {
                    workspace.active.test_compile();
                }
                dialogs.open(Dialog::Ger);
            }
            NewArray => {
                let present =
                    workspace.array.snapshot().map(|snapshot| snapshot.array().grid().clone());
                dialogs.open(Dialog::NewArray(present.unwrap_or(Grid::planar(DEFAULT_SIZE))));
            }
            OpenArray => dialogs.choose_file(Purpose::OpenArray, workspace, context),
            SaveArray => dialogs.choose_file(Purpose::SaveArray, workspace, context),
            Erase => workspace.array.erase(),
            Insert => {
                if let Some(active) = &active {
                    workspace.array.insert(active);
                }
            }
            Double => workspace.array.double(),
            FinerGrid if workspace.array.recipe().base.has_points() => {
                dialogs.open(Dialog::FinerGrid);
            }
            FinerGrid => workspace.array.finer_grid(false),
            UpdateArray => workspace.array.update(),
            CropToView => workspace.array.regrid(viewer.region_in_view()),
            WholeGrid => workspace.array.regrid(None),
            DefaultPosition => workspace.array.set_transform(Locate::default(), active.as_deref()),
            Live => workspace.array.set_live(turns_on),
            UndoArray => workspace.undo_array(),
            RedoArray => workspace.redo_array(),
            Draw(command) => command.run(self),
            EditArray(command) => command.run(self, context),
            Compare(command) => command.run(self, context),
            Field(command) => command.run(self, context),

            Face(plane) => viewer.solid.camera.face(plane),
            Oblique => viewer.look_obliquely(),
            Orthographic => viewer.solid.camera.orthographic = turns_on,
            Fit => viewer.fit(),
            ResetViews => viewer.reset_cameras(),
            Show(content) => {
                // Choosing the same again goes back to the points, so that one key switches.
                let content = if turns_on { content } else { SliceContent::Points };
                viewer.set_content(content);
                if content != SliceContent::Shapes {
                    preferences.settings.outline = content == SliceContent::Both;
                }
            }
            Stretch => viewer.set_stretched(turns_on),
            CutsFollowClicks => preferences.settings.cuts_follow_clicks = turns_on,
            Measure => {
                viewer.measurement = turns_on.then(Default::default);
                viewer.modifying.set_drawing(false);
            }
            LightUp => preferences.settings.light_up = turns_on,
            PreviousFill | NextFill => {
                let (shown, _) = workspace.inspection.fills_shown();
                workspace.step_to_fill(if command == NextFill {
                    shown + 1
                } else {
                    shown.saturating_sub(1)
                });
            }

            ShowEditor => preferences.settings.layout.editor_shown = turns_on,
            LightTheme => preferences.settings.light_theme = turns_on,
            Larger => preferences.set_scale(preferences.settings.scale + 0.1),
            Smaller => preferences.set_scale(preferences.settings.scale - 0.1),
            NormalSize => preferences.set_scale(1.0),
            ResetLayout => panels.reset_layout(&mut preferences.settings.layout),

            Palette | ListTabs => {
                let picker = if command == Palette {
                    self.command_palette(context)
                } else {
                    self.tab_list()
                };
                self.dialogs.open(Dialog::Pick(picker));
            }
            NextTab | PreviousTab => {
                let tabs = &mut workspace.tabs;
                let count = tabs.documents.len().max(1);
                let step = if command == NextTab { 1 } else { count - 1 };
                tabs.bring_to_front((tabs.focused + step) % count);
            }
            MakeActive => _ = workspace.select(&in_front),
            NextProblem | PreviousProblem => {
                workspace.go_to_next_problem(command == PreviousProblem);
                panels.status.tab = StatusTab::Problems;
            }
            NextPanel | PreviousPanel => {
                panels.focus_next(command == PreviousPanel, context);
                self.event_delay.wait_for_focus(context);
            }
            ShowStatus(tab) => panels.status.tab = tab,
            StepCrosshair(axis, steps) => {
                viewer.crosshair[axis] = viewer.crosshair[axis].round() + f64::from(steps);
            }
            HelpAtCursor | Manual | ListKeys => {
                let link = match (command, workspace.tabs.current_mut()) {
                    (ListKeys, _) => KEYS_PAGE.to_owned(),
                    (HelpAtCursor, Some(document)) if shows_editor => link_for_cursor(document),
                    _ => String::new(),
                };
                dialogs.open(Dialog::Help(Box::new(Help::at(&link, context))));
            }
            About => dialogs.open(Dialog::About),
        }
    }
}
