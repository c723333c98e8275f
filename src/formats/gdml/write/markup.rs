//! Builds the XML text of a GDML file, and keeps the names in it unique.

use std::collections::HashSet;
use std::fmt::Write as _;

use nalgebra::Matrix3;

use crate::formats::xml::escaped;
use crate::geometry::{Transform, Vector};

/// The name and the attributes of one element. Attributes are written in the order they are added.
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

    pub fn optional_text(self, attribute: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => self.text(attribute, value),
            None => self,
        }
    }

    /// Adds a number with all its digits, so that it is read back as exactly the same value.
    pub fn number(self, attribute: &str, value: f64) -> Self {
        let is_ordinary_size = value == 0.0 || (1e-5..1e15).contains(&value.abs());
        // Adding 0 turns -0 into 0.
        let text = if is_ordinary_size { (value + 0.0).to_string() } else { format!("{value:e}") };
        self.text(attribute, &text)
    }

    pub fn optional_number(self, attribute: &str, value: Option<f64>) -> Self {
        match value {
            Some(value) => self.number(attribute, value),
            None => self,
        }
    }

    /// Adds the attributes `x`, `y` and `z`.
    pub fn vector(self, value: Vector) -> Self {
        self.number("x", value.x).number("y", value.y).number("z", value.z)
    }
}

/// The indented lines inside one section of the file, such as `<solids>`.
#[derive(Default)]
pub struct Section {
    pub text: String,
    /// How many elements are open inside the section.
    depth: usize,
}

impl Section {
    /// Adds an element that has no children.
    pub fn add(&mut self, tag: Tag) {
        self.add_line(format_args!("<{}{}/>", tag.name, tag.attributes));
    }

    /// Adds an element, with the children that `add_children` adds. If it adds none, the element is
    /// written as `<tag/>`.
    pub fn add_with_children(&mut self, tag: Tag, add_children: impl FnOnce(&mut Self)) {
        let element_start = self.text.len();
        self.add_line(format_args!("<{}{}>", tag.name, tag.attributes));
        let children_start = self.text.len();
        self.depth += 1;
        add_children(self);
        self.depth -= 1;
        if self.text.len() == children_start {
            self.text.truncate(element_start);
            self.add(tag);
        } else {
            self.add_line(format_args!("</{}>", tag.name));
        }
    }

    fn add_line(&mut self, line: std::fmt::Arguments<'_>) {
        let indent = 4 + 2 * self.depth;
        let _ = writeln!(self.text, "{:indent$}{line}", "");
    }

    /// Adds a position and a rotation, each only if it is not zero. `tag_prefix` is `first` for the
    /// first operand of a boolean, and is otherwise empty.
    ///
    /// The schema requires a name for each. The name starts with `name_prefix`, and the element's
    /// offset in the section makes it unique.
    pub fn add_pose(
        &mut self,
        tag_prefix: &str,
        name_prefix: &str,
        position: Vector,
        rotation: &Matrix3<f64>,
    ) {
        let angles = rotation_angles(rotation);
        for (kind, unit, value) in [("position", "mm", position), ("rotation", "rad", angles)] {
            if value != Vector::zeros() {
                let name = format!("{name_prefix}_{kind}_{}", self.text.len());
                let tag = Tag::new(&format!("{tag_prefix}{kind}"));
                self.add(tag.text("name", &name).text("unit", unit).vector(value));
            }
        }
    }
}

/// Splits a rotation into angles about x, then y, then z.
///
/// The angle about x is found after the other two have been undone. This stays exact even where
/// the angle about y is a right angle.
fn rotation_angles(rotation: &Matrix3<f64>) -> Vector {
    let cos_y = rotation.m11.hypot(rotation.m21);
    let y = libm::atan2(-rotation.m31, cos_y);
    let z = if cos_y > 1e-12 { libm::atan2(rotation.m21, rotation.m11) } else { 0.0 };
    let about_x = Transform::turned(Vector::new(0.0, y, z)).inverse.linear * rotation;
    let x = libm::atan2(about_x.m32, about_x.m22);
    Vector::new(x, y, z).map(|angle| if angle.abs() < 1e-15 { 0.0 } else { angle })
}

/// The names that have been used in the file.
#[derive(Default)]
pub struct UniqueNames(HashSet<String>);

impl UniqueNames {
    /// Returns a name that has not been used yet, and marks it as used. If `wanted` is taken, it gets
    /// a suffix that looks like a memory address, because GDML readers drop such a suffix.
    pub fn claim(&mut self, wanted: &str) -> String {
        let wanted = if wanted.is_empty() { "unnamed" } else { wanted };
        let mut name = wanted.to_owned();
        let mut suffix = self.0.len();
        while self.0.contains(&name) {
            name = format!("{wanted}0x{suffix:06x}");
            suffix += 1;
        }
        self.0.insert(name.clone());
        name
    }
}
