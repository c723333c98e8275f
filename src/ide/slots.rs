//! Finds which value of a call a place in the syntax tree belongs to.

use super::parsed_file::{Ranged, child, instruction_of, own_tokens};
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::syntax::{SyntaxKind, SyntaxNode};

/// Returns the instruction of a `ValueList`, and the slot at an offset in it. The slot is `None` if
/// there are too many values, or if a key names no slot.
pub fn slot_at(list: &SyntaxNode, offset: usize) -> Option<(&'static Instruction, Option<usize>)> {
    if list.kind() != SyntaxKind::ValueList {
        return None;
    }
    let instruction = instruction_of(list.parent()?)?;
    let mut position: usize = 0;
    // This is the value since the last comma. Blanks separate values as commas do.
    let mut value: Option<&SyntaxNode> = None;
    for element in list.children_with_tokens() {
        let start = usize::from(element.text_range().start());
        let is_value = element.kind() == SyntaxKind::Value && start <= offset;
        let is_comma = element.kind() == SyntaxKind::Comma && start < offset;
        if !is_value && !is_comma {
            continue;
        }
        // A value with a key does not use up a position.
        let has_key = value.is_some_and(|value| child(value, SyntaxKind::Key).is_some());
        if !has_key && (is_comma || value.is_some()) {
            position += 1;
        }
        value = element.into_node();
    }
    let slots = instruction.slots;
    let key = value.and_then(|value| child(value, SyntaxKind::Key)?.first_token());
    let slot = match (instruction.kind, key) {
        (_, Some(key)) => slots.iter().position(|slot| slot.name.eq_ignore_ascii_case(key.text())),
        (InstructionKind::List(_), _) => position.checked_rem(slots.len()),
        // The values after the file name are passed to the included file.
        (InstructionKind::Include, _) => Some(0),
        _ => (position < slots.len()).then_some(position),
    };
    Some((instruction, slot))
}

/// Returns the name of the slot at an offset, if the `ValueList` belongs to `pa_define`.
pub fn pa_define_slot_at(list: &SyntaxNode, offset: usize) -> Option<&'static str> {
    let (instruction, slot) = slot_at(list, offset)?;
    let is_pa_define = matches!(instruction.kind, InstructionKind::PaDefine);
    is_pa_define.then_some(instruction.slots[slot?].name)
}

/// Returns the position of the argument at an offset in the `Arguments` of a Lua function.
pub fn argument_at(arguments: &SyntaxNode, offset: usize) -> usize {
    let commas = own_tokens(arguments).filter(|token| token.kind() == SyntaxKind::Comma);
    commas.filter(|comma| comma.range().start < offset).count()
}
