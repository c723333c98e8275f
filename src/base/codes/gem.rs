//! Codes for the GEM language.

codes! {
    "GEM";
    GEM_SYNTAX = "gem-syntax", "A bracket or a comment is not closed, a bracket is missing or is not expected, or some text is not an instruction.";
    GEM_UNKNOWN_INSTRUCTION = "gem-unknown-instruction", "A name is used as an instruction, but GEM has no instruction of that name.";
    GEM_MISPLACED_INSTRUCTION = "gem-misplaced-instruction", "An instruction is in a place where it is not allowed, such as a `fill` inside a `fill`.";
    GEM_EMPTY_SCOPE = "gem-empty-scope", "A fill, a `within`, a `notin`, an extrusion or a revolution has no shape inside it.";
    GEM_WRONG_VALUE_COUNT = "gem-wrong-value-count", "An instruction has too many values, or a list of points is empty or incomplete.";
    GEM_MISSING_VALUE = "gem-missing-value", "A value that has no default is skipped.";
    GEM_INVALID_VALUE = "gem-invalid-value", "A value is of the wrong kind, is too large, or is not one of the allowed words.";
    GEM_UNKNOWN_KEY = "gem-unknown-key", "A value is given by a name that the instruction does not accept.";
    GEM_NAMED_VALUE_IGNORED = "gem-named-value-ignored", "A value is given by name to an instruction other than `pa_define`, and is ignored.";
    GEM_VALUE_GIVEN_TWICE = "gem-value-given-twice", "`pa_define` has two different values for one name, and the first is ignored.";
    GEM_EXTRA_VALUE_IGNORED = "gem-extra-value-ignored", "`pa_define` has a value after its last one, `surface`. The value is ignored.";
    GEM_CONFLICTING_VALUES = "gem-conflicting-values", "`pa_define` gives the size of one axis in two ways, such as both `nx` and `wx`.";
    GEM_WORD_EXPECTED = "gem-word-expected", "`pa_define` expects a word but has another kind of value, which is ignored.";
    GEM_POINT_COUNT_ROUNDED = "gem-point-count-rounded", "A number of points in `pa_define` is not a whole number, so it is rounded down.";
    GEM_NG_IGNORED = "gem-ng-ignored", "The `ng` of `pa_define` is a fraction and is ignored. It was probably meant as the cell size.";
    GEM_MESH_FOUND_ELSEWHERE = "gem-mesh-found-elsewhere", "The path in an `stl` instruction does not exist, so a file of the same name beside the GEM file is used.";
    GEM_SCALE_LOOKS_LIKE_ANGLE = "gem-scale-looks-like-angle", "A scale in `locate` looks like an angle, so a comma may be missing or extra.";
    GEM_CELL_SIZES_IN_LOCATE = "gem-cell-sizes-in-locate", "The scale and the first angles of a `locate` look like a size for each axis.";
    GEM_ANGLE_LOOKS_LIKE_SCALE = "gem-angle-looks-like-scale", "A `locate` skips its scale and turns by 1 degree, so there may be one comma too many.";
    GEM_ANGLE_LOOKS_LIKE_RADIANS = "gem-angle-looks-like-radians", "An angle in `locate` looks like radians, but angles are in degrees.";
}
