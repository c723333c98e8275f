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
