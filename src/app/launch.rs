//! Opens the window, and explains why if that fails. If an open window fails, the program starts
//! again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui;

use super::App;
use super::graphics_watch::GraphicsWatch;
use super::state::settings::Home;
use super::state::status_log::Lifetime;
use crate::base::{Diagnostic, codes};
use crate::model::CompileOptions;

/// The environment variable that tells a new process how many restarts there have been.
const RESTARTS_VARIABLE: &str = "GEOMF_RESTARTS";
/// The environment variable that tells a new process why it was started.
const FAULT_VARIABLE: &str = "GEOMF_FAULT";
const MAX_RESTARTS: u32 = 3;

/// How eframe's event loop has ended. The outer error is a panic.
type LoopOutcome = std::thread::Result<eframe::Result>;

/// Opens the window, and returns when the user has closed it. Without a file, it shows an example.
pub fn run(file: Option<PathBuf>, options: CompileOptions) -> Result<(), Diagnostic> {
    let has_console = close_own_console();
    let outcome = run_window(file, options);
    if !has_console && let Err(error) = &outcome {
        let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
        dialog.set_title("geomf").set_description(error.to_string()).show();
    }
    outcome
}

fn run_window(file: Option<PathBuf>, options: CompileOptions) -> Result<(), Diagnostic> {
    let home = Home::of_user();
    let graphics = GraphicsWatch::default();
    let native_options = native_options(home.settings.stored.window);
    let last_panic = record_panics();
    let mut was_open = false;
    let create = |context: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, _> {
        let mut app = App::new(context, file.as_deref(), options, home, graphics.clone())?;
        if let Ok(fault) = std::env::var(FAULT_VARIABLE) {
            let message = format!("geomf has started again, because {fault}");
            let warning = Diagnostic::warning(codes::WINDOW_FAILED, message);
            app.workspace.status.add(warning, Lifetime::UntilDismissed);
        }
        was_open = true;
        Ok(Box::new(app))
    };
    let event_loop = || eframe::run_native("geomf", native_options, Box::new(create));
    let outcome = catch_unwind(AssertUnwindSafe(event_loop));
    // Taking the hook of `record_panics` puts the default one back.
    let _ = std::panic::take_hook();
    let panic_message = last_panic.lock().unwrap_or_else(PoisonError::into_inner).clone();

    if !was_open {
        return explain_failure_to_open(outcome, &panic_message);
    }
    match fault_of_open_window(outcome, graphics.loss(), &panic_message) {
        Some(fault) => restart(&fault),
        None => Ok(()),
    }
}

fn native_options(window_size: [f32; 2]) -> eframe::NativeOptions {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/geomf.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("geomf")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size(window_size)
        .with_min_inner_size([900.0, 560.0]);
    eframe::NativeOptions { viewport, ..Default::default() }
}

/// Returns what ended a window that had opened, or `None` if it closed normally.
fn fault_of_open_window(
    outcome: LoopOutcome,
    device_loss: Option<String>,
    panic_message: &str,
) -> Option<String> {
    if let Some(cause) = device_loss {
        return Some(format!("the graphics device was lost ({cause})"));
    }
    match outcome {
        Ok(Ok(())) => None,
        Ok(Err(error)) => Some(format!("the window was lost ({error})")),
        // Drawing on a lost device panics, and may do so before wgpu has reported the loss.
        Err(_) => Some(format!("the graphics device or geomf itself failed ({panic_message})")),
    }
}

fn explain_failure_to_open(outcome: LoopOutcome, panic_message: &str) -> Result<(), Diagnostic> {
    match outcome {
        Ok(Ok(())) => Ok(()),
        Ok(Err(eframe::Error::Wgpu(_))) => Err(cannot_open(
            "there is no usable graphics adapter",
            "on Debian, install mesa-vulkan-drivers and libvulkan1",
        )),
        Ok(Err(error)) => {
            // winit's message begins with a place in its own source code, which is left out here.
            let message = error.to_string();
            let cause = message.rsplit(": ").next().unwrap_or_default();
            Err(cannot_open(cause, "it needs a display: over ssh, use `ssh -X`"))
        }
        Err(_) => Err(cannot_open(
            panic_message,
            "on Debian it needs libxkbcommon-x11-0, libxcursor1 and libxi6",
        )),
    }
}

fn cannot_open(cause: &str, hint: &str) -> Diagnostic {
    Diagnostic::error(codes::WINDOW_FAILED, format!("the window cannot be opened: {cause}"))
        .with_hint(hint)
        .with_command_hint(format!("{hint}; the commands of `geomf --help` work without a window"))
}

/// Installs a panic hook, and returns the string in which it records the last panic on this thread.
///
/// Such a panic is reported as a diagnostic, so Rust prints it only if a backtrace is asked for.
fn record_panics() -> Arc<Mutex<String>> {
    let last_panic = Arc::new(Mutex::default());
    let recorded = last_panic.clone();
    let previous_hook = std::panic::take_hook();
    let window_thread = std::thread::current().id();
    std::panic::set_hook(Box::new(move |panic| {
        let is_on_window_thread = std::thread::current().id() == window_thread;
        if is_on_window_thread {
            let message = panic.payload_as_str().unwrap_or("unknown").to_owned();
            *recorded.lock().unwrap_or_else(PoisonError::into_inner) = message;
        }
        let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
        if !is_on_window_thread || wants_backtrace {
            previous_hook(panic);
        }
    }));
    last_panic
}

/// Runs the program again and waits for it, unless it has been restarted too often already.
///
/// A new process is the only sure way to get a new graphics device. That process finds the unsaved
/// text, as it would after a crash.
fn restart(fault: &str) -> Result<(), Diagnostic> {
    let restarts: u32 =
        std::env::var(RESTARTS_VARIABLE).ok().and_then(|count| count.parse().ok()).unwrap_or(0);
    if restarts < MAX_RESTARTS {
        let status = std::process::Command::new(std::env::current_exe()?)
            .args(std::env::args_os().skip(1))
            .env(RESTARTS_VARIABLE, (restarts + 1).to_string())
            .env(FAULT_VARIABLE, fault)
            .status();
        if status.is_ok_and(|status| status.success()) {
            return Ok(());
        }
    }
    Err(Diagnostic::error(codes::WINDOW_FAILED, fault)
        .with_hint("unsaved text is offered at the next start"))
}

/// Closes the console if no other process uses it. Returns whether a console is left.
///
/// A console program that is started from Explorer gets a console of its own, which would stand
/// behind the window. One that is started in a terminal shares that console, and keeps it.
#[cfg(windows)]
#[allow(unsafe_code, reason = "Windows has no safe call for this")]
fn close_own_console() -> bool {
    use windows_sys::Win32::System::Console as console;
    let mut processes = [0; 2];
    // SAFETY: the list has the length that is given, and nothing holds the console's handles yet.
    unsafe {
        let count = console::GetConsoleProcessList(processes.as_mut_ptr(), 2);
        if count == 1 && console::FreeConsole() != 0 {
            for stream in
                [console::STD_INPUT_HANDLE, console::STD_OUTPUT_HANDLE, console::STD_ERROR_HANDLE]
            {
                console::SetStdHandle(stream, std::ptr::null_mut());
            }
        }
        count > 1
    }
}

#[cfg(not(windows))]
fn close_own_console() -> bool {
    true
}
