//! Save PA and Export: the questions that come first, and the background jobs.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::ArraySnapshot;
use super::array_editor::{ArrayEditor, Freshness};
use super::field::voltages_for;
use super::job::{Job, Waker};
use super::status_log::{Lifetime, StatusLog};
use crate::base::wording::counted;
use crate::base::{Diagnostic, Failure, Progress, Severity, codes, extension, file_name};
use crate::engine::{
    ExportError, ExportRequest, ExportSource, Exported, Replace, Voltages, export, refine_and_save,
};

/// What the user must decide before a byte is written.
pub enum SaveQuestion<'a> {
    /// The array is not current. If it becomes current, it is saved with no further question.
    NotCurrent(&'a ExportRequest),
    /// The export would replace these files, which geomf did not write.
    ReplaceFiles(&'a [PathBuf]),
}

#[derive(Clone)]
struct Save {
    request: ExportRequest,
    /// The voltages that the user has set, if the field is to be saved too.
    refine_at: Option<Voltages>,
    snapshot: Arc<ArraySnapshot>,
}

/// The messages of a save, and how it ended.
type SaveResult = (Vec<Diagnostic>, Result<Exported, ExportError>);

pub struct Saves {
    /// Requests that wait for the array to become current, or for the user's answer.
    not_current: VecDeque<(ExportRequest, Option<Voltages>)>,
    /// A save that waits for permission to replace some files.
    blocked: Option<(Save, Vec<PathBuf>)>,
    /// Saves run one after another, because two of them may name the same file.
    queue: VecDeque<Save>,
    running: Option<(Save, Job<SaveResult>)>,
    failure_count: u64,
    /// The id of the last snapshot that was saved in one of SIMION's formats.
    saved_snapshot: Option<u64>,
    wake: Waker,
}

impl Saves {
    pub fn new(wake: Waker) -> Self {
        Self {
            not_current: VecDeque::new(),
            blocked: None,
            queue: VecDeque::new(),
            running: None,
            failure_count: 0,
            saved_snapshot: None,
            wake,
        }
    }

    pub fn question(&self) -> Option<SaveQuestion<'_>> {
        match &self.blocked {
            Some((_, files)) => Some(SaveQuestion::ReplaceFiles(files)),
            None => self.not_current.front().map(|(request, _)| SaveQuestion::NotCurrent(request)),
        }
    }

    /// Answers the question with yes: saves the array that is shown, or replaces the files.
    pub fn confirm(&mut self, array: &ArrayEditor) {
        if let Some((mut save, _)) = self.blocked.take() {
            save.request.replace = Replace::AnyFile;
            self.queue.push_front(save);
        } else if let Some(snapshot) = array.snapshot().cloned()
            && let Some((request, refine_at)) = self.not_current.pop_front()
        {
            self.queue.push_back(Save { request, refine_at, snapshot });
        }
    }

    /// Answers the question with no. Nothing is written.
    pub fn decline(&mut self) {
        if self.blocked.take().is_none() {
            self.not_current.pop_front();
        }
    }

    /// Whether a save is being written, or is next in line.
    pub fn is_saving(&self) -> bool {
        self.running.is_some() || !self.queue.is_empty()
    }

    /// How many saves have failed since the window opened.
    pub fn failure_count(&self) -> u64 {
        self.failure_count
    }

    pub(super) fn has_saved(&self, snapshot: &ArraySnapshot) -> bool {
        self.saved_snapshot == Some(snapshot.id)
    }

    /// The fraction that is done and the time that has passed, if a save is running.
    pub(super) fn progress(&self) -> Option<(f32, Duration)> {
        self.running.as_ref().map(|(_, job)| (job.progress.fraction(), job.age()))
    }

    /// Returns whether there was a save to cancel.
    pub(super) fn cancel(&self) -> bool {
        // The job is kept, because it may have written its file already and must then say so.
        self.running.as_ref().map(|(_, job)| job.progress.cancel()).is_some()
    }

    pub(super) fn request(&mut self, request: ExportRequest, refine_at: Option<Voltages>) {
        let request = ExportRequest { replace: Replace::OwnFilesOnly, ..request };
        self.not_current.push_back((request, refine_at));
    }

    /// Takes the result of a finished save, and starts the next one that needs no question.
    pub(super) fn update(&mut self, array: &ArrayEditor, status: &mut StatusLog) {
        if let (Freshness::Current, Some(snapshot)) = (array.freshness(), array.snapshot()) {
            let saves = self.not_current.drain(..).map(|(request, refine_at)| Save {
                request,
                refine_at,
                snapshot: snapshot.clone(),
            });
            self.queue.extend(saves);
        }
        if let Some(result) = self.running.as_ref().and_then(|(_, job)| job.next_message())
            && let Some((save, _)) = self.running.take()
        {
            let (messages, outcome) =
                result.unwrap_or_else(|failure| (Vec::new(), Err(failure.into())));
            self.finish(save, messages, outcome, status);
        }
        if self.running.is_none()
            && self.blocked.is_none()
            && let Some(save) = self.queue.pop_front()
        {
            let work = save.clone();
            self.running =
                Some((save, Job::start(&self.wake, move |progress, _| Ok(work.run(progress)))));
        }
    }

    fn finish(
        &mut self,
        save: Save,
        mut messages: Vec<Diagnostic>,
        outcome: Result<Exported, ExportError>,
        status: &mut StatusLog,
    ) {
        let mut has_failed = false;
        match outcome {
            Ok(exported) => {
                if matches!(exported, Exported::Array { .. }) {
                    self.saved_snapshot = Some(save.snapshot.id);
                }
                messages.push(Diagnostic::note(codes::FILE_WRITTEN, save.description(exported)));
            }
            Err(ExportError::ForeignFiles(files)) => {
                self.blocked = Some((save, files));
                return;
            }
            Err(ExportError::Failed(failure)) => {
                has_failed = true;
                self.failure_count += 1;
                messages.push(match failure {
                    Failure::Cancelled => {
                        let message = format!(
                            "the saving of {} was cancelled",
                            file_name(&save.request.path)
                        );
                        Diagnostic::note(codes::CANCELLED, message)
                    }
                    Failure::Error(error) => error,
                });
            }
        }
        for message in messages {
            let must_be_seen = has_failed || message.severity != Severity::Note;
            status.add(
                message,
                if must_be_seen { Lifetime::UntilNextSave } else { Lifetime::UntilNextChange },
            );
        }
    }
}

impl Save {
    fn run(&self, progress: &Progress) -> SaveResult {
        let mut messages = Vec::new();
        let built = &self.snapshot.built;
        let outcome = match &self.refine_at {
            Some(chosen) => {
                let voltages = voltages_for(&self.snapshot, chosen);
                refine_and_save(built, &self.request, voltages.as_ref(), progress, &mut messages)
            }
            None => export(ExportSource::Built(built), &self.request, progress, &mut messages),
        };
        (messages, outcome)
    }

    /// The line that tells the user what has been written.
    fn description(&self, exported: Exported) -> String {
        let target = if self.request.split {
            "the parts".to_owned()
        } else {
            self.request.path.display().to_string()
        };
        match exported {
            Exported::Array { has_surface_file } => {
                let size = self.snapshot.array().grid().size_name();
                let metal = counted(self.snapshot.summary.electrode_points(), "electrode point");
                let surface = if has_surface_file { ", and its .pa-surf" } else { "" };
                let field = match (&self.refine_at, extension(&self.request.path) == "pa#") {
                    (None, _) => "",
                    (Some(_), true) => " with its solutions and its .pa0",
                    (Some(_), false) => " with its field",
                };
                format!("saved {target}{field}: {size}, {metal}{surface}")
            }
            Exported::MeshOfPoints => format!("saved {target}, meshed from the array's points"),
            Exported::Points | Exported::Shapes | Exported::MeshOfShapes | Exported::Plot => {
                format!("saved {target}")
            }
        }
    }
}
