//! Lines of XML, and the names in them.

use std::collections::HashSet;
use std::fmt::Write as _;

use nalgebra::Matrix3;

use crate::formats::xml::escaped;
use crate::scene::{Transform, Vector};

/// One element, from its name up to its `>`.
pub struct Tag {
    name: String,
    attributes: String,
}

impl Tag {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), attributes: String::new() }
    }

    pub fn text(mut self, attribute: &str, value: &str) -> Self {
        let _ = write!(self.attributes, " {attribute}=\"{}\"", escaped(value));
        self
    }

    pub fn maybe(self, attribute: &str, value: Option<&str>) -> Self {
        value.into_iter().fold(self, |tag, value| tag.text(attribute, value))
    }

    /// With all its digits.
    pub fn number(self, attribute: &str, value: f64) -> Self {
        let is_usual = value == 0.0 || (1e-5..1e15).contains(&value.abs());
        self.text(
            attribute,
            &if is_usual { (value + 0.0).to_string() } else { format!("{value:e}") },
        )
    }

    pub fn vector(self, value: Vector) -> Self {
        self.number("x", value.x).number("y", value.y).number("z", value.z)
    }
}

/// A section of the file.
#[derive(Default)]
pub struct Lines {
    pub text: String,
    depth: usize,
}

impl Lines {
    pub fn add(&mut self, tag: Tag) {
        self.line(format_args!("<{}{}/>", tag.name, tag.attributes));
    }

    pub fn around(&mut self, tag: Tag, content: impl FnOnce(&mut Self)) {
        let (start, depth) = (self.text.len(), self.depth);
        self.line(format_args!("<{}{}>", tag.name, tag.attributes));
        let before = self.text.len();
        self.depth += 1;
        content(self);
        self.depth = depth;
        if self.text.len() == before {
            self.text.truncate(start);
            return self.add(tag);
        }
        self.line(format_args!("</{}>", tag.name));
    }

    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        let _ = writeln!(self.text, "{:1$}{line}", "", 4 + 2 * self.depth);
    }

    /// Leaves out what changes nothing. The schema wants a name for each, which is its place in the text.
    pub fn pose(&mut self, prefix: &str, section: &str, offset: Vector, turn: &Matrix3<f64>) {
        for (tag, unit, value) in [("position", "mm", offset), ("rotation", "rad", angles_of(turn))]
        {
            if value != Vector::zeros() {
                let name = format!("{section}_{tag}_{}", self.text.len());
                self.add(
                    Tag::new(&format!("{prefix}{tag}"))
                        .text("name", &name)
                        .text("unit", unit)
                        .vector(value),
                );
            }
        }
    }
}

/// About x, then y, then z. Each is found after undoing the others, which stays exact where y is a right angle.
fn angles_of(turn: &Matrix3<f64>) -> Vector {
    let level = turn.m11.hypot(turn.m21);
    let (y, z) = (
        libm::atan2(-turn.m31, level),
        if level > 1e-12 { libm::atan2(turn.m21, turn.m11) } else { 0.0 },
    );
    let about_x = Transform::turned(Vector::new(0.0, y, z)).inverse.linear * turn;
    Vector::new(libm::atan2(about_x.m32, about_x.m22), y, z)
        .map(|angle| if angle.abs() < 1e-15 { 0.0 } else { angle })
}

/// Hands out each name once.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    /// A name that is taken gets a suffix in the form of an address, which readers drop again.
    pub fn unique(&mut self, wanted: &str) -> String {
        let wanted = if wanted.is_empty() { "unnamed" } else { wanted };
        let others = (self.0.len()..).map(|number| format!("{wanted}0x{number:06x}"));
        let name = [wanted.to_owned()]
            .into_iter()
            .chain(others)
            .find(|name| !self.0.contains(name))
            .unwrap_or_default();
        self.0.insert(name.clone());
        name
    }
}
