//! A GPU-driven Vulkan renderer that a game puts on top of its own simulation.
//!
//! The game describes what exists in a [`World`], from its own thread, and commits once a tick.
//! A [`Renderer`] draws that world from a [`View`], to the game's window or to a [`Picture`].
//!
//! ```
//! use emberline::glam::{Affine3A, Vec3};
//! use emberline::{Camera, Light, Material, Mesh, PictureKind, Renderer, View, World};
//!
//! let mut world = World::new();
//! let mesh = world.add_mesh(Mesh::builder(vec![Vec3::NEG_X, Vec3::X, Vec3::Y]).build()?);
//! let copper = world.add_material(Material::new(Vec3::new(0.95, 0.64, 0.54)).metallic(1.0).roughness(0.4))?;
//! world.add_instance(mesh, copper, Affine3A::IDENTITY)?;
//! world.add_light(Light::point(Vec3::new(0.0, 1.0, 2.0), 100.0).range_m(10.0))?;
//! world.commit();
//!
//! let mut renderer = Renderer::builder().size(320, 180).validate(true).build(&mut world)?;
//! let view = View::new(Camera::look_at(Vec3::new(0.0, 0.5, 3.0), Vec3::Y * 0.5));
//! let picture = renderer.capture(&view, PictureKind::Display)?;
//! assert!(picture.pixels()[90 * 320 + 160][0] > 0.1);
//! # Ok::<(), emberline::Error>(())
//! ```
//!
//! Units are glTF's: metres with +Y up, lux for suns, candela for point and spot lights, and nits for
//! emission and environments. Colours are linear Rec. 709. Warnings go to the `log` crate, and profile
//! scopes to `puffin`.

mod asset;
#[cfg(feature = "cook")]
mod cook;
mod error;
mod files;
#[cfg(test)]
mod fuzz;
mod gpu;
mod gpu_scene;
mod graph;
mod jobs;
mod render;
mod renderer;
mod scene_file;
mod settings;
mod shader;
mod stream;
mod translation;
mod world;

pub use asset::canvas::{Canvas, CanvasVertex, Sprite};
pub use asset::cooked::CookedFolder;
pub use asset::rig::Pose;
pub use asset::texture::{ColorSpace, Texture};
pub use asset::{
    Alpha, Billboard, Blending, Bounds, Camera, Channel, Cloth, Dye, Environment, Gear, HeightMap, Keyframes,
    Lens, Light, Lut, Map, Mask, Material, MaterialLibrary, Mesh, MeshBuilder, Model, Morph, Node, Picture,
    PictureKind, Pivot, Ramp, Resolution, Shield, Sketch, Sway, TextureHandle, Wrap,
};
#[cfg(feature = "cook")]
pub use cook::{Cook, CookProgress, CookReport};
pub use error::{Error, Result};
pub use gpu::{DeviceInfo, DisplayMode, Filter, PresentMode, Topology, devices};
pub use graph::{GraphReport, TaskReport};
pub use render::overlay::picking::Hit;
pub use renderer::{
    FrameStats, Later, Prewarm, Renderer, RendererBuilder, ShaderAudit, StreamingStats, TaskStats,
    TerrainStats, ViewStats,
};
pub use scene_file::{Reloaded, SceneFile};
pub use settings::{
    AntiAliasing, AttenuationMode, EffectResolution, GrassShading, Inspection, LightGrid, MicroTriangles,
    Prepass, Quality, RayBackend, SettingInfo, SettingValues, Settings, ShadingPath, ShadowFilter, Shadows,
    SkinShading, StreamingDebug, TerrainDebug, TerrainShading, ToneMap, Transparency,
};
pub use shader::{CustomShader, ShaderProfile};
pub use translation::{Feed, Figure, Translator};
pub use world::animation::{
    AnimationEvent, AnimationLayer, AnimationStep, Animator, Goal, State, StateMachine, Transition,
};
pub use world::atmosphere::{Attenuation, Day, Fog, FogVolume, Moment, PaintedSky, Sky, Weather, Wind};
pub use world::extension::{CustomTask, Extension, ImageFormat, TaskPoint};
pub use world::terrain::{Clutter, Force, Grass, Layer, Rule, Stamp, Terrain, TerrainPiece};
pub use world::{
    Attachment, Background, Decal, DecalHandle, DecalKind, Emitter, EmitterHandle, EmitterShape, Exposure,
    ExtensionHandle, Facing, FogVolumeHandle, ForceHandle, Grade, GradeHandle, InstanceHandle, LightHandle,
    Look, Mark, MaterialHandle, MeshHandle, ModelHandle, ParticleType, ParticleTypeHandle, Pass, PassPoint,
    Playback, Preset, Probes, ProbesHandle, Refresh, RoomHandle, RoomState, SceneHandle, SecondaryView,
    ShadowCasting, StampHandle, TerrainPieceHandle, View, ViewHandle, World,
};
pub use {bytemuck, glam};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
struct Recipes;

#[cfg(doctest)]
#[doc = include_str!("../docs/shipping.md")]
struct Shipping;

/// What this package's benches measure. None of it is stable.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::gpu::{Format, ImageDesc, Queue};
    pub use crate::graph::{Footprint, Imported, Options, RenderGraph, Shape, compile};
    pub use crate::jobs::JobPool;
    pub use crate::shader::Program;
}
