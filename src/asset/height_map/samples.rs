//! A height map, and the ways to make one.

use std::path::Path;
use std::sync::Arc;

use super::grid::{Grid, MAX_SAMPLES};
use super::pyramid::{HeightPyramid, Relief};
use super::{read, shading};
use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{IVec2, UVec2, Vec2, Vec3};
use rayon::prelude::*;

use crate::asset::texture::Texture;
use crate::error::require;
use crate::gpu::{Format, ImageDesc};
use crate::{Error, Result, jobs};

/// Beyond this, floats cannot place a texel.
const MAX_SIZE_M: f32 = 32_768.0;

/// Heights on a grid that is centred on the origin. Rows run along +X, and follow each other along +Z.
///
/// Making one uses every core, so do it on a thread that can afford to wait. Clones share the data.
#[derive(Clone)]
pub struct HeightMap {
    /// In metres.
    pub(crate) heights: Texture,
    /// The normal's x and z, and how open the ground is to the sky.
    pub(crate) shading: Texture,
    pub(crate) pyramid: Arc<HeightPyramid>,
    pub(super) size_m: Vec2,
}

impl HeightMap {
    /// From a function of x and z, all in metres. An edge has 2 to 8,193 samples, and is at most 32 km long.
    pub fn from_fn(samples: UVec2, size_m: Vec2, height: impl Fn(Vec2) -> f32 + Sync) -> Result<Self> {
        check(samples, size_m)?;
        let cell_m = size_m / (samples - 1).as_vec2();
        let sample = |index: u32| {
            height(UVec2::new(index % samples.x, index / samples.x).as_vec2() * cell_m - size_m / 2.0)
        };
        let heights =
            jobs::bulk().install(|| (0..samples.element_product()).into_par_iter().map(sample).collect());
        Self::new(samples, size_m, heights)
    }

    /// From a PNG, an EXR, or a square raw file of little-endian values: `.raw` or `.r16` for 16 bits, `.r32` for floats.
    ///
    /// `size_m.y` is the height of an integer's largest value, and multiplies floats.
    pub fn load(path: impl AsRef<Path>, size_m: Vec3) -> Result<Self> {
        let path = path.as_ref();
        puffin::profile_function!(path.to_string_lossy());
        let (samples, mut heights) = read::read(path).map_err(|cause| Error::file(path, cause))?;
        heights.iter_mut().for_each(|height| *height *= size_m.y);
        Self::new(samples, Vec2::new(size_m.x, size_m.z), heights).map_err(|error| Error::file(path, error))
    }

    /// Hills about `feature_m` across, with ridges on the high ground, from 0 to at most `size_m.y`.
    /// The same arguments give the same land in every release.
    pub fn noise(samples: UVec2, size_m: Vec3, feature_m: f32, seed: u32) -> Result<Self> {
        require!(
            feature_m.is_normal() && feature_m > 0.0,
            "the noise's features are {feature_m} m across, not more than 0"
        );
        let field = |fractal, octaves, size_m: f32| {
            let mut noise = FastNoiseLite::with_seed((seed as i32).wrapping_add(octaves * 1000));
            noise.set_fractal_type(Some(fractal));
            noise.set_fractal_octaves(Some(octaves));
            noise.set_fractal_gain(Some(0.45));
            noise.set_frequency(Some(size_m.recip()));
            move |at: Vec2| (noise.get_noise_2d(at.x, at.y) * 0.5 + 0.5).clamp(0.0, 1.0)
        };
        let (hills, ridges) =
            (field(FractalType::FBm, 4, feature_m * 2.0), field(FractalType::Ridged, 6, feature_m));
        Self::from_fn(samples, Vec2::new(size_m.x, size_m.z), |at| {
            hills(at).powi(2) * (0.55 + 0.45 * ridges(at)) * size_m.y
        })
    }

    /// Its extent along x and z.
    pub fn size_m(&self) -> Vec2 {
        self.size_m
    }

    /// The height of its triangles at x and z. Beyond an edge, it is that of the edge.
    pub fn height_at(&self, at: Vec2) -> f32 {
        let (grid, place) = (self.grid(), self.cells_at(at));
        let (cell, within) = (place.as_ivec2(), place.fract());
        let side = if within.x > within.y { IVec2::X } else { IVec2::Y };
        let [first, center, last] = [cell, cell + side, cell + 1].map(|corner| grid.at(corner));
        first + (center - first) * within.max_element() + (last - center) * within.min_element()
    }

    pub(crate) fn cell_m(&self) -> Vec2 {
        self.size_m / self.last_sample().as_vec2()
    }

    pub(crate) fn last_sample(&self) -> UVec2 {
        self.heights.desc.size - 1
    }

    /// Bounds on the ground between two corners.
    pub(crate) fn relief(&self, low: Vec2, high: Vec2) -> Relief {
        self.pyramid.relief(self.grid(), self.cells_at(low).as_uvec2(), self.cells_at(high).ceil().as_uvec2())
    }

    fn cells_at(&self, at: Vec2) -> Vec2 {
        ((at + self.size_m / 2.0) / self.cell_m()).max(Vec2::ZERO).min(self.last_sample().as_vec2())
    }

    pub(super) fn grid(&self) -> Grid<'_> {
        Grid {
            heights: self.heights.bytes.as_chunks().0,
            samples: self.heights.desc.size,
            cell_m: self.cell_m(),
        }
    }

    pub(super) fn new(samples: UVec2, size_m: Vec2, heights: Vec<f32>) -> Result<Self> {
        puffin::profile_function!();
        check(samples, size_m)?;
        if let Some(index) = heights.iter().position(|height| height.is_nan() || height.abs() > 1e6) {
            let (row, column) = (index as u32 / samples.x, index as u32 % samples.x);
            return Err(Error::Invalid(format!(
                "the height in row {row}, column {column} is {}",
                heights[index]
            )));
        }
        let bytes: Vec<u8> = bytemuck::cast_slice(&heights).into();
        drop(heights);
        let grid = Grid { heights: bytes.as_chunks().0, samples, cell_m: size_m / (samples - 1).as_vec2() };
        let (pyramid, shading) = jobs::bulk().join(|| HeightPyramid::new(grid), || shading::texture(grid));
        let desc = ImageDesc::new(Format::R32_SFLOAT, samples);
        let heights = Texture::new("terrain heights", desc, bytes);
        Ok(Self { heights, shading: shading?, pyramid: Arc::new(pyramid), size_m })
    }
}

fn check(samples: UVec2, size_m: Vec2) -> Result<()> {
    let UVec2 { x, y } = samples;
    require!(
        x.min(y) >= 2 && x.max(y) <= MAX_SAMPLES,
        "a height map of {x}x{y} is not within 2 to {MAX_SAMPLES} samples an edge"
    );
    let fits = size_m.to_array().iter().all(|extent| (0.01..=MAX_SIZE_M).contains(extent));
    require!(
        fits,
        "a terrain of {} by {} m is not within 0.01 to {MAX_SIZE_M} m an edge",
        size_m.x,
        size_m.y
    );
    Ok(())
}
