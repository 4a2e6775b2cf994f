//! The permutations of shading, and what chooses them.

use crate::gpu_scene::{Contents, Features, GpuScene, Kinds};
use crate::settings::{AttenuationMode, LightGrid, Settings, ShadowFilter, Shadows};
use crate::shader::{Permutation, permutation};

permutation! {
    pub struct ShadowKey {
        sun_shadow: bool,
        shadow_filter_3: bool,
        shadow_filter_5: bool,
        cascades: bool,
        local_shadows: bool,
        more_suns: bool,
        penumbra: bool,
        contact_shadows: bool,
    }

    pub struct LightKey {
        shadows: ShadowKey,
        area_lights: bool,
        cookies: bool,
        light_grid: bool,
        ssao: bool,
        probes: bool,
        /// What rays have gathered: for the pixel, or in the volume.
        indirect: bool,
        indirect_volume: bool,
        /// From the image of its pass.
        attenuation: bool,
        inline_attenuation: bool,
        decals: bool,
        weather: bool,
        wet: bool,
        soft: bool,
    }

    /// The macros that `shading/forward/shading.glsl` expects.
    pub struct ShadingKey { light: LightKey, inspect: bool, specular_gbuffer: bool }
}

impl ShadingKey {
    /// Only what changes a material before it is lit: decals and water.
    pub fn for_gbuffer(self) -> Self {
        let LightKey { decals, weather, wet, .. } = self.light;
        Self { light: LightKey { decals, weather, wet, ..LightKey::NONE }, ..Self::NONE }
    }
}

/// What chooses the permutations of shading.
///
/// Settings do, and what a world sets up once for a level. What comes and goes, such as a local light, is a uniform branch, so that
/// adding one never waits for a pipeline.
#[derive(Clone, Copy)]
pub struct Shading<'a> {
    pub settings: &'a Settings,
    pub attenuation: AttenuationMode,
    pub has_probes: bool,
    /// Whether anything in the air dims surfaces, or adds light before them.
    pub has_fog: bool,
    has_areas: bool,
    has_cookies: bool,
    has_more_suns: bool,
    has_ssao: bool,
    has_weather: bool,
    /// If there are decals, what they ask of the surfaces under them.
    pub decals: Option<Features>,
}

impl<'a> Shading<'a> {
    pub fn of(scene: &GpuScene, settings: &'a Settings) -> Self {
        Self::with(scene.shown, settings)
    }

    pub fn with(Contents { kinds, decals }: Contents, settings: &'a Settings) -> Self {
        let has_sky = kinds.contains(Kinds::ENVIRONMENT) || (settings.sky && kinds.contains(Kinds::SKY));
        let has_probes = settings.probes && kinds.contains(Kinds::PROBES);
        Self {
            settings,
            attenuation: if kinds.contains(Kinds::ATTENUATION) {
                settings.attenuation
            } else {
                AttenuationMode::Off
            },
            has_probes,
            has_fog: settings.fog
                && (kinds.contains(Kinds::FOG)
                    || (settings.fog_volumes && kinds.contains(Kinds::FOG_VOLUMES))
                    || (settings.shafts && settings.blended_shafts && kinds.contains(Kinds::SHAFTS))),
            // Without any ambient light a uniform branch skips it. With that of probes alone, there is no pass for it to read.
            has_ssao: settings.ssao && (has_sky || settings.gi || !has_probes),
            has_weather: settings.wetness && kinds.contains(Kinds::WEATHER),
            decals: decals.filter(|_| settings.decals),
            has_cookies: settings.cookies && kinds.contains(Kinds::COOKIES),
            has_more_suns: kinds.contains(Kinds::MORE_SUNS),
            has_areas: settings.area_lights && kinds.contains(Kinds::AREA_LIGHTS),
        }
    }

    /// For a surface of some features.
    pub fn key(self, surface: Features) -> ShadingKey {
        let (Self { settings, attenuation, .. }, is_opaque) = (self, surface.is_opaque());
        let decals = self.decals.filter(|_| is_opaque && !surface.contains(Features::NO_DECALS));
        let has = |feature| (surface | decals.unwrap_or_default()).contains(feature);
        let receives = settings.shadows != Shadows::Off && !surface.contains(Features::UNSHADOWED);
        let (filter, local_shadows) =
            (receives.then_some(settings.shadow_filter), receives && settings.local_lights_cast());
        let has_pass = attenuation == AttenuationMode::Pass && is_opaque;
        let light = LightKey {
            shadows: ShadowKey {
                sun_shadow: filter.is_some(),
                shadow_filter_3: filter == Some(ShadowFilter::Soft),
                shadow_filter_5: filter == Some(ShadowFilter::Softer),
                cascades: filter.is_some()
                    && (settings.shadow_cascades > 1 || settings.shadow_character_size > 0),
                local_shadows,
                more_suns: local_shadows && self.has_more_suns,
                penumbra: receives && settings.shadow_penumbra_taps > 0,
                contact_shadows: receives && is_opaque && settings.has_contact_shadows(),
            },
            area_lights: self.has_areas,
            cookies: self.has_cookies,
            light_grid: settings.light_grid != LightGrid::Off,
            ssao: self.has_ssao && is_opaque,
            probes: self.has_probes,
            indirect: settings.gi && is_opaque,
            indirect_volume: settings.gi && !is_opaque,
            attenuation: has_pass,
            inline_attenuation: attenuation != AttenuationMode::Off && !has_pass,
            decals: decals.is_some(),
            weather: self.has_weather && !has(Features::NO_WEATHER),
            wet: settings.wetness && has(Features::WET),
            soft: settings.material_lobes && has(Features::SOFT),
        };
        ShadingKey { light, inspect: settings.inspect.replaces_light(), specular_gbuffer: false }
    }
}
