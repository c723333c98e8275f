//! Replaces the functions of Lua's `math` whose last bit depends on the system's C library.
//!
//! The others, such as `sqrt`, `floor` and `fmod`, have only one right result.

use mlua::{Lua, Table, Value};

use crate::base::math::TRANSCENDENTAL_FUNCTIONS;

type Binary = fn(f64, f64) -> f64;

const BINARY: [(&str, Binary); 2] = [("atan2", libm::atan2), ("pow", power)];

/// Puts the replacements in the table `math`.
pub fn install(lua: &Lua) -> mlua::Result<()> {
    let math: Table = lua.globals().raw_get("math")?;
    for (name, function) in TRANSCENDENTAL_FUNCTIONS {
        let call = move |lua: &Lua, x: Value| Ok(function(argument(lua, name, 1, x)?));
        math.raw_set(name, lua.create_function(call)?)?;
    }
    for (name, function) in BINARY {
        let call = move |lua: &Lua, (first, second): (Value, Value)| {
            Ok(function(argument(lua, name, 1, first)?, argument(lua, name, 2, second)?))
        };
        math.raw_set(name, lua.create_function(call)?)?;
    }
    Ok(())
}

/// Converts an argument to a number, or fails with the message that Lua's own functions give.
fn argument(lua: &Lua, function: &str, position: usize, value: Value) -> mlua::Result<f64> {
    if let Some(number) = super::as_number(&value) {
        return Ok(number);
    }
    let found = value.type_name();
    lua.coerce_number(value)?.ok_or_else(|| {
        mlua::Error::runtime(format!(
            "bad argument #{position} to '{function}' (number expected, got {found})"
        ))
    })
}

/// Returns `base` to the power of `exponent`.
///
/// `libm::pow` can be wrong in the last bit, and users expect `10^-5` to equal `1e-5`. So a whole
/// power is computed with twice the precision, and is then rounded.
fn power(base: f64, exponent: f64) -> f64 {
    const MAX_WHOLE_EXPONENT: f64 = 64.0;
    let estimate = libm::pow(base, exponent);
    let is_small_and_whole = exponent.fract() == 0.0 && exponent.abs() <= MAX_WHOLE_EXPONENT;
    let is_far_from_overflow = (1e-250..1e250).contains(&estimate.abs());
    if !is_small_and_whole || !is_far_from_overflow {
        return estimate;
    }
    // The product is `high + low`, where `low` is what rounding has taken from `high`.
    let mut high = 1.0;
    let mut low = 0.0;
    for _ in 0..exponent.abs() as u32 {
        let product = high * base;
        low = libm::fma(high, base, -product) + low * base;
        high = product;
    }
    if exponent >= 0.0 {
        return high + low;
    }
    let reciprocal = 1.0 / high;
    let residual = libm::fma(-reciprocal, high, 1.0) - reciprocal * low;
    reciprocal + reciprocal * residual
}
