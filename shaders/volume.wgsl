// Draws the 3D view. A ray from each pixel walks through the array until it meets metal.
//
// Positions are point indices, which are negative in mirror images. `walk` folds a position onto
// the stored part of the array, so mirror images and solids of revolution need no copy of the data.
// Each step goes to the far wall of a box that is known to be empty. That box is one texel, or all
// the bricks within a brick's clearance. `voxel_block` defines texels, bricks and clearance.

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
    // The directions toward the lamp, toward the viewer, and halfway between them.
    to_lamp: vec4f,
    to_viewer: vec4f,
    halfway: vec4f,
    // The product with a position is 0 at the middle of the array, and at most 1 at its nearest
    // corner.
    nearness: vec4f,
    solved: Solved,
}

@group(0) @binding(1) var<uniform> scene: Scene;
@group(0) @binding(2) var texels: texture_3d<u32>;
@group(0) @binding(3) var clearances: texture_3d<u32>;
// The texels and the clearances of the highlight for the text at the cursor.
@group(0) @binding(4) var marks: texture_3d<u32>;
@group(0) @binding(5) var mark_clearances: texture_3d<u32>;
// The normals of the array and of the highlight. `voxel_block/normals.rs` describes them.
@group(0) @binding(6) var normal_index: texture_3d<u32>;
@group(0) @binding(7) var texel_normals: texture_2d<u32>;
@group(0) @binding(8) var mark_normal_index: texture_3d<u32>;
@group(0) @binding(9) var mark_texel_normals: texture_2d<u32>;
@group(0) @binding(10) var brick_normals: texture_3d<f32>;
// The place of each texel on the colour map, from 1 to 255.
@group(0) @binding(11) var fractions: texture_3d<u32>;
@group(0) @binding(12) var smoothly: sampler;
@group(0) @binding(13) var solved_samples: texture_3d<u32>;

// A software adapter pays for every branch, taken or not, so each pipeline fixes these switches.
// True if a cylindrical array is shown as a solid of revolution about x.
override REVOLVED: bool = false;
// True if something is highlighted.
override HAS_LIGHT: bool = false;
// True if something is see-through, or if a corner is removed.
override LAYERED: bool = false;
// True if the texels have places on the colour map.
override HAS_FIELD: bool = false;
// True if the cut faces show a solved field between the electrodes.
override HAS_SOLVED: bool = false;

const BRICK: f32 = 4.0;
// In `fractions`, this marks a texel that keeps its own colour.
const NO_VALUE: u32 = 0u;
const NORMALS_PER_LINE: u32 = 4096u;
const FAR: f32 = 1e30;
const MAX_STEPS: i32 = 8192;
const MAX_LAYERS: i32 = 10;
// Between these sizes of a texel in pixels, a smooth surface turns into cubes.
const CUBE_PIXELS = vec2f(32.0, 64.0);
// The change of brightness from the middle of the array to its nearest corner.
const DEPTH_CUE: f32 = 0.14;
const EDGE_BRIGHTNESS: f32 = 0.72;
// The metal behind a cut face shows faintly through the field.
const FIELD_OPACITY: f32 = 0.86;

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

fn last_texel() -> vec3f {
    return vec3f(textureDimensions(texels)) - 1.0;
}

fn id_at(ids: texture_3d<u32>, texel: vec3f) -> u32 {
    return textureLoad(ids, vec3i(clamp(texel, vec3f(0.0), last_texel())), 0).r;
}

// Returns the unit vector along the axis on which `distances` is least.
fn least_axis(distances: vec3f) -> vec3f {
    let y_or_z = select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), distances.y <= distances.z);
    return select(y_or_z, vec3f(1.0, 0.0, 0.0), distances.x <= min(distances.y, distances.z));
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
    let texels_per_point = 1.0 / scene.step.xyz;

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
        let texel = floor((folded + 0.5) * texels_per_point);
        var low = texel;
        var high = texel + 1.0;
        if REVOLVED && texel.y > last.y {
            low = vec3f(0.0, last.y + 1.0, 0.0);
            high = vec3f(1e6);
        } else {
            let inside = min(texel, last);
            let brick = floor(inside / BRICK);
            let clearance = f32(textureLoad(brick_clearances, vec3i(brick), 0).r);
            if clearance > 0.0 {
                low = (brick + 1.0 - clearance) * BRICK;
                high = (brick + clearance) * BRICK;
            } else {
                let id = textureLoad(ids, vec3i(inside), 0).r;
                if LAYERED && id == last_hit.id && hit.distance < passing_until {
                    passing_until = hit.distance + graze;
                } else if id != 0u {
                    hit.id = id;
                    hit.texel = inside;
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

// The face of a texel that a ray has met. Its vectors are along the axes of the stored array.
struct Face {
    // The columns are the directions in which those axes run at the hit.
    axes: mat3x3f,
    // The position of the hit, in texels from the corner of the block.
    place: vec3f,
    texel: vec3f,
    outward: vec3f,
}

fn is_mirrored() -> vec3<bool> {
    return scene.frame_min.xyz < vec3f(-0.75);
}

fn face_of(ids: texture_3d<u32>, ray: Ray, hit: Hit) -> Face {
    let position = ray.start + ray.direction * hit.distance;
    let side = select(vec3f(1.0), vec3f(-1.0), is_mirrored() & (position < vec3f(0.0)));
    var axes = mat3x3f(side.x, 0.0, 0.0, 0.0, side.y, 0.0, 0.0, 0.0, side.z);
    if REVOLVED {
        axes[1] = vec3f(0.0, normalize(position.yz + 1e-6));
        axes[2] = vec3f(0.0);
    }
    let place = (position * axes + 0.5) / scene.step.xyz;
    let texel = hit.texel;
    let outward = round(hit.normal * axes);
    // At the seam between two texels, the walk may name the wall between them. The ray has then
    // met the texel in front of that wall, through the next nearest wall.
    let backward = -sign(ray.direction * axes);
    let depths = 0.5 - (place - texel - 0.5) * backward + abs(outward);
    let nearest = least_axis(depths);
    let is_covered = id_at(ids, texel + outward) == hit.id;
    let is_seam = is_covered & (dot(depths, nearest) < 0.02) & (hit.distance > 0.0);
    let in_front = clamp(texel + outward, vec3f(0.0), last_texel());
    return Face(axes, place, select(texel, in_front, is_seam), select(outward, nearest * backward, is_seam));
}

// Returns the normal of the curved or tilted surface that a face stands for. w is 1 if there is
// such a surface, and 0 if the face is flat.
fn stored_normal(index: texture_3d<u32>, normals: texture_2d<u32>, face: Face) -> vec4f {
    let texel = vec3u(vec3i(face.texel));
    let entry = textureLoad(index, vec3u(texel.x / 32u, texel.yz), 0).xy;
    let bit = 1u << (texel.x % 32u);
    let place = entry.y + countOneBits(entry.x & (bit - 1u));
    let pair = textureLoad(normals, vec2u(place % NORMALS_PER_LINE, place / NORMALS_PER_LINE), 0).xy;
    let face_bits = select(vec3f(1.0, 4.0, 16.0), vec3f(2.0, 8.0, 32.0), face.outward < vec3f(0.0));
    let face_bit = u32(i32(dot(face_bits, abs(face.outward)))) << 24u;
    let packed = select(pair.y, pair.x, (pair.x & face_bit) != 0u);
    let is_curved = ((entry.x & bit) != 0u) & ((packed & face_bit) != 0u);
    let bytes = bitcast<vec3i>(vec3u(packed) << vec3u(24u, 16u, 8u)) >> vec3u(24u);
    return select(vec4f(face.outward, 0.0), vec4f(vec3f(bytes) / 127.0, 1.0), is_curved);
}

// Evens out the normal of a texel with the mean of the bricks around it, where the two agree.
fn smoothed(normal: vec4f, face: Face) -> vec3f {
    let place = face.place / (BRICK * vec3f(textureDimensions(brick_normals)));
    var mean = textureSampleLevel(brick_normals, smoothly, place, 0.0).xyz;
    // Between a mirror plane and the middle of the first brick, the mean turns into that plane.
    mean *= select(vec3f(1.0), saturate((face.place - 0.5) / 1.5), is_mirrored());
    let size = max(length(mean), 1e-6);
    let agreement = smoothstep(0.93, 0.97, dot(mean, normal.xyz) / size);
    return mix(normal.xyz, mean / size, normal.w * agreement * saturate(8.0 * size));
}

// Converts a normal of the stored array to a unit vector in millimetres.
fn shown_normal(normal: vec3f, face: Face) -> vec3f {
    // Close up, the single points show as the cubes that they are.
    let cubes = smoothstep(CUBE_PIXELS.x, CUBE_PIXELS.y, texel_size().x / scene.spacing.w);
    return normalize(face.axes * (mix(normal, face.outward, cubes) / texel_size()));
}

// Returns the size of a texel in millimetres.
fn texel_size() -> vec3f {
    return scene.step.xyz * scene.spacing.xyz;
}

// Applies the lighting. It depends on the normal alone, so a flat face gets one colour.
fn shaded(colour: vec3f, normal: vec3f) -> vec3f {
    let key = max(dot(normal, scene.to_lamp.xyz), 0.0);
    let fill = max(dot(normal, scene.to_viewer.xyz), 0.0);
    var gloss = max(dot(normal, scene.halfway.xyz), 0.0);
    for (var squaring = 0; squaring < 4; squaring++) {
        gloss *= gloss;
    }
    return colour * (0.32 + 0.38 * key + 0.28 * fill) + 0.06 * gloss;
}

// Whether a flat face ends within a pixel of a hit. A dark line is drawn there, which parts the
// face from a parallel one behind it, and from another electrode that it touches.
fn is_at_edge(face: Face, id: u32) -> bool {
    let reach = scene.spacing.w / texel_size();
    let middle = select(face.place, face.texel + 0.5, (face.outward != vec3f(0.0)) | (last_texel() == vec3f(0.0)));
    // Only the two far edges are looked for. The near ones lead to faces that have other shades.
    let away = select(reach, -reach, scene.to_viewer.xyz * face.axes > vec3f(0.0));
    let first = abs(floor(middle + away * abs(face.outward.yzx)));
    let second = abs(floor(middle + away * abs(face.outward.zxy)));
    return (id_at(texels, first) != id) | (id_at(texels, second) != id);
}

// Returns the colour of a hit before it is shaded.
fn own_colour(hit: Hit) -> vec3f {
    if HAS_FIELD {
        let place = id_at(fractions, hit.texel);
        if place != NO_VALUE {
            return mapped_colour(f32(place - 1u) / 254.0);
        }
    }
    return colours.palette[hit.id].rgb;
}

// Returns the shaded colour of a hit. `starts_on_cut` is true if the ray begins on a cut plane, and
// false if it begins on the array's border.
fn surface_colour(ray: Ray, hit: Hit, starts_on_cut: bool) -> vec3f {
    let colour = own_colour(hit);
    if (hit.distance == 0.0 && starts_on_cut) || hit.distance == ray.gap.y {
        // A cut face has a flat colour, which is brighter than any shaded face.
        return colour * dot(abs(hit.normal), vec3f(0.9, 1.08, 1.0));
    }
    let face = face_of(texels, ray, hit);
    let normal = stored_normal(normal_index, texel_normals, face);
    let has_line = (normal.w == 0.0) & is_at_edge(face, hit.id);
    // What is farther away is darker.
    let nearness = dot(vec4f(ray.start + ray.direction * hit.distance, 1.0), scene.nearness);
    let brightness = (0.94 + DEPTH_CUE * nearness) * select(1.0, EDGE_BRIGHTNESS, has_line);
    return shaded(colour, shown_normal(smoothed(normal, face), face)) * brightness;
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
        let face = face_of(marks, ray, hit);
        normal = shown_normal(stored_normal(mark_normal_index, mark_texel_normals, face).xyz, face);
    }
    let metal_colour = colours.palette[id_at(texels, hit.texel)].rgb;
    let colour = shaded(select(light_colour(hit.id), metal_colour, hit.id == LIT), normal);
    return mix(picture, colour, select(0.5, 0.3, is_hidden));
}

// Returns the colour and the opacity of the solved field, where a ray meets a cut face.
fn field_on_face(ray: Ray, face: Hit) -> vec4f {
    // The face lies half a cell in front of the layer that it shows.
    let position = ray.start + ray.direction * face.distance - 0.5 * face.normal;
    var folded = abs(position);
    var is_inside = true;
    if REVOLVED {
        folded = vec3f(folded.x, length(position.yz), 0.0);
        is_inside = folded.y <= scene.frame_max.y;
    }
    let signs = select(vec3f(1.0), scene.solved.mirror_signs, is_mirrored() & (position < vec3f(0.0)));
    var value = solved_at(solved_samples, scene.solved, folded);
    value.x *= signs.x * signs.y * signs.z;
    let slope = length(vec2f(dpdx(value.x), dpdy(value.x)));
    return vec4f(solved_colour(scene.solved, value, slope), FIELD_OPACITY * f32(is_inside));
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

    let starts_on_cut = dot(cut_depth.xyz, entry_axis) != 0.0;
    var cut_face = entry;
    var field = vec4f(0.0);
    if HAS_SOLVED {
        let meets_corner = ray.gap.y > 0.0 && ray.gap.y < ray.length;
        cut_face.distance = select(0.0, ray.gap.y, meets_corner);
        cut_face.normal = select(entry.normal, ray.gap_normal, meets_corner);
        // The front of a planar 2D array is a section of an endless prism, so it counts as a cut.
        let starts_on_section = !REVOLVED && last_texel().z == 0.0 && entry_axis.z > 0.5;
        field = field_on_face(ray, cut_face);
        field.a *= f32(ray.length > 0.0 && (meets_corner || starts_on_cut || starts_on_section));
    }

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
        var colour = surface_colour(ray, hit, starts_on_cut);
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
    if HAS_SOLVED && (nearest_hit.id == 0u || nearest_hit.distance > cut_face.distance) {
        total_colour = mix(total_colour, field.rgb, field.a);
    }
    if HAS_LIGHT {
        total_colour = with_ghost(total_colour, ray, entry, nearest_hit);
    }
    return vec4f(total_colour, 1.0);
}
