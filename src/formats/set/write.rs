//! Writes a tree of volumes from the bottom up: each mother less its daughters, and then the group
//! of all of them.

use std::collections::HashMap;
use std::io::Write as _;
use std::path::Path;

use super::blocks::Value::{Empty, Number, Reference, Text};
use super::blocks::quoted;
use super::solids::Solids;
use super::{CENTIMETRE, SUBTRACTION, block, part};
use crate::formats::write_whole;
use crate::progress::Progress;
use crate::scene::describe::PIECES;
use crate::scene::tree::Tree;
use crate::scene::{Affine, Transform};
use crate::source::Diagnostic;

/// Beyond this it could not be read back.
const MOST_BYTES: usize = 64 << 20;

/// Every solid of the tree must have a body, and so must its root. Gives warnings about what was changed.
pub fn write(tree: &Tree, path: &Path, progress: &Progress) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (mut solids, mut blocks, mut warnings) = (Solids::default(), HashMap::new(), Vec::new());
    (solids.out.text, solids.out.number) = (head(tree), 2);
    for id in tree.reached() {
        progress.check()?;
        let (volume, paint) = (&tree.library.volumes[id], &tree.paints[id]);
        let Some(body) = &volume.body else { continue };
        let (name, origin) = (Some(&*volume.name), &volume.traits.origin);
        let mut daughters = Vec::new();
        place_daughters(
            tree,
            id,
            &Transform::identity().forward,
            &blocks,
            &mut solids,
            &mut daughters,
        )?;
        let refuse = |cause: String| {
            Diagnostic::error(format!("`{}` has no form in SET: {cause}", volume.name)).at(origin)
        };
        let mut written =
            solids.body(body).map(|written| solids.settled(written, name)).map_err(refuse)?;
        if !daughters.is_empty() {
            let operands = [written].into_iter().chain(daughters.iter().copied()).map(Reference);
            let hollow = solids.out.add(
                block::CONSTRUCTED,
                None,
                part::BOOLEAN,
                [Number(SUBTRACTION)].into_iter().chain(operands),
            );
            let members = [hollow].into_iter().chain(daughters).map(Reference);
            written = solids.out.add(
                block::GROUP,
                name,
                block::GROUP,
                [1.0, 0.0, 0.0, 0.0].map(Number).into_iter().chain(members),
            );
        }
        let potential = paint
            .potential
            .fixed()
            .filter(|value| !tree.lacks_potentials && (paint.electrode || *value != 0.0));
        let material = volume.material_name().map_or(Empty, |material| Text(material.to_owned()));
        let traits = [
            Reference(written),
            material,
            Number(volume.traits.is_gas.into()),
            Number(paint.electrode.into()),
            potential.map_or(Empty, Number),
        ];
        solids.out.add(block::TRAITS, None, block::TRAITS, traits);
        blocks.insert(id, written);
        for what in std::mem::take(&mut solids.faceted) {
            warnings.push(
                Diagnostic::warning(format!(
                    "SET has no {what}, so it is tessellated into {PIECES} straight pieces"
                ))
                .at(origin),
            );
        }
    }
    let last = solids.out.number;
    solids.out.text +=
        &format!("@{},{}@{},{}", block::END_OF_ASSEMBLY, last + 1, block::END_OF_FILE, last + 3);
    write_whole(path, |file| Ok(file.write_all(solids.out.lines().as_bytes())?))?;
    if !tree.library.substances.is_empty() {
        warnings.push(
            Diagnostic::note("SET keeps the names of materials, but not what they are made of, copy numbers or auxiliary data")
                .in_file(path),
        );
    }
    Ok(warnings)
}

/// The members of an assembly become daughters, since SET has nothing like it.
fn place_daughters(
    tree: &Tree,
    id: usize,
    frame: &Affine,
    blocks: &HashMap<usize, u32>,
    solids: &mut Solids,
    daughters: &mut Vec<u32>,
) -> Result<(), Diagnostic> {
    for placement in &tree.library.volumes[id].placements {
        let (daughter, placed) = (placement.volume as usize, frame.after(&placement.forward));
        match blocks.get(&daughter) {
            Some(block) => daughters
                .push(solids.settled((*block, placed), Some(&tree.library.placed(placement).name))),
            None => place_daughters(tree, daughter, &placed, blocks, solids, daughters)?,
        }
        if solids.out.text.len() > MOST_BYTES {
            return Err(Diagnostic::error("the SET file would be larger than the limit of 64 MB")
                .with_hint("--part writes one volume"));
        }
    }
    Ok(())
}

/// The start of the file and of its assembly, and block 2, which is the identity.
fn head(tree: &Tree) -> String {
    let now = humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string();
    let date = now.split(['-', 'T', ':', 'Z']).take(6).collect::<Vec<_>>().join(",");
    let (bounds, name) = (tree.root().bounds, quoted(&tree.root().name));
    let extent = [0, 1, 2]
        .map(|axis| {
            format!("{:.3},{:.3}", bounds.min[axis] / CENTIMETRE, bounds.max[axis] / CENTIMETRE)
        })
        .join(",");
    format!(
        "@9900#9900,'Z68-300.89.06','2.0','geomf','{}','','','',''#9901,{date}\
        @9901,1,{name}#9905,3,1.,1,0.001,0,{extent}#9920,:12,0.005,:14,0,:15,0\
        @301,2#301,1.,0.,0.,0.,1.,0.,0.,0.,1.,0.,0.,0.",
        env!("CARGO_PKG_VERSION")
    )
}
