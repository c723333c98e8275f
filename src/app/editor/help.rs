//! What an instruction takes: under the editor for the cursor, and as a tooltip for the pointer.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Color32, FontId, Rect, Response, TextFormat, Ui, vec2};

use super::colouring::colour_of;
use super::marks::Mark;
use super::page::Page;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::gem::assist::Place;
use crate::gem::instructions::Class;

pub const STRIP_HEIGHT: f32 = 54.0;

pub fn signature_strip(ui: &mut Ui, area: Rect, document: &mut Document) {
    let area = area.shrink2(vec2(8.0, 4.0));
    let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(area));
    ui.shrink_clip_rect(area.expand(2.0));
    match document.place_at(document.buffer.selection().head) {
        Some(place) => {
            let mut text = signature(ui, place);
            text.wrap.max_rows = 3;
            ui.label(text)
        }
        None => ui.label(
            egui::RichText::new("Ctrl+Space lists what may be written here.").small().weak(),
        ),
    };
}

/// The slots with the present one marked, and then its default or else what the instruction does.
fn signature(ui: &Ui, Place { instruction, slot, .. }: Place) -> LayoutJob {
    let (colours, mut job) = (theme::of(ui), LayoutJob::default());
    let (code, prose) = (FontId::monospace(12.0), FontId::proportional(12.5));
    let mut add = |text: &str, font: &FontId, color: Color32, marked: bool| {
        let background = if marked { colours.selection } else { Color32::TRANSPARENT };
        let line_height = Some(15.0);
        job.append(
            text,
            0.0,
            TextFormat {
                font_id: font.clone(),
                color,
                background,
                line_height,
                ..Default::default()
            },
        );
    };
    add(instruction.name(), &code, colour_of(instruction, &colours.syntax), false);
    for (index, one) in instruction.slots.iter().enumerate() {
        add(if index == 0 { "(" } else { ", " }, &code, colours.faint, false);
        let marked = slot == Some(index);
        add(one.name, &code, if marked { colours.strong } else { colours.text }, marked);
    }
    let closing = match instruction.class {
        _ if instruction.slots.is_empty() => "",
        Class::List(_) => ", …)",
        _ => ")",
    };
    add(
        &format!("{closing}{}\n", if instruction.has_scope() { " { }" } else { "" }),
        &code,
        colours.faint,
        false,
    );
    match slot.map(|index| (index, instruction.slots.get(index))) {
        Some((index, Some(one))) => {
            let default = instruction
                .default_of(index)
                .map_or("required".to_owned(), |text| format!("default {text}"));
            add(&format!("{}: {default}.  ", one.name), &prose, colours.strong, false);
        }
        Some((_, None)) => add("This is one value too many.  ", &prose, colours.warning, false),
        None => {}
    }
    add(&instruction.help.replace('`', ""), &prose, colours.faint, false);
    job
}

/// Shows the problems of the line under the pointer, and what the instruction there takes.
pub fn on_hover(ui: &Ui, response: Response, page: &Page, document: &mut Document, marks: &[Mark]) {
    // Typing hides it until the pointer moves again.
    let last_key = egui::Id::unique("last key");
    let (now, typed, still_for) = ui.input(|input| {
        let typed = input
            .events
            .iter()
            .any(|event| matches!(event, egui::Event::Key { .. } | egui::Event::Text(_)));
        (input.time, typed, f64::from(input.pointer.time_since_last_movement()))
    });
    if typed {
        ui.data_mut(|data| data.insert_temp(last_key, now));
    }
    let is_typing =
        ui.data(|data| data.get_temp::<f64>(last_key)).is_some_and(|then| now - then <= still_for);
    let Some(pointer) = response.hover_pos().filter(|_| !is_typing) else { return };
    let line = page.line_at(&document.buffer, pointer);
    let problems: Vec<&Mark> = marks.iter().filter(|mark| mark.line == line).collect();
    let character = page.character_at(ui, &document.buffer, pointer);
    let on_word = character
        .filter(|at| crate::gem::lexer::is_word_character(document.buffer.text().char(*at)));
    let is_number = on_word.is_some_and(|at| document.number_at(at).is_some());
    let place = on_word.and_then(|at| {
        let (nesting, is_prose) = document.syntax.at(&document.buffer, at + 1, false);
        nesting
            .place()
            .filter(|place| !is_prose && (place.slot.is_some() || nesting.follows_name()))
    });
    if problems.is_empty() && place.is_none() && !is_number {
        return;
    }
    response.on_hover_ui_at_pointer(|ui| {
        ui.set_max_width(420.0);
        for mark in problems {
            ui.colored_label(theme::of(ui).severity(mark.severity), &mark.message);
        }
        if let Some(place) = place {
            ui.label(signature(ui, place));
        }
        if is_number {
            ui.small(
                "To change it: drag with Alt or the right button, or press Alt+Up or Alt+Down.",
            );
        } else if place.is_some_and(|place| matches!(place.instruction.class, Class::Include)) {
            ui.small("Ctrl-click opens the file.");
        }
    });
}
