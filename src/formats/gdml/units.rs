//! The units that GDML knows. Each is a multiple of Geant4's base units, which are the millimetre,
//! the nanosecond, the MeV, the charge of the positron, the kelvin, the mole and the radian.

use std::f64::consts::PI;

/// The charge of the positron, in coulombs.
const CHARGE: f64 = 1.602_176_634e-19;
const METRE: f64 = 1e3;
const SECOND: f64 = 1e9;
pub const ELECTRONVOLT: f64 = 1e-6;
const JOULE: f64 = ELECTRONVOLT / CHARGE;
const KILOGRAM: f64 = JOULE * SECOND * SECOND / (METRE * METRE);
pub const GRAM: f64 = KILOGRAM / 1e3;
pub const GRAM_PER_CM3: f64 = GRAM / 1e3;
pub const PASCAL: f64 = JOULE / (METRE * METRE * METRE);
const AMPERE: f64 = 1.0 / CHARGE / SECOND;
const VOLT: f64 = 1e-6;
const TESLA: f64 = VOLT * SECOND / (METRE * METRE);

/// Each row has the names of one unit, separated by spaces, and then its size.
pub type UnitTable = &'static [(&'static str, f64)];

pub const LENGTHS: UnitTable = &[
    ("mm millimeter", 1.0),
    ("cm centimeter", 10.0),
    ("m meter metre", METRE),
    ("um micrometer micron", 1e-3),
    ("nm nanometer", 1e-6),
    ("km kilometer", 1e6),
    ("dm decimeter", 100.0),
    ("Ang angstrom", 1e-7),
    ("fm fermi", 1e-12),
    ("pc parsec", 3.085_677_580_7e19),
    ("in inch", 25.4),
    ("mil", 0.0254),
];

/// The units of length that Geant4 lacks, but that many of its applications add.
pub const INCH_UNITS: [&str; 3] = ["in", "inch", "mil"];

/// The names in Geant4's table of units that an expression cannot use. A `unit` attribute can.
pub const ATTRIBUTE_ONLY: UnitTable = &[
    ("e+ MeV/c millimeter2 millimeter3", 1.0),
    ("eV/c", ELECTRONVOLT),
    ("keV/c", 1e-3),
    ("GeV/c", 1e3),
    ("TeV/c", 1e6),
    ("millielectronVolt", 1e-9),
    ("centimeter2", 1e2),
    ("centimeter3", 1e3),
    ("meter2", 1e6),
    ("meter3", 1e9),
    ("kilometer2", 1e12),
    ("kilometer3", 1e18),
    ("dL", 1e5),
    ("mubarn", 1e-28),
    ("nbarn", 1e-31),
    ("pbarn", 1e-34),
    ("msr millisteradian", 1e-3),
    ("min", 60.0 * SECOND),
    ("d", 86_400.0 * SECOND),
    ("y", 365.0 * 86_400.0 * SECOND),
    ("muA", 1e-6 * AMPERE),
    ("nA", 1e-9 * AMPERE),
    ("G", TESLA / 1e4),
];

pub const ANGLES: UnitTable =
    &[("rad radian", 1.0), ("deg degree", PI / 180.0), ("mrad milliradian", 1e-3)];

/// The built-in constants, and the units of all other kinds.
const OTHERS: UnitTable = &[
    ("pi", PI),
    ("twopi", 2.0 * PI),
    ("halfpi", PI / 2.0),
    ("e", std::f64::consts::E),
    ("gamma", 0.577_215_664_901_532_9),
    ("perCent", 0.01),
    (
        "mm2 mm3 sr steradian K kelvin mol mole cd candela lm lumen ns nanosecond \
        MeV megaelectronvolt eplus MV megavolt GHz",
        1.0,
    ),
    ("cm2", 1e2),
    ("cm3 cc mL milliliter", 1e3),
    ("m2 L liter litre", 1e6),
    ("m3", 1e9),
    ("km2", 1e12),
    ("km3", 1e18),
    ("barn", 1e-22),
    ("mbarn millibarn", 1e-25),
    ("s second", SECOND),
    ("ms millisecond", 1e6),
    ("us microsecond", 1e3),
    ("ps picosecond", 1e-3),
    ("minute", 60.0 * SECOND),
    ("h hour", 3600.0 * SECOND),
    ("day", 86_400.0 * SECOND),
    ("year", 365.0 * 86_400.0 * SECOND),
    ("Ci curie", 3.7e10 / SECOND),
    ("Hz hertz Bq becquerel", 1.0 / SECOND),
    ("kHz kilohertz", 1e-6),
    ("MHz megahertz", 1e-3),
    ("meV millielectronvolt", 1e-9),
    ("eV electronvolt", ELECTRONVOLT),
    ("keV kiloelectronvolt", 1e-3),
    ("GeV gigaelectronvolt", 1e3),
    ("TeV teraelectronvolt", 1e6),
    ("PeV petaelectronvolt", 1e9),
    ("J joule", JOULE),
    ("W watt", JOULE / SECOND),
    ("N newton", JOULE / METRE),
    ("kg kilogram", KILOGRAM),
    ("g gram", GRAM),
    ("mg milligram", GRAM / 1e3),
    ("Pa pascal hep_pascal", PASCAL),
    ("kPa kilopascal", 1e3 * PASCAL),
    ("mbar millibar", 1e2 * PASCAL),
    ("bar", 1e5 * PASCAL),
    ("atm atmosphere", 101_325.0 * PASCAL),
    ("C coulomb", 1.0 / CHARGE),
    ("A amp ampere", AMPERE),
    ("mA milliampere", 1e-3 * AMPERE),
    ("microampere", 1e-6 * AMPERE),
    ("nanoampere", 1e-9 * AMPERE),
    ("V volt", VOLT),
    ("kV kilovolt", 1e3 * VOLT),
    ("ohm", VOLT * CHARGE * SECOND),
    ("F farad", 1.0 / CHARGE / VOLT),
    ("Wb weber", VOLT * SECOND),
    ("T tesla", TESLA),
    ("kG kGs kilogauss", TESLA / 10.0),
    ("Gs gauss", TESLA / 1e4),
    ("Gy gray Sv sievert", JOULE / KILOGRAM),
    ("kilogray", 1e3 * JOULE / KILOGRAM),
    ("milligray", 1e-3 * JOULE / KILOGRAM),
    ("microgray", 1e-6 * JOULE / KILOGRAM),
    ("S siemens", AMPERE / VOLT),
    ("H henry", VOLT * SECOND / AMPERE),
    ("lx lux", 1.0 / (METRE * METRE)),
    ("kBq kilobecquerel", 1e3 / SECOND),
    ("MBq megabecquerel", 1e6 / SECOND),
    ("GBq gigabecquerel", 1e9 / SECOND),
    ("mCi millicurie", 3.7e7 / SECOND),
    ("uCi microcurie", 3.7e4 / SECOND),
    ("microbarn", 1e-28),
    ("nanobarn", 1e-31),
    ("picobarn", 1e-34),
    ("cL centiliter", 1e4),
    ("kN kilonewton", 1e3 * JOULE / METRE),
    ("kbar kilobar", 1e8 * PASCAL),
    ("kJ kilojoule", 1e3 * JOULE),
    ("MJ megajoule", 1e6 * JOULE),
    ("GJ gigajoule", 1e9 * JOULE),
    ("kW kilowatt", 1e3 * JOULE / SECOND),
    ("MW megawatt", 1e6 * JOULE / SECOND),
    ("GW gigawatt", 1e9 * JOULE / SECOND),
];

pub fn names(table: UnitTable) -> impl Iterator<Item = &'static str> {
    table.iter().flat_map(|(names, _)| names.split(' '))
}

/// Returns the size of the unit that has this name in `table`.
pub fn find(table: UnitTable, name: &str) -> Option<f64> {
    let (_, size) = table.iter().find(|(names, _)| names.split(' ').any(|known| known == name))?;
    Some(*size)
}

/// Returns the value of a unit of any kind, or of a built-in constant such as `pi`.
pub fn find_any(name: &str) -> Option<f64> {
    [LENGTHS, ANGLES, OTHERS].into_iter().find_map(|table| find(table, name))
}
