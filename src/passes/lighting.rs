//! The light that shading passes share, and the features that go with it.

use glam::Vec3;

use super::attenuation::Attenuated;
use super::environment::{Ambient, AmbientLight};
use super::light_bins::{Bins, LightBins};
use super::light_grid::{Grid, GridLight};
use super::permutation;
use super::probes::{ProbeImages, ProbeLight};
use super::shadow::lamps::{Atlas, AtlasShadow};
use super::shadow::{SunMaps, SunShadow};
use super::ssao::{Occlusion, ScreenLight};
use crate::graph::{Buffer, Image, Task};
use crate::scene::air::{Fog, FogRow};
use crate::scene::{LightRow, Scene};
use crate::settings::{AttenuationMode, LightGrid, Settings, ShadowFilter, Shadows};
use crate::shader::gpu_struct;

gpu_struct! {
    #[derive(Default)]
    pub struct Sun { to_light: Vec3, lux: Vec3 }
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
    }
}

/// All the light that falls on one kind of surface.
#[derive(Clone, Copy)]
pub struct Lighting<'a> {
    pub scene: &'a Scene,
    pub shading: Shading<'a>,
    pub table: &'a Buffer<LightRow>,
    pub ambient: &'a Ambient,
    pub shadow: Option<&'a SunMaps>,
    pub atlas: Option<&'a Atlas>,
    pub probes: Option<&'a ProbeImages>,
    pub bins: Option<&'a LightBins>,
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
            bins: Bins { lights: task.read(self.table), count: lights.rows.len() as u32, ..bins },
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

    pub(super) fn bind(&self, task: &mut Task) -> Lights {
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
            ..lamps
        }
    }

    /// Without what belongs to the pixels of the picture, for points anywhere.
    pub fn in_the_air(self) -> Self {
        Self { bins: None, grid: None, ssao: None, attenuation: None, ..self }
    }
}

/// What `forward/shading.glsl` expects of a program's features.
pub(super) const LIGHT_FEATURES: [&str; 11] = [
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
];
/// The bits of those that have a say only in shadows.
pub(super) const SHADOW_FEATURES: u64 = 0b11111;
/// All that `high` can have on an opaque surface.
pub(super) const ALL_LIGHT: u64 = 0b011_1111_1101;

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
            has_areas: settings.area_lights && scene.lights.has_had_areas,
        }
    }

    /// The bits of [`LIGHT_FEATURES`], for a surface that is in the prepass or is not.
    pub(super) fn features(self, is_opaque: bool) -> u64 {
        let Self { settings, attenuation, .. } = self;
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
        ])
    }
}
