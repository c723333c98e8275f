//! Codes for array files, STL files and pictures.

codes! {
    "Array files, STL files and pictures";
    PA_UNKNOWN_MODE = "pa-unknown-mode", "A file is not a binary array from SIMION 7 or later.";
    PA_INVALID_HEADER = "pa-invalid-header", "The header of a binary array holds a value that no array can have.";
    PA_TRUNCATED = "pa-truncated", "A binary array ends before its header or its points are complete.";
    PA_INVALID_POTENTIAL = "pa-invalid-potential", "A point of a binary or PATXT array has a potential that is not finite or is far too large.";
    SURFACE_FILE_INVALID = "surface-file-invalid", "A `.pa-surf` file is damaged, or has a version that geomf does not know.";
    SURFACE_FILE_MISMATCH = "surface-file-mismatch", "A `.pa-surf` file does not fit the array beside it.";
    SURFACE_FILE_SHARED = "surface-file-shared", "Another array shares the `.pa-surf` file that was just written, and may no longer match it.";
    SURFACE_FILE_REMOVED = "surface-file-removed", "An old `.pa-surf` file was removed, because the new array has no fractional surface.";
    PATXT_SYNTAX = "patxt-syntax", "A PATXT file ends early, or has a line that does not belong where it is.";
    PATXT_UNKNOWN_NAME = "patxt-unknown-name", "A PATXT header has an unknown key or column.";
    PATXT_BAD_VALUE = "patxt-bad-value", "A value in a PATXT file is missing, or is not one that its key or column can have.";
    PATXT_UNSUPPORTED = "patxt-unsupported", "A PATXT file has field columns. Only potentials are read.";
    PATXT_SIZE_MISMATCH = "patxt-size-mismatch", "The points of a PATXT file do not fit the size of its array.";
    PATXT_SURFACE_DROPPED = "patxt-surface-dropped", "The fractional surface was not written, because PATXT cannot hold it.";
    STL_SYNTAX = "stl-syntax", "A facet in a text STL file does not have three vertices of three numbers each.";
    STL_TRUNCATED = "stl-truncated", "An STL file ends before its last triangle is complete.";
    STL_NO_TRIANGLES = "stl-no-triangles", "A file is not an STL mesh, or it has no triangles.";
    STL_BAD_NUMBER = "stl-bad-number", "A corner of a triangle is not finite or is far too large.";
    STL_NOT_WATERTIGHT = "stl-not-watertight", "An STL mesh has gaps, which geomf closed.";
    STL_FILE_LEFT_OUT = "stl-file-left-out", "A file was not read with a set of numbered STL files, although its name is similar.";
    STL_NUMBER_SHARED = "stl-number-shared", "Several STL files of a set have the same number, such as 1 and 01.";
    STL_OLD_FILES_REMAIN = "stl-old-files-remain", "Beside the files of a split export are other numbered files, which would be read with them.";
    STL_NOTHING_TO_MESH = "stl-nothing-to-mesh", "No STL file was written, because the geometry has no electrode and no solid matter.";
    STL_TOO_MANY_TRIANGLES = "stl-too-many-triangles", "A mesh has more triangles than one STL file can hold.";
}
