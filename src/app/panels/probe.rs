//! What is at the crosshair, and the text that made it so.

use eframe::egui::{RichText, Ui};

use crate::app::state::probe::Probe;
use crate::app::{App, theme};
use crate::source::Origin;
use crate::voxel::Cleared;

impl App {
    pub(super) fn probe(&mut self, ui: &mut Ui) {
        let inspection = &self.workspace.inspection;
        let (Some(probe), Some(description)) =
            (inspection.crosshair.and(inspection.probe.as_ref()), self.viewer.at_crosshair())
        else {
            ui.weak("The crosshair is on no point of the array.");
            return;
        };
        ui.label(description);
        let Probe { point, written, cleared, .. } = probe;
        let by = |verb: &str, origin: &Origin| {
            (format!("{verb} `{}` at", origin.span.text()), origin.clone())
        };
        let causes = match (written, cleared) {
            (Some(volume), _) if let Some(part) = &probe.part => {
                vec![(format!("in `{}`, written at", part.name), volume.clone())]
            }
            (Some(fill), _) if point.electrode || point.potential != 0.0 => {
                vec![by("written by", fill)]
            }
            (Some(fill), _) => vec![by("cleared by the non-electrode", fill)],
            (_, Some(Cleared { fill, cut: Some(cut) })) => {
                vec![by("cut out by", cut), by("from", fill)]
            }
            (_, Some(Cleared { fill, cut: None })) => vec![by("left hollow by", fill)],
            _ => Vec::new(),
        };
        if causes.is_empty() {
            let is_blank = !point.electrode && point.potential == 0.0;
            ui.weak(if is_blank {
                "No fill reaches this point."
            } else {
                "This point comes from the base array."
            });
        }
        for (index, (relation, origin)) in causes.iter().enumerate() {
            let text = RichText::new(format!("{relation} {}", origin.span.short_name()));
            self.place_link(ui, text.color(theme::of(ui).accent), &origin.span);
            // A cut and its fill are mostly reached the same way, which is then told once.
            let steps =
                |origin: &Origin| origin.via.as_ref().map(|step| step.origin.span.range.clone());
            if causes.get(index + 1).is_none_or(|(_, next)| steps(next) != steps(origin)) {
                self.chain(ui, origin);
            }
        }
    }
}
