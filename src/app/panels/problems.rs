//! Shows the errors, warnings and notes of a compile.

use eframe::egui::{CollapsingHeader, RichText, Ui};

use super::links::{chain, diagnostic_link};
use crate::app::state::Workspace;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::base::wording::{number, with_commas};
use crate::base::{Diagnostic, Folded, Remedy, file_name};

/// The most lines that unfolding shows. Each of them is laid out in every frame.
const MAX_UNFOLDED: usize = 500;

/// Shows a diagnostic. If others are folded into it, a click unfolds them.
pub fn show(ui: &mut Ui, folded: &Folded<'_>, workspace: &mut Workspace) {
    problem(ui, folded.first, workspace);
    if folded.others.is_empty() {
        return;
    }
    let header = CollapsingHeader::new(folded.count_of_others());
    header.id_salt((folded.first.severity, folded.first.code.name())).show(ui, |ui| {
        for other in folded.others.iter().take(MAX_UNFOLDED) {
            problem(ui, other, workspace);
        }
        if folded.others.len() > MAX_UNFOLDED {
            let rest = with_commas((folded.others.len() - MAX_UNFOLDED) as u64);
            ui.weak(format!("and {rest} more, which View .GER lists"));
        }
    });
}

fn problem(ui: &mut Ui, diagnostic: &Diagnostic, workspace: &mut Workspace) {
    let text =
        RichText::new(one_line(diagnostic)).color(theme::of(ui).severity(diagnostic.severity));
    diagnostic_link(ui, text, diagnostic, workspace);
    if let Some(location) = diagnostic.location() {
        chain(ui, location, workspace);
    }
    if let Some(&Remedy::UseSpacing(spacing)) = diagnostic.remedy()
        && let Some(path) = diagnostic.path()
        && workspace.array.has_grid_of(path)
    {
        let label = format!("Use Cells of {} mm", number(spacing));
        if ui.button(&label).explained(&label, "Fit the grid again with smaller cells").clicked() {
            workspace.array.set_fitted_spacing(spacing);
        }
    }
}

/// The place, the message and the hint of a diagnostic.
pub fn one_line(diagnostic: &Diagnostic) -> String {
    let place = match (diagnostic.path().map(file_name), diagnostic.line_and_column()) {
        (Some(name), Some((line, column))) => format!("{name}:{line}:{column}  "),
        (Some(name), None) if !diagnostic.message.contains(&name) => format!("{name}  "),
        _ => String::new(),
    };
    let hint = match (diagnostic.remedy(), &diagnostic.hint) {
        (Some(Remedy::Define(_)), _) => {
            ": type its value under Parameters, at the right".to_owned()
        }
        (Some(Remedy::AllowReading(_)), _) => {
            ": allow it under Parameters, at the right".to_owned()
        }
        (_, Some(hint)) => format!(": {hint}"),
        (_, None) => String::new(),
    };
    format!("{place}{}{hint}", diagnostic.message)
}
