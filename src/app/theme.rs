//! The window's colours and type.

use eframe::egui::{self, Color32, FontId, TextStyle, vec2};

use crate::picture::palette::{self, ColourId};
use crate::source::Severity;

pub const ACCENT: Color32 = Color32::from_rgb(98, 168, 240);
pub const TEXT: Color32 = Color32::from_gray(214);
pub const FAINT: Color32 = Color32::from_rgb(138, 146, 160);
pub const EDITOR: Color32 = Color32::from_rgb(22, 24, 30);
pub const CURRENT_LINE: Color32 = Color32::from_rgb(31, 35, 44);
pub const SELECTION: Color32 = Color32::from_rgb(44, 78, 122);
/// x, y and z.
pub const AXES: [Color32; 3] = [
    Color32::from_rgb(244, 116, 110),
    Color32::from_rgb(124, 208, 124),
    Color32::from_rgb(112, 164, 255),
];

pub mod syntax {
    use super::Color32;

    pub const COMMENT: Color32 = Color32::from_rgb(122, 142, 128);
    pub const NUMBER: Color32 = Color32::from_rgb(226, 186, 130);
    pub const MACRO: Color32 = Color32::from_rgb(222, 214, 110);
    pub const QUOTED: Color32 = Color32::from_rgb(176, 206, 130);
    pub const FILE: Color32 = Color32::from_rgb(230, 140, 170);
    pub const PAINT: Color32 = Color32::from_rgb(244, 150, 100);
    pub const FILL: Color32 = Color32::from_rgb(196, 150, 240);
    pub const SHAPE: Color32 = Color32::from_rgb(104, 206, 196);
    pub const TRANSFORM: Color32 = Color32::from_rgb(116, 176, 250);
}

pub fn severity(severity: Severity) -> Color32 {
    match severity {
        Severity::Error => Color32::from_rgb(255, 112, 104),
        Severity::Warning => Color32::from_rgb(240, 196, 84),
        Severity::Note => TEXT,
    }
}

pub fn region(colour: ColourId) -> Color32 {
    let [red, green, blue] = palette::colours()[usize::from(colour)];
    Color32::from_rgb(red, green, blue)
}

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Body, FontId::proportional(13.5));
        style.text_styles.insert(TextStyle::Button, FontId::proportional(13.5));
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.5));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(12.5));
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.interact_size.y = 21.0;
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.panel_fill = Color32::from_rgb(33, 36, 44);
        visuals.window_fill = Color32::from_rgb(38, 42, 51);
        visuals.extreme_bg_color = EDITOR;
        visuals.weak_text_color = Some(FAINT);
        visuals.selection.bg_fill = SELECTION;
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.noninteractive.bg_stroke.color = Color32::from_rgb(54, 59, 71);
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(60, 66, 80);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(52, 57, 69);
        visuals.widgets.hovered.weak_bg_fill = Color32::from_rgb(68, 75, 91);
    });
}
