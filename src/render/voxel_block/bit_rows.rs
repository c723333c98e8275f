//! Packs one bit for each texel into words, so that 32 texels of a row can be read at once.

use rayon::prelude::*;

use crate::render::palette::ColourId;

pub const BITS: usize = u32::BITS as usize;

/// The texels of a block that are marked, such as those that are not empty.
pub struct BitRows {
    size: [usize; 3],
    mirrored: [bool; 3],
    /// The block three times: with the words running along x, along y and along z. Each copy is
    /// ordered as the texels are. The copy for y or z is empty if that axis has only one texel.
    copies: [Vec<u32>; 3],
    /// For each copy, the number of words from one place to the next along each axis.
    strides: [[usize; 3]; 3],
}

/// Parallel rows that pass through a texel, and above and below it.
#[derive(Clone, Copy)]
pub struct RowStack<'a> {
    rows: &'a BitRows,
    /// The axis along which the rows run, and the texel's place on it.
    axis: usize,
    place: usize,
    /// The first word of the row at level 0.
    start: usize,
    /// The face that is on top, and the texel's level along the axis of that face.
    face: usize,
    level: usize,
}

impl BitRows {
    pub fn new(
        colours: &[ColourId],
        size: [u32; 3],
        mirrored: [bool; 3],
        is_marked: impl Fn(ColourId) -> bool + Sync + Copy,
    ) -> Self {
        let size = size.map(|side| side as usize);
        let copies = [0, 1, 2].map(|axis| {
            let length = size[axis];
            if axis > 0 && length == 1 {
                return Vec::new();
            }
            let mut words = vec![0; colours.len() / length * length.div_ceil(BITS)];
            if axis == 0 {
                pack_along_x(&mut words, colours, length, is_marked);
            } else {
                let stride = size[..axis].iter().product();
                pack_across_x(&mut words, colours, length, stride, is_marked);
            }
            words
        });
        let strides = [0, 1, 2].map(|axis| {
            let mut sides = size;
            sides[axis] = size[axis].div_ceil(BITS);
            [1, sides[0], sides[0] * sides[1]]
        });
        Self { size, mirrored, copies, strides }
    }

    /// Returns the words that run along x.
    pub fn along_x(&self) -> &[u32] {
        &self.copies[0]
    }

    /// Returns the first texel of one of the words that run along x.
    pub fn first_texel(&self, word: usize) -> [usize; 3] {
        let [_, per_row, per_layer] = self.strides[0];
        [word % per_row * BITS, word % per_layer / per_row, word / per_layer]
    }

    /// For each of the six faces, returns the marked texels of a word whose neighbour beyond that
    /// face is not marked. An axis that has only one texel has no faces.
    pub fn open_faces(&self, [x, y, z]: [usize; 3]) -> [u32; 6] {
        let along_y = self.stack([x, y, z], 0, 2);
        let along_z = self.stack([x, y, z], 0, 4);
        let word = (x / BITS) as isize;
        let own = along_y.word(0, word);
        let neighbours = [
            own >> 1 | along_y.word(0, word + 1) << 31,
            own << 1 | along_y.word(0, word - 1) >> 31,
            along_y.word(1, word),
            along_y.word(-1, word),
            along_z.word(1, word),
            along_z.word(-1, word),
        ];
        std::array::from_fn(
            |face| if self.size[face / 2] > 1 { own & !neighbours[face] } else { 0 },
        )
    }

    /// Returns the neighbours of a word's texels that lie one step beyond each of two faces.
    pub fn word_beyond(&self, texel: [usize; 3], faces: [usize; 2]) -> u32 {
        let mut place = texel.map(|place| place as isize);
        for face in faces {
            place[face / 2] += if face.is_multiple_of(2) { 1 } else { -1 };
        }
        let [x, y, z] = place;
        if z.unsigned_abs() >= self.size[2] || (z < 0 && !self.mirrored[2]) {
            return 0;
        }
        self.stack([0, 0, z.unsigned_abs()], 0, 2).bits_from(y as i32, x)
    }

    /// Returns the rows that run along `axis`, and are stacked toward a face of `texel`.
    #[inline]
    pub fn stack(&self, texel: [usize; 3], axis: usize, face: usize) -> RowStack<'_> {
        let third_axis = 3 - axis - face / 2;
        let start = texel[third_axis] * self.strides[axis][third_axis];
        RowStack { rows: self, axis, place: texel[axis], start, face, level: texel[face / 2] }
    }
}

impl RowStack<'_> {
    /// Returns a word of the row that lies `height` levels above the texel. Word -1 lies in the
    /// mirror image. Nothing outside the block is marked.
    #[inline]
    fn word(&self, height: i32, word: isize) -> u32 {
        let BitRows { size, mirrored, copies, strides } = self.rows;
        let up = self.face / 2;
        let level = self.level as i32 + if self.face.is_multiple_of(2) { height } else { -height };
        let stored_level = level.unsigned_abs() as usize;
        let stored_word = word.max(0) as usize;
        let is_outside = stored_level >= size[up]
            || stored_word * BITS >= size[self.axis]
            || (level < 0 && !mirrored[up])
            || (word < 0 && !mirrored[self.axis]);
        if is_outside {
            return 0;
        }
        let strides = &strides[self.axis];
        let index = self.start + stored_level * strides[up] + stored_word * strides[self.axis];
        let bits = copies[self.axis].get(index).copied().unwrap_or_default();
        // The texel at 0 lies on the mirror plane, so it has no image.
        if word < 0 { bits.reverse_bits() << 1 } else { bits }
    }

    /// Returns 32 texels of the row that lies `height` levels above the texel. They run along the
    /// axis if `side` is 0, and against it if `side` is 1. The lowest bit is above the texel.
    #[inline]
    pub fn half_row(&self, height: i32, side: usize) -> u32 {
        let place = self.place as isize;
        if side == 0 {
            self.bits_from(height, place)
        } else {
            self.bits_from(height, place - 31).reverse_bits()
        }
    }

    /// Returns 32 texels of the row that lies `height` levels above the texel, from place `first` on.
    #[inline]
    fn bits_from(&self, height: i32, first: isize) -> u32 {
        let low = u64::from(self.word(height, first >> 5));
        let high = u64::from(self.word(height, (first >> 5) + 1));
        ((high << 32 | low) >> (first & 31)) as u32
    }

    /// Returns both halves of a row.
    #[inline]
    pub fn row(&self, height: i32) -> [u32; 2] {
        [self.half_row(height, 0), self.half_row(height, 1)]
    }
}

fn pack_along_x(
    words: &mut [u32],
    colours: &[ColourId],
    width: usize,
    is_marked: impl Fn(ColourId) -> bool + Sync,
) {
    /// A product with this gathers the lowest bits of eight bytes in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let rows = words.par_chunks_mut(width.div_ceil(BITS)).zip(colours.par_chunks(width));
    rows.for_each(|(row_words, row)| {
        for (word, texels) in row_words.iter_mut().zip(row.chunks(BITS)) {
            let mut flags = [0; BITS];
            for (flag, texel) in flags.iter_mut().zip(texels) {
                *flag = u8::from(is_marked(*texel));
            }
            let eights: [u64; 4] = bytemuck::cast(flags);
            let bytes = eights.map(|eight| (u64::from_le(eight).wrapping_mul(GATHER) >> 56) as u8);
            *word = u32::from_le_bytes(bytes);
        }
    });
}

/// Packs along an axis that has `length` texels, which lie `stride` apart.
fn pack_across_x(
    words: &mut [u32],
    colours: &[ColourId],
    length: usize,
    stride: usize,
    is_marked: impl Fn(ColourId) -> bool + Sync,
) {
    /// So many words are filled at a time, because they fit in the processor's fastest cache.
    const BATCH: usize = 2048;
    let words_per_row = length.div_ceil(BITS);
    words.par_chunks_mut(stride).enumerate().for_each(|(index, layer)| {
        let first = index % words_per_row * BITS;
        let texels = &colours[(index / words_per_row * length + first) * stride..];
        for (batch, batch_words) in layer.chunks_mut(BATCH).enumerate() {
            for bit in 0..BITS.min(length - first) {
                let batch_texels = &texels[bit * stride + batch * BATCH..];
                for (word, texel) in batch_words.iter_mut().zip(batch_texels) {
                    *word |= u32::from(is_marked(*texel)) << bit;
                }
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_read_across_words_and_into_the_mirror_image() {
        let mut colours = vec![0; 40 * 70 * 35];
        colours[37 + 40 * (66 + 70 * 3)] = 1;
        let rows = BitRows::new(&colours, [40, 70, 35], [false, false, true], |colour| colour == 1);
        assert_eq!(rows.stack([30, 64, 3], 0, 2).row(2), [1 << 7, 0]);
        assert_eq!(rows.stack([38, 69, 3], 1, 1).row(1), [0, 1 << 3]);
        assert_eq!(rows.stack([37, 66, 5], 2, 0).row(0), [0, 1 << 2 | 1 << 8]);
        assert_eq!(rows.stack([37, 60, 1], 1, 5).row(4), [1 << 6, 0]);
    }
}
