//! Draws the blocks of a page.

use eframe::egui::{self, Align, Frame, Label, Layout, Rect, RichText, Ui, vec2};
use egui_commonmark::{CommonMarkCache, CommonMarkViewer};

use super::blocks::{Block, Row};
use crate::app::theme;

const COLUMN_GAP: f32 = 12.0;

/// Returns the area that the block takes.
pub fn block(ui: &mut Ui, block: &Block, is_marked: bool, cache: &mut CommonMarkCache) -> Rect {
    let colours = theme::of(ui);
    let mut frame = Frame::NONE.inner_margin(egui::Margin::symmetric(6, 4));
    if is_marked && !matches!(block, Block::Heading(..)) {
        frame = frame.fill(colours.selection.gamma_multiply(0.6));
    } else if matches!(block, Block::Code(_)) {
        frame = frame.fill(colours.editor);
    }
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        match block {
            Block::Heading(level, title) => {
                let (space, size) = if *level == 1 { (0.0, 22.0) } else { (12.0, 17.0) };
                ui.add_space(space);
                ui.label(RichText::new(title).size(size).strong());
            }
            Block::Prose(text) => _ = CommonMarkViewer::new().show(ui, cache, text),
            Block::Code(text) => _ = ui.add(Label::new(RichText::new(text).monospace()).wrap()),
            Block::Row(cells) => row(ui, cells, cache),
        }
    });
    let area = shown.response.rect;
    if matches!(block, Block::Row(_)) {
        ui.painter().hline(area.x_range(), area.bottom(), ui.visuals().noninteractive().bg_stroke);
    }
    area
}

/// The tables of `egui_commonmark` do not wrap their cells, so each cell is drawn by itself.
fn row(ui: &mut Ui, row: &Row, cache: &mut CommonMarkCache) {
    let width = ui.available_width() - COLUMN_GAP * row.shares.len() as f32;
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = COLUMN_GAP;
        for (cell, share) in row.cells.iter().zip(&row.shares) {
            let size = vec2((width * share).max(1.0), 0.0);
            ui.allocate_ui_with_layout(size, Layout::top_down(Align::Min), |ui| {
                ui.set_width(size.x);
                if row.is_header {
                    ui.add(Label::new(RichText::new(super::blocks::plain(cell)).strong()).wrap());
                } else if cell.contains(['`', '[', '*', '\\']) {
                    CommonMarkViewer::new().show(ui, cache, cell);
                } else {
                    ui.add(Label::new(cell).wrap());
                }
            });
        }
    });
}
