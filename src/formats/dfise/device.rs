//! A grid, and perhaps a dataset on it, as a tree: one volume for each region.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::dataset::{Dataset, Field};
use super::grid::{Grid, Region, once};
use super::parser::Read;
use super::properties::{Interpolation, Properties};
use super::solids::solid_of;
use crate::formats::Reading;
use crate::model::Datasets;
use crate::scene::tree::{Placement, Traits};
use crate::scene::{Bounds, Paint, Potential, Transform, Vector};
use crate::source::{Diagnostic, Origin};

const CONTACT: &str = "Contact";
const POTENTIAL: &str = "ElectrostaticPotential";
/// The last three are the domains of a layout, which lie behind its masks.
const EMPTY: [&str; 7] = ["Gas", "Vacuum", "Ambient", "Air", "Sim1D", "Sim2D", "Sim3D"];

pub struct Device<'a> {
    pub grid: Arc<Grid>,
    /// Those of the name that is shown, each valid in some regions.
    pub shown: Vec<Arc<Dataset>>,
    pub properties: &'a Properties,
}

/// A material may be several, as in `Contact&Aluminum`.
fn is_of(region: &Region, materials: &[&str]) -> bool {
    let mut own = region.material.iter().flat_map(|own| own.split('&'));
    own.any(|own| materials.iter().any(|material| own.eq_ignore_ascii_case(material)))
}

impl Device<'_> {
    pub fn add_to(&self, reading: &mut Reading<'_>, name: &str, origin: Origin) -> Read<()> {
        let (grid, progress) = (&*self.grid, reading.progress);
        let solids =
            grid.regions.par_iter().map(|region| progress.check().map(|()| solid_of(grid, region)));
        let (mut contacts, mut placements, mut all) = (HashMap::new(), Vec::new(), Bounds::EMPTY);
        let whole = Bounds::around(grid.vertices.iter().copied());
        for (at, (solid, is_thin)) in solids.collect::<Read<Vec<_>>>()?.into_iter().enumerate() {
            let (region, next) = (&grid.regions[at], contacts.len() + 1);
            let contact =
                is_of(region, &[CONTACT]).then(|| *contacts.entry(&region.name).or_insert(next));
            let traits = Traits { is_thin, ..self.traits(at, contact, &whole) };
            all = traits.view.iter().fold(all, |all, view| all.union(view));
            // The later wins where two meet, and a contact must on the faces that it lies on.
            let rank = [is_thin, region.is_refined, !is_of(region, &EMPTY), contact.is_some()];
            let id = reading.builder.add_solid(
                region.name.as_str().into(),
                Some(solid),
                traits,
                Vec::new(),
            )?;
            if is_thin && contact.is_none() && !grid.elements_overlap {
                let note = format!(
                    "`{}` has no volume and is no contact, so it is not drawn",
                    region.name
                );
                reading.report(
                    Diagnostic::note(note)
                        .with_hint("it can be chosen as the part")
                        .at(&region.origin),
                );
            } else {
                let placement =
                    Placement::new(id, &Transform::identity(), region.origin.clone().into());
                placements.push((rank, Placement { is_trusted: true, ..placement }));
            }
        }
        if all.is_empty() {
            return Err(Diagnostic::error("there is no region with an element in it").at(&origin));
        }
        placements.sort_by_key(|(rank, _)| *rank);
        let placements = placements.into_iter().map(|(_, one)| one).collect();
        let traits = Traits { view: Some(all), ..Traits::at(origin) };
        let root = reading.builder.add_solid(name.into(), None, traits, placements)?;
        let library = &mut reading.builder.library;
        library.tops.push(root);
        let listed = || grid.regions.iter().flat_map(|region| &region.elements).copied();
        library.is_disjoint = !grid.elements_overlap
            && grid.regions.iter().all(|region| !region.is_refined)
            && once(listed()).len() == listed().count();
        Ok(())
    }

    fn traits(&self, at: usize, contact: Option<usize>, whole: &Bounds) -> Traits {
        let region = &self.grid.regions[at];
        let boxes = region.elements.iter().map(|element| self.grid.bounds_of(*element));
        let paint = contact.map(|number| self.contact(region, number)).or_else(|| self.field(at));
        Traits {
            material: region.material.as_deref().map(Arc::from),
            is_gas: is_of(region, &EMPTY) && paint.is_none(),
            paint,
            view: Some(self.view(boxes.fold(Bounds::EMPTY, |all, one| all.union(&one)), whole)),
            colour: region.material.as_deref().and_then(|name| self.properties.of(name).colour),
            ..Traits::at(region.origin.clone())
        }
    }

    /// A 1D device is shown as a strip.
    fn view(&self, mut extent: Bounds, whole: &Bounds) -> Bounds {
        if self.grid.dimension == 1 {
            extent = extent.grown(Vector::y() * (whole.size().x / 20.0));
        }
        extent.mapped(&self.grid.to_wafer.forward)
    }

    /// Its number, unless the potential is what is shown and says what it is there.
    fn contact(&self, region: &Region, number: usize) -> Paint {
        let potentials = self.shown.iter().filter(|dataset| dataset.function == POTENTIAL);
        let places = |dataset: &Dataset| {
            region
                .elements
                .iter()
                .flat_map(|element| dataset.location.in_element(&self.grid, *element))
                .collect::<Vec<_>>()
        };
        let given = potentials.into_iter().find_map(|dataset| dataset.mean_at(places(dataset)));
        Paint::new(true, Potential::Fixed(given.unwrap_or(number as f64)))
    }

    fn field(&self, region: usize) -> Option<Paint> {
        let dataset = self.shown.iter().find(|dataset| dataset.regions.contains(&region))?;
        let interpolation = self.properties.of(&dataset.function).interpolation.unwrap_or_default();
        let field = Field::new(self.grid.clone(), dataset.clone(), region, interpolation);
        Some(Paint::new(false, Potential::Function(Arc::new(field), self.grid.to_wafer.into())))
    }

    /// `names` are all that the file has.
    pub fn datasets(&self, names: Vec<String>) -> Option<Datasets> {
        let first = self.shown.first()?;
        let property = self.properties.of(&first.function);
        let sizes = self
            .shown
            .iter()
            .flat_map(|dataset| &dataset.values)
            .map(|value| value.abs())
            .filter(|size| *size > 0.0);
        let (least, most) = sizes
            .fold((f64::INFINITY, 0.0f64), |(least, most), size| (least.min(size), most.max(size)));
        let is_wide =
            property.interpolation.map_or(most > 1e8 && most > 1e3 * least, |interpolation| {
                interpolation != Interpolation::Linear
            });
        let unit = property
            .unit
            .clone()
            .or((first.function == POTENTIAL).then(|| "V".to_owned()))
            .unwrap_or_default();
        Some(Datasets {
            names,
            shown: first.name.clone(),
            title: property.title(&first.name),
            unit,
            is_wide,
        })
    }
}
