//! The values that a file's Lua variables had when it ended.

use std::collections::BTreeMap;
use std::path::PathBuf;

/// Each value is written as in Lua, and is cut short if it is long. A field of a table has an entry
/// of its own, under a name such as `var.gap`.
pub type ValuesByName = BTreeMap<String, String>;

#[derive(Clone, Debug, Default)]
pub struct VariableValues {
    pub globals: ValuesByName,
    /// The locals of each file that are outside every block. A file that is included several times
    /// has the values of its first run. A file that stopped with an error has none.
    pub locals: BTreeMap<PathBuf, ValuesByName>,
}
