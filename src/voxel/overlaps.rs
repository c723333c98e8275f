//! Warns of sibling volumes that share space. A warning comes with a point that proves it, but an
//! overlap that lies between the lines that are tried goes unseen.

use std::collections::HashSet;

use rayon::prelude::*;

use super::leaf::Frame;
use super::locate::Locator;
use super::plan::Node;
use super::scanner::{Bundle, Scanner};
use crate::progress::Progress;
use crate::scene::tree::{Placement, Tree};
use crate::scene::{Bounds, BoxTree, Transform, Vector};
use crate::source::Diagnostic;
use crate::wording::{grouped, numbers};

/// Limits that keep the check within the time of a keystroke or two.
const MOST_DAUGHTERS: usize = 20_000;
const MOST_SHAPE_PAIRS: u64 = 100_000;
/// In the locator's cells. Less is the rounding of an exported file.
const LEAST_DEPTH: f64 = 1e-4;
/// Along each axis, so many lines by so many, each with so many positions.
const LINES: i32 = 8;
const POSITIONS: i32 = 2048;

/// A daughter, or a member of an assembly that is one.
struct Member<'a> {
    placement: &'a Placement,
    transform: Transform,
    bounds: Bounds,
}

pub fn overlaps(tree: &Tree, progress: &Progress) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (locator, mut warnings, mut budget) = (Locator::new(tree), Vec::new(), MOST_SHAPE_PAIRS);
    let mut unchecked = None;
    for id in tree.reached().into_iter().rev() {
        let (mother, mut members) = (locator.volume(id), Vec::new());
        if mother.solid.is_none() && id != tree.root {
            continue;
        }
        gather(tree, id, &Transform::identity(), &mut members);
        let (pairs, is_all) = near_pairs(&locator, &members, &mut budget);
        if !is_all || members.len() >= MOST_DAUGHTERS {
            unchecked.get_or_insert(mother);
        }
        let found = pairs.into_par_iter().filter_map(|[a, b]| {
            progress.check().ok()?;
            Some(([&members[a], &members[b]], shared_point(&locator, [&members[a], &members[b]])?))
        });
        let mut said = HashSet::new();
        for (pair, point) in found.collect::<Vec<_>>() {
            let [earlier, later] = pair.map(|member| member.placement);
            if said.insert([earlier, later].map(|one| one.origin.span.range.start)) {
                let [other, own] = [earlier, later].map(|one| &tree.library.placed(one).name);
                let hint = format!(
                    "both hold the point ({}) mm of `{}`; the other is placed at {}",
                    numbers(point.iter().copied(), ", "),
                    mother.name,
                    earlier.origin.span.short_name()
                );
                let warning =
                    Diagnostic::warning(format!("`{own}` overlaps its sibling `{other}`"));
                warnings.push(warning.with_hint(hint).at(&later.origin));
            }
        }
        progress.check()?;
    }
    warnings.extend(unchecked.map(|mother| {
        let note =
            format!("`{}` has too many daughters for all to be checked for overlaps", mother.name);
        let limits = format!(
            "the limits are {} daughters, and {} shapes in all pairs",
            grouped(MOST_DAUGHTERS as u64),
            grouped(MOST_SHAPE_PAIRS)
        );
        Diagnostic::note(note).with_hint(limits).at(&mother.traits.origin)
    }));
    Ok(warnings)
}

fn gather<'a>(tree: &'a Tree, id: usize, frame: &Transform, members: &mut Vec<Member<'a>>) {
    for placement in tree.library.volumes[id].placements.iter().filter(|one| !one.is_trusted) {
        if members.len() >= MOST_DAUGHTERS {
            return;
        }
        let (volume, transform) =
            (tree.library.placed(placement), frame.around(&placement.transform()));
        match volume.solid {
            Some(_) => members.push(Member {
                placement,
                transform,
                bounds: volume.bounds.mapped(&transform.forward),
            }),
            None => gather(tree, placement.volume as usize, &transform, members),
        }
    }
}

/// Those whose bounds do more than touch, and whether the budget had room for all.
fn near_pairs(
    locator: &Locator<'_>,
    members: &[Member<'_>],
    budget: &mut u64,
) -> (Vec<[usize; 2]>, bool) {
    let inward = Vector::repeat(-LEAST_DEPTH * locator.cell);
    let cores: Vec<Bounds> = members.iter().map(|member| member.bounds.grown(inward)).collect();
    let shapes = |at: usize| {
        locator
            .tree
            .library
            .placed(members[at].placement)
            .body
            .as_ref()
            .map_or(1, |body| body.shapes)
    };
    let (index, mut pairs) = (BoxTree::new(&cores), Vec::new());
    for (later, core) in cores.iter().enumerate().filter(|(_, core)| !core.is_empty()) {
        let is_spent = index.any(
            |bounds| bounds.meets(core),
            |earlier| {
                if earlier >= later || !cores[earlier].meets(core) {
                    return false;
                }
                pairs.push([earlier, later]);
                *budget = budget.saturating_sub(shapes(earlier) + shapes(later));
                *budget == 0
            },
        );
        if is_spent {
            return (pairs, false);
        }
    }
    (pairs, true)
}

/// In the mother's coordinates, with no more digits than it needs.
fn shared_point(locator: &Locator<'_>, pair: [&Member<'_>; 2]) -> Option<Vector> {
    let is_deep = |point: Vector| {
        let steps =
            (0..6).map(|at| Vector::ith(at / 2, LEAST_DEPTH * locator.cell * [-1.0, 1.0][at % 2]));
        steps.chain([Vector::zeros()]).all(|step| {
            pair.iter().all(|one| {
                locator
                    .holds(one.placement.volume as usize, one.transform.inverse.apply(point + step))
            })
        })
    };
    let (common, mut scanner) = (pair[0].bounds.intersection(&pair[1].bounds), Scanner::default());
    let counts = Vector::from([POSITIONS, LINES, LINES].map(f64::from));
    let found = (0..3).find_map(|axis| {
        // Odd shares keep the lines off the planes of symmetry, where faces tend to meet.
        let sides = Transform::cycled(axis).inverse.apply(common.size());
        let from_indices = Transform::moved_by(common.min)
            .around(&Transform::cycled(axis))
            .around(&Transform::into_cells(sides.component_div(&counts)).inverted())
            .around(&Transform::moved_by(Vector::new(0.5, 0.4142, 0.618)));
        let place = |one: &Member<'_>| {
            let frame = Frame::new(&from_indices.inverted().around(&one.transform));
            let solid = locator.tree.library.placed(one.placement).solid.as_ref()?;
            Node::place(solid, &frame, &Bounds::between(Vector::zeros(), counts))
        };
        let (first, second) = (place(pair[0])?, place(pair[1])?);
        (0..LINES * LINES).find_map(|line| {
            let row = [line % LINES, line / LINES];
            scanner.sets.spans.clear();
            scanner.scan(&first, &Bundle::row(row), 0..POSITIONS);
            scanner.narrow(0, &second, &Bundle::row(row));
            let middles = scanner
                .sets
                .spans
                .iter()
                .map(|span| [span.start.midpoint(span.end - 1), row[0], row[1]]);
            middles
                .map(|at| from_indices.forward.apply(at.map(f64::from).into()))
                .find(|point| is_deep(*point))
        })
    })?;
    let rounded =
        |digits: i32| found.map(|part| (part * 10f64.powi(digits)).round() / 10f64.powi(digits));
    Some((0..12).map(rounded).find(|point| is_deep(*point)).unwrap_or(found))
}
