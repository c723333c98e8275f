//! A picture that has been laid out, and can be saved as a PNG or an SVG file.
//!
//! Lengths are in pixels. Positions are measured from the top left corner, rightward and downward.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::Path;

use super::{raster, svg};
use crate::base::{Diagnostic, Failure, codes, extension, write_whole};
use crate::render::Image;

/// The formats in which a picture can be saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Png,
    Svg,
}

impl PictureFormat {
    /// Returns the format that the extension of a file's name asks for.
    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        match extension(path).as_str() {
            "png" => Ok(Self::Png),
            "svg" => Ok(Self::Svg),
            _ => {
                let message = "the picture's name must end in .png or .svg";
                Err(Diagnostic::error(codes::UNKNOWN_OUTPUT_FORMAT, message))
            }
        }
    }
}

/// A rectangle whose sides are level and upright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// Returns the position at fractions of the width and the height from the bottom left corner.
    pub fn at(&self, [rightward, upward]: [f64; 2]) -> [f64; 2] {
        [self.left + rightward * self.width, self.bottom() - upward * self.height]
    }

    /// Returns the width and the height in whole pixels.
    pub fn pixels(&self) -> [u32; 2] {
        [self.width as u32, self.height as u32]
    }

    pub fn contains(&self, [x, y]: [f64; 2]) -> bool {
        (self.left..=self.right()).contains(&x) && (self.top..=self.bottom()).contains(&y)
    }

    /// Whether another area lies wholly inside this one.
    pub fn holds(&self, other: &Self) -> bool {
        let holds_width = self.left <= other.left && other.right() <= self.right();
        holds_width && self.top <= other.top && other.bottom() <= self.bottom()
    }

    /// Returns the part of a straight line that is inside the area, if there is one.
    pub fn clip(&self, [from, to]: [[f64; 2]; 2]) -> Option<[[f64; 2]; 2]> {
        let mut entry: f64 = 0.0;
        let mut exit: f64 = 1.0;
        let limits = [[self.left, self.right()], [self.top, self.bottom()]];
        for (side, [low, high]) in limits.into_iter().enumerate() {
            let change = to[side] - from[side];
            if change != 0.0 && change.is_finite() {
                let [first, second] = [low, high].map(|limit| (limit - from[side]) / change);
                entry = entry.max(first.min(second));
                exit = exit.min(first.max(second));
            } else if change != 0.0 || !(low..=high).contains(&from[side]) {
                return None;
            }
        }
        let at = |share: f64| [0, 1].map(|side| from[side] + share * (to[side] - from[side]));
        (entry <= exit).then(|| [at(entry), at(exit)])
    }

    /// Returns the area with a margin added on every side.
    pub fn grown(&self, margin: f64) -> Self {
        Self {
            left: self.left - margin,
            top: self.top - margin,
            width: self.width + 2.0 * margin,
            height: self.height + 2.0 * margin,
        }
    }
}

/// Which part of a text lies at its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text.
#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    /// A position on the baseline.
    pub position: [f64; 2],
    pub anchor: Anchor,
    /// The size of the font.
    pub size: f64,
    pub colour: [u8; 3],
    /// Whether the text is turned, so that it is read from the bottom up.
    pub is_turned: bool,
}

/// One thing that is drawn.
pub enum Mark {
    /// A filled rectangle. Straight lines are drawn like this too, so that they are sharp.
    Rectangle(Area, [u8; 3]),
    /// The border of a rectangle. It lies just outside the area, so it hides nothing.
    Border {
        area: Area,
        width: f64,
        colour: [u8; 3],
    },
    /// A line through at least two positions, with round ends.
    Curve {
        points: Vec<[f64; 2]>,
        width: f64,
        colour: [u8; 3],
    },
    Text(Text),
    /// An image with its top left corner. It is drawn pixel for pixel.
    Image([f64; 2], Image),
}

/// Returns a circle that is drawn with a line of this width.
pub fn ring([x, y]: [f64; 2], radius: f64, width: f64, colour: [u8; 3]) -> Mark {
    const PIECES: u32 = 32;
    let angles = (0..=PIECES).map(|piece| TAU * f64::from(piece) / f64::from(PIECES));
    let points = angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]);
    Mark::Curve { points: points.collect(), width, colour }
}

/// Marks on a background. A later mark covers an earlier one.
pub struct Drawing {
    pub size: [u32; 2],
    pub background: [u8; 3],
    pub marks: Vec<Mark>,
}

impl Drawing {
    /// Writes a PNG or an SVG file, as the extension of `path` says.
    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        match PictureFormat::of(path)? {
            PictureFormat::Png => raster::draw(self)?.save(path),
            PictureFormat::Svg => write_whole(path, |file| {
                let written = svg::document(self).and_then(|text| file.write_all(text.as_bytes()));
                written.map_err(|error| {
                    Diagnostic::error(codes::FILE_UNWRITABLE, error.to_string()).into()
                })
            }),
        }
    }
}
