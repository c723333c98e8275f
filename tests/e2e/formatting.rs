//! `geomf fmt`.
