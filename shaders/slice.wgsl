// One layer of an array. Zoomed in, each grid point is a square with a dot at its exact position.

struct Slice {
    // Indices at the middle of the target, and from there to its sides.
    centre: vec2f,
    half_span: vec2f,
    // The array's first and last index.
    first: vec2f,
    last: vec2f,
    // The raster's first index, and the points in each of its cells.
    raster_first: vec2f,
    raster_step: vec2f,
    pixels_per_point: vec2f,
    padding: vec2f,
}

@group(0) @binding(1) var<uniform> slice: Slice;
@group(0) @binding(2) var raster: texture_2d<u32>;

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    let position = slice.centre + corner.place * slice.half_span;
    let index = floor(position + 0.5);
    if any(index < slice.first) || any(index > slice.last) {
        return colours.background;
    }
    let last_cell = vec2i(textureDimensions(raster)) - 1;
    let cell = vec2i(floor((index - slice.raster_first + 0.5) / slice.raster_step));
    let id = textureLoad(raster, clamp(cell, vec2i(0), last_cell), 0).r;
    var colour = colours.palette[id].rgb;

    let size = min(slice.pixels_per_point.x, slice.pixels_per_point.y);
    let from_point = (position - index) * slice.pixels_per_point;
    let marks = select(colour * 0.55, colour + 0.16, id == 0u);
    let on_border = any(from_point < 1.0 - 0.5 * slice.pixels_per_point);
    if on_border && id != 0u {
        colour = mix(colour, marks, 0.7 * smoothstep(5.0, 12.0, size));
    }
    let radius = clamp(0.08 * size, 0.9, 3.0);
    let dot = 1.0 - smoothstep(radius - 0.5, radius + 0.5, length(from_point));
    return vec4f(mix(colour, marks, dot * smoothstep(7.0, 14.0, size)), 1.0);
}
