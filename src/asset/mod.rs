//! Files to plain data, and the plain data that a game can make without files.

mod bounds;
mod camera;
pub mod canvas;
pub mod cooked;
mod environment;
mod gltf;
mod height_map;
mod light;
mod lut;
mod mask;
mod material;
mod mesh;
mod model;
mod picture;
pub mod rig;
mod sketch;
mod stems;
pub mod texture;

pub use bounds::Bounds;
pub use camera::{Camera, Lens};
pub use canvas::{Canvas, CanvasVertex, Corner, Sprite};
pub use cooked::CookedFolder;
pub use environment::Environment;
pub use height_map::{HeightMap, PATCH_CELLS, Relief};
pub use light::{Light, LightKind, LightShape};
pub use lut::{Lut, LutStage};
pub use mask::Mask;
pub use material::{
    Alpha, Billboard, Blending, Body, Channel, Dye, Effect, Gear, Key, Keyframes, Lobes, Map, Material,
    MaterialLibrary, Morph, PaintedLobe, Pivot, Ramp, Resolution, Shield, Style, Sway, SwayRow,
    TextureHandle, Wrap,
};
pub use mesh::{Attributes, Extras, MAX_LODS, Mesh, MeshBuilder, MeshLayout, Pivots, motion};
pub use model::{Image, Model, Part, Role};
pub use picture::{Picture, PictureKind};
pub use rig::Pose;
pub use sketch::{Line, Sketch};
pub use texture::{ColorSpace, Texture};

/// Defines builder methods that each set one field to their argument.
macro_rules! setters {
    ($($(#[$meta:meta])* $field:ident: $type:ty),+) => {$(
        $(#[$meta])*
        #[must_use = "it returns the changed value"]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )+};
}

pub(crate) use setters;
