//! Visits the children of an element, and runs the `<loop>` elements among them.

use std::sync::Arc;

use super::expression::to_integer;
use super::module::{ModuleReader, ReadError, ReadResult};
use super::names::required_attribute;
use crate::base::wording::with_commas;
use crate::base::{ChainStep, Diagnostic, SourceLocation, codes};
use crate::formats::xml::Element;

/// An element in a loop counts once for each iteration.
const MAX_ELEMENTS_READ: u64 = 40_000_000;

/// A `<loop>` whose contents are being read.
pub struct RunningLoop {
    location: SourceLocation,
    variable: String,
    /// The value of the variable in the current iteration.
    value: i64,
}

/// The attributes of a `<loop>`. The loop includes both `from` and `to`.
struct LoopRange<'a> {
    variable: &'a str,
    from: i64,
    to: i64,
    step: i64,
}

impl ModuleReader<'_, '_, '_> {
    /// Calls `visit` for each child of `parent`. The children of a `<loop>` are visited once in each
    /// iteration.
    ///
    /// If a child has an error, this reports the error and goes on to the next child. The result is
    /// then [`ReadError::Reported`].
    pub fn visit_children<'a>(
        &mut self,
        parent: Element<'a>,
        visit: &mut dyn FnMut(&mut Self, Element<'a>) -> ReadResult<()>,
    ) -> ReadResult<()> {
        let mut result = Ok(());
        for child in parent.children() {
            self.count_element(child)?;
            let child_result = if child.tag() == "loop" {
                self.run_loop(child, visit)
            } else {
                visit(self, child)
            };
            if let Err(error) = child_result {
                self.record_error(error);
                result = Err(ReadError::Reported);
            }
        }
        result
    }

    /// Counts an element against the limit. Fails if reading should stop, for any reason.
    fn count_element(&mut self, element: Element<'_>) -> ReadResult<()> {
        self.shared.elements_read += 1;
        if self.shared.is_stopped {
            return Err(ReadError::Reported);
        }
        if let Err(error) = self.shared.context.check_cancelled() {
            return Err(self.stop(error));
        }
        if self.shared.elements_read > MAX_ELEMENTS_READ {
            let limit = with_commas(MAX_ELEMENTS_READ);
            let message = format!("the loops read more than {limit} elements");
            return Err(self.stop(element.error(codes::LIMIT_EXCEEDED, message)));
        }
        Ok(())
    }

    /// Runs a loop. It ends early after the first iteration that has an error.
    fn run_loop<'a>(
        &mut self,
        element: Element<'a>,
        visit: &mut dyn FnMut(&mut Self, Element<'a>) -> ReadResult<()>,
    ) -> ReadResult<()> {
        let LoopRange { variable, from, to, step } = self.loop_range(element)?;
        if from > to {
            let message = format!("this loop never runs, because it counts up from {from} to {to}");
            self.report(
                Diagnostic::warning(codes::GDML_EMPTY_LOOP, message).at(&element.location()),
            );
            return Ok(());
        }
        if step <= 0 {
            let message = "a loop's step must be above 0";
            return Err(element.attribute_error("step", codes::GDML_INVALID_LOOP, message).into());
        }

        // The loop gives its variable a value, whatever its definition says.
        self.constants.faulty.remove(variable);
        let depth = self.loops.len();
        let location = element.location();
        self.loops.push(RunningLoop { location, variable: variable.to_owned(), value: from });
        let mut result = Ok(());
        for value in (from..=to).step_by(step as usize) {
            self.loops[depth].value = value;
            if let Some(stored) = self.constants.values.get_mut(variable) {
                *stored = value as f64;
            }
            result = self.count_element(element).and_then(|()| self.visit_children(element, visit));
            if result.is_err() {
                break;
            }
        }
        self.loops.pop();
        result
    }

    /// Reads the attributes of a loop. With no `from`, it starts at the current value of its variable.
    fn loop_range<'a>(&self, element: Element<'a>) -> Result<LoopRange<'a>, Diagnostic> {
        let variable = required_attribute(element, "for")?.trim();
        let current = match self.constants.values.get(variable) {
            Some(value) if self.variables.contains(variable) => *value,
            _ => {
                let message = format!("`{variable}` is not a variable");
                let hint = format!("define it with <variable name=\"{variable}\" value=\"0\"/>");
                let error = element.attribute_error("for", codes::GDML_INVALID_LOOP, message);
                return Err(error.with_hint(hint));
            }
        };
        let from = match self.integer(element, "from")? {
            Some(from) => from,
            None if self.constants.use_if_faulty(variable) => 1,
            None => to_integer(current).map_err(|error| error.at(&element.location_of("for")))?,
        };
        required_attribute(element, "to")?;
        let to = self.integer(element, "to")?.unwrap_or_default();
        let step = self.integer(element, "step")?.unwrap_or(1);
        Ok(LoopRange { variable, from, to, step })
    }

    /// Gives a location one chain step for each running loop, such as "where i is 2, in the loop at".
    pub fn with_loop_chain(&self, location: SourceLocation) -> SourceLocation {
        let Some(outermost) = self.loops.first() else { return location };
        let mut via = outermost.location.via.clone();
        for running in &self.loops {
            via = Some(Arc::new(ChainStep {
                relation: format!(
                    "where {} is {}, in the loop at",
                    running.variable, running.value
                ),
                location: SourceLocation { span: running.location.span.clone(), via },
            }));
        }
        SourceLocation { via, ..location }
    }

    /// Returns the location of an element. All the iterations of a loop share one allocation for
    /// it, because a loop can make millions of placements.
    pub fn shared_location(&mut self, element: Element<'_>) -> Arc<SourceLocation> {
        let new_location = || Arc::new(element.location());
        if self.loops.is_empty() {
            return new_location();
        }
        self.loop_locations.entry(element.id()).or_insert_with(new_location).clone()
    }
}
