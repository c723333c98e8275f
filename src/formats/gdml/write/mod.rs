//! Writes a tree of volumes as one plain GDML file, with no expressions, loops or modules.

mod pieces;
mod solids;
mod tags;

use std::collections::{HashMap, HashSet};
use std::io::Write as _;
use std::path::Path;

use super::materials::{MEASURES, RANKS};
use super::{ELECTRODE_POTENTIAL, SPACE_POTENTIAL};
use crate::formats::write_whole;
use crate::progress::Progress;
use crate::scene::describe::split_scale;
use crate::scene::tree::{Auxiliary, Placement, Rank, Substance, Tree};
use crate::scene::{Paint, Vector};
use crate::source::Diagnostic;
use solids::Solids;
use tags::{Lines, Tag};

const HEAD: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <gdml xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" \
    xsi:noNamespaceSchemaLocation=\"http://cern.ch/service-spi/app/releases/GDML/schema/gdml.xsd\">\n";

/// Every solid of the tree must have a body. Gives warnings about what was not written.
pub fn write(tree: &Tree, path: &Path, progress: &Progress) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (library, reached) = (&tree.library, tree.reached());
    let (mut solids, mut structure, mut warnings) =
        (Solids::default(), Lines::default(), Vec::new());
    let names: HashMap<usize, String> =
        reached.iter().map(|id| (*id, solids.names.unique(&library.volumes[*id].name))).collect();
    progress.begin_stage(reached.len());
    for id in &reached {
        let (volume, paint) = (&library.volumes[*id], &tree.paints[*id]);
        let solid = volume.body.as_ref().map(|body| solids.add(body, &volume.name));
        let potential = potential_of(paint).filter(|_| !tree.lacks_potentials && solid.is_some());
        if paint.potential.fixed().is_none() {
            let warning = "GDML has no form for a potential that varies, so this volume is written without one";
            warnings.push(Diagnostic::warning(warning).at(&volume.traits.origin));
        }
        let tag = Tag::new(if solid.is_some() { "volume" } else { "assembly" });
        structure.around(tag.text("name", &names[id]), |lines| {
            if let Some(solid) = &solid {
                lines.add(
                    Tag::new("materialref")
                        .text("ref", volume.traits.material.as_deref().unwrap_or("G4_Galactic")),
                );
                lines.add(Tag::new("solidref").text("ref", solid));
            }
            for placement in &volume.placements {
                add_placement(placement, &names[&(placement.volume as usize)], lines);
            }
            volume
                .traits
                .auxiliary
                .iter()
                .chain(&potential)
                .for_each(|entry| add_auxiliary(entry, lines));
        });
        progress.advance(1)?;
    }
    let (mut materials, mut user_info, mut setup) = <(Lines, Lines, Lines)>::default();
    let mut known = HashSet::new();
    for substance in library.substances.iter().filter(|one| known.insert((one.rank, &*one.name))) {
        add_substance(substance.clone(), &mut materials);
    }
    for volume in reached.iter().map(|id| &library.volumes[*id]) {
        let name = volume.traits.material.as_deref().filter(|name| !name.starts_with("G4_"));
        if let Some(name) = name.filter(|name| known.insert((Rank::Material, name))) {
            let warning =
                format!("what `{name}` is made of is not known, so hydrogen stands in for it");
            warnings.push(
                Diagnostic::warning(warning).with_hint("correct it in `<materials>`").in_file(path),
            );
            let density = Some(if volume.traits.is_gas { 1e-25 } else { 1.0 });
            let (name, protons, mass) = (name.to_owned(), Some(1.0), Some(1.008));
            add_substance(
                Substance { name, protons, mass, density, ..Substance::default() },
                &mut materials,
            );
        }
    }
    library.user_info.iter().for_each(|entry| add_auxiliary(entry, &mut user_info));
    setup.add(Tag::new("world").text("ref", &names[&tree.root]));
    let sections = [
        ("define", "", solids.defines),
        ("materials", "", materials),
        ("solids", "", solids.lines),
        ("structure", "", structure),
        ("userinfo", "", user_info),
        ("setup", " name=\"Default\" version=\"1.0\"", setup),
    ];
    write_whole(path, |file| {
        file.write_all(HEAD.as_bytes())?;
        for (tag, attributes, lines) in
            sections.iter().filter(|(tag, _, lines)| *tag != "userinfo" || !lines.text.is_empty())
        {
            write!(file, "  <{tag}{attributes}>\n{}  </{tag}>\n", lines.text)?;
        }
        Ok(file.write_all(b"</gdml>\n")?)
    })?;
    if !library.left_out.is_empty() {
        let kinds: Vec<&str> = library.left_out.iter().map(String::as_str).collect();
        warnings.push(
            Diagnostic::warning(format!(
                "these are not geometry, and were not written: {}",
                kinds.join(", ")
            ))
            .in_file(path),
        );
    }
    Ok(warnings)
}

fn potential_of(paint: &Paint) -> Option<Auxiliary> {
    let value = paint.potential.fixed().filter(|value| paint.electrode || *value != 0.0)?;
    let kind = if paint.electrode { ELECTRODE_POTENTIAL } else { SPACE_POTENTIAL };
    Some(Auxiliary {
        kind: kind.to_owned(),
        value: value.to_string(),
        unit: None,
        inner: Vec::new(),
    })
}

fn add_placement(placement: &Placement, volume: &str, lines: &mut Lines) {
    let transform = placement.transform();
    let (rigid, scale) = split_scale(&transform).unwrap_or((transform, Vector::repeat(1.0)));
    let copy = (placement.copy != 0).then(|| placement.copy.to_string());
    lines.around(
        Tag::new("physvol")
            .maybe("name", placement.name.as_deref())
            .maybe("copynumber", copy.as_deref()),
        |lines| {
            lines.add(Tag::new("volumeref").text("ref", volume));
            lines.pose("", "volume", rigid.forward.offset, &rigid.inverse.linear);
            if scale != Vector::repeat(1.0) {
                lines.add(
                    Tag::new("scale")
                        .text("name", &format!("volume_scale_{}", lines.text.len()))
                        .vector(scale),
                );
            }
        },
    );
}

fn add_auxiliary(entry: &Auxiliary, lines: &mut Lines) {
    let tag = Tag::new("auxiliary").text("auxtype", &entry.kind).text("auxvalue", &entry.value);
    lines.around(tag.maybe("auxunit", entry.unit.as_deref()), |lines| {
        entry.inner.iter().for_each(|inner| add_auxiliary(inner, lines));
    });
}

fn add_substance(mut substance: Substance, lines: &mut Lines) {
    let rank = RANKS.iter().find(|(_, rank)| *rank == substance.rank).map_or("", |(tag, _)| tag);
    let mut tag =
        Tag::new(rank).text("name", &substance.name).maybe("formula", substance.formula.as_deref());
    for (attribute, value) in [("Z", substance.protons), ("N", substance.nucleons)] {
        tag = value.into_iter().fold(tag, |tag, value| tag.number(attribute, value));
    }
    lines.around(tag.maybe("state", substance.state.as_deref()), |lines| {
        for (name, unit, _, field) in MEASURES {
            field(&mut substance).iter().for_each(|value| {
                lines.add(Tag::new(name).text("unit", unit).number("value", *value))
            });
        }
        for component in &substance.components {
            let tag = Tag::new(if component.is_count { "composite" } else { "fraction" });
            lines.add(tag.number("n", component.amount).text("ref", &component.name));
        }
    });
}
