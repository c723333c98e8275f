//! Small controls that several panels share.

use eframe::egui::{self, Color32, Painter, Pos2, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use super::theme;

/// Gives a widget the name that a screen reader, or a test, knows it by.
pub fn name(response: &Response, name: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}

pub trait Explained {
    /// Adds the accessible name and the tooltip that every control has.
    fn explained(self, label: &str, tooltip: &str) -> Self;
}

impl Explained for Response {
    fn explained(self, label: &str, tooltip: &str) -> Self {
        self.ctx.accesskit_node_builder(self.id, |node| {
            node.set_label(label);
            node.set_description(tooltip);
        });
        self.on_hover_text(tooltip).on_disabled_hover_text(tooltip)
    }
}

pub fn button(ui: &mut Ui, label: &str, tooltip: &str) -> Response {
    ui.button(label).explained(label, tooltip)
}

/// A small button that shows a cross.
pub fn close_button(ui: &mut Ui, label: &str) -> Response {
    ui.add(egui::Button::new("×").small().frame_when_inactive(false)).explained(label, label)
}

/// Painted, since the fonts have none of them.
#[derive(Clone, Copy)]
pub enum Icon {
    Maximise,
    Hide,
    SeeThrough,
    Isolate,
    Previous,
    Next,
    Opened,
    Tick,
}

pub fn icon_button(ui: &mut Ui, icon: Icon, on: bool) -> Response {
    let padding = std::mem::take(&mut ui.spacing_mut().button_padding);
    let response = ui.add(egui::Button::selectable(on, "").min_size(vec2(19.0, 19.0)).small());
    ui.spacing_mut().button_padding = padding;
    let colours = theme::of(ui);
    let colour = if on || response.hovered() { colours.strong } else { colours.faint };
    paint_icon(ui.painter(), icon, response.rect.center(), colour);
    response
}

/// Puts a tick after the label of a menu item that is on.
pub fn mark_switch(ui: &Ui, item: &Response, label: &str, on: bool) {
    ui.ctx().accesskit_node_builder(item.id, |node| node.set_toggled(on.into()));
    if on {
        let (font, colour) = (egui::TextStyle::Button.resolve(ui.style()), theme::of(ui).accent);
        let width = ui.painter().layout_no_wrap(label.to_owned(), font, colour).size().x;
        paint_icon(
            ui.painter(),
            Icon::Tick,
            item.rect.left_center() + vec2(width + 16.0, 0.0),
            colour,
        );
    }
}

fn paint_icon(painter: &Painter, icon: Icon, centre: Pos2, colour: Color32) {
    let stroke = Stroke::new(1.1, colour);
    let line = |points: &[(f32, f32)]| {
        painter.line(points.iter().map(|(x, y)| centre + vec2(*x, *y)).collect(), stroke);
    };
    let frame = |shift: f32, width: f32, height: f32| {
        let area = Rect::from_center_size(centre + vec2(shift, shift), vec2(width, height));
        painter.rect_stroke(area, 1.0, stroke, StrokeKind::Middle);
    };
    match icon {
        Icon::Maximise => frame(0.0, 11.0, 9.0),
        Icon::Hide => {
            painter.add(egui::Shape::ellipse_stroke(centre, vec2(6.0, 3.6), stroke));
            painter.circle_filled(centre, 1.6, colour);
            line(&[(-5.0, 5.0), (5.0, -5.0)]);
        }
        Icon::SeeThrough => [-1.7, 1.7].into_iter().for_each(|shift| frame(shift, 7.5, 7.5)),
        Icon::Isolate => {
            painter.circle_stroke(centre, 5.2, stroke);
            painter.circle_filled(centre, 2.2, colour);
        }
        Icon::Tick => line(&[(-4.5, 0.0), (-1.5, 3.5), (4.5, -4.0)]),
        Icon::Previous => line(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]),
        Icon::Opened => line(&[(-4.5, -2.0), (0.0, 2.5), (4.5, -2.0)]),
        Icon::Next => line(&[(-2.0, -4.5), (2.5, 0.0), (-2.0, 4.5)]),
    }
}

/// A list of any length, of which only the rows in view are laid out.
pub fn monospace_rows(
    ui: &mut Ui,
    area: egui::ScrollArea,
    count: usize,
    mut show_row: impl FnMut(&mut Ui, usize),
) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let height = ui.text_style_height(&egui::TextStyle::Monospace);
        area.show_rows(ui, height, count, |ui, rows| rows.for_each(|row| show_row(ui, row)));
    });
}

/// `otherwise` is shown in place of no text.
pub fn monospace_text(ui: &mut Ui, area: egui::ScrollArea, text: &str, otherwise: &str) {
    let lines: Vec<&str> = text.lines().collect();
    if lines.is_empty() {
        area.show(ui, |ui| ui.weak(otherwise));
        return;
    }
    monospace_rows(ui, area.hscroll(true), lines.len(), |ui, row| {
        ui.add(
            egui::Label::new(egui::RichText::new(lines[row]).monospace()).selectable(true).extend(),
        );
    });
}

/// A part of the side panel, which can be folded away.
pub fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    section_starting(ui, title, true, contents);
}

pub fn section_starting(ui: &mut Ui, title: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(3.0);
    let heading = egui::RichText::new(title.to_uppercase()).small().color(theme::of(ui).faint);
    let header = egui::CollapsingHeader::new(heading.extra_letter_spacing(0.8))
        .id_salt((title, open))
        .default_open(open);
    ui.spacing_mut().indent = 14.0;
    let shown = header.show_unindented(ui, contents);
    shown
        .header_response
        .explained(&format!("{title} section"), "Fold this away, or open it again");
}
