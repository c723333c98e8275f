//! Tests from outside: through the library's public face and the real program. They are one binary
//! because each binary links the whole graphics stack.

mod api;
mod array_files;
mod boundaries;
mod commands;
mod corpus;
mod corpus_probes;
mod dfise;
mod diagnostics;
mod examples;
mod exports;
mod gdml;
mod gdml_export;
mod geant3;
mod house_rules;
#[cfg(target_os = "linux")]
mod limits;
mod mantid;
mod manual;
mod meshes;
mod probing;
mod properties;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod real_window;
mod released_api;
mod released_commands;
#[cfg(target_os = "linux")]
mod safety;
mod saved_forms;
mod set;
mod simion8;
mod support;
mod warnings;
