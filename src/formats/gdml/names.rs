//! Defines names, and looks up the references to them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::faults::Definition;
use super::module::{ModuleReader, ReadError, ReadResult};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::ReadContext;
use crate::formats::xml::{Element, misspelling_hint};
use crate::geometry::tree::Body;

/// Definitions by name. A definition that has an error is kept too, so that a reference to it does
/// not give a second error.
pub type NameTable<T> = HashMap<String, Definition<T>>;

/// The solids and volumes of a module, which other modules can use. A volume is its index in the
/// library.
#[derive(Default)]
pub struct ModuleNames {
    pub solids: NameTable<Arc<Body>>,
    pub volumes: NameTable<usize>,
}

/// A module that has been read to its end.
pub struct Module {
    pub names: ModuleNames,
    /// The name and the world volume of each `<setup>`.
    pub setups: Vec<(String, Definition<usize>)>,
    /// Fails if the module has an error outside its definitions, so that none of it can be trusted.
    pub soundness: Definition<()>,
    pub world: Definition<usize>,
    /// The warning that there is no `<setup>`. It is given only if the module's world is used.
    pub no_setup_warning: Option<Diagnostic>,
}

impl Module {
    /// Returns the world, and warns if it had to be guessed.
    pub fn use_world(&self, context: &mut ReadContext<'_>) -> Definition<usize> {
        self.soundness?;
        if let Some(warning) = &self.no_setup_warning {
            context.report(warning.clone());
        }
        self.world
    }
}

/// Returns a name without the memory address that Geant4 appends to it. Like Geant4, this drops
/// everything from the first `0x` on.
pub fn without_address(name: &str) -> &str {
    name.split_once("0x").map_or(name, |(stem, _)| stem)
}

/// Returns the text of an attribute, and fails if the element does not have it.
pub fn required_attribute<'a>(
    element: Element<'a>,
    attribute: &str,
) -> Result<&'a str, Diagnostic> {
    element.attribute(attribute).ok_or_else(|| {
        let error = element.missing_attribute(attribute);
        match nearest(attribute, element.attribute_names()) {
            Some(written) => error.with_hint(misspelling_hint(written, attribute)),
            None => error,
        }
    })
}

impl ModuleReader<'_, '_, '_> {
    /// Returns the name in an attribute. As in Geant4, indices such as the one in `box[i]` are
    /// worked out only inside a loop.
    pub fn name(&self, element: Element<'_>, attribute: &str) -> Result<String, Diagnostic> {
        let written = required_attribute(element, attribute)?;
        if self.loops.is_empty() {
            return Ok(written.to_owned());
        }
        let name = self.constants.resolve_indices(written);
        name.map_err(|error| error.at(&element.location_of(attribute)))
    }

    /// Returns the definition that an attribute refers to. `what` names its kind in the error.
    ///
    /// This looks in `table` first, and then in the table that `module_table` picks from each other
    /// module. Last, it looks in `table` again with any indices in the name worked out.
    pub fn look_up<T: Clone>(
        &self,
        element: Element<'_>,
        attribute: &str,
        what: &str,
        table: &NameTable<T>,
        module_table: impl Fn(&ModuleNames) -> Option<&NameTable<T>>,
    ) -> ReadResult<T> {
        let name = self.name(element, attribute)?;
        let in_other_modules = || {
            let finished = self.shared.modules.iter().filter_map(|(_, module)| module.as_deref());
            let others = finished.map(|module| &module.names).chain(&self.shared.parent_names);
            others.filter_map(&module_table).find_map(|other| other.get(&name))
        };
        let with_indices_resolved = || table.get(&self.constants.resolve_indices(&name).ok()?);
        match table.get(&name).or_else(in_other_modules).or_else(with_indices_resolved) {
            Some(definition) => definition.clone().map_err(ReadError::Faulty),
            None => {
                let message = format!("no {what} `{name}` is defined before this");
                let error = element.attribute_error(attribute, codes::GDML_UNKNOWN_NAME, message);
                Err(error.with_suggestion(self.constants.suggestion(&name, table.keys())).into())
            }
        }
    }

    /// Returns the name that an element defines. If it has none, nothing can use the element, and
    /// the error is kept as that of an unused definition.
    pub fn defined_name(&mut self, element: Element<'_>) -> Option<String> {
        self.isolate_faults(|reader| Ok(reader.name(element, "name")?)).ok()
    }

    /// Makes a solid or a volume with `make`, and stores it under the element's name in the table
    /// that `table` picks. As in Geant4, references find the first definition of a name. Returns
    /// the definition if it is the first.
    pub fn define_name<T: Clone>(
        &mut self,
        element: Element<'_>,
        table: fn(&mut ModuleNames) -> &mut NameTable<T>,
        make: impl FnOnce(&mut Self, &str) -> ReadResult<T>,
    ) -> Option<Definition<T>> {
        let name = self.defined_name(element)?;
        let definition = self.isolate_faults(|reader| make(reader, &name));
        match table(&mut self.names).entry(name) {
            Entry::Vacant(entry) => Some(entry.insert(definition).clone()),
            Entry::Occupied(entry) => {
                let name = entry.key();
                let message =
                    format!("`{name}` is defined again, but references will find the first");
                let warning = Diagnostic::warning(codes::GDML_NAME_REDEFINED, message);
                self.report(warning.at(&element.location_of("name")));
                None
            }
        }
    }
}
