//! Lines of text that lead to a place in a file when they are clicked.

use eframe::egui::{CursorIcon, Label, RichText, Sense, Ui, WidgetText};

use crate::app::state::Workspace;
use crate::base::{SourceLocation, Span};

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

/// Lists the includes, calls and loop passes that led to a place.
pub fn chain(ui: &mut Ui, location: &SourceLocation, workspace: &mut Workspace) {
    for step in location.steps() {
        let span = &step.location.span;
        let text = format!("      {} {}", step.relation, span.short_name());
        link_to(ui, RichText::new(text).weak(), span, workspace);
    }
}
