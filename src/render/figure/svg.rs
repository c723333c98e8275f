//! Writes a drawing as SVG. Text stays text, and an image becomes an embedded PNG.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::drawing::{Anchor, Area, Drawing, Mark, Text};
use super::font::printable;
use crate::base::wording::number;
use crate::render::Image;

const NAMESPACES: &str =
    r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
const FONTS: &str = "Helvetica, Arial, 'Liberation Sans', sans-serif";

/// Asks a viewer not to blur the pixels. Older viewers know only the attribute.
const SHARP_PIXELS: &str = r#"image-rendering="optimizeSpeed" style="image-rendering:pixelated""#;

pub fn document(drawing: &Drawing) -> std::io::Result<String> {
    let [width, height] = drawing.size;
    let size = format!(r#"width="{width}" height="{height}""#);
    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!(
            r#"<svg {NAMESPACES} {size} viewBox="0 0 {width} {height}" font-family="{FONTS}" xml:space="preserve">"#
        ),
        format!(r#"<rect {size} fill="{}"/>"#, hex(drawing.background)),
    ];
    for mark in &drawing.marks {
        lines.push(match mark {
            Mark::Rectangle(area, colour) => {
                format!(r#"<rect {} fill="{}"/>"#, placement(area), hex(*colour))
            }
            Mark::Border { area, width, colour } => {
                let middle = placement(&area.grown(width / 2.0));
                format!("<rect {middle} {}/>", stroke(*width, *colour))
            }
            Mark::Curve { points, width, colour } => curve_element(points, *width, *colour),
            Mark::Text(text) => text_element(text),
            Mark::Image(corner, image) => image_element(*corner, image)?,
        });
    }
    lines.push("</svg>\n".to_owned());
    Ok(lines.join("\n"))
}

/// Formats a length to a hundredth of a pixel.
fn length(pixels: f64) -> String {
    number((100.0 * pixels).round() / 100.0)
}

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn placement(area: &Area) -> String {
    let [x, y, width, height] = [area.left, area.top, area.width, area.height].map(length);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}

fn stroke(width: f64, colour: [u8; 3]) -> String {
    format!(r#"fill="none" stroke="{}" stroke-width="{}""#, hex(colour), length(width))
}

fn curve_element(points: &[[f64; 2]], width: f64, colour: [u8; 3]) -> String {
    let points: Vec<String> = points.iter().map(|point| point.map(length).join(",")).collect();
    format!(
        r#"<polyline {} stroke-linecap="round" stroke-linejoin="round" points="{}"/>"#,
        stroke(width, colour),
        points.join(" ")
    )
}

fn text_element(text: &Text) -> String {
    let [x, y] = text.position.map(length);
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn =
        if text.is_turned { format!(r#" transform="rotate(-90 {x} {y})""#) } else { String::new() };
    format!(
        r#"<text x="{x}" y="{y}" font-size="{}" text-anchor="{anchor}" fill="{}"{turn}>{}</text>"#,
        length(text.size),
        hex(text.colour),
        escaped(&text.text)
    )
}

fn escaped(text: &str) -> String {
    let text: String = printable(text).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn image_element([left, top]: [f64; 2], image: &Image) -> std::io::Result<String> {
    let mut png = Vec::new();
    image.encode_png(&mut png)?;
    let [width, height] = image.size.map(f64::from);
    Ok(format!(
        r#"<image {} {SHARP_PIXELS} xlink:href="data:image/png;base64,{}"/>"#,
        placement(&Area { left, top, width, height }),
        BASE64_STANDARD.encode(png)
    ))
}
