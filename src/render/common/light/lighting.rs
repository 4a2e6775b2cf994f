//! All the light that falls on a surface, as the parameters of a shader.

use glam::{Vec3, Vec4};

use super::ambient::{Ambient, AmbientLight};
use super::attenuation::Attenuated;
use super::bins::{Bins, DecalBins, LightBins};
use super::froxels::{FroxelGrid, Froxels};
use super::grid::{GridImages, GridLight};
use super::indirect::{IndirectImages, IndirectLight};
use super::keys::Shading;
use super::occlusion::{Occlusion, ScreenLight};
use super::probes::{ProbeImages, ProbeLight};
use super::shadows::{AtlasShadow, RoofMap, Roofs, ShadowAtlas, ShadowFiltering, SunMaps, SunShadow};
use crate::asset::Light;
use crate::gpu_scene::{GpuScene, Kinds, LightRow, LightTable, LobeRow, PaintedRow};
use crate::graph::{Image, Read, Task};
use crate::render::common::influence::{Influence, InfluenceMap};
use crate::render::common::reprojection::When;
use crate::render::common::tables::Tables;
use crate::settings::{AttenuationMode, Inspection};
use crate::shader::gpu_struct;
use crate::world::atmosphere::{Fog, FogRow, Rain};

gpu_struct! {
    #[derive(Default)]
    pub struct Sun { to_light: Vec3, lux: Vec3, cookie: u32, cookie_from_world: [Vec4; 2], hook: u32, hook_values: Vec4, padding: u32 }
}

impl Sun {
    fn of(sun: &Light, lights: &LightTable) -> Self {
        let row = |axis: Vec3| axis.extend(-axis.dot(sun.position)) / sun.cookie_size_m;
        let (cookie, cookie_from_world) =
            (lights.sun_cookie.unwrap_or(LightRow::NO_COOKIE), sun.frame().map(row));
        let (hook, hook_values) = lights.hook_of(sun);
        Self {
            to_light: -sun.direction,
            lux: sun.color * sun.intensity,
            cookie,
            cookie_from_world,
            hook,
            hook_values,
            padding: 0,
        }
    }
}

gpu_struct! {
    /// What the settings and the world have to say of every material.
    #[derive(Default)]
    pub struct Styling { micro_shadows: f32, ao_fresnel: f32, parallax_steps: f32, time_s: f32, rain: Rain, inspection: u32, traces_reflections: u32, padding: u32 }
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
    /// What the shaders in `lighting/` and `shading/` expect as `params.light`.
    #[derive(Default)]
    pub struct Lights {
        bins: Bins,
        /// For the pixels that borrow theirs.
        lobes: Read<LobeRow>,
        sun: Sun,
        ambient: AmbientLight,
        ssao: ScreenLight,
        shadow: SunShadow,
        atlas: AtlasShadow,
        filtering: ShadowFiltering,
        attenuation: Attenuated,
        fog: FogRow,
        painted: PaintedRow,
        media: FroxelGrid,
        shafts: FroxelGrid,
        roofs: Roofs,
        prints: InfluenceMap,
        grid: GridLight,
        probes: ProbeLight,
        indirect: IndirectLight,
        decals: DecalBins,
        styling: Styling,
    }
}

/// All the light that falls on one kind of surface.
#[derive(Clone, Copy)]
pub struct Lighting<'a> {
    pub scene: &'a GpuScene,
    pub shading: Shading<'a>,
    pub layers: u32,
    pub tables: &'a Tables,
    pub ambient: &'a Ambient,
    pub shadow: Option<&'a SunMaps>,
    pub atlas: Option<&'a ShadowAtlas>,
    pub probes: Option<&'a ProbeImages>,
    pub indirect: Option<&'a IndirectImages>,
    pub bins: Option<&'a LightBins>,
    pub decal_bins: Option<&'a LightBins>,
    pub grid: Option<&'a GridImages>,
    pub ssao: Option<&'a Occlusion>,
    pub attenuation: Option<&'a Image>,
    pub contact_shadows: Option<&'a Image>,
    pub media: Option<&'a Froxels>,
    pub shafts: Option<&'a Froxels>,
    pub roofs: Option<&'a RoofMap>,
    pub influence: Option<&'a Influence>,
    /// As [`Viewpoint::dither`](crate::render::common::Viewpoint::dither).
    pub dither: f32,
}

impl Lighting<'_> {
    /// Only the local lights, with no shadows and no ambient light, for a pass that would otherwise wait for those.
    pub fn bind_local_lights(&self, task: &mut Task) -> Lights {
        let (lights, atmosphere) = (&self.scene.lights, &self.scene.atmosphere);
        let bins = self.bins.map(|bins| bins.bind(task)).unwrap_or_default();
        Lights {
            bins: Bins { lights: task.read(&self.tables.lights), count: lights.rows.len() as u32, ..bins },
            sun: lights
                .sun()
                .filter(|sun| sun.layers & self.layers != 0)
                .map_or(Sun { cookie: LightRow::NO_COOKIE, ..Sun::default() }, |sun| Sun::of(sun, lights)),
            attenuation: Attenuated::of(
                atmosphere.attenuation.filter(|_| self.shading.attenuation != AttenuationMode::Off),
            ),
            fog: atmosphere.fog.filter(|_| self.shading.has_fog).unwrap_or(Fog::new(0.0)).0,
            styling: Styling { time_s: self.time_s(), ..Styling::default() },
            ..Lights::default()
        }
    }

    /// The same with the environment: all that rays need.
    pub fn bind_sources(&self, task: &mut Task) -> Lights {
        Lights { ambient: self.ambient.bind(task), ..self.without_screen_space().bind_local_lights(task) }
    }

    /// And with what they have gathered.
    pub fn bind_indirect_and_sources(&self, task: &mut Task) -> Lights {
        Lights {
            indirect: self.indirect.map(|it| it.bind(task)).unwrap_or_default(),
            ..self.bind_sources(task)
        }
    }

    /// The local lights, with their shadows and the suns'.
    pub fn bind_direct_light(&self, task: &mut Task) -> Lights {
        Lights {
            shadow: self.shadow.map(|shadow| shadow.bind(task)).unwrap_or_default(),
            atlas: self.atlas.map(|atlas| atlas.bind(task)).unwrap_or_default(),
            filtering: ShadowFiltering {
                penumbra_taps: self.shading.settings.shadow_penumbra_taps as f32,
                noise: self.dither,
                contact: self.contact_shadows.map(|it| task.fetch(it)).unwrap_or_default(),
                has_contact: self.contact_shadows.is_some().into(),
            },
            ..self.bind_local_lights(task)
        }
    }

    /// Only what a material needs before it is lit.
    pub fn bind_decals_and_wetness(&self, task: &mut Task) -> Lights {
        let (scene, settings) = (self.scene, self.shading.settings);
        let styling = Styling {
            micro_shadows: settings.micro_shadows,
            ao_fresnel: settings.ao_fresnel,
            parallax_steps: settings.parallax_steps as f32,
            time_s: self.time_s(),
            rain: scene.atmosphere.weather.map(|it| it.at(scene.animation.time_s)).unwrap_or_default(),
            inspection: settings.inspect as u32,
            traces_reflections: settings.traces_reflections().into(),
            padding: 0,
        };
        let decals = self.decal_bins.map(|bins| bins.bind_decals(task, self.tables, scene));
        Lights {
            prints: Influence::bind(self.influence.filter(|_| decals.is_some()), When::Now, |it| {
                task.sample(it)
            }),
            lobes: task.read(&self.tables.lobes),
            decals: decals.unwrap_or_default(),
            roofs: self.roofs.map(|roofs| roofs.bind(task)).unwrap_or_default(),
            styling,
            ..Lights::default()
        }
    }

    pub fn bind(&self, task: &mut Task) -> Lights {
        let Lights { lobes, decals, roofs, prints, styling, .. } = self.bind_decals_and_wetness(task);
        let (direct, ambient) = (self.bind_direct_light(task), self.ambient.bind(task));
        Lights {
            // Probes and rays give ambient light without any environment.
            ambient: AmbientLight {
                unit_nits: if ambient.unit_nits > 0.0 {
                    ambient.unit_nits
                } else {
                    (self.shading.has_probes || self.indirect.is_some()).into()
                },
                ..ambient
            },
            ssao: self.ssao.map(|ssao| ssao.bind(task)).unwrap_or_default(),
            attenuation: Attenuated {
                roots: self.attenuation.map(|it| task.fetch(it)).unwrap_or_default(),
                ..direct.attenuation
            },
            grid: self.grid.map(|grid| grid.bind(task)).unwrap_or_default(),
            probes: self.probes.map(|probes| probes.bind(task)).unwrap_or_default(),
            indirect: self.indirect.map(|indirect| indirect.bind(task)).unwrap_or_default(),
            painted: self.painted_sky().unwrap_or_default(),
            media: Froxels::bind(self.media, task),
            shafts: Froxels::bind(self.shafts, task),
            lobes,
            decals,
            roofs,
            prints,
            styling,
            ..direct
        }
    }

    fn time_s(&self) -> f32 {
        self.scene.animation.time_s.rem_euclid(Styling::CLOCK_PERIOD_S.into()) as f32
    }

    pub fn painted_sky(&self) -> Option<PaintedRow> {
        self.scene.air.painted_sky.filter(|_| self.scene.shows(Kinds::PAINTED_SKY))
    }

    /// Without what belongs to the pixels of the picture, for points anywhere.
    pub fn without_screen_space(self) -> Self {
        Self {
            bins: None,
            decal_bins: None,
            grid: None,
            ssao: None,
            attenuation: None,
            contact_shadows: None,
            ..self
        }
    }
}
