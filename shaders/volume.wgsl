// The 3D view: a ray from each pixel, walked through the array until it meets metal.
//
// Positions are shown indices. `stored` folds one onto the stored part of the array, which makes
// mirror images and solids of revolution without any copy. Each step goes to the far wall of a
// box that is known to be empty: one texel, or all the bricks within a brick's clearance.

struct Scene {
    eye: vec4f,
    // The direction of sight at the middle, and its change toward the right and the top.
    sight: vec4f,
    sight_right: vec4f,
    sight_up: vec4f,
    // The whole array, and what the cuts leave of it.
    frame_min: vec4f,
    frame_max: vec4f,
    kept_min: vec4f,
    kept_max: vec4f,
    // Points a texel. w is 1 for a solid of revolution.
    step: vec4f,
    // Millimetres a point. w is half the target's height in pixels.
    spacing: vec4f,
    light: vec4f,
}

@group(0) @binding(1) var<uniform> scene: Scene;
@group(0) @binding(2) var texels: texture_3d<u32>;
@group(0) @binding(3) var clearances: texture_3d<u32>;

const BRICK: f32 = 4.0;
const FAR: f32 = 1e30;
const MOST_STEPS: i32 = 8192;

struct Hit {
    // 0 if the ray met nothing.
    id: u32,
    distance: f32,
    // Of the wall through which the ray came in.
    normal: vec3f,
}

fn is_revolved() -> bool {
    return scene.step.w > 0.5;
}

fn stored(position: vec3f) -> vec3f {
    if is_revolved() {
        return vec3f(abs(position.x), length(position.yz), 0.0);
    }
    return abs(position);
}

fn texel_of(stored_position: vec3f) -> vec3f {
    return floor((stored_position + 0.5) / scene.step.xyz);
}

fn last_texel() -> vec3f {
    return vec3f(textureDimensions(texels)) - 1.0;
}

fn id_at(texel: vec3f) -> u32 {
    return textureLoad(texels, vec3i(clamp(texel, vec3f(0.0), last_texel())), 0).r;
}

// The unit vector along the axis on which `distances` is least.
fn least_axis(distances: vec3f) -> vec3f {
    if distances.x <= min(distances.y, distances.z) {
        return vec3f(1.0, 0.0, 0.0);
    }
    return select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), distances.y <= distances.z);
}

fn walk(start: vec3f, direction: vec3f, length_of_ray: f32, entry_normal: vec3f) -> Hit {
    let inverse = 1.0 / direction;
    // Settles which side of a wall a position on it belongs to.
    let nudge = 1e-3 + 1e-6 * length(scene.frame_max.xyz - scene.frame_min.xyz);
    let radial_speed = dot(direction.yz, direction.yz);
    let closest = -dot(start.yz, direction.yz) / radial_speed;
    let miss = length(start.yz + direction.yz * closest);
    let last = last_texel();

    var hit = Hit(0u, 0.0, entry_normal);
    for (var count = 0; count < MOST_STEPS && hit.distance < length_of_ray; count++) {
        let exact = start + direction * hit.distance;
        let position = exact + sign(direction) * nudge;
        let inward = hit.distance < closest;
        var folded = abs(position);
        if is_revolved() {
            folded = vec3f(folded.x, max(length(exact.yz) + select(nudge, -nudge, inward), 0.0), 0.0);
        }
        let texel = texel_of(folded);
        var low = texel;
        var high = texel + 1.0;
        if is_revolved() && texel.y > last.y {
            low = vec3f(0.0, last.y + 1.0, 0.0);
            high = vec3f(1e6);
        } else {
            let brick = floor(min(texel, last) / BRICK);
            let clearance = f32(textureLoad(clearances, vec3i(brick), 0).r);
            if clearance > 0.0 {
                low = (brick + 1.0 - clearance) * BRICK;
                high = (brick + clearance) * BRICK;
            } else {
                hit.id = id_at(texel);
                if hit.id != 0u {
                    break;
                }
            }
        }
        low = low * scene.step.xyz - 0.5;
        high = high * scene.step.xyz - 0.5;

        // A box that touches a mirror plane goes on into its own image.
        let side = select(vec3f(-1.0), vec3f(1.0), position >= vec3f(0.0));
        let toward_mirror = select(-high, low, low > vec3f(0.0));
        let walls = side * select(toward_mirror, high, direction * side > vec3f(0.0));
        var exits = (walls - start) * inverse;
        var radial_sign = -1.0;
        if is_revolved() {
            exits.z = FAR;
            if inward && low.y > miss {
                exits.y = closest - sqrt((low.y - miss) * (low.y + miss) / radial_speed);
                radial_sign = 1.0;
            } else {
                exits.y = closest + sqrt(max((high.y - miss) * (high.y + miss), 0.0) / radial_speed);
            }
        }
        let axis = least_axis(exits);
        hit.distance = max(min(exits.x, min(exits.y, exits.z)), hit.distance + nudge);
        hit.normal = -axis * sign(direction);
        if is_revolved() && axis.y > 0.5 {
            hit.normal = vec3f(0.0, radial_sign * normalize(start.yz + direction.yz * hit.distance));
        }
    }
    return hit;
}

// Points away from the metal around the empty texel in front of a hit, so that a staircase of
// points is lit as the smooth surface that it stands for. w is the share of metal there.
fn smooth_normal(position: vec3f, face: vec3f) -> vec4f {
    let front = position + face * 0.5 * scene.step.xyz;
    var away = vec4f(0.0);
    if is_revolved() {
        let centre = texel_of(stored(front));
        for (var index = 0; index < 25; index++) {
            let offset = vec3f(f32(index % 5 - 2), f32(index / 5 - 2), 0.0);
            let texel = centre + offset;
            if texel.y <= last_texel().y && id_at(abs(texel)) != 0u {
                away += vec4f(-offset / max(dot(offset, offset), 1.0), 1.0 / 25.0);
            }
        }
        let slope = away.xy / scene.step.xy;
        return vec4f(slope.x * sign(front.x), slope.y * normalize(front.yz), away.w);
    }
    for (var index = 0; index < 27; index++) {
        let offset = vec3f(f32(index % 3 - 1), f32(index / 3 % 3 - 1), f32(index / 9 - 1));
        for (var reach = 1.0; reach < 2.5; reach += 1.0) {
            let around = clamp(front + offset * reach * scene.step.xyz, scene.frame_min.xyz, scene.frame_max.xyz);
            if id_at(texel_of(abs(around))) != 0u {
                away += vec4f(-offset / max(length(offset), 1.0) / reach, 1.0 / 54.0);
            }
        }
    }
    return vec4f(away.xyz / scene.step.xyz, away.w);
}

fn lit(colour: vec3f, normal: vec3f, direction: vec3f, crowding: f32) -> vec3f {
    let facing = normalize(normal / scene.spacing.xyz);
    let to_eye = -normalize(direction * scene.spacing.xyz);
    let key = max(dot(facing, scene.light.xyz), 0.0);
    let fill = max(dot(facing, to_eye), 0.0);
    let gloss = pow(max(dot(facing, normalize(scene.light.xyz + to_eye)), 0.0), 30.0);
    let shade = 1.0 - 1.3 * max(crowding - 0.42, 0.0);
    return (colour * (0.27 + 0.36 * key + 0.27 * fill) + 0.10 * gloss) * shade;
}

// The far walls of the array's box, with their edges drawn.
fn backdrop(direction: vec3f, pixel_angle: f32) -> vec3f {
    let to_min = (scene.frame_min.xyz - scene.eye.xyz) / direction;
    let to_max = (scene.frame_max.xyz - scene.eye.xyz) / direction;
    let entries = min(to_min, to_max);
    let exits = max(to_min, to_max);
    let leave = min(exits.x, min(exits.y, exits.z));
    if max(max(entries.x, 0.0), max(entries.y, entries.z)) > leave {
        return colours.background.rgb;
    }
    let wall = least_axis(exits);
    let position = scene.eye.xyz + direction * leave;
    let inset = min(position - scene.frame_min.xyz, scene.frame_max.xyz - position) * scene.spacing.xyz + wall * FAR;
    let pixel = pixel_angle * leave * length(direction * scene.spacing.xyz);
    let edge = 1.0 - smoothstep(0.8, 2.2, min(inset.x, min(inset.y, inset.z)) / pixel);
    return colours.palette[0].rgb * dot(wall, vec3f(0.92, 1.12, 1.0)) + 0.12 * edge;
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    let sight = scene.sight.xyz + corner.place.x * scene.sight_right.xyz + corner.place.y * scene.sight_up.xyz;
    var direction = normalize(sight);
    direction = select(direction, vec3f(1e-7), abs(direction) < vec3f(1e-7));
    let pixel_angle = length(scene.sight_up.xyz * scene.spacing.xyz) / length(sight * scene.spacing.xyz) / scene.spacing.w;

    let to_min = (scene.kept_min.xyz - scene.eye.xyz) / direction;
    let to_max = (scene.kept_max.xyz - scene.eye.xyz) / direction;
    let entries = min(to_min, to_max);
    let exits = max(to_min, to_max);
    let enter = max(max(entries.x, 0.0), max(entries.y, entries.z));
    let length_of_ray = min(exits.x, min(exits.y, exits.z)) - enter;
    let entry_axis = least_axis(-entries);
    let start = clamp(scene.eye.xyz + direction * enter, scene.kept_min.xyz, scene.kept_max.xyz);
    let hit = walk(start, direction, length_of_ray - 0.02, -entry_axis * sign(direction));
    if hit.id == 0u {
        return vec4f(backdrop(direction, pixel_angle), 1.0);
    }

    let colour = colours.palette[hit.id].rgb;
    if hit.distance == 0.0 {
        // A cut face is flat and brighter than any lit one.
        let moved = select(scene.kept_max - scene.frame_max, scene.kept_min - scene.frame_min, vec4(direction > vec3f(0.0), false));
        if dot(moved.xyz, entry_axis) != 0.0 {
            return vec4f(colour * dot(entry_axis, vec3f(0.93, 1.06, 1.0)), 1.0);
        }
        return vec4f(lit(colour, hit.normal, direction, 0.0), 1.0);
    }
    // Close up, the single points show as the cubes that they are.
    let pixel = pixel_angle * (enter + hit.distance) * length(direction * scene.spacing.xyz);
    let cubes = smoothstep(9.0, 22.0, scene.step.x * scene.spacing.x / pixel);
    let around = smooth_normal(start + direction * hit.distance, hit.normal);
    let normal = mix(normalize(around.xyz + 0.05 * hit.normal), hit.normal, cubes);
    return vec4f(lit(colour, normal, direction, around.w), 1.0);
}
