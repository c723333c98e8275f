//! The figures of `geomf render`.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::commands::FIRST_ELECTRODE;
use crate::support::Folder;

const SECOND_ELECTRODE: [u8; 3] = [86, 180, 233];
const WHITE: [u8; 3] = [255; 3];

/// The cells cover 40 × 20 × 10 mm, starting at -0.25 mm.
const BLOCKS: &str = "pa_define(80,40,20,p,n,e,,0.5) \
    e(1){fill{within_inside_or_on{box3d(2,2,0, 10,6,3)}}} \
    e(2){fill{within_inside_or_on{box3d(20,10,2, 30,15,9)}}}";

struct Picture {
    size: [usize; 2],
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn decode(png: Vec<u8>) -> Self {
        let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let size = [frame.width as usize, frame.height as usize];
        Self { size, pixels: bytes.as_chunks().0.to_vec() }
    }

    /// Returns the first and the last column and row that have a colour.
    fn span_of(&self, colour: [u8; 3]) -> Option<[[usize; 2]; 2]> {
        let found = || (0..self.pixels.len()).filter(|index| self.pixels[*index] == colour);
        let columns = || found().map(|index| index % self.size[0]);
        let rows = || found().map(|index| index / self.size[0]);
        Some([[columns().min()?, columns().max()?], [rows().min()?, rows().max()?]])
    }
}

#[track_caller]
fn render(folder: &Folder, file: &str, options: &str) -> Picture {
    folder.run(format!("render {file} out.png {options}").trim_end()).expect(0, &[]);
    Picture::decode(folder.read("out.png"))
}

#[track_caller]
fn svg(folder: &Folder, file: &str, options: &str) -> String {
    folder.run(format!("render {file} out.svg {options}").trim_end()).expect(0, &[]);
    String::from_utf8(folder.read("out.svg")).unwrap()
}

/// Returns the texts of an SVG, which must be well-formed.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name("text"));
    elements.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

fn has(texts: &[String], wanted: &str) -> bool {
    texts.iter().any(|text| text == wanted)
}

#[test]
fn a_slice_is_centred_at_its_true_aspect_or_stretched() {
    let folder = Folder::with(&[("a.gem", BLOCKS)]);
    // The first block's cells run from 2 to 10.5 mm and from 2 to 6.5 mm, from the slice's corner.
    let centred = render(&folder, "a.gem", "--slice z=5 --pixels 160,160");
    assert_eq!(centred.size, [160, 160]);
    assert_eq!(centred.span_of(FIRST_ELECTRODE), Some([[8, 41], [94, 111]]));
    let stretched = render(&folder, "a.gem", "--slice z=5 --pixels 160,160 --stretch");
    assert_eq!(stretched.span_of(FIRST_ELECTRODE), Some([[8, 41], [108, 143]]));
    // The shape itself is a quarter of a millimetre smaller on each side.
    let exact = render(&folder, "a.gem", "--slice z=5 --pixels 160,160 --shapes");
    assert_eq!(exact.span_of(FIRST_ELECTRODE), Some([[9, 40], [95, 110]]));
}

#[test]
fn the_size_of_a_plain_slice_gives_the_plain_slice() {
    let body = "e(1){fill{within{box(2,1,6,3)}}} e(2){fill{within{sphere(9,5,2,3)}}} \
                n(3){fill{within{box(0,8,4,9)}}}";
    let field = "e(1){box(2,1,6,3)} n(function(x, y) return x*y end){box(0,4,12,9)}";
    let folder = Folder::with(&[
        ("mirrored.gem", &format!("pa_define(14,11,6,p,xyz) {body}")),
        ("round.gem", &format!("pa_define(14,11,1,c,xy) {body}")),
        ("field.gem", &format!("pa_define{{14,11,6}} {field}")),
    ]);
    for file in ["mirrored.gem", "round.gem", "field.gem"] {
        for plane in ["z=0", "z=2 --whole", "y=3 --whole", "x=3", "x=8 --whole"] {
            let plain = render(&folder, file, &format!("--slice {plane}"));
            let [width, height] = plain.size;
            let sized =
                render(&folder, file, &format!("--slice {plane} --pixels {width},{height}"));
            assert!(plain.pixels == sized.pixels, "{file} {plane}");
        }
    }
}

#[test]
fn a_foil_survives_in_empty_space_and_in_a_block() {
    let text = "pa_define(1000,1000,1,p,n) e(2){fill{within{box(500,0,999,999)}}} \
                e(1){fill{within{box(103,0,103,999)}} fill{within{box(500,707,999,707)}}}";
    let picture = render(&Folder::with(&[("a.gem", text)]), "a.gem", "--pixels 10,10");
    assert_eq!(picture.pixels[9 * 10 + 1], FIRST_ELECTRODE);
    assert_eq!(picture.pixels[2 * 10 + 8], FIRST_ELECTRODE);
    assert_eq!(picture.pixels[3 * 10 + 8], SECOND_ELECTRODE);
}

#[test]
fn a_position_names_the_nearest_layer() {
    let folder = Folder::with(&[("a.gem", BLOCKS)]);
    folder.run("render a.gem index.png --slice z=7").expect(0, &[]);
    assert_eq!(folder.run("render a.gem exact.png --slice z=3.5mm").expect(0, &[]).err, "");
    folder.run("render a.gem near.png --slice z=3.4mm").expect(0, &["z=7, at 3.5 mm"]);
    assert!(folder.read("exact.png") == folder.read("index.png"));
    assert!(folder.read("near.png") == folder.read("index.png"));
    folder.run("render a.gem a.png --slice z=10mm").expect(2, &["z is 0 to 9.5 mm"]);
    folder.run("render a.gem a.png --slice z=-1mm").expect(2, &["z is 0 to 9.5 mm"]);
    folder.run("render a.gem a.png --slice z=3.5").expect(2, &["z=12.5mm"]);
}

#[test]
fn positions_are_those_of_probe() {
    let ball = "e(1){fill{within{sphere(10,0,0,5)}}}";
    let folder = Folder::with(&[
        ("mirrored.gem", &format!("pa_define(21,11,11,p,yz) {ball}")),
        ("round.gem", &format!("pa_define(21,11,1,c,y) {ball}")),
        ("fitted.gem", "e(1){fill{within{sphere(10,0,-103,5)}}}"),
        ("flat.gem", "pa_define(21,11,1,p,y) e(1){fill{within{circle(10,0,4)}}}"),
    ]);
    // Each plane cuts a circle of radius 4 mm, and each pixel is 0.1 mm wide.
    for (file, options) in [
        ("mirrored.gem", "z=-3mm --pixels 210,210"),
        ("round.gem", "z=-3mm --pixels 210,210"),
        ("round.gem", "x=13mm --pixels 210,210"),
        ("flat.gem", "z=50mm --pixels 210,210"),
        ("fitted.gem", "z=-100mm --pixels 210,210 --spacing 1 --bounds 0,-10,-110,20,10,-90"),
    ] {
        let picture = render(&folder, file, &format!("--shapes --slice {options}"));
        assert_eq!(picture.span_of(FIRST_ELECTRODE).unwrap()[0], [65, 144], "{file} {options}");
    }
}

#[test]
fn shapes_need_no_points() {
    let between = "e(1){fill{within_inside{box3d(2,2,4.2, 8,8,4.4)}}}";
    let folder = Folder::with(&[
        ("small.gem", &format!("pa_define(11,11,11) {between}")),
        ("huge.gem", "pa_define(2000,2000,2000) e(1){fill{within{sphere(1000,1000,1000,900)}}}"),
    ]);
    let sheet = render(&folder, "small.gem", "--shapes --slice z=4.3mm --pixels 11,11");
    assert_eq!(sheet.pixels[5 * 11 + 5], FIRST_ELECTRODE);
    let ball = render(&folder, "huge.gem", "--shapes --slice z=1000mm --pixels 11,11");
    assert_eq!(ball.pixels[5 * 11 + 5], FIRST_ELECTRODE);
    folder.run("convert small.gem a.pa").expect(0, &[]);
    folder.run("render a.pa a.png --shapes").expect(2, &["only grid points"]);
}

#[test]
fn a_figure_has_the_size_asked_for_and_keeps_the_colours() {
    let folder = Folder::with(&[("a.gem", BLOCKS)]);
    for [width, height] in [[640, 480], [120, 100], [900, 130], [130, 700]] {
        let options = format!("--axes --slice z=5 --pixels {width},{height}");
        let picture = render(&folder, "a.gem", &options);
        assert_eq!(picture.size, [width, height]);
        assert_eq!(picture.pixels[0], WHITE);
        assert!([FIRST_ELECTRODE, SECOND_ELECTRODE].iter().all(|c| picture.pixels.contains(c)));
    }
}

#[test]
fn absurd_sizes_are_refused() {
    let folder = Folder::with(&[("a.gem", BLOCKS)]);
    for size in ["0,100", "100000,100000", "60000,60000", "-5,5", "1e3,5", "100", "5,5,5"] {
        folder.run(&format!("render a.gem a.png --pixels {size}")).expect(2, &["pixels"]);
    }
    folder.run("render a.gem a.svg --pixels 20,20").expect(2, &["no room for a figure"]);
    folder.run("render a.gem a.jpg").expect(2, &[".png or .svg"]);
    assert!(!folder.path("a.png").exists() && !folder.path("a.svg").exists());
    assert_eq!(render(&folder, "a.gem", "--pixels 1,1").size, [1, 1]);
}

#[test]
fn the_ticks_of_an_svg_measure_its_slice() {
    let folder = Folder::with(&[("a.gem", BLOCKS)]);
    let text = svg(&folder, "a.gem", "--shapes --slice z=8mm --pixels 600,400");
    let document = roxmltree::Document::parse(&text).unwrap();
    let x_of = |node: roxmltree::Node<'_, '_>| node.attribute("x").unwrap().parse::<f64>().unwrap();
    let image = document.descendants().find(|node| node.has_tag_name("image")).unwrap();
    let link = image.attribute(("http://www.w3.org/1999/xlink", "href")).unwrap();
    let slice = Picture::decode(BASE64_STANDARD.decode(link.split_once(',').unwrap().1).unwrap());
    let [first, last] = slice.span_of(SECOND_ELECTRODE).unwrap()[0];
    for (label, column) in [("20", first), ("30", last + 1)] {
        let mut texts = document.descendants().filter(|node| node.has_tag_name("text"));
        let tick = texts.find(|node| node.text() == Some(label)).unwrap();
        assert!((x_of(tick) - x_of(image) - column as f64).abs() <= 0.51, "{label}");
    }
    // The first electrode is not in this plane.
    let texts = texts(&text);
    assert!(["a.gem, z = 8 mm", "x (mm)", "y (mm)", "2"].iter().all(|text| has(&texts, text)));
    assert!(!has(&texts, "1"));
}

#[test]
fn a_legend_gives_volts_and_names_and_is_cut_short() {
    let many: String =
        (1..=200).map(|n| format!("e({n}){{fill{{within{{box({n},0,{n},199)}}}}}}")).collect();
    let folder = Folder::with(&[
        ("volts.gem", &BLOCKS.replace("e(2)", "e(-250)")),
        ("many.gem", &format!("pa_define(202,200,1,p,n) {many}")),
    ]);
    let volts = texts(&svg(&folder, "volts.gem", "--slice z=5 --stretch --pixels 400,300"));
    assert!(has(&volts, "-250 V") && has(&volts, "volts.gem, z = 2.5 mm (stretched)"));
    let many = texts(&svg(&folder, "many.gem", "--pixels 600,400"));
    assert!(many.iter().any(|text| text.starts_with("and ") && text.ends_with(" more")));
}

#[test]
fn a_field_gets_a_colour_bar() {
    let text = "pa_define{21,11,1} n(function(x) return 50*x end){box(0,0,20,10)}";
    let texts = texts(&svg(&Folder::with(&[("a.gem", text)]), "a.gem", "--pixels 600,400"));
    assert!(has(&texts, "potential (V)") && has(&texts, "1000"), "{texts:?}");
}

/// Returns a folder with `a.pa`, in which plates at 0 and 100 V are 20 mm apart.
fn refined_plates() -> Folder {
    let text = "pa_define(23,11,1,p,n) \
        e(0){fill{within{box(0,0,1,10)}}} e(100){fill{within{box(21,0,22,10)}}}";
    let folder = Folder::with(&[("a.gem", text)]);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    folder.run("refine a.pa").expect(0, &[]);
    folder
}

/// Returns the x of each label in the frame that has this text, and of each point of each line.
fn label_and_line_places(svg: &str, label: &str) -> [Vec<f64>; 2] {
    let document = roxmltree::Document::parse(svg).unwrap();
    let labels = document.descendants().filter(|node| {
        node.text() == Some(label) && node.attribute("fill").is_some_and(|fill| fill != "#000000")
    });
    let labels = labels.map(|node| node.attribute("x").unwrap().parse().unwrap());
    let lines = document.descendants().filter_map(|node| node.attribute("points"));
    let points = lines.flat_map(|points| points.split(' '));
    let points = points.map(|point| point.split_once(',').unwrap().0.parse().unwrap());
    [labels.collect(), points.collect()]
}

#[test]
fn plates_get_evenly_spaced_equipotentials_with_labels() {
    let figure = svg(&refined_plates(), "a.pa", "--contours 25");
    let [first, second, third] = ["25", "50", "75"].map(|level| {
        let [labels, lines] = label_and_line_places(&figure, level);
        assert!(lines.iter().any(|x| (x - labels[0]).abs() < 0.05), "{level} is on its line");
        labels[0]
    });
    assert!(first < second && (first + third - 2.0 * second).abs() < 0.05);
    assert!(has(&texts(&figure), "max 5 V/mm"));
}

#[test]
fn the_field_can_be_coloured_by_strength_or_have_no_contours() {
    let folder = refined_plates();
    let figure = svg(&folder, "a.pa", "--colour strength --contours none");
    assert!(has(&texts(&figure), "field strength (V/mm)") && !figure.contains("polyline"));
    const RING: [u8; 3] = [230, 0, 40];
    assert!(render(&folder, "a.pa", "--axes").span_of(RING).is_some());
    assert!(render(&folder, "a.pa", "--pixels 600,400").span_of(RING).is_none());
}

#[test]
fn options_for_the_field_are_refused_where_they_cannot_work() {
    let folder = refined_plates();
    folder.run("render a.pa out.png --contours 5").expect(2, &["only for a figure"]);
    folder.run("render a.gem out.svg --colour strength").expect(2, &["need a refined array"]);
    folder.run("render a.pa out.svg --contours 0.01").expect(2, &["more than 500 contours"]);
}

#[test]
fn names_stay_text_whatever_they_hold() {
    let text = "pa_define(21,11,1,p,n)
        e(1){ ; <a&b> \"c\" 'd' ]]> µΩé電
            fill{within{box(0,0,5,5)}}}
        e(2){ ; bell\u{7}here
            fill{within{box(10,0,15,5)}}}";
    let folder = Folder::with(&[("a&b.gem", text)]);
    let texts = texts(&svg(&folder, "a&b.gem", ""));
    assert!(has(&texts, r#"1: <a&b> "c" 'd' ]]> µΩé電"#), "{texts:?}");
    assert!(has(&texts, "2: bell\u{FFFD}here") && has(&texts, "a&b.gem, z = 0 mm"), "{texts:?}");
    render(&folder, "a&b.gem", "--axes --pixels 400,300");
}

#[test]
fn a_plot_takes_a_size_and_becomes_an_svg() {
    let text = r#"DF-ISE text
        Info { version = 1.0 type = xyplot datasets = ["time" "drain Current"] functions = [Time Current] }
        Data { 0 1e-9 1 1e-6 2 1e-3 }"#;
    let folder = Folder::with(&[("a.plt", text)]);
    assert_eq!(render(&folder, "a.plt", "--pixels 300,200").size, [300, 200]);
    let text = svg(&folder, "a.plt", "--log");
    assert!(text.contains("<polyline") && has(&texts(&text), "1e-6"));
    folder.run("render a.plt a.png --shapes").expect(2, &["no shapes"]);
}

#[cfg(feature = "gui")]
#[test]
fn a_cutaway_takes_a_size_a_position_and_a_legend() {
    let folder = Folder::with(&[("a.gem", BLOCKS)]);
    assert_eq!(render(&folder, "a.gem", "--cut z=3mm --pixels 90,70").size, [90, 70]);
    let texts = texts(&svg(&folder, "a.gem", "--cut x=15mm --pixels 300,200"));
    assert_eq!(texts, ["a.gem, cut at x = 15 mm", "1"]);
    folder.run("render a.gem a.png --cut z=3 --pixels 9000,10").expect(2, &["8192"]);
    folder.run("render a.gem a.png --cut z=3 --shapes").expect(2, &["--shapes"]);
}
