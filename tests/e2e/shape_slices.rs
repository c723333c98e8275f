//! Slices that are drawn from the exact shapes.
