//! Colours one line: of GEM from the compiler's own tokens, or of another language.

use eframe::egui::text::LayoutJob;
use eframe::egui::{Color32, FontId, TextFormat};

use crate::app::theme::{Colours, SyntaxColours};
use crate::gem::KEYWORDS;
use crate::gem::instructions::{Class, Instruction};
use crate::gem::lexer::{Kind, Token};
use crate::language::Language;

pub fn coloured(line: &str, tokens: &[Token], font: &FontId, colours: &Colours) -> LayoutJob {
    let (mut job, mut done, syntax) = (LayoutJob::default(), 0, &colours.syntax);
    // The parentheses that are open in a `$(…)`. A `#` line counts as one that is never closed.
    let mut macro_depth =
        i32::from(tokens.first().is_some_and(|first| first.kind == Kind::Sign('#')));
    for token in tokens {
        let opens =
            token.kind == Kind::Sign('(') && (macro_depth > 0 || line[..done].ends_with('$'));
        macro_depth += i32::from(opens);
        let in_macro = macro_depth > 0 || token.kind == Kind::Sign('$');
        macro_depth -= i32::from(in_macro && token.kind == Kind::Sign(')'));
        let colour = match token.kind {
            Kind::Number(_) => syntax.number,
            Kind::Quoted => syntax.quoted,
            Kind::Comment => syntax.comment,
            _ if in_macro || KEYWORDS.contains(&&line[token.range.clone()]) => syntax.lua,
            Kind::Word => {
                instruction_at(line, token).map_or(colours.text, |one| colour_of(one, syntax))
            }
            _ => colours.faint,
        };
        job.append(&line[done..token.range.end], 0.0, TextFormat::simple(font.clone(), colour));
        done = token.range.end;
    }
    job.append(&line[done..], 0.0, TextFormat::simple(font.clone(), colours.text));
    job
}

/// Element names stand out in XML, and the first word of a line in the others.
pub fn coloured_markup(
    line: &str,
    tokens: &[Token],
    language: Language,
    font: &FontId,
    colours: &Colours,
) -> LayoutJob {
    const STRUCTURE: &str =
        "volume assembly physvol replicavol divisionvol paramvol loop type component";
    let (mut job, mut done, syntax) = (LayoutJob::default(), 0, &colours.syntax);
    for token in tokens {
        let (before, word) = (&line[..token.range.start], &line[token.range.clone()]);
        let colour = match token.kind {
            Kind::Number(_) => syntax.number,
            Kind::Quoted => syntax.quoted,
            Kind::Comment => syntax.comment,
            Kind::Word if before.ends_with(['&', '!', '?']) => syntax.lua,
            Kind::Word if before.ends_with('<') || before.ends_with("</") => match word {
                _ if STRUCTURE.split(' ').any(|tag| tag == word) => syntax.fill,
                _ if ["position", "rotat", "scale"].iter().any(|start| word.contains(start)) => {
                    syntax.transform
                }
                _ => syntax.shape,
            },
            Kind::Word if !language.is_xml() && word.starts_with(char::is_uppercase) => {
                syntax.shape
            }
            Kind::Word => colours.text,
            _ => colours.faint,
        };
        job.append(&line[done..token.range.end], 0.0, TextFormat::simple(font.clone(), colour));
        done = token.range.end;
    }
    job.append(&line[done..], 0.0, TextFormat::simple(font.clone(), colours.text));
    job
}

fn instruction_at(line: &str, token: &Token) -> Option<&'static Instruction> {
    // The `p` and `n` in `pa_define(9,9,9,p,n)` are values.
    let is_value = line[token.range.end..].trim_start().starts_with([',', ')', '=']);
    Instruction::named(&line[token.range.clone()]).filter(|_| !is_value)
}

pub fn colour_of(instruction: &Instruction, syntax: &SyntaxColours) -> Color32 {
    match instruction.class {
        Class::PaDefine | Class::Include => syntax.file,
        Class::Paint { .. } => syntax.paint,
        Class::Fill { .. } | Class::Test { .. } => syntax.fill,
        Class::Transform(_) => syntax.transform,
        _ => syntax.shape,
    }
}
