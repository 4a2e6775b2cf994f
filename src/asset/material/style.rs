//! What a material can have beyond glTF.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::effect::Effect;
use super::flipbook::FrameRow;
use super::gear::Dye;
use super::library::Ramp;
use super::painted::PaintedLobe;
use super::sway::Sway;
use crate::shader::CustomShader;

/// The default changes nothing. Cooked models store only its packed frames, since only a scene file or a game can give the rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub fuzz: f32,
    pub translucency: f32,
    pub glow_nits: f32,
    pub retro_reflection: f32,
    pub painted_lobe: Option<Arc<PaintedLobe>>,
    pub tints: Option<(Ramp, f32)>,
    pub exposure_fraction: Option<f32>,
    pub character_light: f32,
    pub character_light_m: f32,
    pub dye: Dye,
    pub scatter_m: Vec3,
    pub skin_thickness_m: f32,
    pub hair: Option<f32>,
    pub hair_shift_radians: f32,
    pub light_wrap: Vec3,
    pub occlusion_saturation: f32,
    pub parallax_m: f32,
    pub wetness: f32,
    pub porosity: Option<f32>,
    pub no_decals: bool,
    pub no_weather: bool,
    pub custom: Option<(CustomShader, [Vec4; 2])>,
    /// How far that shader's `custom_vertex` moves a vertex at most, if it has one.
    pub vertex_reach: Option<f32>,
    /// These two are an instance's: its values for that shader, and how far its tint passes 1.
    pub instance_values: [Vec4; 2],
    pub overtint: f32,
    pub effect: Effect,
    pub sway: Option<Arc<Sway>>,
    /// If `cook` has repacked its colour map as a flipbook.
    pub packed_frames: Vec<FrameRow>,
}

impl Style {
    /// Its custom shader's values, and then its instance's.
    pub fn hook_values(&self) -> [Vec4; 4] {
        bytemuck::cast([self.custom.map(|custom| custom.1).unwrap_or_default(), self.instance_values])
    }

    pub fn is_finite(&self) -> bool {
        let amounts = [
            self.fuzz,
            self.translucency,
            self.glow_nits,
            self.retro_reflection,
            self.character_light,
            self.wetness,
        ];
        let shapes = [
            self.character_light_m,
            self.skin_thickness_m,
            self.hair_shift_radians,
            self.occlusion_saturation,
            self.parallax_m,
        ];
        let optional = [self.exposure_fraction, self.hair, self.porosity, self.tints.as_ref().map(|it| it.1)];
        amounts.into_iter().chain(shapes).chain(optional.into_iter().flatten()).all(f32::is_finite)
            && (self.scatter_m + self.light_wrap).is_finite()
            && self.dye.is_finite()
            && self.effect.is_finite()
            && self.vertex_reach.is_none_or(f32::is_finite)
            && self.custom.iter().flat_map(|it| it.1).all(Vec4::is_finite)
    }
}
