//! Colours the syntax of one line. GEM is coloured from the same tokens that the compiler reads.

use eframe::egui::text::LayoutJob;
use eframe::egui::{Color32, FontId, TextFormat};

use crate::app::theme::{Colours, SyntaxColours};
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::{Kind, Token};
use crate::ide::{BracketState, TokenClass, line_classes};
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

/// `state` is the state before the line, and is moved past it.
pub fn colour_gem_line(
    line: &str,
    state: &mut BracketState,
    font: &FontId,
    colours: &Colours,
) -> LayoutJob {
    let classes = line_classes(state, line).into_iter();
    layout(
        line,
        classes.map(|(range, class)| (range.end, class_colour(class, colours))),
        font,
        colours,
    )
}

fn class_colour(class: TokenClass, colours: &Colours) -> Color32 {
    let syntax = &colours.syntax;
    match class {
        TokenClass::Comment => syntax.comment,
        TokenClass::Number => syntax.number,
        TokenClass::String => syntax.quoted,
        TokenClass::Keyword | TokenClass::MacroSign => syntax.lua,
        TokenClass::Sign => colours.faint,
        TokenClass::Word | TokenClass::Variable | TokenClass::Parameter | TokenClass::Field => {
            colours.text
        }
        TokenClass::Function => syntax.function,
        TokenClass::FileInstruction => syntax.file,
        TokenClass::PointKindInstruction => syntax.point_kind,
        TokenClass::FillInstruction => syntax.fill,
        TokenClass::TransformInstruction => syntax.transform,
        TokenClass::ShapeInstruction => syntax.shape,
    }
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
    let colour_of = |token: &Token| {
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
    };
    layout(line, tokens.iter().map(|token| (token.range.end, colour_of(token))), font, colours)
}

/// Gives each token, and the blanks before it, its colour. A token is given by where it ends.
fn layout(
    line: &str,
    tokens: impl Iterator<Item = (usize, Color32)>,
    font: &FontId,
    colours: &Colours,
) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut done = 0;
    for (end, colour) in tokens {
        job.append(&line[done..end], 0.0, TextFormat::simple(font.clone(), colour));
        done = end;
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

pub fn instruction_colour(instruction: &Instruction, syntax: &SyntaxColours) -> Color32 {
    match instruction.kind {
        InstructionKind::PaDefine | InstructionKind::Include => syntax.file,
        InstructionKind::PointKind { .. } => syntax.point_kind,
        InstructionKind::Fill { .. } | InstructionKind::Test { .. } => syntax.fill,
        InstructionKind::Transform(_) => syntax.transform,
        _ => syntax.shape,
    }
}
