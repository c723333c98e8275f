//! Lines of text that lead to a place in a file, or in space, when they are clicked.

use eframe::egui::{CursorIcon, Label, RichText, Sense, Ui, WidgetText};

use crate::app::state::Workspace;
use crate::app::state::finder::Target;
use crate::base::{Diagnostic, SourceLocation, Span};

pub fn link_to(ui: &mut Ui, text: impl Into<WidgetText>, span: &Span, workspace: &mut Workspace) {
    let response = ui.add(Label::new(text).sense(Sense::click()));
    if response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text("Go to this place in the text")
        .clicked()
    {
        workspace.go_to_span(span);
    }
}

/// Shows the line of a diagnostic. A click goes to its text and to its position, if it has them.
pub fn diagnostic_link(
    ui: &mut Ui,
    text: RichText,
    diagnostic: &Diagnostic,
    workspace: &mut Workspace,
) {
    let label = Label::new(text).wrap();
    let tooltip = match (diagnostic.location(), diagnostic.position()) {
        (Some(_), Some(_)) => "Go to this place in the text and in the views",
        (Some(_), None) => "Go to this place in the text",
        (None, Some(_)) => "Go to this place in the views",
        (None, None) => {
            ui.add(label);
            return;
        }
    };
    let response = ui.add(label.sense(Sense::click()));
    if !response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(tooltip).clicked() {
        return;
    }
    if let Some(location) = diagnostic.location() {
        workspace.go_to_span(&location.span);
    }
    if diagnostic.position().is_some() {
        workspace.go_to(Target::Subject(diagnostic.clone()), false);
    }
}

/// Lists the includes, calls and loop passes that led to a place.
pub fn chain(ui: &mut Ui, location: &SourceLocation, workspace: &mut Workspace) {
    for step in location.steps() {
        let span = &step.location.span;
        let text = format!("      {} {}", step.relation, span.short_name());
        link_to(ui, RichText::new(text).weak(), span, workspace);
    }
}
