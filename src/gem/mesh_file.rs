//! The `stl` instruction: finds its file, and keeps meshes from one compile to the next.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::SystemTime;

use super::call::Call;
use crate::formats::stl;
use crate::scene::shape::Mesh;
use crate::scene::{Solid, Vector};
use crate::source::{Diagnostic, Files, file_name, identity};

/// The file, its size and time, and the body that was chosen.
type Key = (PathBuf, Option<(u64, SystemTime)>, Option<Vector>);

/// Those that some scene still holds, so that typing does not read them again.
static MESHES: Mutex<Vec<(Key, Weak<Mesh>)>> = Mutex::new(Vec::new());

pub fn solid(
    call: &Call,
    name: &str,
    body_near: Option<Vector>,
    files: &Files,
    notes: &mut Vec<Diagnostic>,
) -> Result<Solid, Diagnostic> {
    let bare_name = name.rsplit(['\\', '/']).next().unwrap_or(name);
    let path = files.find(call.folder(), name).or_else(|| {
        let beside = files.find(call.folder(), bare_name)?;
        let warning = format!(
            "there is no `{name}` on this machine, so the `{}` beside this file is used",
            file_name(&beside)
        );
        notes.push(Diagnostic::warning(warning).at(&call.origin));
        Some(beside)
    });
    let missing = || {
        call.error(format!("cannot find the mesh `{name}`"))
            .with_hint(format!("put `{bare_name}` beside this file, or correct the path"))
    };
    let mesh = cached(&path.ok_or_else(missing)?, body_near).map_err(|error| {
        let line = error
            .line_and_column()
            .map(|(line, column)| format!(":{line}:{column}"))
            .unwrap_or_default();
        call.error(format!("in `{bare_name}{line}`: {}", error.message))
    })?;
    notes.extend(stl::leak_note(&mesh, bare_name).map(|note| note.at(&call.origin)));
    Ok(Solid::Shape(mesh))
}

fn cached(path: &Path, body_near: Option<Vector>) -> Result<Arc<Mesh>, Diagnostic> {
    let meshes = || MESHES.lock().unwrap_or_else(PoisonError::into_inner);
    let stamp =
        path.metadata().ok().and_then(|metadata| Some((metadata.len(), metadata.modified().ok()?)));
    let key: Key = (identity(path), stamp, body_near);
    meshes().retain(|(_, mesh)| mesh.strong_count() > 0);
    if let Some(mesh) = meshes()
        .iter()
        .find(|(known, _)| *known == key && stamp.is_some())
        .and_then(|(_, mesh)| mesh.upgrade())
    {
        return Ok(mesh);
    }
    let mesh = Arc::new(Mesh::new(&stl::read(path)?, body_near));
    meshes().push((key, Arc::downgrade(&mesh)));
    Ok(mesh)
}
