//! The help that is shown while the user types: completions, hover and signatures.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse,
    CompletionTriggerKind, Hover, HoverContents, HoverParams, InsertTextFormat, MarkupContent,
    MarkupKind, ParameterInformation, ParameterLabel, Range, SignatureHelp, SignatureHelpParams,
    SignatureInformation, TextEdit,
};

use super::Session;
use crate::ide::{self, Suggestion, SuggestionKind};
use crate::lsp::client::{documentation, plain_text};
use crate::lsp::positions::ColumnUnit;

impl Session<'_> {
    pub(super) fn completions(&self, params: &CompletionParams) -> Option<CompletionResponse> {
        let (subject, offset) = self.subject_at(&params.text_document_position)?;
        let mut found = subject.project.completions(subject.path(), offset);
        let trigger = params.context.as_ref().map(|context| context.trigger_kind);
        if trigger == Some(CompletionTriggerKind::TRIGGER_CHARACTER) {
            // A `/` may divide and a `(` may begin a list of numbers, and then no menu is wanted.
            use SuggestionKind::{Field, File, Folder};
            found.items.retain(|item| matches!(item.kind, Field | File | Folder));
        }
        let text = &subject.document.text;
        let range = text.range(&found.replace);
        let after = text.as_str()[offset..].trim_start_matches([' ', '\t']);
        let ends_values = after.chars().next().is_none_or(|next| "\r\n;,)}".contains(next));
        let closes_brackets = self.client.has_snippets && ends_values;
        let ranked = found.items.into_iter().enumerate();
        let items = ranked.map(|(rank, item)| self.completion(item, rank, range, closes_brackets));
        // Another letter can bring in a synonym, so the client must ask again.
        Some(CompletionList { is_incomplete: true, items: items.collect() }.into())
    }

    fn completion(
        &self,
        suggestion: Suggestion,
        rank: usize,
        range: Range,
        closes_brackets: bool,
    ) -> CompletionItem {
        let snippet = snippet(&suggestion.insert).filter(|_| closes_brackets);
        let insert_text_format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        CompletionItem {
            label: suggestion.label,
            kind: Some(match suggestion.kind {
                SuggestionKind::Instruction | SuggestionKind::Function => {
                    CompletionItemKind::FUNCTION
                }
                SuggestionKind::Word => CompletionItemKind::ENUM_MEMBER,
                SuggestionKind::Keyword => CompletionItemKind::KEYWORD,
                SuggestionKind::Variable => CompletionItemKind::VARIABLE,
                SuggestionKind::Field => CompletionItemKind::FIELD,
                SuggestionKind::File => CompletionItemKind::FILE,
                SuggestionKind::Folder => CompletionItemKind::FOLDER,
            }),
            detail: Some(suggestion.detail).filter(|detail| !detail.is_empty()),
            documentation: documentation(suggestion.help, self.client.has_markdown_completions),
            sort_text: Some(format!("{rank:05}")),
            insert_text_format,
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or(suggestion.insert)).into()),
            ..Default::default()
        }
    }

    pub(super) fn hover(&self, params: &HoverParams) -> Option<Hover> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        let model = subject.main_file.and_then(|(_, check)| check.model.as_deref());
        let hover = subject.project.hover(subject.path(), offset, model)?;
        Some(Hover {
            range: Some(subject.document.text.range(&hover.range)),
            contents: HoverContents::Markup(hover_text(&hover, self.client.has_markdown_hover)),
        })
    }

    pub(super) fn signature(&self, params: &SignatureHelpParams) -> Option<SignatureHelp> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        let signature = subject.project.signature(subject.path(), offset)?;
        let label = &signature.label;
        let parameters = signature.slots.iter().map(|slot| {
            let column = |offset: usize| ColumnUnit::Utf16.count(&label[..offset]);
            let label = if self.client.has_slot_offsets {
                ParameterLabel::LabelOffsets([column(slot.start), column(slot.end)])
            } else {
                ParameterLabel::Simple(label[slot.clone()].to_owned())
            };
            ParameterInformation { label, documentation: None }
        });
        let information = SignatureInformation {
            label: label.clone(),
            parameters: Some(parameters.collect()),
            documentation: documentation(signature.help, self.client.has_markdown_signatures),
            active_parameter: None,
        };
        // A missing index would mean the first slot. One beyond the last makes editors mark none.
        let active_slot = signature.active_slot.unwrap_or(signature.slots.len());
        Some(SignatureHelp {
            signatures: vec![information],
            active_signature: Some(0),
            active_parameter: Some(active_slot as u32),
        })
    }
}

/// If a text ends by opening a bracket, returns a snippet that also closes it.
fn snippet(insert: &str) -> Option<String> {
    let closing = match insert.trim_end().chars().last()? {
        '(' => ")",
        '{' => " \\}",
        _ => return None,
    };
    let escaped = insert.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}");
    Some(format!("{escaped}$0{closing}"))
}

fn hover_text(hover: &ide::Hover, as_markdown: bool) -> MarkupContent {
    let code = |text: &str| {
        if as_markdown { format!("```gem\n{text}\n```") } else { text.to_owned() }
    };
    let mut paragraphs = Vec::new();
    if !hover.code.is_empty() {
        paragraphs.push(code(&hover.code));
    }
    if let Some(value) = &hover.value {
        paragraphs.push(format!("Value at the end of the last compile:\n{}", code(value)));
    }
    if !hover.help.is_empty() {
        paragraphs.push(if as_markdown { hover.help.clone() } else { plain_text(&hover.help) });
    }
    let kind = if as_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: paragraphs.join("\n\n") }
}
