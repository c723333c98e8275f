//! The equations that SIMION's Refine solves, in double precision. `docs/refine.md` states them.
//!
//! Each equation is multiplied by the volume of its point, which makes the system symmetric. The
//! weight of a link is then its own factor along its axis, times the point factors of the other
//! two axes.

use super::blocks::Size;

/// The factors along one axis.
#[derive(Clone, Debug)]
pub struct Axis {
    /// The share of a cell that each point stands for. Along a radius, it grows with the radius.
    pub points: Vec<f64>,
    /// The factor of the link below each point, and then of the link above the last point. There
    /// is nothing beyond a border, so the first and the last are 0.
    pub links: Vec<f64>,
}

/// A link from a free point to an electrode whose surface is nearer than a whole cell.
#[derive(Clone, Copy, Debug)]
pub struct ShortLink {
    pub free_point: usize,
    pub electrode_point: usize,
    /// The weight that the link has beyond that of a whole one.
    pub extra_weight: f64,
}

pub struct Equations {
    pub size: Size,
    pub axes: [Axis; 3],
    /// Whether the potential of each point is given. The other points are *free*.
    pub is_fixed: Vec<bool>,
    /// These are in the order of their free points.
    pub short_links: Vec<ShortLink>,
}

impl Axis {
    /// `cell` is the cell size, in units of the smallest cell size of the array.
    pub fn new(point_count: usize, cell: f64, is_radius: bool) -> Self {
        let extent = |position: f64| if is_radius { position } else { 1.0 };
        let mut points: Vec<f64> = (0..point_count).map(|index| extent(index as f64)).collect();
        let mut links = vec![0.0; point_count + 1];
        for (index, link) in links.iter_mut().enumerate().take(point_count).skip(1) {
            *link = extent(index as f64 - 0.5) / (cell * cell);
        }
        if point_count > 1 {
            points[0] = if is_radius { 1.0 / 8.0 } else { 1.0 / 2.0 };
            points[point_count - 1] = extent(point_count as f64 - 1.5) / 2.0;
        }
        Self { points, links }
    }
}

impl Equations {
    /// Returns the factor of a row's links along x, and those of its links to the four
    /// [neighbouring rows](Size::neighbours). Each must still be multiplied by the factor along x.
    #[inline]
    pub fn row_factors(&self, row: usize) -> (f64, [f64; 4]) {
        let [y, z] = self.size.position(row);
        let [_, along_y, along_z] = &self.axes;
        let across = [
            along_y.links[y] * along_z.points[z],
            along_y.links[y + 1] * along_z.points[z],
            along_z.links[z] * along_y.points[y],
            along_z.links[z + 1] * along_y.points[y],
        ];
        (along_y.points[y] * along_z.points[z], across)
    }

    pub fn short_links_in(&self, row: usize) -> &[ShortLink] {
        let points = self.size.points_of(row);
        let before =
            |point: usize| self.short_links.partition_point(|link| link.free_point < point);
        &self.short_links[before(points.start)..before(points.end)]
    }

    /// Writes the sum of `weight × (neighbour − own potential)` for each point of a row. It is 0 at a
    /// fixed point, and at every point of a solution.
    pub fn imbalance(&self, row: usize, potentials: &[f64], output: &mut [f64]) {
        let width = self.size.width();
        let points = self.size.points_of(row);
        let own = &potentials[points.clone()];
        let output = &mut output[..width];
        let (along_x, across) = self.row_factors(row);
        let [south, north, down, up] =
            self.size.neighbours(row).map(|other| &potentials[self.size.points_of(other)][..width]);
        let Axis { points: volumes, links } = &self.axes[0];
        let volumes = &volumes[..width];
        for x in 0..width {
            let along_y = across[0] * (south[x] - own[x]) + across[1] * (north[x] - own[x]);
            let along_z = across[2] * (down[x] - own[x]) + across[3] * (up[x] - own[x]);
            output[x] = volumes[x] * (along_y + along_z);
        }
        if width > 1 {
            // Every link along x has the same factor.
            let weight = along_x * links[1];
            output[0] += weight * (own[1] - own[0]);
            for (sum, near) in output[1..].iter_mut().zip(own.windows(3)) {
                *sum += weight * ((near[0] - near[1]) + (near[2] - near[1]));
            }
            output[width - 1] += weight * (own[width - 2] - own[width - 1]);
        }
        for link in self.short_links_in(row) {
            let difference = potentials[link.electrode_point] - potentials[link.free_point];
            output[link.free_point - points.start] += link.extra_weight * difference;
        }
        for (sum, is_fixed) in output.iter_mut().zip(&self.is_fixed[points]) {
            *sum = if *is_fixed { 0.0 } else { *sum };
        }
    }

    /// Returns the largest residual: how far a free point is from the weighted mean of its
    /// neighbours. SIMION calls a limit on this the convergence.
    pub fn largest_residual(&self, potentials: &[f64]) -> f64 {
        let width = self.size.width();
        let mut imbalances = vec![0.0; width];
        let mut weights = vec![0.0; width];
        let mut largest: f64 = 0.0;
        for row in 0..self.size.row_count() {
            self.imbalance(row, potentials, &mut imbalances);
            let (along_x, across) = self.row_factors(row);
            let Axis { points, links } = &self.axes[0];
            for (x, weight) in weights.iter_mut().enumerate() {
                *weight =
                    along_x * (links[x] + links[x + 1]) + points[x] * across.iter().sum::<f64>();
            }
            for link in self.short_links_in(row) {
                weights[link.free_point % width] += link.extra_weight;
            }
            for (imbalance, weight) in imbalances.iter().zip(&weights) {
                largest = largest.max(imbalance.abs() / weight);
            }
        }
        largest
    }
}
