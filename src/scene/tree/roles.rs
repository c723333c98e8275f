//! Which volume is the root, and which are electrodes.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::Arc;

use wildmatch::WildMatch;

use super::{Library, Tree, Volume, plain_name};
use crate::part::Part;
use crate::scene::{Paint, Potential};
use crate::source::Diagnostic;
use crate::wording::{nearest, number};

/// A potential for the volumes whose name or material matches.
#[derive(Clone, Debug, PartialEq)]
pub struct Electrode {
    /// `*` stands for any text, and `?` for one character.
    pub pattern: String,
    pub potential: f64,
}

impl FromStr for Electrode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let rule = text.rsplit_once('=').and_then(|(pattern, volts)| {
            let potential = volts.trim().parse().ok().filter(|value: &f64| value.is_finite())?;
            Some(Self { pattern: pattern.trim().to_owned(), potential })
        });
        rule.filter(|rule| !rule.pattern.is_empty())
            .ok_or_else(|| "expected PATTERN=VOLTS, such as ring*=1 or G4_Cu=0".to_owned())
    }
}

impl std::fmt::Display for Electrode {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}={}", self.pattern, number(self.potential))
    }
}

impl Volume {
    pub fn material_name(&self) -> Option<&str> {
        self.traits.material.as_deref().map(plain_name)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        [&*self.name].into_iter().chain(self.material_name())
    }
}

impl Library {
    /// With no name, the file's own root.
    pub fn root_named(&self, name: Option<&str>) -> Result<usize, Diagnostic> {
        let usual = self.tops.first().copied();
        let usual = usual.ok_or_else(|| Diagnostic::error("the file describes no volume"))?;
        let Some(name) = name else { return Ok(usual) };
        let setup = self.setups.iter().find(|(setup, _)| setup == name).map(|(_, root)| *root);
        // One that is placed comes before a namesake that only lends it its contents.
        let mut volumes = self.reached_from(usual).into_iter().chain(0..self.volumes.len());
        let is_named = |id: &usize| [name, plain_name(name)].contains(&&*self.volumes[*id].name);
        volumes.find(is_named).or(setup).ok_or_else(|| {
            Diagnostic::error(format!("there is no part `{name}`"))
                .with_hint("`geomf check --xref` lists the parts")
                .suggesting(nearest(name, self.volumes.iter().map(|volume| &*volume.name)))
        })
    }
}

impl Tree {
    pub fn warning_for_arrays(&self) -> Option<Diagnostic> {
        let warning = Diagnostic::warning(
            "no volume has a potential, so all solid matter is one electrode at 0",
        );
        self.lacks_potentials.then(|| {
            warning.with_hint(
                "give electrodes as PATTERN=VOLTS: with --electrode, or in the side panel",
            )
        })
    }

    /// Of the rules that match a volume, the last counts. Also gives a warning for each that
    /// matches nothing.
    pub fn new(library: Arc<Library>, root: usize, rules: &[Electrode]) -> (Self, Vec<Diagnostic>) {
        let volumes = &library.volumes;
        let reached: Vec<usize> = library.reached_from(root);
        let solids = || reached.iter().filter(|id| volumes[**id].solid.is_some());
        let (mut given, mut warnings) = (vec![None; volumes.len()], Vec::new());
        for rule in rules {
            let pattern = WildMatch::new(&rule.pattern);
            let is_matched = |id: &&usize| volumes[**id].names().any(|name| pattern.matches(name));
            if solids().filter(is_matched).map(|id| given[*id] = Some(rule.potential)).count() == 0
            {
                let names: BTreeSet<&str> = solids().flat_map(|id| volumes[*id].names()).collect();
                let warning = format!("no volume or material matches `{}`", rule.pattern);
                warnings
                    .push(Diagnostic::warning(warning).suggesting(nearest(&rule.pattern, names)));
            }
        }
        let is_world = |id: usize| {
            id == root && library.tops.contains(&id) && !volumes[id].placements.is_empty()
        };
        let has_matter = solids().any(|id| !is_world(*id) && !volumes[*id].traits.is_gas);
        let lacks_potentials =
            rules.is_empty() && solids().all(|id| volumes[*id].traits.paint.is_none());
        let paint = |(id, volume): (usize, &Volume)| {
            let fixed = |electrode: bool, potential: f64| {
                Paint::new(electrode, Potential::Fixed(potential))
            };
            let own =
                given[id].map(|potential| fixed(true, potential)).or(volume.traits.paint.clone());
            let is_backdrop = own.as_ref().is_none_or(|paint| !paint.electrode)
                && (is_world(id) || (volume.traits.is_gas && has_matter));
            let (name, material) = (volume.name.clone(), volume.material_name().map(Arc::from));
            Paint {
                name: Some(name.clone()),
                part: Some(Arc::new(Part {
                    name,
                    material,
                    colour: volume.traits.colour,
                    is_backdrop,
                })),
                ..own.unwrap_or_else(|| fixed(lacks_potentials && !is_backdrop, 0.0))
            }
        };
        let paints = volumes.iter().enumerate().map(paint).collect();
        let thin_margin = if solids().any(|id| volumes[*id].traits.is_thin) { 0.5 } else { 0.0 };
        (Self { library, root, paints, lacks_potentials, thin_margin }, warnings)
    }
}
