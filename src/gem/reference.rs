//! Generates `docs/instructions.md` from the instruction table, and tests that it is up to date.

use super::instructions::{INSTRUCTIONS, Instruction, InstructionKind};

const PAGE_HEAD: &str = "# Instructions\n\n\
    <!-- Made from src/gem/instructions.rs by `UPDATE_DOCS=1 scripts/test --lib docs`. -->\n\n\
    Each value is shown with its default. Angles are in degrees. \
    [The language](language.md) says how\n\
    instructions combine.\n";

/// Returns the heading that an instruction is listed under.
fn heading(instruction: &Instruction) -> &'static str {
    match instruction.kind {
        InstructionKind::PaDefine | InstructionKind::Include => "The array, and other files",
        InstructionKind::PointKind { .. } => "Kinds of point",
        InstructionKind::Fill { .. } => "Fills",
        InstructionKind::Test { .. } => "Tests",
        InstructionKind::Shape(_)
        | InstructionKind::List(_)
        | InstructionKind::Predicate
        | InstructionKind::Mesh => "Shapes",
        InstructionKind::Extrusion { .. } | InstructionKind::Revolution { .. } => {
            "Extrusions and revolutions"
        }
        InstructionKind::Transform(_) => "Transforms",
    }
}

fn table_row(instruction: &Instruction) -> String {
    let synonyms: Vec<String> =
        instruction.names[1..].iter().map(|name| format!("`{name}`")).collect();
    format!("| `{}` | {} | {} |\n", instruction.signature(), instruction.help, synonyms.join(", "))
}

fn page() -> String {
    let mut page = PAGE_HEAD.to_owned();
    for section in INSTRUCTIONS.chunk_by(|a, b| heading(a) == heading(b)) {
        page += &format!("\n## {}\n\n", heading(&section[0]));
        page += "| form | meaning | other names |\n|---|---|---|\n";
        for instruction in section {
            page += &table_row(instruction);
        }
    }
    page
}

#[test]
fn the_docs_list_every_instruction() {
    crate::base::assert_generated_page("docs/instructions.md", &page());
}
