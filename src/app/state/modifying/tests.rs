//! Draws and drags in random files, and compares the points with the distance from the gesture.

use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::*;
use crate::app::state::buffer::Selection;
use crate::array::Array;
use crate::engine::tests::voxelizers::config;
use crate::ide::picture::{Form, HandleKind};
use crate::model::CompileOptions;

const SIZE: u32 = 21;
const DRAWN_ELECTRODE: f64 = 7.0;

/// A file with nested transforms, and a cursor in the innermost.
#[derive(Clone, Debug)]
struct File {
    is_script: bool,
    is_flat: bool,
    cell: [f64; 3],
    mirror: [bool; 3],
    unit: &'static str,
    surface: &'static str,
    transforms: Vec<String>,
}

/// A gesture in the indices of the array. Each point is along the two axes of the slice.
#[derive(Clone, Debug)]
struct Gesture {
    form: Form,
    across: usize,
    layer: i32,
    points: Vec<[i32; 2]>,
    /// With a revolution, its axis is the slice's first, and passes through this index of the second.
    depth_choice: DepthChoice,
    revolution_at: i32,
    /// How far the first point is dragged afterwards.
    drag: [i32; 2],
}

impl File {
    /// Returns the text before the cursor, and the text after it.
    fn texts(&self) -> [String; 2] {
        let Self { cell: [dx, dy, dz], unit, surface, .. } = self;
        let nz = if self.is_flat { 1 } else { SIZE };
        let mirror: String =
            "xyz".chars().zip(self.mirror).filter(|(_, on)| *on).map(|(axis, _)| axis).collect();
        let mirror = if mirror.is_empty() { "none" } else { &mirror };
        let heading = if self.is_script { "local n = 1 -- µm\n" } else { "; µm\n" };
        let definition = format!(
            "pa_define({SIZE}, {SIZE}, {nz}, 'planar', '{mirror}', 'electric', 100, {dx}, {dy}, {dz}, '{unit}', '{surface}')\n"
        );
        let opening: String =
            self.transforms.iter().map(|transform| format!("{transform} {{\n")).collect();
        [format!("{heading}{definition}{opening}"), "\n}".repeat(self.transforms.len())]
    }
}

impl Gesture {
    fn axes(&self) -> [usize; 2] {
        [(self.across + 1) % 3, (self.across + 2) % 3]
    }

    fn position(&self, point: [i32; 2], cell: Vector) -> Vector {
        let mut indices = Vector::repeat(self.layer.into());
        for (axis, index) in self.axes().into_iter().zip(point) {
            indices[axis] = index.into();
        }
        indices.component_mul(&cell)
    }

    /// Returns the distance of a position from the drawn solid, which is negative inside it.
    fn distance(&self, position: Vector, cell: Vector, depth: f64) -> f64 {
        let [_, radial] = self.axes();
        let height = position[self.across] - f64::from(self.layer) * cell[self.across];
        let in_plane = |radial_position: f64| {
            let mut point = position - Vector::ith(self.across, height);
            point[radial] = radial_position;
            self.flat_distance(point, cell)
        };
        match self.depth_choice {
            DepthChoice::Through => in_plane(position[radial]),
            DepthChoice::Depth => in_plane(position[radial]).max(height.abs() - depth / 2.0),
            DepthChoice::Revolve(_) => {
                let axis = f64::from(self.revolution_at) * cell[radial];
                let radius = height.hypot(position[radial] - axis);
                in_plane(axis + radius).min(in_plane(axis - radius))
            }
        }
    }

    fn flat_distance(&self, point: Vector, cell: Vector) -> f64 {
        let corners: Vec<Vector> =
            self.points.iter().map(|corner| self.position(*corner, cell)).collect();
        match self.form {
            Form::Circle => (point - corners[0]).norm() - (corners[1] - corners[0]).norm(),
            Form::Box => {
                let beyond = (point - (corners[0] + corners[1]) / 2.0).abs()
                    - (corners[1] - corners[0]).abs() / 2.0;
                self.axes().map(|axis| beyond[axis]).into_iter().fold(f64::MIN, f64::max)
            }
            Form::Polygon | Form::Line => {
                let edges = (0..corners.len())
                    .map(|index| (corners[index], corners[(index + 1) % corners.len()]));
                let to_edge = |(from, to): (Vector, Vector)| {
                    let share = ((point - from).dot(&(to - from)) / (to - from).norm_squared())
                        .clamp(0.0, 1.0);
                    (point - from.lerp(&to, share)).norm()
                };
                let side = |(from, to): (Vector, Vector)| {
                    (to - from).cross(&(point - from))[self.across].signum()
                };
                let is_inside =
                    corners.len() == 3 && edges.clone().map(side).sum::<f64>().abs() == 3.0;
                let distance = edges.map(to_edge).fold(f64::MAX, f64::min);
                if is_inside { -distance } else { distance }
            }
        }
    }
}

struct Desk {
    workspace: Workspace,
    modifying: Modifying,
}

impl Desk {
    fn with(before: &str, after: &str) -> Self {
        let options = CompileOptions { keeps_calls: true, ..Default::default() };
        let mut workspace = Workspace::new(Arc::new(|| ()), 2048, options);
        let path = workspace.tabs.add_untitled(&format!("{before}{after}"));
        workspace.open(&path);
        workspace.tabs.current_mut().unwrap().buffer.select(Selection::at(before.chars().count()));
        let mut desk = Self { workspace, modifying: Modifying::default() };
        desk.settle();
        desk
    }

    fn settle(&mut self) {
        let start = Instant::now();
        let mut idle_rounds = 0;
        while idle_rounds < 2 {
            assert!(start.elapsed() < Duration::from_secs(60), "it never came to rest");
            self.workspace.update();
            self.modifying.update(&mut self.workspace);
            let is_working = self.workspace.activity().is_some() || self.modifying.is_working();
            idle_rounds = if is_working { 0 } else { idle_rounds + 1 };
            std::thread::sleep(Duration::from_millis(1));
        }
        assert_eq!(self.workspace.array.freshness().label(), "Current", "{}", self.text());
    }

    fn text(&self) -> String {
        self.workspace.tabs.current().unwrap().buffer.text().to_string()
    }

    fn array(&self) -> &Array {
        self.workspace.array.snapshot().unwrap().array()
    }

    /// Aims a little beside a grid point, as a hand does.
    fn aim(&self, gesture: &Gesture, point: [i32; 2], cell: Vector) -> Aim {
        let mut position = gesture.position(point, cell);
        position[gesture.axes()[0]] += 0.04 * cell.min();
        let lattice = Lattice::of(self.workspace.inspection.display().unwrap());
        Aim {
            across: gesture.across,
            position,
            pixel: cell / 20.0,
            lattice,
            is_free: false,
            is_straight: false,
        }
    }

    /// Checks every point that is clearly inside the gesture or clearly outside it. For a box, that is
    /// every point.
    #[track_caller]
    fn check_points(&self, file: &File, gesture: &Gesture) {
        let cell = Vector::from(file.cell);
        let is_exact = gesture.form == Form::Box
            && !matches!(gesture.depth_choice, DepthChoice::Revolve(_))
            && file.surface != "fractional";
        let (inside, outside) =
            if is_exact { (1e-9, 1e-9) } else { (-0.1 * cell.max(), 1.1 * cell.max()) };
        let [nx, ny, nz] = self.array().grid().size;
        for index in 0..nx * ny * nz {
            let indices = [index % nx, index / nx % ny, index / nx / ny];
            let position = Vector::from(indices.map(f64::from)).component_mul(&cell);
            let images = (0..8).map(|signs: usize| {
                Vector::from_fn(|axis, _| {
                    if file.mirror[axis] && signs >> axis & 1 == 1 {
                        -position[axis]
                    } else {
                        position[axis]
                    }
                })
            });
            let depth = self.modifying.tool.depth;
            let distance =
                images.map(|image| gesture.distance(image, cell, depth)).fold(f64::MAX, f64::min);
            let point = self.array().point(indices);
            let is_metal = point.electrode && point.potential == DRAWN_ELECTRODE;
            assert!(
                if is_metal { distance <= outside } else { distance > inside },
                "point {indices:?} is {distance} mm from the gesture, in\n{}",
                self.text()
            );
        }
    }
}

fn transform() -> impl Strategy<Value = String> {
    let offset = || (-40..40).prop_map(|tenths| f64::from(tenths) / 10.0);
    let angle = || prop::sample::select(vec![0, 0, 0, 90, -90, 180, 30, 17]);
    let scale = || prop::sample::select(vec![1.0, 1.0, 2.0, 0.1, 3.0, -1.0]);
    prop_oneof![
        6 => ([offset(), offset(), offset()], scale(), [angle(), angle(), angle()])
            .prop_map(|([x, y, z], scale, [az, el, rt])| format!("locate({x}, {y}, {z}, {scale}, {az}, {el}, {rt})")),
        1 => [scale(), scale(), scale()].prop_map(|[x, y, z]| format!("scale({x}, {y}, {z})")),
    ]
}

fn file() -> impl Strategy<Value = File> {
    let cell = || prop::sample::select(vec![1.0, 0.5, 0.3]);
    let cells = prop_oneof![
        (cell()).prop_map(|cell| [cell; 3]),
        Just([0.0625; 3]),
        [cell(), cell(), cell()]
    ];
    let unit = prop::sample::select(vec!["mm", "gu"]);
    let surface = prop::sample::select(vec!["none", "auto", "fractional"]);
    (
        any::<[bool; 2]>(),
        cells,
        any::<[bool; 3]>(),
        unit,
        surface,
        prop::collection::vec(transform(), 0..4),
    )
        .prop_map(|([is_script, is_flat], cell, mut mirror, unit, surface, transforms)| {
            mirror[2] &= !is_flat;
            File { is_script, is_flat, cell, mirror, unit, surface, transforms }
        })
}

fn gesture(file: &File) -> impl Strategy<Value = Gesture> + use<> {
    let File { is_flat, mirror, .. } = *file;
    let form =
        prop::sample::select(vec![Form::Box, Form::Box, Form::Circle, Form::Polygon, Form::Line]);
    let signs = [prop::bool::ANY; 3];
    (form, 0..3usize, 0..3usize, [-3..9, -3..9, 0..12], [4..9, 4..9], [-2..3, -2..3], signs, 0..12)
        .prop_map(
            move |(
                form,
                across,
                depth,
                [u, v, layer],
                [width, height],
                drag,
                signs,
                revolution_at,
            )| {
                let (across, depth, layer) =
                    if is_flat { (2, 0, 0) } else { (across, depth, layer) };
                let axes = [(across + 1) % 3, (across + 2) % 3, across];
                let [su, sv, sw] =
                    axes.map(|axis| if mirror[axis] && signs[axis] { -1 } else { 1 });
                let points = match form {
                    Form::Circle => vec![[u + 3, v + 3], [u + 3 + width, v + 3]],
                    Form::Polygon => vec![[u, v], [u + 2 * width, v + 1], [u + 2, v + 2 * height]],
                    Form::Box | Form::Line => vec![[u, v], [u + width, v + height]],
                };
                Gesture {
                    form,
                    across,
                    layer: sw * layer,
                    points: points.into_iter().map(|[u, v]| [su * u, sv * v]).collect(),
                    depth_choice: [
                        DepthChoice::Through,
                        DepthChoice::Depth,
                        DepthChoice::Revolve(axes[0]),
                    ][depth],
                    revolution_at: sv * revolution_at,
                    drag,
                }
            },
        )
}

/// Whether the first point has a handle of its own before the drag and after it. A shape that meets
/// a mirror plane or its own axis is trimmed or doubled, and a line may be written as a band.
fn can_be_dragged(file: &File, gesture: &Gesture) -> bool {
    let is_clear_of = |side: usize, line: i32| {
        let mut offsets = gesture.points.iter().map(|point| point[side] - line);
        offsets.clone().all(|offset| offset > 2) || offsets.all(|offset| offset < -2)
    };
    let is_revolved = matches!(gesture.depth_choice, DepthChoice::Revolve(_));
    let is_clear_of_mirrors =
        (0..2).all(|side| !file.mirror[gesture.axes()[side]] || is_clear_of(side, 0));
    let has_ring_images =
        is_revolved && (file.mirror[gesture.across] || file.mirror[gesture.axes()[1]]);
    gesture.form != Form::Line
        && is_clear_of_mirrors
        && !has_ring_images
        && (!is_revolved || is_clear_of(1, gesture.revolution_at))
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn the_metal_lands_where_the_pointer_was_and_one_undo_takes_it_back(
        (file, mut gesture) in file().prop_flat_map(|file| (Just(file.clone()), gesture(&file)))
    ) {
        let [before, after] = file.texts();
        let cell = Vector::from(file.cell);
        let mut desk = Desk::with(&before, &after);
        let original = desk.text();
        desk.modifying.set_drawing(true);
        let tool = &mut desk.modifying.tool;
        tool.form = gesture.form;
        tool.electrode = DRAWN_ELECTRODE;
        tool.is_flat = file.is_flat;
        tool.depth_choice = gesture.depth_choice;
        tool.depth = 4.0 * cell[gesture.across];
        let crosshair = gesture.position([0, gesture.revolution_at], cell);
        let closing = gesture.points.first().filter(|_| gesture.form == Form::Polygon);
        for point in gesture.points.iter().chain(closing) {
            let aim = desk.aim(&gesture, *point, cell);
            desk.modifying.add_point(&aim, crosshair);
        }
        desk.settle();
        if gesture.form == Form::Circle {
            // The radius snaps to the finer of the slice's two cell sizes.
            prop_assume!(gesture.axes().iter().all(|axis| cell[*axis] >= cell[gesture.axes()[0]]));
        }
        let drawn = desk.text();
        prop_assert!(drawn.starts_with(&before) && drawn.trim_end().ends_with(after.trim_end()), "{drawn}");
        desk.check_points(&file, &gesture);

        if can_be_dragged(&file, &gesture) && gesture.drag != [0, 0] {
            let start = gesture.points[0];
            let from = desk.aim(&gesture, start, cell);
            desk.modifying.set_drawing(false);
            desk.modifying.near = from.position;
            desk.settle();
            let shape = desk.modifying.handles().unwrap().clone();
            let is_grabbed = |handle: &&Handle| handle.kind <= HandleKind::Centre && from.distance_to(handle.position) < 3.0;
            let handle = shape.in_slices[gesture.across].iter().find(is_grabbed);
            prop_assert!(handle.is_some(), "no handle at the first point in\n{drawn}");
            desk.modifying.begin_drag(handle.unwrap(), &from, &desk.workspace);
            let end = [0, 1].map(|side| start[side] + gesture.drag[side]);
            for point in [[start[0] + 5, start[1]], end] {
                let aim = desk.aim(&gesture, point, cell);
                desk.modifying.drag_to(&aim, &mut desk.workspace);
            }
            desk.modifying.end_drag();
            desk.settle();
            let moved_count = if gesture.form == Form::Circle { 2 } else { 1 };
            for point in &mut gesture.points[..moved_count] {
                *point = [0, 1].map(|side| point[side] + gesture.drag[side]);
            }
            desk.check_points(&file, &gesture);
            let without_numbers = |text: &str| text.replace(|letter: char| letter.is_ascii_digit() || ".-".contains(letter), "");
            prop_assert_eq!(without_numbers(&desk.text()), without_numbers(&drawn));
            prop_assert!(desk.text().starts_with(&drawn[..shape.call.start]) && desk.text().ends_with(&drawn[shape.call.end..]));
            desk.workspace.undo(true);
            prop_assert_eq!(desk.text(), drawn);
        }
        desk.workspace.undo(true);
        prop_assert_eq!(desk.text(), original);
    }
}
