//! The pages of the help, which are those of `docs/`, and the page for the word at the cursor.

use crate::app::state::document::Document;
use crate::base::extension;
use crate::gem::instructions::Instruction;
use crate::model::Language;

macro_rules! pages {
    ($($title:literal: $file:literal,)+) => {
        &[$(($title, $file, include_str!(concat!("../../../docs/", $file)))),+]
    };
}

/// The title, the file name and the text of each page. The first is the start page.
pub static DOCS: &[(&str, &str, &str)] = pages![
    "Tour": "guide.md",
    "The window": "window.md",
    "Drawing and dragging": "drawing.md",
    "The field": "field.md",
    "Comparing": "comparing.md",
    "The GEM language": "language.md",
    "Instructions": "instructions.md",
    "Lua": "lua.md",
    "Diagnostic codes": "diagnostics.md",
    "Arrays": "arrays.md",
    "Refine and fast adjust": "refine.md",
    "Editing arrays": "array-edits.md",
    "Formats": "formats.md",
    "Volumes": "volumes.md",
    "GDML": "gdml.md",
    "Mantid": "mantid.md",
    "GEANT3 and SET": "geant3.md",
    "DF-ISE": "dfise.md",
    "Command line": "command-line.md",
    "Formatting": "formatting.md",
    "Other editors": "editors.md",
    "Figures": "figures.md",
    "Clearances": "clearance.md",
    "Tables of points": "points.md",
    "Safety and limits": "safety.md",
    "Compatibility": "compatibility.md",
    "Installing": "install.md",
    "Rust API": "rust.md",
    "Performance": "performance.md",
    "Architecture": "architecture.md",
];

/// The name of the page that lists the keys. It has no file.
pub const KEYS_PAGE: &str = "keys";

/// Lua's keywords, and the globals that geometry files use.
const LUA_WORDS: &str = "and break do else elseif end false for function if in local nil not or \
    repeat return then true until while _G assert dofile error ipairs math pairs print require \
    simion string table tonumber tostring type unpack";

/// A place in the help, written as a link: a page, and perhaps `#` and an anchor.
pub fn link_for_cursor(document: &mut Document) -> String {
    let page = match document.syntax.language {
        _ if extension(&document.path) == "lua" => "lua.md",
        Language::Gem => return link_in_gem(document),
        Language::Gdml => "gdml.md",
        Language::Mantid => "mantid.md",
        Language::Geant3 => "geant3.md",
        Language::Set => "geant3.md#set",
        Language::DfIse => "dfise.md",
        Language::Stl => "formats.md#stl",
    };
    page.to_owned()
}

fn link_in_gem(document: &mut Document) -> String {
    let entry = |instruction: &Instruction| format!("instructions.md#{}", instruction.name());
    let is_word_character = |c: char| c.is_alphanumeric() || c == '_';
    let cursor = document.buffer.selection().head;
    let (_, line, byte) = document.buffer.line_and_byte(cursor);
    let before = line[..byte].trim_end_matches(is_word_character);
    let after = line[byte..].trim_start_matches(is_word_character);
    let word = &line[before.len()..line.len() - after.len()];
    let instruction = Instruction::named(word);
    // A variable may have the name of an instruction, as `n` and `scale` often do.
    let is_called = after.trim_start().starts_with(['(', '{']) && !before.ends_with('.');
    let is_lua_word = |word: &str| LUA_WORDS.split_whitespace().any(|known| known == word);
    let owner =
        before.strip_suffix('.').and_then(|text| text.rsplit(|c| !is_word_character(c)).next());
    if line.trim_start().starts_with('#') || before.ends_with("$(") || after.starts_with("$(") {
        "lua.md#macros".to_owned()
    } else if let Some(instruction) = instruction.filter(|_| is_called) {
        entry(instruction)
    } else if is_lua_word(word) || owner.is_some_and(is_lua_word) {
        "lua.md".to_owned()
    } else {
        let around = document.place_at(cursor).filter(|place| place.slot.is_some());
        around.map(|place| place.instruction).or(instruction).map(entry).unwrap_or_default()
    }
}
