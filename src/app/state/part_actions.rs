//! What the user can do with a geometry whose parts have names.

use super::Workspace;
use super::recipe::{Base, Recipe};
use super::scenery::Look;
use crate::scene::Bounds;
use crate::scene::tree::Electrode;

/// What has been chosen for one file.
#[derive(Clone, Default)]
pub struct Choices {
    pub part: Option<String>,
    pub electrodes: Vec<Electrode>,
    pub dataset: Option<String>,
}

impl Workspace {
    pub fn choices(&self) -> Choices {
        self.active
            .as_ref()
            .and_then(|active| self.choices.get(active))
            .cloned()
            .unwrap_or_default()
    }

    fn choose(&mut self, change: impl FnOnce(&mut Choices)) {
        if let Some(active) = self.active.clone() {
            change(self.choices.entry(active).or_default());
        }
    }

    /// Shows one volume by itself and in its own frame, or with none the whole again.
    pub fn open_as_root(&mut self, part: Option<&str>) {
        self.choose(|choices| choices.part = part.map(str::to_owned));
        self.inspection.look = Look::coloured(self.inspection.look.colouring);
        self.due.new_subject = true;
        self.regrid(None);
    }

    pub fn set_electrodes(&mut self, electrodes: Vec<Electrode>) {
        self.choose(|choices| choices.electrodes = electrodes);
        self.options_changed();
    }

    pub fn show_dataset(&mut self, name: &str) {
        self.choose(|choices| choices.dataset = Some(name.to_owned()));
        self.options_changed();
    }

    /// A new grid for the active file: around a box in its own coordinates, or around all of it.
    pub fn regrid(&mut self, region: Option<Bounds>) {
        let Some(path) = self.active.clone() else { return };
        self.change_recipe(|recipe| {
            *recipe = Recipe::on(Base::Following {
                path: path.clone(),
                grid: None,
                fitted: None,
                region,
            });
            recipe.add_insert(&path, false);
        });
    }

    /// Whether the array is just the active file's volumes, on a grid that geomf chose.
    pub fn can_regrid(&self) -> bool {
        let is_fitted = matches!(&self.recipe().base, Base::Following { path, .. } if Some(path) == self.active());
        is_fitted && self.picture.as_ref().is_some_and(|picture| picture.corner.is_some())
    }

    pub fn is_regridded(&self) -> bool {
        matches!(self.recipe().base, Base::Following { region: Some(_), .. })
    }
}
