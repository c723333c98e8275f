//! Faults that would make a region vanish from a file that can still be read.

use super::grid::Grid;
use super::parser::Block;
use crate::scene::shape::odd;
use crate::source::Diagnostic;
use crate::wording::{counted, nearest};

const BLOCKS: &str = "CoordSystem CordSystem translate transform Vertices Edges Faces Locations \
    Elements Polygons Region material BaseGrid CellTree Properties Dataset";

pub fn review(info: &Block<'_>, data: &Block<'_>, grid: &Grid) -> Vec<Diagnostic> {
    let missing = info
        .texts("regions")
        .into_iter()
        .filter(|name| data.all("Region").all(|one| one.argument != Some(name)));
    let is_short = info.texts("regions").len() > data.all("Region").count();
    let missing = missing.filter(|_| is_short).map(|name| {
        Diagnostic::warning(format!("`Data` has no region `{name}`")).at(&info.origin_of(name))
    });
    unknown_blocks(data).into_iter().chain(missing).chain(open_elements(grid)).collect()
}

pub fn unknown_blocks(data: &Block<'_>) -> Vec<Diagnostic> {
    let holders = data.children.iter().filter(|block| block.name != "Dataset");
    let blocks = data.children.iter().chain(holders.flat_map(|block| &block.children));
    let unknown =
        blocks.filter(|block| BLOCKS.split(' ').all(|known| known != block.name)).map(|block| {
            let warning =
                Diagnostic::warning(format!("DF-ISE has no `{}`, so it is skipped", block.name));
            warning.suggesting(nearest(block.name, BLOCKS.split(' '))).at(&block.origin())
        });
    let after = data.followed_by.map(|word| {
        Diagnostic::note("what follows `Data` is a user's addition, and is not read")
            .at(&data.origin_of(word))
    });
    unknown.chain(after).collect()
}

/// In a closed one, each end of a side is the end of another.
fn open_elements(grid: &Grid) -> impl Iterator<Item = Diagnostic> {
    let is_open = |element: &&u32| {
        let sides = grid.elements.get(**element).iter();
        let ends: Vec<u32> = match grid.dimension_of(**element) {
            3 => sides.flat_map(|face| grid.faces.get(*face)).copied().collect(),
            2 => sides.flat_map(|edge| grid.edges[*edge as usize]).collect(),
            _ => Vec::new(),
        };
        !odd(ends).is_empty()
    };
    grid.regions.iter().filter_map(move |region| {
        let mut open = region.elements.iter().filter(is_open);
        let (first, count) = (open.next()?, counted(open.count() as u64 + 1, "open element"));
        let warning = format!(
            "`{}` has {count}, from number {first} on, so its inside is in doubt",
            region.name
        );
        Some(Diagnostic::warning(warning).at(&region.origin))
    })
}
