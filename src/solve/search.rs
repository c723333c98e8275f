//! The steps of flexible conjugate gradients, which allow a preconditioner that is not linear.

use super::blocks::{Size, dot};
use super::level::Level;
use super::stencil::Output;

/// The direction of the last step.
pub struct Search {
    direction: Vec<f32>,
    /// The level's operator times the direction.
    product: Vec<f32>,
    /// The direction times the product. It is 0 before the first step.
    curvature: f64,
}

impl Search {
    pub fn new(size: Size) -> Self {
        let zeros = || vec![0.0; size.point_count()];
        Self { direction: zeros(), product: zeros(), curvature: 0.0 }
    }

    pub fn restart(&mut self) {
        self.curvature = 0.0;
    }

    pub fn direction(&self) -> &[f32] {
        &self.direction
    }

    /// Turns a guess of the error into a new direction, and returns the best length of a step along
    /// it. The step is taken off `imbalance`, and the caller must add it to the solution.
    pub fn step(&mut self, level: &Level, guess: &mut [f32], imbalance: &mut [f32]) -> f32 {
        let size = level.size;
        let Self { direction, product, curvature } = self;
        let mut kept = 0.0;
        if *curvature > 0.0 {
            let parts = size.map_rows(guess, |row, guess, sum: &mut f64| {
                *sum += dot(guess, &product[size.points_of(row)]);
            });
            kept = -parts.iter().sum::<f64>() / *curvature;
        }
        size.combine(kept as f32, direction, 1.0, guess);
        let parts = size.map_rows(product, |row, product, [curvature, slope]: &mut [f64; 2]| {
            level.apply_to_row(row, direction, Output::Product, product);
            let points = size.points_of(row);
            *curvature += dot(&direction[points.clone()], product);
            *slope += dot(&direction[points.clone()], &imbalance[points]);
        });
        *curvature = parts.iter().map(|[curvature, _]| curvature).sum();
        let slope: f64 = parts.iter().map(|[_, slope]| slope).sum();
        let length = if *curvature > 0.0 { (slope / *curvature) as f32 } else { 0.0 };
        size.combine(1.0, imbalance, -length, product);
        length
    }
}
