//! Finds the parts of a block that have steps, so that large flat faces need not be examined texel
//! by texel. A *tile* is a cube of 32 texels a side, which is as far as a terrace is followed.

use rayon::prelude::*;

use super::bit_rows::{BITS, BitRows};

/// For each tile, a bit for each face that has a step in that tile or in one that touches it.
pub struct SteppedTiles {
    size: [usize; 3],
    faces: Vec<u8>,
}

impl SteppedTiles {
    pub fn new(rows: &BitRows, texels: [u32; 3]) -> Self {
        let size = texels.map(|side| (side as usize).div_ceil(BITS));
        let mut tiles = Self { size, faces: vec![0; size.iter().product()] };
        let words = rows.along_x().par_iter().enumerate().filter(|(_, bits)| **bits != 0);
        let steps = words.map(|(word, _)| rows.first_texel(word)).filter_map(|texel| {
            let faces = stepped_faces(rows, texel);
            (faces != 0).then(|| (tiles.index_of(texel), faces))
        });
        let steps: Vec<(usize, u8)> = steps.collect();
        for (index, faces) in steps {
            tiles.faces[index] |= faces;
        }
        for axis in 0..3 {
            tiles.spread_along(axis);
        }
        tiles
    }

    /// Returns a bit for each face of a texel that may be part of a staircase.
    pub fn faces_at(&self, texel: [usize; 3]) -> u8 {
        self.faces[self.index_of(texel)]
    }

    fn index_of(&self, texel: [usize; 3]) -> usize {
        let [x, y, z] = texel.map(|place| place / BITS);
        x + self.size[0] * (y + self.size[1] * z)
    }

    /// Adds the faces of each tile to its two neighbours along an axis.
    fn spread_along(&mut self, axis: usize) {
        let stride: usize = self.size[..axis].iter().product();
        let before = self.faces.clone();
        for index in
            (0..before.len()).filter(|index| !(index / stride).is_multiple_of(self.size[axis]))
        {
            self.faces[index] |= before[index - stride];
            self.faces[index - stride] |= before[index];
        }
    }
}

/// Returns a bit for each face that ends in a step down of one texel, anywhere in a word.
fn stepped_faces(rows: &BitRows, texel: [usize; 3]) -> u8 {
    let open_faces = rows.open_faces(texel);
    let mut faces = 0;
    for face in (0..6).filter(|face| open_faces[*face] != 0) {
        for riser in (0..6).filter(|riser| riser / 2 != face / 2) {
            let edges = open_faces[face] & open_faces[riser];
            if edges != 0 && edges & rows.word_beyond(texel, [riser, face ^ 1]) != 0 {
                faces |= 1 << face;
                break;
            }
        }
    }
    faces
}
