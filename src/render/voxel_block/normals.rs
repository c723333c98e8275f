//! Finds the normals of curved and tilted surfaces. A face that is flat needs none.
//!
//! A texel has six faces. Face `2 * axis` looks along that axis, and face `2 * axis + 1` looks
//! against it. Normals are measured in texels, and are stored as three signed bytes.

use rayon::prelude::*;

use super::bit_rows::{BITS, BitRows};
use super::bricks::BRICK;
use super::section::Terrace;
use super::stepped_tiles::SteppedTiles;
use crate::base::{Failure, Progress};
use crate::render::palette::{ColourId, EMPTY, is_see_through};

/// The normals are uploaded as a 2D texture of this width. `volume.wgsl` has the same constant.
pub const NORMALS_PER_LINE: usize = 4096;
/// A thread takes this many words of texels at a time.
const BATCH: usize = 512;

/// A normal, and then a byte with one bit for each face that has this normal.
type FaceNormal = [i8; 4];

/// The normals of a block, as the shader reads them.
#[derive(Debug, PartialEq)]
pub struct Normals {
    /// The number of entries of `index` along each axis.
    pub index_size: [u32; 3],
    /// For each 32 texels along x: a bit for each texel that is in `of_texels`, and the place of
    /// the first of them there.
    pub index: Vec<[u32; 2]>,
    /// A texel at an edge or in a thin wall belongs to two surfaces, so each has two normals. The
    /// list is padded to a whole number of lines.
    pub of_texels: Vec<[FaceNormal; 2]>,
    /// The mean normal in each brick, which is longer if the brick has more surface. It is zero if
    /// the normals disagree, as they do at an edge.
    pub of_bricks: Vec<[i8; 4]>,
}

impl Normals {
    /// `mirrored` names the axes along which the block continues into its mirror image.
    pub fn new(
        colours: &[ColourId],
        size: [u32; 3],
        mirrored: [bool; 3],
        has_see_through: bool,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let filled = BitRows::new(colours, size, mirrored, |colour| colour != EMPTY);
        // An opaque part has its own surface, also where a see-through part covers it.
        let is_opaque = |colour| colour != EMPTY && !is_see_through(colour);
        let opaque = has_see_through.then(|| BitRows::new(colours, size, mirrored, is_opaque));

        let sets = [&filled].into_iter().chain(&opaque);
        let tiles: Vec<_> = sets.map(|rows| SteppedTiles::new(rows, size)).collect();
        let opaque = opaque.as_ref().unwrap_or(&filled);

        let mut index = vec![[0; 2]; filled.along_x().len()];
        progress.begin_stage(index.len());
        let batches = index.par_chunks_mut(BATCH).enumerate().map(|(batch, entries)| {
            let mut normals = Vec::new();
            for (word, [bits, _]) in (batch * BATCH..).zip(entries.iter_mut()) {
                if filled.along_x()[word] != 0 {
                    *bits = add_word(&filled, opaque, &tiles, word, &mut normals);
                }
            }
            progress.advance(entries.len()).map(|()| normals)
        });
        let mut of_texels = batches.collect::<Result<Vec<_>, _>>()?.concat();

        let mut count = 0;
        for [bits, first] in &mut index {
            *first = count;
            count += bits.count_ones();
        }
        let of_bricks = brick_means(&filled, &index, &of_texels, size);
        of_texels.resize(of_texels.len().max(1).next_multiple_of(NORMALS_PER_LINE), [[0; 4]; 2]);
        let index_size = [size[0].div_ceil(BITS as u32), size[1], size[2]];
        Ok(Self { index_size, index, of_texels, of_bricks })
    }
}

/// Returns the places of the set bits, from the lowest.
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// Adds the normals of the texels in one word, and returns a bit for each texel that has any.
fn add_word(
    filled: &BitRows,
    opaque: &BitRows,
    tiles: &[SteppedTiles],
    word: usize,
    normals: &mut Vec<[FaceNormal; 2]>,
) -> u32 {
    let [x, y, z] = filled.first_texel(word);
    let stepped_faces = tiles.iter().fold(0, |all, tiles| all | tiles.faces_at([x, y, z]));
    if stepped_faces == 0 {
        return 0;
    }
    let opaque_bits = opaque.along_x()[word];
    let mut open_faces = opaque.open_faces([x, y, z]);
    if opaque_bits != filled.along_x()[word] {
        for (faces, more) in open_faces.iter_mut().zip(filled.open_faces([x, y, z])) {
            *faces |= more & !opaque_bits;
        }
    }
    let mut found = 0;
    let candidates = set_bits(stepped_faces.into()).fold(0, |all, face| all | open_faces[face]);
    for bit in set_bits(candidates) {
        let rows = if opaque_bits >> bit & 1 == 1 { opaque } else { filled };
        let faces = (0..6).fold(0, |all, face| all | (open_faces[face] >> bit & 1) << face);
        if let Some(pair) = texel_normals(rows, [x + bit, y, z], faces) {
            normals.push(pair);
            found |= 1 << bit;
        }
    }
    found
}

/// Returns the two axes that lie in a face.
fn axes_in(face: usize) -> [usize; 2] {
    [[1, 2], [0, 2], [0, 1]][face / 2]
}

/// Returns the normals of a texel's open faces, or `None` if all of these are flat.
fn texel_normals(rows: &BitRows, texel: [usize; 3], mut faces: u32) -> Option<[FaceNormal; 2]> {
    let terraces_of = |face| axes_in(face).map(|axis| Terrace::new(rows.stack(texel, axis, face)));
    let mut lengths = [[0; 3]; 6];
    if faces.count_ones() > 1 {
        for face in set_bits(faces) {
            for (axis, terrace) in axes_in(face).into_iter().zip(terraces_of(face)) {
                lengths[face][axis] = terrace.length();
            }
        }
    }
    let mut normals = [[0; 4]; 2];
    let mut count = 0;
    // A face that looks flat by itself may still turn out to be the riser of another.
    let mut without_normal = faces;
    // The face with the longest terraces goes first, because the others may be only its risers.
    while count < 2
        && let Some(face) = set_bits(faces).max_by_key(|face| lengths[*face].iter().sum::<u32>())
    {
        let mut normal = [0.0; 3];
        normal[face / 2] = if face % 2 == 0 { 1.0 } else { -1.0 };
        let mut sharing = 0;
        for (axis, terrace) in axes_in(face).into_iter().zip(terraces_of(face)) {
            let Some(slope) = terrace.slope() else { continue };
            normal[axis] = -slope.value;
            sharing |= 1 << face;
            for side in (0..2).filter(|side| slope.is_smooth[*side]) {
                sharing |= without_normal & 1 << (2 * axis + side);
            }
        }
        if sharing != 0 {
            let [x, y, z] = scaled_to(normal, 1.0);
            normals[count] = [x, y, z, sharing as i8];
            count += 1;
        }
        without_normal &= !sharing;
        faces &= !(sharing | 1 << face);
    }
    (count > 0).then_some(normals)
}

fn length_of([x, y, z]: [f32; 3]) -> f32 {
    (x * x + y * y + z * z).sqrt()
}

/// Gives a vector a length of at most 1, and encodes it in signed bytes.
fn scaled_to(vector: [f32; 3], length: f32) -> [i8; 3] {
    let factor = 127.0 * length / length_of(vector);
    vector.map(|part| (part * factor + 0.5f32.copysign(part)) as i8)
}

/// Returns [`Normals::of_bricks`].
fn brick_means(
    rows: &BitRows,
    index: &[[u32; 2]],
    of_texels: &[[FaceNormal; 2]],
    size: [u32; 3],
) -> Vec<[i8; 4]> {
    /// The normals of a brick agree if the mean of their unit vectors is at least this long.
    const AGREEMENT: f32 = 0.95;
    /// A surface that crosses the middle of a brick has about this many texels in it.
    const FULL_COUNT: f32 = 16.0;
    let [nx, ny, nz] = size.map(|side| side.div_ceil(BRICK) as usize);
    // Each entry holds the sum of the normals, and then their number.
    let mut sums = vec![[0i16; 4]; nx * ny * nz];
    for (word, [bits, first]) in index.iter().enumerate().filter(|(_, [bits, _])| *bits != 0) {
        let [x, y, z] = rows.first_texel(word).map(|place| place / BRICK as usize);
        for (bit, pair) in set_bits(*bits).zip(&of_texels[*first as usize..]) {
            let sum = &mut sums[x + bit / BRICK as usize + nx * (y + ny * z)];
            for [x, y, z, _] in pair.iter().filter(|normal| normal[3] != 0) {
                for (total, part) in sum.iter_mut().zip([*x, *y, *z, 1]) {
                    *total += i16::from(part);
                }
            }
        }
    }
    let mean = |sum: [i16; 4]| {
        let [x, y, z, count] = sum.map(f32::from);
        if count == 0.0 || length_of([x, y, z]) < AGREEMENT * 127.0 * count {
            return [0; 4];
        }
        let [x, y, z] = scaled_to([x, y, z], (count / FULL_COUNT).min(1.0));
        [x, y, z, 0]
    };
    sums.into_iter().map(mean).collect()
}
