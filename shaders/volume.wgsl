// The 3D view: a ray from each pixel, walked through the array until it meets metal.
//
// Positions are shown indices. `stored` folds one onto the stored part of the array, which makes
// mirror images and solids of revolution without any copy. Each step goes to the far wall of a
// box that is known to be empty: one texel, or all the bricks within a brick's clearance.

struct Scene {
    // Where the ray at the middle starts, and how that changes toward the right and the top.
    eye: vec4f,
    eye_right: vec4f,
    eye_up: vec4f,
    // The same for its direction.
    sight: vec4f,
    sight_right: vec4f,
    sight_up: vec4f,
    // The whole array, what the cuts leave of it, and a corner that is taken out of that.
    frame_min: vec4f,
    frame_max: vec4f,
    kept_min: vec4f,
    kept_max: vec4f,
    corner_min: vec4f,
    corner_max: vec4f,
    // Points a texel.
    step: vec4f,
    // Millimetres a point. w is the size of a pixel at the middle of the array.
    spacing: vec4f,
    // Toward the lamp.
    light: vec4f,
}

@group(0) @binding(1) var<uniform> scene: Scene;
@group(0) @binding(2) var texels: texture_3d<u32>;
@group(0) @binding(3) var clearances: texture_3d<u32>;
// The same two for what the cursor is in.
@group(0) @binding(4) var marks: texture_3d<u32>;
@group(0) @binding(5) var mark_clearances: texture_3d<u32>;
// The share of metal around each brick.
@group(0) @binding(6) var densities: texture_3d<f32>;
@group(0) @binding(7) var smoothly: sampler;

// A software adapter pays for every branch, taken or not, so these are settled for each pipeline.
override REVOLVED: bool = false;
// Something is lit.
override HAS_LIGHT: bool = false;
// Something is see-through, or a corner is taken out.
override LAYERED: bool = false;
// A texel is hardly more than a pixel.
override FINE: bool = false;

const BRICK: f32 = 4.0;
const FAR: f32 = 1e30;
const MOST_STEPS: i32 = 8192;
const MOST_LAYERS: i32 = 10;

struct Ray {
    start: vec3f,
    direction: vec3f,
    length: f32,
    // The stretch that lies in the corner, and the wall through which the ray leaves it.
    gap: vec2f,
    gap_normal: vec3f,
}

struct Hit {
    // 0 if the ray met nothing.
    id: u32,
    distance: f32,
    // Of the wall through which the ray came in.
    normal: vec3f,
    texel: vec3f,
}

fn stored(position: vec3f) -> vec3f {
    if REVOLVED {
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

fn id_at(ids: texture_3d<u32>, texel: vec3f) -> u32 {
    return textureLoad(ids, vec3i(clamp(texel, vec3f(0.0), last_texel())), 0).r;
}

// The unit vector along the axis on which `distances` is least.
fn least_axis(distances: vec3f) -> vec3f {
    if distances.x <= min(distances.y, distances.z) {
        return vec3f(1.0, 0.0, 0.0);
    }
    return select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), distances.y <= distances.z);
}

// Goes on from `last_hit`, through the rest of what it met there, to the next thing.
fn walk(ids: texture_3d<u32>, leaps: texture_3d<u32>, ray: Ray, last_hit: Hit) -> Hit {
    let start = ray.start;
    let direction = ray.direction;
    let inverse = 1.0 / direction;
    // Settles which side of a wall a position on it belongs to.
    let nudge = 1e-3 + 1e-6 * length(scene.frame_max.xyz - scene.frame_min.xyz);
    let radial_speed = dot(direction.yz, direction.yz);
    let closest = -dot(start.yz, direction.yz) / radial_speed;
    let miss = length(start.yz + direction.yz * closest);
    let last = last_texel();

    // A ray that grazes a staircase is in and out of it many times, but meets one surface.
    let graze = 4.0 * scene.step.x;
    var passing_until = last_hit.distance + graze;
    var hit = Hit(0u, last_hit.distance, last_hit.normal, vec3f(0.0));
    for (var count = 0; count < MOST_STEPS; count++) {
        if LAYERED && hit.distance >= ray.gap.x && hit.distance < ray.gap.y {
            hit.distance = ray.gap.y;
            hit.normal = ray.gap_normal;
        }
        if hit.distance >= ray.length {
            break;
        }
        let exact = start + direction * hit.distance;
        let position = exact + sign(direction) * nudge;
        let inward = hit.distance < closest;
        var folded = abs(position);
        if REVOLVED {
            folded = vec3f(folded.x, max(length(exact.yz) + select(nudge, -nudge, inward), 0.0), 0.0);
        }
        let texel = texel_of(folded);
        var low = texel;
        var high = texel + 1.0;
        if REVOLVED && texel.y > last.y {
            low = vec3f(0.0, last.y + 1.0, 0.0);
            high = vec3f(1e6);
        } else {
            let brick = floor(min(texel, last) / BRICK);
            let clearance = f32(textureLoad(leaps, vec3i(brick), 0).r);
            if clearance > 0.0 {
                low = (brick + 1.0 - clearance) * BRICK;
                high = (brick + clearance) * BRICK;
            } else {
                let id = id_at(ids, texel);
                if LAYERED && id == last_hit.id && hit.distance < passing_until {
                    passing_until = hit.distance + graze;
                } else if id != 0u {
                    hit.id = id;
                    hit.texel = texel;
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
        if REVOLVED {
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
        if REVOLVED && axis.y > 0.5 {
            hit.normal = vec3f(0.0, radial_sign * normalize(start.yz + direction.yz * hit.distance));
        }
    }
    return hit;
}

// Points away from the metal around the empty texel in front of a hit, so that a staircase of
// points is lit as the smooth surface that it stands for. w is the share of metal there.
fn smooth_normal(ids: texture_3d<u32>, position: vec3f, face: vec3f) -> vec4f {
    let front = position + face * 0.5 * scene.step.xyz;
    var away = vec4f(0.0);
    if REVOLVED {
        let centre = texel_of(stored(front));
        for (var index = 0; index < 25; index++) {
            let offset = vec3f(f32(index % 5 - 2), f32(index / 5 - 2), 0.0);
            let texel = centre + offset;
            if texel.y <= last_texel().y && id_at(ids, abs(texel)) != 0u {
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
            if id_at(ids, texel_of(abs(around))) != 0u {
                away += vec4f(-offset / max(length(offset), 1.0) / reach, 1.0 / 54.0);
            }
        }
    }
    return vec4f(away.xyz / scene.step.xyz, away.w);
}

fn density_at(position: vec3f) -> f32 {
    let texel = (stored(position) + 0.5) / scene.step.xyz;
    let place = texel / (BRICK * vec3f(textureDimensions(densities)));
    let beyond = select(0.0, clamp((texel.y - last_texel().y) / BRICK, 0.0, 1.0), REVOLVED);
    return textureSampleLevel(densities, smoothly, place, 0.0).r * (1.0 - beyond);
}

// The same from the blurred density, for points so small that their staircases would make moiré.
// It is taken a little toward the eye, since in a thin plate the density has no slope.
fn blurred_normal(position: vec3f, direction: vec3f) -> vec4f {
    let reach = 0.75 * BRICK * select(scene.step.xyz, scene.step.xyy, REVOLVED);
    let front = position - direction * reach.x;
    var away = vec4f(-direction * 0.01, 0.0);
    for (var index = 0; index < 4; index++) {
        let offset = select(vec3f(-1.0), vec3f(1.0), vec3(index < 2, index % 2 == 0, index % 3 == 0));
        away += density_at(front + offset * reach) * vec4f(-offset, 0.25);
    }
    return vec4f(away.xyz / reach, away.w);
}

fn lit(colour: vec3f, normal: vec3f, direction: vec3f, crowding: f32) -> vec3f {
    let facing = normalize(normal / scene.spacing.xyz);
    let to_eye = -normalize(direction * scene.spacing.xyz);
    let key = max(dot(facing, scene.light.xyz), 0.0);
    let fill = max(dot(facing, to_eye), 0.0);
    let gloss = pow(max(dot(facing, normalize(scene.light.xyz + to_eye)), 0.0), 30.0);
    let shade = 1.0 - 1.3 * max(crowding - 0.42, 0.0);
    return (colour * (0.32 + 0.38 * key + 0.28 * fill) + 0.10 * gloss) * shade;
}

// `starts_on_cut` says that the ray begins on a cut plane, and not on the array's border.
fn surface_colour(ray: Ray, hit: Hit, starts_on_cut: bool) -> vec3f {
    let colour = colours.palette[hit.id].rgb;
    if (hit.distance == 0.0 && starts_on_cut) || hit.distance == ray.gap.y {
        // A cut face is flat and brighter than any lit one.
        return colour * dot(abs(hit.normal), vec3f(0.9, 1.08, 1.0));
    }
    let position = ray.start + ray.direction * hit.distance;
    let pixels_per_texel = scene.step.x * scene.spacing.x / scene.spacing.w;
    var around = vec4f(hit.normal, 0.0);
    if hit.distance > 0.0 {
        around = blurred_normal(position, ray.direction);
    }
    if !FINE && hit.distance > 0.0 {
        // The wider view irons out the terraces of a curved face, and the nearer keeps the edges.
        let near = smooth_normal(texels, position, hit.normal);
        let normals = array(normalize(near.xyz + 0.05 * hit.normal), normalize(around.xyz));
        let agreement = smoothstep(0.8, 0.95, dot(normals[0], normals[1]));
        around = mix(vec4f(normals[0], near.w), vec4f(normals[1], around.w), agreement);
        // Close up, the single points show as the cubes that they are.
        let cubes = smoothstep(9.0, 22.0, pixels_per_texel);
        around = vec4f(mix(around.xyz, hit.normal, cubes), around.w);
    }
    // What is farther away is darker.
    let half = (scene.frame_max.xyz - scene.frame_min.xyz) / 2.0;
    let from_middle = (position - scene.frame_min.xyz - half) * scene.spacing.xyz;
    let depth = dot(from_middle, normalize(scene.sight.xyz * scene.spacing.xyz)) / length(half * scene.spacing.xyz);
    return lit(colour, around.xyz, ray.direction, around.w) * (0.94 - 0.2 * depth);
}

// How far along a line it enters a box, and leaves it, for each axis.
struct Passage {
    entries: vec3f,
    exits: vec3f,
    enter: f32,
    leave: f32,
}

fn through(low: vec4f, high: vec4f, start: vec3f, direction: vec3f) -> Passage {
    let to_low = (low.xyz - start) / direction;
    let to_high = (high.xyz - start) / direction;
    let entries = min(to_low, to_high);
    let exits = max(to_low, to_high);
    return Passage(entries, exits, max(entries.x, max(entries.y, entries.z)), min(exits.x, min(exits.y, exits.z)));
}

// The far walls of the array's box, with their edges drawn.
fn backdrop(eye: vec3f, direction: vec3f) -> vec3f {
    let frame = through(scene.frame_min, scene.frame_max, eye, direction);
    if max(frame.enter, 0.0) > frame.leave {
        return colours.background.rgb;
    }
    let wall = least_axis(frame.exits);
    let position = eye + direction * frame.leave;
    let inset = min(position - scene.frame_min.xyz, scene.frame_max.xyz - position) * scene.spacing.xyz + wall * FAR;
    let edge = 1.0 - smoothstep(0.8, 2.2, min(inset.x, min(inset.y, inset.z)) / scene.spacing.w);
    let tone = dot(wall, vec3f(0.8, 1.15, 1.0));
    return mix(mix(colours.background.rgb, colours.palette[0].rgb, tone), vec3f(0.5), 0.28 * edge);
}

// Lays what the cursor is in over a picture whose nearest surface is `seen`. It shows faintly
// through whatever hides it.
fn with_ghost(picture: vec3f, ray: Ray, entry: Hit, seen: Hit) -> vec3f {
    let hit = walk(marks, mark_clearances, ray, entry);
    let is_hidden = seen.id != 0u && hit.distance > seen.distance + 0.01;
    let is_seen_metal = seen.id != 0u && id_at(marks, seen.texel) == LIT && hit.id == LIT;
    if hit.id == 0u || is_seen_metal {
        return picture;
    }
    var normal = hit.normal;
    if hit.distance > 0.0 && hit.distance != ray.gap.y {
        normal = smooth_normal(marks, ray.start + ray.direction * hit.distance, normal).xyz + 0.05 * normal;
    }
    let own = colours.palette[id_at(texels, hit.texel)].rgb;
    let colour = lit(select(light_colour(hit.id), own, hit.id == LIT), normal, ray.direction, 0.0);
    return mix(picture, colour, select(0.5, 0.3, is_hidden));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    let eye = scene.eye.xyz + corner.place.x * scene.eye_right.xyz + corner.place.y * scene.eye_up.xyz;
    let sight = scene.sight.xyz + corner.place.x * scene.sight_right.xyz + corner.place.y * scene.sight_up.xyz;
    var direction = normalize(sight);
    direction = select(direction, vec3f(1e-7), abs(direction) < vec3f(1e-7));

    let kept = through(scene.kept_min, scene.kept_max, eye, direction);
    let enter = max(kept.enter, 0.0);
    let start = clamp(eye + direction * enter, scene.kept_min.xyz, scene.kept_max.xyz);
    let gap = through(scene.corner_min, scene.corner_max, start, direction);
    let ray = Ray(
        start,
        direction,
        kept.leave - enter - 0.02,
        select(vec2f(FAR), vec2f(gap.enter - 0.01, gap.leave), gap.enter < gap.leave),
        -least_axis(gap.exits) * sign(direction)
    );
    let entry_axis = least_axis(-kept.entries);
    let entry = Hit(0u, 0.0, -entry_axis * sign(direction), vec3f(0.0));
    let moved = select(scene.kept_max - scene.frame_max, scene.kept_min - scene.frame_min, vec4(direction > vec3f(0.0), false));

    var sum = vec3f(0.0);
    var clear = 1.0;
    var seen = entry;
    var hit = entry;
    for (var layer = 0; layer < select(1, MOST_LAYERS, LAYERED) && clear > 0.0; layer++) {
        hit = walk(texels, clearances, ray, hit);
        if hit.id == 0u {
            break;
        }
        var colour = surface_colour(ray, hit, dot(moved.xyz, entry_axis) != 0.0);
        if HAS_LIGHT {
            colour = select(dimmed(colour), colour * 1.12 + 0.05, id_at(marks, hit.texel) == LIT);
        }
        if layer == 0 {
            seen = hit;
        }
        sum += clear * colours.palette[hit.id].a * colour;
        clear *= 1.0 - colours.palette[hit.id].a;
    }
    if clear > 0.0 {
        sum += clear * backdrop(eye, direction);
    }
    if HAS_LIGHT {
        sum = with_ghost(sum, ray, entry, seen);
    }
    return vec4f(sum, 1.0);
}
