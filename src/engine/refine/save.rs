//! Refine and Save: writes an array together with its field, ready for SIMION to load.

use super::{Voltages, fast_adjust, refine_file, refined};
use crate::base::{Diagnostic, Progress, codes};
use crate::engine::{
    BaseArray, BuiltArray, ExportError, ExportRequest, ExportSource, Exported, export,
};
use crate::formats::is_fast_adjust;
use crate::solve::{Electrodes, Group};

/// A `.pa#` is written with its solutions, and with a `.pa0` at `voltages`. Any other file gets the
/// solved array. Without `voltages`, the potentials of the electrodes are taken as volts.
pub fn refine_and_save(
    built: &BuiltArray,
    request: &ExportRequest,
    voltages: Option<&Voltages>,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, ExportError> {
    let groups = Electrodes::of(&built.array).first_points;
    let numbers =
        groups.keys().filter(|group| **group != Group::Scalable).map(|group| group.entry());
    let volts_of = |number: u32| match voltages {
        Some(voltages) => voltages.get(&number).copied().unwrap_or_default(),
        None => number.into(),
    };
    let voltages: Voltages = numbers.map(|number| (number, volts_of(number))).collect();
    if !is_fast_adjust(&request.path) {
        let array = refined(&built.with_surface(progress)?, Some(&voltages), progress)?;
        let solved = BuiltArray::on(BaseArray { array, ..built.base });
        messages.extend(built.warnings_of_losses(progress)?);
        return export(ExportSource::Built(&solved), request, progress, messages);
    }
    let exported = export(ExportSource::Built(built), request, progress, messages)?;
    let outcome = refine_file(&request.path, None, progress, messages)
        .and_then(|()| fast_adjust(&request.path, &voltages, progress, messages));
    if outcome.is_err() {
        let message =
            "this file was written, but its .pa0 does not hold the field that you asked for";
        let warning = Diagnostic::warning(codes::SET_INCOMPLETE, message);
        messages.push(warning.with_hint("use Refine and Save again").in_file(&request.path));
    }
    outcome?;
    Ok(exported)
}
