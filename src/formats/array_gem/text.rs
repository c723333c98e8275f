//! Puts the boxes and the outlines of an array into GEM text.

use super::boxes::boxes_by_class;
use super::outlines::outlines_by_class;
use super::{Groups, MAX_SHAPES, Outline, PointBox, Vertex, too_many_shapes};
use crate::array::{FieldType, Grid, PointClass, Symmetry};
use crate::base::wording::{counted, number, numbers};
use crate::base::{Failure, Progress};
use crate::geometry::Vector;

/// A list of vertices is wrapped at this column. SIMION 7 reads up to column 200.
const LINE_WIDTH: usize = 100;

/// Returns the `pa_define` of a grid.
pub fn pa_define(grid: &Grid) -> String {
    let is_refinable = grid.other_flags & Grid::NOT_REFINABLE == 0;
    let has_cell_size = grid.spacing != [1.0; 3];
    let mut values = Vec::from(grid.size.map(|points| points.to_string()));
    values.push(grid.symmetry.name().to_owned());
    values.push(grid.mirror_name());
    values.push(format!("{}{}", grid.field.name(), if is_refinable { "" } else { "_" }));
    values.push(grid.ng.to_string());
    if has_cell_size {
        values.extend(grid.spacing.map(exact));
    }
    format!("pa_define({})", values.join(", "))
}

/// Returns the nearest grid that a `pa_define` can describe.
pub fn grid_in_gem(grid: &Grid) -> Grid {
    let mut written = grid.clone();
    written.other_flags &= Grid::NOT_REFINABLE;
    written.mirror[2] &= !grid.is_flat();
    if grid.symmetry == Symmetry::Cylindrical {
        written.mirror[1] = true;
        written.spacing[2] = grid.spacing[1];
    }
    if grid.field == FieldType::Electrostatic || grid.ng == 0 {
        written.ng = Grid::DEFAULT_NG;
    }
    written
}

/// Returns the GEM text of some groups. `origin` is the position of point (0, 0, 0) in millimetres.
pub fn text_of(groups: &Groups, origin: Vector, progress: &Progress) -> Result<String, Failure> {
    let array = &groups.array;
    let grid = grid_in_gem(array.grid());
    let mut writer = Writer { text: String::new(), spacing: grid.spacing, shape_count: 0 };
    writer.heading(&grid, origin);
    let extents = array.class_extents();
    if grid.is_flat() {
        for (id, outlines) in outlines_by_class(array, progress)?.iter().enumerate().skip(1) {
            writer.begin_group(&array.classes()[id], extents[id].points);
            writer.outline_fills(outlines);
            writer.line("}");
        }
    } else {
        for (id, boxes) in boxes_by_class(array, progress)?.iter().enumerate().skip(1) {
            writer.begin_group(&array.classes()[id], extents[id].points);
            writer.box_fill(boxes);
            writer.line("}");
        }
    }
    if writer.shape_count > MAX_SHAPES {
        return Err(too_many_shapes().into());
    }
    Ok(writer.text)
}

struct Writer {
    text: String,
    spacing: [f64; 3],
    shape_count: usize,
}

impl Writer {
    fn line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
    }

    fn heading(&mut self, grid: &Grid, origin: Vector) {
        self.line("; Once you change this file, geomf will no longer write over it.");
        self.line("; The shapes run through the outermost points of each electrode.");
        if !grid.is_flat() {
            self.line("; On a finer grid, gaps can open between the boxes of a slanted wall.");
        }
        if grid.spacing != [1.0; 3] {
            self.line("; Lengths are in mm. The cell size in pa_define needs SIMION 8.1 or later.");
        }
        if origin != Vector::zeros() {
            let position = numbers(origin.iter().copied(), ", ");
            self.line(&format!("; Point (0, 0, 0) was at ({position}) mm in the source."));
        }
        self.line("");
        self.line(&pa_define(grid));
    }

    fn begin_group(&mut self, class: &PointClass, points: u64) {
        let instruction = if class.electrode { "electrode" } else { "non_electrode" };
        let potential = exact(class.potential.unwrap_or_default());
        self.line("");
        self.line(&format!("; {}", counted(points, "point")));
        self.line(&format!("{instruction}({potential}) {{"));
    }

    fn box_fill(&mut self, boxes: &[PointBox]) {
        self.line("  fill {");
        for point_box in boxes {
            let [first, last] =
                [point_box.first, point_box.last].map(|corner| self.position(corner));
            self.line(&format!("    within {{ box3d({first}, {last}) }}"));
        }
        self.line("  }");
        self.shape_count += boxes.len();
    }

    /// A part with holes gets a fill of its own, because another part may lie inside a hole.
    fn outline_fills(&mut self, outlines: &[Outline]) {
        let have_no_holes = |a: &Outline, b: &Outline| a.holes.is_empty() && b.holes.is_empty();
        for in_one_fill in outlines.chunk_by(have_no_holes) {
            self.line("  fill {");
            for outline in in_one_fill {
                // The margin of a plain `within` would add points beside a slanted edge.
                let is_box = box_corners(&outline.outer).is_some();
                self.test(if is_box { "within" } else { "within_inside_or_on" }, &outline.outer);
                for hole in &outline.holes {
                    self.test("notin_inside", hole);
                }
            }
            self.line("  }");
        }
    }

    /// Writes a test that holds one polygon.
    fn test(&mut self, name: &str, polygon: &[Vertex]) {
        self.shape_count += 1;
        let (shape, vertices) = match box_corners(polygon) {
            Some(corners) => ("box", corners.to_vec()),
            None => ("polyline", polygon.to_vec()),
        };
        let positions: Vec<String> =
            vertices.iter().map(|vertex| self.position(vertex.map(i32::unsigned_abs))).collect();
        let one_line = format!("    {name} {{ {shape}({}) }}", positions.join(", "));
        if one_line.len() <= LINE_WIDTH {
            self.line(&one_line);
            return;
        }
        self.line(&format!("    {name} {{"));
        let mut line = format!("      {shape}(");
        let indentation = " ".repeat(line.len());
        for (index, position) in positions.iter().enumerate() {
            if line.len() + position.len() >= LINE_WIDTH {
                self.line(line.trim_end());
                line.clone_from(&indentation);
            }
            line += position;
            line += if index + 1 < positions.len() { ", " } else { ")" };
        }
        self.line(&line);
        self.line("    }");
    }

    /// Formats the position of a point in millimetres.
    fn position<const AXES: usize>(&self, indices: [u32; AXES]) -> String {
        numbers((0..AXES).map(|axis| f64::from(indices[axis]) * self.spacing[axis]), ",")
    }
}

/// Returns the low and the high corner, if a polygon is a point, or a line or a rectangle along
/// the axes.
fn box_corners(polygon: &[Vertex]) -> Option<[Vertex; 2]> {
    let is_box = match *polygon {
        [_] => true,
        [a, b] => a[0] == b[0] || a[1] == b[1],
        [a, b, c, d] => {
            let others = [[a[0], c[1]], [c[0], a[1]]];
            others == [b, d] || others == [d, b]
        }
        _ => false,
    };
    is_box.then_some([*polygon.iter().min()?, *polygon.iter().max()?])
}

/// Formats a number with as few digits as give back exactly that number.
fn exact(value: f64) -> String {
    let short = number(value);
    if short.parse() == Ok(value) {
        short
    } else if (1e-6..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
