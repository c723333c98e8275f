//! The window's colours and type.

use eframe::egui::{self, Color32, FontId, TextStyle, Theme, Ui, vec2};

use crate::picture::palette::Scheme;
use crate::source::Severity;

pub struct Colours {
    pub scheme: Scheme,
    pub accent: Color32,
    pub text: Color32,
    pub strong: Color32,
    pub faint: Color32,
    pub editor: Color32,
    pub current_line: Color32,
    pub selection: Color32,
    pub found: Color32,
    /// x, y and z.
    pub axes: [Color32; 3],
    pub error: Color32,
    pub warning: Color32,
    pub syntax: SyntaxColours,
    panel: Color32,
    popup: Color32,
    rule: Color32,
    /// A slider's rail, a button, and a button under the pointer.
    controls: [Color32; 3],
}

pub struct SyntaxColours {
    pub comment: Color32,
    pub number: Color32,
    pub lua: Color32,
    pub quoted: Color32,
    pub file: Color32,
    pub paint: Color32,
    pub fill: Color32,
    pub shape: Color32,
    pub transform: Color32,
}

const fn rgb(red: u8, green: u8, blue: u8) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

const DARK: Colours = Colours {
    scheme: Scheme::Dark,
    accent: rgb(98, 168, 240),
    text: rgb(214, 214, 214),
    strong: Color32::WHITE,
    faint: rgb(146, 154, 168),
    editor: rgb(22, 24, 30),
    current_line: rgb(33, 38, 48),
    selection: rgb(44, 78, 122),
    found: rgb(92, 76, 24),
    axes: [rgb(244, 116, 110), rgb(124, 208, 124), rgb(112, 164, 255)],
    error: rgb(255, 112, 104),
    warning: rgb(240, 196, 84),
    syntax: SyntaxColours {
        comment: rgb(122, 142, 128),
        number: rgb(226, 186, 130),
        lua: rgb(222, 214, 110),
        quoted: rgb(176, 206, 130),
        file: rgb(230, 140, 170),
        paint: rgb(244, 150, 100),
        fill: rgb(196, 150, 240),
        shape: rgb(104, 206, 196),
        transform: rgb(116, 176, 250),
    },
    panel: rgb(33, 36, 44),
    popup: rgb(38, 42, 51),
    rule: rgb(54, 59, 71),
    controls: [rgb(60, 66, 80), rgb(52, 57, 69), rgb(68, 75, 91)],
};

const LIGHT: Colours = Colours {
    scheme: Scheme::Light,
    accent: rgb(20, 100, 200),
    text: rgb(32, 36, 44),
    strong: Color32::BLACK,
    faint: rgb(92, 100, 114),
    editor: Color32::WHITE,
    current_line: rgb(236, 241, 249),
    selection: rgb(184, 212, 248),
    found: rgb(255, 232, 150),
    axes: [rgb(200, 44, 40), rgb(24, 128, 44), rgb(32, 88, 210)],
    error: rgb(192, 28, 28),
    warning: rgb(146, 90, 0),
    syntax: SyntaxColours {
        comment: rgb(88, 118, 96),
        number: rgb(142, 82, 10),
        lua: rgb(112, 100, 0),
        quoted: rgb(52, 116, 24),
        file: rgb(176, 36, 100),
        paint: rgb(190, 70, 0),
        fill: rgb(116, 52, 184),
        shape: rgb(0, 116, 112),
        transform: rgb(20, 92, 196),
    },
    panel: rgb(240, 242, 245),
    popup: rgb(250, 251, 253),
    rule: rgb(200, 205, 214),
    controls: [rgb(200, 205, 215), rgb(219, 223, 231), rgb(203, 209, 220)],
};

pub fn of(ui: &Ui) -> &'static Colours {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

impl Colours {
    pub fn severity(&self, severity: Severity) -> Color32 {
        match severity {
            Severity::Error => self.error,
            Severity::Warning => self.warning,
            Severity::Note => self.text,
        }
    }

    /// Under text that lies on a picture.
    pub fn backing(&self) -> Color32 {
        self.panel.gamma_multiply(0.88)
    }
}

pub fn install(context: &egui::Context) {
    for (theme, colours) in [(Theme::Dark, &DARK), (Theme::Light, &LIGHT)] {
        context.style_mut_of(theme, |style| restyle(style, colours));
    }
}

fn restyle(style: &mut egui::Style, colours: &Colours) {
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
    visuals.panel_fill = colours.panel;
    visuals.window_fill = colours.popup;
    visuals.extreme_bg_color = colours.editor;
    visuals.hyperlink_color = colours.accent;
    visuals.weak_text_color = Some(colours.faint);
    visuals.selection.bg_fill = colours.selection;
    visuals.selection.stroke.color = colours.strong;
    visuals.widgets.noninteractive.fg_stroke.color = colours.text;
    visuals.widgets.noninteractive.bg_stroke.color = colours.rule;
    visuals.widgets.inactive.fg_stroke.color = colours.text;
    visuals.widgets.inactive.bg_fill = colours.controls[0];
    visuals.widgets.inactive.weak_bg_fill = colours.controls[1];
    visuals.widgets.hovered.weak_bg_fill = colours.controls[2];
}
