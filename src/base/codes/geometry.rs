//! Codes for shapes and trees of volumes, in any format.

codes! {
    "Shapes and volumes";
    NO_ROOT_VOLUME = "no-root-volume", "A file describes no volume that can be shown or converted.";
    UNKNOWN_PART = "unknown-part", "The part that was asked for is not in the file.";
    NO_VOLUME_HAS_POTENTIAL = "no-volume-has-potential", "No volume has a potential, so all solid matter becomes one electrode at 0.";
    ELECTRODE_RULE_UNMATCHED = "electrode-rule-unmatched", "The pattern of an electrode rule matches no volume and no material.";
    INVALID_DIVISION = "invalid-division", "A volume cannot be cut into the cells that a replica or a division asks for.";
    CELLS_BEYOND_MOTHER = "cells-beyond-mother", "The cells of a replica or a division reach beyond their mother volume, which cuts them off.";
    FLAT_SHAPE_THICKENED = "flat-shape-thickened", "A shape of no thickness is taken to be one cell thick.";
    CLEARANCE_FROM_POINTS = "clearance-from-points", "The clearances of a geometry are measured between its grid points, because its shapes cannot be used.";
    CLEARANCE_ELECTRODE_LEFT_OUT = "clearance-electrode-left-out", "An electrode has no clearances, because its potential varies or it has no shape within the array.";
    NO_SOLID_TO_WRITE = "no-solid-to-write", "There is no geometry to write as exact solids.";
    NO_EQUIVALENT_SOLID = "no-equivalent-solid", "A shape cannot be written as a combination of Geant4's solids.";
    THIN_VOLUME_NOT_WRITTEN = "thin-volume-not-written", "A surface, a line or a point is left out, because the output format holds only solids.";
    CURVE_TESSELLATED = "curve-tessellated", "A curve that no Geant4 solid has is written as many straight pieces.";
    SOLID_CUT_OFF = "solid-cut-off", "A solid that is infinite, or that reaches beyond the chosen box, is cut off at that box when it is written as exact solids.";
}
