//! What one instance has over its materials.

use glam::{Vec3, Vec4};

use super::handles::MaterialHandle;
use crate::asset::{Alpha, Blending, Material, setters};

/// The tint, fade, visibility and outline of one instance. A model's lights are not affected.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("material override"))]
pub struct Look {
    pub(crate) tint: Vec3,
    pub(crate) opacity: f32,
    pub(crate) is_visible: bool,
    pub(crate) outline: Option<Vec4>,
}

impl Default for Look {
    /// As its materials make it.
    fn default() -> Self {
        Self { tint: Vec3::ONE, opacity: 1.0, is_visible: true, outline: None }
    }
}

impl Look {
    setters! {
        /// Multiplies its base colour and its emission. It is linear, from 0 to 1.
        tint: Vec3,
        /// From 0 to 1. An opaque surface and its shadow thin out in a fine pattern, which temporal anti-aliasing smooths.
        opacity: f32,
        /// With a line around it, also where something hides it. The colour is sRGB with straight alpha, and no grade changes it.
        outline: Option<Vec4>
    }

    /// One that is not visible is not drawn, casts no shadow and cannot be picked.
    #[must_use = "it returns the changed value"]
    pub fn visible(self, is_visible: bool) -> Self {
        Self { is_visible, ..self }
    }

    /// The fraction of its pixels that a surface of this material leaves out.
    pub(crate) fn dithered_fade(&self, material: &Material) -> f32 {
        if material.alpha == Alpha::Blend { 0.0 } else { 1.0 - self.opacity }
    }

    pub(crate) fn over(&self, mut material: Material) -> Material {
        let alpha = if material.alpha == Alpha::Blend { self.opacity } else { 1.0 };
        // These show some light whatever their alpha.
        let light = self.tint
            * if matches!(
                material.style.effect.blending,
                Blending::Additive | Blending::Premultiplied | Blending::Pane
            ) {
                alpha
            } else {
                1.0
            };
        material.base_color *= light.extend(alpha);
        material.emissive_nits *= light;
        material
    }

    pub(crate) fn changes_shadows(&self) -> bool {
        self.opacity < 1.0 || !self.is_visible
    }
}

/// An instance's look, and each of its materials with the copy that it wears.
pub struct MaterialOverrides {
    pub(super) look: Look,
    pub(super) copies: Vec<[MaterialHandle; 2]>,
}
