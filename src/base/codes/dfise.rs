//! Codes for DF-ISE files.

codes! {
    "DF-ISE";
    DFISE_BINARY = "dfise-binary", "A DF-ISE file is binary. Only the text form can be read.";
    DFISE_SYNTAX = "dfise-syntax", "The first line, a block or a bracket of a DF-ISE file is not written correctly.";
    DFISE_MISSING_ENTRY = "dfise-missing-entry", "A block, an entry or a name that the format requires is missing.";
    DFISE_BAD_NUMBER = "dfise-bad-number", "A word stands where a number, a count or an index is needed.";
    DFISE_WRONG_COUNT = "dfise-wrong-count", "A block has more or fewer values than it needs.";
    DFISE_BAD_INDEX = "dfise-bad-index", "An index refers to a vertex, edge, face or element that does not exist.";
    DFISE_INVALID_VALUE = "dfise-invalid-value", "A value is out of range, or is not one of the allowed words.";
    DFISE_UNKNOWN_TYPE = "dfise-unknown-type", "The `type` of a file is not one that DF-ISE defines.";
    DFISE_UNSUPPORTED = "dfise-unsupported", "A dataset has its values at a kind of location that geomf does not read.";
    DFISE_UNKNOWN_REGION = "dfise-unknown-region", "A dataset names a region that its grid does not have.";
    DFISE_UNKNOWN_DATASET = "dfise-unknown-dataset", "The file has no dataset of the name that was asked for.";
    DFISE_NO_ELEMENTS = "dfise-no-elements", "No region of a device has an element, so there is no geometry.";
    DFISE_NOT_A_GRID = "dfise-not-a-grid", "The file that should be a dataset's grid is of another type.";
    DFISE_GRID_MISSING = "dfise-grid-missing", "No grid beside a dataset has the dataset's number of vertices.";
    DFISE_GRID_UNCERTAIN = "dfise-grid-uncertain", "The grid that was chosen for a dataset matches it only in its number of vertices.";
    DFISE_UNKNOWN_BLOCK = "dfise-unknown-block", "A block with an unknown name was skipped.";
    DFISE_MISPLACED_BLOCK = "dfise-misplaced-block", "A block was skipped, because it has no meaning where it stands.";
    DFISE_REPEATED_BLOCK = "dfise-repeated-block", "A block that may be given only once is given again. Only the first is read.";
    DFISE_PLOT_CUT_SHORT = "dfise-plot-cut-short", "A plot's file ends inside its `Data` block. The whole rows are shown.";
    DFISE_PLOT_VALUE_NOT_FINITE = "dfise-plot-value-not-finite", "A value in a plot is infinite or NaN, and leaves a gap in its curve.";
    DFISE_REGION_MISSING = "dfise-region-missing", "`Info` lists a region that `Data` does not have.";
    DFISE_OPEN_ELEMENT = "dfise-open-element", "The sides of an element do not enclose it, so the shape of its region may be wrong.";
    DFISE_THIN_REGION = "dfise-thin-region", "A region has no volume and is not a contact, so it is not drawn.";
    DFISE_TEXT_AFTER_DATA = "dfise-text-after-data", "The text after the `Data` block is not read.";
    DFISE_PROPERTY_UNUSED = "dfise-property-unused", "The formulas and line styles of a property file are not used.";
    DFISE_WOULD_REPLACE = "dfise-would-replace", "Writing a grid would replace a `.dat` file that geomf did not write.";
}
