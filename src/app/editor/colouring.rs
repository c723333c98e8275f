//! Colours one line of GEM, with the compiler's own lexer.

use eframe::egui::text::LayoutJob;
use eframe::egui::{Color32, FontId, TextFormat};

use crate::app::theme::{self, syntax};
use crate::gem::KEYWORDS;
use crate::gem::instructions::{Class, Instruction};
use crate::gem::lexer::{Kind, Lexer, Token};

pub fn coloured(line: &str, font: &FontId) -> LayoutJob {
    let (mut job, mut done) = (LayoutJob::default(), 0);
    for token in Lexer::new(line) {
        let colour = match token.kind {
            Kind::MacroLine | Kind::Macro { .. } => syntax::MACRO,
            Kind::Word if KEYWORDS.contains(&&line[token.range.clone()]) => syntax::MACRO,
            Kind::Word => word_colour(instruction_at(line, &token)),
            Kind::Number(_) => syntax::NUMBER,
            Kind::Quoted => syntax::QUOTED,
            Kind::Comment => syntax::COMMENT,
            Kind::Sign(_) => theme::FAINT,
        };
        job.append(&line[done..token.range.end], 0.0, TextFormat::simple(font.clone(), colour));
        done = token.range.end;
    }
    job.append(&line[done..], 0.0, TextFormat::simple(font.clone(), theme::TEXT));
    job
}

pub fn instruction_at(line: &str, token: &Token) -> Option<&'static Instruction> {
    // The `p` and `n` in `pa_define(9,9,9,p,n)` are values.
    let is_value = line[token.range.end..].trim_start().starts_with([',', ')', '=']);
    Instruction::named(&line[token.range.clone()]).filter(|_| !is_value)
}

fn word_colour(instruction: Option<&Instruction>) -> Color32 {
    match instruction.map(|instruction| instruction.class) {
        None => theme::TEXT,
        Some(Class::PaDefine | Class::Include) => syntax::FILE,
        Some(Class::Paint { .. }) => syntax::PAINT,
        Some(Class::Fill { .. } | Class::Test { .. }) => syntax::FILL,
        Some(Class::Transform(_)) => syntax::TRANSFORM,
        Some(_) => syntax::SHAPE,
    }
}
