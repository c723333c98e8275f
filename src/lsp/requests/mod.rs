//! Answers the client's requests about a text.

mod edits;
mod names;
mod structure;
mod typing;

use std::path::Path;

use lsp_server::{ErrorCode, Request, ResponseError};
use lsp_types::request::{self, Request as _};
use lsp_types::{TextDocumentPositionParams, Uri};
use serde_json::Value;

use super::checks::{Check, Checks};
use super::client::Client;
use super::documents::{Document, Documents};
use crate::ide::Project;
pub use structure::TOKEN_TYPES;

pub type Answer<T> = Result<T, ResponseError>;

pub fn refusal(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

/// What a request can see of the server.
pub struct Session<'a> {
    pub client: &'a Client,
    pub documents: &'a Documents,
    pub checks: &'a Checks,
}

/// The text that a request is about, with the geometry that it is part of.
struct Subject<'a> {
    document: &'a Document,
    project: Project,
    /// The main file, which may be `document` itself, and its check.
    main_file: Option<(&'a Document, &'a Check)>,
}

impl Subject<'_> {
    fn path(&self) -> &Path {
        self.document.path()
    }
}

impl<'a> Session<'a> {
    pub fn answer(&self, Request { method, params, .. }: Request) -> Answer<Value> {
        use request::{
            CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest,
            FoldingRangeRequest, Formatting, GotoDefinition, HoverRequest, PrepareRenameRequest,
            References, Rename, SemanticTokensFullRequest, SignatureHelpRequest,
        };
        macro_rules! dispatch {
            ($($request:ident => $handler:expr,)*) => {
                match method.as_str() {
                    $($request::METHOD => run::<$request>(params, $handler),)*
                    _ => Err(refusal(ErrorCode::MethodNotFound, format!("geomf has no `{method}`"))),
                }
            };
        }
        dispatch! {
            Completion => |params| Ok(self.completions(&params)),
            HoverRequest => |params| Ok(self.hover(&params)),
            SignatureHelpRequest => |params| Ok(self.signature(&params)),
            GotoDefinition => |params| Ok(self.definition(&params)),
            References => |params| Ok(self.references(&params)),
            DocumentHighlightRequest => |params| Ok(self.uses_in_file(&params)),
            PrepareRenameRequest => |params| self.prepare_rename(&params),
            Rename => |params| self.rename(&params),
            DocumentSymbolRequest => |params| Ok(self.symbols(&params)),
            FoldingRangeRequest => |params| Ok(self.folds(&params)),
            SemanticTokensFullRequest => |params| Ok(self.semantic_tokens(&params)),
            Formatting => |params| self.format(&params),
            CodeActionRequest => |params| Ok(self.quick_fixes(&params)),
        }
    }

    /// Returns `None` if the text is not open, or is not GEM.
    fn gem_document(&self, uri: &Uri) -> Option<&'a Document> {
        self.documents.get(uri).filter(|document| document.is_gem())
    }

    fn subject(&self, uri: &Uri) -> Option<Subject<'a>> {
        let document = self.gem_document(uri)?;
        let main_files = self.checks.main_files(self.documents);
        let is_own = |(main, _): &(&Document, &Check)| main.key == document.key;
        let mut others = main_files.iter().copied().filter(|main_file| !is_own(main_file));
        let main_file = (others.find(|(main, check)| self.reads(main, check, &document.key)))
            .or_else(|| main_files.iter().copied().find(is_own));
        let main_path = main_file.map_or(document.path(), |(main, _)| main.path());
        let project = Project::new(main_path, document.path(), &self.documents.files());
        Some(Subject { document, project, main_file })
    }

    /// Returns the subject, and the offset of the position in it.
    fn subject_at(&self, place: &TextDocumentPositionParams) -> Option<(Subject<'a>, usize)> {
        let subject = self.subject(&place.text_document.uri)?;
        let offset = subject.document.text.offset(place.position);
        Some((subject, offset))
    }

    /// Whether a main file includes the file with this key, directly or not.
    fn reads(&self, main: &Document, check: &Check, key: &Path) -> bool {
        let is_part = check.parts.contains(key);
        if is_part || check.is_ready || !main.is_gem() {
            return is_part;
        }
        // The compile has not caught up with the text, so the includes are found by parsing.
        Project::new(main.path(), main.path(), &self.documents.files()).contains(key)
    }
}

fn run<R: request::Request>(
    params: Value,
    handler: impl FnOnce(R::Params) -> Answer<R::Result>,
) -> Answer<Value> {
    let params =
        serde_json::from_value(params).map_err(|error| refusal(ErrorCode::InvalidParams, error))?;
    serde_json::to_value(handler(params)?).map_err(|error| refusal(ErrorCode::InternalError, error))
}
