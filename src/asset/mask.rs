//! Painted maps of where something is on a terrain.

use std::path::Path;
use std::sync::Arc;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::texture::{ColorSpace, MAX_SIZE, Texture, decode_image};
use crate::error::require;
use crate::{Error, Result, files, jobs};

/// The edge of the grid that says where a mask is not zero.
const SUMMARY: u32 = 128;

/// Values from 0 to 1, stretched over a whole terrain with the first row at its lowest z. Clones share the data.
#[derive(Clone)]
pub struct Mask {
    pub(crate) texture: Texture,
    pub(crate) channel: u32,
    /// For each channel, a bit for each cell of the summary, a word to a row.
    used: Arc<[[u128; SUMMARY as usize]; 4]>,
}

impl Mask {
    /// From a function of the place, which runs from 0 to 1 along x and z.
    pub fn from_fn(size: UVec2, value: impl Fn(Vec2) -> f32 + Sync) -> Result<Self> {
        require!(size.max_element() <= MAX_SIZE, "a mask has more than {MAX_SIZE} texels an edge");
        let texel = |index: u32| {
            let at = (UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5) / size.as_vec2();
            [(value(at) * 255.0 + 0.5) as u8, 0, 0, 0]
        };
        let texels: Vec<_> =
            jobs::bulk().install(|| (0..size.element_product()).into_par_iter().map(texel).collect());
        Self::new(size, texels.into_flattened())
    }

    /// From the grey or the red of a PNG or a JPEG.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
        let image = decode_image(&bytes).map_err(|cause| Error::file(path, cause))?.into_rgba8();
        Self::new(image.dimensions().into(), image.into_raw()).map_err(|error| Error::file(path, error))
    }

    /// Another channel of the same image, as in a splat map: 0 to 3 for red, green, blue and alpha.
    pub fn channel(&self, channel: u32) -> Result<Self> {
        require!(channel < 4, "a mask has no channel {channel}");
        Ok(Self { channel, ..self.clone() })
    }

    /// Whether it may be above zero between two places, filtering included.
    pub(crate) fn touches(&self, low: Vec2, high: Vec2) -> bool {
        let texel = self.texture.desc.size.as_vec2().recip();
        let [low, high] = [low - texel, high + texel]
            .map(|at| (at * SUMMARY as f32).as_uvec2().min(UVec2::splat(SUMMARY - 1)));
        let rows = &self.used[self.channel as usize][low.y as usize..=high.y as usize];
        rows.iter().any(|row| row >> low.x << (SUMMARY - 1 - (high.x - low.x)) != 0)
    }

    pub(crate) fn is_same_image(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.used, &other.used)
    }

    fn new(size: UVec2, texels: Vec<u8>) -> Result<Self> {
        let mut used = [[0; SUMMARY as usize]; 4];
        for (index, texel) in (0..).zip(texels.as_chunks::<4>().0) {
            let cell = (UVec2::new(index % size.x, index / size.x) * 2 + 1) * SUMMARY / (size * 2);
            (0..4).for_each(|channel| {
                used[channel][cell.y as usize] |= u128::from(texel[channel] > 0) << cell.x
            });
        }
        let texture = Texture {
            name: "terrain mask".into(),
            ..Texture::from_rgba8(size.x, size.y, texels, ColorSpace::Linear)?
        };
        Ok(Self { texture, channel: 0, used: Arc::new(used) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_touches_only_what_is_near_its_paint() {
        for extent in [10, 1000] {
            let mask = Mask::from_fn(UVec2::splat(extent), |at| f32::from(at.x > 0.7 && at.y < 0.2)).unwrap();
            let touches = |x, y| mask.touches(Vec2::new(x, y), Vec2::new(x, y) + 0.01);
            assert!(touches(0.7, 0.19) && touches(0.99, -0.01) && mask.touches(Vec2::ZERO, Vec2::ONE));
            assert!(
                !touches(0.55, 0.1)
                    && !touches(0.8, 0.35)
                    && !mask.channel(1).unwrap().touches(Vec2::ZERO, Vec2::ONE)
            );
        }
    }
}
