// What both views share: one triangle that covers the target, and the colours.

struct Colours {
    background: vec4f,
    // For what the cursor is in: where it adds, and where it cuts.
    lights: array<vec4f, 2>,
    // In the order of `Scheme::colours`, with the opacity in a.
    palette: array<vec4f, 65>,
    // For potentials, from the least to the most.
    map: array<vec4f, 17>,
}

@group(0) @binding(0) var<uniform> colours: Colours;

const FIRST_ELECTRODE: u32 = 33u;
// The marks of `state/light.rs`. Any other but 0 is a ghost of something that adds.
const CUT: u32 = 2u;
const LIT: u32 = 3u;

struct Corner {
    @builtin(position) pixel: vec4f,
    // Rightward and upward, with the sides of the target at -1 and 1.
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

// What is not lit steps back, and keeps its hue.
fn dimmed(colour: vec3f) -> vec3f {
    return mix(colour, colours.palette[0].rgb, 0.42);
}
