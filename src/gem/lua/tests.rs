use std::time::Duration;

use mlua::Lua;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::{Host, Runtime};
use crate::base::{Files, Progress, codes};
use crate::gem::tests::{assert_problems, compile, compile_files, compile_with, problems};
use crate::model::{CompileOptions, Model};

/// Returns the listing of a model on one line, without the names of the parameters.
#[track_caller]
fn listing(model: &Model) -> String {
    assert_eq!(problems(model), [""; 0]);
    let without_names = |text: &str| {
        text.split_inclusive(['(', ' '])
            .map(|part| part.rsplit('=').next().unwrap())
            .collect::<String>()
    };
    let lines: Vec<String> =
        model.xref.iter().flatten().map(|line| without_names(&line.text)).collect();
    lines.join(" ")
}

/// Checks that `text` compiles to the instructions in `expected`.
#[track_caller]
fn assert_means(text: &str, expected: &str) {
    assert_eq!(listing(&compile(text)), expected, "{text}");
}

#[test]
fn macros_make_text() {
    assert_means(
        "# for i = 1, 2 do\ne($(i)) { box($(i/2)) }\n  # end",
        "electrode(1) box(0.5, 0, 10, 10) electrode(2) box(1, 0, 10, 10)",
    );
    assert_means(
        "$(k = 2; w = -3)\n#\n# -- a note\n$()box(-$(w),+$(w),$(nil),$(k)$(k))",
        "box(3, -3, 10, 22)",
    );
    assert_means(
        "polyline(\n# for i = 0, 1 do\n$(i), $(rad(180) / pi),\n# end\n)",
        "polyline(0 1, 1 1)",
    );
    assert_means(
        "$(local s = ')' -- )\n_put('box(' .. #s .. s)) ; $(error())",
        "box(1, 0, 10, 10)",
    );
    assert_means(
        "# local t = {\n#  1,\n\n#  2 }\r\n$(t[1] == 1 and 'circle' or 'box')($(t[2]))",
        "circle(2, 0, 10, 10)",
    );
    assert_means(
        "# if true then\ne(1) {\n# else\nn(1) {\n# end\nbox() }",
        "electrode(1) box(0, 0, 10, 10)",
    );
}

#[test]
fn a_whole_file_can_be_lua() {
    assert_means("# local w = 3\nBox2D(0 0, w, w +1) ; a note", "box(0, 0, 3, 4)");
    assert_means(
        "local a = 1 --[[ long\n]] polyline(0,0 -5,a\n$(a) -$(a),)",
        "polyline(0 0, -5 1, 1 -1)",
    );
    assert_means("polyline( for i = 0, 1 do local a = 2*i  a, a + 1 end )", "polyline(0 1, 2 3)");
    assert_means(
        "local n, scale = 2, 3 n(n) -- why\n{ scale(scale) { cylinder(,,,n,,inf) } }",
        "non_electrode(2) scale(3, 3, 3) cylinder(0, 0, 0, 2, 2, inf)",
    );
    assert_means(
        "function rod(r, ry) circle(0, 0, r, ry) end e(1) { rod(2) }",
        "electrode(1) circle(0, 0, 2, 2)",
    );
    assert_means("local function box(w) return circle(w) end box(4)", "circle(4, 0, 10, 10)");
    assert_means(
        "for i = 1, 9 do e(i) { box() break } end circle()",
        "electrode(1) box(0, 0, 10, 10) circle(0, 0, 10, 10)",
    );
    assert_means(
        "local t = {{0, 1}, {2, 3}} points(t) points3d(polar3d_to_rect3d(2, 0, 0))",
        "points(0 1, 2 3) points3d(2 0 0)",
    );
}

#[test]
fn macros_mean_the_same_in_templates_and_scripts() {
    // A Lua statement at the start turns a template into a script.
    for start in ["", "local unused = 0\n"] {
        let check = |text: &str, expected: &str| assert_means(&format!("{start}{text}"), expected);
        check("box($(('%g'):format(2)), $(''), $(false), 4)", "box(2, 0, 10, 4)");
        check(
            "#\u{A0}local a\u{A0}= \u{2212}2\nbox($(1\u{A0}\u{2212}\u{A0}a))",
            "box(3, 0, 10, 10)",
        );
        check("# local corner = '1,2'\nbox($(corner), $(unpack{3, 4}))", "box(1, 2, 3, 4)");
        check(
            "# _put('e(1){box(2)}')\npoints(\n# _put('1,2')\n)",
            "electrode(1) box(2, 0, 10, 10) points(1 2)",
        );
        check("# local t = {1,\n; a note\n# 2}\nbox($(#t))", "box(2, 0, 10, 10)");
        assert_problems(
            &format!("{start}# local t = {{w = 1}}\nbox($(t.ww))"),
            &["warning: `t.ww` has no value"],
        );
        assert_problems(&format!("{start}box() --[[ circle()"), &["this `--[[` is never closed"]);
    }
    assert_means("local r = 2 function f(box) end box(r*2 +1,,3)", "box(5, 0, 3, 10)");
    let sized =
        compile_files(&[("a.gem", "include(sizes)\nbox($(W + 1))"), ("sizes.gem", "# W = 3")]);
    assert_eq!(listing(&sized), "include(sizes) box(4, 0, 10, 10)");
}

#[test]
fn the_table_form_of_pa_define() {
    for (text, expected) in [
        (
            "pa_define{60*mm, 20*mm, dx=0.5, symmetry='cylindrical'}",
            "121 × 41 × 1 cylindrical, mirror y",
        ),
        (
            "pa_define{2.1*mm, 1*mm, gz=4, dx=0.3, symmetry='planar xz'}",
            "8 × 5 × 5 planar, mirror xz",
        ),
        (
            "pa_define{wx=3, ny=7, mirror='x', type='magnetic', filename='a'}",
            "4 × 7 × 1 planar, mirror x, magnetic",
        ),
        (
            "local t = {w = 4*mm} local function twice(a) return 2*a end \
             pa_define{twice(t.w), 4, dx=0.5*mm}",
            "17 × 4 × 1 planar",
        ),
        (
            "local n, e = 9, 4 pa_define(n, n-e, 1, planar, non-mirrored, e)",
            "9 × 5 × 1 planar, mirror none, electrostatic",
        ),
        ("# local kind = 'planar'\npa_define(9, 9, 1, kind, x)", "9 × 9 × 1 planar, mirror x"),
    ] {
        let model = compile(text);
        assert_eq!(problems(&model), [""; 0]);
        assert!(
            model.grid.as_ref().unwrap().description().starts_with(expected),
            "{text}: {:?}",
            model.grid
        );
    }
    assert!(listing(&compile("pa_define{5,5}")).ends_with("auto)"));
    assert_eq!(compile("pa_define{5,5,refinable=false}").grid.unwrap().other_flags, 1 << 28);
}

#[test]
fn an_include_sees_globals_and_its_arguments_but_no_locals() {
    let part = ("part.gem", "box($(k), $(hidden or 0))");
    let with_local = "# local hidden = 1\n$(k = 5) include(part)";
    assert_eq!(
        listing(&compile_files(&[("a.gem", with_local), part])),
        "include(part) box(5, 0, 10, 10)"
    );
    let looped = "for i = 1, 2 do k = i include(part.gem) end";
    assert_eq!(
        listing(&compile_files(&[("a.gem", looped), part])),
        "include(part.gem) box(1, 0, 10, 10) include(part.gem) box(2, 0, 10, 10)"
    );
    let passing = [("a.gem", "include('p' .. 1, 7, 8)"), ("p1.gem", "local a, b = ... box(a, b)")];
    assert_eq!(listing(&compile_files(&passing)), "include(p1) box(7, 8, 10, 10)");
}

#[test]
fn every_error_points_at_the_line_that_the_user_wrote() {
    let template = "# function ring(r)\n  e(1) { circle(0, 0, $(r), 1, 2) }\n# end\n\
                    # for i = 1, 3 do\n$(ring(i))\n# end";
    let script =
        "function ring(r)\n  e(1) { circle(0, 0,   r , 1, 2) }\nend\nfor i = 1, 3 do\nring(i)\nend";
    for text in [template, script] {
        let model = compile(text);
        let found = problems(&model);
        assert_eq!(found.len(), 1, "{found:?}");
        assert!(found[0].starts_with("a.gem:2:32: error: `circle` takes 4"), "{found:?}");
        let called_at: Vec<_> = model.diagnostics[0]
            .location()
            .unwrap()
            .steps()
            .map(|step| step.location.span.line())
            .collect();
        assert_eq!(called_at, [5, 4]);
    }
    assert_problems("box()\n$(\nlocal a = 1\n  error('no')\n)", &["a.gem:4:3: error: no"]);
    assert_problems("box()\n\n# for i = 1, 2 do\nbox()\nbox()", &["(to close 'for' at line 3)"]);
    assert_problems(
        "local a = 1\ne(a) {\n  box(a, {} + 1)\n}",
        &["a.gem:3:10: error: attempt to perform arithmetic on a table"],
    );
    assert_problems(
        "local a = 1\ne(a) { cirlce(a)\n fil { box() } }",
        &["2:8: error: unknown instruction `cirlce`", "3:2: error: unknown instruction `fil`"],
    );
    assert_problems("local a = 1\ne(a) { box(a)", &["a.gem:2:6: error: this `{` is never closed"]);
    assert_problems("box($(1 + (2)", &["a.gem:1:5: error: this `$(` is never closed"]);
}

#[test]
fn a_typo_in_a_plain_file_is_not_taken_for_lua() {
    assert_problems(
        "box(1O) this is for you\nfrob(1)",
        &[
            "1:5: error: `xmin` of `box` must be a number, not `1O`",
            "1:9: error: expected an instruction",
            "2:1: error: unknown instruction `frob`",
        ],
    );
}

#[test]
fn a_value_that_was_never_set_is_named_with_its_option() {
    for (text, names) in [
        ("box($(_G.shared.gap * 2))", &["shared.gap"][..]),
        (
            "# local var = _G.var or {}\n# local a = var.gap\nbox($(a + 1), $(_G.width))",
            &["gap", "width"],
        ),
        ("# for i = 1, _G.rings do\nbox()\n# end", &["rings"]),
        ("box(0, 0, w, 1 + math.floor(h))", &["w", "h"]),
        ("pa_define(nx, 5)", &["nx"]),
    ] {
        let model = compile(text);
        assert_eq!(model.diagnostics.len(), names.len(), "{:?}", problems(&model));
        for (diagnostic, name) in model.diagnostics.iter().zip(names) {
            let shown = diagnostic.for_command_line().to_string();
            let expected =
                format!("error: `{name}` is never given a value (supply it with -D {name}=VALUE)");
            assert!(shown.contains(&expected), "{shown}");
        }
        let defines = names.iter().map(|name| (name.to_string(), "4".to_owned())).collect();
        let options = CompileOptions { defines, ..Default::default() };
        assert_eq!(problems(&compile_with(&[("a.gem", text)], options)), [""; 0]);
    }
    assert_means("box($(_G.var == nil and 1), $(_G.rad or 2))", "box(1, 2, 10, 10)");
}

#[test]
fn print_and_the_expansion_are_kept() {
    let model = compile("# print('r', 1.5) io.write('x')\nbox($(1 + 1)) ; two\n");
    assert_eq!(model.printed, "r\t1.5\nx");
    assert_eq!(model.expanded[0].1, "box(2) ; two\n");
}

/// Lua that never ends, or that would take far too long.
const ENDLESS: [&str; 10] = [
    "while true do end",
    "while true do pcall(function() while true do end end) end",
    "xpcall(function() while true do end end, function() while true do end end)",
    "while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
    "while true do load(function() while true do end end) end",
    "string.find(('a'):rep(3000), '.-.-.-.-.-.-b')",
    "string.find(('a'):rep(1e7), ('a'):rep(5e6) .. 'b', 1, true)",
    "local t, s = {}, ('x'):rep(1000) for i = 1, 1e9 do t[i % 1e5] = s .. i .. s end",
    "local s = ('x'):rep(1e7) while true do s = s:upper() end",
    "table.sort({3, 2, 1}, function() while true do end end)",
];

#[test]
fn no_loop_outlasts_the_time_limit() {
    for code in ENDLESS {
        let options = CompileOptions { lua_time: Duration::from_millis(60), ..Default::default() };
        let found = problems(&compile_with(&[("a.gem", &format!("\n# {code}"))], options));
        assert!(
            found[0].starts_with("a.gem:2:3: error: this Lua ran past its time limit"),
            "{code}: {found:?}"
        );
    }
}

#[test]
fn cancel_ends_any_loop() {
    for code in ENDLESS {
        let mut files = Files::default();
        files.hold("a.gem".as_ref(), format!("# {code}").into());
        let options =
            CompileOptions { lua_time: Duration::from_secs(100_000), ..Default::default() };
        let progress = Progress::default();
        let canceller = progress.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(30));
            canceller.cancel();
        });
        let model = crate::gem::compile("a.gem".as_ref(), &files, &options, &progress);
        assert_eq!(model.diagnostics[0].code, codes::CANCELLED, "{code}");
    }
}

#[test]
fn what_would_exhaust_or_escape_the_program_is_an_error() {
    for (code, cause) in [
        ("local s = 'x' while true do s = s .. s end", "more than its 256 MB"),
        ("local function f() return 1 + f() end f()", "stack overflow"),
        ("string.match(('a'):rep(300000), ('a?'):rep(300000))", "too complex"),
        ("local s = ('x'):rep(1e6) while true do _put(s) end", "expand to more than 32 MB"),
        ("table.insert({}, -2^31, 1)", "out of bounds"),
        ("os.execute('true')", "`os.execute` is not available"),
        ("io.popen('true')", "`io.popen` is not available"),
        ("package.loadlib('a', 'b')", "not available"),
        ("newproxy(true)", "not available"),
        ("assert(loadstring('\\27Lua'))", "only source text"),
        ("debug.sethook()", "`debug.sethook` is not available"),
        ("simion.command('x')", "`simion.command` is not available"),
    ] {
        let found = problems(&compile(&format!("# {code}")));
        assert!(found[0].starts_with("a.gem:1:") && found[0].contains(cause), "{code}: {found:?}");
    }
}

#[test]
fn each_kind_of_failure_has_its_code() {
    for (text, code) in [
        ("# if then", codes::LUA_SYNTAX_ERROR),
        ("# error('no')", codes::LUA_RUNTIME_ERROR),
        ("# frobnicate()", codes::LUA_UNKNOWN_FUNCTION),
        ("# os.exit()", codes::LUA_UNAVAILABLE),
        ("box($(_G.gap))", codes::UNSET_PARAMETER),
        ("box($({}))", codes::LUA_WRONG_TYPE),
    ] {
        assert_eq!(compile(text).diagnostics[0].code, code, "{text}");
    }
}

/// Random patterns are made of these.
const PATTERN_ITEMS: &[&str] = &[
    "a", "b", ".", "%d", "%S", "%.", "[ab]", "[^a]", "[0-9%s]", "[]a]", "*", "+", "-", "?", "(",
    ")", "(.)", "()", "%1", "%b()", "%f[%a]", "^", "$",
];

/// Lua that calls every pattern function, and returns all their results as one string.
const CALL_PATTERN_FUNCTIONS: &str = "
    local s, p, init = ...
    local all = {}
    local function keep(ok, ...)
        all[#all + 1] = ok and #{...} > 0 and table.concat({...}, '|') or '-'
    end
    keep(pcall(string.find, s, p, init))
    keep(pcall(string.match, s, p, init))
    keep(pcall(string.gsub, s, p, '<%0%1%%>'))
    keep(pcall(string.gsub, s, p, {a = 'T'}, 2))
    pcall(function() for a, b in s:gmatch(p) do keep(true, a, b) end end)
    return table.concat(all, '/')";

/// Random files are made of these, which are separated by `|`.
const FILE_PIECES: &str = "e(1)|fill|within|box|pa_define|include|shape|stl|extrude_xy|\
    (|)|{|}|,|1|-|2.5|µ|\n| |\n#|$(|\"|'|;|--|[[|]]|local a|=|a|for i=1,2 do|end|function|return|\
    mm|*|inf|.|\\|\r";

fn has_balanced_parentheses(items: &[&str]) -> bool {
    let mut depth = 0;
    for item in items {
        match *item {
            "(" => depth += 1,
            ")" if depth == 0 => return false,
            ")" => depth -= 1,
            _ => {}
        }
    }
    depth == 0
}

proptest! {
    #![proptest_config(Config {
        cases: 3000,
        max_global_rejects: u32::MAX,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    /// The expected values come from Lua's own matcher.
    #[test]
    fn our_patterns_match_as_luas_do(
        subject in "[ab1 ()%.]{0,9}",
        items in proptest::collection::vec(select(PATTERN_ITEMS), 0..6),
        init in -4..6,
    ) {
        let pattern = items.concat();
        let arguments = (subject.as_str(), pattern.as_str(), init);
        let expected: String = Lua::new().load(CALL_PATTERN_FUNCTIONS).call(arguments).unwrap();

        let options = CompileOptions::default();
        let host = Host::new("a.gem".as_ref(), &Files::default(), &options, Default::default());
        let runtime = Runtime::start(&host).unwrap();
        let function = runtime.load(CALL_PATTERN_FUNCTIONS, "=test").unwrap();
        let found: String = function.call(arguments).unwrap();
        // Lua accepts a stray parenthesis in some cases, but our matcher always refuses it.
        prop_assume!(has_balanced_parentheses(&items));
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn any_text_compiles_or_gives_diagnostics(
        pieces in proptest::collection::vec(select(Vec::from_iter(FILE_PIECES.split('|'))), 0..14),
    ) {
        let model = compile(&pieces.concat());
        for diagnostic in &model.diagnostics {
            // Rendering must not panic.
            diagnostic.render(None, false);
            prop_assert!(diagnostic.line_and_column().is_some(), "{:?}", problems(&model));
        }
    }
}

/// Describes the chain of calls and loop passes that led to each fill.
fn chains(model: &Model) -> Vec<String> {
    assert_eq!(problems(model), [""; 0]);
    let mut chains = Vec::new();
    model.scene.for_each_fill(&crate::geometry::Transform::identity(), &mut |fill, _| {
        let steps = fill.location.steps();
        let steps = steps.map(|step| format!("{} {}", step.relation, step.location.span.line()));
        chains.push(steps.collect::<Vec<_>>().join(", ").replace(" of the loop", ""));
    });
    chains
}

#[test]
fn a_fill_knows_its_loop_passes() {
    let template = "# function f()\nfill{within{box()}}\n# end\n# for i = 5, 6 do\n\
                    # for _ = 1, 1 do\n$(f())\n# end end\nfill{within{box()}}";
    let script = "function f()\nbox()\nend\nfor i = 5, 6 do\nfor _ = 1, 1 do\nf()\nend end\nbox()";
    for text in [template, script] {
        let expected = [
            "called from 6, in pass 1 at 5, in pass 1 (i = 5) at 4",
            "called from 6, in pass 1 at 5, in pass 2 (i = 6) at 4",
            "",
        ];
        assert_eq!(chains(&compile(text)), expected, "{text}");
    }
    let others = "local k = 0\nwhile true do k = k + 1 if k > 2 then break end\nbox() end\n\
                  repeat k = k - 2\nbox() until k < 0\nbox() -- for 'do'";
    assert_eq!(
        chains(&compile(others)),
        ["in pass 1 at 2", "in pass 2 at 2", "in pass 1 at 4", "in pass 2 at 4", ""]
    );
}

#[test]
fn a_loop_keeps_its_pass_through_a_recursion() {
    let text = "function f(top)\nfor i = 1, top and 1 or 2 do\n\
                if top then f() end\nbox() end end\nf(true)";
    assert_eq!(
        chains(&compile(text)),
        [
            "in pass 1 (i = 1) at 2, called from 3, called from 5",
            "in pass 2 (i = 2) at 2, called from 3, called from 5",
            "in pass 1 (i = 1) at 2, called from 5",
        ]
    );
}

#[test]
fn counting_passes_does_not_change_what_the_code_does() {
    assert_means(
        "# local s = 'a\\\n# for x' for i = 1, 1 do\nbox($(#s))\n# end",
        "box(7, 0, 10, 10)",
    );
    let early = "function f(top)\nfor i = 1, 2 do\nif not top then print() return end\n\
                 f()\nbox() end end\nf(true)";
    assert_eq!(chains(&compile(early))[1], "in pass 2 (i = 2) at 2, called from 6");
}
