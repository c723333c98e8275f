//! Folds many warnings of one kind into one, so that they do not hide the others.

use std::collections::HashMap;

use super::wording::counted;
use super::{Diagnostic, codes};

/// This many warnings of one kind are still shown one by one.
const MAX_UNFOLDED: usize = 3;
/// The number of further places that a folded warning names.
const PLACES_NAMED: usize = 4;

/// A diagnostic, and the later ones of its kind that are folded into it.
pub struct Folded<'a> {
    pub first: &'a Diagnostic,
    pub others: Vec<&'a Diagnostic>,
}

/// Folds the warnings and notes whose code occurs often. Errors are never folded, because the user
/// must mend each of them. The order is kept.
pub fn folded<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<Folded<'a>> {
    let diagnostics: Vec<&Diagnostic> = diagnostics.into_iter().collect();
    let kind_of = |diagnostic: &Diagnostic| (diagnostic.severity, diagnostic.code.name());
    let mut counts: HashMap<_, usize> = HashMap::new();
    for diagnostic in &diagnostics {
        *counts.entry(kind_of(diagnostic)).or_default() += 1;
    }
    let mut list: Vec<Folded<'_>> = Vec::new();
    let mut index_of_kind: HashMap<_, usize> = HashMap::new();
    for diagnostic in diagnostics {
        let kind = kind_of(diagnostic);
        if let Some(&index) = index_of_kind.get(&kind) {
            list[index].others.push(diagnostic);
            continue;
        }
        // The names of the files that were written are results, so the user needs all of them.
        let may_fold = !diagnostic.is_error() && diagnostic.code != codes::FILE_WRITTEN;
        if may_fold && counts[&kind] > MAX_UNFOLDED {
            index_of_kind.insert(kind, list.len());
        }
        list.push(Folded { first: diagnostic, others: Vec::new() });
    }
    list
}

impl Folded<'_> {
    /// Counts the diagnostics that are folded away, as in "12 more warnings of this kind".
    pub fn count_of_others(&self) -> String {
        let noun = format!("more {}", self.first.severity.name());
        format!("{} of this kind", counted(self.others.len() as u64, &noun))
    }

    /// Counts the diagnostics that are folded away, and lists the first few. Returns `None` if there
    /// are none.
    pub fn list_of_others(&self) -> Option<String> {
        if self.others.is_empty() {
            return None;
        }
        let mut text = format!("{}:", self.count_of_others());
        for other in self.others.iter().take(PLACES_NAMED) {
            text += &match other.location().map(|location| location.span.short_name()) {
                Some(place) if other.message == self.first.message => format!("\n{place}"),
                Some(place) => format!("\n{place}: {}", other.message),
                None => format!("\n{}", other.message),
            };
        }
        if self.others.len() > PLACES_NAMED {
            text += "\n…";
        }
        Some(text)
    }
}
