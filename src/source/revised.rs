//! Finds a place again in another revision of a text.

use super::Source;

/// The offset in `to` that stands for one in `from`. Between two edits it goes by the nearest line
/// of the same text, and failing that by the line's number.
pub fn corresponding(offset: usize, from: &Source, to: &Source) -> usize {
    let (old, new) = (from.text.as_bytes(), to.text.as_bytes());
    let same_start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let ends = old[same_start..].iter().rev().zip(new[same_start..].iter().rev());
    let same_end = ends.take_while(|(a, b)| a == b).count();
    if offset < same_start {
        return offset;
    } else if old.len() - offset <= same_end {
        return new.len() - (old.len() - offset);
    }
    let line = from.line_at(offset);
    let own = from.line_range(line);
    let changed = to.line_at(same_start)..=to.line_at(new.len() - same_end);
    let twins = changed.clone().filter(|other| new[to.line_range(*other)] == old[own.clone()]);
    let nearest = twins.min_by_key(|other| other.abs_diff(line));
    let found = to.line_range(nearest.unwrap_or(line.clamp(*changed.start(), *changed.end())));
    to.text.floor_char_boundary((found.start + offset - own.start).min(found.end))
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
            let found = corresponding(from.find('|').unwrap(), &source(from), &source(to));
            assert_eq!(found, to.find('|').unwrap(), "{from}");
        }
    }
}
