//! The renderer's copy of a world, as tables for the GPU.
//!
//! It applies the changes that the game commits, so the work of a frame follows what changed and not what exists.

mod animation;
mod apply;
mod attachments;
mod backlog;
mod buckets;
mod canvases;
mod casters;
mod cluster_groups;
mod contents;
mod custom_passes;
mod decals;
mod draw_lists;
mod extensions;
mod follow_joints;
mod geometry;
mod grading;
mod instance_rows;
mod instances;
mod legend;
mod lights;
mod materials;
mod mesh_entry;
mod model_images;
mod moves;
mod particles;
mod pass_list;
mod rays;
mod residency;
mod room_outlines;
mod scene;
mod shown;
mod sight;
mod sprite_images;
mod table;
pub mod terrain;
#[cfg(test)]
mod tests;
mod texture_patches;
mod textures;
mod update;
mod views;
mod wind;
mod wind_plan;

pub use animation::{CapsuleRow, ClothPlan, ClothRow, DeformRow, Deformation, TessellationRow};
pub use backlog::Backlog;
pub use buckets::{Bucket, BucketRow, CastingFaces};
pub use cluster_groups::ClusterGroupRow;
pub use decals::DecalRow;
pub use extensions::{LiveExtension, Store};
pub use geometry::VERTEX_STRIDES;
pub use instance_rows::{BatchRow, InstanceRow, scale_of};
pub use lights::{LightRow, prominence};
pub(crate) use materials::feature_key;
pub use materials::{Features, LobeRow, MaterialEdit, MaterialRow, Traits};
pub use particles::{EmitterRow, LiveEmitter, TypeRow};
pub use rays::{HardwareInstance, RayInstanceRow};
pub use residency::ResidentEnvironment;
pub use scene::GpuScene;
pub use shown::{Contents, Kinds};
pub use sight::Sight;
pub use table::Table;
pub use textures::{Resident, Textures};
pub use views::ViewEntry;
pub use wind::{MapPlace, WindConstants};
