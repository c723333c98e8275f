//! The window's colours, fonts and spacing.

use eframe::egui::{self, Color32, FontId, TextStyle, Theme, Ui, vec2};

use crate::base::Severity;
use crate::render::palette::Scheme;

/// The colours of one theme.
pub struct Colours {
    /// The colour scheme that the views are drawn in.
    pub scheme: Scheme,
    /// The colour of links, of the cursor, and of what is active.
    pub accent: Color32,
    pub text: Color32,
    /// The colour of emphasised text.
    pub strong: Color32,
    /// The colour of less important text.
    pub faint: Color32,
    /// The background of the editor and of text fields.
    pub editor: Color32,
    pub current_line: Color32,
    pub selection: Color32,
    pub search_match: Color32,
    /// The colours of the x, y and z axes.
    pub axes: [Color32; 3],
    pub error: Color32,
    pub warning: Color32,
    pub syntax: SyntaxColours,
    panel: Color32,
    popup: Color32,
    separator: Color32,
    slider_rail: Color32,
    button: Color32,
    hovered_button: Color32,
}

/// The colours of the text in the editor.
pub struct SyntaxColours {
    pub comment: Color32,
    pub number: Color32,
    /// The colour of macros and of Lua's keywords.
    pub lua: Color32,
    /// The colour of Lua's functions.
    pub function: Color32,
    pub quoted: Color32,
    /// The colour of `pa_define` and `include`.
    pub file: Color32,
    /// The colour of `electrode` and `non_electrode`.
    pub point_kind: Color32,
    /// The colour of fills, and of tests such as `within`.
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
    search_match: rgb(92, 76, 24),
    axes: [rgb(244, 116, 110), rgb(124, 208, 124), rgb(112, 164, 255)],
    error: rgb(255, 112, 104),
    warning: rgb(240, 196, 84),
    syntax: SyntaxColours {
        comment: rgb(122, 142, 128),
        number: rgb(226, 186, 130),
        lua: rgb(222, 214, 110),
        function: rgb(156, 220, 254),
        quoted: rgb(176, 206, 130),
        file: rgb(230, 140, 170),
        point_kind: rgb(244, 150, 100),
        fill: rgb(196, 150, 240),
        shape: rgb(104, 206, 196),
        transform: rgb(116, 176, 250),
    },
    panel: rgb(33, 36, 44),
    popup: rgb(38, 42, 51),
    separator: rgb(54, 59, 71),
    slider_rail: rgb(60, 66, 80),
    button: rgb(52, 57, 69),
    hovered_button: rgb(68, 75, 91),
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
    search_match: rgb(255, 232, 150),
    axes: [rgb(200, 44, 40), rgb(24, 128, 44), rgb(32, 88, 210)],
    error: rgb(192, 28, 28),
    warning: rgb(146, 90, 0),
    syntax: SyntaxColours {
        comment: rgb(88, 118, 96),
        number: rgb(142, 82, 10),
        lua: rgb(112, 100, 0),
        function: rgb(0, 84, 140),
        quoted: rgb(52, 116, 24),
        file: rgb(176, 36, 100),
        point_kind: rgb(190, 70, 0),
        fill: rgb(116, 52, 184),
        shape: rgb(0, 116, 112),
        transform: rgb(20, 92, 196),
    },
    panel: rgb(240, 242, 245),
    popup: rgb(250, 251, 253),
    separator: rgb(200, 205, 214),
    slider_rail: rgb(200, 205, 215),
    button: rgb(219, 223, 231),
    hovered_button: rgb(203, 209, 220),
};

/// Returns the colours of the theme that is in use.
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

    /// Returns the background for text and handles that are drawn over a view.
    pub fn overlay_background(&self) -> Color32 {
        self.panel.gamma_multiply(0.88)
    }
}

/// Sets egui's style for both the dark theme and the light theme.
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
    visuals.widgets.noninteractive.bg_stroke.color = colours.separator;
    visuals.widgets.inactive.fg_stroke.color = colours.text;
    visuals.widgets.inactive.bg_fill = colours.slider_rail;
    visuals.widgets.inactive.weak_bg_fill = colours.button;
    visuals.widgets.hovered.weak_bg_fill = colours.hovered_button;
    // This marks the button or the menu item that has the keyboard.
    visuals.widgets.active.weak_bg_fill = colours.selection;
}
