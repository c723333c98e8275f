//! The panels around the editor and the views.

mod array;
mod bars;
mod electrodes;
pub mod find;
mod legend;
mod parameters;
pub mod plot;
mod probe;
pub mod status;
mod text;
mod views;
pub mod volumes;
