//! What one instance has over its materials.

use glam::{Vec3, Vec4};

use super::handles::MaterialHandle;
use crate::asset::{Alpha, Blending, Material, setters};

/// How an instance casts shadows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ShadowCasting {
    /// As it shows: its shadow fades with its [`opacity`](Look::opacity).
    #[default]
    On,
    /// Not at all.
    Off,
    /// In full however it fades, as a wall should that fades for the camera.
    Whole,
    /// In full, and it is not seen itself, nor picked.
    Only,
}

/// The tint, fade, visibility, layers, shadows and outline of one instance. A model's lights are not affected.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("material override"))]
pub struct Look {
    pub(crate) tint: Vec3,
    pub(crate) opacity: f32,
    pub(crate) is_visible: bool,
    pub(crate) outline: Option<Vec4>,
    pub(crate) shadow: ShadowCasting,
    pub(crate) receives_shadows: bool,
    pub(crate) layers: u32,
    pub(crate) values: [Vec4; 2],
}

impl Default for Look {
    /// As its materials make it.
    fn default() -> Self {
        Self {
            tint: Vec3::ONE,
            opacity: 1.0,
            is_visible: true,
            outline: None,
            shadow: ShadowCasting::On,
            receives_shadows: true,
            layers: 1,
            values: [Vec4::ZERO; 2],
        }
    }
}

impl Look {
    setters! {
        /// Multiplies its base colour and its emission. It is linear. Past 1 it brightens, and what passes white glows, as for a hit flash.
        tint: Vec3,
        /// From 0 to 1. An opaque surface thins out in a fine pattern, which temporal anti-aliasing smooths.
        opacity: f32,
        /// With a line around it, also where something hides it. The colour is sRGB with straight alpha, and no grade changes it.
        outline: Option<Vec4>,
        /// Whether it casts a shadow, and whether that fades with it.
        shadow: ShadowCasting,
        /// Without, every light reaches it.
        receives_shadows: bool,
        /// It shows in the views that see one of these [layers](crate::View::layers), and casts shadows in all. At first it has the lowest bit.
        layers: u32,
        /// Its own values for a [custom material](Material::custom), which has them as `instance`.
        values: [Vec4; 2]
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

    /// What its shadow has of the alpha of a material that it is [`over`](Self::over).
    pub(crate) fn shadow_opacity(&self, material: &Material) -> f32 {
        match (self.shadow, material.alpha) {
            (ShadowCasting::On, Alpha::Blend) => 1.0,
            (ShadowCasting::On, _) => self.opacity,
            (_, Alpha::Blend) => self.opacity.max(1e-3).recip(),
            _ => 1.0,
        }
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
        let gain = self.tint.max_element().max(1.0);
        material.base_color *= (light / gain).extend(alpha);
        (material.style.overtint, material.style.instance_values) = (gain - 1.0, self.values);
        material.emissive_nits *= light;
        material
    }

    /// Otherwise its instance shares its draws with others.
    pub(crate) fn changes_materials(&self) -> bool {
        Self { layers: 1, ..*self } != Self::default()
    }

    pub(crate) fn changes_shadows(&self) -> bool {
        (self.opacity < 1.0 && self.shadow == ShadowCasting::On)
            || !self.is_visible
            || self.values != [Vec4::ZERO; 2]
    }
}

/// An instance's look, and each of its materials with the copy that it wears.
pub struct MaterialOverrides {
    pub(super) look: Look,
    pub(super) copies: Vec<[MaterialHandle; 2]>,
}
