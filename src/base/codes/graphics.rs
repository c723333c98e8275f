//! Codes for drawing with a graphics adapter.

codes! {
    "Graphics";
    NO_GRAPHICS_ADAPTER = "no-graphics-adapter", "No graphics adapter was found. The window and 3D pictures need one, which may be a software driver.";
    GRAPHICS_FAILED = "graphics-failed", "The graphics adapter or its driver reported an error.";
}
