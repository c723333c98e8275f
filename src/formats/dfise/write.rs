//! Writes an array as two files: a `grid` whose vertices are the array's points, and a `dataset` of
//! their potentials.
//!
//! A brick belongs to a region if all its corners do, and any other brick is empty space. Where an
//! electrode is too thin for bricks, it also gets rectangles, segments and points.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::grid::{BOX_CODES, MICROMETRE};
use super::point_lattice::{EMPTY_REGION, LatticeBox, PointLattice};
use crate::base::{Diagnostic, DraftFile, Failure, Progress, codes, read_head};
use crate::formats::Columns;

/// The text takes about 250 bytes for each point.
const MAX_POINTS: u64 = 50_000_000;

/// Both files begin with these lines. They show that geomf wrote a file, and so may replace it.
const FIRST_LINES: &str = "DF-ISE text\n# Written by geomf\n";

/// Returns the path of the dataset file that is written with the grid file at `path`.
pub fn dataset_beside(path: &Path) -> PathBuf {
    let is_in_capitals = path.extension().is_some_and(|extension| extension == "GRD");
    path.with_extension(if is_in_capitals { "DAT" } else { "dat" })
}

/// Writes the grid to `path`, and the potentials to the file that [`dataset_beside`] names.
pub fn write(columns: &Columns<'_>, path: &Path, progress: &Progress) -> Result<(), Failure> {
    let dataset_path = dataset_beside(path);
    check_replaceable(&dataset_path)?;
    if columns.array.grid().point_count() > MAX_POINTS {
        let message = "a DF-ISE grid can be written for at most 50,000,000 points";
        let error = Diagnostic::error(codes::LIMIT_EXCEEDED, message)
            .with_hint("a larger cell size gives fewer points")
            .with_command_hint("a larger --spacing gives fewer points");
        return Err(error.into());
    }
    let writer = Writer::new(columns, progress);
    let grid_draft = write_draft(path, |out| writer.write_grid(out))?;
    let dataset_draft = write_draft(&dataset_path, |out| writer.write_dataset(out))?;
    grid_draft.commit()?;
    dataset_draft.commit()?;
    Ok(())
}

/// Refuses to replace a dataset file that geomf did not write, since the user did not name it.
fn check_replaceable(dataset_path: &Path) -> Result<(), Diagnostic> {
    if !dataset_path.exists() || read_head(dataset_path)?.starts_with(FIRST_LINES.as_bytes()) {
        return Ok(());
    }
    let message = "geomf did not write this file, and the dataset would replace it";
    Err(Diagnostic::error(codes::DFISE_WOULD_REPLACE, message)
        .with_hint("give the output another name")
        .in_file(dataset_path))
}

fn write_draft(
    path: &Path,
    write_text: impl FnOnce(&mut dyn Write) -> Result<(), Failure>,
) -> Result<DraftFile, Failure> {
    DraftFile::write(path, |file| {
        let mut out = BufWriter::new(file);
        write_text(&mut out)?;
        Ok(out.flush()?)
    })
}

/// A region as the grid file lists it.
struct OutputRegion {
    name: String,
    material: String,
    elements: Vec<u32>,
}

fn lattice_of(columns: &Columns<'_>) -> PointLattice {
    let grid = columns.array.grid();
    let region_of_class = columns.region_of_each_class();
    let mut regions = Vec::new();
    for row in columns.array.rows(0..grid.row_count()) {
        for (stretch, class) in row.stretches() {
            regions.extend(std::iter::repeat_n(region_of_class[class as usize], stretch.len()));
        }
    }
    PointLattice {
        size: grid.size.map(|side| side as usize),
        dimension: if grid.is_flat() { 2 } else { 3 },
        regions,
    }
}

/// Returns the rectangles, segments and points of electrodes that no larger element covers.
fn thin_elements(columns: &Columns<'_>, lattice: &PointLattice) -> Vec<LatticeBox> {
    let is_electrode = |region: i32| {
        region != EMPTY_REGION && columns.summary.regions[region as usize - 1].electrode
    };
    let is_needed = |item: &LatticeBox| {
        is_electrode(lattice.region_of(*item))
            && lattice.boxes_around(*item).all(|larger| lattice.region_of(larger) == EMPTY_REGION)
    };
    let dimensions = (0..lattice.dimension).rev();
    dimensions.flat_map(|dimension| lattice.boxes(dimension)).filter(is_needed).collect()
}

/// Returns a region with no elements for each region number. The names are made unique, and the
/// characters that DF-ISE cannot hold are replaced.
fn named_regions(columns: &Columns<'_>) -> Vec<OutputRegion> {
    let mut materials = vec!["Vacuum"];
    for region in &columns.summary.regions {
        let own_material = region.part.as_ref().and_then(|part| part.material.as_deref());
        materials.push(if region.electrode { "Contact" } else { own_material.unwrap_or("Vacuum") });
    }
    let mut used_names = HashSet::new();
    let mut regions = Vec::new();
    for (name, material) in columns.region_names().into_iter().zip(materials) {
        let mut name = name.replace(|letter: char| letter == '"' || letter.is_control(), "'");
        while !used_names.insert(name.clone()) {
            name.push('_');
        }
        let material = material.replace(|letter: char| !letter.is_alphanumeric(), "_");
        regions.push(OutputRegion { name, material, elements: Vec::new() });
    }
    regions
}

/// Joins values with spaces.
fn joined<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

/// Writes the text of both files.
struct Writer<'a> {
    columns: &'a Columns<'a>,
    lattice: PointLattice,
    /// The elements that have fewer dimensions than the lattice. They are numbered after the
    /// others.
    thin_elements: Vec<LatticeBox>,
    /// The regions that have at least one element.
    regions: Vec<OutputRegion>,
    progress: &'a Progress,
}

impl<'a> Writer<'a> {
    fn new(columns: &'a Columns<'a>, progress: &'a Progress) -> Self {
        let lattice = lattice_of(columns);
        let thin_elements = thin_elements(columns, &lattice);
        let mut writer = Self { columns, lattice, thin_elements, regions: Vec::new(), progress };
        let mut regions = named_regions(columns);
        for (number, element) in (0..).zip(writer.elements()) {
            regions[writer.lattice.region_of(element) as usize].elements.push(number);
        }
        regions.retain(|region| !region.elements.is_empty());
        writer.regions = regions;
        writer
    }

    /// Returns all elements, in the order of their numbers.
    fn elements(&self) -> impl Iterator<Item = LatticeBox> {
        self.lattice.boxes(self.lattice.dimension).chain(self.thin_elements.iter().copied())
    }

    fn element_count(&self) -> usize {
        self.lattice.count(self.lattice.dimension) + self.thin_elements.len()
    }

    fn quoted_region_names(&self) -> String {
        joined(self.regions.iter().map(|region| format!("\"{}\"", region.name)))
    }

    /// Starts a file and its `Info` block, with the entries that both files have.
    fn begin_info(&self, file_type: &str, out: &mut dyn Write) -> std::io::Result<()> {
        let lattice = &self.lattice;
        let face_count = if lattice.dimension == 3 { lattice.count(2) } else { 0 };
        writeln!(out, "{FIRST_LINES}")?;
        writeln!(out, "Info {{")?;
        writeln!(out, "  version = 1.0")?;
        writeln!(out, "  type = {file_type}")?;
        writeln!(out, "  dimension = {}", lattice.dimension)?;
        writeln!(out, "  nb_vertices = {}", lattice.count(0))?;
        writeln!(out, "  nb_edges = {}", lattice.count(1))?;
        writeln!(out, "  nb_faces = {face_count}")?;
        writeln!(out, "  nb_elements = {}", self.element_count())?;
        writeln!(out, "  nb_regions = {}", self.regions.len())
    }

    /// Writes a block of `count` items, as one stage of the progress.
    fn write_block(
        &self,
        name: &str,
        count: usize,
        lines: impl Iterator<Item = String>,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        writeln!(out, "  {name} ({count}) {{")?;
        self.progress.begin_stage(count);
        for line in lines {
            writeln!(out, "{line}")?;
            self.progress.advance(1)?;
        }
        Ok(writeln!(out, "  }}")?)
    }

    /// Writes a block with one line for each box of one dimension.
    fn write_boxes(
        &self,
        name: &str,
        dimension: usize,
        line_of: impl Fn(LatticeBox) -> String,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        let lines = self.lattice.boxes(dimension).map(line_of);
        self.write_block(name, self.lattice.count(dimension), lines, out)
    }

    fn write_grid(&self, out: &mut dyn Write) -> Result<(), Failure> {
        let lattice = &self.lattice;
        let materials = joined(self.regions.iter().map(|region| &region.material));
        self.begin_info("grid", out)?;
        writeln!(out, "  regions = [ {} ]", self.quoted_region_names())?;
        writeln!(out, "  materials = [ {materials} ]")?;
        writeln!(out, "}}\n")?;

        writeln!(out, "Data {{")?;
        writeln!(out, "  CoordSystem {{")?;
        writeln!(out, "    translate = [ 0 0 0 ]")?;
        writeln!(out, "    transform = [ 1 0 0 0 1 0 0 0 1 ]")?;
        writeln!(out, "  }}")?;
        self.write_vertices(out)?;
        self.write_boxes("Edges", 1, |edge| joined(lattice.sides(edge)), out)?;
        if lattice.dimension == 3 {
            self.write_boxes("Faces", 2, |face| format!("4 {}", joined(lattice.sides(face))), out)?;
        }
        let location_line = |side: LatticeBox| self.location_code(side).to_owned();
        self.write_boxes("Locations", lattice.dimension - 1, location_line, out)?;
        let element_line = |element: LatticeBox| {
            format!("{} {}", BOX_CODES[element.dimension()], joined(lattice.sides(element)))
        };
        self.write_block("Elements", self.element_count(), self.elements().map(element_line), out)?;
        for OutputRegion { name, material, elements } in &self.regions {
            writeln!(out, "  Region (\"{name}\") {{")?;
            writeln!(out, "  material = {material}")?;
            self.write_block("Elements", elements.len(), elements.chunks(10).map(joined), out)?;
            writeln!(out, "  }}")?;
        }
        Ok(writeln!(out, "}}")?)
    }

    fn write_vertices(&self, out: &mut dyn Write) -> Result<(), Failure> {
        let origin = self.columns.origin;
        let spacing = self.columns.array.grid().spacing;
        // Each coordinate is formatted only once. Adding 0 turns -0 into 0.
        let coordinates = [0, 1, 2].map(|axis| {
            let text_of = |index: usize| {
                let millimetres = origin[axis] + index as f64 * spacing[axis];
                (millimetres / MICROMETRE + 0.0).to_string()
            };
            (0..self.lattice.size[axis]).map(text_of).collect::<Vec<_>>()
        });
        let line_of = |vertex: LatticeBox| {
            joined((0..self.lattice.dimension).map(|axis| &coordinates[axis][vertex.corner[axis]]))
        };
        self.write_boxes("Vertices", 0, line_of, out)
    }

    /// Returns `i` for a side inside a region, `f` for one between two regions, and `e` for one on
    /// the outside of the grid.
    fn location_code(&self, side: LatticeBox) -> &'static str {
        let mut regions = self.lattice.boxes_around(side).map(|item| self.lattice.region_of(item));
        match (regions.next(), regions.next()) {
            (Some(first), Some(second)) if first == second => "i",
            (Some(_), Some(_)) => "f",
            _ => "e",
        }
    }

    fn write_dataset(&self, out: &mut dyn Write) -> Result<(), Failure> {
        const NAME: &str = "ElectrostaticPotential";
        self.begin_info("dataset", out)?;
        writeln!(out, "  datasets = [ \"{NAME}\" ]")?;
        writeln!(out, "  functions = [ {NAME} ]")?;
        writeln!(out, "}}\n")?;

        writeln!(out, "Data {{")?;
        writeln!(out, "  Dataset (\"{NAME}\") {{")?;
        writeln!(out, "  function = {NAME}")?;
        writeln!(out, "  type = scalar")?;
        writeln!(out, "  dimension = 1")?;
        writeln!(out, "  location = vertex")?;
        writeln!(out, "  validity = [ {} ]", self.quoted_region_names())?;
        let potential_line = |vertex: LatticeBox| {
            let point = self.columns.array.point(vertex.corner.map(|index| index as u32));
            // Unlike `{}`, this form uses an exponent for a very large or very small number.
            format!("{:?}", point.potential)
        };
        self.write_boxes("Values", 0, potential_line, out)?;
        writeln!(out, "  }}")?;
        Ok(writeln!(out, "}}")?)
    }
}
