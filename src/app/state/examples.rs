//! The example models in `geometry/`, which are built into the program.

pub struct Example {
    pub title: &'static str,
    /// The name and the text of each file. The main file is first, and its includes follow.
    pub files: &'static [(&'static str, &'static str)],
}

macro_rules! example {
    ($title:literal, $($name:literal),+) => {
        Example {
            title: $title,
            files: &[$(($name, include_str!(concat!("../../../geometry/", $name)))),+],
        }
    };
}

/// The window shows the first example when it is started without a file.
pub static EXAMPLES: &[Example] = &[
    example!("3D Ion Trap", "ion_trap.gem"),
    example!("Einzel Lens", "einzel_lens.gem"),
    example!("Quadrupole", "quadrupole.gem"),
    example!("Spherical Analyser", "spherical_analyser.gem"),
    example!("Cylindrical Analyser", "cylindrical_analyser.gem"),
    example!("ICR Cell", "icr_cell.gem"),
    example!("Ion Funnel (macros)", "ion_funnel.gem"),
    example!("Linear Trap (8.2 syntax)", "linear_trap.gem"),
    example!("Hollow Ellipsoid", "hollow_ellipsoid.gem"),
    example!(
        "Ion Mirror (with includes)",
        "ion_mirror.gem",
        "mirror_parts/ring.gem",
        "mirror_parts/grid.gem"
    ),
    example!("Drift Chamber (GDML)", "drift_chamber.gdml"),
    example!("Sample Can (Mantid)", "sample_can.xml"),
    example!("Calorimeter (GEANT3)", "calorimeter.dat"),
    example!("Transistor (DF-ISE)", "transistor.bnd"),
];

/// The text that a new file starts with.
pub static TEMPLATE: Example = Example {
    title: "New GEM File",
    files: &[(
        "untitled.gem",
        "; points along x, y and z, symmetry, mirroring
pa_define(61, 61, 61, planar, none)

locate(30, 30, 30) {
  electrode(1) {
    fill {
      within { sphere(0, 0, 0, 25) }
      notin_inside { circle(0, 0, 10) }
    }
  }
}
",
    )],
};
