//! The rules that make electrodes of volumes, by their names or materials.

use eframe::egui::{self, Align, Key, Label, Layout, RichText, Ui};

use crate::app::state::Workspace;
use crate::app::theme;
use crate::app::widgets::{Explained, close_button};
use crate::geometry::tree::ElectrodeRule;

#[derive(Default)]
pub struct ElectrodeRules {
    /// The rule that is being typed.
    draft: String,
}

impl ElectrodeRules {
    pub fn show(&mut self, ui: &mut Ui, has_no_potentials: bool, workspace: &mut Workspace) {
        let before = workspace.active.file_options().electrodes;
        let mut rules = Vec::new();
        for rule in &before {
            ui.horizontal(|ui| {
                if !close_button(ui, &format!("Remove {rule}")).clicked() {
                    rules.push(rule.clone());
                }
                ui.add(Label::new(RichText::new(rule.to_string()).monospace()).truncate());
            });
        }
        let from_the_right = Layout::right_to_left(Align::Center);
        let added = ui
            .horizontal(|ui| ui.with_layout(from_the_right, |ui| self.new_rule_row(ui)).inner)
            .inner;
        if let Some(rule) = added {
            rules.retain(|old| old.pattern != rule.pattern);
            rules.push(rule);
        }
        if !self.draft.is_empty() && self.draft.parse::<ElectrodeRule>().is_err() {
            let advice = RichText::new("End the rule with = and the potential, as in ring*=1.");
            ui.label(advice.small().color(theme::of(ui).warning));
        } else if has_no_potentials {
            ui.label(
                RichText::new("With no rule, all solid matter is one electrode at 0 V.")
                    .small()
                    .weak(),
            );
        }
        if rules != before {
            workspace.active.change_file_options(|options| options.electrodes = rules);
        }
    }

    /// Returns the typed rule when the user adds it.
    fn new_rule_row(&mut self, ui: &mut Ui) -> Option<ElectrodeRule> {
        let typed = self.draft.parse::<ElectrodeRule>().ok();
        let add = ui.add_enabled(typed.is_some(), egui::Button::new("Add"));
        let add = add.explained("Add electrode", "Make an electrode of each volume that matches");
        let field = egui::TextEdit::singleline(&mut self.draft)
            .hint_text("name or material=volts")
            .desired_width(f32::INFINITY);
        let tooltip = "For example ring*=1. A * stands for any text, and a ? for one character.";
        let field = ui.add(field).explained("Electrode rule", tooltip);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered {
            field.request_focus();
        }
        if typed.is_none() || !(is_entered || add.clicked()) {
            return None;
        }
        self.draft.clear();
        typed
    }
}
