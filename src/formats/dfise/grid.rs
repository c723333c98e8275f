//! The form that every type of DF-ISE geometry is read into: vertices, edges, faces, elements and
//! regions.

use nalgebra::Matrix3;

use super::parser::Block;
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::geometry::{Affine, Bounds, Transform, Vector};

/// The files' unit of length, in millimetres.
pub const MICROMETRE: f64 = 1e-3;

/// The largest coordinate that a vertex may have, in micrometres. It is one kilometre.
pub const MAX_COORDINATE: f64 = 1e9;

/// What an element's code says about it.
#[derive(Clone, Copy)]
pub struct ElementShape {
    pub dimension: usize,
    /// `None` if the file gives the number of sides with each element.
    pub side_count: Option<usize>,
}

/// The shape of each element code.
pub const ELEMENT_SHAPES: [ElementShape; 11] = [
    ElementShape { dimension: 0, side_count: Some(1) }, // point
    ElementShape { dimension: 1, side_count: Some(2) }, // segment
    ElementShape { dimension: 2, side_count: Some(3) }, // triangle
    ElementShape { dimension: 2, side_count: Some(4) }, // rectangle
    ElementShape { dimension: 2, side_count: None },    // polygon
    ElementShape { dimension: 3, side_count: Some(4) }, // tetrahedron
    ElementShape { dimension: 3, side_count: Some(5) }, // pyramid
    ElementShape { dimension: 3, side_count: Some(5) }, // prism
    ElementShape { dimension: 3, side_count: Some(6) }, // brick
    ElementShape { dimension: 3, side_count: Some(7) }, // brick with one corner cut off
    ElementShape { dimension: 3, side_count: None },    // polyhedron
];

/// The element code of a box in each dimension: a point, a segment, a rectangle and a brick.
pub const BOX_CODES: [u8; 4] = [0, 1, 3, 8];
pub const POLYGON_CODE: u8 = 4;

/// Many short lists of indices, stored end to end in one allocation.
#[derive(Debug, Default)]
pub struct IndexLists {
    items: Vec<u32>,
    /// Where each list ends in `items`.
    ends: Vec<usize>,
}

impl IndexLists {
    /// Adds a list, and returns its number.
    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) -> u32 {
        self.items.extend(list);
        self.ends.push(self.items.len());
        self.ends.len() as u32 - 1
    }

    /// Returns the number of lists.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, list: u32) -> &[u32] {
        let list = list as usize;
        let start = if list == 0 { 0 } else { self.ends[list - 1] };
        &self.items[start..self.ends[list]]
    }
}

/// The geometry of a device. Its vertices are in the file's own coordinates, in micrometres.
#[derive(Debug)]
pub struct DeviceGrid {
    pub dimension: usize,
    /// Maps the file's own coordinates to the wafer's coordinates, in millimetres.
    pub to_wafer: Transform,
    pub vertices: Vec<Vector>,
    /// The two vertices of each edge.
    pub edges: Vec<[u32; 2]>,
    /// The edges of each face.
    pub faces: IndexLists,
    /// The sides of each element. They are vertices for a point or a segment, edges for a 2D
    /// element, and faces for a 3D element.
    pub elements: IndexLists,
    /// The code of each element, which is an index into [`ELEMENT_SHAPES`].
    pub element_codes: Vec<u8>,
    pub regions: Vec<DeviceRegion>,
    /// Whether the elements of one region may share space, as the polygons of a mask do.
    pub elements_overlap: bool,
    pub base: BaseCounts,
    pub warnings: Vec<Diagnostic>,
}

/// How many items the file itself numbers. A dataset has values only for these. The reader of a
/// tensor grid may add more items after them.
#[derive(Clone, Copy, Debug, Default)]
pub struct BaseCounts {
    pub vertices: usize,
    pub edges: usize,
    pub faces: usize,
    pub elements: usize,
}

/// A named set of elements that are of one material.
#[derive(Debug)]
pub struct DeviceRegion {
    pub name: String,
    pub material: Option<String>,
    pub elements: Vec<u32>,
    pub location: SourceLocation,
    /// Whether its elements are parts of larger elements, which they cover.
    pub is_refined: bool,
}

impl DeviceRegion {
    /// Takes the name and material from a `Region` block. The region has no elements yet.
    pub fn new(block: &Block<'_>) -> Self {
        Self {
            name: block.label().to_owned(),
            material: block.text("material").map(str::to_owned),
            elements: Vec::new(),
            location: block.location(),
            is_refined: false,
        }
    }
}

impl DeviceGrid {
    /// Makes an empty grid with the coordinate system that `data` gives.
    pub fn new(dimension: usize, data: &Block<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            dimension,
            to_wafer: read_coordinate_system(dimension, data)?,
            vertices: Vec::new(),
            edges: Vec::new(),
            faces: IndexLists::default(),
            elements: IndexLists::default(),
            element_codes: Vec::new(),
            regions: Vec::new(),
            elements_overlap: false,
            base: BaseCounts::default(),
            warnings: Vec::new(),
        })
    }

    /// Records the items so far as those that the file numbers.
    pub fn record_base_counts(&mut self) {
        self.base = BaseCounts {
            vertices: self.vertices.len(),
            edges: self.edges.len(),
            faces: self.faces.len(),
            elements: self.elements.len(),
        };
    }

    /// Adds an element, and returns its number.
    pub fn add_element(&mut self, code: u8, sides: impl IntoIterator<Item = u32>) -> u32 {
        self.element_codes.push(code);
        self.elements.push(sides)
    }

    /// Whether an element has no sides. A tensor grid has such elements at its upper borders.
    pub fn is_dummy(&self, element: u32) -> bool {
        self.elements.get(element).is_empty()
    }

    pub fn dimension_of(&self, element: u32) -> usize {
        ELEMENT_SHAPES[usize::from(self.element_codes[element as usize])].dimension
    }

    pub fn vertex(&self, index: u32) -> Vector {
        self.vertices[index as usize]
    }

    /// Returns the edges of a 2D or 3D element. An edge that two faces share is listed once.
    pub fn edges_of(&self, element: u32) -> Vec<u32> {
        let sides = self.elements.get(element);
        match self.dimension_of(element) {
            3 => sorted_unique(sides.iter().flat_map(|face| self.faces.get(*face)).copied()),
            2 => sides.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Returns the vertices at the ends of some edges, each once.
    pub fn ends_of(&self, edges: &[u32]) -> Vec<u32> {
        sorted_unique(edges.iter().flat_map(|edge| self.edges[*edge as usize]))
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

/// Reads the transform from the file's coordinates to the wafer's. Each part of it is optional.
fn read_coordinate_system(dimension: usize, data: &Block<'_>) -> Result<Transform, Diagnostic> {
    let system = data.child("CoordSystem").or(data.child("CordSystem"));
    let entry = |name: &str| system.and_then(|system| system.child(name));
    let offset = match entry("translate") {
        Some(block) => Vector::from_vec(read_exactly(block, 3)?),
        None => Vector::zeros(),
    };
    let mut linear = match entry("transform") {
        Some(block) => Matrix3::from_row_slice(&read_exactly(block, 9)?),
        None => Matrix3::identity(),
    };
    complete_axes(&mut linear, dimension);
    let affine = Affine { linear: linear * MICROMETRE, offset: offset * MICROMETRE };
    Transform::of(affine).map_err(|cause| {
        let message = format!("this transform cannot be used: {cause}");
        system.unwrap_or(data).error(codes::INVALID_TRANSFORM, message)
    })
}

fn read_exactly(block: &Block<'_>, count: usize) -> Result<Vec<f64>, Diagnostic> {
    let numbers = block.words().numbers()?;
    if numbers.len() != count {
        let message = format!("`{}` needs {count} numbers", block.name);
        return Err(block.error(codes::DFISE_WRONG_COUNT, message));
    }
    Ok(numbers)
}

/// A 1D or 2D file may give zeros for the axes that its device does not have. This replaces each
/// such axis by a unit vector at right angles to the axes before it.
fn complete_axes(linear: &mut Matrix3<f64>, dimension: usize) {
    for axis in dimension..3 {
        if linear.column(axis).norm() != 0.0 {
            continue;
        }
        let other = if axis == 2 {
            linear.column(1).into()
        } else {
            // The wafer's axis that is farthest from the device's x cannot be parallel to it.
            -Vector::ith(linear.column(0).iamin(), 1.0)
        };
        linear.set_column(axis, &linear.column(0).cross(&other).normalize());
    }
}

/// Sorts indices, and removes the repeats.
pub fn sorted_unique(indices: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut all: Vec<u32> = indices.collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Reads the number of dimensions of the device from `Info`.
pub fn read_dimension(info: &Block<'_>) -> Result<usize, Diagnostic> {
    let entry = info.required("dimension")?;
    let dimension = entry.words().whole_number()?;
    if !(1..=3).contains(&dimension) {
        return Err(entry.error(codes::DFISE_INVALID_VALUE, "the dimension must be 1, 2 or 3"));
    }
    Ok(dimension)
}
