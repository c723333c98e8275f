//! The requests that follow a name: its definition, its uses, and renaming it.

use std::collections::HashSet;

use lsp_server::ErrorCode;
use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse,
    Location, PrepareRenameResponse, ReferenceParams, RenameParams, TextDocumentPositionParams,
    WorkspaceEdit,
};

use super::{Answer, Session, Subject, refusal};
use crate::base::canonical_path;
use crate::ide::{Place, Project, RenameError};

impl Session<'_> {
    pub(super) fn definition(
        &self,
        params: &GotoDefinitionParams,
    ) -> Option<GotoDefinitionResponse> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        let place = subject.project.definition(subject.path(), offset)?;
        Some(self.documents.location_of(&place)?.into())
    }

    #[allow(clippy::mutable_key_type, reason = "a URI is compared by its text, which is fixed")]
    pub(super) fn references(&self, params: &ReferenceParams) -> Option<Vec<Location>> {
        let (subject, offset) = self.subject_at(&params.text_document_position)?;
        let mut places = subject.project.references(subject.path(), offset);
        for (project, shared) in self.other_projects(&subject, &places) {
            places.extend(project.references(shared.path(), shared.range.start));
        }
        let mut seen = HashSet::new();
        if !params.context.include_declaration {
            let definition = subject.project.definition(subject.path(), offset);
            seen.extend(definition.and_then(|place| self.documents.location_of(&place)));
        }
        let locations = places.iter().filter_map(|place| self.documents.location_of(place));
        Some(locations.filter(|location| seen.insert(location.clone())).collect())
    }

    pub(super) fn uses_in_file(
        &self,
        params: &DocumentHighlightParams,
    ) -> Option<Vec<DocumentHighlight>> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        let mut places = subject.project.references(subject.path(), offset);
        places.retain(|place| canonical_path(place.path()) == subject.document.key);
        let ranges = places.iter().map(|place| subject.document.text.range(&place.range));
        Some(ranges.map(|range| DocumentHighlight { range, kind: None }).collect())
    }

    pub(super) fn prepare_rename(
        &self,
        params: &TextDocumentPositionParams,
    ) -> Answer<Option<PrepareRenameResponse>> {
        let Some((subject, offset)) = self.subject_at(params) else { return Ok(None) };
        match subject.project.prepare_rename(subject.path(), offset) {
            Ok(name) => Ok(Some(PrepareRenameResponse::Range(subject.document.text.range(&name)))),
            Err(RenameError::NotAVariable) => Ok(None),
            Err(error) => Err(refusal(ErrorCode::RequestFailed, error)),
        }
    }

    pub(super) fn rename(&self, params: &RenameParams) -> Answer<Option<WorkspaceEdit>> {
        let Some((subject, offset)) = self.subject_at(&params.text_document_position) else {
            return Ok(None);
        };
        let others = |places: &[Place]| self.other_projects(&subject, places);
        let edits = (subject.project)
            .rename_with_others(subject.path(), offset, &params.new_name, others)
            .map_err(|error| refusal(ErrorCode::RequestFailed, error))?;
        Ok(Some(self.workspace_edit(&edits)))
    }

    /// Returns each other open geometry that includes one of the places, with that place.
    fn other_projects(&self, subject: &Subject<'_>, places: &[Place]) -> Vec<(Project, Place)> {
        let mut one_per_file = places.to_vec();
        one_per_file.dedup_by(|a, b| a.path() == b.path());
        let mut projects = Vec::new();
        for (main, check) in self.checks.main_files(self.documents) {
            if subject.main_file.is_some_and(|(own, _)| own.key == main.key) {
                continue;
            }
            let is_shared = |place: &&Place| self.reads(main, check, &canonical_path(place.path()));
            if let Some(shared) = one_per_file.iter().find(is_shared) {
                let project = Project::new(main.path(), shared.path(), &self.documents.files());
                projects.push((project, shared.clone()));
            }
        }
        projects
    }
}
