//! Answers an editor's questions about text that is being written, and so may not compile. The same
//! code serves every dialect of GEM.

mod answers;
mod completion;
mod format;
pub mod markup;
mod nesting;
mod numbers;
mod parameters;
mod project;
#[cfg(test)]
mod tests;

pub use answers::{
    Completions, Edit, Fold, FoldKind, Hover, Place, QuickFix, RenameError, Signature, Suggestion,
    SuggestionKind, Symbol, SymbolKind, TokenClass,
};
pub use completion::{Completion, completions};
pub use format::{FormatError, format};
pub use nesting::{BracketState, InstructionPlace, extents_around};
pub use numbers::{NumberLiteral, literal_at};
pub use parameters::{Parameter, parameters};
pub use project::{Project, line_classes};
