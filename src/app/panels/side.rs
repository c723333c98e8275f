//! The panel at the right: the array, the parameters, the legend, the initial transform and the cuts.

use eframe::egui::{self, Ui};

use super::clearances::ClearanceList;
use super::comparison::ComparisonSection;
use super::electrodes::ElectrodeRules;
use super::legend::{Legend, listed_regions};
use super::parameters::ParameterFields;
use super::volumes::VolumePanel;
use super::{ViewPanel, field, transform};
use crate::app::commands::{Command, CommandQueue};
use crate::app::state::Workspace;
use crate::app::state::display::DisplayData;
use crate::app::widgets::{Explained, section, section_starting};
use crate::model::Datasets;

#[derive(Default)]
pub struct SidePanel {
    parameters: ParameterFields,
    legend: Legend,
    comparison: ComparisonSection,
    pub clearances: ClearanceList,
    volumes: VolumePanel,
    electrode_rules: ElectrodeRules,
}

impl SidePanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        commands: &mut CommandQueue,
        views: &mut ViewPanel,
    ) {
        self.clearances.take_finished();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            match workspace.plot_or_table() {
                Some(model) => {
                    if let Some(curves) = &model.extras.curves {
                        views.plot.controls(ui, curves);
                    }
                }
                None => self.array_sections(ui, workspace, commands, views),
            }
        });
    }

    fn array_sections(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        commands: &mut CommandQueue,
        views: &mut ViewPanel,
    ) {
        let shown = workspace.inspection.display().cloned();
        let is_comparing = shown.as_ref().is_some_and(|shown| shown.compared.is_some());
        let display = shown.as_deref().map(DisplayData::plain);
        section(ui, "Array", |ui| grid_facts(ui, workspace, commands));
        if is_comparing {
            section(ui, "Comparison", |ui| self.comparison.show(ui, workspace, commands));
        }
        if let Some(datasets) = display.and_then(|display| display.snapshot.built.datasets()) {
            section(ui, "Dataset", |ui| dataset_picker(ui, datasets, workspace));
        }
        if let Some(display) = display.filter(|_| workspace.field.is_on() && !is_comparing) {
            section(ui, "Field", |ui| field::show(ui, display, workspace, commands));
        }
        self.parameters.show(ui, workspace);
        let volume_list = display.and_then(|display| display.snapshot.volume_list.as_ref());
        if let (Some(display), Some(list)) = (display, volume_list) {
            let title = if list.roots.len() > 1 { "Types" } else { "Volumes" };
            if !is_comparing {
                section(ui, title, |ui| self.volumes.show(ui, display, list, workspace));
            }
            section(ui, "Potentials", |ui| {
                self.electrode_rules.show(ui, list.tree.has_no_potentials, workspace);
            });
        }
        if let Some(display) = display
            && !is_comparing
            && (volume_list.is_none() || listed_regions(display).next().is_some())
        {
            section(ui, "Electrodes", |ui| self.legend.show(ui, display, workspace));
        }
        if let Some(display) = display.filter(|display| has_several_electrodes(display)) {
            section_starting(ui, "Clearances", false, |ui| {
                self.clearances.show(ui, display, &mut views.viewer, &workspace.wake);
            });
        }
        section_starting(ui, "Initial transform", volume_list.is_none(), |ui| {
            transform::fields(ui, workspace, commands);
            transform::insert_list(ui, &mut workspace.array);
        });
        let Some(display) = shown.as_deref() else { return };
        section(ui, "Crosshair and cuts", |ui| views.viewer.cut_controls(ui, display));
    }
}

fn has_several_electrodes(display: &DisplayData) -> bool {
    let mut potentials = display.all_regions.electrodes().map(|region| region.potential);
    potentials.next().is_some_and(|first| potentials.any(|other| other != first))
}

fn grid_facts(ui: &mut Ui, workspace: &Workspace, commands: &mut CommandQueue) {
    if let Some(snapshot) = workspace.array.snapshot() {
        let grid = snapshot.array().grid();
        ui.label(format!("{} {}", grid.size_name(), grid.symmetry.name()));
        ui.weak(format!(
            "{}, mirror {}, {}",
            grid.spacing_name(),
            grid.mirror_name(),
            grid.field.name()
        ));
    }
    ui.horizontal(|ui| {
        commands.button(ui, Command::NewArray);
        commands.button(ui, Command::OpenArray);
    });
}

fn dataset_picker(ui: &mut Ui, datasets: &Datasets, workspace: &mut Workspace) {
    let mut chosen = &datasets.shown;
    let list = egui::ComboBox::from_id_salt("dataset")
        .width(ui.available_width())
        .height(400.0)
        .truncate();
    let list = list.selected_text(&datasets.title).show_ui(ui, |ui| {
        for name in &datasets.names {
            ui.selectable_value(&mut chosen, name, name);
        }
    });
    let tooltip = "The slices show these values as colours, and they are saved as the potentials";
    list.response.explained("Shown dataset", tooltip);
    if *chosen != datasets.shown {
        workspace.active.change_file_options(|options| options.dataset = Some(chosen.clone()));
    }
}
