//! Reads numbers in the forms that files write them in.

use std::str::FromStr;

/// Parses a number, which may have a typographic minus sign, or Fortran's `D` before its exponent.
#[inline]
pub fn number_in<T: FromStr>(word: &str) -> Option<T> {
    let normalised = || word.replace(['\u{2212}', '\u{2013}'], "-").replace(['D', 'd'], "e");
    word.parse().or_else(|_| normalised().parse()).ok()
}
