//! The mathematical functions that files can call by name. They come from `libm`, so that they give
//! the same last bit on every system.

pub type UnaryFunction = fn(f64) -> f64;

/// The functions of one value that GDML's expressions and Lua's `math` both have.
pub const TRANSCENDENTAL_FUNCTIONS: [(&str, UnaryFunction); 12] = [
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("tan", libm::tan),
    ("asin", libm::asin),
    ("acos", libm::acos),
    ("atan", libm::atan),
    ("sinh", libm::sinh),
    ("cosh", libm::cosh),
    ("tanh", libm::tanh),
    ("exp", libm::exp),
    ("log", libm::log),
    ("log10", libm::log10),
];
