//! The legend, and going to an electrode or to the place of a warning.
