//! Hears of the graphics device's troubles, on which wgpu would otherwise panic.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use eframe::{egui, wgpu};

#[derive(Clone, Default)]
pub struct GraphicsWatch(Arc<Mutex<Troubles>>);

#[derive(Default)]
struct Troubles {
    loss: Option<String>,
    error: Option<String>,
    /// One failed call fails all that depend on it, so only the first is told.
    had_error: bool,
}

impl GraphicsWatch {
    fn troubles(&self) -> MutexGuard<'_, Troubles> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn watch(&self, device: &wgpu::Device, window: &egui::Context) {
        let (watch, context) = (self.clone(), window.clone());
        device.set_device_lost_callback(move |reason, message| {
            watch.troubles().loss =
                Some(if message.is_empty() { format!("{reason:?}") } else { message });
            context.request_repaint();
        });
        let watch = self.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            let mut troubles = watch.troubles();
            if !std::mem::replace(&mut troubles.had_error, true) {
                troubles.error =
                    Some(error.to_string().split_whitespace().collect::<Vec<_>>().join(" "));
            }
        }));
    }

    pub fn loss(&self) -> Option<String> {
        self.troubles().loss.clone()
    }

    pub fn take_error(&self) -> Option<String> {
        self.troubles().error.take()
    }
}
