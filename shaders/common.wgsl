// The code that both shaders share: the colours, and one triangle that covers the whole target.

struct Colours {
    background: vec4f,
    // The two colours that highlight the text at the cursor: where it adds metal, and where it
    // cuts.
    lights: array<vec4f, 2>,
    // The colours in the order of `Scheme::colours`. The component a is the opacity.
    palette: array<vec4f, 65>,
    // The colour map for a field, from the least value to the greatest.
    map: array<vec4f, 17>,
}

@group(0) @binding(0) var<uniform> colours: Colours;

// The colours from this index on are the bright ones, which electrodes have.
const FIRST_ELECTRODE: u32 = 33u;
// The marks of the highlight, as the window defines them. LIT is metal that the text at the cursor
// wrote, and CUT is space that it cuts away. Any other mark but 0 is a ghost: a part of a shape
// that adds metal, where that metal does not remain.
const CUT: u32 = 2u;
const LIT: u32 = 3u;

struct Corner {
    @builtin(position) pixel: vec4f,
    // The position rightward and upward, with the edges of the target at -1 and 1.
    @location(0) place: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Corner {
    let place = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Corner(vec4f(place, 0.0, 1.0), place);
}

fn light_colour(mark: u32) -> vec3f {
    return colours.lights[u32(mark == CUT)].rgb;
}

// Fades a colour that is not highlighted toward that of empty space, but keeps its hue.
fn dimmed(colour: vec3f) -> vec3f {
    return mix(colour, colours.palette[0].rgb, 0.42);
}

// Returns the colour at a fraction of the way along the colour map.
fn mapped_colour(fraction: f32) -> vec3f {
    let stop = clamp(fraction, 0.0, 0.9999) * 16.0;
    return mix(colours.map[u32(stop)].rgb, colours.map[u32(stop) + 1u].rgb, fract(stop));
}

// Says how to read a texture of a solved field. `gpu/field_map.rs` describes its texels.
struct Solved {
    // The position of the first texel.
    first: vec3f,
    // The least potential, in contour intervals.
    least: f32,
    // The distance between texels.
    step: vec3f,
    // The range of the potentials, in contour intervals. It is 0 if no field is shown.
    range: f32,
    // For each axis, the factor that the potential has in the mirror image.
    mirror_signs: vec3f,
    // This is 1 if the colours show the field strength, and 0 if they show the potential.
    shows_strength: f32,
}

// Interpolates a solved field. x is the potential, and y is the strength.
fn solved_at(samples: texture_3d<u32>, solved: Solved, position: vec3f) -> vec2f {
    let last = vec3f(textureDimensions(samples)) - 1.0;
    let place = clamp((position - solved.first) / solved.step, vec3f(0.0), last);
    let low = floor(place);
    var sum = vec2f(0.0);
    for (var corner = 0u; corner < 8u; corner++) {
        let offset = vec3f((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
        let weights = mix(1.0 - (place - low), place - low, offset);
        let texel = bitcast<vec2f>(textureLoad(samples, vec3i(min(low + offset, last)), 0).xy);
        sum += weights.x * weights.y * weights.z * texel;
    }
    return sum;
}

// Returns the colour map with its equipotentials. `per_pixel` is the slope of the potential.
fn solved_colour(solved: Solved, value: vec2f, per_pixel: f32) -> vec3f {
    let fraction = mix((value.x - solved.least) / solved.range, value.y, solved.shows_strength);
    let level = round(value.x);
    let line = 1.0 - smoothstep(0.3, 1.1, abs(value.x - level) / max(per_pixel, 1e-9));
    // No line is drawn where the potential is constant, or where the lines would merge into moiré.
    let is_clear = step(1e-5, per_pixel) * (1.0 - smoothstep(0.2, 0.45, per_pixel));
    // The least and the greatest potential are those of electrodes, which need no line.
    let is_between = abs(level - solved.least - solved.range / 2.0) < solved.range / 2.0 - 1e-3;
    let ink = vec3f(select(1.0, 0.0, fraction > 0.62));
    return mix(mapped_colour(fraction), ink, 0.55 * line * is_clear * f32(is_between));
}
