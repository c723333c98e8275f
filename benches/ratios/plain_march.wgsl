// The baseline that a frame of the 3D view is compared with. Each ray advances one voxel a step,
// and a voxel is shaded by the face through which the ray entered it.

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    // This shader must use every binding that the window's shader uses.
    _ = clearances;
    _ = marks;
    _ = mark_clearances;
    _ = normal_index;
    _ = texel_normals;
    _ = mark_normal_index;
    _ = mark_texel_normals;
    _ = brick_normals;
    _ = fractions;
    _ = smoothly;
    var direction = normalize(scene.sight.xyz + corner.place.x * scene.sight_right.xyz + corner.place.y * scene.sight_up.xyz);
    direction = select(direction, vec3f(1e-7), abs(direction) < vec3f(1e-7));
    let to_min = (scene.kept_min.xyz - scene.eye.xyz) / direction;
    let to_max = (scene.kept_max.xyz - scene.eye.xyz) / direction;
    let entries = min(to_min, to_max);
    let exits = max(to_min, to_max);
    let enter = max(entries.x, max(entries.y, entries.z));
    let leave = min(exits.x, min(exits.y, exits.z));
    var cell = clamp(round(scene.eye.xyz + direction * enter), vec3f(0.0), last_texel());
    var next = (cell + 0.5 * sign(direction) - scene.eye.xyz) / direction;
    var axis = least_axis(-entries);
    var distance = enter;
    while distance < leave {
        let id = textureLoad(texels, vec3i(cell), 0).r;
        if id != 0u {
            return vec4f(colours.palette[id].rgb * dot(axis, vec3f(0.7, 1.0, 0.85)), 1.0);
        }
        axis = least_axis(next);
        distance = dot(next, axis);
        cell += axis * sign(direction);
        next += axis / abs(direction);
    }
    return colours.background;
}
