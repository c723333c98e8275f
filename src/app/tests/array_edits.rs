//! Edits of the array's points.
