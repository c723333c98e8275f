//! Numbers as files spell them.

use std::str::FromStr;

/// It may have a typographic minus, or Fortran's `D` before its exponent.
#[inline]
pub fn number_in<T: FromStr>(word: &str) -> Option<T> {
    let plain = || word.replace(['\u{2212}', '\u{2013}'], "-").replace(['D', 'd'], "e");
    word.parse().or_else(|_| plain().parse()).ok()
}
