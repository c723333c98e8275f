//! Reads one GDML file, section by section.
//!
//! GDML calls each file of a geometry a module. A `<physvol>` can place the volumes of another
//! module. The methods of [`ModuleReader`] are spread over this folder, by topic.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use super::expression::Constants;
use super::faults::{Definition, Faults, Faulty};
use super::lints::{ignored_attribute_warning, inch_note};
use super::loops::RunningLoop;
use super::names::{Module, ModuleNames, NameTable};
use crate::base::{ChainStep, Diagnostic, Source, SourceLocation, codes, file_name};
use crate::formats::ReadContext;
use crate::formats::xml::{Element, ExpandedText};
use crate::geometry::Vector;
use crate::geometry::tree::plain_name;

const MAX_MODULE_DEPTH: usize = 30;

pub const SECTION_TAGS: [&str; 6] =
    ["define", "materials", "solids", "structure", "setup", "userinfo"];

/// Why an element could not be read.
pub enum ReadError {
    /// An error that the caller still has to report.
    Unreported(Diagnostic),
    /// The element refers to a definition that has an error.
    Faulty(Faulty),
    /// The cause has been reported already, so a second message would only repeat it.
    Reported,
}

impl From<Diagnostic> for ReadError {
    fn from(error: Diagnostic) -> Self {
        Self::Unreported(error)
    }
}

pub type ReadResult<T> = Result<T, ReadError>;

/// The state that all the modules of one geometry share.
pub struct SharedState<'s, 'r> {
    pub context: &'s mut ReadContext<'r>,
    /// For each material, whether it is a gas.
    pub materials: NameTable<bool>,
    /// The full name of the first material that has each name without its address.
    pub material_stems: HashMap<String, String>,
    /// The isotopes and elements whose definitions have errors.
    pub faulty_elements: HashSet<String>,
    /// The materials that are used but not defined. Each gets one warning.
    pub undefined_materials: HashSet<String>,
    /// The user's parameters that have replaced the value of a constant, variable or quantity.
    pub used_parameters: HashSet<String>,
    /// Every module that has been opened. It is `None` while it is still being read.
    pub modules: Vec<(Arc<Source>, Option<Rc<Module>>)>,
    /// The names that the modules around the current one have defined so far, outermost first.
    pub parent_names: Vec<ModuleNames>,
    pub faults: Faults,
    /// How many elements have been read. An element in a loop counts once for each iteration.
    pub elements_read: u64,
    /// True after a limit has been passed or the user has cancelled. No more elements are read.
    pub is_stopped: bool,
}

/// The state of one module while it is being read.
pub struct ModuleReader<'m, 's, 'r> {
    pub shared: &'m mut SharedState<'s, 'r>,
    pub constants: Constants,
    /// The names in `constants` that are defined by `<variable>`. Only these can count a loop.
    pub variables: HashSet<String>,
    /// The named positions, rotations and scales, indexed by [`super::pose::VectorKind`].
    pub vectors: [NameTable<Vector>; 3],
    pub names: ModuleNames,
    /// The name and the world volume of each `<setup>`.
    pub setups: Vec<(String, Definition<usize>)>,
    /// The volume that was defined last. It is the world if there is no setup.
    pub last_volume: Option<Definition<usize>>,
    /// The loops that are running, outermost first.
    pub loops: Vec<RunningLoop>,
    /// The locations of elements inside loops, by element id, so that all iterations share one.
    pub loop_locations: HashMap<u32, Arc<SourceLocation>>,
}

impl<'s, 'r> SharedState<'s, 'r> {
    pub fn new(context: &'s mut ReadContext<'r>) -> Self {
        Self {
            context,
            materials: NameTable::new(),
            material_stems: HashMap::new(),
            faulty_elements: HashSet::new(),
            undefined_materials: HashSet::new(),
            used_parameters: HashSet::new(),
            modules: Vec::new(),
            parent_names: Vec::new(),
            faults: Faults::default(),
            elements_read: 0,
            is_stopped: false,
        }
    }

    /// Reads a module. A module is read once, however often it is placed.
    /// `placed_at` is `None` for the top file.
    ///
    /// An error inside the module is kept as a fault, and not returned. This fails only if the module
    /// places itself or is nested too deeply.
    pub fn read_module(
        &mut self,
        source: &Arc<Source>,
        placed_at: Option<SourceLocation>,
    ) -> Result<Rc<Module>, Diagnostic> {
        let at_placement = |error: Diagnostic| match &placed_at {
            Some(location) => error.at(location),
            None => error,
        };
        if let Some((_, names)) = self.modules.iter().find(|(known, _)| Arc::ptr_eq(known, source))
        {
            return names.clone().ok_or_else(|| {
                let message = format!("`{}` places itself", file_name(&source.path));
                at_placement(Diagnostic::error(codes::GDML_RECURSIVE_FILE, message))
            });
        }
        let depth = self.modules.iter().filter(|(_, names)| names.is_none()).count();
        if depth >= MAX_MODULE_DEPTH {
            let name = file_name(&source.path);
            let message = format!("`{name}` is nested more than {MAX_MODULE_DEPTH} files deep");
            return Err(at_placement(Diagnostic::error(codes::LIMIT_EXCEEDED, message)));
        }

        let index = self.modules.len();
        self.modules.push((source.clone(), None));
        let via = placed_at
            .map(|location| Arc::new(ChainStep { relation: "placed from".to_owned(), location }));
        let module = self.parse_and_read(source, via).unwrap_or_else(|error| {
            let fault = self.faults.keep(error);
            Module {
                names: ModuleNames::default(),
                setups: Vec::new(),
                soundness: Err(fault),
                world: Err(fault),
                no_setup_warning: None,
            }
        });
        let module = Rc::new(module);
        self.modules[index].1 = Some(module.clone());
        Ok(module)
    }

    fn parse_and_read(
        &mut self,
        source: &Arc<Source>,
        via: Option<Arc<ChainStep>>,
    ) -> Result<Module, Diagnostic> {
        let mut text = ExpandedText::new(source, via, self.context)?;
        if let Some(location) = text.cut_after_root("gdml") {
            let message = "this comes after the end of `<gdml>`, so it is ignored, as in Geant4";
            let warning = Diagnostic::warning(codes::GDML_TEXT_AFTER_END, message);
            self.context.report(warning.at(&location));
        }
        let document = text.parse()?;
        let reader = ModuleReader {
            shared: self,
            constants: Constants::default(),
            variables: HashSet::new(),
            vectors: Default::default(),
            names: ModuleNames::default(),
            setups: Vec::new(),
            last_volume: None,
            loops: Vec::new(),
            loop_locations: HashMap::new(),
        };
        reader.read(text.wrapper(&document))
    }

    /// Reports the faults of all modules. They are errors if the world or the part that the user has
    /// chosen is faulty, and otherwise warnings.
    pub fn finish(mut self, source: &Source, top: &Module) {
        self.warn_of_unused_parameters(source);
        if top.soundness.is_err() || top.world.is_err() || self.is_chosen_part_faulty(top) {
            self.faults.inherit();
        }
        for diagnostic in self.faults.into_diagnostics(self.is_stopped) {
            self.context.report(diagnostic);
        }
    }

    /// Whether the setup or the volume that the user has chosen as the part to show is faulty.
    fn is_chosen_part_faulty(&self, top: &Module) -> bool {
        let Some(part) = self.context.options.part.as_deref() else { return false };
        let setups = top.setups.iter().map(|(name, world)| (name, world));
        let modules = self.modules.iter().filter_map(|(_, module)| module.as_deref());
        let volumes = modules.flat_map(|module| &module.names.volumes);
        let mut faulty = setups.chain(volumes).filter(|(_, volume)| volume.is_err());
        faulty.any(|(name, _)| plain_name(name) == plain_name(part))
    }

    /// Warns of each of the user's parameters that no module defines.
    fn warn_of_unused_parameters(&mut self, source: &Source) {
        for name in self.context.options.defines.keys() {
            if !self.used_parameters.contains(name) {
                let message = format!("there is no constant, variable or quantity `{name}` to set");
                let warning = Diagnostic::warning(codes::GDML_UNUSED_PARAMETER, message);
                self.context.report(warning.in_file(&source.path));
            }
        }
    }
}

impl ModuleReader<'_, '_, '_> {
    fn read(mut self, wrapper: Element<'_>) -> Result<Module, Diagnostic> {
        let root = find_root(wrapper)?;
        let soundness = self.isolate_faults(|reader| reader.read_sections(root));
        for warning in root.descendants().filter_map(ignored_attribute_warning) {
            self.report(warning);
        }
        if let Some(note) = inch_note(root, &self.constants) {
            self.report(note);
        }
        let has_no_volume = self.setups.is_empty() && self.last_volume.is_none();
        let (world, no_setup_warning) = match soundness {
            // The error is probably why there is no volume, so a second one would only repeat it.
            Err(fault) if has_no_volume => (Err(fault), None),
            _ => self.choose_world(root),
        };
        Ok(Module { names: self.names, setups: self.setups, soundness, world, no_setup_warning })
    }

    fn read_sections(&mut self, root: Element<'_>) -> ReadResult<()> {
        self.visit_children(root, &mut |reader, section| match section.tag() {
            "gdml" => reader.read_sections(section),
            "define" => reader.visit_children(section, &mut Self::read_definition),
            "materials" => reader.visit_children(section, &mut Self::define_material),
            "solids" => reader.visit_children(section, &mut Self::define_solid),
            "structure" => reader.visit_children(section, &mut Self::define_volume),
            "setup" => {
                reader.read_setup(section);
                Ok(())
            }
            "userinfo" => {
                reader.read_user_info(section);
                Ok(())
            }
            _ => reader.skip_unknown(section, SECTION_TAGS),
        })
    }

    /// Returns the world of the last setup called `Default`, or else of the first setup. With no
    /// setup, returns the last volume and a warning that says so.
    fn choose_world(&mut self, root: Element<'_>) -> (Definition<usize>, Option<Diagnostic>) {
        let default_setup = self.setups.iter().rfind(|(name, _)| name == "Default");
        if let Some((_, world)) = default_setup.or(self.setups.first()) {
            return (*world, None);
        }
        let Some(last) = self.last_volume else {
            let error = root.error(codes::XML_NO_GEOMETRY, "the file defines no volume");
            return (Err(self.shared.faults.keep(error)), None);
        };
        let warning = last.ok().map(|last| {
            let name = &self.shared.context.builder.volume(last).name;
            let message =
                format!("there is no `<setup>`, so the last volume, `{name}`, is the world");
            Diagnostic::warning(codes::GDML_NO_SETUP, message).at(&root.location())
        });
        (last, warning)
    }

    /// Reports a diagnostic, and adds to its location which iteration each running loop is in. An
    /// error becomes a part of the fault of the definition that is being read.
    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if let Some(location) = diagnostic.location() {
            let location = self.with_loop_chain(location.clone());
            diagnostic = diagnostic.at(&location);
        }
        if diagnostic.is_error() && !self.shared.is_stopped {
            self.shared.faults.add_error(diagnostic);
        } else {
            self.shared.context.report(diagnostic);
        }
    }

    /// Reports an error after which reading must not go on, such as a limit that has been passed.
    pub fn stop(&mut self, error: Diagnostic) -> ReadError {
        self.shared.is_stopped = true;
        self.report(error);
        ReadError::Reported
    }
}

/// Returns the element whose children are the sections. Geant4 accepts any tag for it. In a file
/// that is meant to be included as an entity, the sections have no element around them.
fn find_root(wrapper: Element<'_>) -> Result<Element<'_>, Diagnostic> {
    let has_volumes =
        |element: &Element<'_>| element.child("structure").or(element.child("gdml")).is_some();
    let gdml = wrapper.children().find(|element| element.tag().starts_with("gdml"));
    gdml.or_else(|| wrapper.children().chain([wrapper]).find(has_volumes)).ok_or_else(|| {
        let first = wrapper.children().next().unwrap_or(wrapper);
        let error = first.error(codes::XML_NO_GEOMETRY, "there is no `<gdml>` element");
        error.with_hint("if this file is only a part of a geometry, open the file that includes it")
    })
}
