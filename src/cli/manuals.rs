//! `geomf completions` and `geomf manual`: what a shell and `man` need, made from the arguments' own
//! definitions.

use std::path::PathBuf;

use clap::CommandFactory;

use super::terminal::print;
use super::{Arguments, Outcome};
use crate::base::Diagnostic;

#[derive(clap::Args)]
pub struct Completions {
    /// The shell to print the completions for
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct Manual {
    /// The folder that gets geomf.1, and one page for each command
    folder: PathBuf,
}

pub fn completions(arguments: &Completions) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Arguments::command(), "geomf", &mut script);
    Ok(print(&String::from_utf8_lossy(&script))?)
}

pub fn manual(Manual { folder }: &Manual) -> Outcome {
    std::fs::create_dir_all(folder).map_err(|error| Diagnostic::from(error).in_file(folder))?;
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    for command in std::iter::once(&program).chain(program.get_subcommands()) {
        let page = clap_mangen::Man::new(command.clone());
        crate::base::write_whole(&folder.join(page.get_filename()), |file| Ok(page.render(file)?))?;
    }
    Ok(())
}
