//! Measures text, and gives the outlines of its letters. The fonts are part of the program, so a
//! figure looks the same on every computer.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId, OutlineCurve, Point};
use tiny_skia::{Path, PathBuilder};

/// A character comes from the first font that has it.
static FONTS: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::HACK_REGULAR]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the built-in fonts are valid"))
});

/// The id of the box that a font draws for a character that it lacks.
const MISSING: GlyphId = GlyphId(0);

/// The shape of one character in a font.
struct Glyph {
    font: &'static FontRef<'static>,
    id: GlyphId,
}

impl Glyph {
    fn of(character: char) -> Self {
        let mut glyphs = FONTS.iter().map(|font| Self { font, id: font.glyph_id(character) });
        glyphs.find(|glyph| glyph.id != MISSING).unwrap_or(Self { font: &FONTS[0], id: MISSING })
    }

    /// Converts a length from the font's own units to multiples of the font size.
    fn relative(&self, length: f32) -> f32 {
        length / self.font.units_per_em().unwrap_or(1000.0)
    }

    /// Returns the distance to the next character, as a multiple of the font size.
    fn advance(&self) -> f32 {
        self.relative(self.font.h_advance_unscaled(self.id))
    }
}

/// Returns the characters of a text as they are shown. White space becomes a space. A control
/// character, which has no shape and which XML cannot hold, becomes U+FFFD.
pub fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|character| match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    })
}

/// Returns the width to leave for a text. It has some slack, because the viewer of an SVG file
/// uses a font of its own.
pub fn room_for(text: &str, size: f64) -> f64 {
    const SLACK: f64 = 1.08;
    // Most of the characters that our fonts lack are East Asian, and those are square.
    let width = |glyph: Glyph| if glyph.id == MISSING { 1.0 } else { f64::from(glyph.advance()) };
    SLACK * size * printable(text).map(Glyph::of).map(width).sum::<f64>()
}

/// Returns a text that fits into `room`. If it is too long, its middle is left out, because
/// similar names often differ only at the end.
pub fn shortened(text: &str, size: f64, room: f64) -> String {
    if room_for(text, size) <= room + 0.01 {
        return text.to_owned();
    }
    let characters: Vec<char> = text.chars().collect();
    let keeping = |count: usize| {
        let start = &characters[..count.div_ceil(2)];
        let end = &characters[characters.len() - count / 2..];
        start.iter().chain(&['…']).chain(end).collect::<String>()
    };
    let counts: Vec<usize> = (0..characters.len()).collect();
    let fitting = counts.partition_point(|count| room_for(&keeping(*count), size) <= room);
    keeping(fitting.saturating_sub(1))
}

/// Returns the outline of a text, and its width. The text starts at (0, 0), and y runs downward.
/// Returns `None` if the text has nothing to draw.
pub fn outline(text: &str, size: f32) -> Option<(Path, f32)> {
    let mut path = PathBuilder::new();
    let mut width = 0.0;
    for glyph in printable(text).map(Glyph::of) {
        let scale = size * glyph.relative(1.0);
        let place = |point: Point| (width + scale * point.x, -scale * point.y);
        let curves = glyph.font.outline(glyph.id).map(|outline| outline.curves);
        let mut last_end = None;
        for curve in curves.unwrap_or_default() {
            let (OutlineCurve::Line(start, end)
            | OutlineCurve::Quad(start, _, end)
            | OutlineCurve::Cubic(start, _, _, end)) = curve;
            if last_end != Some(start) {
                let (x, y) = place(start);
                path.move_to(x, y);
            }
            last_end = Some(end);
            let (x, y) = place(end);
            match curve {
                OutlineCurve::Line(..) => path.line_to(x, y),
                OutlineCurve::Quad(_, control, _) => {
                    let (x1, y1) = place(control);
                    path.quad_to(x1, y1, x, y);
                }
                OutlineCurve::Cubic(_, first, second, _) => {
                    let (x1, y1) = place(first);
                    let (x2, y2) = place(second);
                    path.cubic_to(x1, y1, x2, y2, x, y);
                }
            }
        }
        width += size * glyph.advance();
    }
    Some((path.finish()?, width))
}
