//! The same for trees of volumes: every solid of GDML and of Mantid, in every kind of placement.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::voxelizers::config;
use crate::array::{Array, Grid};
use crate::base::{Files, Progress};
use crate::geometry::{Locate, Vector};
use crate::model::Model;
use crate::voxel::{InsertPlan, Locator, Voxelizer, insert};

/// `L` stands for a length, `S` for a small length or zero, `P` for a place and `A` for an angle.
const SOLIDS: [&str; 30] = [
    r#"box x="L" y="L" z="L"/"#,
    r#"tube rmin="S" rmax="3+L" z="L" startphi="A" deltaphi="90+abs(A)"/"#,
    r#"cutTube rmin="S" rmax="3+L" z="L" deltaphi="90+abs(A)" lowX="S" lowZ="-2" highY="S" highZ="3"/"#,
    r#"cone rmin1="S" rmax1="2+L" rmin2="S" rmax2="2+S" z="L" startphi="A" deltaphi="45+abs(A)"/"#,
    r#"sphere rmin="S" rmax="3+L" startphi="A" deltaphi="90+abs(A)" starttheta="abs(A)/4" deltatheta="45+abs(A)"/"#,
    r#"orb r="L"/"#,
    r#"torus rmin="S/2" rmax="1.5+S" rtor="3+L" startphi="A" deltaphi="90+abs(A)"/"#,
    r#"para x="L" y="L" z="L" alpha="A/8" theta="A/6" phi="A"/"#,
    r#"trd x1="L" x2="S" y1="L" y2="L" z="L"/"#,
    r#"trap z="L" theta="A/8" phi="A" y1="4" x1="3" x2="5" alpha1="45" y2="8" x3="6" x4="10" alpha2="45"/"#,
    r#"trap z="L" theta="A/8" phi="A" y1="L" x1="L" x2="L" alpha1="A/8" y2="L" x3="L" x4="S"/"#,
    r#"arb8 v1x="-L" v1y="-L" v2x="-L" v2y="L" v3x="L" v3y="L" v4x="L" v4y="-L" v5x="P" v5y="P" v6x="P" v6y="P" v7x="P" dz="L"/"#,
    r#"tet vertex1="a" vertex2="b" vertex3="c" vertex4="d"/"#,
    r#"ellipsoid ax="L" by="L" cz="L" zcut1="-S" zcut2="L"/"#,
    r#"eltube dx="L" dy="L" dz="L"/"#,
    r#"elcone dx="L/4" dy="L/4" zmax="L" zcut="L"/"#,
    r#"paraboloid rlo="S" rhi="3+L" dz="L"/"#,
    r#"hype rmin="S" rmax="3+L" inst="A/8" outst="A/8" z="L"/"#,
    r#"polycone startphi="A" deltaphi="A"><zplane rmin="S" rmax="2+L" z="-L"/><zplane rmax="L" z="0"/><zplane rmin="S" rmax="2" z="S"/></polycone"#,
    r#"genericPolycone deltaphi="A"><rzpoint r="S" z="P"/><rzpoint r="L" z="P"/><rzpoint r="L" z="P"/><rzpoint r="S" z="P"/></genericPolycone"#,
    r#"polyhedra startphi="A" deltaphi="A" numsides="4"><zplane rmin="S" rmax="2+L" z="-L"/><zplane rmax="L" z="L"/></polyhedra"#,
    r#"polyhedra startphi="A" deltaphi="A" numsides="1"><zplane rmin="S" rmax="2+L" z="-L"/><zplane rmax="0" z="0"/><zplane rmax="L" z="L"/></polyhedra"#,
    r#"polyhedra startphi="A" deltaphi="360" numsides="2"><zplane rmin="S" rmax="2+L" z="-L"/><zplane rmax="L" z="L"/></polyhedra"#,
    r#"genericPolyhedra deltaphi="A" numsides="5"><rzpoint r="S" z="P"/><rzpoint r="L" z="P"/><rzpoint r="L" z="P"/></genericPolyhedra"#,
    r#"xtru><twoDimVertex x="P" y="P"/><twoDimVertex x="L" y="L"/><twoDimVertex x="P" y="P"/><twoDimVertex x="-L" y="S"/><section zPosition="-L"/><section zPosition="0"/><section zPosition="L" xOffset="P" scalingFactor="S"/></xtru"#,
    r#"twistedbox PhiTwist="A/4" x="L" y="L" z="L"/"#,
    r#"twistedtrd PhiTwist="A/4" x1="L" x2="L" y1="L" y2="L" z="L"/"#,
    r#"twistedtrap PhiTwist="A/4" z="L" Theta="A/8" Phi="A" y1="L" x1="L" x2="L" y2="L" x3="L" x4="L" Alph="A/8"/"#,
    r#"twistedtubs twistedangle="A/4" endinnerrad="S" endouterrad="3+L" zlen="L" phi="45+abs(A)"/"#,
    r#"tessellated><triangular vertex1="a" vertex2="b" vertex3="c"/><triangular vertex1="a" vertex2="d" vertex3="b"/><triangular vertex1="b" vertex2="d" vertex3="c"/><triangular vertex1="a" vertex2="c" vertex3="d"/></tessellated"#,
];

const POSE: &str = r#"<position x="P" y="P" z="P"/><rotation x="A" y="A" z="A" unit="deg"/>"#;

const CONTENTS: [&str; 9] = [
    "",
    r#"<physvol><volumeref ref="inner"/>POSE</physvol><physvol><volumeref ref="pair"/>POSE</physvol>"#,
    r#"<physvol><volumeref ref="pair"/>POSE<scale x="-1" y="1" z="1"/></physvol>"#,
    r#"<divisionvol axis="kXAxis" number="3" offset="S/8"><volumeref ref="inner"/></divisionvol>"#,
    r#"<divisionvol axis="kZAxis" number="2"><volumeref ref="inner"/></divisionvol>"#,
    r#"<divisionvol axis="kRho" number="2"><volumeref ref="inner"/></divisionvol>"#,
    r#"<divisionvol axis="kPhi" number="4"><volumeref ref="inner"/></divisionvol>"#,
    r#"<replicavol number="3"><volumeref ref="inner"/><replicate_along_axis><direction y="1"/><width value="1+S"/></replicate_along_axis></replicavol>"#,
    r#"<replicavol number="4"><volumeref ref="inner"/><replicate_along_axis><direction phi="1"/><width value="90" unit="deg"/></replicate_along_axis></replicavol>"#,
];

const PRIMITIVES: [&str; 8] = [
    r#"sphere><centre x="Pe-3"/><radius val="Le-3"/></sphere"#,
    r#"hollow-cylinder><centre-of-bottom-base z="Pe-3"/><axis x="S" z="1"/><inner-radius val="Se-3"/><outer-radius val="Le-3"/><height val="Le-3"/></hollow-cylinder"#,
    r#"infinite-cylinder><centre y="Pe-3"/><axis x="1" y="S"/><radius val="Le-3"/></infinite-cylinder"#,
    r#"cone><tip-point z="Pe-3"/><axis y="S" z="1"/><angle val="45"/><height val="Le-3"/><rotate x="A"/></cone"#,
    r#"infinite-cone><tip-point x="Pe-3"/><axis x="-1" z="S"/><angle val="45"/></infinite-cone"#,
    r#"infinite-plane><point-in-plane y="Pe-3"/><normal-to-plane x="S" y="1"/></infinite-plane"#,
    r#"tapered-guide><aperture-start width="Se-3" height="Le-3"/><length val="Le-3"/><aperture-end width="Le-3" height="Le-3"/><rotate y="A"/></tapered-guide"#,
    r#"slice-of-cylinder-ring><inner-radius val="Se-3"/><outer-radius val="Le-3"/><depth val="Le-3"/><arc val="270"/></slice-of-cylinder-ring"#,
];

/// Mostly whole numbers and right angles, which put points on surfaces.
fn filled(template: &str, dice: &[(u8, f64)]) -> String {
    let (mut text, mut dice, mut in_value) = (String::new(), dice.iter().cycle(), false);
    for letter in template.replace("POSE", POSE).chars() {
        in_value ^= letter == '"';
        let range = match letter {
            'L' => (1.0, 9.0, 1.0),
            'S' => (0.0, 2.0, 1.0),
            'P' => (-4.0, 4.0, 1.0),
            'A' => (-270.0, 360.0, 90.0),
            _ => (0.0, 0.0, 0.0),
        };
        // The letters of an axis's name, such as kZAxis, are no numbers.
        if !in_value || range.2 == 0.0 || text.rsplit('"').next().unwrap().starts_with('k') {
            text.push(letter);
            continue;
        }
        let &(kind, share) = dice.next().unwrap();
        let value = range.0 + (range.1 - range.0) * share;
        text +=
            &if kind == 0 { value } else { (value / range.2).round() * range.2 + 0.0 }.to_string();
    }
    text
}

fn named(template: &str, attributes: &str) -> String {
    let (tag, rest) = template.split_at(template.find([' ', '>']).unwrap());
    format!("<{tag} {attributes}{rest}>")
}

fn gdml() -> impl Strategy<Value = String> {
    let operation = select(vec!["union", "subtraction", "intersection"]);
    (vec(select(&SOLIDS[..]), 3), operation, select(&CONTENTS[..]), select(vec!["s0", "s0", "both", "scaled"])).prop_map(
        |(solids, operation, contents, outer)| {
            let solids: String = (0..3).map(|at| named(solids[at], &format!(r#"name="s{at}" aunit="deg""#))).collect();
            let volume = |name: &str, solid: &str, contents: &str| {
                format!(r#"<volume name="{name}"><solidref ref="{solid}"/>{contents}</volume>"#)
            };
            let placed = |name: &str| format!(r#"<physvol><volumeref ref="{name}"/>POSE</physvol>"#);
            format!(
                r#"<gdml><define><position name="a" x="-L" y="-L" z="-L"/><position name="b" x="L" z="-S"/>
                <position name="c" y="L"/><position name="d" x="S" z="L"/></define>
                <solids>{solids}<box name="hall" x="16" y="14" z="12"/>
                <{operation} name="both"><first ref="s0"/><second ref="s1"/>POSE</{operation}>
                <scaledSolid name="scaled"><solidref ref="both"/><scale x="L/4" y="1" z="0.5"/></scaledSolid></solids>
                <structure>{}{}<assembly name="pair">{}{}</assembly>{}{}</structure>
                <setup><world ref="world"/></setup></gdml>"#,
                volume("core", "s2", ""),
                volume("inner", "s1", &placed("core")),
                placed("core"),
                placed("inner"),
                volume("outer", outer, contents),
                volume("world", "hall", &(placed("outer") + &placed("pair"))),
            )
        },
    )
}

fn mantid() -> impl Strategy<Value = String> {
    (vec(select(&PRIMITIVES[..]), 2), select(vec!["a b", "a : b", "a # b", "#a : b"])).prop_map(
        |(two, algebra)| {
            format!(
                r#"{}{}<algebra val="{algebra}"/><rotate-all z="A"/>"#,
                named(two[0], r#"id="a""#),
                named(two[1], r#"id="b""#)
            )
        },
    )
}

fn compiled(text: &str) -> Model {
    let mut files = Files::default();
    files.hold("a.xml".as_ref(), text.into());
    crate::engine::compile("a.xml".as_ref(), &files, &Default::default(), &Progress::default())
        .unwrap()
}

pub fn file() -> impl Strategy<Value = String> {
    (prop_oneof![5 => gdml(), 1 => mantid()], vec((0..5u8, 0.0..1.0), 97))
        .prop_map(|(template, dice)| filled(&template, &dice))
}

fn inserted(model: &Model, cell: [f64; 3], offset: [f64; 3], way: Voxelizer) -> Array {
    let blank = Array::blank(Grid { spacing: cell, ..Grid::planar([19, 17, 15]) });
    let plan = InsertPlan::new(
        &model.scene,
        blank.grid(),
        blank.grid().spacing.into(),
        &Locate { offset, ..Locate::default() },
    )
    .unwrap();
    insert(&plan, &blank, way, &Progress::default()).unwrap()
}

#[test]
fn every_template_compiles() {
    let dice = [(1, 0.9), (1, 0.3), (0, 0.6), (1, 0.1), (0, 0.8)];
    for solid in SOLIDS {
        let text = format!(
            r#"<gdml><define><position name="a"/><position name="b" x="1"/><position name="c" y="1"/><position name="d" z="1"/></define>
            <solids>{}</solids><structure><volume name="v"><solidref ref="s"/></volume></structure></gdml>"#,
            named(solid, r#"name="s" aunit="deg""#)
        );
        assert!(!compiled(&filled(&text, &dice)).has_errors(), "{solid}");
    }
    for primitive in PRIMITIVES {
        assert!(!compiled(&filled(&named(primitive, ""), &dice)).has_errors(), "{primitive}");
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn the_fast_voxelizer_equals_the_plain_one(text in file(), cell in select(vec![[1.0; 3], [0.5; 3], [0.25, 1.0, 0.7]])) {
        let model = compiled(&text);
        prop_assume!(!model.has_errors());
        let offset = [9.0 * cell[0], 8.0 * cell[1], 7.0 * cell[2]];
        let [plain, fast] = [Voxelizer::Plain, Voxelizer::Fast].map(|way| inserted(&model, cell, offset, way));
        for row in 0..plain.grid().row_count() {
            prop_assert_eq!(plain.row(row).runs, fast.row(row).runs, "at y, z = {:?}", plain.grid().row_position(row));
        }
    }

    /// The grid is moved off the round numbers, since the three differ in their tolerance.
    #[test]
    fn a_probe_and_a_ray_find_what_the_grid_does(text in file(), y in 4..13u32, z in 4..11u32) {
        let model = compiled(&text);
        prop_assume!(!model.has_errors());
        let offset = [9.137_281, 8.291_733, 7.443_917];
        let (array, locator) = (inserted(&model, [1.0; 3], offset, Voxelizer::Fast), Locator::new(model.scene.tree().unwrap()));
        let point = |x: u32| Vector::from([x, y, z].map(f64::from)) - Vector::from(offset);
        let stretches = locator.trace(point(0), Vector::x(), &Progress::default()).unwrap();
        for x in 1..19 {
            let on_grid = (array.row_at(y, z).class_at(x) as usize).checked_sub(1);
            prop_assert_eq!(locator.at(point(x)).map(|found| found.volume), on_grid);
            let on_ray = stretches.iter().find(|(stretch, _)| (stretch.from..stretch.to).contains(&f64::from(x)));
            prop_assert_eq!(on_ray.map(|(_, found)| found.volume), on_grid, "at x = {}", x);
        }
    }
}
