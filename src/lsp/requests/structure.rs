//! The requests about a whole text: its outline, its folds and its colours.

use std::ops::Range;

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, FoldingRange, FoldingRangeKind,
    FoldingRangeParams, Location, Position, SemanticToken, SemanticTokens, SemanticTokensParams,
    SemanticTokensResult, SymbolInformation, Uri,
};

use super::Session;
use crate::base::Source;
use crate::ide::{Fold, FoldKind, Symbol, SymbolKind, TokenClass};
use crate::lsp::positions::ClientText;

/// The types of token that the server uses. A token names its type by the index in this list.
pub const TOKEN_TYPES: [&str; 14] = [
    "comment",
    "number",
    "string",
    "keyword",
    "macro",
    "operator",
    "enumMember",
    "variable",
    "parameter",
    "property",
    "function",
    "class",
    "method",
    "type",
];

impl Session<'_> {
    pub(super) fn symbols(&self, params: &DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
        let subject = self.subject(&params.text_document.uri)?;
        let outline = subject.project.outline(subject.path());
        let symbols = nested_symbols(outline, &subject.document.text);
        if self.client.has_nested_symbols {
            return Some(DocumentSymbolResponse::Nested(symbols));
        }
        let mut list = Vec::new();
        flatten(symbols, None, &subject.document.uri, &mut list);
        Some(DocumentSymbolResponse::Flat(list))
    }

    pub(super) fn folds(&self, params: &FoldingRangeParams) -> Option<Vec<FoldingRange>> {
        let subject = self.subject(&params.text_document.uri)?;
        let folds = subject.project.folds(subject.path());
        let source = &subject.document.text.source;
        let ranges = folds.iter().filter_map(|fold| folded_lines(fold, source));
        Some(ranges.take(self.client.max_folds.unwrap_or(usize::MAX)).collect())
    }

    pub(super) fn semantic_tokens(
        &self,
        params: &SemanticTokensParams,
    ) -> Option<SemanticTokensResult> {
        let subject = self.subject(&params.text_document.uri)?;
        let text = &subject.document.text;
        let mut range_of = text.ranges_in_order();
        let mut previous = Position::default();
        let mut data = Vec::new();
        for (token, class) in subject.project.highlights(subject.path()) {
            let Some(token_type) = token_type(class, &text.as_str()[token.clone()]) else {
                continue;
            };
            for piece in line_pieces(token, &text.source) {
                let lsp_types::Range { start, end } = range_of(&piece);
                let origin = if start.line == previous.line { previous.character } else { 0 };
                data.push(SemanticToken {
                    delta_line: start.line - previous.line,
                    delta_start: start.character - origin,
                    length: end.character - start.character,
                    token_type,
                    token_modifiers_bitset: 0,
                });
                previous = start;
            }
        }
        Some(SemanticTokens { result_id: None, data }.into())
    }
}

#[allow(deprecated, reason = "the field `deprecated` cannot be left out")]
fn nested_symbols(symbols: Vec<Symbol>, text: &ClientText) -> Vec<DocumentSymbol> {
    let convert = |symbol: Symbol| DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail).filter(|detail| !detail.is_empty()),
        kind: match symbol.kind {
            SymbolKind::Electrode => lsp_types::SymbolKind::OBJECT,
            SymbolKind::Include => lsp_types::SymbolKind::FILE,
            SymbolKind::Function => lsp_types::SymbolKind::FUNCTION,
        },
        tags: None,
        deprecated: None,
        range: text.range(&symbol.range),
        selection_range: text.range(&symbol.name_range),
        children: Some(nested_symbols(symbol.children, text)),
    };
    symbols.into_iter().map(convert).collect()
}

#[allow(deprecated, reason = "the field `deprecated` cannot be left out")]
fn flatten(
    symbols: Vec<DocumentSymbol>,
    parent: Option<&str>,
    uri: &Uri,
    list: &mut Vec<SymbolInformation>,
) {
    for symbol in symbols {
        list.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), symbol.range),
            container_name: parent.map(str::to_owned),
        });
        flatten(symbol.children.unwrap_or_default(), Some(&symbol.name), uri, list);
    }
}

/// Returns a fold as whole lines. A block's last line stays in view if another block can begin on
/// it, as in `} fill {` or `else`.
fn folded_lines(fold: &Fold, source: &Source) -> Option<FoldingRange> {
    let first = source.line_at(fold.range.start);
    let mut last = source.line_at(fold.range.end);
    let rest_of_line = source.text.get(fold.range.end..source.line_range(last).end).unwrap_or("");
    let code_after = rest_of_line.split(';').next().unwrap_or_default();
    if code_after.contains(|character: char| character.is_alphanumeric() || character == '{') {
        last -= 1;
    }
    (first < last).then(|| FoldingRange {
        start_line: first as u32 - 1,
        end_line: last as u32 - 1,
        kind: (fold.kind == FoldKind::Comment).then_some(FoldingRangeKind::Comment),
        ..Default::default()
    })
}

/// Splits a token at its line ends, because few editors accept a token of several lines.
fn line_pieces(token: Range<usize>, source: &Source) -> impl Iterator<Item = Range<usize>> {
    let numbers = source.line_at(token.start)..=source.line_at(token.end);
    let lines = numbers.map(|number| source.line_range(number));
    let pieces = lines.map(move |line| line.start.max(token.start)..line.end.min(token.end));
    pieces.filter(|piece| !piece.is_empty())
}

/// Returns an index into [`TOKEN_TYPES`]. Brackets and commas have none, so they keep the colours
/// that the editor gives them.
fn token_type(class: TokenClass, token: &str) -> Option<u32> {
    let name = match class {
        TokenClass::Sign if token.starts_with(|sign| "()[]{},".contains(sign)) => return None,
        TokenClass::Sign => "operator",
        TokenClass::Comment => "comment",
        TokenClass::Number => "number",
        TokenClass::String => "string",
        TokenClass::Keyword | TokenClass::FileInstruction | TokenClass::FillInstruction => {
            "keyword"
        }
        TokenClass::MacroSign => "macro",
        TokenClass::Word => "enumMember",
        TokenClass::Variable => "variable",
        TokenClass::Parameter => "parameter",
        TokenClass::Field => "property",
        TokenClass::Function => "function",
        TokenClass::PointKindInstruction => "class",
        TokenClass::TransformInstruction => "method",
        TokenClass::ShapeInstruction => "type",
    };
    TOKEN_TYPES.iter().position(|listed| *listed == name).map(|index| index as u32)
}
