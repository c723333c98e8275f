//! Picks out the part of a scene that some source text describes, so that it can be highlighted.

use super::tree::VolumeTree;
use super::{Fill, Fills, Item, Scene, Solid, Sourced};
use crate::base::SourceLocation;

/// Says whether a place in the source is among those that are asked for.
type LocationFilter<'a> = &'a dyn Fn(&SourceLocation) -> bool;

/// Where a fill of a selection comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selected {
    /// The number of the scene's fill that is selected, in whole or in part.
    pub fill: usize,
    /// The selected solid is cut out of that fill.
    pub cuts: bool,
}

impl Scene {
    /// Returns the chosen fills and parts of fills, each exactly where it lies in this scene. The
    /// list has one entry for each returned fill.
    pub fn select(&self, is_chosen: LocationFilter<'_>) -> (Fills, Vec<Selected>) {
        let mut selected = Vec::new();
        let items = match self {
            Self::Fills(fills) => select_items(&fills.items, is_chosen, &mut 0, &mut selected),
            Self::Volumes(tree) => match root_as_fill(tree) {
                Some(fill) => {
                    let mut fill_number = tree.root;
                    select_items(&[Item::Fill(fill)], is_chosen, &mut fill_number, &mut selected)
                }
                None => Vec::new(),
            },
        };
        (Fills { items, unit: self.unit(), fractional: false }, selected)
    }
}

/// Treats the root of a tree as a fill, if it has a solid that is not made of primitives. The parts
/// of such a solid have their own places in the source, as the parts of a fill do.
fn root_as_fill(tree: &VolumeTree) -> Option<Fill> {
    let root = tree.root();
    if root.body.is_some() {
        return None;
    }
    Some(Fill {
        solid: Solid::clone(root.solid.as_ref()?),
        edge_only: false,
        properties: tree.volume_properties[tree.root].clone(),
        location: root.attributes.location.clone(),
    })
}

/// Returns what is chosen of `items`. `fill_number` counts every fill, whether chosen or not.
fn select_items(
    items: &[Item],
    is_chosen: LocationFilter<'_>,
    fill_number: &mut usize,
    selected: &mut Vec<Selected>,
) -> Vec<Item> {
    let mut kept = Vec::new();
    for item in items {
        match item {
            Item::Group(transform, inner) => {
                let inner = select_items(inner, is_chosen, fill_number, selected);
                if !inner.is_empty() {
                    kept.push(Item::Group(transform.clone(), inner.into()));
                }
            }
            Item::Fill(fill) => {
                for (part, cuts) in select_in_fill(fill, is_chosen) {
                    kept.push(Item::Fill(part));
                    selected.push(Selected { fill: *fill_number, cuts });
                }
                *fill_number += 1;
            }
        }
    }
    kept
}

/// Returns the whole fill or its chosen parts, each with whether it is cut out of the fill.
fn select_in_fill(fill: &Fill, is_chosen: LocationFilter<'_>) -> Vec<(Fill, bool)> {
    // A fill with no instruction of its own has the location of its first shape. So the location
    // alone does not show that the whole fill is chosen.
    if is_chosen(&fill.location) && fill.solid.all_sourced(&|part| is_chosen(&part.location)) {
        return vec![(fill.clone(), false)];
    }
    let mut parts = Vec::new();
    for cuts in [false, true] {
        if let Some(solid) = fill.solid.chosen_parts(is_chosen, cuts) {
            let properties = fill.properties.clone();
            let location = fill.location.clone();
            parts.push((Fill { solid, edge_only: false, properties, location }, cuts));
        }
    }
    parts
}

impl Solid {
    /// Whether every outermost [`Sourced`] part passes the test.
    fn all_sourced(&self, passes: &dyn Fn(&Sourced) -> bool) -> bool {
        match self {
            Self::Shape(_) => true,
            Self::Sourced(part) => passes(part),
            Self::Union(parts) | Self::Intersection(parts) => {
                parts.iter().all(|part| part.all_sourced(passes))
            }
            Self::Complement(inner)
            | Self::Transformed(_, inner)
            | Self::Folded(_, inner)
            | Self::Margin(_, _, inner) => inner.all_sourced(passes),
        }
    }

    fn has_sourced_part(&self) -> bool {
        !self.all_sourced(&|_| false)
    }

    /// Returns the union of the chosen parts that are cut out if `cuts` is true, and otherwise of
    /// those that are not. Returns `None` if there are no such parts.
    fn chosen_parts(&self, is_chosen: LocationFilter<'_>, cuts: bool) -> Option<Self> {
        let chosen_in = |inner: &Self| inner.chosen_parts(is_chosen, cuts).map(Box::new);
        match self {
            Self::Shape(_) => None,
            Self::Sourced(part) if is_chosen(&part.location) => (!cuts).then(|| part.solid.clone()),
            Self::Sourced(part) => part.solid.chosen_parts(is_chosen, cuts),
            Self::Complement(inner) => inner.chosen_parts(is_chosen, !cuts),
            Self::Transformed(transform, inner) => {
                Some(Self::Transformed(transform.clone(), chosen_in(inner)?))
            }
            Self::Folded(fold, inner) => Some(Self::Folded(*fold, chosen_in(inner)?)),
            Self::Margin(amount, surface, inner) => {
                Some(Self::Margin(*amount, *surface, chosen_in(inner)?))
            }
            Self::Union(parts) | Self::Intersection(parts) => {
                let chosen: Vec<Self> =
                    parts.iter().filter_map(|part| part.chosen_parts(is_chosen, cuts)).collect();
                if chosen.is_empty() {
                    return None;
                }
                // Parts with no source text, such as the two ends of an extrusion, still limit
                // the chosen parts.
                let mut operands = Vec::new();
                if matches!(self, Self::Intersection(_)) {
                    operands.extend(parts.iter().filter(|part| !part.has_sourced_part()).cloned());
                }
                operands.push(Self::Union(chosen));
                Some(Self::Intersection(operands))
            }
        }
    }
}
