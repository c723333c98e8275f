//! Lets the benchmarks type into the editor, as the window does but with no graphics.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{Context, Event, RawInput, Rect, pos2};

use super::editor::Editor;
use super::state::Workspace;
use super::state::buffer::Selection;

pub struct EditorTimer {
    context: Context,
    workspace: Workspace,
    editor: Editor,
}

impl EditorTimer {
    /// With the cursor at the end of a line, counted from 0, and Live on.
    pub fn new(path: &Path, line: usize) -> Self {
        let mut workspace = Workspace::new(Arc::new(|| ()), 2048, Default::default());
        workspace.open(path);
        if let Some(document) = workspace.tabs.current_mut() {
            document.buffer.select(Selection::at(document.buffer.position(line, usize::MAX)));
            (document.reveal_cursor, document.wants_focus) = (true, true);
        }
        let context = Context::default();
        super::theme::install(&context);
        let mut timer = Self { context, workspace, editor: Editor::default() };
        (0..3).for_each(|_| timer.frame(None));
        timer
    }

    /// All that the window's thread does for the text in one frame, up to the triangles.
    pub fn frame(&mut self, typed: Option<&str>) {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(680.0, 900.0))),
            events: typed.map(|text| Event::Text(text.to_owned())).into_iter().collect(),
            ..RawInput::default()
        };
        let mut output = self.context.run_ui(input, |ui| {
            self.workspace.update();
            self.editor.show(ui, &mut self.workspace, None, true);
            self.workspace.take_changes();
            self.workspace.take_choices();
        });
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
    }

    pub fn is_working(&self) -> bool {
        self.workspace.is_working()
    }

    pub fn characters(&self) -> usize {
        self.workspace.tabs.current().map_or(0, |document| document.buffer.text().len_chars())
    }
}
