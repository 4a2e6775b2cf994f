//! Version 1 of the scene file, as it is written. Tables keep their places in the text, for errors.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use crate::asset::{Billboard, Morph, Pivot};
use crate::world::extension::{ImageFormat, TaskPoint};
use crate::world::{DecalKind, Facing, Mark, ShadowCasting};

pub const VERSION: u32 = 1;

pub type Text = Spanned<String>;

pub type Pair = Exactly<f32, 2>;

pub type Triple = Exactly<f32, 3>;

/// A plain array would let the values after its last pass unseen.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "Vec<T>")]
pub struct Exactly<T, const N: usize>(pub [T; N]);

impl<T, const N: usize> TryFrom<Vec<T>> for Exactly<T, N> {
    type Error = String;

    fn try_from(values: Vec<T>) -> Result<Self, String> {
        values.try_into().map(Self).map_err(|values| format!("it takes {N} values, not {}", values.len()))
    }
}

impl Default for Triple {
    fn default() -> Self {
        Self([0.0; 3])
    }
}

impl From<Triple> for glam::Vec3 {
    fn from(values: Triple) -> Self {
        values.0.into()
    }
}

/// Those of a custom material, or of an instance that wears one. The rest are 0.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Vec<f32>")]
pub struct Values(pub [glam::Vec4; 2]);

impl TryFrom<Vec<f32>> for Values {
    type Error = &'static str;

    fn try_from(given: Vec<f32>) -> Result<Self, Self::Error> {
        let mut all = [0.0; 8];
        all.get_mut(..given.len()).ok_or("a custom material has at most 8 values")?.copy_from_slice(&given);
        Ok(Self([0, 4].map(|first| glam::Vec4::from_slice(&all[first..]))))
    }
}

macro_rules! tables {
    ($($name:ident { $($(#[$meta:meta])* $field:ident: $type:ty),+ $(,)? })+) => {$(
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name { $($(#[$meta])* pub $field: $type),+ }
    )+};
}
pub(crate) use tables;

tables! {
    Grade { path: Text, hour: Option<f32>, volume: Option<Volume> }
    Volume { size_m: Triple, #[serde(default)] position: Triple, #[serde(default)] rotation_degrees: Triple, fade_m: Option<f32> }
    Sprite {
        path: Option<Text>,
        anchor: Option<Pair>,
        position: Option<Pair>,
        size: Option<Pair>,
        color: Option<Triple>,
        opacity: Option<f32>,
        rotation_degrees: Option<f32>,
        #[serde(default)] pixelated: bool,
    }
    Rooms { activation_m: f32, appearance_m: f32 }
    Preset {
        size_m: Triple,
        #[serde(default)] model: Vec<Spanned<Model>>,
        #[serde(default)] point_light: Vec<Spanned<PointLight>>,
        #[serde(default)] spot_light: Vec<Spanned<SpotLight>>,
        #[serde(default)] layer: Vec<Spanned<Layer>>,
        #[serde(default)] stamp: Vec<Spanned<Stamp>>,
        skirt_m: Option<f32>,
    }
    Room { preset: Text, #[serde(default)] position: Triple, #[serde(default)] rotation_degrees: Triple, #[serde(default)] on_ground: bool }
    Camera {
        eye: Triple,
        target: Triple,
        fov_degrees: Option<f32>,
        height_m: Option<f32>,
        far_m: Option<f32>,
        focus_m: Option<f32>,
        aperture_m: Option<f32>,
    }
    Model {
        path: Text,
        #[serde(default)] position: Triple,
        #[serde(default)] rotation_degrees: Triple,
        scale: Option<Scale>,
        #[serde(default)] on_ground: bool,
        #[serde(default)] as_terrain: bool,
        flattens_grass_m: Option<f32>,
        variant: Option<String>,
        #[serde(default)] materials: BTreeMap<Text, Text>,
        animation: Option<Clip>,
        animation_speed: Option<f32>,
        animation_offset_s: Option<f32>,
        shadow: Option<ShadowCasting>,
        receives_shadows: Option<bool>,
        opacity: Option<f32>,
        lights_cast_shadows: Option<bool>,
        layers: Option<u32>,
        tint: Option<Triple>,
        values: Option<Values>,
        #[serde(default)] clips: Vec<Text>,
        #[serde(default)] wears: Vec<Text>,
        #[serde(default)] cloth: BTreeMap<Text, ClothTable>,
        #[serde(default)] tessellated: bool,
        machine: Option<Text>,
        #[serde(default)] parameters: BTreeMap<Text, f32>,
        #[serde(default)] feet: Vec<String>,
        #[serde(default)] reach: Vec<Reach>,
        look_at: Option<LookAt>,
    }
    Sun {
        direction: Triple,
        lux: f32,
        color: Option<Triple>,
        diameter_degrees: Option<f32>,
        casts_shadows: Option<bool>,
        shadow_bias: Option<f32>,
        cookie: Option<Text>,
        custom: Option<CustomLight>,
        cookie_size_m: Option<f32>,
        layers: Option<u32>,
    }
    PointLight {
        position: Triple,
        candela: f32,
        color: Option<Triple>,
        range_m: Option<f32>,
        radius_m: Option<f32>,
        end: Option<Triple>,
        outer_color: Option<Triple>,
        haze_per_m: Option<f32>,
        flicker: Option<Pair>,
        shadow_priority: Option<f32>,
        casts_shadows: Option<bool>,
        shadow_bias: Option<f32>,
        shadow_radius_m: Option<f32>,
        cookie: Option<Text>,
        custom: Option<CustomLight>,
        layers: Option<u32>,
    }
    SpotLight {
        position: Triple,
        direction: Triple,
        candela: f32,
        cone_degrees: Option<Pair>,
        size_m: Option<Pair>,
        roll_degrees: Option<f32>,
        color: Option<Triple>,
        range_m: Option<f32>,
        outer_color: Option<Triple>,
        haze_per_m: Option<f32>,
        flicker: Option<Pair>,
        shadow_priority: Option<f32>,
        casts_shadows: Option<bool>,
        shadow_bias: Option<f32>,
        shadow_radius_m: Option<f32>,
        cookie: Option<Text>,
        custom: Option<CustomLight>,
        layers: Option<u32>,
    }
    CustomLight { path: Text, values: Option<Exactly<f32, 4>> }
    Fog {
        #[serde(default)] density_per_m: f32,
        low: Option<LowFog>,
        start_m: Option<f32>,
        sky_tint: Option<Triple>,
        #[serde(default)] color_nits: Triple,
        sharp_m: Option<f32>,
        near: Option<NearFog>,
        horizon_m: Option<Pair>,
        contrast: Option<f32>,
        god_rays: Option<f32>,
        anisotropy: Option<f32>,
    }
    FogVolume {
        size_m: Triple,
        density_per_m: f32,
        #[serde(default)] position: Triple,
        #[serde(default)] rotation_degrees: Triple,
        #[serde(default)] on_ground: bool,
        round: Option<bool>,
        softness: Option<f32>,
        albedo: Option<Triple>,
        glow_nits: Option<Triple>,
        anisotropy: Option<f32>,
    }
    PaintedSky { path: Text, nits: f32, fog: Option<Text>, heading_degrees: Option<f32> }
    LowFog { density_per_m: f32, #[serde(default)] height_m: f32, falloff_m: f32 }
    NearFog { tint: Triple, distance_m: f32 }
    DynamicSky { to_sun: Triple, lux: f32, moon: Option<Moon>, clouds: Option<f32>, haze: Option<f32>, ground: Option<Triple>, wind_m_per_s: Option<Pair> }
    Moon { to_moon: Triple, lux: f32 }
    Day { latitude_degrees: Option<f32>, heading_degrees: Option<f32>, moment: Vec<Moment> }
    Moment {
        hour: f32,
        sun_lux: Option<f32>,
        moon_lux: Option<f32>,
        tint: Option<Triple>,
        clouds: Option<f32>,
        haze: Option<f32>,
        fog: Option<Fog>,
        exposure_stops: Option<f32>,
    }
    Attenuation { full_lux: f32, least: Option<f32> }
    Probes {
        size_m: Triple,
        #[serde(default)] position: Triple,
        #[serde(default)] rotation_degrees: Triple,
        spacing_m: Option<f32>,
        fades_m: Option<Exactly<f32, 6>>,
        roundness: Option<f32>,
    }
    Force { position: Triple, radius_m: f32, strength: Option<f32>, #[serde(default)] on_ground: bool }
    Wind { m_per_s: Pair, gusts: Option<f32>, gust_size_m: Option<f32> }
    Sway {
        object: Option<Bend>,
        branch: Option<Bend>,
        leaf: Option<Bend>,
        inertia_s_per_m: Option<f32>,
        variety: Option<f32>,
        shelter: Option<f32>,
        flutter: Option<Swing>,
        cloth: Option<Cloth>,
        uv_wind: Option<Swing>,
        about: Option<Pivot>,
        push_degrees: Option<f32>,
        droop_degrees: Option<f32>,
        morph: Option<Morph>,
        billboard: Option<Billboard>,
        bob: Option<Loop>,
        rock: Option<Loop>,
        spin: Option<Loop>,
        pulse: Option<Swing>,
        ripples: Option<Swing>,
        swarm: Option<Swing>,
        wrap: Option<Wrap>,
        keyframes: Option<Keyframes>,
    }
    Bend { degrees: f32, hz: f32 }
    Swing { amount: f32, hz: f32 }
    Loop { amount: Triple, hz: f32 }
    Cloth { amount: f32, wavelength: f32, hz: f32 }
    Wrap { size_m: Triple, #[serde(default)] drift_m_per_s: Triple }
    Keyframes { offsets: Text, normals: Option<Text>, turns: Option<Text>, scale: Option<f32>, frames_per_s: f32 }
    Shield { #[serde(default)] extrusion_m: f32, body: Option<f32>, rim: Option<Exactly<f32, 2>>, contact_m: Option<f32> }
    Glass { ior: Option<f32>, thickness_m: Option<f32>, thin_shell: Option<bool>, cubemap: Option<bool> }
    Water { color: Triple, distance_m: f32 }
    Waves { slope: f32, length_m: f32 }
    CharacterLight { strength: f32, distance_m: f32 }
    Ramp { path: Text, #[serde(default)] row: u32 }
    Iridescence { path: Text, #[serde(default)] row: u32, amount: Option<f32> }
    Gear {
        occlusion: Option<Text>,
        smoothness: Option<Text>,
        alpha: Option<Text>,
        emission: Option<Text>,
        metalness: Option<Text>,
        dyed: Option<Text>,
        wear: Option<Text>,
    }
    Dye { color: Triple, #[serde(default)] metallic: f32, worn: Option<Worn>, wear: Option<f32> }
    Worn { color: Triple, #[serde(default)] metallic: f32, roughness_factor: Option<f32> }
    Skin { scatter_m: Option<Triple>, thickness_m: f32 }
    Hair { share: Option<f32>, shift_degrees: Option<f32> }
    Custom { path: Text, #[serde(default)] values: Values, map: Option<Text>, vertex_reach: Option<f32> }
    Particle {
        material: Text,
        life_s: Option<Exactly<f32, 2>>,
        size_m: Option<Exactly<f32, 2>>,
        gravity: Option<Triple>,
        drag_per_s: Option<f32>,
        turbulence: Option<Turbulence>,
        elasticity: Option<f32>,
        on_impact: Option<Text>,
        facing: Option<Facing>,
        stretch_s: Option<f32>,
        spin_degrees_per_s: Option<f32>,
        tints: Option<Vec<Exactly<f32, 4>>>,
        flipbook: Option<Exactly<u32, 2>>,
        mark: Option<Mark>,
        fog_per_m: Option<f32>,
        outdoors: Option<bool>,
    }
    Turbulence { strength: f32, size_m: f32 }
    Emitter {
        particle: Text,
        per_s: Option<f32>,
        burst: Option<Burst>,
        beam_to: Option<Triple>,
        #[serde(default)] position: Triple,
        #[serde(default)] rotation_degrees: Triple,
        #[serde(default)] on_ground: bool,
        size_m: Option<Triple>,
        #[serde(default)] round: bool,
        picture: Option<Text>,
        speed_m_per_s: Option<Exactly<f32, 2>>,
        spread_degrees: Option<f32>,
        particle_size: Option<f32>,
        variety: Option<f32>,
        seed: Option<u32>,
        during_s: Option<Exactly<f64, 2>>,
    }
    Burst { count: u32, #[serde(default)] at_s: f64 }
    Decal {
        material: Text,
        size_m: Triple,
        #[serde(default)] position: Triple,
        #[serde(default)] rotation_degrees: Triple,
        #[serde(default)] on_ground: bool,
        #[serde(default)] kind: DecalKind,
        #[serde(default)] order: i32,
        opacity: Option<f32>,
        fade_degrees: Option<Pair>,
        in_prints_m: Option<f32>,
    }
    Weather {
        wetness: f32,
        #[serde(default)] puddles: f32,
        puddle_size_m: Option<f32>,
        #[serde(default)] showers_s: Vec<Exactly<f64, 2>>,
        soak_s: Option<f32>,
        dry_s: Option<f32>,
    }
    Terrain {
        size_m: Spanned<Triple>,
        heights: Option<Text>,
        noise: Option<Spanned<LandNoise>>,
        #[serde(default)] position: Triple,
        texels_per_m: Option<f32>,
        grass_atlas: Option<Atlas>,
        #[serde(default)] layer: Vec<Spanned<Layer>>,
        #[serde(default)] stamp: Vec<Spanned<Stamp>>,
        #[serde(default)] grass: Vec<Spanned<Grass>>,
        #[serde(default)] clutter: Vec<Spanned<Clutter>>,
    }
    LandNoise { feature_m: f32, #[serde(default)] seed: u32, samples: Option<u32> }
    Atlas { path: Text, columns: u32, rows: u32 }
    Layer { material: Text, rule: Option<Rule> }
    Stamp { material: Text, points: Vec<Pair>, width_m: f32, fade_m: Option<f32>, opacity: Option<f32>, clears: Option<bool> }
    Grass {
        per_m2: f32,
        rule: Option<Rule>,
        distance_m: Option<f32>,
        height_m: Option<Pair>,
        width_m: Option<f32>,
        colors: Option<Exactly<Triple, 2>>,
        pictures: Option<Exactly<u32, 2>>,
        material: Option<Text>,
    }
    Clutter {
        model: Text,
        #[serde(default)] materials: BTreeMap<Text, Text>,
        per_m2: f32,
        rule: Option<Rule>,
        distance_m: Option<f32>,
        scale: Option<Pair>,
        lean: Option<f32>,
    }
    Rule {
        height_m: Option<Pair>,
        height_fade_m: Option<f32>,
        slope_degrees: Option<Pair>,
        slope_fade_degrees: Option<f32>,
        noise: Option<RuleNoise>,
        mask: Option<Text>,
        mask_channel: Option<Channel>,
        opacity: Option<f32>,
    }
    RuleNoise { size_m: f32, coverage: f32, softness: Option<f32>, #[serde(default)] seed: u32 }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a file, \"studio\", \"none\", or a radiance of three numbers")]
pub enum Sky {
    Named(String),
    Uniform(Triple),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected a number, or three")]
pub enum Scale {
    Even(f32),
    Each(Triple),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the name or the number of a clip, or false")]
pub enum Clip {
    Plays(bool),
    Number(usize),
    Name(String),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
}

tables! {
    ViewTable {
        camera: Camera,
        viewport: Option<Exactly<f32, 4>>,
        screen: Option<Screen>,
        layers: Option<u32>,
        clip_plane: Option<Exactly<f32, 4>>,
        exposure: Option<f32>,
        every: Option<u32>,
        quality: Option<Text>,
    }
    Screen { material: Text, size: Exactly<u32, 2> }
    ExtensionTable {
        #[serde(default)] buffer: BTreeMap<Text, BufferTable>,
        #[serde(default)] image: BTreeMap<Text, ImageTable>,
        #[serde(default)] task: Vec<Spanned<TaskTable>>,
        #[serde(default)] instances: Vec<InstancesTable>,
    }
    BufferTable { bytes: usize }
    ImageTable { size: Option<Exactly<u32, 2>>, shrink: Option<u32>, format: Option<ImageFormat> }
    TaskTable {
        name: Text,
        path: Text,
        threads: Option<Exactly<u32, 3>>,
        per_texel: Option<Text>,
        fullscreen: Option<Text>,
        draw: Option<DrawTable>,
        at: Option<TaskPoint>,
        layers: Option<u32>,
        on_compute_queue: Option<bool>,
        #[serde(default)] reads: Vec<Text>,
        #[serde(default)] writes: Vec<Text>,
        #[serde(default)] waits: Vec<Text>,
        #[serde(default)] signals: Vec<Text>,
    }
    DrawTable { target: Text, vertices: u32 }
    InstancesTable { buffer: Text, model: Text, min: Triple, max: Triple }
}

tables! {
    ClothTable { #[serde(default)] capsules: Vec<Capsule>, stiffness: Option<f32>, drag: Option<f32>, has_floor: Option<bool> }
    Capsule { from: String, to: Option<String>, radius_m: f32 }
    Reach { joint: String, point: Triple, pole: Option<Triple> }
    LookAt { joint: String, point: Triple, most_degrees: Option<f32> }
    MachineTable {
        #[serde(default)] parameters: BTreeMap<String, f32>,
        #[serde(default)] layer: Vec<Spanned<LayerTable>>,
        #[serde(default)] event: Vec<Spanned<Event>>,
        root_motion: Option<RootMotion>,
    }
    LayerTable {
        state: Vec<Spanned<StateTable>>,
        #[serde(default)] transition: Vec<Spanned<TransitionTable>>,
        #[serde(default)] mask: Vec<String>,
        #[serde(default)] additive: bool,
        reference: Option<String>,
        weight: Option<String>,
    }
    StateTable {
        name: String,
        clip: Option<String>,
        #[serde(default)] along: Vec<String>,
        #[serde(default)] blend: BTreeMap<String, Vec<f32>>,
        loops: Option<bool>,
        speed: Option<f32>,
        sync: Option<String>,
    }
    TransitionTable {
        from: Option<String>,
        to: String,
        #[serde(default)] above: BTreeMap<String, f32>,
        #[serde(default)] below: BTreeMap<String, f32>,
        on: Option<String>,
        exit_at: Option<f32>,
        fade_s: Option<f32>,
    }
    Event { clip: String, time_s: f32, name: String }
    RootMotion { joint: String, #[serde(default)] turns: bool }
}
