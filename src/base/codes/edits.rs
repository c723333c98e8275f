//! Codes for the edits of an array, and for writing an array as GEM text.

codes! {
    "Editing arrays";
    ELECTRODE_NOT_FOUND = "electrode-not-found", "The array does not have an electrode that was to be renumbered or removed.";
    ELECTRODES_JOINED = "electrodes-joined", "Several electrodes have the same potential after a renumbering.";
    ELECTRODE_CROPPED_AWAY = "electrode-cropped-away", "An electrode has no point in the cropped array.";
    SYMMETRY_NOT_KEPT = "symmetry-not-kept", "A crop has lost a mirror or the cylindrical axis, or has changed the array between 2D and 3D.";
    ORIGIN_MOVED = "origin-moved", "The first point of a cropped array is not the old first point.";
    FIELD_NOT_KEPT = "field-not-kept", "A refined field was erased or left out, or it may not belong to the edited array.";
    SURFACE_NOT_KEPT = "surface-not-kept", "Some or all of the fractional surface was lost in an edit, or in GEM text.";
    GRID_NOT_KEPT = "grid-not-kept", "The array has a property that `pa_define` cannot give.";
    WRITTEN_FROM_POINTS = "written-from-points", "The output was made from the grid points of a geometry, and not from its exact shapes.";
}
