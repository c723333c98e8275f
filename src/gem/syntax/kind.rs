//! The kinds of tokens and nodes in a syntax tree.

use cstree::{RawSyntaxKind, Syntax};

/// Defines the enum together with a list of its variants, which turns a number back into a kind.
macro_rules! syntax_kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The kind of a token or a node.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum SyntaxKind {
            $($(#[$doc])* $name,)*
        }

        const ALL_KINDS: &[SyntaxKind] = &[$(SyntaxKind::$name,)*];
    };
}

syntax_kinds! {
    // Tokens that can stand between any two others.

    /// Blanks within a line.
    Whitespace,
    /// One `\n`, `\r\n` or `\r`.
    LineBreak,
    /// A comment that begins with `;` or `--`. Only a long comment, `--[[…]]`, has line breaks.
    Comment,
    /// The `#` that begins a macro line. The tokens after it on its line are Lua.
    Hash,
    /// A `;` that separates Lua's statements or fields.
    Semicolon,

    // The other tokens.

    /// The name of the instruction in a `Call`. It may be misspelt.
    InstructionName,
    /// Plain text that is not a variable: a bare word such as `non-mirrored`, the key of a value,
    /// or a piece of a word that a macro completes.
    Word,
    /// The name of an included file, without quotes, or a piece of it next to a macro. A name in
    /// quotes is a `String`.
    FileName,
    /// A number. In plain text its sign is part of it.
    Number,
    /// A string with its quotes or long brackets. In a template, a macro cuts it into pieces.
    String,
    /// A name in Lua. Its parent says what it names.
    Name,
    /// A reserved word of Lua, including `and`, `or`, `not`, `nil`, `true` and `false`.
    Keyword,
    /// One of Lua's operators that is written with signs.
    Operator,
    /// `(`
    LeftParen,
    /// `)`
    RightParen,
    /// `{`
    LeftBrace,
    /// `}`
    RightBrace,
    /// `[`
    LeftBracket,
    /// `]`
    RightBracket,
    /// `$(`. In a template it is outside any `InlineMacro` if the macro has only a part of a
    /// statement, as in `$(if a then)`.
    MacroOpen,
    /// The `)` that ends a `$(`.
    MacroClose,
    /// `,`
    Comma,
    /// `=`
    Equals,
    /// `.`
    Dot,
    /// `:`
    Colon,
    /// `...`
    Ellipsis,
    /// Any other text.
    Unknown,

    // The nodes of GEM.

    /// The whole file.
    Root,
    /// An `InstructionName`, then perhaps a `ValueList`, then perhaps a `Scope`.
    Call,
    /// The brackets after an instruction's name, with the `Value`s, commas and Lua statements
    /// between them. In `include "a"` it has no brackets.
    ValueList,
    /// One value, perhaps after a `Key` and `=`. In plain text, it is tokens and `InlineMacro`s
    /// with nothing between them. In a script, it is an expression, a `Word` or a `FileName`.
    Value,
    /// The `Word` before the `=` of a `Value`.
    Key,
    /// Braces, with the calls and statements between them.
    Scope,
    /// `$(…)`, with an expression or with whole statements. It does not end a local variable.
    InlineMacro,
    /// Text that the grammar has no place for.
    Error,

    // The statements of Lua.

    /// The statements of a branch, a loop or a function. In a template it holds plain text too.
    Block,
    /// `local`, `NameDef`s, and perhaps `=` and expressions.
    LocalStatement,
    /// `local function`, a `NameDef`, a `ParameterList`, a `Block` and `end`.
    LocalFunction,
    /// `function`, a `NameRef`, any `Field`s, a `ParameterList`, a `Block` and `end`.
    FunctionStatement,
    /// Targets, `=` and expressions. A target that is a lone `NameRef` sets that variable.
    Assignment,
    /// An expression that is evaluated for its effects, such as the call of a function.
    ExpressionStatement,
    /// `if` to `end`, with each condition and each `Block` as a child.
    IfStatement,
    /// `for`, `NameDef`s, `=` or `in`, expressions, `do`, a `Block` and `end`.
    ForStatement,
    /// `while`, an expression, `do`, a `Block` and `end`.
    WhileStatement,
    /// `repeat`, a `Block`, `until` and an expression, which sees the variables of the block.
    RepeatStatement,
    /// `do`, a `Block` and `end`.
    DoStatement,
    /// `return` and any expressions.
    ReturnStatement,
    /// `break`.
    BreakStatement,

    // The expressions of Lua, and their parts. A literal is a token with no node of its own.

    /// A `Name` that declares a local variable, a parameter or the variable of a loop.
    NameDef,
    /// A `Name` that reads or sets a variable, which is global if no `NameDef` declares it.
    NameRef,
    /// Operands and their unary and binary operators, in one flat row without precedence.
    Operation,
    /// `(`, an expression and `)`.
    Parenthesised,
    /// A `NameRef` or a `Parenthesised`, then a flat row of `Field`, `Index` and `Arguments`.
    Suffixed,
    /// `.` or `:`, and a `Name`.
    Field,
    /// `[`, an expression and `]`.
    Index,
    /// What a Lua function is called with: expressions in parentheses, a `Table` or a `String`.
    Arguments,
    /// `function`, a `ParameterList`, a `Block` and `end`.
    FunctionExpression,
    /// Parentheses, with `NameDef`s and perhaps `...` between them.
    ParameterList,
    /// Braces, with `TableEntry`s between them.
    Table,
    /// An expression, perhaps after a `TableKey` or an `Index`, and `=`.
    TableEntry,
    /// The `Name` before the `=` of a `TableEntry`.
    TableKey,
}

impl SyntaxKind {
    /// Whether this is white space, a line break or a comment.
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::LineBreak | Self::Comment)
    }
}

impl Syntax for SyntaxKind {
    fn from_raw(raw: RawSyntaxKind) -> Self {
        ALL_KINDS[raw.0 as usize]
    }

    fn into_raw(self) -> RawSyntaxKind {
        RawSyntaxKind(self as u32)
    }

    fn static_text(self) -> Option<&'static str> {
        None
    }
}
