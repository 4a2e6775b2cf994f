//! Fog that is in one place.

use glam::{Affine3A, Vec3};

use crate::Result;
use crate::asset::{Bounds, setters};
use crate::error::require;

/// A box or an ellipsoid of fog, such as mist over a pond. The sun, local lights and indirect light all light it, with their shadows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("local fog", "volumetric fog", "froxel"))]
pub struct FogVolume {
    pub(crate) transform: Affine3A,
    pub(crate) density_per_m: f32,
    pub(crate) round: bool,
    pub(crate) softness: f32,
    pub(crate) albedo: Vec3,
    pub(crate) glow_nits: Vec3,
    pub(crate) anisotropy: f32,
}

impl FogVolume {
    /// White fog, of which each metre takes this fraction of the light. The transform places a cube of edge 1 around the origin.
    pub fn new(transform: Affine3A, density_per_m: f32) -> Self {
        let (albedo, glow_nits) = (Vec3::ONE, Vec3::ZERO);
        Self { transform, density_per_m, round: false, softness: 0.5, albedo, glow_nits, anisotropy: 0.3 }
    }

    setters! {
        /// It fills the ellipsoid in its box.
        round: bool,
        /// It thins out over this fraction of the way from its surface to its centre. That is 0.5 unless set.
        softness: f32,
        /// The fraction of the light that it takes which it scatters again.
        albedo: Vec3,
        /// Its own radiance, where it is too thick to see through.
        glow_nits: Vec3,
        /// How much it scatters the sun's light forward, from -0.95 to 0.95. That is 0.3 unless set.
        anisotropy: f32
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds { min: Vec3::splat(-0.5), max: Vec3::splat(0.5) }.transformed(&self.transform)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_solid = self.transform.is_finite() && self.transform.inverse().is_finite();
        require!(
            is_solid && self.bounds().half_size().max_element() <= 1e6,
            "a fog volume must have a size along each axis, of up to 2,000 km"
        );
        require!(
            (0.0..=1e3).contains(&self.density_per_m),
            "a fog volume's density must be within 0 to 1,000 a metre"
        );
        require!(
            self.albedo.extend(self.softness).to_array().iter().all(|it| (0.0..=1.0).contains(it)),
            "a fog volume's albedo and softness must be within 0 to 1"
        );
        require!(
            self.glow_nits.is_finite() && self.glow_nits.min_element() >= 0.0,
            "a fog volume's glow is negative or not finite"
        );
        require!(self.anisotropy.abs() <= 0.95, "a fog volume's anisotropy must be within -0.95 to 0.95");
        Ok(())
    }
}
