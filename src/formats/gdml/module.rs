//! One GDML file as it is being read: its names, its loops and its sections.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use super::expression::{Values, whole};
use super::slips::slip_in;
use crate::formats::Reading;
use crate::formats::xml::{Element, Text};
use crate::scene::Vector;
use crate::scene::tree::Body;
use crate::source::{Diagnostic, Origin, Source, Step, file_name};
use crate::wording::nearest;

const MOST_MODULE_DEPTH: usize = 30;
/// Elements read, each as often as its loops pass it.
const MOST_STEPS: u64 = 40_000_000;

/// Skipped without a word, wherever they stand.
const NOT_GEOMETRY: &str =
    "opticalsurface skinsurface bordersurface property auxiliary colorref RL RLref AL ALref";

/// Nothing if the cause has been reported already.
pub struct Fault(Option<Diagnostic>);

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Self(Some(error))
    }
}

pub const REPORTED: Fault = Fault(None);

pub type Fallible<T> = Result<T, Fault>;

/// A name that stands for nothing was defined with an error.
pub type Table<T> = HashMap<String, Option<T>>;

/// What a file offers to those that place it.
#[derive(Default)]
pub struct Names {
    pub solids: Table<Arc<Body>>,
    pub volumes: Table<usize>,
    pub setups: Vec<(String, usize)>,
    pub world: Option<usize>,
}

/// What all the files of one geometry have in common.
pub struct Shared<'s, 'r> {
    pub reading: &'s mut Reading<'r>,
    /// Whether each is a gas.
    pub materials: Table<bool>,
    pub used_parameters: HashSet<String>,
    /// Each file that was begun, and its names once it has ended.
    modules: Vec<(Arc<Source>, Option<Rc<Names>>)>,
    steps: u64,
    stopped: bool,
}

pub struct Module<'m, 's, 'r> {
    pub shared: &'m mut Shared<'s, 'r>,
    pub values: Values,
    pub variables: HashSet<String>,
    /// Positions, rotations and scales.
    pub vectors: [Table<Vector>; 3],
    pub names: Names,
    /// The loops that are running, and the value of each one's variable.
    passes: Vec<(Origin, String, i64)>,
    /// So that all the passes of a loop share one.
    places: HashMap<u32, Arc<Origin>>,
}

impl<'s, 'r> Shared<'s, 'r> {
    pub fn new(reading: &'s mut Reading<'r>) -> Self {
        let (materials, used_parameters, modules) = Default::default();
        Self { reading, materials, used_parameters, modules, steps: 0, stopped: false }
    }

    /// A file is read once, however often it is placed.
    pub fn module(
        &mut self,
        source: &Arc<Source>,
        placed_at: Option<Origin>,
    ) -> Result<Rc<Names>, Diagnostic> {
        let known = self.modules.iter().find(|(known, _)| Arc::ptr_eq(known, source));
        if let Some((_, Some(names))) = known {
            return Ok(names.clone());
        }
        let open = self.modules.iter().filter(|(_, names)| names.is_none()).count();
        if known.is_some() || open >= MOST_MODULE_DEPTH {
            let name = file_name(&source.path);
            let error = Diagnostic::error(format!(
                "`{name}` places itself, or is more than {MOST_MODULE_DEPTH} files deep"
            ));
            return Err(placed_at.iter().fold(error, Diagnostic::at));
        }
        let number = self.modules.len();
        self.modules.push((source.clone(), None));
        let via =
            placed_at.map(|origin| Arc::new(Step { relation: "placed from".to_owned(), origin }));
        let names = Text::of(source, via, self.reading).and_then(|text| {
            let document = text.parse()?;
            let (values, variables, vectors, names, passes, places) = Default::default();
            Module { shared: self, values, variables, vectors, names, passes, places }
                .read(text.top(&document))
        });
        let names = Rc::new(names.map_err(|error| self.reading.report(error)).unwrap_or_default());
        self.modules[number].1 = Some(names.clone());
        Ok(names)
    }

    pub fn warn_of_unused_parameters(&mut self, source: &Source) {
        let given = self.reading.options.defines.keys();
        for name in given.filter(|name| !self.used_parameters.contains(*name)) {
            let warning = format!("there is no constant, variable or quantity `{name}` to set");
            self.reading.report(Diagnostic::warning(warning).in_file(&source.path));
        }
    }
}

impl Module<'_, '_, '_> {
    fn read(mut self, top: Element<'_>) -> Result<Names, Diagnostic> {
        let is_root = |element: &Element<'_>| element.tag().starts_with("gdml");
        let root = top.children().find(is_root).ok_or_else(|| {
            let hint =
                "a file that is only a part of a geometry is read through the one that includes it";
            top.children()
                .next()
                .unwrap_or(top)
                .error("there is no `<gdml>` element")
                .with_hint(hint)
        })?;
        let _ = self.sections(root);
        root.descendants().filter_map(slip_in).for_each(|slip| self.report(slip));
        let setups = &self.names.setups;
        let chosen = setups.iter().rfind(|(name, _)| name == "Default").or(setups.first());
        self.names.world = chosen.map(|(_, world)| *world);
        if self.names.world.is_none() && !self.shared.reading.has_errors() {
            let last = self.names.volumes.values().flatten().max().copied();
            let last = last.ok_or_else(|| root.error("the file defines no volume"))?;
            let name = &self.shared.reading.builder.volume(last).name;
            let warning =
                format!("there is no `<setup>`, so the last volume, `{name}`, is the world");
            self.shared.reading.report(Diagnostic::warning(warning).at(&root.origin()));
            self.names.world = Some(last);
        }
        Ok(self.names)
    }

    fn sections(&mut self, root: Element<'_>) -> Fallible<()> {
        self.each(root, &mut |module, section| match section.tag() {
            "gdml" => module.sections(section),
            "define" => module.each(section, &mut Self::definition),
            "materials" => module.each(section, &mut Self::substance),
            "solids" => module.each(section, &mut Self::solid),
            "structure" => module.each(section, &mut Self::structure),
            "setup" => module.setup(section),
            "userinfo" => module.user_info(section),
            _ => module.unknown(
                section,
                ["define", "materials", "solids", "structure", "setup", "userinfo"],
            ),
        })
    }

    /// Visits the children of an element, and those of its loops once a pass. It reports each fault
    /// and goes on.
    pub fn each<'a>(
        &mut self,
        parent: Element<'a>,
        visit: &mut dyn FnMut(&mut Self, Element<'a>) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut outcome = Ok(());
        for child in parent.children() {
            self.step(child)?;
            let visited = if child.tag() == "loop" {
                self.run_loop(child, visit)
            } else {
                visit(self, child)
            };
            if let Err(Fault(error)) = visited {
                error.into_iter().for_each(|error| self.report(error));
                outcome = Err(REPORTED);
            }
        }
        outcome
    }

    fn step(&mut self, element: Element<'_>) -> Fallible<()> {
        let shared = &mut *self.shared;
        shared.steps += 1;
        let too_long = || element.error("the loops read more than 40,000,000 elements");
        let stop = shared
            .reading
            .progress
            .check()
            .err()
            .or_else(|| (shared.steps > MOST_STEPS).then(too_long));
        if let Some(error) = stop.filter(|_| !shared.stopped) {
            self.stop(error);
        }
        if self.shared.stopped || self.shared.reading.is_hopeless() {
            Err(REPORTED)
        } else {
            Ok(())
        }
    }

    /// For a limit that has been passed.
    pub fn stop(&mut self, error: Diagnostic) -> Fault {
        self.report(error);
        self.shared.stopped = true;
        REPORTED
    }

    fn run_loop<'a>(
        &mut self,
        element: Element<'a>,
        visit: &mut dyn FnMut(&mut Self, Element<'a>) -> Fallible<()>,
    ) -> Fallible<()> {
        let variable = self.required(element, "for")?.trim();
        let Some(present) =
            self.values.0.get(variable).copied().filter(|_| self.variables.contains(variable))
        else {
            let error = Diagnostic::error(format!("`{variable}` is not a variable"))
                .at(&element.origin_of("for"));
            return Err(error
                .with_hint(format!("define it with <variable name=\"{variable}\" value=\"0\"/>"))
                .into());
        };
        let present = whole(present).map_err(|error| error.at(&element.origin_of("for")));
        let from = self.count(element, "from")?.map_or(present, Ok)?;
        self.required(element, "to")?;
        let (to, step) = (
            self.count(element, "to")?.unwrap_or_default(),
            self.count(element, "step")?.unwrap_or(1),
        );
        if from > to {
            let warning = format!("this loop never runs: it counts up, from {from} to {to}");
            self.report(Diagnostic::warning(warning).at(&element.origin()));
            return Ok(());
        }
        if step <= 0 {
            return Err(Diagnostic::error("a loop's step must be above 0")
                .at(&element.origin_of("step"))
                .into());
        }
        let (depth, mut outcome) = (self.passes.len(), Ok(()));
        self.passes.push((element.origin(), variable.to_owned(), from));
        for value in (from..=to).step_by(step as usize) {
            self.passes[depth].2 = value;
            self.values.0.get_mut(variable).into_iter().for_each(|held| *held = value as f64);
            outcome = self.step(element).and_then(|()| self.each(element, visit));
            if outcome.is_err() {
                break;
            }
        }
        self.passes.pop();
        outcome
    }

    /// With the passes of the loops that it stands in.
    pub fn in_pass(&self, origin: Origin) -> Origin {
        let Some(via) = self.passes.first().map(|(outermost, ..)| outermost.via.clone()) else {
            return origin;
        };
        let via = self.passes.iter().fold(via, |via, (place, variable, value)| {
            let origin = Origin { span: place.span.clone(), via };
            Some(Arc::new(Step {
                relation: format!("where {variable} is {value}, in the loop at"),
                origin,
            }))
        });
        Origin { via, ..origin }
    }

    pub fn shared_origin(&mut self, element: Element<'_>) -> Arc<Origin> {
        if self.passes.is_empty() {
            return element.origin().into();
        }
        self.places.entry(element.number()).or_insert_with(|| element.origin().into()).clone()
    }

    pub fn report(&mut self, problem: Diagnostic) {
        let origin = problem.origin().map(|origin| self.in_pass(origin.clone()));
        self.shared.reading.report(origin.iter().fold(problem, Diagnostic::at));
    }

    /// A slip for a known element is an error. Anything else is taken for a user's extension.
    pub fn unknown<'a>(
        &mut self,
        element: Element<'_>,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Fallible<()> {
        let tag = element.tag();
        let is_expected = NOT_GEOMETRY.split(' ').any(|one| one == tag);
        if let Some(near) = nearest(tag, known.into_iter().chain(["loop"])).filter(|_| !is_expected)
        {
            return Err(element
                .error(format!("GDML has no `<{tag}>` here"))
                .suggesting(Some(near))
                .into());
        }
        if self.shared.reading.builder.library.left_out.insert(format!("<{tag}>")) && !is_expected {
            let note = format!("`<{tag}>` is taken for a user's extension, and skipped");
            self.report(Diagnostic::note(note).at(&element.origin()));
        }
        Ok(())
    }

    pub fn required<'a>(
        &self,
        element: Element<'a>,
        attribute: &str,
    ) -> Result<&'a str, Diagnostic> {
        element.attribute(attribute).ok_or_else(|| {
            let error =
                element.error(format!("`<{}>` needs the attribute `{attribute}`", element.tag()));
            match nearest(attribute, element.attribute_names()) {
                Some(slip) => error.with_hint(format!("is `{slip}` a slip for it?")),
                None => error,
            }
        })
    }

    /// Brackets count only inside a loop, as in Geant4.
    pub fn name(&self, element: Element<'_>, attribute: &str) -> Result<String, Diagnostic> {
        let written = self.required(element, attribute)?;
        if self.passes.is_empty() {
            return Ok(written.to_owned());
        }
        self.values.solve_brackets(written).map_err(|error| error.at(&element.origin_of(attribute)))
    }

    /// Looks a name up in this file's table, and then in those of the modules that it has placed.
    pub fn find<T: Clone>(
        &self,
        element: Element<'_>,
        attribute: &str,
        what: &str,
        own: &Table<T>,
        of_module: impl Fn(&Names) -> Option<&Table<T>>,
    ) -> Fallible<T> {
        let name = self.name(element, attribute)?;
        let others = self.shared.modules.iter().filter_map(|(_, names)| of_module(names.as_ref()?));
        let found = [own].into_iter().chain(others).find_map(|table| table.get(&name));
        let found = found.or_else(|| own.get(&self.values.solve_brackets(&name).ok()?));
        let missing = || {
            Diagnostic::error(format!("no {what} `{name}` is defined before this"))
                .suggesting(nearest(&name, own.keys().map(String::as_str).take(20_000)))
                .at(&element.origin_of(attribute))
        };
        found.ok_or_else(missing)?.clone().ok_or(REPORTED)
    }

    /// As in Geant4, the first solid or volume of a name is the one that references find.
    pub fn enter<T: Clone>(
        &mut self,
        element: Element<'_>,
        table: fn(&mut Self) -> &mut Table<T>,
        make: impl FnOnce(&mut Self, &str) -> Fallible<T>,
    ) -> Fallible<()> {
        let name = self.name(element, "name")?;
        let made = make(self, &name);
        if table(self).contains_key(&name) {
            let warning = format!("`{name}` is defined again, but references will find the first");
            self.report(Diagnostic::warning(warning).at(&element.origin_of("name")));
        }
        table(self).entry(name).or_insert(made.as_ref().ok().cloned());
        made.map(drop)
    }
}
