//! Colours the syntax of one line. GEM is coloured from the same tokens that the compiler reads.

use eframe::egui::text::LayoutJob;
use eframe::egui::{Color32, FontId, TextFormat};

use crate::app::theme::{Colours, SyntaxColours};
use crate::gem::KEYWORDS;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::{Kind, Token};
use crate::model::Language;

/// The XML elements that make up the structure of a geometry. They get the colour of GEM's fills.
const STRUCTURE_ELEMENTS: [&str; 9] = [
    "volume",
    "assembly",
    "physvol",
    "replicavol",
    "divisionvol",
    "paramvol",
    "loop",
    "type",
    "component",
];
/// An XML element whose name contains one of these gets the colour of GEM's transforms.
const TRANSFORM_STEMS: [&str; 3] = ["position", "rotat", "scale"];

pub fn colour_gem_line(
    line: &str,
    tokens: &[Token],
    font: &FontId,
    colours: &Colours,
) -> LayoutJob {
    let syntax = &colours.syntax;
    // This counts the open parentheses of a `$(…)`. A `#` line counts as one that is never closed.
    let is_macro_line = tokens.first().is_some_and(|first| first.kind == Kind::Sign('#'));
    let mut macro_depth = i32::from(is_macro_line);
    colour_tokens(line, tokens, font, colours, |token, up_to_last_token| {
        if token.kind == Kind::Sign('(') && (macro_depth > 0 || up_to_last_token.ends_with('$')) {
            macro_depth += 1;
        }
        let is_in_macro = macro_depth > 0 || token.kind == Kind::Sign('$');
        if is_in_macro && token.kind == Kind::Sign(')') {
            macro_depth -= 1;
        }
        match token.kind {
            Kind::Number(_) => syntax.number,
            Kind::Quoted => syntax.quoted,
            Kind::Comment => syntax.comment,
            _ if is_in_macro || KEYWORDS.contains(&&line[token.range.clone()]) => syntax.lua,
            Kind::Word => match instruction_named_by(line, token) {
                Some(instruction) => instruction_colour(instruction, syntax),
                None => colours.text,
            },
            _ => colours.faint,
        }
    })
}

/// Colours a line of a language other than GEM. In XML the names of elements stand out. In the
/// other languages, the words that begin with a capital do.
pub fn colour_markup_line(
    line: &str,
    tokens: &[Token],
    language: Language,
    font: &FontId,
    colours: &Colours,
) -> LayoutJob {
    let syntax = &colours.syntax;
    colour_tokens(line, tokens, font, colours, |token, _| {
        let before = &line[..token.range.start];
        let word = &line[token.range.clone()];
        match token.kind {
            Kind::Number(_) => syntax.number,
            Kind::Quoted => syntax.quoted,
            Kind::Comment => syntax.comment,
            // The word names an entity, a declaration or a processing instruction.
            Kind::Word if before.ends_with(['&', '!', '?']) => syntax.lua,
            Kind::Word if before.ends_with('<') || before.ends_with("</") => {
                element_colour(word, syntax)
            }
            Kind::Word if !language.is_xml() && word.starts_with(char::is_uppercase) => {
                syntax.shape
            }
            Kind::Word => colours.text,
            _ => colours.faint,
        }
    })
}

/// Gives each token, and the blanks before it, the colour that `colour_of` returns. That function
/// also gets the line up to the end of the previous token.
fn colour_tokens(
    line: &str,
    tokens: &[Token],
    font: &FontId,
    colours: &Colours,
    mut colour_of: impl FnMut(&Token, &str) -> Color32,
) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut done = 0;
    for token in tokens {
        let colour = colour_of(token, &line[..done]);
        job.append(&line[done..token.range.end], 0.0, TextFormat::simple(font.clone(), colour));
        done = token.range.end;
    }
    job.append(&line[done..], 0.0, TextFormat::simple(font.clone(), colours.text));
    job
}

fn element_colour(name: &str, syntax: &SyntaxColours) -> Color32 {
    if STRUCTURE_ELEMENTS.contains(&name) {
        syntax.fill
    } else if TRANSFORM_STEMS.iter().any(|stem| name.contains(stem)) {
        syntax.transform
    } else {
        syntax.shape
    }
}

fn instruction_named_by(line: &str, token: &Token) -> Option<&'static Instruction> {
    // The `p` and the `n` in `pa_define(9,9,9,p,n)` are values, although instructions have those
    // names.
    let is_value = line[token.range.end..].trim_start().starts_with([',', ')', '=']);
    if is_value { None } else { Instruction::named(&line[token.range.clone()]) }
}

pub fn instruction_colour(instruction: &Instruction, syntax: &SyntaxColours) -> Color32 {
    match instruction.kind {
        InstructionKind::PaDefine | InstructionKind::Include => syntax.file,
        InstructionKind::PointKind { .. } => syntax.point_kind,
        InstructionKind::Fill { .. } | InstructionKind::Test { .. } => syntax.fill,
        InstructionKind::Transform(_) => syntax.transform,
        _ => syntax.shape,
    }
}
