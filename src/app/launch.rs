//! Opens the window, and says why if that fails or if it goes away by itself.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui;

use super::App;
use super::graphics_watch::GraphicsWatch;
use super::state::settings::Home;
use crate::model::CompileOptions;
use crate::source::Diagnostic;

/// How often the program has started itself again, and why it last did.
const RESTARTS: &str = "GEOMF_RESTARTS";
const FAULT: &str = "GEOMF_FAULT";
const MOST_RESTARTS: u32 = 3;
const KEPT: &str = "unsaved text is offered at the next start";
const WAY_ON: &str = "the commands of `geomf --help` work without a window";

pub fn run(file: Option<PathBuf>, compile: CompileOptions) -> Result<(), Diagnostic> {
    let has_console = leave_own_console();
    let outcome = open_window(file, compile);
    if let (Err(error), false) = (&outcome, has_console) {
        let message = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
        message.set_title("geomf").set_description(error.to_string()).show();
    }
    outcome
}

fn open_window(file: Option<PathBuf>, compile: CompileOptions) -> Result<(), Diagnostic> {
    let (home, watch) = (Home::of_user(), GraphicsWatch::default());
    let restarts: u32 =
        std::env::var(RESTARTS).ok().and_then(|count| count.parse().ok()).unwrap_or(0);
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/geomf.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("geomf")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size(home.settings.stored.window)
        .with_min_inner_size([900.0, 560.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let (last_panic, mut was_open) = (record_panics(), false);
    let create = |context: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, _> {
        let mut app = App::new(context, file.as_deref(), compile, home, watch.clone())?;
        if let Ok(fault) = std::env::var(FAULT) {
            app.workspace
                .say(Diagnostic::warning(format!("geomf has started again, since {fault}")));
        }
        was_open = true;
        Ok(Box::new(app))
    };
    let outcome =
        catch_unwind(AssertUnwindSafe(|| eframe::run_native("geomf", options, Box::new(create))));
    drop(std::panic::take_hook());
    let panic = || last_panic.lock().unwrap_or_else(PoisonError::into_inner).clone();
    // Drawing on a lost device panics, and may do so before wgpu has told of the loss.
    let fault = match (watch.loss(), &outcome) {
        (Some(cause), _) => Some(format!("the graphics device was lost ({cause})")),
        (None, Err(_)) => Some(format!("the graphics device or geomf itself failed ({})", panic())),
        (None, Ok(result)) => {
            result.as_ref().err().map(|error| format!("the window was lost ({error})"))
        }
    };
    match (outcome, fault.filter(|_| was_open)) {
        (_, Some(fault)) if restarts < MOST_RESTARTS => restart(restarts + 1, &fault),
        (_, Some(fault)) => Err(Diagnostic::error(fault).with_hint(KEPT)),
        (Ok(Ok(())), _) => Ok(()),
        (Ok(Err(eframe::Error::Wgpu(_))), _) => Err(cannot_open(
            "there is no usable graphics adapter",
            "on Debian, install mesa-vulkan-drivers and libvulkan1",
        )),
        (Ok(Err(error)), _) => {
            // winit puts the place in its own source first.
            let cause = error.to_string();
            Err(cannot_open(
                cause.rsplit(": ").next().unwrap_or_default(),
                "it needs a display: over ssh, use `ssh -X`",
            ))
        }
        (Err(_), _) => Err(cannot_open(
            &panic(),
            "on Debian it needs libxkbcommon-x11-0, libxcursor1 and libxi6",
        )),
    }
}

fn cannot_open(cause: &str, remedy: &str) -> Diagnostic {
    Diagnostic::error(format!("the window cannot be opened: {cause}"))
        .with_hint(format!("{remedy}; {WAY_ON}"))
}

/// A panic on this thread is told in our own words, unless a backtrace is asked for.
fn record_panics() -> Arc<Mutex<String>> {
    let (last, usual, window) =
        (Arc::new(Mutex::default()), std::panic::take_hook(), std::thread::current().id());
    let shared = last.clone();
    std::panic::set_hook(Box::new(move |panic| {
        let is_ours = std::thread::current().id() == window;
        if is_ours {
            *shared.lock().unwrap_or_else(PoisonError::into_inner) =
                panic.payload_as_str().unwrap_or("unknown").to_owned();
        }
        if !is_ours || std::env::var_os("RUST_BACKTRACE").is_some_and(|wanted| wanted != "0") {
            usual(panic);
        }
    }));
    last
}

/// A new process is the one sure way to a new device. It finds the unsaved text as after a crash.
fn restart(count: u32, fault: &str) -> Result<(), Diagnostic> {
    let mut again = std::process::Command::new(std::env::current_exe()?);
    again.args(std::env::args_os().skip(1)).env(RESTARTS, count.to_string()).env(FAULT, fault);
    let went_on = again.status().is_ok_and(|status| status.success());
    went_on.then_some(()).ok_or_else(|| Diagnostic::error(fault).with_hint(KEPT))
}

/// Started from Explorer, a console program is given a console of its own, which would stand behind
/// the window. In a terminal it shares one, and keeps it. Says whether there is one left.
#[cfg(windows)]
fn leave_own_console() -> bool {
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
fn leave_own_console() -> bool {
    true
}
