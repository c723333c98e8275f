//! Small controls that several panels share.

use eframe::egui::containers::menu::MenuButton;
use eframe::egui::{self, Color32, Painter, Pos2, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use super::theme;

/// Gives a widget its accessible name, by which screen readers and tests find it.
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

/// Shows a button whose accessible name is its label.
pub fn button(ui: &mut Ui, label: &str, tooltip: &str) -> Response {
    ui.button(label).explained(label, tooltip)
}

/// Shows a small button with a cross. `label` is its accessible name and its tooltip.
pub fn close_button(ui: &mut Ui, label: &str) -> Response {
    ui.add(egui::Button::new("×").small().frame_when_inactive(false)).explained(label, label)
}

/// The icons are painted from lines, because the fonts have none of them.
#[derive(Clone, Copy)]
pub enum Icon {
    Maximise,
    Hide,
    SeeThrough,
    Isolate,
    Previous,
    Next,
    /// An arrow that points down, for a row whose contents are listed.
    Unfolded,
    Tick,
}

/// Shows a small button with an icon. If `on` is true, the button is drawn as selected.
pub fn icon_button(ui: &mut Ui, icon: Icon, on: bool) -> Response {
    let padding = std::mem::take(&mut ui.spacing_mut().button_padding);
    let response = ui.add(egui::Button::selectable(on, "").min_size(vec2(19.0, 19.0)).small());
    ui.spacing_mut().button_padding = padding;
    let colours = theme::of(ui);
    let colour = if on || response.hovered() { colours.strong } else { colours.faint };
    paint_icon(ui.painter(), icon, response.rect.center(), colour);
    response
}

/// Shows a button that opens a menu. An arrow after its title says so.
pub fn drop_down(ui: &mut Ui, title: egui::Button<'_>, menu: impl FnOnce(&mut Ui)) -> Response {
    let (response, _) = MenuButton::from_button(title.right_text("  ")).ui(ui, menu);
    let centre = response.rect.right_center() - vec2(ui.spacing().button_padding.x + 4.0, 0.0);
    paint_icon(ui.painter(), Icon::Unfolded, centre, theme::of(ui).faint);
    response
}

/// Marks a menu item as a switch. If the switch is on, a tick is painted after its label.
pub fn mark_switch(ui: &Ui, item: &Response, label: &str, on: bool) {
    ui.ctx().accesskit_node_builder(item.id, |node| node.set_toggled(on.into()));
    if on {
        let font = egui::TextStyle::Button.resolve(ui.style());
        let colour = theme::of(ui).accent;
        let label_width = ui.painter().layout_no_wrap(label.to_owned(), font, colour).size().x;
        let centre = item.rect.left_center() + vec2(label_width + 16.0, 0.0);
        paint_icon(ui.painter(), Icon::Tick, centre, colour);
    }
}

pub fn paint_icon(painter: &Painter, icon: Icon, centre: Pos2, colour: Color32) {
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
        Icon::SeeThrough => {
            frame(-1.7, 7.5, 7.5);
            frame(1.7, 7.5, 7.5);
        }
        Icon::Isolate => {
            painter.circle_stroke(centre, 5.2, stroke);
            painter.circle_filled(centre, 2.2, colour);
        }
        Icon::Tick => line(&[(-4.5, 0.0), (-1.5, 3.5), (4.5, -4.0)]),
        Icon::Previous => line(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]),
        Icon::Unfolded => line(&[(-4.5, -2.0), (0.0, 2.5), (4.5, -2.0)]),
        Icon::Next => line(&[(-2.0, -4.5), (2.5, 0.0), (-2.0, 4.5)]),
    }
}

/// Shows a scrolled list of any length. Only the rows that are in view are laid out.
pub fn monospace_rows(
    ui: &mut Ui,
    area: egui::ScrollArea,
    count: usize,
    mut show_row: impl FnMut(&mut Ui, usize),
) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let height = ui.text_style_height(&egui::TextStyle::Monospace);
        area.show_rows(ui, height, count, |ui, rows| {
            for row in rows {
                show_row(ui, row);
            }
        });
    });
}

/// Shows a scrolled text that the user can select. If the text is empty, shows `placeholder`.
pub fn monospace_text(ui: &mut Ui, area: egui::ScrollArea, text: &str, placeholder: &str) {
    let lines: Vec<&str> = text.lines().collect();
    if lines.is_empty() {
        area.show(ui, |ui| ui.weak(placeholder));
        return;
    }
    monospace_rows(ui, area.hscroll(true), lines.len(), |ui, row| {
        let line = egui::RichText::new(lines[row]).monospace();
        ui.add(egui::Label::new(line).selectable(true).extend());
    });
}

/// Shows a section of the side panel. It starts open, and the user can collapse it.
pub fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    section_starting(ui, title, true, contents);
}

/// Does what [`section`] does, but the section starts open only if `open` is true.
pub fn section_starting(ui: &mut Ui, title: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(3.0);
    let heading = egui::RichText::new(title.to_uppercase()).small().color(theme::of(ui).faint);
    let header = egui::CollapsingHeader::new(heading.extra_letter_spacing(0.8))
        .id_salt((title, open))
        .default_open(open);
    ui.spacing_mut().indent = 14.0;
    let response = header.show_unindented(ui, contents).header_response;
    response.explained(&format!("{title} section"), "Collapse or expand this section");
}

/// Gives a text field the focus and selects all its text, so that typing replaces it.
pub fn focus_and_select_all(ui: &Ui, field: egui::Id, text: &str) {
    use egui::text::{CCursor, CCursorRange};
    let mut state = egui::TextEdit::load_state(ui.ctx(), field).unwrap_or_default();
    let all = CCursorRange::two(CCursor::default(), CCursor::end_of_str(text));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), field);
    ui.memory_mut(|memory| memory.request_focus(field));
}

/// Shows a field for typing a filter. It leaves Enter to its dialog.
pub fn search_field(ui: &mut Ui, text: &mut String, label: &str, hint: &str) -> Response {
    let field = egui::TextEdit::singleline(text).hint_text(hint).return_key(None);
    let response = ui.add(field.desired_width(f32::INFINITY));
    name(&response, label);
    response
}

/// Scrolls to a menu item that gets the focus, and closes the menu if the item is chosen, which
/// egui does only for the mouse. Returns whether it is chosen.
pub fn finish_menu_item(ui: &Ui, item: &Response) -> bool {
    if item.gained_focus() {
        item.scroll_to_me(None);
    }
    if item.clicked() {
        ui.close();
    }
    item.clicked()
}

/// Scrolls with the arrows, Page Up and Page Down, and with Home and End if `takes_ends` is true.
/// Call this inside a scroll area of this height, or just before it.
pub fn scroll_by_keys(ui: &Ui, height: f32, takes_ends: bool) {
    use egui::Key::{ArrowDown, ArrowUp, End, Home, PageDown, PageUp};
    const LINE: f32 = 40.0;
    let whole = if takes_ends { 1e6 } else { 0.0 };
    for (up, down, step) in
        [(ArrowUp, ArrowDown, LINE), (PageUp, PageDown, height - LINE), (Home, End, whole)]
    {
        let presses =
            ui.input(|input| input.num_presses(up) as f32 - input.num_presses(down) as f32);
        if presses != 0.0 {
            ui.scroll_with_delta_animation(
                vec2(0.0, presses * step),
                egui::style::ScrollAnimation::none(),
            );
            ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }
    }
}
