//! Tests of the engine, and of the layers below it that need a reader to make their input.

mod shape_slices;
mod voxelizers;
mod voxelizers_on_volumes;
