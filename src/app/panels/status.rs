//! The status panel: the messages, the problems, the probe and the listings of a compile.

use eframe::egui::{self, Label, RichText, ScrollArea, Ui};

use super::links::{diagnostic_link, link_to};
use super::probe_tab;
use super::problems::{self, one_line};
use crate::app::state::Workspace;
use crate::app::state::status_log::Lifetime;
use crate::app::theme;
use crate::app::widgets::{Explained, close_button, monospace_rows, monospace_text};
use crate::base::{Severity, file_name, folded};
use crate::model::Model;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StatusTab {
    #[default]
    Status,
    Problems,
    Probe,
    Xref,
    Expanded,
    Printed,
}

/// Each tab with its name and its tooltip.
const TABS: [(StatusTab, &str, &str); 6] = [
    (StatusTab::Status, "Status", "The last compile, and the result of the last action"),
    (StatusTab::Problems, "Problems", "Every error and warning"),
    (
        StatusTab::Probe,
        "Probe",
        "What you have clicked, or else the point at the crosshair, and the text that made it",
    ),
    (StatusTab::Xref, "Xref", "How each instruction was understood"),
    (StatusTab::Expanded, "Expanded", "The text after its macros have run"),
    (StatusTab::Printed, "Printed", "What the file's Lua printed"),
];

/// The room that a separator takes in a row, with its gaps.
const SEPARATOR_WIDTH: f32 = 14.0;

#[derive(Default)]
pub struct StatusPanel {
    pub tab: StatusTab,
}

impl StatusPanel {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let model = workspace.active.model().cloned();
        let model = model.as_deref();
        // A message must not go unseen behind another tab.
        if workspace.status.take_has_new_problem() {
            self.tab = StatusTab::Status;
        }
        ui.add_space(2.0);
        let has_summary = ui.horizontal(|ui| self.tab_row(ui, model)).inner;
        let area = ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .id_salt(self.tab as u8);
        ui.spacing_mut().item_spacing.y = 2.0;
        match self.tab {
            StatusTab::Status => {
                area.stick_to_bottom(true).show(ui, |ui| {
                    if let Some(model) = model.filter(|_| !has_summary) {
                        ui.label(summary(ui, model));
                    }
                    status(ui, model, workspace);
                });
            }
            StatusTab::Problems => area.show(ui, |ui| all_problems(ui, model, workspace)).inner,
            StatusTab::Probe => area.show(ui, |ui| probe_tab::show(ui, workspace)).inner,
            StatusTab::Xref => listing(ui, area, model, workspace),
            StatusTab::Expanded => {
                let text = model.map(Model::expanded_text).unwrap_or_default();
                monospace_text(ui, area, &text, "The file has no macros and no Lua.");
            }
            StatusTab::Printed => {
                let text = model.map_or("", |model| &model.printed);
                monospace_text(ui, area, text, "What the file's Lua prints is shown here.");
            }
        }
    }

    /// Shows the tabs, and the summary of the compile if it fits beside them. Returns whether it does.
    fn tab_row(&mut self, ui: &mut Ui, model: Option<&Model>) -> bool {
        for (tab, name, tooltip) in TABS {
            let count = match (tab, model) {
                (StatusTab::Problems, Some(model)) => model.diagnostics.len(),
                (StatusTab::Printed, Some(model)) => model.printed.lines().count(),
                _ => 0,
            };
            let title = if count == 0 { name.to_owned() } else { format!("{name} ({count})") };
            ui.selectable_value(&mut self.tab, tab, title)
                .explained(&format!("{name} tab"), tooltip);
        }
        let Some(model) = model else { return false };
        let extend = Some(egui::TextWrapMode::Extend);
        let text = egui::WidgetText::from(summary(ui, model));
        let line = text.into_galley(ui, extend, f32::INFINITY, egui::TextStyle::Body);
        let fits = line.size().x + SEPARATOR_WIDTH <= ui.available_width();
        if fits {
            ui.separator();
            ui.add(Label::new(line));
        }
        fits
    }
}

fn summary(ui: &Ui, model: &Model) -> RichText {
    let worst = model.diagnostics.iter().map(|problem| problem.severity).min();
    RichText::new(model.summary_line())
        .color(theme::of(ui).severity(worst.unwrap_or(Severity::Note)))
}

/// The standing facts come first. The messages come last, where the panel has scrolled to.
fn status(ui: &mut Ui, model: Option<&Model>, workspace: &mut Workspace) {
    const PROBLEMS_SHOWN: usize = 3;
    for note in workspace.array.grid_notes() {
        ui.weak(&note.message);
    }
    if let Some(model) = model {
        defined_grid(ui, model, workspace);
        other_sources(ui, model, workspace);
        for problem in folded(&model.diagnostics).iter().take(PROBLEMS_SHOWN) {
            problems::show(ui, problem, workspace);
        }
    }
    messages(ui, workspace);
}

/// Describes the file's `pa_define`, and says so if the array has another grid.
fn defined_grid(ui: &mut Ui, model: &Model, workspace: &mut Workspace) {
    let Some(defined) = model.grid.as_ref().filter(|_| !model.has_errors()) else { return };
    ui.weak(format!("pa_define: {}", defined.description()));
    let has_other_grid =
        workspace.array.snapshot().is_some_and(|snapshot| snapshot.array().grid() != defined);
    if has_other_grid && workspace.activity().is_none() {
        ui.horizontal_wrapped(|ui| {
            ui.weak("The array has a different grid.");
            let label = "Use the grid of pa_define";
            if ui
                .link(label)
                .explained(label, "Start a new array with only this file in it")
                .clicked()
            {
                workspace.open(&model.path);
            }
        });
    }
}

fn other_sources(ui: &mut Ui, model: &Model, workspace: &mut Workspace) {
    let Some(others @ [_, ..]) = model.sources.get(1..) else { return };
    ui.horizontal_wrapped(|ui| {
        ui.weak("The file also reads:");
        for source in others {
            let name = file_name(&source.path);
            if ui.link(&name).explained(&name, "Open it in a tab").clicked() {
                workspace.show(&source.path);
            }
        }
    });
}

fn messages(ui: &mut Ui, workspace: &mut Workspace) {
    let mut dismissed = None;
    let messages: Vec<_> = workspace
        .status
        .messages()
        .map(|(message, lifetime)| (message.clone(), lifetime))
        .collect();
    for (index, (message, lifetime)) in messages.iter().enumerate() {
        let text = RichText::new(one_line(message)).color(theme::of(ui).severity(message.severity));
        if *lifetime == Lifetime::UntilNextChange {
            diagnostic_link(ui, text, message, workspace);
            continue;
        }
        ui.horizontal(|ui| {
            if close_button(ui, &format!("Dismiss message {}", index + 1)).clicked() {
                dismissed = Some(index);
            }
            diagnostic_link(ui, text, message, workspace);
        });
    }
    if let Some(index) = dismissed {
        workspace.status.dismiss(index);
    }
}

fn all_problems(ui: &mut Ui, model: Option<&Model>, workspace: &mut Workspace) {
    let diagnostics = model.map_or(&[][..], |model| &model.diagnostics);
    if diagnostics.is_empty() {
        ui.weak("No problems.");
    }
    for problem in folded(diagnostics) {
        problems::show(ui, &problem, workspace);
    }
}

fn listing(ui: &mut Ui, area: ScrollArea, model: Option<&Model>, workspace: &mut Workspace) {
    /// The room for a colon, a line number and a gap after a file's name.
    const LINE_NUMBER_WIDTH: usize = 6;
    let Some((model, lines)) = model.and_then(|model| Some((model, model.xref.as_ref()?))) else {
        area.show(ui, |ui| ui.weak("Tick Xref to list how each instruction was understood."));
        return;
    };
    let name_widths = model.sources.iter().map(|source| file_name(&source.path).chars().count());
    let width = name_widths.max().unwrap_or_default() + LINE_NUMBER_WIDTH;
    monospace_rows(ui, area.hscroll(true), lines.len(), |ui, row| {
        let line = &lines[row];
        let colours = theme::of(ui);
        let font = egui::TextStyle::Monospace.resolve(ui.style());
        let place =
            format!("{:width$}{}", line.location.span.short_name(), "  ".repeat(line.depth));
        let remark = format!("   {}", line.remark);
        let mut text = egui::text::LayoutJob::default();
        for (part, colour) in
            [(&place, colours.faint), (&line.text, colours.text), (&remark, colours.syntax.comment)]
        {
            text.append(part, 0.0, egui::TextFormat::simple(font.clone(), colour));
        }
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        link_to(ui, text, &line.location.span, workspace);
    });
}
