//! The exact shapes in a narrow box of an array, and what lies along the lines in that box.
//!
//! All positions are indices in the stored part of the array. A tree of volumes is walked once for
//! the box, so that each line only has to pass through a short list of solids.

use super::exact_insert::{Content, ExactInsert};
use super::locate::Locator;
use super::piercing::{CuttingPlane, for_each_piercing};
use super::plan::Node;
use super::stretches::{StretchFinder, hull};
use crate::array::ClassId;
use crate::geometry::tree::ON_SURFACE;
use crate::geometry::{Affine, Bounds, Line, Stretch, Transform, Vector};

/// How exactly the surface of a fill is found, in cells. It must resolve an ideal grid, which may
/// be no thicker than the tolerances of its two faces.
const FILL_PRECISION: f64 = ON_SURFACE / 100.0;

/// The range of the precision for a volume, in the cells of its [`Locator`]. Within this range the
/// precision follows the rounding errors, which grow with the size of the volume.
const VOLUME_PRECISION: [f64; 2] = [2e-6, 1e-4];

/// A layer that is thinner than this many times the precision may be only a rounding error.
const SLIVER_PRECISIONS: f64 = 2.5;

/// Daughters may miss each other by this fraction of their mother, because a file rounds numbers.
const FILE_ROUNDING: f64 = 1e-7;

/// The solids that reach into a box.
pub struct Section<'a> {
    /// Each piece takes its points before the pieces that follow it. A volume is followed at once
    /// by its descendants, which take their points from it.
    pieces: Vec<Piece<'a>>,
    max_pieces: usize,
}

/// A fill, or one placement of a volume.
struct Piece<'a> {
    insert: &'a ExactInsert<'a>,
    fill: usize,
    node: &'a Node,
    /// The map from the array's indices to the cells in which the node is placed.
    to_node: Affine,
    bounds: Bounds,
    /// The index of the first piece after this one that is not its descendant.
    end: usize,
    /// How exactly its surface is found, in the node's cells.
    precision: f64,
    /// The thickness below which a layer of it is a sliver, in the node's cells.
    min_thickness: f64,
}

/// A stretch of a line that runs along an axis. Its parameter is its coordinate on that axis.
#[derive(Clone, Copy)]
pub struct AxisLine {
    pub axis: usize,
    /// The point of the line whose coordinate on the axis is 0.
    pub origin: Vector,
    pub stretch: Stretch,
    /// The length of a pixel. Only a user's function can hide something this long from the line.
    pub resolution: f64,
}

/// A stretch of a line that has one owner.
#[derive(Clone, Copy)]
pub struct Span {
    pub stretch: Stretch,
    /// `None` where there is no shape.
    pub class: Option<ClassId>,
    /// The span is only what rounding has left between two faces that touch.
    pub is_sliver: bool,
}

/// Follows lines through sections.
#[derive(Default)]
pub struct SpanFinder {
    stretches: StretchFinder,
    spans: Vec<Span>,
}

impl AxisLine {
    pub fn at(&self, t: f64) -> Vector {
        self.origin + Vector::ith(self.axis, t)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.at(self.stretch.from), max: self.at(self.stretch.to) }
    }
}

impl ExactInsert<'_> {
    /// Returns how far along an axis the end of a span may be from the surface, in indices.
    pub fn span_tolerance(&self, axis: usize) -> f64 {
        match &self.content {
            Content::Fills(..) => 2.0 * FILL_PRECISION,
            Content::Volumes(locator) => {
                let index_length = self.plan.outer.inverse.linear.column(axis).norm();
                2.0 * VOLUME_PRECISION[1] * locator.cell / index_length
            }
        }
    }
}

impl<'a> Section<'a> {
    /// Returns `None` if more than `max_pieces` fills and placements reach into the box.
    pub fn new(inserts: &'a [ExactInsert<'a>], region: &Bounds, max_pieces: usize) -> Option<Self> {
        let mut section = Self { pieces: Vec::new(), max_pieces };
        for insert in inserts.iter().rev() {
            match &insert.content {
                Content::Volumes(locator) => {
                    let root = locator.tree.root;
                    section.add_volume(insert, locator, root, &insert.plan.outer, region)?;
                }
                Content::Fills(bodies, index) => {
                    let mut near = Vec::new();
                    index.for_each(|bounds| bounds.meets(region), |fill| near.push(fill));
                    near.retain(|fill| bodies[*fill].bounds.meets(region));
                    near.sort_unstable();
                    for &fill in near.iter().rev() {
                        section.add_fill(insert, fill, &bodies[fill])?;
                    }
                }
            }
        }
        Some(section)
    }

    fn add(&mut self, piece: Piece<'a>) -> Option<()> {
        (self.pieces.len() < self.max_pieces).then(|| self.pieces.push(piece))
    }

    fn add_fill(&mut self, insert: &'a ExactInsert<'a>, fill: usize, node: &'a Node) -> Option<()> {
        self.add(Piece {
            insert,
            fill,
            node,
            to_node: Transform::identity().inverse,
            bounds: node.bounds,
            end: self.pieces.len() + 1,
            precision: FILL_PRECISION,
            min_thickness: ON_SURFACE / 2.0,
        })
    }

    /// Adds a placement of a volume, and its descendants. An assembly adds only its members.
    fn add_volume(
        &mut self,
        insert: &'a ExactInsert<'a>,
        locator: &'a Locator<'a>,
        id: usize,
        to_grid: &Transform,
        mother_region: &Bounds,
    ) -> Option<()> {
        let volume = locator.volume(id);
        let on_grid = |bounds: &Bounds| bounds.grown(locator.padding()).mapped(&to_grid.forward);
        let region = on_grid(&volume.bounds).intersection(mother_region);
        if region.is_empty() {
            return Some(());
        }
        let own_index = self.pieces.len();
        if volume.solid.is_some() {
            let Some(node) = locator.node(id) else { return Some(()) };
            let [finest, coarsest] = VOLUME_PRECISION;
            let precision = (2e-11 * node.bounds.magnitude().max()).clamp(finest, coarsest);
            let mut min_thickness = SLIVER_PRECISIONS * precision;
            if !volume.placements.is_empty() {
                min_thickness = min_thickness.max(FILE_ROUNDING * node.bounds.size().min());
            }
            let Affine { linear, offset } = to_grid.inverse;
            self.add(Piece {
                insert,
                fill: id,
                node,
                to_node: Affine { linear: linear / locator.cell, offset: offset / locator.cell },
                bounds: region,
                end: 0,
                precision,
                min_thickness,
            })?;
        }
        let mut near = Vec::new();
        volume.index.for_each(|bounds| on_grid(bounds).meets(&region), |index| near.push(index));
        near.sort_unstable();
        for &index in near.iter().rev() {
            let placement = &volume.placements[index];
            let daughter_to_grid = to_grid.around(&placement.transform());
            self.add_volume(
                insert,
                locator,
                placement.volume as usize,
                &daughter_to_grid,
                &region,
            )?;
        }
        if volume.solid.is_some() {
            self.pieces[own_index].end = self.pieces.len();
        }
        Some(())
    }

    /// Visits the places at which a wire might pierce a plane across an axis. Each comes with the
    /// class that the wire would have, or with `None` if the wire is a hole.
    pub fn for_each_piercing(
        &self,
        axis: usize,
        layer: f64,
        visit: &mut dyn FnMut(Vector, Option<ClassId>),
    ) {
        let plane = CuttingPlane { normal: Vector::ith(axis, 1.0), height: layer };
        for piece in &self.pieces {
            let to_grid = piece.to_node.inverted();
            let region = piece.bounds.mapped(&piece.to_node).grown(Vector::repeat(ON_SURFACE));
            let mut visit_on_grid = |point: Vector, is_hole: bool| {
                visit(to_grid.apply(point), (!is_hole).then(|| piece.class()));
            };
            for_each_piercing(piece.node, &plane.before(&to_grid), &region, &mut visit_on_grid);
        }
    }
}

impl Piece<'_> {
    fn class(&self) -> ClassId {
        self.insert.first_class + self.fill as ClassId
    }
}

impl SpanFinder {
    /// Divides a line into spans, which come in no order. The line must lie in the section's box.
    pub fn spans(&mut self, section: &Section<'_>, line: &AxisLine) -> &[Span] {
        self.spans.clear();
        let mut free = self.stretches.list();
        free.push(line.stretch);
        self.stretches.sample_step = line.resolution / 2.0;
        self.offer(&section.pieces, 0, line, &mut free);
        let empty = |stretch: &Stretch| Span { stretch: *stretch, class: None, is_sliver: false };
        self.spans.extend(free.iter().map(empty));
        self.stretches.recycle(free);
        &self.spans
    }

    /// Lets the siblings among the pieces from `index` on take their stretches out of `free`.
    fn offer(
        &mut self,
        pieces: &[Piece<'_>],
        mut index: usize,
        line: &AxisLine,
        free: &mut Vec<Stretch>,
    ) {
        let bounds = line.bounds();
        while let Some(piece) = pieces.get(index)
            && let Some(stretch) = hull(free)
        {
            if piece.bounds.meets(&bounds) {
                let in_node = Line {
                    origin: piece.to_node.apply(line.origin),
                    direction: piece.to_node.linear.column(line.axis).into(),
                    stretch,
                    slack: Vector::zeros(),
                };
                let speed = in_node.direction.norm();
                self.stretches.precision = piece.precision / speed;
                let mut own = self.stretches.take_node(piece.node, &in_node, free);
                self.offer(&pieces[..piece.end], index + 1, line, &mut own);
                for &stretch in &own {
                    let thickness = (stretch.to - stretch.from) * speed;
                    let is_sliver = thickness < piece.min_thickness
                        || piece.insert.is_stray_skin(piece.fill, line, stretch);
                    self.spans.push(Span { stretch, class: Some(piece.class()), is_sliver });
                }
                self.stretches.recycle(own);
            }
            index = piece.end;
        }
    }
}
