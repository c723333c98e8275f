//! Builds volumes from the blocks of a SET file. It reads what geomf writes, and what GEANT3's
//! converter wrote.

mod bodies;
mod sweeps;

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;

use nalgebra::Matrix3;

use super::syntax::{Block, Value, parse};
use super::{CENTIMETRE, SUBTRACTION, block, sub_block};
use crate::base::{Code, Diagnostic, Source, codes};
use crate::formats::ReadContext;
use crate::geometry::tree::{Body, Content, Placement, VolumeAttributes, VolumeDraft};
use crate::geometry::{Affine, PointProperties, Potential, Transform, Vector};

/// The longest chain of references that is followed.
const MAX_DEPTH: u32 = 400;

/// Reads a SET file, and adds its volumes to the library of `context`.
pub fn read(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let blocks = parse(source)?;
    let end_of_text = source.location_of(&source.text[source.text.trim_end().len()..]);
    if blocks.last().is_none_or(|last| last.kind != block::END_OF_FILE) {
        let message = "the file is cut short: it does not end with `@9999`";
        return Err(Diagnostic::error(codes::SET_TRUNCATED, message).at(&end_of_text));
    }

    let index = BlockIndex::new(&blocks, context)?;
    let roots = top_blocks(&blocks, &index, context);
    report_bad_references(&blocks, &roots, &index, context)?;
    let mut reader =
        Reader { index, bodies: HashMap::new(), volume_ids: HashMap::new(), depth: 0, context };
    let root = match roots[..] {
        [] => {
            let error = Diagnostic::error(codes::SET_NO_SOLID, "the file holds no solid");
            return Err(error.at(&end_of_text));
        }
        [top] => reader.volume(top)?,
        _ => {
            let contents = reader.placements(&roots)?;
            reader.context.builder.add(VolumeDraft {
                name: "assembly".into(),
                body: None,
                attributes: VolumeAttributes::at(blocks[0].location.clone()),
                contents,
            })?
        }
    };
    context.builder.library.roots.push(root);
    Ok(())
}

/// Finds blocks by their numbers.
#[derive(Default)]
struct BlockIndex<'a> {
    by_number: HashMap<u32, &'a Block>,
    /// The attribute blocks, by the number of the solid or group that each describes.
    attributes: HashMap<u32, &'a Block>,
    /// The numbers that are referred to by any block other than an attribute block.
    used: HashSet<u32>,
    /// Each block that refers to a block which does not come before it, with the error for that.
    bad_references: Vec<(&'a Block, Diagnostic)>,
}

impl<'a> BlockIndex<'a> {
    /// Also finds the references that do not lead to an earlier block, and so might form a cycle.
    fn new(blocks: &'a [Block], context: &mut ReadContext<'_>) -> Result<Self, Diagnostic> {
        let mut index = Self::default();
        for block in blocks {
            let is_attributes = block.kind == block::ATTRIBUTES;
            for number in block.references() {
                if !index.by_number.contains_key(&number) {
                    let cause =
                        format!("it refers to block {number}, which does not come before it");
                    let error = error_in(block, codes::SET_BAD_REFERENCE, cause);
                    index.bad_references.push((block, error));
                    break;
                }
                if !is_attributes {
                    index.used.insert(number);
                }
            }
            if (block.kind <= block::TRANSFORM || block.kind == block::GROUP)
                && let Some(second) = block.sub_blocks.get(1)
            {
                let cause = format!("only the first sub-block is read, and not `#{}`", second.kind);
                context.report(error_in(block, codes::SET_SUB_BLOCK_IGNORED, cause).into_warning());
            }
            if is_attributes && let Some(volume) = block.references().next() {
                index.attributes.insert(volume, block);
            }
            if block.kind < block::START_OF_FILE
                && let Some(number) = block.number
            {
                let earlier = index.by_number.insert(number, block);
                if earlier.is_some() {
                    let cause = "an earlier block has the same number";
                    return Err(error_in(block, codes::SET_DUPLICATE_BLOCK, cause));
                }
            }
        }
        Ok(index)
    }
}

/// Returns the groups that nothing refers to. If there are none, returns the solids that nothing
/// refers to. Reports all the other unused geometry.
fn top_blocks<'a>(
    blocks: &'a [Block],
    index: &BlockIndex<'_>,
    context: &mut ReadContext<'_>,
) -> Vec<&'a Block> {
    let mut groups = Vec::new();
    let mut solids = Vec::new();
    for block in blocks {
        let Some(number) = block.number else {
            if block.kind < block::FIRST_NON_GEOMETRY || block.kind == block::GROUP {
                let message = "this block has no number, so it is left out";
                let warning = Diagnostic::warning(codes::SET_BLOCK_WITHOUT_NUMBER, message);
                context.report(warning.at(&block.location));
            }
            continue;
        };
        if index.used.contains(&number) {
            continue;
        }
        match block.kind {
            block::GROUP => groups.push(block),
            block::PRIMITIVE | block::CONSTRUCTED => solids.push(block),
            kind @ ..block::FIRST_NON_GEOMETRY => {
                let message = format!("a block of type {kind} is not a solid that geomf reads");
                let warning = Diagnostic::warning(codes::SET_BLOCK_IGNORED, message);
                context.report(warning.at(&block.location));
            }
            // No geometry is lost if any other block is skipped.
            _ => {}
        }
    }
    if groups.is_empty() {
        return solids;
    }
    // The files in the thesis leave some solids unused, beside the group that holds the whole
    // model.
    for solid in solids {
        let message = "this solid is in no group, and is left out";
        let note = Diagnostic::note(codes::SET_SOLID_NOT_IN_GROUP, message);
        context.report(note.at(&solid.location));
    }
    groups
}

/// Fails if a block that the geometry needs has a bad reference. In any other block, that is a
/// warning.
fn report_bad_references(
    blocks: &[Block],
    roots: &[&Block],
    index: &BlockIndex<'_>,
    context: &mut ReadContext<'_>,
) -> Result<(), Diagnostic> {
    let mut needed: HashSet<u32> = roots.iter().filter_map(|root| root.number).collect();
    // Good references lead backward, so one pass from the end follows them all.
    for block in blocks.iter().rev() {
        if block.number.is_some_and(|number| needed.contains(&number)) {
            needed.extend(block.references());
        }
    }
    for (block, error) in &index.bad_references {
        let is_needed = block.number.is_some_and(|number| needed.contains(&number));
        // An attribute block may hold the potential of a volume that is needed.
        if is_needed || block.kind == block::ATTRIBUTES {
            return Err(error.clone());
        }
        context.report(error.clone().into_warning());
    }
    Ok(())
}

fn error_in(block: &Block, code: Code, cause: impl Display) -> Diagnostic {
    Diagnostic::error(code, format!("in this block: {cause}")).at(&block.location)
}

/// Returns the error for a block that is not what was `expected`, such as "a solid".
fn unsupported(block: &Block, expected: &str) -> Diagnostic {
    let cause = format!(
        "`@{} #{}` with these values is not {expected} that geomf reads",
        block.kind,
        block.sub_kind()
    );
    error_in(block, codes::SET_UNSUPPORTED_BLOCK, cause)
}

/// Follows references from the top blocks down. It builds each body and each volume only once.
struct Reader<'a, 'r, 'f> {
    index: BlockIndex<'a>,
    /// The bodies that have been built, by block number.
    bodies: HashMap<Option<u32>, Arc<Body>>,
    /// The library's ids of the volumes that have been built, by block number.
    volume_ids: HashMap<Option<u32>, usize>,
    /// How many references have been followed to reach the current block.
    depth: u32,
    context: &'r mut ReadContext<'f>,
}

impl<'a> Reader<'a, '_, '_> {
    /// Returns the blocks that `block` refers to.
    fn operands(&self, block: &Block) -> Vec<&'a Block> {
        block.references().map(|number| self.index.by_number[&number]).collect()
    }

    /// Runs `work` one level deeper. Fails if that passes the limit, or if the job is cancelled.
    fn descend<T>(
        &mut self,
        block: &Block,
        work: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.context.check_cancelled()?;
        if self.depth >= MAX_DEPTH {
            let cause = format!("references are nested more than {MAX_DEPTH} deep");
            return Err(error_in(block, codes::LIMIT_EXCEEDED, cause));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Returns the uncut solid of the mother volume that a group stands for.
    ///
    /// The first member of such a group is the mother with all the other members cut out. Any other
    /// group is an assembly, and the result is `None`.
    fn mother_of(&self, group: &'a Block) -> Option<&'a Block> {
        let first = *self.operands(group).first()?;
        let lacks_other_members =
            is_subtraction(first) && first.references().skip(1).eq(group.references().skip(1));
        if lacks_other_members { self.operands(first).first().copied() } else { None }
    }

    fn placements(&mut self, members: &[&'a Block]) -> Result<Vec<Content>, Diagnostic> {
        let mut contents = Vec::new();
        for member in members {
            let placement = self.descend(member, |reader| reader.placement(member))?;
            contents.push(Content::Placed(placement));
        }
        Ok(contents)
    }

    /// Returns the placement for a member of a group.
    ///
    /// A transformed copy of a group or of a named solid is a placement of that volume. Any other
    /// member is a volume of its own, and is placed with no transform.
    fn placement(&mut self, member: &'a Block) -> Result<Placement, Diagnostic> {
        let (volume, transform) = match (member.sub_kind(), &self.operands(member)[..]) {
            (sub_block::TRANSFORMED, [volume, transform])
                if volume.kind == block::GROUP || volume.name.is_some() =>
            {
                (*volume, transform_of(transform)?)
            }
            _ => (member, Transform::identity()),
        };
        Ok(Placement::new(self.volume(volume)?, &transform, member.location.clone().into()))
    }

    /// Returns the library's id of the volume for a group or a solid.
    fn volume(&mut self, block: &'a Block) -> Result<usize, Diagnostic> {
        if let Some(&id) = self.volume_ids.get(&block.number) {
            return Ok(id);
        }
        let mut solid = Some(block);
        let mut contents = Vec::new();
        if block.kind == block::GROUP {
            solid = self.mother_of(block);
            let members = self.operands(block);
            let daughters = if solid.is_some() { &members[1..] } else { &members[..] };
            contents = self.placements(daughters)?;
        }

        let name = block.name.clone().or_else(|| solid?.name.clone());
        let name = name.unwrap_or_else(|| format!("solid_{}", block.number.unwrap_or_default()));
        let attributes = self.attributes(block);
        let body = solid.map(|solid| self.body(solid)).transpose()?;
        let draft = VolumeDraft { name: name.into(), body, attributes, contents };
        let id = self.context.builder.add(draft)?;
        self.volume_ids.insert(block.number, id);
        Ok(id)
    }

    /// Returns a volume's attributes, with the material and potential of its attribute block if it
    /// has one.
    fn attributes(&self, volume: &Block) -> VolumeAttributes {
        let mut attributes = VolumeAttributes::at(volume.location.clone());
        let block = volume.number.and_then(|number| self.index.attributes.get(&number));
        let values = block.map(|block| block.values());
        let Some([_volume, material, is_gas, is_electrode, potential]) = values else {
            return attributes;
        };
        if let Value::Text(name) = material {
            attributes.material = Some(name.as_str().into());
        }
        attributes.is_gas = *is_gas == Value::Number(1.0);
        if let Value::Number(potential) = potential {
            let is_electrode = *is_electrode == Value::Number(1.0);
            let potential = Potential::Fixed(*potential);
            attributes.properties = Some(PointProperties::new(is_electrode, potential));
        }
        attributes
    }
}

fn is_subtraction(block: &Block) -> bool {
    block.sub_kind() == sub_block::BOOLEAN && block.numbers() == [SUBTRACTION]
}

/// Reads a transform block. Its matrix is given by columns, which are the images of the three axes.
fn transform_of(block: &Block) -> Result<Transform, Diagnostic> {
    let (linear, offset) = match (block.sub_kind(), &block.numbers()[..]) {
        (sub_block::TRANSLATION, offset @ [_, _, _]) => {
            (Matrix3::identity(), Vector::from_row_slice(offset))
        }
        (sub_block::MATRIX, numbers) if numbers.len() == 12 => {
            (Matrix3::from_column_slice(&numbers[..9]), Vector::from_row_slice(&numbers[9..]))
        }
        _ => return Err(unsupported(block, "a transform")),
    };
    Transform::of(Affine { linear, offset: offset * CENTIMETRE })
        .map_err(|cause| error_in(block, codes::INVALID_TRANSFORM, cause))
}
