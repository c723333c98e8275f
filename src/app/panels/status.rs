//! The status panel: the compile summary and the log, the problems, and the listing.

use eframe::egui::{self, CursorIcon, Label, RichText, ScrollArea, Sense, Ui};

use super::{monospace_rows, monospace_text, name};
use crate::app::{App, theme};
use crate::model::Model;
use crate::source::{Diagnostic, Severity, Span, file_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatusTab {
    Status,
    Problems,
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
            let count =
                if problems.is_empty() { String::new() } else { format!(" ({})", problems.len()) };
            for (tab, title) in [
                (StatusTab::Status, "Status".to_owned()),
                (StatusTab::Problems, format!("Problems{count}")),
                (StatusTab::Xref, "Xref".to_owned()),
                (StatusTab::Expanded, "Expanded".to_owned()),
                (
                    StatusTab::Printed,
                    if printed == 0 {
                        "Printed".to_owned()
                    } else {
                        format!("Printed ({printed})")
                    },
                ),
            ] {
                name(
                    &ui.selectable_value(&mut self.status_tab, tab, title),
                    &format!("{tab:?} tab"),
                );
            }
            ui.separator();
            if let Some(model) = &report {
                let worst =
                    problems.iter().map(|problem| problem.severity).min().unwrap_or(Severity::Note);
                ui.add(
                    Label::new(RichText::new(model.verdict()).color(theme::severity(worst)))
                        .truncate(),
                );
            }
        });
        let area = ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .id_salt(self.status_tab as u8);
        match self.status_tab {
            StatusTab::Status => {
                area.stick_to_bottom(true).show(ui, |ui| self.status(ui, report.as_deref())).inner
            }
            StatusTab::Problems => area.show(ui, |ui| self.problems(ui, problems)).inner,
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
            ui.colored_label(theme::severity(message.severity), text);
        }
        let Some(model) = model else { return };
        model.diagnostics.iter().take(PROBLEMS_SHOWN).for_each(|problem| self.problem(ui, problem));
        if !model.has_errors() {
            ui.weak(model.grid.as_ref().map_or("No pa_define.".to_owned(), |grid| {
                format!("pa_define: {}", grid.description())
            }));
        }
        if model.sources.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                ui.weak("It also reads:");
                for source in &model.sources[1..] {
                    if ui.link(file_name(&source.path)).on_hover_text("Open it in a tab").clicked()
                    {
                        self.workspace.go_to(&source.path, 1, 1);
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
        let text = RichText::new(format!("{place}{}{hint}", problem.message))
            .color(theme::severity(problem.severity));
        self.place_link(ui, Label::new(text), problem.origin().map(|origin| &origin.span));
        for step in problem.origin().into_iter().flat_map(|origin| origin.steps()) {
            let text =
                RichText::new(format!("      {} {}", step.relation, step.origin.span.short_name()))
                    .weak();
            self.place_link(ui, Label::new(text), Some(&step.origin.span));
        }
    }

    /// A line that jumps to its place when clicked.
    fn place_link(&mut self, ui: &mut Ui, label: Label, span: Option<&Span>) {
        let response = ui.add(label.sense(Sense::click()));
        if let Some(span) =
            span.filter(|_| response.on_hover_cursor(CursorIcon::PointingHand).clicked())
        {
            self.workspace.go_to(span.path(), span.line(), span.column());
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
                (&place, theme::FAINT),
                (&line.text, theme::TEXT),
                (&format!("   {}", line.remark), theme::syntax::COMMENT),
            ] {
                text.append(part, 0.0, egui::TextFormat::simple(font.clone(), colour));
            }
            self.place_link(ui, Label::new(text).extend(), Some(&line.origin.span));
        });
    }
}
