//! Everything that the window shows and does, with no egui in it.
//!
//! [`Workspace`] holds the parts. Each part owns its data, and does not call the other parts. An
//! action only changes one part, and [`Workspace::update`] then passes the change on.

mod active_file;
mod aids;
pub mod array_editor;
mod autosave;
pub mod background_value;
pub mod buffer;
mod build;
pub mod comparison;
pub mod display;
mod display_space;
pub mod document;
pub mod examples;
pub mod field;
pub mod finder;
pub mod folding;
pub mod highlight;
mod hints;
mod history;
mod inspection;
mod job;
pub mod language_edits;
pub mod measurement;
pub mod modifying;
mod navigation;
mod outside_editor;
mod parameters;
pub mod probe;
mod problem_steps;
mod recovery;
pub mod saves;
pub mod search;
pub mod settings;
pub mod shape_picture;
pub mod snapping;
mod snapshot;
pub mod status_log;
mod stored_file;
pub mod syntax;
mod tabs;
#[cfg(test)]
mod tests;
pub mod view_grid;
pub mod volume_list;
mod watcher;
mod workspace;
mod workspace_files;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use inspection::Destination;
pub use job::{Job, Waker};
pub use snapshot::ArraySnapshot;
pub use workspace::Workspace;

/// Returns a number that is larger than any that was returned before. It serves as the id of a
/// value, and as the time of a change.
fn next_serial() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed) + 1
}
