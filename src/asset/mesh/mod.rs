//! Meshes: cleaned, ordered for the GPU's caches, simplified and quantised.

mod builder;
mod bvh;
mod cloth;
pub mod clusters;
mod data;
mod deformable;
pub mod layers;
mod layout;
mod lod;
pub mod motion;
pub mod order;
mod pack;
mod pivots;
mod raycast;
mod shading;
mod solid;
mod stretch;
pub mod tessellation;
#[cfg(test)]
mod tests;
mod traced;
mod vertex;
mod weld;

pub use builder::MeshBuilder;
pub use bvh::{BvhGrid, BvhNode, BvhNodes};
pub use cloth::ClothPoint;
pub use data::{CookedBvh, Mesh};
pub use layout::MeshLayout;
pub use lod::{Lod, MAX_LODS};
pub use pivots::Pivots;
pub use vertex::{Attributes, Extras};
