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
    // Counted in contours: the start of the colour map, and its length, which is 0 if there is none.
    contours: vec2f,
    // x is 1 if something is lit.
    has_light: vec4f,
}

@group(0) @binding(1) var<uniform> slice: Slice;
@group(0) @binding(2) var raster: texture_2d<u32>;
@group(0) @binding(3) var marks: texture_2d<u32>;
// The bits of an f32: how far along the colour map each cell is.
@group(0) @binding(4) var shares: texture_2d<u32>;

fn load(cells: texture_2d<u32>, cell: vec2f) -> u32 {
    return textureLoad(cells, clamp(vec2i(cell), vec2i(0), vec2i(textureDimensions(cells)) - 1), 0).r;
}

fn cell_at(position: vec2f) -> vec2f {
    return floor((floor(position + 0.5) - slice.raster_first + 0.5) / slice.raster_step);
}

fn share_at(cell: vec2f) -> f32 {
    return bitcast<f32>(load(shares, cell));
}

// The colour is the nearest point's, and the contours are interpolated between points.
fn mapped(position: vec2f) -> vec3f {
    let share = share_at(cell_at(position));
    if share < -1.0 {
        return colours.palette[0].rgb;
    }
    let stop = clamp(share, 0.0, 0.9999) * 16.0;
    let colour = mix(colours.map[u32(stop)].rgb, colours.map[u32(stop) + 1u].rgb, fract(stop));

    let between = (position - slice.raster_first - floor(slice.raster_step / 2.0)) / slice.raster_step;
    let low = floor(between);
    let part = between - low;
    let below = vec2f(share_at(low), share_at(low + vec2f(1.0, 0.0)));
    let above = vec2f(share_at(low + vec2f(0.0, 1.0)), share_at(low + 1.0));
    if any(min(below, above) < vec2f(-1.0)) {
        return colour;
    }
    let across = mix(below, above, part.y);
    let slope = vec2f(across.y - across.x, mix(above.x - below.x, above.y - below.y, part.x));
    let level = slice.contours.x + mix(across.x, across.y, part.x) * slice.contours.y;
    let per_pixel = length(slope / (slice.raster_step * slice.pixels_per_point)) * slice.contours.y;
    let line = 1.0 - smoothstep(0.3, 1.1, abs(level - round(level)) / max(per_pixel, 1e-9));
    // None on a level plain, and none where they would merge into moiré.
    let strength = step(1e-6, per_pixel) * (1.0 - smoothstep(0.2, 0.45, per_pixel));
    let is_light = round(level) - slice.contours.x > 0.6 * slice.contours.y;
    return mix(colour, vec3f(select(1.0, 0.0, is_light)), 0.55 * line * strength);
}

fn with_light(colour: vec3f, id: u32, position: vec2f) -> vec3f {
    let mark = load(marks, cell_at(position));
    if mark == 0u {
        return select(dimmed(colour), colour, id == 0u);
    }
    for (var side = 0; side < 4; side++) {
        let toward = vec2f(f32(side == 0) - f32(side == 1), f32(side == 2) - f32(side == 3));
        if load(marks, cell_at(position + 1.2 * toward / slice.pixels_per_point)) != mark {
            return mix(colour, light_colour(mark), 0.8);
        }
    }
    return select(mix(select(dimmed(colour), colour, id == 0u), light_colour(mark), 0.22), colour, mark == LIT);
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    let position = slice.centre + corner.place * slice.half_span;
    let index = floor(position + 0.5);
    if any(index < slice.first) || any(index > slice.last) {
        return colours.background;
    }
    let id = load(raster, cell_at(position));
    var colour = mix(colours.palette[0].rgb, colours.palette[id].rgb, colours.palette[id].a);
    if slice.contours.y > 0.0 {
        if id < FIRST_ELECTRODE {
            colour = mapped(position);
        } else {
            // A dark rim parts the metal from a map of much the same colour.
            let reach = 1.2 / slice.pixels_per_point;
            let least = min(
                min(load(raster, cell_at(position + reach)), load(raster, cell_at(position - reach))),
                min(load(raster, cell_at(position + reach * vec2f(1.0, -1.0))), load(raster, cell_at(position - reach * vec2f(1.0, -1.0))))
            );
            colour *= select(1.0, 0.45, least < FIRST_ELECTRODE);
        }
    }
    if slice.has_light.x > 0.5 {
        colour = with_light(colour, id, position);
    }

    let size = min(slice.pixels_per_point.x, slice.pixels_per_point.y);
    let from_point = (position - index) * slice.pixels_per_point;
    let grid = select(colour * 0.62, colour + 0.16, dot(colour, vec3f(1.0)) < 0.7);
    if any(from_point < 1.0 - 0.5 * slice.pixels_per_point) {
        colour = mix(colour, grid, select(0.7, 0.25, id == 0u) * smoothstep(5.0, 12.0, size));
    }
    let radius = clamp(0.08 * size, 0.9, 3.0);
    let spot = 1.0 - smoothstep(radius - 0.5, radius + 0.5, length(from_point));
    return vec4f(mix(colour, grid, spot * smoothstep(7.0, 14.0, size)), 1.0);
}
