//! In the texts of these tests, `|` marks the cursor.

mod aids;
mod properties;
mod renaming;

use super::*;
use crate::base::Source;

/// Returns the nesting at the cursor, or at the end of a text that has no cursor.
fn nesting_at(text: &str) -> BracketState {
    let mut nesting = BracketState::default();
    let mut offset = 0;
    for line in text.split('|').next().unwrap().split('\n') {
        nesting.take_line(line, offset);
        offset += line.len() + 1;
    }
    nesting
}

#[test]
fn the_slot_is_counted_in_every_dialect() {
    for (text, expected) in [
        ("locate(,,,,|", "locate az"),
        ("LOCATE(1 2 -3 4|", "locate scale"),
        ("locate(1, ; a, b\n 2, --[[ ,\n, ]] 3|", "locate z"),
        ("e(1){box($(max(a, b)), $(f(1,|", "box ymin"),
        ("box($(a) -$(b) $(c)|", "box xmax"),
        ("sphere(a - 1, b-1, f(1, 2) * 2, t.r|", "sphere rx"),
        ("pa_define(9,9,9,p,n|", "pa_define mirror"),
        ("pa_define(9, surface=auto, 9|", "pa_define ny"),
        ("pa_define{9*mm, 9*mm, dx = 0.|", "pa_define dx"),
        ("polyline(0,0 1,1 2|", "polyline x"),
        ("e(1) { fill { within { box(1, } |", "fill"),
        ("# for i = 1, 3 do\ne(1) {\n# local t = {1; 2}\n|", "electrode"),
        ("box(1, $(n|", "box ymin"),
        ("e(1) { circle|", "circle"),
    ] {
        let InstructionPlace { instruction, slot, .. } = nesting_at(text).place().unwrap();
        let slot = slot.map_or("", |slot| instruction.slots[slot].name);
        assert_eq!(format!("{} {slot}", instruction.name()).trim(), expected, "{text}");
    }
}

#[test]
fn completions_depend_on_the_enclosing_scope() {
    for (text, typed, expected) in [
        ("", "p", "pa_define( points( parabola( polyline( points3d("),
        ("e(1){", "e", "edge_fill { electrode( extrude_xy( extrude_yz( extrude_zx("),
        ("e(1){fill{locate(1){", "n", "notin { notin_inside { notin_inside_or_on {"),
        ("fill{within{", "Ci", "circle("),
        ("fill{within{", "fi", ""),
        ("fill{within{", "ellipse", "ellipse("),
        ("pa_define(9,9,9,", "p", "planar"),
        ("local a = ", "r", ""),
        ("# ", "f", ""),
        ("box(", "s", ""),
    ] {
        let found = completions(&nesting_at(text), typed);
        let found: Vec<String> =
            found.iter().map(|completion| completion.text().trim_end().to_owned()).collect();
        assert_eq!(found.join(" "), expected, "{text}{typed}");
    }
}

#[test]
fn a_number_keeps_its_form_and_its_meaning() {
    for (before, steps, after) in [
        ("box(0.5|0)", -51, "box(-0.01)"),
        ("box(|-.1)", 1, "box(0.0)"),
        ("box(1,|9.99e-3)", 1, "box(1,10.00e-3)"),
        ("box($(a-|1))", 2, "box($(a+1))"),
        ("box(|.5)", 0, "box(.5)"),
        ("f('r'..1|)", 1, "f('r'..2)"),
        ("box(0 -1|)", 1, "box(0 +0)"),
        ("# a = b or -|1; c = 2", 2, "# a = b or 1; c = 2"),
        ("# a = 1; c = |2", 1, "# a = 1; c = 3"),
    ] {
        let mut line = before.replace('|', "");
        let literal =
            literal_at(BracketState::default().tokens(&line), &line, before.find('|').unwrap())
                .unwrap();
        line.replace_range(literal.range.clone(), &literal.stepped(steps));
        assert_eq!(line, after);
    }
    assert_eq!(literal_at(BracketState::default().tokens("box3d() ; 3"), "box3d() ; 3", 3), None);
    assert_eq!(literal_at(BracketState::default().tokens("box3d() ; 3"), "box3d() ; 3", 10), None);
}

#[test]
fn parameters_are_the_plain_numbers_at_the_top() {
    let template = "# local r = _G.r or var.r or 4.50 -- mm\n\
                    # local a, b = 1, -2\n\
                    # c = 2 * r\n\
                    $(d = 3)\n\
                    # for i = 1, 3 do local e = 1 end\n\
                    # a = 7\n\
                    # var = {w = 5, h = 6}\n\
                    pa_define(9, dx = 2)";
    let script = "local f = 60*mm\n\
                  function g() h = 1 end\n\
                  var.k = 1e-3\n\
                  e(1) { local m = 2 }\n\
                  pa_define{dx = 1}";
    let listed = |text: &str| {
        let mut found = Vec::new();
        for Parameter { name, range, .. } in parameters(text) {
            found.push(format!("{name} {}", &text[range]));
        }
        found.join(", ")
    };
    assert_eq!(listed(template), "r 4.50, a 1, b -2, d 3, var.w 5, var.h 6");
    assert_eq!(parameters("gap = 2.5e-3")[0].decimals, 4);
    assert_eq!(listed(script), "f 60, var.k 1e-3");
}

#[test]
fn extents_go_from_the_inside_out() {
    let extents = |text: &str| {
        let source = Source::new("a.gem".into(), text.replace('|', "").into());
        let found = extents_around(&source, text.find('|').unwrap()).into_iter();
        found.map(|range| source.text[range].to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(
        extents("e(1){\nfill{box(|) box()}\n} e(2){}"),
        ["box()", "fill{box() box()}", "e(1){\nfill{box() box()}\n}"]
    );
    assert_eq!(extents("e(|1)\n{ box() }"), ["e(1)\n{ box() }"]);
    assert_eq!(extents("# for| i = 1, 2 do\nbox()\n# end"), ["# for i = 1, 2 do"]);
    assert_eq!(extents("e(1){} |"), [""; 0]);
}
