//! The status panel: the compile summary and the log, the problems, and the listing.

use eframe::egui::{self, CursorIcon, Label, RichText, ScrollArea, Sense, Ui};

use crate::app::widgets::{Explained, monospace_rows, monospace_text};
use crate::app::{App, theme};
use crate::model::Model;
use crate::source::{Diagnostic, Origin, Severity, Span, file_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatusTab {
    Status,
    Problems,
    Probe,
    Xref,
    Expanded,
    Printed,
}

impl App {
    pub fn status_panel(&mut self, ui: &mut Ui) {
        let report = self.workspace.report.clone();
        let problems = report.as_deref().map_or(&[][..], |model| &model.diagnostics);
        let printed = report.as_deref().map_or(0, |model| model.printed.lines().count());
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            for (tab, count, tooltip) in [
                (StatusTab::Status, 0, "The last compile, and what was done"),
                (StatusTab::Problems, problems.len(), "Every error and warning"),
                (StatusTab::Probe, 0, "The point at the crosshair, and the text that made it"),
                (StatusTab::Xref, 0, "How each instruction was understood"),
                (StatusTab::Expanded, 0, "What the macros came to"),
                (StatusTab::Printed, printed, "What the file's Lua printed"),
            ] {
                let title =
                    if count == 0 { format!("{tab:?}") } else { format!("{tab:?} ({count})") };
                ui.selectable_value(&mut self.status_tab, tab, title)
                    .explained(&format!("{tab:?} tab"), tooltip);
            }
            ui.separator();
            if let Some(model) = &report {
                let worst =
                    problems.iter().map(|problem| problem.severity).min().unwrap_or(Severity::Note);
                ui.add(
                    Label::new(RichText::new(model.verdict()).color(theme::of(ui).severity(worst)))
                        .truncate(),
                );
            }
        });
        let area = ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .id_salt(self.status_tab as u8);
        ui.spacing_mut().item_spacing.y = 2.0;
        match self.status_tab {
            StatusTab::Status => {
                area.stick_to_bottom(true).show(ui, |ui| self.status(ui, report.as_deref())).inner
            }
            StatusTab::Problems => area.show(ui, |ui| self.problems(ui, problems)).inner,
            StatusTab::Probe => area.show(ui, |ui| self.probe(ui)).inner,
            StatusTab::Xref => self.listing(ui, area, report.as_deref()),
            StatusTab::Expanded => {
                let text = report.as_deref().map(Model::expanded_text).unwrap_or_default();
                monospace_text(ui, area, &text, "The file has no macros and no Lua.");
            }
            StatusTab::Printed => {
                let text = report.as_deref().map_or("", |model| &model.printed);
                monospace_text(ui, area, text, "What the file's Lua prints is shown here.");
            }
        }
    }

    fn problems(&mut self, ui: &mut Ui, problems: &[Diagnostic]) {
        if problems.is_empty() {
            ui.weak("No problems.");
        }
        problems.iter().for_each(|problem| self.problem(ui, problem));
    }

    fn status(&mut self, ui: &mut Ui, model: Option<&Model>) {
        const PROBLEMS_SHOWN: usize = 3;
        for message in &self.workspace.log {
            let text = if message.severity == Severity::Note {
                message.message.clone()
            } else {
                message.to_string()
            };
            ui.colored_label(theme::of(ui).severity(message.severity), text);
        }
        let Some(model) = model else { return };
        model.diagnostics.iter().take(PROBLEMS_SHOWN).for_each(|problem| self.problem(ui, problem));
        if !model.has_errors() && model.scene.tree.is_none() && !model.findings.lacks_geometry {
            ui.weak(model.grid.as_ref().map_or("No pa_define.".to_owned(), |grid| {
                format!("pa_define: {}", grid.description())
            }));
        }
        let shown = self.workspace.picture.as_ref().map(|picture| picture.array.grid());
        if self.workspace.activity().is_none()
            && !model.has_errors()
            && model.grid.as_ref().zip(shown).is_some_and(|(defined, shown)| defined != shown)
        {
            ui.horizontal_wrapped(|ui| {
                ui.weak("The array is another one, and does not follow pa_define.");
                let link =
                    ui.link("Follow it again").explained("Follow it again", "Open the file anew");
                if link.clicked() {
                    self.workspace.open(&model.path);
                }
            });
        }
        if model.sources.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                ui.weak("It also reads:");
                for source in &model.sources[1..] {
                    let name = file_name(&source.path);
                    if ui.link(&name).explained(&name, "Open it in a tab").clicked() {
                        self.workspace.show(&source.path);
                    }
                }
            });
        }
    }

    fn problem(&mut self, ui: &mut Ui, problem: &Diagnostic) {
        let place = match (problem.origin(), problem.path()) {
            (Some(origin), _) => format!("{}:{}  ", origin.span.short_name(), origin.span.column()),
            (None, path) => path.map(|path| file_name(path) + "  ").unwrap_or_default(),
        };
        let hint = problem.hint.as_ref().map(|hint| format!(": {hint}")).unwrap_or_default();
        let (text, colour) =
            (format!("{place}{}{hint}", problem.message), theme::of(ui).severity(problem.severity));
        match problem.origin() {
            Some(origin) => {
                self.place_link(ui, RichText::new(text).color(colour), &origin.span);
                self.chain(ui, origin);
            }
            None => drop(ui.colored_label(colour, text)),
        }
    }

    /// The includes, calls and loop passes that led to a place.
    pub(super) fn chain(&mut self, ui: &mut Ui, origin: &Origin) {
        for step in origin.steps() {
            let text = format!("      {} {}", step.relation, step.origin.span.short_name());
            self.place_link(ui, RichText::new(text).weak(), &step.origin.span);
        }
    }

    /// A line that jumps to its place when clicked.
    pub(super) fn place_link(
        &mut self,
        ui: &mut Ui,
        text: impl Into<egui::WidgetText>,
        span: &Span,
    ) {
        let response = ui.add(Label::new(text).sense(Sense::click()));
        if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text("Go there").clicked() {
            self.workspace.go_to_span(span);
        }
    }

    fn listing(&mut self, ui: &mut Ui, area: ScrollArea, model: Option<&Model>) {
        let Some(lines) = model.and_then(|model| model.xref.as_ref()) else {
            area.show(ui, |ui| ui.weak("Tick Xref to list how each instruction was understood."));
            return;
        };
        let sources = model.iter().flat_map(|model| &model.sources);
        let width =
            sources.map(|source| file_name(&source.path).chars().count()).max().unwrap_or_default()
                + 6;
        monospace_rows(ui, area.hscroll(true), lines.len(), |ui, row| {
            let line = &lines[row];
            let mut text = egui::text::LayoutJob::default();
            let font = egui::TextStyle::Monospace.resolve(ui.style());
            let place =
                format!("{:width$}{}", line.origin.span.short_name(), "  ".repeat(line.depth));
            for (part, colour) in [
                (&place, theme::of(ui).faint),
                (&line.text, theme::of(ui).text),
                (&format!("   {}", line.remark), theme::of(ui).syntax.comment),
            ] {
                text.append(part, 0.0, egui::TextFormat::simple(font.clone(), colour));
            }
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            self.place_link(ui, text, &line.origin.span);
        });
    }
}
