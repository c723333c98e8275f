//! The names that a file can use without defining them.

/// The functions of `math`. A GEM file can also use them without the prefix.
const MATH: [&str; 30] = [
    "abs",
    "acos",
    "asin",
    "atan",
    "atan2",
    "ceil",
    "cos",
    "cosh",
    "deg",
    "exp",
    "floor",
    "fmod",
    "frexp",
    "huge",
    "ldexp",
    "log",
    "log10",
    "max",
    "min",
    "modf",
    "pi",
    "pow",
    "rad",
    "random",
    "randomseed",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
];

const GLOBALS: [&str; 33] = [
    "_G",
    "_put",
    "assert",
    "dofile",
    "error",
    "getmetatable",
    "inf",
    "io",
    "ipairs",
    "loadfile",
    "loadstring",
    "math",
    "mm",
    "next",
    "os",
    "pairs",
    "pcall",
    "polar3d_to_rect3d",
    "print",
    "rawequal",
    "rawget",
    "rawset",
    "rect3d_to_polar3d",
    "require",
    "select",
    "setmetatable",
    "simion",
    "string",
    "table",
    "tonumber",
    "tostring",
    "type",
    "unpack",
];

/// These exist too, but are not worth suggesting. `var` is the table of parameters.
const RARE_GLOBALS: [&str; 15] = [
    "_VERSION",
    "arg",
    "collectgarbage",
    "coroutine",
    "debug",
    "gcinfo",
    "getfenv",
    "load",
    "mod",
    "module",
    "newproxy",
    "package",
    "setfenv",
    "var",
    "xpcall",
];

const NOT_FUNCTIONS: [&str; 11] =
    ["_G", "huge", "inf", "io", "math", "mm", "os", "pi", "simion", "string", "table"];

/// The slots of `pa_define` that take a word, each with its words.
pub const PA_DEFINE_WORDS: [(&str, &[&str]); 5] = [
    ("symmetry", &["planar", "cylindrical"]),
    ("mirror", &["none", "x", "y", "z", "xy", "xz", "yz", "xyz"]),
    ("type", &["electrostatic", "magnetic"]),
    ("unit", &["mm", "gu"]),
    ("surface", &["none", "auto", "fractional"]),
];

/// Returns the words that a slot of `pa_define` can have.
pub fn words_of_slot(slot: &str) -> &'static [&'static str] {
    PA_DEFINE_WORDS.iter().find(|(name, _)| *name == slot).map_or(&[], |(_, words)| words)
}

/// Returns the globals that are worth suggesting.
pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    MATH.into_iter().chain(GLOBALS)
}

pub fn is_built_in(name: &str) -> bool {
    built_in_names().chain(RARE_GLOBALS).any(|known| known == name)
}

/// Whether one of Lua's names, or a member of one of its libraries, is a function.
pub fn is_built_in_function(name: &str) -> bool {
    !NOT_FUNCTIONS.contains(&name)
}

/// Returns the members of one of Lua's libraries.
pub fn library_members(library: &str) -> &'static [&'static str] {
    match library {
        "math" => &MATH,
        "string" => &[
            "byte", "char", "find", "format", "gmatch", "gsub", "len", "lower", "match", "rep",
            "reverse", "sub", "upper",
        ],
        "table" => &["concat", "insert", "maxn", "remove", "sort"],
        "io" => &["lines", "open", "write"],
        "os" => &["clock", "date", "difftime", "time"],
        "simion" => &["early_access", "import"],
        _ => &[],
    }
}
