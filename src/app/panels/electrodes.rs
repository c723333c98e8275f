//! The rules that give volumes and materials their potentials, as `--electrode` does.

use eframe::egui::{self, Align, Key, Label, Layout, RichText, Ui};

use crate::app::widgets::{Explained, close_button};
use crate::app::{App, theme};
use crate::scene::tree::Electrode;

/// Among the drafts of parameters, whose names hold no blank.
const DRAFT: &str = "electrode rule";

impl App {
    pub(super) fn electrode_rules(&mut self, ui: &mut Ui, lacks_potentials: bool) {
        let before = self.workspace.choices().electrodes;
        let mut rules = before.clone();
        rules.retain(|rule| {
            let row = ui.horizontal(|ui| {
                let removed = close_button(ui, &format!("Remove {rule}")).clicked();
                ui.add(Label::new(RichText::new(rule.to_string()).monospace()).truncate());
                !removed
            });
            row.inner
        });
        let draft = self.drafts.entry(DRAFT.to_owned()).or_default();
        let typed = draft.parse::<Electrode>();
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let add = ui
                    .add_enabled(typed.is_ok(), egui::Button::new("Add"))
                    .explained("Add electrode", "Make electrodes of the volumes that match");
                let field = egui::TextEdit::singleline(draft)
                    .hint_text("name or material=volts")
                    .desired_width(f32::INFINITY);
                let field = ui.add(field).explained(
                    "Electrode rule",
                    "Such as ring*=1. A * stands for any text, and a ? for one character.",
                );
                let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                if let Some(rule) = typed.clone().ok().filter(|_| entered || add.clicked()) {
                    rules.retain(|old| old.pattern != rule.pattern);
                    rules.push(rule);
                    draft.clear();
                }
                if entered {
                    field.request_focus();
                }
            });
        });
        if typed.is_err() && !draft.is_empty() {
            ui.label(
                RichText::new("End it with = and the potential, as in ring*=1.")
                    .small()
                    .color(theme::of(ui).warning),
            );
        } else if lacks_potentials {
            ui.label(
                RichText::new("With no rule, all solid matter is one electrode at 0 V.")
                    .small()
                    .weak(),
            );
        }
        if rules != before {
            self.workspace.set_electrodes(rules);
        }
    }
}
