//! Says before a job starts whether the memory will suffice.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::array::Grid;
use crate::base::wording::{brief, with_commas};
use crate::base::{Diagnostic, codes};

/// The most that the solver needs. A 3D array whose rows repeat needs about half of it.
pub const BYTES_TO_SOLVE_A_POINT: u64 = 80;
/// Fast adjust holds the `.pa0`, one solution and two sums.
pub const BYTES_TO_ADJUST_A_POINT: u64 = 32;
/// A job that needs less than this is not checked, because asking the system takes time.
const SMALL_JOB_BYTES: u64 = 100 << 20;

pub fn check(grid: &Grid, bytes_for_a_point: u64) -> Result<(), Diagnostic> {
    let needed = grid.point_count().saturating_mul(bytes_for_a_point);
    if needed < SMALL_JOB_BYTES {
        return Ok(());
    }
    let gigabytes = |bytes: u64| brief(bytes as f64 / 1e9, 3);
    let shortage = match free_bytes().filter(|free| *free < needed) {
        Some(free) => format!("only {} GB is free", gigabytes(free)),
        // A limit on the process's address space shows only when memory is asked for.
        None if !can_reserve(needed) => {
            "the system does not allow this program to use that much".to_owned()
        }
        None => return Ok(()),
    };
    let points = with_commas(grid.point_count());
    let message =
        format!("{points} points need up to {} GB of memory, and {shortage}", gigabytes(needed));
    Err(Diagnostic::error(codes::NOT_ENOUGH_MEMORY, message)
        .with_hint("use mirror planes, or larger cells"))
}

/// Returns `None` if the system does not say.
fn free_bytes() -> Option<u64> {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::everything()),
    )
    .ok()?;
    let of_machine = system.available_memory() + system.free_swap();
    // A container counts its cache of files as used, although that can be given back.
    let of_container = system
        .cgroup_limits()
        .map(|limits| limits.total_memory.saturating_sub(limits.rss) + limits.free_swap);
    Some(of_container.map_or(of_machine, |free| free.min(of_machine))).filter(|free| *free > 0)
}

fn can_reserve(bytes: u64) -> bool {
    usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok())
}
