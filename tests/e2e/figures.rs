//! The figures of `geomf render`.
