//! The voltage that the user has given to each electrode number, for each file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::app::state::ArraySnapshot;
use crate::array::is_electrode_number;
use crate::engine::Voltages;

/// The voltages of this many files are remembered.
const MAX_FILES: usize = 100;
/// Every second electrode starts at this voltage.
const FIRST_VOLTS: f64 = 100.0;

/// The voltages that the user has set for one file. The settings file stores these.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FileVoltages {
    file: PathBuf,
    volts: Voltages,
}

#[derive(Default)]
pub struct ChosenVoltages {
    /// The file that was changed last comes first.
    pub remembered: Vec<FileVoltages>,
    /// The number of the model that is open, and its file if it has one.
    model: Option<(u64, Option<PathBuf>)>,
    chosen: Voltages,
}

impl ChosenVoltages {
    /// Takes up the voltages of a file when it is opened. If only the name of the model has changed,
    /// as with Save As, and the new name has no voltages yet, the present ones stay.
    pub(super) fn follow(&mut self, model_number: u64, file: Option<&Path>) {
        let model = (model_number, file.map(Path::to_owned));
        if self.model.as_ref() == Some(&model) {
            return;
        }
        let is_same_model = self.model.replace(model).is_some_and(|(old, _)| old == model_number);
        match self.remembered.iter().find(|known| Some(known.file.as_path()) == file) {
            Some(known) => self.chosen = known.volts.clone(),
            None if is_same_model && !self.chosen.is_empty() => self.remember(),
            None => self.chosen.clear(),
        }
    }

    pub fn set(&mut self, number: u32, volts: f64) {
        if volts.is_finite() {
            self.chosen.insert(number, volts);
            self.remember();
        }
    }

    fn remember(&mut self) {
        let file = self.model.as_ref().and_then(|(_, file)| file.clone());
        // JSON cannot hold a path that is not valid Unicode.
        let Some(file) = file.filter(|file| file.to_str().is_some()) else { return };
        self.remembered.retain(|known| known.file != file);
        self.remembered.insert(0, FileVoltages { file, volts: self.chosen.clone() });
        self.remembered.truncate(MAX_FILES);
    }

    /// Returns the voltages that the user has set.
    pub fn chosen(&self) -> &Voltages {
        &self.chosen
    }
}

/// Returns a voltage for each electrode number of an array, or `None` if its potentials are volts.
///
/// An even number that the user has not set is at 100 V, and an odd one is at 0 V. That gives a
/// field in a lens, a multipole and a pair of plates. With no even number, the first is at 100 V.
pub fn voltages_for(snapshot: &ArraySnapshot, chosen: &Voltages) -> Option<Voltages> {
    if !snapshot.has_electrode_numbers() {
        return None;
    }
    let potentials = snapshot.all_regions().electrodes().filter_map(|region| region.potential);
    let numbers: Vec<u32> = potentials
        .filter(|potential| is_electrode_number(*potential))
        .map(|number| number as u32)
        .collect();
    let has_even_number = numbers.iter().any(|number| number.is_multiple_of(2));
    let volts_of = |number: u32| {
        let is_live = if has_even_number { number.is_multiple_of(2) } else { number == numbers[0] };
        chosen.get(&number).copied().unwrap_or(if is_live { FIRST_VOLTS } else { 0.0 })
    };
    Some(numbers.iter().map(|number| (*number, volts_of(*number))).collect())
}
