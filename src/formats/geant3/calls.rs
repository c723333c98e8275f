//! Reads a call list line by line, and collects what the calls define in tables.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::arguments::{Arguments, Integer};
use super::faults::Defined;
use super::shapes::Shape;
use super::{CENTIMETRE, materials};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, Source, codes};
use crate::formats::ReadContext;
use crate::geometry::{Transform, Vector};

const GEOMETRY_ROUTINES: [&str; 12] = [
    "GSVOLU", "GSPOS", "GSPOSP", "GSROTM", "GSDVN", "GSDVN2", "GSDVT", "GSDVT2", "GSDVX", "GSMATE",
    "GSMIXT", "GSTMED",
];

/// These routines have no effect on the geometry.
const SKIPPED_ROUTINES: [&str; 16] = [
    "GGCLOS", "GSATT", "GSTPAR", "GSPART", "GSDK", "GSDET", "GSDETA", "GSDETD", "GSDETH", "GSDETU",
    "GSDETV", "GSORD", "GSCKOV", "GSNEXT", "GSUNEA", "GSBOOL",
];

/// Two axes of a rotation whose cosine reaches this are not taken for perpendicular.
const MAX_COSINE: f64 = 0.01;
/// A cosine up to this comes from the rounding of the angles, and needs no warning.
const MAX_ROUNDING_COSINE: f64 = 0.001;

/// Everything that a call list defines.
///
/// Every `&str` here is a slice of the source text, so `Source::location_of` can find its place.
#[derive(Default)]
pub struct Tables<'a> {
    /// The volumes and divisions, in the order in which they are defined.
    pub volumes: Vec<VolumeDefinition<'a>>,
    /// The index in `volumes` for each name.
    pub volume_indices: HashMap<&'a str, usize>,
    pub positions: Vec<Position<'a>>,
    /// For each rotation number, the daughter's x, y and z axes in the mother's coordinates.
    pub rotations: HashMap<i64, [Vector; 3]>,
    pub media: HashMap<i64, Medium<'a>>,
    pub materials: HashMap<i64, MaterialEntry>,
    /// How often each routine is called.
    pub call_counts: BTreeMap<String, u64>,
    /// The first error in each faulty definition. It stops the file only if the definition is used.
    pub faults: HashMap<Defined, Diagnostic>,
    /// For each volume that is defined again, how many of `positions` came before that.
    pub redefined_after: HashMap<usize, usize>,
    /// The names of the divisions, and of the volumes that they divide.
    names_in_divisions: HashSet<&'a str>,
    /// The names in the library, including those of materials that were replaced.
    material_names: HashSet<String>,
}

/// A call to GSVOLU, or to one of the routines that divide a volume.
pub struct VolumeDefinition<'a> {
    pub name: &'a str,
    /// The number of the tracking medium. 0 stands for the mother's medium.
    pub medium: Integer<'a>,
    pub form: ShapeForm<'a>,
}

/// Where a volume gets its solid from.
pub enum ShapeForm<'a> {
    /// A shape with its parameters. The list is empty if GSPOSP gives them for each placement.
    Shape(&'static Shape, Vec<f64>),
    Division(Division<'a>),
    /// The call could not be read. Its error is in `Tables::faults`.
    Faulty,
}

/// A division of a mother volume into cells. Its values are in centimetres or degrees.
pub struct Division<'a> {
    pub mother: &'a str,
    /// 1, 2 or 3. [`Shape::division_axes`] says what each means.
    pub axis: Integer<'a>,
    /// The number of cells, or 0 if it follows from the step.
    pub count: u64,
    /// The width of a cell, or 0 if it follows from the count.
    pub step: f64,
    /// Where the first cell begins, if the routine has an argument for that.
    pub start: Option<f64>,
}

/// A call to GSPOS or GSPOSP, which places a volume in its mother.
pub struct Position<'a> {
    pub name: &'a str,
    pub copy: i32,
    pub mother: &'a str,
    /// The position in the mother, in millimetres.
    pub offset: Vector,
    /// The number of the rotation. 0 stands for no rotation, and so does a negative number.
    pub rotation: Integer<'a>,
    /// Whether the flag is MANY, which lets the volume overlap its siblings.
    pub is_many: bool,
    /// The shape's parameters, if the call is a GSPOSP.
    pub parameters: Option<Vec<f64>>,
}

/// A tracking medium, which GSTMED defines.
pub struct Medium<'a> {
    pub name: &'a str,
    pub material: Integer<'a>,
    pub is_sensitive: bool,
}

/// What a volume needs to know about its material. The material itself is in the volume library.
pub struct MaterialEntry {
    /// The material's unique name in the library.
    pub name: Arc<str>,
    pub is_gas: bool,
}

impl<'a> Tables<'a> {
    /// Reads all the calls. A faulty line is reported to `context`, and reading goes on.
    pub fn read(source: &'a Arc<Source>, context: &mut ReadContext<'_>) -> Self {
        let mut tables = Self::default();
        // U+001A is the end-of-file mark of DOS.
        for line in source.text.split(['\n', '\r', '\u{1A}']) {
            if line.trim_start().starts_with('#') {
                continue;
            }
            let Some(mut arguments) = Arguments::of_line(source, line, is_routine) else {
                continue;
            };
            if let Err(error) = tables.read_call(&mut arguments, context) {
                context.report(error);
            }
            if context.has_too_many_problems() {
                break;
            }
        }
        tables
    }

    fn read_call(
        &mut self,
        arguments: &mut Arguments<'a>,
        context: &mut ReadContext<'_>,
    ) -> Result<(), Diagnostic> {
        let routine = arguments.routine.to_ascii_uppercase();
        *self.call_counts.entry(routine.clone()).or_default() += 1;
        match routine.as_str() {
            "GSVOLU" => self.define_volume(arguments, context)?,
            "GSPOS" | "GSPOSP" => {
                self.positions.push(read_position(arguments, routine == "GSPOSP", context)?);
                report_extra_numbers(arguments, context);
            }
            "GSROTM" => {
                let number = arguments.integer("number")?;
                let result = self.read_rotation(number, arguments, context);
                self.keep_fault(Defined::Rotation(number.value), result);
            }
            "GSDVN" | "GSDVN2" | "GSDVT" | "GSDVT2" | "GSDVX" => {
                self.add_volume(read_division(arguments, &routine)?, arguments, context)?;
            }
            "GSMATE" | "GSMIXT" => {
                let number = arguments.integer("number")?;
                let result = self.read_material(number, arguments, routine == "GSMIXT", context);
                self.keep_fault(Defined::Material(number.value), result);
            }
            "GSTMED" => {
                let number = arguments.integer("number")?;
                let result = self.read_medium(number, arguments, context);
                self.keep_fault(Defined::Medium(number.value), result);
            }
            other if SKIPPED_ROUTINES.contains(&other) => {}
            other => context.report(unknown_routine(arguments, other)),
        }
        Ok(())
    }

    fn keep_fault(&mut self, defined: Defined, result: Result<(), Diagnostic>) {
        if let Err(error) = result {
            self.faults.entry(defined).or_insert(error);
        }
    }

    /// Reads a GSVOLU. A faulty volume keeps its name, so that the calls which use it can be found.
    fn define_volume(
        &mut self,
        arguments: &mut Arguments<'a>,
        context: &mut ReadContext<'_>,
    ) -> Result<(), Diagnostic> {
        let name = arguments.word("name")?;
        match read_volume(name, arguments) {
            Ok(volume) => {
                report_extra_numbers(arguments, context);
                self.add_volume(volume, arguments, context)?;
            }
            Err(error) => {
                let medium = Integer { value: 0, text: name };
                let volume = VolumeDefinition { name, medium, form: ShapeForm::Faulty };
                let index = self.add_volume(volume, arguments, context)?;
                self.keep_fault(Defined::Volume(index), Err(error));
            }
        }
        Ok(())
    }

    /// Adds a volume, or replaces an earlier one of its name as GEANT3 does. Returns its index.
    fn add_volume(
        &mut self,
        volume: VolumeDefinition<'a>,
        arguments: &Arguments<'a>,
        context: &mut ReadContext<'_>,
    ) -> Result<usize, Diagnostic> {
        let name = volume.name;
        if let ShapeForm::Division(division) = &volume.form {
            self.names_in_divisions.extend([name, division.mother]);
        }
        let Some(&index) = self.volume_indices.get(name) else {
            self.volume_indices.insert(name, self.volumes.len());
            self.volumes.push(volume);
            return Ok(self.volumes.len() - 1);
        };
        let message = format!("the volume `{name}` is defined again");
        if self.names_in_divisions.contains(name) {
            return Err(arguments.error(codes::GEANT3_DUPLICATE_VOLUME, name, message));
        }
        let message = format!(
            "{message}; as in GEANT3, this replaces the earlier definition and empties the volume"
        );
        context.report(arguments.warning(codes::GEANT3_VOLUME_REDEFINED, name, message));
        self.volumes[index] = volume;
        self.redefined_after.insert(index, self.positions.len());
        Ok(index)
    }

    fn read_rotation(
        &mut self,
        number: Integer<'a>,
        arguments: &mut Arguments<'a>,
        context: &mut ReadContext<'_>,
    ) -> Result<(), Diagnostic> {
        let angles = arguments.numbers("angles", 6)?;
        let [x, y, z] = [0, 2, 4].map(|index| direction(angles[index], angles[index + 1]));
        let cosine = Vector::new(x.dot(&y), y.dot(&z), z.dot(&x)).amax();
        if cosine >= MAX_COSINE {
            let message = "the three axes of this rotation are not perpendicular";
            return Err(arguments.error(codes::GEANT3_SKEWED_ROTATION, arguments.routine, message));
        }
        if cosine > MAX_ROUNDING_COSINE {
            let message = format!(
                "the axes of this rotation are up to {:.2}° from perpendicular, \
                 so y and z are turned to fit x",
                cosine.to_degrees()
            );
            let code = codes::GEANT3_ROTATION_CORRECTED;
            context.report(arguments.warning(code, arguments.routine, message));
        }
        report_extra_numbers(arguments, context);

        let axes = made_perpendicular([x, y, z]);
        let previous = self.rotations.insert(number.value, axes);
        if previous.is_some_and(|previous| previous != axes) {
            context.report(arguments.redefinition_warning("rotation", number));
        }
        Ok(())
    }

    fn read_medium(
        &mut self,
        number: Integer<'a>,
        arguments: &mut Arguments<'a>,
        context: &mut ReadContext<'_>,
    ) -> Result<(), Diagnostic> {
        let name = arguments.word("name")?;
        let material = arguments.integer("material")?;
        let is_sensitive = arguments.integer("sensitive flag")?.value > 0;
        let previous = self.media.insert(number.value, Medium { name, material, is_sensitive });
        if previous.is_some_and(|previous| previous.material.value != material.value) {
            context.report(arguments.redefinition_warning("medium", number));
        }
        Ok(())
    }

    fn read_material(
        &mut self,
        number: Integer<'a>,
        arguments: &mut Arguments<'a>,
        is_mixture: bool,
        context: &mut ReadContext<'_>,
    ) -> Result<(), Diagnostic> {
        let library = &mut context.builder.library.materials;
        let name = self.unique_material_name(arguments.word("name")?, library.len());
        let material = if is_mixture {
            materials::read_mixture(arguments, &name, library)?
        } else {
            materials::read_pure(arguments, &name)?
        };

        self.material_names.insert(name.clone());
        let entry = MaterialEntry { name: name.into(), is_gas: material.is_gas() };
        library.push(material);
        if self.materials.insert(number.value, entry).is_some() {
            context.report(arguments.redefinition_warning("material", number));
        }
        Ok(())
    }

    /// Returns `name`, with `serial` added if the name is empty or in use.
    ///
    /// GEANT3 tells materials apart by number, so their names may repeat. The suffix has the form
    /// of an address, as in GDML, because such a suffix is hidden when a name is shown.
    fn unique_material_name(&self, name: &str, serial: usize) -> String {
        if name.is_empty() {
            format!("unnamed0x{serial:06x}")
        } else if self.material_names.contains(name) {
            format!("{name}0x{serial:06x}")
        } else {
            name.to_owned()
        }
    }
}

impl Position<'_> {
    /// Returns the transform to the mother's coordinates, or `None` if the rotation is not defined.
    pub fn transform(&self, rotations: &HashMap<i64, [Vector; 3]>) -> Option<Transform> {
        match self.rotation.value {
            0 => Some(Transform::moved_by(self.offset)),
            number @ ..0 if !rotations.contains_key(&number) => {
                Some(Transform::moved_by(self.offset))
            }
            number => rotations.get(&number).map(|axes| Transform::onto_axes(self.offset, *axes)),
        }
    }
}

fn report_extra_numbers(arguments: &mut Arguments<'_>, context: &mut ReadContext<'_>) {
    if let Some(warning) = arguments.extra_numbers_warning() {
        context.report(warning);
    }
}

fn is_routine(word: &str) -> bool {
    let mut routines = GEOMETRY_ROUTINES.iter().chain(&SKIPPED_ROUTINES);
    routines.any(|routine| routine.eq_ignore_ascii_case(word))
}

/// Returns the diagnostic for a line that calls no known routine. `routine` is in upper case.
///
/// All routines that define geometry are known, so another of GEANT3's is skipped with a warning.
fn unknown_routine(arguments: &Arguments<'_>, routine: &str) -> Diagnostic {
    if routine.contains('(') {
        let message = "this is Fortran, which geomf does not run";
        return arguments
            .error(codes::GEANT3_FORTRAN_SOURCE, arguments.routine, message)
            .with_hint("write the geometry out as a call list with g3tog4");
    }
    let message = format!("`{}` is not a routine that geomf knows", arguments.routine);
    let suggestion = nearest(routine, GEOMETRY_ROUTINES);
    let has_form_of_routine = routine.starts_with('G')
        && (4..=6).contains(&routine.len())
        && routine.chars().all(|letter| letter.is_ascii_alphanumeric());
    if has_form_of_routine && suggestion.is_none() {
        let message = format!("{message}, so this line is skipped");
        return arguments.warning(codes::GEANT3_UNKNOWN_ROUTINE, arguments.routine, message);
    }
    arguments
        .error(codes::GEANT3_UNKNOWN_ROUTINE, arguments.routine, message)
        .with_suggestion(suggestion)
}

/// Reads the arguments of GSVOLU that follow the name.
fn read_volume<'a>(
    name: &'a str,
    arguments: &mut Arguments<'a>,
) -> Result<VolumeDefinition<'a>, Diagnostic> {
    let shape_name = arguments.word("shape")?;
    let shape = Shape::named(shape_name)
        .map_err(|error| error.at(&arguments.source.location_of(shape_name)))?;
    let medium = arguments.integer("medium")?;
    let parameters = arguments.parameters()?;
    Ok(VolumeDefinition { name, medium, form: ShapeForm::Shape(shape, parameters) })
}

fn read_position<'a>(
    arguments: &mut Arguments<'a>,
    has_parameters: bool,
    context: &mut ReadContext<'_>,
) -> Result<Position<'a>, Diagnostic> {
    let name = arguments.word("name")?;
    let copy = arguments.integer("copy number")?;
    let copy = i32::try_from(copy.value).map_err(|_| {
        let message = "a copy number must fit in 32 bits, as in GEANT3";
        arguments.error(codes::GEANT3_BAD_ARGUMENT, copy.text, message)
    })?;
    let mother = arguments.word("mother")?;
    let offset = Vector::from_vec(arguments.numbers("position", 3)?) * CENTIMETRE;
    let rotation = arguments.integer("rotation")?;

    let flag = arguments.word("ONLY or MANY")?;
    let is_many = !flag.eq_ignore_ascii_case("ONLY");
    if is_many && !flag.eq_ignore_ascii_case("MANY") {
        let message = format!("expected ONLY or MANY, not `{flag}`");
        // A number here means that the arguments before it are out of place.
        if !flag.starts_with(char::is_alphabetic) {
            return Err(arguments.error(codes::GEANT3_BAD_ARGUMENT, flag, message));
        }
        let message = format!("{message}; it is read as MANY, as in GEANT3");
        context.report(arguments.warning(codes::GEANT3_UNKNOWN_FLAG, flag, message));
    }

    let parameters = if has_parameters { Some(arguments.parameters()?) } else { None };
    Ok(Position { name, copy, mother, offset, rotation, is_many, parameters })
}

/// Reads one of the routines that divide a volume. After the name and the mother, they take:
///
/// ```text
/// GSDVN   count axis
/// GSDVN2  count axis      start medium
/// GSDVT   step  axis            medium
/// GSDVT2  step  axis      start medium
/// GSDVX   count axis step start medium
/// ```
fn read_division<'a>(
    arguments: &mut Arguments<'a>,
    routine: &str,
) -> Result<VolumeDefinition<'a>, Diagnostic> {
    let name = arguments.word("name")?;
    let mother = arguments.word("mother")?;

    let mut count = 0;
    let mut step = 0.0;
    match routine {
        "GSDVT" | "GSDVT2" => step = arguments.number("step")?,
        // In GSDVX, a count or a step that is not above 0 follows from the other one.
        "GSDVX" => count = arguments.integer("number of divisions")?.value.max(0) as u64,
        _ => count = arguments.count("number of divisions")?,
    }
    let axis = arguments.integer("axis")?;
    if routine == "GSDVX" {
        step = arguments.number("step")?.max(0.0);
    }
    let start = match routine {
        "GSDVN2" | "GSDVT2" | "GSDVX" => Some(arguments.number("start")?),
        _ => None,
    };
    let medium = match routine {
        "GSDVN" => Integer { value: 0, text: name },
        _ => arguments.integer("medium")?,
    };

    let division = Division { mother, axis, count, step, start };
    Ok(VolumeDefinition { name, medium, form: ShapeForm::Division(division) })
}

/// Makes nearly perpendicular axes exactly so, because the file's angles are rounded.
fn made_perpendicular([x, y, z]: [Vector; 3]) -> [Vector; 3] {
    let y = (y - x * x.dot(&y)).normalize();
    let normal = x.cross(&y);
    // The sign keeps a left-handed set of axes left-handed.
    [x, y, normal * normal.dot(&z).signum()]
}

/// Returns the unit vector at two angles in degrees. A component that is only rounding error is 0.
fn direction(polar: f64, azimuth: f64) -> Vector {
    let (sin_polar, cos_polar) = libm::sincos(polar.to_radians());
    let (sin_azimuth, cos_azimuth) = libm::sincos(azimuth.to_radians());
    Vector::new(sin_polar * cos_azimuth, sin_polar * sin_azimuth, cos_polar)
        .map(|component| if component.abs() < 1e-15 { 0.0 } else { component })
}
