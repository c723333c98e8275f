//! Every command once: its name, its tooltip, its keys and its place in the menus.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use super::{
    ArrayCommand, CompareCommand, DrawCommand, FieldCommand, array_edits, comparing, drawing, field,
};
use crate::app::panels::StatusTab;
use crate::app::state::shape_picture::SliceContent;
use crate::render::Plane;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Command {
    NewFile,
    Open,
    Select,
    /// A submenu of files.
    Recent,
    Save,
    SaveAs,
    SaveImage,
    Export,
    ExportParts,
    EditOutside,
    CloseTab,
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    SelectAll,
    Find,
    Replace,
    FindNext,
    FindPrevious,
    GoToLine,
    MatchingBrace,
    OpenInclude,
    GoToDefinition,
    FindUses,
    Outline,
    Rename,
    QuickFix,
    Format,
    Complete,
    ToggleComment,
    /// Changes the number at the cursor by this many units of its last digit.
    StepNumber(i64),
    MoveLinesUp,
    MoveLinesDown,
    DuplicateLines,
    AddNextOccurrence,
    AddCursorAbove,
    AddCursorBelow,
    Fold,
    Unfold,
    FoldAll,
    UnfoldAll,
    SoftWrap,
    EditorMenu,
    Compile,
    Xref,
    ViewGer,
    NewArray,
    OpenArray,
    SaveArray,
    Erase,
    Insert,
    Double,
    FinerGrid,
    UpdateArray,
    CropToView,
    WholeGrid,
    DefaultPosition,
    Live,
    UndoArray,
    RedoArray,
    Draw(DrawCommand),
    EditArray(ArrayCommand),
    Compare(CompareCommand),
    Field(FieldCommand),
    Face(Plane),
    Oblique,
    Fit,
    Orthographic,
    ResetViews,
    /// Makes all the slices show this.
    Show(SliceContent),
    Stretch,
    CutsFollowClicks,
    Measure,
    LightUp,
    PreviousFill,
    NextFill,
    ShowEditor,
    LightTheme,
    Larger,
    Smaller,
    NormalSize,
    ResetLayout,
    Palette,
    ListTabs,
    NextTab,
    PreviousTab,
    MakeActive,
    NextProblem,
    PreviousProblem,
    NextPanel,
    PreviousPanel,
    ShowStatus(StatusTab),
    /// Moves the crosshair along an axis by this many points.
    StepCrosshair(usize, i8),
    HelpAtCursor,
    Manual,
    ListKeys,
    About,
}

use Command::*;

/// The title of each menu, and its groups of commands.
pub const MENUS: [(&str, &[&[Command]]); 8] = [
    (
        "File",
        &[
            &[NewFile, Open, Select, Recent],
            &[Save, SaveAs, Export, ExportParts, SaveImage, EditOutside],
            &[Compile, Xref, ViewGer],
            &[MakeActive, CloseTab, Quit],
        ],
    ),
    (
        "Edit",
        &[
            &[Undo, Redo],
            &[Cut, Copy, Paste, SelectAll],
            &[Find, Replace, FindNext, FindPrevious],
            &[GoToLine, MatchingBrace, OpenInclude],
            &[Complete, ToggleComment],
            &[StepNumber(1), StepNumber(-1), StepNumber(10), StepNumber(-10)],
            &[MoveLinesUp, MoveLinesDown, DuplicateLines],
            &[AddNextOccurrence, AddCursorAbove, AddCursorBelow],
            &[Fold, Unfold, FoldAll, UnfoldAll],
            &[SoftWrap, EditorMenu],
        ],
    ),
    ("Code", &[&[GoToDefinition, FindUses, Outline], &[Rename, QuickFix, Format]]),
    (
        "Array",
        &[
            &[NewArray, OpenArray, SaveArray, Field(FieldCommand::RefineAndSave)],
            &[Erase, Insert, Double, FinerGrid, DefaultPosition],
            &[Live, UpdateArray],
            &[CropToView, WholeGrid],
            &[UndoArray, RedoArray],
        ],
    ),
    (
        "Modify",
        &[
            drawing::FORM_COMMANDS,
            drawing::SHAPE_COMMANDS,
            array_edits::MENU_GROUP,
            comparing::MENU_GROUP,
        ],
    ),
    (
        "View",
        &[
            &[Face(Plane::Xy), Face(Plane::Zy), Face(Plane::Xz), Oblique],
            &[Fit, Orthographic, ResetViews],
            &[
                Show(SliceContent::Points),
                Show(SliceContent::Shapes),
                Show(SliceContent::Both),
                Stretch,
            ],
            field::MENU_GROUP,
            &[Measure, LightUp, CutsFollowClicks],
            &[PreviousFill, NextFill],
        ],
    ),
    (
        "Go",
        &[
            &[ListTabs, NextTab, PreviousTab],
            &[NextProblem, PreviousProblem],
            &[NextPanel, PreviousPanel],
            &[
                ShowStatus(StatusTab::Status),
                ShowStatus(StatusTab::Problems),
                ShowStatus(StatusTab::Probe),
                ShowStatus(StatusTab::Xref),
                ShowStatus(StatusTab::Expanded),
                ShowStatus(StatusTab::Printed),
            ],
            &[
                StepCrosshair(0, 1),
                StepCrosshair(0, -1),
                StepCrosshair(1, 1),
                StepCrosshair(1, -1),
                StepCrosshair(2, 1),
                StepCrosshair(2, -1),
            ],
        ],
    ),
    ("Window", &[&[ShowEditor, ResetLayout], &[LightTheme], &[Larger, Smaller, NormalSize]]),
];

/// The last menu. The examples stand between it and the others.
pub const HELP_MENU: (&str, &[&[Command]]) =
    ("Help", &[&[HelpAtCursor, Manual, ListKeys], &[Palette], &[About]]);

/// Keys that do the same as a command's own.
pub const OTHER_KEYS: [(Command, KeyboardShortcut); 4] = [
    // On many keyboards, the plus sign is Shift and the equals sign.
    (Larger, KeyboardShortcut::new(Modifiers::COMMAND, Key::Equals)),
    (Redo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Y)),
    (NextTab, KeyboardShortcut::new(Modifiers::COMMAND, Key::PageDown)),
    (PreviousTab, KeyboardShortcut::new(Modifiers::COMMAND, Key::PageUp)),
];

impl Command {
    pub fn label(self) -> &'static str {
        self.words().0
    }

    pub fn tooltip(self) -> &'static str {
        self.words().1
    }

    /// The label and the tooltip.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            NewFile => ("New GEM File", "Start a geometry from a small template"),
            Open => ("Open…", "Open a geometry in a new array, with the grid of its pa_define"),
            Select => ("Select…", "Make a geometry the active file, and keep the present array"),
            Recent => ("Open Recent", "The files that were opened last"),
            Save => ("Save", "Save the text of the tab in front"),
            SaveAs => ("Save As…", "Save the text of the tab in front under a new name"),
            SaveImage => (
                "Save Image…",
                "Write the views to a PNG file of any size, or one slice to an SVG file",
            ),
            Export => (
                "Export…",
                "Write the whole picture in another program's format. The extension says which",
            ),
            ExportParts => (
                "Export STL Parts…",
                "Write one mesh for each electrode or part: lens.stl gives lens_1.stl, lens_2.stl",
            ),
            EditOutside => (
                "Edit Outside",
                "Save this file and open it in your own editor. The picture follows what you save there",
            ),
            CloseTab => ("Close Tab", "Close the tab in front"),
            Quit => ("Quit", "Close the window"),
            Undo => ("Undo", "Take back the last change to the text, the array or the transform"),
            Redo => ("Redo", "Repeat the change that was undone last"),
            Cut => ("Cut", "Move the selected text to the clipboard"),
            Copy => ("Copy", "Copy the selected text"),
            Paste => ("Paste", "Insert the clipboard's text"),
            SelectAll => ("Select All", "Select the whole text"),
            Find => ("Find…", "Look for text in the tab in front"),
            Replace => ("Replace…", "Look for text, and put other text in its place"),
            FindNext => ("Find Next", "Select the next match"),
            FindPrevious => ("Find Previous", "Select the previous match"),
            GoToLine => ("Go to Line…", "Put the cursor on a line by its number"),
            MatchingBrace => ("Go to Matching Brace", "Go to the other brace of the marked pair"),
            OpenInclude => ("Open Include", "Open the file that is included at the cursor"),
            GoToDefinition => (
                "Go to Definition",
                "Go to where the name at the cursor is defined, or open the include. Ctrl-click does the same",
            ),
            FindUses => ("Find Uses…", "List the places of the variable or function at the cursor"),
            Outline => ("Outline…", "List the electrodes, includes and functions of this file"),
            Rename => {
                ("Rename…", "Rename the variable or function at the cursor, also in the includes")
            }
            QuickFix => {
                ("Quick Fix…", "List the fixes that are certain, and apply the one you choose")
            }
            Format => ("Format", "Tidy the indentation and the blanks, and change nothing else"),
            Complete => ("Complete", "List the instructions that may be written at the cursor"),
            ToggleComment => {
                ("Toggle Comment", "Turn the selected lines into comments, or back into code")
            }
            StepNumber(1) => {
                ("Increase Number", "Add 1 to the last digit of the number at the cursor")
            }
            StepNumber(-1) => {
                ("Decrease Number", "Subtract 1 from the last digit of the number at the cursor")
            }
            StepNumber(0..) => {
                ("Increase Number More", "Add 10 to the last digit of the number at the cursor")
            }
            StepNumber(_) => (
                "Decrease Number More",
                "Subtract 10 from the last digit of the number at the cursor",
            ),
            MoveLinesUp => ("Move Lines Up", "Exchange the selected lines with the line above"),
            MoveLinesDown => ("Move Lines Down", "Exchange the selected lines with the line below"),
            DuplicateLines => ("Duplicate Lines", "Put a copy of the selected lines below them"),
            AddNextOccurrence => (
                "Add Next Occurrence",
                "Select the word at the cursor, and then add a cursor at its next occurrence",
            ),
            AddCursorAbove => ("Add Cursor Above", "Add a cursor in the row above"),
            AddCursorBelow => ("Add Cursor Below", "Add a cursor in the row below"),
            Fold => ("Fold", "Hide the lines of the block at the cursor"),
            Unfold => ("Unfold", "Show the lines that are folded at the cursor"),
            FoldAll => ("Fold All", "Fold every block"),
            UnfoldAll => ("Unfold All", "Show every line"),
            SoftWrap => ("Soft Wrap", "Show a long line in several rows. The text does not change"),
            EditorMenu => ("Context Menu", "Open the editor's menu at the cursor"),
            Compile => (
                "Compile",
                "Test-compile the active file. Errors and the listing go to its .GER file",
            ),
            Xref => ("Xref", "List how each instruction was understood"),
            ViewGer => ("View .GER", "Show the report of the last Compile"),
            NewArray => ("New Array…", "Replace the array with a blank one"),
            OpenArray => ("Open PA…", "Load a .pa, .pa#, .pa0 or .patxt file"),
            SaveArray => ("Save PA…", "Write the array as .pa#, .pa or .patxt"),
            Erase => ("Erase Entire PA", "Make every point a non-electrode point with potential 0"),
            Insert => {
                ("Insert into PA", "Add the active file to the array, under the initial transform")
            }
            Double => (
                "Double",
                "Put a new point between each pair. The cell size stays, so lengths in mm double",
            ),
            FinerGrid => (
                "Finer Grid",
                "Halve the cell size and insert again. The instrument keeps its size in mm",
            ),
            UpdateArray => {
                ("Update Array", "Build the array again from the present text and settings")
            }
            CropToView => (
                "Crop Array to View",
                "Replace the array by a finer one around what is in view. This changes what is saved",
            ),
            WholeGrid => ("Whole Grid", "Fit the array to the whole geometry again"),
            DefaultPosition => ("Default Position", "Reset the initial transform"),
            Live => ("Live", "Build the array again whenever a file or the transform changes"),
            UndoArray => (
                "Undo Array Change",
                "Take back the last change to the array or the transform, and leave the text alone",
            ),
            RedoArray => {
                ("Redo Array Change", "Repeat the change to the array that was undone last")
            }
            Draw(command) => command.words(),
            EditArray(command) => command.words(),
            Compare(command) => command.words(),
            Field(command) => command.words(),
            Face(Plane::Xy) => {
                ("Face XY", "Look along z. Choose it again to look from the other side")
            }
            Face(Plane::Zy) => {
                ("Face ZY", "Look along x. Choose it again to look from the other side")
            }
            Face(Plane::Xz) => {
                ("Face XZ", "Look along y. Choose it again to look from the other side")
            }
            Oblique => ("Oblique", "Look from the starting direction"),
            Fit => ("Fit", "Zoom every view to the metal that is shown"),
            Orthographic => ("Orthographic", "Draw the 3D view without perspective"),
            ResetViews => ("Reset Views", "Bring the whole array back into every view"),
            Show(SliceContent::Points) => {
                ("Points", "Show the points of the array, which are what is saved")
            }
            Show(SliceContent::Shapes) => ("Shapes", "Show the exact shapes, at any zoom"),
            Show(SliceContent::Both) => {
                ("Both", "Show the points with the outline of the exact shapes")
            }
            Stretch => {
                ("Stretch Slices", "Give each axis its own scale, so that the model fills the pane")
            }
            CutsFollowClicks => (
                "Cuts Follow Clicks",
                "Move the crosshair with each click, and not only with a double click",
            ),
            Measure => (
                "Measure",
                "Click two places, or drag in a slice, to measure between surfaces and corners",
            ),
            LightUp => (
                "Light Up at Cursor",
                "Highlight in the views what the instruction at the cursor draws",
            ),
            PreviousFill => ("Previous Fill", "Show the array as it was one fill earlier"),
            NextFill => ("Next Fill", "Show the array as it was one fill later"),
            ShowEditor => ("Show Editor", "Turn this off if you write in your own editor"),
            LightTheme => ("Light Theme", "Show dark text on a light background"),
            Larger => ("Larger Interface", "Enlarge the text and the controls"),
            Smaller => ("Smaller Interface", "Shrink the text and the controls"),
            NormalSize => ("Normal Size", "Give the text and the controls their normal size"),
            ResetLayout => ("Reset Layout", "Give every panel its original size"),
            Palette => ("Command Palette…", "Find any command, example or recent file by its name"),
            ListTabs => ("List Tabs…", "Find an open file by its name"),
            NextTab => ("Next Tab", "Bring the tab at the right to the front"),
            PreviousTab => ("Previous Tab", "Bring the tab at the left to the front"),
            MakeActive => ("Make Tab Active", "Compile the file in front, and keep the array"),
            NextProblem => ("Next Problem", "Put the cursor on the next error or warning"),
            PreviousProblem => {
                ("Previous Problem", "Put the cursor on the previous error or warning")
            }
            NextPanel => (
                "Next Panel",
                "Move the focus to the next panel: editor, side panel, status panel, views",
            ),
            PreviousPanel => ("Previous Panel", "Move the keyboard back by one panel"),
            ShowStatus(StatusTab::Status) => {
                ("Show Status", "Show the result of the last compile and action")
            }
            ShowStatus(StatusTab::Problems) => ("Show Problems", "List every error and warning"),
            ShowStatus(StatusTab::Probe) => {
                ("Show Probe", "Describe what is selected, or the point at the crosshair")
            }
            ShowStatus(StatusTab::Xref) => ("Show Xref", "Show the listing that Xref has made"),
            ShowStatus(StatusTab::Expanded) => {
                ("Show Expanded", "Show the text after its macros have run")
            }
            ShowStatus(StatusTab::Printed) => ("Show Printed", "Show what the file's Lua printed"),
            StepCrosshair(0, 0..) => ("Crosshair +x", "Move the crosshair one point toward +x"),
            StepCrosshair(0, _) => ("Crosshair -x", "Move the crosshair one point toward -x"),
            StepCrosshair(1, 0..) => ("Crosshair +y", "Move the crosshair one point toward +y"),
            StepCrosshair(1, _) => ("Crosshair -y", "Move the crosshair one point toward -y"),
            StepCrosshair(_, 0..) => ("Crosshair +z", "Move the crosshair one point toward +z"),
            StepCrosshair(..) => ("Crosshair -z", "Move the crosshair one point toward -z"),
            HelpAtCursor => ("Help at Cursor", "Open the manual at the word that the cursor is on"),
            Manual => ("Manual", "Read and search the manual"),
            ListKeys => ("Keys", "List the keyboard shortcuts"),
            About => ("About geomf", "Show the version, and how to use the mouse"),
        }
    }

    pub fn keys(self) -> Option<KeyboardShortcut> {
        let (none, ctrl, shift) = (Modifiers::NONE, Modifiers::COMMAND, Modifiers::SHIFT);
        let (modifiers, key) = match self {
            NewFile => (ctrl, Key::N),
            Open => (ctrl, Key::O),
            Select => (ctrl | shift, Key::O),
            Save => (ctrl, Key::S),
            SaveAs => (ctrl | shift, Key::S),
            SaveArray => (ctrl, Key::E),
            SaveImage => (ctrl | shift, Key::E),
            CloseTab => (ctrl, Key::W),
            Quit => (ctrl, Key::Q),
            Undo => (ctrl, Key::Z),
            Redo => (ctrl | shift, Key::Z),
            Cut => (ctrl, Key::X),
            Copy => (ctrl, Key::C),
            Paste => (ctrl, Key::V),
            SelectAll => (ctrl, Key::A),
            Find => (ctrl, Key::F),
            Replace => (ctrl, Key::H),
            FindNext => (none, Key::F3),
            FindPrevious => (shift, Key::F3),
            GoToLine => (ctrl, Key::G),
            MatchingBrace => (ctrl, Key::B),
            GoToDefinition => (none, Key::F12),
            FindUses => (shift, Key::F12),
            Outline => (ctrl, Key::R),
            Rename => (none, Key::F2),
            QuickFix => (ctrl, Key::Period),
            Format => (ctrl | shift, Key::I),
            Complete => (ctrl, Key::Space),
            ToggleComment => (ctrl, Key::Slash),
            StepNumber(steps) => (
                if steps.abs() == 1 { Modifiers::ALT } else { Modifiers::ALT | shift },
                if steps > 0 { Key::ArrowUp } else { Key::ArrowDown },
            ),
            MoveLinesUp => (ctrl | shift, Key::ArrowUp),
            MoveLinesDown => (ctrl | shift, Key::ArrowDown),
            DuplicateLines => (ctrl | shift, Key::D),
            AddNextOccurrence => (ctrl, Key::D),
            AddCursorAbove => (ctrl | Modifiers::ALT, Key::ArrowUp),
            AddCursorBelow => (ctrl | Modifiers::ALT, Key::ArrowDown),
            Fold => (ctrl, Key::OpenBracket),
            Unfold => (ctrl, Key::CloseBracket),
            SoftWrap => (ctrl, Key::K),
            EditorMenu => (shift, Key::F10),
            Compile => (none, Key::F5),
            Insert => (none, Key::F6),
            FinerGrid => (none, Key::F7),
            UpdateArray => (ctrl, Key::U),
            NextFill => (none, Key::F8),
            PreviousFill => (shift, Key::F8),
            ShowEditor => (none, Key::F9),
            Face(Plane::Xy) => (ctrl, Key::Num1),
            Face(Plane::Zy) => (ctrl, Key::Num2),
            Face(Plane::Xz) => (ctrl, Key::Num3),
            Oblique => (ctrl, Key::Num4),
            Orthographic => (ctrl, Key::Num5),
            Fit => (none, Key::F4),
            Show(SliceContent::Shapes) => (ctrl | shift, Key::L),
            Show(SliceContent::Both) => (ctrl, Key::L),
            Measure => (ctrl, Key::M),
            Larger => (ctrl, Key::Plus),
            Smaller => (ctrl, Key::Minus),
            NormalSize => (ctrl, Key::Num0),
            Palette => (ctrl | shift, Key::P),
            ListTabs => (ctrl, Key::P),
            // macOS keeps Command+Tab for itself.
            NextTab => (Modifiers::CTRL, Key::Tab),
            PreviousTab => (Modifiers::CTRL | shift, Key::Tab),
            NextProblem => (ctrl, Key::J),
            PreviousProblem => (ctrl | shift, Key::J),
            NextPanel => (ctrl, Key::F6),
            PreviousPanel => (ctrl | shift, Key::F6),
            ShowStatus(StatusTab::Problems) => (ctrl | shift, Key::M),
            StepCrosshair(0, steps) => {
                (Modifiers::ALT, if steps > 0 { Key::End } else { Key::Home })
            }
            StepCrosshair(axis, steps) => (
                if axis == 1 { Modifiers::ALT } else { Modifiers::ALT | shift },
                if steps > 0 { Key::PageUp } else { Key::PageDown },
            ),
            HelpAtCursor => (none, Key::F1),
            Draw(command) => return command.keys(),
            EditArray(command) => return command.keys(),
            Compare(command) => return command.keys(),
            Field(command) => return command.keys(),
            _ => return None,
        };
        Some(KeyboardShortcut::new(modifiers, key))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let menus = MENUS.into_iter().chain([HELP_MENU]);
        menus.flat_map(|(_, groups)| groups.iter().copied().flatten().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_have_the_same_keys() {
        let own = Command::all().filter_map(|command| Some((command, command.keys()?)));
        let all: Vec<_> = own.chain(OTHER_KEYS).collect();
        for (index, (command, keys)) in all.iter().enumerate() {
            let earlier = all[..index].iter().find(|(_, other)| other == keys);
            assert!(earlier.is_none(), "{command:?} and {earlier:?}");
        }
    }
}
