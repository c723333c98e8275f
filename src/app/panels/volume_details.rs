//! The facts about the volume that is selected in the tree.

use eframe::egui::{Label, RichText, Ui};

use crate::app::state::volume_list::VolumeList;
use crate::base::wording::{counted, number};
use crate::geometry::tree::Auxiliary;

/// Shows a volume's name, material, potential, number of points and auxiliary data.
pub fn show_details(ui: &mut Ui, list: &VolumeList, entry: usize, is_numbered: bool) {
    let volume = list.volume(entry);
    let entry = &list.entries[entry];
    let properties = &list.tree.volume_properties[entry.volume];
    let mut facts = Vec::new();
    if let Some(material) = volume.material_name() {
        let remark = if volume.attributes.is_gas { " (gas)" } else { "" };
        facts.push(format!("{material}{remark}"));
    }
    if properties.electrode
        && !list.tree.has_no_potentials
        && let Some(volts) = properties.potential.fixed()
    {
        let volts = number(volts);
        facts.push(if is_numbered {
            format!("electrode {volts}")
        } else {
            format!("electrode at {volts} V")
        });
    }
    if volume.solid.is_some() {
        facts.push(counted(entry.points, "point"));
    } else {
        facts.push("assembly".to_owned());
    }
    ui.separator();
    ui.add(Label::new(RichText::new(&*volume.name).strong()).wrap());
    ui.add(Label::new(RichText::new(facts.join(", ")).size(12.0)).wrap());
    list_auxiliary(ui, &volume.attributes.auxiliary, 0);
}

fn list_auxiliary(ui: &mut Ui, entries: &[Auxiliary], depth: usize) {
    for Auxiliary { kind, value, unit, inner } in entries {
        let indentation = "   ".repeat(depth);
        let unit = unit.as_deref().unwrap_or_default();
        let text = format!("{indentation}{kind}: {value} {unit}");
        ui.add(Label::new(RichText::new(text.trim_end()).size(12.0).weak()).wrap());
        list_auxiliary(ui, inner, depth + 1);
    }
}
