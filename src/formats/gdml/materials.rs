//! Reads the `<materials>` section.

use super::module::{ModuleReader, ReadResult};
use super::units::{ELECTRONVOLT, GRAM, GRAM_PER_CM3, PASCAL};
use crate::base::Diagnostic;
use crate::formats::xml::Element;
use crate::geometry::tree::{Component, Material, MaterialKind, is_known_gas};

/// The tag that defines a material of each rank.
pub const MATERIAL_TAGS: [(&str, MaterialKind); 3] = [
    ("isotope", MaterialKind::Isotope),
    ("element", MaterialKind::Element),
    ("material", MaterialKind::Material),
];

/// A child element that gives one physical property of a material, such as its density.
pub struct MaterialProperty {
    pub tag: &'static str,
    /// The name of the unit in which [`Material`] keeps the value.
    pub unit_name: &'static str,
    /// The size of that unit, in Geant4's base units.
    unit: f64,
    /// Picks the field of [`Material`] that keeps the value.
    pub field: fn(&mut Material) -> &mut Option<f64>,
}

pub const MATERIAL_PROPERTIES: [MaterialProperty; 5] = [
    MaterialProperty {
        tag: "T",
        unit_name: "K",
        unit: 1.0,
        field: |material| &mut material.temperature,
    },
    MaterialProperty {
        tag: "P",
        unit_name: "pascal",
        unit: PASCAL,
        field: |material| &mut material.pressure,
    },
    MaterialProperty {
        tag: "MEE",
        unit_name: "eV",
        unit: ELECTRONVOLT,
        field: |material| &mut material.excitation,
    },
    MaterialProperty {
        tag: "D",
        unit_name: "g/cm3",
        unit: GRAM_PER_CM3,
        field: |material| &mut material.density,
    },
    MaterialProperty {
        tag: "atom",
        unit_name: "g/mole",
        unit: GRAM,
        field: |material| &mut material.mass,
    },
];

impl ModuleReader<'_, '_, '_> {
    /// Reads one child of `<materials>`. If two `<material>` elements have the same name, the first
    /// counts.
    pub fn define_material(&mut self, element: Element<'_>) -> ReadResult<()> {
        if element.tag() == "define" {
            return self.visit_children(element, &mut Self::read_definition);
        }
        let Some(&(_, rank)) = MATERIAL_TAGS.iter().find(|(tag, _)| *tag == element.tag()) else {
            return self.skip_unknown(element, MATERIAL_TAGS.map(|(tag, _)| tag));
        };
        let name = self.name(element, "name")?;
        let is_repeat = rank == MaterialKind::Material && self.shared.materials.contains_key(&name);
        let material = self.read_material(element, rank, &name);
        if rank == MaterialKind::Material {
            let is_gas = material.as_ref().is_ok_and(Material::is_gas);
            self.shared.materials.entry(name).or_insert(Some(is_gas));
        }
        let material = material?;
        if !is_repeat {
            self.shared.context.builder.library.materials.push(material);
        }
        Ok(())
    }

    fn read_material(
        &mut self,
        element: Element<'_>,
        rank: MaterialKind,
        name: &str,
    ) -> ReadResult<Material> {
        let mut material = Material {
            rank,
            name: name.to_owned(),
            formula: element.trimmed_attribute("formula").map(str::to_owned),
            state: element.trimmed_attribute("state").map(str::to_owned),
            protons: self.number(element, "Z")?,
            nucleons: self.number(element, "N")?,
            ..Material::default()
        };
        self.visit_children(element, &mut |reader, child| {
            let tag = child.tag();
            let plain_tag = tag.strip_suffix("ref").unwrap_or(tag);
            if let Some(property) = MATERIAL_PROPERTIES.iter().find(|known| known.tag == plain_tag)
            {
                *(property.field)(&mut material) = reader.property_value(child, property)?;
            } else if matches!(tag, "fraction" | "composite") {
                material.components.push(Component {
                    name: reader.name(child, "ref")?,
                    amount: reader.number(child, "n")?.unwrap_or_default(),
                    is_count: tag == "composite",
                });
            } else {
                reader.skip_unknown(child, ["fraction", "composite", "atom", "property"])?;
            }
            Ok(())
        })?;
        Ok(material)
    }

    /// Reads an element such as `<D>` or `<Dref>`, and returns its value in the unit of `property`.
    fn property_value(
        &self,
        element: Element<'_>,
        property: &MaterialProperty,
    ) -> Result<Option<f64>, Diagnostic> {
        let value = if element.tag() == property.tag {
            Some(self.quantity(element, property.unit)?)
        } else {
            self.number(element, "ref")?
        };
        // The value is rounded, because dividing by the unit leaves noise in the last digits.
        Ok(value.and_then(|value| format!("{:.14e}", value / property.unit).parse().ok()))
    }

    /// Returns the name in a `<materialref>`, and whether that material is a gas. A name that starts
    /// with `G4_` is built into Geant4, and needs no definition.
    pub fn look_up_material(&self, element: Element<'_>) -> ReadResult<(String, bool)> {
        let name = self.name(element, "ref")?;
        let is_gas = if name.starts_with("G4_") && !self.shared.materials.contains_key(&name) {
            is_known_gas(&name)
        } else {
            self.look_up(element, "ref", "material", &self.shared.materials, |_| None)?
        };
        Ok((name, is_gas))
    }
}
