//! A device as elements and regions: what every kind of DF-ISE geometry comes to.

use nalgebra::Matrix3;

use super::parser::{Block, Read};
use crate::scene::{Affine, Bounds, Transform, Vector};
use crate::source::{Diagnostic, Origin};

pub const MICROMETRE: f64 = 1e-3;

/// Lists of indices, laid end to end.
#[derive(Debug, Default)]
pub struct Lists {
    items: Vec<u32>,
    ends: Vec<usize>,
}

impl Lists {
    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) -> u32 {
        self.items.extend(list);
        self.ends.push(self.items.len());
        self.ends.len() as u32 - 1
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, at: u32) -> &[u32] {
        &self.items[at.checked_sub(1).map_or(0, |before| self.ends[before as usize])
            ..self.ends[at as usize]]
    }
}

#[derive(Debug)]
pub struct Grid {
    pub dimension: usize,
    /// From the file's own coordinates to the wafer's, in millimetres.
    pub to_wafer: Transform,
    pub vertices: Vec<Vector>,
    pub edges: Vec<[u32; 2]>,
    /// The edges of each.
    pub faces: Lists,
    /// What bounds each: vertices up to one dimension, edges in two, and faces in three.
    pub elements: Lists,
    pub codes: Vec<u8>,
    pub regions: Vec<Region>,
    /// Elements of one region may share space, as the polygons of a mask do.
    pub elements_overlap: bool,
    pub base: Counts,
    pub warnings: Vec<Diagnostic>,
}

/// What the file numbers, and a dataset gives values for. More may be added after them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub vertices: usize,
    pub edges: usize,
    pub faces: usize,
    pub elements: usize,
}

#[derive(Debug)]
pub struct Region {
    pub name: String,
    pub material: Option<String>,
    pub elements: Vec<u32>,
    pub origin: Origin,
    /// Its elements are parts of others, and lie over those.
    pub is_refined: bool,
}

/// By an element's code: its dimension, and how many things bound it, if the code says.
pub const CODES: [(usize, Option<usize>); 11] = [
    (0, Some(1)),
    (1, Some(2)),
    (2, Some(3)),
    (2, Some(4)),
    (2, None),
    (3, Some(4)),
    (3, Some(5)),
    (3, Some(5)),
    (3, Some(6)),
    (3, Some(7)),
    (3, None),
];

/// The code of the box of each dimension: a point, a segment, a rectangle and a brick.
pub const BOXES: [u8; 4] = [0, 1, 3, 8];

impl Region {
    /// With no elements yet.
    pub fn of(block: &Block<'_>) -> Self {
        let name = block.argument.unwrap_or("unnamed").to_owned();
        Self {
            name,
            material: block.text("material").map(str::to_owned),
            elements: Vec::new(),
            origin: block.origin(),
            is_refined: false,
        }
    }
}

impl Grid {
    /// With nothing in it yet.
    pub fn new(dimension: usize, data: &Block<'_>) -> Read<Self> {
        let (mut linear, mut offset) = (Matrix3::identity(), Vector::zeros());
        let system = data.child("CoordSystem").or(data.child("CordSystem"));
        for (name, count) in [("translate", 3), ("transform", 9)] {
            let Some(block) = system.and_then(|system| system.child(name)) else { continue };
            match block.words().numbers()? {
                numbers if numbers.len() != count => {
                    return Err(block.error(format!("`{name}` needs {count} numbers")));
                }
                numbers if count == 3 => offset = Vector::from_vec(numbers),
                numbers => linear = Matrix3::from_row_slice(&numbers),
            }
        }
        // The axes that a flat device does not have may be left at 0.
        for axis in
            (dimension..3).filter(|axis| linear.column(*axis).norm() == 0.0).collect::<Vec<_>>()
        {
            let other = if axis == 2 {
                linear.column(1).into()
            } else {
                -Vector::ith(linear.column(0).iamin(), 1.0)
            };
            linear.set_column(axis, &linear.column(0).cross(&other).normalize());
        }
        let to_wafer =
            Transform::of(Affine { linear: linear * MICROMETRE, offset: offset * MICROMETRE });
        let to_wafer = to_wafer.map_err(|cause| {
            system.unwrap_or(data).error(format!("this transform cannot be used: {cause}"))
        })?;
        let (vertices, edges, faces, elements, codes, regions) = Default::default();
        Ok(Self {
            dimension,
            to_wafer,
            vertices,
            edges,
            faces,
            elements,
            codes,
            regions,
            elements_overlap: false,
            base: Counts::default(),
            warnings: Vec::new(),
        })
    }

    pub fn mark_base(&mut self) {
        let (vertices, edges) = (self.vertices.len(), self.edges.len());
        self.base =
            Counts { vertices, edges, faces: self.faces.len(), elements: self.elements.len() };
    }

    pub fn add_element(&mut self, code: u8, sides: impl IntoIterator<Item = u32>) -> u32 {
        self.codes.push(code);
        self.elements.push(sides)
    }

    pub fn dimension_of(&self, element: u32) -> usize {
        CODES[usize::from(self.codes[element as usize])].0
    }

    pub fn vertex(&self, index: u32) -> Vector {
        self.vertices[index as usize]
    }

    /// Each once.
    pub fn edges_of(&self, element: u32) -> Vec<u32> {
        let sides = self.elements.get(element);
        match self.dimension_of(element) {
            3 => once(sides.iter().flat_map(|face| self.faces.get(*face)).copied()),
            2 => sides.to_vec(),
            _ => Vec::new(),
        }
    }

    pub fn ends_of(&self, edges: &[u32]) -> Vec<u32> {
        once(edges.iter().flat_map(|edge| self.edges[*edge as usize]))
    }

    pub fn vertices_of(&self, element: u32) -> Vec<u32> {
        if self.dimension_of(element) < 2 {
            self.elements.get(element).to_vec()
        } else {
            self.ends_of(&self.edges_of(element))
        }
    }

    pub fn bounds_of(&self, element: u32) -> Bounds {
        Bounds::around(self.vertices_of(element).into_iter().map(|vertex| self.vertex(vertex)))
    }
}

/// In order.
pub fn once(indices: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut all: Vec<u32> = indices.collect();
    all.sort_unstable();
    all.dedup();
    all
}

pub fn dimension_in(info: &Block<'_>) -> Read<usize> {
    let block = info.required("dimension")?;
    Some(block.words().whole()?)
        .filter(|dimension| (1..=3).contains(dimension))
        .ok_or_else(|| block.error("the dimension must be 1, 2 or 3"))
}
