//! Generates the TextMate grammar of the VS Code extension from the instruction table, and tests
//! that it is up to date. The server's semantic tokens refine these colours.

use serde_json::{Value, json};

use crate::gem::KEYWORDS;
use crate::gem::instructions::{INSTRUCTIONS, InstructionKind};

const NUMBER: &str = r"(?<![\w.])(?:0[xX][0-9a-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\w)";

fn scope_of(kind: InstructionKind) -> &'static str {
    match kind {
        InstructionKind::PaDefine | InstructionKind::Include => "keyword.control.directive.gem",
        InstructionKind::PointKind { .. } => "entity.name.type.class.gem",
        InstructionKind::Fill { .. } | InstructionKind::Test { .. } => "keyword.control.fill.gem",
        InstructionKind::Shape(_)
        | InstructionKind::List(_)
        | InstructionKind::Predicate
        | InstructionKind::Mesh => "support.type.shape.gem",
        InstructionKind::Extrusion { .. }
        | InstructionKind::Revolution { .. }
        | InstructionKind::Transform(_) => "support.function.transform.gem",
    }
}

/// Returns one rule for each group of instructions. A name counts only before a bracket or at the
/// end of its line's code, because `e`, `n` and `p` are also words of `pa_define` and variables.
fn instruction_rules() -> Vec<Value> {
    let groups = INSTRUCTIONS.chunk_by(|a, b| scope_of(a.kind) == scope_of(b.kind));
    let rules = groups.map(|group| {
        let names: Vec<&str> = group.iter().flat_map(|row| row.names.iter().copied()).collect();
        let pattern = format!(r"(?i)(?<![\w.])(?:{})(?=\s*(?:[({{;]|$))", names.join("|"));
        json!({"name": scope_of(group[0].kind), "match": pattern})
    });
    rules.collect()
}

fn rules(names: &[&str]) -> Value {
    names.iter().map(|name| json!({"include": format!("#{name}")})).collect()
}

fn grammar() -> Value {
    let macro_sign = json!({"0": {"name": "keyword.control.macro.gem"}});
    json!({
        "comment": "Made from src/gem/instructions.rs by `UPDATE_DOCS=1 scripts/test --lib docs`.",
        "name": "GEM",
        "scopeName": "source.gem",
        "patterns": rules(&["gem-comment", "macro-line", "macro", "instructions", "lua"]),
        "repository": {
            "gem-comment": {"name": "comment.line.semicolon.gem", "match": ";.*"},
            "macro-line": {
                "name": "meta.macro.gem",
                "begin": r"^\s*#",
                "beginCaptures": macro_sign,
                "end": "$",
                "patterns": rules(&["lua"]),
            },
            "macro": {
                "name": "meta.macro.gem",
                "begin": r"\$\(",
                "end": r"\)",
                "captures": macro_sign,
                "patterns": rules(&["parentheses", "lua"]),
            },
            "parentheses": {"begin": r"\(", "end": r"\)", "patterns": rules(&["parentheses", "lua"])},
            "instructions": {"patterns": instruction_rules()},
            "lua": {"patterns": [
                {"name": "comment.block.gem", "begin": r"--\[(=*)\[", "end": r"\]\1\]"},
                {"name": "comment.line.double-dash.gem", "match": "--.*"},
                {"name": "string.quoted.other.gem", "begin": r"\[(=*)\[", "end": r"\]\1\]"},
                {"name": "string.quoted.double.gem", "match": r#""(?:[^"\\]|\\.)*"?"#},
                {"name": "string.quoted.single.gem", "match": r"'(?:[^'\\]|\\.)*'?"},
                {"name": "constant.numeric.gem", "match": NUMBER},
                {"name": "keyword.control.gem", "match": format!(r"\b(?:{})\b", KEYWORDS.join("|"))},
                {"name": "entity.name.function.gem", "match": r"\b[A-Za-z_]\w*(?=\s*\()"},
            ]},
        },
    })
}

#[test]
fn the_grammar_lists_every_instruction_as_the_docs_do() {
    let text = format!("{:#}\n", grammar());
    crate::base::assert_generated_page("packaging/vscode/gem.tmLanguage.json", &text);
}
