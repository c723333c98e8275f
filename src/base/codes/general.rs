//! Codes that any part of the program can give.

codes! {
    "Files, and the program itself";
    FILE_UNREADABLE = "file-unreadable", "A file is missing, or cannot be read.";
    FILE_TOO_LARGE = "file-too-large", "A file is larger than the [limit](safety.md#limits) for its format.";
    FILE_GZIPPED = "file-gzipped", "A file is gzipped, and is neither GDML nor DF-ISE.";
    FILE_UNWRITABLE = "file-unwritable", "A file could not be written. The old file, if there was one, is unchanged.";
    REFERENCED_FILE_MISSING = "referenced-file-missing", "A file that the geometry includes or refers to was not found.";
    NETWORK_ADDRESS = "network-address", "A geometry refers to a network address. Only local files are read.";
    UNKNOWN_FORMAT = "unknown-format", "A file is in no format that geomf reads.";
    NOT_GEM = "not-gem", "A file in another format was given where a GEM file is needed.";
    NOT_AN_ARRAY = "not-an-array", "A geometry file was given where an array is needed.";
    NO_GEOMETRY = "no-geometry", "A file holds a plot or a table of properties, and no geometry.";
    NOT_TEXT = "not-text", "A file that should be text is binary, or has an unsupported encoding.";
    SYSTEM_ERROR = "system-error", "The operating system reported an error while a file was read or written.";
    OPTION_UNUSED = "option-unused", "An option has no effect on this kind of file.";
    MORE_PROBLEMS = "more-problems", "There are more diagnostics than are shown.";
    CANCELLED = "cancelled", "The work was cancelled.";
    INVALID_SHAPE = "invalid-shape", "The dimensions of a shape do not describe a solid.";
    LIMIT_EXCEEDED = "limit-exceeded", "A geometry passes one of the [limits](safety.md#limits) on nesting, loops or size.";
    INVALID_GRID = "invalid-grid", "An array's size, cell size or symmetry is outside the limits.";
    NO_GRID = "no-grid", "A GEM file has no `pa_define`, and no option gives a grid.";
    GRID_FITTED = "grid-fitted", "geomf has chosen the grid. The note gives its size, its cells and its position.";
    GRID_TOO_SMALL = "grid-too-small", "The given size and spacing cover only part of the geometry.";
    INSERT_REFUSED = "insert-refused", "A file was not inserted, because it has errors.";
    FUNCTION_NOT_REPEATABLE = "function-not-repeatable", "A Lua function gives different potentials for the same point.";
    SYMMETRY_NOT_WRITTEN = "symmetry-not-written", "The output holds the stored points only, without their mirror images.";
    FILE_WRITTEN = "file-written", "The note names a file that has been written.";
    TABLE_ROW = "table-row", "A row of a table of points does not hold three numbers.";
    TABLE_UNIT = "table-unit", "The header of a table of points names another unit than millimetres. The points are converted, or the message says why not.";
    TABLE_COLUMNS = "table-columns", "It is not certain which columns of a table of points hold x, y and z.";
    TABLE_DECIMAL_MARK = "table-decimal-mark", "A point or a comma in a number may be a decimal mark, or may separate thousands.";
    TABLE_ROW_SKIPPED = "table-row-skipped", "A row of a table of points is not read as a point, and gets no answer.";
    TABLE_SUMMARY_ROW = "table-summary-row", "A row of a table of points seems to hold sums or means. It is read as a point.";
    TABLE_EMPTY = "table-empty", "A table of points has no points.";
    RAY_MEETS_NOTHING = "ray-meets-nothing", "A traced ray passes through no region.";
    COLOUR_SCALE = "colour-scale", "The note says which values the colours of a picture stand for.";
    REDUCED_3D_VIEW = "reduced-3d-view", "The array is too large for the graphics adapter, so the 3D view is coarser.";
    INVALID_TRANSFORM = "invalid-transform", "A transform has a scale of 0, or a value that is not finite or is far too large.";
}
