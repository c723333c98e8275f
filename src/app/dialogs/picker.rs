//! A list to choose from by typing a few letters. The command palette and the list of tabs are such lists.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Key, Modifiers, ScrollArea, TextFormat, TextStyle, Ui};

use super::widgets::heading;
use crate::app::commands::Request;
use crate::app::theme;
use crate::app::widgets::{name, search_field};

const ROW_HEIGHT: f32 = 24.0;
const MAX_ROWS_IN_VIEW: usize = 13;

pub struct PickItem {
    label: String,
    /// Fainter text that follows the label. The filter searches it too.
    detail: String,
    /// The name of the keys that do the same, or an empty string.
    keys: String,
    /// `None` if the item cannot be chosen at present.
    request: Option<Request>,
}

impl PickItem {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, request: Request) -> Self {
        let request = Some(request);
        Self { label: label.into(), detail: detail.into(), keys: String::new(), request }
    }

    pub fn with_keys(self, keys: String) -> Self {
        Self { keys, ..self }
    }

    /// An item that is not enabled is listed in grey, and cannot be chosen.
    pub fn enabled(self, is_enabled: bool) -> Self {
        Self { request: self.request.filter(|_| is_enabled), ..self }
    }

    /// Says how well the item matches a filter in lower case. The best rank is 0, and `None` is no match.
    fn rank(&self, filter: &str) -> Option<u8> {
        let label = self.label.to_lowercase();
        let has_all_words = |text: &str| filter.split_whitespace().all(|word| text.contains(word));
        if label.trim_end_matches('…') == filter {
            Some(0)
        } else if label.trim_start().starts_with(filter) {
            Some(1)
        } else if has_all_words(&label) {
            Some(2)
        } else {
            has_all_words(&format!("{label} {}", self.detail.to_lowercase())).then_some(3)
        }
    }

    fn show(&self, ui: &mut Ui, is_marked: bool) -> egui::Response {
        let colours = theme::of(ui);
        let format = |style: TextStyle, colour| TextFormat {
            valign: egui::Align::Center,
            ..TextFormat::simple(style.resolve(ui.style()), colour)
        };
        let mut text = LayoutJob::default();
        text.append(&self.label, 0.0, format(TextStyle::Button, colours.strong));
        let detail_colour = if is_marked { colours.text } else { colours.faint };
        text.append(&self.detail, 12.0, format(TextStyle::Small, detail_colour));
        let button = egui::Button::selectable(is_marked, text)
            .right_text(&self.keys)
            .truncate()
            .min_size(egui::vec2(ui.available_width(), ROW_HEIGHT));
        let response = ui.add_enabled(self.request.is_some(), button);
        name(&response, &self.label);
        response
    }
}

pub struct Picker {
    title: String,
    items: Vec<PickItem>,
    filter: String,
    /// The indices of the items that match the filter, best first.
    matches: Vec<usize>,
    /// The row that Enter chooses.
    marked: usize,
    /// The list must scroll to the marked row.
    reveals_mark: bool,
}

impl Picker {
    pub fn new(title: impl Into<String>, items: Vec<PickItem>) -> Self {
        let matches = (0..items.len()).collect();
        let filter = String::new();
        Self { title: title.into(), items, filter, matches, marked: 0, reveals_mark: true }
    }

    /// Starts with the mark on this item, and not on the first.
    pub fn marking(self, index: usize) -> Self {
        Self { marked: index.min(self.items.len().saturating_sub(1)), ..self }
    }

    /// Returns the request of the item that is chosen, and then closes the dialog.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Request> {
        heading(ui, &self.title);
        self.move_mark(ui);
        let is_entered = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        let field = search_field(ui, &mut self.filter, "Filter", "Type to filter the list");
        if !field.has_focus() {
            field.request_focus();
        }
        if field.changed() {
            self.apply_filter();
        }
        let row = self.list(ui).or(is_entered.then_some(self.marked))?;
        let request = self.items[*self.matches.get(row)?].request.take()?;
        ui.close();
        Some(request)
    }

    fn apply_filter(&mut self) {
        let filter = self.filter.trim().to_lowercase();
        self.matches = (0..self.items.len()).collect();
        if !filter.is_empty() {
            let ranks: Vec<_> = self.items.iter().map(|item| item.rank(&filter)).collect();
            self.matches.retain(|index| ranks[*index].is_some());
            self.matches.sort_by_key(|index| ranks[*index]);
        }
        self.marked = 0;
        self.reveals_mark = true;
    }

    /// The arrows go round at the ends of the list. Page Up and Page Down stop there.
    fn move_mark(&mut self, ui: &Ui) {
        let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        let count = self.matches.len().max(1);
        let mut row = self.marked + presses(Key::ArrowDown) + presses(Key::ArrowUp) * (count - 1);
        row = (row % count + presses(Key::PageDown) * MAX_ROWS_IN_VIEW).min(count - 1);
        row = row.saturating_sub(presses(Key::PageUp) * MAX_ROWS_IN_VIEW);
        self.reveals_mark |= row != self.marked;
        self.marked = row;
    }

    /// Returns the row that is clicked.
    fn list(&mut self, ui: &mut Ui) -> Option<usize> {
        // The height does not follow the filter, so that the field stays in its place.
        let height = self.items.len().clamp(1, MAX_ROWS_IN_VIEW) as f32 * ROW_HEIGHT;
        let height = height.min(0.6 * ui.ctx().content_rect().height());
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        area.auto_shrink(false).show_rows(ui, ROW_HEIGHT, self.matches.len(), |ui, rows| {
            if !ui.is_sizing_pass() && std::mem::take(&mut self.reveals_mark) {
                let top = ui.cursor().top() + (self.marked as f32 - rows.start as f32) * ROW_HEIGHT;
                let row =
                    egui::Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + ROW_HEIGHT);
                ui.scroll_to_rect_animation(row, None, egui::style::ScrollAnimation::none());
            }
            if self.matches.is_empty() {
                ui.weak("Nothing matches.");
            }
            for row in rows {
                if self.items[self.matches[row]].show(ui, row == self.marked).clicked() {
                    clicked = Some(row);
                }
            }
        });
        clicked
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::commands::Command;

    #[test]
    fn a_match_in_the_label_comes_before_a_match_in_the_detail() {
        let items = [
            ("Quit", "Save first"),
            ("Autosave", ""),
            ("Save As…", ""),
            ("Save…", ""),
            ("Fit", ""),
        ];
        let items =
            items.map(|(label, detail)| PickItem::new(label, detail, Request::Run(Command::Fit)));
        let mut picker = Picker::new("", items.into());
        for (filter, expected) in
            [("SAVE", &[3, 2, 1, 0][..]), ("as sa", &[2]), ("", &[0, 1, 2, 3, 4])]
        {
            picker.filter = filter.to_owned();
            picker.apply_filter();
            assert_eq!(picker.matches, expected);
        }
    }
}
