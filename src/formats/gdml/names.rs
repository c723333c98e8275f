//! Defines names, and looks up the references to them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::MAX_SUGGESTION_CANDIDATES;
use super::module::{ModuleReader, ReadError, ReadResult};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::{Element, misspelling_hint};
use crate::geometry::tree::Body;

/// Definitions by name. A definition that had an error is kept as `None`, so that a reference to
/// it does not give a second error.
pub type NameTable<T> = HashMap<String, Option<T>>;

/// The definitions of a module that other modules can use. A volume is its index in the library.
#[derive(Default)]
pub struct ModuleNames {
    pub solids: NameTable<Arc<Body>>,
    pub volumes: NameTable<usize>,
    /// The name and the world volume of each `<setup>`.
    pub setups: Vec<(String, usize)>,
    /// The world of the module. `None` if an error has left it without one.
    pub world: Option<usize>,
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
    /// This looks in `table` first, and then in the table that `module_table` picks from each module
    /// that has been read. Last, it looks in `table` again with any indices in the name worked out.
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
            let finished = self.shared.modules.iter().filter_map(|(_, names)| names.as_deref());
            finished.filter_map(&module_table).find_map(|other| other.get(&name))
        };
        let with_indices_resolved = || table.get(&self.constants.resolve_indices(&name).ok()?);
        match table.get(&name).or_else(in_other_modules).or_else(with_indices_resolved) {
            Some(Some(definition)) => Ok(definition.clone()),
            Some(None) => Err(ReadError::Reported),
            None => {
                let message = format!("no {what} `{name}` is defined before this");
                let error = element.attribute_error(attribute, codes::GDML_UNKNOWN_NAME, message);
                let candidates = table.keys().map(String::as_str).take(MAX_SUGGESTION_CANDIDATES);
                Err(error.with_suggestion(nearest(&name, candidates)).into())
            }
        }
    }

    /// Makes a solid or a volume with `make`, and stores it under the element's name in the table
    /// that `table` picks. As in Geant4, references find the first definition of a name.
    pub fn define_name<T: Clone>(
        &mut self,
        element: Element<'_>,
        table: fn(&mut ModuleNames) -> &mut NameTable<T>,
        make: impl FnOnce(&mut Self, &str) -> ReadResult<T>,
    ) -> ReadResult<()> {
        let name = self.name(element, "name")?;
        let definition = make(self, &name);
        match table(&mut self.names).entry(name) {
            Entry::Vacant(entry) => _ = entry.insert(definition.as_ref().ok().cloned()),
            Entry::Occupied(entry) => {
                let name = entry.key();
                let message =
                    format!("`{name}` is defined again, but references will find the first");
                let warning = Diagnostic::warning(codes::GDML_NAME_REDEFINED, message);
                self.report(warning.at(&element.location_of("name")));
            }
        }
        definition?;
        Ok(())
    }
}
