//! The list of colours and names beside a figure.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::drawing::{Anchor, Area, Mark, ring};
use super::font::{room_for, shortened};
use super::style::Style;
use crate::array::{Array, Region, Summary};
use crate::base::wording::with_commas;
use crate::render::palette::{EMPTY, Palette, Scheme};

// These lengths are multiples of the font size.
const ROW_HEIGHT: f64 = 1.4;
const SWATCH_SIZE: f64 = 0.9;
const LABEL_START: f64 = 1.4;
const COLUMN_GAP: f64 = 0.8;

/// The colour of the ring around the strongest field. The colour map has nothing like it.
pub const STRONGEST_FIELD_COLOUR: [u8; 3] = [230, 0, 40];

/// One line of a legend.
#[derive(Clone, Debug, PartialEq)]
pub struct LegendEntry {
    pub label: String,
    pub colour: [u8; 3],
    /// How much of the picture it covers. A legend that lacks room keeps the largest entries.
    pub weight: u64,
    /// Whether the colour is shown as a ring, and not as a filled square.
    pub is_ring: bool,
}

impl LegendEntry {
    /// Explains the ring around the strongest field. `strength` includes its unit.
    pub fn of_strongest_field(strength: &str) -> Self {
        let label = format!("max {strength}");
        Self { label, colour: STRONGEST_FIELD_COLOUR, weight: u64::MAX, is_ring: true }
    }

    /// Lists the regions of an array. `weights` says for each class of point how much of it the
    /// picture shows. A region that is not shown is left out.
    pub fn of_regions(
        array: &Array,
        regions: &Summary,
        palette: &Palette,
        scheme: Scheme,
        weights: &[u64],
    ) -> Vec<Self> {
        let mut weight_of_region = BTreeMap::new();
        for (id, (class, &weight)) in (0..).zip(array.classes().iter().zip(weights)) {
            let colour = palette.of_class(id);
            if let Some(region) = regions.region_of(class)
                && weight > 0
                && colour != EMPTY
            {
                *weight_of_region.entry((region, colour)).or_insert(0) += weight;
            }
        }
        let is_numbered = regions.has_electrode_numbers();
        let unit = array.grid().field.unit();
        let colours = scheme.colours();
        let mut entries: Vec<Self> = Vec::new();
        for ((region, colour), weight) in weight_of_region {
            let label = label(&regions.regions[region], is_numbered, unit);
            let [red, green, blue, _] = colours[usize::from(colour)];
            let colour = [red, green, blue];
            match entries.last_mut() {
                Some(last) if last.label == label && last.colour == colour => last.weight += weight,
                _ => entries.push(Self { label, colour, weight, is_ring: false }),
            }
        }
        entries
    }
}

fn label(region: &Region, is_numbered: bool, unit: &str) -> String {
    let title = region.title(is_numbered, unit);
    match (&region.part, &region.name) {
        // The colour stands for the material, so that is named too.
        (Some(part), _) if part.colour.is_some() => part.title(),
        (None, Some(name)) => format!("{title}: {name}"),
        _ => title,
    }
}

/// The rows and columns of a legend.
#[derive(Clone, Copy, Debug, Default)]
pub struct LegendGrid {
    columns: usize,
    rows: usize,
    /// The width and the height of one entry.
    cell: [f64; 2],
    /// The width of all the columns, or of the line that counts what is left out if that is wider.
    width: f64,
    /// How much of the legend fits, as a score from 0 to 1.
    pub completeness: f64,
}

impl LegendGrid {
    /// Fits a legend into a width and a height. It has as few rows as possible if `is_wide`, and
    /// otherwise as few columns.
    pub fn fitted(entries: &[LegendEntry], room: [f64; 2], is_wide: bool, font_size: f64) -> Self {
        let around_label = (LABEL_START + COLUMN_GAP) * font_size;
        let row_height = ROW_HEIGHT * font_size;
        let max_rows = (room[1] / row_height) as usize;
        if entries.is_empty() || max_rows == 0 || room[0] < around_label + font_size {
            return Self::default();
        }
        let widths = entries.iter().map(|entry| room_for(&entry.label, font_size));
        let needed = around_label + widths.fold(0.0, f64::max);
        let column_width = needed.min(room[0]);
        let mut max_columns = (room[0] / column_width) as usize;
        let mut least_width = 0.0;
        if entries.len() > max_rows * max_columns {
            least_width = room_for(&left_out(entries.len()), font_size).min(room[0]);
            if !is_wide {
                // The list will be cut short anyway, so it is not worth a smaller picture.
                max_columns = (max_columns / 2).max(1);
            }
        }
        let wanted_columns = if is_wide { max_columns } else { entries.len().div_ceil(max_rows) };
        let rows = entries.len().div_ceil(wanted_columns.min(max_columns)).min(max_rows);
        let columns = entries.len().div_ceil(rows).min(max_columns);
        let listed = (rows * columns).min(entries.len()) as f64 / entries.len() as f64;
        Self {
            columns,
            rows,
            cell: [column_width, row_height],
            width: (columns as f64 * column_width).max(least_width),
            completeness: listed.sqrt() * column_width / needed,
        }
    }

    /// Returns the width and the height of the legend.
    pub fn size(&self) -> [f64; 2] {
        [self.width, self.rows as f64 * self.cell[1]]
    }

    /// Draws the entries, column by column from a top left corner.
    pub fn marks(&self, entries: &[LegendEntry], corner: [f64; 2], style: &Style) -> Vec<Mark> {
        if self.rows == 0 {
            return Vec::new();
        }
        let size = style.font_size;
        // If some entries are left out, the last row counts them.
        let rows = self.rows - usize::from(entries.len() > self.rows * self.columns);
        let listed = entries.len().min(rows * self.columns);
        let middle_of = |row: usize| corner[1] + (row as f64 + 0.5) * self.cell[1];
        let mut marks = Vec::new();
        for (place, entry) in largest(entries, listed).into_iter().enumerate() {
            let left = corner[0] + (place / rows) as f64 * self.cell[0];
            let middle = middle_of(place % rows);
            let side = (SWATCH_SIZE * size).round();
            let top = (middle - side / 2.0).round();
            let swatch = Area { left: left.round(), top, width: side, height: side };
            marks.push(if entry.is_ring {
                ring(swatch.at([0.5, 0.5]), 0.4 * size, 0.13 * size, entry.colour)
            } else {
                Mark::Rectangle(swatch, entry.colour)
            });
            let room = self.cell[0] - (LABEL_START + COLUMN_GAP) * size;
            let label = shortened(&entry.label, size, room);
            let position = [left + LABEL_START * size, middle];
            marks.push(Mark::Text(style.text(&label, position, Anchor::Start)));
        }
        if listed < entries.len() {
            let label = shortened(&left_out(entries.len() - listed), size, self.width);
            let position = [corner[0], middle_of(rows)];
            marks.push(Mark::Text(style.text(&label, position, Anchor::Start)));
        }
        marks
    }
}

fn left_out(count: usize) -> String {
    format!("and {} more", with_commas(count as u64))
}

/// Returns the `count` largest entries, in their own order.
fn largest(entries: &[LegendEntry], count: usize) -> Vec<&LegendEntry> {
    let mut indices: Vec<usize> = (0..entries.len()).collect();
    indices.sort_by_key(|index| Reverse(entries[*index].weight));
    indices.truncate(count);
    indices.sort_unstable();
    indices.into_iter().map(|index| &entries[index]).collect()
}
