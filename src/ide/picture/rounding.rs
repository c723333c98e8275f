//! Chooses the numbers that a person would have typed.

/// A number may be this far from the pointer, in cells, if that makes it shorter.
pub const SLACK_IN_CELLS: f64 = 0.02;

/// Returns the number with the fewest decimals that is within `tolerance` of `value`.
///
/// A value that is itself a short decimal stays as it is. So a point of a grid with cells of
/// 0.0625 mm is written exactly, and not as 0.062.
pub fn roundest(value: f64, tolerance: f64) -> f64 {
    const MAX_DECIMALS: usize = 30;
    const EXTRA_DECIMALS: usize = 2;
    let with_decimals = |decimals: usize| format!("{value:.decimals$}").parse().unwrap_or(value);
    let first_within = |distance: f64, most_decimals: usize| {
        (0..=most_decimals).map(with_decimals).find(|near: &f64| (near - value).abs() <= distance)
    };
    let needed = (-tolerance.log10()).ceil().clamp(0.0, MAX_DECIMALS as f64) as usize;
    let exact = first_within(tolerance * 1e-6, needed + EXTRA_DECIMALS);
    // Adding zero turns -0 into 0.
    exact.or_else(|| first_within(tolerance, MAX_DECIMALS)).unwrap_or(value) + 0.0
}

/// Adds two decimal numbers, without the trailing digits that binary arithmetic would leave.
pub fn decimal_sum(first: f64, second: f64) -> f64 {
    roundest(first + second, 1e-14 * first.abs().max(second.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_but_grid_points_stay_exact() {
        assert_eq!(roundest(7.3301, 0.02), 7.33);
        assert_eq!(roundest(0.1 + 0.2, 0.002), 0.3);
        assert_eq!(roundest(0.0625, 0.0625 * SLACK_IN_CELLS), 0.0625);
        assert_eq!(roundest(1.0 / 12.0, 0.002), 0.083);
        assert_eq!(roundest(-1e-17, 0.02).to_string(), "0");
        assert_eq!(decimal_sum(1.1, 2.2), 3.3);
        assert_eq!(decimal_sum(0.0, 0.0), 0.0);
    }
}
