//! What `probe` and `trace` share: a file as something that can be asked about any point.

use std::path::Path;

use super::Failure;
use super::grid::{GridOptions, parse_locate, parse_spacing};
use super::input::Input;
use super::reading::ReadOptions;
use super::terminal::report;
use crate::array::{Array, Shown};
use crate::exact::Exact;
use crate::model::tidy;
use crate::scene::{Locate, Vector};
use crate::voxel::Found;
use crate::wording::number;

#[derive(clap::Args)]
pub struct ShapeOptions {
    /// The initial transform: a locate around the whole file
    #[arg(long, value_name = "X,Y,Z,SCALE,AZ,EL,RT", value_parser = parse_locate, allow_hyphen_values = true)]
    locate: Option<Locate>,
    /// Millimetres a cell: how thick a GEM shape of no thickness is
    #[arg(long, value_name = "MM", value_parser = parse_spacing)]
    spacing: Option<f64>,
    #[command(flatten)]
    reading: ReadOptions,
}

pub enum Subject {
    Shapes(Box<Exact>),
    /// Each point stands for the cell around it.
    Array(Array),
}

/// What is somewhere.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub name: String,
    pub material: Option<String>,
    pub potential: Option<f64>,
    /// The potential is a function of position, or a dataset.
    pub varies: bool,
}

impl ShapeOptions {
    pub fn open(&self, path: &Path) -> Result<Subject, Failure> {
        let mut options = GridOptions::default();
        (options.locate, options.spacing, options.reading) =
            (self.locate, self.spacing, self.reading.clone());
        Ok(match Input::open_alone(path, &options)? {
            Input::Array(array) => Subject::Array(array),
            Input::Geometry(model) => {
                let exact = Exact::of(&model, &self.locate.unwrap_or_default(), self.spacing)?;
                report(&tidy(exact.notes.clone()));
                Subject::Shapes(exact.into())
            }
        })
    }
}

impl Answer {
    pub fn of_volume(exact: &Exact, found: Found) -> Option<Self> {
        let paint = &exact.tree.paints[found.volume];
        let part = paint.part.as_ref()?;
        let has_potential = !exact.tree.lacks_potentials
            && (paint.electrode || paint.potential.fixed() != Some(0.0));
        Some(Self {
            name: part.name.to_string(),
            material: part.material.as_deref().map(str::to_owned),
            potential: has_potential.then(|| exact.potential(found.volume, found.point)),
            varies: paint.potential.fixed().is_none(),
        })
    }

    pub fn in_array(array: &Array, point: Vector) -> Option<Self> {
        let shown = Shown { array, whole: true };
        let mut cells = Vector::from_fn(|axis, _| point[axis] / shown.spacing(axis));
        if array.grid().is_flat() {
            cells = Vector::new(
                cells.x,
                if shown.is_revolved() { cells.yz().norm() } else { cells.y },
                0.0,
            );
        }
        let found = array.point(shown.stored(cells.map(|index| index.round() as i32).into())?);
        let name = if found.electrode {
            format!("electrode_{}", number(found.potential))
        } else {
            "space".to_owned()
        };
        (found.electrode || found.potential != 0.0).then_some(Self {
            name,
            material: None,
            potential: Some(found.potential),
            varies: false,
        })
    }

    /// The name, a tab, and the material or the potential, of which one that varies says more.
    pub fn columns(answer: Option<&Self>) -> String {
        let Some(Self { name, material, potential, varies }) = answer else {
            return "-\t-".to_owned();
        };
        let material = material.clone().filter(|_| !varies);
        let second = material.or(potential.map(number)).unwrap_or("-".to_owned());
        [name, &second].map(|text| text.replace(['\t', '\n', '\r'], " ")).join("\t")
    }
}
