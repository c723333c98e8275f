//! Decides whether a fault in a definition stops the file. It does only if the top volume may use
//! that definition.

use std::collections::HashSet;

use super::calls::Tables;
use crate::base::Diagnostic;

/// Something that a call defines.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Defined {
    /// An index into `Tables::volumes`.
    Volume(usize),
    Rotation(i64),
    Medium(i64),
    Material(i64),
}

/// The definitions that some volumes use, directly or through their daughters.
#[derive(Default)]
pub struct UsedDefinitions(HashSet<Defined>);

impl UsedDefinitions {
    /// `needs` lists the daughters of a volume, and the rotations that place them.
    pub fn of(roots: &[usize], tables: &Tables<'_>, needs: impl Fn(usize) -> Vec<Defined>) -> Self {
        let mut used = HashSet::new();
        let mut pending: Vec<Defined> = roots.iter().copied().map(Defined::Volume).collect();
        while let Some(defined) = pending.pop() {
            if !used.insert(defined) {
                continue;
            }
            match defined {
                Defined::Volume(index) => {
                    pending.push(Defined::Medium(tables.volumes[index].medium.value));
                    pending.extend(needs(index));
                }
                Defined::Medium(number) => {
                    if let Some(medium) = tables.media.get(&number) {
                        pending.push(Defined::Material(medium.material.value));
                    }
                }
                Defined::Rotation(_) | Defined::Material(_) => {}
            }
        }
        Self(used)
    }

    /// Returns an error in a definition as it is if the definition is used, and otherwise as a
    /// warning.
    pub fn judge(&self, defined: Defined, mut error: Diagnostic) -> Diagnostic {
        if self.0.contains(&defined) {
            return error;
        }
        error.message += "; this does not affect the top volume";
        error.into_warning()
    }
}
