//! What an editor asks about text that is being written, and so may not compile. One reading serves
//! every dialect.

mod completion;
mod nesting;
mod numbers;
mod parameters;
#[cfg(test)]
mod tests;

pub use completion::{Completion, completions};
pub use nesting::{Nesting, Place, extents_around};
pub use numbers::{Literal, literal_at};
pub use parameters::{Parameter, parameters};
