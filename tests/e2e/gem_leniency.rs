//! Checks that GEM files are read as their authors mean them, and that nothing in them is passed
//! over in silence.

use crate::support::{Folder, array};

const GRID: &str = "pa_define(11, 11, 1, planar, none)\n";

/// Returns what `check` prints for a file that compiles.
#[track_caller]
fn checked(text: &str, options: &str) -> String {
    let folder = Folder::with(&[("a.gem", text)]);
    let output = folder.run(format!("check a.gem {options}").trim()).expect(0, &[]);
    output.out + &output.err
}

#[track_caller]
fn assert_warns(text: &str, options: &str, phrase: &str) {
    let printed = checked(text, options);
    assert!(printed.contains("warning:") && printed.contains(phrase), "{text}\n{printed}");
}

#[track_caller]
fn assert_quiet(text: &str, options: &str) {
    let printed = checked(text, options);
    assert!(!printed.contains("warning:"), "{text}\n{printed}");
}

#[test]
fn an_import_is_found_beside_its_caller() {
    let main = format!("local size = simion.import('lib/a.lua')\n{GRID}e(1){{box(0,0,size.w,h)}}");
    let folder = Folder::with(&[("a.gem", &main), ("b.lua", "error('the wrong file')")]);
    std::fs::create_dir(folder.path("lib")).unwrap();
    folder.write("lib/a.lua", "return simion.import 'b.lua'");
    folder.write("lib/b.lua", "h = 2 return {w = 2^2}");
    folder.run("convert a.gem a.pa").expect(0, &[]);
    assert_eq!(folder.array("a.pa").electrode_points(), 5 * 3);

    folder.write("lib/b.lua", "\nlocal x = {} + 1");
    folder.run("check a.gem").expect(1, &["b.lua:2"]);
    folder.write("lib/b.lua", "simion.import 'b.lua'");
    folder.run("check a.gem").expect(1, &["b.lua:1"]);
    folder.write("lib/c.gem", "# simion.import('../b.lua')");
    folder.run("check lib/c.gem").expect(1, &["outside the model's folder"]);
    folder.write("c.gem", "# simion.import('none.lua')");
    folder.run("check c.gem").expect(1, &["none.lua", "c.gem:1"]);
}

#[test]
fn a_semicolon_on_a_macro_line_is_a_comment_unless_lua_follows() {
    for line in [
        "local w = 3 ; edge of the plate",
        "local w = 3 ; mm",
        "local w = 3 ; width (mm)",
        "local w = 3 ; width [mm]",
        "local w = 3 ;; the plate's edge {",
        "local w = 3 ; w = 5 was too wide",
        "local w = 3 ; if needed",
        "local w = 3 ; end of the plate",
        "local a = 1; w = a + 2 ; 3 in all",
        "local t = {1; 3}; local w = t[2];",
        "w = 0; for i = 1, 3 do w = w + 1; end",
        "function set(x) w = x end; set (3)",
    ] {
        for body in ["e(1){box(0,0,$(w),0)}", "local k = 1 e(k){box(0,0,w,0)}"] {
            assert_eq!(array(&format!("# {line}\n{GRID}{body}")).electrode_points(), 4, "{line}");
        }
    }
}

#[test]
fn a_nil_that_becomes_a_default_gets_a_warning() {
    let start =
        format!("# local t, none = {{2}} function f() end function g() return t[5] end\n{GRID}");
    for value in ["t[2]", "none", "f()", "g()", "t.a or t.b"] {
        let phrase = format!("`{value}` has no value");
        assert_warns(&format!("{start}e(1){{box(0,$({value}),3,3)}}"), "", &phrase);
        assert_warns(&format!("{start}local k e(1){{box(0,{value},3,3)}}"), "", &phrase);
    }
    assert_quiet(&format!("{start}$(g()) $(f()) e(1){{box(0,$(nil),3,3)}}"), "");
    assert_quiet(&format!("{GRID}function rod(r, ry) circle(5,5,r,ry) end e(1){{rod(2)}}"), "");
}

#[test]
fn a_parameter_that_nothing_reads_gets_a_warning() {
    let file = |code: &str| format!("# {code}\n{GRID}e(1){{box(0,0,$(w),3)}}");
    for code in ["local w = _G.width or 2", "local w = (_G.var or {}).width or 2"] {
        assert_warns(&file(code), "-D widht=3", "`width`");
        assert_quiet(&file(code), "-D width=3");
    }
    assert_warns(&file("local w = 2"), "-D w=3", "nothing reads it");
    assert_warns(&file("w = 2"), "-D w=3", "nothing reads it");
    assert_warns(&format!("{GRID}e(1){{box()}}"), "-D w=3", "nothing reads it");
    assert_quiet(&file("for _, value in pairs(var) do w = value end assert(w == 3)"), "-D a=3");
    assert_quiet(&file("w = rawget(_G, 'a') + shared.b"), "-D a=3 -D shared.b=1");
    assert_quiet(&format!("{GRID}e(1){{shape(function(x) return x < w end)}}"), "-D w=3");
}

#[test]
fn cell_sizes_in_a_locate_get_a_warning() {
    let file = |values: &str| {
        format!("pa_define(11,11,1,p,n,e,,0.5,0.25,2) locate(0,0,0,{values}){{e(1){{box()}}}}")
    };
    for values in ["0.5,0.25,2", "2,4,0.5", "0.5,0.25", "0.1,0.1,0.1"] {
        assert_warns(&file(values), "", "a size for each axis");
    }
    assert_quiet(&file("0.5,0,2"), "");
}

#[test]
fn a_value_that_is_ignored_gets_a_warning() {
    for shape in ["box(ymax=3)", "half_space(5,0,0,1,0,0,foo=3)", "locate(x=1){box()}"] {
        assert_warns(&format!("{GRID}e(1){{{shape}}}"), "", "only by position");
    }
    assert_warns(&format!("{GRID}e(1){{box({{0,0,3,ymax=3}})}}"), "", "members of this table");
    assert_warns("pa_define(11,11,1,p,n,e,,1,dx=2)", "", "given again");
    assert_warns("pa_define(11,11,1,p,n,e,,1,1,1,mm,,fractional)", "", "after `surface`");
    assert_quiet("pa_define(11,11,1,p,n,e,0.5,0.5,0.5)", "");
    let folder = Folder::with(&[("a.gem", "e(1){stl('a.stl', y=1, z=5)}")]);
    folder.run("check a.gem").expect(1, &["by its position"]);
}

#[test]
fn powers_and_remainders_keep_their_meaning() {
    let code = r#"
        local t = {a = {3}, f = function(self, x) return x end}
        assert(-2^2 == -4 and 2^3^2 == 512 and 2^-1 == 0.5 and 2^-1^2 == 0.5 and 2*3^2 == 18)
        assert(t.a[1]^t:f(2) == 9)
        assert(-7%3 == 2 and 9-7%3 == 8 and 2*7%4 == 2 and 17%10%4 == 3 and 7%2^2*2 == 6)
        assert(2^3%5 == 3 and 1%0.1 == 0 and "2"^"3" == 8 and ("%d^"):format(1) == "1^")
        assert(setmetatable({}, {__pow = function(_, x) return x end})^7 == 7)
        for n = -30, 30 do assert(10^n == tonumber("1e" .. n), n) end
        assert(setfenv(loadstring("return 10^-5"), {})() == 1e-5)
        local nine = 3^2^1 (assert)(nine == 9)
        assert(math.atan2(-1/math.huge, -1) == -math.pi)
    "#;
    let folder = Folder::with(&[("a.gem", "# dofile('a.lua')"), ("a.lua", code)]);
    folder.run("check a.gem").expect(0, &[]);
    folder.write("a.lua", "local r\nreturn r^2");
    folder.run("check a.gem").expect(1, &["a.lua:2", "'r' (a nil value)"]);
    folder.write("a.gem", "box($(gap^2))");
    folder.run("check a.gem").expect(1, &["`gap` is never given a value"]);
}

#[test]
fn lua_computes_with_libm_wherever_its_code_comes_from() {
    let mut code = String::new();
    for step in 1..200 {
        let x = f64::from(step) / 7.0;
        let power = libm::pow(x, 1.7);
        let sine = libm::sin(x);
        let exponential = libm::exp(x);
        code += &format!(
            "assert({x}^1.7 == {power} and sin({x}) == {sine} and math.exp({x}) == {exponential})\n"
        );
    }
    let folder = Folder::with(&[("a.lua", &code)]);
    for text in [
        format!("$({code})"),
        format!("local script\n{code}"),
        format!("$(loadstring([[{code}]])())"),
        "# dofile('a.lua')".to_owned(),
        "# simion.import('a.lua')".to_owned(),
    ] {
        folder.write("a.gem", text);
        folder.run("check a.gem").expect(0, &[]);
    }
}

#[test]
fn the_format_of_a_date_is_checked() {
    checked("# assert(os.date('!%Y-%m-%d %%Q', 86400) == '1970-01-02 %Q' and os.date())", "");
    let folder = Folder::with(&[("a.gem", "# os.date('%Q')")]);
    folder.run("check a.gem").expect(1, &["invalid conversion '%Q'"]);
}
