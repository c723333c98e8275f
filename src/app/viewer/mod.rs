//! The views of the array: one in 3D and three slices, which share one crosshair.

mod canvas;
mod controls;
mod handles;
pub mod measure;
mod overlay;
mod photograph;
mod rulers;
mod slice_view;
mod solid_view;

use std::sync::Arc;

use eframe::egui::{Rect, Ui, vec2};
use eframe::egui_wgpu::RenderState;

use super::state::Waker;
use super::state::light::Light;
use super::state::scenery::Scenery;
use super::state::{Picture, Workspace};
use super::theme;
use crate::array::{Extent, Shown};
use crate::picture::Plane;
use crate::picture::camera::{Camera, Cut, Cuts, View};
use crate::picture::gpu::Gpu;
use crate::picture::palette::{Scheme, Visibility};
use crate::scene::{Bounds, Vector};
use crate::wording::{brief, number, numbers};
use canvas::Graphics;
use measure::Measure;
use photograph::Photograph;
use slice_view::SliceView;
use solid_view::SolidView;

pub const SOLID_HELP: &str = "3D view: drag to orbit; drag with Shift or the right button to pan; \
    the wheel zooms. Click metal to find its line.";
pub const SLICE_HELP: &str = "Slices: click a point to move the crosshair there and find its line. \
    The wheel steps through the layers, and with Ctrl it zooms. Drag to pan.";
const HEADER_HEIGHT: f32 = 26.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pane {
    Solid,
    Slice(Plane),
}

/// What every view draws from.
pub struct Subject<'a> {
    graphics: &'a Graphics,
    scenery: &'a Arc<Scenery>,
    light: Option<&'a Arc<Light>>,
    shown: Shown<'a>,
    scheme: Scheme,
    wake: &'a Waker,
    outline: bool,
    /// The box that the view is to be filled with, in this frame.
    fit: Option<Bounds>,
    /// It is being saved as an image, so there are no controls.
    bare: bool,
}

/// The shown point under the pointer.
#[derive(Clone, Copy)]
struct Pointing {
    at: [i32; 3],
    clicked: bool,
}

pub struct Viewer {
    graphics: Graphics,
    scheme: Scheme,
    pub solid: SolidView,
    /// By the axis that each cuts across.
    pub slices: [SliceView; 3],
    /// Their layers are the crosshair, and those of the slices.
    pub cuts: Cuts,
    whole: bool,
    maximised: Option<Pane>,
    pub measure: Option<Measure>,
    pub under_pointer: Option<String>,
    wants_fit: bool,
    /// The next grid is of another region, so the views start afresh on it.
    expects_grid: bool,
    photograph: Photograph,
    /// The scenery of the last frame, and its subject.
    seen: Option<(Arc<Scenery>, u64)>,
}

impl Viewer {
    pub fn new(egui: RenderState) -> Self {
        Self {
            graphics: Graphics { gpu: Gpu::new(egui.device.clone(), egui.queue.clone()), egui },
            scheme: Scheme::default(),
            solid: SolidView::default(),
            slices: Plane::ACROSS.map(SliceView::new),
            cuts: Cuts { sides: [Cut::None, Cut::None, Cut::KeepBelow], ..Cuts::default() },
            whole: true,
            maximised: None,
            measure: None,
            under_pointer: None,
            wants_fit: false,
            expects_grid: false,
            photograph: Photograph::default(),
            seen: None,
        }
    }

    pub fn max_volume_side(&self) -> u32 {
        self.graphics.gpu.max_volume_side()
    }

    #[cfg(test)]
    pub fn is_working(&self) -> bool {
        self.photograph.is_under_way() || self.is_outlining()
    }

    fn is_outlining(&self) -> bool {
        self.slices.iter().any(|slice| slice.overlay.is_working())
    }

    pub fn reset_cameras(&mut self) {
        self.solid.camera =
            Camera { orthographic: self.solid.camera.orthographic, ..Camera::default() };
        self.slices.iter_mut().for_each(SliceView::reset);
    }

    pub fn fit(&mut self) {
        self.wants_fit = true;
    }

    fn shown<'a>(&self, scenery: &'a Scenery) -> Shown<'a> {
        Shown { array: &scenery.array, whole: self.whole }
    }

    pub fn at_crosshair(&self) -> Option<String> {
        let scenery = &self.seen.as_ref()?.0;
        describe(self.shown(scenery), &scenery.picture, self.cuts.layers)
    }

    pub fn expect_new_grid(&mut self) {
        self.expects_grid = true;
    }

    /// In the file's millimetres: what the view that is zoomed in most shows of what is not hidden.
    pub fn region_in_view(&self) -> Option<Bounds> {
        let scenery = &self.seen.as_ref()?.0;
        let (shown, corner) = (self.shown(scenery), scenery.picture.corner?);
        let is_shown = |pane: Pane| self.maximised.is_none_or(|large| large == pane);
        let slices = Plane::ACROSS
            .iter()
            .zip(&self.slices)
            .filter(|(plane, _)| is_shown(Pane::Slice(**plane)));
        let views = slices.filter_map(|(_, slice)| slice.region_in_view(shown, self.cuts.layers));
        let solid = is_shown(Pane::Solid).then(|| {
            View::new(shown, self.solid.camera, self.cuts, 1.0)
                .region_in_view(self.cuts.layers.map(f64::from).into())
        });
        let visible = visible_bounds(scenery, shown).grown(Vector::repeat(0.5));
        let mut regions: Vec<Bounds> = views.chain(solid.flatten()).collect();
        regions.sort_by(|a, b| a.size().max().total_cmp(&b.size().max()));
        let within = |view: &Bounds| {
            Some(view.intersection(&visible)).filter(|part| !part.is_empty()).unwrap_or(*view)
        };
        let mut region = regions.first().map_or(visible, within);
        if shown.array.grid().is_flat() {
            (region.min.z, region.max.z) = (0.0, 0.0);
        }
        let in_file = |indices: Vector| {
            corner + Vector::from_fn(|axis, _| indices[axis] * shown.spacing(axis))
        };
        Some(Bounds { min: in_file(region.min), max: in_file(region.max) })
    }

    /// Keeps the crosshair at its place in the array when that changes its size.
    fn follow(&mut self, scenery: &Arc<Scenery>, subject: u64) {
        let (shown, grid) = (self.shown(scenery), scenery.array.grid());
        let middle = || shown.middle(&scenery.picture.summary);
        let old = self.seen.replace((scenery.clone(), subject));
        let old = old.filter(|(_, old_subject)| *old_subject == subject).map(|(old, _)| old);
        let corners = old.as_ref().and_then(|old| old.picture.corner).zip(scenery.picture.corner);
        match old.as_deref().map(|old| self.shown(old)) {
            Some(before)
                if before.array.grid() != grid
                    && let Some((was, is)) = corners =>
            {
                for (axis, layer) in self.cuts.layers.iter_mut().enumerate() {
                    let place = was[axis] + f64::from(*layer) * before.spacing(axis);
                    let same = ((place - is[axis]) / shown.spacing(axis)).round() as i32;
                    *layer = if shown.range(axis).contains(&same) { same } else { middle()[axis] };
                }
                self.measure = self.measure.map(|_| Measure::default());
                if std::mem::take(&mut self.expects_grid) {
                    self.reset_cameras();
                }
            }
            Some(before) if before.array.grid() == grid => {}
            Some(before) => {
                for (axis, layer) in self.cuts.layers.iter_mut().enumerate() {
                    let (was, is) = (before.range(axis), shown.range(axis));
                    let growth = f64::from(*is.end()) / f64::from(*was.end());
                    let is_alike = *was.end() > 0 && (*was.start() < 0) == (*is.start() < 0);
                    *layer = if is_alike {
                        (f64::from(*layer) * growth).round() as i32
                    } else {
                        middle()[axis]
                    };
                }
                self.measure = self.measure.map(|_| Measure::default());
            }
            None => {
                (self.cuts.layers, self.measure) = (middle(), None);
                self.reset_cameras();
                scenery
                    .picture
                    .corner
                    .iter()
                    .for_each(|corner| self.start_on_detector(scenery, *corner));
            }
        }
        if old.is_none_or(|old| old.array.grid().is_flat() != grid.is_flat()) {
            self.maximised = grid.is_flat().then_some(Pane::Slice(Plane::Xy));
        }
        for (axis, layer) in self.cuts.layers.iter_mut().enumerate() {
            *layer = (*layer).clamp(*shown.range(axis).start(), *shown.range(axis).end());
        }
    }

    /// A detector is built around its origin, and shows most when it is cut along its length.
    fn start_on_detector(&mut self, scenery: &Scenery, corner: Vector) {
        let shown = self.shown(scenery);
        let matter = visible_bounds(scenery, shown);
        let origin = Vector::from_fn(|axis, _| (-corner[axis] / shown.spacing(axis)).round());
        if matter.grown(matter.size() * -0.1).contains(origin) {
            self.cuts.layers = origin.map(|index| index as i32).into();
        }
        let across = if matter.size().z > 1.3 * matter.size().x { 0 } else { 2 };
        self.cuts.sides =
            std::array::from_fn(|axis| if axis == across { Cut::KeepBelow } else { Cut::None });
    }

    /// Says whether a point was clicked.
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, outline: bool) -> bool {
        let mut area = ui.available_rect_before_wrap();
        ui.painter().rect_filled(area, 0.0, ui.visuals().panel_fill);
        let Some(scenery) = workspace.inspection.scenery.clone() else {
            let words = match (workspace.activity(), workspace.active()) {
                (Some(_), _) => "Making the array…",
                (None, Some(_)) => "No array yet.",
                (None, None) => "No array yet. Open a geometry, or pick one from Examples.",
            };
            ui.centered_and_justified(|ui| ui.weak(words));
            return false;
        };
        if std::mem::replace(&mut self.scheme, theme::of(ui).scheme) != self.scheme {
            self.graphics.gpu.set_scheme(self.scheme);
        }
        self.follow(&scenery, workspace.subject);
        let (shown, crosshair) = (self.shown(&scenery), self.cuts.layers);
        let is_settled = !(workspace.is_working() || self.is_outlining());
        let bare = is_settled && self.photograph.advance(ui, area, workspace);
        if let Some(scale) = &scenery.field {
            area = rulers::colour_bar(ui, area, scale, scenery.picture.unit());
        }
        let fit = std::mem::take(&mut self.wants_fit).then(|| visible_bounds(&scenery, shown));
        // Also those of the slices that are out of sight, whose jobs would otherwise never end.
        self.slices.iter_mut().for_each(|slice| slice.overlay.take_finished(ui));
        let mut pointing = None;
        for (pane, tile) in self.tiles(area, shown) {
            let (header, body) = tile.split_top_bottom_at_y(tile.top() + HEADER_HEIGHT);
            self.header(ui, header, pane, shown, bare);
            let subject = Subject {
                graphics: &self.graphics,
                scenery: &scenery,
                light: workspace.inspection.light(),
                shown,
                scheme: self.scheme,
                wake: &workspace.wake,
                outline,
                fit,
                bare,
            };
            pointing = pointing.or(match pane {
                Pane::Solid => self.solid.show(ui, body, &subject, &mut self.cuts, self.measure),
                Pane::Slice(plane) => {
                    let slice = &mut self.slices[plane.axes()[2]];
                    slice.show(ui, body, &subject, &mut self.cuts.layers, &mut self.measure)
                }
            });
        }
        if !bare {
            controls::notices(ui, area, workspace);
        }
        let clicked =
            self.take_pointing(ui, pointing.filter(|one| shown.stored(one.at).is_some()), &scenery);
        workspace.inspection.crosshair = shown.stored(self.cuts.layers);
        workspace.inspection.following_probe |= clicked;
        if self.cuts.layers != crosshair || clicked {
            ui.ctx().request_repaint();
        }
        clicked
    }

    /// Says whether the crosshair was put on a point.
    fn take_pointing(&mut self, ui: &Ui, pointing: Option<Pointing>, scenery: &Scenery) -> bool {
        let shown = self.shown(scenery);
        let description = pointing.and_then(|pointing| {
            let origin = &shown.array.ink_at(shown.stored(pointing.at)?).origin;
            let place = origin.as_ref().map(|origin| format!(" · {}", origin.span.short_name()));
            Some(describe(shown, &scenery.picture, pointing.at)? + &place.unwrap_or_default())
        });
        // The footer and the other views have been drawn already.
        if description != self.under_pointer || pointing.is_some_and(|one| one.clicked) {
            ui.ctx().request_repaint();
            self.under_pointer = description;
        }
        match (pointing, &mut self.measure) {
            (Some(pointing), Some(measure)) => measure.point_at(pointing.at, pointing.clicked),
            (Some(Pointing { at, clicked: true }), None) => {
                self.cuts.layers = at;
                return true;
            }
            _ => {}
        }
        false
    }

    pub fn measurement(&self) -> Option<String> {
        Some(self.measure?.describe(self.shown(&self.seen.as_ref()?.0)))
    }

    fn tiles(&self, area: Rect, shown: Shown<'_>) -> Vec<(Pane, Rect)> {
        let tiles = if let Some(pane) = self.maximised {
            vec![(pane, area)]
        } else if shown.range(2) == (0..=0) {
            // The other two slices of a single layer would be mere lines.
            let (top, bottom) = area.split_top_bottom_at_fraction(0.6);
            vec![(Pane::Slice(Plane::Xy), top), (Pane::Solid, bottom)]
        } else {
            let (top, bottom) = area.split_top_bottom_at_fraction(0.56);
            let ((first, second), (third, fourth)) =
                (top.split_left_right_at_fraction(0.5), bottom.split_left_right_at_fraction(0.5));
            vec![
                (Pane::Solid, first),
                (Pane::Slice(Plane::Xy), second),
                (Pane::Slice(Plane::Zy), third),
                (Pane::Slice(Plane::Xz), fourth),
            ]
        };
        tiles
            .into_iter()
            .map(|(pane, tile)| (pane, tile.shrink2(vec2(2.0, 0.0))))
            .filter(|(_, tile)| {
                tile.height() > 2.0 * HEADER_HEIGHT && tile.width() > 2.0 * HEADER_HEIGHT
            })
            .collect()
    }
}

/// Around the electrodes and parts that are not hidden, or else the whole array.
fn visible_bounds(scenery: &Scenery, shown: Shown<'_>) -> Bounds {
    let mut metal = Extent::default();
    let electrodes =
        scenery.summary.regions.iter().filter(|region| region.electrode || region.part.is_some());
    let visible = electrodes.filter(|region| scenery.look.visibility(region) != Visibility::Hidden);
    visible.for_each(|region| metal.add(&region.extent));
    if metal.points == 0 {
        (metal.min, metal.max) = ([0; 3], shown.array.grid().size.map(|side| side - 1));
    }
    shown.bounds(&metal)
}

/// `x 50  y 12  z 50 gu (12.5, 3, 12.5 mm) · electrode 1 V`
fn describe(shown: Shown<'_>, picture: &Picture, position: [i32; 3]) -> Option<String> {
    let ([x, y, z], stored) = (position, shown.stored(position)?);
    let (point, ink, corner) =
        (shown.array.point(stored), shown.array.ink_at(stored), picture.corner);
    let millimetres = (0..3).map(|axis| {
        // Added up in cells, so that the file's origin comes out as 0 and not as rounding.
        let start =
            corner.map_or(0.0, |corner| (corner[axis] / shown.spacing(axis) * 1e6).round() / 1e6);
        (start + f64::from(position[axis])) * shown.spacing(axis)
    });
    let kind = if point.electrode { "electrode" } else { "non-electrode" };
    let charge = format!("{kind} {} {}", number(point.potential), shown.array.grid().field.unit());
    let content = match &ink.part {
        Some(part) if let (Some(datasets), None) = (picture.datasets(), ink.potential) => {
            format!("{} · {} {}", part.title(), brief(point.potential, 6), datasets.unit)
        }
        Some(part) if point.potential == 0.0 => part.title(),
        Some(part) => format!("{} · {charge}", part.title()),
        None => charge,
    };
    Some(format!("x {x}  y {y}  z {z} gu ({} mm) · {content}", numbers(millimetres, ", ")))
}
