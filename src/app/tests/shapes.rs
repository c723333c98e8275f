//! Slices from the exact shapes, selecting in the views, and saved images.

use super::*;

/// A plate with a face between the points, and a foil that is far thinner than a pixel.
const FOIL: &str = "pa_define(21,21,21,p,surface=fractional)
e(1){box3d(2.4,2,2,6,18,18)}
e(2){box3d(12.5,2,2,12.501,18,18)}";

impl Window {
    /// Saves an image of this size, and returns the file's path.
    fn save_image(&mut self, name: &str, [width, height]: [u32; 2], is_white: bool) -> PathBuf {
        self.menu("File", "Save Image…");
        self.enter("Image Width", &width.to_string());
        self.enter("Image Height", &height.to_string());
        if is_white {
            self.click("White background");
        }
        self.click("Choose a File…");
        self.enter("Path", self.path(name).to_str().unwrap());
        self.path(name)
    }
}

#[test]
fn each_slice_shows_the_points_or_the_shapes() {
    let mut window = Window::on(FOIL);
    let has_foil = |window: &mut Window, view| window.pixels_in(view).contains(&BLUE);
    let at = |window: &mut Window, x| window.pixel(window.in_slice(Plane::Xy, x, 7.3));
    assert!(!has_foil(&mut window, "XY slice") && !window.shows("exact shapes"));
    assert_eq!([2.2, 2.6, 6.3].map(|x| at(&mut window, x)), [EMPTY, ORANGE, ORANGE]);

    window.menu("XY menu", "Shapes in XY");
    assert!(has_foil(&mut window, "XY slice") && !has_foil(&mut window, "XZ slice"));
    assert_eq!([2.2, 2.6, 6.3].map(|x| at(&mut window, x)), [EMPTY, ORANGE, EMPTY]);
    assert!(window.shows("exact shapes"));

    // The foil has no point, but it can be clicked and hidden.
    window.click_at(window.in_slice(Plane::Xy, 12.5005, 7.3), Modifiers::NONE);
    assert!(window.shows("written by `box3d` at a.gem:3"));
    window.click("Hide 2");
    assert!(!has_foil(&mut window, "XY slice"));
}

#[test]
fn a_click_selects_and_a_double_click_moves_the_crosshair() {
    let mut window = Window::on(BALLS);
    let place = window.in_slice(Plane::Zy, 30.0, 21.0);
    window.click_at(place, Modifiers::NONE);
    assert!(window.crosshair() == [20; 3] && window.shows("written by `fill` at a.gem:3"));
    window.double_click_at(place);
    assert_eq!(window.crosshair(), [20, 21, 30]);
    window.menu("View", "Cuts Follow Clicks");
    window.click_at(window.in_slice(Plane::Zy, 22.0, 23.0), Modifiers::NONE);
    assert!(window.crosshair() == [20, 23, 22] && window.shows("written by `fill` at a.gem:4"));
}

#[test]
fn a_click_through_a_hole_in_3d_names_its_notin() {
    let mut window = Window::on(
        "pa_define(41,41,9)\ne(1){fill{within{box3d(0,0,3,40,40,5)}\nnotin{circle(20,20,9)}}}",
    );
    window.click_at(window.place("3D view", 0.53, 0.53), Modifiers::NONE);
    assert!(window.shows("cut out by `notin` at a.gem:3") && window.shows("Line 3,"));
}

#[test]
fn an_image_has_the_chosen_size_and_background() {
    let mut window = Window::on(BALLS);
    window.click("Maximise XY");
    window.click("Shapes");
    let file = fs::File::open(window.save_image("view.png", [2400, 1500], true)).unwrap();
    let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    assert_eq!([frame.width, frame.height], [2400, 1500]);
    let count = |colour: [u8; 3]| bytes.chunks(3).filter(|pixel| *pixel == colour).count() as f64;
    assert!(count([255; 3]) > 0.5 * 2400.0 * 1500.0);
    // The radii are 8 and 18.
    let share = count(ORANGE) / (count(ORANGE) + count(BLUE));
    assert!(count(BLUE) > 5e5 && (share - 64.0 / 324.0).abs() < 0.002, "{share}");
}

#[test]
fn an_svg_image_holds_the_slice_with_its_names_as_text() {
    let mut window = Window::on(&BALLS.replace("18)}}}", "18)}}} ; <outer> & co"));
    let text = fs::read_to_string(window.save_image("view.svg", [900, 700], true)).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let words: Vec<&str> = document.descendants().filter_map(|node| node.text()).collect();
    for expected in ["<outer> & co", "x (mm)", "a.gem at z = 20 mm"] {
        assert!(words.iter().any(|word| word.contains(expected)), "{expected}: {words:?}");
    }
}
