//! Answers an editor's questions about text that is being written, and so may not compile. The same
//! code serves every dialect of GEM.

mod answers;
mod colouring;
mod completion;
mod explanations;
mod extents;
mod format;
mod includes;
mod line_colouring;
pub mod markup;
mod missing_brackets;
mod names;
mod nesting;
mod numbers;
mod outline;
mod parameters;
mod parsed_file;
pub mod picture;
mod project;
mod quick_fixes;
mod rename;
mod slots;
mod suggestions;
#[cfg(test)]
mod tests;
mod vocabulary;
mod white_space_edits;

pub use answers::{
    Completions, Edit, Fold, FoldKind, Hover, Place, QuickFix, RenameError, Suggestion,
    SuggestionKind, Symbol, SymbolKind, TokenClass,
};
pub use completion::{Completion, completions};
pub use extents::extents_around;
pub use format::{FormatError, format};
pub use line_colouring::line_classes;
pub use nesting::{BracketState, InstructionPlace};
pub use numbers::{NumberLiteral, literal_at};
pub use parameters::{Parameter, parameters};
pub use project::Project;
pub use white_space_edits::white_space_edits;
