//! Tests from outside: through the library's public face and the real program. They are one binary
//! because each binary links the whole graphics stack.

mod api;
mod array_edits;
mod array_files;
mod array_to_gem;
mod boundaries;
mod clearances;
mod commands;
mod corpus;
mod corpus_probes;
mod dfise;
mod diagnostics;
mod examples;
mod exports;
mod figures;
mod formatting;
mod gdml;
mod gdml_export;
mod gdml_leniency;
mod geant3;
mod gem_leniency;
mod house_rules;
mod language_server;
#[cfg(target_os = "linux")]
mod limits;
mod mantid;
mod mantid_tags;
mod manual;
mod meshes;
mod numbered_meshes;
mod pinched_solids;
mod point_tables;
mod probing;
mod properties;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod real_window;
mod refine;
mod released_api;
mod released_commands;
#[cfg(target_os = "linux")]
mod safety;
mod saved_forms;
mod set;
mod simion8;
mod support;
mod true_warnings;
mod unread_input;
mod warnings;
