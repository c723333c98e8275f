//! The workspace's actions on a comparison.

use std::path::Path;

use super::Comparison;
use super::reference::ReferenceSource;
use crate::app::state::{Destination, Workspace};
use crate::array::ArrayView;
use crate::base::{Diagnostic, codes, file_name};
use crate::engine::Recipe;
use crate::geometry::Vector;

impl Workspace {
    /// Compares the array with a geometry file or an array file, as that file is on the disk.
    pub fn compare_with(&mut self, path: &Path) {
        if let Some(recipe) = self.status.ok_or_report(Recipe::for_any_file(path)) {
            let source = ReferenceSource { recipe, title: file_name(path), origin: None };
            self.comparison = Some(Comparison::new(source, false));
        }
    }

    /// Compares the array with the same recipe from the files on the disk. A loaded array is
    /// compared with its array file.
    pub fn compare_with_saved(&mut self) {
        self.comparison = self.last_saved().map(|source| Comparison::new(source, true));
    }

    pub fn stop_comparing(&mut self) {
        self.comparison = None;
        self.inspection.show_comparison(None);
    }

    /// Moves the crosshair into one of the listed places, and zooms the views to it.
    pub fn go_to_place(&mut self, index: usize) {
        /// The views show at least this many cells on each side of the place.
        const MIN_MARGIN: f64 = 12.0;
        let Some(comparison) = &mut self.comparison else { return };
        let Some(compared) = comparison.compared().cloned() else { return };
        let Some(place) = compared.changes.places.listed.get(index) else { return };
        comparison.visited = Some(place.point);
        let display = &compared.plain;
        let bounds = ArrayView { array: &display.array, whole: false }.bounds(&place.extent);
        let margin = Vector::repeat(MIN_MARGIN.max(0.15 * bounds.size().max()));
        let frame = ArrayView { array: &display.array, whole: true }.frame();
        let surroundings = bounds.grown(margin).intersection(&frame);
        self.inspection.destination = Some(Destination {
            position: display.to_millimetres(place.point.map(f64::from).into()),
            zoom_to: Some(display.bounds_in_millimetres(&surroundings)),
        });
    }

    /// Goes to the next place, or to the previous one. The first place follows the last.
    pub fn step_through_places(&mut self, backward: bool) {
        let Some(comparison) = &self.comparison else { return };
        let count = comparison.places().len().max(1);
        let index = match (comparison.visited_place(), backward) {
            (Some(index), false) => (index + 1) % count,
            (Some(index), true) => (index + count - 1) % count,
            (None, false) => 0,
            (None, true) => count - 1,
        };
        self.go_to_place(index);
    }

    /// Keeps the comparison up to date, and gives its picture to the views.
    pub(in crate::app::state) fn update_comparison(&mut self) {
        self.follow_save_of_array();
        self.follow_recipe();
        if self.comparison.as_mut().is_some_and(Comparison::take_results) {
            self.watch_files();
        }
        if let Some(comparison) = &mut self.comparison
            && let Some(plain) = self.inspection.plain_display()
        {
            comparison.start_due_jobs(plain, &self.tabs, self.active.options(), &self.wake);
        }
        let picture = self.comparison.as_ref().and_then(Comparison::picture);
        if self.inspection.show_comparison(picture.cloned()) {
            (self.wake)();
        }
    }

    /// Gives "as last saved" the steps of the recipe that was built last.
    fn follow_recipe(&mut self) {
        let follows_saves = self.comparison.as_ref().is_some_and(Comparison::follows_saves);
        if !follows_saves || self.array.pending().build {
            return;
        }
        match (self.last_saved(), &mut self.comparison) {
            (Some(source), Some(comparison)) => comparison.set_source(source),
            _ => self.comparison = None,
        }
    }

    /// Returns the source of the saved version. If there is none, the status panel says so.
    fn last_saved(&mut self) -> Option<ReferenceSource> {
        let saved = self.array_file.last_saved(self.array.recipe(), &self.tabs);
        if saved.is_none() {
            let message = "this array has no saved version to compare with, \
                           because its points come from no array file and no insert";
            let warning = Diagnostic::warning(codes::OPTION_NOT_APPLICABLE, message);
            self.status.report(warning.with_hint("choose Compare with File instead"));
        }
        saved
    }

    /// When Save PA has written the present array, makes that file the saved version.
    fn follow_save_of_array(&mut self) {
        if self.saves.is_saving() || self.saves.question().is_some() {
            return;
        }
        let Some((path, earlier_failures)) = self.array_being_saved.take() else { return };
        let saved = self.array.snapshot().filter(|snapshot| self.saves.has_saved(snapshot));
        if let Some(snapshot) = saved.filter(|_| self.saves.failure_count() == earlier_failures) {
            self.array_file.follow_save(path, snapshot.built.origin());
        }
        self.watch_files();
    }
}
