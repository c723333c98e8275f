//! The lists that Find Uses, Outline and Quick Fix offer.

use super::Request;
use crate::app::dialogs::{PickItem, Picker};
use crate::app::state::Workspace;
use crate::ide::{Place, QuickFix};

fn picker(title: String, items: Vec<PickItem>) -> Option<Picker> {
    (!items.is_empty()).then(|| Picker::new(title, items))
}

pub fn uses(workspace: &mut Workspace) -> Option<Picker> {
    let uses = workspace.uses_at_cursor();
    let title = format!("Uses of {}", uses.first()?.text());
    let item = |place: Place| {
        let line = place.source.text[place.source.line_range(place.line())].trim().to_owned();
        PickItem::new(place.short_name(), line, Request::GoTo(place))
    };
    picker(title, uses.into_iter().map(item).collect())
}

pub fn outline(workspace: &mut Workspace) -> Option<Picker> {
    let mut items = Vec::new();
    for (depth, symbol, place) in workspace.outline() {
        let label = format!("{}{}", "    ".repeat(depth), symbol.name);
        let line = format!("line {}", place.line());
        items.push(PickItem::new(label, symbol.detail, Request::GoTo(place)).with_keys(line));
    }
    picker("Outline".to_owned(), items)
}

pub fn quick_fixes(workspace: &mut Workspace) -> Option<Picker> {
    let item = |fix: QuickFix| {
        PickItem::new(fix.title, fix.edits[0].place.short_name(), Request::Apply(fix.edits))
    };
    picker("Quick Fix".to_owned(), workspace.quick_fixes().into_iter().map(item).collect())
}
