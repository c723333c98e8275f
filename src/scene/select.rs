//! The part of a scene that some text stands for.

use super::tree::Tree;
use super::{Fill, Item, Scene, Solid, Written};
use crate::source::Origin;

/// Says whether a place is among those that are asked for.
type Chooser<'a> = &'a dyn Fn(&Origin) -> bool;

/// What a fill of a selection is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selected {
    /// The number of the fill that it is, or is a part of.
    pub fill: usize,
    /// It is cut out of that fill.
    pub cuts: bool,
}

impl Scene {
    /// A scene of the chosen fills and parts of fills, in which each lies exactly where it does here.
    pub fn select(&self, chosen: Chooser<'_>) -> (Self, Vec<Selected>) {
        let mut selected = Vec::new();
        let items = match self.tree.as_deref().and_then(lone_fill) {
            Some((mut number, fill)) => {
                select_items(&[Item::Fill(fill)], chosen, &mut number, &mut selected)
            }
            None => select_items(&self.items, chosen, &mut 0, &mut selected),
        };
        (Self { items, tree: None, unit: self.unit, fractional: false }, selected)
    }
}

/// A tree that is one shape, whose parts have places of their own, is as a fill with its number.
fn lone_fill(tree: &Tree) -> Option<(usize, Fill)> {
    let root = Some(tree.root()).filter(|root| root.body.is_none())?;
    let (solid, paint) = (Solid::clone(root.solid.as_ref()?), tree.paints[tree.root].clone());
    Some((tree.root, Fill { solid, edge_only: false, paint, origin: root.traits.origin.clone() }))
}

fn select_items(
    items: &[Item],
    chosen: Chooser<'_>,
    passed: &mut usize,
    selected: &mut Vec<Selected>,
) -> Vec<Item> {
    let mut kept = Vec::new();
    for item in items {
        match item {
            Item::Group(transform, inner) => {
                let inner = select_items(inner, chosen, passed, selected);
                if !inner.is_empty() {
                    kept.push(Item::Group(transform.clone(), inner.into()));
                }
            }
            Item::Fill(fill) => {
                for (part, cuts) in select_in(fill, chosen) {
                    kept.push(Item::Fill(part));
                    selected.push(Selected { fill: *passed, cuts });
                }
                *passed += 1;
            }
        }
    }
    kept
}

fn select_in(fill: &Fill, chosen: Chooser<'_>) -> Vec<(Fill, bool)> {
    // A fill that has no instruction of its own goes by the place of its first shape.
    if chosen(&fill.origin) && fill.solid.all_written(&|part| chosen(&part.origin)) {
        return vec![(fill.clone(), false)];
    }
    let as_fill = |solid: Solid| Fill {
        solid,
        edge_only: false,
        paint: fill.paint.clone(),
        origin: fill.origin.clone(),
    };
    let parts = [false, true].map(|cuts| Some((as_fill(fill.solid.pruned(chosen, cuts)?), cuts)));
    parts.into_iter().flatten().collect()
}

impl Solid {
    /// Whether each outermost written part passes.
    fn all_written(&self, passes: &dyn Fn(&Written) -> bool) -> bool {
        match self {
            Self::Shape(_) => true,
            Self::Written(part) => passes(part),
            Self::Union(parts) | Self::Intersection(parts) => {
                parts.iter().all(|part| part.all_written(passes))
            }
            Self::Complement(inner)
            | Self::Transformed(_, inner)
            | Self::Folded(_, inner)
            | Self::Margin(_, _, inner) => inner.all_written(passes),
        }
    }

    /// The union of the chosen parts that are cut out, or of those that are not.
    fn pruned(&self, chosen: Chooser<'_>, cuts: bool) -> Option<Self> {
        let prune = |inner: &Self| inner.pruned(chosen, cuts).map(Box::new);
        match self {
            Self::Shape(_) => None,
            Self::Written(part) if chosen(&part.origin) => (!cuts).then(|| part.solid.clone()),
            Self::Written(part) => part.solid.pruned(chosen, cuts),
            Self::Complement(inner) => inner.pruned(chosen, !cuts),
            Self::Transformed(transform, inner) => {
                Some(Self::Transformed(transform.clone(), prune(inner)?))
            }
            Self::Folded(fold, inner) => Some(Self::Folded(*fold, prune(inner)?)),
            Self::Margin(amount, surface, inner) => {
                Some(Self::Margin(*amount, *surface, prune(inner)?))
            }
            Self::Union(parts) | Self::Intersection(parts) => {
                let kept: Vec<Self> =
                    parts.iter().filter_map(|part| part.pruned(chosen, cuts)).collect();
                if kept.is_empty() {
                    return None;
                }
                // What nobody wrote, such as the two ends of an extrusion, goes on limiting it.
                let limits = parts.iter().filter(|part| {
                    matches!(self, Self::Intersection(_)) && part.all_written(&|_| false)
                });
                Some(Self::Intersection(limits.cloned().chain([Self::Union(kept)]).collect()))
            }
        }
    }
}
