//! The options that `view`, `render`, `sheet`, `bench` and `graph` share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use emberline::glam::{UVec2, Vec3};
use emberline::{
    Background, Camera, Error, Exposure, Grade, Lens, Lut, Quality, Renderer, RendererBuilder, Result,
    Settings, View, World,
};

use super::profile;
use super::sequence::Times;
use super::values::{number, output_path, rate, setting, size, vector};
use crate::choices::Choices;
use crate::demo;
use crate::framing::Framing;
use crate::stage::{Reading, Sky, Source};

#[derive(Args, Clone)]
pub struct SceneOptions {
    /// A .gltf or .glb file, a .toml scene file, a cooked folder, or demo:NAME
    #[arg(value_name = "SCENE", default_value = "demo:camp", value_parser = OsStringValueParser::new().try_map(source))]
    pub source: Source,
    /// The picture's size, which also sets the aspect ratio
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: UVec2,
    /// The file's camera N [default: its first, or a view of the whole scene]
    #[arg(long, value_name = "N")]
    pub camera: Option<usize>,
    /// Where the camera is; +Y is up
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = vector)]
    eye: Option<Vec3>,
    /// What the camera looks at
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = vector)]
    pub target: Option<Vec3>,
    /// The camera's vertical angle
    #[arg(long, value_name = "DEG", value_parser = |text: &str| number(text, |fov| fov > 0.0 && fov < 180.0, "between 0 and 180"))]
    fov: Option<f64>,
    /// The diameter of the lens, for depth of field [default: the camera's own, or 0]
    #[arg(long, value_name = "METRES", value_parser = |text: &str| number(text, |x| (0.0..1e9).contains(&x), "0 or more"))]
    aperture: Option<f64>,
    /// How far ahead things are sharp [default: the camera's own, or the target]
    #[arg(long, value_name = "METRES", value_parser = |text: &str| number(text, |x| x >= 1e-6, "above 0"))]
    focus: Option<f64>,
    /// An equirectangular .hdr or .exr, a uniform radiance, or none [default: the scene's own, or else a studio]
    #[arg(long, value_name = "FILE|R,G,B|none", value_parser = OsStringValueParser::new().try_map(sky))]
    env: Option<Sky>,
    /// What shows behind the scene; none is black with an alpha of 0
    #[arg(long, value_enum, default_value = "env")]
    background: Backdrop,
    /// Multiplies radiance [default: the scene's own, or else automatic]
    #[arg(long, value_name = "X", value_parser = |text: &str| number(text, |x| (0.0..1e30).contains(&x), "0 or more"))]
    exposure: Option<f64>,
    /// The tone curve
    #[arg(long, value_parser = ["none", "neutral", "aces", "game"])]
    tonemap: Option<String>,
    /// A creative LUT over the finished picture: sRGB in, sRGB out
    #[arg(long, value_name = "FILE.cube")]
    lut: Option<PathBuf>,
    /// A grade in place of the scene's own, before the tone curve: PQ in, PQ out
    #[arg(long, value_name = "FILE.cube")]
    grade: Option<PathBuf>,
    /// Animation time; for render, A..B makes a sequence
    #[arg(long, value_name = "SECONDS", default_value = "0")]
    pub time: Times,
    /// The clip that plays, in a loop [default: the first]
    #[arg(long, value_name = "N|NAME|none")]
    animation: Option<String>,
    /// The scene of a glTF file [default: the one that it names]
    #[arg(long = "scene", value_name = "N|NAME")]
    gltf_scene: Option<String>,
    /// A material variant
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// A preset: low, medium, high, ultra, or plain, which turns every optional technique off
    #[arg(long, default_value = "high")]
    quality: Quality,
    /// One setting on top of the preset; `emberline info` lists them
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Threads that run jobs, the caller included
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// A device's index or part of its name [default: the best]
    #[arg(long, value_name = "INDEX|NAME")]
    pub device: Option<String>,
    /// Vulkan validation, synchronisation included; any message is a failure
    #[arg(long)]
    validate: bool,
    /// Decode compressed textures, as for a device without BC formats
    #[arg(long)]
    decode_textures: bool,
    /// Delay every background read from a cooked folder, as a slow disk would
    #[arg(long, value_name = "MS", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..=60_000))]
    read_delay_ms: u64,
    /// Shaders that replace the built-in ones, and are reloaded when they change
    #[arg(long, value_name = "FOLDER")]
    pub shaders: Option<PathBuf>,
    /// Take SPIR-V from a pack, and compile only what it lacks
    #[arg(long, value_name = "FILE")]
    shader_pack: Option<PathBuf>,
    /// Fail where the pack lacks a shader, as a shipped game may
    #[arg(long, requires = "shader_pack")]
    no_compile: bool,
    /// At the end, save the SPIR-V of this run and of --shader-pack
    #[arg(long, value_name = "FILE", value_parser = output_path)]
    save_shader_pack: Option<PathBuf>,
    #[command(flatten)]
    pub profile: profile::Options,
}

#[derive(Args)]
pub struct WindowOptions {
    #[command(flatten)]
    pub scene: SceneOptions,
    /// Start in fullscreen
    #[arg(long)]
    pub fullscreen: bool,
    /// Draw at most this many frames a second
    #[arg(long, value_name = "N", value_parser = rate)]
    pub max_fps: Option<f64>,
    /// Close after this many frames of the loaded scene
    #[arg(long, value_name = "N")]
    pub frames: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Backdrop {
    Env,
    None,
}

/// A preset with what a scene asks for, and then the user. No scene adds to `plain`.
pub fn scene_settings(
    quality: Quality,
    of_scene: &[(String, String)],
    of_user: &[(String, String)],
) -> Result<Settings> {
    let mut settings = Settings::preset(quality);
    let asked = if quality == Quality::Plain { &[] } else { of_scene };
    asked.iter().chain(of_user).try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
}

impl SceneOptions {
    pub fn reading(&self) -> Reading {
        let (sky, delay) = (self.env.clone().unwrap_or_default(), Duration::from_millis(self.read_delay_ms));
        let choices = Choices { animation: self.animation.clone(), variant: self.variant.clone() };
        Reading { sky, delay, is_progressive: false, scene: self.gltf_scene.clone(), choices }
    }

    /// Adds the LUTs of the command line, which outlast any scene.
    pub fn add_grades(&self, world: &mut World) -> Result<()> {
        let mut add = |path: &Option<PathBuf>, grade: fn(Lut) -> Grade| {
            path.iter().try_for_each(|path| world.add_grade(grade(Lut::load(path)?)).map(drop))
        };
        add(&self.lut, Grade::creative).and_then(|()| add(&self.grade, Grade::overriding))
    }

    /// The preset, then what the scene asks for, and then the command line.
    pub fn settings(&self, of_scene: &[(String, String)]) -> Result<Settings> {
        let curve = self.tonemap.iter().map(|curve| ("tonemap".into(), curve.clone()));
        scene_settings(self.quality, of_scene, &Vec::from_iter(curve.chain(self.settings.clone())))
    }

    pub fn renderer(&self) -> Result<RendererBuilder> {
        let mut builder = Renderer::builder()
            .size(self.size.x, self.size.y)
            .settings(self.settings(&[])?)
            .validate(self.validate)
            .decode_textures(self.decode_textures)
            .compiles_shaders(!self.no_compile);
        if let Some(threads) = self.threads {
            builder = builder.threads(threads.into());
        }
        if let Some(device) = &self.device {
            builder = builder.device(device);
        }
        builder = self.shader_pack.iter().fold(builder, RendererBuilder::shader_pack);
        Ok(self.shaders.iter().fold(builder, RendererBuilder::shader_folder))
    }

    pub fn close(&self, mut renderer: Renderer) -> Result<()> {
        self.save_shader_pack.iter().try_for_each(|path| renderer.save_shader_pack(path))?;
        renderer.close()
    }

    /// The scene's moving camera at a time, unless it has none or the command line places one.
    pub fn flight(&self, framing: &Framing, time_s: f64) -> Option<Camera> {
        let flight = framing.flight.as_ref().filter(|_| self.eye.is_none() && self.target.is_none())?;
        Some(
            self.fov.iter().fold(flight(self.camera, time_s)?, |camera, &fov| camera.fov_degrees(fov as f32)),
        )
    }

    /// The scene's own view, with what the command line says on top.
    pub fn view(&self, framing: &Framing) -> Result<View> {
        let mut camera = match self.camera {
            None => framing.camera(self.size),
            Some(index) => *framing.cameras.get(index).ok_or_else(|| {
                Error::Invalid(format!(
                    "{}: there is no camera {index}, since it has {}",
                    self.source,
                    framing.cameras.len()
                ))
            })?,
        };
        camera = self.flight(framing, self.time.start_s).unwrap_or(camera);
        if self.eye.is_some() || self.target.is_some() {
            let (eye, target) =
                (self.eye.unwrap_or(camera.position), self.target.unwrap_or(framing.center()));
            if eye == target {
                return Err(Error::Invalid("--eye and --target are the same point".into()));
            }
            camera = Camera::look_at(eye, target).aperture_m(camera.aperture_m);
        }
        if let Some(fov) = self.fov {
            camera.lens = Lens::Perspective { fov_degrees: fov as f32 };
            camera.near_m = camera.near_m.max(1e-6);
        }
        Ok(self.view_from(camera, framing))
    }

    pub fn view_from(&self, mut camera: Camera, framing: &Framing) -> View {
        camera.aperture_m = self.aperture.map_or(camera.aperture_m, |metres| metres as f32);
        camera.focus_m = self.focus.map_or(camera.focus_m, |metres| metres as f32);
        let view = View::new(camera)
            .layers(framing.layers)
            .time_s(self.time.start_s)
            .exposure(self.exposure.map_or(framing.exposure, |x| Exposure::Fixed(x as f32)));
        view.background(match self.background {
            Backdrop::Env => Background::Environment,
            Backdrop::None => Background::Clear,
        })
    }
}

pub fn source(text: std::ffi::OsString) -> Result<Source, String> {
    let Some(name) = text.to_str().and_then(|text| text.strip_prefix("demo:")) else {
        return Ok(Source::File(text.into()));
    };
    let names = || demo::ALL.iter().map(|demo| demo.name).collect::<Vec<_>>().join(", ");
    demo::ALL
        .iter()
        .find(|demo| demo.name == name)
        .map(Source::Demo)
        .ok_or_else(|| format!("the demos are: {}", names()))
}

fn sky(text: std::ffi::OsString) -> Result<Sky, String> {
    match text.to_str().map(|text| (text, vector(text))) {
        Some(("none", _)) => Ok(Sky::None),
        Some((_, Ok(nits))) if nits.min_element() < 0.0 => Err("a radiance cannot be negative".into()),
        Some((_, Ok(nits))) => Ok(Sky::Uniform(nits)),
        _ => Ok(Sky::File(text.into())),
    }
}
