//! Keeps what links the text and the picture up to date: the scenery, the light and the probe.

use std::path::PathBuf;
use std::sync::Arc;

use super::Workspace;
use super::derived::Derived;
use super::light::{Cursor, Light};
use super::probe::Probe;
use super::scenery::{Look, Scenery};
use crate::progress::Progress;

#[derive(Default)]
pub struct Inspection {
    pub look: Look,
    pub scenery: Option<Arc<Scenery>>,
    pub lights_off: bool,
    light: Option<Arc<Light>>,
    /// In stored indices.
    pub crosshair: Option<[u32; 3]>,
    pub probe: Option<Probe>,
    /// The editor is to show what the probe finds.
    pub following_probe: bool,
    restyling: Derived<(u64, Look), Scenery>,
    /// By the scenery, the file, its revision and the cursor.
    lighting: Derived<(u64, PathBuf, u64, usize), Option<Arc<Light>>>,
    probing: Derived<(u64, [u32; 3]), Probe>,
}

impl Inspection {
    /// That of a moment ago will do, so that it does not blink while the user types.
    pub fn light(&self) -> Option<&Arc<Light>> {
        let grid = self.scenery.as_ref()?.array.grid();
        self.light.as_ref().filter(|light| light.marks.grid() == grid)
    }

    pub fn is_working(&self) -> bool {
        self.restyling.is_working() || self.lighting.is_working() || self.probing.is_working()
    }
}

impl Workspace {
    pub(super) fn take_inspection(&mut self) {
        let restyled =
            self.inspection.restyling.finished().and_then(|result| self.succeeded(result));
        let present = self.picture.as_ref().map(|picture| picture.id);
        if let Some(scenery) = restyled.filter(|scenery| Some(scenery.picture.id) == present) {
            self.inspection.scenery = Some(Arc::new(scenery));
        }
        if let Some(result) = self.inspection.lighting.finished() {
            self.inspection.light = self.succeeded(result).flatten();
        }
        if let Some(result) = self.inspection.probing.finished() {
            self.inspection.probe = self.succeeded(result);
        }
        let Inspection { scenery, crosshair, probe, following_probe, .. } = &mut self.inspection;
        let subject = scenery.as_ref().map(|scenery| scenery.id).zip(*crosshair);
        if let Some(probe) = probe.as_ref().filter(|probe| Some(probe.subject) == subject)
            && std::mem::take(following_probe)
            && let Some(origin) = probe.cause().cloned()
        {
            self.go_to_span(&origin.span);
        }
    }

    pub(super) fn renew_inspection(&mut self) {
        let (inspection, wake) = (&mut self.inspection, &self.wake);
        let Some(scenery) = inspection.scenery.clone() else { return };
        if scenery.look != inspection.look {
            let (old, look) = (scenery.clone(), inspection.look.clone());
            inspection.restyling.want((old.id, look.clone()), wake, || {
                move |progress: &Progress| {
                    Scenery::new(
                        old.picture.clone(),
                        look,
                        Some(&old),
                        old.max_volume_side,
                        progress,
                    )
                }
            });
        }
        if let Some(at) = inspection.crosshair.filter(|at| scenery.array.grid().holds(*at)) {
            let scenery = scenery.clone();
            let key = (scenery.id, at);
            inspection.probing.want(key, wake, || move |_: &Progress| Ok(Probe::at(&scenery, at)));
        }
        let Some(document) = self.tabs.current().filter(|_| !inspection.lights_off) else {
            (inspection.light, inspection.lighting) = Default::default();
            return;
        };
        let (buffer, path) = (&document.buffer, document.path.clone());
        let offset = buffer.text().char_to_byte(buffer.selection().head);
        inspection.lighting.want(
            (scenery.id, path.clone(), buffer.revision(), offset),
            wake,
            || {
                let cursor = Cursor {
                    path,
                    text: buffer.text().clone(),
                    language: document.syntax.language,
                    offset,
                };
                let previous = inspection.light.clone();
                move |progress: &Progress| Light::at(&cursor, &scenery, previous, progress)
            },
        );
    }

    /// Shows the array as it is after so many fills, and the last of them in the editor.
    pub fn step_to(&mut self, count: usize) {
        let Some(picture) = self.picture.clone() else { return };
        self.inspection.look.fills = (count < picture.fill_count()).then_some(count);
        if let Some(origin) = picture.fill_origin(count) {
            self.show_span(&origin.span);
        }
    }

    /// How many fills are in, and how many there are.
    pub fn step(&self) -> (usize, usize) {
        let all = self.picture.as_ref().map_or(0, |picture| picture.fill_count());
        (self.inspection.look.fills.map_or(all, |count| count.min(all)), all)
    }
}
