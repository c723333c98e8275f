//! Codes for GEANT3 call lists and SET files.

codes! {
    "GEANT3 and SET";
    GEANT3_FORTRAN_SOURCE = "geant3-fortran-source", "The file is Fortran source, and not a call list.";
    GEANT3_UNKNOWN_ROUTINE = "geant3-unknown-routine", "A line calls a routine that geomf does not know.";
    GEANT3_MISSING_ARGUMENT = "geant3-missing-argument", "A call has too few arguments, or a shape has too few parameters.";
    GEANT3_BAD_NUMBER = "geant3-bad-number", "An argument should be a number or a whole number, and is not.";
    GEANT3_BAD_ARGUMENT = "geant3-bad-argument", "An argument has a value that the routine does not allow.";
    GEANT3_UNKNOWN_SHAPE = "geant3-unknown-shape", "A shape is not one of GEANT3's sixteen.";
    GEANT3_UNKNOWN_VOLUME = "geant3-unknown-volume", "A call names a volume that is not defined.";
    GEANT3_UNKNOWN_ROTATION = "geant3-unknown-rotation", "A placement uses a rotation number that is not defined.";
    GEANT3_SKEWED_ROTATION = "geant3-skewed-rotation", "The three axes of a rotation are not perpendicular.";
    GEANT3_DUPLICATE_VOLUME = "geant3-duplicate-volume", "A division, or a volume that has been divided, has the same name as another volume.";
    GEANT3_VOLUME_REDEFINED = "geant3-volume-redefined", "A volume is defined twice. The last definition is used, without the daughters that were placed before it.";
    GEANT3_COPY_REPEATED = "geant3-copy-repeated", "A volume is placed in one mother twice with the same copy number. Both are kept, but GEANT3 keeps only the later.";
    GEANT3_ROTATION_CORRECTED = "geant3-rotation-corrected", "The axes of a rotation are only nearly perpendicular, and were made exactly so.";
    GEANT3_UNKNOWN_FLAG = "geant3-unknown-flag", "The flag of a placement is neither `ONLY` nor `MANY`, and is read as `MANY`.";
    GEANT3_EXTRA_ARGUMENTS = "geant3-extra-arguments", "Numbers follow the last argument of a call, and are ignored.";
    GEANT3_DIVISION_PLACED = "geant3-division-placed", "A placement names a division, which cannot be placed.";
    GEANT3_CIRCULAR_PLACEMENT = "geant3-circular-placement", "A volume is placed in itself, directly or through other volumes.";
    GEANT3_NO_TOP_VOLUME = "geant3-no-top-volume", "No volume can be the top one, because each is placed in another or lacks its dimensions.";
    GEANT3_NUMBER_REDEFINED = "geant3-number-redefined", "A rotation, medium or material number is defined twice. The last definition is used everywhere.";
    GEANT3_NO_MATERIAL = "geant3-no-material", "A volume has no material, because its medium or the medium's material is not defined.";
    GEANT3_EXTRA_PARAMETERS = "geant3-extra-parameters", "A shape has more parameters than it uses.";
    GEANT3_DIVIDED_VOLUME_NOT_EMPTY = "geant3-divided-volume-not-empty", "A divided volume also holds a placement or another division, which GEANT3 does not allow.";
    GEANT3_PGON_CELL_COUNT = "geant3-pgon-cell-count", "A `PGON` is divided into one cell for each side, and not into the number of cells that was given.";
    GEANT3_CELLS_CENTRED = "geant3-cells-centred", "The cells of a division do not fill their mother, so they are centred in it.";
    GEANT3_VOLUME_NOT_PLACED = "geant3-volume-not-placed", "A volume is left out, because it is not within the top volume.";
    SET_SYNTAX = "set-syntax", "A SET file has text that is not a block, a sub-block or a value.";
    SET_TRUNCATED = "set-truncated", "A SET file does not end with its closing block.";
    SET_BAD_REFERENCE = "set-bad-reference", "A block refers to a block that does not come before it.";
    SET_DUPLICATE_BLOCK = "set-duplicate-block", "Two blocks have the same number.";
    SET_UNSUPPORTED_BLOCK = "set-unsupported-block", "The geometry needs a solid, face or transform of a kind that geomf does not read.";
    SET_NO_SOLID = "set-no-solid", "A SET file holds no solid.";
    SET_BLOCK_IGNORED = "set-block-ignored", "A block of geometry is ignored, because nothing refers to it and it is not a solid that geomf reads.";
    SET_BLOCK_WITHOUT_NUMBER = "set-block-without-number", "A block of geometry is left out, because it has no number.";
    SET_SUB_BLOCK_IGNORED = "set-sub-block-ignored", "A block has several sub-blocks, and only the first is read.";
    SET_SOLID_NOT_IN_GROUP = "set-solid-not-in-group", "A solid is left out, because the file has groups and the solid is in none of them.";
    SET_UNSUPPORTED_SOLID = "set-unsupported-solid", "A solid, such as a mesh or a twisted solid, cannot be written as SET.";
    SET_SOLID_TESSELLATED = "set-solid-tessellated", "A curved solid that SET lacks is written as straight pieces.";
    SET_DATA_NOT_KEPT = "set-data-not-kept", "The SET file does not keep the composition of materials, copy numbers or auxiliary data.";
}
