//! What volumes are made of.

/// Below this many g/cm³, Geant4 too takes a material for a gas.
const GAS_DENSITY: f64 = 0.01;

/// The gases among the materials that Geant4 knows without a definition.
const KNOWN_GASES: &str = "AIR Galactic H He N O F Ne Cl Ar Br Kr Xe Rn ACETYLENE AMMONIA BUTANE \
    CARBON_DIOXIDE ETHANE ETHYLENE METHANE NITROUS_OXIDE PROPANE TISSUE-METHANE TISSUE-PROPANE \
    WATER_VAPOR";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rank {
    Isotope,
    Element,
    #[default]
    Material,
}

#[derive(Clone, Debug, Default)]
pub struct Substance {
    pub rank: Rank,
    /// As it is referred to.
    pub name: String,
    pub formula: Option<String>,
    pub state: Option<String>,
    pub protons: Option<f64>,
    pub nucleons: Option<f64>,
    /// g/mole
    pub mass: Option<f64>,
    /// g/cm³
    pub density: Option<f64>,
    /// K
    pub temperature: Option<f64>,
    /// Pa
    pub pressure: Option<f64>,
    /// The mean excitation energy, in eV.
    pub excitation: Option<f64>,
    pub components: Vec<Component>,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub name: String,
    pub amount: f64,
    /// The amount is a number of atoms, and not a share.
    pub is_count: bool,
}

impl Substance {
    pub fn is_gas(&self) -> bool {
        self.state.as_deref() == Some("gas")
            || self.density.is_some_and(|value| value < GAS_DENSITY)
    }
}

pub fn is_known_gas(material: &str) -> bool {
    material.strip_prefix("G4_").is_some_and(|name| KNOWN_GASES.split(' ').any(|gas| gas == name))
}
