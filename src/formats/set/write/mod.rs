//! Writes a tree of volumes as SET, from the bottom up.
//!
//! A mother is written as its solid with the daughters cut out, and then as a group that holds this
//! hollowed solid and the daughters.

mod primitives;
mod solids;

use std::collections::HashMap;
use std::io::Write as _;
use std::iter::once;
use std::path::Path;

use super::syntax::Value::{Empty, Number, Reference, Text};
use super::syntax::{BlockWriter, quoted};
use super::{CENTIMETRE, SUBTRACTION, block, sub_block};
use crate::base::{Diagnostic, Failure, Progress, codes, write_whole};
use crate::geometry::describe::PIECES;
use crate::geometry::tree::{Body, VolumeTree};
use crate::geometry::{Affine, Transform};
use solids::{PlacedBlock, SolidWriter};

/// A larger file could not be read back.
const MAX_BYTES: usize = 64 << 20;

/// Writes the tree to `path`, and returns warnings and notes about what was changed or left out.
///
/// The root must have a body, and so must every volume that has a solid.
pub fn write(
    tree: &VolumeTree,
    path: &Path,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Failure> {
    let mut writer =
        TreeWriter { tree, solids: SolidWriter::new(header(tree)), volume_blocks: HashMap::new() };
    let mut warnings = Vec::new();
    for id in tree.reached() {
        progress.check()?;
        let volume = &tree.library.volumes[id];
        let Some(body) = &volume.body else { continue };
        writer.add_volume(id, body)?;
        for kind in std::mem::take(&mut writer.solids.tessellated_kinds) {
            let message =
                format!("SET has no {kind}, so it is tessellated into {PIECES} straight pieces");
            let warning = Diagnostic::warning(codes::SET_SOLID_TESSELLATED, message);
            warnings.push(warning.at(&volume.attributes.location));
        }
    }

    let mut blocks = writer.solids.blocks;
    let last = blocks.last_number;
    blocks.text += &format!("@{},{}", block::END_OF_ASSEMBLY, last + 1);
    blocks.text += &format!("@{},{}", block::END_OF_FILE, last + 3);
    write_whole(path, |file| Ok(file.write_all(blocks.lines().as_bytes())?))?;

    if !tree.library.materials.is_empty() {
        let message = "SET keeps the names of materials, but it does not keep their composition, \
                       copy numbers or auxiliary data";
        warnings.push(Diagnostic::note(codes::SET_DATA_NOT_KEPT, message).in_file(path));
    }
    Ok(warnings)
}

struct TreeWriter<'a> {
    tree: &'a VolumeTree,
    solids: SolidWriter,
    /// The block number of each volume that has been written, by its id. Assemblies have none.
    volume_blocks: HashMap<usize, u32>,
}

impl TreeWriter<'_> {
    /// Adds the blocks of one volume. Its daughters must have been added already.
    fn add_volume(&mut self, id: usize, body: &Body) -> Result<(), Diagnostic> {
        let volume = &self.tree.library.volumes[id];
        let mut daughters = Vec::new();
        self.place_daughters(id, &Transform::identity().forward, &mut daughters)?;

        let solid = self.solids.body(body).map_err(|cause| {
            let message = format!("`{}` cannot be written as SET: {}", volume.name, cause.message);
            Diagnostic::error(cause.code, message).at(&volume.attributes.location)
        })?;
        let mut number = self.solids.apply_transform(solid, Some(&volume.name));
        if !daughters.is_empty() {
            number = self.add_group(&volume.name, number, &daughters);
        }
        self.add_attributes(id, number);
        self.volume_blocks.insert(id, number);
        Ok(())
    }

    /// Adds a transformed copy of each daughter of a volume, and pushes their block numbers.
    ///
    /// SET has no assemblies of this kind, so the members of an assembly become daughters.
    fn place_daughters(
        &mut self,
        id: usize,
        frame: &Affine,
        daughters: &mut Vec<u32>,
    ) -> Result<(), Diagnostic> {
        let library = &self.tree.library;
        for placement in &library.volumes[id].placements {
            let daughter = placement.volume as usize;
            let transform = frame.after(&placement.forward);
            if let Some(&number) = self.volume_blocks.get(&daughter) {
                let name = &library.placed(placement).name;
                let placed = PlacedBlock { number, transform };
                daughters.push(self.solids.apply_transform(placed, Some(name)));
            } else {
                self.place_daughters(daughter, &transform, daughters)?;
            }
            if self.solids.blocks.text.len() > MAX_BYTES {
                let message = "the SET file would be larger than the limit of 64 MB";
                return Err(Diagnostic::error(codes::FILE_TOO_LARGE, message)
                    .with_hint("export one volume, and not the whole geometry")
                    .with_command_hint("use --part to export one volume"));
            }
        }
        Ok(())
    }

    /// Adds the mother with its daughters cut out, and the group of all of them. Returns the group.
    fn add_group(&mut self, name: &str, mother: u32, daughters: &[u32]) -> u32 {
        let blocks = &mut self.solids.blocks;
        let daughters = daughters.iter().copied().map(Reference);

        let values = [Number(SUBTRACTION), Reference(mother)].into_iter().chain(daughters.clone());
        let hollowed = blocks.add(block::CONSTRUCTED, None, sub_block::BOOLEAN, values);

        let members = once(Reference(hollowed)).chain(daughters);
        let values = [1.0, 0.0, 0.0, 0.0].map(Number).into_iter().chain(members);
        blocks.add(block::GROUP, Some(name), sub_block::GROUP, values)
    }

    /// Adds the material and the potential of the volume `id`, whose block is `number`.
    fn add_attributes(&mut self, id: usize, number: u32) {
        let volume = &self.tree.library.volumes[id];
        let properties = &self.tree.volume_properties[id];
        let potential = match properties.potential.fixed() {
            _ if self.tree.has_no_potentials => Empty,
            Some(value) if properties.electrode || value != 0.0 => Number(value),
            _ => Empty,
        };
        let values = [
            Reference(number),
            volume.material_name().map_or(Empty, |material| Text(material.to_owned())),
            Number(volume.attributes.is_gas.into()),
            Number(properties.electrode.into()),
            potential,
        ];
        self.solids.blocks.add(block::ATTRIBUTES, None, sub_block::ATTRIBUTES, values);
    }
}

/// Starts a file with three blocks: the file's header, the assembly's header (block 1) and the
/// identity transform (block 2).
fn header(tree: &VolumeTree) -> BlockWriter {
    let now = humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string();
    let date = now.split(['-', 'T', ':', 'Z']).take(6).collect::<Vec<_>>().join(",");
    let version = env!("CARGO_PKG_VERSION");
    let name = quoted(&tree.root().name);
    let bounds = tree.root().bounds;
    let range_along = |axis: usize| {
        format!("{:.3},{:.3}", bounds.min[axis] / CENTIMETRE, bounds.max[axis] / CENTIMETRE)
    };
    let extent = [0, 1, 2].map(range_along).join(",");
    let text = format!(
        "@9900#9900,'Z68-300.89.06','2.0','geomf','{version}','','','',''#9901,{date}\
         @9901,1,{name}#9905,3,1.,1,0.001,0,{extent}#9920,:12,0.005,:14,0,:15,0\
         @301,2#301,1.,0.,0.,0.,1.,0.,0.,0.,1.,0.,0.,0."
    );
    BlockWriter { text, last_number: 2 }
}
