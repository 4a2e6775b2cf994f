//! The builder methods for what a material can have beyond glTF.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::gear::Dye;
use super::library::Ramp;
use super::painted::PaintedLobe;
use super::standard::Material;
use super::style::Style;
use super::sway::Sway;
use crate::asset::Alpha;
use crate::shader::CustomShader;

/// Defines builder methods that set fields of [`Style`], each to an expression or to the argument of its name.
macro_rules! style_setters {
    ($($(#[$meta:meta])* $name:ident($($argument:ident: $type:ty),+) { $($fields:tt)+ })+) => {$(
        $(#[$meta])*
        #[must_use = "it returns the changed value"]
        pub fn $name(self, $($argument: $type),+) -> Self {
            Self { style: Style { $($fields)+, ..self.style }, ..self }
        }
    )+};
}

/// What games need beyond glTF. Amounts run from 0 to 1, and a material pays only for what it uses.
impl Material {
    /// Whether some of it is cut away, and none of it is blended.
    pub(crate) fn has_holes(&self) -> bool {
        let discards = !self.unlit && self.style.custom.is_some_and(|it| it.0.discards());
        matches!(self.alpha, Alpha::Mask(_)) || (self.alpha == Alpha::Opaque && discards)
    }

    /// With a sway that does nothing, if its custom shader moves vertices or holes. No cache holds the shadow of what sways.
    pub(crate) fn swaying_for_hooks(self) -> Self {
        let Some((shader, _)) = self.style.custom else { return self };
        let has_timed_alpha = shader.reads_time() && (self.has_holes() || self.alpha == Alpha::Blend);
        let Some(hook_reach) = self.style.vertex_reach.or(has_timed_alpha.then_some(0.0)) else {
            return self;
        };
        let mut sway = self.style.sway.as_deref().cloned().unwrap_or_default();
        sway.hook_reach = hook_reach;
        self.sway(sway)
    }

    style_setters! {
        /// Under this much down, which is a sheen of its own colour, but paler.
        fuzz(fuzz: f32) { fuzz }
        /// With diffuse light leaving by the far side, in its own colour. At 1, half of it does.
        translucency(translucency: f32) { translucency }
        /// With its base colour glowing, at this radiance for white.
        glow_nits(glow_nits: f32) { glow_nits }
        /// With this much of Disney's diffuse lobe, which sends a rough surface's light back toward its source.
        retro_reflection(retro_reflection: f32) { retro_reflection }
        /// With highlights of a painted shape, from their centre to their edge. Roughness scales it, and it keeps their energy.
        painted_lobe(shape: &Ramp) { painted_lobe: Some(Arc::new(PaintedLobe::new(shape))) }
        /// With an amount of its reflection's colour replaced by a ramp, from facing the eye to edge on.
        iridescence_ramp(colors: &Ramp, amount: f32) { tints: Some((colors.clone(), amount)) }
        /// With emission that follows only this fraction of the exposure's stops from 1. At a third, a flash shows by day and spares the night.
        follows_exposure(fraction: f32) { exposure_fraction: Some(fraction) }
        /// With a faint glow that keeps a figure readable. It starts at half the distance, is of an exposed value of about `strength`,
        /// and fades out over the lowest 0.8 m above the instance's origin.
        character_light(strength: f32, distance_m: f32) { character_light: strength, character_light_m: distance_m }
        /// With the dyed parts of its [`Gear`](crate::Gear) map in these colours.
        dye(dye: Dye) { dye }
        /// As skin, under which red, green and blue spread by these widths. Human skin has about 3.7, 1.4 and 0.7 mm. It curves as a
        /// ball of this thickness does, times its [thickness map](crate::Channel::Thickness).
        #[doc(alias("subsurface", "subsurface scattering", "SSS"))]
        skin(scatter_m: Vec3, thickness_m: f32) { scatter_m, skin_thickness_m: thickness_m }
        /// With light of this tint reaching a little past the terminator and into the cracks, as in moss.
        light_wrap(light_wrap: Vec3) { light_wrap }
        /// With its own hue showing this much where its occlusion map is dark.
        occlusion_saturation(occlusion_saturation: f32) { occlusion_saturation }
        /// With the black of its [height map](crate::Channel::Height) this far under the surface. The relief shadows itself from the sun.
        parallax_m(parallax_m: f32) { parallax_m }
        /// Damp up to 0.35, under a film of water from 0.5, and under a level puddle at 1.
        wetness(wetness: f32) { wetness }
        /// With water darkening it this much. Otherwise that goes by how rough it is, and a metal does not darken.
        porosity(porosity: f32) { porosity: Some(porosity) }
        /// Whether decals lie on it, as they do unless told otherwise. What walks about should not take them.
        takes_decals(takes: bool) { no_decals: !takes }
        /// Whether the world's [`Weather`](crate::Weather) wets it, as it does unless told otherwise.
        takes_weather(takes: bool) { no_weather: !takes }
        /// With its vertices in motion.
        sway(sway: Sway) { sway: Some(Arc::new(sway)) }
        /// With a GLSL function of the game's own between its maps and its light. The function gets these values.
        custom(shader: CustomShader, values: [Vec4; 2]) { custom: Some((shader, values)) }
        /// Its custom shader also has a `custom_vertex`, which moves no vertex further than this, in the mesh's units.
        #[doc(alias("vertex shader", "displacement", "world position offset"))]
        custom_vertex(reach: f32) { vertex_reach: Some(reach.abs()) }
    }

    /// From 0 for matte to 1 for a mirror. It is one minus the roughness.
    #[must_use = "it returns the changed value"]
    pub fn smoothness(self, smoothness: f32) -> Self {
        self.roughness(1.0 - smoothness)
    }

    /// As hair or fur, whose strands run along v. This fraction of its colour makes a second highlight, at an angle from the first.
    ///
    /// If it is masked, its alpha is the fraction that strands cover, as [`Texture::for_hair`](crate::Texture::for_hair) makes it.
    #[must_use = "it returns the changed value"]
    pub fn hair(mut self, fraction: f32, shift_radians: f32) -> Self {
        (self.style.hair, self.style.hair_shift_radians) = (Some(fraction), shift_radians);
        if self.lobes.anisotropy == 0.0 { self.anisotropy(0.85, 0.0) } else { self }
    }

    /// As cloth: fibres of a colour in place of a highlight, over light that wraps in the colour that it has now.
    #[must_use = "it returns the changed value"]
    pub fn cloth(self, fibre_color: Vec3) -> Self {
        let (hue, roughness) =
            (self.base_color.truncate().map(|it| it.max(0.0).sqrt()), 0.3 + 0.4 * self.roughness);
        self.sheen(fibre_color, roughness).specular(0.0, Vec3::ONE).light_wrap(hue)
    }
}
