//! Keeps the errors in definitions until it is known which definitions the geometry uses.
//!
//! Real files hold solids, volumes and constants that nothing refers to. An error in one of those
//! changes no point, so it is reported as a warning.

use super::module::{ModuleReader, ReadError, ReadResult};
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, codes};

/// A loop can repeat a faulty definition without end, and each fault takes memory.
const MAX_FAULTS: usize = 100_000;

/// Stands for a definition that has an error, or that refers to one that has.
#[derive(Clone, Copy)]
pub struct Faulty;

pub type Definition<T> = Result<T, Faulty>;

/// Why the definition that is being read has failed so far.
#[derive(Default)]
struct Fault {
    /// The errors in the definition itself.
    errors: Vec<Diagnostic>,
    /// Whether it refers to a faulty definition.
    is_inherited: bool,
}

impl Fault {
    fn is_empty(&self) -> bool {
        self.errors.is_empty() && !self.is_inherited
    }
}

/// The faults of all the modules of one geometry.
#[derive(Default)]
pub struct Faults {
    /// The errors of each faulty definition.
    of_definitions: Vec<Vec<Diagnostic>>,
    /// The fault of the definition that is being read. Outside any definition, this is the fault of
    /// the whole geometry.
    current: Fault,
}

impl Faults {
    pub fn add_error(&mut self, error: Diagnostic) {
        self.current.errors.push(error);
    }

    /// Records that what is being read needs a faulty definition.
    pub fn inherit(&mut self) {
        self.current.is_inherited = true;
    }

    /// Keeps an error that counts only if something needs the definition that has it.
    pub fn keep(&mut self, error: Diagnostic) -> Faulty {
        self.of_definitions.push(vec![error]);
        Faulty
    }

    /// Returns the errors of all faults. They are turned into warnings if the geometry depends on
    /// none of them. Otherwise, or if reading `was_stopped`, it is not known what the world uses.
    pub fn into_diagnostics(self, was_stopped: bool) -> Vec<Diagnostic> {
        let is_harmless = self.current.is_empty() && !was_stopped;
        let errors =
            self.current.errors.into_iter().chain(self.of_definitions.into_iter().flatten());
        if is_harmless { errors.map(unused_definition_warning).collect() } else { errors.collect() }
    }
}

fn unused_definition_warning(error: Diagnostic) -> Diagnostic {
    let mut warning = error.into_warning();
    warning.code = codes::GDML_UNUSED_FAULT;
    warning.message = format!("in a definition that the world does not use: {}", warning.message);
    warning
}

impl ModuleReader<'_, '_, '_> {
    /// Reads one definition with `read`, and keeps its errors apart from those of what is around it.
    pub fn isolate_faults<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
    ) -> Definition<T> {
        self.record_faulty_constants();
        let outer = std::mem::take(&mut self.shared.faults.current);
        let result = read(self).map_err(|error| self.record_error(error));
        self.record_faulty_constants();
        let fault = std::mem::replace(&mut self.shared.faults.current, outer);
        if let Ok(value) = result
            && fault.is_empty()
        {
            return Ok(value);
        }
        self.shared.faults.of_definitions.push(fault.errors);
        if self.shared.faults.of_definitions.len() >= MAX_FAULTS {
            let message = format!("{} definitions have errors", with_commas(MAX_FAULTS as u64));
            self.stop(Diagnostic::error(codes::LIMIT_EXCEEDED, message));
        }
        Err(Faulty)
    }

    /// Fails if the definition that is being read has a fault so far.
    pub fn require_no_fault(&mut self) -> ReadResult<()> {
        self.record_faulty_constants();
        if self.shared.faults.current.is_empty() { Ok(()) } else { Err(ReadError::Reported) }
    }

    /// Adds an error to the fault of the definition that is being read.
    pub fn record_error(&mut self, error: ReadError) {
        match error {
            ReadError::Unreported(diagnostic) => self.report(diagnostic),
            ReadError::Faulty(Faulty) => self.shared.faults.inherit(),
            ReadError::Reported => {}
        }
    }

    /// Records whether an expression has used a faulty constant since the last call.
    fn record_faulty_constants(&mut self) {
        if self.constants.take_has_used_faulty() {
            self.shared.faults.inherit();
        }
    }
}
