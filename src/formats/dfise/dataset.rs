//! Values on a grid, as a function of position.

use std::sync::{Arc, OnceLock};

use nalgebra::Matrix3;

use super::grid::{Grid, once};
use super::parser::{Block, Read};
use super::properties::Interpolation;
use crate::scene::{Bounds, BoxTree, PointFunction, Vector};
use crate::wording::grouped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Vertex,
    Edge,
    Face,
    Element,
    Region,
}

#[derive(Debug)]
pub struct Dataset {
    pub name: String,
    pub function: String,
    pub location: Location,
    /// Those of the grid in which it is valid.
    pub regions: Vec<usize>,
    /// One for each of the grid's vertices, edges or what else it lies on. Of a vector, its length.
    pub values: Vec<f64>,
}

impl Dataset {
    pub fn read(block: &Block<'_>, grid: &Grid) -> Read<Self> {
        let written = block.required("location")?;
        let (location, all, stored) = match written.words().word()? {
            "vertex" => (Location::Vertex, grid.base.vertices, grid.vertices.len()),
            "edge" => (Location::Edge, grid.base.edges, grid.edges.len()),
            "face" => (Location::Face, grid.base.faces, grid.faces.len()),
            "element" => (Location::Element, grid.base.elements, grid.elements.len()),
            "region" => {
                let listed = grid.regions.iter().filter(|region| !region.is_refined).count();
                (Location::Region, listed, grid.regions.len())
            }
            other => {
                return Err(
                    written.error(format!("values that lie on `{other}` are not supported"))
                );
            }
        };
        let names = block.texts("validity");
        if let Some(stray) =
            names.iter().find(|name| grid.regions.iter().all(|region| region.name != **name))
        {
            return Err(block
                .required("validity")?
                .error(format!("the grid has no region `{stray}`")));
        }
        let regions: Vec<usize> = (0..grid.regions.len())
            .filter(|at| !grid.regions[*at].is_refined)
            .filter(|at| names.is_empty() || names.contains(&&*grid.regions[*at].name))
            .collect();
        let (list, width) = (
            block.required("Values")?,
            block.child("dimension").map_or(Ok(1), |width| width.words().whole())?.max(1),
        );
        let numbers = list.words().numbers()?;
        // They are listed only for what lies in its regions, in the grid's order.
        let places = match location {
            _ if numbers.len() == all * width => (0..all as u32).collect(),
            Location::Region => regions.iter().map(|region| *region as u32).collect(),
            _ => once(
                regions
                    .iter()
                    .flat_map(|region| &grid.regions[*region].elements)
                    .flat_map(|element| location.in_element(grid, *element))
                    .filter(|place| (*place as usize) < all),
            ),
        };
        if numbers.len() != places.len() * width {
            let [wanted, found] =
                [places.len() * width, numbers.len()].map(|count| grouped(count as u64));
            return Err(list.error(format!("its regions need {wanted} values, and it has {found}")));
        }
        let mut values = vec![f64::NAN; stored];
        for (place, parts) in places.into_iter().zip(numbers.chunks(width)) {
            values[place as usize] = parts.iter().copied().reduce(f64::hypot).unwrap_or_default();
        }
        let (name, function) = (
            block.argument.unwrap_or("unnamed").to_owned(),
            block.text("function").unwrap_or_default().to_owned(),
        );
        Ok(Self { name, function, location, regions, values })
    }

    /// The mean of those that it has at some places, which is exact if they are all the same.
    pub fn mean_at(&self, places: impl IntoIterator<Item = u32>) -> Option<f64> {
        let known: Vec<f64> = places
            .into_iter()
            .map(|place| self.values[place as usize])
            .filter(|value| !value.is_nan())
            .collect();
        known.first().map(|first| {
            first + known.iter().map(|value| value - first).sum::<f64>() / known.len() as f64
        })
    }
}

impl Location {
    pub fn in_element(self, grid: &Grid, element: u32) -> Vec<u32> {
        match self {
            Self::Vertex => grid.vertices_of(element),
            Self::Edge => grid.edges_of(element),
            Self::Face if grid.dimension_of(element) == 3 => grid.elements.get(element).to_vec(),
            Self::Element => vec![element],
            Self::Face | Self::Region => Vec::new(),
        }
    }
}

/// A dataset within one region, in the grid's own coordinates. Values on vertices are interpolated;
/// any others are the same all through an element.
#[derive(Debug)]
pub struct Field {
    grid: Arc<Grid>,
    dataset: Arc<Dataset>,
    region: usize,
    interpolation: Interpolation,
    /// Of the region's elements.
    index: OnceLock<(BoxTree, Vec<Bounds>)>,
}

/// A corner of a simplex, and the value there.
type Node = (Vector, f64);

/// How deep a point lies in a simplex, which is below 0 outside, and the value there.
type Sample = (f64, f64);

impl Field {
    pub fn new(
        grid: Arc<Grid>,
        dataset: Arc<Dataset>,
        region: usize,
        interpolation: Interpolation,
    ) -> Self {
        Self { grid, dataset, region, interpolation, index: OnceLock::new() }
    }

    fn node(&self, vertex: u32) -> Node {
        let value = if self.dataset.location == Location::Vertex {
            self.dataset.values[vertex as usize]
        } else {
            0.0
        };
        (self.grid.vertex(vertex), value)
    }

    fn middle(&self, vertices: &[u32]) -> Node {
        let share = (vertices.len() as f64).recip();
        let place = vertices.iter().map(|vertex| self.grid.vertex(*vertex)).sum::<Vector>() * share;
        (
            place,
            self.interpolation.blend(vertices.iter().map(|vertex| (share, self.node(*vertex).1))),
        )
    }

    fn in_simplex(&self, nodes: &[Node], point: Vector) -> Option<Sample> {
        const NONE: f64 = 1e-9;
        let sides = Matrix3::from_columns(&[0, 1, 2].map(|axis| {
            nodes.get(axis + 1).map_or(Vector::ith(axis, 1.0), |node| node.0 - nodes[0].0)
        }));
        let shares = sides.try_inverse()? * (point - nodes[0].0);
        let weights = [1.0 - shares.sum(), shares.x, shares.y, shares.z];
        let weighted = weights.into_iter().zip(nodes).map(|(weight, node)| (weight, node.1));
        let depth = weighted.clone().map(|(weight, _)| weight).fold(1.0, f64::min);
        Some((
            depth + NONE,
            self.interpolation.blend(weighted.filter(|(weight, _)| *weight > NONE)),
        ))
    }

    /// An element that is no simplex is cut into such about its middle and those of its faces.
    fn in_element(&self, element: u32, point: Vector) -> Option<Sample> {
        let (grid, vertices) = (&*self.grid, self.grid.vertices_of(element));
        if vertices.len() == grid.dimension + 1 {
            return self.in_simplex(
                &vertices.iter().map(|vertex| self.node(*vertex)).collect::<Vec<_>>(),
                point,
            );
        }
        let (middle, sides, mut best) =
            (self.middle(&vertices), grid.elements.get(element), None::<Sample>);
        for outline in sides.iter().take(if grid.dimension == 3 { sides.len() } else { 1 }) {
            let edges = if grid.dimension == 3 { grid.faces.get(*outline) } else { sides };
            let hub = self.middle(&grid.ends_of(edges));
            for [from, to] in edges.iter().map(|edge| grid.edges[*edge as usize]) {
                let sample = self.in_simplex(
                    &[middle, self.node(from), self.node(to), hub][..=grid.dimension],
                    point,
                );
                best = sample.into_iter().chain(best).max_by(|a, b| a.0.total_cmp(&b.0));
                if best.is_some_and(|(depth, _)| depth >= 0.0) {
                    return best;
                }
            }
        }
        best
    }
}

impl PointFunction for Field {
    fn is_true_at(&self, point: Vector) -> bool {
        self.number_at(point) != 0.0
    }

    fn number_at(&self, point: Vector) -> f64 {
        let (grid, dataset, elements) =
            (&*self.grid, &*self.dataset, &self.grid.regions[self.region].elements);
        if dataset.location == Location::Region {
            return dataset.values[self.region];
        }
        let point =
            Vector::from_fn(|axis, _| if axis < grid.dimension { point[axis] } else { 0.0 });
        let (index, boxes) = self.index.get_or_init(|| {
            let bounds = |element: &u32| {
                Some(grid.bounds_of(*element))
                    .filter(|_| grid.dimension_of(*element) == grid.dimension)
            };
            let boxes = elements.iter().map(|element| {
                bounds(element)
                    .map_or(Bounds::EMPTY, |own| own.grown(Vector::repeat(1e-6 * own.size().max())))
            });
            let boxes: Vec<Bounds> = boxes.collect();
            (BoxTree::new(&boxes), boxes)
        });
        let mut best = None::<(Sample, u32)>;
        index.any(
            |bounds| bounds.contains(point),
            |at| {
                let sample = boxes[at]
                    .contains(point)
                    .then(|| self.in_element(elements[at], point))
                    .flatten();
                best = sample
                    .map(|sample| (sample, elements[at]))
                    .into_iter()
                    .chain(best)
                    .max_by(|a, b| a.0.0.total_cmp(&b.0.0));
                best.is_some_and(|((depth, _), _)| depth >= 0.0)
            },
        );
        let value = best.and_then(|((_, value), element)| match dataset.location {
            Location::Vertex => Some(value),
            location => dataset.mean_at(location.in_element(grid, element)),
        });
        value.filter(|value| value.is_finite()).unwrap_or_default()
    }
}
