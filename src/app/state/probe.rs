//! Finds the text that decided what one point of the array holds.

use std::sync::Arc;

use super::display::DisplayData;
use crate::array::Point;
use crate::base::SourceLocation;
use crate::geometry::Part;
use crate::voxel::{CutAway, cut_away_at};

/// What one point holds, and why.
pub struct Probe {
    /// What was probed: the id of the display data, and the stored indices of the point.
    pub subject: (u64, [u32; 3]),
    pub point: Point,
    /// The place of the fill or the volume that wrote the point.
    pub written_by: Option<SourceLocation>,
    pub part: Option<Arc<Part>>,
    /// Why a fill left the point empty. It is set only for a point that no fill wrote.
    pub cut_away: Option<CutAway>,
}

impl Probe {
    pub fn at(display: &DisplayData, indices: [u32; 3]) -> Self {
        let point = display.array.point(indices);
        let class = display.array.class_at(indices);
        let cut_away = if class.location.is_none() && !point.electrode {
            display.inserts().rev().find_map(|(scene, plan)| cut_away_at(scene, plan, indices))
        } else {
            None
        };
        Self {
            subject: (display.id, indices),
            point,
            written_by: class.location.clone(),
            part: class.part.clone(),
            cut_away,
        }
    }

    /// Returns the place of the text that wrote the point, or else of the text that cut it out.
    pub fn cause(&self) -> Option<&SourceLocation> {
        if let Some(location) = &self.written_by {
            return Some(location);
        }
        let cut_away = self.cut_away.as_ref()?;
        Some(cut_away.cut.as_ref().unwrap_or(&cut_away.fill))
    }
}
