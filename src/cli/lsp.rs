//! `geomf lsp`: the language server.

use super::options::ReadArguments;
use super::{Outcome, Stop};
use crate::base::Diagnostic;
use crate::lsp::{Ending, serve};

#[derive(clap::Args)]
pub struct Arguments {
    /// Has no effect. Some editors pass it to every language server
    #[arg(long)]
    stdio: bool,
    #[command(flatten)]
    reading: ReadArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    match serve(arguments.reading.compile_options()).map_err(Diagnostic::from)? {
        Ending::Orderly => Ok(()),
        Ending::Abrupt => Err(Stop::AlreadyReported),
    }
}
