//! The panels around the editor and the views.

pub mod badge;
pub mod bars;
mod clearances;
pub mod comparison;
mod electrodes;
mod field;
mod field_line;
mod field_plot;
mod find;
mod legend;
mod links;
mod menus;
mod parameters;
mod plot;
mod probe_tab;
mod problems;
mod side;
mod status;
mod text;
mod transform;
mod views;
mod volume_details;
mod volumes;

pub use find::FindMode;
pub use menus::MenuBar;
pub use side::SidePanel;
pub use status::{StatusPanel, StatusTab};
pub use text::TextPanel;
pub use views::ViewPanel;
