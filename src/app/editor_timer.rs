//! Lets the benchmarks type into the editor. It does what the window does, without any graphics.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{Context, Event, RawInput, Rect, pos2};

use super::editor::Editor;
use super::state::Workspace;
use super::state::buffer::Selection;

/// An editor and its workspace, with no window.
pub struct EditorTimer {
    context: Context,
    workspace: Workspace,
    editor: Editor,
}

impl EditorTimer {
    /// Opens a file with Live on, and puts the cursor at the end of a line. Lines count from 0.
    pub fn new(path: &Path, line: usize) -> Self {
        let mut workspace = Workspace::new(Arc::new(|| ()), 2048, Default::default());
        workspace.open(path);
        if let Some(document) = workspace.tabs.current_mut() {
            document.buffer.select(Selection::at(document.buffer.position(line, usize::MAX)));
            document.reveal_cursor = true;
            document.wants_focus = true;
        }
        let context = Context::default();
        super::theme::install(&context);
        let mut timer = Self { context, workspace, editor: Editor::default() };
        // The focus and the scroll position take a few frames to settle.
        for _ in 0..3 {
            timer.frame(None);
        }
        timer
    }

    /// Does everything that the window's thread does for the editor in one frame, including the
    /// tessellation. `typed` is the text that is typed in this frame.
    pub fn frame(&mut self, typed: Option<&str>) {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(680.0, 900.0))),
            events: typed.map(|text| Event::Text(text.to_owned())).into_iter().collect(),
            ..RawInput::default()
        };
        let mut output = self.context.run_ui(input, |ui| {
            self.workspace.update();
            self.editor.show(ui, &mut self.workspace, None, true);
            self.workspace.start_due_work();
        });
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
    }

    /// Whether any background job is running or due.
    pub fn is_working(&self) -> bool {
        self.workspace.is_working()
    }

    /// Returns the length of the text in characters.
    pub fn characters(&self) -> usize {
        self.workspace.tabs.current().map_or(0, |document| document.buffer.text().len_chars())
    }
}
