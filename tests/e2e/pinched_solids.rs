//! TITLE
