// Draws one layer of an array. When the view is zoomed in, each grid point is a square with a dot
// at its exact position. Positions are point indices.

struct Slice {
    // The position at the centre of the target, and the distance from there to its edges.
    centre: vec2f,
    half_span: vec2f,
    // The array's first and last index.
    first: vec2f,
    last: vec2f,
    // The index of the raster's first point, and the number of points in each of its cells.
    raster_first: vec2f,
    raster_step: vec2f,
    pixels_per_point: vec2f,
    // x is the start of the colour map and y is its length, both in contour intervals. The length
    // is 0 if there is no colour map.
    contours: vec2f,
    // x is 1 if something is highlighted.
    has_light: vec4f,
    solved: Solved,
}

@group(0) @binding(1) var<uniform> slice: Slice;
@group(0) @binding(2) var raster: texture_2d<u32>;
@group(0) @binding(3) var marks: texture_2d<u32>;
// How far along the colour map each cell is, stored as the bits of an f32.
@group(0) @binding(4) var fractions: texture_2d<u32>;
@group(0) @binding(5) var solved_samples: texture_3d<u32>;

fn load(cells: texture_2d<u32>, cell: vec2f) -> u32 {
    return textureLoad(cells, clamp(vec2i(cell), vec2i(0), vec2i(textureDimensions(cells)) - 1), 0).r;
}

fn cell_at(position: vec2f) -> vec2f {
    return floor((floor(position + 0.5) - slice.raster_first + 0.5) / slice.raster_step);
}

fn fraction_at(cell: vec2f) -> f32 {
    return bitcast<f32>(load(fractions, cell));
}

// Returns the colour map with its contours. The colour is that of the nearest point, but the
// contours are interpolated between points.
fn field_colour(position: vec2f) -> vec3f {
    let fraction = fraction_at(cell_at(position));
    if fraction < -1.0 {
        return colours.palette[0].rgb;
    }
    let stop = clamp(fraction, 0.0, 0.9999) * 16.0;
    let colour = mix(colours.map[u32(stop)].rgb, colours.map[u32(stop) + 1u].rgb, fract(stop));

    let between = (position - slice.raster_first - floor(slice.raster_step / 2.0)) / slice.raster_step;
    let low = floor(between);
    let weight = between - low;
    let below = vec2f(fraction_at(low), fraction_at(low + vec2f(1.0, 0.0)));
    let above = vec2f(fraction_at(low + vec2f(0.0, 1.0)), fraction_at(low + 1.0));
    if any(min(below, above) < vec2f(-1.0)) {
        return colour;
    }
    let across = mix(below, above, weight.y);
    let slope = vec2f(across.y - across.x, mix(above.x - below.x, above.y - below.y, weight.x));
    let level = slice.contours.x + mix(across.x, across.y, weight.x) * slice.contours.y;
    let per_pixel = length(slope / (slice.raster_step * slice.pixels_per_point)) * slice.contours.y;
    let line = 1.0 - smoothstep(0.3, 1.1, abs(level - round(level)) / max(per_pixel, 1e-9));
    // No contours are drawn where the field is constant, or where they would merge into moiré.
    let strength = step(1e-6, per_pixel) * (1.0 - smoothstep(0.2, 0.45, per_pixel));
    let is_light = round(level) - slice.contours.x > 0.6 * slice.contours.y;
    return mix(colour, vec3f(select(1.0, 0.0, is_light)), 0.55 * line * strength);
}

// Outlines and tints the marked cells, and dims the metal that is not marked.
fn with_highlight(colour: vec3f, id: u32, position: vec2f) -> vec3f {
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
    let has_solved = slice.solved.range > 0.0;
    var solved = vec2f(0.0);
    if has_solved {
        solved = solved_at(solved_samples, slice.solved, vec3f(position, 0.0));
    }
    // A slope must be taken before any pixel has returned.
    let slope = length(vec2f(dpdx(solved.x), dpdy(solved.x)));
    if any(index < slice.first) || any(index > slice.last) {
        return colours.background;
    }
    let id = load(raster, cell_at(position));
    var colour = mix(colours.palette[0].rgb, colours.palette[id].rgb, colours.palette[id].a);
    if slice.contours.y > 0.0 || has_solved {
        if id < FIRST_ELECTRODE && has_solved {
            colour = select(solved_colour(slice.solved, solved, slope), colour, solved.y < 0.0);
        } else if id < FIRST_ELECTRODE {
            colour = field_colour(position);
        } else {
            // A dark rim separates the metal from a colour map of a similar colour.
            let reach = 1.2 / slice.pixels_per_point;
            let least_id = min(
                min(load(raster, cell_at(position + reach)), load(raster, cell_at(position - reach))),
                min(load(raster, cell_at(position + reach * vec2f(1.0, -1.0))), load(raster, cell_at(position - reach * vec2f(1.0, -1.0))))
            );
            colour *= select(1.0, 0.45, least_id < FIRST_ELECTRODE);
        }
    }
    if slice.has_light.x > 0.5 {
        colour = with_highlight(colour, id, position);
    }

    // The grid lines and the dots fade in as the points grow on the screen.
    // Over a solved field they come later, because they would be taken for equipotentials.
    let point_size = min(slice.pixels_per_point.x, slice.pixels_per_point.y) * select(1.0, 0.4, has_solved);
    let from_point = (position - index) * slice.pixels_per_point;
    let grid_colour = select(colour * 0.62, colour + 0.16, dot(colour, vec3f(1.0)) < 0.7);
    if any(from_point < 1.0 - 0.5 * slice.pixels_per_point) {
        colour = mix(colour, grid_colour, select(0.7, 0.25, id == 0u) * smoothstep(5.0, 12.0, point_size));
    }
    let radius = clamp(0.08 * point_size, 0.9, 3.0);
    let spot = 1.0 - smoothstep(radius - 0.5, radius + 0.5, length(from_point));
    return vec4f(mix(colour, grid_colour, spot * smoothstep(7.0, 14.0, point_size)), 1.0);
}
