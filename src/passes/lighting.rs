//! The light that shading passes share, and the features that go with it.

use glam::Vec3;

use super::attenuation::Attenuated;
use super::environment::{Ambient, AmbientLight};
use super::light_bins::{Bins, DecalBins, LightBins};
use super::light_grid::{Grid, GridLight};
use super::permutation;
use super::probes::{ProbeImages, ProbeLight};
use super::shadow::lamps::{Atlas, AtlasShadow};
use super::shadow::{SunMaps, SunShadow};
use super::ssao::{Occlusion, ScreenLight};
use super::tables::Tables;
use crate::graph::{Image, Task};
use crate::scene::air::{Fog, FogRow, Rain};
use crate::scene::{Features, Scene};
use crate::settings::{AttenuationMode, Inspection, LightGrid, Settings, ShadowFilter, Shadows};
use crate::shader::gpu_struct;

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

/// What `forward/shading.glsl` expects of a program's features.
pub(super) const LIGHT_FEATURES: [&str; 16] = [
    "SUN_SHADOW",
    "SHADOW_FILTER_3",
    "SHADOW_FILTER_5",
    "CASCADES",
    "LOCAL_SHADOWS",
    "AREA_LIGHTS",
    "LIGHT_GRID",
    "SSAO",
    "PROBES",
    "ATTENUATION",
    "INLINE_ATTENUATION",
    "DECALS",
    "WEATHER",
    "WET",
    "SOFT",
    "INSPECT",
];
/// The bits of those that have a say only in shadows.
pub(super) const SHADOW_FEATURES: u64 = 0b11111;
/// All the light that `high` can have on an opaque surface.
pub(super) const ALL_LIGHT: u64 = 0b011_1111_1101;
/// The two ways to attenuate.
pub(super) const ATTENUATIONS: u64 = 0b11 << 9;
/// Decals, weather and wetness, and the last two alone.
pub(super) const COATS: u64 = 0b111 << 11;
pub(super) const WATER: u64 = 0b11 << 12;
pub(super) const SOFT: u64 = 1 << 14;
pub(super) const INSPECT: u64 = 1 << 15;

/// [`LIGHT_FEATURES`], between the names of some others.
pub(super) const fn among_light_features<const N: usize>(
    before: &[&'static str],
    after: &[&'static str],
) -> [&'static str; N] {
    let (mut names, mut bit) = ([""; N], 0);
    while bit < N {
        names[bit] = match bit.checked_sub(before.len()) {
            None => before[bit],
            Some(own) if own < LIGHT_FEATURES.len() => LIGHT_FEATURES[own],
            Some(own) => after[own - LIGHT_FEATURES.len()],
        };
        bit += 1;
    }
    names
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

    /// The bits of [`LIGHT_FEATURES`], for a surface of some features.
    pub(super) fn features(self, surface: Features) -> u64 {
        let (Self { settings, attenuation, .. }, is_opaque) = (self, surface.is_opaque());
        let decals = self.decals.filter(|_| is_opaque && !surface.contains(Features::SHUNS_DECALS));
        let has = |feature| (surface | decals.unwrap_or_default()).contains(feature);
        let filter = (settings.shadows != Shadows::Off).then_some(settings.shadow_filter);
        let has_pass = attenuation == AttenuationMode::Pass && is_opaque;
        permutation([
            filter.is_some(),
            filter == Some(ShadowFilter::Soft),
            filter == Some(ShadowFilter::Softer),
            filter.is_some() && (settings.shadow_cascades > 1 || settings.shadow_character_size > 0),
            settings.lamps_cast(),
            self.has_areas,
            settings.light_grid != LightGrid::Off,
            self.has_ssao && is_opaque,
            self.has_probes,
            has_pass,
            attenuation != AttenuationMode::Off && !has_pass,
            decals.is_some(),
            self.has_weather && !has(Features::SHUNS_WEATHER),
            settings.wetness && has(Features::WET),
            settings.material_lobes && has(Features::SOFT),
            settings.inspect != Inspection::Off,
        ])
    }
}
