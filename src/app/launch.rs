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

/// Counts the times that the program has started itself again.
const RESTARTS: &str = "GEOMF_RESTARTS";
const MOST_RESTARTS: u32 = 3;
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
        if restarts > 0 {
            app.workspace.say(Diagnostic::warning(
                "the graphics device was lost, so geomf has started again",
            ));
        }
        was_open = true;
        Ok(Box::new(app))
    };
    let outcome =
        catch_unwind(AssertUnwindSafe(|| eframe::run_native("geomf", options, Box::new(create))));
    drop(std::panic::take_hook());
    let panic = || last_panic.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let kept = "any unsaved text has been kept, and is offered at the next start";
    match (outcome, watch.loss()) {
        (_, Some(_)) if was_open && restarts < MOST_RESTARTS => restart(restarts + 1),
        (_, Some(cause)) => {
            Err(Diagnostic::error(format!("the graphics device was lost: {cause}")).with_hint(kept))
        }
        (Ok(Ok(())), _) => Ok(()),
        (Ok(Err(error)), _) if was_open => {
            Err(Diagnostic::error(format!("the window was lost: {error}")).with_hint(kept))
        }
        (Err(_), _) if was_open => {
            Err(Diagnostic::error(format!("a fault in geomf closed the window: {}", panic()))
                .with_hint(kept))
        }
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
fn restart(count: u32) -> Result<(), Diagnostic> {
    let mut again = std::process::Command::new(std::env::current_exe()?);
    let status =
        again.args(std::env::args_os().skip(1)).env(RESTARTS, count.to_string()).status()?;
    status.success().then_some(()).ok_or_else(|| {
        Diagnostic::error("geomf could not go on after its graphics device was lost")
    })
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
