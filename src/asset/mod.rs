//! Files to plain data, and the plain data that a game can make without files.

mod bounds;
mod camera;
pub mod canvas;
mod cloth;
pub mod cooked;
mod deformers;
mod environment;
mod environment_sun;
mod gltf;
mod height_map;
mod light;
mod lut;
mod mask;
mod material;
pub mod mesh;
mod model;
mod node;
mod outfit;
mod picture;
pub mod rig;
mod setters;
mod sketch;
mod stems;
pub mod texture;

pub use bounds::Bounds;
pub use camera::{Camera, Lens};
pub use cloth::Cloth;
pub use environment::Environment;
pub use environment_sun::EnvironmentSun;
pub use height_map::{HeightMap, Imprint, PATCH_CELLS, Relief};
pub use light::{Light, LightKind, LightShape};
pub use lut::{Lut, LutStage};
pub use mask::Mask;
pub use material::{
    Alpha, Billboard, Blending, Body, Channel, Dye, Effect, FrameRow, Gear, Key, Keyframes, Lobes, Map,
    Material, MaterialLibrary, Morph, PaintedLobe, Pivot, Ramp, Resolution, Shield, Style, Sway, SwayRow,
    TextureHandle, Wrap,
};
pub use mesh::motion::ClothLayout;
pub use mesh::{
    Attributes, BvhGrid, BvhNode, BvhNodes, ClothPoint, Extras, MAX_LODS, Mesh, MeshBuilder, MeshLayout,
    Pivots, tessellation,
};
pub use model::{Model, ModelImage, Part, Role};
pub use node::{Node, Nodes};
pub use picture::{Picture, PictureKind};
pub(crate) use setters::setters;
pub use sketch::{Line, Sketch};
