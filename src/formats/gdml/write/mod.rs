//! Writes a tree of volumes as one plain GDML file, with no expressions, loops or modules.

mod markup;
mod repair;
mod solids;

use std::collections::{HashMap, HashSet};
use std::io::Write as _;
use std::path::Path;

use super::materials::{MATERIAL_PROPERTIES, MATERIAL_TAGS};
use super::{ELECTRODE_POTENTIAL, SPACE_POTENTIAL};
use crate::base::{Diagnostic, Failure, Progress, codes, write_whole};
use crate::geometry::describe::split_scale;
use crate::geometry::tree::{Auxiliary, Material, MaterialKind, Placement, Volume, VolumeTree};
use crate::geometry::{PointProperties, Vector};
use markup::{Section, Tag};
use solids::SolidWriter;

const HEADER: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <gdml xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" \
    xsi:noNamespaceSchemaLocation=\"http://cern.ch/service-spi/app/releases/GDML/schema/gdml.xsd\">\n";

/// Writes a GDML file, and returns warnings about what it could not hold. Every volume that has a
/// solid must also have a body.
pub fn write(
    tree: &VolumeTree,
    path: &Path,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Failure> {
    let library = &tree.library;
    let volume_ids = tree.reached();
    let mut warnings = Vec::new();

    let mut solids = SolidWriter::default();
    let mut volume_names = HashMap::with_capacity(volume_ids.len());
    for &id in &volume_ids {
        volume_names.insert(id, solids.names.claim(&library.volumes[id].name));
    }

    let mut structure = Section::default();
    progress.begin_stage(volume_ids.len());
    for &id in &volume_ids {
        if tree.volume_properties[id].potential.fixed().is_none() {
            warnings.push(varying_potential_warning(&library.volumes[id]));
        }
        add_volume(tree, id, &volume_names, &mut solids, &mut structure);
        progress.advance(1)?;
    }

    let materials = materials_section(tree, &volume_ids, path, &mut warnings);
    let mut user_info = Section::default();
    for entry in &library.user_info {
        add_auxiliary(entry, &mut user_info);
    }
    let mut setup = Section::default();
    setup.add(Tag::new("world").text("ref", &volume_names[&tree.root]));

    let sections = [
        ("define", "", solids.define_section),
        ("materials", "", materials),
        ("solids", "", solids.section),
        ("structure", "", structure),
        ("userinfo", "", user_info),
        ("setup", " name=\"Default\" version=\"1.0\"", setup),
    ];
    write_whole(path, |file| {
        file.write_all(HEADER.as_bytes())?;
        for (tag, attributes, section) in &sections {
            if *tag == "userinfo" && section.text.is_empty() {
                continue;
            }
            write!(file, "  <{tag}{attributes}>\n{}  </{tag}>\n", section.text)?;
        }
        Ok(file.write_all(b"</gdml>\n")?)
    })?;

    if !library.skipped_kinds.is_empty() {
        let kinds: Vec<&str> = library.skipped_kinds.iter().map(String::as_str).collect();
        let message = format!("these are not geometry, and were not written: {}", kinds.join(", "));
        warnings.push(Diagnostic::warning(codes::GDML_ELEMENTS_NOT_WRITTEN, message).in_file(path));
    }
    Ok(warnings)
}

fn varying_potential_warning(volume: &Volume) -> Diagnostic {
    let message = "GDML cannot hold a potential that varies, so this volume is written without one";
    Diagnostic::warning(codes::GDML_POTENTIAL_NOT_WRITTEN, message).at(&volume.attributes.location)
}

/// Adds a `<volume>` and its solid, or an `<assembly>` if the volume has no solid.
fn add_volume(
    tree: &VolumeTree,
    id: usize,
    volume_names: &HashMap<usize, String>,
    solids: &mut SolidWriter,
    structure: &mut Section,
) {
    let volume = &tree.library.volumes[id];
    let solid_name = volume.body.as_ref().map(|body| solids.add(body, &volume.name));
    let tag = Tag::new(if solid_name.is_some() { "volume" } else { "assembly" });
    structure.add_with_children(tag.text("name", &volume_names[&id]), |section| {
        if let Some(solid_name) = &solid_name {
            let material = volume.attributes.material.as_deref().unwrap_or("G4_Galactic");
            section.add(Tag::new("materialref").text("ref", material));
            section.add(Tag::new("solidref").text("ref", solid_name));
        }
        for placement in &volume.placements {
            add_placement(placement, &volume_names[&(placement.volume as usize)], section);
        }
        for entry in &volume.attributes.auxiliary {
            add_auxiliary(entry, section);
        }
        if solid_name.is_some()
            && !tree.has_no_potentials
            && let Some(entry) = potential_entry(&tree.volume_properties[id])
        {
            add_auxiliary(&entry, section);
        }
    });
}

/// Returns the `<auxiliary>` that holds a volume's potential. Returns `None` if the potential
/// varies, or if it is 0 and the volume is not an electrode.
fn potential_entry(properties: &PointProperties) -> Option<Auxiliary> {
    let potential = properties.potential.fixed()?;
    if !properties.electrode && potential == 0.0 {
        return None;
    }
    let kind = if properties.electrode { ELECTRODE_POTENTIAL } else { SPACE_POTENTIAL };
    Some(Auxiliary {
        kind: kind.to_owned(),
        value: potential.to_string(),
        unit: None,
        inner: Vec::new(),
    })
}

fn add_placement(placement: &Placement, volume_name: &str, section: &mut Section) {
    let transform = placement.transform();
    let (rigid, scale) = split_scale(&transform).unwrap_or((transform, Vector::repeat(1.0)));
    let copy_number = (placement.copy != 0).then(|| placement.copy.to_string());
    let tag = Tag::new("physvol")
        .optional_text("name", placement.name.as_deref())
        .optional_text("copynumber", copy_number.as_deref());
    section.add_with_children(tag, |section| {
        section.add(Tag::new("volumeref").text("ref", volume_name));
        // The rotation of a placement turns the frame, so it is the inverse of the volume's.
        section.add_pose("", "volume", rigid.forward.offset, &rigid.inverse.linear);
        if scale != Vector::repeat(1.0) {
            let name = format!("volume_scale_{}", section.text.len());
            section.add(Tag::new("scale").text("name", &name).vector(scale));
        }
    });
}

fn add_auxiliary(entry: &Auxiliary, section: &mut Section) {
    let tag = Tag::new("auxiliary")
        .text("auxtype", &entry.kind)
        .text("auxvalue", &entry.value)
        .optional_text("auxunit", entry.unit.as_deref());
    section.add_with_children(tag, |section| {
        for inner in &entry.inner {
            add_auxiliary(inner, section);
        }
    });
}

/// Returns the `<materials>` section. It defines each material of the library once. A material that
/// a volume only names, and that Geant4 does not know, is defined as hydrogen, with a warning.
fn materials_section(
    tree: &VolumeTree,
    volume_ids: &[usize],
    path: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Section {
    let mut section = Section::default();
    let mut defined = HashSet::new();
    for material in &tree.library.materials {
        if defined.insert((material.rank, material.name.as_str())) {
            add_material(material.clone(), &mut section);
        }
    }
    for &id in volume_ids {
        let attributes = &tree.library.volumes[id].attributes;
        if let Some(name) = attributes.material.as_deref()
            && !name.starts_with("G4_")
            && defined.insert((MaterialKind::Material, name))
        {
            add_material(hydrogen_named(name, attributes.is_gas), &mut section);
            let message =
                format!("the composition of `{name}` is not known, so it is written as hydrogen");
            let warning = Diagnostic::warning(codes::GDML_MATERIAL_REPLACED, message);
            warnings.push(warning.with_hint("correct it in `<materials>`").in_file(path));
        }
    }
    section
}

/// Returns a placeholder material. Its density tells a reader of the file whether it is a gas.
fn hydrogen_named(name: &str, is_gas: bool) -> Material {
    Material {
        name: name.to_owned(),
        protons: Some(1.0),
        mass: Some(1.008),
        density: Some(if is_gas { 1e-25 } else { 1.0 }),
        ..Material::default()
    }
}

fn add_material(mut material: Material, section: &mut Section) {
    let row = MATERIAL_TAGS.iter().find(|(_, rank)| *rank == material.rank);
    let tag = Tag::new(row.map_or("", |(tag, _)| tag))
        .text("name", &material.name)
        .optional_text("formula", material.formula.as_deref())
        .optional_number("Z", material.protons)
        .optional_number("N", material.nucleons)
        .optional_text("state", material.state.as_deref());
    section.add_with_children(tag, |section| {
        for property in MATERIAL_PROPERTIES {
            if let Some(value) = *(property.field)(&mut material) {
                let tag = Tag::new(property.tag).text("unit", property.unit_name);
                section.add(tag.number("value", value));
            }
        }
        for component in &material.components {
            let tag = Tag::new(if component.is_count { "composite" } else { "fraction" });
            section.add(tag.number("n", component.amount).text("ref", &component.name));
        }
    });
}
