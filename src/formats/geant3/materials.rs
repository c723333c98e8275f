//! Reads the arguments of GSMATE, which defines a pure material, and GSMIXT, which defines a
//! mixture.

use super::arguments::Arguments;
use crate::base::Diagnostic;
use crate::geometry::tree::{Component, Material, MaterialKind};

/// The least density that a material gets, in g/cm³.
const MIN_DENSITY: f64 = 1e-25;

/// Reads the arguments of GSMATE that follow the name.
pub fn read_pure(arguments: &mut Arguments<'_>, name: &str) -> Result<Material, Diagnostic> {
    let mass = arguments.number("A")?;
    let protons = arguments.number("Z")?;
    let mut material = of_one_element(MaterialKind::Material, name.to_owned(), mass, protons);
    material.density = Some(read_density(arguments)?);
    Ok(material)
}

/// Reads the arguments of GSMIXT that follow the name, and adds the mixture's elements to
/// `library`.
pub fn read_mixture(
    arguments: &mut Arguments<'_>,
    name: &str,
    library: &mut Vec<Material>,
) -> Result<Material, Diagnostic> {
    let density = read_density(arguments)?;
    let signed_count = arguments.integer("number of elements")?.value;
    let count = signed_count.unsigned_abs();
    let masses = arguments.numbers("A values", count)?;
    let protons = arguments.numbers("Z values", count)?;
    let mut weights = arguments.numbers("weights", count)?;

    // A negative count means that the proportions are numbers of atoms.
    if signed_count < 0 {
        for (weight, mass) in weights.iter_mut().zip(&masses) {
            *weight *= mass;
        }
    }
    let total_weight: f64 = weights.iter().sum();

    let mut mixture =
        Material { name: name.to_owned(), density: Some(density), ..Material::default() };
    for (index, &weight) in weights.iter().enumerate() {
        if weight > 0.0 {
            let element_name = format!("element_{}_of_{name}", index + 1);
            mixture.components.push(Component {
                name: element_name.clone(),
                amount: weight / total_weight,
                is_count: false,
            });
            library.push(of_one_element(
                MaterialKind::Element,
                element_name,
                masses[index],
                protons[index],
            ));
        }
    }
    Ok(mixture)
}

fn read_density(arguments: &mut Arguments<'_>) -> Result<f64, Diagnostic> {
    Ok(arguments.number("density")?.max(MIN_DENSITY))
}

/// Returns a material or element with A and Z raised to at least 1.
///
/// GEANT3's vacuum has an A and a Z of almost 0, but Geant4 accepts nothing lighter than hydrogen.
fn of_one_element(rank: MaterialKind, name: String, mass: f64, protons: f64) -> Material {
    Material {
        rank,
        name,
        mass: Some(mass.max(1.0)),
        protons: Some(protons.max(1.0)),
        ..Material::default()
    }
}
