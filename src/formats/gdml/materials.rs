//! Reads the `<materials>` section.

use super::faults::Faulty;
use super::module::{ModuleReader, ReadError, ReadResult};
use super::names::without_address;
use super::units::{ELECTRONVOLT, GRAM, GRAM_PER_CM3, PASCAL};
use crate::base::{Diagnostic, codes};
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
        match element.tag() {
            "define" => return self.visit_children(element, &mut Self::read_definition),
            "materials" => return self.visit_children(element, &mut Self::define_material),
            _ => {}
        }
        let Some(&(_, rank)) = MATERIAL_TAGS.iter().find(|(tag, _)| *tag == element.tag()) else {
            let known_tags = MATERIAL_TAGS.map(|(tag, _)| tag);
            // A misspelt material still defines its name, so that using it is an error.
            if let Err(fault) =
                self.isolate_faults(|reader| reader.skip_unknown(element, known_tags))
                && let Ok(name) = self.name(element, "name")
            {
                self.shared.materials.entry(name).or_insert(Err(fault));
            }
            return Ok(());
        };
        let Some(name) = self.defined_name(element) else { return Ok(()) };
        let material = self.isolate_faults(|reader| reader.read_material(element, rank, &name));
        if rank == MaterialKind::Material {
            if self.shared.materials.contains_key(&name) {
                return Ok(());
            }
            let is_gas = material.as_ref().map(Material::is_gas).map_err(|fault| *fault);
            self.shared.materials.insert(name.clone(), is_gas);
            self.shared.material_stems.entry(without_address(&name).to_owned()).or_insert(name);
        } else if material.is_err() {
            self.shared.faulty_elements.insert(name);
        }
        self.shared.context.builder.library.materials.extend(material.ok());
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
                let name = reader.name(child, "ref")?;
                reader.check_component(&name)?;
                material.components.push(Component {
                    name,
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

    /// Fails if the isotope, element or material of this name has an error.
    fn check_component(&self, name: &str) -> ReadResult<()> {
        let is_faulty_material = self.shared.materials.get(name).is_some_and(Result::is_err);
        if is_faulty_material || self.shared.faulty_elements.contains(name) {
            return Err(ReadError::Faulty(Faulty));
        }
        Ok(())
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
    pub fn look_up_material(&mut self, element: Element<'_>) -> ReadResult<(String, bool)> {
        let written = self.name(element, "ref")?;
        let defined = self.defined_material(&written);
        if let Some(name) = defined {
            let is_gas = self.shared.materials[&name].map_err(ReadError::Faulty)?;
            return Ok((name, is_gas));
        }
        if !written.starts_with("G4_") && self.shared.undefined_materials.insert(written.clone()) {
            let message = format!(
                "no material `{written}` is defined before this, so only its name is known"
            );
            let warning = Diagnostic::warning(codes::GDML_UNDEFINED_MATERIAL, message)
                .with_hint("in Geant4, the parent file or the C++ program must define it")
                .with_suggestion(self.constants.suggestion(&written, self.shared.materials.keys()));
            self.report(warning.at(&element.location_of("ref")));
        }
        let is_gas = is_known_gas(without_address(&written));
        Ok((written, is_gas))
    }

    /// Returns the name under which a material is defined. As in Geant4, the address at the end of
    /// a reference need not be that of the definition.
    fn defined_material(&self, written: &str) -> Option<String> {
        let materials = &self.shared.materials;
        if materials.contains_key(written) {
            return Some(written.to_owned());
        }
        let resolved = self.constants.resolve_indices(written).ok();
        let resolved = resolved.filter(|name| materials.contains_key(name));
        resolved.or_else(|| self.shared.material_stems.get(without_address(written)).cloned())
    }
}
