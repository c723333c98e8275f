//! The Probe tab: what is at the crosshair, and which text put it there.

use eframe::egui::{RichText, Ui};

use super::links::{chain, link_to};
use crate::app::state::Workspace;
use crate::app::state::probe::Probe;
use crate::app::theme;
use crate::base::SourceLocation;
use crate::base::wording::brief;
use crate::voxel::CutAway;

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(probe) = workspace.inspection.probe() else {
        ui.weak("The crosshair is not on a point of the array.");
        return;
    };
    let reading = field_reading(probe, workspace);
    let is_space = !probe.point.electrode && probe.part.is_none();
    match (reading, workspace.inspection.display()) {
        // The potential that the array stores for empty space would be taken for the solved one.
        (Some(reading), Some(display)) if is_space => {
            ui.label(format!("{} · {reading}", probe.spot.describe_position(display)))
        }
        (Some(reading), _) => ui.label(format!("{} · {reading}", probe.description)),
        (None, _) => ui.label(&probe.description),
    };
    let causes = causes(probe);
    if causes.is_empty() {
        let is_blank = !probe.point.electrode && probe.point.potential == 0.0;
        ui.weak(if is_blank {
            "No fill reaches this point."
        } else {
            "This point comes from the base array."
        });
    }
    let caller = |location: &SourceLocation| {
        location.via.as_ref().map(|step| step.location.span.range.clone())
    };
    for (index, (relation, location)) in causes.iter().enumerate() {
        let text = RichText::new(format!("{relation} {}", location.span.short_name()));
        link_to(ui, text.color(theme::of(ui).accent), &location.span, workspace);
        // A cut and its fill usually have the same chain, which is then listed once.
        if causes.get(index + 1).is_none_or(|(_, next)| caller(next) != caller(location)) {
            chain(ui, location, workspace);
        }
    }
}

/// Returns the solved potential and field at the probe, with the field's three components.
fn field_reading(probe: &Probe, workspace: &Workspace) -> Option<String> {
    let field = workspace.current_field()?;
    let sample = probe.spot.field_in(field)?;
    let [x, y, z] = [0, 1, 2].map(|axis| brief(sample.field[axis], 4));
    Some(format!("{} (Ex {x}, Ey {y}, Ez {z})", field.describe(&sample)))
}

/// The places that decided the point. Each comes with the words that lead up to it.
fn causes(probe: &Probe) -> Vec<(String, SourceLocation)> {
    let cause = |verb: &str, location: &SourceLocation| {
        (format!("{verb} `{}` at", location.span.text()), location.clone())
    };
    match (&probe.written_by, &probe.cut_away) {
        (Some(volume), _) if let Some(part) = &probe.part => {
            vec![(format!("in `{}`, written at", part.name), volume.clone())]
        }
        (Some(fill), _) if probe.point.electrode || probe.point.potential != 0.0 => {
            vec![cause("written by", fill)]
        }
        (Some(fill), _) => vec![cause("cleared by the non-electrode", fill)],
        (None, Some(CutAway { fill, cut: Some(cut) })) => {
            vec![cause("cut out by", cut), cause("from", fill)]
        }
        (None, Some(CutAway { fill, cut: None })) => vec![cause("left hollow by", fill)],
        (None, None) => Vec::new(),
    }
}
