//! Chooses the crosshair, the cut, the cameras and the arrangement for a model that has just been
//! opened.

use std::f64::consts::FRAC_PI_2;

use super::Viewer;
use super::panes::{Arrangement, Pane};
use crate::app::state::display::DisplayData;
use crate::app::state::shape_picture::SliceContent;
use crate::array::{ArrayView, Region};
use crate::geometry::{Bounds, Vector};
use crate::render::camera::{Camera, Cut};
use crate::render::palette::Visibility;
use crate::render::{BestLayers, Plane};

/// The views show the whole array if the metal fills this much of it along every axis.
const NEARLY_FILLED: f64 = 0.7;

/// A slice starts stretched only if the metal is this many times as long as it is wide. The first
/// number is for the main slice. The second is for the other two, which matter less.
const LONG_ENOUGH_TO_STRETCH: [f64; 2] = [5.0, 10.0];

impl Viewer {
    /// `content` is what the slices of a GEM file show.
    pub(super) fn choose_first_picture(&mut self, display: &DisplayData, content: SliceContent) {
        let array_view = self.array_view(display);
        let is_flat = display.array.grid().is_flat();
        let is_tree = display.snapshot.volume_list.is_some();
        let metal = display.visible_bounds(self.shows_whole);
        let size = array_view.to_millimetres(metal.size());
        let best = BestLayers::new(array_view, &display.summary);
        let cut_axis = if is_flat { 2 } else { cut_axis(&best, size) };

        self.measurement = None;
        self.set_content(if is_tree { SliceContent::Shapes } else { content });
        self.crosshair = Vector::from_fn(|axis, _| {
            let is_main = axis == cut_axis || axis == best.axis;
            f64::from(if is_main { best.full_layer(axis) } else { best.central_layer(axis) })
        });
        if array_view.is_revolved() {
            self.crosshair.y = 0.0;
        }
        self.main_plane = Plane::ACROSS[cut_axis];
        self.maximised = is_flat.then_some(Pane::Slice(Plane::Xy));
        self.arrangement = Arrangement::around(self.main_plane, size);
        self.cuts.corner = false;
        self.cuts.sides = [Cut::None; 3];
        // The half nearer to the camera is removed, so the cut faces the viewer.
        self.cuts.sides[cut_axis] = if cut_axis == 0 { Cut::KeepAbove } else { Cut::KeepBelow };

        let frame = array_view.frame();
        let fills_array =
            (0..3).all(|axis| metal.size()[axis] >= NEARLY_FILLED * frame.size()[axis]);
        let subject = if fills_array { frame } else { metal };
        let solid_subject = bulk_of(subject, &best, array_view);
        let solid_size = array_view.to_millimetres(solid_subject.intersection(&metal).size());
        self.solid.first_direction = direction_facing(cut_axis, solid_size);
        self.reset_cameras();
        if !fills_array {
            self.zoom_to(&subject, display);
        }
        self.solid.keep_fitted_to(solid_subject);
        if let Some(ring) = distant_ring(display, array_view, metal) {
            self.slices[2].frame.fit(&ring, array_view);
        }
        for (axis, slice) in self.slices.iter_mut().enumerate() {
            slice.frame.is_stretched = false;
            slice.stretch_if_longer_than(LONG_ENOUGH_TO_STRETCH[usize::from(axis != cut_axis)]);
        }
    }
}

/// Returns the region to go to if the grid is so coarse that the array shows next to nothing.
pub(super) fn region_lost_in_grid(display: &DisplayData) -> Option<&Region> {
    const NEXT_TO_NOTHING: u64 = 64;
    let is_visible =
        |region: &&Region| display.options.region_visibility(region) != Visibility::Hidden;
    let regions = || display.all_regions.regions.iter().filter(is_visible);
    let points: u64 = regions().map(|region| region.extent.points).sum();
    let is_lost = display.snapshot.is_fitted_tree() && points < NEXT_TO_NOTHING;
    regions().max_by_key(|region| region.extent.points).filter(|_| is_lost)
}

/// Returns the part of a very long model that the 3D view shows. That view cannot be stretched, so
/// it leaves out the thin ends, such as a detector's beam pipe.
fn bulk_of(model: Bounds, best: &BestLayers, array_view: ArrayView<'_>) -> Bounds {
    const VERY_LONG: f64 = 12.0;
    let size = array_view.to_millimetres(model.size());
    let axis = size.imax();
    let width = size[(axis + 1) % 3].max(size[(axis + 2) % 3]);
    let is_mirrored = *array_view.range(axis).start() < 0;
    let mut bulk = model;
    if let Some([first, last]) = best.bulk(axis).filter(|_| size[axis] > VERY_LONG * width) {
        bulk.max[axis] = last as f64 + 0.5;
        bulk.min[axis] = if is_mirrored { -bulk.max[axis] } else { first as f64 - 0.5 };
    }
    bulk
}

/// Returns the stored half of a cylindrical model, if all its metal is far from the axis. With its
/// mirror image, such a model would be two specks.
fn distant_ring(display: &DisplayData, array_view: ArrayView<'_>, metal: Bounds) -> Option<Bounds> {
    let mut stored = metal;
    stored.min.y = display.visible_bounds(false).min.y;
    (array_view.is_revolved() && stored.min.y > 0.6 * stored.max.y).then_some(stored)
}

/// Returns the axis across which the 3D view is cut. The cut shows the most electrodes. Among such
/// cuts, the largest one runs along the instrument.
fn cut_axis(best: &BestLayers, size: Vector) -> usize {
    /// Another cut must be this much larger to replace the layer that `geomf render` draws.
    const CLEARLY_LARGER: f64 = 1.3;
    let weighted_area = |axis: &usize| {
        let weight = if *axis == best.axis { CLEARLY_LARGER } else { 1.0 };
        weight * size[(axis + 1) % 3] * size[(axis + 2) % 3]
    };
    // The last of equals wins, as in `BestLayers`.
    let axes = [1, 0, 2].into_iter().filter(|axis| best.counts[*axis] == best.counts[best.axis]);
    axes.max_by(|a, b| weighted_area(a).total_cmp(&weighted_area(b))).unwrap_or(best.axis)
}

/// Returns a camera that looks obliquely at the cut across an axis. It looks more along a long
/// model, which then fills more of the view.
fn direction_facing(cut_axis: usize, size: Vector) -> Camera {
    let usual = Camera::default();
    let [right, up, _] = Plane::ACROSS[cut_axis].axes();
    // This is the angle between the line of sight and the long side of the cut.
    let glancing_angle = |long: f64, short: f64| (2.2 * short / long).clamp(0.2, 1.0).asin();
    let turn_right = (FRAC_PI_2 - glancing_angle(size[right], size[up])).max(usual.yaw);
    let turn_up = (FRAC_PI_2 - glancing_angle(size[up], size[right])).max(usual.pitch);
    let level = usual.pitch * turn_right.cos() / usual.yaw.cos();
    let (yaw, pitch) = match cut_axis {
        0 | 2 => {
            let facing = if cut_axis == 0 { -FRAC_PI_2 } else { 0.0 };
            (facing + turn_right, if turn_up > usual.pitch { turn_up } else { level })
        }
        // The cut across y lies flat, and is seen from above.
        _ => {
            let long_axis = if size.x >= size.z { 0 } else { 2 };
            let angle = glancing_angle(size[long_axis], size[2 - long_axis]).min(1.0);
            let along = if long_axis == 0 { FRAC_PI_2 } else { 0.0 };
            (along - 0.8 * angle, 0.9 * angle)
        }
    };
    Camera { yaw, pitch, ..usual }
}
