//! Keeps up to date what links the text with the picture: the display data, the highlight of the
//! text at the cursor, and the probe at the crosshair.

use std::path::PathBuf;
use std::sync::Arc;

use super::background_value::BackgroundValue;
use super::display::{DisplayData, DisplayOptions};
use super::document::Document;
use super::highlight::{Cursor, Highlight};
use super::job::Waker;
use super::probe::{Probe, ProbeRequest, Spot};
use super::status_log::StatusLog;
use crate::base::{Failure, Progress, SourceLocation, Span};
use crate::geometry::{Bounds, Vector};

/// A place that a panel asks the views to show. It is in the millimetres that the rulers show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Destination {
    /// Where the crosshair goes.
    pub position: Vector,
    /// The box that the views zoom to. With `None`, they keep their zoom.
    pub zoom_to: Option<Bounds>,
}

#[derive(Default)]
pub struct Inspection {
    /// The user's choices. The display data follows them in the background.
    pub display_options: DisplayOptions,
    pub highlight_off: bool,
    /// The views take this when they are next drawn.
    pub destination: Option<Destination>,
    display: Option<Arc<DisplayData>>,
    /// The picture of a comparison, which the views show in place of `display`.
    comparison: Option<Arc<DisplayData>>,
    highlight: Option<Arc<Highlight>>,
    /// The crosshair, which the probe reads while nothing is selected.
    crosshair: Option<Spot>,
    /// What the user has clicked. It stays until the crosshair moves.
    selection: Option<ProbeRequest>,
    probe: Option<Probe>,
    /// The user has clicked, so the editor must go to the text that the probe finds.
    is_following_probe: bool,
    display_job: BackgroundValue<(u64, DisplayOptions), DisplayData>,
    highlight_job: BackgroundValue<HighlightKey, Option<Arc<Highlight>>>,
    probe_job: BackgroundValue<(u64, ProbeRequest), Option<Probe>>,
}

/// Everything that a highlight depends on.
#[derive(PartialEq)]
struct HighlightKey {
    display_id: u64,
    path: PathBuf,
    revision: u64,
    cursor: usize,
}

impl Inspection {
    /// Returns what the views show, which may be the picture of a comparison.
    pub fn display(&self) -> Option<&Arc<DisplayData>> {
        self.comparison.as_ref().or(self.display.as_ref())
    }

    /// Returns the newest array in its own colours, even during a comparison.
    pub fn plain_display(&self) -> Option<&Arc<DisplayData>> {
        self.display.as_ref()
    }

    /// The highlight may be a keystroke behind the text, so that it does not blink during typing.
    pub fn highlight(&self) -> Option<&Arc<Highlight>> {
        self.highlight_on(self.display.as_ref()?)
    }

    /// Returns the highlight, if it is on the grid of this display data. A comparison has none,
    /// because its dimming and its ghosts would hide the differences.
    pub fn highlight_on(&self, display: &DisplayData) -> Option<&Arc<Highlight>> {
        let highlight = self.highlight.as_ref().filter(|_| display.compared.is_none());
        highlight.filter(|highlight| highlight.marks.grid() == display.array.grid())
    }

    /// Returns what is at the selected spot, or else at the crosshair.
    pub fn probe(&self) -> Option<&Probe> {
        self.probe.as_ref()
    }

    /// Returns the position of the spot that the user has selected.
    pub fn selected_position(&self) -> Option<Vector> {
        self.selection.as_ref().and(self.probe()).map(|probe| probe.spot.position)
    }

    /// Tells the probe where the crosshair is. Moving the crosshair ends the selection.
    pub fn set_crosshair(&mut self, crosshair: Spot) {
        if self.crosshair.replace(crosshair).is_some_and(|old| old.position != crosshair.position) {
            self.selection = None;
        }
    }

    /// Selects what the user has clicked. The editor goes to its text.
    pub fn select(&mut self, request: ProbeRequest) {
        self.selection = Some(request);
        self.is_following_probe = true;
    }

    pub fn clear_selection(&mut self) {
        self.selection = None;
    }

    /// The number of fills that are shown, and the number that the array has.
    pub fn fills_shown(&self) -> (usize, usize) {
        let all = self.display.as_ref().map_or(0, |display| display.snapshot.fill_count());
        (self.display_options.fills.map_or(all, |count| count.min(all)), all)
    }

    pub fn is_working(&self) -> bool {
        self.display_job.is_working()
            || self.highlight_job.is_working()
            || self.probe_job.is_working()
    }

    /// Shows only the first `count` fills. Returns where the last of them is written.
    pub(super) fn step_to_fill(&mut self, count: usize) -> Option<SourceLocation> {
        let snapshot = &self.display.as_ref()?.snapshot;
        self.display_options.fills = (count < snapshot.fill_count()).then_some(count);
        snapshot.fill_location(count).cloned()
    }

    /// Takes the result of a build. A new model brings its own display options.
    pub(super) fn show(&mut self, display: DisplayData, is_new_model: bool) {
        if is_new_model {
            self.display_options = display.options.clone();
            self.destination = None;
        }
        self.display = Some(Arc::new(display));
    }

    /// Shows the picture of a comparison, or with `None` the array again. Returns whether that is a change.
    pub(super) fn show_comparison(&mut self, picture: Option<Arc<DisplayData>>) -> bool {
        let old = std::mem::replace(&mut self.comparison, picture);
        old.map(|old| old.id) != self.comparison.as_ref().map(|new| new.id)
    }

    /// Takes the results of finished jobs, and starts the jobs that are due. `document` is the tab
    /// in front. Returns the span that the editor must go to, after a click in a view.
    pub(super) fn update(
        &mut self,
        document: Option<&Document>,
        wake: &Waker,
        status: &mut StatusLog,
    ) -> Option<Span> {
        self.take_results(status);
        let display = self.display.clone()?;
        self.renew_display(&display, wake);
        self.renew_highlight(&display, document, wake);
        let request = self.selection.clone().or(self.crosshair.map(ProbeRequest::At))?;
        let display = self.comparison.clone().unwrap_or(display);
        let key = (display.id, request.clone());
        self.probe_job.request(key.clone(), wake, || {
            move |progress: &Progress| Probe::answer(&request, &display, progress)
        });
        if !self.probe_job.has_answered(&key) || !std::mem::take(&mut self.is_following_probe) {
            return None;
        }
        if self.probe.is_none() {
            // The click met nothing, so the probe goes back to the crosshair.
            self.selection = None;
            wake();
        }
        self.probe.as_ref()?.cause().map(|location| location.span.clone())
    }

    fn take_results(&mut self, status: &mut StatusLog) {
        fn value<T>(result: Result<T, Failure>, status: &mut StatusLog) -> Option<T> {
            status.ok_or_report(result.map_err(Failure::into_diagnostic))
        }
        if let Some(restyled) = self.display_job.finished().and_then(|result| value(result, status))
            && self.display.as_ref().is_some_and(|shown| shown.snapshot.id == restyled.snapshot.id)
        {
            self.display = Some(Arc::new(restyled));
        }
        if let Some(result) = self.highlight_job.finished() {
            self.highlight = value(result, status).flatten();
        }
        if let Some(result) = self.probe_job.finished() {
            self.probe = value(result, status).flatten();
        }
    }

    fn renew_display(&mut self, shown: &Arc<DisplayData>, wake: &Waker) {
        if shown.options == self.display_options {
            return;
        }
        let options = self.display_options.clone();
        self.display_job.request((shown.id, options.clone()), wake, || {
            let old = shown.clone();
            move |progress: &Progress| {
                DisplayData::new(
                    old.snapshot.clone(),
                    options,
                    Some(&old),
                    old.max_texture_side,
                    progress,
                )
            }
        });
    }

    fn renew_highlight(
        &mut self,
        display: &Arc<DisplayData>,
        document: Option<&Document>,
        wake: &Waker,
    ) {
        let Some(document) = document.filter(|_| !self.highlight_off) else {
            self.highlight = None;
            self.highlight_job = BackgroundValue::default();
            return;
        };
        let buffer = &document.buffer;
        let offset = buffer.text().char_to_byte(buffer.selection().head);
        let key = HighlightKey {
            display_id: display.id,
            path: document.path.clone(),
            revision: buffer.revision(),
            cursor: offset,
        };
        self.highlight_job.request(key, wake, || {
            let cursor = Cursor {
                path: document.path.clone(),
                text: buffer.text().clone(),
                language: document.syntax.language,
                offset,
            };
            let display = display.clone();
            let previous = self.highlight.clone();
            move |progress: &Progress| Highlight::at(&cursor, &display, previous, progress)
        });
    }
}
