//! Codes for inserting a geometry into an array, and for meshing it.

codes! {
    "Inserting and meshing";
    FILL_OUTSIDE_ARRAY = "fill-outside-array", "A fill writes no point, because it lies outside the array.";
    FILL_SHAPES_APART = "fill-shapes-apart", "A fill writes no point, because the shapes of a `within` have no point in common.";
    FILL_REPLACED_BY_MIRROR = "fill-replaced-by-mirror", "A fill lies beyond a mirror plane, and the stored side of the array holds something else.";
    METAL_LEFT_ON_AXIS = "metal-left-on-axis", "A cut ends on the axis or on a mirror plane, and leaves metal one point thick there.";
    GRID_TOO_COARSE = "grid-too-coarse", "Some electrodes have no point on a fitted grid, and smaller cells would keep them.";
    BASE_HAS_NO_ORIGIN = "base-has-no-origin", "A mesh or a tree of volumes is added to an array file, which does not store where it lies.";
    GEOMETRY_CUT_OFF = "geometry-cut-off", "A mesh or a tree of volumes reaches beyond the array that it is added to.";
    SURFACE_ON_ONE_SIDE = "surface-on-one-side", "Only one of two compared arrays has a fractional surface.";
    VOLUME_WITHOUT_POINTS = "volume-without-points", "A volume has no point in the array.";
    LAYER_CHOSEN = "layer-chosen", "geomf chose the layer that a picture shows.";
    FILL_THINNER_THAN_CELL = "fill-thinner-than-cell", "A fill writes no point, because it is thinner than a cell and falls between the points.";
    FILL_CUT_AWAY = "fill-cut-away", "A fill writes no point, because all of it that lies inside the array is cut away.";
    FILL_OVERWRITTEN = "fill-overwritten", "Later fills overwrite every point that a fill writes.";
    ELECTRODES_TOUCH = "electrodes-touch", "Two electrodes of different potentials have points that are neighbours along an axis.";
    ELECTRODE_WITHOUT_POINTS = "electrode-without-points", "A volume that is an electrode has no point in the array.";
    ELECTRODE_NUMBER_GAP = "electrode-number-gap", "The numbering of the electrodes skips one or more numbers.";
    NOT_AN_ELECTRODE_NUMBER = "not-an-electrode-number", "In an array of numbered electrodes, a potential is not a whole number from 1 to 1000.";
    TOO_MANY_VARYING_POINTS = "too-many-varying-points", "An array whose potential varies from point to point is too large to keep in memory.";
    VOLUMES_OVERLAP = "volumes-overlap", "Two daughters of one volume share some space.";
    VOLUME_OUTSIDE_MOTHER = "volume-outside-mother", "A daughter volume sticks out of its mother.";
    OVERLAP_CHECK_INCOMPLETE = "overlap-check-incomplete", "There are too many volumes to check them all for overlaps.";
    TRACE_TOO_MANY_PLACEMENTS = "trace-too-many-placements", "A ray passes too many placed volumes to be traced.";
    MESH_TOO_FINE = "mesh-too-fine", "The step of a mesh is so small that the mesh would need too many samples.";
    MESH_TOO_COARSE = "mesh-too-coarse", "A body has parts that are thinner than the step of its mesh, so they may be missing.";
    MESH_EMPTY = "mesh-empty", "A body has no volume that could be meshed.";
    MESH_CLIPPED = "mesh-clipped", "A body reaches beyond the box that is meshed, and is cut off there.";
    MESH_ONE_CELL_DEEP = "mesh-one-cell-deep", "A planar 2D array has no depth, so its mesh is made one cell deep.";
}
