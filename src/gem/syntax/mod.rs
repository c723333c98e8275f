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
//! then a loose token in a later node. One whose instruction is in another block, or comes from a
//! macro, is not in a `Call`. Only a `Block` ends a local variable.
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

pub(super) mod dialect;
pub(super) mod element;
mod error;
mod green;
mod kind;
pub(super) mod lua;
pub(super) mod macros;
pub(super) mod plain;
pub(super) mod semicolon;
#[cfg(test)]
mod tests;
pub mod tokens;

use super::lexer;
use dialect::Evidence;
pub use error::{ErrorKind, SyntaxError};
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

/// Parses a text in the dialect that the compiler would choose for it.
pub fn parse(text: &str) -> SyntaxTree {
    let macros = macros::macros(text);
    let detected = dialect::detect(text, &macros);
    let mut tree = match detected {
        Evidence::Script => parse_script(text),
        Evidence::LikelyScript
            if let script = parse_script(text)
                && !script.errors.iter().any(SyntaxError::stops_script) =>
        {
            script
        }
        _ if macros.is_empty() => parse_plain(text),
        _ => lua_tree(text, lua::parse_template(text, &macros), Dialect::Template),
    };
    // The compiler also tries a template that fails as a script.
    if detected == Evidence::Template && !tree.errors.is_empty() {
        tree = Some(parse_script(text)).filter(|script| script.errors.is_empty()).unwrap_or(tree);
    }
    if let Some(range) = lexer::unclosed_comment(text) {
        let error = SyntaxError::unclosed(&text[range.clone()], range, "]]", text.len());
        tree.errors.insert(0, error);
    }
    tree
}

/// Returns the tokens of a text's tree, joined together. That must be the text itself.
pub fn parse_and_print(text: &str) -> String {
    parse(text).root.text().to_string()
}

fn parse_plain(text: &str) -> SyntaxTree {
    let mut events = plain::TreeEvents::default();
    let errors = plain::parse(text, &plain::TokenCounts::of(text), 0, &mut events);
    let root = green::build(text, &events.builder.finish(text), &[]);
    SyntaxTree { root, dialect: Dialect::Plain, errors }
}

fn parse_script(text: &str) -> SyntaxTree {
    lua_tree(text, lua::parse_script(text), Dialect::Script)
}

fn lua_tree(text: &str, parsed: lua::Parsed, dialect: Dialect) -> SyntaxTree {
    let errors = parsed.findings.into_iter().filter_map(|finding| match finding {
        lua::Finding::Error(error) => Some(error),
        lua::Finding::IgnoredValue(..) => None,
    });
    let root = green::build(text, &parsed.root, &parsed.marks);
    SyntaxTree { root, dialect, errors: errors.collect() }
}
