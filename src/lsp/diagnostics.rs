//! Turns the results of the checks into the protocol's diagnostics, file by file.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Position,
    PublishDiagnosticsParams, Range, Uri,
};

use super::checks::{Check, Checks};
use super::client::Client;
use super::documents::{Document, Documents};
use super::uris;
use crate::base::wording::counted;
use crate::base::{Diagnostic, Severity, Span, canonical_path, file_name};

/// A deep recursion has a long chain of calls. Only this many steps are listed.
const MAX_RELATED: usize = 20;

/// Remembers what the client shows, so that only changes are sent and nothing stale is left.
#[derive(Default)]
pub struct Publisher {
    /// What was last sent for each file, by canonical path.
    shown: BTreeMap<PathBuf, PublishDiagnosticsParams>,
}

impl Publisher {
    /// Returns the notifications that bring the client up to date.
    pub fn updates(
        &mut self,
        checks: &Checks,
        documents: &Documents,
        client: &Client,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut lists = Lists { documents, client, by_key: BTreeMap::new(), seen: HashSet::new() };
        // A file keeps what it shows until every check that reads it is ready.
        let mut waiting = HashSet::new();
        for (main_file, check) in checks.main_files(documents) {
            if check.is_ready {
                lists.add_check(main_file, check);
            } else {
                waiting.insert(&main_file.key);
                waiting.extend(&check.parts);
            }
        }
        let mut wanted = lists.by_key;
        for document in documents.iter() {
            let list = wanted.entry(document.key.clone()).or_insert_with(|| empty(&document.uri));
            list.version = Some(document.version);
        }

        let mut updates = Vec::new();
        self.shown.retain(|key, old| {
            let is_wanted = wanted.get(key).is_some_and(|new| new.uri == old.uri);
            let stays = is_wanted || waiting.contains(key);
            if !stays {
                updates.push(empty(&old.uri));
            }
            stays
        });
        for (key, list) in wanted {
            if !waiting.contains(&key) && self.shown.get(&key) != Some(&list) {
                updates.push(list.clone());
                self.shown.insert(key, list);
            }
        }
        updates
    }

    /// Forgets the version that a file's list was sent for, so that the list is sent again.
    pub fn resend(&mut self, key: &Path) {
        if let Some(list) = self.shown.get_mut(key) {
            list.version = None;
        }
    }
}

fn empty(uri: &Uri) -> PublishDiagnosticsParams {
    PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None)
}

/// A range in a file that the client can open.
struct Place {
    key: PathBuf,
    location: Location,
}

/// Collects the diagnostics of each file.
struct Lists<'a> {
    documents: &'a Documents,
    client: &'a Client,
    by_key: BTreeMap<PathBuf, PublishDiagnosticsParams>,
    /// Two main files that share an include find the same problems in it.
    seen: HashSet<(PathBuf, Range, String)>,
}

impl Lists<'_> {
    fn add_check(&mut self, main_file: &Document, check: &Check) {
        // For each line that leads into another file: the first problem there, and the count.
        let mut entrances: BTreeMap<_, (&Span, &Diagnostic, u64)> = BTreeMap::new();
        for diagnostic in &check.diagnostics {
            let place = self.place_of(diagnostic).unwrap_or_else(|| Place {
                key: main_file.key.clone(),
                location: Location::new(main_file.uri.clone(), Range::default()),
            });
            self.add(place, diagnostic, message_of(diagnostic), self.chain_of(diagnostic));
            for span in entrances_to(diagnostic, check) {
                let place = (span.path(), span.range.start);
                entrances.entry(place).or_insert((span, diagnostic, 0)).2 += 1;
            }
        }
        for (span, first, count) in entrances.into_values() {
            self.add_at_entrance(span, first, count);
        }
    }

    /// Shows the problems of another file at the `include` or the call that leads to them.
    fn add_at_entrance(&mut self, span: &Span, first: &Diagnostic, count: u64) {
        let Some(place) = self.place_of_span(span) else { return };
        let name = first.path().map(file_name).unwrap_or_default();
        let line = first.line_and_column().map(|(line, _)| format!(":{line}")).unwrap_or_default();
        let mut message = format!("in {name}{line}: {}", first.message);
        if count > 1 {
            message += &format!(" (and {})", counted(count - 1, "more problem"));
        }
        let origin = self.place_of(first).map(|origin| DiagnosticRelatedInformation {
            location: origin.location,
            message: first.message.clone(),
        });
        self.add(place, first, message, origin.into_iter().collect());
    }

    fn add(
        &mut self,
        Place { key, location }: Place,
        diagnostic: &Diagnostic,
        message: String,
        related: Vec<DiagnosticRelatedInformation>,
    ) {
        if !self.seen.insert((key.clone(), location.range, message.clone())) {
            return;
        }
        let has_related = self.client.shows_related_places && !related.is_empty();
        let list = self.by_key.entry(key).or_insert_with(|| empty(&location.uri));
        list.diagnostics.push(lsp_types::Diagnostic {
            range: location.range,
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Note => DiagnosticSeverity::INFORMATION,
            }),
            code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some("geomf".to_owned()),
            message,
            related_information: has_related.then_some(related),
            ..Default::default()
        });
    }

    fn place_of(&self, diagnostic: &Diagnostic) -> Option<Place> {
        if let Some(location) = diagnostic.location() {
            return self.place_of_span(&location.span);
        }
        let path = diagnostic.path()?;
        let key = canonical_path(path);
        let uri = match self.documents.with_key(&key) {
            Some(document) => document.uri.clone(),
            None if path.is_file() => uris::of_path(path)?,
            None => return None,
        };
        let (line, column) = diagnostic.line_and_column().unwrap_or((1, 1));
        let start = Position::new(line.saturating_sub(1) as u32, column.saturating_sub(1) as u32);
        Some(Place { key, location: Location::new(uri, Range::new(start, start)) })
    }

    fn place_of_span(&self, span: &Span) -> Option<Place> {
        let location = self.documents.location_of(span)?;
        Some(Place { key: canonical_path(span.path()), location })
    }

    /// Returns the includes, calls and loop passes that led to a diagnostic.
    fn chain_of(&self, diagnostic: &Diagnostic) -> Vec<DiagnosticRelatedInformation> {
        let steps = diagnostic.location().into_iter().flat_map(|location| location.steps());
        let related = steps.take(MAX_RELATED).filter_map(|step| {
            let location = self.documents.location_of(&step.location.span)?;
            let message = format!("{} {}", step.relation, step.location.span.short_name());
            Some(DiagnosticRelatedInformation { location, message })
        });
        related.collect()
    }
}

fn message_of(diagnostic: &Diagnostic) -> String {
    match &diagnostic.hint {
        Some(hint) => format!("{}\nhelp: {hint}", diagnostic.message),
        None => diagnostic.message.clone(),
    }
}

/// Returns the places at which the way to an error or a warning goes from one file into another.
fn entrances_to<'a>(diagnostic: &'a Diagnostic, check: &'a Check) -> Vec<&'a Span> {
    if diagnostic.severity == Severity::Note {
        return Vec::new();
    }
    let Some(location) = diagnostic.location() else {
        let includes = check.model.iter().flat_map(|model| &model.includes);
        let of_file = includes.filter(|(_, path)| diagnostic.path() == Some(path));
        return of_file.map(|(span, _)| span).collect();
    };
    let steps = location.spans().zip(location.spans().skip(1));
    steps.filter(|(inner, outer)| inner.path() != outer.path()).map(|(_, outer)| outer).collect()
}
