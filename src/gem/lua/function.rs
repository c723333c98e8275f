//! A user's Lua function of position, which outlives the compile and is called during inserts.

use std::sync::{Arc, PoisonError};

use mlua::{Function, RegistryKey, Value};

use super::Runtime;
use crate::progress::Progress;
use crate::scene::{PointFunction, Vector};
use crate::source::{Diagnostic, Origin};
use crate::wording::numbers;

pub struct LuaFunction {
    pub runtime: Runtime,
    /// Lua 5.1 has room for only 8,000 plain handles.
    pub function: RegistryKey,
    pub origin: Origin,
}

impl std::fmt::Debug for LuaFunction {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the function at {}", self.origin.span.short_name())
    }
}

impl LuaFunction {
    pub fn shared(self) -> Arc<dyn PointFunction> {
        Arc::new(self)
    }

    /// After a failure the job is lost anyway, so the default will do for the remaining points.
    fn ask<T: Default>(
        &self,
        point: Vector,
        read: impl FnOnce(Value) -> Result<T, Diagnostic>,
    ) -> T {
        let host = &self.runtime.host;
        let _turn = host.turn.lock().unwrap_or_else(PoisonError::into_inner);
        if Progress::current(|job| job.check().is_err()) == Some(true) {
            return T::default();
        }
        let function = self.runtime.lua.registry_value::<Function>(&self.function);
        let value = host.budget.spend(|| function?.call((point.x, point.y, point.z)));
        value.map_err(|error| host.explain(&error, &self.origin)).and_then(read).unwrap_or_else(
            |mut error| {
                error.message +=
                    &format!(", when asked about ({})", numbers(point.iter().copied(), ", "));
                host.budget.refill();
                Progress::current(|job| job.fail(error));
                T::default()
            },
        )
    }
}

impl PointFunction for LuaFunction {
    fn is_true_at(&self, point: Vector) -> bool {
        self.ask(point, |value| Ok(!matches!(value, Value::Nil | Value::Boolean(false))))
    }

    fn number_at(&self, point: Vector) -> f64 {
        self.ask(point, |value| {
            super::number(&value).filter(|number| number.abs() <= 1e30).ok_or_else(|| {
                let found = super::number(&value)
                    .map_or(value.type_name().to_owned(), |number| number.to_string());
                Diagnostic::error(format!(
                    "a potential must be a finite number, but this function gave {found}"
                ))
                .at(&self.origin)
            })
        })
    }
}
