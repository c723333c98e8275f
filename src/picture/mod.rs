//! Pictures of an array, for the window and for `geomf render`. There is no egui here.

#[cfg(feature = "gui")]
pub mod camera;
pub mod field;
#[cfg(feature = "bench-frames")]
pub mod frame_timer;
#[cfg(feature = "gui")]
pub mod gpu;
#[cfg(feature = "gui")]
pub mod outline;
pub mod palette;
pub mod plot;
mod slice;
#[cfg(feature = "gui")]
pub mod volume;

use std::path::Path;

pub use slice::{Plane, SliceWindow};

use crate::formats::write_whole;
use crate::source::Diagnostic;

pub struct Image {
    pub size: [u32; 2],
    /// Row by row from the top.
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    pub fn save(&self, path: &Path) -> Result<(), Diagnostic> {
        write_whole(path, |file| {
            let mut encoder = png::Encoder::new(file, self.size[0], self.size[1]);
            encoder.set_color(png::ColorType::Rgb);
            let written = encoder.write_header().and_then(|mut writer| {
                writer.write_image_data(self.pixels.as_flattened())?;
                writer.finish()
            });
            written.map_err(|error| Diagnostic::error(error.to_string()))
        })
    }
}
