//! What a file is being chosen for, and which names suit that.

use std::path::{Path, PathBuf};

use crate::app::image_export::ImageOptions;
use crate::app::state::Workspace;
use crate::base::{Diagnostic, NumberedFiles, codes, extension, file_name};
use crate::engine::{ExportRequest, OutputFormat, geometry_extensions};

const ARRAY_EXTENSIONS: [&str; 4] = ["pa#", "pa", "pa0", "patxt"];

#[derive(Clone)]
pub enum Purpose {
    Open,
    Select,
    /// Save the tab with this path.
    SaveText(PathBuf, AfterSave),
    OpenArray,
    /// Choose the geometry or the array to compare the picture with.
    Compare,
    SaveArray,
    /// An array of electrode numbers is saved as a fast adjust set, unless the user names a `.pa`.
    RefineAndSave {
        is_numbered: bool,
    },
    SaveFieldPlot,
    SaveImage(ImageOptions),
    Export,
    ExportParts,
}

/// What the user had asked for when a text had to be saved first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AfterSave {
    Nothing,
    EditOutside,
    CloseTab,
    Quit,
}

impl Purpose {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open a geometry",
            Self::Select => "Select a geometry",
            Self::SaveText(..) => "Save the geometry",
            Self::OpenArray => "Open a potential array",
            Self::Compare => "Compare with a geometry or an array",
            Self::SaveArray => "Save the potential array",
            Self::RefineAndSave { .. } => "Refine, and save the array with its field",
            Self::SaveFieldPlot => "Save the values of the plot",
            Self::Export => "Export for another program",
            Self::ExportParts => "Export one STL file for each electrode or part",
            Self::SaveImage(_) => "Save a picture of the views",
        }
    }

    /// The name of the filter in the desktop's dialog.
    pub fn filter_name(&self) -> &'static str {
        match self {
            Self::OpenArray | Self::SaveArray | Self::RefineAndSave { .. } => "Potential arrays",
            Self::Compare => "Geometry files and potential arrays",
            Self::SaveFieldPlot => "Tables",
            Self::SaveImage(_) => "Pictures",
            _ => "Geometry files",
        }
    }

    /// The extension and the description of each format that the user can choose between.
    pub fn formats(&self) -> Vec<(&'static str, &'static str)> {
        let is_offered = |format: OutputFormat| match self {
            Self::SaveArray => format.is_array(),
            Self::Export => !format.is_array(),
            _ => false,
        };
        let offered = OutputFormat::ALL.into_iter().filter(|(_, format)| is_offered(*format));
        offered.map(|(extension, format)| (extension, format.description())).collect()
    }

    /// The extensions to list. A saved name that has no extension gets the first of them.
    pub fn extensions(&self) -> Vec<String> {
        let lower_case = match self {
            Self::SaveText(tab, _) if geometry_extensions().contains(&&*extension(tab)) => {
                return vec![extension(tab)];
            }
            Self::Open | Self::Select | Self::SaveText(..) => geometry_extensions(),
            Self::OpenArray => ARRAY_EXTENSIONS.to_vec(),
            Self::Compare => [&geometry_extensions()[..], &ARRAY_EXTENSIONS].concat(),
            Self::SaveArray => OutputFormat::extensions(OutputFormat::is_array),
            Self::RefineAndSave { is_numbered: true } => vec!["pa#", "pa", "patxt"],
            Self::RefineAndSave { is_numbered: false } => vec!["pa", "patxt"],
            Self::SaveFieldPlot => vec!["csv"],
            Self::SaveImage(_) => vec!["png", "svg"],
            Self::Export => OutputFormat::extensions(|format| !format.is_array()),
            Self::ExportParts => vec!["stl"],
        };
        let mut extensions: Vec<String> =
            lower_case.iter().map(|name| (*name).to_owned()).collect();
        if !self.saves() {
            extensions.extend(lower_case.iter().map(|name| name.to_uppercase()));
        }
        extensions
    }

    pub fn saves(&self) -> bool {
        !matches!(self, Self::Open | Self::Select | Self::OpenArray | Self::Compare)
    }

    pub fn opens_geometry(&self) -> bool {
        !self.saves() && !matches!(self, Self::OpenArray)
    }

    /// Adds the usual extension to a name that is to be saved and has none.
    pub fn with_extension(&self, path: PathBuf) -> PathBuf {
        let lacks_extension = self.saves() && path.extension().is_none() && !path.is_dir();
        if lacks_extension { path.with_extension(&self.extensions()[0]) } else { path }
    }

    /// Says why nothing can be written under this name, if that is so.
    pub fn refusal(&self, path: &Path) -> Option<Diagnostic> {
        match self {
            Self::SaveArray | Self::RefineAndSave { .. } => {
                OutputFormat::among(path, OutputFormat::is_array).err()
            }
            Self::Export => {
                ExportRequest::new(path, false).and_then(|request| request.check_outputs()).err()
            }
            Self::SaveFieldPlot if extension(path) != "csv" => Some(Diagnostic::error(
                codes::UNKNOWN_OUTPUT_FORMAT,
                "the table's name must end in .csv",
            )),
            Self::ExportParts => {
                OutputFormat::among(path, |format| format == OutputFormat::Stl).err()
            }
            _ => None,
        }
    }

    /// The folder to start in. When saving, a name follows the folder.
    pub fn suggested_path(&self, workspace: &Workspace) -> PathBuf {
        let source = match self {
            Self::SaveText(path, _) => Some(workspace.tabs.main_file_of(path)),
            _ => workspace.active.path().map(Path::to_owned),
        };
        let folder = match source.as_deref().and_then(Path::parent) {
            Some(folder) if folder.is_dir() => folder.to_owned(),
            _ => std::env::current_dir().unwrap_or_default(),
        };
        let mut name = source.as_deref().map_or("array".to_owned(), file_name);
        if source.as_deref().and_then(NumberedFiles::named_by).is_some() {
            name = name.replace("_%", "").replace('%', "_");
        }
        let named = folder.join(name);
        match self {
            Self::SaveText(..) => named,
            Self::Open | Self::Select | Self::OpenArray | Self::Compare => folder.join(""),
            _ => {
                // The source's own extension would suggest overwriting the source.
                let extensions = self.extensions();
                let other = extensions.iter().find(|other| **other != extension(&named));
                named.with_extension(other.unwrap_or(&extensions[0]))
            }
        }
    }
}
