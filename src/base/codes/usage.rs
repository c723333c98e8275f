//! Codes for requests that cannot be carried out as they were given.

codes! {
    "Wrong usage";
    UNKNOWN_COMMAND = "unknown-command", "The first argument is neither a command nor a file.";
    UNKNOWN_OUTPUT_FORMAT = "unknown-output-format", "The output's extension names no format that can be written here.";
    OUTPUT_IS_INPUT = "output-is-input", "The output would replace a file that is being read.";
    OUTPUT_IS_SOURCE = "output-is-source", "The output would replace a GEM file that geomf did not write, or that has been changed since.";
    OPTION_NOT_APPLICABLE = "option-not-applicable", "An option cannot be used with this input or this output format.";
    INVALID_OPTION = "invalid-option", "The value of an option is outside its range, or names something that does not exist.";
    INVALID_GRID_OPTIONS = "invalid-grid-options", "The grid options give an array that is outside the limits.";
    INVALID_RAY = "invalid-ray", "A ray has no direction, or starts too far away.";
    NO_EXACT_SHAPES = "no-exact-shapes", "The output format or the picture needs exact shapes, but the source has only grid points.";
    NEEDS_GUI = "needs-gui", "This build of geomf has no window and no 3D view.";
}
