//! The `<materials>` section.

use super::module::{Fallible, Module};
use super::units::{ELECTRONVOLT, GRAM, GRAM_PER_CM3, PASCAL};
use crate::formats::xml::Element;
use crate::scene::tree::{Component, Rank, Substance, is_known_gas};

pub const RANKS: [(&str, Rank); 3] =
    [("isotope", Rank::Isotope), ("element", Rank::Element), ("material", Rank::Material)];

type Field = fn(&mut Substance) -> &mut Option<f64>;

/// Each one's tag, and the name and size of the unit that it is kept in.
pub const MEASURES: [(&str, &str, f64, Field); 5] = [
    ("T", "K", 1.0, |substance| &mut substance.temperature),
    ("P", "pascal", PASCAL, |substance| &mut substance.pressure),
    ("MEE", "eV", ELECTRONVOLT, |substance| &mut substance.excitation),
    ("D", "g/cm3", GRAM_PER_CM3, |substance| &mut substance.density),
    ("atom", "g/mole", GRAM, |substance| &mut substance.mass),
];

impl Module<'_, '_, '_> {
    pub fn substance(&mut self, element: Element<'_>) -> Fallible<()> {
        let Some((_, rank)) = RANKS.into_iter().find(|(tag, _)| *tag == element.tag()) else {
            return match element.tag() {
                "define" => self.each(element, &mut Self::definition),
                _ => self.unknown(element, RANKS.map(|(tag, _)| tag)),
            };
        };
        let name = self.name(element, "name")?;
        let is_new = rank != Rank::Material || !self.shared.materials.contains_key(&name);
        let substance = self
            .composition(element, Substance { rank, name: name.clone(), ..Substance::default() });
        if rank == Rank::Material {
            self.shared
                .materials
                .entry(name)
                .or_insert(Some(substance.as_ref().is_ok_and(Substance::is_gas)));
        }
        self.shared.reading.builder.library.substances.extend(Some(substance?).filter(|_| is_new));
        Ok(())
    }

    fn composition(
        &mut self,
        element: Element<'_>,
        mut substance: Substance,
    ) -> Fallible<Substance> {
        let word = |name: &str| {
            element
                .attribute(name)
                .map(str::trim)
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
        };
        (substance.formula, substance.state) = (word("formula"), word("state"));
        (substance.protons, substance.nucleons) =
            (self.number(element, "Z")?, self.number(element, "N")?);
        self.each(element, &mut |module, child| {
            let tag = child.tag();
            let measure =
                MEASURES.iter().find(|(name, ..)| *name == tag.strip_suffix("ref").unwrap_or(tag));
            match (measure, tag) {
                (Some((name, _, unit, field)), _) => {
                    let value = if *name == tag {
                        Some(module.quantity(child, *unit)?)
                    } else {
                        module.number(child, "ref")?
                    };
                    // Rounded, since dividing by the unit would leave noise in the last digits.
                    *field(&mut substance) =
                        value.and_then(|value| format!("{:.14e}", value / unit).parse().ok());
                }
                (_, "fraction" | "composite") => substance.components.push(Component {
                    name: module.name(child, "ref")?,
                    amount: module.number(child, "n")?.unwrap_or_default(),
                    is_count: tag == "composite",
                }),
                _ => module.unknown(child, ["fraction", "composite", "atom", "property"])?,
            }
            Ok(())
        })?;
        Ok(substance)
    }

    /// The name in a `<materialref>`, and whether it is a gas.
    pub fn material(&mut self, element: Element<'_>) -> Fallible<(String, bool)> {
        let name = self.name(element, "ref")?;
        let is_gas = if name.starts_with("G4_") && !self.shared.materials.contains_key(&name) {
            is_known_gas(&name)
        } else {
            self.find(element, "ref", "material", &self.shared.materials, |_| None)?
        };
        Ok((name, is_gas))
    }
}
