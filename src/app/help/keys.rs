//! Writes the page that lists the keys.

use eframe::egui::Context;

use crate::app::commands::{Command, HELP_MENU, MENUS};
use crate::app::viewer::{SLICE_HELP, SOLID_HELP};

const START: &str = "# Keys

Every command is in a menu and in the command palette, also those that have no keys.

## Moving around

| keys | do |
|---|---|
| F10, or Alt and a menu's letter | Open a menu. The arrows and Enter choose from it. On macOS, only F10 does this. |
| Tab, Shift+Tab | Go to the next or the previous control, outside the editor. |
| Enter, Space | Press the control that has the keyboard. |
| Escape | Close a menu or a dialog, or go back to the editor. |

";

const END: &str = "## In the editor

| keys | do |
|---|---|
| Arrows, Home, End, Page Up, Page Down | Move the cursor. With Shift, they select. |
| Ctrl+Left, Ctrl+Right | Move by a word. On macOS, use Option. |
| Ctrl+Home, Ctrl+End | Go to the start or the end of the text. |
| Ctrl+Backspace, Ctrl+Delete | Delete a word. On macOS, use Option. |
| Tab, Shift+Tab | Indent the selected lines, or take their indent away. |
| Tab, Enter | Take the marked entry of the list of completions. |
| Escape | Close that list, or go back to one cursor, or drop the selection. |

## In the help

| keys | do |
|---|---|
| Any text | Search all pages. Up and Down go through the results, and Enter ends the search. |
| Up, Down, Page Up, Page Down, Home, End | Scroll. |
| Ctrl+Page Down, Ctrl+Page Up | Show the next or the previous page. |
| Tab, Enter | Go to a link, and follow it. |
| Alt+Left | Go back. |

## In the views

Escape ends a measurement, and cancels a drag or a drawing. While you draw or drag, Ctrl turns snapping
off, and Shift keeps to one axis. The Go menu has the keys of the crosshair.
";

pub fn page(context: &Context) -> String {
    let mut text = START.to_owned();
    for (title, groups) in MENUS.into_iter().chain([HELP_MENU]) {
        text += &format!("## {title} menu\n\n| keys | command | does |\n|---|---|---|\n");
        for command in groups.iter().copied().flatten() {
            text += &row(*command, context);
        }
        text += "\n";
    }
    format!("{text}{END}\n{SOLID_HELP}\n\n{SLICE_HELP}\n")
}

/// Returns an empty string for a command that has no keys.
fn row(command: Command, context: &Context) -> String {
    let keys = command.key_names(context).join(", ");
    if keys.is_empty() {
        return keys;
    }
    format!("| {keys} | {} | {}. |\n", command.label(), command.tooltip())
}
