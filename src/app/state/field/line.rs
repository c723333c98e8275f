//! The potential and the field along one line, for the plot and its table.

use std::sync::Arc;

use super::FieldPicture;
use crate::app::state::background_value::BackgroundValue;
use crate::app::state::job::Waker;
use crate::base::Progress;
use crate::engine::FieldProfile;
use crate::geometry::Vector;

#[derive(Default)]
pub struct FieldLine {
    /// The axis that the user has chosen to plot along.
    pub axis: Option<usize>,
    /// The ends of the line, in the millimetres that the rulers show.
    ends: [Vector; 2],
    job: BackgroundValue<(u64, [Vector; 2]), FieldProfile>,
    latest: Option<FieldProfile>,
}

impl FieldLine {
    pub(super) fn take_finished(&mut self) {
        if let Some(result) = self.job.finished() {
            self.latest = result.ok();
        }
    }

    pub(super) fn is_working(&self) -> bool {
        self.job.is_working()
    }

    /// Starts a job if the field or the line has changed. Returns the last profile that was finished.
    pub fn follow(
        &mut self,
        picture: &Arc<FieldPicture>,
        ends: [Vector; 2],
        wake: &Waker,
    ) -> Option<&FieldProfile> {
        self.ends = ends;
        self.job.request((picture.id, ends), wake, || {
            let picture = picture.clone();
            move |_: &Progress| Ok(profile_between(&picture, ends))
        });
        self.latest.as_ref()
    }

    pub(super) fn to_csv(&self, picture: &FieldPicture) -> String {
        profile_between(picture, self.ends).to_csv()
    }
}

fn profile_between(picture: &FieldPicture, [from, to]: [Vector; 2]) -> FieldProfile {
    FieldProfile::along(&picture.array, picture.snapshot.built.origin(), from, to)
}
