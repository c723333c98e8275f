// Draws the 3D view. A ray from each pixel walks through the array until it meets metal.
//
// Positions are point indices, which are negative in mirror images. `stored` folds a position onto
// the stored part of the array, so mirror images and solids of revolution need no copy of the data.
// Each step goes to the far wall of a box that is known to be empty. That box is one texel, or all
// the bricks within a brick's clearance. `voxel_block.rs` defines texels, bricks and clearance.

struct Scene {
    // The start of the central ray, and how the start changes toward the right edge and the top
    // edge.
    eye: vec4f,
    eye_right: vec4f,
    eye_up: vec4f,
    // The direction of the central ray, and how it changes toward those edges.
    sight: vec4f,
    sight_right: vec4f,
    sight_up: vec4f,
    // Three boxes: the whole array, the part that the cuts keep, and a corner that is removed from
    // it.
    frame_min: vec4f,
    frame_max: vec4f,
    kept_min: vec4f,
    kept_max: vec4f,
    corner_min: vec4f,
    corner_max: vec4f,
    // The number of points in a texel, along each axis.
    step: vec4f,
    // The distance between points in millimetres. w is the size of a pixel at the middle of the
    // array.
    spacing: vec4f,
    // The direction toward the lamp.
    light: vec4f,
}

@group(0) @binding(1) var<uniform> scene: Scene;
@group(0) @binding(2) var texels: texture_3d<u32>;
@group(0) @binding(3) var clearances: texture_3d<u32>;
// The texels and the clearances of the highlight for the text at the cursor.
@group(0) @binding(4) var marks: texture_3d<u32>;
@group(0) @binding(5) var mark_clearances: texture_3d<u32>;
// The fraction of metal in and around each brick.
@group(0) @binding(6) var densities: texture_3d<f32>;
@group(0) @binding(7) var smoothly: sampler;

// A software adapter pays for every branch, taken or not, so each pipeline fixes these switches.
// True if a cylindrical array is shown as a solid of revolution about x.
override REVOLVED: bool = false;
// True if something is highlighted.
override HAS_LIGHT: bool = false;
// True if something is see-through, or if a corner is removed.
override LAYERED: bool = false;
// True if a texel is hardly larger than a pixel.
override FINE: bool = false;

const BRICK: f32 = 4.0;
const FAR: f32 = 1e30;
const MAX_STEPS: i32 = 8192;
const MAX_LAYERS: i32 = 10;

struct Ray {
    start: vec3f,
    direction: vec3f,
    length: f32,
    // The distances at which the ray enters and leaves the removed corner, and the normal of the
    // wall through which it leaves.
    gap: vec2f,
    gap_normal: vec3f,
}

struct Hit {
    // The colour of the texel, or 0 if the ray met nothing.
    id: u32,
    distance: f32,
    // The normal of the wall through which the ray entered the texel.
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

// Returns the unit vector along the axis on which `distances` is least.
fn least_axis(distances: vec3f) -> vec3f {
    if distances.x <= min(distances.y, distances.z) {
        return vec3f(1.0, 0.0, 0.0);
    }
    return select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), distances.y <= distances.z);
}

// Returns the next surface along a ray. The walk starts at `last_hit`, and first passes through the
// rest of the solid that was hit there.
fn walk(ids: texture_3d<u32>, brick_clearances: texture_3d<u32>, ray: Ray, last_hit: Hit) -> Hit {
    let start = ray.start;
    let direction = ray.direction;
    let inverse = 1.0 / direction;
    // This small step decides which side of a wall a position on that wall belongs to.
    let nudge = 1e-3 + 1e-6 * length(scene.frame_max.xyz - scene.frame_min.xyz);
    let radial_speed = dot(direction.yz, direction.yz);
    let closest_approach = -dot(start.yz, direction.yz) / radial_speed;
    let distance_from_axis = length(start.yz + direction.yz * closest_approach);
    let last = last_texel();

    // A ray that grazes a staircase of texels enters it many times, but that counts as one surface.
    let graze = 4.0 * scene.step.x;
    var passing_until = last_hit.distance + graze;
    var hit = Hit(0u, last_hit.distance, last_hit.normal, vec3f(0.0));
    for (var count = 0; count < MAX_STEPS; count++) {
        if LAYERED && hit.distance >= ray.gap.x && hit.distance < ray.gap.y {
            hit.distance = ray.gap.y;
            hit.normal = ray.gap_normal;
        }
        if hit.distance >= ray.length {
            break;
        }
        let exact = start + direction * hit.distance;
        let position = exact + sign(direction) * nudge;
        let inward = hit.distance < closest_approach;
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
            let clearance = f32(textureLoad(brick_clearances, vec3i(brick), 0).r);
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

        // A box that touches a mirror plane continues into its own mirror image.
        let side = select(vec3f(-1.0), vec3f(1.0), position >= vec3f(0.0));
        let toward_mirror = select(-high, low, low > vec3f(0.0));
        let walls = side * select(toward_mirror, high, direction * side > vec3f(0.0));
        var exits = (walls - start) * inverse;
        var radial_sign = -1.0;
        if REVOLVED {
            exits.z = FAR;
            if inward && low.y > distance_from_axis {
                exits.y = closest_approach - sqrt((low.y - distance_from_axis) * (low.y + distance_from_axis) / radial_speed);
                radial_sign = 1.0;
            } else {
                exits.y = closest_approach + sqrt(max((high.y - distance_from_axis) * (high.y + distance_from_axis), 0.0) / radial_speed);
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

// Returns a normal with which a staircase of points is shaded as the smooth surface that it stands
// for. The normal points away from the metal around the empty texel in front of a hit. w is the
// fraction of metal there.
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

// Returns a normal as `smooth_normal` does, but from the blurred density. It suits points so small
// that their staircases would make moiré. The density is sampled a little toward the eye, because
// it has no slope within a thin plate.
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

// Applies the lighting. `crowding` is the fraction of metal nearby, which darkens hollows.
fn shaded(colour: vec3f, normal: vec3f, direction: vec3f, crowding: f32) -> vec3f {
    let facing = normalize(normal / scene.spacing.xyz);
    let to_eye = -normalize(direction * scene.spacing.xyz);
    let key = max(dot(facing, scene.light.xyz), 0.0);
    let fill = max(dot(facing, to_eye), 0.0);
    let gloss = pow(max(dot(facing, normalize(scene.light.xyz + to_eye)), 0.0), 30.0);
    let shade = 1.0 - 1.3 * max(crowding - 0.42, 0.0);
    return (colour * (0.32 + 0.38 * key + 0.28 * fill) + 0.10 * gloss) * shade;
}

// Returns the shaded colour of a hit. `starts_on_cut` is true if the ray begins on a cut plane, and
// false if it begins on the array's border.
fn surface_colour(ray: Ray, hit: Hit, starts_on_cut: bool) -> vec3f {
    let colour = colours.palette[hit.id].rgb;
    if (hit.distance == 0.0 && starts_on_cut) || hit.distance == ray.gap.y {
        // A cut face has a flat colour, which is brighter than any shaded face.
        return colour * dot(abs(hit.normal), vec3f(0.9, 1.08, 1.0));
    }
    let position = ray.start + ray.direction * hit.distance;
    let pixels_per_texel = scene.step.x * scene.spacing.x / scene.spacing.w;
    var around = vec4f(hit.normal, 0.0);
    if hit.distance > 0.0 {
        around = blurred_normal(position, ray.direction);
    }
    if !FINE && hit.distance > 0.0 {
        // The blurred normal smooths the steps of a curved face, and the near one keeps edges
        // sharp.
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
    return shaded(colour, around.xyz, ray.direction, around.w) * (0.94 - 0.2 * depth);
}

// The distances along a line at which it enters and leaves a box: for each axis, and for the whole
// box.
struct Passage {
    entries: vec3f,
    exits: vec3f,
    enter: f32,
    leave: f32,
}

fn passage_through(low: vec4f, high: vec4f, start: vec3f, direction: vec3f) -> Passage {
    let to_low = (low.xyz - start) / direction;
    let to_high = (high.xyz - start) / direction;
    let entries = min(to_low, to_high);
    let exits = max(to_low, to_high);
    return Passage(entries, exits, max(entries.x, max(entries.y, entries.z)), min(exits.x, min(exits.y, exits.z)));
}

// Returns the colour behind the metal: the far walls of the array's box, with their edges drawn.
fn background_colour(eye: vec3f, direction: vec3f) -> vec3f {
    let frame = passage_through(scene.frame_min, scene.frame_max, eye, direction);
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

// Lays the highlight over a picture whose nearest surface is `nearest_hit`. The highlight shows
// faintly through whatever hides it.
fn with_ghost(picture: vec3f, ray: Ray, entry: Hit, nearest_hit: Hit) -> vec3f {
    let hit = walk(marks, mark_clearances, ray, entry);
    let is_hidden = nearest_hit.id != 0u && hit.distance > nearest_hit.distance + 0.01;
    let is_seen_metal = nearest_hit.id != 0u && id_at(marks, nearest_hit.texel) == LIT && hit.id == LIT;
    if hit.id == 0u || is_seen_metal {
        return picture;
    }
    var normal = hit.normal;
    if hit.distance > 0.0 && hit.distance != ray.gap.y {
        normal = smooth_normal(marks, ray.start + ray.direction * hit.distance, normal).xyz + 0.05 * normal;
    }
    let own_colour = colours.palette[id_at(texels, hit.texel)].rgb;
    let colour = shaded(select(light_colour(hit.id), own_colour, hit.id == LIT), normal, ray.direction, 0.0);
    return mix(picture, colour, select(0.5, 0.3, is_hidden));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    let eye = scene.eye.xyz + corner.place.x * scene.eye_right.xyz + corner.place.y * scene.eye_up.xyz;
    let sight = scene.sight.xyz + corner.place.x * scene.sight_right.xyz + corner.place.y * scene.sight_up.xyz;
    var direction = normalize(sight);
    direction = select(direction, vec3f(1e-7), abs(direction) < vec3f(1e-7));

    let kept = passage_through(scene.kept_min, scene.kept_max, eye, direction);
    let enter = max(kept.enter, 0.0);
    let start = clamp(eye + direction * enter, scene.kept_min.xyz, scene.kept_max.xyz);
    let gap = passage_through(scene.corner_min, scene.corner_max, start, direction);
    let ray = Ray(
        start,
        direction,
        kept.leave - enter - 0.02,
        select(vec2f(FAR), vec2f(gap.enter - 0.01, gap.leave), gap.enter < gap.leave),
        -least_axis(gap.exits) * sign(direction)
    );
    let entry_axis = least_axis(-kept.entries);
    let entry = Hit(0u, 0.0, -entry_axis * sign(direction), vec3f(0.0));
    let cut_depth = select(scene.kept_max - scene.frame_max, scene.kept_min - scene.frame_min, vec4(direction > vec3f(0.0), false));

    // The surfaces are blended from front to back, until one of them is opaque.
    var total_colour = vec3f(0.0);
    var transmittance = 1.0;
    var nearest_hit = entry;
    var hit = entry;
    for (var layer = 0; layer < select(1, MAX_LAYERS, LAYERED) && transmittance > 0.0; layer++) {
        hit = walk(texels, clearances, ray, hit);
        if hit.id == 0u {
            break;
        }
        var colour = surface_colour(ray, hit, dot(cut_depth.xyz, entry_axis) != 0.0);
        if HAS_LIGHT {
            colour = select(dimmed(colour), colour * 1.12 + 0.05, id_at(marks, hit.texel) == LIT);
        }
        if layer == 0 {
            nearest_hit = hit;
        }
        total_colour += transmittance * colours.palette[hit.id].a * colour;
        transmittance *= 1.0 - colours.palette[hit.id].a;
    }
    if transmittance > 0.0 {
        total_colour += transmittance * background_colour(eye, direction);
    }
    if HAS_LIGHT {
        total_colour = with_ghost(total_colour, ray, entry, nearest_hit);
    }
    return vec4f(total_colour, 1.0);
}
