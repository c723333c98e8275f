//! Small cases of rename. The expected texts follow section 2.6 of the manual of Lua 5.1.

use super::aids::assert_answers;

/// Each case expects the new text, or the kind of refusal.
#[track_caller]
fn assert_renames(new_name: &str, cases: &[(&str, &str)]) {
    assert_answers(cases, |case| match case.project.rename(&case.path, case.cursor, new_name) {
        Ok(edits) => case.edited(&edits),
        Err(error) => format!("{error:?}").split('(').next().unwrap().to_owned(),
    });
}

#[test]
fn rename_follows_the_scopes_of_lua() {
    assert_renames(
        "Q",
        &[
            ("local |x = 1 local x = x print(x)", "local Q = 1 local x = Q print(x)"),
            ("local x = 1 local |x = x print(x)", "local x = 1 local Q = x print(Q)"),
            ("|x = 1 function f(x) return x end", "Q = 1 function f(x) return x end"),
            (
                "i = 1 for |i = i, 3 do print(i) end print(i)",
                "i = 1 for Q = i, 3 do print(Q) end print(i)",
            ),
            ("repeat local |x = 1 until x print(x)", "repeat local Q = 1 until Q print(x)"),
            ("local function |f() f() end", "local function Q() Q() end"),
            ("local |f = function() f() end", "local Q = function() f() end"),
            ("local |x = {x = 1} print(x.x, 'x') -- x", "local Q = {x = 1} print(Q.x, 'x') -- x"),
            (
                "local |x = 1 e(1) { local x = 2 } print(x)",
                "local Q = 1 e(1) { local x = 2 } print(Q)",
            ),
            ("e(1) {\n# local |x = 2\n}\n$(x)", "e(1) {\n# local Q = 2\n}\n$(Q)"),
            (
                "# if a then\n# local |x\n$(x)\n# else\n$(x)\n# end",
                "# if a then\n# local Q\n$(Q)\n# else\n$(x)\n# end",
            ),
            ("# |n = 9\npa_define($(n),9,1,p,n) n(0){}", "# Q = 9\npa_define($(Q),9,1,p,n) n(0){}"),
            ("local |n = 9\npa_define(n,9,1,p,n)", "local Q = 9\npa_define(Q,9,1,p,n)"),
            ("# |x = 1\ninclude(\"b$(x)\")", "Uncertain"),
            ("# local |x = 1\ninclude(\"b$(x)\")", "# local Q = 1\ninclude(\"b$(Q)\")"),
            ("# |x = 1\ninclude(b)====$(_G.x) $(x)", "# Q = 1\ninclude(b)====$(_G.Q) $(Q)"),
            ("# local |x = 1\ninclude(b)====$(x)", "# local Q = 1\ninclude(b)====$(x)"),
            ("# local |x = 1\nbox($(x),", "# local Q = 1\nbox($(Q),"),
        ],
    );
}

#[test]
fn rename_refuses_what_could_change_the_geometry() {
    assert_renames(
        "y",
        &[
            ("local |x = 1 local y = 2 print(x)", "Conflict"),
            ("local |x = 1 print(y)", "Conflict"),
            ("|x = 1 function f(y) return x end", "Conflict"),
            ("|x = 1 include(b)====y = 2", "Conflict"),
            ("local |x = 'a' pa_define(9,9,1,planar,y)", "ReservedName"),
            ("|x = 1 print(_G['x'])", "Uncertain"),
            ("|x = 1 loadstring('print(x)')()", "Uncertain"),
            ("function f(|x)\nprint(x)", "Uncertain"),
            ("x = _G.|gap or 1", "NotDefinedHere"),
            ("x = rad(1) |rad = 2", "ReservedName"),
            ("t = {|k = 1}", "NotAVariable"),
            ("|box()", "NotAVariable"),
        ],
    );
    for name in ["end", "2a", "", "a.b", "µ"] {
        assert_renames(name, &[("local |x", "InvalidName")]);
    }
    for name in ["box", "E", "planar", "mm", "sin"] {
        assert_renames(name, &[("|x = 1", "ReservedName")]);
    }
}
