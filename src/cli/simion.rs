//! What lets the lines of SIMION's scripts run with only the program's name changed.

use std::ffi::OsString;

/// The commands that SIMION has too.
const COMMANDS: [&str; 3] = ["gem2pa", "refine", "fastadj"];

#[derive(clap::Args)]
pub struct SimionArguments {
    /// Show no progress
    #[arg(long)]
    quiet: bool,
    /// Has no effect. It is accepted so that SIMION's scripts run unchanged
    #[arg(long, aliases = ["noprompt"], action = clap::ArgAction::Count)]
    nogui: u8,
}

impl SimionArguments {
    pub fn apply(&self) {
        if self.quiet {
            super::terminal::hide_progress();
        }
    }
}

/// SIMION takes some options before the command's name. This moves them after it.
pub fn with_name_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let command_at = |(at, word): (usize, &OsString)| {
        Some((at, COMMANDS.into_iter().find(|name| word.eq_ignore_ascii_case(name))?))
    };
    if words.get(1).is_some_and(|first| first.as_encoded_bytes().starts_with(b"-"))
        && let Some((at, name)) = words.iter().enumerate().skip(1).find_map(command_at)
    {
        words.remove(at);
        words.insert(1, name.into());
    }
    words
}
