//! Reads the mouse wheel and the touchpad, as a zoom or as steps through the layers.

use eframe::egui::{Event, MouseWheelUnit, Ui};

/// How far a touchpad must scroll, in screen points, to step by one layer.
const SCROLL_PER_LAYER: f32 = 30.0;

/// Returns this frame's zoom factor. It comes from the wheel, with or without Ctrl, or from a
/// pinch.
pub fn zoom_factor(ui: &Ui) -> f64 {
    ui.input(|input| f64::from(input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp()))
}

/// Returns the number of layers to step by in this frame: one for each notch of the wheel, or ten
/// with Shift. A touchpad gives fractions.
pub fn layer_steps(ui: &Ui) -> f32 {
    let steps: Vec<f32> = ui.input(|input| input.raw.events.iter().map(steps_of_event).collect());
    let steps_of_run = |run: &[f32]| {
        // Over VNC and the like, X11 reports each notch twice: as a press and as a release.
        let is_notch = run[0].fract() == 0.0;
        let count = if is_notch { run.len().div_ceil(2) } else { run.len() };
        run[0] * count as f32
    };
    steps.chunk_by(|a, b| a == b).map(steps_of_run).sum()
}

fn steps_of_event(event: &Event) -> f32 {
    let Event::MouseWheel { unit, delta, modifiers, .. } = event else { return 0.0 };
    if modifiers.ctrl || modifiers.command {
        return 0.0;
    }
    // Some desktops report the wheel as sideways while Shift is held.
    let amount = if modifiers.shift { 10.0 * (delta.x + delta.y) } else { delta.y };
    if *unit == MouseWheelUnit::Point { amount / SCROLL_PER_LAYER } else { amount }
}
