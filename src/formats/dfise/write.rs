//! Writes an array as a `grid` whose vertices are its points, and a `dataset` of their potentials.
//!
//! A brick whose corners are all of one region is in that region, and any other is space. An
//! electrode also gets the rectangles, segments and points that are needed to reach the rest of it.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::grid::{BOXES, MICROMETRE};
use super::lattice::indices;
use crate::formats::whole_file::Draft;
use crate::formats::{Columns, head_of};
use crate::progress::Progress;
use crate::source::Diagnostic;

/// The text takes about 250 bytes a point.
const MOST_POINTS: u64 = 50_000_000;

const START: &str = "DF-ISE text\n# Written by geomf\n";

pub fn dataset_beside(path: &Path) -> PathBuf {
    path.with_extension(if path.extension().is_some_and(|own| own == "GRD") {
        "DAT"
    } else {
        "dat"
    })
}

/// A box of the lattice: its lowest point, and a bit for each axis along which it spans a cell.
type Cell = ([usize; 3], usize);

struct Lattice {
    size: [usize; 3],
    dimension: usize,
    /// Of each point.
    regions: Vec<i32>,
}

fn step(mut at: [usize; 3], axis: usize) -> [usize; 3] {
    at[axis] += 1;
    at
}

impl Lattice {
    /// Along each axis, how many boxes there are that span some axes.
    fn counts(&self, spans: usize) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.size[axis] - (spans >> axis & 1))
    }

    /// The ways to span so many axes.
    fn kinds(&self, dimension: usize) -> impl Iterator<Item = usize> + use<> {
        (0..1 << self.dimension)
            .filter(move |spans: &usize| spans.count_ones() as usize == dimension)
    }

    fn all(&self, dimension: usize) -> impl Iterator<Item = Cell> {
        self.kinds(dimension).flat_map(|spans| {
            let counts = self.counts(spans);
            (0..counts.iter().product()).map(move |number| (indices(number, counts), spans))
        })
    }

    fn count(&self, dimension: usize) -> usize {
        self.kinds(dimension).map(|spans| self.counts(spans).iter().product::<usize>()).sum()
    }

    /// Its place among those of its dimension.
    fn number(&self, ([x, y, z], spans): Cell) -> i64 {
        let before = self.kinds(spans.count_ones() as usize).take_while(|kind| *kind < spans);
        let counts = self.counts(spans);
        (before.map(|kind| self.counts(kind).iter().product::<usize>()).sum::<usize>()
            + x
            + counts[0] * (y + counts[1] * z)) as i64
    }

    /// The region of all its corners, or 0.
    fn region(&self, (at, spans): Cell) -> i32 {
        let corner = |bits: usize| {
            self.regions
                [self.number(([0, 1, 2].map(|axis| at[axis] + (bits >> axis & 1)), 0)) as usize]
        };
        if (1..8).all(|bits| corner(bits & spans) == corner(0)) { corner(0) } else { 0 }
    }

    /// The boxes of one dimension more that it is a side of.
    fn around(&self, (at, spans): Cell) -> impl Iterator<Item = Cell> {
        let beside = (0..self.dimension)
            .filter(move |axis| spans >> axis & 1 == 0)
            .flat_map(|axis| [(axis, 1), (axis, 0)]);
        beside.filter_map(move |(axis, back)| {
            let mut low = at;
            low[axis] = at[axis].checked_sub(back).filter(|low| low + 1 < self.size[axis])?;
            Some((low, spans | 1 << axis))
        })
    }

    /// What bounds it, with the signs that run counter-clockwise, or face outward.
    fn sides(&self, (at, spans): Cell) -> Vec<i64> {
        let axes: Vec<usize> = (0..3).filter(|axis| spans >> axis & 1 == 1).collect();
        let side = |axis: usize, is_high: bool, is_forward: bool| {
            let number =
                self.number((if is_high { step(at, axis) } else { at }, spans ^ 1 << axis));
            if is_forward { number } else { -number - 1 }
        };
        match axes[..] {
            [] => vec![self.number((at, 0))],
            [u] => vec![side(u, false, true), side(u, true, true)],
            [u, v] => vec![
                side(v, false, true),
                side(u, true, true),
                side(v, true, false),
                side(u, false, false),
            ],
            // The face across y spans x and then z, and so faces -y.
            _ => [2, 1, 0]
                .into_iter()
                .flat_map(|axis| {
                    [false, true].map(|is_high| side(axis, is_high, is_high == (axis != 1)))
                })
                .collect(),
        }
    }
}

struct Region {
    name: String,
    material: String,
    elements: Vec<u32>,
}

pub fn write(columns: &Columns<'_>, path: &Path, progress: &Progress) -> Result<(), Diagnostic> {
    let (array, grid, of_ink) = (columns.array, columns.array.grid(), columns.regions());
    let beside = dataset_beside(path);
    if beside.exists() && !head_of(&beside)?.starts_with(START.as_bytes()) {
        let error =
            Diagnostic::error("geomf did not write this file, and the dataset would replace it");
        return Err(error.with_hint("give the output another name").in_file(&beside));
    }
    if grid.point_count() > MOST_POINTS {
        return Err(Diagnostic::error("a DF-ISE grid is written for at most 50,000,000 points")
            .with_hint("a larger --spacing makes fewer"));
    }
    let runs = array.rows(0..grid.row_count()).flat_map(|row| row.stretches());
    let regions =
        runs.flat_map(|(xs, ink)| xs.map(move |_| ink)).map(|ink| of_ink[ink as usize]).collect();
    let lattice = Lattice {
        size: grid.size.map(|side| side as usize),
        dimension: if grid.is_flat() { 2 } else { 3 },
        regions,
    };
    let is_electrode =
        |region: i32| region > 0 && columns.summary.regions[region as usize - 1].electrode;
    let is_needed = |cell: &Cell| {
        is_electrode(lattice.region(*cell))
            && lattice.around(*cell).all(|larger| lattice.region(larger) == 0)
    };
    let thin: Vec<Cell> = (0..lattice.dimension)
        .rev()
        .flat_map(|dimension| lattice.all(dimension))
        .filter(is_needed)
        .collect();
    let mut regions = regions_of(columns);
    for (element, cell) in (0..).zip(lattice.all(lattice.dimension).chain(thin.iter().copied())) {
        regions[lattice.region(cell) as usize].elements.push(element);
    }
    regions.retain(|region| !region.elements.is_empty());
    let text = Text { columns, lattice: &lattice, thin: &thin, regions: &regions, progress };
    let draft = |path: &Path, fill: &dyn Fn(&mut dyn Write) -> Result<(), Diagnostic>| {
        Draft::write(path, |file| {
            let mut out = BufWriter::new(file);
            fill(&mut out)?;
            Ok(out.flush()?)
        })
    };
    let drafts = [draft(path, &|out| text.grid(out))?, draft(&beside, &|out| text.dataset(out))?];
    drafts.into_iter().try_for_each(Draft::commit)
}

fn regions_of(columns: &Columns<'_>) -> Vec<Region> {
    let materials = columns.summary.regions.iter().map(|region| {
        let own = region.part.as_ref().and_then(|part| part.material.as_deref());
        if region.electrode { "Contact" } else { own.unwrap_or("Vacuum") }
    });
    let mut taken = std::collections::HashSet::new();
    let region = |(name, material): (String, &str)| {
        let mut name = name.replace(|letter: char| letter == '"' || letter.is_control(), "'");
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        Region {
            name,
            material: material.replace(|letter: char| !letter.is_alphanumeric(), "_"),
            elements: Vec::new(),
        }
    };
    columns
        .region_names()
        .into_iter()
        .zip(["Vacuum"].into_iter().chain(materials))
        .map(region)
        .collect()
}

struct Text<'a> {
    columns: &'a Columns<'a>,
    lattice: &'a Lattice,
    thin: &'a [Cell],
    regions: &'a [Region],
    progress: &'a Progress,
}

fn joined<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

impl Text<'_> {
    fn names(&self) -> String {
        joined(self.regions.iter().map(|region| format!("\"{}\"", region.name)))
    }

    /// Up to the entries that the two files do not share.
    fn info(&self, kind: &str, out: &mut dyn Write) -> std::io::Result<()> {
        let Lattice { dimension, .. } = *self.lattice;
        writeln!(
            out,
            "{START}\nInfo {{\n  version = 1.0\n  type = {kind}\n  dimension = {dimension}"
        )?;
        let (count, faces) = (
            |dimension: usize| self.lattice.count(dimension),
            if dimension == 3 { self.lattice.count(2) } else { 0 },
        );
        let counts =
            [count(0), count(1), faces, count(dimension) + self.thin.len(), self.regions.len()];
        ["vertices", "edges", "faces", "elements", "regions"]
            .into_iter()
            .zip(counts)
            .try_for_each(|(name, count)| writeln!(out, "  nb_{name} = {count}"))
    }

    fn block(
        &self,
        name: &str,
        count: usize,
        lines: impl Iterator<Item = String>,
        out: &mut dyn Write,
    ) -> Result<(), Diagnostic> {
        writeln!(out, "  {name} ({count}) {{")?;
        self.progress.begin_stage(count);
        for line in lines {
            writeln!(out, "{line}")?;
            self.progress.advance(1)?;
        }
        Ok(writeln!(out, "  }}")?)
    }

    fn grid(&self, out: &mut dyn Write) -> Result<(), Diagnostic> {
        let (lattice, top, spacing) =
            (self.lattice, self.lattice.dimension, self.columns.array.grid().spacing);
        self.info("grid", out)?;
        writeln!(
            out,
            "  regions = [ {} ]\n  materials = [ {} ]\n}}\n",
            self.names(),
            joined(self.regions.iter().map(|region| &region.material))
        )?;
        writeln!(
            out,
            "Data {{\n  CoordSystem {{\n    translate = [ 0 0 0 ]\n    transform = [ 1 0 0 0 1 0 0 0 1 ]\n  }}"
        )?;
        let places = [0, 1, 2].map(|axis| {
            let place = |at: usize| {
                ((self.columns.origin[axis] + at as f64 * spacing[axis]) / MICROMETRE + 0.0)
                    .to_string()
            };
            (0..lattice.size[axis]).map(place).collect::<Vec<_>>()
        });
        self.block(
            "Vertices",
            lattice.count(0),
            lattice.all(0).map(|(at, _)| joined((0..top).map(|axis| &places[axis][at[axis]]))),
            out,
        )?;
        self.block(
            "Edges",
            lattice.count(1),
            lattice.all(1).map(|edge| joined(lattice.sides(edge))),
            out,
        )?;
        if top == 3 {
            self.block(
                "Faces",
                lattice.count(2),
                lattice.all(2).map(|face| format!("4 {}", joined(lattice.sides(face)))),
                out,
            )?;
        }
        let location = |side: Cell| match lattice
            .around(side)
            .map(|cell| lattice.region(cell))
            .collect::<Vec<_>>()[..]
        {
            [a, b] if a == b => "i".to_owned(),
            [_, _] => "f".to_owned(),
            _ => "e".to_owned(),
        };
        self.block("Locations", lattice.count(top - 1), lattice.all(top - 1).map(location), out)?;
        let element = |cell: Cell| {
            format!("{} {}", BOXES[cell.1.count_ones() as usize], joined(lattice.sides(cell)))
        };
        self.block(
            "Elements",
            lattice.count(top) + self.thin.len(),
            lattice.all(top).chain(self.thin.iter().copied()).map(element),
            out,
        )?;
        for Region { name, material, elements } in self.regions {
            writeln!(out, "  Region (\"{name}\") {{\n  material = {material}")?;
            self.block("Elements", elements.len(), elements.chunks(10).map(joined), out)?;
            writeln!(out, "  }}")?;
        }
        Ok(writeln!(out, "}}")?)
    }

    fn dataset(&self, out: &mut dyn Write) -> Result<(), Diagnostic> {
        const NAME: &str = "ElectrostaticPotential";
        self.info("dataset", out)?;
        writeln!(
            out,
            "  datasets = [ \"{NAME}\" ]\n  functions = [ {NAME} ]\n}}\n\nData {{\n  Dataset (\"{NAME}\") {{"
        )?;
        writeln!(
            out,
            "  function = {NAME}\n  type = scalar\n  dimension = 1\n  location = vertex\n  validity = [ {} ]",
            self.names()
        )?;
        let potentials = self.lattice.all(0).map(|(at, _)| {
            format!("{:?}", self.columns.array.point(at.map(|index| index as u32)).potential)
        });
        self.block("Values", self.lattice.count(0), potentials, out)?;
        Ok(writeln!(out, "  }}\n}}")?)
    }
}
