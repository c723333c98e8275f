//! Keeps the graphics driver quiet on a Linux machine that has no desktop session.

/// Stops the Wayland library from printing an error about `XDG_RUNTIME_DIR`.
///
/// Mesa looks for a Wayland display even if nothing is shown on a screen. Without that variable the
/// library complains, unless the display is given as an absolute path. So this function names a
/// path at which there is no display.
#[allow(unsafe_code, reason = "the driver can be told only through the environment")]
pub fn hide_missing_session() {
    let is_absolute = |name: &str| {
        std::env::var_os(name).is_some_and(|value| std::path::Path::new(&value).is_absolute())
    };
    let thread_count = std::fs::read_dir("/proc/self/task").map(Iterator::count);
    if matches!(thread_count, Ok(1))
        && !is_absolute("XDG_RUNTIME_DIR")
        && !is_absolute("WAYLAND_DISPLAY")
    {
        // SAFETY: The process has only this thread, so nothing else is reading the environment.
        unsafe { std::env::set_var("WAYLAND_DISPLAY", "/dev/null") };
    }
}
