//! The lossless syntax tree of a GEM file, in any dialect. Every text has a tree, and the tokens of
//! the tree are that text, byte for byte.
//!
//! A node begins and ends with a token of its own. So the white space, comments, `#` and `;` around
//! it belong to its parent. No node is empty but a `Block` or the `Root`. The examples leave white
//! space out, and show a token as its text.
//!
//! A plain file:
//!
//! ```text
//! pa_define(9,9,1,planar,surface=auto)
//! e(1) { include(rod.gem) }
//!
//! Root[Call[pa_define ValueList[( Value[9] , … Value[planar] , Value[Key[surface] = auto] )]]
//!      Call[e ValueList[( Value[1] )] Scope[{ Call[include ValueList[( Value[rod.gem] )]] }]]]
//! ```
//!
//! A template:
//!
//! ```text
//! # for i = 1, n do
//!   circle(0, -$(r.x * i))
//! # end
//!
//! Root[# ForStatement[for NameDef[i] = 1 , NameRef[n] do
//!     Block[Call[circle ValueList[( Value[0] , Value[- InlineMacro[$(
//!         Operation[Suffixed[NameRef[r] Field[. x]] * NameRef[i]] )]] )]]]
//!     # end]]
//! ```
//!
//! In a template, Lua's blocks shape the tree, and GEM's brackets need not nest in them. A `Scope`
//! or a `ValueList` that is still open at the end of its `Block` ends there. Its closing bracket is
//! then a loose token in a later node, and so is an opening bracket that follows no name. Only a
//! `Block` ends a local variable.
//!
//! A script:
//!
//! ```text
//! local function rod(x) e(x) { circle(0, f(x)) } end
//!
//! Root[LocalFunction[local function NameDef[rod] ParameterList[( NameDef[x] )]
//!     Block[Call[e ValueList[( Value[NameRef[x]] )] Scope[{ Call[circle ValueList[( Value[0] ,
//!         Value[Suffixed[NameRef[f] Arguments[( NameRef[x] )]]] )]] }]]] end]]
//! ```
//!
//! In a script, a `Scope` and a `ValueList` also end the local variables in them. A bare name in
//! `pa_define` or `include` is a `NameRef` only if it is likely to be a variable.

mod kind;

use std::ops::Range;

pub use kind::SyntaxKind;

/// A node of the tree.
pub type SyntaxNode = cstree::syntax::ResolvedNode<SyntaxKind>;
/// A token of the tree.
pub type SyntaxToken = cstree::syntax::ResolvedToken<SyntaxKind>;

/// The grammar by which a file was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The file has only instructions, whose values are numbers and words.
    Plain,
    /// The file is plain once its macros are expanded.
    Template,
    /// The whole file is Lua, as in SIMION 8.2. It may have macros too.
    Script,
}

/// The tree of one file.
#[derive(Clone, Debug)]
pub struct SyntaxTree {
    pub root: SyntaxNode,
    pub dialect: Dialect,
    /// The syntax errors, in the order in which they were found.
    pub errors: Vec<SyntaxError>,
}

/// A place where a text does not follow the grammar.
#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    /// The bytes that a diagnostic points at.
    pub range: Range<usize>,
    pub message: String,
    pub hint: Option<String>,
}

/// What is wrong at a [`SyntaxError`].
#[derive(Clone, Debug, PartialEq)]
pub enum ErrorKind {
    /// The bracket, keyword or long comment at the error's range is never closed. The parser
    /// missed `closer`, such as `}` or `end`, at the offset `expected_at`, just after a token.
    Unclosed { closer: &'static str, expected_at: usize },
    /// The bracket or keyword at the error's range closes nothing.
    ClosesNothing,
    /// The name at the error's range is called, but is not an instruction.
    UnknownInstruction { suggestion: Option<&'static str> },
    /// The instruction at the error's range lacks its `( )` or `{ }`, or must not have its `{ }`.
    WrongBrackets,
    /// The grammar has no place for the text at the error's range. It may be a misspelt
    /// instruction.
    Unexpected { suggestion: Option<&'static str> },
    /// The text is nested too deeply, so the rest of it was not parsed.
    TooDeep,
}

/// Parses a text in the dialect that the compiler would choose for it.
pub fn parse(text: &str) -> SyntaxTree {
    let mut builder = cstree::build::GreenNodeBuilder::<SyntaxKind>::new();
    builder.start_node(SyntaxKind::Root);
    builder.token(SyntaxKind::Unknown, text);
    builder.finish_node();
    let (green, cache) = builder.finish();
    let interner = cache.and_then(|cache| cache.into_interner()).expect("the builder owns it");
    let root = cstree::syntax::SyntaxNode::new_root_with_resolver(green, interner);
    SyntaxTree { root, dialect: Dialect::Plain, errors: Vec::new() }
}
