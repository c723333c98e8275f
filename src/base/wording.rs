//! Formats numbers and suggests names for messages.

/// Formats `1234567` as `1,234,567`.
pub fn with_commas(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Formats a count with its noun, as in `1 fill` or `2 fills`.
pub fn counted(count: u64, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", with_commas(count))
}

/// Formats a number with up to twelve significant digits, which hides rounding errors.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-6..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Formats a number with at most `digits` significant digits. A number below 0.001, or of a million
/// or more, gets an exponent.
pub fn brief(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        number(rounded)
    } else {
        format!("{rounded:e}")
    }
}

/// Formats each value as [`number`] does, and joins them with `separator`.
pub fn numbers(values: impl IntoIterator<Item = f64>, separator: &str) -> String {
    values.into_iter().map(number).collect::<Vec<_>>().join(separator)
}

/// Returns the smallest round step that is not below `minimum`. A round step is 1, 2 or 5 times a
/// power of ten.
pub fn round_step(minimum: f64) -> f64 {
    let power = 10f64.powf(minimum.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= minimum);
    factor.unwrap_or(10.0) * power
}

/// Returns a hint about the first character of `text` that is not printable ASCII. Such a character
/// often looks like an ordinary one, or cannot be seen at all.
pub fn non_ascii_hint(text: &str) -> Option<String> {
    let character = text.chars().find(|c| !c.is_ascii() || c.is_control())?;
    let advice = match character {
        '‘' | '’' | '“' | '”' => "a typeset quote; type ' or \" in its place",
        '\u{FF01}'..='\u{FF5E}' => {
            "a full-width character; type it again with the input method off"
        }
        _ if character.is_control() => "an invisible control character",
        _ => "not ASCII, and is allowed only in a comment",
    };
    Some(format!("U+{:04X} is {advice}", u32::from(character)))
}

/// Returns the candidate that `word` is most likely a misspelling of, or `None` if no candidate is
/// close. Letter case is ignored.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_WORD_BYTES: usize = 200;
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let word = word.to_lowercase();
    let max_distance = (word.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&word, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= max_distance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

/// Lists items with commas between them. A long list is cut short, as in `1, 2, 3 and 70 more`.
pub fn first_few(items: impl IntoIterator<Item = String>) -> String {
    const MAX_LISTED: usize = 12;
    let mut items = items.into_iter();
    let listed: Vec<String> = items.by_ref().take(MAX_LISTED).collect();
    match items.count() {
        0 => listed.join(", "),
        more => format!("{} and {} more", listed.join(", "), with_commas(more as u64)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(counted(1_234_567, "point"), "1,234,567 points");
        assert_eq!(counted(1, "fill"), "1 fill");
        assert_eq!(numbers([56.0 * 0.2, -0.0, 1e20, 250.0], " "), "11.2 0 1e20 250");
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("Cirlce", ["box", "circle"]), Some("circle"));
        assert_eq!(nearest("banana", ["box", "circle"]), None);
    }
}
