//! The options for reading a geometry, which every command and the window take.

use std::path::PathBuf;
use std::time::Duration;

use super::grid::parse_number;
use crate::gem::lexer::is_word_character;
use crate::model::{CompileOptions, Preamble};
use crate::scene::tree::Electrode;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Macros")]
pub struct ReadOptions {
    /// Set a parameter: in GEM both _G.NAME and _G.var.NAME, in GDML a constant
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = parse_define)]
    defines: Vec<(String, String)>,
    /// Run this Lua first, or with @FILE that file
    #[arg(long, value_name = "CODE")]
    lua: Vec<String>,
    /// Let the file's Lua also read in this folder
    #[arg(long, value_name = "FOLDER")]
    allow_read: Vec<PathBuf>,
    /// The longest that the file's Lua may run [default: 10]
    #[arg(long, value_name = "N", value_parser = parse_seconds)]
    lua_seconds: Option<Duration>,
    /// Take one volume or type, in its own frame, in place of the whole
    #[arg(long, value_name = "NAME", help_heading = "Named parts")]
    part: Option<String>,
    /// Make electrodes of the volumes whose name or material matches; * and ? are wildcards
    #[arg(long, value_name = "PATTERN=VOLTS", help_heading = "Named parts")]
    electrode: Vec<Electrode>,
    /// Of a DF-ISE file with several, the one that is shown [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Named parts")]
    pub dataset: Option<String>,
}

fn parse_define(text: &str) -> Result<(String, String), String> {
    let is_name = |part: &str| {
        part.chars().all(is_word_character)
            && part.starts_with(|first: char| !first.is_ascii_digit())
    };
    match text.split_once('=') {
        Some((name, value)) if name.trim().split('.').all(is_name) => {
            Ok((name.trim().to_owned(), value.trim().to_owned()))
        }
        _ => Err("expected NAME=VALUE, such as gap=2.5 or shared.gap=2.5".to_owned()),
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = Some(parse_number(text)?).filter(|seconds| *seconds > 0.0 && *seconds <= 1e6);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a positive number of seconds".to_owned())
}

impl ReadOptions {
    pub fn compile_options(&self) -> CompileOptions {
        let preamble = |given: &String| match given.strip_prefix('@') {
            Some(path) => Preamble::File(path.into()),
            None => Preamble::Code(given.clone()),
        };
        let usual = CompileOptions::default();
        CompileOptions {
            defines: self.defines.iter().cloned().collect(),
            preambles: self.lua.iter().map(preamble).collect(),
            readable: self.allow_read.clone(),
            lua_time: self.lua_seconds.unwrap_or(usual.lua_time),
            part: self.part.clone(),
            electrodes: self.electrode.clone(),
            dataset: self.dataset.clone(),
            ..usual
        }
    }
}
