//! Computes the picture of a slice from the exact shapes, in the background.
//!
//! While the view moves, a coarse picture comes first, and the full one follows. The coarseness is
//! chosen from the time that the last full picture took.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::display::DisplayData;
use super::highlight::Highlight;
use super::job::{Job, Waker};
use super::next_serial;
use super::probe::Source;
use crate::array::ClassId;
use crate::base::{Diagnostic, Failure, Progress};
use crate::render::field::NO_POINT;
use crate::render::gpu::SliceRasters;
use crate::render::outline::outline;
use crate::render::palette::EMPTY;
use crate::render::shape_slice::{OUTSIDE, PixelPlane, ShapeSlice};

/// A coarse picture should take about this long.
const COARSE_TIME: Duration = Duration::from_millis(25);
/// A coarse pixel is at most this many screen pixels wide.
const MAX_COARSENESS: f64 = 8.0;
/// A job that has shown nothing yet is not replaced until it is this old.
const PATIENCE: Duration = Duration::from_millis(500);

/// What a slice shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum SliceContent {
    /// The points of the array.
    #[default]
    Points,
    /// The exact shapes.
    Shapes,
    /// The points, with the outline of the shapes.
    Both,
}

impl SliceContent {
    pub const ALL: [Self; 3] = [Self::Points, Self::Shapes, Self::Both];
}

/// Everything that a picture depends on.
#[derive(Clone)]
pub struct PictureRequest {
    pub display: Arc<DisplayData>,
    pub highlight: Option<Arc<Highlight>>,
    pub shows_whole: bool,
    /// Only the outline is wanted, to lay over the points.
    pub is_outline: bool,
    pub pixels: PixelPlane,
}

pub struct ShapePicture {
    pub id: u64,
    pub request: PictureRequest,
    pub data: PictureData,
    is_coarse: bool,
    time_taken: Duration,
}

pub enum PictureData {
    /// How much of each pixel the outline covers, row by row from the top.
    Outline(Vec<u8>),
    Filled(Arc<ShapeSlice>, SliceRasters),
}

/// Keeps the picture of one slice up to date.
#[derive(Default)]
pub struct ShapePainter {
    /// The request of the job that was started last.
    request: Option<PictureRequest>,
    job: Option<Job<ShapePicture>>,
    job_has_shown: bool,
    latest: Option<Result<Arc<ShapePicture>, Diagnostic>>,
    /// The time that the last full picture took.
    full_time: Option<Duration>,
}

impl PictureRequest {
    /// Whether both requests cut the same shapes at the same pixels.
    fn has_same_slice(&self, other: &Self) -> bool {
        self.display.id == other.display.id
            && self.shows_whole == other.shows_whole
            && self.is_outline == other.is_outline
            && self.pixels == other.pixels
    }

    fn highlight_id(&self) -> Option<u64> {
        self.highlight.as_ref().map(|highlight| highlight.id)
    }

    /// Makes the picture. `known` is the slice, if it has been computed already.
    fn paint(
        self,
        known: Option<Arc<ShapeSlice>>,
        is_coarse: bool,
        progress: &Progress,
    ) -> Result<ShapePicture, Failure> {
        let start = Instant::now();
        let display = &self.display;
        let shapes = display.shapes(self.shows_whole);
        let data = if self.is_outline {
            let is_visible = |class: ClassId| !display.hides(display.array.class(class));
            PictureData::Outline(outline(&shapes, &self.pixels, &is_visible, progress)?)
        } else {
            let is_visible = |class: ClassId| display.palette.of_class(class) != EMPTY;
            let slice = match known {
                Some(slice) => slice,
                None => Arc::new(shapes.slice(&self.pixels, &is_visible, progress)?),
            };
            let rasters = self.rasters(&slice, progress)?;
            PictureData::Filled(slice, rasters)
        };
        let time_taken = start.elapsed();
        Ok(ShapePicture { id: next_serial(), request: self, data, is_coarse, time_taken })
    }

    fn rasters(&self, slice: &ShapeSlice, progress: &Progress) -> Result<SliceRasters, Failure> {
        let display = &self.display;
        let colour_of = |class: &ClassId| match *class {
            OUTSIDE => EMPTY,
            class => display.palette.of_class(class),
        };
        let marks = self.highlight.as_ref().map(|highlight| {
            highlight.marks_in_slice(display, self.shows_whole, &self.pixels, slice, progress)
        });
        let field = display.field.map(|scale| {
            let fraction_of = |(pixel, class): (usize, &ClassId)| {
                if *class == OUTSIDE {
                    return NO_POINT;
                }
                let fixed = display.array.class(*class).potential;
                let lacks_data = display.snapshot.built.datasets().is_some()
                    && (fixed.is_some() || colour_of(class) == EMPTY);
                let value = slice.values.as_ref().map(|values| values[pixel]).or(fixed);
                match value.filter(|value| !lacks_data && !value.is_nan()) {
                    Some(value) => scale.share(value).clamp(-0.1, 1.1) as f32,
                    None => NO_POINT,
                }
            };
            (scale, slice.classes.iter().enumerate().map(fraction_of).collect())
        });
        let colours = slice.classes.iter().map(colour_of).collect();
        Ok(SliceRasters { colours, marks: marks.transpose()?, field })
    }
}

impl ShapePicture {
    /// Returns what the picture shows at a position, which is in indices rightward and upward.
    pub fn source_at(&self, indices: [f64; 2]) -> Option<Source> {
        let PictureData::Filled(slice, _) = &self.data else { return None };
        let pixels = &self.request.pixels;
        let [column, row] = [0, 1].map(|side| {
            let from_edge = indices[side] - pixels.centre[side] + pixels.half_span[side];
            let pixel = (from_edge / pixels.step(side)).floor();
            (0.0..f64::from(pixels.size[side])).contains(&pixel).then_some(pixel as usize)
        });
        let pixel = row? * pixels.size[0] as usize + column?;
        Some(Source::Picture {
            display_id: self.request.display.id,
            class: slice.classes[pixel],
            value: slice.values.as_ref().map(|values| values[pixel]),
        })
    }
}

impl ShapePainter {
    /// Returns the last picture that was finished. It may be for an earlier request.
    pub fn latest(&self) -> Option<&Result<Arc<ShapePicture>, Diagnostic>> {
        self.latest.as_ref()
    }

    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }

    /// Takes the pictures that the job has finished. Call this in every frame.
    pub fn take_finished(&mut self) {
        while let Some(message) = self.job.as_ref().and_then(Job::next_message) {
            self.job_has_shown = true;
            match &message {
                Ok(picture) if picture.is_coarse => {}
                _ => self.job = None,
            }
            if let Ok(picture) = &message
                && !picture.is_coarse
                && self.known_slice(&picture.request).is_none()
            {
                self.full_time = Some(picture.time_taken);
            }
            self.latest = Some(message.map(Arc::new).map_err(Failure::into_diagnostic));
        }
    }

    /// Starts a job if the request has changed.
    pub fn request(&mut self, request: PictureRequest, wake: &Waker) {
        let is_unchanged = self.request.as_ref().is_some_and(|old| {
            old.has_same_slice(&request) && old.highlight_id() == request.highlight_id()
        });
        // A drag changes the request in every frame. If each change cancelled the job, no picture
        // would ever come. The job's first picture wakes the window, which then asks again.
        let is_about_to_show =
            !self.job_has_shown && self.job.as_ref().is_some_and(|job| job.age() < PATIENCE);
        if is_unchanged || is_about_to_show {
            return;
        }
        let known = self.known_slice(&request);
        let coarse = self.coarse_request(&request);
        self.request = Some(request.clone());
        self.job_has_shown = false;
        self.job = Some(Job::start_low_priority(wake, move |progress, send| {
            if let Some(coarse) = coarse {
                send(progress.during(|| coarse.paint(None, true, progress))??);
            }
            progress.during(|| request.paint(known, false, progress))?
        }));
    }

    fn latest_picture(&self) -> Option<&Arc<ShapePicture>> {
        self.latest.as_ref()?.as_ref().ok()
    }

    /// Returns the slice of the latest picture, if only the highlight has changed since.
    fn known_slice(&self, request: &PictureRequest) -> Option<Arc<ShapeSlice>> {
        let latest = self.latest_picture().filter(|old| old.request.has_same_slice(request))?;
        let PictureData::Filled(slice, _) = &latest.data else { return None };
        Some(slice.clone())
    }

    /// Returns the request for a coarse picture, or `None` if there should be none.
    fn coarse_request(&self, request: &PictureRequest) -> Option<PictureRequest> {
        // After an edit, the old picture is a better stand-in than a coarse one, which would flicker.
        if self.latest_picture().is_some_and(|old| old.request.pixels == request.pixels) {
            return None;
        }
        let coarseness = match self.full_time {
            Some(time) => time.div_duration_f64(COARSE_TIME).sqrt().min(MAX_COARSENESS),
            None => MAX_COARSENESS / 2.0,
        };
        let size = request.pixels.size.map(|side| (f64::from(side) / coarseness).ceil() as u32);
        let pixels = PixelPlane { size, ..request.pixels };
        (coarseness > 1.4).then(|| PictureRequest { pixels, ..request.clone() })
    }
}
