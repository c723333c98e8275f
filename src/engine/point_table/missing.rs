//! Recognises what programs write in place of a number that they do not have.

use super::numbers::is_number;
use super::rows::{Row, Separator};

/// The error values of Excel, LibreOffice and Google Sheets, in English and in some translations.
/// Other translations are recognised by their form.
const ERROR_VALUES: &str = "#N/A #NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #GETTING_DATA #SPILL! \
    #CALC! #FIELD! #BLOCKED! #CONNECT! #BUSY! #UNKNOWN! #EXTERNAL! #PYTHON! #TIMEOUT! #ERROR! \
    #NV #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? #NOMBRE! #NUL! #N/D #¡VALOR! #¡DIV/0! #¡REF! #¡NUM! \
    #¿NOMBRE? #VALOR! #VALORE! #NOME? #RIF! #N/B #NB #WAARDE! #I/T #Н/Д #Δ/Υ #YOK #HIÁNYZIK \
    #NENÍ_K_DISPOZICI #NEDOSTUPNÝ";

/// Whether a cell is a spreadsheet's error value, such as `#N/A` or `Err:502`.
pub fn is_error_value(cell: &str) -> bool {
    let is_libreoffice_code = cell.split_once(':').is_some_and(|(word, code)| {
        ["Err", "Fehler", "Error", "Errore"].contains(&word) && code.parse::<u16>().is_ok()
    });
    is_libreoffice_code || is_listed(cell) || has_form_of_error(cell) || is_overflow(cell)
}

/// Whether a cell stands for a missing number.
pub fn is_missing(cell: &str) -> bool {
    let words = ["na", "n/a", "<na>", "nan", "null", "none", "inf", "-inf"];
    words.iter().any(|word| cell.eq_ignore_ascii_case(word)) || is_error_value(cell)
}

/// Whether a line that starts with `#` is a row with an error value, and so is not a comment.
pub fn starts_with_error_value(line: &str) -> bool {
    let separators = ['\t', ',', ';', '|', ' '];
    let (first, rest) = line.split_at(line.find(separators).unwrap_or(line.len()));
    let mut later_words = rest.split(separators).filter(|word| !word.is_empty());
    let next_word = later_words.next();
    let has_value_next = next_word.is_some_and(|word| {
        let word = word.trim_matches('"');
        is_number(word) || is_missing(word)
    });
    let has_cell_next = !rest.is_empty() && !rest.starts_with(' ');
    if is_listed(first) {
        next_word.is_none() || has_value_next || has_cell_next
    } else if has_form_of_error(first) {
        has_value_next || (has_cell_next && !rest.starts_with(", "))
    } else {
        is_overflow(first) && has_cell_next && has_value_next
    }
}

/// Whether a comment is like `#WORD,1,2`, which may be an error value in a language not listed here.
pub fn may_start_with_error_value(comment: &Row) -> bool {
    let word = comment.cell(0).trim_start_matches('#');
    let is_in_capitals = word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase);
    let has_numbers = (1..3).all(|column| is_number(comment.cell(column)));
    is_in_capitals && has_numbers && comment.separator != Separator::Blanks
}

fn is_listed(cell: &str) -> bool {
    cell.starts_with('#') && ERROR_VALUES.split(' ').any(|value| value == cell)
}

/// Whether a cell is `#`, a word in capitals, and `!` or `?`.
fn has_form_of_error(cell: &str) -> bool {
    let word = cell.strip_prefix('#').and_then(|rest| rest.strip_suffix(['!', '?']));
    word.is_some_and(|word| {
        word.contains(char::is_alphabetic) && !word.contains(|c: char| c.is_lowercase() || c == ' ')
    })
}

/// A spreadsheet shows `#####` for a number that is wider than its column.
fn is_overflow(cell: &str) -> bool {
    cell.len() >= 3 && cell.bytes().all(|byte| byte == b'#')
}
