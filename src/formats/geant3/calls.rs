//! A g3tog4 call list, line by line, into the tables that its calls fill.

use std::collections::HashMap;
use std::sync::Arc;

use super::shapes::Shape;
use crate::formats::Reading;
use crate::scene::tree::{Component, Rank, Substance};
use crate::scene::{Transform, Vector};
use crate::source::{Diagnostic, Source, number_in};
use crate::wording::{nearest, stranger_in};

pub const CENTIMETRE: f64 = 10.0;

const ROUTINES: &str =
    "GSVOLU GSPOS GSPOSP GSROTM GSDVN GSDVN2 GSDVT GSDVT2 GSDVX GSMATE GSMIXT GSTMED";
/// They have no bearing on the geometry.
const SKIPPED: &str =
    "GGCLOS GSATT GSTPAR GSPART GSDK GSDET GSDETA GSDETD GSDETH GSDETU GSDETV GSORD GSCKOV";

/// Every `&str` is a piece of the source, and so knows its place.
#[derive(Default)]
pub struct Tables<'a> {
    /// In the order in which they are defined. Divisions are among them.
    pub volumes: Vec<Volume<'a>>,
    pub by_name: HashMap<&'a str, usize>,
    pub positions: Vec<Position<'a>>,
    pub rotations: HashMap<i64, [Vector; 3]>,
    pub media: HashMap<i64, Medium<'a>>,
    /// Each one's name as it is referred to, and whether it is a gas.
    pub materials: HashMap<i64, (Arc<str>, bool)>,
    /// How often each routine is called.
    pub counts: std::collections::BTreeMap<String, u64>,
}

pub struct Volume<'a> {
    pub name: &'a str,
    /// 0 for the mother's.
    pub medium: Numbered<'a>,
    pub make: Make<'a>,
}

pub enum Make<'a> {
    Shape(&'static Shape, Vec<f64>),
    Division(Division<'a>),
}

pub struct Division<'a> {
    pub mother: &'a str,
    pub axis: Numbered<'a>,
    /// If one of these two is 0, it follows from the other.
    pub number: u64,
    pub step: f64,
    pub start: Option<f64>,
}

pub struct Position<'a> {
    pub name: &'a str,
    pub copy: i32,
    pub mother: &'a str,
    pub offset: Vector,
    pub rotation: Numbered<'a>,
    pub is_many: bool,
    pub parameters: Option<Vec<f64>>,
}

pub struct Medium<'a> {
    pub name: &'a str,
    pub material: Numbered<'a>,
    pub is_sensitive: bool,
}

/// A whole number, and its text.
pub type Numbered<'a> = (i64, &'a str);

struct Arguments<'a> {
    source: &'a Arc<Source>,
    routine: &'a str,
    rest: &'a str,
}

impl<'a> Arguments<'a> {
    fn next(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        let (word, rest) = match text.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, &quoted[quoted.len()..])),
            None => text.split_at(text.find(char::is_whitespace).unwrap_or(text.len())),
        };
        self.rest = rest;
        (!text.is_empty()).then_some(word.trim_end())
    }

    fn error(&self, word: &str, cause: String) -> Diagnostic {
        let mut error = Diagnostic::error(cause).at(&self.source.origin_of(word));
        error.hint = stranger_in(word);
        error
    }

    fn again(&self, what: &str, (number, word): Numbered<'_>) -> Diagnostic {
        self.error(
            word,
            format!("{what} {number} is defined again, and this counts for all its uses"),
        )
        .demoted()
    }

    fn word(&mut self, what: &str) -> Result<&'a str, Diagnostic> {
        self.next().ok_or_else(|| {
            self.error(self.routine, format!("this {} ends before its {what}", self.routine))
        })
    }

    fn number(&mut self, what: &str) -> Result<f64, Diagnostic> {
        let word = self.word(what)?;
        let value = number_in(word).filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| {
            self.error(word, format!("`{word}` is not a number, as the {what} must be"))
        })
    }

    fn numbers(&mut self, what: &str, count: u64) -> Result<Vec<f64>, Diagnostic> {
        (0..count).map(|_| self.number(what)).collect()
    }

    fn whole(&mut self, what: &str) -> Result<Numbered<'a>, Diagnostic> {
        let word = self.word(what)?;
        let value = number_in(word).ok_or_else(|| {
            self.error(word, format!("`{word}` is not a whole number, as the {what} must be"))
        })?;
        Ok((value, word))
    }

    fn count(&mut self, what: &str) -> Result<u64, Diagnostic> {
        let (value, word) = self.whole(what)?;
        value.try_into().map_err(|_| self.error(word, format!("the {what} cannot be below 0")))
    }

    fn parameters(&mut self) -> Result<Vec<f64>, Diagnostic> {
        let count = self.count("number of parameters")?;
        self.numbers("parameters", count)
    }
}

impl<'a> Tables<'a> {
    pub fn read(source: &'a Arc<Source>, reading: &mut Reading<'_>) -> Self {
        let mut tables = Self::default();
        for line in source
            .text
            .split(['\n', '\r', '\u{1A}'])
            .filter(|line| !line.trim_start().starts_with('#'))
        {
            let mut arguments = Arguments { source, routine: line, rest: line };
            let Some(first) = arguments.next() else { continue };
            let is_routine = |word: &str| {
                ROUTINES
                    .split(' ')
                    .chain(SKIPPED.split(' '))
                    .any(|one| one.eq_ignore_ascii_case(word))
            };
            // The word for the context may be left out.
            arguments.routine =
                if is_routine(first) { first } else { arguments.next().unwrap_or(first) };
            tables.call(&mut arguments, reading).unwrap_or_else(|error| reading.report(error));
            if reading.is_hopeless() {
                break;
            }
        }
        tables
    }

    fn call(
        &mut self,
        given: &mut Arguments<'a>,
        reading: &mut Reading<'_>,
    ) -> Result<(), Diagnostic> {
        let routine = given.routine.to_ascii_uppercase();
        *self.counts.entry(routine.clone()).or_default() += 1;
        match routine.as_str() {
            "GSVOLU" => {
                let (name, shape) = (given.word("name")?, given.word("shape")?);
                let shape = Shape::named(shape)
                    .map_err(|error| error.at(&given.source.origin_of(shape)))?;
                let medium = given.whole("medium")?;
                self.define(
                    Volume { name, medium, make: Make::Shape(shape, given.parameters()?) },
                    given,
                )
            }
            "GSPOS" | "GSPOSP" => {
                position(given, routine == "GSPOSP").map(|position| self.positions.push(position))
            }
            "GSROTM" => {
                let (number, skewed) =
                    (given.whole("number")?, "these three axes are not square to each other");
                let axes = axes_of(&given.numbers("angles", 6)?)
                    .ok_or_else(|| given.error(given.routine, skewed.to_owned()))?;
                let is_changed =
                    self.rotations.insert(number.0, axes).is_some_and(|old| old != axes);
                reading.diagnostics.extend(is_changed.then(|| given.again("rotation", number)));
                Ok(())
            }
            "GSDVN" | "GSDVN2" | "GSDVT" | "GSDVT2" | "GSDVX" => {
                self.define(division(given, &routine)?, given)
            }
            "GSMATE" | "GSMIXT" => self.material(given, routine == "GSMIXT", reading),
            "GSTMED" => {
                let (number, name, material) =
                    (given.whole("number")?, given.word("name")?, given.whole("material")?);
                let medium =
                    Medium { name, material, is_sensitive: given.whole("sensitive flag")?.0 > 0 };
                let is_changed = self
                    .media
                    .insert(number.0, medium)
                    .is_some_and(|old| old.material.0 != material.0);
                reading.diagnostics.extend(is_changed.then(|| given.again("medium", number)));
                Ok(())
            }
            _ if SKIPPED.split(' ').any(|skipped| skipped == routine) => Ok(()),
            _ if routine.contains('(') => {
                let error = given
                    .error(given.routine, "this is Fortran, which geomf does not run".to_owned());
                Err(error.with_hint("write the geometry out as a call list with g3tog4"))
            }
            _ => {
                let error = given.error(
                    given.routine,
                    format!("`{}` is not a routine that geomf knows", given.routine),
                );
                Err(error.suggesting(nearest(&routine, ROUTINES.split(' '))))
            }
        }
    }

    fn define(&mut self, volume: Volume<'a>, given: &Arguments<'a>) -> Result<(), Diagnostic> {
        if self.by_name.contains_key(volume.name) {
            return Err(
                given.error(volume.name, format!("the volume `{}` is defined again", volume.name))
            );
        }
        self.by_name.insert(volume.name, self.volumes.len());
        self.volumes.push(volume);
        Ok(())
    }

    fn material(
        &mut self,
        given: &mut Arguments<'a>,
        is_mixture: bool,
        reading: &mut Reading<'_>,
    ) -> Result<(), Diagnostic> {
        let substances = &mut reading.builder.library.substances;
        let (number, written) = (given.whole("number")?, given.word("name")?);
        // Only its number has to be its own. A suffix in the form of an address is not shown.
        let is_taken =
            written.is_empty() || self.materials.values().any(|(name, _)| **name == *written);
        let name = if is_taken {
            format!(
                "{}0x{:06x}",
                if written.is_empty() { "unnamed" } else { written },
                substances.len()
            )
        } else {
            written.to_owned()
        };
        // GEANT3's vacuum has all but no atoms, and Geant4 takes nothing lighter than hydrogen.
        let of_atoms = |rank: Rank, name: String, mass: f64, protons: f64| Substance {
            rank,
            name,
            mass: Some(mass.max(1.0)),
            protons: Some(protons.max(1.0)),
            ..Substance::default()
        };
        let mut material = Substance { name: name.clone(), ..Substance::default() };
        if !is_mixture {
            material =
                of_atoms(Rank::Material, name.clone(), given.number("A")?, given.number("Z")?);
        }
        material.density = Some(given.number("density")?.max(1e-25));
        if is_mixture {
            let count = given.whole("number of elements")?.0;
            let mut list = |what: &str| given.numbers(what, count.unsigned_abs());
            let (masses, protons, mut shares) =
                (list("A values")?, list("Z values")?, list("weights")?);
            shares
                .iter_mut()
                .zip(&masses)
                .filter(|_| count < 0)
                .for_each(|(atoms, mass)| *atoms *= mass);
            for (at, share) in shares.iter().enumerate().filter(|(_, share)| **share > 0.0) {
                let element = of_atoms(
                    Rank::Element,
                    format!("element_{}_of_{name}", at + 1),
                    masses[at],
                    protons[at],
                );
                material.components.push(Component {
                    name: element.name.clone(),
                    amount: share / shares.iter().sum::<f64>(),
                    is_count: false,
                });
                substances.push(element);
            }
        }
        let is_changed =
            self.materials.insert(number.0, (name.into(), material.is_gas())).is_some();
        substances.push(material);
        reading.diagnostics.extend(is_changed.then(|| given.again("material", number)));
        Ok(())
    }
}

fn position<'a>(
    given: &mut Arguments<'a>,
    has_parameters: bool,
) -> Result<Position<'a>, Diagnostic> {
    let (name, copy, mother) =
        (given.word("name")?, given.whole("copy number")?.0 as i32, given.word("mother")?);
    let offset = Vector::from_vec(given.numbers("position", 3)?) * CENTIMETRE;
    let (rotation, flag) = (given.whole("rotation")?, given.word("ONLY or MANY")?);
    let is_many = flag.eq_ignore_ascii_case("MANY");
    if !is_many && !flag.eq_ignore_ascii_case("ONLY") {
        return Err(given.error(flag, format!("expected ONLY or MANY, not `{flag}`")));
    }
    let parameters = has_parameters.then(|| given.parameters()).transpose()?;
    Ok(Position { name, copy, mother, offset, rotation, is_many, parameters })
}

fn division<'a>(given: &mut Arguments<'a>, routine: &str) -> Result<Volume<'a>, Diagnostic> {
    let (name, mother, by_step) =
        (given.word("name")?, given.word("mother")?, routine.starts_with("GSDVT"));
    let (number, mut step) = match routine {
        _ if by_step => (0, given.number("step")?),
        // Of its number and its step, one that is not above 0 follows from the other.
        "GSDVX" => (given.whole("number of divisions")?.0.max(0) as u64, 0.0),
        _ => (given.count("number of divisions")?, 0.0),
    };
    let axis = given.whole("axis")?;
    if routine == "GSDVX" {
        step = given.number("step")?.max(0.0);
    }
    let start = routine.ends_with(['2', 'X']).then(|| given.number("start")).transpose()?;
    let medium = if routine == "GSDVN" { (0, name) } else { given.whole("medium")? };
    Ok(Volume {
        name,
        medium,
        make: Make::Division(Division { mother, axis, number, step, start }),
    })
}

/// From the polar and azimuthal angle of each. They are rounded in the file, so they are made square.
fn axes_of(angles: &[f64]) -> Option<[Vector; 3]> {
    let exact = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value };
    let [x, y, z] = [0, 2, 4].map(|at| {
        let [(across, up), (y, x)] =
            [angles[at], angles[at + 1]].map(|degrees| libm::sincos(degrees.to_radians()));
        Vector::new(across * x, across * y, up).map(exact)
    });
    let is_square = [x.dot(&y), y.dot(&z), z.dot(&x)].iter().all(|cosine| cosine.abs() < 0.01);
    let y = (y - x * x.dot(&y)).normalize();
    is_square.then(|| [x, y, x.cross(&y) * x.cross(&y).dot(&z).signum()])
}

impl Position<'_> {
    pub fn transform(&self, rotations: &HashMap<i64, [Vector; 3]>) -> Option<Transform> {
        match self.rotation.0 {
            0 => Some(Transform::moved_by(self.offset)),
            number => rotations.get(&number).map(|axes| Transform::onto_axes(self.offset, *axes)),
        }
    }
}
