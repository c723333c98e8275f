//! Numbers and names as messages spell them.

/// `1234567` as `1,234,567`.
pub fn grouped(count: u64) -> String {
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

/// `1 fill`, `2 fills`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A number for people to read: twelve digits, which hides the noise of arithmetic.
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

/// With at most so many digits, and an exponent where that is shorter to read.
pub fn brief(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        number(rounded)
    } else {
        format!("{rounded:e}")
    }
}

pub fn numbers(values: impl IntoIterator<Item = f64>, separator: &str) -> String {
    values.into_iter().map(number).collect::<Vec<_>>().join(separator)
}

/// The least of 1, 2 and 5 times a power of ten that is not below `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|digit| digit * power >= least).unwrap_or(10.0) * power
}

/// Names the first character of some text that may not be what it seems, since it is not ASCII.
pub fn stranger_in(text: &str) -> Option<String> {
    let stranger =
        text.chars().find(|character| !character.is_ascii() || character.is_control())?;
    let advice = match stranger {
        '‘' | '’' | '“' | '”' => "a typeset quote; type ' or \" in its place",
        '\u{FF01}'..='\u{FF5E}' => {
            "a full-width character; type it again with the input method off"
        }
        _ if stranger.is_control() => "an invisible control character",
        _ => "not ASCII, and can stand only in a comment",
    };
    Some(format!("U+{:04X} is {advice}", u32::from(stranger)))
}

/// The candidate that `word` is most likely a slip for. Letter case is ignored.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_NAME: usize = 200;
    if word.len() > LONGEST_NAME {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = (word.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&word, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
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
