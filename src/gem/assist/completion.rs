//! What could be written at a place.

use super::Nesting;
use crate::gem::instructions::{Class, INSTRUCTIONS, Instruction};

#[derive(Clone, Debug)]
pub struct Completion {
    pub name: &'static str,
    pub instruction: Option<&'static Instruction>,
}

impl Completion {
    /// With the bracket that has to follow.
    pub fn text(&self) -> String {
        let bracket = |one: &Instruction| if one.slots.is_empty() { " { " } else { "(" };
        format!("{}{}", self.name, self.instruction.map_or("", bracket))
    }
}

/// Those that may stand where `nesting` is and that begin with `typed`, or have a part that does.
/// The likeliest come first.
pub fn completions(nesting: &Nesting, typed: &str) -> Vec<Completion> {
    let typed = typed.to_ascii_lowercase();
    if !nesting.could_begin_instruction() {
        let words = nesting.place().and_then(|place| {
            let slot = place.instruction.slots.get(place.slot?)?;
            matches!(place.instruction.class, Class::PaDefine).then(|| words_for(slot.name))
        });
        let fitting = words.unwrap_or_default().iter().filter(|word| word.starts_with(&typed));
        return fitting.map(|name| Completion { name, instruction: None }).collect();
    }
    let scope = nesting.scopes().find(|class| !matches!(class, Class::Transform(_)));
    let is_outermost = nesting.scopes().next().is_none();
    let later_part = format!("_{typed}");
    let mut found: Vec<((bool, u8), Completion)> = INSTRUCTIONS
        .iter()
        .filter(|one| is_outermost || !matches!(one.class, Class::PaDefine))
        .filter_map(|one| {
            let usual = (one.name().starts_with(&typed)).then_some(one.name());
            // A synonym is offered once it is plain that it is meant.
            let synonym = one.names.iter().copied().find(|name| name.starts_with(&typed));
            let by_start = usual.or(synonym.filter(|_| typed.len() > 2));
            let by_part = (typed.len() > 1 && one.name().contains(&later_part)).then(|| one.name());
            let completion = Completion { name: by_start.or(by_part)?, instruction: Some(one) };
            Some(((by_start.is_none(), rank(one, scope)?), completion))
        })
        .collect();
    found.sort_by_key(|(order, one)| (*order, one.name.len()));
    found.into_iter().map(|(_, completion)| completion).collect()
}

/// Lower is likelier. Nothing if it cannot stand in that scope.
fn rank(instruction: &Instruction, scope: Option<Class>) -> Option<u8> {
    use Class::{Fill, Include, PaDefine, Paint, Test, Transform};
    match (scope, instruction.class) {
        (None, PaDefine | Paint { .. }) | (Some(Paint { .. }), Fill { .. }) => Some(0),
        (None | Some(Paint { .. }), Paint { .. } | Fill { .. }) => Some(1),
        _ if instruction.is_base_level() => None,
        (_, Transform(_) | Include) => Some(1),
        (Some(Fill { .. }), Test { .. }) => Some(0),
        (None | Some(Paint { .. } | Fill { .. }), _) | (_, Test { .. }) => Some(2),
        _ => Some(0),
    }
}

/// The words that a slot of `pa_define` takes.
fn words_for(slot: &str) -> &'static [&'static str] {
    match slot {
        "symmetry" => &["planar", "cylindrical"],
        "mirror" => &["none", "x", "y", "z", "xy", "xz", "yz", "xyz"],
        "type" => &["electrostatic", "magnetic"],
        "unit" => &["mm", "gu"],
        "surface" => &["none", "auto", "fractional"],
        _ => &[],
    }
}
