//! The data that the aids return. Every range counts bytes in a file's text.

use std::fmt;
use std::ops::Range;

use crate::base::Span;

/// A range in a file. Its `source` has the file's path, and the text that the range refers to.
pub type Place = Span;

/// Replaces the text at a place. The edits of one answer do not overlap. Those of one file stand
/// together, in reading order.
#[derive(Clone, Debug)]
pub struct Edit {
    pub place: Place,
    pub new_text: String,
}

/// What could be written at the cursor.
#[derive(Clone, Debug, Default)]
pub struct Completions {
    /// The text that a suggestion replaces: the start of a name, up to the cursor.
    pub replace: Range<usize>,
    /// The suggestions that fit what has been typed. The likeliest come first.
    pub items: Vec<Suggestion>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    pub label: String,
    /// The text to insert, such as `circle(`.
    pub insert: String,
    pub kind: SuggestionKind,
    /// One line of code, such as a signature or a definition. It may be empty.
    pub detail: String,
    /// A description in Markdown. It may be empty.
    pub help: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SuggestionKind {
    Instruction,
    /// A word of `pa_define`, such as `planar`.
    Word,
    Keyword,
    Variable,
    Function,
    Field,
    File,
    Folder,
}

/// What to show about the word under the pointer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    /// The place of the word.
    pub range: Range<usize>,
    /// An instruction's signature, or the line that defines a variable.
    pub code: String,
    /// A description in Markdown. It may be empty.
    pub help: String,
    /// The value that a variable had at the end of the last compile, written as in Lua.
    pub value: Option<String>,
}

/// The form of the call that the cursor is in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The whole form, such as `circle(xc=0, yc=0, rx=10, ry=rx)`.
    pub label: String,
    /// The place of each slot in `label`.
    pub slots: Vec<Range<usize>>,
    /// The slot that the cursor is in. This is `None` if there are too many values.
    pub active_slot: Option<usize>,
    /// A description in Markdown. It may be empty.
    pub help: String,
}

/// Why a name cannot be changed. `Display` gives a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RenameError {
    /// The cursor is not on a variable or a function.
    NotAVariable,
    /// The name belongs to Lua or to GEM, or none of the files sets it.
    NotDefinedHere(String),
    /// The new name is a keyword, or is not a Lua name.
    InvalidName(String),
    /// The new name already has a meaning in Lua or in GEM.
    ReservedName(String),
    /// With the new name, some name would refer to another variable than it does now.
    Conflict(String),
    /// With the new name, the file of this name would be parsed in another way.
    ChangesReading(String),
    /// Some uses cannot be found for certain. The text says why.
    Uncertain(String),
}

impl fmt::Display for RenameError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAVariable => write!(out, "only a variable or a function can be renamed"),
            Self::NotDefinedHere(name) => write!(out, "`{name}` is not defined in these files"),
            Self::InvalidName(name) => write!(out, "`{name}` cannot be the name of a variable"),
            Self::ReservedName(name) => write!(out, "`{name}` already has a meaning in GEM or Lua"),
            Self::Conflict(name) => write!(out, "another variable here is named `{name}`"),
            Self::ChangesReading(file) => {
                write!(out, "this name would change how `{file}` is read")
            }
            Self::Uncertain(cause) => write!(out, "some uses might be missed, because {cause}"),
        }
    }
}

impl std::error::Error for RenameError {}

/// An entry of a file's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// The name to list, such as `electrode(1)`, `ring` or `parts/ring.gem`. It is never empty.
    pub name: String,
    /// An electrode's comment, or a function's parameters. It may be empty.
    pub detail: String,
    pub kind: SymbolKind,
    /// The whole of the entry's text.
    pub range: Range<usize>,
    /// The part of `range` to select when the user goes to the entry.
    pub name_range: Range<usize>,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// An `electrode` or a `non_electrode`.
    Electrode,
    Include,
    Function,
}

/// Text of several lines that an editor can hide.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fold {
    /// This starts on the line that stays in view. A block's range ends after its `}` or `end`.
    pub range: Range<usize>,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Block,
    Comment,
}

/// What a token is, for choosing its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenClass {
    Comment,
    Number,
    String,
    /// A keyword of Lua.
    Keyword,
    /// The `#` of a macro line, or the `$(` or `)` of a macro within a line.
    MacroSign,
    /// An operator, a bracket or a separator.
    Sign,
    /// A bare word of GEM, such as `planar`.
    Word,
    Variable,
    /// A parameter of a Lua function. Colouring by lines calls it a variable.
    Parameter,
    /// The name after a dot, or a key in a table.
    Field,
    /// A Lua function, where it is defined or called.
    Function,
    /// `pa_define` or `include`.
    FileInstruction,
    /// `electrode` or `non_electrode`.
    PointKindInstruction,
    /// A fill, a `within` or a `notin`.
    FillInstruction,
    TransformInstruction,
    ShapeInstruction,
}

/// A change that cures a diagnostic.
#[derive(Clone, Debug)]
pub struct QuickFix {
    /// The text for a menu, such as "Change to `circle`".
    pub title: String,
    pub edits: Vec<Edit>,
}
