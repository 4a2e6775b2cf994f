//! Files to plain data, and the plain data that a game can make without files.

mod bounds;
mod camera;
mod environment;
mod gltf;
mod light;
mod material;
mod mesh;
mod model;
mod picture;
mod texture;

pub use bounds::Bounds;
pub use camera::{Camera, Lens};
pub use environment::Environment;
pub use light::{Light, LightKind};
pub use material::{Alpha, Channel, Map, Material, TextureHandle, Wrap};
pub use mesh::{Attributes, Extras, MAX_LODS, Mesh, MeshBuilder, MeshLayout};
pub use model::Model;
pub use picture::{Picture, PictureKind};
pub use texture::{ColorSpace, Texture};
