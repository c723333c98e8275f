//! The least distance between electrodes.
