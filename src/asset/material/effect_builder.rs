//! The builder methods for how a material is seen through.

use glam::Vec3;

use super::effect::{Alpha, Blending, Body, Effect, Resolution, Shield};
use super::standard::Material;

/// Effects. Each of the first five makes the material [blended](Alpha::Blend).
impl Material {
    fn blended(mut self, change: impl FnOnce(&mut Effect)) -> Self {
        change(&mut self.style.effect);
        self.alpha(Alpha::Blend)
    }

    /// Blended in this way.
    #[must_use = "it returns the changed value"]
    pub fn blending(self, blending: Blending) -> Self {
        self.blended(|it| it.blending = blending)
    }

    /// Soft enough to be drawn at this resolution, where that saves time.
    #[must_use = "it returns the changed value"]
    pub fn resolution(self, resolution: Resolution) -> Self {
        self.blended(|it| it.resolution = resolution)
    }

    /// As a ghost, of which only the front surface shows.
    #[must_use = "it returns the changed value"]
    pub fn ghost(self, is_ghost: bool) -> Self {
        self.blended(|it| it.is_ghost = is_ghost)
    }

    /// Fading away over this distance in front of an opaque surface, so that a card leaves no line on it.
    #[must_use = "it returns the changed value"]
    pub fn depth_fade_m(self, depth_fade_m: f32) -> Self {
        self.blended(|it| it.depth_fade_m = depth_fade_m)
    }

    /// As a shield.
    #[must_use = "it returns the changed value"]
    pub fn shield(self, shield: Shield) -> Self {
        self.blended(|it| it.shield = Some(shield))
    }

    /// With its volume's thickness being that of a hollow wall, which a ray crosses for longer toward the outline.
    #[must_use = "it returns the changed value"]
    pub fn thin_shell(mut self, is_shell: bool) -> Self {
        self.style.effect.body = if is_shell { Body::Shell } else { Body::Solid };
        self
    }

    /// With the nearest cube map showing through it, in place of the picture. It is then drawn as an opaque thing, and so shows inside
    /// other glass.
    #[must_use = "it returns the changed value"]
    pub fn refracts_cubemap(mut self, refracts: bool) -> Self {
        self.style.effect.refracts_cube = refracts;
        self
    }

    /// As water, in which white turns to `color` over `distance_m`, on the way to whatever lies under it.
    #[must_use = "it returns the changed value"]
    pub fn water(mut self, color: Vec3, distance_m: f32) -> Self {
        self.style.effect.body = Body::Water;
        let it = &mut self.lobes;
        (it.ior, it.attenuation_color, it.attenuation_m) = (1.333, color, distance_m);
        it.transmission = if it.transmission > 0.0 { it.transmission } else { 1.0 };
        self
    }

    /// If it transmits light, with waves of this root-mean-square slope running over it, the longest of this length.
    #[must_use = "it returns the changed value"]
    pub fn waves(mut self, slope: f32, wavelength_m: f32) -> Self {
        (self.style.effect.wave_slope, self.style.effect.wavelength_m) = (slope, wavelength_m);
        self
    }
}
