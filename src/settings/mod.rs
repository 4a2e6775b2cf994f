//! The settings, and those that a view or a frame is really drawn with.

mod choices;
mod derived;
mod domain;
mod inspection;
mod table;
#[cfg(test)]
mod tests;

use std::str::FromStr;

pub use choices::{
    AntiAliasing, AttenuationMode, EffectResolution, GrassShading, LightGrid, MicroTriangles, Prepass,
    Quality, RayBackend, ShadingPath, ShadowFilter, Shadows, SkinShading, StreamingDebug, TerrainDebug,
    TerrainShading, ToneMap, Transparency,
};
pub use domain::SettingValues;
use domain::parse;
pub use inspection::Inspection;
pub use table::{SettingInfo, Settings};

use crate::{Error, Result};

/// The settings in which a view may differ from the renderer, with all that have one of these and a dot before their name.
const OF_A_VIEW: &str = "shadows.size shadows.filter shadows.penumbra_taps shadows.contact_steps shadows.distance_m shadows.cascades \
    shadows.character_size gi.resolution gi.samples fog shafts lod.error_px culling depth_prepass ssao ssr path micro_shadows ao_fresnel \
    decals grass specular_aa aa supersampling render_scale sharpening dof motion_blur aberration bloom lens_flare exposure color_lut tonemap dither";

impl FromStr for Quality {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        use Quality::*;
        parse(
            "quality",
            &[("low", Low), ("medium", Medium), ("high", High), ("ultra", Ultra), ("plain", Plain)],
            text,
        )
    }
}

impl Settings {
    /// For a view that has settings of its own. It can do without what all views share, but cannot add to it.
    pub(crate) fn for_view(&self, own: &Self) -> Self {
        let is_own =
            |key: &str| OF_A_VIEW.split_whitespace().any(|it| it == key || Some(it) == key.split('.').next());
        Self {
            shadows: if own.shadows == Shadows::Off { Shadows::Off } else { self.shadows },
            gi: own.gi && self.gi,
            gi_reflections: own.gi_reflections && self.gi_reflections,
            ssr: own.ssr && self.ssr,
            render_scale_target_ms: 0.0,
            ..self.mixed(own, is_own)
        }
        .in_effect()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::preset(Quality::default())
    }
}

impl Settings {
    /// Fields are public, so a number may be out of its range.
    pub(crate) fn check(&self) -> Result<()> {
        self.describe().iter().try_for_each(|setting| self.clone().set(setting.key, &setting.value))
    }

    /// Those that frames are drawn with. A validation view turns off all that would change its colours.
    pub(crate) fn in_effect(&self) -> Self {
        if !self.inspect.replaces_light() {
            return Self { gi: self.gi || self.inspect.is_of_gi(), ..self.clone() };
        }
        Self {
            path: ShadingPath::Forward,
            skin: if self.skin == SkinShading::Screen { SkinShading::Table } else { self.skin },
            blended_probe_m: 0.0,
            most_particles: 0,
            transparency: Transparency::Sorted,
            effect_resolution: EffectResolution::Full,
            specular_aa: false,
            gi: false,
            ssao: false,
            ssr: false,
            fog: false,
            shafts: false,
            dof: false,
            motion_blur: false,
            aberration: false,
            bloom: false,
            lens_flare: false,
            color_lut: false,
            tonemap: ToneMap::None,
            dither: false,
            sharpening: 0.0,
            ..self.clone()
        }
    }
}
