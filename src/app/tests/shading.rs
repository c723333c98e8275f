//! How the 3D view shades faces and edges.
