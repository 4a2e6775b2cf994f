//! Curves that artists paint.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use crate::asset::texture::{ColorSpace, Texture};
use crate::error::require;
use crate::{Error, Result};

/// Linear colours along a line. It keeps 32 of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Ramp(pub(crate) Arc<[Vec3; Ramp::STEPS]>);

impl Ramp {
    pub(crate) const STEPS: usize = 32;

    /// From evenly spaced colours, each from 0 to 1.
    pub fn new(colors: &[Vec3]) -> Result<Self> {
        let is_sound = !colors.is_empty() && colors.iter().all(|it| it.is_finite());
        require!(is_sound, "a ramp needs at least one colour, and finite ones");
        let (last, taps) = (colors.len() - 1, colors.len().div_ceil(Self::STEPS));
        let at = |place: f32| {
            let place = (place / (Self::STEPS - 1) as f32).clamp(0.0, 1.0) * last as f32;
            colors[place as usize].lerp(colors[(place as usize + 1).min(last)], place.fract())
        };
        let mean = |step: usize| {
            let sum: Vec3 =
                (0..taps).map(|tap| at(step as f32 + (tap as f32 + 0.5) / taps as f32 - 0.5)).sum();
            (sum / taps as f32).clamp(Vec3::ZERO, Vec3::ONE)
        };
        Ok(Self(Arc::new(std::array::from_fn(mean))))
    }
}

/// An sRGB image, each of whose rows is a [`Ramp`]: the shape of a highlight, or the colours of iridescence.
#[derive(Clone)]
pub struct MaterialLibrary(Texture);

impl MaterialLibrary {
    /// From any image that a [`Texture`] can be.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Texture::load(path, ColorSpace::Srgb).map(|texture| Self(texture.without_blocks()))
    }

    /// One row, counted from 0 at the top.
    pub fn ramp(&self, row: u32) -> Result<Ramp> {
        let (texture, size) = (&self.0, self.0.size());
        if row >= size.y {
            return Err(Error::file(
                texture.name.as_ref(),
                format!("it has rows 0 to {}, and no row {row}", size.y - 1),
            ));
        }
        Ramp::new(&Vec::from_iter((0..size.x).map(|x| texture.texel((row * size.x + x) as usize).truncate())))
    }
}
