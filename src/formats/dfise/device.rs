//! A grid, and perhaps a dataset on it, as a tree: one volume for each region.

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

fn is_of(region: &Region, materials: &[&str]) -> bool {
    region
        .material
        .as_deref()
        .is_some_and(|own| materials.iter().any(|material| own.eq_ignore_ascii_case(material)))
}

impl Device<'_> {
    pub fn add_to(&self, reading: &mut Reading<'_>, name: &str, origin: Origin) -> Read<()> {
        let (grid, progress) = (&*self.grid, reading.progress);
        let solids =
            grid.regions.par_iter().map(|region| progress.check().map(|()| solid_of(grid, region)));
        let (mut contacts, mut placements, mut all) = (Vec::new(), Vec::new(), Bounds::EMPTY);
        let whole = Bounds::around(grid.vertices.iter().copied());
        for (at, (region, (solid, is_thin))) in
            grid.regions.iter().zip(solids.collect::<Read<Vec<_>>>()?).enumerate()
        {
            let is_contact = is_of(region, &[CONTACT]);
            contacts
                .extend((is_contact && !contacts.contains(&&region.name)).then_some(&region.name));
            let number =
                contacts.iter().position(|name| **name == region.name).filter(|_| is_contact);
            let extent = region
                .elements
                .iter()
                .fold(Bounds::EMPTY, |all, element| all.union(&grid.bounds_of(*element)));
            let traits = Traits {
                material: region.material.as_deref().map(Arc::from),
                is_gas: is_of(region, &EMPTY),
                paint: number
                    .map(|number| self.contact(region, number + 1))
                    .or_else(|| self.field(at)),
                view: Some(self.view(extent, &whole)),
                colour: region
                    .material
                    .as_deref()
                    .and_then(|material| self.properties.of(material).colour),
                is_thin,
                ..Traits::at(region.origin.clone())
            };
            all = all.union(&self.view(extent, &whole));
            let rank = [!traits.is_gas, is_contact];
            let id = reading.builder.add_solid(
                region.name.as_str().into(),
                Some(solid),
                traits,
                Vec::new(),
            )?;
            if is_thin && !is_contact && !grid.elements_overlap {
                let note = Diagnostic::note(format!(
                    "`{}` has no volume and is no contact, so it is not drawn",
                    region.name
                ));
                reading.report(note.with_hint("it can be chosen as the part").at(&region.origin));
            } else {
                placements.push((
                    rank,
                    Placement {
                        is_trusted: true,
                        ..Placement::new(id, &Transform::identity(), region.origin.clone().into())
                    },
                ));
            }
        }
        if all.is_empty() {
            return Err(Diagnostic::error("there is no region with an element in it").at(&origin));
        }
        // Contacts come last, and so win on the faces that they lie on.
        placements.sort_by_key(|(rank, _)| *rank);
        let (traits, placements) = (
            Traits { view: Some(all), ..Traits::at(origin) },
            placements.into_iter().map(|(_, one)| one).collect(),
        );
        let root = reading.builder.add_solid(name.into(), None, traits, placements)?;
        reading.builder.library.tops.push(root);
        let listed = || grid.regions.iter().flat_map(|region| &region.elements).copied();
        reading.builder.library.is_disjoint =
            !(grid.elements_overlap || grid.is_refined) && once(listed()).len() == listed().count();
        Ok(())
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
