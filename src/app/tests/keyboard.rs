//! Working without the mouse: the palette, the menus, the tabs and the help.
