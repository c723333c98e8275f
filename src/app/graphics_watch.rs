//! Records the failures of the graphics device. Without these handlers, wgpu would panic on them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use eframe::egui_wgpu::RenderState;
use eframe::{egui, wgpu};

/// All clones share one record, because wgpu may call the handlers on any thread.
#[derive(Clone, Default)]
pub struct GraphicsWatch(Arc<Mutex<DeviceStatus>>);

#[derive(Default)]
struct DeviceStatus {
    /// Why the device was lost. A lost device cannot draw again.
    loss: Option<String>,
    /// The error that has not been shown to the user yet.
    error: Option<String>,
    /// Only the first error is shown, because one failed call makes all that depend on it fail.
    had_error: bool,
}

impl GraphicsWatch {
    fn status(&self) -> MutexGuard<'_, DeviceStatus> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Logs which adapter is in use, and installs the handlers on its device.
    pub fn watch(&self, graphics: &RenderState, window: &egui::Context) {
        let adapter = graphics.adapter.get_info();
        log::info!(
            "graphics adapter: {}, through {}, driver {} {}",
            adapter.name,
            adapter.backend,
            adapter.driver,
            adapter.driver_info
        );
        let watch = self.clone();
        let window = window.clone();
        graphics.device.set_device_lost_callback(move |reason, message| {
            log::error!("the graphics device was lost ({reason:?}): {message}");
            let cause =
                if message.is_empty() { "the driver gave no reason".to_owned() } else { message };
            watch.status().loss = Some(cause);
            window.request_repaint();
        });
        let watch = self.clone();
        graphics.device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            log::error!("graphics error: {error}");
            let mut status = watch.status();
            if !status.had_error {
                let one_line = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
                status.error = Some(one_line);
                status.had_error = true;
            }
        }));
    }

    /// Returns why the device was lost, or `None` if it still works.
    pub fn loss(&self) -> Option<String> {
        self.status().loss.clone()
    }

    /// Returns the text of the first error. Later calls return `None`.
    pub fn take_error(&self) -> Option<String> {
        self.status().error.take()
    }
}
