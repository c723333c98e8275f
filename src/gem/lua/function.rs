//! A function of position: a user's Lua function `f(x, y, z)` that gives a shape or a potential.

use std::sync::PoisonError;

use mlua::{Function, RegistryKey, Value};

use super::{Runtime, as_number};
use crate::base::wording::numbers;
use crate::base::{Diagnostic, Progress, SourceLocation, codes};
use crate::geometry::{PointFunction, Vector};

const MAX_POTENTIAL: f64 = 1e30;

/// A function of position. It outlives the compile, because it is called for each point when the
/// geometry is inserted into an array.
pub struct LuaFunction {
    runtime: Runtime,
    /// The function is kept in the registry, because Lua 5.1 has room for only 8,000 plain handles.
    function: RegistryKey,
    location: SourceLocation,
}

impl std::fmt::Debug for LuaFunction {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the function at {}", self.location.span.short_name())
    }
}

impl LuaFunction {
    pub fn new(
        runtime: &Runtime,
        function: Function,
        location: &SourceLocation,
    ) -> mlua::Result<Self> {
        let function = runtime.lua.create_registry_value(function)?;
        Ok(Self { runtime: runtime.clone(), function, location: location.clone() })
    }

    /// Calls the function for a point, and passes its result through `convert`.
    ///
    /// An error fails the current job. The result of that job is not used, so this point and all
    /// later ones get the default value.
    fn evaluate<T: Default>(
        &self,
        point: Vector,
        convert: impl FnOnce(Value) -> Result<T, Diagnostic>,
    ) -> T {
        let host = &self.runtime.host;
        let _lock = host.call_lock.lock().unwrap_or_else(PoisonError::into_inner);
        if Progress::current(|job| job.check().is_err()) == Some(true) {
            return T::default();
        }
        let function = self.runtime.lua.registry_value::<Function>(&self.function);
        let result = match host.budget.run_timed(|| function?.call((point.x, point.y, point.z))) {
            Ok(value) => convert(value),
            Err(error) => Err(host.translate_error(&error, &self.location)),
        };
        result.unwrap_or_else(|error| {
            self.fail_job(error, point);
            T::default()
        })
    }

    fn fail_job(&self, mut error: Diagnostic, point: Vector) {
        let coordinates = numbers(point.iter().copied(), ", ");
        error.message += &format!(", at the point ({coordinates})");
        // A later job may call the function again, and must have the whole time limit.
        self.runtime.host.budget.reset();
        Progress::current(|job| job.fail(error));
    }

    /// Checks that a result of the function can be used as a potential.
    fn potential(&self, value: &Value) -> Result<f64, Diagnostic> {
        let found = match as_number(value) {
            Some(number) if number.abs() <= MAX_POTENTIAL => return Ok(number),
            Some(number) => number.to_string(),
            None => value.type_name().to_owned(),
        };
        let message =
            format!("a potential must be a number within ±1e30, but this function gave {found}");
        Err(Diagnostic::error(codes::LUA_INVALID_POTENTIAL, message).at(&self.location))
    }
}

impl PointFunction for LuaFunction {
    fn is_true_at(&self, point: Vector) -> bool {
        self.evaluate(point, |value| Ok(!matches!(value, Value::Nil | Value::Boolean(false))))
    }

    fn number_at(&self, point: Vector) -> f64 {
        self.evaluate(point, |value| self.potential(&value))
    }
}
