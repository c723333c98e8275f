//! The requests that change text: formatting and quick fixes.

use std::collections::BTreeMap;

use lsp_server::ErrorCode;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DocumentChanges,
    DocumentFormattingParams, NumberOrString, OneOf, OptionalVersionedTextDocumentIdentifier,
    TextDocumentEdit, TextEdit, WorkspaceEdit,
};

use super::{Answer, Session, refusal};
use crate::base::canonical_path;
use crate::ide::{self, Edit, white_space_edits};

impl Session<'_> {
    pub(super) fn format(
        &self,
        params: &DocumentFormattingParams,
    ) -> Answer<Option<Vec<TextEdit>>> {
        let Some(document) = self.gem_document(&params.text_document.uri) else { return Ok(None) };
        let text = &document.text;
        let formatted = ide::format(text.as_str()).map_err(|error| {
            let line = text.source.line_at(error.range.start);
            let message = format!("not formatted, because of line {line}: {}", error.message);
            refusal(ErrorCode::RequestFailed, message)
        })?;
        let mut range_of = text.ranges_in_order();
        let edits = white_space_edits(text.as_str(), &formatted).into_iter();
        Ok(Some(edits.map(|(old, new)| TextEdit::new(range_of(&old), new.to_owned())).collect()))
    }

    /// Returns the fixes for the diagnostics that touch the lines of the request.
    pub(super) fn quick_fixes(&self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let mut actions = Vec::new();
        let kinds = params.context.only.as_ref();
        if kinds.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Some(actions);
        }
        let subject = self.subject(&params.text_document.uri)?;
        let (_, check) = subject.main_file?;
        let text = &subject.document.text;
        for diagnostic in &check.diagnostics {
            let Some(span) = diagnostic.location().map(|location| &location.span) else { continue };
            let range = text.range(&span.range);
            let touches = range.start.line <= params.range.end.line
                && params.range.start.line <= range.end.line;
            // After an edit, the diagnostics are out of date until the next compile ends.
            let is_current = || span.source.text == text.source.text;
            if !touches || !is_current() || canonical_path(span.path()) != subject.document.key {
                continue;
            }
            let code = Some(NumberOrString::String(diagnostic.code.name().to_owned()));
            let mut cured = params.context.diagnostics.clone();
            cured.retain(|shown| shown.range == range && shown.code == code);
            let fixes = subject.project.quick_fixes(diagnostic);
            let is_only_fix = fixes.len() == 1;
            for fix in fixes {
                let action = CodeAction {
                    title: fix.title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(cured.clone()),
                    edit: Some(self.workspace_edit(&fix.edits)),
                    is_preferred: Some(is_only_fix),
                    ..Default::default()
                };
                actions.push(action.into());
            }
        }
        Some(actions)
    }

    /// Sorts edits by file and place, and drops the repeats.
    #[allow(clippy::mutable_key_type, reason = "a URI is compared by its text, which is fixed")]
    pub(super) fn workspace_edit(&self, edits: &[Edit]) -> WorkspaceEdit {
        let mut by_file: BTreeMap<_, Vec<TextEdit>> = BTreeMap::new();
        for of_one_file in edits.chunk_by(|a, b| a.place.path() == b.place.path()) {
            let Some(view) = self.documents.view_of(&of_one_file[0].place.source) else { continue };
            let list = by_file.entry((view.uri, view.version)).or_default();
            for edit in of_one_file {
                list.push(TextEdit::new(view.text.range(&edit.place.range), edit.new_text.clone()));
            }
        }
        if !self.client.has_versioned_edits {
            let changes = by_file.into_iter().map(|((uri, _), edits)| (uri, edits));
            return WorkspaceEdit::new(changes.collect());
        }
        let changes = by_file.into_iter().map(|((uri, version), edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(changes.collect()));
        WorkspaceEdit { document_changes, ..Default::default() }
    }
}
