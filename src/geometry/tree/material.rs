//! What volumes are made of.

/// A material below this density, in g/cm³, counts as a gas, as it does in Geant4.
const GAS_DENSITY: f64 = 0.01;

/// The gases among the materials that Geant4 knows without a definition.
const KNOWN_GASES: &str = "AIR Galactic H He N O F Ne Cl Ar Br Kr Xe Rn ACETYLENE AMMONIA BUTANE \
    CARBON_DIOXIDE ETHANE ETHYLENE METHANE NITROUS_OXIDE PROPANE TISSUE-METHANE TISSUE-PROPANE \
    WATER_VAPOR";

/// The level of a definition: materials are made of elements, and elements of isotopes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum MaterialKind {
    Isotope,
    Element,
    #[default]
    Material,
}

/// A material, an element or an isotope, with the properties that its file gives.
#[derive(Clone, Debug, Default)]
pub struct Material {
    pub rank: MaterialKind,
    /// The name by which the file refers to it.
    pub name: String,
    pub formula: Option<String>,
    pub state: Option<String>,
    pub protons: Option<f64>,
    pub nucleons: Option<f64>,
    /// The molar mass, in g/mole.
    pub mass: Option<f64>,
    /// The density, in g/cm³.
    pub density: Option<f64>,
    /// The temperature, in K.
    pub temperature: Option<f64>,
    /// The pressure, in Pa.
    pub pressure: Option<f64>,
    /// The mean excitation energy, in eV.
    pub excitation: Option<f64>,
    pub components: Vec<Component>,
}

/// One ingredient of a material or an element.
#[derive(Clone, Debug)]
pub struct Component {
    pub name: String,
    pub amount: f64,
    /// The amount is a number of atoms, and not a fraction.
    pub is_count: bool,
}

impl Material {
    pub fn is_gas(&self) -> bool {
        self.state.as_deref() == Some("gas")
            || self.density.is_some_and(|value| value < GAS_DENSITY)
    }
}

/// Whether a name, such as `G4_AIR`, is that of one of Geant4's predefined gases.
pub fn is_known_gas(material: &str) -> bool {
    material.strip_prefix("G4_").is_some_and(|name| KNOWN_GASES.split(' ').any(|gas| gas == name))
}
