//! The help: the pages of `docs/` and a list of the keys, with a search.

mod blocks;
mod drawing;
mod keys;
mod pages;
#[cfg(test)]
mod tests;

use eframe::egui::style::ScrollAnimation;
use eframe::egui::{self, Align, Key, Layout, Modifiers, ScrollArea, Ui, vec2};
use egui_commonmark::CommonMarkCache;

pub use pages::{KEYS_PAGE, link_for_cursor};

use super::widgets::{Explained, button, scroll_by_keys, search_field};
use blocks::Block;

const LIST_WIDTH: f32 = 190.0;
const MAX_RESULTS: usize = 100;

struct Page {
    title: &'static str,
    file: &'static str,
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Place {
    page: usize,
    block: usize,
}

pub struct Help {
    pages: Vec<Page>,
    place: Place,
    /// The page must scroll to the place, and the list to its entry.
    reveals_place: bool,
    /// The places that Back leads to.
    history: Vec<Place>,
    search: String,
    /// What the search has found, each with its label.
    results: Vec<(Place, String)>,
    cache: CommonMarkCache,
}

impl Help {
    /// Opens the help at a link such as `lua.md#macros`. An empty link gives the start page.
    pub fn at(link: &str, context: &egui::Context) -> Self {
        let page = |title, file, text: &str| Page { title, file, blocks: blocks::parse(text) };
        let mut pages: Vec<Page> =
            pages::DOCS.iter().map(|(title, file, text)| page(*title, *file, text)).collect();
        pages.insert(1, page("Keys", KEYS_PAGE, &keys::page(context)));
        let mut cache = CommonMarkCache::default();
        for block in pages.iter().flat_map(|page| &page.blocks) {
            for link in blocks::links(&block.markdown()) {
                cache.add_link_hook(link);
            }
        }
        let mut help = Self {
            pages,
            place: Place::default(),
            reveals_place: true,
            history: Vec::new(),
            search: String::new(),
            results: Vec::new(),
            cache,
        };
        help.place = help.resolve(link).unwrap_or_default();
        help
    }

    /// Finds the target of a link on the present page.
    fn resolve(&self, link: &str) -> Option<Place> {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let page = match file {
            "" => self.place.page,
            _ => self.pages.iter().position(|page| page.file == file)?,
        };
        let is_target =
            |block: &Block| anchor.is_empty() || block.anchor().as_deref() == Some(anchor);
        Some(Place { page, block: self.pages[page].blocks.iter().position(is_target)? })
    }

    fn go_to(&mut self, place: Place) {
        if place != self.place {
            self.history.push(self.place);
        }
        self.place = place;
        self.reveals_place = true;
    }

    fn go_back(&mut self) {
        if let Some(place) = self.history.pop() {
            self.place = place;
            self.reveals_place = true;
        }
    }

    /// Lists the blocks that hold every word. Headings and entries that are named so come first.
    fn run_search(&mut self) {
        let wanted = self.search.trim().to_lowercase();
        let mut found = Vec::new();
        for (page_index, page) in self.pages.iter().enumerate() {
            for (index, block) in page.blocks.iter().enumerate() {
                let text = blocks::plain(&block.markdown());
                let lower_case = text.to_lowercase();
                if wanted.is_empty()
                    || !wanted.split_whitespace().all(|word| lower_case.contains(word))
                {
                    continue;
                }
                let is_named = block.anchor().is_some_and(|anchor| anchor == wanted);
                let rank = (
                    !is_named,
                    !matches!(block, Block::Heading(..)),
                    !lower_case.contains(&wanted),
                );
                let start: String = text.chars().take(60).collect();
                let place = Place { page: page_index, block: index };
                found.push((rank, place, format!("{}: {start}", page.title)));
            }
        }
        found.sort_by_key(|(rank, ..)| *rank);
        found.truncate(MAX_RESULTS);
        self.results = found.into_iter().map(|(_, place, label)| (place, label)).collect();
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.take_keys(ui);
        let height = (ui.ctx().content_rect().height() - 140.0).max(100.0);
        ui.horizontal(|ui| self.top_row(ui));
        ui.horizontal_top(|ui| {
            let column = Layout::top_down_justified(Align::Min);
            ui.allocate_ui_with_layout(vec2(LIST_WIDTH, height), column, |ui| {
                self.list(ui, height);
            });
            let size = vec2(ui.available_width(), height);
            ui.allocate_ui_with_layout(size, Layout::top_down(Align::Min), |ui| {
                self.page(ui, height);
            });
        });
    }

    fn take_keys(&mut self, ui: &Ui) {
        let is_pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if is_pressed(Modifiers::ALT, Key::ArrowLeft) {
            self.go_back();
        }
        for (key, step) in [(Key::PageDown, 1), (Key::PageUp, self.pages.len() - 1)] {
            if is_pressed(Modifiers::COMMAND, key) {
                self.go_to(Place { page: (self.place.page + step) % self.pages.len(), block: 0 });
            }
        }
        let count = self.results.len();
        for (key, step) in [(Key::ArrowDown, 1), (Key::ArrowUp, count.saturating_sub(1))] {
            if count > 0 && is_pressed(Modifiers::NONE, key) {
                let shown = self.results.iter().position(|(place, _)| *place == self.place);
                self.place = self.results[shown.map_or(0, |index| (index + step) % count)].0;
                self.reveals_place = true;
            }
        }
    }

    fn top_row(&mut self, ui: &mut Ui) {
        let back = ui.add_enabled(!self.history.is_empty(), egui::Button::new("Back"));
        if back.explained("Back", "Go to the place that was shown before (Alt+Left)").clicked() {
            self.go_back();
        }
        let field_size = vec2(ui.available_width() - 64.0, ui.spacing().interact_size.y);
        let was_searching = !self.results.is_empty();
        let hint = "Type to search all pages";
        let field =
            ui.allocate_ui(field_size, |ui| search_field(ui, &mut self.search, "Search", hint));
        let field = field.inner;
        if field.changed() {
            self.run_search();
            if let Some((first, _)) = self.results.first() {
                // Back leads to where the search began, and not through each letter's result.
                self.history.extend((!was_searching).then_some(self.place));
                self.place = *first;
                self.reveals_place = true;
            }
        }
        if field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            self.search.clear();
            self.results.clear();
        }
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        if button(ui, "Close", "Close the help (Esc)").clicked() {
            ui.close();
        }
    }

    /// Shows the results of the search, or else the pages.
    fn list(&mut self, ui: &mut Ui, height: f32) {
        let mut chosen = None;
        // Tab passes the entries by, to reach the page's links. The list has keys of its own.
        let mut entry = |ui: &mut Ui, label: &str, place: Place, is_shown: bool| {
            let button = egui::Button::selectable(is_shown, label).sense(egui::Sense::CLICK);
            let response = ui.add(button.truncate());
            if is_shown && self.reveals_place {
                response.scroll_to_me_animation(None, ScrollAnimation::none());
            }
            if response.clicked() {
                chosen = Some(place);
            }
        };
        scroll_area(height).id_salt("list").show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if self.search.trim().is_empty() {
                for (index, page) in self.pages.iter().enumerate() {
                    entry(
                        ui,
                        page.title,
                        Place { page: index, block: 0 },
                        index == self.place.page,
                    );
                }
            } else if self.results.is_empty() {
                ui.weak("Nothing was found.");
            }
            for (place, label) in &self.results {
                entry(ui, label, *place, *place == self.place);
            }
        });
        if let Some(place) = chosen {
            self.go_to(place);
        }
    }

    fn page(&mut self, ui: &mut Ui, height: f32) {
        let reveals_place = !ui.is_sizing_pass() && std::mem::take(&mut self.reveals_place);
        let mut followed = None;
        scroll_area(height).id_salt(("page", self.place.page)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.set_max_width(ui.available_width() - 8.0);
            scroll_by_keys(ui, height, self.search.is_empty());
            for (index, block) in self.pages[self.place.page].blocks.iter().enumerate() {
                let is_target = index == self.place.block;
                let area = drawing::block(ui, block, is_target, &mut self.cache);
                if is_target && reveals_place {
                    let with_lead = area.expand2(vec2(0.0, 60.0));
                    ui.scroll_to_rect_animation(
                        with_lead,
                        Some(Align::Min),
                        ScrollAnimation::none(),
                    );
                }
                // Each block forgets the clicks on the one before, so they are read after each.
                let clicked = self.cache.link_hooks().iter().find(|(_, is_clicked)| **is_clicked);
                followed = followed.take().or(clicked.map(|(link, _)| link.clone()));
            }
        });
        if let Some(place) = followed.and_then(|link| self.resolve(&link)) {
            self.go_to(place);
            ui.ctx().request_repaint();
        }
    }
}

fn scroll_area(height: f32) -> ScrollArea {
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false)
}
