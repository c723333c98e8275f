//! Finds in the background the place of what the user has clicked in a panel.

use std::path::PathBuf;

use super::background_value::BackgroundValue;
use super::{Destination, Workspace, next_serial};
use crate::array::Region;
use crate::base::{Diagnostic, Progress};
use crate::engine::Site;
use crate::geometry::{Bounds, Vector};

/// Something that the user can go to.
pub enum Target {
    Region(Region),
    /// The cells around one place in a region. This suits a region that is thinner than a cell.
    PlaceInRegion(Region),
    /// The subject of a diagnostic.
    Subject(Diagnostic),
}

#[derive(Default)]
pub struct Finder {
    job: BackgroundValue<u64, Option<Destination>>,
}

impl Finder {
    pub fn is_working(&self) -> bool {
        self.job.is_working()
    }

    /// Takes the place that has been found since the last call.
    pub(super) fn take_destination(&mut self) -> Option<Destination> {
        self.job.finished()?.ok()?
    }
}

impl Workspace {
    /// Moves the crosshair into a target. If `zooms` is true, the views also zoom to it.
    pub fn go_to(&mut self, target: Target, zooms: bool) {
        let Some(display) = self.inspection.display() else { return };
        let snapshot = display.snapshot.clone();
        let file: Option<PathBuf> = self.active.path().map(PathBuf::from);
        let find = move |progress: &Progress| {
            let site = match &target {
                Target::Region(region) | Target::PlaceInRegion(region) => {
                    // The legend may count only the points of the first fills.
                    let counted =
                        snapshot.summary.regions.iter().find(|other| other.is_same(region));
                    let without_points = Region { extent: Default::default(), ..region.clone() };
                    snapshot.built.find_region(counted.unwrap_or(&without_points), progress)?
                }
                Target::Subject(diagnostic) => {
                    snapshot.built.find_subject(diagnostic, file.as_deref(), progress)?
                }
            };
            let Some(Site { position, mut bounds }) = site else { return Ok(None) };
            if matches!(target, Target::PlaceInRegion(_)) {
                let half_cell = Vector::from(snapshot.array().grid().spacing) / 2.0;
                bounds = bounds.intersection(&Bounds::around([position]).grown(half_cell));
            }
            Ok(Some(Destination { position, zoom_to: zooms.then_some(bounds) }))
        };
        // The second click of a double click replaces the job of the first at once.
        self.finder = Finder::default();
        self.finder.job.request(next_serial(), &self.wake, || find);
    }
}
