//! Fog.

use glam::{Vec2, Vec3};

use crate::Result;
use crate::error::require;
use crate::shader::gpu_struct;

/// Stands in for "never".
const FAR_M: f32 = 1e15;

gpu_struct! {
    pub plain struct FogRow {
        density: f32,
        start_m: f32,
        height_density: f32,
        height_m: f32,
        falloff_m: f32,
        color_nits: Vec3,
        sky_tint: Vec3,
        sharp_m: f32,
        near_tint: Vec3,
        near_m: f32,
        horizon_m: Vec2,
        contrast: f32,
        sun_scatter: f32,
        anisotropy: f32,
    }
}

/// Fog that is even, or lies low, or both. It takes its colour from the sky, more sharply with distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fog(pub(crate) FogRow);

impl Default for Fog {
    fn default() -> Self {
        Self::new(0.0)
    }
}

impl Fog {
    /// Even fog, of which each metre takes this fraction of the light. It may be 0.
    pub fn new(density_per_m: f32) -> Self {
        Self(FogRow {
            density: density_per_m,
            falloff_m: 10.0,
            sky_tint: Vec3::ONE,
            sharp_m: 300.0,
            near_tint: Vec3::ONE,
            near_m: 1.0,
            horizon_m: Vec2::new(FAR_M, 2.0 * FAR_M),
            ..FogRow::default()
        })
    }

    /// With more that has this density at `height_m`, and thins to 1/e of it with each `falloff_m` upward.
    #[must_use]
    pub fn low(self, density_per_m: f32, height_m: f32, falloff_m: f32) -> Self {
        Self(FogRow { height_density: density_per_m, height_m, falloff_m, ..self.0 })
    }

    /// Leaving the air clear this far from the eye, as a camera high above its player wants.
    #[must_use]
    pub fn start_m(self, start_m: f32) -> Self {
        Self(FogRow { start_m, ..self.0 })
    }

    /// Its radiance is the sky's times `sky_tint`, plus `nits`. Without this call it is the sky's.
    #[must_use]
    pub fn color(self, sky_tint: Vec3, nits: Vec3) -> Self {
        Self(FogRow { sky_tint, color_nits: nits, ..self.0 })
    }

    /// The distance at which it has the colour of the sky right behind it, and all its contrast. It is 300 m unless set.
    #[must_use]
    pub fn sharp_m(self, sharp_m: f32) -> Self {
        Self(FogRow { sharp_m, ..self.0 })
    }

    /// With its colour multiplied near the eye, less and less up to a distance.
    #[must_use]
    pub fn near(self, tint: Vec3, distance_m: f32) -> Self {
        Self(FogRow { near_tint: tint, near_m: distance_m, ..self.0 })
    }

    /// Blending things into the sky between two distances, so that the world has no edge.
    #[must_use]
    pub fn horizon_m(self, from: f32, to: f32) -> Self {
        Self(FogRow { horizon_m: Vec2::new(from, to), ..self.0 })
    }

    /// Adding contrast to far things, or below 0 taking it away, from -1 to 1.
    #[must_use]
    pub fn contrast(self, contrast: f32) -> Self {
        Self(FogRow { contrast, ..self.0 })
    }

    /// With god rays: it scatters this fraction of the sunlight that it takes, forward by `anisotropy`, from -0.95 to 0.95.
    #[must_use]
    pub fn god_rays(self, fraction: f32, anisotropy: f32) -> Self {
        Self(FogRow { sun_scatter: fraction, anisotropy, ..self.0 })
    }

    pub(super) fn lerp(self, other: Self, fraction: f32) -> Self {
        let [from, to] = [self.0, other.0].map(bytemuck::cast::<_, [f32; size_of::<FogRow>() / 4]>);
        let mixed: [f32; size_of::<FogRow>() / 4] =
            std::array::from_fn(|at| from[at] * (1.0 - fraction) + to[at] * fraction);
        // One that has no horizon has it infinitely far away.
        let horizon_m = (self.0.horizon_m.max(Vec2::splat(1e-6)).recip() * (1.0 - fraction)
            + other.0.horizon_m.max(Vec2::splat(1e-6)).recip() * fraction)
            .recip();
        Self(FogRow { horizon_m, ..bytemuck::cast(mixed) })
    }

    pub(crate) fn check(&self) -> Result<()> {
        let it = &self.0;
        let is_sound = |value: &f32| value.abs() <= 4.0 * FAR_M;
        require!(bytemuck::cast_slice(&[*it]).iter().all(is_sound), "a value of the fog is not finite");
        let colors = it.color_nits.min(it.sky_tint).min(it.near_tint).min_element();
        let least =
            [it.density, it.height_density, it.start_m, it.sun_scatter].into_iter().fold(colors, f32::min);
        require!(least >= 0.0, "a density, a colour or the start of the fog is negative");
        require!(it.density.max(it.height_density) <= 1e3, "the fog's density is above 1,000 a metre");
        require!(it.falloff_m.min(it.sharp_m).min(it.near_m) >= 1e-3, "a distance of the fog is below 1 mm");
        require!(it.horizon_m.x.max(1e-3) < it.horizon_m.y, "the fog's horizon must end beyond its start");
        require!(it.contrast.abs() <= 1.0, "the fog's contrast is {}, not within -1 to 1", it.contrast);
        require!(
            it.anisotropy.abs() <= 0.95,
            "the fog's anisotropy is {}, not within -0.95 to 0.95",
            it.anisotropy
        );
        Ok(())
    }
}
