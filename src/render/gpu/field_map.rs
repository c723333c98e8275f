//! Holds a solved field in the form in which both shaders read it.

use eframe::wgpu;
use rayon::prelude::*;

use super::Gpu;
use crate::array::{Array, ArrayView, Grid};
use crate::geometry::Vector;
use crate::render::SliceWindow;
use crate::render::field::FieldScale;

/// The potential in contour intervals, and the field strength as a share of the strongest.
type Texel = [f32; 2];

/// Marks a place outside the array. Whatever is interpolated from it has a negative strength too.
const OUTSIDE: Texel = [0.0, -1e6];
/// The texture for the cut faces is uploaded after each change, so it must be small.
const MAX_BLOCK_TEXELS: u64 = 1_000_000;

/// What the colours of a solved field show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantity {
    #[default]
    Potential,
    Strength,
}

/// The potential and the field strength at each point of an array.
pub struct FieldMap {
    grid: Grid,
    /// One cell of `grid` is this many cells of the array that the views show.
    step: f64,
    texels: Vec<Texel>,
    pub potential_scale: FieldScale,
    pub strength_scale: FieldScale,
}

/// Samples of a [`FieldMap`] on a regular grid, with x running fastest.
pub struct FieldSamples {
    size: [u32; 3],
    texels: Vec<Texel>,
    /// The position of the first sample, in the coordinates that the shader uses.
    pub first: Vector,
    /// The distance between samples, in the same coordinates.
    pub step: Vector,
}

/// Samples that have been uploaded, with all that a shader needs to colour them.
#[derive(Clone)]
pub struct FieldTexture {
    pub(super) view: wgpu::TextureView,
    pub first: Vector,
    pub step: Vector,
    pub quantity: Quantity,
    scale: FieldScale,
    /// For each axis, the factor that the potential has in the mirror image.
    mirror_signs: [f64; 3],
}

impl FieldMap {
    /// `strengths` has an entry for each point. Returns `None` if there is no field anywhere.
    pub fn new(array: &Array, strengths: &[f64], step: u32) -> Option<Self> {
        let grid = array.grid().clone();
        let mut potential_scale = FieldScale::spanning(array, |_| true)?;
        if (0..3).any(|axis| grid.changes_sign(axis)) {
            let largest = potential_scale.most.max(-potential_scale.least);
            potential_scale = FieldScale::linear(-largest, largest)?;
        }
        let strongest = strengths.iter().copied().fold(0.0, f64::max);
        let strength_scale = FieldScale::linear(0.0, strongest)?;
        let texel_at =
            |index: usize| [0.0, (shown_strength(&grid, strengths, index) / strongest) as f32];
        let mut texels: Vec<Texel> = (0..strengths.len()).into_par_iter().map(texel_at).collect();
        array.for_each_point_in(&mut texels, |point, texel| {
            texel[0] = (point.potential / potential_scale.interval) as f32;
        });
        Some(Self { grid, step: step.into(), texels, potential_scale, strength_scale })
    }

    /// Interpolates at a position, which is in the indices of the stored array that the views show.
    fn at(&self, position: Vector) -> Texel {
        let last = self.grid.size.map(|points| points - 1);
        let place = Vector::from_fn(|axis, _| (position[axis] / self.step).min(last[axis].into()));
        let mut sum = [0.0; 2];
        for bits in 0..8 {
            let mut corner = [0; 3];
            let mut weight = 1.0;
            for axis in 0..3 {
                let is_upper = bits >> axis & 1 == 1;
                let share = place[axis].fract() as f32;
                corner[axis] = place[axis] as u32 + u32::from(is_upper);
                weight *= if is_upper { share } else { 1.0 - share };
            }
            if weight > 0.0 {
                let [level, strength] = self.texels[self.grid.index_of(corner) as usize];
                sum = [sum[0] + weight * level, sum[1] + weight * strength];
            }
        }
        sum
    }

    fn mirror_signs(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| if self.grid.changes_sign(axis) { -1.0 } else { 1.0 })
    }

    /// Samples a slice at the first point of each cell of `window`, and once more beyond the last.
    pub fn slice(&self, array_view: ArrayView<'_>, window: &SliceWindow) -> FieldSamples {
        let [width, height] = window.cells().map(|cells| cells + 1);
        let index_of = |side: usize, cell: u32| {
            let last = *array_view.range(window.plane.axes()[side]).end();
            last.min(window.points[side].start + (cell * window.step[side]) as i32)
        };
        let signs = self.mirror_signs();
        let largest_y = array_view.frame().max.y;
        let sample = |cell: u32| {
            let right = index_of(0, cell % width);
            let up = index_of(1, cell / width);
            let position = window.plane.position(right, up, window.layer);
            let stored = array_view.folded(position.map(f64::from).into());
            if stored.y > largest_y {
                return OUTSIDE;
            }
            let mirrored_axes = (0..3).filter(|axis| position[*axis] < 0);
            let sign: f64 = mirrored_axes.map(|axis| signs[axis]).product();
            let [level, strength] = self.at(stored);
            [sign as f32 * level, strength]
        };
        let [left, bottom] = [0, 1].map(|side| f64::from(window.points[side].start));
        FieldSamples {
            size: [width, height, 1],
            texels: (0..width * height).map(sample).collect(),
            first: Vector::new(left, bottom, 0.0),
            step: Vector::new(window.step[0].into(), window.step[1].into(), 1.0),
        }
    }

    /// Samples the whole stored array, for the cut faces of the 3D view. `max_side` is the most
    /// texels that the adapter allows along one side.
    pub fn block(&self, max_side: u32) -> FieldSamples {
        let cells = self.grid.size.map(|points| points - 1);
        let steps_of_at_least =
            |least: u32| cells.map(|cells| cells.div_ceil(max_side - 1).max(least));
        let size_with =
            |steps: [u32; 3]| [0, 1, 2].map(|axis| cells[axis].div_ceil(steps[axis]) + 1);
        let fits =
            |steps: &[u32; 3]| Grid::planar(size_with(*steps)).point_count() <= MAX_BLOCK_TEXELS;
        let steps = (1..).map(steps_of_at_least).find(fits).unwrap_or([1; 3]);
        let block = Grid::planar(size_with(steps));
        let sample = |index: u64| {
            let texel = block.indices_of(index);
            let point = [0, 1, 2].map(|axis| cells[axis].min(texel[axis] * steps[axis]));
            self.texels[self.grid.index_of(point) as usize]
        };
        FieldSamples {
            size: block.size,
            texels: (0..block.point_count()).map(sample).collect(),
            first: Vector::zeros(),
            step: self.step * Vector::from(steps.map(f64::from)),
        }
    }
}

/// The strength is 0 in metal. There this returns that of the strongest neighbour, so that the
/// interpolated colours do not fade toward a surface.
fn shown_strength(grid: &Grid, strengths: &[f64], index: usize) -> f64 {
    if strengths[index] != 0.0 {
        return strengths[index];
    }
    let point = grid.indices_of(index as u64);
    let mut strongest: f64 = 0.0;
    for axis in 0..3 {
        for place in [point[axis].saturating_sub(1), (point[axis] + 1).min(grid.size[axis] - 1)] {
            let mut neighbour = point;
            neighbour[axis] = place;
            strongest = strongest.max(strengths[grid.index_of(neighbour) as usize]);
        }
    }
    strongest
}

impl FieldTexture {
    /// Returns the fields of `Solved` in `common.wgsl`, in order. They are all 0 without a field.
    pub(super) fn uniforms(field: Option<&Self>) -> [[f64; 4]; 3] {
        let Some(Self { first, step, quantity, scale, mirror_signs, .. }) = field else {
            return [[0.0; 4]; 3];
        };
        let [sign_x, sign_y, sign_z] = *mirror_signs;
        [
            [first.x, first.y, first.z, scale.least / scale.interval],
            [step.x, step.y, step.z, (scale.most - scale.least) / scale.interval],
            [sign_x, sign_y, sign_z, f64::from(*quantity == Quantity::Strength)],
        ]
    }
}

impl Gpu {
    /// Uploads samples of `map`.
    pub fn upload_field(
        &self,
        map: &FieldMap,
        samples: &FieldSamples,
        quantity: Quantity,
    ) -> FieldTexture {
        let bytes = bytemuck::cast_slice(&samples.texels);
        let format = wgpu::TextureFormat::Rg32Uint;
        FieldTexture {
            view: self.upload(samples.size, wgpu::TextureDimension::D3, format, bytes),
            first: samples.first,
            step: samples.step,
            quantity,
            scale: map.potential_scale,
            mirror_signs: map.mirror_signs(),
        }
    }

    /// Returns a texture to bind where a shader has no field to read.
    pub(super) fn no_field(&self) -> wgpu::TextureView {
        self.upload([1; 3], wgpu::TextureDimension::D3, wgpu::TextureFormat::Rg32Uint, &[0; 8])
    }
}
