//! How a material is seen through.

use glam::Vec2;
use serde::Deserialize;

use crate::asset::setters::setters;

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
        /// With this fraction of its strength left in the centre.
        body: f32,
        /// At full strength where it touches an opaque surface, and fading over this distance from one.
        contact_m: f32
    }

    /// With a rim that begins at `inner`, is strongest at `peak`, and is gone at the outline. On a ball, both are fractions of its radius.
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

/// What a material's alpha does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// Nothing.
    Opaque,
    /// The surface has holes where alpha is below this cutoff.
    Mask(f32),
    /// The surface is blended over what is behind it, as [`Transparency`](crate::Transparency) says. It casts a shadow by its alpha, unless it is unlit or an effect.
    Blend,
}
