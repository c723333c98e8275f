//! Tests of the engine, and of the layers below it that need a reader to make their input.

mod solver;
pub mod voxelizers;
pub mod voxelizers_on_volumes;
