//! Tests of the help that need no window.

use egui_kittest::Harness;

use super::*;
use crate::app::state::buffer::Selection;
use crate::app::state::document::Document;
use crate::gem::instructions::INSTRUCTIONS;

/// The context must have run a frame, because the names of the keys depend on the fonts.
fn help() -> Help {
    Help::at("", &Harness::new_ui(|_| ()).ctx)
}

#[test]
fn every_file_of_the_docs_is_a_page() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap() {
        let name = entry.unwrap().file_name();
        assert!(pages::DOCS.iter().any(|(_, file, _)| name == *file), "add {name:?} to `DOCS`");
    }
}

#[test]
fn every_link_and_every_instruction_leads_somewhere() {
    let mut help = help();
    for index in 0..help.pages.len() {
        help.place.page = index;
        let page = &help.pages[index];
        for block in page.blocks.iter().filter(|block| !matches!(block, Block::Code(_))) {
            for link in blocks::links(&block.markdown()) {
                assert!(help.resolve(&link).is_some(), "{link} in {}", page.file);
            }
        }
    }
    for name in INSTRUCTIONS.iter().map(|instruction| instruction.name()) {
        let place = help.resolve(&format!("instructions.md#{name}")).expect(name);
        assert!(matches!(help.pages[place.page].blocks[place.block], Block::Row(_)), "{name}");
    }
}

/// The harness panics if a font lacks a character.
#[test]
fn every_page_can_be_shown_within_its_width() {
    let show = |ui: &mut Ui, help: &mut Help| {
        let right = ui.max_rect().right();
        help.show(ui);
        assert!(ui.min_rect().right() <= right + 1.0, "{}", help.pages[help.place.page].file);
    };
    let mut harness = Harness::builder().with_size(vec2(800.0, 600.0)).build_ui_state(show, help());
    for page in 0..harness.state().pages.len() {
        harness.state_mut().go_to(Place { page, block: 0 });
        harness.step();
    }
}

#[test]
fn the_cursor_chooses_the_page() {
    for (file, text, expected) in [
        ("a.gem", "e(1){ELLI^PSE(1)}", "instructions.md#circle"),
        ("a.gem", "e^(1)", "instructions.md#electrode"),
        ("a.gem", "sphere(1, n^, 3)", "instructions.md#sphere"),
        ("a.gem", "^notin\n{}", "instructions.md#notin"),
        ("a.gem", "# local ^n = 3", "lua.md#macros"),
        ("a.gem", "fo^r i = 1, 2 do end", "lua.md"),
        ("a.gem", "box(math.s^in(1))", "lua.md"),
        ("a.gem", "; größ^e", ""),
        ("a.gem", "^", ""),
        ("a.gdml", "<gdml><b^ox/></gdml>", "gdml.md"),
    ] {
        let mut document = Document::unsaved(file.into(), &text.replace('^', ""));
        document.buffer.select(Selection::at(text.chars().position(|c| c == '^').unwrap()));
        assert_eq!(link_for_cursor(&mut document), expected, "{text}");
    }
}

#[test]
fn a_search_lists_the_entry_of_that_name_first() {
    let mut help = help();
    help.search = "Sphere".to_owned();
    help.run_search();
    assert_eq!(Some(help.results[0].0), help.resolve("instructions.md#sphere"));
}
