//! Compares the array with another.

use std::path::Path;

use super::Workspace;

impl Workspace {
    pub fn compare_with(&mut self, _path: &Path) {}
}
