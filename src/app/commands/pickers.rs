//! Fills the command palette and the list of tabs.

use eframe::egui::Context;

use super::{Command, Request};
use crate::app::App;
use crate::app::dialogs::{PickItem, Picker};
use crate::app::state::examples::EXAMPLES;
use crate::base::file_name;

impl App {
    pub(super) fn command_palette(&self, context: &Context) -> Picker {
        let mut items = Vec::new();
        for command in Command::all() {
            if matches!(command, Command::Recent | Command::Palette) {
                continue;
            }
            let state = self.command_state(command);
            let detail = match state.is_on {
                Some(true) => format!("(on) {}", command.tooltip()),
                _ => command.tooltip().to_owned(),
            };
            let keys = command.key_names(context).into_iter().next().unwrap_or_default();
            let item = PickItem::new(command.label(), detail, Request::Run(command));
            items.push(item.with_keys(keys).enabled(state.is_enabled));
        }
        for path in &self.preferences.settings.recent {
            let label = format!("Recent: {}", file_name(path));
            items.push(PickItem::new(
                label,
                path.display().to_string(),
                Request::Open(path.clone()),
            ));
        }
        for example in EXAMPLES {
            let label = format!("Example: {}", example.title);
            items.push(PickItem::new(label, example.files[0].0, Request::OpenExample(example)));
        }
        Picker::new("Commands", items)
    }

    pub(super) fn tab_list(&self) -> Picker {
        let tabs = &self.workspace.tabs;
        let mut items = Vec::new();
        for document in &tabs.documents {
            let label = document.name() + if document.is_unsaved() { " *" } else { "" };
            items.push(PickItem::new(
                label,
                document.place(),
                Request::ShowTab(document.path.clone()),
            ));
        }
        Picker::new("Tabs", items).marking(tabs.focused)
    }
}
