//! A sky that an artist has painted.

use crate::Result;
use crate::asset::{TextureHandle, setters};
use crate::error::require;

/// An equirectangular picture that shows behind the scene and colours its fog. The environment or the [`Sky`](crate::Sky) still gives the light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("skybox", "backdrop", "fog texture", "mip fog"))]
pub struct PaintedSky {
    pub(crate) sky: TextureHandle,
    pub(crate) fog: TextureHandle,
    pub(crate) nits: f32,
    pub(crate) heading_degrees: f32,
}

impl PaintedSky {
    /// White has this radiance. The picture's centre faces +X, with +Z to its right.
    pub fn new(sky: TextureHandle, nits: f32) -> Self {
        Self { sky, fog: sky, nits, heading_degrees: 0.0 }
    }

    setters! {
        /// The picture that colours the fog, in place of the sky's own. Paint it without clouds, and carry it on below the horizon.
        /// Far fog reads its finest mip, and fog at the eye its last, which is its mean.
        fog: TextureHandle,
        /// Turns both about +Y.
        heading_degrees: f32
    }

    pub(crate) fn textures(self) -> [TextureHandle; 2] {
        [self.sky, self.fog]
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!((0.0..=1e10).contains(&self.nits), "a painted sky has {} nits, not 0 to 1e10", self.nits);
        require!(self.heading_degrees.is_finite(), "a painted sky's heading is not finite");
        Ok(())
    }
}
