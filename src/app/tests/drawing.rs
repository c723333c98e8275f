//! Drawing and dragging in the picture.
