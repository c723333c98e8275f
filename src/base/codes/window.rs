//! Codes for the messages of the window's status panel.

codes! {
    "The window";
    ACTION_DONE = "action-done", "The note reports what an action has done.";
    NO_INCLUDE_HERE = "no-include-here", "There is no include at the cursor to open.";
    NOTHING_TO_DO = "nothing-to-do", "A command found nothing to act on, such as no variable at the cursor.";
    NOT_FORMATTED = "not-formatted", "The text was not formatted, because it does not parse.";
    EDIT_OUT_OF_DATE = "edit-out-of-date", "A rename or a fix was not made, because its text had changed meanwhile.";
    COMPILE_FAILED = "compile-failed", "A test compile found errors.";
    CHANGED_ON_DISK = "changed-on-disk", "A text was not saved, because its file was changed by another program.";
    WOULD_LOSE_TEXT = "would-lose-text", "A text was not saved, because that would replace other text.";
    ENCODING_CHANGED = "encoding-changed", "A text was saved as UTF-8, because its old encoding lacks one of its characters.";
    EDITOR_NOT_STARTED = "editor-not-started", "The outside editor could not be started.";
    SETTINGS_NOT_USED = "settings-not-used", "The settings file is damaged, or was saved by a newer version of geomf.";
    RECOVERY_NOT_USED = "recovery-not-used", "A recovery file is damaged, or was saved by a newer version of geomf.";
    AUTOSAVE_FAILED = "autosave-failed", "Unsaved text could not be written to the recovery folder.";
    WINDOW_FAILED = "window-failed", "The window could not be opened, or it closed because of a fault.";
    INTERNAL_ERROR = "internal-error", "A fault in geomf stopped a job. Please report it.";
}
