//! Suggests the instructions and words that could be written at the cursor.

use super::BracketState;
use super::vocabulary::words_of_slot;
use crate::gem::instructions::{INSTRUCTIONS, Instruction, InstructionKind};

/// One suggestion.
#[derive(Clone, Debug)]
pub struct Completion {
    pub name: &'static str,
    /// This is `None` for a word of `pa_define`, such as `planar`.
    pub instruction: Option<&'static Instruction>,
}

impl Completion {
    /// Returns the text to insert: the name, and the bracket that must follow an instruction.
    pub fn text(&self) -> String {
        let bracket = match self.instruction {
            Some(instruction) if instruction.slots.is_empty() => " { ",
            Some(_) => "(",
            None => "",
        };
        format!("{}{bracket}", self.name)
    }
}

/// Returns the completions of `typed` that are allowed at the place that `nesting` describes. The
/// likeliest come first.
pub fn completions(nesting: &BracketState, typed: &str) -> Vec<Completion> {
    let typed = typed.to_ascii_lowercase();
    if nesting.could_begin_instruction() {
        let scopes: Vec<InstructionKind> = nesting.scopes().collect();
        return instruction_completions(&scopes, &typed);
    }
    let words = allowed_words(nesting).iter().filter(|word| word.starts_with(&typed));
    words.map(|name| Completion { name, instruction: None }).collect()
}

/// Returns the instructions that begin with `typed`, and then those with a later word that does.
/// For example, `fi` gives `fill` and then `edge_fill`. `scopes` has the innermost first.
pub fn instruction_completions(scopes: &[InstructionKind], typed: &str) -> Vec<Completion> {
    let scope = scopes.iter().copied().find(|kind| !matches!(kind, InstructionKind::Transform(_)));
    let is_outermost = scopes.is_empty();
    let later_word = format!("_{typed}");
    let mut found = Vec::new();
    for instruction in INSTRUCTIONS {
        if !is_outermost && matches!(instruction.kind, InstructionKind::PaDefine) {
            continue;
        }
        let Some(rank) = rank(instruction, scope) else { continue };
        let (name, is_later_word) = match name_starting_with(instruction, typed) {
            Some(name) => (name, false),
            None if typed.len() > 1 && instruction.name().contains(&later_word) => {
                (instruction.name(), true)
            }
            None => continue,
        };
        let order = (is_later_word, rank, name.len());
        found.push((order, Completion { name, instruction: Some(instruction) }));
    }
    found.sort_by_key(|(order, _)| *order);
    found.into_iter().map(|(_, completion)| completion).collect()
}

/// Returns the first of an instruction's names that begins with `typed`. A synonym counts only from
/// the third letter on, when it is clear that the user means it.
fn name_starting_with(instruction: &Instruction, typed: &str) -> Option<&'static str> {
    let names = if typed.len() > 2 { instruction.names } else { &instruction.names[..1] };
    names.iter().copied().find(|name| name.starts_with(typed))
}

/// Returns how likely an instruction is in a scope, where 0 is the likeliest. Returns `None` if it
/// is not allowed there. `scope` is `None` at the top of a file.
fn rank(instruction: &Instruction, scope: Option<InstructionKind>) -> Option<u8> {
    use InstructionKind::{Fill, Include, PaDefine, PointKind, Test, Transform};
    match (scope, instruction.kind) {
        (None, PaDefine | PointKind { .. }) | (Some(PointKind { .. }), Fill { .. }) => Some(0),
        (None | Some(PointKind { .. }), PointKind { .. } | Fill { .. }) => Some(1),
        _ if instruction.is_base_level() => None,
        (_, Transform(_) | Include) => Some(1),
        (Some(Fill { .. }), Test { .. }) => Some(0),
        (None | Some(PointKind { .. } | Fill { .. }), _) | (_, Test { .. }) => Some(2),
        _ => Some(0),
    }
}

/// Returns the words that the value at the cursor can be. Only slots of `pa_define` have any.
fn allowed_words(nesting: &BracketState) -> &'static [&'static str] {
    let Some(place) = nesting.place() else { return &[] };
    if !matches!(place.instruction.kind, InstructionKind::PaDefine) {
        return &[];
    }
    let slot = place.slot.and_then(|index| place.instruction.slots.get(index));
    slot.map_or(&[], |slot| words_of_slot(slot.name))
}
