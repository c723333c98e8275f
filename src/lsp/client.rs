//! What the client can do, and what the server tells the client that it can do.

use lsp_types::{Documentation, MarkupContent, MarkupKind};
use serde_json::{Value, json};

use super::positions::ColumnUnit;
use super::requests::TOKEN_TYPES;

/// The capabilities of the client that change an answer.
#[derive(Default)]
pub struct Client {
    pub unit: ColumnUnit,
    pub shows_related_places: bool,
    pub has_snippets: bool,
    prepares_renames: bool,
    pub has_nested_symbols: bool,
    /// An edit can name the version of the text that it is for.
    pub has_versioned_edits: bool,
    /// A signature can give its slots as offsets, and not as text to search for.
    pub has_slot_offsets: bool,
    pub has_markdown_hover: bool,
    pub has_markdown_completions: bool,
    pub has_markdown_signatures: bool,
    pub max_folds: Option<usize>,
}

impl Client {
    /// Reads the capabilities from plain JSON, so that an odd field elsewhere does no harm.
    pub fn new(capabilities: &Value) -> Self {
        let document = &capabilities["textDocument"];
        let completion = &document["completion"]["completionItem"];
        let signature = &document["signatureHelp"]["signatureInformation"];
        let mut encodings = strings(&capabilities["general"]["positionEncodings"]);
        let prefers_markdown = |formats: &Value| strings(formats).next() == Some("markdown");
        Self {
            unit: encodings.find_map(ColumnUnit::named).unwrap_or_default(),
            shows_related_places: document["publishDiagnostics"]["relatedInformation"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
            has_snippets: completion["snippetSupport"] == true,
            has_nested_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                == true,
            has_versioned_edits: capabilities["workspace"]["workspaceEdit"]["documentChanges"]
                == true,
            has_slot_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            has_markdown_hover: prefers_markdown(&document["hover"]["contentFormat"]),
            has_markdown_completions: prefers_markdown(&completion["documentationFormat"]),
            has_markdown_signatures: prefers_markdown(&signature["documentationFormat"]),
            max_folds: document["foldingRange"]["rangeLimit"].as_u64().map(|limit| limit as usize),
        }
    }

    /// Returns the answer to `initialize`.
    pub fn greeting(&self) -> Value {
        let rename =
            if self.prepares_renames { json!({"prepareProvider": true}) } else { json!(true) };
        json!({
            "serverInfo": {"name": "geomf", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.unit.kind(),
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": true,
                },
                "completionProvider": {"triggerCharacters": [".", "/", "(", "\"", "'"]},
                "hoverProvider": true,
                "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": rename,
                "documentSymbolProvider": true,
                "foldingRangeProvider": true,
                "semanticTokensProvider": {
                    "legend": {"tokenTypes": TOKEN_TYPES, "tokenModifiers": []},
                    "full": true,
                },
                "documentFormattingProvider": true,
                "codeActionProvider": true,
            },
        })
    }
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// Returns a description as Markdown or as plain text. Returns `None` if it is empty.
pub fn documentation(markdown: String, as_markdown: bool) -> Option<Documentation> {
    if markdown.is_empty() {
        return None;
    }
    if !as_markdown {
        return Some(Documentation::String(plain_text(&markdown)));
    }
    Some(Documentation::MarkupContent(MarkupContent {
        kind: MarkupKind::Markdown,
        value: markdown,
    }))
}

/// Removes the marks around code, which are the only Markdown that the descriptions use.
pub fn plain_text(markdown: &str) -> String {
    markdown.replace('`', "")
}
