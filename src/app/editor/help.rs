//! Shows the signature of an instruction: in a strip under the editor for the instruction at the
//! cursor, and in a tooltip for the one under the pointer.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Color32, Event, FontId, Rect, Response, RichText, TextFormat, Ui, vec2};

use super::colouring::instruction_colour;
use super::decorations::ProblemMark;
use super::page::Page;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::gem::instructions::InstructionKind;
use crate::gem::lexer::is_word_character;
use crate::ide::{Hover, InstructionPlace};
use crate::model::Language;

pub const STRIP_HEIGHT: f32 = 54.0;

pub fn signature_strip(ui: &mut Ui, area: Rect, document: &mut Document) {
    let area = area.shrink2(vec2(8.0, 4.0));
    let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(area));
    ui.shrink_clip_rect(area.expand(2.0));
    if let Some(place) = document.place_at(document.buffer.selection().head) {
        let mut text = signature(ui, place);
        text.wrap.max_rows = 3;
        ui.label(text);
    } else {
        ui.label(RichText::new("Ctrl+Space lists what may be written here.").small().weak());
    }
}

/// Returns two paragraphs. The first is the instruction with its slots, of which the current one is
/// marked. The second gives that slot's default, and says what the instruction does.
fn signature(ui: &Ui, place: InstructionPlace) -> LayoutJob {
    let instruction = place.instruction;
    let colours = theme::of(ui);
    let format = |font: FontId, colour: Color32| TextFormat {
        line_height: Some(15.0),
        ..TextFormat::simple(font, colour)
    };
    let code = |colour: Color32| format(FontId::monospace(12.0), colour);
    let prose = |colour: Color32| format(FontId::proportional(12.5), colour);
    let mut job = LayoutJob::default();
    let mut add = |text: &str, format: TextFormat| job.append(text, 0.0, format);

    add(instruction.name(), code(instruction_colour(instruction, &colours.syntax)));
    for (index, slot) in instruction.slots.iter().enumerate() {
        add(if index == 0 { "(" } else { ", " }, code(colours.faint));
        if place.slot == Some(index) {
            add(slot.name, TextFormat { background: colours.selection, ..code(colours.strong) });
        } else {
            add(slot.name, code(colours.text));
        }
    }
    let closing = match instruction.kind {
        _ if instruction.slots.is_empty() => "",
        InstructionKind::List(_) => ", …)",
        _ => ")",
    };
    let scope = if instruction.has_scope() { " { }" } else { "" };
    add(&format!("{closing}{scope}\n"), code(colours.faint));

    if let Some(index) = place.slot {
        if let Some(slot) = instruction.slots.get(index) {
            let default = match instruction.default_of(index) {
                Some(value) => format!("default {value}"),
                None => "required".to_owned(),
            };
            add(&format!("{}: {default}.  ", slot.name), prose(colours.strong));
        } else {
            add("This is one value too many.  ", prose(colours.warning));
        }
    }
    add(&instruction.help.replace('`', ""), prose(colours.faint));
    job
}

/// Shows the problems of the line under the pointer, and the signature of the instruction there.
pub fn show_tooltip(
    ui: &Ui,
    response: Response,
    page: &Page,
    document: &mut Document,
    problems: &[ProblemMark],
) {
    // Typing hides the tooltip until the pointer moves again.
    if has_typed_since_pointer_moved(ui) {
        return;
    }
    let Some(pointer) = response.hover_pos() else { return };
    let line = page.line_at(&document.buffer, pointer);
    let problems: Vec<&ProblemMark> =
        problems.iter().filter(|problem| problem.line == line).collect();
    let in_word = page
        .character_at(ui, &document.buffer, pointer)
        .filter(|position| is_word_character(document.buffer.text().char(*position)));
    let is_number = in_word.is_some_and(|position| document.number_at(position).is_some());
    let place = in_word.and_then(|position| instruction_of_character(document, position));
    let variable = in_word.filter(|_| !is_number).and_then(|at| variable_at(document, at));
    let place = place.filter(|_| variable.is_none());
    if problems.is_empty() && place.is_none() && variable.is_none() && !is_number {
        return;
    }
    let is_include =
        place.is_some_and(|place| matches!(place.instruction.kind, InstructionKind::Include));
    response.on_hover_ui_at_pointer(|ui| {
        ui.set_max_width(420.0);
        for problem in problems {
            ui.colored_label(theme::of(ui).severity(problem.severity), &problem.message);
        }
        if let Some(place) = place {
            ui.label(signature(ui, place));
        }
        if let Some(Hover { code, value, .. }) = variable {
            ui.label(RichText::new(code).monospace());
            if let Some(value) = value {
                ui.label(RichText::new(format!("In the last compile: {value}")).strong());
            }
        }
        if is_number {
            ui.small(
                "To change it: drag with Alt or the right button, or press Alt+Up or Alt+Down.",
            );
        } else if is_include {
            ui.small("Ctrl-click opens the file.");
        }
    });
}

/// Returns the definition and the value of the variable that has a character at this position.
fn variable_at(document: &mut Document, position: usize) -> Option<Hover> {
    if document.syntax.language != Language::Gem {
        return None;
    }
    let text = document.buffer.text();
    let before = text.chars_at(position).reversed().take_while(|c| is_word_character(*c)).count();
    let start = text.char_to_byte(position - before);
    let hover = document.hints.hover(document.buffer.revision(), start)?.clone();
    let is_instruction = instruction_of_character(document, position).is_some_and(|place| {
        place.slot.is_none() || hover.code.starts_with(place.instruction.name())
    });
    (!is_instruction || hover.value.is_some()).then_some(hover)
}

/// This records the time of each key, so it must be called in every frame.
fn has_typed_since_pointer_moved(ui: &Ui) -> bool {
    let last_key_id = egui::Id::unique("last key");
    let now = ui.input(|input| input.time);
    let is_key = |event: &Event| matches!(event, Event::Key { .. } | Event::Text(_));
    if ui.input(|input| input.events.iter().any(is_key)) {
        ui.data_mut(|data| data.insert_temp(last_key_id, now));
    }
    let last_key_time = ui.data(|data| data.get_temp::<f64>(last_key_id));
    let time_at_rest = ui.input(|input| f64::from(input.pointer.time_since_last_movement()));
    last_key_time.is_some_and(|time| now - time <= time_at_rest)
}

/// Returns the instruction whose name or values a character belongs to. Returns `None` in a comment
/// or a string.
fn instruction_of_character(document: &mut Document, position: usize) -> Option<InstructionPlace> {
    let state = document.syntax.before(&document.buffer, position + 1);
    if state.is_in_comment_or_string {
        return None;
    }
    let brackets = &state.lexer.brackets;
    brackets.place().filter(|place| place.slot.is_some() || brackets.follows_name())
}
