//! Reads the blocks that [`super::write`] writes, and that GEANT3's converter did, back into volumes.

use std::collections::{HashMap, HashSet};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use nalgebra::Matrix3;

use super::blocks::{Block, Value, parse};
use super::sweeps::{Face, sector, swept};
use super::{CENTIMETRE, SUBTRACTION, UNION, block, part};
use crate::formats::Reading;
use crate::scene::tree::{
    Body, Content, Draft, Kind, Make, Operation, Placement, Primitive, Traits,
};
use crate::scene::{Affine, Paint, Potential, Transform, Vector};
use crate::source::{Diagnostic, Source};

const MOST_DEPTH: u32 = 400;

type Read<T> = Result<T, Diagnostic>;

pub fn read(source: &Arc<Source>, reading: &mut Reading<'_>) -> Read<()> {
    let blocks = parse(source)?;
    let end = source.origin_of(&source.text[source.text.trim_end().len()..]);
    if blocks.last().is_none_or(|last| last.kind != block::END_OF_FILE) {
        return Err(
            Diagnostic::error("the file is cut short: it does not end with `@9999`").at(&end)
        );
    }
    let (mut by_number, mut traits, mut used) = (HashMap::new(), HashMap::new(), HashSet::new());
    for one in &blocks {
        for number in references(one) {
            by_number.contains_key(&number).then_some(()).ok_or_else(|| {
                error(one, format!("it refers to block {number}, which does not come before it"))
            })?;
            used.extend((one.kind != block::TRAITS).then_some(number));
        }
        if one.kind <= block::TRANSFORM
            && let Some((second, _)) = one.parts.get(1)
        {
            reading.report(
                error(one, format!("only the first sub-block is read, and not `#{second}`"))
                    .demoted(),
            );
        }
        traits.extend(
            references(one)
                .next()
                .filter(|_| one.kind == block::TRAITS)
                .map(|volume| (volume, one)),
        );
        if one
            .number
            .filter(|_| one.kind < 9900)
            .is_some_and(|number| by_number.insert(number, one).is_some())
        {
            return Err(error(one, "an earlier block has the same number"));
        }
    }
    let mut reader = Reader {
        by_number,
        traits,
        bodies: HashMap::new(),
        volumes: HashMap::new(),
        depth: 0,
        reading,
    };
    let mut tops = Vec::new();
    for one in blocks.iter().filter(|one| one.number.is_some_and(|number| !used.contains(&number)))
    {
        match one.kind {
            block::PRIMITIVE | block::CONSTRUCTED | block::GROUP => tops.push(one),
            // Only unused geometry could be missed.
            kind @ ..300 => reader.reading.report(
                Diagnostic::warning(format!(
                    "a block of type {kind} is not a solid that geomf reads"
                ))
                .at(&one.origin),
            ),
            _ => {}
        }
    }
    // The thesis's own files leave some solids unused, beside the group that is the whole.
    if tops.iter().any(|top| top.kind == block::GROUP) {
        for unused in tops.extract_if(.., |top| top.kind != block::GROUP) {
            reader.reading.report(
                Diagnostic::note("this solid is in no group, and is left out").at(&unused.origin),
            );
        }
    }
    let root = match tops[..] {
        [] => return Err(Diagnostic::error("the file holds no solid").at(&end)),
        [top] => reader.volume(top)?,
        _ => {
            let (contents, traits) =
                (reader.placements(&tops)?, Traits::at(blocks[0].origin.clone()));
            reader.reading.builder.add(Draft {
                name: "assembly".into(),
                body: None,
                traits,
                contents,
            })?
        }
    };
    reading.builder.library.tops.push(root);
    Ok(())
}

fn error(block: &Block, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("in this block: {cause}")).at(&block.origin)
}

fn values(block: &Block) -> &[Value] {
    block.parts.first().map_or(&[], |(_, values)| values)
}

fn references(block: &Block) -> impl Iterator<Item = u32> {
    values(block)
        .iter()
        .filter_map(|value| if let Value::Reference(number) = value { Some(*number) } else { None })
}

/// An empty field is 0.
fn numbers(block: &Block) -> Vec<f64> {
    let number = |value: &Value| match value {
        Value::Number(number) => Some(*number),
        Value::Empty => Some(0.0),
        _ => None,
    };
    values(block).iter().filter_map(number).collect()
}

fn kinds(block: &Block) -> (u32, u32) {
    (block.kind, block.parts.first().map_or(0, |(kind, _)| *kind))
}

fn unsupported(block: &Block, wanted: &str) -> Diagnostic {
    let (kind, part) = kinds(block);
    error(block, format!("`@{kind} #{part}` with these values is not {wanted} that geomf reads"))
}

struct Reader<'a, 'r, 'f> {
    by_number: HashMap<u32, &'a Block>,
    traits: HashMap<u32, &'a Block>,
    bodies: HashMap<Option<u32>, Arc<Body>>,
    volumes: HashMap<Option<u32>, usize>,
    depth: u32,
    reading: &'r mut Reading<'f>,
}

impl<'a> Reader<'a, '_, '_> {
    fn operands(&self, block: &Block) -> Vec<&'a Block> {
        references(block).map(|number| self.by_number[&number]).collect()
    }

    fn deeper<T>(&mut self, block: &Block, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.reading.progress.check()?;
        if self.depth >= MOST_DEPTH {
            return Err(error(block, format!("references lead more than {MOST_DEPTH} deep")));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// A group's first member is its mother, with the others cut out. Any other group is an assembly.
    fn mother_of(&self, group: &'a Block) -> Option<&'a Block> {
        let first = *self.operands(group).first()?;
        let is_hollowed = kinds(first).1 == part::BOOLEAN
            && numbers(first) == [SUBTRACTION]
            && references(first).skip(1).eq(references(group).skip(1));
        self.operands(first).first().copied().filter(|_| is_hollowed)
    }

    fn placements(&mut self, members: &[&'a Block]) -> Read<Vec<Content>> {
        let placed =
            |one: &&'a Block| self.deeper(one, |reader| reader.placement(one).map(Content::Placed));
        members.iter().map(placed).collect()
    }

    fn volume(&mut self, written: &'a Block) -> Read<usize> {
        if let Some(known) = self.volumes.get(&written.number) {
            return Ok(*known);
        }
        let (solid, contents) = if written.kind == block::GROUP {
            let mother = self.mother_of(written);
            (mother, self.placements(&self.operands(written)[usize::from(mother.is_some())..])?)
        } else {
            (Some(written), Vec::new())
        };
        let name = written.name.clone().or(solid.and_then(|solid| solid.name.clone()));
        let name = name.unwrap_or_else(|| format!("solid_{}", written.number.unwrap_or_default()));
        let mut traits = Traits::at(written.origin.clone());
        if let Some([_, material, is_gas, is_electrode, potential]) =
            written.number.and_then(|number| self.traits.get(&number)).map(|one| values(one))
        {
            traits.material =
                if let Value::Text(name) = material { Some(name.as_str().into()) } else { None };
            traits.is_gas = *is_gas == Value::Number(1.0);
            if let Value::Number(potential) = potential {
                traits.paint = Some(Paint::new(
                    *is_electrode == Value::Number(1.0),
                    Potential::Fixed(*potential),
                ));
            }
        }
        let body = solid.map(|solid| self.body(solid)).transpose()?;
        let id = self.reading.builder.add(Draft { name: name.into(), body, traits, contents })?;
        self.volumes.insert(written.number, id);
        Ok(id)
    }

    /// A transformed copy of a group or of a named solid places that. Any other solid is where it is.
    fn placement(&mut self, written: &'a Block) -> Read<Placement> {
        let (volume, transform) = match (kinds(written).1, &self.operands(written)[..]) {
            (part::TRANSFORMED, [volume, transform])
                if volume.kind == block::GROUP || volume.name.is_some() =>
            {
                (*volume, transform_of(transform)?)
            }
            _ => (written, Transform::identity()),
        };
        Ok(Placement::new(self.volume(volume)?, &transform, written.origin.clone().into()))
    }

    fn body(&mut self, written: &'a Block) -> Read<Arc<Body>> {
        if let Some(known) = self.bodies.get(&written.number) {
            return Ok(known.clone());
        }
        let body = self.deeper(written, |reader| reader.new_body(written))?;
        self.bodies.insert(written.number, body.clone());
        Ok(body)
    }

    fn new_body(&mut self, written: &'a Block) -> Read<Arc<Body>> {
        let (operands, v, unsound) =
            (self.operands(written), numbers(written), |cause: String| error(written, cause));
        let made = |primitive: Primitive, frame: &Transform| {
            Body::primitive(primitive)
                .and_then(|body| Arc::new(body).placed(frame))
                .map_err(unsound)
        };
        match (kinds(written), &operands[..], &v[..]) {
            ((block::GROUP, _), [_, ..], _) => match self.mother_of(written) {
                Some(mother) => self.body(mother),
                None => self.boolean(written, UNION),
            },
            ((block::PRIMITIVE, part::BOX), [], &[x, y, z]) => {
                let size = Vector::new(x, y, z) * CENTIMETRE;
                made(Primitive::new(Kind::Box, size.as_slice()), &Transform::moved_by(size / 2.0))
            }
            ((block::PRIMITIVE, part::TUBE), [], &[outer, length, from, to, inner]) => {
                let values = [
                    &[inner, outer, length].map(|value| value * CENTIMETRE)[..],
                    &sector(from, to),
                ]
                .concat();
                made(
                    Primitive::new(Kind::Tube, &values),
                    &Transform::moved_by(Vector::z() * (values[2] / 2.0)),
                )
            }
            ((block::PRIMITIVE, part::SPHERE), [], &[outer, 0.0, 0.0, 0.0, 0.0, inner]) => made(
                Primitive::new(
                    Kind::Sphere,
                    &[inner * CENTIMETRE, outer * CENTIMETRE, 0.0, TAU, 0.0, PI],
                ),
                &Transform::identity(),
            ),
            ((block::CONSTRUCTED, part::TRANSFORMED), [solid, transform], []) => {
                let (body, transform) = (self.body(solid)?, transform_of(transform)?);
                // So a box that is moved to its middle is a plain box again.
                match &body.make {
                    Make::Placed(before, inner) => inner.placed(&transform.around(before)),
                    _ => body.placed(&transform),
                }
                .map_err(unsound)
            }
            ((block::CONSTRUCTED, part::BOOLEAN), [_, ..], &[operation])
                if [UNION, SUBTRACTION].contains(&operation) =>
            {
                self.boolean(written, operation)
            }
            ((block::CONSTRUCTED, kind @ (part::EXTRUDED | part::REVOLVED | part::RULED)), ..) => {
                let faces =
                    operands.iter().map(|face| self.face(face)).collect::<Read<Vec<Face>>>()?;
                let (primitive, frame) =
                    swept(kind, &faces, &v).ok_or_else(|| unsupported(written, "a solid"))?;
                made(primitive, &frame)
            }
            _ => Err(unsupported(written, "a solid")),
        }
    }

    fn boolean(&mut self, written: &'a Block, operation: f64) -> Read<Arc<Body>> {
        let (mut operands, mut operation) = (
            self.operands(written),
            if operation == UNION { Operation::Union } else { Operation::Subtraction },
        );
        // a without (a without b) is how an intersection is written.
        if let (Operation::Subtraction, &[first, rest]) = (operation, &operands[..])
            && (kinds(rest).1, &numbers(rest)[..]) == (part::BOOLEAN, &[SUBTRACTION])
            && let [again, second] = self.operands(rest)[..]
            && again.number == first.number
        {
            (operands[1], operation) = (second, Operation::Intersection);
        }
        let first = self.body(operands[0])?;
        operands[1..].iter().try_fold(first, |all, next| {
            Body::boolean(operation, all, self.body(next)?)
                .map(Arc::new)
                .map_err(|cause| error(written, cause))
        })
    }

    fn face(&mut self, written: &'a Block) -> Read<Face> {
        match (kinds(written), &self.operands(written)[..], &numbers(written)[..]) {
            ((block::FACE, part::POLYGON), [], [3.0, 2.0, corners @ ..])
                if corners.len() >= 9 && corners.len() % 3 == 0 =>
            {
                Ok(Face::Polygon(
                    corners
                        .chunks(3)
                        .map(|corner| Vector::from_row_slice(corner) * CENTIMETRE)
                        .collect(),
                ))
            }
            ((block::FACE, part::ELLIPSE), [], &[a, b]) => {
                Ok(Face::Ellipse([a * CENTIMETRE, b * CENTIMETRE], Transform::identity().into()))
            }
            ((block::MOVED_FACE, part::TRANSFORMED), [face, transform], []) => {
                let moved = transform_of(transform)?;
                Ok(match self.deeper(written, |reader| reader.face(face))? {
                    Face::Polygon(corners) => Face::Polygon(
                        corners.into_iter().map(|corner| moved.forward.apply(corner)).collect(),
                    ),
                    Face::Ellipse(radii, frame) => {
                        Face::Ellipse(radii, moved.around(&frame).into())
                    }
                })
            }
            _ => Err(unsupported(written, "a face")),
        }
    }
}

/// The matrix comes as the three axes of what is moved, one after another.
fn transform_of(written: &Block) -> Read<Transform> {
    let (linear, offset) = match (kinds(written).1, &numbers(written)[..]) {
        (part::TRANSLATION, offset @ [_, _, _]) => {
            (Matrix3::identity(), Vector::from_row_slice(offset))
        }
        (part::MATRIX, all) if all.len() == 12 => {
            (Matrix3::from_column_slice(&all[..9]), Vector::from_row_slice(&all[9..]))
        }
        _ => return Err(unsupported(written, "a transform")),
    };
    Transform::of(Affine { linear, offset: offset * CENTIMETRE })
        .map_err(|cause| error(written, cause))
}
