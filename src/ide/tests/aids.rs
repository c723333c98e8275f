//! Small cases of each aid.

use std::path::{Path, PathBuf};

use crate::base::Files;
use crate::ide::{BracketState, Edit, Project, Symbol, line_classes};
use crate::model::{CompileOptions, Model};

/// A project that exists only in memory, and a cursor in its main file.
pub struct Case {
    pub project: Project,
    pub path: PathBuf,
    pub texts: Vec<String>,
    pub cursor: usize,
    files: Files,
}

const FILE_NAMES: [&str; 3] = ["a.gem", "b.gem", "parts/c.gem"];

/// Makes a case of the texts of [`FILE_NAMES`], which `====` separates.
pub fn case(marked: &str) -> Case {
    let texts: Vec<String> = marked.replace('|', "").split("====").map(str::to_owned).collect();
    let mut files = Files::default();
    for (name, text) in FILE_NAMES.iter().zip(&texts) {
        files.hold(&Path::new("held").join(name), text.as_str().into());
    }
    let path = Path::new("held").join(FILE_NAMES[0]);
    let project = Project::new(&path, &path, &files);
    Case { project, path, texts, cursor: marked.find('|').unwrap_or(0), files }
}

impl Case {
    pub fn compile(&self) -> Model {
        crate::gem::compile(
            &self.path,
            &self.files,
            &CompileOptions::default(),
            &Default::default(),
        )
    }

    /// Returns the texts after some edits, in the form that [`case`] takes.
    pub fn edited(&self, edits: &[Edit]) -> String {
        let mut texts = self.texts.clone();
        for edit in edits.iter().rev() {
            let index = FILE_NAMES.iter().position(|name| edit.place.path().ends_with(name));
            texts[index.unwrap()].replace_range(edit.place.range.clone(), &edit.new_text);
        }
        texts.join("====")
    }
}

/// Asserts that each text has its expected answer, and reports all that do not.
#[track_caller]
pub fn assert_answers(cases: &[(&str, &str)], answer: impl Fn(&Case) -> String) {
    let mut failures = String::new();
    for (text, expected) in cases {
        let found = answer(&case(text));
        if found != *expected {
            failures += &format!("\n{text:?}\n   gave {found:?}\nand not {expected:?}");
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(" ")
}

#[test]
fn completions_fit_the_place() {
    let cases = [
        ("fill{within{ Ci|", "circle("),
        ("fill{within{ fi|", ""),
        ("e(1){ fil| }", "fill {  edge_fill {  rotate_fill( rotate_edge_fill("),
        ("pa_define(9,9,9,p|", "planar"),
        ("pa_define(9, surface=fr|)", "fractional"),
        ("; ci|", ""),
        ("# local gap = 1\nbox($(ga|", "gap"),
        ("# local gap = 1\nga|", ""),
        ("# local gap = ga|", ""),
        ("# do local gap = 1 end\n# x = ga|", ""),
        ("# for gap = 1, 2 do\n$(ga|)\n# end", "gap"),
        ("function f(gap)\n  box(ga|", "gap"),
        ("local function gate() end\nga|", "gate"),
        ("local gap = 1\nlocal ga|", ""),
        ("# x = sq|", "sqrt"),
        ("# x = math.sq|", "sqrt"),
        ("# var = {gap = 1, r = 2}\n# var.h = 3\n$(var.|)", "gap r h"),
        ("include(b)\n$(ga|)====# _G.gap = 1", "gap"),
        ("include(|====b====c", "b.gem parts/"),
        ("include(\"parts/|\")====b====c", "c.gem"),
    ];
    assert_answers(&cases, |case| {
        let found = case.project.completions(&case.path, case.cursor);
        joined(found.items.into_iter().map(|item| item.insert))
    });
}

#[test]
fn hover_shows_the_definition_and_the_last_value() {
    let cases = [
        ("ci|rcle()", "circle(xc=0, yc=0, rx=10, ry=rx) = ?"),
        ("# local r = 2 * 3\n$(r|)", "local r = 2 * 3 = 6"),
        ("local r = 2\nr = r| + 0.5", "local r = 2 = 2.5"),
        ("# local |r = 1\n# local r = 2", "local r = 1 = ?"),
        ("local r = 1\ndo local |r = 2 end", "do local r = 2 end = ?"),
        ("local |r = 1\nreturn", "local r = 1 = ?"),
        ("# t| = {1, k = 'a'}", "t = {1, k = 'a'} = {1, k = \"a\"}"),
        ("local t = {k = {m = 4}}\nx = t.k.|m", "local t = {k = {m = 4}} = 4"),
        ("include(b)\nx = g|====g = 7", "g = 7 = 7"),
    ];
    assert_answers(&cases, |case| {
        let hover = case.project.hover(&case.path, case.cursor, Some(&case.compile()));
        hover.map_or_else(String::new, |hover| {
            format!("{} = {}", hover.code, hover.value.as_deref().unwrap_or("?"))
        })
    });
}

#[test]
fn the_signature_marks_the_present_slot() {
    let cases = [
        ("locate(,,,,|", "az=0"),
        ("LOCATE(1 2 -3 4|", "scale=1"),
        ("circle(1, |)", "yc=0"),
        ("circle(1, 2)|", ""),
        ("circle(1,2,3,4,5|)", ""),
        ("circle(1, $(max(1, |", "yc=0"),
        ("circle(1, $(max(1, |2)))", "yc=0"),
        ("e(1) { | }", ""),
        ("function f(a, b) end\nf(1, |", "b"),
        ("local f = function(a, ...) end\nbox(f(1, 2, 3|))", "..."),
        ("t = {}\nfunction t:f(a, b) end\nt:f(|)", "a"),
    ];
    assert_answers(&cases, |case| {
        let signature = case.project.signature(&case.path, case.cursor);
        let slot = signature.and_then(|found| {
            Some(found.label[found.slots[found.active_slot?].clone()].to_owned())
        });
        slot.unwrap_or_default()
    });
}

#[test]
fn a_definition_is_found_across_includes() {
    let cases = [
        ("local r = 1\nlocal r = |r", "a.gem:1"),
        ("local f\nfunction f() end\n|f()", "a.gem:2"),
        ("var = var or {\n  gap = 1 }\nx = _G.var.g|ap", "a.gem:2"),
        ("include(b)\n|rod()====\nfunction rod() end", "b.gem:2"),
        ("include(|parts/c)====b====c", "c.gem:1"),
        ("x = |y", ""),
    ];
    assert_answers(&cases, |case| {
        let place = case.project.definition(&case.path, case.cursor);
        place.map(|place| place.short_name()).unwrap_or_default()
    });
    assert_answers(&[("t = {|k = 1}\nk = 2\ninclude(b)====x = t.k", "a.gem:1 b.gem:1")], |case| {
        joined(
            case.project.references(&case.path, case.cursor).iter().map(|place| place.short_name()),
        )
    });
}

#[test]
fn the_outline_and_the_folds_follow_the_nesting() {
    fn listed(symbols: &[Symbol]) -> String {
        joined(symbols.iter().map(|symbol| {
            format!("{}<{}>[{}]", symbol.name, symbol.detail, listed(&symbol.children))
        }))
    }
    let outlines = [
        ("; Lens\nlocate(1) { e(1) { include(b) } }", "electrode(1)<Lens>[b<>[]]"),
        ("function t.rod(v)\n e(v) { -- Rod\n", "t.rod<(v)>[electrode(v)<Rod>[]]"),
        ("local f = function() end", "f<()>[]"),
    ];
    assert_answers(&outlines, |case| listed(&case.project.outline(&case.path)));
    let folds = [("; a\n; b\n# if x then\ne(1) { fill {\n} }\n# end\nbox()", "1-2 3-6 4-5")];
    assert_answers(&folds, |case| {
        let line = |offset: usize| case.texts[0][..offset].matches('\n').count() + 1;
        let folds = case.project.folds(&case.path);
        joined(
            folds.iter().map(|fold| format!("{}-{}", line(fold.range.start), line(fold.range.end))),
        )
    });
}

#[test]
fn the_tree_and_a_single_line_give_the_same_colours() {
    let cases = [
        (
            "# local n = f(t.k, 'a') -- c",
            "MacroSign Keyword Variable Function Variable Field String Comment",
        ),
        ("e($(scale(2))) { }", "PointKindInstruction MacroSign Function Number MacroSign"),
        ("pa_define(9,9,1,p,surface=auto)", "FileInstruction Number Number Number Word Field Word"),
        ("# s = [[a -- b]] ; c", "MacroSign Variable String Comment"),
        ("include(b)", "FileInstruction String"),
    ];
    let listed = |classes: Vec<(_, crate::ide::TokenClass)>| {
        let mut names: Vec<String> =
            classes.iter().map(|(_, class)| format!("{class:?}")).collect();
        names.retain(|name| name != "Sign");
        // A line has `$` and `(` as two tokens.
        names.join(" ").replace("MacroSign MacroSign", "MacroSign")
    };
    assert_answers(&cases, |case| listed(case.project.highlights(&case.path)));
    assert_answers(&cases, |case| {
        listed(line_classes(&mut BracketState::default(), &case.texts[0]))
    });
}

#[test]
fn a_quick_fix_is_offered_only_where_it_is_certain() {
    let cases = [
        ("fill{within{cirlce()}}", "fill{within{circle()}}"),
        ("fill{within{banana()}}", ""),
        (
            "# local radius = 1\nfill{within{box($(raduis * 2))}}",
            "# local radius = 1\nfill{within{box($(radius * 2))}}",
        ),
        ("local t = {width = 1}\nx = t.widht * 2", "local t = {width = 1}\nx = t.width * 2"),
        ("local rod1 = 1\nx = rod2 * 2", ""),
        ("local gape, gaps = 1, 2\nx = gap * 2", ""),
        ("local width = 1\nx = _G.widht * 2", ""),
        ("fill{within{box(1,2 }}", "fill{within{box(1,2) }}"),
        ("e(1){fill{within{box()}}", "e(1){fill{within{box()}} }"),
        ("fill{within{box() notin{box()}}", ""),
        (
            "locate(1) {\n  fill{within{box()}} ; a\nfill{within{box()}}\n",
            "locate(1) {\n  fill{within{box()}} ; a\n}\nfill{within{box()}}\n",
        ),
        (
            "e(1) {\n  fill {\n    within { box()\n  }\n}",
            "e(1) {\n  fill {\n    within { box() }\n  }\n}",
        ),
        (
            "fill\n\t{\n\twithin{box()}\nfill{within{box()}}",
            "fill\n\t{\n\twithin{box()}\n\t}\nfill{within{box()}}",
        ),
        ("locate(1) {\nfill{within{box()}}\nfill{within{box()}}\n", ""),
    ];
    assert_answers(&cases, |case| {
        let model = case.compile();
        let fixes = model.diagnostics.iter().flat_map(|found| case.project.quick_fixes(found));
        joined(fixes.map(|fix| case.edited(&fix.edits)))
    });
}
