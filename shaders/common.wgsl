// What both views share: one triangle that covers the target, and the colours.

struct Colours {
    background: vec4f,
    // In the order of `palette::colours`.
    palette: array<vec4f, 33>,
}

@group(0) @binding(0) var<uniform> colours: Colours;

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
