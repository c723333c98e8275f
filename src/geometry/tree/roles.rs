//! Decides which volume is the root, and which volumes are electrodes.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::Arc;

use wildmatch::WildMatch;

use super::{Volume, VolumeLibrary, VolumeTree, plain_name};
use crate::base::wording::{nearest, number};
use crate::base::{Diagnostic, codes};
use crate::geometry::{Part, PointProperties, Potential};

/// Makes an electrode of each volume whose name or material matches a pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct ElectrodeRule {
    /// `*` stands for any text, and `?` for one character.
    pub pattern: String,
    pub potential: f64,
}

/// The text of an electrode rule does not have the form `PATTERN=VOLTS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected PATTERN=VOLTS, such as ring*=1 or G4_Cu=0")]
pub struct ParseElectrodeRuleError;

impl FromStr for ElectrodeRule {
    type Err = ParseElectrodeRuleError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (pattern, volts) = text.rsplit_once('=').ok_or(ParseElectrodeRuleError)?;
        let pattern = pattern.trim();
        let potential: f64 = volts.trim().parse().map_err(|_| ParseElectrodeRuleError)?;
        if pattern.is_empty() || !potential.is_finite() {
            return Err(ParseElectrodeRuleError);
        }
        Ok(Self { pattern: pattern.to_owned(), potential })
    }
}

impl std::fmt::Display for ElectrodeRule {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}={}", self.pattern, number(self.potential))
    }
}

impl Volume {
    /// Returns the [plain name](plain_name) of the volume's material.
    pub fn material_name(&self) -> Option<&str> {
        self.attributes.material.as_deref().map(plain_name)
    }

    /// Returns the names that an electrode rule can match.
    fn names(&self) -> impl Iterator<Item = &str> {
        [&*self.name].into_iter().chain(self.material_name())
    }
}

impl VolumeLibrary {
    /// Returns the id of the volume or setup with a name, or of the file's own root for `None`.
    pub fn root_named(&self, name: Option<&str>) -> Result<usize, Diagnostic> {
        let Some(&default_root) = self.roots.first() else {
            return Err(Diagnostic::error(codes::NO_ROOT_VOLUME, "the file describes no volume"));
        };
        let Some(name) = name else { return Ok(default_root) };
        // Volumes that are placed are searched first. An unplaced volume of the same name may be
        // only the template from which they were resized.
        let placed = self.reached_from(default_root);
        let mut candidates = placed.into_iter().chain(0..self.volumes.len());
        let has_name = |id: &usize| [name, plain_name(name)].contains(&&*self.volumes[*id].name);
        if let Some(id) = candidates.find(has_name) {
            return Ok(id);
        }
        match self.setups.iter().find(|(setup, _)| setup == name) {
            Some((_, root)) => Ok(*root),
            None => Err(self.unknown_part(name)),
        }
    }

    fn unknown_part(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error(codes::UNKNOWN_PART, format!("there is no part `{name}`"));
        match nearest(name, self.volumes.iter().map(|volume| &*volume.name)) {
            Some(similar) => error.with_suggestion(Some(similar)),
            None => error.with_command_hint("`geomf check --xref` lists the parts"),
        }
    }

    /// Applies electrode rules to the volumes `ids`. Returns the potential that they give to each
    /// volume of the library, and a warning for each rule that matches nothing.
    fn apply_rules(
        &self,
        rules: &[ElectrodeRule],
        ids: &[usize],
    ) -> (Vec<Option<f64>>, Vec<Diagnostic>) {
        let mut potentials = vec![None; self.volumes.len()];
        let mut warnings = Vec::new();
        for rule in rules {
            let pattern = WildMatch::new(&rule.pattern);
            let mut has_matched = false;
            for &id in ids {
                if self.volumes[id].names().any(|name| pattern.matches(name)) {
                    potentials[id] = Some(rule.potential);
                    has_matched = true;
                }
            }
            if !has_matched {
                let names: BTreeSet<&str> =
                    ids.iter().flat_map(|id| self.volumes[*id].names()).collect();
                let message = format!("no volume or material matches `{}`", rule.pattern);
                let warning = Diagnostic::warning(codes::ELECTRODE_RULE_UNMATCHED, message);
                warnings.push(warning.with_suggestion(nearest(&rule.pattern, names)));
            }
        }
        (potentials, warnings)
    }
}

impl VolumeTree {
    /// Chooses the root, and decides what each volume writes. If several rules match a volume, the
    /// last one counts. Returns the tree, and a warning for each rule that matches nothing.
    pub fn new(
        library: Arc<VolumeLibrary>,
        root: usize,
        rules: &[ElectrodeRule],
    ) -> (Self, Vec<Diagnostic>) {
        let volumes = &library.volumes;
        let mut with_solids = library.reached_from(root);
        with_solids.retain(|id| volumes[*id].solid.is_some());
        let (rule_potentials, warnings) = library.apply_rules(rules, &with_solids);

        let is_world = |id: usize| {
            id == root && library.roots.contains(&id) && !volumes[id].placements.is_empty()
        };
        let has_solid_matter =
            with_solids.iter().any(|id| !is_world(*id) && !volumes[*id].attributes.is_gas);
        let has_no_potentials = rules.is_empty()
            && with_solids.iter().all(|id| volumes[*id].attributes.properties.is_none());

        let mut volume_properties = Vec::with_capacity(volumes.len());
        for (id, volume) in volumes.iter().enumerate() {
            let given = match rule_potentials[id] {
                Some(potential) => Some(PointProperties::new(true, Potential::Fixed(potential))),
                None => volume.attributes.properties.clone(),
            };
            let is_electrode = given.as_ref().is_some_and(|properties| properties.electrode);
            // If there is only gas, the gas is what the user wants to see.
            let is_background =
                !is_electrode && (is_world(id) || (volume.attributes.is_gas && has_solid_matter));
            let properties = given.unwrap_or_else(|| {
                PointProperties::new(has_no_potentials && !is_background, Potential::Fixed(0.0))
            });
            let part = Part {
                name: volume.name.clone(),
                material: volume.material_name().map(Arc::from),
                colour: volume.attributes.colour,
                is_background,
            };
            volume_properties.push(PointProperties {
                name: Some(volume.name.clone()),
                part: Some(Arc::new(part)),
                ..properties
            });
        }
        let has_thin_volume = with_solids.iter().any(|id| volumes[*id].attributes.is_thin);
        let thin_margin = if has_thin_volume { 0.5 } else { 0.0 };
        (Self { library, root, volume_properties, has_no_potentials, thin_margin }, warnings)
    }

    /// Returns the warning to give when an array is made from a tree that has no potentials.
    pub fn warning_for_arrays(&self) -> Option<Diagnostic> {
        if !self.has_no_potentials {
            return None;
        }
        let message = "no volume has a potential, so all solid matter is one electrode at 0";
        let warning = Diagnostic::warning(codes::NO_VOLUME_HAS_POTENTIAL, message)
            .with_hint("add electrode rules of the form PATTERN=VOLTS, such as ring*=1")
            .with_command_hint("give electrodes with --electrode PATTERN=VOLTS");
        Some(warning)
    }
}
