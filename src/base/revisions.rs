//! Finds a place again in another revision of a text.

use super::Source;

/// Returns the offset in `to` that corresponds to `offset` in `from`.
///
/// The result is exact before the first edit and after the last one. Between them, the nearest line
/// with the same text is used, or the line with the same number if there is no such line.
pub fn corresponding_offset(offset: usize, from: &Source, to: &Source) -> usize {
    let old = from.text.as_bytes();
    let new = to.text.as_bytes();
    let common_prefix = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let from_the_end = old[common_prefix..].iter().rev().zip(new[common_prefix..].iter().rev());
    let common_suffix = from_the_end.take_while(|(a, b)| a == b).count();
    if offset < common_prefix {
        return offset;
    }
    let distance_to_end = old.len() - offset;
    if distance_to_end <= common_suffix {
        return new.len() - distance_to_end;
    }

    let old_line = from.line_at(offset);
    let old_range = from.line_range(old_line);
    let first_changed = to.line_at(common_prefix);
    let last_changed = to.line_at(new.len() - common_suffix);
    let nearest_equal_line = (first_changed..=last_changed)
        .filter(|line| new[to.line_range(*line)] == old[old_range.clone()])
        .min_by_key(|line| line.abs_diff(old_line));
    let new_line = nearest_equal_line.unwrap_or(old_line.clamp(first_changed, last_changed));
    let new_range = to.line_range(new_line);
    let new_offset = (new_range.start + offset - old_range.start).min(new_range.end);
    to.text.floor_char_boundary(new_offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_is_found_before_after_and_between_edits() {
        for (from, to) in [
            ("a|b\nc", "a|b\nµc"),
            ("a\nb|c", "µ\n\na\nb|c"),
            ("a\nb|c\nd", "x\ny\na\nb|c\ne"),
            ("a\nbb|b\nd", "x\ncc|c\ne"),
            ("abc|d", "|"),
        ] {
            let source = |text: &str| Source::new("a.gem".into(), text.replace('|', "").into());
            let found = corresponding_offset(from.find('|').unwrap(), &source(from), &source(to));
            assert_eq!(found, to.find('|').unwrap(), "{from}");
        }
    }
}
