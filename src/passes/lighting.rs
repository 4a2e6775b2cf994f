//! The light that shading passes share, and the features that go with it.

use glam::Vec3;

use super::attenuation::Attenuated;
use super::environment::{Ambient, AmbientLight};
use super::light_bins::{Bins, DecalBins, LightBins};
use super::light_grid::{Grid, GridLight};
use super::probes::{ProbeImages, ProbeLight};
use super::shadow::lamps::{Atlas, AtlasShadow};
use super::shadow::{SunMaps, SunShadow};
use super::ssao::{Occlusion, ScreenLight};
use super::tables::Tables;
use crate::graph::{Image, Task};
use crate::scene::air::{Fog, FogRow, Rain};
use crate::scene::{Features, Scene};
use crate::settings::{AttenuationMode, Inspection, LightGrid, Settings, ShadowFilter, Shadows};
use crate::shader::{Permutation, gpu_struct, permutation};

gpu_struct! {
    #[derive(Default)]
    pub struct Sun { to_light: Vec3, lux: Vec3 }
}

gpu_struct! {
    /// What the settings and the world have to say of every material.
    #[derive(Default)]
    pub struct Styling { micro_shadows: f32, ao_fresnel: f32, parallax_steps: f32, time_s: f32, rain: Rain, inspection: u32 }
    /// The clock wraps, to keep its precision.
    const CLOCK_PERIOD_S: f32 = 3600.0;
    const SHOW_ALBEDO: u32 = Inspection::Albedo as u32;
    const SHOW_NORMAL: u32 = Inspection::Normal as u32;
    const SHOW_METALNESS: u32 = Inspection::Metalness as u32;
    const SHOW_ROUGHNESS: u32 = Inspection::Roughness as u32;
    const SHOW_OCCLUSION: u32 = Inspection::Occlusion as u32;
    const SHOW_EMISSION: u32 = Inspection::Emission as u32;
    const SHOW_FUZZ: u32 = Inspection::Fuzz as u32;
    const SHOW_TRANSLUCENCY: u32 = Inspection::Translucency as u32;
    const SHOW_IRIDESCENCE: u32 = Inspection::Iridescence as u32;
    const SHOW_WETNESS: u32 = Inspection::Wetness as u32;
    const SHOW_LEGALITY: u32 = Inspection::Legality as u32;
    const SHOW_SMOOTHNESS: u32 = Inspection::Smoothness as u32;
    const SHOW_DECAL_OVERDRAW: u32 = Inspection::DecalOverdraw as u32;
    const SHOW_LIGHTS: u32 = Inspection::Lights as u32;
    const SHOW_LOD: u32 = Inspection::Lod as u32;
    const SHOW_PIVOTS: u32 = Inspection::Pivots as u32;
    const SHOW_NAN: u32 = Inspection::Nan as u32;
}

gpu_struct! {
    /// What the shaders in `light/` and `forward/` expect as `params.light`.
    #[derive(Default)]
    pub struct Lights {
        bins: Bins,
        sun: Sun,
        ambient: AmbientLight,
        ssao: ScreenLight,
        shadow: SunShadow,
        atlas: AtlasShadow,
        attenuation: Attenuated,
        fog: FogRow,
        grid: GridLight,
        probes: ProbeLight,
        decals: DecalBins,
        styling: Styling,
    }
}

/// All the light that falls on one kind of surface.
#[derive(Clone, Copy)]
pub struct Lighting<'a> {
    pub scene: &'a Scene,
    pub shading: Shading<'a>,
    pub tables: &'a Tables,
    pub ambient: &'a Ambient,
    pub shadow: Option<&'a SunMaps>,
    pub atlas: Option<&'a Atlas>,
    pub probes: Option<&'a ProbeImages>,
    pub bins: Option<&'a LightBins>,
    pub decal_bins: Option<&'a LightBins>,
    pub grid: Option<&'a Grid>,
    pub ssao: Option<&'a Occlusion>,
    pub attenuation: Option<&'a Image>,
}

impl Lighting<'_> {
    /// Only the lamps, with no shadows and no ambient light, for a pass that would otherwise wait for those.
    pub(super) fn bind_lamps(&self, task: &mut Task) -> Lights {
        let (lights, air) = (&self.scene.lights, &self.scene.air);
        let bins = self.bins.map(|bins| bins.bind(task)).unwrap_or_default();
        Lights {
            bins: Bins { lights: task.read(&self.tables.lights), count: lights.rows.len() as u32, ..bins },
            sun: lights
                .sun()
                .map(|sun| Sun { to_light: -sun.direction, lux: sun.color * sun.intensity })
                .unwrap_or_default(),
            attenuation: Attenuated::of(
                air.attenuation.filter(|_| self.shading.attenuation != AttenuationMode::Off),
            ),
            fog: air.fog.filter(|_| self.shading.has_fog).unwrap_or(Fog::new(0.0)).0,
            ..Lights::default()
        }
    }

    /// Only what a material needs before it is lit.
    pub(super) fn bind_coats(&self, task: &mut Task) -> Lights {
        let (scene, settings) = (self.scene, self.shading.settings);
        let styling = Styling {
            micro_shadows: settings.micro_shadows,
            ao_fresnel: settings.ao_fresnel,
            parallax_steps: settings.parallax_steps as f32,
            time_s: scene.actors.time_s.rem_euclid(Styling::CLOCK_PERIOD_S.into()) as f32,
            rain: scene.air.weather.map(|it| it.0).unwrap_or_default(),
            inspection: settings.inspect as u32,
        };
        let decals = self.decal_bins.map(|bins| bins.bind_decals(task, self.tables, scene));
        Lights { decals: decals.unwrap_or_default(), styling, ..Lights::default() }
    }

    pub(super) fn bind(&self, task: &mut Task) -> Lights {
        let Lights { decals, styling, .. } = self.bind_coats(task);
        let (lamps, ambient) = (self.bind_lamps(task), self.ambient.bind(task));
        Lights {
            // Probes give ambient light without any environment.
            ambient: AmbientLight {
                unit_nits: if ambient.unit_nits > 0.0 {
                    ambient.unit_nits
                } else {
                    self.shading.has_probes.into()
                },
                ..ambient
            },
            ssao: self.ssao.map(|ssao| ssao.bind(task)).unwrap_or_default(),
            shadow: self.shadow.map(|shadow| shadow.bind(task)).unwrap_or_default(),
            atlas: self.atlas.map(|atlas| atlas.bind(task)).unwrap_or_default(),
            attenuation: Attenuated {
                roots: self.attenuation.map(|it| task.fetch(it)).unwrap_or_default(),
                ..lamps.attenuation
            },
            grid: self.grid.map(|grid| grid.bind(task)).unwrap_or_default(),
            probes: self.probes.map(|probes| probes.bind(task)).unwrap_or_default(),
            decals,
            styling,
            ..lamps
        }
    }

    /// Without what belongs to the pixels of the picture, for points anywhere.
    pub fn in_the_air(self) -> Self {
        Self { bins: None, decal_bins: None, grid: None, ssao: None, attenuation: None, ..self }
    }
}

permutation! {
    pub struct ShadowKey {
        sun_shadow: bool,
        shadow_filter_3: bool,
        shadow_filter_5: bool,
        cascades: bool,
        local_shadows: bool,
    }

    pub struct LightKey {
        shadows: ShadowKey,
        area_lights: bool,
        light_grid: bool,
        ssao: bool,
        probes: bool,
        /// From the image of its pass.
        attenuation: bool,
        inline_attenuation: bool,
        decals: bool,
        weather: bool,
        wet: bool,
        soft: bool,
    }

    /// The macros that `forward/shading.glsl` expects.
    pub struct ShadingKey { light: LightKey, inspect: bool }
}

impl ShadingKey {
    /// Only what changes a material before it is lit: decals and water.
    pub(super) fn for_gbuffer(self) -> Self {
        let LightKey { decals, weather, wet, .. } = self.light;
        Self { light: LightKey { decals, weather, wet, ..LightKey::NONE }, inspect: false }
    }
}

/// What chooses the permutations of shading.
///
/// Settings do, and what a world sets up once for a level. What comes and goes, such as a lamp, is a uniform branch, so that
/// adding one never waits for a pipeline.
#[derive(Clone, Copy)]
pub struct Shading<'a> {
    pub settings: &'a Settings,
    pub attenuation: AttenuationMode,
    pub has_probes: bool,
    pub has_fog: bool,
    has_areas: bool,
    has_ssao: bool,
    has_weather: bool,
    /// If there are decals, what they ask of the surfaces under them.
    pub decals: Option<Features>,
}

impl<'a> Shading<'a> {
    pub fn of(scene: &Scene, settings: &'a Settings) -> Self {
        let has_sky = scene.residency.environment.is_some() || (settings.sky && scene.air.sky.is_some());
        let has_probes = settings.probes && !scene.probes.is_empty();
        Self {
            settings,
            attenuation: scene.air.attenuation.map_or(AttenuationMode::Off, |_| settings.attenuation),
            has_probes,
            has_fog: settings.fog && scene.air.fog.is_some(),
            // Without any ambient light a uniform branch skips it. With that of probes alone, there is no pass for it to read.
            has_ssao: settings.ssao && (has_sky || !has_probes),
            has_weather: settings.wetness && scene.air.weather.is_some(),
            decals: scene.decals.features.filter(|_| settings.decals),
            has_areas: settings.area_lights && scene.lights.has_had_areas,
        }
    }

    /// For a surface of some features.
    pub(super) fn key(self, surface: Features) -> ShadingKey {
        let (Self { settings, attenuation, .. }, is_opaque) = (self, surface.is_opaque());
        let decals = self.decals.filter(|_| is_opaque && !surface.contains(Features::SHUNS_DECALS));
        let has = |feature| (surface | decals.unwrap_or_default()).contains(feature);
        let filter = (settings.shadows != Shadows::Off).then_some(settings.shadow_filter);
        let has_pass = attenuation == AttenuationMode::Pass && is_opaque;
        let light = LightKey {
            shadows: ShadowKey {
                sun_shadow: filter.is_some(),
                shadow_filter_3: filter == Some(ShadowFilter::Soft),
                shadow_filter_5: filter == Some(ShadowFilter::Softer),
                cascades: filter.is_some()
                    && (settings.shadow_cascades > 1 || settings.shadow_character_size > 0),
                local_shadows: settings.lamps_cast(),
            },
            area_lights: self.has_areas,
            light_grid: settings.light_grid != LightGrid::Off,
            ssao: self.has_ssao && is_opaque,
            probes: self.has_probes,
            attenuation: has_pass,
            inline_attenuation: attenuation != AttenuationMode::Off && !has_pass,
            decals: decals.is_some(),
            weather: self.has_weather && !has(Features::SHUNS_WEATHER),
            wet: settings.wetness && has(Features::WET),
            soft: settings.material_lobes && has(Features::SOFT),
        };
        ShadingKey { light, inspect: settings.inspect != Inspection::Off }
    }
}
