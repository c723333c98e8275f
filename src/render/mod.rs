//! Draws pictures of arrays and curves, for the window and for `geomf render`. It does not use
//! egui.

mod best_layer;
pub mod built_picture;
#[cfg(feature = "gui")]
pub mod camera;
#[cfg(feature = "gui")]
pub mod changes;
pub mod contours;
mod distinct_hues;
pub mod field;
pub mod field_overlay;
pub mod figure;
#[cfg(feature = "gui")]
pub mod gpu;
mod layer;
mod neighbours;
pub mod outline;
mod overlay_marks;
pub mod palette;
pub mod plot;
mod point_slice;
pub mod shape_slice;
mod slice;
mod slice_picture;
#[cfg(feature = "gui")]
pub mod snap;
#[cfg(feature = "gui")]
pub mod voxel_block;

use std::io::Write;
use std::path::Path;

pub use best_layer::{BestLayers, best_layer};
pub use layer::{Layer, NamedPlane, Place};
pub use slice::{Plane, SliceWindow};
pub use slice_picture::SlicePicture;

use crate::base::{Diagnostic, Failure, codes, write_whole};

/// A picture in RGB.
pub struct Image {
    /// The width and the height in pixels.
    pub size: [u32; 2],
    /// The pixels, row by row from the top.
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    /// Writes the picture as a PNG file.
    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        write_whole(path, |file| {
            self.encode_png(file).map_err(|error| {
                Diagnostic::error(codes::FILE_UNWRITABLE, error.to_string()).into()
            })
        })
    }

    fn encode_png(&self, file: impl Write) -> Result<(), png::EncodingError> {
        let [width, height] = self.size;
        let mut encoder = png::Encoder::new(file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()
    }
}
