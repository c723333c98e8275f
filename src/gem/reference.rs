//! Keeps `docs/instructions.md` equal to the instruction table.

use std::path::Path;

use super::instructions::{Class, INSTRUCTIONS};

fn section(class: Class) -> &'static str {
    match class {
        Class::PaDefine | Class::Include => "The array, and other files",
        Class::Paint { .. } => "Kinds of point",
        Class::Fill { .. } => "Fills",
        Class::Test { .. } => "Tests",
        Class::Shape(_) | Class::List(_) | Class::Predicate | Class::Mesh => "Shapes",
        Class::Extrusion { .. } | Class::Revolution { .. } => "Extrusions and revolutions",
        Class::Transform(_) => "Transforms",
    }
}

fn page() -> String {
    let mut page = "# Instructions\n\n\
        <!-- Made from src/gem/instructions.rs by `UPDATE_DOCS=1 scripts/test --lib reference`. -->\n\n\
        Each value is shown with its default. Angles are in degrees. [The language](language.md) says how\n\
        instructions combine.\n"
        .to_owned();
    for group in INSTRUCTIONS.chunk_by(|a, b| section(a.class) == section(b.class)) {
        page += &format!(
            "\n## {}\n\n| form | meaning | other names |\n|---|---|---|\n",
            section(group[0].class)
        );
        for instruction in group {
            let synonyms: Vec<String> =
                instruction.names[1..].iter().map(|name| format!("`{name}`")).collect();
            page += &format!(
                "| `{}` | {} | {} |\n",
                instruction.signature(),
                instruction.help,
                synonyms.join(", ")
            );
        }
    }
    page
}

#[test]
fn the_page_is_up_to_date() {
    let path = Path::new("docs/instructions.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page(), "the head of docs/instructions.md says how to renew it");
}
