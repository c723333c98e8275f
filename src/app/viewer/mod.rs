//! The views of the array: one in 3D and three slices, which share one crosshair.
//!
//! A *position* in these files is three indices of an [`ArrayView`], in which mirror images have
//! negative indices. It may lie between the grid points.

mod canvas;
mod controls;
pub mod draw_bar;
mod field_labels;
mod field_layer;
mod first_picture;
mod going;
mod grid_change;
mod handles;
mod marks;
mod modify_input;
mod modify_marks;
mod panes;
mod rulers;
mod slice_frame;
mod slice_mapping;
mod slice_picture;
mod slice_view;
mod solid_grid;
mod solid_picture;
mod solid_view;
mod wheel;

use std::sync::Arc;

use eframe::egui::{Rect, Ui};
use eframe::egui_wgpu::RenderState;

use super::state::display::DisplayData;
use super::state::finder::Target;
use super::state::highlight::Highlight;
use super::state::measurement::Measurement;
use super::state::modifying::Modifying;
use super::state::probe::{ProbeRequest, Source, Spot};
use super::state::shape_picture::SliceContent;
use super::state::snapping::Aim;
use super::state::{Waker, Workspace};
use super::theme;
use crate::array::ArrayView;
use crate::geometry::Vector;
use crate::render::Plane;
use crate::render::camera::{Cut, Cuts};
use crate::render::gpu::Gpu;
use crate::render::palette::Scheme;
use canvas::Graphics;
use field_layer::FieldLayer;
use panes::{Arrangement, HEADER_HEIGHT, Pane};
use slice_view::SliceView;
use solid_view::SolidView;

pub const SOLID_HELP: &str = "3D view: drag to orbit; drag with Shift or the right button to pan; \
    the wheel zooms. Click metal to find its line, and double-click to move the crosshair there.";
pub const SLICE_HELP: &str = "Slices: click to find the line that drew a point, and double-click \
    to move the crosshair there. The wheel steps through the layers, and with Ctrl it zooms. Drag \
    to pan.";

/// What every view needs to draw one frame.
pub struct DrawContext<'a> {
    graphics: &'a Graphics,
    display: &'a Arc<DisplayData>,
    highlight: Option<&'a Arc<Highlight>>,
    field: Option<FieldLayer<'a>>,
    array_view: ArrayView<'a>,
    scheme: Scheme,
    wake: &'a Waker,
    /// The position that the user has selected.
    selected: Option<Vector>,
    measurement: Option<&'a Measurement>,
    /// A drag with the left button draws or moves a handle, and so does not pan.
    is_modifying: bool,
    /// The frame is saved as an image, so no controls are drawn.
    is_for_image: bool,
}

/// What the pointer does in one of the views.
struct Pointing {
    /// What is drawn under the pointer. `None` if a line of sight meets nothing.
    spot: Option<Spot>,
    aim: Option<Aim>,
    gesture: Gesture,
}

enum Gesture {
    Hover,
    Click(ProbeRequest),
    DoubleClick(ProbeRequest),
    /// The Measure tool is being dragged from this place.
    MeasureFrom(Aim),
}

/// What the views showed in the last frame.
#[derive(Clone)]
struct LastShown {
    display: Arc<DisplayData>,
    /// This number changes when another model is opened, but not when the same model is edited.
    model_number: u64,
    /// A model that starts empty gets its first picture when it first has something to show.
    has_had_metal: bool,
}

/// The user's choices that last from one run of the program to the next.
#[derive(Clone, Copy)]
pub struct ViewHabits {
    /// What the slices of a GEM file start with.
    pub content: SliceContent,
    pub cuts_follow_clicks: bool,
}

pub struct Viewer {
    graphics: Graphics,
    scheme: Scheme,
    pub solid: SolidView,
    /// The slices, indexed by the axis that each one cuts across.
    pub slices: [SliceView; 3],
    /// The position that the slices and the cuts pass through.
    pub crosshair: Vector,
    /// The cuts of the 3D view. Their layers are those nearest to the crosshair.
    pub cuts: Cuts,
    /// Whether the views add the mirror images, and revolve a cylindrical array.
    shows_whole: bool,
    arrangement: Arrangement,
    maximised: Option<Pane>,
    /// The slice that shows the most of the model.
    main_plane: Plane,
    /// `None` while the Measure tool is off.
    pub measurement: Option<Measurement>,
    pub modifying: Modifying,
    /// A menu was open in the last frame.
    was_menu_open: bool,
    /// The description of what is under the pointer, which the footer shows.
    pub under_pointer: Option<String>,
    last_shown: Option<LastShown>,
}

impl Viewer {
    pub fn new(render_state: RenderState) -> Self {
        let gpu = Gpu::new(render_state.device.clone(), render_state.queue.clone());
        Self {
            graphics: Graphics { gpu, egui: render_state },
            scheme: Scheme::default(),
            solid: SolidView::default(),
            slices: Plane::ACROSS.map(SliceView::new),
            crosshair: Vector::zeros(),
            cuts: Cuts { sides: [Cut::None, Cut::None, Cut::KeepBelow], ..Cuts::default() },
            shows_whole: true,
            arrangement: Arrangement::Square,
            maximised: None,
            main_plane: Plane::Xy,
            measurement: None,
            modifying: Modifying::default(),
            was_menu_open: false,
            under_pointer: None,
            last_shown: None,
        }
    }

    /// Returns a viewer that shows the same, and draws with another of egui's renderers.
    pub fn copy_for(&self, render_state: RenderState) -> Self {
        Self {
            solid: self.solid.copy(),
            slices: self.slices.each_ref().map(SliceView::copy),
            crosshair: self.crosshair,
            cuts: self.cuts,
            shows_whole: self.shows_whole,
            arrangement: self.arrangement,
            maximised: self.maximised,
            measurement: self.measurement.as_ref().map(Measurement::copy),
            last_shown: self.last_shown.clone(),
            ..Self::new(render_state)
        }
    }

    pub fn render_state(&self) -> &RenderState {
        &self.graphics.egui
    }

    pub fn gpu(&self) -> &Gpu {
        &self.graphics.gpu
    }

    /// Whether any part of the picture is still being computed.
    pub fn is_working(&self) -> bool {
        self.slices.iter().any(|slice| slice.picture.is_working() || slice.labels.is_working())
            || self.solid.grid.is_working()
            || self.modifying.is_working()
            || self.measurement.as_ref().is_some_and(Measurement::is_working)
    }

    fn array_view<'a>(&self, display: &'a DisplayData) -> ArrayView<'a> {
        ArrayView { array: &display.array, whole: self.shows_whole }
    }

    fn last_display(&self) -> Option<Arc<DisplayData>> {
        Some(self.last_shown.as_ref()?.display.clone())
    }

    /// Returns what all three slices show, or `None` if they differ.
    pub fn content(&self) -> Option<SliceContent> {
        let content = self.slices[2].content;
        self.slices.iter().all(|slice| slice.content == content).then_some(content)
    }

    pub fn set_content(&mut self, content: SliceContent) {
        for slice in &mut self.slices {
            slice.content = content;
        }
    }

    /// Returns the two lines of the Measure tool, or `None` while the tool is off.
    pub fn measurement_text(&self) -> Option<[String; 2]> {
        let display = self.last_display()?;
        Some(self.measurement.as_ref()?.describe(self.array_view(&display)))
    }

    /// Takes the results of the background jobs. Call this in every frame, also if nothing is drawn.
    pub fn take_finished(&mut self) {
        for slice in &mut self.slices {
            slice.picture.take_finished();
            slice.labels.take_finished();
        }
        self.solid.grid.take_finished();
        if let Some(measurement) = &mut self.measurement {
            measurement.take_finished();
        }
    }

    /// Draws the views. Returns whether the user has selected something. `has_keys` is false while
    /// a dialog is open.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        habits: ViewHabits,
        has_keys: bool,
    ) -> bool {
        let area = ui.available_rect_before_wrap();
        ui.painter().rect_filled(area, 0.0, ui.visuals().panel_fill);
        let Some(display) = workspace.inspection.display().cloned() else {
            show_placeholder(ui, workspace);
            return false;
        };
        let model_number = workspace.array.model_number();
        // The views must hold still under the first shape that is drawn, and under its new file.
        let is_drawn_on = self.modifying.has_new_shape();
        let last = self.last_shown.take().filter(|last| {
            last.model_number == model_number || (is_drawn_on && last.display.has_grid_of(&display))
        });
        let had_metal = last.as_ref().is_some_and(|last| last.has_had_metal || is_drawn_on);
        let has_metal = !display.all_regions.regions.is_empty();
        let has_had_metal = had_metal || has_metal;
        self.last_shown = Some(LastShown { display: display.clone(), model_number, has_had_metal });
        match last {
            Some(last) if self.modifying.holds_slices() => {
                self.hold_slices(&last.display, &display);
            }
            Some(last) if had_metal || !has_metal => self.follow_grid(&last.display, &display),
            _ => {
                self.choose_first_picture(&display, habits.content);
                workspace.inspection.clear_selection();
                if let Some(region) = first_picture::region_lost_in_grid(&display) {
                    workspace.go_to(Target::PlaceInRegion(region.clone()), true);
                }
            }
        }
        if let Some(destination) = workspace.inspection.destination.take() {
            self.go_to(&destination, &display);
        }
        self.keep_crosshair_in_array(&display);
        let old_crosshair = self.crosshair;

        self.take_modify_input(ui, &display, workspace, has_keys);
        let pointing = self.draw(ui, area, workspace, theme::of(ui).scheme, false);
        self.paint_modify_marks(ui, &display);
        let has_selected = self.handle_pointer(ui, pointing, &display, workspace, habits);
        self.tell_probe_of_crosshair(&display, workspace);
        if let Some(measurement) = &mut self.measurement {
            measurement.update(&display, self.shows_whole, &workspace.wake);
        }
        if self.crosshair != old_crosshair || has_selected {
            ui.ctx().request_repaint();
        }
        has_selected
    }

    /// Draws the views without their controls.
    pub fn show_for_image(&mut self, ui: &mut Ui, workspace: &Workspace, scheme: Scheme) {
        self.draw(ui, ui.available_rect_before_wrap(), workspace, scheme, true);
    }

    fn draw(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        workspace: &Workspace,
        scheme: Scheme,
        is_for_image: bool,
    ) -> Option<Pointing> {
        let display = self.last_display()?;
        if scheme != self.scheme {
            self.scheme = scheme;
            self.graphics.gpu.set_scheme(scheme);
        }
        let quantity = workspace.field.quantity;
        let field =
            workspace.field.picture_on(&display).map(|picture| FieldLayer { picture, quantity });
        if let Some(field) = field {
            area = field.colour_bar(ui, area);
        } else if let Some(scale) = &display.field {
            area = rulers::colour_bar(ui, area, scale, display.snapshot.unit());
        } else if workspace.field.is_on() {
            // The views keep their size while the field is missing, or they would move during a drag.
            area.max.y -= rulers::COLOUR_BAR_HEIGHT;
        }
        let highlight = workspace.inspection.highlight_on(&display);
        let array_view = self.array_view(&display);
        let mut pointing = None;
        for (pane, tile) in panes::arrange(area, array_view, self.arrangement, self.maximised) {
            let (header, body) = tile.split_top_bottom_at_y(tile.top() + HEADER_HEIGHT);
            self.header(ui, header, pane, &display, is_for_image);
            let context = DrawContext {
                graphics: &self.graphics,
                display: &display,
                highlight,
                field,
                array_view,
                scheme,
                wake: &workspace.wake,
                selected: workspace.inspection.selected_position(),
                measurement: self.measurement.as_ref(),
                is_modifying: self.modifying.is_drawing() || self.modifying.drag().is_some(),
                is_for_image,
            };
            let crosshair = &mut self.crosshair;
            let in_pane = match pane {
                Pane::Solid => self.solid.show(ui, body, &context, &mut self.cuts, crosshair),
                Pane::Slice(plane) => {
                    self.slices[plane.axes()[2]].show(ui, body, &context, crosshair)
                }
            };
            pointing = pointing.or(in_pane);
        }
        pointing
    }

    /// Describes what is under the pointer, and gives it to the Measure tool or to the probe.
    /// Returns whether the user has selected something.
    fn handle_pointer(
        &mut self,
        ui: &Ui,
        pointing: Option<Pointing>,
        display: &DisplayData,
        workspace: &mut Workspace,
        habits: ViewHabits,
    ) -> bool {
        let Pointing { spot, aim, gesture } =
            pointing.unwrap_or(Pointing { spot: None, aim: None, gesture: Gesture::Hover });
        let field = workspace.field.current_picture_on(display).map(Arc::as_ref);
        let description = spot.and_then(|spot| spot.describe_with_line(display, field));
        let spot = spot.filter(|_| description.is_some());
        if description != self.under_pointer {
            self.under_pointer = description;
            // The footer has been drawn already, so it needs another frame.
            ui.ctx().request_repaint();
        }
        if let Some(measurement) = &mut self.measurement {
            match (gesture, aim) {
                (Gesture::MeasureFrom(from), Some(to)) => measurement.set(from, to),
                (gesture, aim) => measurement.point_at(aim, !matches!(gesture, Gesture::Hover)),
            }
            return false;
        }
        let is_right_click = ui.input(|input| input.pointer.secondary_clicked());
        let (request, moves_crosshair) = match gesture {
            // The context menu acts on the shape at the cursor, so the cursor goes there first.
            _ if is_right_click && let Some(spot) = spot => (ProbeRequest::At(spot), false),
            _ if is_right_click => {
                workspace.inspection.clear_selection();
                return false;
            }
            _ if self.modifying.is_drawing() && matches!(aim, Some(Aim::InSlice(_))) => {
                return false;
            }
            Gesture::Click(request) => (request, habits.cuts_follow_clicks),
            Gesture::DoubleClick(request) => (request, true),
            Gesture::Hover | Gesture::MeasureFrom(_) => return false,
        };
        if moves_crosshair && let Some(spot) = spot {
            self.move_crosshair(spot.position, display);
            self.tell_probe_of_crosshair(display, workspace);
        }
        workspace.inspection.select(request);
        true
    }

    fn tell_probe_of_crosshair(&self, display: &DisplayData, workspace: &mut Workspace) {
        let shows_shapes = |slice: &SliceView| slice.content_for(display) == SliceContent::Shapes;
        let is_exact = shows_shapes(&self.slices[self.main_plane.axes()[2]]);
        workspace.inspection.set_crosshair(Spot {
            position: self.crosshair,
            shows_whole: self.shows_whole,
            source: if is_exact { Source::Shapes } else { Source::Points },
        });
    }
}

/// Says why there is nothing to draw.
fn show_placeholder(ui: &mut Ui, workspace: &Workspace) {
    let text = if workspace.activity().is_some() {
        "Making the array…"
    } else if workspace.active.path().is_some() {
        "No array yet."
    } else {
        "No array yet. Open a geometry, or pick one from Examples."
    };
    ui.centered_and_justified(|ui| ui.weak(text));
}
