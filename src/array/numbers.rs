//! Tells electrode numbers, as a fast adjust array (`.pa#`) has them, from real potentials.

const MAX_ELECTRODE_NUMBER: f64 = 1000.0;

/// Whether SIMION can take a potential as the number of an adjustable electrode.
pub fn is_electrode_number(potential: f64) -> bool {
    potential.fract() == 0.0 && (1.0..=MAX_ELECTRODE_NUMBER).contains(&potential)
}

/// Whether the potentials of the electrodes look like electrode numbers. They must be given in
/// rising order, without repeats and without 0.
///
/// The numbers must start at 1 and fill at least half of their range. Any other potentials must lie
/// in that range, and must not be the majority.
pub fn look_like_electrode_numbers(potentials: impl IntoIterator<Item = f64>) -> bool {
    let (numbers, others): (Vec<f64>, Vec<f64>) =
        potentials.into_iter().partition(|potential| is_electrode_number(*potential));
    let (Some(&lowest), Some(&highest)) = (numbers.first(), numbers.last()) else { return false };
    lowest == 1.0
        && 2.0 * numbers.len() as f64 >= highest
        && others.len() <= numbers.len()
        && others.iter().all(|other| (0.0..highest + 1.0).contains(other))
}
