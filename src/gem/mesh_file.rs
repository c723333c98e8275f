//! Finds and reads the file of an `stl` instruction, and keeps meshes from one compile to the next.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::SystemTime;

use super::call::Call;
use crate::base::{Diagnostic, Files, canonical_path, codes, file_name};
use crate::formats::stl;
use crate::geometry::shape::Mesh;
use crate::geometry::{Solid, Vector};

/// Everything that a mesh depends on.
#[derive(PartialEq)]
struct CacheKey {
    path: PathBuf,
    /// The file's size and the time of its last change, if the system gives them.
    version: Option<(u64, SystemTime)>,
    /// The point that chooses one body of the file.
    body_near: Option<Vector>,
}

type Cache = Vec<(CacheKey, Weak<Mesh>)>;

/// The meshes that some scene still uses. The editor compiles as the user types, and should not
/// read them again each time.
static CACHE: Mutex<Cache> = Mutex::new(Vec::new());

fn lock_cache() -> MutexGuard<'static, Cache> {
    CACHE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns the inside of the mesh in the file `name`. With `body_near`, it returns only the body
/// that is nearest to that point. Warnings and notes are added to `diagnostics`.
pub fn read_solid(
    call: &Call,
    name: &str,
    body_near: Option<Vector>,
    files: &Files,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Solid, Diagnostic> {
    let bare_name = name.rsplit(['\\', '/']).next().unwrap_or(name);
    let path = if let Some(path) = files.find(call.folder(), name) {
        path
    } else if let Some(path) = files.find(call.folder(), bare_name) {
        let message = format!(
            "there is no `{name}` on this machine, so the `{}` beside this file is used",
            file_name(&path)
        );
        let warning = Diagnostic::warning(codes::GEM_MESH_FOUND_ELSEWHERE, message);
        diagnostics.push(warning.at(&call.location));
        path
    } else {
        let message = format!("cannot find the mesh `{name}`");
        let hint = format!("put `{bare_name}` beside this file, or correct the path");
        return Err(call.error(codes::REFERENCED_FILE_MISSING, message).with_hint(hint));
    };
    let mesh = read_cached(&path, body_near).map_err(|error| {
        let position = match error.line_and_column() {
            Some((line, column)) => format!(":{line}:{column}"),
            None => String::new(),
        };
        call.error(error.code, format!("in `{bare_name}{position}`: {}", error.message))
    })?;
    if let Some(note) = stl::watertight_note(&mesh, bare_name) {
        diagnostics.push(note.at(&call.location));
    }
    Ok(Solid::Shape(mesh))
}

/// Returns the mesh from the cache if its file has not changed, and otherwise reads the file.
fn read_cached(path: &Path, body_near: Option<Vector>) -> Result<Arc<Mesh>, Diagnostic> {
    let version = file_version(path);
    let key = CacheKey { path: canonical_path(path), version, body_near };
    if let Some(mesh) = find_in_cache(&key) {
        return Ok(mesh);
    }
    let mesh = Arc::new(Mesh::new(&stl::read(path)?, body_near));
    lock_cache().push((key, Arc::downgrade(&mesh)));
    Ok(mesh)
}

fn file_version(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// Forgets the meshes that no scene uses any more, and looks for `key` among the others.
fn find_in_cache(key: &CacheKey) -> Option<Arc<Mesh>> {
    let mut cache = lock_cache();
    cache.retain(|(_, mesh)| mesh.strong_count() > 0);
    // A file whose version is unknown may have changed, so it never matches.
    let (_, mesh) = cache.iter().find(|(known, _)| known == key && key.version.is_some())?;
    mesh.upgrade()
}
