//! The files of a fast adjust set: their names, the table at the end of the `.pa0`, and how a set
//! is replaced. `docs/arrays.md` has the layout.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::array_files::lock_folder_of;
use super::pa;
use crate::array::{Array, Grid};
use crate::base::{Diagnostic, DraftFile, Failure, SetAside, codes, open_regular_file};
use crate::solve::Group;

/// The table has at least this many entries.
const MIN_ENTRIES: u32 = 32;
const MAX_ENTRIES: u32 = 1001;
const NO_ELECTRODE: i64 = -1;

/// What a `.pa0` has after its points.
#[derive(Clone, Debug, PartialEq)]
pub struct SetTable {
    /// The potential that each numbered electrode has in its own solution.
    pub basis_volts: f64,
    /// The index of one point of each group.
    pub points: BTreeMap<Group, u64>,
}

/// Returns a path with another last part of its extension. The letter case stays.
fn with_ending(member: &Path, ending: &str) -> PathBuf {
    let extension = member.extension().unwrap_or_default().to_string_lossy();
    let start = extension.get(..2).filter(|start| start.eq_ignore_ascii_case("pa")).unwrap_or("pa");
    member.with_extension(format!("{start}{ending}"))
}

/// Returns the path of the `.pa#` of the set that a file belongs to.
pub fn definition_path(member: &Path) -> PathBuf {
    with_ending(member, "#")
}

/// Returns the path of the `.pa0`, which holds the present voltages.
pub fn sum_path(member: &Path) -> PathBuf {
    with_ending(member, "0")
}

/// Returns the path of a `.pa+`, which geomf does not apply.
pub fn extras_path(member: &Path) -> PathBuf {
    with_ending(member, "+")
}

/// Returns the path that a group's solution is written to.
pub fn solution_path(member: &Path, group: Group) -> PathBuf {
    match group {
        Group::Scalable => with_ending(member, "_"),
        Group::Number(number) => with_ending(member, &number.to_string()),
    }
}

/// Returns the file of a group's solution, if there is one. SIMION 7 names 10 to 30 by letter.
pub fn find_solution(member: &Path, group: Group) -> Option<PathBuf> {
    let mut paths = vec![solution_path(member, group)];
    if let Group::Number(number @ 10..=30) = group {
        let letter = char::from(b'A' + (number - 10) as u8);
        paths.extend(
            [letter, letter.to_ascii_lowercase()]
                .map(|letter| with_ending(member, &letter.to_string())),
        );
    }
    paths.into_iter().find(|path| path.exists())
}

fn entry_bytes(grid: &Grid) -> usize {
    if grid.point_count() >= 1 << 31 { 8 } else { 4 }
}

impl SetTable {
    pub fn read(path: &Path, grid: &Grid) -> Result<Self, Diagnostic> {
        let read_rest = || {
            let mut file = open_regular_file(path)?;
            let header_length = pa::header_length(&mut file)?;
            file.seek(SeekFrom::Start(header_length + 8 * grid.point_count()))?;
            let mut bytes = Vec::new();
            file.take(12 + 8 * u64::from(MAX_ENTRIES)).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        let bytes = read_rest().map_err(|error: Diagnostic| error.in_file(path))?;
        Self::decode(&bytes, grid).ok_or_else(|| {
            let message = "this file does not end with a valid table of its electrodes";
            Diagnostic::error(codes::SET_INCOMPLETE, message)
                .with_hint("name the .pa0 of the set; if this is that file, refine the .pa# again")
                .in_file(path)
        })
    }

    fn decode(bytes: &[u8], grid: &Grid) -> Option<Self> {
        let (count, rest) = bytes.split_first_chunk()?;
        let (basis_volts, rest) = rest.split_first_chunk()?;
        let count = u32::from_le_bytes(*count) as usize;
        let basis_volts =
            Some(f64::from_le_bytes(*basis_volts)).filter(|volts| volts.is_normal())?;
        let mut entries =
            rest.chunks_exact(entry_bytes(grid)).map(|entry| match entry.try_into() {
                Ok(wide) => Some(i64::from_le_bytes(wide)),
                Err(_) => Some(i32::from_le_bytes(entry.try_into().ok()?).into()),
            });
        let mut points = BTreeMap::new();
        for entry in 0..MAX_ENTRIES {
            if entry >= MIN_ENTRIES && points.len() >= count {
                break;
            }
            let point = entries.next()??;
            if point != NO_ELECTRODE {
                let point =
                    u64::try_from(point).ok().filter(|point| *point < grid.point_count())?;
                points.insert(Group::of_entry(entry), point);
            }
        }
        Some(Self { basis_volts, points }).filter(|table| table.points.len() >= count)
    }

    fn encode(&self, grid: &Grid) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.extend((self.points.len() as u32).to_le_bytes());
        bytes.extend(self.basis_volts.to_le_bytes());
        let highest = self.points.keys().next_back().map_or(0, |group| group.entry());
        for entry in 0..MIN_ENTRIES.max(highest + 1) {
            let point = self
                .points
                .get(&Group::of_entry(entry))
                .map_or(NO_ELECTRODE, |point| *point as i64);
            bytes.extend(&point.to_le_bytes()[..entry_bytes(grid)]);
        }
        bytes
    }
}

/// Writes the draft of a binary array, with a table if it is a `.pa0`. The `.pa-surf` is left alone.
pub fn draft_of(
    path: &Path,
    array: &Array,
    max_voltage: f64,
    table: Option<&SetTable>,
) -> Result<DraftFile, Failure> {
    let grid = array.grid();
    DraftFile::write(path, |file| {
        pa::write_header(grid, max_voltage, file)?;
        pa::write_rows(array, 0..grid.row_count(), max_voltage, file)?;
        Ok(file.write_all(&table.map(|table| table.encode(grid)).unwrap_or_default())?)
    })
}

/// Puts a new set in place of an old one.
///
/// The old `.pa0` goes first, and the new one comes last. So whenever the program is killed, a set
/// that has a `.pa0` is whole.
pub fn commit_set(
    mut solutions: Vec<DraftFile>,
    mut sum: DraftFile,
    sum_path: &Path,
) -> Result<(), Diagnostic> {
    for draft in solutions.iter_mut().chain([&mut sum]) {
        draft.prepare()?;
    }
    let _lock = lock_folder_of(sum_path);
    if sum_path.exists() {
        SetAside::new(sum_path)?.discard();
    }
    for draft in solutions {
        draft.commit()?;
    }
    sum.commit()
}

/// Each draft of a set stays open until all are written. This raises the limit on open files as far
/// as the system allows.
pub fn allow_many_drafts() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        // If this fails, the draft that goes over the limit reports it.
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}
