//! Meshes: cleaned, ordered for the GPU's caches, simplified and quantised.

mod builder;
mod bvh;
mod data;
pub mod layers;
mod layout;
mod lod;
pub mod motion;
mod pack;
mod pivots;
mod raycast;
mod shading;
mod stretch;
#[cfg(test)]
mod tests;
mod traced;
mod vertex;

pub use builder::MeshBuilder;
pub use bvh::{BvhGrid, BvhNode, BvhNodes};
pub use data::{CookedBvh, Mesh};
pub use layout::MeshLayout;
pub use lod::{Lod, MAX_LODS};
pub use pivots::Pivots;
pub use vertex::{Attributes, Extras};
