//! Saves one slice as a picture of any size, bare or as a figure.

use std::path::Path;

use super::Image;
use super::field::map_colour;
use super::field_overlay::FieldOverlay;
use super::figure::{
    Axis, AxisRange, ColourBar, Drawing, Figure, Layout, LegendEntry, Mark, Numbers, PictureFormat,
    PictureSize,
};
use super::overlay_marks::Backdrop;
use super::palette::{EMPTY, Palette, Scheme, is_bright};
use super::point_slice::PointSlice;
use super::shape_slice::{OUTSIDE, PixelPlane, Shapes};
use crate::array::{AXIS_NAMES, ArrayView, ClassId, Summary};
use crate::base::{Failure, Progress};
use crate::geometry::Vector;

/// A request for a picture of one slice.
pub struct SlicePicture<'a> {
    pub array_view: ArrayView<'a>,
    pub palette: &'a Palette,
    /// The regions that the legend may list. With `shapes`, those without points are needed too.
    pub regions: &'a Summary,
    /// The scale for a field or a dataset.
    pub colour_bar: Option<ColourBar>,
    /// The position of grid point (0, 0, 0), in millimetres.
    pub origin: Vector,
    /// The part of a plane that is shown. Its `size` is that of the whole picture.
    pub area: PixelPlane,
    /// The exact shapes. Without them, the picture shows the nearest layer of grid points.
    pub shapes: Option<&'a Shapes<'a>>,
    pub title: String,
    pub scheme: Scheme,
    /// Whether the picture is a figure, with axes, a title and a legend. An SVG always is.
    pub has_axes: bool,
    /// Whether the area fills the picture along both axes. Otherwise its aspect is true, and it is
    /// centred.
    pub is_stretched: bool,
    /// Whether a figure is cut down to the room that it uses.
    pub is_trimmed: bool,
}

/// The pixels of a slice, and how many of them show each class in its own colour.
struct Painted {
    image: Image,
    pixels_of_class: Vec<u64>,
    /// Whether each pixel of the image has its colour from the colour bar.
    shows_field: Vec<bool>,
}

impl SlicePicture<'_> {
    /// Writes a PNG or an SVG file, as the extension of `path` says.
    pub fn save(&self, path: &Path, progress: &Progress) -> Result<(), Failure> {
        if PictureFormat::of(path)? == PictureFormat::Svg || self.has_axes {
            return self.figure(None, progress)?.save(path);
        }
        PictureSize::Exactly(self.area.size).check()?;
        self.paint(&self.fitted_to(self.area.size), None, progress)?.image.save(path)
    }

    /// Writes a figure that also shows the field of a refined array.
    pub fn save_with_field(
        &self,
        field: &FieldOverlay,
        path: &Path,
        progress: &Progress,
    ) -> Result<(), Failure> {
        self.figure(Some(field), progress)?.save(path)
    }

    fn figure(
        &self,
        field: Option<&FieldOverlay>,
        progress: &Progress,
    ) -> Result<Drawing, Failure> {
        let size = if self.is_trimmed {
            PictureSize::AtMost(self.area.size)
        } else {
            PictureSize::Exactly(self.area.size)
        };
        let [width, height] = self.half_lengths();
        let title = &self.title;
        let mut figure = Figure {
            title: if self.is_stretched { format!("{title} (stretched)") } else { title.clone() },
            axes: Some(self.axes(&self.area)),
            aspect: (!self.is_stretched).then_some(width / height),
            legend: Vec::new(),
            colour_bar: self.colour_bar.clone(),
            scheme: self.scheme,
        };
        // The legend lists what the pixels show, but it also takes room from them. A small sketch
        // nearly always finds the same entries, and then the slice is painted in full only once.
        let sketch_size = Layout::new(&figure, size)?.frame.pixels().map(|side| side.div_ceil(4));
        figure.legend =
            self.legend(&self.paint(&self.fitted_to(sketch_size), field, progress)?, field);
        let mut pixels = self.fitted_to(Layout::new(&figure, size)?.frame.pixels());
        let mut painted = self.paint(&pixels, field, progress)?;
        figure.legend = self.legend(&painted, field);
        let layout = Layout::new(&figure, size)?;
        if layout.frame.pixels() != pixels.size {
            pixels = self.fitted_to(layout.frame.pixels());
            painted = self.paint(&pixels, field, progress)?;
            figure.legend = self.legend(&painted, field);
        }
        figure.axes = Some(self.axes(&pixels));
        let corner = [layout.frame.left, layout.frame.top];
        let Painted { image, shows_field, .. } = painted;
        let backdrop =
            Backdrop { layout: &layout, pixels: &pixels, image: &image, shows_field: &shows_field };
        let mut marks = field.map(|field| backdrop.marks(field)).unwrap_or_default();
        marks.insert(0, Mark::Image(corner, image));
        Ok(figure.draw(&layout, marks))
    }

    /// Returns half of the area's width and height, in millimetres.
    fn half_lengths(&self) -> [f64; 2] {
        let axes = self.area.plane.axes();
        [0, 1].map(|side| self.area.half_span[side] * self.array_view.spacing(axes[side]))
    }

    /// Returns the area for another number of pixels. Unless it is stretched, it is widened along
    /// one side until the pixels are square.
    fn fitted_to(&self, size: [u32; 2]) -> PixelPlane {
        let mut half_span = self.area.half_span;
        if !self.is_stretched {
            let half_lengths = self.half_lengths();
            let scales = [0, 1].map(|side| half_lengths[side] / f64::from(size[side]));
            for side in 0..2 {
                half_span[side] *= scales[0].max(scales[1]) / scales[side];
            }
        }
        PixelPlane { half_span, size, ..self.area }
    }

    fn axes(&self, pixels: &PixelPlane) -> [Axis; 2] {
        [0, 1].map(|side| {
            let axis = pixels.plane.axes()[side];
            let [low, high] = [-1.0, 1.0].map(|sign| {
                let index = pixels.centre[side] + sign * pixels.half_span[side];
                self.origin[axis] + index * self.array_view.spacing(axis)
            });
            let range = AxisRange { low, high, numbers: Numbers::Millimetres };
            Axis { title: format!("{} (mm)", AXIS_NAMES[axis]), range }
        })
    }

    fn legend(&self, painted: &Painted, field: Option<&FieldOverlay>) -> Vec<LegendEntry> {
        let array = self.array_view.array;
        let weights = &painted.pixels_of_class;
        let mut entries =
            LegendEntry::of_regions(array, self.regions, self.palette, self.scheme, weights);
        let strongest = field.and_then(|field| field.strongest.as_ref());
        entries
            .extend(strongest.map(|strongest| LegendEntry::of_strongest_field(&strongest.label)));
        entries
    }

    fn paint(
        &self,
        pixels: &PixelPlane,
        field: Option<&FieldOverlay>,
        progress: &Progress,
    ) -> Result<Painted, Failure> {
        let array = self.array_view.array;
        let width = pixels.size[0] as usize;
        let points = PointSlice::new(self.array_view, pixels);
        let value_in = |field: &FieldOverlay, pixel: usize| {
            field.value_at(self.array_view, points.middle_position([pixel % width, pixel / width]))
        };
        if let Some(shapes) = self.shapes {
            let is_visible = |class: ClassId| self.palette.of_class(class) != EMPTY;
            let slice = shapes.slice(pixels, &is_visible, progress)?;
            return Ok(self.colour(pixels.size, &slice.classes, |pixel| {
                let class = slice.classes[pixel];
                if let Some(field) = field {
                    return Some((class, value_in(field, pixel)?));
                }
                let fixed = array.class(class).potential;
                Some((class, fixed.or_else(|| Some(slice.values.as_ref()?[pixel]))?))
            }));
        }
        Ok(self.colour(pixels.size, &points.classes(self.palette, progress)?, |pixel| {
            let [x, y, z] = points.middle_point([pixel % width, pixel / width])?;
            let row = array.row_at(y, z);
            let class = row.class_at(x);
            if let Some(field) = field {
                return Some((class, value_in(field, pixel)?));
            }
            Some((class, array.point_in(&row, class, x).potential))
        }))
    }

    /// Colours pixels, whose `classes` start with the bottom row. `value_at` gives the class and the
    /// potential at the centre of a pixel that is not [`OUTSIDE`].
    fn colour(
        &self,
        size: [u32; 2],
        classes: &[ClassId],
        value_at: impl Fn(usize) -> Option<(ClassId, f64)>,
    ) -> Painted {
        let array = self.array_view.array;
        let colours = self.scheme.colours().map(|[red, green, blue, _]| [red, green, blue]);
        let field_colour = |pixel: usize| {
            let scale = &self.colour_bar.as_ref()?.scale;
            let (class, value) = value_at(pixel)?;
            let has_value = scale.covers(array.class(class), self.palette.of_class(class));
            (has_value && value.is_finite()).then(|| map_colour(scale.share(value)))
        };
        let [width, height] = size.map(|pixels| pixels as usize);
        let mut pixels_of_class = vec![0; array.classes().len()];
        let mut pixels = Vec::with_capacity(classes.len());
        let mut shows_field = vec![false; classes.len()];
        for pixel in (0..height).rev().flat_map(|row| row * width..(row + 1) * width) {
            let class = classes[pixel];
            if class == OUTSIDE {
                pixels.push(colours[usize::from(EMPTY)]);
                continue;
            }
            let own_colour = self.palette.of_class(class);
            if !is_bright(own_colour)
                && let Some(colour) = field_colour(pixel)
            {
                shows_field[pixels.len()] = true;
                pixels.push(colour);
            } else {
                pixels.push(colours[usize::from(own_colour)]);
                pixels_of_class[class as usize] += 1;
            }
        }
        Painted { image: Image { size, pixels }, pixels_of_class, shows_field }
    }
}
