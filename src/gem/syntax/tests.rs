//! Tests of the syntax tree.

use cstree::util::NodeOrToken;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{Dialect, ErrorKind, SyntaxKind, SyntaxNode, SyntaxTree, parse};
use crate::base::{Diagnostic, Files};
use crate::gem::tests::corpus_gem_files;

const PLAIN: &str = "\u{FEFF}pa_define(9,9,1,planar,non-mirrored, surface = auto) ; é\r\n\
    e(1) { --[[ a\nb ]] fill { within { circle(,,2) } } }\rinclude(my parts/rod 1.gem)\n";
const TEMPLATE: &str = "# local r, t = 2, {a = 1; 2} ; the radius\n# --[[\n# ]]\n\
    # for i = 1, 3 do\n# if i > 1 then\ne(1) {\n# else\ne($(i)0) {\n# end\n\
    fill { within { polyline(\n$(for k = 1, 2 do) $(k), -$(r) $(end)\n) } } }\n\
    include(\"part$(i).gem\") include(part $(i).gem)\n# end\n";
const SCRIPT: &str = "local t = {w = 1, [2] = 'a'}\nlocal function rod(x, ...)\n\
    e(x) { circle(0 -5, t.w * +2) ; comment\n if x then return end }\nend\n\
    pa_define{9, 9, 1, planar, mirror = 'y'}\n# repeat rod(1); rod(2) until true\n";

/// Parses a text, and asserts that the tree prints back as that text.
#[track_caller]
fn parse_losslessly(text: &str) -> SyntaxTree {
    let tree = parse(text);
    assert_eq!(tree.root.text().to_string(), text);
    for error in &tree.errors {
        assert!(text.get(error.range.clone()).is_some(), "{error:?}");
    }
    tree
}

/// Returns the children of a node, as the module's documentation shows them.
fn outline(node: &SyntaxNode) -> String {
    let children = node.children_with_tokens().filter_map(|child| match child {
        NodeOrToken::Node(node) => Some(format!("{:?}[{}]", node.kind(), outline(node))),
        NodeOrToken::Token(token) => (!token.kind().is_trivia()).then(|| token.text().to_owned()),
    });
    children.collect::<Vec<_>>().join(" ")
}

/// Returns the text of each node and token of a kind.
fn texts_of(text: &str, kind: SyntaxKind) -> Vec<&str> {
    let tree = parse_losslessly(text);
    let elements = tree.root.descendants_with_tokens().filter(|element| element.kind() == kind);
    elements.map(|element| &text[element.text_range()]).collect()
}

#[test]
fn each_dialect_parses_without_errors() {
    let cases = [(PLAIN, Dialect::Plain), (TEMPLATE, Dialect::Template), (SCRIPT, Dialect::Script)];
    for (text, dialect) in cases {
        let tree = parse_losslessly(text);
        assert_eq!((tree.dialect, tree.errors), (dialect, Vec::new()));
        assert_eq!(texts_of(text, SyntaxKind::Unknown), [""; 0]);
    }
}

#[test]
fn a_plain_file_has_calls_with_values_and_scopes() {
    assert_eq!(
        outline(&parse("pa_define(9, surface=auto) e(1) { include(rod.gem) }").root),
        "Call[pa_define ValueList[( Value[9] , Value[Key[surface] = auto] )]] \
         Call[e ValueList[( Value[1] )] Scope[{ Call[include ValueList[( Value[rod.gem] )]] }]]"
    );
    assert_eq!(texts_of(PLAIN, SyntaxKind::FileName), ["my parts/rod 1.gem"]);
    assert_eq!(texts_of(PLAIN, SyntaxKind::LineBreak), ["\r\n", "\r", "\n"]);
}

#[test]
fn a_lua_block_of_a_template_encloses_plain_text() {
    assert_eq!(
        outline(&parse("# for i = 1, n do\n circle(0, -$(r.x * i))\n# end").root),
        "# ForStatement[for NameDef[i] = 1 , NameRef[n] do \
         Block[Call[circle ValueList[( Value[0] , Value[- InlineMacro[$( \
         Operation[Suffixed[NameRef[r] Field[. x]] * NameRef[i]] )]] )]]] # end]"
    );
    assert_eq!(texts_of(TEMPLATE, SyntaxKind::NameDef), ["r", "t", "i", "k"]);
    assert_eq!(texts_of(TEMPLATE, SyntaxKind::NameRef), ["i", "i", "k", "r", "i", "i"]);
    assert_eq!(texts_of(TEMPLATE, SyntaxKind::Comment), ["; the radius", "--[[\n# ]]"]);
    assert_eq!(texts_of(TEMPLATE, SyntaxKind::FileName), ["part", ".gem"]);
}

#[test]
fn a_script_has_calls_among_its_lua() {
    assert_eq!(
        outline(&parse("local function rod(x) e(x) { circle(f(x)) } end").root),
        "LocalFunction[local function NameDef[rod] ParameterList[( NameDef[x] )] \
         Block[Call[e ValueList[( Value[NameRef[x]] )] Scope[{ Call[circle ValueList[( \
         Value[Suffixed[NameRef[f] Arguments[( NameRef[x] )]]] )]] }]]] end]"
    );
    assert_eq!(texts_of(SCRIPT, SyntaxKind::TableKey), ["w"]);
}

#[test]
fn a_bare_word_is_not_a_variable() {
    let text = "local n, rod = 9, 'a'\npa_define(n, n, 1, planar, n)\ninclude(rod) include(tube)";
    assert_eq!(texts_of(text, SyntaxKind::NameRef), ["n", "n", "rod"]);
    assert_eq!(texts_of(text, SyntaxKind::Word), ["planar", "n"]);
    assert_eq!(texts_of(text, SyntaxKind::FileName), ["tube"]);
}

#[test]
fn a_missing_closer_is_blamed_on_its_opener() {
    let cases = [
        ("e(1) { fill { } ; note", "{", "}", "; note"),
        ("# for i = 1, 2 do\ne($(i)) { fill { }\n# end", "{", "}", "# end"),
        ("# if a then\ne(1) { }\n", "if", "end", ""),
        ("local a = 1\ne(a) { box(0, 0, 1, 1) -- note", "{", "}", "-- note"),
    ];
    for (text, opener, expected_closer, after) in cases {
        let errors = parse_losslessly(text).errors;
        let [error] = errors.as_slice() else { panic!("{text}: {errors:?}") };
        let ErrorKind::Unclosed { closer, expected_at } = error.kind else { panic!("{error:?}") };
        assert_eq!(error.range.start, text.find(opener).unwrap());
        assert_eq!((closer, text[expected_at..].trim()), (expected_closer, after));
    }
}

#[test]
fn a_script_is_parsed_on_after_an_error() {
    assert_eq!(texts_of("local a = * 2\nlocal b = a", SyntaxKind::NameDef), ["a", "b"]);
}

#[test]
fn deep_and_long_texts_do_not_overflow_the_stack() {
    for start in ["", "# a = 1\n", "# a = ", "local a = "] {
        for unit in ["e(1){", "(", "{", "a.b+", "a.", "function() ", "\n# do", "$(", "}"] {
            parse_losslessly(&format!("{start}{}", unit.repeat(2000)));
        }
    }
}

#[test]
fn many_small_nodes_stay_distinct() {
    let values: String = (100_000..300_000).map(|value| format!("{value} ")).collect();
    parse_losslessly(&format!("polyline({values})"));
}

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "e", "fill", "box", "include", "pa_define", "a", "1", "-2.5e3", "(", ")", "{", "}", "[", "]",
    ",", "=", ".", "..", "-", "\u{2212}", "*", ";", "--", "--[[", "[[", "]]", "\"", "'", "\\", "#",
    "\n#", "$(", "$(a)", " ", "\n", "\r", "\r\n", "\u{A0}", "\u{1A}", "é", " local ", " function ",
    " if ", " then ", " else ", " end ", " for ", " do ", " repeat ", " until ", " return ",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn generated_text_prints_back(fragments in prop::collection::vec(select(FRAGMENTS), 0..40)) {
        parse_losslessly(&fragments.concat());
    }

    #[test]
    fn mutilated_text_prints_back(
        text in select(&[PLAIN, TEMPLATE, SCRIPT][..]),
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, select(FRAGMENTS)), 1..5),
    ) {
        let mut text = text.to_owned();
        for (place, length, fragment) in edits {
            let start = text.ceil_char_boundary(place.index(text.len()));
            let end = text.ceil_char_boundary((start + length).min(text.len()));
            text.replace_range(start..end, fragment);
        }
        parse_losslessly(&text);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_files_print_back_and_have_errors_only_if_they_do_not_compile() {
    for path in corpus_gem_files() {
        let files = Files::default();
        let Ok(source) = files.program(&path) else { continue };
        let errors = parse_losslessly(&source.text).errors;
        if !errors.is_empty() {
            let model =
                crate::gem::compile(&path, &files, &Default::default(), &Default::default());
            let fails = model.diagnostics.iter().any(Diagnostic::is_error);
            assert!(fails, "{}: {errors:?}", path.display());
        }
    }
}
