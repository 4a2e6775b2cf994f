//! How a material is seen through.

use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::{Alpha, Material};
use crate::asset::setters;

/// How a blended surface's light joins what is behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Blending {
    /// It is multiplied by alpha, which also hides what is behind.
    #[default]
    Alpha,
    /// It has been multiplied already.
    Premultiplied,
    /// It is added, whatever its alpha.
    Additive,
    /// It is multiplied by alpha, and added.
    AdditiveAlpha,
    /// As a window: alpha thins only its base colour, and its reflections stay whole.
    Pane,
}

/// How many texels an effect is drawn at, along each side of the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Resolution {
    /// One for each pixel.
    #[default]
    Full,
    /// Half as many.
    Half,
    /// A quarter as many.
    Quarter,
}

/// A shell of light that shows at its outline and where it meets the scene: around a figure, in a doorway, or round an area.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shield {
    pub(crate) extrusion_m: f32,
    pub(crate) body: f32,
    pub(crate) rim: Vec2,
    pub(crate) contact_m: f32,
}

impl Shield {
    /// Its mesh is pushed out this far along its normals, which should be smooth. It is clear but for its rim.
    pub fn new(extrusion_m: f32) -> Self {
        Self { extrusion_m, body: 0.0, rim: Vec2::new(0.5, 0.95), contact_m: 0.0 }
    }

    setters! {
        /// With this share of its strength left in the middle.
        body: f32,
        /// At full strength where it touches an opaque surface, and fading over this distance from one.
        contact_m: f32
    }

    /// With a rim that begins at `inner`, is strongest at `peak`, and is gone at the outline. On a ball, both are shares of its radius.
    #[must_use = "it returns the changed value"]
    pub fn rim(self, inner: f32, peak: f32) -> Self {
        Self { rim: Vec2::new(inner, peak), ..self }
    }
}

/// What is under a surface that transmits light.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Body {
    #[default]
    Solid,
    Shell,
    Water,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effect {
    pub blending: Blending,
    pub resolution: Resolution,
    pub is_ghost: bool,
    pub depth_fade_m: f32,
    pub shield: Option<Shield>,
    pub body: Body,
    pub refracts_cube: bool,
    pub wave_slope: f32,
    pub wavelength_m: f32,
}

impl Effect {
    pub fn is_finite(&self) -> bool {
        let shield =
            self.shield.iter().flat_map(|it| [it.extrusion_m, it.body, it.rim.x, it.rim.y, it.contact_m]);
        shield.chain([self.depth_fade_m, self.wave_slope, self.wavelength_m]).all(f32::is_finite)
    }

    pub fn fades(&self) -> bool {
        self.shield.is_some() || self.depth_fade_m > 0.0
    }
}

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
