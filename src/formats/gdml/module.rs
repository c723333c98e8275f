//! Reads one GDML file, section by section.
//!
//! GDML calls each file of a geometry a module. A `<physvol>` can place the volumes of another
//! module. The methods of [`ModuleReader`] are spread over this folder, by topic.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use super::expression::Constants;
use super::lints::ignored_attribute_warning;
use super::loops::RunningLoop;
use super::names::{ModuleNames, NameTable};
use crate::base::wording::nearest;
use crate::base::{ChainStep, Diagnostic, Source, SourceLocation, codes, file_name};
use crate::formats::ReadContext;
use crate::formats::xml::{Element, ExpandedText};
use crate::geometry::Vector;

const MAX_MODULE_DEPTH: usize = 30;

const SECTION_TAGS: [&str; 6] = ["define", "materials", "solids", "structure", "setup", "userinfo"];

/// GDML elements that are not geometry. They are skipped without a message, wherever they are.
const NON_GEOMETRY_TAGS: [&str; 10] = [
    "opticalsurface",
    "skinsurface",
    "bordersurface",
    "property",
    "auxiliary",
    "colorref",
    "RL",
    "RLref",
    "AL",
    "ALref",
];

/// Why an element could not be read.
pub enum ReadError {
    /// An error that the caller still has to report.
    Unreported(Diagnostic),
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
    /// The user's parameters that have replaced the value of a constant, variable or quantity.
    pub used_parameters: HashSet<String>,
    /// Every module that has been opened. Its names are `None` while it is still being read.
    pub modules: Vec<(Arc<Source>, Option<Rc<ModuleNames>>)>,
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
            used_parameters: HashSet::new(),
            modules: Vec::new(),
            elements_read: 0,
            is_stopped: false,
        }
    }

    /// Reads a module and returns its names. A module is read once, however often it is placed.
    /// `placed_at` is `None` for the top file.
    ///
    /// An error inside the module is reported and not returned. This fails only if the module
    /// places itself or is nested too deeply.
    pub fn read_module(
        &mut self,
        source: &Arc<Source>,
        placed_at: Option<SourceLocation>,
    ) -> Result<Rc<ModuleNames>, Diagnostic> {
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
        let names = self.parse_and_read(source, via).unwrap_or_else(|error| {
            self.context.report(error);
            ModuleNames::default()
        });
        let names = Rc::new(names);
        self.modules[index].1 = Some(names.clone());
        Ok(names)
    }

    fn parse_and_read(
        &mut self,
        source: &Arc<Source>,
        via: Option<Arc<ChainStep>>,
    ) -> Result<ModuleNames, Diagnostic> {
        let text = ExpandedText::new(source, via, self.context)?;
        let document = text.parse()?;
        let reader = ModuleReader {
            shared: self,
            constants: Constants::default(),
            variables: HashSet::new(),
            vectors: Default::default(),
            names: ModuleNames::default(),
            loops: Vec::new(),
            loop_locations: HashMap::new(),
        };
        reader.read(text.wrapper(&document))
    }

    /// Warns of each of the user's parameters that no module defines.
    pub fn warn_of_unused_parameters(&mut self, source: &Source) {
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
    fn read(mut self, wrapper: Element<'_>) -> Result<ModuleNames, Diagnostic> {
        let Some(root) = wrapper.children().find(|element| element.tag().starts_with("gdml"))
        else {
            let first = wrapper.children().next().unwrap_or(wrapper);
            let error = first.error(codes::XML_NO_GEOMETRY, "there is no `<gdml>` element");
            let hint = "if this file is only a part of a geometry, open the file that includes it";
            return Err(error.with_hint(hint));
        };
        // The result can be ignored, because each error in a section has been reported.
        let _ = self.read_sections(root);
        for warning in root.descendants().filter_map(ignored_attribute_warning) {
            self.report(warning);
        }
        self.names.world = self.choose_world(root)?;
        Ok(self.names)
    }

    fn read_sections(&mut self, root: Element<'_>) -> ReadResult<()> {
        self.visit_children(root, &mut |reader, section| match section.tag() {
            "gdml" => reader.read_sections(section),
            "define" => reader.visit_children(section, &mut Self::read_definition),
            "materials" => reader.visit_children(section, &mut Self::define_material),
            "solids" => reader.visit_children(section, &mut Self::define_solid),
            "structure" => reader.visit_children(section, &mut Self::define_volume),
            "setup" => reader.read_setup(section),
            "userinfo" => {
                reader.read_user_info(section);
                Ok(())
            }
            _ => reader.skip_unknown(section, SECTION_TAGS),
        })
    }

    /// Returns the world of the last setup called `Default`, or else of the first setup. With no
    /// setup, returns the last volume, or `None` if there have been errors.
    fn choose_world(&mut self, root: Element<'_>) -> Result<Option<usize>, Diagnostic> {
        let setups = &self.names.setups;
        let default_setup = setups.iter().rfind(|(name, _)| name == "Default");
        if let Some((_, world)) = default_setup.or(setups.first()) {
            return Ok(Some(*world));
        }
        let context = &mut *self.shared.context;
        if context.has_errors() {
            return Ok(None);
        }
        let Some(&last) = self.names.volumes.values().flatten().max() else {
            return Err(root.error(codes::XML_NO_GEOMETRY, "the file defines no volume"));
        };
        let name = &context.builder.volume(last).name;
        let message = format!("there is no `<setup>`, so the last volume, `{name}`, is the world");
        context.report(Diagnostic::warning(codes::GDML_NO_SETUP, message).at(&root.location()));
        Ok(Some(last))
    }

    /// Reports a diagnostic, and adds to its location which iteration each running loop is in.
    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if let Some(location) = diagnostic.location() {
            let location = self.with_loop_chain(location.clone());
            diagnostic = diagnostic.at(&location);
        }
        self.shared.context.report(diagnostic);
    }

    /// Reports an error after which reading must not go on, such as a limit that has been passed.
    pub fn stop(&mut self, error: Diagnostic) -> ReadError {
        self.report(error);
        self.shared.is_stopped = true;
        ReadError::Reported
    }

    /// Handles an element that the caller does not read. If its tag looks like a misspelling of one
    /// of `known_tags`, that is an error. Any other element is skipped as a user's extension.
    pub fn skip_unknown<'a>(
        &mut self,
        element: Element<'_>,
        known_tags: impl IntoIterator<Item = &'a str>,
    ) -> ReadResult<()> {
        let tag = element.tag();
        let is_gdml = NON_GEOMETRY_TAGS.contains(&tag);
        if !is_gdml && let Some(meant) = nearest(tag, known_tags.into_iter().chain(["loop"])) {
            let message = format!("GDML has no `<{tag}>` here");
            let error = element.error(codes::XML_UNKNOWN_ELEMENT, message);
            return Err(error.with_suggestion(Some(meant)).into());
        }
        let is_first = self.shared.context.builder.library.skipped_kinds.insert(format!("<{tag}>"));
        if is_first && !is_gdml {
            let message = format!("`<{tag}>` is taken for a user's extension, and skipped");
            let note = Diagnostic::note(codes::GDML_EXTENSION_SKIPPED, message);
            self.report(note.at(&element.location()));
        }
        Ok(())
    }
}
