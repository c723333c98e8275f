//! Reads the blocks that [`super::write`] writes, and that GEANT3's converter did, back into volumes.

use std::collections::{HashMap, HashSet};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use nalgebra::Matrix3;

use super::blocks::{Block, Value, parse};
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
    let root = match tops
        .iter()
        .rfind(|top| top.kind == block::GROUP)
        .or(tops.first().filter(|_| tops.len() == 1))
    {
        Some(top) => reader.volume(top)?,
        None if tops.is_empty() => {
            return Err(Diagnostic::error("the file holds no solid").at(&end));
        }
        None => {
            let contents = tops
                .iter()
                .map(|top| reader.placement(top).map(Content::Placed))
                .collect::<Read<_>>()?;
            reader.reading.builder.add(Draft {
                name: "assembly".into(),
                body: None,
                traits: Traits::at(blocks[0].origin.clone()),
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

fn sector(from: f64, to: f64) -> [f64; 2] {
    [
        from.to_radians(),
        (if to > from { to - from } else { to - from + 360.0 }).to_radians().min(TAU),
    ]
}

enum Face {
    Polygon(Vec<Vector>),
    /// In the xy plane of the transform.
    Ellipse([f64; 2], Box<Transform>),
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

    /// A group's first member is the mother, with its daughters cut out or not.
    fn mother_of(&self, group: &'a Block) -> Read<(&'a Block, Vec<&'a Block>)> {
        let members = self.operands(group);
        let (first, daughters) =
            members.split_first().ok_or_else(|| error(group, "a group needs a member"))?;
        let is_hollowed = kinds(first).1 == part::BOOLEAN
            && references(first).skip(1).eq(references(group).skip(1));
        Ok((
            self.operands(first).first().filter(|_| is_hollowed).unwrap_or(first),
            daughters.to_vec(),
        ))
    }

    fn volume(&mut self, written: &'a Block) -> Read<usize> {
        if let Some(known) = self.volumes.get(&written.number) {
            return Ok(*known);
        }
        let (solid, daughters) = if written.kind == block::GROUP {
            self.mother_of(written)?
        } else {
            (written, Vec::new())
        };
        let placed = |daughter: &&'a Block| {
            self.deeper(daughter, |reader| reader.placement(daughter).map(Content::Placed))
        };
        let contents = daughters.iter().map(placed).collect::<Read<_>>()?;
        let name = written
            .name
            .clone()
            .or(solid.name.clone())
            .unwrap_or_else(|| format!("solid_{}", written.number.unwrap_or_default()));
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
        let body = Some(self.body(solid)?);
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
            ((block::GROUP, _), ..) => self.body(self.mother_of(written)?.0),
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

/// A revolved face must lie in the plane y = 0, and the ends of the others square to z.
fn swept(kind: u32, faces: &[Face], values: &[f64]) -> Option<(Primitive, Transform)> {
    let as_it_is = |primitive: Primitive| Some((primitive, Transform::identity()));
    match (kind, faces, values) {
        (part::REVOLVED, [Face::Polygon(corners)], &[from, to])
            if corners.iter().all(|corner| corner.y == 0.0) =>
        {
            let rows: Vec<[f64; 2]> = corners.iter().map(|corner| [corner.x, corner.z]).collect();
            as_it_is(Primitive::new(Kind::GenericPolycone, &sector(from, to)).with_rows(0, &rows))
        }
        (part::REVOLVED, [Face::Ellipse([a, b], frame)], &[from, to])
            if a == b && frame.forward.linear.m23.abs() == 1.0 =>
        {
            let (centre, [start, delta]) =
                (Some(frame.forward.offset).filter(|centre| centre.y == 0.0)?, sector(from, to));
            Some((
                Primitive::new(Kind::Torus, &[0.0, *a, centre.x, start, delta]),
                Transform::moved_by(Vector::z() * centre.z),
            ))
        }
        (part::EXTRUDED, [Face::Ellipse([a, b], frame)], &[0.0, 0.0, z])
            if frame.forward.linear.m33 == 1.0 =>
        {
            let half = z * CENTIMETRE / 2.0;
            Some((
                Primitive::new(Kind::EllipticalTube, &[*a, *b, half.abs()]),
                frame.around(&Transform::moved_by(Vector::z() * half)),
            ))
        }
        (part::EXTRUDED, [Face::Polygon(corners)], &[x, y, z]) => ruled(
            corners,
            &corners
                .iter()
                .map(|corner| corner + Vector::new(x, y, z) * CENTIMETRE)
                .collect::<Vec<_>>(),
        ),
        (part::RULED, [Face::Polygon(first), Face::Polygon(second)], [])
            if first.len() == second.len() =>
        {
            ruled(first, second)
        }
        _ => None,
    }
}

/// Unless they have four corners, the ends must differ only by a move and a scale.
fn ruled(first: &[Vector], second: &[Vector]) -> Option<(Primitive, Transform)> {
    let [low, high] = if first[0].z < second[0].z { [first, second] } else { [second, first] };
    [low, high].iter().all(|end| end.iter().all(|corner| corner.z == end[0].z)).then_some(())?;
    if low.len() == 4 {
        let values: Vec<f64> = low
            .iter()
            .chain(high)
            .flat_map(|corner| [corner.x, corner.y])
            .chain([(high[0].z - low[0].z) / 2.0])
            .collect();
        return Some((
            Primitive::new(Kind::Arb8, &values),
            Transform::moved_by(Vector::z() * low[0].z.midpoint(high[0].z)),
        ));
    }
    let spread = |end: &[Vector]| end.iter().map(|corner| (corner - end[0]).norm()).sum::<f64>();
    let plan = if spread(low) >= spread(high) { low } else { high };
    let section = |end: &[Vector]| {
        let scale = spread(end) / spread(plan);
        let offset = (end[0] - plan[0] * scale).xy();
        let fits = |(corner, model): (&Vector, &Vector)| {
            (corner.xy() - model.xy() * scale - offset).norm() <= 1e-9 * spread(plan)
        };
        end.iter().zip(plan).all(fits).then_some([end[0].z, offset.x, offset.y, scale])
    };
    let outline: Vec<[f64; 2]> = plan.iter().map(|corner| corner.xy().into()).collect();
    Some((
        Primitive::new(Kind::Extruded, &[])
            .with_rows(0, &outline)
            .with_rows(1, &[section(low)?, section(high)?]),
        Transform::identity(),
    ))
}
