//! Chooses the numbers that a person would have typed.

/// A number may be this far from the pointer, in cells, if that makes it shorter.
pub const SLACK_IN_CELLS: f64 = 0.02;
const MAX_DECIMALS: usize = 30;

/// Returns the number with the fewest decimals that is within `tolerance` of `value`.
///
/// A value that is itself a short decimal stays as it is. So a point of a grid with cells of
/// 0.0625 mm is written exactly, and not as 0.062.
pub fn roundest(value: f64, tolerance: f64) -> f64 {
    const EXTRA_DECIMALS: usize = 2;
    let needed = (-tolerance.log10()).ceil().clamp(0.0, MAX_DECIMALS as f64) as usize;
    let exact = shortest_within(value, tolerance * 1e-6, needed + EXTRA_DECIMALS);
    exact.or_else(|| shortest_within(value, tolerance, MAX_DECIMALS)).unwrap_or(value)
}

/// Adds two decimal numbers, without the trailing digits that binary arithmetic would leave.
pub fn decimal_sum(first: f64, second: f64) -> f64 {
    let error = 1e-14 * first.abs().max(second.abs());
    shortest_within(first + second, error, MAX_DECIMALS).unwrap_or(first + second)
}

fn shortest_within(value: f64, distance: f64, most_decimals: usize) -> Option<f64> {
    let rounded = |decimals: usize| format!("{value:.decimals$}").parse::<f64>().ok();
    let near =
        (0..=most_decimals).filter_map(rounded).find(|near| (near - value).abs() <= distance);
    // Adding zero turns -0 into 0.
    near.map(|near| near + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_but_grid_points_stay_exact() {
        assert_eq!(roundest(7.330127, 0.02), 7.33);
        assert_eq!(roundest(0.1 + 0.2, 0.002), 0.3);
        assert_eq!(roundest(0.0625, 0.0625 * SLACK_IN_CELLS), 0.0625);
        assert_eq!(roundest(1.0 / 12.0, 0.002), 0.083);
        assert_eq!(roundest(-1e-17, 0.02).to_string(), "0");
        assert_eq!(decimal_sum(1.1, 2.2), 3.3);
        assert_eq!(decimal_sum(0.0, 0.0), 0.0);
    }
}
